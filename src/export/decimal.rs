//! Formats numbers to a fixed number of decimals, without trailing zeros.
//!
//! Formatting is most of the cost of a large OBJ or SVG. So a number is rounded to an integer once, and its digits are
//! looked up four at a time, and written eight at a time as one word.

use glam::DVec3;

use crate::geometry::Bounds;

#[derive(Clone, Copy)]
pub struct Decimals {
    places: usize,
    scale: f64,
    /// The same, as a whole number.
    unit: u64,
}

impl Decimals {
    pub const fn new(places: usize) -> Self {
        let unit = 10u64.pow(places as u32);
        Self { places, scale: unit as f64, unit }
    }

    /// Enough places to be exact to 1e-7 of the extent, with a digit to spare. Past 16, numbers are written in full.
    pub fn for_extent(bounds: Bounds) -> Self {
        match (7.7 - libm::log10(bounds.size().max_element())).ceil().max(0.0) {
            places @ ..=16.0 => Self::new(places as usize),
            _ => Self { places: 0, scale: f64::INFINITY, unit: 1 },
        }
    }

    /// The value as a whole number of its last decimal.
    #[inline]
    pub fn units(self, value: f64) -> i64 {
        (value * self.scale + 0.5f64.copysign(value)) as i64
    }

    #[inline(always)]
    pub fn push(self, value: f64, text: &mut Vec<u8>) {
        if (value * self.scale).abs() < 1e15 {
            self.push_units(self.units(value), text);
        } else {
            text.extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
        }
    }

    /// Writes a value that [`Self::units`] gave.
    #[inline(always)]
    pub fn push_units(self, units: i64, text: &mut Vec<u8>) {
        let size = units.unsigned_abs();
        // A division is slow, and most coordinates have no whole part.
        let (whole, fraction) = if size < self.unit { (0, size) } else { (size / self.unit, size % self.unit) };
        let (sign, point) = (usize::from(units < 0), usize::from(fraction > 0));
        if whole < 10 {
            let start = u64::from_le_bytes([b'-', b'0' + whole as u8, b'.', 0, 0, 0, 0, 0]);
            push_first(start >> (8 - 8 * sign), sign + 1 + point, text);
        } else {
            push_first(u64::from(b'-'), sign, text);
            push_whole(whole as usize, text);
            push_first(u64::from(b'.'), point, text);
        }
        let trimmed =
            |digits: u64, text: &mut Vec<u8>| push_first(digits | ZEROS, 8 - digits.leading_zeros() as usize / 8, text);
        if self.places <= 8 {
            return trimmed(digits(fraction) >> (8 * (8 - self.places)).min(56), text);
        }
        let sixteen = fraction * 10u64.pow(16 - self.places as u32);
        match [sixteen / EIGHT_DIGITS, sixteen % EIGHT_DIGITS].map(digits) {
            [first, 0] => trimmed(first, text),
            [first, last] => {
                push_first(first | ZEROS, 8, text);
                trimmed(last, text);
            }
        }
    }

    /// Writes `x y z`.
    #[inline(always)]
    pub fn push_point(self, point: DVec3, text: &mut Vec<u8>) {
        self.push(point.x, text);
        for part in [point.y, point.z] {
            text.push(b' ');
            self.push(part, text);
        }
    }
}

#[inline(always)]
pub fn push_whole(number: usize, text: &mut Vec<u8>) {
    match number as u64 {
        number @ ..EIGHT_DIGITS => {
            let digits = digits(number);
            let unused = (digits.trailing_zeros() as usize / 8).min(7);
            push_first((digits | ZEROS) >> (8 * unused), 8 - unused, text);
        }
        number => text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes()),
    }
}

const EIGHT_DIGITS: u64 = 100_000_000;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// The four digits of each number below 10⁴, one in each byte, with the first in the lowest.
static FOUR_DIGITS: [u32; 10_000] = {
    let (mut table, mut number) = ([0; 10_000], 0);
    while number < 10_000 {
        table[number as usize] =
            (number / 1000) | (number / 100 % 10) << 8 | (number / 10 % 10) << 16 | (number % 10) << 24;
        number += 1;
    }
    table
};

/// The same for the eight digits of a number below 10⁸.
#[inline(always)]
fn digits(number: u64) -> u64 {
    let of = |half: u32| u64::from(FOUR_DIGITS[half as usize]);
    of(number as u32 / 10_000) | of(number as u32 % 10_000) << 32
}

/// Appends the first `count` bytes of a word. Adding all eight and truncating needs neither a branch nor a call.
#[inline(always)]
fn push_first(bytes: u64, count: usize, text: &mut Vec<u8>) {
    let length = text.len();
    text.extend_from_slice(&bytes.to_le_bytes());
    text.truncate(length + count);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(decimals: Decimals, value: f64) -> String {
        let mut text = Vec::new();
        decimals.push(value, &mut text);
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn numbers_are_short_and_never_minus_zero() {
        let texts = [12.5, -0.0304, -0.0001, 300.0, 0.9996].map(|value| written(Decimals::new(3), value));
        assert_eq!(texts, ["12.5", "-0.03", "0", "300", "1"]);
    }

    #[test]
    fn every_count_of_places_agrees_with_the_standard_library() {
        for (places, step) in (0..=16).flat_map(|places| (0..2000u64).map(move |step| (places, step))) {
            let units =
                step.wrapping_mul(0x9e37_79b9_7f4a_7c15) % 10u64.pow(1 + step as u32 % 15) * 10u64.pow(step as u32 % 3);
            let (mut text, unit) = (Vec::new(), 10u64.pow(places as u32));
            Decimals::new(places).push_units(units as i64, &mut text);
            let expected = format!("{}.{:0places$}", units / unit, units % unit);
            assert_eq!(text, expected.trim_end_matches('0').trim_end_matches('.').as_bytes());
        }
    }

    #[test]
    fn any_extent_is_kept_to_a_ten_millionth() {
        for (start, extent) in [(0.0, 1.0), (0.5, 1e-8), (1e9, 3.0), (0.0, 1e-30), (-4e14, 9e14)] {
            let decimals = Decimals::for_extent(Bounds::of([DVec3::splat(start), DVec3::splat(start + extent)]));
            let value = start + extent / 7.0;
            assert!(
                (written(decimals, value).parse::<f64>().unwrap() - value).abs() <= 1e-7 * extent,
                "{start} {extent}"
            );
        }
    }
}
