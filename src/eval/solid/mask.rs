//! A bit for each cell of a brick of 8 × 8 × 8, so that sets of cells are moved and combined a word at a time.

use std::array::from_fn;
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

    #[inline]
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
    #[inline]
    pub fn each(&self, mut visit: impl FnMut(usize)) {
        for (z, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(z << 6 | word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// Every cell moved one step up an axis: those that stay in the brick, and those that enter the next.
    #[inline]
    pub fn forward(self, axis: usize) -> [Self; 2] {
        let words = self.0;
        match axis {
            0 => [Self(words.map(|word| (word & !LAST) << 1)), Self(words.map(|word| (word & LAST) >> 7))],
            1 => [Self(words.map(|word| word << 8)), Self(words.map(|word| word >> 56))],
            _ => [
                Self(from_fn(|z| if z > 0 { words[z - 1] } else { 0 })),
                Self(from_fn(|z| if z == 0 { words[7] } else { 0 })),
            ],
        }
    }

    /// The same, down the axis.
    #[inline]
    pub fn backward(self, axis: usize) -> [Self; 2] {
        let words = self.0;
        match axis {
            0 => [Self(words.map(|word| (word & !FIRST) >> 1)), Self(words.map(|word| (word & FIRST) << 7))],
            1 => [Self(words.map(|word| word >> 8)), Self(words.map(|word| word << 56))],
            _ => [
                Self(from_fn(|z| if z < 7 { words[z + 1] } else { 0 })),
                Self(from_fn(|z| if z == 7 { words[0] } else { 0 })),
            ],
        }
    }

    /// Its cells and those that differ from one by a step on up to `reach` axes, in the 27 bricks around it.
    pub fn spread(self, reach: usize) -> [Self; 27] {
        fn along(mask: Mask, axis: usize, reach: usize, brick: usize, around: &mut [Mask; 27]) {
            if mask.is_empty() {
                return;
            }
            if axis == 3 || reach == 0 {
                return around[brick] |= mask;
            }
            let ([ahead, above], [behind, below], stride) = (mask.forward(axis), mask.backward(axis), [1, 3, 9][axis]);
            if reach < 3 - axis {
                along(mask, axis + 1, reach, brick, around);
            }
            along(mask | ahead | behind, axis + 1, reach - 1, brick, around);
            along(above, axis + 1, reach - 1, brick + stride, around);
            along(below, axis + 1, reach - 1, brick - stride, around);
        }
        let mut around = [Self::EMPTY; 27];
        along(self, 0, reach, 13, &mut around);
        around
    }

    /// From a brick and the seven above it, the bit at each corner of the cube whose lowest corner each cell is. Bit n
    /// of a brick's or a corner's number is a step along axis n.
    pub fn corners(bricks: [Self; 8]) -> [Self; 8] {
        fn corner(bricks: &[Mask; 8], brick: usize, steps: usize) -> Mask {
            let (axis, rest) = (steps.trailing_zeros() as usize, steps & steps.wrapping_sub(1));
            match steps {
                0 => bricks[brick],
                _ => {
                    corner(bricks, brick, rest).backward(axis)[0]
                        | corner(bricks, brick | 1 << axis, rest).backward(axis)[1]
                }
            }
        }
        from_fn(|steps| corner(&bricks, 0, steps))
    }
}

macro_rules! wordwise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Mask {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|z| self.0[z].$method(other.0[z])))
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
        Self(self.0.map(|word| !word))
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
            assert_eq!(
                [1, 2, 3].map(|reach| mask.spread(reach).iter().map(Mask::count).sum::<usize>() - 1),
                [6, 18, 26]
            );
        }
    }
}
