//! Deep zooms, by perturbation.
//!
//! Only the orbit of the centre, the reference, is worked out with all the digits that the zoom needs. Every other
//! orbit is followed as its small difference from that one, for which few digits do. Where an orbit comes much nearer 0
//! than the reference does, its difference would lose those digits (a glitch), so it is rebased: it goes on as a
//! difference from the orbit of 0. Rebasing and the skips of bilinear approximation are Zhuoran's methods.

mod differences;
mod extended;
mod observer;
mod reference;
mod skips;
mod sweep;
mod unicritical;

use glam::DVec2;

use super::view::View;
use crate::eval::formula::LANES;
use crate::eval::orbit::Ends;
use crate::eval::orbit::recurrence::Watch;
use crate::ir::{Escape, Orbit};
use differences::{Difference, Map};
pub use extended::Extended;
use observer::Observer;
use reference::{FixedPoint, Iterate};
use skips::Skips;
use sweep::{Passes, Results, Sweep, Waiting};
pub use unicritical::{Affine, Unicritical};

/// Perturbation takes over where a pixel is below this binary logarithm, and `f64` has few digits to spare.
const FINEST_PLAIN: f64 = -38.0;
/// The bits of a reference beyond those that tell pixels apart, and the most in all.
const GUARD_BITS: f64 = 96.0;
const MOST_BITS: f64 = 700_000.0;

struct Reference {
    orbit: Vec<Iterate>,
    skips: Skips,
}

pub struct DeepZoom {
    form: Unicritical,
    map: Map,
    /// That of the centre, and then that of 0 if it is another.
    references: Vec<Reference>,
    observer: Observer,
    iterations: u32,
    bailout: f64,
    pixel: Extended,
    /// The size of the references' last bit.
    resolution: f64,
    wants_periods: bool,
}

impl DeepZoom {
    /// The form of the map, if the view is too fine for plain arithmetic and the map can be perturbed.
    pub fn needed_for(orbit: &Orbit, view: &View) -> Option<Unicritical> {
        let pixel_size = Some(view.pixel_size()).filter(|size| size.is_finite() && *size < FINEST_PLAIN / 4.0)?;
        let form = Unicritical::of(orbit)?;
        // Without p in the map, the first step shrinks the differences between orbits that start near 0.
        let start = view.reach() + form.start.constant.length();
        let shrinking = if form.added.sign == 0 { f64::from(form.power - 1) * libm::log2(start).min(0.0) } else { 0.0 };
        let is_needed = pixel_size + shrinking < FINEST_PLAIN + libm::log2(view.reach()).max(0.0);
        // Where a scene's `view` shows a speck of a wide region, the differences from its centre are not small at all.
        let is_speck = view.size().max_element() > 1e6 * view.pixel && view.offset(DVec2::ZERO).size() > -12.0;
        (is_needed && !is_speck).then_some(form)
    }

    pub fn new(picture: &Escape, view: &View, watch: Watch, form: Unicritical) -> Self {
        let (iterations, power, pixel_size) = (picture.orbit.iterations, form.power, view.pixel_size());
        // A pass near 0 raises a difference to the power, and without p nothing is added that would part the orbits.
        let depth = -pixel_size * if form.added.sign == 0 { power.into() } else { 1.0 };
        let fixed = FixedPoint { bits: (depth.clamp(0.0, MOST_BITS) + GUARD_BITS) as usize };
        let (added, start) = (fixed.at_center(form.added, &view.center), fixed.at_center(form.start, &view.center));
        let observer = Observer::new(&picture.orbit, watch, view.sample(DVec2::splat(0.5)).truncate());
        let reach = (view.offset(DVec2::ZERO) * Extended::real(form.added.sign.into())).size();
        let bailout = picture.orbit.bailout.min(1e150);
        let reference = |start| {
            let orbit = fixed.orbit(start, power, &added, iterations, bailout);
            let skips = if observer.counts {
                Skips::default()
            } else {
                Skips::new(&orbit, &observer.along(&orbit), power, reach)
            };
            Reference { orbit, skips }
        };
        let starts_at_zero = start.iter().all(|part| part.is_zero());
        let (own, of_zero) =
            rayon::join(|| reference(start), || (!starts_at_zero).then(|| reference(Default::default())));
        let pixel = Extended::scaled(DVec2::X * libm::exp2(pixel_size - pixel_size.floor()), pixel_size.floor() as i32);
        Self {
            form,
            map: Map { power, slope: watch.derivative.map(|_| pixel * Extended::real(form.added.sign.into())) },
            references: [own].into_iter().chain(of_zero).collect(),
            observer,
            iterations,
            bailout,
            pixel,
            resolution: -(fixed.bits as f64),
            wants_periods: picture.shows_periods(),
        }
    }

    /// Takes `ends` from the first states of the samples at these offsets from the centre to their last. Returns the
    /// length of each one's cycle, if those are wanted.
    pub fn follow(&self, offsets: impl Iterator<Item = Extended>, ends: &mut Ends) -> Vec<Option<u32>> {
        let [start, added] = [self.form.start, self.form.added].map(|affine| Extended::real(affine.sign.into()));
        let slope = self.map.slope.map_or(Extended::ZERO, |_| self.pixel * start);
        let mut waiting: Vec<Waiting> = Vec::with_capacity(ends.each.len());
        for (number, offset) in offsets.enumerate() {
            let difference = Difference { z: offset * start, c: offset * added, slope };
            ends.set_complex(number, 0, (self.references[0].orbit[0].z + difference.z).rounded());
            waiting.push(Waiting { number, steps: 0, difference });
        }
        let passes = vec![Passes::NONE; if self.wants_periods { waiting.len() } else { 0 }];
        let (mut results, mut reference) = (Results { ends, rebased: Vec::new(), passes }, &self.references[0]);
        while !waiting.is_empty() {
            waiting.chunks(LANES).for_each(|batch| Sweep::new(self, reference, batch, results.ends).run(&mut results));
            (waiting, reference) = (std::mem::take(&mut results.rebased), &self.references[self.references.len() - 1]);
        }
        results.passes.into_iter().map(|passes| passes.gap).collect()
    }
}
