//! The boundary of a body on a grid, for solids and for whatever is fused.
//!
//! [`track`] follows it from some seeds, and the [`mesher`] closes a surface round it. Only samples near the boundary
//! are classified, so time and memory follow its area and not the body's volume.

mod index;
mod marching_cubes;
mod mask;
mod mesher;
mod track;

use glam::{DVec3, IVec3};

pub use mask::place_of;
pub use mesher::{CrossedEdge, Mesher};
pub use track::{Body, Boundary, Rules, cells_along, steps_around, track};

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

    /// [`Self::sample`] for the cells of the brick at `corner`, by their numbers. It looks their coordinates up.
    #[inline(always)]
    fn brick_sampler(&self, corner: IVec3) -> impl Fn(usize) -> DVec3 + use<> {
        let mut diagonal = [DVec3::ZERO; 8];
        (0..).zip(&mut diagonal).for_each(|(step, sample)| *sample = self.sample(corner + step));
        move |cell| DVec3::new(diagonal[cell & 7].x, diagonal[cell >> 3 & 7].y, diagonal[cell >> 6 & 7].z)
    }

    #[inline]
    pub fn holds(&self, cell: IVec3) -> bool {
        cell.min_element() >= 0 && cell.cmplt(self.size).all()
    }
}
