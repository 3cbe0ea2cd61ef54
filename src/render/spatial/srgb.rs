//! Conversion between sRGB and linear light.
//!
//! The transfer curves are tabulated and interpolated, because a power for each part of each pixel would be slow.

use std::sync::LazyLock;

use glam::{Vec3, Vec3A, Vec4};

use crate::geometry::{F32_ROUNDER, Rgba, byte};

/// A curve from 0 to 1, as a table of its value at each step and its rise to the next.
struct Curve([[f32; 2]; Self::STEPS]);

impl Curve {
    const STEPS: usize = 2048;

    fn new(function: fn(f32) -> f32) -> Self {
        let at = |step: usize| function(step as f32 / Self::STEPS as f32);
        Self(std::array::from_fn(|step| [at(step), at(step + 1) - at(step)]))
    }

    #[inline]
    fn at(&self, parts: Vec3) -> Vec3 {
        let places = Vec3A::from(parts).max(Vec3A::ZERO).min(Vec3A::ONE) * Self::STEPS as f32;
        let rounded = (places - 0.5).max(Vec3A::ZERO).min(Vec3A::splat(Self::STEPS as f32 - 1.0)) + F32_ROUNDER;
        let line = |rounded: f32| self.0[rounded.to_bits() as usize % Self::STEPS];
        let [x, y, z] = [line(rounded.x), line(rounded.y), line(rounded.z)];
        (Vec3A::new(x[0], y[0], z[0]) + Vec3A::new(x[1], y[1], z[1]) * (places - (rounded - F32_ROUNDER))).into()
    }
}

static DECODE: LazyLock<Curve> =
    LazyLock::new(|| Curve::new(|x| if x <= 0.04045 { x / 12.92 } else { libm::powf((x + 0.055) / 1.055, 2.4) }));
static ENCODE: LazyLock<Curve> = LazyLock::new(|| {
    Curve::new(|x| if x <= 0.003_130_8 { x * 12.92 } else { 1.055 * libm::powf(x, 1.0 / 2.4) - 0.055 })
});

#[inline]
pub fn linear(srgb: [f32; 3]) -> Vec3 {
    DECODE.at(srgb.into())
}

#[inline]
pub fn encoded(linear: Vec3) -> [f32; 3] {
    ENCODE.at(linear).into()
}

#[inline]
pub fn premultiplied([red, green, blue, opacity]: Rgba) -> Vec4 {
    linear([red, green, blue]).extend(1.0) * opacity
}

#[inline]
pub fn pixel(premultiplied: Vec4) -> [u8; 4] {
    let [red, green, blue] = encoded(premultiplied.truncate() / premultiplied.w.max(1e-9));
    [byte(red), byte(green), byte(blue), byte(premultiplied.w)]
}
