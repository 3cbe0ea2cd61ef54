//! A bit set over a brick of 8 × 8 × 8 cells.
//!
//! A step along x or y is a shift within each word, and one along z moves whole words. So the neighbours of 512 cells
//! are found in a few instructions.

use std::ops::{BitAnd, BitOr, BitOrAssign, BitXor, Not};

use glam::IVec3;

/// A word for each z, and in it a byte for each y. A cell's number is x + 8y + 64z.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Mask(pub [u64; 8]);

/// The cells of a word whose x is 0, and 7.
const FIRST: u64 = 0x0101_0101_0101_0101;
const LAST: u64 = FIRST << 7;
/// A brick's own number among the 27 around it.
pub const OWN: usize = 13;

#[inline]
pub fn place_of(cell: usize) -> IVec3 {
    IVec3::new(cell as i32 & 7, cell as i32 >> 3 & 7, cell as i32 >> 6)
}

/// The number within its brick of any cell of the grid.
#[inline]
pub fn number_of(cell: IVec3) -> usize {
    (cell.x & 7 | (cell.y & 7) << 3 | (cell.z & 7) << 6) as usize
}

impl Mask {
    pub const EMPTY: Self = Self([0; 8]);

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn has(&self, cell: usize) -> bool {
        self.0[cell >> 6] >> (cell & 63) & 1 == 1
    }

    #[inline]
    pub fn add(&mut self, cell: usize) {
        self.0[cell >> 6] |= 1 << (cell & 63);
    }

    /// Calls `visit` with each of its cells, in order.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(usize)) {
        for (z, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(z << 6 | word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    #[inline(always)]
    fn of(word: impl Fn(usize) -> u64) -> Self {
        Self([word(0), word(1), word(2), word(3), word(4), word(5), word(6), word(7)])
    }

    /// The cells that are first along each axis whose bit is set.
    #[inline]
    pub fn lowest(axes: usize) -> Self {
        let word = if axes & 1 > 0 { FIRST } else { !0 } & if axes & 2 > 0 { 0xff } else { !0 };
        Self::of(|z| if axes & 4 > 0 && z > 0 { 0 } else { word })
    }

    /// Every cell moved one step up an axis: those that stay in the brick, and those that enter the next.
    #[inline(always)]
    pub fn forward(self, axis: usize) -> [Self; 2] {
        let words = self.0;
        match axis {
            0 => [Self::of(|z| (words[z] & !LAST) << 1), Self::of(|z| (words[z] & LAST) >> 7)],
            1 => [Self::of(|z| words[z] << 8), Self::of(|z| words[z] >> 56)],
            _ => [Self::of(|z| if z > 0 { words[z - 1] } else { 0 }), Self::of(|z| if z == 0 { words[7] } else { 0 })],
        }
    }

    /// The same, down the axis.
    #[inline(always)]
    pub fn backward(self, axis: usize) -> [Self; 2] {
        let words = self.0;
        match axis {
            0 => [Self::of(|z| (words[z] & !FIRST) >> 1), Self::of(|z| (words[z] & FIRST) << 7)],
            1 => [Self::of(|z| words[z] >> 8), Self::of(|z| words[z] << 56)],
            _ => [Self::of(|z| if z < 7 { words[z + 1] } else { 0 }), Self::of(|z| if z == 7 { words[0] } else { 0 })],
        }
    }

    /// Its cells and their neighbours along an axis, with those that enter from the bricks before and after it.
    #[inline(always)]
    fn widened(axis: usize, [before, own, after]: [Self; 3]) -> Self {
        own | own.forward(axis)[0] | own.backward(axis)[0] | before.forward(axis)[1] | after.backward(axis)[1]
    }

    /// Morphological dilation: the cells of a brick that are set, or that differ from one that is by a step on up to
    /// `reach` axes. A reach of 1, 2 or 3 gives 6, 18 or 26 neighbours.
    ///
    /// `around` gives the set in each of the 27 bricks around this one, which is number 13.
    #[inline(always)]
    pub fn dilated(reach: usize, around: impl Fn(usize) -> Self) -> Self {
        const STRIDES: [usize; 3] = [1, 3, 9];
        // A closure that was not inlined would lose the choice of instructions, so this is a macro.
        macro_rules! widened {
            ($middle:expr;) => { around($middle) };
            ($middle:expr; $axis:literal $($rest:literal)*) => {
                Self::widened($axis, [
                    widened!($middle - STRIDES[$axis]; $($rest)*),
                    widened!($middle; $($rest)*),
                    widened!($middle + STRIDES[$axis]; $($rest)*),
                ])
            };
        }
        match reach {
            0 => around(OWN),
            1 => widened!(OWN; 0) | widened!(OWN; 1) | widened!(OWN; 2),
            2 => widened!(OWN; 1 0) | widened!(OWN; 2 0) | widened!(OWN; 2 1),
            _ => widened!(OWN; 2 1 0),
        }
    }

    /// A bit for each of the 27 bricks around this one that one of its cells touches, by a face, an edge or a corner.
    #[inline(always)]
    pub fn touched_bricks(&self) -> u32 {
        const SIDES: [[u64; 3]; 2] = [[FIRST, !0, LAST], [0xff, !0, 0xff << 56]];
        let (layers, mut touched) = ([self.0[0], self.0.iter().fold(0, |any, word| any | word), self.0[7]], 0);
        for brick in 0..27 {
            touched |= u32::from(layers[brick / 9] & SIDES[0][brick % 3] & SIDES[1][brick / 3 % 3] != 0) << brick;
        }
        touched
    }

    /// For each corner of a cube, a mask that says at each cell whether that corner of the cell's cube is set. A cell
    /// is the lowest corner of its cube.
    ///
    /// `bricks` are a brick and the seven above it. Bit n of a brick's or a corner's number is a step along axis n.
    #[inline(always)]
    pub fn corners(bricks: [Self; 8]) -> [Self; 8] {
        // One axis at a time, a bit of the number changes from naming a brick to naming a corner.
        let mut masks = bricks;
        for axis in 0..3 {
            for lower in (0..8).filter(|number| number >> axis & 1 == 0) {
                let upper = lower | 1 << axis;
                masks[upper] = masks[lower].backward(axis)[0] | masks[upper].backward(axis)[1];
            }
        }
        masks
    }
}

macro_rules! wordwise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Mask {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::of(|z| self.0[z].$method(other.0[z]))
            }
        }
    )*};
}

wordwise!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl BitOrAssign for Mask {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl Not for Mask {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self::of(|z| !self.0[z])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_has_6_18_or_26_neighbours_wherever_it_lies() {
        for cell in [0, 7, 73, 260, 511] {
            let mut mask = Mask::EMPTY;
            mask.add(cell);
            // Seen from brick n of those around it, this one is number 26 − n.
            let in_brick = |reach, brick: usize| {
                Mask::dilated(reach, |other| if other == 26 - brick { mask } else { Mask::EMPTY })
            };
            let count = |reach| (0..27).map(|brick| in_brick(reach, brick).count()).sum::<usize>() - 1;
            assert_eq!([0, 1, 2, 3].map(count), [0, 6, 18, 26]);
            (0..27)
                .for_each(|brick| assert_eq!(mask.touched_bricks() >> brick & 1 == 0, in_brick(3, brick).is_empty()));
        }
    }
}
