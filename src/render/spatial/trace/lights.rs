//! Suns and lamps, each of which is a disc of even light as a point sees it.

use std::f32::consts::{PI, TAU};
use std::ops::RangeInclusive;

use glam::{Vec2, Vec3A};

use super::sampler::{Basis, on_circle};
use super::world::Frame;
use crate::render::spatial::lights::LightSource;

pub struct Light {
    /// A sun's direction, or a lamp's place.
    from: Vec3A,
    is_lamp: bool,
    /// The sine of its angular radius, and its colour. A lamp has both at a distance of 1.
    radius: f32,
    color: Vec3A,
    pub casts_shadows: bool,
}

/// A direction toward a light or a glowing face, chosen at random.
#[derive(Clone, Copy)]
pub struct LightSample {
    pub direction: Vec3A,
    pub distance: f32,
    /// Its radiance over its density.
    pub weight: Vec3A,
    /// For each unit of solid angle. It is infinite for a light that scattered rays never find.
    pub density: f32,
}

/// A light as one point sees it.
struct Disc {
    toward: Vec3A,
    distance: f32,
    /// 1 less the cosine of its angular radius.
    depth: f32,
    weight: Vec3A,
}

impl Light {
    pub fn new(LightSource { light, color }: LightSource, frame: Frame) -> Self {
        let (radius, unit) = (libm::sin(light.size.to_radians() / 2.0), if light.is_lamp { frame.unit } else { 1.0 });
        Self {
            from: if light.is_lamp { frame.enter(light.from) } else { light.from.normalize().as_vec3a() },
            is_lamp: light.is_lamp,
            radius: (radius / unit) as f32,
            color: (color.as_dvec3() / (unit * unit)).as_vec3a(),
            casts_shadows: light.shadows,
        }
    }

    #[inline]
    fn seen_from(&self, point: Vec3A) -> Disc {
        let (toward, distance, away) = match self.is_lamp {
            true => {
                let (toward, distance) = (self.from - point).normalize_and_length();
                (toward, (distance - self.radius).max(0.5 * distance), distance.max(self.radius).max(1e-9))
            }
            false => (self.from, f32::INFINITY, 1.0),
        };
        let sine = self.radius / away;
        let cosine = (1.0 - sine * sine).max(0.0).sqrt();
        Disc {
            toward,
            distance,
            depth: sine * sine / (1.0 + cosine),
            weight: self.color * (TAU / ((1.0 + cosine) * away * away)),
        }
    }

    #[inline]
    pub fn sample(&self, point: Vec3A, square: Vec2) -> LightSample {
        let Disc { toward, distance, depth, weight } = self.seen_from(point);
        let drop = depth * square.y;
        let aside = || (on_circle(square.x) * (drop * (2.0 - drop)).sqrt()).extend(1.0 - drop).into();
        let direction = if depth > 0.0 { Basis::new(toward).to_world(aside()) } else { toward };
        LightSample {
            direction,
            distance,
            weight,
            density: if self.casts_shadows { 1.0 / (TAU * depth) } else { f32::INFINITY },
        }
    }

    /// Its radiance and the density of its samples, if a ray from `point` meets it within a span of distances.
    #[inline]
    pub fn met_by(&self, point: Vec3A, direction: Vec3A, span: RangeInclusive<f32>) -> Option<(Vec3A, f32)> {
        let Disc { toward, distance, depth, weight } = self.seen_from(point);
        let density = 1.0 / (TAU * depth);
        (self.casts_shadows && span.contains(&distance) && toward.distance_squared(direction) < 2.0 * depth)
            .then_some((weight * density, density))
    }

    /// What a white, level face in the open would show by it.
    pub fn on_level_ground(&self) -> Vec3A {
        let disc = self.seen_from(Vec3A::ZERO);
        disc.weight * disc.toward.z.max(0.0) / PI
    }
}
