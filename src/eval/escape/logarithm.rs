//! A quick logarithm, since each sample of a picture takes several.

/// The natural logarithm of a positive number, to 1e-7, which is far finer than a colour.
#[inline(always)]
pub fn fast_log(number: f64) -> f64 {
    // The number is a power of two times one near 1, whose logarithm is the series for 2 · artanh((x − 1) / (x + 1)).
    let power = (number.to_bits() as i64).wrapping_sub(std::f64::consts::FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let near = f64::from_bits((number.to_bits() as i64).wrapping_sub(power << 52) as u64);
    let ratio = (near - 1.0) / (near + 1.0);
    let square = ratio * ratio;
    power as f64 * std::f64::consts::LN_2 + ratio * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0))))
}

#[test]
fn the_rough_logarithm_is_near_the_true_one() {
    for number in (-3000..3000).map(|power| libm::pow(1.23, power.into())) {
        assert!((fast_log(number) - libm::log(number)).abs() < 1e-7, "{number}");
    }
}
