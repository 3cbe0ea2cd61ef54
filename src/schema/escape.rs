//! The properties of `escape`.

use glam::DVec2;

use crate::ir::{Color, Formula};
use crate::schema::takes::*;
use crate::schema::{END_VARIABLES, Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "escape",
    help: "An escape-time picture, such as the Mandelbrot set or a Julia set.",
    is_object: true,
    own: OWN,
    required: &[&[MAP.name]],
    exclusive: &[
        [REGION.name, CENTER.name],
        [REGION.name, RADIUS.name],
        [REGION.name, ANGLE.name],
        [UNTIL.name, BAILOUT.name],
        [COLOR.name, COLORS.name],
    ],
    ..Kind::BARE
};

properties! {
    OWN;
    MAP: Option<OrbitFormula> = shared::MAP;
    START: OrbitFormula = shared::START;
    /// The part of the plane that is drawn.
    REGION: [DVec2; 2] = RECTANGLE.default("[(-2, -2), (2, 2)]").known_as(&["bounds", "window", "corners"]);
    /// The middle of a view that fills the picture, instead of `region`. As text, it keeps every digit.
    CENTER: [String; 2] = EXACT_POINT.default("0").known_as(&["centre", "middle"]);
    /// Half the shorter side of that view. As text, it may be as small as `"1e-100000"`.
    RADIUS: [f64; 2] = WIDE_NUMBER.default("2").known_as(&["zoom", "magnification", "mag"]);
    /// Turns that view counter-clockwise over the plane, in degrees.
    ANGLE: f64 = COORDINATE.default("0").known_as(&["rotation"]);
    ITERATIONS: u32 = shared::ITERATIONS;
    /// An orbit has escaped once `abs(z)` is above this. With `converge`, there is none by default.
    BAILOUT: f64 = shared::BAILOUT;
    /// Ends an orbit once this holds, instead of `bailout`. It may use `z`, `previous`, `n` and `p`.
    UNTIL: Option<Formula> =
        ORBIT_CONDITION.optional("abs(z.y) > 50").known_as(&["stop", "test", "condition"]).gained(&["n", "previous"]);
    /// An orbit ends once a step is shorter than this, and is coloured by its limit.
    CONVERGE: Option<f64> = number(1e-100, 1e15).optional("1e-6").known_as(&["tolerance", "epsilon", "convergence"]);
    /// An orbit trap: an expression in `z`, whose least value along the orbit becomes `nearest`.
    TRAP: Option<Formula> = ORBIT_TRAP.optional("abs(z - 1)").known_as(&["orbit_trap"]);
    /// The colour of points that never escape. `period` colours them by the length of their cycle.
    INSIDE: Inside = COLOR_OR_PERIOD.default("\"black\"").known_as(&["fill"]).gained(&END_VARIABLES);
    /// The colours from the quickest escape to the slowest, by default blue to gold. With `converge`, each limit takes
    /// one.
    COLORS: Vec<Color> =
        COLOR_LIST.or_empty("[\"navy\", \"white\"]").known_as(&["palette", "colours", "outside", "gradient"]);
    /// A colour expression, instead of `colors`. It may use `z`, `n`, `p`, `smooth`, `distance` and `nearest`.
    COLOR: Option<Formula> = ORBIT_COLOR
        .optional("hsl(8 * smooth, 0.6, 0.5)")
        .known_as(&["colour", "coloring", "colouring"])
        .gained(END_VARIABLES.split_at(2).1);
}
