//! The lighting model, in linear light.
//!
//! Ambient light comes from a hemisphere that blends the sky's colour with the earth's, and is scaled by ambient
//! occlusion. Each light adds a Lambertian term and a microfacet highlight, unless its shadow map hides the
//! point.

use glam::{DVec3, Vec3};

use super::draw_list::DrawList;
use super::shadow::{CascadedShadowMap, CubeShadowMap};
use crate::geometry::{Bounds, Finish};
use crate::ir::{Light, Stage};
use crate::render::spatial::atmosphere::Atmosphere;
use crate::render::spatial::lights::{self, LightSource};
use crate::render::spatial::projection::Projection;
use crate::render::spatial::srgb;
use crate::render::spatial::tone::ToneMap;

/// What falls on a face that looks up, and on one that looks down.
const SKY: Vec3 = Vec3::new(0.23, 0.255, 0.3);
const EARTH: Vec3 = Vec3::new(0.15, 0.135, 0.115);
/// The samples in all of the shadow maps together.
const SHADOW_BUDGET: f64 = 64e6;

enum Lamp {
    Sun { toward: Vec3, color: Vec3, shadow: Option<CascadedShadowMap> },
    Point { position: DVec3, color: Vec3, shadow: Option<Box<CubeShadowMap>> },
}

pub struct Lighting {
    lamps: Vec<Lamp>,
    sky: Vec3,
    earth: Vec3,
    tone_map: ToneMap,
}

/// A point of a surface that the eye sees.
#[derive(Clone, Copy)]
pub struct ShadingPoint {
    /// Where shadows are looked up.
    pub position: DVec3,
    /// That by which it is shaded, and that of the flat face that it lies in. Both are on the eye's side.
    pub normal: Vec3,
    pub face_normal: Vec3,
    pub to_eye: Vec3,
    /// The share of the sky that it sees: 1 less the ambient occlusion.
    pub sky_visibility: f32,
}

impl Lighting {
    /// Prepares the lights, and draws their shadow maps. Those are fitted to `seen`, some of the points that `view`
    /// shows.
    pub fn new(
        draw_list: &DrawList,
        stage: &Stage,
        atmosphere: &Atmosphere,
        camera: &Projection,
        view: &Projection,
        seen: &[DVec3],
    ) -> Self {
        let lights = lights::sources(stage, camera, atmosphere.daylight.as_ref());
        let is_lit = draw_list.ground.is_some()
            || draw_list.drawables.iter().any(|drawable| matches!(drawable.material.finish, Finish::Lit(_)));
        let casts = |light: &Light| light.shadows && is_lit && light.intensity > 0.0;
        let budget = SHADOW_BUDGET / lights.iter().filter(|source| casts(&source.light)).count() as f64;
        // A map has a few more samples across than what it shades has pixels.
        let shown =
            Bounds::of(seen.iter().map(|&point| view.project(point)).filter(|place| place.is_finite())).plan_size();
        let side = (1.2 * shown).min(1.1 * view.pixels.max_element()).clamp(512.0, 6000.0);
        let lamp = |&LightSource { ref light, color }: &LightSource| {
            if light.is_lamp {
                let shadow = casts(light).then(|| CubeShadowMap::new(draw_list, light.from, side, budget).into());
                return Lamp::Point { position: light.from, color, shadow };
            }
            let toward = light.from.normalize_or(DVec3::Z);
            let shadow = casts(light).then(|| CascadedShadowMap::new(draw_list, toward, view, seen, side, budget));
            Lamp::Sun { toward: toward.as_vec3(), color, shadow }
        };
        let [sky, earth] = ambient(stage, atmosphere);
        Self { lamps: lights.iter().map(lamp).collect(), sky, earth, tone_map: atmosphere.tone_map }
    }

    /// The diffuse light that a white surface would reflect, and the highlights for this roughness, if there is one.
    #[inline]
    pub fn at(&self, shading_point: &ShadingPoint, roughness: Option<f32>) -> (Vec3, Vec3) {
        let (mut matt, mut highlights) =
            (self.earth.lerp(self.sky, 0.5 + 0.5 * shading_point.normal.z) * shading_point.sky_visibility, Vec3::ZERO);
        for lamp in &self.lamps {
            let (toward, color) = lamp.seen_from(shading_point.position);
            let slant = shading_point.normal.dot(toward);
            if slant <= 0.0 {
                continue;
            }
            // A lamp without shadows stands for scattered light, so crevices keep it out as they do the sky's.
            let reaching = lamp.reaching(shading_point).unwrap_or(shading_point.sky_visibility);
            let color = color * reaching * (0.7 + 0.3 * shading_point.sky_visibility);
            matt += color * slant;
            if let Some(roughness) = roughness.filter(|_| reaching > 0.0) {
                highlights += color * highlight(shading_point, toward, roughness);
            }
        }
        (matt, highlights)
    }

    /// The linear colour that the eye sees where a surface has this sRGB one.
    #[inline]
    pub fn shade(&self, finish: Finish, color: [f32; 3], shading_point: &ShadingPoint) -> Vec3 {
        let Finish::Lit(optics) = finish else { return srgb::linear(color) };
        let (color, gloss, metal) = (srgb::linear(color), optics.gloss as f32, optics.metal as f32);
        let (mut matt, highlights) = self.at(shading_point, (gloss + metal > 0.0).then_some(0.45 - 0.37 * gloss));
        if optics.translucent > 0.0 {
            let ShadingPoint { normal, face_normal, .. } = *shading_point;
            let behind = ShadingPoint { normal: -normal, face_normal: -face_normal, ..*shading_point };
            matt = matt.lerp(self.at(&behind, None).0, optics.translucent as f32);
        }
        let mut light = color * matt;
        if gloss > 0.0 {
            let mirrored =
                self.sky * shading_point.sky_visibility * fresnel(shading_point.normal.dot(shading_point.to_eye), 0.04);
            light += (highlights * 1.5 + mirrored) * (4.0 * gloss).min(1.0);
        }
        if metal > 0.0 {
            // Metal mirrors only the sky and the lights here, so some matt light is left to show its shape.
            let upward = (-shading_point.to_eye).reflect(shading_point.normal).z;
            let around = self.earth.lerp(self.sky, (0.5 + 4.0 * upward).clamp(0.0, 1.0)) * shading_point.sky_visibility;
            light = light.lerp(color * (around + 0.3 * matt + 12.0 * highlights), metal);
        }
        light += color * optics.emit as f32;
        self.tone_map.apply(light)
    }
}

impl Lamp {
    /// Its direction from a point, and its colour there.
    #[inline]
    fn seen_from(&self, point: DVec3) -> (Vec3, Vec3) {
        match *self {
            Self::Sun { toward, color, .. } => (toward, color),
            Self::Point { position, color, .. } => {
                let (toward, distance) = (position - point).normalize_and_length();
                (toward.as_vec3(), color / (distance * distance).max(1e-18) as f32)
            }
        }
    }

    /// The share of its light that reaches a point, if it casts shadows.
    #[inline]
    fn reaching(&self, point: &ShadingPoint) -> Option<f32> {
        let face_normal = point.face_normal.as_dvec3();
        match self {
            Self::Sun { shadow, .. } => Some(shadow.as_ref()?.reaching(point.position, face_normal)),
            Self::Point { shadow, .. } => Some(shadow.as_ref()?.reaching(point.position, face_normal)),
        }
    }
}

/// The ambient light on a face that looks up, and on one that looks down.
fn ambient(stage: &Stage, atmosphere: &Atmosphere) -> [Vec3; 2] {
    let mean = if stage.has_sky() { atmosphere.mean() } else { Vec3::ONE };
    match stage.ambient.map(|ambient| ambient as f32) {
        ambient if stage.daylight => [1.0, 0.6].map(|share| mean * share * ambient.unwrap_or(1.0)),
        Some(ambient) => [mean * ambient; 2],
        None if stage.has_sky() => {
            let tinted = (0.3 * SKY + mean) / (0.3 * SKY + mean).max_element().max(0.45) * SKY.max_element();
            [SKY.lerp(tinted, 0.6), EARTH]
        }
        None => [SKY, EARTH],
    }
}

/// Schlick's approximation of the Fresnel reflectance, from its value at right angles.
#[inline]
pub fn fresnel(cosine: f32, head_on: f32) -> f32 {
    let glance = 1.0 - cosine.clamp(0.0, 1.0);
    head_on + (1.0 - head_on) * glance * (glance * glance) * (glance * glance)
}

/// Torrance and Sparrow's microfacet model: the share of facets that face the right way (a Trowbridge–Reitz
/// distribution), the share of those that their neighbours do not hide, and the Fresnel reflectance of each.
#[inline]
fn highlight(shading_point: &ShadingPoint, toward: Vec3, roughness: f32) -> f32 {
    let halfway = (toward + shading_point.to_eye).normalize_or(shading_point.normal);
    let (aligned, incidence) = (shading_point.normal.dot(halfway), halfway.dot(toward).max(1e-3));
    let (viewed, lit) = (shading_point.normal.dot(shading_point.to_eye).max(0.05), shading_point.normal.dot(toward));
    let spread = roughness / (1.0 + aligned * aligned * (roughness * roughness - 1.0));
    let unhidden = (2.0 * aligned * viewed.min(lit) / incidence).clamp(0.0, 1.0);
    spread * spread * unhidden * fresnel(incidence, 0.04) / (4.0 * viewed)
}
