//! Smooths the noise in a traced picture: an edge-avoiding à-trous wavelet filter (Dammertz and others, 2010), which is
//! guided by each pixel's variance (Schied and others, 2017).
//!
//! Light is divided by the surface's colour first, so that textures stay sharp. Pixels are then averaged where their
//! normals and distances agree, and their light differs by no more than its noise.

use glam::{Vec3A, Vec4};
use rayon::prelude::*;

use super::film::Pixel;

/// The spacing of the 5 × 5 taps in each pass.
const SPACINGS: [usize; 4] = [1, 2, 4, 8];
const TAPS: [f32; 5] = [1.0, 4.0, 6.0, 4.0, 1.0];
/// No pixel has an effect on one that is farther than this along either axis.
pub const REACH: usize = 2 * (1 + 2 + 4 + 8) + 2;

/// `pixels` are rows of `width`. Light past `brightest` is left as it is, or a glint would spread over its neighbours.
pub fn denoise(pixels: &mut [Pixel], width: usize, brightest: f32) {
    // Each value is light over albedo, and then its variance.
    let take_value = |Pixel { mean, variance }: &mut Pixel| {
        let share = (brightest / mean.light.max_element()).min(1.0);
        let taken = mean.light * share;
        mean.light -= taken;
        (taken / mean.divisor()).extend(*variance * share * share)
    };
    let values: Vec<Vec4> = pixels.iter_mut().map(take_value).collect();
    let guides: Vec<Vec4> = pixels.iter().map(|pixel| pixel.mean.normal.extend(pixel.mean.distance)).collect();
    let likeness = |a: usize, b: usize| {
        let (difference, farther) = (guides[a] - guides[b], guides[a].w.abs().max(guides[b].w.abs()).max(1e-30));
        12.0 * square(difference) + 8.0 * difference.w.abs() / farther
    };
    let mut values = filtered(values.len(), width, 1, |centre, taps| {
        let (own, mut sum, mut total, mut brightest_other) = (values[centre], 0.0, 0.0, 0f32);
        for &(other, weight) in taps {
            let weight = weight * falloff(likeness(centre, other) / 4.0);
            (sum, total) = (sum + values[other].w * weight, total + weight);
            brightest_other = brightest_other.max(if other == centre { 0.0 } else { square(values[other]) });
        }
        // A pixel that outshines all around it, by the light of one group of its paths, is a speck.
        let is_speck = square(own) > brightest_other && own.w > 0.3 * square(own);
        let own = if is_speck { own * (brightest_other / square(own)).sqrt() } else { own };
        // A variance from four groups is noisy itself, so it is smoothed.
        own.with_w((sum / total).max(own.w / 2.0))
    });
    for spacing in SPACINGS {
        values = filtered(values.len(), width, spacing, |centre, taps| {
            let (own, mut sum, mut total) = (values[centre], Vec4::ZERO, 0.0);
            for &(other, weight) in taps {
                let value = values[other];
                let surprise = square(value - own) / (9.0 * (own.w * value.w).sqrt() + 1e-20);
                let weight = weight * falloff(likeness(centre, other) + surprise);
                (sum, total) = (sum + value * Vec3A::splat(weight).extend(weight * weight), total + weight);
            }
            sum / Vec3A::splat(total).extend(total * total)
        });
    }
    pixels
        .iter_mut()
        .zip(values)
        .for_each(|(pixel, value)| pixel.mean.light += Vec3A::from_vec4(value) * pixel.mean.divisor());
}

/// The squared length of its first three parts.
#[inline]
fn square(vector: Vec4) -> f32 {
    Vec3A::from_vec4(vector).length_squared()
}

/// Close to exp(−x), and 0 from 4 on.
#[inline]
fn falloff(x: f32) -> f32 {
    let root = (1.0 - x / 4.0).max(0.0);
    (root * root) * (root * root)
}

/// Gives `filter` the index of each pixel, and those of its taps that lie in the picture, each as its index and weight.
fn filtered(
    count: usize,
    width: usize,
    spacing: usize,
    filter: impl Fn(usize, &[(usize, f32)]) -> Vec4 + Sync,
) -> Vec<Vec4> {
    let along = |centre: usize, end: usize| {
        let place =
            move |(step, weight): (usize, f32)| Some(((centre + step * spacing).checked_sub(2 * spacing)?, weight));
        TAPS.into_iter().enumerate().filter_map(place).filter(move |(place, _)| *place < end)
    };
    let of_pixel = |index: usize| {
        let (mut taps, mut found) = ([(0, 0.0); 25], 0);
        for (row, down) in along(index / width, count / width) {
            for (column, across) in along(index % width, width) {
                taps[found] = (row * width + column, down * across);
                found += 1;
            }
        }
        filter(index, &taps[..found])
    };
    (0..count).into_par_iter().with_min_len(1 << 10).map(of_pixel).collect()
}
