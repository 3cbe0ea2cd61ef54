//! The properties of `rivers`.

use crate::ir::Color;
use crate::schema::takes::*;
use crate::schema::{Kind, Range, properties, shared};

pub const KIND: Kind = Kind {
    name: "rivers",
    help: "The streams of a terrain.",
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
    /// A stream begins where this fraction of the land drains through it.
    LEAST: f64 = number_in(Range::above(0.0, 1.0)).default("0.002").known_as(&["threshold", "min", "flow"]);
    FLAT: bool = shared::FLAT;
    /// Their colour; blue by default.
    STROKE: Option<Color> = shared::along_a_line(shared::STROKE);
    COLOR: Option<Color> = shared::along_a_line(shared::COLOR);
    /// In pixels, the width at which a stream begins. It doubles with 10 times the flow.
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}
