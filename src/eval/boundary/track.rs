//! Norton's boundary tracking: a flood fill over the cells that lie on the boundary.
//!
//! It spreads in waves, from the boundary cells that are known to their neighbours, until no more are found. Each wave
//! is a set of bit masks, so its samples are classified in large batches on all cores.
//!
//! Each brick that a wave reaches reads the masks of its neighbours, and changes only itself, so no locks are needed. It
//! keeps its labels, so no sample is classified twice.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use fearless_simd::{Level, dispatch};
use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::bricks::{Boundary, Brick, offset_of};
use super::index::{ABSENT, BrickIndex};
use super::mask::{Mask, OWN, number_of, place_of};
use super::{Grid, Label};
use crate::eval::formula::{Samples, lanes};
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

/// Some of the cells in one brick, which has this number.
type Cells = (u32, Mask);

struct Tracker<'a, B> {
    boundary: Boundary,
    body: &'a B,
    keeps_phases: bool,
    /// The corners of the bricks that have numbers, but have not been made yet.
    new_corners: Vec<IVec3>,
    /// What the last step left, in the order of the bricks.
    front: Vec<Cells>,
    /// For each brick, the place of its cells in the front, if it has any.
    places: Vec<u32>,
    /// The bricks that the next step works on, and for each brick whether it is among them.
    reached: Vec<u32>,
    is_reached: Vec<AtomicBool>,
    /// On how many axes the next step spreads from the front.
    reach: usize,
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
    let mut tracker = Tracker {
        boundary: Boundary { grid, bricks, numbers: BrickIndex::default(), points: 0 },
        body,
        keeps_phases: rules.keeps_phases,
        new_corners: Vec::new(),
        front: Vec::new(),
        places: Vec::new(),
        reached: Vec::new(),
        is_reached: Vec::new(),
        reach: 0,
    };
    // Bricks count against the limit too, since a sparse boundary can touch many with few points.
    let fits = |tracker: &Tracker<B>| {
        let bricks = tracker.boundary.bricks.len() + tracker.new_corners.len();
        tracker.boundary.points.max(bricks.saturating_sub(1 << 16) * 32) as f64 <= allowed
    };
    // Seeds come in runs, so the last brick is often the right one.
    let mut last = (IVec3::ONE, 0);
    for cell in seeds {
        if last.0 != cell & !7 {
            last = (cell & !7, tracker.number(cell & !7));
            tracker.front.extend((last.1 as usize == tracker.front.len()).then_some((last.1, Mask::EMPTY)));
            fits(&tracker).then_some(()).ok_or(TooMany)?;
        }
        tracker.front[last.1 as usize].1.add(number_of(cell));
    }
    tracker.reached.extend(0..tracker.front.len() as u32);
    // 6, 18 and 26 neighbours are steps on up to 1, 2 and 3 axes.
    let axes = |neighbours: u32| neighbours as usize / 10 + 1;
    let (reach, touch) = (axes(rules.adjacency), axes(rules.touch));
    let side = |brick: &Brick| if rules.side == Side::Inside { brick.inside } else { !brick.inside };
    // A boundary cell is on the chosen side, and touches a cell that is not. So each wave takes the candidates on
    // that side, then their neighbours on the other, and then the candidates that touch those.
    while !tracker.reached.is_empty() {
        tracker.step(
            touch,
            |brick| !brick.tried,
            |brick, cells| {
                brick.tried |= cells;
                cells & side(brick)
            },
        );
        tracker.step(touch, |_| !Mask::EMPTY, |brick, cells| cells & !side(brick));
        tracker.step(
            reach,
            |brick| brick.tried & side(brick) & !brick.found,
            |brick, cells| {
                brick.found |= cells;
                cells
            },
        );
        tracker.boundary.points += tracker.front.iter().map(|(_, cells)| cells.count()).sum::<usize>();
        fits(&tracker).then_some(()).ok_or(TooMany)?;
    }
    Ok(tracker.boundary)
}

/// Which of the bricks around one are within a reach, in the order in which they are made. That decides the order of a
/// model's vertices.
fn bricks_within(reach: usize) -> Vec<usize> {
    let groups: &[&[usize]] = match reach {
        1 => &[&[0], &[1], &[2]],
        2 => &[&[0, 1], &[0, 2], &[1, 2]],
        _ => &[&[0, 1, 2]],
    };
    let by_x_first = (0..27).map(|turn| turn / 9 + turn / 3 % 3 * 3 + turn % 3 * 9);
    let lies_along =
        |brick: usize, axes: &[usize]| (0..3).all(|axis| axes.contains(&axis) || offset_of(brick)[axis] == 0);
    groups.iter().flat_map(|axes| by_x_first.clone().filter(move |&brick| lies_along(brick, axes))).collect()
}

/// What a step gives for a few bricks.
#[derive(Default)]
struct Advance {
    front: Vec<Cells>,
    /// The bricks that those cells spread to: the numbers of those that exist, and the corners of the others.
    reached: Vec<u32>,
    missing: Vec<IVec3>,
}

impl<B: Body> Tracker<'_, B> {
    /// The number of the brick at this corner, which is given one if it has none.
    fn number(&mut self, corner: IVec3) -> u32 {
        self.boundary.numbers.get_or_insert(corner, || {
            self.new_corners.push(corner);
            (self.boundary.bricks.len() + self.new_corners.len()) as u32 - 1
        })
    }

    /// Gives each new brick its neighbours and the labels that are known, and marks its cells beyond the grid as
    /// outside.
    fn make_new_bricks(&mut self) {
        let Boundary { grid, bricks, numbers, .. } = &mut self.boundary;
        let make = |corner: IVec3| {
            let around = std::array::from_fn(|other| numbers.get(corner + offset_of(other)).unwrap_or(ABSENT));
            let mut brick = Brick::new(corner, around);
            if !grid.holds(corner) || !grid.holds(corner + 7) {
                (0..512).filter(|&cell| !grid.holds(corner + place_of(cell))).for_each(|cell| brick.known.add(cell));
            }
            self.body.each_known(corner, |cell, label| {
                brick.known.add(number_of(cell));
                brick.record(number_of(cell), label, self.keeps_phases)
            });
            brick
        };
        let first = bricks.len();
        bricks.par_extend(self.new_corners.par_drain(..).with_min_len(64).map(make));
        let (older, newer) = bricks.split_at_mut(first);
        for brick in newer {
            for (other, &number) in brick.around.iter().enumerate() {
                if let Some(older) = older.get_mut(number as usize) {
                    older.around[26 - other] = brick.around[OWN];
                }
            }
        }
        self.places.resize(bricks.len(), ABSENT);
        self.is_reached.resize_with(bricks.len(), AtomicBool::default);
    }

    /// Spreads from the front to the cells that `keep` allows, and classifies those that have no label yet. What
    /// `finish` selects of them is the new front, from which the next step will spread by `next_reach`.
    fn step(
        &mut self,
        next_reach: usize,
        keep: impl Fn(&Brick) -> Mask + Sync,
        finish: impl Fn(&mut Brick, Mask) -> Mask + Sync,
    ) {
        self.make_new_bricks();
        // Two threads may both have added a brick.
        self.reached.par_sort_unstable();
        self.reached.dedup();
        self.reached.iter().for_each(|&number| *self.is_reached[number as usize].get_mut() = false);
        (0..).zip(&self.front).for_each(|(place, &(number, _))| self.places[number as usize] = place);
        // Sorted numbers split the array of bricks into disjoint slices, so threads can change them without locks.
        let mut bricks = std::mem::take(&mut self.boundary.bricks);
        let (mut rest, mut first, mut stretches) = (&mut bricks[..], 0, Vec::new());
        for numbers in self.reached.chunks((self.reached.len() / 32).clamp(16, 128)) {
            let end = numbers[numbers.len() - 1] + 1;
            let stretch = rest.split_off_mut(..(end - first) as usize).unwrap_or_default();
            stretches.push((numbers, std::mem::replace(&mut first, end), stretch));
        }
        let order = bricks_within(next_reach);
        let within = order.iter().fold(0, |bits, brick| bits | 1 << brick);
        let advance = |(numbers, first, mut rest): (&[u32], u32, &mut [Brick])| {
            let (mut kept, mut advance, mut next) = (Vec::with_capacity(numbers.len()), Advance::default(), first);
            dispatch!(Level::new(), _simd => for &number in numbers {
                let passed = rest.split_off_mut(..=(number - std::mem::replace(&mut next, number + 1)) as usize);
                let Some([.., brick]) = passed else { continue };
                let cells = Mask::dilated(self.reach, #[inline(always)] |other| self.front_in(brick.around[other]));
                let cells = cells & keep(brick);
                kept.extend((!cells.is_empty()).then_some((brick, cells)));
            });
            self.classify(&mut kept);
            advance.front.reserve(kept.len());
            dispatch!(Level::new(), _simd => for (brick, cells) in kept {
                let cells = finish(brick, cells);
                if !cells.is_empty() {
                    advance.front.push((brick.around[OWN], cells));
                    self.reach_from(brick, cells.touched_bricks() & within, &order, &mut advance);
                }
            });
            advance
        };
        let advances: Vec<Advance> = stretches.into_par_iter().map(advance).collect();
        self.front.drain(..).for_each(|(number, _)| self.places[number as usize] = ABSENT);
        (self.boundary.bricks, self.reach) = (bricks, next_reach);
        self.reached.clear();
        for Advance { front, reached, missing } in advances {
            self.front.extend(front);
            self.reached.extend(reached);
            for corner in missing {
                let number = self.number(corner);
                self.reached.push(number);
            }
        }
    }

    /// The front's cells in the brick with this number, which may be absent.
    #[inline(always)]
    fn front_in(&self, number: u32) -> Mask {
        let place = *self.places.get(number as usize).unwrap_or(&ABSENT);
        self.front.get(place as usize).unwrap_or(&(0, Mask::EMPTY)).1
    }

    /// Notes the bricks around this one that have a bit in `touched`.
    #[inline(always)]
    fn reach_from(&self, brick: &Brick, touched: u32, order: &[usize], advance: &mut Advance) {
        let mut absent = 0;
        for other in lanes(touched.into()) {
            match self.is_reached.get(brick.around[other] as usize) {
                Some(is_reached) if is_reached.load(Relaxed) => {}
                Some(is_reached) => {
                    is_reached.store(true, Relaxed);
                    advance.reached.push(brick.around[other]);
                }
                None => absent |= 1 << other,
            }
        }
        if absent != 0 {
            let missing = order.iter().filter(|&other| absent >> other & 1 == 1);
            advance.missing.extend(missing.map(|&other| brick.corner + offset_of(other)));
        }
    }

    /// Labels those of these bricks' cells that have no label yet.
    fn classify(&self, bricks: &mut [(&mut Brick, Mask)]) {
        // Each is listed with the place of its brick, so that the loops over them need no branches.
        let (mut cells, mut owners) = (Vec::with_capacity(2048), Vec::with_capacity(2048));
        for (owner, (brick, wanted)) in bricks.iter_mut().enumerate() {
            (*wanted & !brick.known).each(
                #[inline(always)]
                |cell| cells.push(brick.corner + place_of(cell)),
            );
            owners.resize(cells.len(), owner as u16);
            brick.known |= *wanted;
        }
        if cells.is_empty() {
            return;
        }
        let labels = self.body.classify(&Samples::of(&cells, |&cell| self.boundary.grid.sample(cell)));
        for ((cell, owner), label) in cells.into_iter().zip(owners).zip(labels) {
            bricks[usize::from(owner)].0.record(number_of(cell), label, self.keeps_phases);
        }
    }
}
