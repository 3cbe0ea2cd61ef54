//! Point clouds that are generated block by block each time they are read, so that their size costs no memory.
//!
//! The first pass only counts the points and finds their bounds, which a camera or a file's header needs beforehand.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::{Bounds, Rgba};

/// A point and its colour.
pub type ColoredPoint = (DVec3, [u8; 3]);

/// Makes the same blocks every time, however they are shared among threads.
pub trait PointSource: Send + Sync {
    fn blocks(&self) -> usize;

    fn block(&self, index: usize) -> Vec<ColoredPoint>;
}

impl PointSource for (Arc<dyn PointSource>, DAffine3) {
    fn blocks(&self) -> usize {
        self.0.blocks()
    }

    fn block(&self, index: usize) -> Vec<ColoredPoint> {
        let (source, transform) = self;
        source.block(index).into_iter().map(|(point, color)| (transform.transform_point3(point), color)).collect()
    }
}

#[derive(Clone)]
pub struct Points {
    pub source: Arc<dyn PointSource>,
    pub count: usize,
    /// Empty if any point is not finite.
    pub bounds: Bounds,
    /// Whether any differs in colour from its material.
    pub is_varied: bool,
    /// The distance between neighbours, if they lie on a grid. Such points are drawn as an opaque surface, and any
    /// others by their density.
    pub spacing: Option<f64>,
}

impl Points {
    /// Makes every block once, to learn its size and bounds. `color` is that of its material.
    pub fn measure(source: Arc<dyn PointSource>, color: Rgba, spacing: Option<f64>) -> Self {
        let own = super::bytes(color);
        let measure = |index| {
            let colored_points = source.block(index);
            let points = || colored_points.iter().map(|colored| colored.0);
            (
                colored_points.len(),
                Bounds::of(points()),
                points().all(DVec3::is_finite),
                colored_points.iter().any(|colored| colored.1 != own),
            )
        };
        let (count, bounds, is_finite, is_varied) = (0..source.blocks())
            .into_par_iter()
            .map(measure)
            .reduce(|| (0, Bounds::EMPTY, true, false), |a, b| (a.0 + b.0, a.1.union(b.1), a.2 && b.2, a.3 || b.3));
        Self { source, count, bounds: if is_finite { bounds } else { Bounds::EMPTY }, is_varied, spacing }
    }

    pub fn transformed(self, transform: &DAffine3, color: Rgba) -> Self {
        if *transform == DAffine3::IDENTITY {
            return self;
        }
        let spacing = self.spacing_under(&[*transform]);
        Self::measure(Arc::new((self.source, *transform)), color, spacing)
    }

    /// The widest that any of these transforms makes the spacing.
    pub(super) fn spacing_under(&self, transforms: &[DAffine3]) -> Option<f64> {
        let axes = transforms.iter().flat_map(|transform| [transform.x_axis, transform.y_axis, transform.z_axis]);
        Some(self.spacing? * axes.map(DVec3::length).fold(0.0, f64::max))
    }

    pub fn blocks(&self) -> impl IndexedParallelIterator<Item = Vec<ColoredPoint>> {
        (0..self.source.blocks()).into_par_iter().map(|index| self.source.block(index))
    }
}
