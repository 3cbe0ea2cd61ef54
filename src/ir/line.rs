//! A polyline, as it is written.

use glam::DVec3;

use super::{Generator, Stroke};

#[derive(Debug, Clone, PartialEq)]
pub struct Line {
    pub points: Vec<DVec3>,
    /// That of its tube, or 0 if it is a stroke.
    pub radius: f64,
    pub stroke: Option<Stroke>,
}

impl Generator for Line {
    fn is_spatial(&self) -> bool {
        self.radius > 0.0 || self.points.iter().any(|point| point.z != 0.0)
    }

    fn is_random(&self) -> bool {
        false
    }
}
