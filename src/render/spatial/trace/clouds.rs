//! Light in clouds, by ray marching.
//!
//! A ray goes on until its optical depth reaches a random one, so it gets through as often as Beer's law says. Where it
//! stops, the light is worked out from the optical depths toward the sun and the sky. Light in a real cloud is
//! scattered hundreds of times, so that is estimated by diffusion, and not followed.

use std::ops::ControlFlow;

use fearless_simd::{Level, dispatch};
use glam::{Affine3A, Vec3A};

use super::bvh::{Aabb, Beam, Bvh, Entry, Ray, Stack};
use super::world::Frame;
use crate::geometry::{self, Item, Shape, Volume};
use crate::render::spatial::daylight::phase;
use crate::render::spatial::srgb;

pub struct Cloud<'a> {
    volume: &'a Volume,
    to_field: Affine3A,
    pub albedo: Vec3A,
}

pub struct Clouds<'a>(Bvh<Cloud<'a>>);

/// The least length of a march's first step in a cloud's own unit, the factor by which each next one grows, and whether
/// the finest detail is left out.
#[derive(Clone, Copy)]
pub struct Pace {
    first: f32,
    growth: f32,
    is_coarse: bool,
}

impl Pace {
    pub const SEEN: Self = Self { first: 0.015, growth: 1.015, is_coarse: false };
    /// For shadows on the land, and for the light that clouds shed on it.
    pub const ROUGH: Self = Self { first: 0.07, growth: 1.06, is_coarse: true };
    /// From within a cloud, where what is nearest matters most.
    pub const OUTWARD: Self = Self { first: 0.02, growth: 1.5, is_coarse: false };
    /// Toward the sky, whose light is soft.
    pub const UPWARD: Self = Self { first: 0.07, growth: 2.0, is_coarse: true };

    /// The same, in steps four times as long.
    pub fn coarse(self) -> Self {
        Self { first: 4.0 * self.first, is_coarse: true, ..self }
    }
}

impl<'a> Clouds<'a> {
    /// Nothing if the scene has none.
    pub fn new(items: &'a [Item], frame: Frame) -> Option<Self> {
        let volumes: Vec<&Volume> = geometry::shapes(items).filter_map(Shape::volume).collect();
        let entry = |(volume, number): (&&Volume, u32)| {
            Entry::new(Aabb { low: frame.enter(volume.bounds().low), high: frame.enter(volume.bounds().high) }, number)
        };
        let cloud = |entries: &[Entry]| {
            let volume = volumes[entries[0].id as usize];
            let to_field = (frame.inward() * volume.transform).inverse().as_affine3a();
            Cloud { volume, to_field, albedo: srgb::premultiplied(volume.color).truncate().into() }
        };
        (!volumes.is_empty()).then(|| Self(Bvh::new(volumes.iter().zip(0..).filter_map(entry).collect(), 1, cloud)))
    }

    fn visit(&self, ray: &Ray, mut limit: f32, stack: &mut Stack, visit: &mut dyn FnMut(usize, &mut f32)) {
        let mut each = |number: usize, limit: &mut f32, _: &mut Stack| {
            visit(number, limit);
            ControlFlow::Continue(())
        };
        if (ray.origin + ray.direction).is_finite() {
            _ = dispatch!(Level::baseline(), simd => self.0.traverse(&Beam::of(simd, ray), &mut limit, stack, &mut each));
        }
    }

    /// Where a ray is scattered, if it is within `limit`. `probability` and `jitter` run from 0 up to 1.
    pub fn collision(
        &self,
        ray: &Ray,
        limit: f32,
        pace: Pace,
        [probability, jitter]: [f32; 2],
        stack: &mut Stack,
    ) -> Option<(f32, &Cloud<'a>)> {
        let (mut nearest, mut probability) = (None, probability);
        self.visit(ray, limit, stack, &mut |number, limit| {
            let cloud = &self.0.leaves[number];
            match cloud.march(ray, *limit, -libm::logf(1.0 - probability), pace, jitter) {
                ControlFlow::Break(distance) => {
                    (*limit, nearest) = (distance, Some((distance, cloud)));
                    // What is left of the number is as good as a new one for the next cloud.
                    probability = (probability * 4093.0).fract();
                }
                ControlFlow::Continue(depth) => probability = (1.0 - (1.0 - probability) * libm::expf(depth)).max(0.0),
            }
        });
        nearest
    }

    /// The optical depth along a ray, or `most` if it is more.
    pub fn optical_depth(&self, ray: &Ray, limit: f32, most: f32, pace: Pace, jitter: f32, stack: &mut Stack) -> f32 {
        let mut sum = 0.0;
        self.visit(ray, limit, stack, &mut |number, limit| match self.0.leaves[number].march(
            ray,
            *limit,
            most - sum,
            pace,
            jitter,
        ) {
            ControlFlow::Continue(depth) => sum += depth,
            ControlFlow::Break(_) => (sum, *limit) = (most, 0.0),
        });
        sum
    }
}

impl Cloud<'_> {
    /// Stops at the distance where the optical depth reaches `target`, or else goes through with the whole depth.
    fn march(&self, ray: &Ray, limit: f32, target: f32, pace: Pace, jitter: f32) -> ControlFlow<f32, f32> {
        let ray = ray.transformed(&self.to_field);
        let (direction, scale) = ray.direction.normalize_and_length();
        let (ray, bounds) = (Ray { direction, ..ray }, Aabb { low: Vec3A::ZERO, high: self.volume.size.into() });
        let Some([start, end]) = bounds.span(&ray, limit * scale) else { return ControlFlow::Continue(0.0) };
        let (ray, length) = (Ray { origin: ray.at(start), direction }, end - start);
        // Far off, a step can be as long as a pixel is wide.
        let (mut along, mut depth, mut least) = (0.0, 0.0, pace.first.max(5e-4 * start));
        while along < length {
            let sample = self.volume.density.at(ray.at((along + jitter * least).min(length)), pace.is_coarse);
            // Steps that differ from path to path leave no bands.
            let step = (sample.reach * (0.6 + 0.6 * jitter)).max(least).min(length - along);
            if depth + sample.extinction * step > target {
                return ControlFlow::Break((start + along + (target - depth) / sample.extinction) / scale);
            }
            if step == length - along {
                return ControlFlow::Continue(depth + sample.extinction * step);
            }
            (along, depth, least) = (along + step, depth + sample.extinction * step, least * pace.growth);
        }
        ControlFlow::Continue(depth)
    }
}

/// The light that a white cloud sends on from a sun of intensity 1, which lies behind this optical depth. `cosine` is
/// that of the angle that the light turns through.
pub fn sunlit(depth: f32, cosine: f32) -> f32 {
    let (unscattered, forward) = (libm::expf(-depth), libm::expf(-depth / 4.0));
    let once = unscattered * (0.75 * phase(cosine, 0.8) + 0.25 * phase(cosine, -0.3));
    let few_times = (forward - unscattered) * phase(cosine, 0.45);
    let diffused = 0.8 * (1.0 - unscattered) / (1.0 + 0.22 * depth + 0.014 * depth * depth);
    // Some comes round by way of the sunlit sides of other heaps.
    once + few_times + diffused + 0.03 * (1.0 - forward)
}

/// The share of the light within a cloud that comes from the sky, under this optical depth. The rest is from below.
pub fn sky_share(depth: f32) -> f32 {
    0.9 / (1.0 + 0.15 * depth)
}
