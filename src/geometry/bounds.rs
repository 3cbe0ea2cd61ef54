//! Axis-aligned bounding boxes.
//!
//! Methods that speak of the plan ignore z: they see the box from above.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    pub low: DVec3,
    pub high: DVec3,
}

impl Bounds {
    /// Its corners are the wrong way round, so a union with it changes nothing.
    pub const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    #[inline]
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::including)
    }

    /// The same as [`Self::of`], on all cores.
    pub fn of_many(points: &[DVec3]) -> Self {
        points.par_chunks(1 << 14).map(|chunk| Self::of(chunk.iter().copied())).reduce(|| Self::EMPTY, Self::union)
    }

    #[inline]
    pub fn including(self, point: DVec3) -> Self {
        Self { low: self.low.min(point), high: self.high.max(point) }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The bounds of the transformed box.
    pub fn transformed(self, transform: &DAffine3) -> Self {
        if self.is_empty() { self } else { Self::of(self.corners().map(|corner| transform.transform_point3(corner))) }
    }

    pub fn padded(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn is_empty(self) -> bool {
        self.low.x > self.high.x
    }

    pub fn size(self) -> DVec3 {
        (self.high - self.low).max(DVec3::ZERO)
    }

    pub fn centre(self) -> DVec3 {
        if self.is_empty() { DVec3::ZERO } else { (self.low + self.high) / 2.0 }
    }

    /// The longer side seen from above.
    pub fn plan_size(self) -> f64 {
        self.size().truncate().max_element()
    }

    /// Whether the two come within `margin` of each other, seen from above.
    pub fn meets_in_plan(self, other: Self, margin: f64) -> bool {
        (self.low - other.high).max(other.low - self.high).truncate().max_element() <= margin
    }

    pub fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|index| {
            DVec3::select(glam::BVec3::new(index & 1 > 0, index & 2 > 0, index & 4 > 0), self.high, self.low)
        })
    }
}
