//! The sky behind everything, and the haze in front of it (aerial perspective).
//!
//! The sky is a gradient by elevation, with a disc and a halo for each light that glows, or else it is
//! [`Daylight`]. Haze is exponential fog, which
//! fades a surface toward the colour of the sky at the horizon behind it.

use glam::{DVec2, DVec3, Vec3, Vec4};

use super::camera::Shot;
use super::daylight::Daylight;
use super::projection::Projection;
use super::tone::{ToneMap, compress_highlights};
use super::{lights, srgb};
use crate::geometry::Rgba;
use crate::ir::Stage;

pub struct Atmosphere {
    /// From the bottom to the top.
    colors: Vec<Rgba>,
    pub daylight: Option<Daylight>,
    /// The direction of its sun, and the chord of that disc's radius.
    sun: (Vec3, f32),
    pub tone_map: ToneMap,
    view: Projection,
    /// The sine of the elevation of the picture's top, if the horizon is below that.
    top: Option<f64>,
    /// The direction and the linear colour of each light that glows.
    suns: Vec<(Vec3, Vec3)>,
    /// The logarithm of the share of light that gets through a unit of distance.
    thickness: f32,
    /// For parallel rays, which have no eye to measure from: how far back the haze begins.
    setback: f64,
}

impl Atmosphere {
    /// The stage's haze is what is lost on the way to what the camera looks at.
    pub fn new(stage: &Stage, &Shot { view, distance, .. }: &Shot) -> Self {
        let glow = |light: &crate::ir::Light| {
            (
                light.from.normalize_or(DVec3::Z).as_vec3(),
                srgb::premultiplied(light.color).truncate() * light.glow as f32,
            )
        };
        let sun = lights::of_stage(stage, &view)[0];
        let toward_sun = sun.from.normalize_or(DVec3::Z).as_vec3();
        Self {
            daylight: stage.daylight.then(|| Daylight::new(toward_sun)),
            sun: (toward_sun, 2.0 * libm::sin(sun.size.max(0.5).to_radians() / 4.0) as f32),
            tone_map: ToneMap::new(stage),
            colors: if stage.sky.is_empty() { vec![stage.background] } else { stage.sky.clone() },
            top: Some(view.ray(view.centre.with_y(0.0)).z).filter(|&top| view.near.is_some() && top > 0.01),
            view,
            suns: stage.lights.iter().filter(|light| light.glow > 0.0 && !light.is_lamp).map(glow).collect(),
            thickness: (libm::log(1.0 - stage.haze) / distance) as f32,
            setback: if view.near.is_some() { 0.0 } else { distance },
        }
    }

    fn ramp(&self, share: f64) -> Vec4 {
        let along = share.clamp(0.0, 1.0) as f32 * (self.colors.len() - 1) as f32;
        let before = along as usize;
        srgb::premultiplied(
            Vec4::from(self.colors[before])
                .lerp(self.colors[(before + 1).min(self.colors.len() - 1)].into(), along - before as f32)
                .into(),
        )
    }

    /// The colour, if it is the same all over.
    pub fn plain(&self) -> Option<Vec4> {
        (self.colors.len() == 1 && self.suns.is_empty() && self.daylight.is_none()).then(|| self.ramp(0.0))
    }

    /// The sky's mean colour, weighted toward its top, which tints the ambient light.
    pub fn mean(&self) -> Vec3 {
        if let Some(daylight) = &self.daylight {
            let around = [Vec3::X, Vec3::Y, Vec3::NEG_X, Vec3::NEG_Y].map(|side| 0.9 * side + 0.436 * Vec3::Z);
            return around.into_iter().chain([Vec3::Z]).map(|direction| daylight.toward(direction)).sum::<Vec3>() / 5.0;
        }
        [0.3, 0.7, 1.0, 1.0].map(|share| self.ramp(share).truncate()).into_iter().sum::<Vec3>() / 4.0
    }

    /// What is seen in a direction, but for the disc of a sun. Premultiplied.
    pub fn toward(&self, direction: DVec3) -> Vec4 {
        let sky = match &self.daylight {
            Some(daylight) => daylight.toward(direction.as_vec3()).extend(1.0),
            None => self.ramp(direction.z / self.top.unwrap_or(0.7)),
        };
        sky + self.halo(direction.as_vec3()).extend(0.0)
    }

    /// The light that the camera sees in a direction under a physical sky. The sun's disc is only as bright as it takes
    /// to burn out, so that its edge stays smooth.
    pub fn daylight_toward(&self, direction: Vec3) -> Option<Vec3> {
        let ((sun, radius), daylight) = (self.sun, self.daylight.as_ref()?);
        let away = sun.distance(direction) / radius;
        let glare = if away < 1.0 { 100.0 } else { 5.0 / (away * away) };
        Some(daylight.toward(direction) + self.halo(direction) + daylight.sunlight * glare)
    }

    /// The colour that haze gives to what lies far off in a direction. Premultiplied.
    #[inline]
    pub fn haze_toward(&self, direction: DVec3) -> Vec4 {
        if self.daylight.is_some() {
            return self.toward(direction.with_z(direction.z.max(0.015)));
        }
        let haze = self.toward(direction.with_z(direction.z.min(0.02)));
        if self.suns.is_empty() { haze } else { compress_highlights(haze.truncate()).extend(haze.w) }
    }

    fn halo(&self, direction: Vec3) -> Vec3 {
        let of_sun = |&(toward, color): &(Vec3, Vec3)| {
            let away = toward.distance_squared(direction);
            color * (0.5 / (1.0 + 900.0 * away) + 0.3 / (1.0 + 25.0 * away))
        };
        self.suns.iter().map(of_sun).sum()
    }

    /// What is behind a place in the picture. Without a horizon, the sky runs from the picture's bottom to its top.
    pub fn behind(&self, place: DVec2) -> Vec4 {
        const DISC: f32 = 0.011;
        let ray = self.view.ray(place);
        if let Some(light) = self.daylight_toward(ray.as_vec3()) {
            return self.tone_map.apply(light).extend(1.0);
        }
        let sky = self.ramp(self.top.map_or(1.0 - place.y / self.view.pixels.y, |top| ray.z / top));
        if self.suns.is_empty() {
            return sky;
        }
        let disc = |&(toward, color): &(Vec3, Vec3)| {
            (color + color.max_element()) * ((DISC - toward.distance(ray.as_vec3())) * 1e3).clamp(0.0, 4.0)
        };
        let glow = self.halo(ray.as_vec3()) + self.suns.iter().map(disc).sum::<Vec3>();
        compress_highlights(sky.truncate() + glow).extend(sky.w.max(glow.max_element().min(1.0)))
    }

    /// A colour at a point, as `eye` sees it through the haze. Premultiplied.
    #[inline]
    pub fn through_haze(&self, color: Vec3, point: DVec3, eye: &Projection) -> Vec4 {
        if self.thickness == 0.0 {
            return color.extend(1.0);
        }
        let (ray, distance) = match eye.near {
            Some(_) => (point - eye.eye).normalize_and_length(),
            None => (eye.axes.z_axis, (eye.relative(point).z + self.setback).max(0.0)),
        };
        let haze = self.haze_toward(ray);
        let haze = if self.daylight.is_some() { self.tone_map.apply(haze.truncate()).extend(1.0) } else { haze };
        // The blend is between square roots, which follow perceived brightness. In linear light, a little haze would
        // wash out every shadow.
        let root = |light: Vec4| Vec4::from(light.to_array().map(f32::sqrt));
        let blend = root(haze).lerp(root(color.extend(1.0)), libm::expf(self.thickness * distance as f32));
        blend * blend
    }
}
