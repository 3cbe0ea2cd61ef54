//! The properties of `ground`.

use crate::ir::Color;
use crate::schema::takes::*;
use crate::schema::{Kind, properties};

pub const KIND: Kind = Kind { name: "ground", help: "A level plane: a floor or a sea.", own: OWN, ..Kind::BARE };

properties! {
    OWN;
    /// Its z; by default, that of the scene's lowest point.
    HEIGHT: Option<f64> = COORDINATE.optional("0").known_as(&["z", "level", "at"]);
    /// Its colour.
    COLOR: Color = ONE_COLOR.default("\"#d8d4cc\"").known_as(&["colour", "fill"]);
    /// How well it mirrors the scene and the sky.
    GLOSS: f64 = number(0.0, 1.0).default("0").known_as(&["reflection"]);
    /// The length of its longest waves.
    WAVES: f64 = number(0.0, 1e15).default("0").known_as(&["ripples"]);
    /// Makes it water, in which half of the light is left at this depth.
    CLARITY: f64 = number(0.0, 1e15).default("0").known_as(&["transparency"]);
}
