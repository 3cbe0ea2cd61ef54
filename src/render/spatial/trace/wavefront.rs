//! Follows a batch of paths from the camera to their ends.
//!
//! All of them take one step at a time (a wavefront), so that rays can be traced in bundles, and colour formulas are
//! worked out for many points at once.

use std::ops::Range;

use glam::{DVec2, Vec2, Vec3A};

use super::bundle::{Query, Search};
use super::clouds::Pace;
use super::interaction::Interaction;
use super::path::{Path, Sight};
use super::sampler::power_heuristic;
use super::world::Hit;
use super::{Scratch, Tracer};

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
        for path in numbers {
            let mut sampler = self.sequences.sampler(pixel, path);
            let (within, lens_x, lens_y) = sampler.draw();
            let place = DVec2::new(pixel[0] as f64, pixel[1] as f64) + within.as_dvec2();
            let (ray, travelled) = self.lens.ray(place, Vec2::new(lens_x, lens_y));
            batch.push(Path::new([batch.len(), bundle], ray, travelled, sampler));
        }
    }

    /// Follows each path to its end.
    pub(super) fn follow(&self, paths: &mut [Path], scratch: &mut Scratch) {
        let (mut alive, mut queries): (Vec<usize>, _) = ((0..paths.len()).collect(), Vec::with_capacity(paths.len()));
        let mut waiting = Vec::with_capacity(paths.len());
        while !alive.is_empty() {
            self.find_hits(paths, &alive, &mut queries, scratch);
            let mut found = queries.iter();
            alive.retain(|&number| match found.next().map(|query| self.advance(&mut paths[number], query, scratch)) {
                Some(Step::GoesOn) => true,
                Some(Step::Meets(hit)) => {
                    waiting.push((number, hit, self.world.interaction(&paths[number].ray, &hit, &mut scratch.stack)));
                    false
                }
                _ => false,
            });
            apply_fields(waiting.iter_mut().map(|(.., met)| met));
            for (number, hit, met) in &waiting {
                if self.leave_surface(&mut paths[*number], hit, met, scratch) {
                    alive.push(*number);
                }
            }
            self.gather_direct_light(paths, scratch);
            alive.retain(|&number| paths[number].is_worth_a_ray(self.typical_light));
            waiting.clear();
            // In order, a bundle is traced in the same way whatever else is in its batch.
            alive.sort();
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
    fn advance(&self, path: &mut Path, query: &Query, scratch: &mut Scratch) -> Step {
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
            None if self.leave_ground(path, distance, scratch) => Step::GoesOn,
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
