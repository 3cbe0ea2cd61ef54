//! Classifies samples as inside or outside a solid, a batch at a time.
//!
//! A sample is inside if the scene's condition holds there, or if its orbit stays bounded. With `cycle`, the orbit must
//! also end on a cycle of that length, and its phase is the point of the cycle that it arrives in step with.
//! With `attractor`, it must end on that very cycle.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::DVec3;

use super::attractor::{Attractor, phase_order};
use crate::diagnostic::Fault;
use crate::eval::boundary::{Grid, Label};
use crate::eval::formula::{LANES, Machine, Program, Samples};
use crate::eval::orbit::recurrence::Watch;
use crate::eval::orbit::{Ends, OrbitLimits, Orbits};
use crate::ir::{Body, Solid};

/// An orbit that comes back this near, as a share of the bailout or of 4, is at its cycle.
const ON_A_CYCLE: f64 = 2.5e-4;

enum Test {
    Condition(Program),
    Orbit {
        orbits: Box<Orbits>,
        limits: OrbitLimits,
        attractor: Option<Attractor>,
        cycle: Option<u32>,
        phase: Option<u32>,
    },
}

pub struct Classifier {
    test: Test,
    /// The samples that have been classified, which `frac info` reports.
    pub evaluations: AtomicU64,
}

impl Classifier {
    pub fn new(solid: &Solid, grid: Grid) -> Result<Self, Fault> {
        let test = match &solid.body {
            Body::Condition(condition) => Test::Condition(Program::new(condition)),
            Body::Orbit { orbit, attractor, cycle, phase } => {
                let limits = OrbitLimits {
                    iterations: orbit.iterations,
                    bailout: orbit.bailout,
                    cycle_tolerance: (1e-4 * grid.cell).min(1e-7),
                };
                let orbits = Box::new(Orbits::new(orbit, Watch::default()));
                // Where the bounds and the cycle are both small, other attractors may be as near as that.
                let size = (solid.bounds[1] - solid.bounds[0]).max_element();
                let near_at = |reach: f64| near(limits).min(ON_A_CYCLE * size.max(4.0 * reach));
                let attractor = attractor.map(|start| Attractor::new(start, orbit, &orbits, near_at)).transpose()?;
                attractor.iter().try_for_each(|attractor| attractor.require_fit(*cycle, *phase))?;
                // A fixed attractor gives the phases itself.
                let cycle = cycle.filter(|_| attractor.as_ref().and_then(Attractor::length).is_none());
                Test::Orbit { orbits, limits, attractor, cycle, phase: *phase }
            }
        };
        Ok(Self { test, evaluations: AtomicU64::new(0) })
    }

    pub fn classify(&self, samples: &Samples) -> Vec<Label> {
        self.evaluations.fetch_add(samples.len() as u64, Relaxed);
        let (orbits, limits, attractor, cycle, wanted) = match &self.test {
            Test::Orbit { orbits, limits, attractor, cycle, phase } => (orbits, *limits, attractor, *cycle, *phase),
            Test::Condition(program) => {
                let (mut machine, mut labels) = (Machine::new(program), Vec::with_capacity(samples.len() + LANES));
                for batch in &samples.batches {
                    machine.run_on(batch);
                    labels.extend(machine.output(0).iter().map(|&truth| Label::from(truth > 0.0)));
                }
                labels.truncate(samples.len());
                return labels;
            }
        };
        if cycle.is_none() && attractor.is_none() {
            return orbits.stays(samples, limits);
        }
        let ends = orbits.follow(samples.iter().collect(), limits);
        let mut labels: Vec<Label> = ends.each.iter().map(|end| end.stays_within(limits.bailout).into()).collect();
        let ends = staying(&ends, limits);
        let in_basin = attractor.as_ref().map(|attractor| attractor.phases(orbits, &ends, limits));
        let on_cycle = cycle.map(|cycle| phases(orbits, &ends, cycle, near(limits)).collect::<Vec<_>>());
        let phases = match (in_basin, on_cycle) {
            (Some(in_basin), Some(on_cycle)) => in_basin.into_iter().zip(on_cycle).map(|(a, b)| a.and(b)).collect(),
            (in_basin, on_cycle) => in_basin.or(on_cycle).unwrap_or_default(),
        };
        for (label, phase) in labels.iter_mut().filter(|label| **label > 0).zip(phases) {
            *label = phase
                .filter(|&phase| wanted.is_none_or(|wanted| wanted == phase))
                .map_or(0, |phase| (phase % 255) as Label + 1);
        }
        labels
    }

    /// Why the attractor's basin may have no volume, if that can be told.
    pub fn why_thin(&self) -> Option<&'static str> {
        let Test::Orbit { orbits, limits, attractor, .. } = &self.test else { return None };
        attractor.as_ref()?.why_thin(orbits, *limits)
    }

    /// The lengths of the cycles that these samples are drawn to, with more iterations than the scene may allow.
    pub fn cycles(&self, samples: &[DVec3]) -> Vec<u32> {
        let Test::Orbit { orbits, limits, .. } = &self.test else { return Vec::new() };
        let longer = OrbitLimits { iterations: limits.iterations.max(2000), ..*limits };
        let ends = staying(&orbits.follow(samples.into(), longer), *limits);
        let near = near(*limits) / 8.0;
        let periods = orbits.periods(&ends, 255, near).into_iter().filter(|&(_, miss)| miss <= 64.0 * near * near);
        let mut lengths: Vec<u32> = periods.map(|(period, _)| period).collect();
        lengths.sort_unstable();
        lengths.dedup();
        lengths
    }
}

fn near(limits: OrbitLimits) -> f64 {
    ON_A_CYCLE * limits.bailout.min(4.0)
}

fn staying(ends: &Ends, limits: OrbitLimits) -> Ends {
    ends.select(|orbit| ends.each[orbit].stays_within(limits.bailout)).1
}

/// For each orbit that is on a cycle of just this length, the point of the cycle that every `cycle`-th iterate tends
/// to. The points are numbered from the one nearest the origin. Each orbit is followed round its own cycle, so the
/// cycle may move with the sample.
fn phases(orbits: &Orbits, ends: &Ends, cycle: u32, near: f64) -> impl Iterator<Item = Option<u32>> + use<> {
    // For each orbit: the step of its first return, and its nearest point's distance and step.
    let mut seen = vec![(0, f64::INFINITY, 0); ends.each.len()];
    orbits.trace(ends, cycle, |orbit, step, z| {
        let (period, least, at) = &mut seen[orbit];
        if *period == 0 && z.distance_squared(ends.each[orbit].z) < near * near {
            *period = step;
        }
        if phase_order(z) < *least {
            (*least, *at) = (phase_order(z), ends.each[orbit].steps + step);
        }
    });
    seen.into_iter().map(move |(period, _, at)| (period == cycle).then(|| (cycle - at % cycle) % cycle))
}
