//! Antialiased strokes, by a coverage mask of 8 × 8 one-bit samples in each pixel.
//!
//! Each segment sets the samples within the pen's radius of it, a capsule. A line is then the exact union of its
//! segments, so it is even where it crosses itself, and keeps its full weight however short they are. A general stroker
//! does neither, and takes many times as long.
//!
//! Fractal lines consist of millions of tiny segments of few shapes, so the bits of short ones are cached and stamped.

use std::ops::Range;

use glam::{DVec2, DVec3, IVec2};
use rustc_hash::FxHashMap;

use crate::geometry::scan::{between, spans};

/// The samples in a pixel, each way. A byte holds one row of them.
const SIDE: usize = 8;

/// A short segment's ends are rounded to this fraction of a sample, so that its shape is often in the cache.
const PHASES: i32 = 4;
/// In samples, the most that such a segment may run each way, and the widest radius. It then fits a word's width.
const SHORT: i32 = 24;
const SLIM: f64 = 14.0;
const MOST_STAMPS: usize = 1 << 14;

/// The cache of short segments' bits, for one radius. Each row of a stamp is one word.
#[derive(Default)]
struct Stamps {
    radius: f64,
    /// By a segment's ends, counted from the corner of a box round it: the first of its rows, and their count.
    known: FxHashMap<u32, (u32, u32)>,
    rows: Vec<u64>,
}

impl Stamps {
    #[inline]
    fn rows(&mut self, from: IVec2, to: IVec2) -> &[u64] {
        let Self { radius, known, rows } = self;
        let (first, count) =
            *known.entry((from.x | from.y << 8 | to.x << 16 | to.y << 24) as u32).or_insert_with(|| {
                let ([from, to], first) = ([from, to].map(|end| end.as_dvec2() / f64::from(PHASES)), rows.len());
                let count = (from.y.max(to.y) + *radius).ceil() as usize;
                rows.resize(first + count, 0);
                capsule(from, to, *radius, DVec2::new(56.0, count as f64), |row, columns| {
                    rows[first + row] |= ((1 << columns.len()) - 1) << columns.start
                });
                (first as u32, count as u32)
            });
        &rows[first as usize..][..count as usize]
    }
}

pub struct CoverageMask {
    stamps: Stamps,
    /// Each row of samples, with room at its end for a whole word.
    bits: Vec<u8>,
    stride: usize,
    /// In samples.
    size: DVec2,
    /// The columns and rows of pixels that may have been stamped.
    stamped: [Range<usize>; 2],
    /// For each row, the columns that longer segments have touched; and the rows that have any. A box round a long,
    /// slanting line would be mostly empty.
    swept: Vec<Range<usize>>,
    swept_rows: Range<usize>,
}

const UNTOUCHED: Range<usize> = Range { start: usize::MAX, end: 0 };

fn union(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

/// The pixels that hold these samples.
fn pixels(samples: &Range<usize>) -> Range<usize> {
    samples.start / SIDE..samples.end.div_ceil(SIDE)
}

impl CoverageMask {
    pub fn new(width: usize, height: usize) -> Self {
        let (stride, size) = (width + 8, DVec2::new(width as f64, height as f64) * SIDE as f64);
        let (bits, swept) = (vec![0; stride * height * SIDE], vec![UNTOUCHED; height]);
        Self { stamps: Stamps::default(), bits, stride, size, stamped: [UNTOUCHED; 2], swept, swept_rows: UNTOUCHED }
    }

    /// The points are in pixels from the page's top left, and `top` is the band's first row.
    pub fn stroke(&mut self, run: &[DVec3], top: usize, width: f64) {
        let radius = width * SIDE as f64 / 2.0;
        let sampled = |point: &DVec3| (point.truncate() - DVec2::new(0.0, top as f64)) * SIDE as f64 - 0.5;
        if self.stamps.radius != radius || self.stamps.known.len() > MOST_STAMPS {
            self.stamps.known.clear();
            self.stamps.rows.clear();
            self.stamps.radius = radius;
        }
        // The page is padded, so that a cast rounds to the nearest.
        let rounded = |point: DVec2| (point * f64::from(PHASES) + (f64::from(1 << 24) + 0.5)).as_ivec2() - (1 << 24);
        let (border, size) = (radius as i32 + 1, self.size.as_ivec2());
        let (mut from, mut reach) = (sampled(&run[0]), [DVec2::INFINITY, DVec2::NEG_INFINITY]);
        let mut start = rounded(from);
        for to in run[1..].iter().map(sampled) {
            let end = rounded(to);
            let (low, high) = (
                (start.min(end) >> PHASES.ilog2() as i32) - border,
                (start.max(end) >> PHASES.ilog2() as i32) + border,
            );
            if high.y >= 0 && low.y < size.y {
                if radius <= SLIM
                    && (end - start).abs().max_element() <= SHORT * PHASES
                    && low.x >= 0
                    && high.x < size.x
                {
                    reach = [reach[0].min(from).min(to), reach[1].max(from).max(to)];
                    self.stamp(start - low * PHASES, end - low * PHASES, low);
                } else {
                    self.sweep(from, to, radius);
                }
            }
            (from, start) = (to, end);
        }
        if reach[0].y <= reach[1].y {
            for (axis, stamped) in self.stamped.iter_mut().enumerate() {
                let samples = between(reach[0][axis] - radius - 1.0, reach[1][axis] + radius + 1.0, self.size[axis]);
                *stamped = union(stamped, &pixels(&samples));
            }
        }
    }

    /// Sets any segment's bits.
    fn sweep(&mut self, from: DVec2, to: DVec2, radius: f64) {
        let Self { bits, stride, size, swept, swept_rows, .. } = self;
        capsule(from, to, radius, *size, |line, columns| {
            let row = line / SIDE;
            (swept[row], *swept_rows) = (union(&swept[row], &pixels(&columns)), union(swept_rows, &(row..row + 1)));
            fill(&mut bits[line * *stride..], columns);
        });
    }

    /// Sets a short segment's bits. Its ends are in fractions of a sample from `corner`.
    #[inline]
    fn stamp(&mut self, from: IVec2, to: IVec2, corner: IVec2) {
        let (rows, shift) = (self.stamps.rows(from, to), corner.x % 8);
        let mut at = corner.y.max(0) as usize * self.stride + corner.x as usize / 8;
        for row in rows.get((-corner.y).max(0) as usize..).unwrap_or_default() {
            let Some(word) = self.bits.get_mut(at..).and_then(<[u8]>::first_chunk_mut::<8>) else { return };
            *word = (u64::from_le_bytes(*word) | row << shift).to_le_bytes();
            at += self.stride;
        }
    }

    /// Calls `visit` with the column, the row and the coverage of each pixel that was touched, and clears the mask.
    pub fn drain(&mut self, mut visit: impl FnMut(usize, usize, f32)) {
        let [columns, rows] = std::mem::replace(&mut self.stamped, [UNTOUCHED; 2]);
        for row in union(&rows, &std::mem::replace(&mut self.swept_rows, UNTOUCHED)) {
            let swept = std::mem::replace(&mut self.swept[row], UNTOUCHED);
            for first in union(&swept, if rows.contains(&row) { &columns } else { &UNTOUCHED }).step_by(8) {
                // A word holds one row of samples for eight pixels, so their bits are counted together.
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

/// Calls `visit` with the samples of each row, up to `size`, that lie within `radius` of a segment.
#[inline]
fn capsule(from: DVec2, to: DVec2, radius: f64, size: DVec2, visit: impl FnMut(usize, Range<usize>)) {
    let (top, bottom) = if from.y <= to.y { (from, to) } else { (to, from) };
    let (aside, lean) =
        ((bottom - top).normalize_or(DVec2::Y).perp() * radius, (bottom.x - top.x) / (bottom.y - top.y));
    // Each side of it is an arc, a straight line and another arc.
    let edge = |y: f64, sign: f64| {
        let start = top - aside * sign;
        let arc = |centre: DVec2| centre.x + sign * (radius * radius - (y - centre.y) * (y - centre.y)).max(0.0).sqrt();
        match y - start.y {
            down if down <= 0.0 => arc(top),
            down if down >= bottom.y - top.y => arc(bottom),
            down => start.x + lean * down,
        }
    };
    let is_level = top.y == bottom.y;
    let extent = |row: usize| {
        let y = f64::from(row as i32);
        match is_level {
            true => {
                let half = (radius * radius - (y - top.y) * (y - top.y)).max(0.0).sqrt();
                [top.x.min(bottom.x) - half, top.x.max(bottom.x) + half]
            }
            false => [edge(y, -1.0), edge(y, 1.0)],
        }
    };
    spans([top.y - radius, bottom.y + radius], size, extent, visit);
}

/// Sets a range of bits in a row, a word at a time.
#[inline]
fn fill(row: &mut [u8], Range { mut start, end }: Range<usize>) {
    while start < end {
        let count = (end - start).min(56);
        if let Some(word) = row[start / 8..].first_chunk_mut::<8>() {
            *word = (u64::from_le_bytes(*word) | ((1 << count) - 1) << (start % 8)).to_le_bytes();
        }
        start += count;
    }
}

/// The population count of each byte of a word.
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
        for (degrees, pieces) in [(0.0, 1), (90.0, 1), (33.0, 1), (33.0, 500), (200.0, 7), (-30.0, 1), (180.0, 9)] {
            let end = crate::ir::direction(degrees) * 20.0;
            let point = |piece| (DVec2::splat(30.3) + end * f64::from(piece) / f64::from(pieces)).extend(0.0);
            let (mut coverage, mut area) = (CoverageMask::new(60, 60), 0.0);
            coverage.stroke(&(0..=pieces).map(point).collect::<Vec<_>>(), 0, 3.0);
            coverage.drain(|_, _, share| area += share);
            assert!((area - (60.0 + std::f32::consts::PI * 2.25)).abs() < 0.3, "{area} at {degrees}");
        }
    }
}
