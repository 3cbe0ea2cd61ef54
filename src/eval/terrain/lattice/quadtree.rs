//! The lattice as a quadtree of tiles, for refining it by different amounts in different places.
//!
//! A tile keeps a halo of nodes, which is all that its children and their own halos need. So a split costs one
//! refinement, however deep it lies, and gives the same nodes as any other way of making them.

use glam::I64Vec2;

use super::extrapolation::{OUTER_LEVELS, as_roots};
use super::{Block, CellRange, Lattice};

/// A whole tile has 2 to this power of cells each way.
const TILE_LEVELS: u32 = 4;

pub struct Tile {
    /// Below 0 for the levels that are coarser than the initiator.
    pub level: i32,
    cells: CellRange,
    with_halo: Block,
}

impl Tile {
    pub fn size(&self) -> I64Vec2 {
        self.cells.size()
    }
}

impl Lattice {
    /// The tiles of the initiator.
    pub fn first_tiles(&self) -> Vec<Tile> {
        let cells = self.initiator(0);
        self.tiles(&self.subdivided(cells.grown(2 * self.halo()), 0), cells, 0)
    }

    /// The tile that holds all of an endless lattice.
    pub fn outermost_tiles(&self) -> Vec<Tile> {
        let Some(outer) = &self.outer else { return self.first_tiles() };
        let cells = outer.initiator(TILE_LEVELS);
        self.tiles(
            &outer.block(cells.grown(2 * self.halo()), TILE_LEVELS),
            cells,
            TILE_LEVELS as i32 - OUTER_LEVELS as i32,
        )
    }

    pub fn split(&self, tile: &Tile) -> Vec<Tile> {
        let lattice = self.outer.as_deref().filter(|_| tile.level < 0).unwrap_or(self);
        let finer = lattice.refine(&tile.with_halo, tile.cells.grown(self.halo()));
        let finer = if tile.level == -1 { as_roots(finer) } else { finer };
        self.tiles(&finer, finer.cells.grown(-2 * self.halo()), tile.level + 1)
    }

    /// The nodes of a tile's own cells.
    pub fn block_of(&self, tile: &Tile) -> Block {
        self.completed(tile.with_halo.part(tile.cells))
    }

    /// Cuts some cells into tiles. `block` holds them and their halo.
    fn tiles(&self, block: &Block, whole: CellRange, level: i32) -> Vec<Tile> {
        let count = CellRange { low: I64Vec2::ZERO, high: ((whole.size() - 1) >> TILE_LEVELS) + 1 };
        let tile = |index: I64Vec2| {
            let low = whole.low + (index << TILE_LEVELS);
            let cells = CellRange { low, high: (low + (1 << TILE_LEVELS)).min(whole.high) };
            Tile { level, cells, with_halo: block.part(cells.grown(2 * self.halo())) }
        };
        count.cells().map(tile).collect()
    }
}
