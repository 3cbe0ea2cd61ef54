//! Antialiased strokes, by a coverage mask of 8 × 8 one-bit samples in each pixel.
//!
//! Each segment sets the samples within the pen's radius of it, a capsule. A line is then the exact union of its
//! segments, so it is even where it crosses itself, and keeps its full weight however short they are. A general stroker
//! does neither, and takes many times as long.
//!
//! Fractal lines consist of millions of tiny segments of few shapes, so the bits of short ones are cached and stamped.
//! The mask is stored in upright strips that are one word wide, so that a stamp's rows are set with a few vectors.

use std::hint::black_box;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u64x8};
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

/// The samples across a strip.
const STRIP: usize = 64;
/// The unseen rows above and below each strip, which take what a stamp has beyond the band.
const MARGIN: usize = 72;

/// The cache of short segments' bits, for one radius. Each row of a stamp is one word.
#[derive(Default)]
struct Stamps {
    radius: f64,
    /// By a segment's ends, counted from the corner of a box round it: the first of its rows, and their count in eights.
    known: FxHashMap<u32, (u32, u32)>,
    rows: Vec<[u64; 8]>,
}

impl Stamps {
    #[inline(always)]
    fn rows(&mut self, from: IVec2, to: IVec2) -> &[[u64; 8]] {
        let key = (from.x | from.y << 8 | to.x << 16 | to.y << 24) as u32;
        let (first, count) = self.known.get(&key).copied().unwrap_or_else(|| self.add(key, [from, to]));
        &self.rows[first as usize..][..count as usize]
    }

    #[cold]
    fn add(&mut self, key: u32, ends: [IVec2; 2]) -> (u32, u32) {
        let ([from, to], first) = (ends.map(|end| end.as_dvec2() / f64::from(PHASES)), self.rows.len());
        let count = (from.y.max(to.y) + self.radius).ceil() as usize;
        self.rows.resize(first + count.div_ceil(8), [0; 8]);
        let rows = self.rows[first..].as_flattened_mut();
        capsule(from, to, self.radius, DVec2::new(56.0, count as f64), |row, columns| {
            rows[row] |= ((1 << columns.len()) - 1) << columns.start
        });
        *self.known.entry(key).or_insert((first as u32, count.div_ceil(8) as u32))
    }
}

pub struct CoverageMask {
    level: Level,
    stamps: Stamps,
    /// The rows of each strip in turn, and the words in a strip.
    bits: Vec<u64>,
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
        let (stride, size) = (height * SIDE + 2 * MARGIN, DVec2::new(width as f64, height as f64) * SIDE as f64);
        // Zeros that the compiler saw would be left to the system, and each page be faulted in twice: it is read first.
        let (bits, swept) = (
            std::iter::repeat_n(black_box(0), stride * ((width * SIDE).div_ceil(STRIP) + 1)).collect(),
            vec![UNTOUCHED; height],
        );
        Self {
            level: Level::new(),
            stamps: Stamps::default(),
            bits,
            stride,
            size,
            stamped: [UNTOUCHED; 2],
            swept,
            swept_rows: UNTOUCHED,
        }
    }

    pub fn height(&self) -> usize {
        self.swept.len()
    }

    /// The points are in pixels from the page's top left, and `top` is the band's first row.
    pub fn stroke(&mut self, run: &[DVec3], top: usize, width: f64) {
        dispatch!(self.level, simd => self.stroke_with(simd, run, top, width));
    }

    #[inline(always)]
    fn stroke_with<S: Simd>(&mut self, simd: S, run: &[DVec3], top: usize, width: f64) {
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
                    self.stamp(simd, start - low * PHASES, end - low * PHASES, low);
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
    #[inline(never)]
    fn sweep(&mut self, from: DVec2, to: DVec2, radius: f64) {
        let Self { bits, stride, size, swept, swept_rows, .. } = self;
        capsule(from, to, radius, *size, |line, columns| {
            let row = line / SIDE;
            (swept[row], *swept_rows) = (union(&swept[row], &pixels(&columns)), union(swept_rows, &(row..row + 1)));
            fill(&mut bits[MARGIN + line..], *stride, columns);
        });
    }

    /// Sets a short segment's bits. Its ends are in fractions of a sample from `corner`.
    #[inline(always)]
    fn stamp<S: Simd>(&mut self, simd: S, from: IVec2, to: IVec2, corner: IVec2) {
        let (rows, shift) = (self.stamps.rows(from, to), (corner.x as usize % STRIP) as u32);
        let at = corner.x as usize / STRIP * self.stride + (MARGIN as i32 + corner.y) as usize;
        let (own, next) = self.bits[at..].split_at_mut(self.stride);
        for ((rows, own), next) in rows.iter().zip(own.as_chunks_mut().0).zip(next.as_chunks_mut().0) {
            let rows = u64x8::load_array_ref(simd, rows);
            (u64x8::load_array_ref(simd, own) | rows << shift).store_array(own);
            (u64x8::load_array_ref(simd, next) | rows >> 1 >> (63 - shift)).store_array(next);
        }
    }

    /// Calls `visit` with the column, the row and the coverage of each pixel that was touched, and clears the mask.
    pub fn drain(&mut self, mut visit: impl FnMut(usize, usize, f32)) {
        let [columns, rows] = std::mem::replace(&mut self.stamped, [UNTOUCHED; 2]);
        for row in union(&rows, &std::mem::replace(&mut self.swept_rows, UNTOUCHED)) {
            let swept = std::mem::replace(&mut self.swept[row], UNTOUCHED);
            let touched = union(&swept, if rows.contains(&row) { &columns } else { &UNTOUCHED });
            for strip in touched.start / SIDE..touched.end.div_ceil(SIDE) {
                // A word holds one row of samples for eight pixels, so their bits are counted together.
                let words = &mut self.bits[strip * self.stride + MARGIN + row * SIDE..][..SIDE];
                if words.iter().fold(0, |any, word| any | word) == 0 {
                    continue;
                }
                let counts: u64 = words.iter_mut().map(|word| ones_in_each_byte(std::mem::take(word))).sum();
                for (column, count) in (strip * SIDE..).zip(counts.to_le_bytes()).filter(|(_, count)| *count > 0) {
                    visit(column, row, f32::from(count) / (SIDE * SIDE) as f32);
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

/// Sets a range of bits in a row, whose words are `stride` apart.
#[inline]
fn fill(row: &mut [u64], stride: usize, Range { mut start, end }: Range<usize>) {
    while start < end {
        let count = (end - start).min(STRIP - start % STRIP);
        row[start / STRIP * stride] |= u64::MAX >> (STRIP - count) << (start % STRIP);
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
