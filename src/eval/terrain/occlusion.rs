//! Occlusion culling for land that is seen from near the ground, by a horizon in each direction.
//!
//! The ground around the eye is cut into sectors, and rings whose radii grow geometrically. Each cell of that table
//! holds the steepest sight line to the land in the rings before it. A point below that line is hidden.

use std::f64::consts::TAU;

use glam::DVec3;
use rayon::prelude::*;

const RINGS_IN_AN_OCTAVE: f64 = 4.0;
/// The most sectors and rings. Points beyond the rings count as in the last.
const MOST_SECTORS: f64 = 4096.0;
const RINGS: usize = 160;

pub struct Horizons {
    eye: DVec3,
    /// The radius of the first ring.
    nearest: f64,
    sectors: usize,
    /// For each sector, a slope for each ring.
    slopes: Vec<f32>,
}

impl Horizons {
    /// The horizons that some parts of the land make. Their points should lie about `spacing` radians apart, or closer.
    pub fn new(eye: DVec3, nearest: f64, spacing: f64, parts: impl ParallelIterator<Item = Vec<DVec3>>) -> Self {
        let sectors = (TAU / spacing).clamp(8.0, MOST_SECTORS) as usize;
        let mut horizons = Self { eye, nearest, sectors, slopes: Vec::new() };
        let empty = || vec![f32::NEG_INFINITY; sectors * RINGS];
        let add = |mut slopes: Vec<f32>, points: Vec<DVec3>| {
            for (cell, slope) in points.into_iter().map(|point| horizons.locate(point)) {
                slopes[cell] = slopes[cell].max(slope);
            }
            slopes
        };
        let merge = |a: Vec<f32>, b: Vec<f32>| a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect();
        let mut slopes = parts.fold(empty, add).reduce(empty, merge);
        for sector in slopes.chunks_mut(RINGS) {
            // A point can be hidden only by nearer rings than its own.
            sector
                .iter_mut()
                .fold(f32::NEG_INFINITY, |steepest, slope| steepest.max(std::mem::replace(slope, steepest)));
        }
        horizons.slopes = slopes;
        horizons
    }

    /// A point's cell in the table, and the slope of the sight line to it.
    fn locate(&self, point: DVec3) -> (usize, f32) {
        let offset = point - self.eye;
        let distance = offset.truncate().length().max(self.nearest);
        let turn = libm::atan2f(offset.y as f32, offset.x as f32) / TAU as f32 + 0.5;
        let sector = ((turn * self.sectors as f32) as usize).min(self.sectors - 1);
        let ring = (libm::log2f((distance / self.nearest) as f32) * RINGS_IN_AN_OCTAVE as f32) as usize;
        (sector * RINGS + ring.min(RINGS - 1), (offset.z / distance) as f32)
    }

    pub fn hides(&self, point: DVec3) -> bool {
        let (cell, slope) = self.locate(point);
        slope < self.slopes[cell]
    }
}
