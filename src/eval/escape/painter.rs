//! Colours the orbits of an escape-time picture.
//!
//! Unless the scene gives a formula, a point that escapes is coloured by its smooth count, on a logarithmic scale that
//! is fitted to a survey of the picture. One that converges takes the colour of its limit, and one that stays takes one
//! colour, or one for the period of its cycle.

use glam::{DVec2, Vec4};
use rayon::prelude::*;

use super::limits::{Limit, Limits};
use super::logarithm::fast_log;
use super::sampler::{Ending, Measures, Sampled, Sampler};
use super::view::View;
use crate::eval::formula::{LANES, Machine, Program};
use crate::geometry::{Painter, Rgba, Sample};
use crate::ir::{Escape, opaque_color};

/// The samples each way in the survey.
const SURVEY_SIDE: usize = 96;
/// The estimated distance, in samples, within which a filament shows, and how much further along the colours it lies.
const FILAMENT_WIDTH: f64 = 1.3;
const FILAMENT_LEAD: f32 = 0.2;
/// In pixels, the distance within which the count becomes more and more random.
const NOISY: f64 = 0.5;
/// For cycles of length 1, 2, 3 and so on; longer ones start again from the second.
const PERIOD_COLORS: [[u8; 3]; 12] = [
    [38, 42, 66],
    [196, 78, 62],
    [232, 172, 66],
    [58, 148, 134],
    [132, 92, 172],
    [148, 186, 84],
    [226, 122, 150],
    [72, 124, 200],
    [190, 130, 84],
    [110, 204, 208],
    [170, 56, 110],
    [226, 218, 160],
];

pub struct EscapePainter {
    pub sampler: Sampler,
    /// The logarithms of the escape times that take the first colour and the last.
    pub range: Option<[f32; 2]>,
    scale: TimeScale,
    limits: Limits,
    /// The formulas for the points whose orbits end, and for those that stay.
    formulas: [Option<Program>; 2],
    /// In pixels, the width to which filaments are widened, if they are.
    filament: Option<f64>,
}

/// Takes a smooth count to its place among the colours, from 0 to 1.
struct TimeScale {
    shift: f64,
    first: f64,
    factor: f64,
}

impl TimeScale {
    /// Deep in a zoom, all orbits share their first thousands of steps. Those are taken off, or the scale would be
    /// linear.
    fn new(range: [f32; 2], head_start: f64) -> Self {
        let [first, last] = range.map(|time| libm::exp(time.into()));
        let depth = ((first - 50.0) / 100.0).clamp(0.0, 1.0);
        let shared = depth * (first - (0.06 * (last - first)).max(8.0)).max(0.0);
        let [first, last] = [first, last].map(|count| libm::log(count - shared));
        Self { shift: head_start - shared, first, factor: 1.0 / (last - first) }
    }

    #[inline]
    fn place(&self, smooth: f64) -> f32 {
        (((fast_log((smooth + self.shift).max(2.0)) - self.first) * self.factor) as f32).clamp(0.0, 1.0)
    }
}

impl EscapePainter {
    /// The painter, and the survey that it is fitted to. `samples` are those each way in a pixel, if that is smoothed.
    pub fn fitted(picture: &Escape, view: View, samples: Option<u32>) -> (Self, Vec<Sampled>) {
        let samples = samples.filter(|_| picture.color.is_none() && picture.converge.is_none());
        let (places, sampler) = (view.lattice(SURVEY_SIDE), Sampler::new(picture, view, samples.is_some()));
        let survey: Vec<Sampled> = places.par_chunks(8 * SURVEY_SIDE).map(|rows| sampler.sample(rows)).collect();
        let range = picture.color_range.or_else(|| fitted_range(&sampler, &survey));
        let painter = Self {
            range,
            scale: TimeScale::new(range.unwrap_or([0.0, 1.0]), sampler.head_start()),
            limits: limits(&sampler, &survey),
            formulas: [&picture.color, &picture.inside_formula].map(|formula| formula.as_ref().map(Program::new)),
            filament: samples.filter(|_| sampler.is_polynomial()).map(|samples| FILAMENT_WIDTH / f64::from(samples)),
            sampler,
        };
        (painter, survey)
    }

    /// For each place, how its orbit ends, and at which limit.
    pub fn basins(&self, places: &[DVec2]) -> Vec<(Ending, Option<usize>)> {
        let sampled = self.sampler.sample(places);
        let number = |orbit| self.limits.number(Limit::of(&self.sampler, &sampled, orbit)?);
        sampled.measures.iter().enumerate().map(|(orbit, measures)| (measures.ending, number(orbit))).collect()
    }

    /// The colours of these orbits, which are NaN where a formula has no value. `pixel` is the width of a real pixel in
    /// the view's own.
    pub fn paint(&self, sampled: &Sampled, pixel: f64) -> Vec<Rgba> {
        let picture = &self.sampler.picture;
        let unstated = |(orbit, measures): (usize, &Measures)| match measures.ending {
            Ending::Stays => picture.inside.unwrap_or_default(),
            _ if picture.color.is_some() => Rgba::default(),
            _ if picture.converge.is_some() => self.limit_color(Limit::of(&self.sampler, sampled, orbit), measures),
            _ => self.escape_color(measures, pixel),
        };
        let mut colors: Vec<Rgba> = sampled.measures.iter().enumerate().map(unstated).collect();
        for (program, stays) in self.formulas.iter().zip([false, true]) {
            let Some(mut machine) = program.as_ref().map(Machine::new) else { continue };
            let is_its_own = |&orbit: &usize| (sampled.measures[orbit].ending == Ending::Stays) == stays;
            for batch in Vec::from_iter((0..colors.len()).filter(is_its_own)).chunks(LANES) {
                machine.run(|input, lanes| {
                    lanes
                        .iter_mut()
                        .zip(batch)
                        .for_each(|(lane, &at)| *lane = self.sampler.input(sampled, at, input, pixel));
                });
                for (lane, &orbit) in batch.iter().enumerate() {
                    colors[orbit] = [0, 1, 2, 3].map(|part| machine.output(part)[lane].clamp(0.0, 1.0) as f32);
                }
            }
        }
        if picture.shows_periods() {
            for (orbit, period) in self.sampler.periods(sampled) {
                let number = (period as usize).checked_sub(2).map_or(0, |past| 1 + past % (PERIOD_COLORS.len() - 1));
                colors[orbit] = opaque_color(PERIOD_COLORS[number]);
            }
        }
        colors
    }

    #[inline(always)]
    fn ramp(&self, place: f32) -> Vec4 {
        let colors = &self.sampler.picture.colors;
        let along = place.min(1.0) * (colors.len() as i32 - 1) as f32;
        let before = along as i32 as usize;
        Vec4::from(colors[before]).lerp(colors[(before + 1).min(colors.len() - 1)].into(), along - before as i32 as f32)
    }

    /// A sample is unlikely to hit a filament that is thinner than a pixel, but the distance estimate tells of one
    /// nearby. The sample then takes some of the colour of the slower orbits that it has missed.
    #[inline]
    fn escape_color(&self, measures: &Measures, pixel: f64) -> Rgba {
        let place = self.scale.place(measures.smooth);
        match self.filament.map_or(0.0, |width| 1.0 - measures.distance / (pixel * width)) as f32 {
            ..=0.0 => self.ramp(place).into(),
            nearness => self.ramp(place).lerp(self.ramp(place + FILAMENT_LEAD), nearness * nearness).into(),
        }
    }

    /// Infinity counts as one more limit. The colour darkens as the orbit takes longer.
    fn limit_color(&self, end: Option<Limit>, measures: &Measures) -> Rgba {
        let colors = &self.sampler.picture.colors;
        let numbered = |number: usize| Vec4::from(colors[number % colors.len()]);
        let color = match end.map(|end| (self.limits.number(end), end)) {
            None => numbered(self.limits.count()),
            Some((Some(number), _)) => numbered(number),
            Some((None, end)) => {
                let along = end.direction() * colors.len() as f64;
                numbered(along as usize).lerp(numbered(along as usize + 1), along.fract() as f32)
            }
        };
        let slowness = self.scale.place(measures.smooth);
        (color * (1.0 - 0.85 * slowness * slowness.sqrt())).with_w(color.w).into()
    }
}

/// Fits the colours to the escape times that occur, so that a deep zoom is as rich as the whole. The slowest are left
/// out, or a few pixels would take most of the colours. So are the quickest to converge, which lie right at a limit.
fn fitted_range(sampler: &Sampler, survey: &[Sampled]) -> Option<[f32; 2]> {
    let (converges, head_start) = (sampler.picture.converge.is_some(), sampler.head_start());
    let ended = survey.iter().flat_map(|batch| &batch.measures).filter(|measures| measures.ending != Ending::Stays);
    let mut times: Vec<f32> = ended.map(|measures| fast_log((measures.smooth + head_start).max(2.0)) as f32).collect();
    times.sort_by(f32::total_cmp);
    let [first, last] = if converges { [20, 990] } else { [0, 997] }.map(|share| times.get(times.len() * share / 1000));
    Some(Escape::widened_range(*first?, *last?))
}

/// Fixed limits are also looked for around the origin, so that each keeps its colour when the view moves.
fn limits(sampler: &Sampler, survey: &[Sampled]) -> Limits {
    if sampler.picture.converge.is_none() || sampler.picture.color.is_some() {
        return Limits::default();
    }
    let point = |index: u32| (DVec2::new((index % 32).into(), (index / 32).into()) / 8.0 - 1.94).extend(0.0);
    let around = sampler.sample_points((0..32 * 32).map(point).collect());
    Limits::among(sampler, survey.iter().chain([&around]))
}

impl Painter for EscapePainter {
    fn colors(&self, places: &[DVec2], pixel_area: Option<f64>) -> Vec<Sample> {
        let view = &self.sampler.view;
        let pixel = pixel_area.map_or(1.0, |area| (area * (view.size() / view.pixel).element_product()).sqrt());
        let mut numbers = Vec::from_iter(0..places.len());
        numbers.retain(|&number| !self.sampler.surely_stays(places[number]));
        let sampled = self.sampler.sample(&Vec::from_iter(numbers.iter().map(|&number| places[number])));
        let sample = |(color, measures): (Rgba, &Measures)| {
            let is_filtered = self.filament.is_some() && measures.ending == Ending::Escapes;
            Sample {
                color: if Vec4::from(color).is_nan() { Rgba::default() } else { color },
                noise: is_filtered.then(|| (1.0 - measures.distance / (pixel * NOISY)).max(0.0) as f32),
            }
        };
        let mut samples =
            vec![Sample { color: self.sampler.picture.inside.unwrap_or_default(), noise: None }; places.len()];
        let painted = self.paint(&sampled, pixel).into_iter().zip(&sampled.measures).map(sample);
        numbers.into_iter().zip(painted).for_each(|(number, sample)| samples[number] = sample);
        samples
    }
}
