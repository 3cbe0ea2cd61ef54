//! An escape-time picture of the plane.

use glam::DVec2;

use super::{Color, Generator, Orbit};

#[derive(Debug, Clone, PartialEq)]
pub struct Escape {
    pub orbit: Orbit,
    /// The lower and upper corners.
    pub region: [DVec2; 2],
    /// Without it, points that stay are coloured by the length of their cycle.
    pub inside: Option<Color>,
    pub colors: Vec<Color>,
}

impl Generator for Escape {
    fn is_spatial(&self) -> bool {
        false
    }

    fn is_random(&self) -> bool {
        false
    }
}
