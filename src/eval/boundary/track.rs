//! Norton's boundary tracking: a flood fill over the cells that lie on the boundary.
//!
//! It spreads in waves, from the boundary cells that are known to their neighbours, until no more are found. Each wave
//! is a set of bit masks, so its samples are classified in large batches on all cores.
//!
//! The grid is sparse: only bricks of 8³ cells that the boundary comes near exist. Each keeps its labels, so no sample
//! is classified twice.

use fearless_simd::{Level, dispatch};
use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::index::BrickIndex;
use super::mask::{Mask, number_of, place_of};
use super::{Grid, Label};
use crate::eval::formula::Samples;
use crate::geometry::TooMany;
use crate::ir::Side;

pub trait Body: Sync {
    fn classify(&self, samples: &Samples) -> Vec<Label>;

    /// Calls `visit` with each cell of the brick at `corner` whose label is known already.
    fn each_known(&self, _corner: IVec3, _visit: impl FnMut(IVec3, Label)) {}

    /// About how many bricks its boundary passes through.
    fn bricks(&self) -> usize {
        0
    }
}

/// Which cells are on the boundary. A cell has 6, 18 or 26 neighbours.
#[derive(Clone, Copy)]
pub struct Rules {
    /// A boundary cell is on this side, and has one of its `touch` neighbours on the other.
    pub side: Side,
    pub touch: u32,
    /// The neighbours that tracking spreads to.
    pub adjacency: u32,
    pub keeps_phases: bool,
}

/// The state of 8³ cells. Each mask fills one cache line.
#[derive(Default)]
#[repr(C, align(64))]
pub struct Brick {
    /// The cells that have been classified, and those of them that are inside.
    known: Mask,
    pub inside: Mask,
    /// The cells that have been looked at as boundary points, and those that are.
    tried: Mask,
    pub found: Mask,
    /// Its part of the set of cells that the next step will work on.
    gathered: Mask,
    /// Its lowest cell.
    pub corner: IVec3,
    /// Kept only if phases have colours.
    phases: Option<Box<[u8; 512]>>,
}

impl Brick {
    #[inline]
    fn record(&mut self, cell: usize, label: Label, keeps_phases: bool) {
        self.known.add(cell);
        self.inside.0[cell >> 6] |= u64::from(label > 0) << (cell & 63);
        if keeps_phases && label > 1 {
            self.phases.get_or_insert_with(|| Box::new([0; 512]))[cell] = label - 1;
        }
    }

    pub fn phase(&self, cell: usize) -> usize {
        self.phases.as_ref().map_or(0, |phases| phases[cell].into())
    }
}

/// Cells, as masks for some of the bricks.
type Cells = Vec<(u32, Mask)>;

pub struct Boundary {
    pub grid: Grid,
    pub bricks: Vec<Brick>,
    numbers: BrickIndex,
    pub points: usize,
}

/// Where brick number n of the 27 around one lies, in cells.
#[inline]
pub fn offset_of(neighbour: usize) -> IVec3 {
    8 * (IVec3::new(neighbour as i32 % 3, neighbour as i32 / 3 % 3, neighbour as i32 / 9) - 1)
}

/// The steps from a cell to its 26 neighbours and to itself.
pub fn steps_around() -> impl Iterator<Item = IVec3> {
    (0..27).map(|neighbour| offset_of(neighbour) / 8)
}

impl Boundary {
    /// The number of the brick that holds a cell.
    #[inline(always)]
    pub fn number(&self, cell: IVec3) -> Option<u32> {
        self.numbers.get(cell)
    }

    #[inline]
    pub fn brick(&self, cell: IVec3) -> Option<&Brick> {
        Some(&self.bricks[self.number(cell)? as usize])
    }

    pub fn is_inside(&self, cell: IVec3) -> bool {
        self.brick(cell).is_some_and(|brick| brick.inside.has(number_of(cell)))
    }

    pub fn has(&self, cell: IVec3) -> bool {
        self.brick(cell).is_some_and(|brick| brick.found.has(number_of(cell)))
    }

    /// The phase of a cell that is inside, or else of a neighbour that is.
    pub fn phase_near(&self, cell: IVec3) -> usize {
        let mut near = (0..27).map(|step| cell + offset_of((step + 13) % 27) / 8).filter(|&cell| self.is_inside(cell));
        near.next().and_then(|cell| Some(self.brick(cell)?.phase(number_of(cell)))).unwrap_or(0)
    }
}

/// The cells along a segment, each sharing a face with the last (a 3-D digital differential analyser). The segment is
/// first clipped to the grid and one cell beyond it.
pub fn cells_along(grid: Grid, ends: [DVec3; 2]) -> Vec<IVec3> {
    let [from, to] = ends.map(|end| (end - grid.low) / grid.cell);
    let (low, high, chord) = (DVec3::splat(-0.5), grid.size.as_dvec3() + 0.5, to - from);
    let (a, b) = ((low - from) / chord, (high - from) / chord);
    let (enter, leave) = (a.min(b).max_element().max(0.0), a.max(b).min_element().min(1.0));
    let [mut cell, last] = [enter, leave].map(|share| (from + chord * share).clamp(low, high).floor().as_ivec3());
    let mut cells = Vec::from_iter((enter <= leave).then_some(cell));
    while cell != last && enter <= leave {
        let next_wall = |axis: usize| (f64::from(cell[axis] + i32::from(chord[axis] > 0.0)) - from[axis]) / chord[axis];
        let axis = (0..3)
            .filter(|&axis| cell[axis] != last[axis])
            .min_by(|&a, &b| next_wall(a).total_cmp(&next_wall(b)))
            .unwrap_or(0);
        cell[axis] += (last[axis] - cell[axis]).signum();
        cells.push(cell);
    }
    cells
}

struct Tracker<'a, B> {
    boundary: Boundary,
    body: &'a B,
    keeps_phases: bool,
    /// The bricks that have a part in the set that is being gathered.
    touched: Vec<u32>,
    /// The bricks before this one have been given the labels that were known.
    initialized: usize,
}

/// Finds the boundary, or fails once it has more points than `allowed`.
pub fn track<B: Body>(
    grid: Grid,
    body: &B,
    rules: Rules,
    seeds: impl Iterator<Item = IVec3>,
    allowed: f64,
) -> Result<Boundary, TooMany> {
    let bricks = Vec::with_capacity(body.bricks().min(1 << 18));
    let boundary = Boundary { grid, bricks, numbers: BrickIndex::default(), points: 0 };
    let mut tracker = Tracker { boundary, body, keeps_phases: rules.keeps_phases, touched: Vec::new(), initialized: 0 };
    // Bricks count against the limit too, since a sparse boundary can touch many with few points.
    let fits = |tracker: &Tracker<B>| {
        tracker.boundary.points.max(tracker.boundary.bricks.len().saturating_sub(1 << 16) * 32) as f64 <= allowed
    };
    for cell in seeds {
        tracker.gather_cell(cell);
        fits(&tracker).then_some(()).ok_or(TooMany)?;
    }
    // 6, 18 and 26 neighbours are steps on up to 1, 2 and 3 axes.
    let axes = |neighbours: u32| neighbours as usize / 10 + 1;
    let (reach, touch) = (axes(rules.adjacency), axes(rules.touch));
    let side = |brick: &Brick| if rules.side == Side::Inside { brick.inside } else { !brick.inside };
    let untried = |brick: &Brick| !brick.tried;
    let unlike = |brick: &Brick| !brick.known | !side(brick);
    let unfound = |brick: &Brick| brick.tried & side(brick) & !brick.found;
    // A boundary cell is on the chosen side, and touches a cell that is not. So each wave takes the candidates on
    // that side, then their neighbours on the other, and then the candidates that touch those.
    while !tracker.touched.is_empty() {
        let candidates = tracker.classify_gathered(untried, |brick, cells| {
            brick.tried |= cells;
            cells & side(brick)
        });
        tracker.dilate(&candidates, touch, unlike);
        let opposite = tracker.classify_gathered(unlike, |brick, cells| cells & !side(brick));
        tracker.dilate(&opposite, touch, unfound);
        let found = tracker.classify_gathered(unfound, |brick, cells| {
            brick.found |= cells;
            cells
        });
        tracker.boundary.points += found.iter().map(|(_, cells)| cells.count()).sum::<usize>();
        fits(&tracker).then_some(()).ok_or(TooMany)?;
        tracker.dilate(&found, reach, untried);
    }
    Ok(tracker.boundary)
}

impl<B: Body> Tracker<'_, B> {
    fn brick(&mut self, corner: IVec3) -> u32 {
        let Boundary { bricks, numbers, .. } = &mut self.boundary;
        numbers.get_or_insert(corner, || {
            bricks.push(Brick { corner, ..Brick::default() });
            bricks.len() as u32 - 1
        })
    }

    /// Gives each new brick the labels that are known, and marks its cells beyond the grid as outside.
    fn initialize_new_bricks(&mut self) {
        let Boundary { grid, bricks, .. } = &mut self.boundary;
        let first = std::mem::replace(&mut self.initialized, bricks.len());
        bricks[first..].par_iter_mut().with_min_len(64).for_each(|brick| {
            let corner = brick.corner;
            if !grid.holds(corner) || !grid.holds(corner + 7) {
                (0..512).filter(|&cell| !grid.holds(corner + place_of(cell))).for_each(|cell| brick.known.add(cell));
            }
            self.body.each_known(corner, |cell, label| brick.record(number_of(cell), label, self.keeps_phases));
        });
    }

    #[inline]
    fn gathered(&mut self, number: u32) -> &mut Mask {
        let gathered = &mut self.boundary.bricks[number as usize].gathered;
        self.touched.extend(gathered.is_empty().then_some(number));
        gathered
    }

    fn gather_cell(&mut self, cell: IVec3) {
        // Cells come in runs, so the last brick is often the right one.
        let last = self.touched.last().copied().filter(|&last| self.boundary.bricks[last as usize].corner == cell & !7);
        let number = last.unwrap_or_else(|| self.brick(cell & !7));
        self.gathered(number).add(number_of(cell));
    }

    /// Takes the gathered cells that `keep` allows, classifies those that have no label yet, and returns what `finish`
    /// selects of them.
    fn classify_gathered(
        &mut self,
        keep: impl Fn(&Brick) -> Mask + Sync,
        finish: impl Fn(&mut Brick, Mask) -> Mask + Sync,
    ) -> Cells {
        self.initialize_new_bricks();
        let (mut touched, grid) = (std::mem::take(&mut self.touched), self.boundary.grid);
        touched.par_sort_unstable();
        // Sorted numbers split the array of bricks into disjoint slices, so threads can change them without locks.
        let (mut rest, mut first, mut stretches) = (&mut self.boundary.bricks[..], 0, Vec::new());
        for numbers in touched.chunks((touched.len() / 32).clamp(16, 128)) {
            let end = numbers[numbers.len() - 1] + 1;
            stretches.push((numbers, first, rest.split_off_mut(..(end - first) as usize).unwrap_or_default()));
            first = end;
        }
        let settled = |(numbers, first, bricks): (&[u32], u32, &mut [Brick])| {
            let (mut cells, mut samples): (Cells, _) =
                (Vec::with_capacity(numbers.len()), Samples::with_capacity(2048));
            for &number in numbers {
                let brick = &mut bricks[(number - first) as usize];
                let kept = std::mem::take(&mut brick.gathered) & keep(brick);
                let unknown = kept & !brick.known;
                if !unknown.is_empty() {
                    let sample = grid.brick_sampler(brick.corner);
                    unknown.each(|cell| samples.push(sample(cell)));
                }
                cells.push((number, kept));
            }
            let mut labels = if samples.len() == 0 { Vec::new() } else { self.body.classify(&samples) }.into_iter();
            cells.retain_mut(|(number, cells)| {
                let brick = &mut bricks[(*number - first) as usize];
                (*cells & !brick.known).each(|cell| brick.record(cell, labels.next().unwrap_or(0), self.keeps_phases));
                *cells = finish(brick, *cells);
                !cells.is_empty()
            });
            cells
        };
        stretches.into_par_iter().map(settled).collect::<Vec<_>>().concat()
    }

    /// Gathers the cells within `reach` of these, making bricks as needed. Those that `keep` forbids may be left out.
    fn dilate(&mut self, cells: &Cells, reach: usize, keep: impl Fn(&Brick) -> Mask + Sync) {
        for part in cells.chunks(1 << 12) {
            let (boundary, initialized) = (&self.boundary, self.initialized);
            // Each reached brick's number, or else its corner, with the cells that may be kept.
            let reached = |part: &[(u32, Mask)]| {
                let mut reached = Vec::with_capacity(4 * part.len());
                dispatch!(Level::new(), _simd => for &(number, mask) in part {
                    let corner = boundary.bricks[number as usize].corner;
                    mask.dilate(reach, #[inline(always)] |neighbour, mut mask| {
                        let corner = corner + offset_of(neighbour);
                        let number = if neighbour == 13 { Some(number) } else { boundary.number(corner) };
                        if let Some(brick) = boundary.bricks[..initialized].get(number.unwrap_or(u32::MAX) as usize) {
                            mask = mask & keep(brick);
                        }
                        if !mask.is_empty() {
                            reached.push((number.ok_or(corner), mask));
                        }
                    });
                });
                reached
            };
            for (brick, mask) in part.par_chunks(64).map(reached).collect::<Vec<_>>().into_iter().flatten() {
                let number = brick.unwrap_or_else(|corner| self.brick(corner));
                *self.gathered(number) |= mask;
            }
        }
    }
}
