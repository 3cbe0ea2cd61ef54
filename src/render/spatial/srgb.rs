//! Conversion between sRGB and linear light.
//!
//! The transfer curves are tabulated and interpolated, because a power for each part of each pixel would be slow.

use std::sync::LazyLock;

use glam::{Vec3, Vec4};

use crate::geometry::{Rgba, byte};

/// A curve from 0 to 1, as a table.
struct Curve(Vec<f32>);

impl Curve {
    const STEPS: usize = 2048;

    fn new(function: fn(f32) -> f32) -> Self {
        Self((0..=Self::STEPS + 1).map(|step| function(step as f32 / Self::STEPS as f32)).collect())
    }

    #[inline]
    fn at(&self, parts: Vec3) -> Vec3 {
        Vec3::from((parts.max(Vec3::ZERO).min(Vec3::ONE) * Self::STEPS as f32).to_array().map(|place| {
            let step = place as i32;
            self.0[step as usize] + (self.0[step as usize + 1] - self.0[step as usize]) * (place - step as f32)
        }))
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
    [red, green, blue, premultiplied.w].map(byte)
}
