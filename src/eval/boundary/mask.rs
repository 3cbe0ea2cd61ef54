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

    /// Its cells, with their neighbours along an axis if it `spreads`: in the brick before, in this one, and in the
    /// brick after.
    #[inline(always)]
    fn widened(self, axis: usize, spreads: bool) -> [Self; 3] {
        if !spreads {
            return [Self::EMPTY, self, Self::EMPTY];
        }
        let ([ahead, above], [behind, below]) = (self.forward(axis), self.backward(axis));
        [below, self | ahead | behind, above]
    }

    /// Morphological dilation: its cells, and those that differ from one by a step on up to `reach` axes. A reach of 1,
    /// 2 or 3 gives 6, 18 or 26 neighbours.
    ///
    /// `visit` gets the result in parts, each with the number of its brick among the 27 around this one, which is
    /// number 13.
    #[inline(always)]
    pub fn dilate(self, reach: usize, mut visit: impl FnMut(usize, Self)) {
        let passes: &[[bool; 3]] = match reach {
            1 => &[[true, false, false], [false, true, false], [false, false, true]],
            2 => &[[true, true, false], [true, false, true], [false, true, true]],
            _ => &[[true; 3]],
        };
        let mut own = self;
        for axes in passes {
            for (x, mask) in self.widened(0, axes[0]).into_iter().enumerate() {
                if mask.is_empty() {
                    continue;
                }
                for (y, mask) in mask.widened(1, axes[1]).into_iter().enumerate() {
                    if mask.is_empty() {
                        continue;
                    }
                    for (z, mask) in mask.widened(2, axes[2]).into_iter().enumerate() {
                        match x + 3 * y + 9 * z {
                            13 => own |= mask,
                            brick if !mask.is_empty() => visit(brick, mask),
                            _ => {}
                        }
                    }
                }
            }
        }
        visit(13, own);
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

            #[inline]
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
            let count = |reach| {
                let mut around = [Mask::EMPTY; 27];
                mask.dilate(reach, |brick, mask| around[brick] |= mask);
                around.iter().map(Mask::count).sum::<usize>() - 1
            };
            assert_eq!([1, 2, 3].map(count), [6, 18, 26]);
        }
    }
}
