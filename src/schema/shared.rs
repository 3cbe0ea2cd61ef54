//! Properties that several kinds take. A kind lists each one that it wants, and may give it help of its own.
//!
//! Code that serves several kinds, such as the choice of a line's colours, reads a block through these declarations.

use glam::DVec2;

use super::takes::*;
use super::{LINE_VARIABLES, Property, Range, STEP_VARIABLES, Type, properties};
use crate::diagnostic::PropertyName;
use crate::ir::{Color, Detail, ScalarField};

pub const MAX_ROUGHNESS: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Shading {
    Lit,
    Unlit,
    Wire,
}
words!(Shading: "lit" => Lit, "none" => Unlit, "wire" => Wire);

properties! {
    APPEARANCE;
    /// The line's colour; without a `fill`, black or white to suit the background.
    STROKE: Option<Color> = ONE_COLOR.optional("\"#2255aa\"");
    /// Another name for `stroke`.
    COLOR: Option<Color> = ONE_COLOR.optional("\"#2255aa\"").known_as(&["colour"]);
    /// A colour for each part.
    COLORS: Vec<Color> = COLOR_LIST.or_empty("[\"teal\", \"gold\"]").known_as(&["palette", "colours"]);
    /// The colour inside; an open line is closed straight.
    FILL: Option<Color> = ONE_COLOR.optional("\"gold\"");
    /// The stroke's width in pixels.
    WIDTH: f64 = number_in(Range::above(0.0, 1000.0))
        .default("1")
        .known_as(&["stroke_width", "linewidth", "line_width"]);
    /// The stroke's width in the object's own units, instead of `width`. It scales with the object.
    THICKNESS: Option<f64> = POSITIVE.optional("0.05");
    /// Whether faces are lit, keep their plain colour, or show only their edges.
    SHADING: Shading = choice().default("lit");
    /// How polished it is, from matt at 0. Metal and glass are fully polished by default.
    GLOSS: f64 = number(0.0, 1.0).default("0").known_as(&["specular", "shine", "phong", "shininess"]);
    /// Makes it a mirror in its colour.
    METAL: f64 = number(0.0, 1.0).default("0").known_as(&["metallic", "mirror", "reflection"]);
    /// Makes it refract, and tint the light with its colour.
    GLASS: f64 = number(0.0, 1.0).default("0").known_as(&["refraction", "transmission", "ior", "transparent"]);
    /// The fraction of the light that passes through it diffusely, as through a leaf.
    TRANSLUCENT: f64 = number(0.0, 1.0).default("0").known_as(&["translucency", "subsurface"]);
    /// Makes it give off light on both sides: its colour times this.
    EMIT: f64 = number(0.0, 1e15).default("0").known_as(&["emission", "emissive", "glow", "luminous"]);
}

/// The properties that only lit faces have a use for.
pub const OPTICS: [PropertyName; 5] = [GLOSS.name, METAL.name, GLASS.name, TRANSLUCENT.name, EMIT.name];

properties! {
    _GEOMETRY;
    /// The line to start from, open or closed.
    INITIATOR: Vec<DVec2> = POLYLINE.or_empty("polygon(3)").known_as(&["points", "shape", "start"]);
    /// How many times to subdivide. A depth such as 2.5 is halfway between two levels.
    DEPTH: Option<f64> = number(0.0, 1000.0)
        .optional("5")
        .known_as(&["iterations", "levels", "level", "order", "generations", "steps", "n"]);
    /// Draws only this fraction of it, measured along its lines from the start.
    REVEAL: f64 = number(0.0, 1.0).default("1").known_as(&["grow", "growth", "progress", "trim"]);
    /// Makes a prism of its fill, from z = 0 to this height in its own units.
    EXTRUDE: Option<f64> = number(-1e15, 1e15).optional("0.1").known_as(&["extrusion", "linear_extrude", "prism"]);
    /// Stops at segments no longer than this.
    TOLERANCE: Option<f64> = POSITIVE.optional("0.01").known_as(&["resolution"]);
    /// How far a midpoint moves, as a fraction of its segment.
    ROUGHNESS: ScalarField = field(0.0, MAX_ROUGHNESS).default("0.2").gained(&["p"]);
    /// The number of faults, for `method: shear`.
    CUTS: u32 = whole(1, 100_000).default("1000").known_as(&["faults"]);
    /// Carries it on beyond its initiator, with the same Hurst exponent.
    ENDLESS: bool = SWITCH.default("false").known_as(&["infinite", "extrapolate", "horizon"]);
    /// The terrain that they are traced on.
    OF: Option<String> = OBJECT_NAME.optional("island").known_as(&["on", "terrain", "land"]);
    /// Lays them at z = 0, as on a map.
    FLAT: bool = SWITCH.default("false").known_as(&["map", "plan"]);
    /// The function that is iterated. It may use the value `z`, the point `p`, the value `previous` and the step number
    /// `n`.
    MAP: Option<OrbitFormula> = formula(&STEP_VARIABLES, 2)
        .optional("z^2 - 1")
        .known_as(&["formula", "function", "f"])
        .gained(&["n", "previous"]);
    /// The first value of `z`, or a list of them.
    START: OrbitFormula = formula(&["p"], 2).default("p").known_as(&["z0", "init"]);
    /// The most steps for which an orbit is followed.
    ITERATIONS: u32 = whole(1, 1_000_000)
        .default("256")
        .known_as(&["depth", "maxiter", "max_iterations", "max_iteration", "steps"]);
    /// An orbit has escaped once it is longer than this.
    BAILOUT: f64 = POSITIVE.default("2").known_as(&["radius", "escape"]);
}

/// An orbit's formula for samples in space, where `p` has three parts.
pub(super) const fn in_space<T>(mut property: Property<T>) -> Property<T> {
    if let Type::Formula(_, parts) = &mut property.takes {
        *parts = 3;
    }
    property
}

/// A number that may have no fraction.
pub(super) const fn in_whole_steps<T>(mut property: Property<T>) -> Property<T> {
    if let Type::Number(range) = &mut property.takes {
        range.whole = true;
    }
    property
}

/// A stroke's colour that may change along its line.
pub(super) const fn along_a_line<T>(mut property: Property<T>) -> Property<T> {
    property.takes = Type::LineColor;
    property.gained(&LINE_VARIABLES)
}

/// Whether a property changes only how an object looks, and never its size or shape.
pub fn is_appearance(name: PropertyName) -> bool {
    APPEARANCE.iter().any(|property| property.name == name)
}

/// The property that states a detail. For a detail that is left to the picture, it is `otherwise`.
pub fn detail_property(detail: Detail, otherwise: impl Into<PropertyName>) -> PropertyName {
    match detail {
        Detail::Depth(_) => DEPTH.name,
        Detail::Tolerance(_) => TOLERANCE.name,
        Detail::Visible => otherwise.into(),
    }
}
