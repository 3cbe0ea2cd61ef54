//! A height map: heights on a regular grid, and their quantisation to 16 bits.
//!
//! The range is the terrain's floor and ceiling where it states them, so that separate tiles share one scale.

use glam::Vec4;
use rayon::prelude::*;

use super::ROUNDER;

pub struct HeightMap {
    pub size: [u32; 2],
    /// Rows from north to south, measured from any common level. NaN where there is no surface.
    heights: Vec<f32>,
    /// The heights that stand for 0 and for 65535.
    low: f64,
    high: f64,
}

impl HeightMap {
    /// `low` and `high` are by default the lowest and the highest of the heights.
    pub fn new(size: [u32; 2], heights: Vec<f32>, low: Option<f32>, high: Option<f32>) -> Self {
        // A comparison with NaN is false, so those are passed over.
        let widen = |(low, high): (Vec4, Vec4), (least, most): (Vec4, Vec4)| {
            (Vec4::select(least.cmplt(low), least, low), Vec4::select(most.cmpgt(high), most, high))
        };
        let ((fours, rest), empty) = (heights.as_chunks::<4>(), (Vec4::INFINITY, Vec4::NEG_INFINITY));
        let of_chunk = |chunk: &[[f32; 4]]| chunk.iter().map(|&four| (four.into(), four.into())).fold(empty, widen);
        let range = fours.par_chunks(1 << 14).map(of_chunk).reduce(|| empty, widen);
        let (least, most) = rest.iter().map(|&height| (Vec4::splat(height), Vec4::splat(height))).fold(range, widen);
        Self {
            size,
            low: low.unwrap_or(least.min_element()).into(),
            high: high.unwrap_or(most.max_element()).into(),
            heights,
        }
    }

    /// The difference in height between the levels 0 and 65535.
    pub fn span(&self) -> f64 {
        (self.high - self.low).max(0.0)
    }

    /// One row as 16-bit levels. Where there is no surface, or no relief at all, the level is 0.
    #[inline]
    pub fn levels(&self, row: usize) -> impl Iterator<Item = u16> {
        let (width, low, scale) = (self.size[0] as usize, self.low, 65535.0 / (self.high - self.low));
        self.heights[row * width..][..width].iter().map(move |&height| {
            let level = (f64::from(height) - low) * scale;
            let level = if level > 0.0 { level } else { 0.0 };
            (if level < 65535.0 { level } else { 65535.0 } + ROUNDER).to_bits() as u16
        })
    }
}
