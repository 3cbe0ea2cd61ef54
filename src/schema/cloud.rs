//! The properties of `cloud`.

use glam::DVec3;

use crate::ir::{Color, ScalarField};
use crate::schema::takes::*;
use crate::schema::{Kind, properties};

pub const KIND: Kind = Kind {
    name: "cloud",
    help: "A box of fractal cloud, or of fog, which receives and casts shadows.",
    is_object: true,
    is_newer: true,
    own: OWN,
    required: &[&[BOUNDS.name]],
    ..Kind::BARE
};

properties! {
    OWN;
    /// The box that it lies in. Cumulus clouds rise from its floor, and are about as large as it is high.
    BOUNDS: Option<[DVec3; 2]> = BOX.optional("[(-9, -9, 2), (9, 9, 3)]").known_as(&["box", "region"]);
    /// The fraction of the box's floor that has cloud over it.
    COVER: f64 = number(0.0, 1.0).default("0.5").known_as(&["coverage", "amount"]);
    /// The fractal dimension, from smooth clouds at 3 to ragged ones at 4.
    DIMENSION: f64 = number(3.0, 4.0).default("3.3").known_as(&["roughness"]);
    /// Its albedo: the fraction of each colour of light that it scatters.
    COLOR: Color = ONE_COLOR.default("\"white\"").known_as(&["colour", "fill"]);
    /// The extinction coefficient, for each unit of length. It replaces `cover` and `dimension`.
    DENSITY: Option<ScalarField> = EXTINCTION.optional("0.5").known_as(&["extinction", "thickness"]);
}
