//! Finds a brick's number from any of its cells.
//!
//! Bricks are grouped in pages of 4³, and only the pages are hashed. So the table stays in the processor's cache, and
//! neighbours are mostly found in the same page.

use glam::IVec3;
use rustc_hash::FxHashMap;

/// In place of the number of a brick that does not exist.
pub const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub struct BrickIndex {
    /// Where each page starts among the numbers.
    pages: FxHashMap<(u64, i32), u32>,
    numbers: Vec<u32>,
}

/// The key of a cell's page, and the place of its brick in that.
#[inline(always)]
fn place_of(cell: IVec3) -> ((u64, i32), usize) {
    let (page, brick): (IVec3, IVec3) = (cell >> 5, (cell >> 3) & 3);
    (
        (u64::from(page.x as u32) << 32 | u64::from(page.y as u32), page.z),
        (brick.x | brick.y << 2 | brick.z << 4) as usize,
    )
}

impl BrickIndex {
    #[inline(always)]
    pub fn get(&self, cell: IVec3) -> Option<u32> {
        let (page, brick) = place_of(cell);
        Some(self.numbers[*self.pages.get(&page)? as usize + brick]).filter(|&number| number != ABSENT)
    }

    /// The number of the brick that holds a cell, which `new` gives if it has none yet.
    #[inline]
    pub fn get_or_insert(&mut self, cell: IVec3, new: impl FnOnce() -> u32) -> u32 {
        let (Self { pages, numbers }, (page, brick)) = (self, place_of(cell));
        let first = *pages.entry(page).or_insert_with(|| {
            numbers.extend([ABSENT; 64]);
            numbers.len() as u32 - 64
        });
        let number = &mut numbers[first as usize + brick];
        if *number == ABSENT {
            *number = new();
        }
        *number
    }
}
