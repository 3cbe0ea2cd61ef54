//! Classifies samples as inside or outside a solid, a batch at a time.
//!
//! A sample is inside if the scene's condition holds there, or if its orbit stays bounded. With `cycle`, the orbit must
//! also end on a cycle of that length, and its phase is the point of the cycle that it arrives in step with.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DVec3, DVec4, IVec3};

use crate::eval::formula::{LANES, Machine, Program};
use crate::eval::orbit::{OrbitEnd, OrbitLimits, Orbits};
use crate::ir::{Body, Solid};

/// An orbit that comes back this near, as a share of the bailout, is at its cycle.
const ON_A_CYCLE: f64 = 2.5e-4;

/// 0 for a sample that is outside, and otherwise one more than its phase.
pub type Label = u8;

/// A grid of cubic cells, counted from the lower corner of the bounds. Each is sampled at its centre.
#[derive(Clone, Copy)]
pub struct Grid {
    pub low: DVec3,
    pub cell: f64,
    pub size: IVec3,
}

impl Grid {
    pub fn new([low, high]: [DVec3; 2], cells: u32) -> Self {
        let cell = (high - low).max_element() / f64::from(cells);
        Self { low, cell, size: ((high - low) / cell + 0.5).as_ivec3().max(IVec3::ONE) }
    }

    #[inline]
    pub fn sample(&self, cell: IVec3) -> DVec3 {
        self.low + (cell.as_dvec3() + 0.5) * self.cell
    }

    #[inline]
    pub fn holds(&self, cell: IVec3) -> bool {
        cell.min_element() >= 0 && cell.cmplt(self.size).all()
    }
}

enum Test {
    Condition(Program),
    Orbit { orbits: Box<Orbits>, limits: OrbitLimits, cycle: Option<u32>, phase: Option<u32> },
}

pub struct Classifier {
    test: Test,
    /// The samples that have been classified, which `frac info` reports.
    pub evaluations: AtomicU64,
}

impl Classifier {
    pub fn new(solid: &Solid, grid: Grid) -> Self {
        let test = match &solid.body {
            Body::Condition(condition) => Test::Condition(Program::new(condition)),
            Body::Orbit { orbit, cycle, phase } => {
                let limits = OrbitLimits {
                    iterations: orbit.iterations,
                    bailout: orbit.bailout,
                    cycle_tolerance: (1e-4 * grid.cell).min(1e-7),
                };
                Test::Orbit { orbits: Box::new(Orbits::new(orbit)), limits, cycle: *cycle, phase: *phase }
            }
        };
        Self { test, evaluations: AtomicU64::new(0) }
    }

    pub fn classify(&self, samples: &[DVec3]) -> Vec<Label> {
        self.evaluations.fetch_add(samples.len() as u64, Relaxed);
        let (orbits, limits, cycle, wanted) = match &self.test {
            Test::Orbit { orbits, limits, cycle, phase } => (orbits, *limits, *cycle, *phase),
            Test::Condition(program) => {
                let (mut machine, mut labels) = (Machine::new(program), Vec::with_capacity(samples.len()));
                for batch in samples.chunks(LANES) {
                    machine.run_at(batch);
                    labels.extend(machine.output(0)[..batch.len()].iter().map(|&truth| Label::from(truth > 0.0)));
                }
                return labels;
            }
        };
        let Some(cycle) = cycle else { return orbits.stays(samples, limits) };
        let ends = orbits.follow(samples, limits);
        let mut labels: Vec<Label> = ends.iter().map(|end| end.stays_within(limits.bailout).into()).collect();
        let (held, ends) = staying(samples, &ends, limits);
        let phases = phases(orbits, &held, &ends, cycle, near(limits));
        for (label, phase) in labels.iter_mut().filter(|label| **label > 0).zip(phases) {
            *label = phase
                .filter(|&phase| wanted.is_none_or(|wanted| wanted == phase))
                .map_or(0, |phase| phase as Label + 1);
        }
        labels
    }

    /// The lengths of the cycles that these samples are drawn to, with more iterations than the scene may allow.
    pub fn cycles(&self, samples: &[DVec3]) -> Vec<u32> {
        let Test::Orbit { orbits, limits, .. } = &self.test else { return Vec::new() };
        let (held, ends) = staying(
            samples,
            &orbits.follow(samples, OrbitLimits { iterations: limits.iterations.max(2000), ..*limits }),
            *limits,
        );
        let near = near(*limits) / 8.0;
        let periods =
            orbits.periods(&held, &ends, 255, near).into_iter().filter(|&(_, miss)| miss <= 64.0 * near * near);
        let mut lengths: Vec<u32> = periods.map(|(period, _)| period).collect();
        lengths.sort_unstable();
        lengths.dedup();
        lengths
    }
}

fn near(limits: OrbitLimits) -> f64 {
    ON_A_CYCLE * limits.bailout.min(4.0)
}

fn staying(samples: &[DVec3], ends: &[OrbitEnd], limits: OrbitLimits) -> (Vec<DVec3>, Vec<OrbitEnd>) {
    samples
        .iter()
        .zip(ends)
        .filter(|(_, end)| end.stays_within(limits.bailout))
        .map(|(sample, end)| (*sample, *end))
        .unzip()
}

/// For each orbit that is on a cycle of just this length, the point of the cycle that every `cycle`-th iterate tends
/// to. The points are numbered from the one nearest the origin. Each orbit is followed round its own cycle, so the
/// cycle may move with the sample.
fn phases(
    orbits: &Orbits,
    samples: &[DVec3],
    ends: &[OrbitEnd],
    cycle: u32,
    near: f64,
) -> impl Iterator<Item = Option<u32>> + use<> {
    // Of points that are equally near the origin, the one farthest this way counts as the first.
    const LEAN: DVec4 = DVec4::new(1e-3, 6e-4, 3e-4, 1e-4);
    // For each orbit: the step of its first return, and its nearest point's distance and step.
    let mut seen = vec![(0, f64::INFINITY, 0); samples.len()];
    orbits.trace(samples, ends, cycle, |orbit, step, z| {
        let (period, least, at) = &mut seen[orbit];
        if *period == 0 && z.distance_squared(ends[orbit].z) < near * near {
            *period = step;
        }
        if z.distance_squared(LEAN) < *least {
            (*least, *at) = (z.distance_squared(LEAN), ends[orbit].steps + step);
        }
    });
    seen.into_iter().map(move |(period, _, at)| (period == cycle).then(|| (cycle - at % cycle) % cycle))
}
