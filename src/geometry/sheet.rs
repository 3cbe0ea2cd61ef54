//! A grid of quadrilaterals whose points are made a few rows at a time, so that its size costs no memory.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::{Bounds, Face};

/// About how many points make a band.
const BAND: usize = 1 << 15;

/// Gives the points at the corners of these rows of cells, row by row.
type Rows = Box<dyn Fn(Range<usize>) -> Vec<DVec3> + Send + Sync>;

pub struct Sheet {
    /// The cells along a row, and the rows of them.
    cells: [usize; 2],
    is_flipped: bool,
    rows: Rows,
    /// Empty if any point is not finite.
    pub bounds: Bounds,
}

impl Sheet {
    /// Makes every band once, to learn its bounds.
    pub fn measure(cells: [usize; 2], is_flipped: bool, rows: Rows) -> Self {
        let sheet = Self { cells, is_flipped, rows, bounds: Bounds::EMPTY };
        let of_band = |index| {
            Some(sheet.band(index).0).filter(|points| points.iter().all(|point| point.is_finite())).map(Bounds::of)
        };
        let bounds =
            (0..sheet.bands()).into_par_iter().map(of_band).try_reduce(|| Bounds::EMPTY, |a, b| Some(a.union(b)));
        Self { bounds: bounds.unwrap_or(Bounds::EMPTY), ..sheet }
    }

    pub fn vertex_count(&self) -> usize {
        (self.cells[0] + 1) * (self.cells[1] + 1)
    }

    pub fn face_count(&self) -> usize {
        self.cells[0] * self.cells[1]
    }

    #[inline]
    pub fn face(&self, index: usize) -> Face {
        let face = Face::in_grid(index, self.cells[0] + 1);
        if self.is_flipped { face.flipped() } else { face }
    }

    fn rows_in_a_band(&self) -> usize {
        (BAND / self.cells[0]).max(2).next_power_of_two()
    }

    pub fn bands(&self) -> usize {
        self.cells[1].div_ceil(self.rows_in_a_band())
    }

    /// A band's points, how many of them the next band does not have again, and the count of its faces. Those are
    /// numbered as the first band's are.
    pub fn band(&self, index: usize) -> (Vec<DVec3>, usize, usize) {
        let rows = index * self.rows_in_a_band()..self.cells[1].min((index + 1) * self.rows_in_a_band());
        let own = (rows.len() + usize::from(rows.end == self.cells[1])) * (self.cells[0] + 1);
        let faces = rows.len() * self.cells[0];
        ((self.rows)(rows), own, faces)
    }
}
