//! Fourier synthesis: white noise, filtered by a power of the frequency, and transformed back.
//!
//! The power falls as f^−(2H + 1) for a curve. For a surface it falls as f^−(2H + 2), which is the same along any line.
//!
//! The transform is rustfft's scalar radix 4, in 32 bits. Its twiddle factors come from the platform's sine and cosine,
//! which may differ in the last of 64 bits, and rounding to 32 removes that. So every processor gives the same bytes.

use glam::DVec2;
use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection};

use super::Samples;
use crate::random::{Key, Sampler};

/// The depth of the samples.
pub const CURVE_LEVEL: u32 = 16;
pub const SURFACE_LEVEL: u32 = 10;

pub fn curve(hurst: f64, sampler: &Sampler, key: Key) -> Samples {
    let heights = filtered_noise([1 << CURVE_LEVEL, 1], |cycles| libm::pow(cycles.x, -2.0 * hurst - 1.0), sampler, key);
    Samples::new(CURVE_LEVEL, heights, hurst)
}

/// Over a parallelogram with these sides. The noise is isotropic in the plane, whatever their lengths and their angle.
pub fn surface([along, across]: [DVec2; 2], hurst: f64, sampler: &Sampler, key: Key) -> Samples {
    // This is the wave vector, turned by a right angle and scaled by a constant.
    let size = along.length() + across.length();
    let frequency = |cycles: DVec2| (across * cycles.x - along * cycles.y) / size;
    let power = |cycles: DVec2| libm::pow(frequency(cycles).length_squared(), -hurst - 1.0);
    Samples::new(SURFACE_LEVEL, filtered_noise([1 << SURFACE_LEVEL; 2], power, sampler, key), hurst)
}

/// Rows of heights, each ending with its first one again. `power` takes a wave's cycles each way.
///
/// Opposite frequencies give the same real wave, so only those with no negative x are used. The heights are scaled so
/// that the middle of a side differs from its ends with a standard deviation of 1.
fn filtered_noise([width, height]: [usize; 2], power: impl Fn(DVec2) -> f64, sampler: &Sampler, key: Key) -> Vec<f32> {
    let frequencies = || (0..=width / 2).flat_map(|x| (0..height).map(move |y| (x, y)));
    let variance = |(x, y): (usize, usize)| {
        let cycles = DVec2::new(x as f64, y as f64 - if 2 * y > height { height as f64 } else { 0.0 });
        // The first and last columns hold both of each pair of opposites.
        let share = if x % (width / 2) == 0 { 0.5 } else { 1.0 };
        if (x, y) == (0, 0) { 0.0 } else { share * power(cycles) }
    };
    let variances: Vec<f64> = frequencies().map(variance).collect();
    // A wave with an odd number of cycles along a side is reversed at its middle.
    let reversals = frequencies().zip(&variances).map(|((x, y), variance)| 4.0 * (x % 2 + y % 2) as f64 * variance);
    let total = reversals.sum::<f64>() / if height == 1 { 1.0 } else { 2.0 };
    let coefficient = |(index, variance): (u64, &f64)| {
        let [re, im] = [0, 1].map(|part| (sampler.at(key.with(index).with(part)) * (variance / total).sqrt()) as f32);
        Complex32::new(re, im)
    };
    let mut columns: Vec<Complex32> = (0..).zip(&variances).map(coefficient).collect();
    Radix4::new(height, FftDirection::Inverse).process(&mut columns);
    let (transform, mut row) = (Radix4::new(width, FftDirection::Inverse), Vec::with_capacity(width));
    let mut heights = Vec::with_capacity((width + 1) * (height + 1));
    for y in 0..height {
        row.clear();
        row.extend(columns[y..].iter().step_by(height));
        row.resize(width, Complex32::ZERO);
        transform.process(&mut row);
        heights.extend(row.iter().chain(&row[..1]).map(|value| value.re));
    }
    heights
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The angles of a shorter transform are among these.
    #[test]
    fn no_twiddle_factor_depends_on_the_last_bits_of_a_sine() {
        let length = 1u32 << CURVE_LEVEL.max(SURFACE_LEVEL);
        for angle in (0..length).map(|index| -2.0 * std::f64::consts::PI / f64::from(length) * f64::from(index)) {
            for value in [libm::cos(angle), libm::sin(angle)] {
                let [below, above] = [-8.0, 8.0].map(|errors| (value * (1.0 + errors * f64::EPSILON)) as f32);
                assert_eq!(below, above, "{angle}");
            }
        }
    }
}
