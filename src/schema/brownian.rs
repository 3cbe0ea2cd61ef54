//! The properties of `brownian`.

use glam::DVec3;

use crate::ir::{Color, ScalarField};
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "brownian",
    help: "A random curve, made by midpoint displacement.",
    is_object: true,
    own: OWN,
    required: &[&[INITIATOR.name]],
    exclusive: &[[DEPTH.name, TOLERANCE.name], [STROKE.name, COLOR.name], [HURST.name, DIMENSION.name]],
    has_pins: true,
    ..Kind::BARE
};

#[derive(Clone, Copy)]
pub enum Direction {
    Normal,
    Free,
    Vertical,
}
words!(Direction: "normal" => Normal, "free" => Free, "vertical" => Vertical);

#[derive(Clone, Copy)]
pub enum MethodWord {
    Carpenter,
    Shear,
    Fourier,
    Markov,
}
words!(MethodWord: "carpenter" => Carpenter, "shear" => Shear, "fourier" => Fourier, "markov" => Markov);

properties! {
    OWN;
    /// The points that the curve passes through, in the plane or in space.
    INITIATOR: Vec<DVec3> = POINT_LIST.or_empty("[(0, 0), (1, 0)]").known_as(&["points", "shape", "outline"]);
    /// Whether a midpoint moves across its segment, in any direction, or only in y.
    DISPLACE: Direction = choice().default("normal");
    /// How a `vertical` curve's heights are made: by midpoint displacement, or by one of three other methods.
    METHOD: MethodWord = choice().default("carpenter");
    CUTS: u32 = shared::CUTS;
    ROUGHNESS: ScalarField = shared::ROUGHNESS.known_as(&["amplitude", "noise", "jitter"]);
    /// Scales the displacements of level n by its n-th power. It does not apply to a `vertical` curve.
    GAIN: f64 = number(0.0, 2.0).default("1").known_as(&["persistence"]);
    /// The Hurst exponent of a `vertical` curve; 0.5 is Brownian motion. With `method: markov` the default is 0.7.
    HURST: f64 = number(0.0, 2.0).default("1");
    /// The fractal dimension. It sets `hurst` for a `vertical` curve, and `roughness` for any other.
    DIMENSION: Option<f64> = number(1.0, 2.0).optional("1.3");
    /// Makes only this part of the curve, where the whole runs from 0 to 1.
    WINDOW: Option<[f64; 2]> = INTERVAL.optional("[0.25, 0.5]");
    /// Extends a `vertical` curve beyond 0 to 1, with the same `hurst` at every scale.
    ENDLESS: bool = shared::ENDLESS;
    DEPTH: Option<f64> = shared::DEPTH;
    TOLERANCE: Option<f64> = shared::TOLERANCE;
    REVEAL: f64 = shared::REVEAL;
    STROKE: Option<Color> = shared::along_a_line(shared::STROKE);
    COLOR: Option<Color> = shared::along_a_line(shared::COLOR);
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
    FILL: Option<Color> = shared::FILL;
    EXTRUDE: Option<f64> = shared::EXTRUDE;
}
