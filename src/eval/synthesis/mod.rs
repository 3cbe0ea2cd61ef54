//! The three methods that Carpenter weighs subdivision against: [`shear`], [`fourier`] and [`markov`].
//!
//! Each gives heights over a parameter that runs from 0 to 1, for a size and a roughness of 1. They are scaled alike,
//! so one `roughness` gives about the same relief by any method.
//!
//! Shear has a value at every place. The other two make a whole sequence at once, and cannot refine it. So they always
//! make the same number of [`Samples`], and a smaller depth takes some of those. Below the samples, midpoint
//! displacement goes on with the same Hurst exponent. That keeps every vertex where it is at any depth and in any window.

pub mod fourier;
pub mod markov;
pub mod shear;

/// Heights at 2^`level` + 1 even steps from 0 to 1, in one row or in as many rows.
pub struct Samples {
    level: u32,
    heights: Vec<f32>,
    /// The roughness with which midpoint displacement carries them on.
    pub fine_roughness: f64,
}

impl Samples {
    fn new(level: u32, heights: Vec<f32>, hurst: f64) -> Self {
        // The very finest levels lack the waves that are too short for them, so the measure is taken three levels up.
        // It is how far a midpoint lies from the cubic through its four neighbours.
        let stencils = heights.chunks((1 << level) + 1).step_by(4).flat_map(|row| row.windows(25).step_by(8));
        let (count, sum) = stencils.fold((0.0, 0.0), |(count, sum), row| {
            let [a, b, middle, c, d] = [0, 8, 12, 16, 24].map(|index| f64::from(row[index]));
            let residual = middle - (9.0 * (b + c) - (a + d)) / 16.0;
            (count + 1.0, sum + residual * residual)
        });
        Self { level, heights, fine_roughness: (sum / count).sqrt() * libm::exp2(hurst * f64::from(level - 3)) }
    }

    /// The first row's height, by linear interpolation. Outside 0 to 1 it repeats.
    #[inline]
    pub fn along(&self, place: f64) -> f64 {
        let steps = 1usize << self.level;
        let place = if (0.0..=1.0).contains(&place) { place } else { place - place.floor() } * steps as f64;
        let before = (place as usize).min(steps - 1);
        let [a, b] = [before, before + 1].map(|index| f64::from(self.heights[index]));
        a + (b - a) * (place - before as f64)
    }

    /// The height at a node of a lattice that is no finer than the samples. It repeats in both directions.
    #[inline]
    pub fn at_node(&self, node: glam::I64Vec2, level: u32) -> f64 {
        let sample = (node & ((1 << level) - 1)) << (self.level - level);
        self.heights[(sample.y * ((1 << self.level) + 1) + sample.x) as usize].into()
    }
}
