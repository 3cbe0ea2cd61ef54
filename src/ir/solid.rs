//! A body that is found by tracking its boundary on a grid.

use glam::DVec3;

use super::{Color, Formula, Generator, Orbit, Paint, Stroke};

#[derive(Debug, Clone, PartialEq)]
pub struct Solid {
    pub body: Body,
    /// The lower and upper corners.
    pub bounds: [DVec3; 2],
    /// The bounds are meant to cut the body.
    pub cut: bool,
    pub grid: u32,
    pub side: Side,
    /// With none, a scan finds the components.
    pub from: Vec<[DVec3; 2]>,
    pub adjacency: u32,
    pub scan: u32,
    pub surface: SurfaceStyle,
    pub color: Paint,
    /// Each phase takes the next of these, in a circle.
    pub colors: Vec<Color>,
    pub stroke: Option<Stroke>,
}

/// Which points are inside.
#[derive(Debug, Clone, PartialEq)]
pub enum Body {
    /// Takes the sample's three parts.
    Condition(Formula),
    Orbit {
        orbit: Orbit,
        cycle: Option<u32>,
        phase: Option<u32>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Side {
    Inside,
    Outside,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SurfaceStyle {
    Smooth,
    Voxels,
    Points,
}

impl Generator for Solid {
    fn is_spatial(&self) -> bool {
        true
    }
}
