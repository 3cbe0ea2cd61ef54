//! The leaves of a BVH: eight triangles or eight capsules, which a ray is tested against at once.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{Vec3, Vec3A};

use super::bvh::{Aabb, Beam, Lanes, Ray, WIDTH, splat};

type Vectors<S> = [f32x8<S>; 3];

/// What a ray meets in a packet: a bit for each lane that is hit, and the distances in those lanes.
pub type Hits = (u64, Lanes);

/// Three vectors in each lane, which are a triangle's corners or a [`Capsule`]. Spare lanes hold NaN, which no ray hits.
#[repr(align(32))]
pub struct Packet {
    vectors: [[Lanes; 3]; 3],
    pub ids: [u32; WIDTH],
}

/// All that lies within a radius of a segment. With both ends alike, it is a sphere.
#[derive(Clone, Copy)]
pub struct Capsule {
    pub ends: [Vec3; 2],
    pub radius: f32,
}

impl Capsule {
    pub fn bounds(&self) -> Aabb {
        let [a, b] = self.ends.map(|end| Aabb::around(end.into(), Vec3A::splat(self.radius)));
        a.union(b)
    }

    pub fn packed(&self) -> [Vec3A; 3] {
        [self.ends[0].into(), self.ends[1].into(), Vec3A::splat(self.radius)]
    }
}

impl Packet {
    pub fn new(primitives: impl Iterator<Item = (u32, [Vec3A; 3])>) -> Self {
        let mut packet = Self { vectors: [[[f32::NAN; WIDTH]; 3]; 3], ids: [0; WIDTH] };
        for (lane, (id, vectors)) in primitives.enumerate() {
            packet.ids[lane] = id;
            for (parts, vector) in packet.vectors.iter_mut().zip(vectors) {
                (0..3).for_each(|axis| parts[axis][lane] = vector[axis]);
            }
        }
        packet
    }

    #[inline]
    pub fn lane(&self, lane: usize) -> [Vec3A; 3] {
        let vector = |[x, y, z]: &[Lanes; 3]| Vec3A::new(x[lane], y[lane], z[lane]);
        [vector(&self.vectors[0]), vector(&self.vectors[1]), vector(&self.vectors[2])]
    }

    #[inline(always)]
    pub fn triangles<S: Simd>(&self, simd: S, ray: &Ray, limit: f32) -> Hits {
        let corners = [load(simd, &self.vectors[0]), load(simd, &self.vectors[1]), load(simd, &self.vectors[2])];
        triangles(corners, [splat(simd, ray.origin), splat(simd, ray.direction)], f32x8::splat(simd, limit))
    }

    /// A bit for each triangle whose box a beam meets within `limit`.
    #[inline(always)]
    pub fn triangles_near<S: Simd>(&self, simd: S, beam: &Beam<S>, limit: f32) -> u64 {
        let ([a, b, c], mut walls) = (
            [load(simd, &self.vectors[0]), load(simd, &self.vectors[1]), load(simd, &self.vectors[2])],
            [[0.0; WIDTH]; 6],
        );
        for axis in 0..3 {
            walls[axis] = a[axis].min(b[axis]).min(c[axis]).into();
            walls[axis + 3] = a[axis].max(b[axis]).max(c[axis]).into();
        }
        beam.meets(&walls, limit).0 & a[0].simd_eq(a[0]).to_bitmask()
    }

    /// Tests the ray against the sphere around the segment's point that is nearest to it. That has the capsule's
    /// outline, and nearly its depth.
    #[inline(always)]
    pub fn capsules<S: Simd>(&self, simd: S, ray: &Ray, limit: f32) -> Hits {
        let pace = ray.direction.length_recip();
        let (origin, direction) = (splat(simd, ray.origin), splat(simd, ray.direction * pace));
        let (a, b, radius) = (
            sub(load(simd, &self.vectors[0]), origin),
            sub(load(simd, &self.vectors[1]), origin),
            load(simd, &self.vectors[2])[0],
        );
        let (depth_a, depth_b) = (dot(a, direction), dot(b, direction));
        let aside = sub(a, scaled(direction, depth_a));
        let along = sub(sub(b, scaled(direction, depth_b)), aside);
        let share = (-dot(aside, along) / (dot(along, along) + 1e-36)).max(0.0).min(1.0);
        let nearest = add(aside, scaled(along, share));
        let room = radius * radius - dot(nearest, nearest);
        let distance = (depth_a + (depth_b - depth_a) * share - room.sqrt()) * pace;
        ((distance.simd_gt(0.0) & distance.simd_lt(limit)).to_bitmask(), distance.into())
    }
}

/// Tests the ray in each lane against the triangle there, edge by edge in Plücker coordinates. Two triangles get exactly
/// opposite results for the edge that they share, so no ray passes between them.
#[inline(always)]
pub fn triangles<S: Simd>([a, b, c]: [Vectors<S>; 3], [origin, direction]: [Vectors<S>; 2], limit: f32x8<S>) -> Hits {
    let (a, b, c) = (sub(a, origin), sub(b, origin), sub(c, origin));
    let (ab, bc, ca) = (sub(b, a), sub(c, b), sub(a, c));
    let u = dot(direction, cross(ab, add(a, b)));
    let v = dot(direction, cross(bc, add(b, c)));
    let w = dot(direction, cross(ca, add(c, a)));
    let inside = u.min(v).min(w).simd_ge(0.0) | u.max(v).max(w).simd_le(0.0);
    if inside.to_bitmask() == 0 {
        return (0, [0.0; WIDTH]);
    }
    let normal = cross(ab, bc);
    let distance = dot(a, normal) / dot(direction, normal);
    ((inside & distance.simd_gt(0.0) & distance.simd_lt(limit)).to_bitmask(), distance.into())
}

/// The numbers of the bits that are set.
#[inline(always)]
pub fn lanes(bits: u64) -> impl Iterator<Item = usize> {
    let mut left = bits;
    std::iter::from_fn(move || {
        let lane = (left != 0).then_some(left.trailing_zeros() as usize % WIDTH);
        left &= left.wrapping_sub(1);
        lane
    })
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, [x, y, z]: &[Lanes; 3]) -> Vectors<S> {
    [f32x8::from_slice(simd, x), f32x8::from_slice(simd, y), f32x8::from_slice(simd, z)]
}

#[inline(always)]
fn add<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline(always)]
fn sub<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
fn scaled<S: Simd>(a: Vectors<S>, factor: f32x8<S>) -> Vectors<S> {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

#[inline(always)]
fn dot<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> f32x8<S> {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
