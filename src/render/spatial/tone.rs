//! Exposure and tone mapping: from light, which has no limit, to the linear colours that a screen can show.

use glam::Vec3;

use crate::ir::{Stage, Tone};

#[derive(Clone, Copy)]
pub struct ToneMap {
    pub gain: f32,
    /// Without one, only [`compress_highlights`] applies.
    pub tone: Option<Tone>,
}

impl ToneMap {
    pub fn new(stage: &Stage) -> Self {
        let by_default = (stage.is_traced() || stage.daylight).then_some(Tone::Filmic);
        Self { gain: libm::exp2(stage.rendering.exposure) as f32, tone: stage.rendering.tone.or(by_default) }
    }

    #[inline]
    pub fn apply(self, light: Vec3) -> Vec3 {
        match self.tone {
            None => compress_highlights(light * self.gain),
            Some(Tone::Linear) => (light * self.gain).min(Vec3::ONE),
            Some(Tone::Filmic) => filmic(light * self.gain),
        }
    }
}

/// Leaves light below a knee as it is, and compresses the rest toward 1 with Reinhard's curve, so that highlights keep
/// their shape.
#[inline]
pub fn compress_highlights(light: Vec3) -> Vec3 {
    const KNEE: f32 = 0.75;
    let over = (light - KNEE).max(Vec3::ZERO);
    light - over + over * (1.0 - KNEE) / (over + (1.0 - KNEE))
}

/// An S-shaped curve over the logarithm of light (Naka and Rushton's). As in film, each part takes a little of the
/// others, so that a very bright colour ends in white.
fn filmic(light: Vec3) -> Vec3 {
    let mixed = light.lerp(Vec3::splat(light.element_sum() / 3.0), 0.03).clamp(Vec3::ZERO, Vec3::splat(1e9));
    let steeper = mixed * mixed.map(|part| part.sqrt().sqrt());
    (1.02 * steeper / (steeper + 0.32)).min(Vec3::ONE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filmic_curve_rises_from_black_to_white_and_whitens_a_bright_colour() {
        let greys: Vec<f32> = (-60..=20).map(|step| filmic(Vec3::splat(libm::exp2f(step as f32 / 8.0))).x).collect();
        assert!(greys.is_sorted_by(|a, b| a < b));
        assert_eq!([Vec3::ZERO, Vec3::X * 1e4].map(filmic), [Vec3::ZERO, Vec3::ONE]);
    }
}
