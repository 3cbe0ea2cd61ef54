//! How a surface scatters light (its BSDF): a matt base under a glossy coat, or metal, or glass.
//!
//! The coat is Torrance and Sparrow's facets, spread as Trowbridge and Reitz's (GGX), and sampled by the normals that
//! the viewer sees (Dupuy and Benyoub, 2023). Light that one facet sends into another is kept and not dropped, so that a
//! white surface of any sort loses none. Each lobe is weighed against the lights by itself.

use std::f32::consts::{FRAC_1_PI, PI};

use glam::{Vec2, Vec3A};

use super::sampler::{Basis, in_disc, on_circle, power_heuristic};
use crate::ir::Optics;

/// The roughness of a perfect polish. It is not 0, so that a light of no size still makes a glint.
const SMOOTHEST: f32 = 0.002;

/// The shares of the light that each lobe takes, before the coat has had its own.
#[derive(Clone, Copy, Default)]
pub struct Lobes {
    pub diffuse: Vec3A,
    pub translucent: Vec3A,
    pub refracted: Vec3A,
    /// A metal's colour, times the share that is metal.
    pub metal_color: Vec3A,
    pub metal: f32,
    /// How much of a dielectric's Fresnel reflection it has.
    pub coat: f32,
    /// The index of refraction beyond the surface, over that before it.
    pub index: f32,
    /// The spread of the facets' slopes.
    pub roughness: f32,
}

pub fn roughness(gloss: f32) -> f32 {
    (0.45 * (1.0 - gloss) * (1.0 - gloss).sqrt()).max(SMOOTHEST)
}

impl Lobes {
    /// `color` is linear. Glass that is `is_closed` tints the light within, and not at its faces.
    #[inline]
    pub fn new(color: Vec3A, optics: &Optics, is_closed: bool) -> Self {
        let (gloss, metal, glass, translucent) =
            (optics.gloss as f32, optics.metal as f32, optics.glass as f32, optics.translucent as f32);
        let matt = color * (1.0 - metal) * (1.0 - glass);
        Self {
            diffuse: matt * (1.0 - translucent),
            translucent: matt * translucent,
            refracted: if is_closed { Vec3A::ONE } else { color } * (1.0 - metal) * glass,
            metal_color: color * metal,
            metal,
            coat: (4.0 * gloss).clamp(glass, 1.0),
            index: Optics::INDEX,
            roughness: roughness(gloss),
        }
    }

    /// What a facet reflects at this cosine, and what its coat lets through.
    #[inline]
    fn reflectance(&self, cosine: f32) -> (Vec3A, f32) {
        if self.coat + self.metal == 0.0 {
            return (Vec3A::ZERO, 1.0);
        }
        let (coat, glance) = (self.coat * fresnel(cosine, self.index), 1.0 - cosine.min(1.0));
        let metal = self.metal_color.lerp(Vec3A::splat(self.metal), glance * (glance * glance) * (glance * glance));
        (metal + (1.0 - self.metal) * coat, 1.0 - coat)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lobe {
    Diffuse,
    Translucent,
    Reflection,
    Refraction,
}

pub struct Scattered {
    pub lobe: Lobe,
    pub direction: Vec3A,
    pub weight: Vec3A,
    /// That of the direction, within its lobe.
    pub density: f32,
}

/// The lobes, as they are seen from one direction.
pub struct Bsdf {
    pub lobes: Lobes,
    basis: Basis,
    /// In that basis.
    to_viewer: Vec3A,
    /// The share of the light that reaches the base.
    base: f32,
    /// About the share of even light that it sends to the viewer.
    pub albedo: Vec3A,
}

impl Bsdf {
    #[inline]
    pub fn new(lobes: Lobes, normal: Vec3A, to_viewer: Vec3A) -> Self {
        // An interpolated normal can face away from the viewer, and is then bent back.
        let shortfall = 0.01 - normal.dot(to_viewer);
        let basis =
            Basis::new(if shortfall > 0.0 { (normal + to_viewer * shortfall).normalize_or(to_viewer) } else { normal });
        let to_viewer = basis.to_local(to_viewer);
        let (mirrored, base) = lobes.reflectance(to_viewer.z);
        let albedo = mirrored + (lobes.diffuse + lobes.translucent + lobes.refracted) * base;
        Self { lobes, basis, to_viewer, base, albedo }
    }

    /// The share of the light from a direction that goes to the viewer, for each unit of solid angle: first whole, and
    /// then as weighed against the light's own sampling, which has this density.
    #[inline]
    pub fn toward(&self, direction: Vec3A, light_density: f32) -> [Vec3A; 2] {
        let direction = self.basis.to_local(direction);
        let weighed =
            |color: Vec3A, density: f32| [color * density, color * density * power_heuristic(light_density, density)];
        let matt = if direction.z > 0.0 { self.lobes.diffuse } else { self.lobes.translucent };
        let matt = weighed(matt * self.base, direction.z.abs() * FRAC_1_PI);
        if direction.z <= 0.0 || self.lobes.coat + self.lobes.metal == 0.0 {
            return matt;
        }
        let facet = (direction + self.to_viewer).normalize_or(Vec3A::Z);
        let glossy = weighed(self.lobes.reflectance(facet.dot(direction)).0, self.reflection_density(facet));
        [matt[0] + glossy[0], matt[1] + glossy[1]]
    }

    /// The density of the direction that a visible facet with this normal mirrors.
    #[inline]
    fn reflection_density(&self, facet: Vec3A) -> f32 {
        let (variance, cosine) = (self.lobes.roughness * self.lobes.roughness, self.to_viewer.z);
        let spread = facet.truncate().length_squared() / variance + facet.z * facet.z;
        let shown = cosine + (variance + (1.0 - variance) * cosine * cosine).sqrt();
        1.0 / (2.0 * PI * variance * spread * spread * shown)
    }

    #[inline]
    fn visible_facet(&self, square: Vec2) -> Vec3A {
        let stretch = Vec3A::new(self.lobes.roughness, self.lobes.roughness, 1.0);
        let viewer = (self.to_viewer * stretch).normalize();
        let z = (1.0 - square.y) * (1.0 + viewer.z) - viewer.z;
        let on_cap = (on_circle(square.x) * (1.0 - z * z).max(0.0).sqrt()).extend(z);
        ((Vec3A::from(on_cap) + viewer) * stretch).normalize_or(Vec3A::Z)
    }

    /// Picks a lobe by `choice`, and a direction in it. Nothing if all of the light is absorbed.
    #[inline]
    pub fn sample(&self, square: Vec2, choice: f32) -> Option<Scattered> {
        let (lobes, has_facets) = (&self.lobes, self.lobes.coat + self.lobes.metal > 0.0);
        if !has_facets && lobes.translucent == Vec3A::ZERO {
            let (direction, density) = cosine_weighted(square);
            return Some(Scattered {
                lobe: Lobe::Diffuse,
                direction: self.basis.to_world(direction),
                weight: lobes.diffuse,
                density,
            });
        }
        let facet = if has_facets { self.visible_facet(square) } else { Vec3A::Z };
        let (mirrored, passed) = lobes.reflectance(facet.dot(self.to_viewer));
        let shares = [
            (Lobe::Diffuse, lobes.diffuse * self.base),
            (Lobe::Translucent, lobes.translucent * self.base),
            (Lobe::Refraction, lobes.refracted * passed),
            (Lobe::Reflection, mirrored),
        ];
        // A faint reflection may be of something bright, so it is given better odds than its share.
        let odds = shares.map(|(lobe, share)| {
            share.max_element() * if lobe == Lobe::Reflection && share.max_element() < 0.1 { 2.0 } else { 1.0 }
        });
        let (total, mut sum) = (odds.iter().sum::<f32>(), 0.0);
        let chosen = odds.iter().position(|odds| {
            sum += odds;
            sum > choice * total
        })?;
        let (lobe, share) = shares[chosen];
        let (direction, density) = match lobe {
            Lobe::Reflection => ((-self.to_viewer).reflect(facet), self.reflection_density(facet)),
            Lobe::Refraction => ((-self.to_viewer).refract(facet, 1.0 / lobes.index), f32::INFINITY),
            Lobe::Diffuse => cosine_weighted(square),
            Lobe::Translucent => (-cosine_weighted(square).0, cosine_weighted(square).1),
        };
        let direction = self.basis.to_world(direction).try_normalize()?;
        Some(Scattered { lobe, direction, weight: share * (total / odds[chosen]), density })
    }
}

/// A direction above the surface, and its density, which is in proportion to its cosine.
#[inline]
fn cosine_weighted(square: Vec2) -> (Vec3A, f32) {
    let cosine = (1.0 - square.y).sqrt();
    (in_disc(square).extend(cosine).into(), cosine * FRAC_1_PI)
}

/// The share of unpolarised light that a dielectric reflects, by Fresnel's equations.
#[inline]
pub fn fresnel(cosine: f32, index: f32) -> f32 {
    let beyond = 1.0 - (1.0 - cosine * cosine) / (index * index);
    if beyond <= 0.0 {
        return 1.0;
    }
    let (before, beyond) = (cosine.max(0.0), beyond.sqrt());
    let across = (before - index * beyond) / (before + index * beyond);
    let along = (index * before - beyond) / (index * before + beyond);
    (across * across + along * along) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::spatial::trace::sampler::Sequences;

    const DRAWS: u32 = 1 << 12;

    fn mean(value: impl Fn((Vec2, f32, f32)) -> f32) -> f32 {
        let sequences = Sequences::new(DRAWS);
        (0..DRAWS).map(|path| value(sequences.sampler([0, 0], path).draw())).sum::<f32>() / DRAWS as f32
    }

    #[test]
    fn glass_reflects_four_percent_head_on_and_all_past_the_critical_angle() {
        assert!((fresnel(1.0, 1.5) - 0.04).abs() < 1e-6);
        assert!(fresnel(0.74, 1.0 / 1.5) == 1.0 && fresnel(0.75, 1.0 / 1.5) < 1.0);
    }

    #[test]
    fn a_white_surface_of_any_sort_loses_no_light() {
        for [gloss, metal, glass, translucent] in
            [[0.0, 0.0, 0.0, 0.4], [0.0, 1.0, 0.0, 0.0], [0.5, 0.3, 1.0, 0.0], [0.9, 0.0, 0.0, 0.0]]
        {
            let lobes = Lobes::new(Vec3A::ONE, &Optics { gloss, metal, glass, translucent, emit: 0.0 }, true);
            let bsdf = Bsdf::new(lobes, Vec3A::Z, Vec3A::new(0.8, 0.0, 0.6));
            let kept =
                mean(|(square, choice, _)| bsdf.sample(square, choice).map_or(0.0, |scattered| scattered.weight.x));
            assert!((kept - 1.0).abs() < 0.005, "{kept}");
        }
    }

    #[test]
    fn sampling_a_lobe_agrees_with_integrating_it() {
        let lobes = Lobes::new(Vec3A::splat(0.5), &Optics { gloss: 0.3, metal: 0.6, ..Optics::default() }, false);
        let bsdf = Bsdf::new(lobes, Vec3A::Z, Vec3A::new(0.8, 0.0, 0.6));
        let light = |direction: Vec3A| direction.z.max(0.0) * (1.0 - direction.x);
        let sampled = mean(|(square, choice, _)| {
            bsdf.sample(square, choice).map_or(0.0, |scattered| scattered.weight.x * light(scattered.direction))
        });
        let integrated = mean(|(square, ..)| {
            let direction = (on_circle(square.x) * (1.0 - square.y * square.y).sqrt()).extend(square.y).into();
            2.0 * PI * bsdf.toward(direction, 1.0)[0].x * light(direction)
        });
        assert!((sampled / integrated - 1.0).abs() < 0.005, "{sampled} and {integrated}");
    }
}
