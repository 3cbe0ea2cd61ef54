//! Subdivision of one quadrilateral or a grid, as part of one endless lattice.
//!
//! A node is named by its level and two whole numbers, and is made from the few nodes around it one level up. So any
//! window, however deep or far away, is made from a short stack of small blocks, and agrees with every other.

use glam::{DAffine2, DVec2, DVec3, I64Vec2};
use rayon::prelude::*;

use super::rule::{NewPoint, Room, Rule};
use crate::eval::random::Key;
use crate::geometry::Bounds;
use crate::ir::{Initiator, Method, Pin, Terrain};

/// The cells from `low` up to but not including `high`; their nodes include `high`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tract {
    pub low: I64Vec2,
    pub high: I64Vec2,
}

impl Tract {
    pub fn size(self) -> I64Vec2 {
        self.high - self.low
    }

    pub fn grown(self, cells: i64) -> Self {
        Self { low: self.low - cells, high: self.high + cells }
    }

    fn finer(self) -> Self {
        Self { low: self.low * 2, high: self.high * 2 }
    }

    fn coarser(self) -> Self {
        Self { low: self.low >> 1, high: (self.high + 1) >> 1 }
    }

    fn has_cell(self, cell: I64Vec2) -> bool {
        cell.cmpge(self.low).all() && cell.cmplt(self.high).all()
    }

    fn cells(self) -> impl Iterator<Item = I64Vec2> {
        (self.low.y..self.high.y).flat_map(move |y| (self.low.x..self.high.x).map(move |x| I64Vec2::new(x, y)))
    }
}

/// The nodes of some cells, row by row.
pub struct Block {
    pub level: u32,
    pub cells: Tract,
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
    fn corners(&self, cell: I64Vec2) -> [DVec3; 4] {
        let (first, columns) = (self.index(cell), self.columns());
        [first, first + 1, first + 1 + columns, first + columns].map(|index| self.nodes[index])
    }

    pub fn cropped(mut self, cells: Tract) -> Self {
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

/// A node that is put at a given place.
struct Fixed {
    level: u32,
    node: I64Vec2,
    to: DVec3,
}

pub struct Lattice {
    pub rule: Rule,
    key: Key,
    /// The initiator.
    first: Block,
    fixed: Vec<Fixed>,
    wrap: bool,
    /// Whether the cells beyond the initiator tile the plane. If not, they serve only as a stencil's border.
    pub is_endless: bool,
    window: Option<[DVec2; 2]>,
}

/// Below this many nodes, a block is not worth sharing among threads.
const NODES_PER_TASK: usize = 1 << 17;

impl Lattice {
    /// The initiator must be a lattice.
    pub fn new(terrain: &Terrain, pins: &[Pin], rule: Rule, key: Key) -> Self {
        let (nodes, columns) = match (&terrain.initiator, terrain.initiator.single_face()) {
            (Initiator::Grid { points, columns }, _) => (points.clone(), i64::from(*columns)),
            (_, corners) => (corners.map_or(Vec::new(), |[a, b, c, d]| vec![a, b, d, c]), 2),
        };
        let cells = Tract { low: I64Vec2::ZERO, high: I64Vec2::new(columns, nodes.len() as i64 / columns) - 1 };
        let fixed = pins.iter().map(|&Pin { site, to }| {
            let cell = I64Vec2::new(i64::from(site.face) % cells.high.x, i64::from(site.face) / cells.high.x);
            Fixed { level: site.level, node: (cell << site.level) + I64Vec2::new(site.u as i64, site.v as i64), to }
        });
        let is_endless = nodes.len() > 4 || terrain.initiator.is_parallelogram();
        Self {
            rule,
            key,
            fixed: fixed.collect(),
            first: Block { level: 0, cells, nodes },
            wrap: terrain.wrap,
            is_endless,
            window: terrain.window,
        }
    }

    /// Takes the lattice's coordinates at level 0 to the plan, as the first cell's first two sides do.
    pub fn frame(&self) -> DAffine2 {
        let [origin, along, _, across] = self.first.corners(I64Vec2::ZERO).map(|corner| corner.truncate());
        DAffine2::from_cols(along - origin, across - origin, origin)
    }

    /// Whether rows that run left to right are stacked downward, seen from above.
    pub fn is_clockwise(&self) -> bool {
        self.frame().matrix2.determinant() < 0.0
    }

    /// Whether a node can be anywhere in plan but where an even grid has it.
    pub fn is_uneven(&self) -> bool {
        self.rule.needs_room || !self.fixed.is_empty() || !self.is_endless
    }

    /// The cells of the window, or of the whole initiator.
    pub fn shown(&self, level: u32) -> Tract {
        let Some([low, high]) = self.window else { return self.initiator(level) };
        let cells = libm::exp2(level.into());
        // A bound that is a whole number of cells but for rounding must not take in one more.
        let snap =
            |bound: DVec2| DVec2::select((bound - bound.round()).abs().cmplt(DVec2::splat(1e-6)), bound.round(), bound);
        let low = snap(low * cells).floor().as_i64vec2();
        Tract { low, high: snap(high * cells).ceil().as_i64vec2().max(low + 1) }
    }

    /// How many cells are shown, which may be more than an integer holds.
    pub fn count(&self, level: u32) -> f64 {
        self.shown(level).size().as_dvec2().element_product()
    }

    fn initiator(&self, level: u32) -> Tract {
        Tract { low: I64Vec2::ZERO, high: self.first.cells.high << level }
    }

    /// The cells on each side that refining needs.
    fn halo(&self) -> i64 {
        (self.rule.needs_room || self.rule.method == Method::Smooth).into()
    }

    pub fn block(&self, cells: Tract, level: u32) -> Block {
        if level == 0 {
            let nodes = Tract { high: cells.high + 1, ..cells }.cells().map(|node| self.root(node)).collect();
            return Block { level, cells, nodes };
        }
        self.refine(&self.block(cells.coarser().grown(self.halo()), level - 1), cells.coarser()).cropped(cells)
    }

    /// A node of level 0. Beyond the initiator, its nearest cell's slope goes on, and the node moves by chance as if it
    /// had been made one level further up.
    fn root(&self, node: I64Vec2) -> DVec3 {
        if node.cmpge(I64Vec2::ZERO).all() && node.cmple(self.first.cells.high).all() {
            return self.first.at(node);
        }
        let cell = node.clamp(I64Vec2::ZERO, self.first.cells.high - 1);
        let (corners @ [a, b, c, d], place) = (self.first.corners(cell), (node - cell).as_dvec2());
        // A twist would grow with the square of the distance, so it is held where stencils stop reaching.
        let twisting = place.clamp(DVec2::splat(-2.0), DVec2::splat(3.0));
        let mean = a + (b - a) * place.x + (d - a) * place.y + (a - b + c - d) * (twisting.x * twisting.y);
        if self.wrap || self.first.nodes.len() > 4 {
            return mean;
        }
        let (length, room) =
            (2.0 * self.rule.centre(corners, corners).1, Room { clearance: 0.0, ..self.rule.room(corners) });
        let key = self.row_key(0, node.y).with(node.x as u64);
        self.rule.displace(NewPoint { key, mean, bend: DVec3::ZERO, length, room }, self.rule.amplitude(0))
    }

    #[inline]
    fn wrapped(&self, level: u32, index: i64) -> u64 {
        (if self.wrap { index & ((1 << level) - 1) } else { index }) as u64
    }

    fn row_key(&self, level: u32, y: i64) -> Key {
        self.key.with(level.into()).with(self.wrapped(level, y))
    }

    /// Each copy of a fixed node of `level` that lies among the nodes of `cells`, which are of that level too.
    fn fixed_in(&self, cells: Tract, level: u32) -> Vec<(I64Vec2, DVec3)> {
        let copies = |fixed: &Fixed| {
            let (node, to, frame) = (fixed.node, fixed.to, self.frame().matrix2);
            let reach = Tract { low: (cells.low - node) >> level, high: ((cells.high - node) >> level) + 1 };
            let tiles = if self.wrap { reach } else { Tract { low: I64Vec2::ZERO, high: I64Vec2::ONE } };
            tiles.cells().map(move |tile| (node + (tile << level), to + (frame * tile.as_dvec2()).extend(0.0)))
        };
        let nodes = Tract { high: cells.high + 1, ..cells };
        self.fixed
            .iter()
            .filter(|fixed| fixed.level == level)
            .flat_map(copies)
            .filter(|(node, _)| nodes.has_cell(*node))
            .collect()
    }

    /// The same as [`Self::refine`] where all cells are alike in plan and no stencil is wider than one, a row at a time.
    fn refine_evenly(&self, parent: &Block, cells: Tract) -> Block {
        let (level, fine) = (parent.level + 1, cells.finer());
        let (columns, frame) = (fine.size().x as usize + 1, self.frame());
        let [along, across] = [frame.x_axis, frame.y_axis]
            .map(|side| self.rule.amplitude(level) * side.length() * libm::exp2(-f64::from(parent.level)));
        let old_row = |y: i64| &parent.nodes[parent.index(cells.low.with_y(y))..][..columns / 2 + 1];
        let raised = |mean: DVec3, rise: f64| mean.with_z(mean.z + rise);
        let (mask, is_gaddis) = (self.wrapped(level, -1), self.rule.method == Method::Gaddis);
        // Each part of the rows makes the old row below its first again, and so waits for no other part.
        let fill = |first: i64, rows: &mut [DVec3]| {
            let mut chances = vec![0.0; columns];
            let split = |y: i64, row: &mut [DVec3], chances: &mut [f64]| {
                let (old, chances) = (old_row(y), &mut chances[..columns / 2]);
                self.rule.chance.fill(self.row_key(level, 2 * y), fine.low.x + 1, 2, mask, chances);
                for ((pair, ends), chance) in row.chunks_exact_mut(2).zip(old.windows(2)).zip(chances) {
                    (pair[0], pair[1]) = (ends[0], raised((ends[0] + ends[1]) / 2.0, along * *chance));
                }
                row[columns - 1] = old[columns / 2];
            };
            let mut lowest = vec![DVec3::ZERO; columns];
            split(first, &mut lowest, &mut chances);
            let mut below = &lowest[..];
            for (y, two) in (first..).zip(rows.chunks_exact_mut(2 * columns)) {
                let (middle, above) = two.split_at_mut(columns);
                split(y + 1, above, &mut chances);
                self.rule.chance.fill(self.row_key(level, 2 * y + 1), fine.low.x, 1, mask, &mut chances);
                let mut west = raised((below[0] + above[0]) / 2.0, across * chances[0]);
                middle[0] = west;
                let parts = middle[1..].chunks_exact_mut(2).zip(chances[1..].chunks_exact(2));
                for ((pair, chances), (south, north)) in
                    parts.zip(below.windows(3).step_by(2).zip(above.windows(3).step_by(2)))
                {
                    let east = raised((south[2] + north[2]) / 2.0, across * chances[1]);
                    let sum = if is_gaddis {
                        (south[0] + north[2]) + (south[2] + north[0])
                    } else {
                        (south[1] + north[1]) + (east + west)
                    };
                    (pair[0], pair[1], west) = (raised(sum / 4.0, (along + across) / 2.0 * chances[0]), east, east);
                }
                below = above;
            }
            lowest
        };
        let (mut nodes, pairs) = (filled(columns * (fine.size().y as usize + 1)), NODES_PER_TASK / columns + 1);
        let (first, rest) = nodes.split_at_mut(columns);
        first.copy_from_slice(&fill(cells.low.y, &mut []));
        rest.par_chunks_mut(2 * pairs * columns)
            .enumerate()
            .for_each(|(part, rows)| drop(fill(cells.low.y + (part * pairs) as i64, rows)));
        Block { level, cells: fine, nodes }
    }

    /// Splits `cells` in four. The parent holds them and their halo.
    fn refine(&self, parent: &Block, cells: Tract) -> Block {
        if !self.is_uneven() && self.rule.method != Method::Smooth {
            return self.refine_evenly(parent, cells);
        }
        let (level, fine) = (parent.level + 1, cells.finer());
        let (columns, amplitude, fixed) =
            (fine.size().x as usize + 1, self.rule.amplitude(level), self.fixed_in(fine, level));
        let rooms = Rooms::measure(self, parent, cells.grown(1));
        let smooth = self.rule.method == Method::Smooth;
        let midpoint = |row: Key, from: I64Vec2, step: I64Vec2| {
            let (a, b) = (parent.at(from), parent.at(from + step));
            let bend = if smooth {
                ((a + b) - (parent.at(from - step) + parent.at(from + 2 * step))) / 16.0
            } else {
                DVec3::ZERO
            };
            let room = rooms.as_ref().map_or(Room::UNBOUNDED, |rooms| rooms.at(from).with(rooms.at(from + step - 1)));
            let key = row.with(self.wrapped(level, 2 * from.x + step.x));
            self.rule
                .displace(NewPoint { key, mean: (a + b) / 2.0, bend, length: self.rule.length(a, b), room }, amplitude)
        };
        let pin = |row: &mut [DVec3], y: i64| {
            fixed
                .iter()
                .filter(|(node, _)| node.y == y)
                .for_each(|(node, to)| row[(node.x - fine.low.x) as usize] = *to);
        };
        let mut nodes = filled(columns * (fine.size().y as usize + 1));
        let (mut old_rows, mut new_rows) = (Vec::new(), Vec::new());
        for (index, row) in nodes.chunks_mut(columns).enumerate() {
            (if index % 2 == 0 { &mut old_rows } else { &mut new_rows }).push(row);
        }
        each_row(&mut old_rows, cells.low.y, |y, row| {
            let key = self.row_key(level, 2 * y);
            for (x, pair) in (cells.low.x..).zip(row.chunks_mut(2)) {
                pair[0] = parent.at(I64Vec2::new(x, y));
                if let Some(between) = pair.get_mut(1) {
                    *between = midpoint(key, I64Vec2::new(x, y), I64Vec2::X);
                }
            }
            pin(row, 2 * y);
        });
        each_row(&mut new_rows, cells.low.y, |y, row| {
            let (key, index) = (self.row_key(level, 2 * y + 1), (y - cells.low.y) as usize);
            for (x, node) in (cells.low.x..).zip(row.iter_mut().step_by(2)) {
                *node = midpoint(key, I64Vec2::new(x, y), I64Vec2::Y);
            }
            pin(row, 2 * y + 1);
            for (x, at) in (cells.low.x..).zip((1..columns).step_by(2)) {
                let cell = I64Vec2::new(x, y);
                let (corners, mids) =
                    (parent.corners(cell), [old_rows[index][at], row[at + 1], old_rows[index + 1][at], row[at - 1]]);
                let (mean, length) = self.rule.centre(corners, mids);
                let bend = if smooth { bend_at_centre(parent, cell) } else { DVec3::ZERO };
                let room =
                    if self.rule.needs_room { self.rule.room_at_centre(corners, mids, mean) } else { Room::UNBOUNDED };
                let key = key.with(self.wrapped(level, 2 * x + 1));
                row[at] = self.rule.displace(NewPoint { key, mean, bend, length, room }, amplitude);
            }
            pin(row, 2 * y + 1);
        });
        Block { level, cells: fine, nodes }
    }

    /// Cells of `level` that include all those over `region`, with a border of one. They keep to the initiator unless
    /// `beyond` is set. Nothing if none is near.
    pub fn cover(&self, region: Bounds, level: u32, beyond: bool) -> Option<Block> {
        let mut candidates = self.initiator(0);
        if self.is_endless && self.frame().matrix2.determinant() != 0.0 {
            let back = self.frame().inverse();
            let reach = Bounds::of(region.corners().map(|corner| back.transform_point2(corner.truncate()).extend(0.0)));
            let [low, high] = [reach.low, reach.high]
                .map(|bound| bound.truncate().clamp(DVec2::splat(-1e5), DVec2::splat(1e5)).floor().as_i64vec2());
            let near = Tract { low, high: high + 1 }.grown(1);
            // A pin can carry a cell anywhere.
            candidates = match (beyond, self.fixed.is_empty()) {
                (true, _) => near,
                (false, true) => Tract { low: near.low.max(candidates.low), high: near.high.min(candidates.high) },
                (false, false) => candidates,
            };
        }
        if candidates.size().min_element() <= 0 {
            return None;
        }
        let mut block = self.block(candidates.grown(3), 0);
        for _ in 0..level {
            let hits = self.hits(&block, candidates, region)?;
            (block, candidates) = (self.refine(&block, hits.grown(2)), hits.finer());
        }
        let hits = self.hits(&block, candidates, region)?;
        Some(block.cropped(hits.grown(1)))
    }

    /// The candidates whose descendants may reach `region`.
    fn hits(&self, block: &Block, candidates: Tract, region: Bounds) -> Option<Tract> {
        let stray = if self.rule.needs_room { 0.5 } else { 1e-6 };
        let is_hit = |&cell: &I64Vec2| {
            let bounds = Bounds::of(block.corners(cell));
            bounds.meets_in_plan(region, stray * bounds.plan_size())
        };
        let pulled = self.fixed.iter().filter(|fixed| fixed.level > block.level).flat_map(|fixed| {
            let cell = fixed.node >> (fixed.level - block.level);
            let near =
                Tract { low: cell, high: cell + 1 }.grown(1).cells().filter(move |&cell| candidates.has_cell(cell));
            near.filter(|&cell| {
                let bounds = Bounds::of(block.corners(cell)).including(fixed.to);
                bounds.meets_in_plan(region, stray * bounds.plan_size())
            })
        });
        let cells = candidates.cells().filter(is_hit).chain(pulled).map(|cell| Tract { low: cell, high: cell + 1 });
        cells.reduce(|a, b| Tract { low: a.low.min(b.low), high: a.high.max(b.high) })
    }

    /// A pin, by its number, whose node `wrap` also gives to an earlier pin at another place.
    pub fn wrap_conflict(&self) -> Option<usize> {
        self.fixed.iter().position(|fixed| {
            let copies = self.fixed_in(Tract { low: fixed.node, high: fixed.node }, fixed.level);
            self.wrap && !copies[0].1.abs_diff_eq(fixed.to, 1e-9 * fixed.to.abs().max_element())
        })
    }
}

/// The room that each cell gives.
struct Rooms {
    cells: Tract,
    rooms: Vec<Room>,
}

impl Rooms {
    fn measure(lattice: &Lattice, block: &Block, cells: Tract) -> Option<Self> {
        if !lattice.rule.needs_room {
            return None;
        }
        let mut rooms = vec![Room::UNBOUNDED; cells.size().element_product() as usize];
        let inner = lattice.initiator(block.level);
        each_row(&mut rooms.chunks_mut(cells.size().x as usize).collect::<Vec<_>>(), cells.low.y, |y, row| {
            for (cell, room) in (cells.low.x..).map(|x| I64Vec2::new(x, y)).zip(row) {
                if lattice.is_endless || inner.has_cell(cell) {
                    *room = lattice.rule.room(block.corners(cell));
                }
            }
        });
        Some(Self { cells, rooms })
    }

    fn at(&self, cell: I64Vec2) -> Room {
        let place = cell - self.cells.low;
        self.rooms[(place.y * self.cells.size().x + place.x) as usize]
    }
}

/// Touching fresh memory is slow enough to be worth sharing out.
fn filled(count: usize) -> Vec<DVec3> {
    if count < NODES_PER_TASK { vec![DVec3::ZERO; count] } else { rayon::iter::repeat_n(DVec3::ZERO, count).collect() }
}

/// Calls `fill` with each row and its number, counted from `first`.
fn each_row<T: Send>(rows: &mut [&mut [T]], first: i64, fill: impl Fn(i64, &mut [T]) + Sync) {
    let fill = |(index, row): (usize, &mut &mut [T])| fill(first + index as i64, row);
    if rows.len() * rows[0].len() < NODES_PER_TASK {
        rows.iter_mut().enumerate().for_each(fill);
    } else {
        rows.par_iter_mut().enumerate().for_each(fill);
    }
}

/// How far the bicubic through the sixteen nodes around a cell lies, at its centre, from the mean of its edges' middles.
///
/// The centre thus still follows its four displaced neighbours, as Carpenter's does. Taken from the bicubic alone, it
/// would give the land a diagonal weave.
fn bend_at_centre(block: &Block, cell: I64Vec2) -> DVec3 {
    let middle = |[a, b, c, d]: [DVec3; 4]| (9.0 * (b + c) - (a + d)) / 16.0;
    let line = |start: I64Vec2, step: I64Vec2| {
        let at = |steps: i64| block.at(cell + start + step * steps);
        middle([at(-1), at(0), at(1), at(2)])
    };
    let row = |y: i64| line(I64Vec2::new(0, y), I64Vec2::X);
    let (south, north, west, east) = (row(0), row(1), line(I64Vec2::ZERO, I64Vec2::Y), line(I64Vec2::X, I64Vec2::Y));
    middle([row(-1), south, north, row(2)]) - (south + north + west + east) / 4.0
}
