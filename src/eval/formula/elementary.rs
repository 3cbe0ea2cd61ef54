//! Vector forms of the elementary functions.
//!
//! Each reduces its argument and evaluates a minimax polynomial, by the method and with the coefficients of Sun's
//! fdlibm, as `libm` does. So each gives the very bits that `libm` gives, on every processor. They cover only ordinary
//! arguments, and also return a mask of the lanes that they leave to `libm`.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LOG2_E, PI};

use fearless_simd::prelude::*;

/// A number of either sign that is added to this is rounded into the sum's last bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// The values, and the lanes in which they are not valid.
pub type Partial<S> = (<S as Simd>::f64s, <S as Simd>::mask64s);

/// Constants in parts, of which each but the last has so few bits that its whole multiples are exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const HALF_PI: [f64; 2] = [1.570_796_326_734_125_6, 6.077_100_506_506_192e-11];
const REST_OF_HALF_PI: [f64; 2] = [6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];

const EXP: [f64; 5] = [
    0.166_666_666_666_666_02,
    -0.002_777_777_777_701_559_3,
    6.613_756_321_437_934e-5,
    -1.653_390_220_546_525_2e-6,
    4.138_136_797_057_238_5e-8,
];
const LN_ODD: [f64; 4] =
    [0.666_666_666_666_673_5, 0.285_714_287_436_623_9, 0.181_835_721_616_180_5, 0.147_981_986_051_165_86];
const LN_EVEN: [f64; 3] = [0.399_999_999_994_094_2, 0.222_221_984_321_497_84, 0.153_138_376_992_093_73];
const SINE: [f64; 6] = [
    -0.166_666_666_666_666_32,
    0.008_333_333_333_322_49,
    -0.000_198_412_698_298_579_5,
    2.755_731_370_707_006_8e-6,
    -2.505_076_025_340_686_3e-8,
    1.589_690_995_211_55e-10,
];
const COSINE: [f64; 6] = [
    0.041_666_666_666_666_6,
    -0.001_388_888_888_887_411,
    2.480_158_728_947_673e-5,
    -2.755_731_435_139_066_3e-7,
    2.087_572_321_298_175e-9,
    -1.135_964_755_778_819_5e-11,
];
const ATAN_EVEN: [f64; 6] = [
    0.333_333_333_333_329_3,
    0.142_857_142_725_034_66,
    0.090_908_871_334_365_07,
    0.066_610_731_373_875_31,
    0.049_768_779_946_159_324,
    0.016_285_820_115_365_782,
];
const ATAN_ODD: [f64; 5] = [
    -0.199_999_999_998_764_83,
    -0.111_111_104_054_623_56,
    -0.076_918_762_050_448_3,
    -0.058_335_701_337_905_735,
    -0.036_531_572_744_216_916,
];

const EXPONENT_BITS: u64 = 0x7ff << 52;

/// The least number with these upper 32 bits. The ranges of the reductions are cut there.
const fn with_upper_bits(bits: u64) -> f64 {
    f64::from_bits(bits << 32)
}

/// A polynomial by Horner's rule, from its coefficients with the lowest power first.
#[inline(always)]
fn horner<S: Simd>(x: S::f64s, coefficients: &[f64]) -> S::f64s {
    let mut sum = S::f64s::splat(x.token(), coefficients[coefficients.len() - 1]);
    for &coefficient in coefficients[..coefficients.len() - 1].iter().rev() {
        sum = x * sum + coefficient;
    }
    sum
}

/// The greatest power of two that is no larger in size.
#[inline(always)]
fn binade<S: Simd>(x: S::f64s) -> S::f64s {
    S::f64s::from_bits(x.to_bits() & EXPONENT_BITS)
}

/// e^x = 2^k · e^r, where r is at most half of ln 2 in size.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, x: S::f64s) -> Partial<S> {
    let (size, [zero, half, one, two]) = (x.abs(), splats::<S, 4>(simd, [0.0, 0.5, 1.0, 2.0]));
    let k = size.simd_ge(with_upper_bits(0x3fd6_2e43)).select(one.copysign(x), zero);
    let k = size.simd_ge(with_upper_bits(0x3ff0_a2b2)).select((x * LOG2_E + half.copysign(x)).trunc(), k);
    let (high, low) = (x - k * LN_2[0], k * LN_2[1]);
    let r = high - low;
    let bend = r - r * r * horner::<S>(r * r, &EXP);
    let power = S::f64s::from_bits((k + (ROUNDER + 1023.0)).to_bits() << 52);
    let value = (one + (r * bend / (two - bend) - low + high)) * power;
    (size.simd_lt(with_upper_bits(0x3e30_0001)).select(one + x, value), !size.simd_lt(708.0))
}

/// ln x = k · ln 2 + ln(1 + f), where 1 + f lies between √½ and √2.
#[inline(always)]
pub fn ln<S: Simd>(simd: S, x: S::f64s) -> Partial<S> {
    const LEAST: u64 = 0x3fe6_a09e << 32;
    let shifted = x.to_bits() + (1f64.to_bits() - LEAST);
    let k = S::f64s::from_bits((shifted >> 52) + ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    let f = S::f64s::from_bits((shifted & ((1 << 52) - 1)) + LEAST) - 1.0;
    let (half_square, ratio) = (f * 0.5 * f, f / (f + 2.0));
    let square = ratio * ratio;
    let fourth = square * square;
    let tail = square * horner::<S>(fourth, &LN_ODD) + fourth * horner::<S>(fourth, &LN_EVEN);
    let value = ratio * (half_square + tail) + k * LN_2[1] - half_square + f + k * LN_2[0];
    (value, !(x.simd_ge(f64::MIN_POSITIVE) & x.simd_lt(S::f64s::splat(simd, f64::INFINITY))))
}

/// The sine and the cosine, which share nearly all of their work.
///
/// Whole quarter turns are taken off by Cody and Waite's reduction, which leaves a sum of two numbers.
#[inline(always)]
pub fn sine_and_cosine<S: Simd>(simd: S, x: S::f64s) -> ([S::f64s; 2], S::mask64s) {
    let (size, one, rounded) = (x.abs(), S::f64s::splat(simd, 1.0), x * FRAC_2_PI + ROUNDER);
    let quarters = rounded - ROUNDER;
    let (first, first_error) = (x - quarters * HALF_PI[0], quarters * HALF_PI[1]);
    // Near a multiple of π/2 the leading bits cancel, and more bits of π are needed.
    let cancels = binade::<S>(x).simd_gt(binade::<S>(first - first_error) * 65536.0);
    let step = quarters * REST_OF_HALF_PI[0];
    let second = first - step;
    let second_error = quarters * REST_OF_HALF_PI[1] - ((first - second) - step);
    let (rest, error) = (cancels.select(second, first), cancels.select(second_error, first_error));
    let angle = rest - error;
    let tail = (rest - angle) - error;

    let square = angle * angle;
    let (cube, fourth) = (square * angle, square * square);
    let series = horner::<S>(square, &SINE[1..4]) + square * fourth * horner::<S>(square, &SINE[4..]);
    let reduced = angle - ((square * (tail * 0.5 - cube * series) - tail) - cube * SINE[0]);
    let sine = quarters.simd_eq(0.0).select(angle + cube * (square * series + SINE[0]), reduced);
    let sine = size.simd_lt(with_upper_bits(0x3e50_0000)).select(x, sine);
    let series = square * horner::<S>(square, &COSINE[..3]) + fourth * fourth * horner::<S>(square, &COSINE[3..]);
    let leading = one - square * 0.5;
    let cosine = leading + (((one - leading) - square * 0.5) + (square * series - angle * tail));
    let cosine = size.simd_lt(with_upper_bits(0x3e46_a09e)).select(one, cosine);

    let quadrant = rounded.to_bits();
    let is_odd = S::f64s::from_bits((quadrant << 63) | 1f64.to_bits()).simd_lt(0.0);
    let values = [
        S::f64s::from_bits(is_odd.select(cosine, sine).to_bits() ^ ((quadrant >> 1) << 63)),
        S::f64s::from_bits(is_odd.select(sine, cosine).to_bits() ^ (((quadrant + 1) >> 1) << 63)),
    ];
    // In the first turn, and halfway between two multiples, `libm` reduces in other ways.
    let is_ordinary = size.simd_lt(1e6) & angle.abs().simd_lt(FRAC_PI_4 - 1e-5) & !(cancels & size.simd_lt(8.0));
    (values, !is_ordinary | binade::<S>(x).simd_gt(binade::<S>(angle) * 1e12))
}

/// The arctangent of |y / x| is that of the nearest of a few slopes, plus that of a small one.
#[inline(always)]
pub fn atan2<S: Simd>(simd: S, y: S::f64s, x: S::f64s) -> Partial<S> {
    /// From each slope on: the factors a and b in (a · slope − b) / (a + b · slope), and atan(b / a) in two parts.
    const RANGES: [(f64, [f64; 4]); 4] = [
        (0.4375, [2.0, 1.0, 0.463_647_609_000_806_1, 2.269_877_745_296_168_7e-17]),
        (0.6875, [1.0, 1.0, FRAC_PI_4, 3.061_616_997_868_383e-17]),
        (1.1875, [1.0, 1.5, 0.982_793_723_247_329, 1.390_331_103_123_099_8e-17]),
        (2.4375, [0.0, 1.0, FRAC_PI_2, 6.123_233_995_736_766e-17]),
    ];
    let (slope, mut chosen) = ((y / x).abs(), splats::<S, 4>(simd, [1.0, 0.0, 0.0, 0.0]));
    for (least, constants) in RANGES {
        let is_past = slope.simd_ge(least);
        for (chosen, constant) in chosen.iter_mut().zip(constants) {
            *chosen = is_past.select(S::f64s::splat(simd, constant), *chosen);
        }
    }
    let [a, b, high, low] = chosen;
    let small = (a * slope - b) / (a + b * slope);
    let square = small * small;
    let fourth = square * square;
    let series = square * horner::<S>(fourth, &ATAN_EVEN) + fourth * horner::<S>(fourth, &ATAN_ODD);
    let angle = high - (small * series - low - small);
    let angle = x.simd_lt(0.0).select(S::f64s::splat(simd, PI) - (angle - 1.224_646_799_147_353_2e-16), angle);
    (angle.copysign(y), !(slope.simd_gt(1e-8) & slope.simd_lt(1e18)))
}

#[inline(always)]
fn splats<S: Simd, const N: usize>(simd: S, values: [f64; N]) -> [S::f64s; N] {
    let mut vectors = [S::f64s::splat(simd, 0.0); N];
    for (vector, value) in vectors.iter_mut().zip(values) {
        *vector = S::f64s::splat(simd, value);
    }
    vectors
}
