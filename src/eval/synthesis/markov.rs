//! Mandelbrot's fast fractional Gaussian noise: increments that are a sum of first-order Markov processes.
//!
//! Fractional noise is correlated as a power of the lag, and a power is a mixture of exponentials. So each process
//! stands for one band of rates of decay, with that band's share of the variance. A last, quick one makes up the rest,
//! and gives neighbouring increments their exact correlation of 2^(2H − 1) − 1.

use super::Samples;
use crate::random::{Key, Sampler};

/// The depth of the samples.
pub const LEVEL: u32 = 16;
/// Each process remembers this many times as long as the last. The slowest outlasts the whole curve.
const RATIO: f64 = 3.0;
const BANDS: i32 = 12;

/// For a Hurst exponent from 0.5 to below 1. The ends differ with a standard deviation of 2, as a Brownian curve's do
/// whose middle moves by 1.
pub fn curve(hurst: f64, sampler: &Sampler, key: Key) -> Samples {
    let (steps, mut deviates) = (1usize << LEVEL, vec![0.0; 1 << LEVEL]);
    let mut increments = vec![0.0; steps];
    for (number, (variance, correlation)) in (0..).zip(processes(hurst)) {
        sampler.fill(key.with(number), 0, 1, u64::MAX, &mut deviates);
        let (deviation, fresh) = (variance.sqrt(), (1.0 - correlation * correlation).sqrt());
        let mut state = sampler.at(key.with(number).with(steps as u64));
        for (increment, deviate) in increments.iter_mut().zip(&deviates) {
            state = correlation * state + fresh * deviate;
            *increment += deviation * state;
        }
    }
    let scale = 2.0 / libm::pow(steps as f64, hurst);
    let walk = increments.iter().scan(0.0, |height, increment| {
        *height += scale * increment;
        Some(*height)
    });
    let heights: Vec<f64> = [0.0].into_iter().chain(walk).collect();
    let mean = heights.iter().sum::<f64>() / heights.len() as f64;
    Samples::new(LEVEL, heights.iter().map(|height| (height - mean) as f32).collect(), hurst)
}

/// Each process's variance, and the correlation of its neighbouring values.
fn processes(hurst: f64) -> Vec<(f64, f64)> {
    // The variance in all rates of decay below RATIO^−band.
    let slower_than = |band: f64| {
        hurst * (2.0 * hurst - 1.0) / libm::tgamma(3.0 - 2.0 * hurst) * libm::pow(RATIO, -band * (2.0 - 2.0 * hurst))
    };
    let of_band = |band: f64| (slower_than(band - 0.5) - slower_than(band + 0.5), libm::exp(-libm::pow(RATIO, -band)));
    let mut processes: Vec<(f64, f64)> = (1..=BANDS).map(f64::from).map(of_band).collect();
    // Those that are slower still do not change along the curve.
    processes.push((slower_than(f64::from(BANDS) + 0.5), 1.0));
    let rest = (1.0 - slower_than(0.5)).max(f64::MIN_POSITIVE);
    let covariance: f64 = processes.iter().map(|(variance, correlation)| variance * correlation).sum();
    processes.push((rest, ((libm::exp2(2.0 * hurst - 1.0) - 1.0 - covariance) / rest).clamp(-1.0, 1.0)));
    processes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sum_has_the_covariance_of_fractional_noise() {
        for hurst in [0.5, 0.6, 0.75, 0.9, 0.999] {
            for (lag, tolerance) in [(0.0, 1e-9), (1.0, 1e-9), (30.0, 0.04), (1000.0, 0.04), (60_000.0, 0.04)] {
                let power = |lag: f64| libm::pow(lag.abs(), 2.0 * hurst);
                let expected = (power(lag + 1.0) - 2.0 * power(lag) + power(lag - 1.0)) / 2.0;
                let terms =
                    processes(hurst).into_iter().map(|(variance, correlation)| variance * libm::pow(correlation, lag));
                let found: f64 = terms.sum();
                assert!((found - expected).abs() <= tolerance * expected, "{hurst}, {lag}: {found} is not {expected}");
            }
        }
    }
}
