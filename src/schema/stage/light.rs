//! The properties of `light`.

use glam::DVec3;

use crate::ir::Color;
use crate::schema::takes::*;
use crate::schema::{Kind, properties};

pub const KIND: Kind = Kind {
    name: "light",
    help: "Parallel rays from one direction.",
    own: OWN,
    required: &[&[FROM.name]],
    ..Kind::BARE
};

properties! {
    OWN;
    /// The direction that its parallel rays come from.
    FROM: Option<DVec3> = POINT.optional("(-1, -1, 1)").known_as(&["direction", "position", "at"]);
    /// Its colour.
    COLOR: Color = ONE_COLOR.default("\"white\"").known_as(&["colour"]);
    /// Its strength.
    INTENSITY: f64 = number(0.0, 100.0).default("1").known_as(&["brightness", "power"]);
    /// Whether it casts shadows.
    SHADOWS: bool = SWITCH.default("true");
    /// Shows it in the sky as a sun, with a halo this strong.
    GLOW: f64 = number(0.0, 10.0).default("0");
}
