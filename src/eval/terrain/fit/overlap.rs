//! The intersection over union of a polygon and an outline.
//!
//! The search asks for this thousands of times, so the outline is reduced once to intervals on horizontal scan lines.
//! The shared area is then a signed sum along the polygon's edges (Green's theorem), and needs no clipping.

use glam::DVec2;

use crate::geometry::signed_area;

/// An outline as the stretches that it covers on evenly spaced lines.
pub struct Silhouette {
    bottom: f64,
    spacing: f64,
    /// For each line, where the outline crosses it, from left to right.
    lines: Vec<Vec<f64>>,
    area: f64,
}

impl Silhouette {
    pub fn new(ring: &[DVec2], lines: usize) -> Self {
        let (bottom, top) = ring
            .iter()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), point| (low.min(point.y), high.max(point.y)));
        let spacing = (top - bottom) / lines as f64;
        let mut silhouette = Self { bottom, spacing, lines: vec![Vec::new(); lines], area: signed_area(ring).abs() };
        for (index, &from) in ring.iter().enumerate() {
            for (line, x) in silhouette.crossings([from, ring[(index + 1) % ring.len()]]) {
                silhouette.lines[line].push(x);
            }
        }
        silhouette.lines.iter_mut().for_each(|crossings| crossings.sort_by(f64::total_cmp));
        silhouette
    }

    fn crossings(&self, [a, b]: [DVec2; 2]) -> impl Iterator<Item = (usize, f64)> + use<> {
        let line = |y: f64| (((y - self.bottom) / self.spacing + 0.5) as usize).min(self.lines.len());
        let (first, slope) = (self.bottom + self.spacing / 2.0 - a.y, (b.x - a.x) / (b.y - a.y));
        let spacing = self.spacing;
        (line(a.y.min(b.y))..line(a.y.max(b.y))).map(move |line| (line, a.x + slope * (first + spacing * line as f64)))
    }

    /// The shared area over the combined area, for the polygon that these edges run counter-clockwise around. They
    /// must not cross, or what lies inside twice would count twice.
    pub fn overlap(&self, edges: &[[DVec2; 2]]) -> f64 {
        // An edge that runs up ends a stretch of the polygon, and one that runs down begins one.
        let land_before = |(line, x): (usize, f64)| {
            self.lines[line].chunks_exact(2).map(|ends| x.clamp(ends[0], ends[1]) - ends[0]).sum::<f64>()
        };
        let along =
            |&edge: &[DVec2; 2]| (edge[1].y - edge[0].y).signum() * self.crossings(edge).map(land_before).sum::<f64>();
        let own_area = edges.iter().map(|[a, b]| (*a - edges[0][0]).perp_dot(*b - edges[0][0])).sum::<f64>() / 2.0;
        let shared = (self.spacing * edges.iter().map(along).sum::<f64>()).min(own_area).min(self.area);
        shared / (self.area + own_area - shared)
    }
}

/// Whether any two of a polygon's edges cross. There are few of them, so every pair is tried.
pub fn crosses_itself(edges: &[[DVec2; 2]]) -> bool {
    let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0;
    (1..edges.len())
        .any(|index| edges[..index].iter().any(|&other| parts(edges[index], other) && parts(other, edges[index])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squares_that_share_a_quarter_overlap_by_a_seventh() {
        let square = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
        let shifted: Vec<_> = (0..4).map(|index| [square[index] + 0.5, square[(index + 1) % 4] + 0.5]).collect();
        assert!((Silhouette::new(&square, 100).overlap(&shifted) - 1.0 / 7.0).abs() < 1e-9);
    }
}
