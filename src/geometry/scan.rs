//! Finds the samples of a regular grid that a triangle covers.

use std::ops::Range;

use glam::DVec3;

/// The samples at whole coordinates in these ranges.
#[derive(Debug, Clone)]
pub struct Window {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Window {
    /// The part of it that lies from `low` to `high` in x and y.
    #[inline]
    pub fn clipped(&self, low: DVec3, high: DVec3) -> Self {
        // Casts stand in for `ceil` and `floor`, which are calls into libm on plain x86-64.
        let clip = |range: &Range<usize>, low: f64, high: f64| {
            let (low, high) = (low.clamp(-1.0, 1e9) + 1.0, high.clamp(-1.0, 1e9) + 1.0);
            let below = low as i32;
            let first = (below - i32::from(f64::from(below) == low)).max(0);
            range.start.max(first as usize)..range.end.min(high as i32 as usize)
        };
        Self { columns: clip(&self.columns, low.x, high.x), rows: clip(&self.rows, low.y, high.y) }
    }
}

/// Calls `visit` with the column, the row and the interpolated z of each covered sample.
///
/// A sample on an edge belongs to both of its triangles, which weigh it with the same products, so none falls between.
#[inline]
pub fn triangle([a, b, c]: [DVec3; 3], window: &Window, mut visit: impl FnMut(usize, usize, f64)) {
    let Window { columns, rows } = window.clipped(a.min(b).min(c), a.max(b).max(c));
    if columns.is_empty() {
        return;
    }
    for row in rows {
        let y = f64::from(row as i32);
        let (ay, by, cy) = (a.y - y, b.y - y, c.y - y);
        let columns = if columns.len() > 16 { crossed([a, b, c], y, &columns) } else { columns.clone() };
        for column in columns {
            let x = f64::from(column as i32);
            let (ax, bx, cx) = (a.x - x, b.x - x, c.x - x);
            let (u, v, w) = (bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx);
            let sum = u + v + w;
            if ((u >= 0.0) & (v >= 0.0) & (w >= 0.0) | (u <= 0.0) & (v <= 0.0) & (w <= 0.0)) && sum != 0.0 {
                visit(column, row, (u * a.z + v * b.z + w * c.z) / sum);
            }
        }
    }
}

/// The columns in which a wide triangle can meet one row, with one to spare on each side.
fn crossed(corners: [DVec3; 3], y: f64, columns: &Range<usize>) -> Range<usize> {
    let (mut left, mut right) = (f64::INFINITY, f64::NEG_INFINITY);
    for index in 0..3 {
        let (from, to) = (corners[index], corners[(index + 1) % 3]);
        if from.y != to.y && (from.y - y) * (to.y - y) <= 0.0 {
            let x = from.x + (to.x - from.x) * ((y - from.y) / (to.y - from.y));
            (left, right) = (left.min(x), right.max(x));
        }
    }
    columns.start.max((left - 1.0) as usize)..columns.end.min((right + 2.0) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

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
