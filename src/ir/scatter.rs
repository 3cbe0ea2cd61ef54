//! Copies of one object that stand on a terrain.

use super::{Formula, Generator};

#[derive(Debug, Clone, PartialEq)]
pub struct Scatter {
    /// The names of two other objects of the scene.
    pub of: String,
    pub on: String,
    pub count: u32,
    /// Takes the inputs in [`surface_input`](super::surface_input).
    pub condition: Formula,
    pub sizes: [f64; 2],
}

impl Generator for Scatter {
    fn is_spatial(&self) -> bool {
        true
    }

    fn prototype(&self) -> Option<&str> {
        Some(&self.of)
    }
}
