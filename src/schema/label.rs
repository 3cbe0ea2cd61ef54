//! The properties of `label`.

use crate::ir::Color;
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "label",
    help: "Text as outlines, on a baseline through its origin.",
    is_object: true,
    is_newer: true,
    tint: &[COLOR.name],
    own: OWN,
    required: &[&[TEXT.name]],
    ..Kind::BARE
};

#[derive(Clone, Copy, PartialEq)]
pub enum Alignment {
    Left,
    Center,
    Right,
}
words!(Alignment: "left" => Left, "center" => Center, "right" => Right);

properties! {
    OWN;
    /// The text to draw.
    TEXT: Option<String> = ANY_TEXT.optional("\"n = \" + text(3)").known_as(&["string", "caption"]);
    /// The height of a capital.
    SIZE: f64 = POSITIVE.default("1").known_as(&["height", "font_size"]);
    /// Which of its ends, or its middle, lies at the origin.
    ALIGN: Alignment = choice().default("left").known_as(&["anchor", "halign"]);
    /// Its colour; by default black or white, to suit the background.
    COLOR: Option<Color> = shared::COLOR.known_as(&["colour", "fill", "stroke"]);
    /// A TrueType or OpenType file; by default, DejaVu Sans, which is built in.
    FONT: Option<String> = ANY_TEXT.optional("\"serif.ttf\"");
    EXTRUDE: Option<f64> = shared::EXTRUDE;
}
