//! The properties of `camera`.

use glam::DVec3;

use crate::ir::View;
use crate::schema::takes::*;
use crate::schema::{Kind, properties};

pub const KIND: Kind = Kind {
    name: "camera",
    help: "Where a scene in space is seen from.",
    own: OWN,
    exclusive: &[[VIEW.name, FROM.name], [VIEW.name, AT.name], [VIEW.name, FOV.name]],
    ..Kind::BARE
};

#[derive(Clone, Copy, PartialEq)]
pub enum Lens {
    Perspective,
    Orthographic,
}
words!(Lens: "perspective" => Perspective, "orthographic" => Orthographic);
words!(View: "top" => Top, "front" => Front, "side" => Side);

properties! {
    OWN;
    /// Where the camera stands; by default, where it sees everything.
    FROM: Option<DVec3> = POINT.optional("(0, -3, 2)").known_as(&["position", "location", "eye"]);
    /// What it looks at; by default, the middle of the scene.
    AT: Option<DVec3> = POINT.optional("(0, 0, 0)").known_as(&["look_at", "target", "to"]);
    /// The vertical field of view in degrees; 35 by default.
    FOV: Option<f64> = number(0.001, 170.0).optional("40").known_as(&["angle"]);
    /// Whether distant things look smaller, or keep their size.
    PROJECTION: Lens = choice().default("perspective");
    /// A fitted orthographic view along -z, +y or -x.
    VIEW: Option<View> = choice().optional("top");
    /// The diameter of the lens, which gives a traced picture depth of field.
    APERTURE: f64 = number(0.0, 1e15).default("0").known_as(&["dof", "blur", "lens"]);
    /// The distance that is in focus; by default, that of `at`.
    FOCUS: Option<f64> = POSITIVE.optional("3").known_as(&["focal_distance", "focal_point"]);
}
