//! What the sky and the haze add to a path.
//!
//! Daylight is light like any other. A background or a sky of stated colours is shown in just those colours, so the
//! camera's view of it is kept apart from the light, and is not tone-mapped.

use glam::{Vec3A, Vec4};

use super::Tracer;
use super::path::{Path, Sight};
use crate::ir::Stage;

/// How much more of each colour clear air scatters than of green.
const RAYLEIGH: Vec3A = Vec3A::new(0.68, 1.0, 1.55);

/// The strength of the light from the sky.
pub fn ambient(stage: &Stage) -> f32 {
    let by_default = match () {
        () if stage.daylight => 1.0,
        () if stage.has_sky() => 0.7,
        () => 0.25,
    };
    stage.ambient.unwrap_or(by_default) as f32
}

impl Tracer<'_> {
    /// The light from a direction in which nothing lies.
    #[inline]
    pub(super) fn skylight(&self, direction: Vec3A) -> Vec3A {
        let sky = if self.has_sky { self.atmosphere.toward(direction.as_dvec3()) } else { Vec4::ONE };
        Vec3A::from_vec4(sky) * self.ambient
    }

    #[inline]
    pub(super) fn meet_sky(&self, path: &mut Path) {
        if path.sight != Sight::Direct {
            return path.gather(self.skylight(path.ray.direction), self.gain);
        }
        match self.atmosphere.daylight_toward(path.ray.direction.into()) {
            Some(light) => {
                path.sample.describe(path.throughput, Vec3A::ZERO, 0.0);
                path.gather(light.into(), self.gain);
            }
            None => {
                path.sample.background += path.throughput.y;
            }
        }
    }

    /// Adds the haze along a path's ray, up to where it has `travelled` (aerial perspective).
    #[inline]
    pub(super) fn add_haze(&self, path: &mut Path, travelled: f32) {
        if self.haze == 0.0 || travelled <= path.hazed {
            return;
        }
        let (depth, is_direct) = (self.haze * (travelled - path.hazed), path.sight == Sight::Direct);
        let color = self.atmosphere.haze_toward(path.ray.direction.as_dvec3());
        path.hazed = travelled;
        // Under a sky of stated colours, haze is measured as it looks. In linear light it would wash out every shadow.
        let as_it_looks = |share: f32| Vec3A::splat(share * share.sqrt());
        let is_daylight = self.atmosphere.daylight.is_some();
        let hidden =
            if is_daylight { 1.0 - (-depth * RAYLEIGH).map(libm::expf) } else { as_it_looks(1.0 - libm::expf(-depth)) };
        match (is_direct, is_daylight) {
            (true, true) => path.sample.haze += path.throughput * hidden * Vec3A::from_vec4(color),
            (true, false) => path.sample.add_plain(color, path.throughput * hidden),
            (false, _) => path.gather(hidden * Vec3A::from_vec4(color) * self.ambient, self.gain),
        }
        path.throughput *= 1.0 - hidden;
    }
}
