//! An iterated map of the complex numbers or the quaternions, which `escape` and `solid` share.

use super::Formula;

/// Both formulas take the inputs in [`orbit_input`]. Both give two parts if the orbit stays complex, and otherwise four.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Orbit {
    pub map: Formula,
    /// The first iterate, from the sample.
    pub start: Formula,
    pub iterations: u32,
    /// An orbit has escaped once its iterate is longer than this. It may be infinite.
    pub bailout: f64,
}

impl Orbit {
    /// Whether each sample has a map of its own, as in the Mandelbrot set.
    pub fn map_uses_sample(&self) -> bool {
        self.map.inputs().any(|input| input < orbit_input::Z)
    }
}

pub mod orbit_input {
    /// The sample's three parts are the inputs before the iterate's.
    pub const Z: u32 = 3;
}
