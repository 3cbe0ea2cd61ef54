//! The properties of `line`.

use glam::DVec3;

use crate::ir::Color;
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "line",
    help: "A line through points, flat or in space.",
    is_object: true,
    is_newer: true,
    tint: &[STROKE.name, COLOR.name],
    own: OWN,
    required: &[&[POINTS.name]],
    exclusive: &[[STROKE.name, COLOR.name]],
    ..Kind::BARE
};

properties! {
    OWN, with_material;
    /// The points that it joins.
    POINTS: Vec<DVec3> = POINT_LIST.or_empty("[(0, 0), (1, 0)]").known_as(&["initiator", "path"]);
    /// A radius above 0 draws it as a tube.
    RADIUS: f64 = number(0.0, 1e15).default("0");
    REVEAL: f64 = shared::REVEAL;
    /// Its colour; by default black or white, to suit the background.
    STROKE: Option<Color> = shared::along_a_line(shared::STROKE);
    COLOR: Option<Color> = shared::along_a_line(shared::COLOR);
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}
