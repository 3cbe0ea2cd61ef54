//! The randomness in erosion: noise on a raster, and smooth random moves.

use glam::DVec2;

use crate::geometry::{Layout, Raster};
use crate::random::Key;

/// A smooth random move for each place.
pub struct Warp([Raster; 2]);

impl Warp {
    pub fn new(layout: Layout, key: Key, width: f32, deviation: f32) -> Self {
        Self([u64::MAX, u64::MAX - 1].map(|axis| noise(layout, key.with(axis), width, deviation)))
    }

    pub fn layout(&self) -> Layout {
        self.0[0].layout
    }

    #[inline]
    pub fn at(&self, place: DVec2) -> DVec2 {
        DVec2::new(self.0[0].bilinear(place).into(), self.0[1].bilinear(place).into())
    }
}

/// White noise that is blurred over `width` cells, and then has about this standard deviation.
pub fn noise(layout: Layout, key: Key, width: f32, deviation: f32) -> Raster {
    // The span of a uniform value of variance 1, and what blurring takes off the deviation.
    let span = 12f32.sqrt() * 2.0 * std::f32::consts::PI.sqrt() * width * deviation;
    Raster::from_fn(layout, |x, y| (key.with((y as u64) << 32 | x as u64).uniform() as f32 - 0.5) * span).blurred(width)
}

/// How much the height changes from each sample to the next.
pub fn falls(heights: &Raster) -> Raster {
    heights.map(|index, height| {
        let around = heights.layout.neighbours(index);
        // The greater of NaN and 0 is 0, so the sea does not count.
        let squared =
            |way: usize| ((heights.values[around[way]] - height) * (heights.values[around[way]] - height)).max(0.0);
        ((squared(0) + squared(2) + squared(4) + squared(6)) / 2.0).sqrt()
    })
}

/// With bumps in proportion to the slope, round which the first streams must find their way.
pub fn roughened(heights: &Raster, key: Key) -> Raster {
    let (mut falls, noise) = (falls(heights), noise(heights.layout, key, 0.6, 0.7));
    falls.update(|index, fall| heights.values[index] + fall * noise.values[index]);
    falls
}
