//! Shear displacement: a sum of random faults, each of which lifts one side of a point or a line and lowers the other.
//!
//! The faults that part two places are in proportion to their distance, so the sum tends to Brownian motion. It is not
//! added up fault by fault. The faults that a row crosses are noted where they cross it, and a running sum gives the
//! row, so the work is the faults times the rows, plus the samples.

use glam::{DVec2, I64Vec2};

use crate::random::{Key, Sampler};

/// The faults of a curve.
pub struct Steps {
    /// In order.
    places: Vec<f64>,
    /// The height before each place, and after the last.
    levels: Vec<f64>,
}

impl Steps {
    pub fn new(cuts: u32, sampler: &Sampler, key: Key) -> Self {
        // Every fault moves the middle by half of its throw, measured from the mean of the ends.
        let fault = |key: Key| (key.with(0).uniform(), sampler.at(key.with(1)) * 2.0 / f64::from(cuts).sqrt());
        let mut faults: Vec<(f64, f64)> = (0..cuts).map(|index| fault(key.with(index.into()))).collect();
        faults.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut levels = vec![-faults.iter().map(|(_, throw)| throw).sum::<f64>() / 2.0];
        faults.iter().for_each(|(_, throw)| levels.push(levels[levels.len() - 1] + throw));
        Self { places: faults.into_iter().map(|(place, _)| place).collect(), levels }
    }

    fn passed(&self, place: f64) -> usize {
        self.places.partition_point(|&fault| fault <= place)
    }

    #[inline]
    pub fn at(&self, place: f64) -> f64 {
        self.levels[self.passed(place)]
    }

    /// The share of all the faults that lie between two places.
    pub fn share_between(&self, a: f64, b: f64) -> f64 {
        self.passed(a).abs_diff(self.passed(b)) as f64 / self.places.len() as f64
    }
}

/// A line u = `offset` + `slant`·v in a quadrilateral's own coordinates.
#[derive(Clone, Copy)]
struct FaultLine {
    offset: f64,
    slant: f64,
    /// How far the side with the greater u is lifted, and the other lowered, in [`UNIT`]s.
    lift: i64,
}

/// Heights are summed as integers, so that a node has the same one in whichever block it is made.
const UNIT: f64 = 1.0 / (1u64 << 40) as f64;

/// The faults of a surface.
pub struct FaultLines(Vec<FaultLine>);

impl FaultLines {
    /// Over a parallelogram with these sides. Lines are uniform in angle and in distance from its centre, which favours
    /// no place or direction, and one that misses is drawn again.
    pub fn new([along, across]: [DVec2; 2], cuts: u32, sampler: &Sampler, key: Key) -> Self {
        let attempt = |key: Key| {
            let normal = crate::ir::direction(360.0 * key.with(0).uniform());
            let (by_u, by_v) = (normal.dot(along), normal.dot(across));
            let distance = (key.with(1).uniform() - 0.5) * (along.length() + across.length());
            // A fault crosses a given side half of the time, and then moves its middle by the lift.
            let lift = (sampler.at(key.with(2)) * (2.0 / f64::from(cuts)).sqrt() / UNIT) as i64;
            let line = FaultLine { offset: (distance + (by_u + by_v) / 2.0) / by_u, slant: -by_v / by_u, lift };
            (2.0 * distance.abs() < by_u.abs() + by_v.abs() && line.slant.is_finite()).then_some(line)
        };
        // About two attempts in three succeed, on any shape that has an area.
        let line = |index: u32| (0..64).find_map(|number| attempt(key.with(index.into()).with(number)));
        Self((0..cuts).filter_map(line).collect())
    }

    /// A function that gives any row of the nodes of `level` between these corners.
    pub fn rows(&self, [low, high]: [I64Vec2; 2], level: u32) -> impl Fn(i64) -> Vec<f64> + Sync + use<> {
        let cells = libm::exp2(level.into());
        // The first node of a row that is on the lifted side, counted from `low`.
        let crossing = move |line: &FaultLine, y: i64| {
            let x = ((line.offset + line.slant * (y as f64 / cells)) * cells).ceil() as i64;
            (x.clamp(low.x, high.x + 1) - low.x) as usize
        };
        let (columns, mut start, mut crossed) = ((high.x - low.x + 1) as usize, 0, Vec::new());
        for line in &self.0 {
            match [low.y, high.y].map(|y| crossing(line, y)) {
                [0, 0] => start += line.lift,
                ends => {
                    start -= line.lift;
                    crossed.extend((ends != [columns; 2]).then_some(*line));
                }
            }
        }
        move |y| {
            let mut changes = vec![0; columns + 1];
            crossed.iter().for_each(|line| changes[crossing(line, y)] += 2 * line.lift);
            let running = changes[..columns].iter().scan(start, |height, change| {
                *height += change;
                Some(*height as f64 * UNIT)
            });
            running.collect()
        }
    }
}
