//! What becomes of a path at a surface or at the ground.
//!
//! It aims at a light, and is then scattered. It may find a light either way, and the two are weighed by multiple
//! importance sampling.

use std::ops::ControlFlow;

use glam::Vec3A;

use super::bsdf::{Bsdf, Lobe, Lobes};
use super::bvh::Ray;
use super::direct::Vertex;
use super::interaction::Interaction;
use super::path::{Path, Sight};
use super::sampler::power_heuristic;
use super::world::Hit;
use super::{Scratch, Tracer, linear};
use crate::geometry::Finish;

/// Glass and water take no bounces, or a picture of them would be black. A path may turn at them this often instead.
const MOST_TURNS: u32 = 48;
/// A surface that is rougher than this scatters as a matt one does. After that, all are at least so rough, which blurs
/// caustics that could only be found as specks (path regularisation).
const ROUGH: f32 = 0.2;

impl Tracer<'_> {
    /// Returns whether the path goes on, as the two below do.
    pub(super) fn leave_ground(&self, path: &mut Path, distance: f32, scratch: &mut Scratch) -> bool {
        let Some(ground) = &self.ground else { return false };
        // Many paths share a pixel, so they can show waves that are finer than it.
        let footprint = if path.sight == Sight::Scattered { 1e9 } else { 0.4 * self.lens.footprint(path.travelled) };
        let point = ground.at(&path.ray, distance, footprint, &self.world, &mut scratch.stack);
        let vertex = Vertex {
            position: point.position,
            face_normal: Vec3A::Z * -path.ray.direction.z.signum(),
            clearance: point.clearance,
            bulge: 0.0,
            bsdf: bsdf(path, point.lobes, point.normal),
        };
        let lobe = self.scatter(path, &vertex, point.normal, true, scratch);
        if lobe == Some(Lobe::Refraction) {
            path.ray = point.refracted;
        }
        lobe.is_some()
    }

    #[inline]
    pub(super) fn leave_surface(&self, path: &mut Path, hit: &Hit, met: &Interaction, scratch: &mut Scratch) -> bool {
        let (color, finish) = (linear(met.color), met.piece.material.finish);
        if met.opacity < 1.0 {
            // One number serves for all the layers along a ray, so that each gets just its share of a pixel's paths.
            let left = path.layer_luck.take().unwrap_or_else(|| path.sampler.draw().1) - met.opacity;
            if left >= 0.0 {
                path.layer_luck = Some(left / (1.0 - met.opacity));
                return path.pass_through(met);
            }
        }
        match (finish, path.sight) {
            (Finish::Wire, _) => self.meet_sky(path),
            (Finish::Unlit, Sight::Direct) if met.piece.surface.is_none() => {
                path.sample.ink += Vec3A::from(met.color).extend(1.0) * path.throughput.y;
            }
            (Finish::Unlit, Sight::Direct) => path.sample.add_plain(color.extend(1.0), path.throughput),
            (Finish::Unlit, Sight::Specular) => path.gather(color / self.gain, self.gain),
            _ => return self.leave_lit(path, hit, met, color, scratch),
        }
        false
    }

    #[inline]
    fn leave_lit(&self, path: &mut Path, hit: &Hit, met: &Interaction, color: Vec3A, scratch: &mut Scratch) -> bool {
        let (optics, direction) = (met.piece.material.finish.optics(), path.ray.direction);
        if optics.emit > 0.0 {
            let weight = path.aimed_from.map_or(1.0, |(from, density)| {
                power_heuristic(
                    density,
                    self.emitters.density(&self.world, hit, direction, from.distance(met.position)),
                )
            });
            path.gather(color * optics.emit as f32 * weight, self.gain);
        }
        let (is_closed, enters) =
            (met.piece.body.is_some(), met.piece.body.is_some_and(|body| met.is_front == (body.outward > 0.0)));
        let mut lobes = Lobes::new(color, &optics, is_closed);
        // Bodies of glass that touch or overlap are one.
        if is_closed && (path.glass_depth > 0 || !enters) {
            if self.is_inner_wall(met, enters, scratch) {
                return path.pass_through(met);
            }
            if enters || path.glass_depth > 1 {
                path.glass_depth = if enters { path.glass_depth + 1 } else { path.glass_depth - 1 };
                return path.pass_through(met);
            }
            lobes.index = 1.0 / lobes.index;
        }
        let Interaction { position, face_normal, clearance, bulge, normal, .. } = *met;
        let vertex = Vertex { position, face_normal, clearance, bulge, bsdf: bsdf(path, lobes, normal) };
        let lobe = self.scatter(path, &vertex, normal, optics.clear_share() > 0.0, scratch);
        match (lobe, met.piece.body) {
            (Some(Lobe::Refraction), Some(body)) => {
                (path.glass_depth, path.absorption) = (enters.into(), self.world.absorption(hit, body, color));
            }
            // The far side of a pane bends the light back again.
            (Some(Lobe::Refraction), None) => path.ray = vertex.ray(direction),
            _ => {}
        }
        lobe.is_some()
    }

    /// Whether a face of glass lies against another that looks the other way.
    fn is_inner_wall(&self, met: &Interaction, enters: bool, scratch: &mut Scratch) -> bool {
        let probe = Ray { origin: met.position + met.face_normal * met.clearance, direction: -met.face_normal };
        let mut is_opposite = |hit: Hit, _: &mut f32| {
            let facing = self.world.front(&hit).dot(met.face_normal)
                * self.world.piece(&hit).body.map_or(0.0, |body| body.outward);
            if (if enters { -facing } else { facing }) > 0.9 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        self.world.visit(&probe, 2.0 * met.clearance, false, &mut scratch.stack, &mut is_opposite).is_break()
    }

    /// Aims at a light from a vertex, and turns the path. Returns the lobe that it takes, unless it ends.
    #[inline]
    fn scatter(
        &self,
        path: &mut Path,
        vertex: &Vertex,
        normal: Vec3A,
        is_clear: bool,
        scratch: &mut Scratch,
    ) -> Option<Lobe> {
        if path.sight == Sight::Direct {
            path.sample.describe(vertex.bsdf.albedo * path.throughput, normal, path.travelled);
        }
        // From within glass, a shadow ray could say nothing true of a highlight.
        let is_aimed =
            path.bounces <= self.bounces && (vertex.bsdf.lobes.index > 1.0 || vertex.bsdf.lobes.diffuse != Vec3A::ZERO);
        if is_aimed {
            scratch.shadows.extend(self.aim(vertex, path));
        }
        let (square, choice, luck) = path.sampler.draw();
        (path.luck, path.layer_luck, path.passes) = (luck, None, 0);
        let scattered = vertex.bsdf.sample(square, choice)?;
        let (lobe, mut direction) = (scattered.lobe, scattered.direction);
        let is_specular = matches!(lobe, Lobe::Reflection | Lobe::Refraction);
        match is_specular && is_clear {
            true if path.turns < MOST_TURNS => path.turns += 1,
            false if path.bounces <= self.bounces => path.bounces += 1,
            _ => return None,
        }
        // A bent normal can send a ray to the wrong side of the face. It is mirrored back, so that no light is lost.
        let is_astray = (direction.dot(vertex.face_normal) > 0.0) != matches!(lobe, Lobe::Diffuse | Lobe::Reflection);
        if is_astray {
            direction = direction.reflect(vertex.face_normal);
        }
        path.sight = match path.sight {
            Sight::Direct | Sight::Specular if is_specular && vertex.bsdf.lobes.roughness < ROUGH => Sight::Specular,
            _ => Sight::Scattered,
        };
        path.aimed_from = (is_aimed && lobe != Lobe::Refraction).then_some((vertex.position, scattered.density));
        (path.ray, path.throughput) = (vertex.ray(direction), path.throughput * scattered.weight);
        Some(lobe)
    }
}

#[inline]
fn bsdf(path: &Path, mut lobes: Lobes, normal: Vec3A) -> Bsdf {
    if path.sight == Sight::Scattered {
        lobes.roughness = lobes.roughness.max(ROUGH);
    }
    Bsdf::new(lobes, normal, -path.ray.direction)
}
