//! Scan conversion: finds the samples of a regular grid that a convex shape covers, row by row.
//!
//! [`spans`] is the one scan-line loop. Strokes, points and large faces use it in pictures, and faces in height maps.
//! Samples lie at whole coordinates.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::ROUNDER;

/// The whole numbers from `low` up to but without `high`, from 0 to `limit`. NaN counts as `limit`.
#[inline]
pub fn between(low: f64, high: f64, limit: f64) -> Range<usize> {
    // `ceil` would be a call into libm on plain x86-64.
    let above = |at: f64| {
        // Unlike `clamp`, each of these is one instruction.
        let at = if at < limit { at } else { limit };
        let rest = limit - if at > 0.0 { at } else { 0.0 };
        let nearest = rest + ROUNDER;
        ((limit + ROUNDER).to_bits() - nearest.to_bits()) as usize + usize::from(nearest - ROUNDER > rest)
    };
    above(low)..above(high)
}

/// Calls `visit` with each row from `top` to `bottom`, and the columns between the ends that `extent` gives for it.
///
/// A shape has its top and left edges but not the others, so shapes that abut share no sample and leave none out.
#[inline(always)]
pub fn spans(
    [top, bottom]: [f64; 2],
    size: DVec2,
    extent: impl Fn(usize) -> [f64; 2],
    mut visit: impl FnMut(usize, Range<usize>),
) {
    for row in between(top, bottom, size.y) {
        let [left, right] = extent(row);
        visit(row, between(left, right, size.x));
    }
}

/// A triangle's edges as functions of y. Both faces at an edge follow it from its upper end with the same arithmetic.
pub struct TriangleEdges {
    pub top: DVec3,
    pub middle: DVec3,
    /// The change along the long edge, from the top corner to the bottom one, for each row.
    pub down: DVec3,
    /// Where each of the two short edges starts, and its change in x for each row.
    short_edges: [(DVec2, f64); 2],
}

impl TriangleEdges {
    #[inline(always)]
    pub fn new([a, b, c]: [DVec3; 3]) -> Self {
        let order = |p: DVec3, q: DVec3| if p.y <= q.y { (p, q) } else { (q, p) };
        let (a, b) = order(a, b);
        let (b, bottom) = order(b, c);
        let (top, middle) = order(a, b);
        let (upper, long, lower) = (middle - top, bottom - top, bottom - middle);
        let short_edges = [(top.truncate(), upper.x / upper.y), (middle.truncate(), lower.x / lower.y)];
        Self { top, middle, down: long / long.y, short_edges }
    }

    #[inline(always)]
    pub fn long_edge_at(&self, y: f64) -> f64 {
        self.top.x + self.down.x * (y - self.top.y)
    }

    /// The x of the left and the right edge. Along a level bottom edge, both are NaN.
    #[inline(always)]
    pub fn at(&self, y: f64) -> [f64; 2] {
        let (start, lean) = self.short_edges[usize::from(y >= self.middle.y)];
        let (long, short) = (self.long_edge_at(y), start.x + lean * (y - start.y));
        [if long < short { long } else { short }, if long > short { long } else { short }]
    }
}

/// The samples at whole coordinates in these ranges.
#[derive(Debug, Clone)]
pub struct Window {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

/// Calls `visit` with the column, the row and the interpolated z of each covered sample.
///
/// A sample on an edge belongs to both of its triangles, which weigh it with the same products, so none falls between.
#[inline]
pub fn triangle([a, b, c]: [DVec3; 3], window: &Window, mut visit: impl FnMut(usize, usize, f64)) {
    /// Takes in the samples on the bottom and the right of the bounds, which a span would leave out.
    const INCLUSIVE: f64 = 1e-7;
    let size = DVec2::new(window.columns.end as f64, window.rows.end as f64);
    let low = a.min(b).min(c).truncate().max(DVec2::new(window.columns.start as f64, window.rows.start as f64));
    let high = (a.max(b).max(c).truncate() + INCLUSIVE).min(size);
    if low.x > high.x {
        return;
    }
    // The span only limits the search, so a narrow triangle takes its bounds, and a wide one a column to spare.
    let edges = (high.x - low.x > 16.0).then(|| TriangleEdges::new([a, b, c]));
    let extent = |row: usize| match edges.as_ref().map(|edges| edges.at(row as f64)) {
        Some([left, right]) if (right - left).is_finite() => [low.x.max(left - 1.0), high.x.min(right + 2.0)],
        _ => [low.x, high.x],
    };
    spans([low.y, high.y], size, extent, |row, columns| {
        let y = f64::from(row as i32);
        let (ay, by, cy) = (a.y - y, b.y - y, c.y - y);
        for column in columns {
            let x = f64::from(column as i32);
            let (ax, bx, cx) = (a.x - x, b.x - x, c.x - x);
            let (u, v, w) = (bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx);
            let sum = u + v + w;
            if ((u >= 0.0) & (v >= 0.0) & (w >= 0.0) | (u <= 0.0) & (v <= 0.0) & (w <= 0.0)) && sum != 0.0 {
                visit(column, row, (u * a.z + v * b.z + w * c.z) / sum);
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_starts_and_ends_at_the_next_whole_number() {
        for at in (-8..50).map(|quarters| f64::from(quarters) / 4.0) {
            let next = at.ceil().clamp(0.0, 10.0) as usize;
            assert_eq!((between(at, f64::INFINITY, 10.0), between(f64::NEG_INFINITY, at, 10.0)), (next..10, 0..next));
            assert!(between(f64::NAN, at, 10.0).is_empty());
        }
    }

    #[test]
    fn two_triangles_cover_their_square_and_its_border() {
        let corner = |x: f64, y: f64| DVec3::new(x, y, x + 2.0 * y);
        let [a, b, c, d] = [corner(1.0, 1.0), corner(41.0, 1.0), corner(41.0, 31.0), corner(1.0, 31.0)];
        let mut covered = std::collections::HashSet::new();
        for corners in [[a, b, c], [a, d, c]] {
            triangle(corners, &Window { columns: 0..50, rows: 0..50 }, |column, row, z| {
                assert!((z - (column + 2 * row) as f64).abs() < 1e-9);
                covered.insert((column, row));
            });
        }
        assert_eq!(covered.len(), 41 * 31);
    }
}
