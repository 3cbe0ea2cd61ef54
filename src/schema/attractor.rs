//! The properties of `attractor`.

use glam::DVec3;

use crate::ir::{Color, Formula};
use crate::schema::takes::*;
use crate::schema::{Kind, MAX_COORDINATE, properties, shared};

pub const KIND: Kind = Kind {
    name: "attractor",
    help: "A strange attractor: the orbit of one point under a map, or its path in a flow.",
    is_object: true,
    is_newer: true,
    own: OWN,
    required: &[&[MAP.name, FLOW.name]],
    exclusive: &[[MAP.name, FLOW.name], [STROKE.name, COLOR.name]],
    ..Kind::BARE
};

properties! {
    OWN, with_material;
    /// The next point, as an expression in the present one, `p`.
    MAP: Option<Formula> = VECTOR_FIELD.optional("(1 - 1.4 * p.x^2 + p.y, 0.3 * p.x)").known_as(&["formula", "function"]);
    /// The velocity at `p`, instead of `map`. The attractor is then a line.
    FLOW: Option<Formula> = VECTOR_FIELD.optional("(p.y, (1 - p.x^2) * p.y - p.x)").known_as(&["velocity", "field", "ode"]);
    /// The first point.
    START: DVec3 = POINT.default("(0.1, 0)").known_as(&["init", "from"]);
    /// How many points are drawn; by default a million for a map, and 10,000 for a flow.
    POINTS: Option<u64> =
        large_whole(1, MAX_COORDINATE as u64).optional("100000").known_as(&["count", "iterations", "steps"]);
    /// How many points are left out at the start, while the orbit settles.
    SKIP: u64 = large_whole(0, 100_000_000).default("0").known_as(&["transient", "warmup"]);
    /// The time step of a flow.
    STEP: f64 = POSITIVE.default("0.01").known_as(&["dt", "timestep"]);
    /// A radius above 0 draws a flow as a tube.
    RADIUS: f64 = super::line::RADIUS;
    REVEAL: f64 = shared::REVEAL;
    STROKE: Option<Color> = super::line::STROKE;
    COLOR: Option<Color> = super::line::COLOR;
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}
