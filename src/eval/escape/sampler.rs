//! Follows the orbits of places on a canvas, and measures how each one ends: its smooth count and its distance
//! estimate.

use fearless_simd::{Level, dispatch};
use glam::{DVec2, DVec3, DVec4};

use super::deep::DeepZoom;
use super::interior;
use super::logarithm::fast_log;
use super::view::View;
use crate::eval::formula::LANES;
use crate::eval::orbit::recurrence::{CONVERGED, Columns, Crossing, MET, Watch};
use crate::eval::orbit::{Ends, OrbitEnd, OrbitLimits, Orbits};
use crate::ir::orbit_input::{self, DISTANCE, Part};
use crate::ir::{Escape, Orbit};

/// The longest cycle that is told apart without perturbation.
const LONGEST_PERIOD: u32 = 256;
/// In pixels, the distance that stands for any greater one, so that a colour's arithmetic stays finite.
const FARTHEST: f64 = 1e30;

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Stays,
    /// It has passed the bailout, or met `until`.
    Escapes,
    Converges,
}

#[derive(Clone, Copy)]
pub struct Measures {
    pub ending: Ending,
    /// The count of steps, with a fraction that makes it continuous.
    pub smooth: f64,
    /// To the set, in the view's pixels. It is 0 for a point that stays, and where it is not wanted.
    pub distance: f64,
}

/// The orbits of some places.
pub struct Sampled {
    pub ends: Ends,
    pub measures: Vec<Measures>,
    /// The length of each one's cycle, where perturbation has found it.
    periods: Vec<Option<u32>>,
}

pub struct Sampler {
    pub picture: Escape,
    pub view: View,
    pub orbits: Orbits,
    /// The same with their derivatives, if those are followed in a second pass over the orbits that end.
    second_pass: Option<Orbits>,
    pub deep: Option<DeepZoom>,
    /// Whether much of the inside is known without following its orbits.
    knows_interior: bool,
    limits: OrbitLimits,
    growth: Option<Growth>,
}

/// How the orbits of a polynomial escape.
#[derive(Clone, Copy)]
struct Growth {
    /// The logarithm of the power to which the map raises a long iterate.
    log_degree: f64,
    /// A length at which that power dominates, and the steps from the bailout to there.
    far: f64,
    steps_to_far: f64,
}

impl Growth {
    /// The degree is measured, and not read from the formula: an iterate ten times as long comes out 10^degree times as
    /// long.
    fn of(orbit: &Orbit, sample: DVec3) -> Option<Self> {
        let [long, longer] = [1e7, 1e8].map(|length| {
            let input = |input: u32| match input.checked_sub(orbit_input::Z) {
                None => sample[input as usize],
                Some(axis) => [0.6, 0.8].get(axis as usize).map_or(0.0, |share| share * length),
            };
            orbit.map.run(input, &mut Vec::new()).take(orbit.parts()).map(|part| part * part).sum::<f64>()
        });
        let (degree, far) = (libm::log10(longer / long) / 2.0, 30.0 * orbit.bailout.max(2.0));
        let steps_to_far = libm::log(libm::log(far) / libm::log(orbit.bailout.max(1.1))) / libm::log(degree);
        ((1.2..30.0).contains(&degree) && far.is_finite()).then(|| Self {
            log_degree: libm::log(degree),
            far,
            steps_to_far,
        })
    }
}

impl Sampler {
    /// With `wants_filaments`, the distance is estimated for a polynomial even if no colour reads it.
    pub fn new(picture: &Escape, view: View, wants_filaments: bool) -> Self {
        let (mut picture, pixel) = (picture.clone(), libm::exp2(view.pixel_size()));
        let growth = Growth::of(&picture.orbit, view.sample(DVec2::new(0.41, 0.67)));
        let form = DeepZoom::needed_for(&picture.orbit, &view);
        // Near −2, an orbit can pass 2 by less than `f64` holds and linger there. It leaves all the same, so where no
        // formula shows the count, it is followed until it is clear.
        if form.is_some() && picture.color.is_none() && picture.orbit.bailout == 2.0 {
            picture.orbit.bailout = 4.0;
        }
        let orbit = &picture.orbit;
        let wants_distance = picture.color.as_ref().is_some_and(|color| color.reads(DISTANCE));
        let watch = Watch {
            until: picture.until.as_ref(),
            converge: picture.converge,
            trap: picture.trap.as_ref(),
            bailout: orbit.bailout.is_finite() && growth.is_none(),
            derivative: (wants_distance || wants_filaments && growth.is_some()).then_some(pixel),
        };
        // An orbit that is stopped early on its cycle would show where it was stopped.
        let shows_last =
            picture.inside_formula.iter().flat_map(|color| color.inputs()).any(|at| Part::of(at).is_some());
        let cycle_tolerance = if shows_last { 0.0 } else { (1e-3 * pixel).min(1e-9) };
        let limits = OrbitLimits { iterations: orbit.iterations, bailout: orbit.bailout, cycle_tolerance };
        let (orbits, deep) = (Orbits::new(orbit, watch), form.map(|form| DeepZoom::new(&picture, &view, watch, form)));
        let knows_interior = deep.is_none() && interior::is_plain_mandelbrot(&picture);
        let mut sampler =
            Self { picture: picture.clone(), view, orbits, second_pass: None, deep, knows_interior, limits, growth };
        // A derivative doubles the cost of a step, and is of no use for an orbit that stays.
        if watch.derivative.is_some() && sampler.deep.is_none() && sampler.mostly_stays() {
            let plain = Orbits::new(orbit, Watch { derivative: None, ..watch });
            sampler.second_pass = Some(std::mem::replace(&mut sampler.orbits, plain));
        }
        sampler
    }

    /// Whether most steps are those of orbits that stay, in a few samples.
    fn mostly_stays(&self) -> bool {
        let mut places = self.view.lattice(16);
        places.retain(|&place| !self.surely_stays(place));
        let Sampled { ends, measures, .. } = self.sample(&places);
        let signed = |(end, measures): (&OrbitEnd, Measures)| {
            i64::from(end.steps) * if measures.ending == Ending::Stays { 1 } else { -1 }
        };
        ends.each.iter().zip(measures).map(signed).sum::<i64>() > 0
    }

    #[inline]
    pub fn surely_stays(&self, place: DVec2) -> bool {
        self.knows_interior && interior::is_in_cardioid_or_disc(self.view.sample(place).truncate())
    }

    pub fn is_polynomial(&self) -> bool {
        self.growth.is_some()
    }

    /// What is added to a smooth count to make it an escape time, which is well above 0 for any sample.
    pub fn head_start(&self) -> f64 {
        2.0 + self.growth.map_or(1.0, |growth| growth.steps_to_far)
    }

    pub fn sample(&self, places: &[DVec2]) -> Sampled {
        let samples = places.iter().map(|&place| self.view.sample(place)).collect();
        let Some(deep) = &self.deep else { return self.sample_points(samples) };
        let mut ends = self.orbits.starting_from(samples, DVec4::ZERO);
        let periods = deep.follow(places.iter().map(|&place| self.view.offset(place)), &mut ends);
        Sampled { measures: self.measure(&self.orbits, &ends), ends, periods }
    }

    /// The same for points of the plane, without perturbation.
    pub fn sample_points(&self, samples: Vec<DVec3>) -> Sampled {
        let ends = self.orbits.follow(samples, self.limits);
        let Some(second_pass) = &self.second_pass else {
            return Sampled { measures: self.measure(&self.orbits, &ends), ends, periods: Vec::new() };
        };
        let (numbers, ended) = ends.select(|orbit| self.ending(&self.orbits, &ends, orbit) != Ending::Stays);
        let mut measures = vec![self.staying(); ends.each.len()];
        let again = self.measure(second_pass, &second_pass.follow(ended.samples, self.limits));
        numbers.into_iter().zip(again).for_each(|(orbit, measured)| measures[orbit] = measured);
        Sampled { measures, ends, periods: Vec::new() }
    }

    /// The number of each orbit that stays, and the length of its cycle.
    pub fn periods(&self, sampled: &Sampled) -> Vec<(usize, u32)> {
        let (numbers, held) = sampled.ends.select(|orbit| sampled.measures[orbit].ending == Ending::Stays);
        let near = (0.02 * libm::exp2(self.view.pixel_size())).max(1e-100);
        let found = numbers.into_iter().zip(self.orbits.periods(&held, LONGEST_PERIOD, near));
        found
            .map(|(orbit, (period, _))| (orbit, sampled.periods.get(orbit).copied().flatten().unwrap_or(period)))
            .collect()
    }

    #[inline]
    fn ending(&self, orbits: &Orbits, ends: &Ends, orbit: usize) -> Ending {
        let bailout = self.limits.bailout;
        match orbits.columns.ending.map(|column| ends.get(orbit, column)) {
            Some(CONVERGED) => Ending::Converges,
            Some(MET) => Ending::Escapes,
            _ if bailout.is_finite() && !ends.each[orbit].stays_within(bailout) => Ending::Escapes,
            _ => Ending::Stays,
        }
    }

    fn staying(&self) -> Measures {
        Measures { ending: Ending::Stays, smooth: self.limits.iterations.into(), distance: 0.0 }
    }

    fn measure(&self, orbits: &Orbits, ends: &Ends) -> Vec<Measures> {
        let columns = &orbits.columns;
        let measure = |orbit: usize| {
            let ending = self.ending(orbits, ends, orbit);
            let crossing = match ending {
                Ending::Stays => return self.staying(),
                Ending::Escapes if self.is_polynomial() => return Measures { ending, ..self.staying() },
                Ending::Escapes => columns.escape,
                Ending::Converges => columns.convergence,
            };
            let short = crossing.map_or(0.0, |crossing| overshoot(ends, orbit, crossing));
            Measures {
                ending,
                smooth: f64::from(ends.each[orbit].steps) - short,
                distance: distance(columns, ends, orbit),
            }
        };
        let mut measures: Vec<Measures> = (0..ends.each.len()).map(measure).collect();
        self.growth.into_iter().for_each(|growth| self.measure_far_out(orbits, ends, growth, &mut measures));
        measures
    }

    /// For a map of degree d, the normalised iteration count n − log(log|z| / log R) / log d is continuous where n
    /// jumps. That and the distance estimate hold only where the highest power dominates, so each orbit that has
    /// escaped is first continued to a larger radius.
    fn measure_far_out(&self, orbits: &Orbits, ends: &Ends, growth: Growth, measures: &mut [Measures]) {
        let numbers = Vec::from_iter((0..measures.len()).filter(|&orbit| measures[orbit].ending == Ending::Escapes));
        let Growth { log_degree, far, steps_to_far } = growth;
        let later =
            orbits.resume_some(ends, &numbers, OrbitLimits { iterations: 40, bailout: far, cycle_tolerance: 0.0 });
        let (columns, at_far) = (&orbits.columns, libm::log(far * far));
        let is_analytic = columns.derivatives == [2] && columns.ending.is_none();
        for batch in numbers.chunks(LANES) {
            // The squares of the iterate's length and of its derivative's, which the logarithms replace in vectors.
            let [mut lengths, mut slopes] = [[1.0; LANES]; 2];
            for ((length, slope), &orbit) in lengths.iter_mut().zip(&mut slopes).zip(batch) {
                *length = later.each[orbit].z.length_squared();
                if is_analytic {
                    *slope = DVec2::new(later.get(orbit, 2), later.get(orbit, 3)).length_squared();
                }
            }
            let [mut overshoots, mut distances] = [[0.0; LANES]; 2];
            dispatch!(Level::new(), _simd => for lane in 0..LANES {
                let excess = (fast_log(lengths[lane].min(f64::MAX)) / at_far).clamp(1.0, 1e3);
                overshoots[lane] = fast_log(excess) / log_degree;
                distances[lane] = estimated_distance(lengths[lane].sqrt(), slopes[lane].sqrt());
            });
            for (lane, &orbit) in batch.iter().enumerate() {
                let steps = f64::from(ends.each[orbit].steps + later.each[orbit].steps);
                measures[orbit].smooth = steps - overshoots[lane] - steps_to_far;
                measures[orbit].distance = if is_analytic { distances[lane] } else { distance(columns, &later, orbit) };
            }
        }
    }

    /// The value of one input of a colour. `pixel` is the width of a real pixel in the view's own.
    #[inline]
    pub fn input(&self, sampled: &Sampled, orbit: usize, input: u32, pixel: f64) -> f64 {
        let (columns, measures) = (&self.orbits.columns, sampled.measures[orbit]);
        match (input, Part::of(input)) {
            (_, Some(part)) if part.axis as usize >= columns.parts => 0.0,
            (_, Some(part)) => sampled.ends.get(orbit, part.item as usize * columns.parts + part.axis as usize),
            (orbit_input::N, _) if measures.ending == Ending::Stays => self.limits.iterations.into(),
            (orbit_input::N, _) => sampled.ends.each[orbit].steps.into(),
            (orbit_input::SMOOTH, _) => measures.smooth,
            (orbit_input::DISTANCE, _) => measures.distance / pixel,
            (orbit_input::NEAREST, _) => columns.nearest.map_or(0.0, |column| sampled.ends.get(orbit, column)),
            (axis, _) => sampled.ends.samples[orbit][axis as usize],
        }
    }
}

/// The distance estimate |w| · |ln |w|| / |w′|, where w is an iterate on its way out, or a step on its way to 0.
#[inline]
fn distance(columns: &Columns, ends: &Ends, orbit: usize) -> f64 {
    let Some(&along) = columns.derivatives.first() else { return 0.0 };
    let is_settling =
        |&at: &usize| columns.ending.is_some() && ends.each[orbit].z.distance(ends.number(orbit, at)) < 0.5;
    let previous = columns.previous.filter(is_settling);
    let quantity = |offset: usize| match previous {
        Some(previous) => ends.number(orbit, offset) - ends.number(orbit, offset + previous),
        None => ends.number(orbit, offset),
    };
    let (w, length) = (quantity(0), quantity(0).length());
    let slope = match columns.derivatives.get(1) {
        None => quantity(along).length(),
        Some(&across) => DVec2::new(w.dot(quantity(along)), w.dot(quantity(across))).length() / length,
    };
    // A step of 0 is at the limit itself.
    if length == 0.0 && previous.is_some() { FARTHEST } else { estimated_distance(length, slope) }
}

#[inline(always)]
fn estimated_distance(length: f64, slope: f64) -> f64 {
    let distance = length * fast_log(length).abs().max(0.5) / slope;
    // NaN comes of a derivative that has overflowed.
    if distance.is_nan() { 0.0 } else { distance.min(FARTHEST) }
}

/// The share of the last step that came after the crossing. Lengths that run to 0 or to infinity are squared or raised
/// further at each step, so they are interpolated by the logarithm of their logarithm.
fn overshoot(ends: &Ends, orbit: usize, Crossing { column, threshold }: Crossing) -> f64 {
    let mut values = [ends.get(orbit, column + 1), threshold, ends.get(orbit, column)];
    if values.iter().all(|&value| value >= 0.0) && threshold > 0.0 {
        let arsinh = |x: f64| fast_log(x.abs() + (x * x + 1.0).sqrt()).copysign(x);
        values = values.map(|value| arsinh(fast_log(value.clamp(1e-300, 1e300))));
    }
    let [before, threshold, after] = values;
    Some((after - threshold) / (after - before))
        .filter(|share| !share.is_nan())
        .map_or(0.0, |share| share.clamp(0.0, 1.0))
}
