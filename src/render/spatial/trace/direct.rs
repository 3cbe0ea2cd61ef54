//! Direct light (next-event estimation), and the shadow rays that it needs.
//!
//! Each light offers one sample, and one of those is kept in proportion to what it would give (resampled importance
//! sampling). So a point costs one shadow ray, however many lights there are.
//!
//! No shadow ray could find a sun through glass if it were bent, so it goes straight, and is only dimmed.

use std::f32::consts::FRAC_1_PI;
use std::ops::ControlFlow;

use glam::Vec3A;

use super::bsdf::{Bsdf, Lobes, fresnel};
use super::bundle::{Query, Search};
use super::bvh::Ray;
use super::clouds::{self, Pace};
use super::interaction::CLEARANCE;
use super::lights::LightSample;
use super::path::{Path, Sight};
use super::{Scratch, Tracer, linear};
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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    /// The light with this number.
    Light(u32),
    WithoutShadows,
    /// Scattered rays find a glowing face through glass well enough, so a shadow ray must not.
    Face,
}

/// Light that a path gathers unless something is in its way.
pub struct ShadowRay {
    path: usize,
    bundle: usize,
    query: Query,
    source: Source,
    /// All of the light, for when scattered rays cannot find it; and the share that is this ray's when they can.
    light: [Vec3A; 2],
    jitter: f32,
    brightest: f32,
    is_direct: bool,
}

impl Tracer<'_> {
    /// Keeps one light's sample. `response` gives the shares of its light that would go along the path, as
    /// [`ShadowRay::light`] has them.
    #[inline]
    fn choose_light(
        &self,
        point: Vec3A,
        path: &mut Path,
        response: impl Fn(&LightSample) -> [Vec3A; 2],
    ) -> Option<ShadowRay> {
        let (square, mut choice, spare) = path.sampler.draw();
        let (mut kept, mut total) = (None, 0.0);
        for number in 0..self.lights.len() + usize::from(!self.emitters.is_empty()) {
            let (sample, source) = match self.lights.get(number) {
                Some(light) if light.casts_shadows => (light.sample(point, square), Source::Light(number as u32)),
                Some(light) => (light.sample(point, square), Source::WithoutShadows),
                None => match self.emitters.sample(&self.world, point, square, spare) {
                    Some(sample) => (sample, Source::Face),
                    None => continue,
                },
            };
            let [whole, weighed] = response(&sample);
            let worth = (whole * sample.weight).element_sum();
            if worth > 0.0 {
                total += worth;
                let probability = worth / total;
                if choice < probability || kept.is_none() {
                    (kept, choice) = (Some((sample, source, [whole, weighed], worth)), choice / probability);
                } else {
                    choice = (choice - probability) / (1.0 - probability);
                }
            }
        }
        let (sample, source, [whole, weighed], worth) = kept?;
        let (weight, ray) =
            (sample.weight * path.throughput * (total / worth), Ray { origin: point, direction: sample.direction });
        Some(ShadowRay {
            path: path.number,
            bundle: path.bundle,
            query: Query { ray, limit: sample.distance, hit: None },
            source,
            light: [whole * weight, weighed * weight],
            jitter: spare,
            brightest: path.brightest(self.gain),
            is_direct: path.sight == Sight::Direct,
        })
    }

    /// Aims at a light from a surface.
    #[inline]
    pub(super) fn aim(&self, vertex: &Vertex, path: &mut Path) -> Option<ShadowRay> {
        let mut shadow =
            self.choose_light(vertex.position, path, |sample| vertex.bsdf.toward(sample.direction, sample.density))?;
        shadow.query.ray.origin = match vertex.bsdf.lobes.translucent == Vec3A::ZERO {
            true => vertex.position + vertex.face_normal * (vertex.clearance + vertex.bulge),
            false => vertex.ray(shadow.query.ray.direction).origin,
        };
        Some(shadow)
    }

    /// Traces the shadow rays that are waiting, and gives their paths the light that gets through.
    pub(super) fn gather_direct_light(&self, paths: &mut [Path], scratch: &mut Scratch) {
        let mut shadows = std::mem::take(&mut scratch.shadows);
        let key = |shadow: &ShadowRay| (shadow.bundle, shadow.source);
        if shadows.iter().any(|shadow| shadow.is_direct) {
            shadows.sort_by_key(key);
        }
        for together in shadows.chunk_by_mut(|a, b| key(a) == key(b)) {
            scratch.queries.clear();
            scratch.queries.extend(together.iter().map(|shadow| shadow.query));
            let is_traced = together[0].source != Source::WithoutShadows
                && together.iter().all(|shadow| shadow.is_direct)
                && self.world.trace_bundle(&mut scratch.queries, Search::Shadow, &mut scratch.stack);
            for (number, shadow) in together.iter_mut().enumerate() {
                shadow.query.hit = scratch.queries[number].hit;
                let light = self.unshadowed(shadow, is_traced, scratch);
                paths[shadow.path].sample.add_light(light, shadow.brightest);
            }
        }
        shadows.clear();
        scratch.shadows = shadows;
    }

    /// The light that gets along a shadow ray. If it `is_traced`, it has met a face if there is any to meet.
    #[inline]
    fn unshadowed(&self, shadow: &ShadowRay, is_traced: bool, scratch: &mut Scratch) -> Vec3A {
        let (Query { ray, limit, .. }, [whole, weighed]) = (shadow.query, shadow.light);
        let Some((clear, crosses_glass)) = self.transmittance(shadow, is_traced, scratch) else { return Vec3A::ZERO };
        let clouds = self.clouds.as_ref().filter(|_| shadow.source != Source::WithoutShadows);
        let depth = clouds
            .map(|clouds| clouds.optical_depth(&ray, limit, OPAQUE, Pace::ROUGH, shadow.jitter, &mut scratch.stack));
        clear * depth.map_or(1.0, |depth| libm::expf(-depth)) * if crosses_glass { whole } else { weighed }
    }

    /// The light that a path gathers at a point within a white cloud.
    pub(super) fn cloud_light(&self, path: &mut Path, point: Vec3A, jitter: f32, scratch: &mut Scratch) -> Vec3A {
        let Some(clouds) = &self.clouds else { return Vec3A::ZERO };
        let pace = if path.sight == Sight::Scattered { Pace::OUTWARD.coarse() } else { Pace::OUTWARD };
        let depth = |ray: &Ray, limit, stack: &mut _| clouds.optical_depth(ray, limit, DARKEST, pace, jitter, stack);
        let ([above, below], upward) = (self.surroundings, Ray { origin: point, direction: Vec3A::Z });
        let overhead = clouds.optical_depth(&upward, f32::INFINITY, DARKEST, Pace::UPWARD, jitter, &mut scratch.stack);
        let ambient = below.lerp(above, clouds::sky_share(overhead)) * path.throughput;
        let Some(shadow) = self.choose_light(point, path, |_| [Vec3A::splat(FRAC_1_PI); 2]) else { return ambient };
        let Some((clear, _)) = self.transmittance(&shadow, false, scratch) else { return ambient };
        let Query { ray, limit, .. } = shadow.query;
        ambient
            + clear
                * shadow.light[0]
                * clouds::sunlit(depth(&ray, limit, &mut scratch.stack), path.ray.direction.dot(ray.direction))
    }

    /// The share of light that surfaces let along a ray, and whether any of them is glass. Nothing if one is opaque.
    #[inline]
    fn transmittance(&self, shadow: &ShadowRay, is_traced: bool, scratch: &mut Scratch) -> Option<(Vec3A, bool)> {
        let (Query { ray, limit, hit }, source) = (&shadow.query, shadow.source);
        let is_buried = || self.ground.as_ref().is_some_and(|ground| ground.distance(ray) < *limit);
        match hit {
            _ if source == Source::WithoutShadows => Some((Vec3A::ONE, false)),
            _ if is_buried() => None,
            Some(hit) if self.world.is_opaque(hit) => None,
            None if is_traced => Some((Vec3A::ONE, false)),
            _ => self.transmittance_of_faces(ray, *limit, source, scratch),
        }
    }

    fn transmittance_of_faces(
        &self,
        ray: &Ray,
        limit: f32,
        source: Source,
        scratch: &mut Scratch,
    ) -> Option<(Vec3A, bool)> {
        let (world, Scratch { stack, crossings, .. }) = (&self.world, scratch);
        crossings.clear();
        let passage = world.visit(ray, limit, false, stack, &mut |hit, _| {
            if world.is_opaque(&hit) {
                return ControlFlow::Break(());
            }
            crossings.push(hit);
            ControlFlow::Continue(())
        });
        passage.continue_value()?;
        crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        let (mut clear, mut crosses_glass, mut entered) = (Vec3A::ONE, false, 0.0);
        let gap = |distance: f32| 4.0 * CLEARANCE * (1.0 + distance);
        for together in crossings.chunk_by(|a, b| b.distance - a.distance < gap(a.distance)) {
            let (hit, piece, facing) =
                (&together[0], world.piece(&together[0]), |hit| world.front(hit).dot(ray.direction));
            if piece.body.is_some() && together.iter().any(|other| facing(other) * facing(hit) < 0.0) {
                continue;
            }
            let (optics, mut passed) = (piece.material.finish.optics(), Vec3A::ZERO);
            if optics.clear_share() > 0.0 && source != Source::Face {
                let color = linear(world.interaction(ray, hit, stack).color);
                passed = Lobes::new(color, &optics, piece.body.is_some()).refracted
                    * (1.0 - fresnel(facing(hit).abs(), Optics::INDEX));
                if let Some(body) = piece.body.filter(|body| facing(hit) * body.outward > 0.0) {
                    passed *= (world.absorption(hit, body, color) * (entered - hit.distance)).map(libm::expf);
                }
                (crosses_glass, entered) = (true, hit.distance);
            }
            clear *= Vec3A::ONE.lerp(passed, piece.material.color[3]);
        }
        Some((clear, crosses_glass))
    }
}
