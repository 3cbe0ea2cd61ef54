//! The built-in functions.
//!
//! One table gives each function's forms, help and body, and so serves the interpreter, the count of arguments,
//! completion and the manual. A body does its arithmetic on the tape, so it also works inside a formula.

mod color;
mod lines;
mod lists;
mod load;
mod math;
mod motion;
mod random;
mod round;
mod shapes;
mod transform;

use std::f64::consts::{LN_2, LN_10};

use super::Outcome;
use super::language::{Operand, Real, Tape, Value};
use super::loader::SourceLoader;
use crate::diagnostic::{Log, Span};
use crate::ir::{Binary, Unary};
use crate::schema::object::TABLE_SIZE;
pub use color::{color_names, color_parts, nearest_color, parse_color};
use math::Hyperbolic;
pub use random::RandomSource;

/// One use of a function, whose count of arguments is one that it takes.
pub struct Call<'a, 'b> {
    pub tape: &'a mut Tape,
    pub random: &'a mut RandomSource,
    /// The property that it stands in closes its lines.
    pub wants_rings: bool,
    pub loader: &'a mut SourceLoader<'b>,
    /// For warnings. An error is returned instead.
    pub log: &'a mut Log,
    pub arguments: &'a [Operand<'a>],
    pub span: Span,
}

pub struct Builtin {
    /// Each way to write it. These also say how many arguments it takes; `...` stands for any more.
    pub forms: &'static [&'static str],
    /// One sentence.
    pub help: &'static str,
    /// It is newer than the first release, so it gives way to a `let` of its name anywhere in the file.
    pub is_newer: bool,
    body: fn(&mut Call) -> Outcome<Value>,
}

impl Builtin {
    pub fn name(&self) -> &'static str {
        self.forms[0].split('(').next().unwrap_or_default()
    }

    pub fn takes(&self, count: usize) -> bool {
        self.forms.iter().any(|form| {
            let written = if form.ends_with("()") { 0 } else { form.matches(',').count() + 1 };
            if form.contains("...") { count + 1 >= written } else { count == written }
        })
    }

    pub fn usage(&self) -> String {
        let forms: Vec<String> = self.forms.iter().map(|form| format!("`{form}`")).collect();
        forms.join(" or ")
    }

    /// Whether its cost grows with the lists that it is given.
    pub fn reads_lists(&self) -> bool {
        !matches!(self.forms, ["len(list)" | "pick(list)"])
    }

    /// Whether it draws a random value.
    pub fn draws(&self) -> bool {
        matches!(self.name(), "random" | "gauss" | "pick" | "roughen")
    }

    /// An error without a hint of its own gets the function's usage.
    pub fn run(&self, call: &mut Call) -> Outcome<Value> {
        (self.body)(call).map_err(|error| match error.help.as_str() {
            "" => error.help(format!("write it as {}", self.usage())).into(),
            _ => error,
        })
    }
}

pub fn find(name: &str) -> Option<&'static Builtin> {
    BUILTINS.iter().find(|builtin| builtin.name() == name)
}

const fn builtin(forms: &'static [&'static str], help: &'static str, body: fn(&mut Call) -> Outcome<Value>) -> Builtin {
    Builtin { forms, help, is_newer: false, body }
}

const fn newer(forms: &'static [&'static str], help: &'static str, body: fn(&mut Call) -> Outcome<Value>) -> Builtin {
    Builtin { is_newer: true, ..builtin(forms, help, body) }
}

/// Offered only by `random`.
pub static TABLE: Builtin = builtin(&["table(n)"], "n fixed Gaussian values.", |call| {
    Ok(Value::Table(call.arguments[0].number_in(TABLE_SIZE)? as u32))
});

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    builtin(&["abs(x)"], "The absolute value of a number, or a point's distance from the origin.", math::abs),
    builtin(&["sqrt(x)"], "The square root.", |call| math::function(call, Unary::Sqrt)),
    builtin(&["exp(x)"], "e to the power x.", |call| math::function(call, Unary::Exp)),
    builtin(&["ln(x)"], "The natural logarithm.", |call| math::function(call, Unary::Ln)),
    newer(&["log2(x)"], "The logarithm to base 2.", |call| math::derived(call, libm::log2, |tape, x| math::logarithm(tape, x, LN_2))),
    newer(&["log10(x)"], "The logarithm to base 10.", |call| math::derived(call, libm::log10, |tape, x| math::logarithm(tape, x, LN_10))),
    builtin(&["sin(radians)"], "The sine.", |call| math::function(call, Unary::Sin)),
    builtin(&["cos(radians)"], "The cosine.", |call| math::function(call, Unary::Cos)),
    builtin(&["tan(radians)"], "The tangent.", |call| math::function(call, Unary::Tan)),
    newer(&["asin(x)"], "The angle in radians whose sine is x.", |call| math::derived(call, libm::asin, math::asin)),
    newer(&["acos(x)"], "The angle in radians whose cosine is x.", |call| math::derived(call, libm::acos, math::acos)),
    newer(&["atan(x)"], "The angle in radians whose tangent is x.", |call| math::of_real(call, |tape, x| tape.binary(Binary::Atan2, x, Real::ONE))),
    builtin(&["atan2(y, x)"], "The direction of (x, y) in radians.", math::atan2),
    newer(&["arg(z)"], "The direction of a complex number or a point, in radians.", math::arg),
    newer(&["sinh(x)"], "The hyperbolic sine.", |call| math::hyperbolic(call, Hyperbolic::Sinh)),
    newer(&["cosh(x)"], "The hyperbolic cosine.", |call| math::hyperbolic(call, Hyperbolic::Cosh)),
    newer(&["tanh(x)"], "The hyperbolic tangent.", |call| math::hyperbolic(call, Hyperbolic::Tanh)),
    builtin(&["rad(degrees)"], "Degrees as radians.", |call| math::scaled(call, std::f64::consts::PI, 180.0)),
    builtin(&["deg(radians)"], "Radians as degrees.", |call| math::scaled(call, 180.0, std::f64::consts::PI)),
    builtin(&["floor(x)"], "The whole number at or below x.", math::floor),
    newer(&["ceil(x)"], "The whole number at or above x.", |call| math::of_real(call, math::ceil)),
    newer(&["round(x)"], "The nearest whole number; a half goes away from 0.", |call| math::derived(call, |x| x.round() + 0.0, math::round)),
    newer(&["fract(x)"], "The fractional part: x minus `floor(x)`.", |call| math::of_real(call, math::fract)),
    newer(&["sign(x)"], "-1, 0 or 1.", |call| math::of_real(call, math::sign)),
    builtin(&["min(a, b, ...)", "min(list)"], "The smallest of the values.", |call| math::extreme(call, Binary::Min)),
    builtin(&["max(a, b, ...)", "max(list)"], "The largest of the values.", |call| math::extreme(call, Binary::Max)),
    builtin(&["clamp(x, low, high)"], "x, limited to the range from low to high.", math::clamp),
    builtin(&["mix(a, b, t)"], "The number, point or colour that is a fraction t of the way from a to b.", math::mix),
    newer(&["smoothstep(low, high, x)"], "0 up to low and 1 from high, with an S-curve between.", math::smoothstep),
    newer(&["ease(t)"], "3t² − 2t³, which runs from 0 to 1 with a gentle start and stop.", |call| math::of_real(call, motion::ease)),
    newer(&["spline(t, list)"], "A smooth curve through numbers, points or colours, which it meets at equal steps of t from 0 to 1.", motion::spline),
    builtin(&["len(list)"], "The count of a list's items, or a point's distance from the origin.", math::len),
    newer(&["sum(list)"], "The sum of numbers or of points.", lists::sum),
    newer(&["reverse(list)"], "The list from its end to its start.", lists::reverse),
    newer(&["dot(a, b)"], "The dot product of two points.", math::dot),
    newer(&["cross(a, b)"], "The cross product of two points.", math::cross),
    newer(&["text(x)", "text(x, decimals)"], "A number or a point as text, which `+` joins to other text.", lists::text),
    builtin(&["quat(x, y, z, w)"], "x + y·i + z·j + w·k.", math::quat),
    builtin(&["conj(q)"], "The conjugate.", math::conj),
    newer(&["bulb(z, m)"], "The m-th power in spherical coordinates, with the polar angle from the z axis.", math::bulb),
    builtin(&["random()", "random(low, high)"], "A random number from 0 to 1, or from low to high.", random::random),
    builtin(&["gauss()"], "A random number of mean 0 and variance 1. In an L-system's words, it has the distribution that `random` names.", random::gauss),
    newer(&["pick(list)"], "One of the list's items, at random.", random::pick),
    newer(&["fbm(point)"], "Fractal noise from -1 to 1, whose largest features are about 1 apart. It is the same for every seed.", math::fbm),
    builtin(&["rgb(r, g, b)"], "A colour, with parts from 0 to 1.", color::rgb),
    newer(&["hsl(degrees, s, l)"], "A colour from its hue, and its saturation and lightness from 0 to 1.", color::hsl),
    newer(&["oklch(l, c, degrees)"], "A colour from its lightness as it is seen, its chroma from 0 to about 0.4, and its hue.", color::oklch),
    newer(&["alpha(color, a)"], "The colour with an opacity from 0 to 1.", color::alpha),
    builtin(&["ramp(x, stops)"], "The colour at x between stops such as `[[0, \"olive\"], [1, \"white\"]]`, or along a list of colours from 0 to 1.", color::ramp),
    builtin(&["polar(r, degrees)"], "The point at this distance and direction.", shapes::polar),
    builtin(&["ratio_angle(r, degrees)"], "The generator point (t, t·tan a), where t = r / (1 + r).", shapes::ratio_angle),
    builtin(&["polygon(n)"], "A closed, clockwise, regular polygon of circumradius 1, from (0, 1).", shapes::polygon),
    builtin(&["rect(w, h)"], "The four corners (0, 0), (w, 0), (w, h) and (0, h).", shapes::rect),
    newer(&["circle(r)"], "A closed circle about the origin, counter-clockwise from (r, 0).", round::circle),
    newer(&["arc(r, from, to)"], "The part of that circle between two directions in degrees.", round::arc),
    newer(&["bezier(points)"], "The Bézier curve with these control points.", round::bezier),
    newer(&["simplify(line, tolerance)"], "A line, or a list of them, simplified so that it moves by no more than this distance.", lines::simplify),
    newer(&["roughen(line, dimension)"], "A fractal line through the same points, or a list of them. Coasts have about 1.1 to 1.3.", lines::roughen),
    builtin(&["mesh(points, faces)"], "Faces such as `[[1, 2, 3]]` over points counted from 1.", shapes::mesh),
    builtin(&["grid(rows, cell)"], "Squares of side `cell` from rows of heights, the first row at y = 0.", shapes::grid),
    builtin(&["tetrahedron()"], "A regular tetrahedron of circumradius 1, its tip at (0, 0, 1).", shapes::tetrahedron),
    builtin(&["cube()"], "The cube from (0, 0, 0) to (1, 1, 1).", shapes::cube),
    newer(&["sphere(r)"], "A sphere about the origin.", round::sphere),
    newer(&["cylinder(r, h)"], "A closed cylinder that stands on the origin.", round::cylinder),
    newer(&["cone(r, h)"], "A closed cone that stands on the origin.", round::cone),
    builtin(&["move(x, y)", "move(x, y, z)"], "A transform that moves.", transform::shift),
    builtin(&["rotate(degrees)", "rotate(x, y, z)"], "A transform that turns about z, or about each axis in turn.", transform::rotate),
    builtin(&["scale(s)", "scale(x, y)", "scale(x, y, z)"], "A transform that scales.", transform::scale),
    builtin(&["affine(a, b, c, d, e, f)", "affine(a, b, c, d, e, f, g, h, i, x, y, z)"], "Any transform: its matrix by rows, then its shift.", transform::affine),
    builtin(&["load(path)", "load(path, origin)"], "Points from CSV or GeoJSON, a mesh from OBJ, a grid from an elevation model, or colours from a Fractint palette.", load::load),
    newer(&["shores(path)", "shores(path, origin)"], "Every ring of a GeoJSON file: its islands and their lakes.", load::shores),
];
