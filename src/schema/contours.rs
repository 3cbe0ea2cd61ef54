//! The properties of `contours`.

use crate::ir::Color;
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "contours",
    help: "The contour lines of a terrain.",
    is_object: true,
    is_newer: true,
    own: OWN,
    required: &[&[OF.name]],
    exclusive: &[[STROKE.name, COLOR.name]],
    ..Kind::BARE
};

properties! {
    OWN;
    OF: Option<String> = shared::OF;
    /// The height between contours, in the terrain's own units. By default there are 10 to 25 of them.
    EVERY: Option<f64> = POSITIVE.optional("0.1").known_as(&["interval", "step", "spacing", "levels"]);
    FLAT: bool = shared::FLAT;
    /// Their colour; by default black or white, to suit the background.
    STROKE: Option<Color> = shared::along_a_line(shared::STROKE);
    COLOR: Option<Color> = shared::along_a_line(shared::COLOR);
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}
