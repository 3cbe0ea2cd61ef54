//! The lights of a stage, in linear colours: those that it states, or else the default ones.

use glam::{DVec3, Vec3};

use super::daylight::Daylight;
use super::projection::Projection;
use super::srgb;
use crate::ir::{Light, Stage};

pub struct LightSource {
    pub light: Light,
    /// Its colour times its intensity, as it arrives through the air.
    pub color: Vec3,
}

pub fn sources(stage: &Stage, view: &Projection, daylight: Option<&Daylight>) -> Vec<LightSource> {
    let source = |(number, light): (usize, Light)| {
        let tint = daylight.filter(|_| number == 0).map_or(Vec3::ONE, |daylight| daylight.sunlight);
        LightSource { light, color: srgb::premultiplied(light.color).truncate() * light.intensity as f32 * tint }
    };
    of_stage(stage, view).into_iter().enumerate().map(source).collect()
}

/// By default there is a warm key light from the left, which brings out relief. Where no sky's light is traced into its
/// shadows, a weak cool one from the right opens them.
pub fn of_stage(stage: &Stage, view: &Projection) -> Vec<Light> {
    if !stage.lights.is_empty() {
        return stage.lights.clone();
    }
    let (right, ahead) = (view.axes.x_axis, DVec3::Z.cross(view.axes.x_axis));
    // On a map, relief reads the right way round only when it is lit from the top of the page.
    let key_ahead = if view.axes.z_axis.z < -0.9 { 0.55 } else { -0.25 };
    let key = Light {
        from: -0.78 * right + key_ahead * ahead + 0.6 * DVec3::Z,
        is_lamp: false,
        size: 10.0,
        color: [1.0, 0.97, 0.91, 1.0],
        intensity: 1.15,
        shadows: true,
        glow: 0.0,
    };
    if stage.daylight {
        return vec![Light { from: key.from.with_z(0.36), size: 0.5, color: [1.0; 4], intensity: 2.0, ..key }];
    }
    if stage.is_traced() {
        return vec![key];
    }
    let from = 0.7 * right - 0.6 * ahead + 0.4 * DVec3::Z;
    vec![key, Light { from, color: [0.9, 0.94, 1.0, 1.0], intensity: 0.22, shadows: false, ..key }]
}
