//! The boundary of a body on a grid, for solids and for whatever is fused.
//!
//! [`track`] follows it from some seeds, and the [`mesher`] closes a surface round it. Only samples near the boundary
//! are classified, so time and memory follow its area and not the body's volume.

mod bricks;
mod index;
mod marching_cubes;
mod mask;
mod mesher;
mod track;

use glam::{DVec3, IVec3};

pub use bricks::{Boundary, steps_around};
pub use mask::place_of;
pub use mesher::{BrickOrder, CrossedEdge, Mesher};
pub use track::{Body, Rules, cells_along, track};

/// 0 for a sample that is outside, and otherwise one more than its phase.
pub type Label = u8;

/// A grid of cubic cells, counted from the lower corner of the bounds. Each is sampled at its centre.
#[derive(Clone, Copy)]
pub struct Grid {
    pub low: DVec3,
    pub cell: f64,
    pub size: IVec3,
}

impl Grid {
    pub fn new([low, high]: [DVec3; 2], cells: u32) -> Self {
        let cell = (high - low).max_element() / f64::from(cells);
        Self { low, cell, size: ((high - low) / cell + 0.5).as_ivec3().max(IVec3::ONE) }
    }

    #[inline]
    pub fn sample(&self, cell: IVec3) -> DVec3 {
        self.low + (cell.as_dvec3() + 0.5) * self.cell
    }

    #[inline]
    pub fn holds(&self, cell: IVec3) -> bool {
        cell.min_element() >= 0 && cell.cmplt(self.size).all()
    }
}
