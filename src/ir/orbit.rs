//! A map that is applied over and over, and the picture of the points that it carries away.

use glam::DVec2;

use super::{Color, Formula};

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

#[derive(Debug, Clone, PartialEq)]
pub struct Escape {
    pub orbit: Orbit,
    /// The lower and upper corners.
    pub region: [DVec2; 2],
    /// Without it, points that stay are coloured by the length of their cycle.
    pub inside: Option<Color>,
    pub colors: Vec<Color>,
}
