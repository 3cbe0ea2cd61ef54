//! Points of space as a structure of arrays, in the batches that a formula runs on.

use fearless_simd::{Level, dispatch};
use glam::DVec3;

use super::{LANES, Register};

#[derive(Clone, Default)]
pub struct Samples {
    /// Their x, y and z. The last batch may be partly empty.
    pub batches: Vec<[Register; 3]>,
    count: usize,
}

impl Samples {
    /// A point for each item, worked out in vectors.
    #[inline]
    pub fn of<T>(items: &[T], point: impl Fn(&T) -> DVec3) -> Self {
        let mut batches = vec![[Register::ZERO; 3]; items.len().div_ceil(LANES)];
        dispatch!(Level::new(), _simd => for ([x, y, z], items) in batches.iter_mut().zip(items.chunks(LANES)) {
            for (lane, item) in items.iter().enumerate().take(LANES) {
                (x.0[lane], y.0[lane], z.0[lane]) = point(item).into();
            }
        });
        Self { batches, count: items.len() }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn clear(&mut self) {
        self.batches.clear();
        self.count = 0;
    }

    /// Adds a row of points that differ from `point` only in their x.
    pub fn push_row(&mut self, point: DVec3, mut xs: &[f64]) {
        while !xs.is_empty() {
            let (batch, lane) = (self.count / LANES, self.count % LANES);
            if lane == 0 {
                self.batches.push([Register::ZERO; 3]);
            }
            let ([x, y, z], count) = (&mut self.batches[batch], xs.len().min(LANES - lane));
            x.0[lane..][..count].copy_from_slice(&xs[..count]);
            y.0[lane..].fill(point.y);
            z.0[lane..].fill(point.z);
            (xs, self.count) = (&xs[count..], self.count + count);
        }
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = DVec3> {
        (0..self.count).map(|index| {
            let ([x, y, z], lane) = (&self.batches[index / LANES], index % LANES);
            DVec3::new(x.0[lane], y.0[lane], z.0[lane])
        })
    }
}

impl From<&[DVec3]> for Samples {
    fn from(points: &[DVec3]) -> Self {
        Self::of(points, |&point| point)
    }
}
