//! The samples of a band that a round pen has touched, one bit each.
//!
//! A line is the exact union of its segments, so it is even where it crosses itself and keeps all of its ink however
//! short they are. A general stroker does neither, and takes many times as long.

use std::ops::Range;

use glam::{DVec2, DVec3};

/// The samples in a pixel, each way. A byte holds one row of them.
const SIDE: usize = 8;

pub struct Stencil {
    /// Each row of samples, with room at its end for a whole word.
    bits: Vec<u8>,
    stride: usize,
    /// In samples.
    size: DVec2,
    /// The columns and rows of pixels that may have been touched.
    touched: [Range<usize>; 2],
}

const UNTOUCHED: Range<usize> = Range { start: usize::MAX, end: 0 };

impl Stencil {
    pub fn new(width: usize, height: usize) -> Self {
        let (stride, size) = (width + 8, DVec2::new(width as f64, height as f64) * SIDE as f64);
        Self { bits: vec![0; stride * height * SIDE], stride, size, touched: [UNTOUCHED; 2] }
    }

    /// The points are in pixels from the page's top left, and `top` is the band's first row.
    pub fn stroke(&mut self, run: &[DVec3], top: usize, width: f64) {
        let radius = width * SIDE as f64 / 2.0;
        let sampled = |point: &DVec3| (point.truncate() - DVec2::new(0.0, top as f64)) * SIDE as f64 - 0.5;
        let mut from = sampled(&run[0]);
        self.dot(from, radius);
        for to in run[1..].iter().map(sampled) {
            if from.y.max(to.y) > -radius && from.y.min(to.y) < self.size.y + radius {
                self.bar(from, to, radius);
                self.dot(to, radius);
            }
            from = to;
        }
    }

    /// The whole numbers from `low` up to but without `high`, on one axis of the band.
    #[inline]
    fn between(&self, axis: usize, low: f64, high: f64) -> Range<usize> {
        // A cast stands in for `ceil`, which is a call into libm on plain x86-64.
        let limit = self.size[axis];
        let above = |at: f64| (limit as i32 - (limit - at.clamp(0.0, limit)) as i32) as usize;
        above(low)..above(high)
    }

    /// The rows within these bounds, which are marked as touched.
    #[inline]
    fn rows(&mut self, low: DVec2, high: DVec2) -> Range<usize> {
        let samples = [0, 1].map(|axis| self.between(axis, low[axis], high[axis]));
        if !samples[1].is_empty() {
            for (touched, samples) in self.touched.iter_mut().zip(&samples) {
                *touched = touched.start.min(samples.start / SIDE)..touched.end.max(samples.end.div_ceil(SIDE));
            }
        }
        samples[1].clone()
    }

    #[inline]
    fn dot(&mut self, centre: DVec2, radius: f64) {
        for row in self.rows(centre - radius, centre + radius) {
            let rise = row as i32 as f64 - centre.y;
            let half = ((radius * radius - rise * rise).max(0.0) as f32).sqrt() as f64;
            self.span(row, centre.x - half, centre.x + half);
        }
    }

    /// The rectangle along a segment: where a strip along it meets a strip across it.
    #[inline]
    fn bar(&mut self, from: DVec2, to: DVec2, radius: f64) {
        let (middle, length) = ((from + to) / 2.0, from.distance(to));
        if length == 0.0 {
            return;
        }
        let along = (to - from) / length;
        let extent = along.abs() * length / 2.0 + along.perp().abs() * radius;
        // Each strip's shift in x from one row to the next, and its half-width in x.
        let strip = |normal: DVec2, half: f64| match normal.x.abs() > 1e-9 {
            true => (-normal.y / normal.x, half / normal.x.abs()),
            false => (0.0, f64::INFINITY),
        };
        let ((lean, half), (other_lean, other_half)) = (strip(along.perp(), radius), strip(along, length / 2.0));
        for row in self.rows(middle - extent, middle + extent) {
            let rise = row as i32 as f64 - middle.y;
            let (one, other) = (middle.x + lean * rise, middle.x + other_lean * rise);
            let [left, other_left, right, other_right] =
                [one - half, other - other_half, one + half, other + other_half];
            self.span(
                row,
                if left > other_left { left } else { other_left },
                if right < other_right { right } else { other_right },
            );
        }
    }

    #[inline]
    fn span(&mut self, row: usize, left: f64, right: f64) {
        let Range { mut start, end } = self.between(0, left, right);
        while start < end {
            let count = (end - start).min(56);
            if let Some(word) = self.bits[row * self.stride + start / 8..].first_chunk_mut::<8>() {
                *word = (u64::from_le_bytes(*word) | ((1 << count) - 1) << (start % 8)).to_le_bytes();
            }
            start += count;
        }
    }

    /// Calls `visit` with the column, the row and the covered share of each touched pixel, and starts afresh.
    pub fn drain(&mut self, mut visit: impl FnMut(usize, usize, f32)) {
        let [columns, rows] = std::mem::replace(&mut self.touched, [UNTOUCHED; 2]);
        for row in rows {
            for first in columns.clone().step_by(8) {
                let mut counts = 0;
                for line in row * SIDE..(row + 1) * SIDE {
                    if let Some(word) = self.bits[line * self.stride + first..].first_chunk_mut::<8>() {
                        counts += ones_in_each_byte(u64::from_le_bytes(std::mem::take(word)));
                    }
                }
                for (column, count) in (first..).zip(counts.to_le_bytes()).take(if counts > 0 { 8 } else { 0 }) {
                    if count > 0 {
                        visit(column, row, f32::from(count) / (SIDE * SIDE) as f32);
                    }
                }
            }
        }
    }
}

#[inline]
fn ones_in_each_byte(word: u64) -> u64 {
    let pairs = word - (word >> 1 & 0x5555_5555_5555_5555);
    let nibbles = (pairs & 0x3333_3333_3333_3333) + (pairs >> 2 & 0x3333_3333_3333_3333);
    (nibbles + (nibbles >> 4)) & 0x0f0f_0f0f_0f0f_0f0f
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stroke_covers_its_area_at_any_angle_and_in_any_number_of_pieces() {
        for (degrees, pieces) in [(0.0, 1), (90.0, 1), (33.0, 1), (33.0, 500), (200.0, 7)] {
            let end = crate::ir::direction(degrees) * 20.0;
            let point = |piece| (DVec2::splat(30.3) + end * f64::from(piece) / f64::from(pieces)).extend(0.0);
            let (mut stencil, mut area) = (Stencil::new(60, 60), 0.0);
            stencil.stroke(&(0..=pieces).map(point).collect::<Vec<_>>(), 0, 3.0);
            stencil.drain(|_, _, share| area += share);
            assert!((area - (60.0 + std::f32::consts::PI * 2.25)).abs() < 0.3, "{area} at {degrees}");
        }
    }
}
