//! Numbers as text, to a fixed number of decimals and without trailing zeros.

use glam::DVec3;

use crate::geometry::Bounds;

#[derive(Clone, Copy)]
pub struct Decimals {
    places: usize,
    scale: f64,
}

impl Decimals {
    pub const fn new(places: usize) -> Self {
        Self { places, scale: 10u64.pow(places as u32) as f64 }
    }

    /// Enough to be exact to 1e-7 of the extent, with a digit in hand. Past 18, numbers are written in full.
    pub fn for_extent(bounds: Bounds) -> Self {
        match (7.7 - libm::log10(bounds.size().max_element())).ceil().max(0.0) {
            places @ ..=18.0 => Self::new(places as usize),
            _ => Self { places: 0, scale: f64::INFINITY },
        }
    }

    /// The value as a whole number of its last decimal.
    #[inline]
    pub fn units(self, value: f64) -> i64 {
        (value * self.scale + 0.5f64.copysign(value)) as i64
    }

    #[inline]
    pub fn push(self, value: f64, text: &mut Vec<u8>) {
        if (value * self.scale).abs() < 1e15 {
            self.push_units(self.units(value), text);
        } else {
            text.extend_from_slice(zmij::Buffer::new().format(value).as_bytes());
        }
    }

    #[inline]
    pub fn push_units(self, units: i64, text: &mut Vec<u8>) {
        if units < 0 {
            text.push(b'-');
        }
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(units.unsigned_abs()).as_bytes();
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(self.places));
        text.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
        if let Some(last) = fraction.iter().rposition(|&digit| digit != b'0') {
            text.push(b'.');
            text.resize(text.len() + self.places - fraction.len(), b'0');
            text.extend_from_slice(&fraction[..=last]);
        }
    }

    /// `x y z`.
    #[inline]
    pub fn push_point(self, point: DVec3, text: &mut Vec<u8>) {
        self.push(point.x, text);
        for part in [point.y, point.z] {
            text.push(b' ');
            self.push(part, text);
        }
    }
}

#[inline]
pub fn push_whole(number: usize, text: &mut Vec<u8>) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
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
