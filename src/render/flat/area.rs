//! Antialiased fills by the exact area that a polygon covers of each pixel.
//!
//! Each edge adds its signed height to the cells that it crosses, shared by how much of a cell lies to its right. A
//! running sum along a row is then the winding number, averaged over each pixel. A figure of a few pixels costs a few
//! dozen operations, and one that is smaller than a pixel keeps its weight; a general path renderer does neither.

use glam::{DVec2, DVec3};

use crate::geometry::FillRule;

/// The cells of one figure's bounds. All of them are 0 between figures.
#[derive(Default)]
pub struct AreaBuffer {
    cells: Vec<f32>,
    corner: DVec2,
    width: usize,
    height: usize,
}

impl AreaBuffer {
    /// Starts a figure that lies between these corners, which are at whole pixels.
    #[inline]
    pub fn begin(&mut self, low: DVec2, high: DVec2) {
        (self.corner, self.width, self.height) = (low, (high.x - low.x) as usize, (high.y - low.y) as usize);
        self.cells.resize(self.cells.len().max(self.stride() * self.height), 0.0);
    }

    /// An edge on the right border writes past the last pixel.
    fn stride(&self) -> usize {
        self.width + 2
    }

    /// Adds a ring, which is closed straight.
    #[inline]
    pub fn add(&mut self, ring: &[DVec3]) {
        let (corner, size) = (self.corner, DVec2::new(self.width as f64, self.height as f64));
        let inside = |point: &DVec3| (point.truncate() - corner).max(DVec2::ZERO).min(size);
        let Some(mut from) = ring.last().map(inside) else { return };
        for to in ring.iter().map(inside) {
            self.edge(from, to);
            from = to;
        }
    }

    #[inline]
    fn edge(&mut self, from: DVec2, to: DVec2) {
        let (top, bottom, sign) = if from.y < to.y { (from, to, 1.0) } else { (to, from, -1.0) };
        let (lean, stride, mut at) = ((bottom.x - top.x) / (bottom.y - top.y), self.stride(), top);
        let mut row = top.y as usize;
        while at.y < bottom.y {
            let y = bottom.y.min(row as f64 + 1.0);
            let x = if y == bottom.y { bottom.x } else { (top.x + lean * (y - top.y)).clamp(0.0, self.width as f64) };
            let (cells, height) = (&mut self.cells[row * stride..][..stride], sign * (y - at.y));
            let (left, right) = if at.x < x { (at.x, x) } else { (x, at.x) };
            let (mut column, mut start) = (left as usize, left);
            loop {
                let end = right.min(column as f64 + 1.0);
                let share =
                    if start == left && end == right { height } else { height * (end - start) / (right - left) };
                let beyond = share * ((start + end) / 2.0 - column as f64);
                cells[column] += (share - beyond) as f32;
                cells[column + 1] += beyond as f32;
                if end == right {
                    break;
                }
                (column, start) = (column + 1, end);
            }
            (at, row) = (DVec2::new(x, y), row + 1);
        }
    }

    /// Calls `visit` with the column, the row and the coverage of each pixel that is covered, and clears the cells.
    #[inline]
    pub fn drain(&mut self, rule: FillRule, mut visit: impl FnMut(usize, usize, f32)) {
        let (stride, left, top) = (self.stride(), self.corner.x as usize, self.corner.y as usize);
        for (row, cells) in (top..).zip(self.cells.chunks_exact_mut(stride).take(self.height)) {
            let mut winding = 0.0;
            for (column, cell) in (left..).zip(&mut cells[..self.width]) {
                winding += std::mem::take(cell);
                let share = match (winding.abs(), rule) {
                    (share @ ..=1.0, _) => share,
                    (_, FillRule::NonZero) => 1.0,
                    (turns, FillRule::EvenOdd) => 1.0 - (1.0 - turns % 2.0).abs(),
                };
                if share > 1e-3 {
                    visit(column, row, share);
                }
            }
            cells[self.width..].fill(0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covered(rings: &[&[DVec3]], rule: FillRule) -> f32 {
        let (mut buffer, mut area) = (AreaBuffer::default(), 0.0);
        buffer.begin(DVec2::ZERO, DVec2::splat(40.0));
        rings.iter().for_each(|ring| buffer.add(ring));
        buffer.drain(rule, |_, _, share| area += share);
        assert!(buffer.cells.iter().all(|&cell| cell == 0.0));
        area
    }

    #[test]
    fn a_square_covers_its_area_at_any_angle_and_size_and_the_rule_decides_a_hole() {
        let square = |side: f64, degrees: f64| {
            [0.0, 90.0, 180.0, 270.0]
                .map(|turn| (crate::ir::direction(degrees + turn) * side / 2f64.sqrt() + 20.3).extend(0.0))
        };
        for (side, degrees) in [(20.0, 45.0), (20.0, 13.0), (0.3, 70.0), (1.0, 0.0)] {
            assert!((covered(&[&square(side, degrees)], FillRule::NonZero) - (side * side) as f32).abs() < 0.01);
        }
        let nested: [&[DVec3]; 2] = [&square(20.0, 13.0), &square(10.0, 50.0)];
        assert!((covered(&nested, FillRule::EvenOdd) - 300.0).abs() < 0.05);
        assert!((covered(&nested, FillRule::NonZero) - 400.0).abs() < 0.05);
    }
}
