//! A rectangle of the lattice's cells, and the nodes at their corners.
//!
//! Coordinates are those of the whole lattice at one level, so they may be negative or very large.

use glam::{DVec3, I64Vec2};

/// The cells from `low` up to but not including `high`; their nodes include `high`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CellRange {
    pub low: I64Vec2,
    pub high: I64Vec2,
}

impl CellRange {
    pub fn size(self) -> I64Vec2 {
        self.high - self.low
    }

    pub fn grown(self, cells: i64) -> Self {
        Self { low: self.low - cells, high: self.high + cells }
    }

    pub fn moved(self, by: I64Vec2) -> Self {
        Self { low: self.low + by, high: self.high + by }
    }

    /// The same region at the next level.
    pub fn finer(self) -> Self {
        Self { low: self.low * 2, high: self.high * 2 }
    }

    /// The cells of the level before that cover it.
    pub fn coarser(self) -> Self {
        Self { low: self.low >> 1, high: (self.high + 1) >> 1 }
    }

    pub fn has_cell(self, cell: I64Vec2) -> bool {
        cell.cmpge(self.low).all() && cell.cmplt(self.high).all()
    }

    pub fn has_node(self, node: I64Vec2) -> bool {
        node.cmpge(self.low).all() && node.cmple(self.high).all()
    }

    pub fn nodes(self) -> impl Iterator<Item = I64Vec2> {
        Self { high: self.high + 1, ..self }.cells()
    }

    pub fn cells(self) -> impl Iterator<Item = I64Vec2> {
        (self.low.y..self.high.y).flat_map(move |y| (self.low.x..self.high.x).map(move |x| I64Vec2::new(x, y)))
    }
}

/// The nodes of some cells, row by row.
pub struct Block {
    pub level: u32,
    pub cells: CellRange,
    pub nodes: Vec<DVec3>,
}

impl Block {
    pub fn columns(&self) -> usize {
        self.cells.size().x as usize + 1
    }

    #[inline]
    pub fn index(&self, node: I64Vec2) -> usize {
        (node.y - self.cells.low.y) as usize * self.columns() + (node.x - self.cells.low.x) as usize
    }

    #[inline]
    pub fn at(&self, node: I64Vec2) -> DVec3 {
        self.nodes[self.index(node)]
    }

    #[inline]
    pub fn corners(&self, cell: I64Vec2) -> [DVec3; 4] {
        let (first, columns) = (self.index(cell), self.columns());
        [first, first + 1, first + 1 + columns, first + columns].map(|index| self.nodes[index])
    }

    /// A copy of the nodes of `cells`, which it must hold.
    pub fn part(&self, cells: CellRange) -> Self {
        let row = |y: i64| &self.nodes[self.index(cells.low.with_y(y))..=self.index(cells.high.with_y(y))];
        Self { level: self.level, cells, nodes: (cells.low.y..=cells.high.y).map(row).collect::<Vec<_>>().concat() }
    }

    /// Keeps only `cells`, which it must hold, without allocating.
    pub fn cropped(mut self, cells: CellRange) -> Self {
        if cells != self.cells {
            let columns = cells.size().x as usize + 1;
            for (row, y) in (cells.low.y..=cells.high.y).enumerate() {
                let start = self.index(cells.low.with_y(y));
                self.nodes.copy_within(start..start + columns, row * columns);
            }
            self.nodes.truncate(columns * (cells.size().y as usize + 1));
        }
        Self { cells, ..self }
    }
}
