//! Direct light (next-event estimation), and the shadow rays that it needs.
//!
//! Each light offers one sample, and one of those is kept in proportion to what it would give (resampled importance
//! sampling). So a point costs one shadow ray, however many lights there are.
//!
//! No shadow ray could find a sun through glass if it were bent, so it goes straight, and is only dimmed.

use std::f32::consts::PI;
use std::ops::ControlFlow;

use glam::Vec3A;

use super::bsdf::{Bsdf, fresnel};
use super::bvh::Ray;
use super::clouds::{self, Pace};
use super::interaction::CLEARANCE;
use super::lights::LightSample;
use super::sampler::Sampler;
use super::{Scratch, Tracer};
use crate::ir::Optics;

/// Behind this optical depth, a shadow is whole; and behind this one, a cloud is as dark as it gets.
const OPAQUE: f32 = 9.0;
const DARKEST: f32 = 80.0;

/// Where a path is scattered by a surface.
pub struct Vertex {
    pub position: Vec3A,
    /// On the side that the path comes from.
    pub face_normal: Vec3A,
    pub clearance: f32,
    pub bulge: f32,
    pub bsdf: Bsdf,
}

impl Vertex {
    /// A ray that starts clear of the surface.
    #[inline]
    pub fn ray(&self, direction: Vec3A) -> Ray {
        Ray {
            origin: self.position + self.face_normal * self.clearance.copysign(self.face_normal.dot(direction)),
            direction,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Light,
    WithoutShadows,
    /// Scattered rays find a glowing face through glass well enough, so a shadow ray must not.
    Face,
}

impl Tracer<'_> {
    /// Keeps one light's sample by its `worth`. Returns it with its weight raised to stand for them all, and a spare
    /// random number.
    #[inline]
    fn choose_light(
        &self,
        point: Vec3A,
        sampler: &mut Sampler,
        worth: impl Fn(&LightSample) -> f32,
    ) -> Option<(LightSample, Source, f32)> {
        let (square, mut choice, spare) = sampler.draw();
        let (mut kept, mut total) = (None, 0.0);
        let mut offer = |sample: LightSample, source| {
            let worth = worth(&sample);
            if worth > 0.0 {
                total += worth;
                let chance = worth / total;
                if choice < chance || kept.is_none() {
                    (kept, choice) = (Some((sample, source, worth)), choice / chance);
                } else {
                    choice = (choice - chance) / (1.0 - chance);
                }
            }
        };
        for light in &self.lights {
            offer(
                light.sample(point, square),
                if light.casts_shadows { Source::Light } else { Source::WithoutShadows },
            );
        }
        if !self.emitters.is_empty() {
            self.emitters
                .sample(&self.world, point, square, spare)
                .into_iter()
                .for_each(|sample| offer(sample, Source::Face));
        }
        kept.map(|(sample, source, worth)| {
            (LightSample { weight: sample.weight * (total / worth), ..sample }, source, spare)
        })
    }

    /// The light that a surface sends along the path, straight from the lights.
    #[inline]
    pub(super) fn direct_light(&self, vertex: &Vertex, sampler: &mut Sampler, scratch: &mut Scratch) -> Vec3A {
        let worth = |sample: &LightSample| {
            (vertex.bsdf.toward(sample.direction, sample.density)[0] * sample.weight).element_sum()
        };
        let Some((sample, source, jitter)) = self.choose_light(vertex.position, sampler, worth) else {
            return Vec3A::ZERO;
        };
        let [whole, weighed] = vertex.bsdf.toward(sample.direction, sample.density);
        if source == Source::WithoutShadows {
            return whole * sample.weight;
        }
        let ray = match vertex.bsdf.lobes.translucent == Vec3A::ZERO {
            true => Ray {
                origin: vertex.position + vertex.face_normal * (vertex.clearance + vertex.bulge),
                direction: sample.direction,
            },
            false => vertex.ray(sample.direction),
        };
        let Some((mut clear, crosses_glass)) = self.transmittance(&ray, sample.distance, source, scratch) else {
            return Vec3A::ZERO;
        };
        if let Some(clouds) = &self.clouds {
            let depth = clouds.optical_depth(&ray, sample.distance, OPAQUE, Pace::ROUGH, jitter, &mut scratch.stack);
            clear *= libm::expf(-depth);
        }
        clear * sample.weight * if crosses_glass { whole } else { weighed }
    }

    /// The light that a white cloud sends back along a ray, from a point within it.
    pub(super) fn cloud_light(&self, ray: &Ray, point: Vec3A, sampler: &mut Sampler, scratch: &mut Scratch) -> Vec3A {
        let Some(clouds) = &self.clouds else { return Vec3A::ZERO };
        let (chosen, jitter) =
            (self.choose_light(point, sampler, |sample| sample.weight.element_sum()), sampler.draw().1);
        let mut depth = |direction: Vec3A, limit: f32| {
            clouds.optical_depth(
                &Ray { origin: point, direction },
                limit,
                DARKEST,
                Pace::OUTWARD,
                jitter,
                &mut scratch.stack,
            )
        };
        let [above, below] = self.surroundings;
        let ambient = below.lerp(above, clouds::sky_share(depth(Vec3A::Z, f32::INFINITY)));
        let Some((sample, source, _)) = chosen else { return ambient };
        let lit = clouds::sunlit(depth(sample.direction, sample.distance), ray.direction.dot(sample.direction));
        let clear = match source {
            Source::WithoutShadows => Some((Vec3A::ONE, false)),
            _ => self.transmittance(
                &Ray { origin: point, direction: sample.direction },
                sample.distance,
                source,
                scratch,
            ),
        };
        ambient + clear.map_or(Vec3A::ZERO, |(clear, _)| clear * sample.weight * (lit / PI))
    }

    /// The share of light that surfaces let along a ray, and whether any of them is glass. Nothing if one is opaque.
    #[inline]
    fn transmittance(&self, ray: &Ray, limit: f32, source: Source, scratch: &mut Scratch) -> Option<(Vec3A, bool)> {
        if self.ground.as_ref().is_some_and(|ground| ground.distance(ray) < limit) {
            return None;
        }
        let (world, Scratch { stack, crossings }) = (&self.world, scratch);
        crossings.clear();
        let passage = world.visit(ray, limit, false, stack, &mut |hit, _| {
            if world.placed(&hit).1.is_opaque || world.piece(&hit).material.opacity() >= 1.0 {
                return ControlFlow::Break(());
            }
            crossings.push(hit);
            ControlFlow::Continue(())
        });
        passage.continue_value()?;
        crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let (mut clear, mut crosses_glass) = (Vec3A::ONE, false);
        let gap = |distance: f32| 4.0 * CLEARANCE * (1.0 + distance);
        for together in crossings.chunk_by(|a, b| b.distance - a.distance < gap(a.distance)) {
            let (piece, facing) = (world.piece(&together[0]), |hit| world.front(hit).dot(ray.direction));
            let is_inner_wall = together.iter().any(|hit| facing(hit) * facing(&together[0]) < 0.0);
            let (opacity, optics) = (piece.material.color[3], piece.material.finish.optics());
            let mut passed = Vec3A::ZERO;
            if optics.clear_share() > 0.0 && source == Source::Light {
                crosses_glass = true;
                let color = world.interaction(ray, &together[0], stack).color;
                let refracted = super::bsdf::Lobes::new(super::linear(color), &optics, piece.outward != 0.0).refracted;
                passed = refracted * (1.0 - fresnel(facing(&together[0]).abs(), Optics::INDEX));
            }
            if !(is_inner_wall && piece.outward != 0.0) {
                clear *= Vec3A::ONE.lerp(passed, opacity);
            }
        }
        Some((clear, crosses_glass))
    }
}
