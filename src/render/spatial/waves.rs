//! The slope of a sea, for bump mapping: octaves of noise, each drawn out along its own crests.
//!
//! An octave that is too fine for a pixel would alias, so it is faded out, and its variance is returned as roughness.

use glam::{DMat2, DVec2, Vec2};

use crate::ir;
use crate::random::noise;

const LAYERS: u32 = 9;
/// The standard deviation of one layer's slope.
const STEEPNESS: f32 = 0.04;

/// For each octave, the map from the sea to its noise, whose x runs across the crests.
pub struct Waves(Vec<DMat2>);

impl Waves {
    /// A length of 0 is a calm.
    pub fn new(longest: f64) -> Self {
        let layer = |number: u32| {
            let across = ir::direction(35.0 + (137.508 * f64::from(number)).rem_euclid(90.0));
            DMat2::from_cols(across, 0.45 * across.perp()).transpose() * 2.0
                / (longest * libm::pow(0.62, number.into()))
        };
        Self((0..if longest > 0.0 { LAYERS } else { 0 }).map(layer).collect())
    }

    /// The slope of the waves that a pixel with these sides can show, and the variance of the slope of the rest.
    pub fn slope(&self, point: DVec2, sides: [DVec2; 2]) -> (Vec2, f32) {
        let (mut slope, mut unseen) = (Vec2::ZERO, 0.0);
        for (number, layer) in (0..).zip(&self.0) {
            let coarseness = (*layer * sides[0]).abs().max((*layer * sides[1]).abs()).max_element();
            let shown = (1.5 - 1.2 * coarseness as f32).clamp(0.0, 1.0);
            unseen += STEEPNESS * STEEPNESS * (1.0 - shown * shown);
            if shown > 0.0 {
                let rise = layer.transpose() * noise::vector(*layer * point, number).as_dvec2() / layer.row(0).length();
                slope += rise.as_vec2() * (2.5 * STEEPNESS * shown);
            }
        }
        (slope, unseen)
    }
}
