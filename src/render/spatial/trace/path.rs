//! Follows paths of light from the camera, and sums what they gather.
//!
//! A batch of paths goes one step at a time (a wavefront), so that colour formulas are worked out for many points at
//! once. Lights are found both by aiming at them and by scattering, and the two are weighed by multiple importance
//! sampling. Russian roulette ends the paths that carry little.

use std::ops::{ControlFlow, Range};

use glam::{DVec2, Vec3A};

use super::bsdf::{Bsdf, Lobe, Lobes};
use super::bundle::{Query, Search};
use super::bvh::Ray;
use super::clouds::Pace;
use super::direct::{ShadowRay, Vertex};
use super::film::Sample;
use super::interaction::Interaction;
use super::sampler::{Sampler, power_heuristic};
use super::world::Hit;
use super::{Scratch, Tracer, linear};
use crate::geometry::Finish;

/// Glass and water take no bounces, or a picture of them would be black. A path may turn at them this often instead.
const MOST_TURNS: u32 = 48;
/// The most faces that a path goes straight through, one after another.
const MOST_PASSES: u32 = 1000;
/// The least chance at Russian roulette. A path that survived a smaller one would show as a speck.
const LEAST_CHANCE: f32 = 0.3;
/// As multiples of white, the most light that a path may gather at once, and the brightest that a lit surface may be to
/// one that has been scattered. More would show as a speck too.
const BRIGHTEST: f32 = 40.0;
const BRIGHTEST_SCATTERED: f32 = 8.0;
/// A surface that is rougher than this scatters as a matt one does. After that, all are at least so rough, which blurs
/// caustics that could only be found as specks (path regularisation).
const ROUGH: f32 = 0.2;

/// How the camera sees what a path meets next.
#[derive(Clone, Copy, PartialEq)]
pub enum Sight {
    Direct,
    /// In mirrors, or through glass.
    Specular,
    Scattered,
}

pub struct Path<'a> {
    /// Its place in its batch, and that of the first of the paths that it is traced together with.
    pub number: usize,
    pub bundle: usize,
    pub ray: Ray,
    pub throughput: Vec3A,
    pub sight: Sight,
    pub sample: Sample,
    pub sampler: Sampler<'a>,
    /// A random number for its next turn at Russian roulette.
    luck: f32,
    /// Another for the next face that is not opaque, if it has just gone through one.
    layer_luck: Option<f32>,
    /// Where it last aimed at the lights, and the density of the direction that it took from there.
    aimed_from: Option<(Vec3A, f32)>,
    /// How far it has come, and how much of that its haze has been added for.
    travelled: f32,
    pub hazed: f32,
    bounces: u32,
    turns: u32,
    passes: u32,
    /// The bodies of glass that it is within, and what they absorb in a unit of length.
    glass_depth: u32,
    absorption: Vec3A,
}

impl Path<'_> {
    /// Adds light that arrives along its ray.
    #[inline]
    pub fn gather(&mut self, light: Vec3A, gain: f32) {
        let most = if self.sight == Sight::Direct { f32::INFINITY } else { BRIGHTEST / gain };
        self.sample.add_light(light * self.throughput, most);
    }

    /// The most light that it may gather from a surface or a cloud, at this exposure.
    #[inline]
    pub fn brightest(&self, gain: f32) -> f32 {
        match self.sight {
            Sight::Direct => f32::INFINITY,
            Sight::Specular => BRIGHTEST / gain,
            Sight::Scattered => BRIGHTEST_SCATTERED * self.throughput.max_element() / gain,
        }
    }

    /// Russian roulette before a ray is traced. Noise matters less in a path that is bright already, so its chance is
    /// the share of its light that it may yet gather.
    #[inline]
    fn is_worth_a_ray(&mut self, typical_light: f32) -> bool {
        let expected = self.throughput.max_element() * typical_light;
        self.passes > 0
            || self.survives((expected / (expected + self.sample.light.max_element() + 1e-30)).max(LEAST_CHANCE))
    }

    /// Russian roulette before a surface is shaded, by the share of light that it carries.
    #[inline]
    fn is_worth_shading(&mut self) -> bool {
        self.survives(self.throughput.max_element().max(LEAST_CHANCE))
    }

    #[inline]
    fn survives(&mut self, chance: f32) -> bool {
        if self.sight != Sight::Scattered || chance >= 1.0 {
            return true;
        }
        // What is left of the number serves again, until the path turns.
        (self.throughput, self.luck) = (self.throughput / chance, self.luck / chance);
        self.luck < 1.0
    }

    #[inline]
    fn pass_through(&mut self, met: &Interaction) -> bool {
        self.ray.origin = met.position - met.face_normal * met.clearance;
        self.passes += 1;
        self.passes < MOST_PASSES
    }
}

/// What becomes of a path in one step.
enum Step {
    Ends,
    GoesOn,
    /// It waits for the colour of this surface.
    Meets(Hit),
}

impl Tracer<'_> {
    /// Adds the paths with these numbers in a pixel to a batch. There are no more than a bundle of them.
    pub(super) fn start<'a>(&'a self, pixel: [usize; 2], numbers: Range<u32>, batch: &mut Vec<Path<'a>>) {
        let bundle = batch.len();
        batch.extend(
            (bundle..)
                .zip(numbers)
                .map(|(number, path)| self.path(pixel, self.sequences.sampler(pixel, path), [number, bundle])),
        );
    }

    #[inline]
    fn path<'a>(&self, pixel: [usize; 2], mut sampler: Sampler<'a>, [number, bundle]: [usize; 2]) -> Path<'a> {
        let (within, lens_x, lens_y) = sampler.draw();
        let place = DVec2::new(pixel[0] as f64, pixel[1] as f64) + within.as_dvec2();
        let (ray, travelled) = self.lens.ray(place, glam::Vec2::new(lens_x, lens_y));
        Path {
            number,
            bundle,
            luck: 0.0,
            layer_luck: None,
            ray,
            throughput: Vec3A::ONE,
            sight: Sight::Direct,
            sample: Sample::EMPTY,
            sampler,
            aimed_from: None,
            travelled,
            hazed: 0.0,
            bounces: 0,
            turns: 0,
            passes: 0,
            glass_depth: 0,
            absorption: Vec3A::ZERO,
        }
    }

    /// Follows each path to its end.
    pub(super) fn follow(&self, paths: &mut [Path], scratch: &mut Scratch) {
        let (mut alive, mut queries): (Vec<usize>, _) = ((0..paths.len()).collect(), Vec::with_capacity(paths.len()));
        let (mut waiting, mut shadows) = (Vec::with_capacity(paths.len()), Vec::with_capacity(paths.len()));
        while !alive.is_empty() {
            self.find_hits(paths, &alive, &mut queries, scratch);
            let mut found = queries.iter();
            alive.retain(|&number| {
                match found.next().map(|query| self.advance(&mut paths[number], query, &mut shadows, scratch)) {
                    Some(Step::GoesOn) => true,
                    Some(Step::Meets(hit)) => {
                        waiting.push((
                            number,
                            hit,
                            self.world.interaction(&paths[number].ray, &hit, &mut scratch.stack),
                        ));
                        false
                    }
                    _ => false,
                }
            });
            apply_fields(waiting.iter_mut().map(|(.., met)| met));
            for (number, hit, met) in &waiting {
                if self.leave_surface(&mut paths[*number], hit, met, &mut shadows, scratch) {
                    alive.push(*number);
                }
            }
            self.gather_direct_light(&mut shadows, paths, scratch);
            alive.retain(|&number| paths[number].is_worth_a_ray(self.typical_light));
            waiting.clear();
            shadows.clear();
        }
    }

    /// Fills `queries` with what lies along the ray of each path that is alive.
    fn find_hits(&self, paths: &[Path], alive: &[usize], queries: &mut Vec<Query>, scratch: &mut Scratch) {
        queries.clear();
        for together in alive.chunk_by(|&a, &b| paths[a].bundle == paths[b].bundle) {
            let first = queries.len();
            queries.extend(together.iter().map(|&number| {
                let ray = paths[number].ray;
                Query {
                    ray,
                    limit: self.ground.as_ref().map_or(f32::INFINITY, |ground| ground.distance(&ray)),
                    hit: None,
                }
            }));
            let is_seen = |&number: &usize| paths[number].sight != Sight::Scattered;
            if together.iter().all(is_seen)
                && self.world.trace_bundle(&mut queries[first..], Search::Nearest, &mut scratch.stack)
            {
                continue;
            }
            for (Query { ray, limit, hit }, number) in queries[first..].iter_mut().zip(together) {
                let limit = hit.map_or(*limit, |hit| hit.distance);
                *hit = self.world.nearest(ray, limit, is_seen(number), &mut scratch.stack).or(*hit);
            }
        }
    }

    /// Takes a path along its ray to what it meets, which may be a cloud before the surface that has been found.
    #[inline]
    fn advance(&self, path: &mut Path, query: &Query, shadows: &mut Vec<ShadowRay>, scratch: &mut Scratch) -> Step {
        let (&Query { ray, limit: to_ground, hit }, is_seen) = (query, path.sight != Sight::Scattered);
        let mut distance = hit.map_or(to_ground, |hit| hit.distance);
        let collision = self.clouds.as_ref().and_then(|clouds| {
            let (pace, (square, jitter, _)) = (if is_seen { Pace::SEEN } else { Pace::ROUGH }, path.sampler.draw());
            let (distance, cloud) = clouds.collision(&ray, distance, pace, square.into(), &mut scratch.stack)?;
            Some((distance, cloud.albedo, jitter))
        });
        distance = collision.map_or(distance, |(distance, ..)| distance);
        self.meet_lights(path, distance);
        if distance == f32::INFINITY {
            self.meet_sky(path);
            return Step::Ends;
        }
        path.travelled += distance;
        if path.glass_depth > 0 {
            path.throughput *= (-path.absorption * distance).map(libm::expf);
        }
        if is_seen {
            self.add_haze(path, path.travelled);
        }
        let (is_spent, hit) = (path.bounces > self.bounces, hit.filter(|_| collision.is_none()));
        let material = hit.map(|hit| &self.world.piece(&hit).material);
        let glows = material.is_some_and(|material| material.finish.optics().emit > 0.0);
        let is_clear = || material.is_some_and(|material| material.opacity() < 1.0);
        if !glows && ((is_spent && !is_clear()) || !path.is_worth_shading()) {
            return Step::Ends;
        }
        if let Some((_, albedo, jitter)) = collision {
            if path.sight == Sight::Direct {
                path.sample.describe(path.throughput, Vec3A::ZERO, 0.0);
            }
            let light = albedo * self.cloud_light(path, ray.at(distance), jitter, scratch);
            path.sample.add_light(light, path.brightest(self.gain));
            return Step::Ends;
        }
        match hit {
            Some(hit) => Step::Meets(hit),
            None if self.leave_ground(path, distance, shadows, scratch) => Step::GoesOn,
            None => Step::Ends,
        }
    }

    /// Adds the suns and the lamps that a path's ray meets within `limit`. The camera does not see them by themselves.
    #[inline]
    fn meet_lights(&self, path: &mut Path, limit: f32) {
        let (from, density) = match path.aimed_from {
            Some(aimed) => aimed,
            None if path.sight == Sight::Specular => (path.ray.origin, f32::INFINITY),
            None => return,
        };
        let passed = from.distance(path.ray.origin);
        for light in &self.lights {
            if let Some((radiance, other)) = light.met_by(from, path.ray.direction, passed..=passed + limit) {
                path.gather(radiance * power_heuristic(density, other), self.gain);
            }
        }
    }

    /// Returns whether the path goes on, as the two below do.
    fn leave_ground(
        &self,
        path: &mut Path,
        distance: f32,
        shadows: &mut Vec<ShadowRay>,
        scratch: &mut Scratch,
    ) -> bool {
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
        let lobe = self.scatter(path, &vertex, point.normal, true, shadows);
        if lobe == Some(Lobe::Refraction) {
            path.ray = point.refracted;
        }
        lobe.is_some()
    }

    #[inline]
    fn leave_surface(
        &self,
        path: &mut Path,
        hit: &Hit,
        met: &Interaction,
        shadows: &mut Vec<ShadowRay>,
        scratch: &mut Scratch,
    ) -> bool {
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
            _ => return self.leave_lit(path, hit, met, color, shadows, scratch),
        }
        false
    }

    #[inline]
    fn leave_lit(
        &self,
        path: &mut Path,
        hit: &Hit,
        met: &Interaction,
        color: Vec3A,
        shadows: &mut Vec<ShadowRay>,
        scratch: &mut Scratch,
    ) -> bool {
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
        let lobe = self.scatter(path, &vertex, normal, optics.clear_share() > 0.0, shadows);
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
        shadows: &mut Vec<ShadowRay>,
    ) -> Option<Lobe> {
        if path.sight == Sight::Direct {
            path.sample.describe(vertex.bsdf.albedo * path.throughput, normal, path.travelled);
        }
        // From within glass, a shadow ray could say nothing true of a highlight.
        let is_aimed =
            path.bounces <= self.bounces && (vertex.bsdf.lobes.index > 1.0 || vertex.bsdf.lobes.diffuse != Vec3A::ZERO);
        if is_aimed {
            shadows.extend(self.aim(vertex, path));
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

/// Works out the colours that are formulas, in a batch for each piece.
fn apply_fields<'a, 'b: 'a>(met: impl Iterator<Item = &'a mut Interaction<'b>>) {
    let mut painted: Vec<_> = met.filter(|met| met.piece.material.field.is_some()).collect();
    painted.sort_by_key(|met| std::ptr::from_ref(met.piece));
    for batch in painted.chunk_by_mut(|a, b| std::ptr::eq(a.piece, b.piece)) {
        let points: Vec<_> = batch.iter().map(|met| met.surface_point()).collect();
        let colors = batch[0].piece.material.colors_at(&points);
        batch.iter_mut().zip(colors).for_each(|(met, color)| met.color = color);
    }
}
