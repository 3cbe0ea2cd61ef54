//! Points that are made block by block each time they are read, so that their number costs no memory.

use glam::DVec3;
use rayon::prelude::*;

use super::{Bounds, Material};

/// A point and its colour.
pub type Dot = (DVec3, [u8; 3]);

/// Makes the same blocks every time, however they are shared among threads.
pub trait PointSource: Send + Sync {
    fn blocks(&self) -> usize;

    fn block(&self, index: usize) -> Vec<Dot>;
}

pub struct Cloud {
    pub source: Box<dyn PointSource>,
    pub count: usize,
    /// Empty if any point is not finite.
    pub bounds: Bounds,
    pub material: Material,
    /// Whether its points differ in colour.
    pub is_varied: bool,
    /// The distance between neighbours, if they lie on a grid and make an opaque skin. Otherwise they are dust.
    pub spacing: Option<f64>,
}

impl Cloud {
    /// Makes every block once, to learn its size and bounds.
    pub fn measure(source: Box<dyn PointSource>, material: Material, spacing: Option<f64>) -> Self {
        let own = super::bytes(material.color);
        let measure = |index| {
            let dots = source.block(index);
            let points = || dots.iter().map(|dot| dot.0);
            (dots.len(), Bounds::of(points()), points().all(DVec3::is_finite), dots.iter().any(|dot| dot.1 != own))
        };
        let (count, bounds, is_finite, is_varied) = (0..source.blocks())
            .into_par_iter()
            .map(measure)
            .reduce(|| (0, Bounds::EMPTY, true, false), |a, b| (a.0 + b.0, a.1.union(b.1), a.2 && b.2, a.3 || b.3));
        Self { source, count, bounds: if is_finite { bounds } else { Bounds::EMPTY }, material, is_varied, spacing }
    }

    pub fn blocks(&self) -> impl IndexedParallelIterator<Item = Vec<Dot>> {
        (0..self.source.blocks()).into_par_iter().map(|index| self.source.block(index))
    }
}
