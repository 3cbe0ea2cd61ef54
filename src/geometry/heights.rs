//! Heights on a regular grid.

use rayon::prelude::*;

pub struct HeightMap {
    pub size: [u32; 2],
    /// Rows from north to south, measured from any common level. NaN where there is no surface.
    pub heights: Vec<f32>,
    /// The heights that stand for 0 and for 65535, where those are fixed.
    pub low: Option<f32>,
    pub high: Option<f32>,
}

impl HeightMap {
    /// The heights that stand for 0 and for 65535.
    fn range(&self) -> (f32, f32) {
        let widen = |(low, high): (f32, f32), (least, most): (f32, f32)| (low.min(least), high.max(most));
        let empty = (f32::INFINITY, f32::NEG_INFINITY);
        let of_chunk = |chunk: &[f32]| chunk.iter().map(|&height| (height, height)).fold(empty, widen);
        let (low, high) = self.heights.par_chunks(1 << 16).map(of_chunk).reduce(|| empty, widen);
        (self.low.unwrap_or(low), self.high.unwrap_or(high))
    }

    /// The difference in height between the levels 0 and 65535.
    pub fn span(&self) -> f64 {
        let (low, high) = self.range();
        (high - low).max(0.0).into()
    }

    /// Each row as 16-bit levels. Where there is no surface, or no relief at all, the level is 0.
    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = u16>> {
        let (low, high) = self.range();
        let (low, scale) = (f64::from(low), 65535.0 / (f64::from(high) - f64::from(low)));
        let level = move |&height: &f32| ((f64::from(height) - low) * scale + 0.5) as u16;
        self.heights.chunks(self.size[0] as usize).map(move |row| row.iter().map(level))
    }
}
