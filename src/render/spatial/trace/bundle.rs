//! Traces the rays of one pixel together (packet tracing).
//!
//! They leave the camera side by side, and so do their shadow rays. So one [`Beam`] walks the BVH for all of them, and
//! each triangle that it finds is tested against eight rays at a time. They meet what they would one by one.

use std::ops::ControlFlow;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x8};

use super::bvh::{Aabb, Beam, Lanes, Ray, Stack, WIDTH, splat};
use super::packet::{self, lanes, load};
use super::world::{Hit, Instance, Primitives, World};

/// The most rays in a bundle, and the fewest that gain by it.
pub const MOST: usize = 64;
const FEWEST: usize = 6;
/// In radians, the widest bundle that is tried.
const WIDEST: f32 = 0.03;
/// The tests for each ray after which they would be better off alone.
const PATIENCE: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    Nearest,
    /// Any hit will do, and ink is not one.
    Shadow,
}

/// A ray, and what has been found along it so far.
#[derive(Clone, Copy)]
pub struct Query {
    pub ray: Ray,
    pub limit: f32,
    pub hit: Option<Hit>,
}

/// Rays in groups of eight: the x, y and z of their origins, and of their directions.
struct Columns {
    groups: [[[Lanes; 3]; 2]; MOST / WIDTH],
}

impl Columns {
    /// Takes the rays into an instance's frame, and returns the bounds of their origins and directions there.
    #[inline(always)]
    fn fill(&mut self, queries: &[Query], instance: Option<&Instance>) -> [Aabb; 2] {
        let (mut origins, mut directions) = (Aabb::EMPTY, Aabb::EMPTY);
        let to_local = instance.and_then(|instance| instance.to_local.as_ref());
        for (number, Query { ray, .. }) in queries.iter().enumerate() {
            let Ray { origin, direction } = to_local.map_or(*ray, |to_local| ray.transformed(to_local));
            let ([o, d], lane) = (&mut self.groups[number / WIDTH], number % WIDTH);
            [o[0][lane], o[1][lane], o[2][lane]] = origin.to_array();
            [d[0][lane], d[1][lane], d[2][lane]] = direction.to_array();
            (origins, directions) = (origins.including(origin), directions.including(direction));
        }
        [origins, directions]
    }
}

impl World<'_> {
    /// Finds what each of up to [`MOST`] rays meets. Returns false if it has given up, and each is to be traced alone.
    pub fn trace_bundle(&self, queries: &mut [Query], search: Search, stack: &mut Stack) -> bool {
        let is_narrow = |Query { ray, .. }: &Query| {
            ray.origin.is_finite() && ray.direction.distance_squared(queries[0].ray.direction) < WIDEST * WIDEST
        };
        queries.len() >= FEWEST
            && queries.iter().all(is_narrow)
            && dispatch!(self.level, simd => self.bundle_with(simd, queries, search, stack))
    }

    #[inline(always)]
    fn bundle_with<S: Simd>(&self, simd: S, queries: &mut [Query], search: Search, stack: &mut Stack) -> bool {
        let (mut columns, mut limits) =
            (Columns { groups: [[[[0.0; WIDTH]; 3]; 2]; MOST / WIDTH] }, [[0.0; WIDTH]; MOST / WIDTH]);
        let ([origins, directions], groups) = (columns.fill(queries, None), queries.len().div_ceil(WIDTH));
        limits.as_flattened_mut().iter_mut().zip(&*queries).for_each(|(limit, query)| *limit = query.limit);
        let Some(beam) = Beam::spanning(simd, origins, directions) else { return false };
        let (mut limit, mut patience, mut is_placed) = (farthest(simd, &limits), PATIENCE * queries.len(), false);
        let mut spend = |tests: usize| {
            patience = patience.saturating_sub(tests);
            if patience > 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let walk = self.instances.traverse(
            &beam,
            &mut limit,
            stack,
            #[inline(always)]
            |number, limit, stack| {
                let instance = &self.instances.leaves[number];
                let prototype = &self.prototypes[instance.prototype as usize];
                match prototype.primitives {
                    Primitives::Triangles => {}
                    Primitives::Strokes if search == Search::Shadow => return ControlFlow::Continue(()),
                    _ => return ControlFlow::Break(()),
                }
                let [origins, directions] =
                    match std::mem::replace(&mut is_placed, instance.to_local.is_some()) || is_placed {
                        true => columns.fill(queries, Some(instance)),
                        false => [origins, directions],
                    };
                let Some(beam) = Beam::spanning(simd, origins, directions) else { return ControlFlow::Break(()) };
                spend(2 * groups)?;
                prototype.bvh.traverse(
                    &beam,
                    limit,
                    stack,
                    #[inline(always)]
                    |packet, limit, _| {
                        let (leaf, mut tests) = (&prototype.bvh.leaves[packet], 3);
                        for triangle in lanes(leaf.triangles_near(simd, &beam, *limit)) {
                            let [a, b, c] = leaf.lane(triangle);
                            let corners = [splat(simd, a), splat(simd, b), splat(simd, c)];
                            for group in 0..groups {
                                let [origin, direction] = &columns.groups[group];
                                let rays = [load(simd, origin), load(simd, direction)];
                                let (met, distances) =
                                    packet::triangles(corners, rays, f32x8::from_slice(simd, &limits[group]));
                                for lane in lanes(met) {
                                    queries[group * WIDTH + lane].hit =
                                        Some(Hit::new(distances[lane], number, packet, triangle));
                                    limits[group][lane] = if search == Search::Nearest { distances[lane] } else { 0.0 };
                                }
                            }
                            tests += groups;
                        }
                        // Once every ray is done, no box is near enough.
                        *limit = Some(farthest(simd, &limits)).filter(|&limit| limit > 0.0).unwrap_or(-1.0);
                        spend(tests)
                    },
                )
            },
        );
        walk.is_continue()
    }
}

#[inline(always)]
fn farthest<S: Simd>(simd: S, limits: &[Lanes]) -> f32 {
    let mut farthest = f32x8::splat(simd, 0.0);
    for group in limits {
        farthest = farthest.max(f32x8::from_slice(simd, group));
    }
    farthest.reduce_max()
}
