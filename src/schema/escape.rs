//! The properties of `escape`.

use glam::DVec2;

use crate::ir::Color;
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "escape",
    help: "A picture of how soon each point of the plane escapes under a map.",
    is_object: true,
    own: OWN,
    required: &[&[MAP.name]],
    ..Kind::BARE
};

properties! {
    OWN;
    MAP: Option<OrbitFormula> = shared::MAP;
    START: OrbitFormula = shared::START;
    /// The part of the plane that is drawn.
    REGION: [DVec2; 2] = RECTANGLE.default("[(-2, -2), (2, 2)]").known_as(&["bounds", "window", "corners"]);
    ITERATIONS: u32 = shared::ITERATIONS;
    BAILOUT: f64 = shared::BAILOUT;
    /// The colour of points that stay; `period` gives one for each length of cycle.
    INSIDE: Option<Color> = COLOR_OR_PERIOD.default("\"black\"").known_as(&["fill"]);
    /// From the quickest escape to the slowest; by default, blue to gold.
    COLORS: Vec<Color> =
        COLOR_LIST.or_empty("[\"navy\", \"white\"]").known_as(&["palette", "colours", "outside", "gradient"]);
}
