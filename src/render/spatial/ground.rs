//! The level plane: a floor, or a sea that mirrors the scene.

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};

use super::air::Air;
use super::light::{Lighting, Spot, fresnel};
use super::srgb;
use super::waves::Waves;
use crate::ir::Ground;
use crate::render::Image;

pub struct Sheet {
    pub ground: Ground,
    waves: Waves,
    /// The scene as the mirror shows it, clear where that is the sky.
    mirror: Option<Image>,
}

/// The ground at one place.
pub struct Look {
    /// What comes from within it, what the surface gives back, and the share of the first that gets out.
    pub body: Vec3,
    pub sheen: Vec3,
    pub passing: f32,
}

impl Sheet {
    pub fn new(ground: Ground, mirror: Option<Image>) -> Self {
        Self { ground, waves: Waves::new(ground.waves), mirror }
    }

    /// `sides` are those of the pixel on the ground, `place` is in the mirror's picture, and `focal` is its pixels to a radian.
    pub fn look(
        &self,
        spot: Spot,
        sides: [DVec2; 2],
        place: DVec2,
        focal: f64,
        lighting: &Lighting,
        air: &Air,
    ) -> Look {
        let (gloss, [red, green, blue, _]) = (self.ground.gloss as f32, self.ground.color);
        let (slope, unseen) = self.waves.slope(spot.position.truncate(), sides);
        let spot = Spot { normal: (spot.facing - slope.extend(0.0)).normalize(), ..spot };
        let roughness = ((0.4 - 0.37 * gloss) * (0.4 - 0.37 * gloss) + unseen).sqrt();
        let (matt, highlights) = lighting.at(&spot, (gloss > 0.0).then_some(roughness));
        let body = srgb::linear([red, green, blue]) * matt;
        if gloss == 0.0 {
            return Look { body, sheen: Vec3::ZERO, passing: 1.0 };
        }
        // Far off, only the sides of waves that lean toward the eye are seen, and they mirror a higher and darker sky.
        let (cosine, lean) = (spot.normal.dot(spot.to_eye).max(0.0), unseen.sqrt());
        let mirrored = 2.0 * cosine * spot.normal - spot.to_eye;
        let sky = air.toward(DVec3::from(mirrored.with_z(mirrored.z.abs() + lean).normalize())).truncate();
        let ahead = -spot.to_eye.truncate().normalize_or(Vec2::Y);
        let shift = DVec2::from(Vec2::new(0.03 * slope.perp_dot(ahead), 0.22 * slope.dot(ahead))) * focal;
        let scene = self.mirrored(place + shift, f64::from(0.1 * lean + 0.02 * (1.0 - gloss)) * focal);
        let share = gloss * fresnel(cosine + 0.8 * lean, 0.05);
        Look {
            body,
            sheen: (scene.truncate() + sky * (1.0 - scene.w)) * share + highlights * gloss * 0.5,
            passing: 1.0 - share,
        }
    }

    /// Premultiplied, and smeared up and down by `blur` pixels.
    fn mirrored(&self, place: DVec2, blur: f64) -> Vec4 {
        const TAPS: i32 = 4;
        let Some(mirror) = &self.mirror else { return Vec4::ZERO };
        let [width, height] = mirror.size.map(|side| side as usize);
        let tap = |step: i32| {
            let row = (place.y + blur * f64::from(step) / f64::from(TAPS)) as usize;
            let pixel = mirror.pixels[row.min(height - 1) * width + (place.x as usize).min(width - 1)];
            if pixel[3] == 0 {
                Vec4::ZERO
            } else {
                srgb::premultiplied(pixel.map(|part| f32::from(part) / 255.0)) * (TAPS + 1 - step.abs()) as f32
            }
        };
        (-TAPS..=TAPS).map(tap).sum::<Vec4>() / ((TAPS + 1) * (TAPS + 1)) as f32
    }
}
