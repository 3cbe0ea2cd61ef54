//! Low-discrepancy samples, and their maps onto discs, cones and hemispheres.
//!
//! Some Owen-scrambled Sobol sequences (Burley, 2020) are tabulated. Each draw in a pixel takes one of them, with a
//! random digital shift, and its paths take one point each. So a path's numbers depend on nothing but its pixel and its
//! place there.

use std::f32::consts::PI;

use glam::{IVec4, Vec2, Vec3A, Vec4};

use crate::random::Key;

const SEQUENCES: u32 = 64;

/// One sequence after another, each with a point for every path. A coordinate is a fraction of 24 bits.
pub struct Sequences(Vec<IVec4>);

impl Sequences {
    pub fn new(paths: u32) -> Self {
        let point =
            |index: u32| (Vec4::from(sobol_burley::sample_4d(index % paths, 0, index / paths)) * ONE).as_ivec4();
        Self((0..SEQUENCES * paths).map(point).collect())
    }

    #[inline]
    pub fn sampler(&self, [column, row]: [usize; 2], path: u32) -> Sampler<'_> {
        let (points, paths) = (&self.0[path as usize..], self.0.len() as u32 / SEQUENCES);
        Sampler { points, paths, key: Key::new(column as u64).with(row as u64) }
    }
}

const ONE: f32 = (1 << 24) as f32;

#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    /// From its own point in the first sequence.
    points: &'a [IVec4],
    paths: u32,
    key: Key,
}

impl Sampler<'_> {
    /// A point of the unit square, and two more numbers from 0 up to 1.
    #[inline]
    pub fn draw(&mut self) -> (Vec2, f32, f32) {
        let first = self.key.bits();
        self.key = self.key.with(0);
        let second = first.rotate_left(32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let shift = IVec4::from([first << 32, first, second << 32, second].map(|bits| (bits >> 40) as i32));
        let point = (self.points[(first as u32 % SEQUENCES * self.paths) as usize] ^ shift).as_vec4() / ONE;
        (Vec2::new(point.x, point.y), point.z, point.w)
    }
}

/// The point at this share of a turn around the unit circle, from −x. It doubles half the angle, whose sine and cosine
/// are short Taylor series.
#[inline]
pub fn on_circle(turn: f32) -> Vec2 {
    let half = PI * (turn - 0.5);
    let square = half * half;
    let sine =
        half * (1.0 - square * (1.0 / 6.0 - square * (1.0 / 120.0 - square * (1.0 / 5040.0 - square / 362_880.0))));
    let cosine = 1.0
        - square
            * (0.5 - square * (1.0 / 24.0 - square * (1.0 / 720.0 - square * (1.0 / 40_320.0 - square / 3_628_800.0))));
    Vec2::new(cosine * cosine - sine * sine, 2.0 * sine * cosine)
}

#[inline]
pub fn in_disc(square: Vec2) -> Vec2 {
    on_circle(square.x) * square.y.sqrt()
}

/// Orthonormal axes around a normal, which is their z.
#[derive(Clone, Copy)]
pub struct Basis([Vec3A; 3]);

impl Basis {
    #[inline]
    pub fn new(normal: Vec3A) -> Self {
        let (x, y) = normal.any_orthonormal_pair();
        Self([x, y, normal])
    }

    #[inline]
    pub fn to_local(self, vector: Vec3A) -> Vec3A {
        Vec3A::new(self.0[0].dot(vector), self.0[1].dot(vector), self.0[2].dot(vector))
    }

    #[inline]
    pub fn to_world(self, vector: Vec3A) -> Vec3A {
        self.0[0] * vector.x + self.0[1] * vector.y + self.0[2] * vector.z
    }
}

/// Veach's power heuristic: the weight of a sample that was drawn with the first density, and could have been with the
/// second.
#[inline]
pub fn power_heuristic(density: f32, other: f32) -> f32 {
    let ratio = other / density;
    if ratio.is_nan() { 0.5 } else { 1.0 / (1.0 + ratio * ratio) }
}
