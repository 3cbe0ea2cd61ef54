//! How far a midpoint moves, and the dimension that follows from that.
//!
//! A vertical curve's moves shrink by 2^−H at each level, and its dimension is 2 − H. The other curves move by a share
//! of each segment, and so are statistically self-similar. Their dimension solves the similarity equation in the mean,
//! which is integrated numerically. The same equation gives the roughness for a stated dimension.
//!
//! In space a move has the same size as in the plane, and its direction across the segment is uniform. So the same
//! equation holds.

use glam::{DVec2, DVec3};

use crate::eval::roughness::RoughnessField;
use crate::eval::subdivision::bisect;
use crate::ir::{Brownian, Displacement, Distribution, Generator, Roughness};
use crate::random::{Key, Sampler};

pub struct DisplacementModel {
    /// The Hurst exponent, which only a vertical curve has.
    pub hurst: Option<f64>,
    is_free: bool,
    is_spatial: bool,
    /// 1 for a vertical curve.
    pub gain: f64,
    pub roughness: RoughnessField,
    /// Nothing if pieces do not shrink on the whole. A roughness that varies counts as 0 here.
    pub dimension: Option<f64>,
    sampler: Sampler,
}

impl DisplacementModel {
    pub fn new(curve: &Brownian, random: Distribution) -> Self {
        let (displacement, sampler) = (&curve.displacement, Sampler::new(random));
        let is_free = matches!(displacement, Displacement::Free(_));
        let (roughness, dimension) = match displacement {
            Displacement::Vertical { roughness, hurst } => {
                let dimension = if roughness.uniform() == Some(0.0) { 1.0 } else { (2.0 - hurst).max(1.0) };
                (RoughnessField::new(roughness), Some(dimension))
            }
            Displacement::Normal(stated) | Displacement::Free(stated) => {
                let across = nodes(&sampler);
                let along = if is_free { across.clone() } else { vec![(0.0, 1.0)] };
                // The similarity equation holds in the mean: the two halves' lengths to the power D add up to 1.
                let sum = |roughness: f64, power: f64| {
                    let term = |&(x, weight): &(f64, f64), &(y, other): &(f64, f64)| {
                        weight
                            * other
                            * libm::pow(DVec2::new(0.5 + roughness * x, roughness * y).length_squared(), power / 2.0)
                    };
                    2.0 * along.iter().flat_map(|x| across.iter().map(move |y| term(x, y))).sum::<f64>()
                };
                match stated {
                    &Roughness::Dimension(dimension) => {
                        let roughness = bisect(0.0, 1.0, |roughness| sum(roughness, dimension) > 1.0);
                        (RoughnessField::uniform(roughness), Some(dimension))
                    }
                    Roughness::Stated(field) => {
                        let roughness = field.uniform().unwrap_or(0.0);
                        let shrinks = sum(roughness, 2.0) < 1.0 + 1e-6;
                        (
                            RoughnessField::new(field),
                            shrinks.then(|| bisect(1.0, 2.0, |power| sum(roughness, power) <= 1.0)),
                        )
                    }
                }
            }
        };
        let hurst = if let Displacement::Vertical { hurst, .. } = displacement { Some(*hurst) } else { None };
        let gain = if hurst.is_some() { 1.0 } else { curve.gain };
        // Below a gain of 1 the moves die away, and leave a curve of finite length.
        let dimension = if gain < 1.0 { Some(1.0) } else { dimension };
        Self { hurst, is_free, is_spatial: curve.is_spatial(), gain, roughness, dimension, sampler }
    }

    /// Whether [`Self::dimension`] is that of the whole curve.
    pub fn has_one_dimension(&self) -> bool {
        self.hurst.is_some() || (self.gain == 1.0 && !self.roughness.varies())
    }

    /// The standard deviation of a move at this level, for each unit of the piece's size and of the local roughness.
    pub fn deviation(&self, level: i32) -> f64 {
        // The levels that carry a curve on past its ends have no gain.
        let gained = || libm::pow(self.gain, level.max(0).into());
        self.roughness.scale * self.hurst.map_or_else(gained, |hurst| libm::exp2(f64::from(level) * (1.0 - hurst)))
    }

    /// The deviation at which the dimension is 2: the squares of the two halves add up to that of the whole.
    pub fn plane_filling_deviation(&self) -> f64 {
        if self.is_free { 0.125f64.sqrt() } else { 0.5 }
    }

    /// A midpoint's random move in standard deviations: along and across its piece, or in x and y if vertical.
    #[inline(always)]
    pub fn step(&self, key: Key) -> DVec2 {
        let along = if self.is_free { self.sampler.at(key.with(1)) } else { 0.0 };
        DVec2::new(along, self.sampler.at(key.with(0)))
    }

    /// The vector that `step` stands for, on a piece with this chord.
    #[inline]
    pub fn offset(&self, key: Key, chord: DVec3, step: DVec2) -> DVec3 {
        match self.hurst {
            Some(_) => (step * chord.x.abs()).extend(0.0),
            None if self.is_spatial => chord * step.x + across(key, chord) * step.y,
            None => chord.truncate().rotate(step).extend(0.0),
        }
    }
}

/// A vector at right angles to `chord` and as long, in a uniformly random direction. It is the part of an isotropic
/// vector that lies across the chord, so it turns smoothly as the chord does.
fn across(key: Key, chord: DVec3) -> DVec3 {
    let (gaussian, along) = (Sampler::new(Distribution::Gaussian), chord.normalize_or(DVec3::Z));
    let any = DVec3::from([4, 5, 6].map(|axis| gaussian.at(key.with(axis))));
    any.reject_from_normalized(along).normalize_or_zero() * chord.length()
}

/// Quadrature nodes and weights, for taking a mean over the distribution.
fn nodes(sampler: &Sampler) -> Vec<(f64, f64)> {
    let values: Vec<(f64, f64)> = match sampler {
        Sampler::Table(values) if values.len() <= 40 => values.iter().map(|&value| (value, 1.0)).collect(),
        Sampler::Uniform => (0..32).map(|step| ((f64::from(step) - 15.5) / 85.25f64.sqrt(), 1.0)).collect(),
        _ => {
            (-16..=16).map(|step| f64::from(step) / 3.0).map(|value| (value, libm::exp(-value * value / 2.0))).collect()
        }
    };
    let total: f64 = values.iter().map(|(_, weight)| weight).sum();
    values.into_iter().map(|(value, weight)| (value, weight / total)).collect()
}
