//! Filled polygons, which need not be convex.
//!
//! A flat picture reads them as closed lines and fills those. Everything else needs faces, and gets them triangulated.

use std::ops::Range;

use glam::{DAffine3, DVec3};

use super::triangulation::{Triangulator, ring_normal};
use super::{Drawing, LineSource, Mesh, Polylines, RunStyle, Surface};

/// The polygons in one block of lines.
const BLOCK: usize = 1 << 10;

#[derive(Clone, Default)]
pub struct Polygons {
    points: Vec<DVec3>,
    /// Each polygon's range of the points, and its colour index.
    rings: Vec<(Range<usize>, u32)>,
}

impl Polygons {
    /// Repeated points are dropped, and so is a polygon with fewer than three left.
    pub fn add(&mut self, corners: impl IntoIterator<Item = DVec3>, color_index: u32) {
        let mut ring: Vec<DVec3> = corners.into_iter().collect();
        let near = 1e-10 * super::Bounds::of(ring.iter().copied()).size().max_element();
        ring.dedup_by(|a, b| a.abs_diff_eq(*b, near));
        if ring.len() > 1 && ring[0].abs_diff_eq(ring[ring.len() - 1], near) {
            ring.pop();
        }
        if ring.len() >= 3 {
            self.rings.push((self.points.len()..self.points.len() + ring.len(), color_index));
            self.points.extend(ring);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rings.is_empty()
    }

    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    pub fn triangle_count(&self) -> usize {
        self.points.len() - 2 * self.rings.len()
    }

    /// Parts that a ring runs round the other way count against it.
    pub fn area(&self) -> f64 {
        self.rings.iter().map(|(range, _)| ring_normal(&self.points[range.clone()]).length()).sum::<f64>() / 2.0
    }

    pub fn transform(&mut self, transform: &DAffine3) {
        self.points.iter_mut().for_each(|point| *point = transform.transform_point3(*point));
    }

    /// Triangles, which face up if they lie level, and each point's colour index.
    pub fn into_mesh(self) -> (Mesh, Vec<u32>) {
        let mut triangulator = Triangulator::default();
        let (mut faces, mut color_indices) = (Vec::new(), Vec::new());
        for (range, color_index) in &self.rings {
            let triangles = triangulator.triangles(&self.points[range.clone()]);
            faces.extend(triangles.map(|face| face.map(|corner| corner + range.start as u32)));
            color_indices.resize(range.end, *color_index);
        }
        (Mesh { points: self.points, faces, normals: None }, color_indices)
    }
}

impl LineSource for Polygons {
    fn blocks(&self) -> usize {
        self.rings.len().div_ceil(BLOCK)
    }

    /// All rings run one way round, so that none cancels another where they overlap.
    fn block(&self, index: usize) -> Option<Polylines> {
        let mut lines = Polylines::default();
        for (range, color_index) in self.rings.iter().skip(index * BLOCK).take(BLOCK) {
            let ring = &self.points[range.clone()];
            let closed = ring.iter().chain(&ring[..1]).copied();
            lines.style = RunStyle { color_index: *color_index, ..RunStyle::default() };
            if ring_normal(ring).z < 0.0 { lines.run(closed.rev()) } else { lines.run(closed) }
        }
        Some(lines)
    }
}

impl Drawing {
    /// Its rings, each closed straight.
    pub fn polygons(&self) -> Polygons {
        let (mut polygons, mut ring, mut color_index) = (Polygons::default(), Vec::new(), 0);
        let lines = self.filled_lines();
        for block in 0..lines.blocks() {
            for (index, (run, style)) in lines.block(block).runs().enumerate() {
                if index > 0 || !lines.is_joined(block) {
                    polygons.add(ring.drain(..), color_index);
                }
                ring.extend(run);
                color_index = style.color_index;
            }
        }
        polygons.add(ring, color_index);
        polygons
    }

    /// The insides of its rings.
    pub fn faces(&self) -> Surface {
        let (mesh, color_indices) = self.polygons().into_mesh();
        Surface::with_palette(mesh, &color_indices, self.fill_palette(), self.fill.unwrap_or_default())
    }
}
