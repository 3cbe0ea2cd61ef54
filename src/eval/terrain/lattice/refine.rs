//! One level of midpoint displacement on the lattice.
//!
//! Old nodes stay, each edge gets a displaced midpoint, and then each cell a displaced centre. `smooth` starts those
//! from the four-point interpolating scheme, with weights (−1, 9, 9, −1) / 16, instead of from the mean.
//!
//! The general path handles drift, pins, normals and a roughness that varies. Most terrains have none, and take a
//! faster one that works on whole rows.

use glam::{DVec3, I64Vec2};
use rayon::prelude::*;

use super::{Block, CellRange, Lattice};
use crate::eval::terrain::rule::{Neighbourhood, NewPoint};
use crate::ir::Method;
use crate::random::Key;

/// Below this many nodes, a block is not worth sharing among threads.
const NODES_PER_TASK: usize = 1 << 17;

impl Lattice {
    /// Splits `cells` in four. The parent holds them and their halo.
    pub(super) fn refine(&self, parent: &Block, cells: CellRange) -> Block {
        let is_plain = self.rule.method != Method::Smooth && !self.rule.roughness.varies();
        // Until synthesized heights are added, nodes are only interpolated, and every stencil gives the same.
        let is_calm = self.lacks_heights(parent.level);
        let block = match (is_plain || is_calm) && !self.is_uneven() {
            true => self.refine_evenly(parent, cells),
            false => self.refine_generally(parent, cells),
        };
        if is_calm && !self.lacks_heights(block.level) { self.raised(block) } else { block }
    }

    fn refine_generally(&self, parent: &Block, cells: CellRange) -> Block {
        let (level, fine) = (parent.level + 1, cells.finer());
        let (columns, amplitude, fixed) =
            (fine.size().x as usize + 1, self.amplitude(level), self.fixed_in(fine, level));
        let neighbourhoods = Neighbourhoods::measure(self, parent, cells.grown(1));
        let smooth = self.rule.method == Method::Smooth;
        let is_part = self.parts(level);
        let displace = |point: NewPoint, node: I64Vec2| {
            let factor = self.rule.roughness.factor_if(is_part(node) && amplitude > 0.0, point.mean);
            self.rule.displace(point, amplitude * factor)
        };
        let midpoint = |row: Key, from: I64Vec2, step: I64Vec2| {
            let (a, b) = (parent.at(from), parent.at(from + step));
            let bend = if smooth {
                ((a + b) - (parent.at(from - step) + parent.at(from + 2 * step))) / 16.0
            } else {
                DVec3::ZERO
            };
            let neighbourhood = neighbourhoods.as_ref().map_or(Neighbourhood::UNBOUNDED, |neighbourhoods| {
                neighbourhoods.at(from).with(neighbourhoods.at(from + step - 1))
            });
            let key = row.with(self.wrapped(level, 2 * from.x + step.x));
            displace(
                NewPoint { key, mean: (a + b) / 2.0, bend, length: self.rule.length(a, b), neighbourhood },
                2 * from + step,
            )
        };
        let pin = |row: &mut [DVec3], y: i64| {
            fixed
                .iter()
                .filter(|(node, _)| node.y == y)
                .for_each(|(node, to)| row[(node.x - fine.low.x) as usize] = *to);
        };
        let mut nodes = filled(columns * (fine.size().y as usize + 1));
        // Even rows hold old nodes and the midpoints between them. Odd rows need those, and so come second.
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
                let neighbourhood = if self.rule.needs_neighbourhood {
                    self.rule.neighbourhood_of_centre(corners, mids, mean)
                } else {
                    Neighbourhood::UNBOUNDED
                };
                let key = key.with(self.wrapped(level, 2 * x + 1));
                row[at] = displace(NewPoint { key, mean, bend, length, neighbourhood }, 2 * cell + 1);
            }
            pin(row, 2 * y + 1);
        });
        Block { level, cells: fine, nodes }
    }

    /// The same as [`Self::refine_generally`] where all cells are alike in plan and no stencil is wider than one, a
    /// row at a time.
    fn refine_evenly(&self, parent: &Block, cells: CellRange) -> Block {
        let (level, fine) = (parent.level + 1, cells.finer());
        let (columns, frame) = (fine.size().x as usize + 1, self.frame());
        let [along, across] = [frame.x_axis, frame.y_axis]
            .map(|side| self.amplitude(level) * side.length() * libm::exp2(-f64::from(parent.level)));
        let old_row = |y: i64| &parent.nodes[parent.index(cells.low.with_y(y))..][..columns / 2 + 1];
        let raised = |mean: DVec3, rise: f64| mean.with_z(mean.z + rise);
        let (mask, is_gaddis) = (self.wrapped(level, -1), self.rule.method == Method::Gaddis);
        // Each part of the rows makes the old row below its first again, and so waits for no other part.
        let fill = |first: i64, rows: &mut [DVec3]| {
            let mut deviates = vec![0.0; columns];
            let split = |y: i64, row: &mut [DVec3], deviates: &mut [f64]| {
                let (old, deviates) = (old_row(y), &mut deviates[..columns / 2]);
                self.rule.sampler.fill(self.row_key(level, 2 * y), fine.low.x + 1, 2, mask, deviates);
                for ((pair, ends), deviate) in row.chunks_exact_mut(2).zip(old.windows(2)).zip(deviates) {
                    (pair[0], pair[1]) = (ends[0], raised((ends[0] + ends[1]) / 2.0, along * *deviate));
                }
                row[columns - 1] = old[columns / 2];
            };
            let mut lowest = vec![DVec3::ZERO; columns];
            split(first, &mut lowest, &mut deviates);
            let mut below = &lowest[..];
            for (y, two) in (first..).zip(rows.chunks_exact_mut(2 * columns)) {
                let (middle, above) = two.split_at_mut(columns);
                split(y + 1, above, &mut deviates);
                self.rule.sampler.fill(self.row_key(level, 2 * y + 1), fine.low.x, 1, mask, &mut deviates);
                let mut west = raised((below[0] + above[0]) / 2.0, across * deviates[0]);
                middle[0] = west;
                let parts = middle[1..].chunks_exact_mut(2).zip(deviates[1..].chunks_exact(2));
                for ((pair, deviates), (south, north)) in
                    parts.zip(below.windows(3).step_by(2).zip(above.windows(3).step_by(2)))
                {
                    let east = raised((south[2] + north[2]) / 2.0, across * deviates[1]);
                    let sum = if is_gaddis {
                        (south[0] + north[2]) + (south[2] + north[0])
                    } else {
                        (south[1] + north[1]) + (east + west)
                    };
                    (pair[0], pair[1], west) = (raised(sum / 4.0, (along + across) / 2.0 * deviates[0]), east, east);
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
}

/// Each cell's normal and clearance, measured once for the edges on all of its sides.
struct Neighbourhoods {
    cells: CellRange,
    neighbourhoods: Vec<Neighbourhood>,
}

impl Neighbourhoods {
    fn measure(lattice: &Lattice, block: &Block, cells: CellRange) -> Option<Self> {
        if !lattice.rule.needs_neighbourhood {
            return None;
        }
        let mut neighbourhoods = vec![Neighbourhood::UNBOUNDED; cells.size().element_product() as usize];
        let inner = lattice.initiator(block.level);
        each_row(&mut neighbourhoods.chunks_mut(cells.size().x as usize).collect::<Vec<_>>(), cells.low.y, |y, row| {
            for (cell, neighbourhood) in (cells.low.x..).map(|x| I64Vec2::new(x, y)).zip(row) {
                if lattice.tiles_the_plane || inner.has_cell(cell) {
                    *neighbourhood = lattice.rule.neighbourhood(block.corners(cell));
                }
            }
        });
        Some(Self { cells, neighbourhoods })
    }

    fn at(&self, cell: I64Vec2) -> Neighbourhood {
        let place = cell - self.cells.low;
        self.neighbourhoods[(place.y * self.cells.size().x + place.x) as usize]
    }
}

/// Zeroed nodes. Page faults on fresh memory are slow enough to be worth sharing among threads.
fn filled(count: usize) -> Vec<DVec3> {
    if count < NODES_PER_TASK { vec![DVec3::ZERO; count] } else { rayon::iter::repeat_n(DVec3::ZERO, count).collect() }
}

/// Calls `fill` with each row and its number, counted from `first`.
pub(super) fn each_row<T: Send>(rows: &mut [&mut [T]], first: i64, fill: impl Fn(i64, &mut [T]) + Sync) {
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
