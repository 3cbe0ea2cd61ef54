//! Low-discrepancy samples, and their maps onto discs, cones and hemispheres.
//!
//! Each draw is the next point of its own Owen-scrambled Sobol sequence (Burley, 2020), which depends only on the pixel,
//! the path's number there, and the draws before it.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3A};

use crate::random::Key;

#[derive(Clone, Copy)]
pub struct Sampler {
    seed: u32,
    path: u32,
}

impl Sampler {
    pub fn new([column, row]: [usize; 2], path: u32) -> Self {
        Self { seed: Key::new(column as u64).with(row as u64).bits() as u32, path }
    }

    /// A point of the unit square, and two more numbers from 0 up to 1.
    #[inline]
    pub fn draw(&mut self) -> (Vec2, f32, f32) {
        self.seed = self.seed.wrapping_add(0x9e37_79b9);
        let [x, y, a, b] = sobol_burley::sample_4d(self.path, 0, self.seed);
        (Vec2::new(x, y), a, b)
    }
}

/// The point at this share of a turn around the unit circle.
#[inline]
pub fn on_circle(turn: f32) -> Vec2 {
    let (sine, cosine) = libm::sincosf(TAU * turn);
    Vec2::new(cosine, sine)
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
        Vec3A::from(self.0.map(|axis| axis.dot(vector)))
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
