//! Random values as a pure function of the seed and of a place, after Carpenter's random function.
//!
//! There is no generator with a state. A [`Key`] hashes the path to a place, such as a level, a row and a column, and a
//! [`Sampler`] turns it into a value (a counter-based generator). So a vertex gets the same value at any depth, in any
//! tile, in any order and on any thread.
//!
//! Every released landscape depends on each bit of this file. It must never change what it returns.

pub mod noise;

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};

use crate::ir::Distribution;

/// A place in a subdivision, as 64 well-mixed bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(u64);

/// The finaliser of SplitMix64.
#[inline]
fn mix(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl Key {
    pub fn new(seed: u64) -> Self {
        Self(0).with(seed)
    }

    /// The key of the place numbered `index` within this one: that output of a SplitMix64 stream which starts here.
    #[inline]
    pub fn with(self, index: u64) -> Self {
        Self(mix(self.0.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15))))
    }

    /// The key of the place between these, whatever their order. So both faces at an edge agree on its midpoint.
    #[inline]
    pub fn among(keys: impl IntoIterator<Item = Self>) -> Self {
        Self(mix(keys.into_iter().fold(0, |sum: u64, key| sum.wrapping_add(key.0))))
    }

    /// The key of the place with this name within this one.
    pub fn with_name(self, name: &str) -> Self {
        name.bytes().fold(self, |key, byte| key.with(byte.into()))
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    /// Uniform between −1 and 1, from the upper 52 bits. The ziggurat takes its layer from the lowest 8.
    #[inline]
    fn signed(self) -> f64 {
        ((self.0 as i64 >> 12) as f64 + 0.5) / (1u64 << 51) as f64
    }

    /// Uniform between 0 and 1.
    pub fn uniform(self) -> f64 {
        self.signed().abs()
    }
}

/// Turns keys into random values of mean 0 and variance 1.
#[derive(Clone)]
pub enum Sampler {
    Gaussian(&'static Ziggurat),
    Uniform,
    /// A fixed set of Gaussian values, shifted and scaled to have just that mean and variance.
    Table(Vec<f64>),
}

impl Sampler {
    pub fn new(distribution: Distribution) -> Self {
        match distribution {
            Distribution::Gaussian => Self::Gaussian(&ZIGGURAT),
            Distribution::Uniform => Self::Uniform,
            Distribution::Table(count) => {
                let values: Vec<f64> =
                    (0..count).map(|index| ZIGGURAT.value(Key::new(count.into()).with(index.into()))).collect();
                let mean = values.iter().sum::<f64>() / f64::from(count);
                let deviation =
                    (values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / f64::from(count)).sqrt();
                Self::Table(values.iter().map(|value| (value - mean) / deviation).collect())
            }
        }
    }

    /// Fills `values` for the places `first`, `first + step` and so on within `row`. Each place's number is masked,
    /// which makes a row repeat. The values are those that [`Self::at`] gives.
    pub fn fill(&self, row: Key, first: i64, step: i64, mask: u64, values: &mut [f64]) {
        let key = |index: usize| row.with((first + step * index as i64) as u64 & mask);
        let Self::Gaussian(ziggurat) = self else {
            return values.iter_mut().enumerate().for_each(|(index, value)| *value = self.at(key(index)));
        };
        // Hashing runs in vectors. Looking the layers up does not, since a gather is slower than its loads one by one.
        const LANES: usize = 16;
        dispatch!(Level::new(), _simd => for (part, values) in values.chunks_mut(LANES).enumerate() {
            let (mut keys, mut signed) = ([row; LANES], [0.0; LANES]);
            for lane in 0..LANES {
                keys[lane] = key(LANES * part + lane);
                signed[lane] = keys[lane].signed();
            }
            for (value, (key, signed)) in values.iter_mut().zip(keys.iter().zip(&signed)) {
                *value = ziggurat.in_layer(*key, *signed);
            }
        });
    }

    #[inline]
    pub fn at(&self, key: Key) -> f64 {
        match self {
            Self::Gaussian(ziggurat) => ziggurat.value(key),
            Self::Uniform => key.signed() * 3f64.sqrt(),
            Self::Table(values) => values[(((key.0 >> 32) * values.len() as u64) >> 32) as usize],
        }
    }
}

/// Marsaglia and Tsang's ziggurat: the bell curve as 256 layers of equal area. It is exact, and 99 values in 100 take
/// one multiplication.
pub struct Ziggurat {
    /// The half-width of each layer from the bottom up, and then 0.
    widths: [f64; 257],
    /// The curve at each of those.
    heights: [f64; 257],
}

/// Where the bottom layer's tail begins, and the area of each layer.
const TAIL: f64 = 3.654_152_885_361_009;
const AREA: f64 = 0.004_928_673_233_99;

fn bell(x: f64) -> f64 {
    libm::exp(-x * x / 2.0)
}

static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(|| {
    let mut widths = [0.0; 257];
    (widths[0], widths[1]) = (AREA / bell(TAIL), TAIL);
    for layer in 2..256 {
        widths[layer] = (-2.0 * libm::log(AREA / widths[layer - 1] + bell(widths[layer - 1]))).sqrt();
    }
    Ziggurat { widths, heights: widths.map(bell) }
});

impl Ziggurat {
    /// The numbers under which a rejected key draws again; callers number their own draws from 0.
    const RETRY: [u64; 2] = [u64::MAX - 1, u64::MAX - 2];

    #[inline]
    fn value(&self, key: Key) -> f64 {
        self.in_layer(key, key.signed())
    }

    /// The value for a key, given its [`Key::signed`].
    #[inline(always)]
    fn in_layer(&self, key: Key, signed: f64) -> f64 {
        let layer = (key.0 & 0xff) as usize;
        let x = signed * self.widths[layer];
        if x.abs() < self.widths[layer + 1] { x } else { self.at_the_edge(key, layer, x) }
    }

    /// The rare case in which `x` is not surely under the curve. An upper layer tests it against the curve, and draws
    /// again if it fails. The bottom layer samples the tail by Marsaglia's method.
    #[cold]
    fn at_the_edge(&self, mut key: Key, layer: usize, x: f64) -> f64 {
        if layer > 0 {
            let (below, above) = (self.heights[layer], self.heights[layer + 1]);
            let under_the_curve = below + key.with(Self::RETRY[0]).uniform() * (above - below) < bell(x);
            return if under_the_curve { x } else { self.value(key.with(Self::RETRY[1])) };
        }
        loop {
            let [first, second] = Self::RETRY.map(|retry| key.with(retry));
            let (beyond, height) = (-libm::log(first.uniform()) / TAIL, -libm::log(second.uniform()));
            if 2.0 * height > beyond * beyond {
                return (TAIL + beyond).copysign(x);
            }
            key = second;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draws(distribution: Distribution) -> Vec<f64> {
        let sampler = Sampler::new(distribution);
        (0..1_000_000).map(|index| sampler.at(Key::new(1).with(index))).collect()
    }

    #[test]
    fn every_distribution_has_mean_0_and_variance_1() {
        for distribution in [Distribution::Gaussian, Distribution::Uniform, Distribution::Table(5)] {
            let values = draws(distribution);
            assert!((values.iter().sum::<f64>() / 1e6).abs() < 0.004, "{distribution:?}");
            assert!((values.iter().map(|x| x * x).sum::<f64>() / 1e6 - 1.0).abs() < 0.005, "{distribution:?}");
        }
    }

    #[test]
    fn gaussian_values_follow_the_error_function_into_the_tail() {
        let values = draws(Distribution::Gaussian);
        for bound in [0.1, 0.5, 1.0, 2.0, 3.0, 3.7, 4.0] {
            let expected = 1e6 * libm::erfc(bound / 2f64.sqrt());
            let beyond = values.iter().filter(|x| x.abs() > bound).count() as f64;
            assert!((beyond - expected).abs() < 4.0 * expected.sqrt(), "{beyond} beyond {bound}, not {expected}");
        }
    }

    #[test]
    fn a_table_has_as_many_values_as_it_says() {
        let distinct: std::collections::HashSet<u64> =
            draws(Distribution::Table(5)).into_iter().map(f64::to_bits).collect();
        assert_eq!(distinct.len(), 5);
    }
}
