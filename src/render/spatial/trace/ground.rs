//! The ground as a surface: a matt floor, or water that mirrors, refracts and absorbs.
//!
//! Waves tilt its normal, and those too small to show roughen it. Light fades under water by Beer's law, and what is lost
//! is made up with the water's own colour.

use std::f32::consts::LN_2;

use glam::{DVec2, Vec3A};

use super::bsdf::{self, Lobes};
use super::bvh::{Ray, Stack};
use super::interaction::CLEARANCE;
use super::world::{Frame, World};
use crate::ir;
use crate::random::noise;
use crate::render::spatial::camera::Shot;
use crate::render::spatial::srgb;
use crate::render::spatial::waves::Waves;

const WATER_INDEX: f32 = 1.333;
/// The way that light takes down to the bottom, over the depth.
const DESCENT: f32 = 1.25;

pub struct Ground {
    level: f32,
    /// The normal on the eye's side.
    pub up: Vec3A,
    pub color: Vec3A,
    gloss: f32,
    waves: Waves,
    longest_wave: f64,
    /// The factor on the waves' slopes. Long waves come of a strong wind, and are steeper than ripples.
    wind: f32,
    /// For each unit of length, if the water is clear at all.
    absorption: Option<Vec3A>,
    frame: Frame,
}

/// The ground where a ray meets it.
pub struct GroundPoint {
    pub position: Vec3A,
    pub normal: Vec3A,
    pub clearance: f32,
    pub lobes: Lobes,
    /// The ray that goes on under the water.
    pub refracted: Ray,
}

impl Ground {
    pub fn new(ground: ir::Ground, height: f64, shot: &Shot, frame: Frame) -> Self {
        let side = shot.view.toward_eye(frame.origin.with_z(height)).z.signum();
        let color = Vec3A::from(srgb::premultiplied(ground.color).truncate());
        // Water absorbs least of the colour that it has itself.
        let tint = ((color.element_sum() / 3.0 + 0.01) / (color + 0.01)).map(f32::sqrt);
        let absorption = tint * LN_2 / ((1.0 + DESCENT) * (ground.clarity / frame.unit) as f32);
        Self {
            // A sea covers land that is just as high.
            level: ((height + side * 0.02 * shot.pixel_width() - frame.origin.z) / frame.unit) as f32,
            up: Vec3A::Z * side as f32,
            color,
            gloss: ground.gloss as f32,
            waves: Waves::new(ground.waves),
            longest_wave: ground.waves,
            wind: (12.0 * (ground.waves / shot.distance).sqrt()).clamp(0.1, 0.8) as f32,
            absorption: absorption.is_finite().then_some(absorption),
            frame,
        }
    }

    /// How far along a ray it stops it, which may be infinitely far. From below, clear water stops nothing.
    #[inline]
    pub fn distance(&self, ray: &Ray) -> f32 {
        let distance = (self.level - ray.origin.z) / ray.direction.z;
        let is_passed = self.absorption.is_some() && ray.direction.dot(self.up) > 0.0;
        if distance > 0.0 && distance < 1e15 && !is_passed { distance } else { f32::INFINITY }
    }

    /// `footprint` is the width of what the ray stands for.
    pub fn at(&self, ray: &Ray, distance: f32, footprint: f32, world: &World, stack: &mut Stack) -> GroundPoint {
        let (position, up) = (ray.at(distance).with_z(self.level), Vec3A::Z * -ray.direction.z.signum());
        let (normal, unseen) = self.ruffled(position, up, ray.direction, footprint);
        let clearance = CLEARANCE * self.level.abs().max(1e-3);
        let refracted =
            Ray { origin: position - up * clearance, direction: ray.direction.refract(normal, 1.0 / WATER_INDEX) };
        let bottom = self.absorption.and_then(|absorption| {
            let way = world.nearest(&refracted, 6.0 / absorption.min_element(), true, stack)?.distance;
            Some((-absorption * way * (1.0 + DESCENT * refracted.direction.z.abs())).map(libm::expf))
        });
        let (shown, roughness) = (bottom.unwrap_or_default(), bsdf::roughness(self.gloss));
        let lobes = Lobes {
            diffuse: self.color * (1.0 - shown),
            refracted: shown,
            coat: (4.0 * self.gloss).min(1.0),
            index: WATER_INDEX,
            roughness: (roughness * roughness + unseen).sqrt(),
            ..Lobes::default()
        };
        GroundPoint { position, normal, clearance, lobes, refracted }
    }

    /// The normal of the waves that show, and the variance of the slope of the rest.
    fn ruffled(&self, position: Vec3A, up: Vec3A, direction: Vec3A, footprint: f32) -> (Vec3A, f32) {
        if self.longest_wave == 0.0 {
            return (up, 0.0);
        }
        let (place, ahead) =
            (self.frame.leave(position).truncate(), direction.as_dvec3().truncate().normalize_or(DVec2::Y));
        let width = f64::from(footprint) * self.frame.unit;
        let (slope, unseen) =
            self.waves.slope(place, [ahead.perp() * width, ahead * width / f64::from(direction.z.abs())]);
        // The wind comes in gusts, which leave calm patches between them.
        let gusts =
            [(60.0, 20), (17.0, 21)].map(|(size, layer)| noise::vector(place / (size * self.longest_wave), layer).x);
        let wind = self.wind * (0.8 + 0.6 * gusts[0] + 0.3 * gusts[1]).max(0.25);
        ((up - Vec3A::from((slope * wind).extend(0.0))).normalize(), unseen * wind * wind)
    }
}
