//! The heights that shear, Fourier or Markov synthesis adds to a vertical curve.
//!
//! They are a function of x, over the initiator's whole extent in x. Subdivision still chooses the places, and moves
//! only those midpoints that are finer than the method's samples.

use std::sync::LazyLock;

use glam::DVec3;

use crate::eval::roughness::RoughnessField;
use crate::eval::synthesis::{Samples, fourier, markov, shear};
use crate::geometry::Bounds;
use crate::ir::{Object, Synthesis};
use crate::random::{Key, Sampler};

enum Profile {
    Steps(shear::Steps),
    Samples(Samples),
}

pub struct SynthesizedHeights {
    /// Made when it is first read, which checking seldom does.
    profile: LazyLock<Profile, Box<dyn FnOnce() -> Profile + Send>>,
    /// The least x, and the extent in x.
    start: f64,
    extent: f64,
    /// The extent in x between samples, or 0 if there are none.
    spacing: f64,
    hurst: f64,
    roughness: RoughnessField,
}

impl SynthesizedHeights {
    pub fn new(
        object: &Object,
        initiator: &[DVec3],
        synthesis: Synthesis,
        hurst: f64,
        roughness: RoughnessField,
    ) -> Self {
        let (sampler, key) = (Sampler::new(object.random), Key::new(object.seed).with(u64::MAX - 4));
        let profile = move || match synthesis {
            Synthesis::Shear { cuts } => Profile::Steps(shear::Steps::new(cuts, &sampler, key)),
            Synthesis::Fourier => Profile::Samples(fourier::curve(hurst, &sampler, key)),
            Synthesis::Markov => Profile::Samples(markov::curve(hurst, &sampler, key)),
        };
        let bounds = Bounds::of_many(initiator);
        let (start, extent) = (bounds.low.x, bounds.size().x.max(f64::MIN_POSITIVE));
        let spacing = match synthesis {
            Synthesis::Shear { .. } => 0.0,
            Synthesis::Fourier => extent / f64::from(1 << fourier::CURVE_LEVEL),
            Synthesis::Markov => extent / f64::from(1 << markov::LEVEL),
        };
        Self { profile: LazyLock::new(Box::new(profile)), start, extent, spacing, hurst, roughness }
    }

    fn place(&self, point: DVec3) -> f64 {
        (point.x - self.start) / self.extent
    }

    pub fn lifted(&self, point: DVec3) -> DVec3 {
        let height = match &*self.profile {
            Profile::Steps(steps) => steps.at(self.place(point)),
            Profile::Samples(samples) => samples.along(self.place(point)),
        };
        point.with_y(point.y + height * self.extent * self.roughness.scale * self.roughness.factor(point))
    }

    /// The standard deviation of the move that splits a piece of this extent in x, as a share of that extent.
    pub fn fine_deviation(&self, width: f64) -> f64 {
        match (width > 0.0 && width < 1.5 * self.spacing).then(|| &*self.profile) {
            Some(Profile::Samples(samples)) => {
                self.roughness.scale * samples.fine_roughness * libm::pow(width / self.extent, self.hurst - 1.0)
            }
            _ => 0.0,
        }
    }

    /// About how far the curve between two points strays from their chord, for a local factor of 1.
    pub fn deviation_between(&self, a: DVec3, b: DVec3) -> f64 {
        let share = match &*self.profile {
            Profile::Steps(steps) => steps.share_between(self.place(a), self.place(b)),
            Profile::Samples(_) => (a.x - b.x).abs() / self.extent,
        };
        2.0 * self.roughness.scale * self.extent * libm::pow(share, self.hurst)
    }
}
