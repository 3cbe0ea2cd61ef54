//! Light on a surface: the sky's, and each lamp's unless something is in the way. It adds up in linear light.

use std::sync::LazyLock;

use glam::{DVec2, DVec3, Vec3};

use super::depth::DepthMap;
use super::projection::{Projection, axes_along};
use super::{camera, surfaces};
use crate::geometry::{Item, Surface, SurfacePoint};
use crate::ir::{Light, Stage};
use crate::progress::Progress;

/// What falls on a face that looks up, and on one that looks down.
const SKY: Vec3 = Vec3::new(0.17, 0.19, 0.24);
const GROUND: Vec3 = Vec3::new(0.10, 0.09, 0.08);
/// The samples in all of the shadow maps together, and along a side of one.
const SHADOW_BUDGET: f64 = 48e6;
const SHADOW_SIDES: (f64, f64) = (1024.0, 4096.0);

struct Lamp {
    toward: DVec3,
    color: Vec3,
    shadow: Option<DepthMap>,
}

pub struct Lighting {
    lamps: Vec<Lamp>,
}

/// A point of a surface that the eye sees.
pub struct Spot {
    pub point: SurfacePoint,
    /// The normal of the flat face that it lies in. Both normals are on the eye's side.
    pub facing: DVec3,
}

impl Lighting {
    pub fn new(items: &[Item], stage: &Stage, view: &Projection, progress: &Progress) -> Self {
        let lights = if stage.lights.is_empty() { &supplied(view)[..] } else { &stage.lights };
        let casts = |light: &Light| {
            light.shadows
                && surfaces(items).any(|(_, surface)| surface.material.finish != crate::geometry::Finish::Unlit)
        };
        let casting = lights.iter().filter(|light| casts(light)).count();
        let side = (2.0 * stage.pixels().max_element())
            .clamp(SHADOW_SIDES.0, SHADOW_SIDES.1)
            .min((SHADOW_BUDGET / casting as f64).sqrt().floor());
        progress.begin("casting shadows", lights.len());
        let lamp = |light: &Light| {
            let (toward, [red, green, blue, opacity]) = (light.from.normalize_or(DVec3::Z), light.color);
            let shadow = casts(light).then(|| {
                DepthMap::new(surfaces(items).map(|(_, surface)| &surface.mesh), from_lamp(items, toward, side))
            });
            progress.advance(1);
            Lamp { toward, color: linear([red, green, blue]) * opacity * light.intensity as f32, shadow }
        };
        Self { lamps: lights.iter().map(lamp).collect() }
    }

    /// The sRGB colour that the eye sees at a spot where the surface has this one.
    pub fn shade(&self, surface: &Surface, color: [f32; 3], spot: &Spot) -> [f32; 3] {
        if surface.material.finish != crate::geometry::Finish::Unlit {
            encoded(linear(color) * self.at(spot))
        } else {
            color
        }
    }

    fn at(&self, Spot { point, facing }: &Spot) -> Vec3 {
        let of_lamp = |lamp: &Lamp| {
            let slant = point.normal.dot(lamp.toward).max(0.0) as f32;
            let reaching = match &lamp.shadow {
                Some(shadow) if slant > 0.0 => {
                    // Lifting the point by as much as its plane can rise between samples stops it shading itself.
                    let rise =
                        ((shadow.view.axes.transpose() * *facing).truncate().abs() / shadow.view.scale).element_sum();
                    let lift = 1.3 * rise + 0.02 / shadow.view.scale.min_element();
                    shadow.clear_share(shadow.view.project(point.position + *facing * lift))
                }
                _ => 1.0,
            };
            lamp.color * slant * reaching
        };
        self.lamps.iter().map(of_lamp).sum::<Vec3>() + GROUND.lerp(SKY, 0.5 + 0.5 * point.normal.z as f32)
    }
}

/// A warm key light from the left that brings out relief, and a weak cool one from the right to open its shadows.
fn supplied(view: &Projection) -> [Light; 2] {
    let (right, ahead) = (view.axes.x_axis, DVec3::Z.cross(view.axes.x_axis));
    // On a map, relief reads the right way round only when it is lit from the top of the page.
    let key_ahead = if view.axes.z_axis.z < -0.9 { 0.55 } else { -0.12 };
    let key = Light {
        from: -0.8 * right + key_ahead * ahead + 0.58 * DVec3::Z,
        color: [1.0, 0.97, 0.91, 1.0],
        intensity: 1.2,
        shadows: true,
    };
    [
        key,
        Light {
            from: 0.7 * right - 0.6 * ahead + 0.4 * DVec3::Z,
            color: [0.9, 0.94, 1.0, 1.0],
            intensity: 0.2,
            shadows: false,
        },
    ]
}

/// Stretched to fill its map each way, which spends the samples where a low sun needs them.
fn from_lamp(items: &[Item], toward: DVec3, side: f64) -> Projection {
    let (axes, pixels) = (axes_along(-toward), DVec2::splat(side));
    let seen = camera::extent(items, |point| axes.transpose() * point);
    let size = seen.size().truncate().max(DVec2::splat(1e-2 * seen.size().max_element().max(1e-150)));
    Projection {
        eye: axes * seen.centre(),
        axes,
        near: None,
        scale: (pixels - 3.0) / size,
        centre: (pixels - 1.0) / 2.0,
        pixels,
    }
}

/// A curve from 0 to 1, as a table.
struct Curve(Vec<f32>);

impl Curve {
    const STEPS: usize = 4096;

    fn new(function: fn(f64) -> f64) -> Self {
        Self((0..=Self::STEPS + 1).map(|step| function(step as f64 / Self::STEPS as f64) as f32).collect())
    }

    #[inline]
    fn at(&self, part: f32) -> f32 {
        let place = part.clamp(0.0, 1.0) * Self::STEPS as f32;
        let step = place as i32;
        self.0[step as usize] + (self.0[step as usize + 1] - self.0[step as usize]) * (place - step as f32)
    }
}

static DECODE: LazyLock<Curve> =
    LazyLock::new(|| Curve::new(|x| if x <= 0.04045 { x / 12.92 } else { libm::pow((x + 0.055) / 1.055, 2.4) }));
static ENCODE: LazyLock<Curve> = LazyLock::new(|| {
    Curve::new(|x| if x <= 0.003_130_8 { x * 12.92 } else { 1.055 * libm::pow(x, 1.0 / 2.4) - 0.055 })
});

fn linear(srgb: [f32; 3]) -> Vec3 {
    Vec3::new(DECODE.at(srgb[0]), DECODE.at(srgb[1]), DECODE.at(srgb[2]))
}

fn encoded(linear: Vec3) -> [f32; 3] {
    [ENCODE.at(linear.x), ENCODE.at(linear.y), ENCODE.at(linear.z)]
}
