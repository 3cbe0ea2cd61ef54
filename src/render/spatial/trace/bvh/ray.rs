//! Rays, beams of them, and the boxes that they are tested against (the slab test).

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{Affine3A, Vec3A};

use super::Lanes;

/// Widens each test of a box by its rounding error, so that no ray slips past a flat one (Ize, 2013).
const ROUNDING: f32 = 1.0 + 4.0 * f32::EPSILON;

/// Distances along it are multiples of its direction, which need not be of length 1.
#[derive(Debug, Clone, Copy)]
pub struct Ray {
    pub origin: Vec3A,
    pub direction: Vec3A,
}

impl Ray {
    #[inline(always)]
    pub fn at(&self, distance: f32) -> Vec3A {
        self.origin + self.direction * distance
    }

    #[inline(always)]
    pub fn transformed(&self, transform: &Affine3A) -> Self {
        Self {
            origin: transform.transform_point3a(self.origin),
            direction: transform.transform_vector3a(self.direction),
        }
    }

    /// The reciprocal of its direction, kept finite so that no test of a box gives NaN.
    #[inline(always)]
    pub fn slowness(&self) -> Vec3A {
        self.direction.recip().max(Vec3A::splat(-1e30)).min(Vec3A::splat(1e30))
    }
}

/// Bounds on the distances at which any of some rays cross a wall, by interval arithmetic. One ray is the narrowest.
pub struct Beam<S: Simd> {
    simd: S,
    /// For the walls that it enters a box by, and then for those that it leaves by.
    origins: [[f32x8<S>; 3]; 2],
    slownesses: [[f32x8<S>; 3]; 2],
    /// The numbers of the walls that it enters by.
    near: [usize; 3],
}

impl<S: Simd> Beam<S> {
    #[inline(always)]
    pub fn of(simd: S, ray: &Ray) -> Self {
        let slowness = ray.slowness();
        let (origins, slownesses) = ([splat(simd, ray.origin); 2], [splat(simd, slowness); 2]);
        Self { simd, origins, slownesses, near: near_walls(slowness) }
    }

    /// The beam of rays whose origins and directions lie in these boxes. Nothing unless they all go the same way along
    /// each axis.
    #[inline(always)]
    pub fn spanning(simd: S, origins: Aabb, directions: Aabb) -> Option<Self> {
        let [low, high] =
            [directions.low, directions.high].map(|direction| Ray { origin: Vec3A::ZERO, direction }.slowness());
        let (falls, is_one_way) = (low.cmplt(Vec3A::ZERO), (low * high).cmpgt(Vec3A::ZERO).all());
        let origins =
            [Vec3A::select(falls, origins.low, origins.high), Vec3A::select(falls, origins.high, origins.low)];
        let slownesses = [splat(simd, Vec3A::select(falls, low, high)), splat(simd, Vec3A::select(falls, high, low))];
        is_one_way.then_some(Self {
            simd,
            origins: [splat(simd, origins[0]), splat(simd, origins[1])],
            slownesses,
            near: near_walls(low),
        })
    }

    /// A bit for each of eight boxes that it meets within `limit`, and the distances at which it enters them. The walls
    /// are their low x, y and z, and then their high ones.
    #[inline(always)]
    pub fn meets(&self, walls: &[Lanes; 6], limit: f32) -> (u64, Lanes) {
        let ([x, y, z], simd) = (self.near, self.simd);
        // A closure that was not inlined would lose the choice of instructions, so this is a macro.
        macro_rules! reach {
            ($wall:expr, $side:literal, $axis:literal) => {
                (f32x8::from_slice(simd, &walls[$wall]) - self.origins[$side][$axis]) * self.slownesses[$side][$axis]
            };
        }
        let enters = reach!(x, 0, 0).max(reach!(y, 0, 1)).max(reach!(z, 0, 2).max(0.0));
        let leaves = reach!(3 - x, 1, 0).min(reach!(5 - y, 1, 1)).min(reach!(7 - z, 1, 2).min(limit));
        (enters.simd_le(leaves * ROUNDING).to_bitmask(), enters.into())
    }
}

#[inline(always)]
fn near_walls(slowness: Vec3A) -> [usize; 3] {
    [if slowness.x < 0.0 { 3 } else { 0 }, if slowness.y < 0.0 { 4 } else { 1 }, if slowness.z < 0.0 { 5 } else { 2 }]
}

/// An axis-aligned bounding box.
#[derive(Debug, Clone, Copy)]
pub struct Aabb {
    pub low: Vec3A,
    pub high: Vec3A,
}

impl Aabb {
    pub const EMPTY: Self = Self { low: Vec3A::INFINITY, high: Vec3A::NEG_INFINITY };

    #[inline]
    pub fn around(centre: Vec3A, reach: Vec3A) -> Self {
        Self { low: centre - reach, high: centre + reach }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    pub fn including(self, point: Vec3A) -> Self {
        self.union(Self { low: point, high: point })
    }

    /// It is a little wider than it must be, to allow for rounding.
    pub fn transformed(self, transform: &Affine3A) -> Self {
        let centre = transform.transform_point3a((self.low + self.high) / 2.0);
        let reach = transform.matrix3.abs() * ((self.high - self.low) / 2.0);
        Self::around(centre, reach + (reach.max_element() + centre.abs()) * 4.0 * f32::EPSILON)
    }

    /// Half of its surface's area.
    #[inline]
    pub fn area(self) -> f32 {
        let size = self.high - self.low;
        size.x * size.y + size.y * size.z + size.z * size.x
    }

    /// The distances at which a ray is within it, from 0 up to `limit`.
    #[inline]
    pub fn span(self, ray: &Ray, limit: f32) -> Option<[f32; 2]> {
        let slowness = ray.slowness();
        let (a, b) = ((self.low - ray.origin) * slowness, (self.high - ray.origin) * slowness);
        Some([a.min(b).max_element().max(0.0), a.max(b).min_element().min(limit)]).filter(|[from, to]| from < to)
    }
}

/// A vector's x, y and z, each in all lanes.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, vector: Vec3A) -> [f32x8<S>; 3] {
    [f32x8::splat(simd, vector.x), f32x8::splat(simd, vector.y), f32x8::splat(simd, vector.z)]
}
