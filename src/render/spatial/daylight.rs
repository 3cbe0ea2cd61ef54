//! A physical sky: sunlight that is scattered by air (Rayleigh) and by dust (Mie), and absorbed by ozone.
//!
//! Single scattering is integrated along each line of sight over a round Earth, once, into a table. Light that has been
//! scattered more often is added as an even glow. Light is in the scene's unit, in which white under a sun of
//! intensity 1 has the value 1.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

/// In kilometres, as all lengths here are.
const EARTH_RADIUS: f32 = 6360.0;
const EYE_HEIGHT: f32 = 0.3;
const TOP: f32 = 80.0;

/// A part of the atmosphere, which thins out exponentially with height.
struct Constituent {
    /// At sea level, for red, green and blue.
    extinction: Vec3,
    scale_height: f32,
}

const AIR: Constituent = Constituent { extinction: Vec3::new(0.0058, 0.0136, 0.0331), scale_height: 8.0 };
const DUST: Constituent = Constituent { extinction: Vec3::new(0.011, 0.014, 0.018), scale_height: 1.2 };
const OZONE: Constituent = Constituent { extinction: Vec3::new(0.000_9, 0.001_7, 0.000_06), scale_height: 20.0 };
/// How strongly dust scatters forward.
const DUST_ANISOTROPY: f32 = 0.8;
/// The intensity of the sun that the sky is as bright as. It does not follow the light's, so either can be set alone.
const BRIGHTNESS: f32 = 3.2;
/// The table's columns, by the angle from the sun in plan, and its rows, by elevation.
const SIDE: usize = 64;

pub struct Daylight {
    /// The direction of the sun in plan.
    bearing: Vec2,
    table: Vec<Vec3>,
    /// The colour that the air gives the sun. Its brightest part is 1 until the sun sets, as if the exposure followed it.
    pub sunlight: Vec3,
}

impl Daylight {
    /// `sun` is of length 1.
    pub fn new(sun: Vec3) -> Self {
        let through = sunlight_at(EYE_HEIGHT, sun.z);
        let gain = 1.0 / through.max_element().max(0.12);
        let entry = |index: usize| {
            let [across, up] = [index % SIDE, index / SIDE].map(|step| step as f32 / (SIDE - 1) as f32);
            let (cosine, z) = (1.0 - 2.0 * across * across, up * up);
            let plan = Vec2::new(cosine, (1.0 - cosine * cosine).max(0.0).sqrt()) * (1.0 - z * z).sqrt();
            scattered(plan.extend(z), Vec3::new(sun.truncate().length(), 0.0, sun.z)) * gain * BRIGHTNESS
        };
        Self {
            bearing: sun.truncate().normalize_or(Vec2::X),
            table: (0..SIDE * SIDE).into_par_iter().map(entry).collect(),
            sunlight: if sun.z > -0.01 { through * gain } else { Vec3::ZERO },
        }
    }

    /// The light from a direction, without the sun's disc. Below the horizon lies far, hazy land.
    #[inline]
    pub fn toward(&self, direction: Vec3) -> Vec3 {
        let cosine = direction.truncate().normalize_or(Vec2::X).dot(self.bearing);
        let place = Vec2::new((1.0 - cosine) / 2.0, direction.z).max(Vec2::ZERO).map(f32::sqrt) * (SIDE - 1) as f32;
        let (column, row) = ((place.x as usize).min(SIDE - 2), (place.y as usize).min(SIDE - 2));
        let along = |row: usize| {
            self.table[row * SIDE + column].lerp(self.table[row * SIDE + column + 1], place.x - column as f32)
        };
        let sky = along(row).lerp(along(row + 1), place.y - row as f32);
        if direction.z >= 0.0 {
            return sky;
        }
        let land = 0.45 * self.table[SIDE * (SIDE / 3) + SIDE / 2];
        land.lerp(sky, 1.0 / (1.0 - 9.0 * direction.z))
    }
}

impl Constituent {
    fn at(&self, height: f32) -> Vec3 {
        self.extinction * libm::expf(-height / self.scale_height)
    }

    /// The optical depth from a height out to space, at this cosine from the zenith. It is Chapman's function, by an
    /// approximation that is exact both upward and along the horizon.
    fn optical_depth(&self, height: f32, cosine: f32) -> Vec3 {
        let outward = |height: f32, cosine: f32| {
            let level = (PI / 2.0 * (EARTH_RADIUS + height) / self.scale_height).sqrt();
            self.at(height) * self.scale_height * level / ((level - 1.0) * cosine + 1.0)
        };
        if cosine >= 0.0 {
            return outward(height, cosine);
        }
        let lowest = (EARTH_RADIUS + height) * (1.0 - cosine * cosine).sqrt() - EARTH_RADIUS;
        2.0 * outward(lowest.max(-20.0), 0.0) - outward(height, -cosine)
    }
}

/// The share of the sun's light that reaches a height, where the sun stands at this cosine from the zenith.
fn sunlight_at(height: f32, cosine: f32) -> Vec3 {
    (-[AIR, DUST, OZONE].iter().map(|part| part.optical_depth(height, cosine)).sum::<Vec3>()).map(libm::expf)
}

/// The light that is scattered toward the eye from a direction above the horizon.
fn scattered(direction: Vec3, sun: Vec3) -> Vec3 {
    const STEPS: usize = 32;
    let (radius, cosine) = (EARTH_RADIUS + EYE_HEIGHT, direction.dot(sun));
    let rise = radius * direction.z;
    let length = (rise * rise + (TOP - EYE_HEIGHT) * (2.0 * EARTH_RADIUS + TOP)).sqrt() - rise;
    let (by_air, by_dust) = (3.0 / 16.0 * (1.0 + cosine * cosine), phase(cosine, DUST_ANISOTROPY));
    let (mut light, mut clear) = (Vec3::ZERO, Vec3::ONE);
    for step in 0..STEPS {
        // The steps lengthen as the air thins.
        let [from, to] = [step, step + 1].map(|step| length * (step * step) as f32 / (STEPS * STEPS) as f32);
        let (up, distance) = (Vec3::Z * radius + direction * from.midpoint(to)).normalize_and_length();
        let (height, overhead) = (distance - EARTH_RADIUS, up.dot(sun));
        let (air, dust) = (AIR.at(height), DUST.at(height));
        let glow = sunlight_at(height + 22.0, overhead) * Vec3::new(0.055, 0.075, 0.115) * (0.5 + overhead.max(0.0));
        let source = sunlight_at(height, overhead) * (air * by_air + 0.9 * dust * by_dust) + (air + dust) * glow;
        let extinction = air + dust + OZONE.at(height);
        let passed = (-extinction * (to - from)).map(libm::expf);
        light += clear * source * (1.0 - passed) / extinction;
        clear *= passed;
    }
    light
}

/// Henyey and Greenstein's phase function, times π to suit the unit of light.
#[inline]
pub fn phase(cosine: f32, anisotropy: f32) -> f32 {
    let spread = 1.0 + anisotropy * anisotropy - 2.0 * anisotropy * cosine;
    (1.0 - anisotropy * anisotropy) / (4.0 * spread * spread.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_optical_depth_is_close_to_a_sum_along_the_ray() {
        for (height, cosine) in [(0.0, 1.0), (0.0, 0.5), (2.0, 0.0), (30.0, -0.05)] {
            let direction = Vec3::new(f32::sqrt(1.0 - cosine * cosine), 0.0, cosine);
            let point = |step: u32| Vec3::Z * (EARTH_RADIUS + height) + direction * (step as f32 + 0.5) / 10.0;
            let sum: f32 = (0..20_000).map(|step| AIR.at(point(step).length() - EARTH_RADIUS).z / 10.0).sum();
            assert!((AIR.optical_depth(height, cosine).z / sum - 1.0).abs() < 0.04, "{height}, {cosine}");
        }
    }

    #[test]
    fn noon_is_blue_sunset_is_red_and_night_is_dark() {
        let [noon, sunset, night] = [0.9, 0.02, -0.5].map(|z| Daylight::new(Vec3::new(f32::sqrt(1.0 - z * z), 0.0, z)));
        let (overhead, west) = (noon.toward(Vec3::new(-0.6, 0.0, 0.8)), sunset.toward(Vec3::X));
        assert!(overhead.z > 2.0 * overhead.x && noon.sunlight.min_element() > 0.7);
        assert!(west.x > 2.0 * west.z && sunset.sunlight.x > 4.0 * sunset.sunlight.z);
        assert!(night.sunlight == Vec3::ZERO && (0.0..1e-3).contains(&night.toward(Vec3::Z).element_sum()));
    }
}
