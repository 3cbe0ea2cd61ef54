//! The properties of `shape`.

use glam::DVec3;

use crate::ir::{Color, Figure};
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "shape",
    help: "A polygon, with any holes, or a mesh.",
    is_object: true,
    is_newer: true,
    tint: &[FILL.name, COLOR.name],
    own: OWN,
    required: &[&[POINTS.name, MESH.name]],
    exclusive: &[[POINTS.name, MESH.name], [FILL.name, COLOR.name]],
    ..Kind::BARE
};

properties! {
    OWN, with_material;
    /// A polygon, which is closed for you; or a list of them, which is filled by the even-odd rule.
    POINTS: Vec<Vec<DVec3>> = RINGS.or_empty("circle(1)").known_as(&["initiator", "polygon", "outline", "path"]);
    /// A mesh, instead of `points`. It is shaded smoothly except at its creases.
    MESH: Option<Figure> = ONE_MESH.optional("sphere(1)");
    /// The colour inside. With no colour at all, it is filled to suit the background.
    FILL: Option<Color> = shared::FILL;
    EXTRUDE: Option<f64> = shared::EXTRUDE;
    /// Another name for `fill`.
    COLOR: Option<Color> = shared::COLOR;
    /// The colour of its outline, or of a mesh's edges.
    STROKE: Option<Color> = shared::STROKE;
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}
