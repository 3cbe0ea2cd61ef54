//! The part of a picture that is drawn.

use std::ops::Range;

use super::Image;

/// A rectangle of a picture's pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Crop {
    /// The column and the row of its top left pixel, from 0.
    pub corner: [u32; 2],
    /// Its width and height.
    pub size: [u32; 2],
}

impl Crop {
    pub(crate) fn whole(size: [u32; 2]) -> Self {
        Self { corner: [0; 2], size }
    }

    /// Whether it has pixels, and all of them lie in a picture of this size.
    pub(crate) fn fits(self, size: [u32; 2]) -> bool {
        (0..2).all(|axis| self.size[axis] > 0 && self.corner[axis].saturating_add(self.size[axis]) <= size[axis])
    }

    pub(crate) fn columns(self) -> Range<usize> {
        self.corner[0] as usize..(self.corner[0] + self.size[0]) as usize
    }

    pub(crate) fn rows(self) -> Range<usize> {
        self.corner[1] as usize..(self.corner[1] + self.size[1]) as usize
    }

    /// Whether it has any of the `count` rows from `top`.
    pub(crate) fn meets_rows(self, top: usize, count: usize) -> bool {
        top < self.rows().end && self.rows().start < top + count
    }

    pub(crate) fn area(self) -> usize {
        self.columns().len() * self.rows().len()
    }

    /// The column and the row of each of its pixels, row by row.
    pub(crate) fn pixels(self) -> impl Iterator<Item = [usize; 2]> {
        self.rows().flat_map(move |row| self.columns().map(move |column| [column, row]))
    }

    /// The place among its own pixels of one of the picture's.
    pub(crate) fn index(self, column: usize, row: usize) -> usize {
        (row - self.rows().start) * self.columns().len() + column - self.columns().start
    }

    /// With a margin all round, as far as a picture of this size goes.
    pub(crate) fn padded(self, margin: u32, size: [u32; 2]) -> Self {
        let corner = self.corner.map(|start| start.saturating_sub(margin));
        Self {
            corner,
            size: [0, 1].map(|axis| size[axis].min(self.corner[axis] + self.size[axis] + margin) - corner[axis]),
        }
    }

    /// Its parts, none of which is larger than `most`.
    pub(crate) fn blocks(self, most: [u32; 2]) -> impl Iterator<Item = Self> {
        let along = move |axis: usize| {
            let span = move |start: u32| (self.corner[axis] + start, most[axis].min(self.size[axis] - start));
            (0..self.size[axis]).step_by(most[axis] as usize).map(span)
        };
        along(1).flat_map(move |(top, height)| {
            along(0).map(move |(left, width)| Self { corner: [left, top], size: [width, height] })
        })
    }

    pub(crate) fn cut_from(self, whole: Image) -> Image {
        if self == Self::whole(whole.size) {
            return whole;
        }
        let row = |row: usize| &whole.pixels[row * whole.size[0] as usize..][self.columns()];
        Image { size: self.size, pixels: self.rows().flat_map(row).copied().collect() }
    }
}
