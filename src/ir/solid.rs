//! A solid: the points of space that meet a condition, or whose orbits stay bounded.
//!
//! It is sampled on a grid, and only its boundary is kept.

use glam::{DVec3, DVec4};

use super::{Color, Formula, Generator, Orbit, Paint, Stroke};

#[derive(Debug, Clone, PartialEq)]
pub struct Solid {
    pub body: Body,
    /// The lower and upper corners.
    pub bounds: [DVec3; 2],
    /// The bounds are meant to cut the body.
    pub cut: bool,
    /// The cells along the longest side of the bounds.
    pub grid: u32,
    pub side: Side,
    /// Segments that cross the boundary, from which tracking starts. With none, a coarse scan finds the components.
    pub from: Vec<[DVec3; 2]>,
    /// The neighbours that join a component: 6, 18 or 26.
    pub adjacency: u32,
    /// The neighbours of which a boundary point has one on the other side: 6, 18 or 26.
    pub touch: u32,
    /// The cells from one sample of the coarse scan to the next.
    pub scan: u32,
    pub surface: SurfaceStyle,
    pub color: Paint,
    /// One for each phase of the cycle, repeated as needed.
    pub colors: Vec<Color>,
    pub stroke: Option<Stroke>,
}

/// Which points are inside.
#[derive(Debug, Clone, PartialEq)]
pub enum Body {
    /// Takes the sample's three parts.
    Condition(Formula),
    /// Those whose orbits stay bounded. Where stated, they must also tend to the cycle that `attractor` does, to a cycle
    /// of this length, and arrive in this phase.
    Orbit { orbit: Orbit, attractor: Option<DVec4>, cycle: Option<u32>, phase: Option<u32> },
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

    fn is_random(&self) -> bool {
        matches!(&self.color, Paint::Formula(formula) if formula.inputs().any(|input| input == super::surface_input::NOISE))
    }
}
