//! A map that is applied over and over, which `escape` and `solid` share.

use super::Formula;

/// Both formulas take the inputs in [`orbit_input`]. Both give two parts if the orbit stays complex, and otherwise four.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Orbit {
    pub map: Formula,
    pub start: Formula,
    pub iterations: u32,
    pub bailout: f64,
}

pub mod orbit_input {
    /// The sample's three parts are the inputs before the iterate's.
    pub const Z: u32 = 3;
}
