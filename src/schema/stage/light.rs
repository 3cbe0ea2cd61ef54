//! The properties of `light`.

use glam::DVec3;

use crate::ir::Color;
use crate::schema::takes::*;
use crate::schema::{Kind, properties};

pub const KIND: Kind = Kind {
    name: "light",
    help: "A sun in one direction, or a lamp at one place.",
    own: OWN,
    required: &[&[FROM.name, AT.name]],
    exclusive: &[[FROM.name, AT.name], [AT.name, GLOW.name]],
    ..Kind::BARE
};

properties! {
    OWN;
    /// The direction that its parallel rays come from.
    FROM: Option<DVec3> = POINT.optional("(-1, -1, 1)").known_as(&["direction"]);
    /// Makes it a lamp at this position, instead of `from`.
    AT: Option<DVec3> = POINT.optional("(0, 0, 2)").known_as(&["position", "location"]);
    /// Its width in degrees, which softens traced shadows. A lamp's is measured from a distance of 1.
    SIZE: f64 = number(0.0, 180.0).default("0.5").known_as(&["radius", "angle", "softness"]);
    /// Its colour.
    COLOR: Color = ONE_COLOR.default("\"white\"").known_as(&["colour"]);
    /// Its strength. A lamp's is measured at a distance of 1.
    INTENSITY: f64 = number(0.0, 1e15).default("1").known_as(&["brightness", "power"]);
    /// Whether it casts shadows.
    SHADOWS: bool = SWITCH.default("true");
    /// Shows it in the sky as a sun, with a halo this strong.
    GLOW: f64 = number(0.0, 10.0).default("0");
}
