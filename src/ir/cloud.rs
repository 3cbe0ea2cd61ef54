//! A box of cloud.

use glam::DVec3;

use super::{Color, Generator, ScalarField, surface_input};

#[derive(Debug, Clone, PartialEq)]
pub struct Cloud {
    /// The lower and upper corners.
    pub bounds: [DVec3; 2],
    pub density: Density,
    pub color: Color,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Density {
    /// Heaps of cloud over this share of the plan.
    Fractal { cover: f64, dimension: f64 },
    /// The extinction in a unit of length. A formula takes the point and the noise of [`surface_input`].
    Stated(ScalarField),
}

impl Generator for Cloud {
    fn is_spatial(&self) -> bool {
        true
    }

    fn is_random(&self) -> bool {
        match &self.density {
            Density::Fractal { .. } => true,
            Density::Stated(ScalarField::Varying(formula)) => formula.reads(surface_input::NOISE),
            Density::Stated(ScalarField::Uniform(_)) => false,
        }
    }
}
