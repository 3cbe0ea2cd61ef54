//! Rasterisation by scan lines: finds the samples that a large triangle or a point covers. Only triangles that cross the
//! near plane or a wide guard band are clipped.
//!
//! A pixel has one sample at its centre, or four for multisampling. Those lie on a rotated grid, each in a row and a
//! column of its own, so a nearly level or upright edge still gets five shades.

use glam::{DVec2, DVec3, Vec3A};

use super::tiles::{SampleTarget, SampleWriter};
use crate::geometry::scan::{self, TriangleEdges};
use crate::render::clip;
use crate::render::spatial::projection::Projection;

/// Where the sample of each of a pixel's four rows lies across it.
pub const SAMPLE_OFFSETS: [f64; 4] = [0.625, 0.125, 0.875, 0.375];
/// In pixels, how far beyond the picture a corner may lie before its face is clipped.
pub const GUARD: f64 = 4096.0;

/// Twice a triangle's area in the picture, which is negative if its front is seen.
#[inline(always)]
pub fn area([a, b, c]: [Vec3A; 3]) -> f32 {
    (b - a).truncate().perp_dot((c - a).truncate())
}

pub struct Rasterizer<'a, T> {
    pub view: Projection,
    pub target: &'a T,
    /// In pixels, how far toward the eye everything is brought.
    pub bias: f64,
}

impl<T: SampleTarget> Rasterizer<'_, T> {
    /// Applies the bias, and scales y so that the rows of samples lie at its whole values.
    #[inline]
    fn on_rows(&self, projected: DVec3) -> Vec3A {
        let nearness = if self.bias == 0.0 { projected.z } else { self.view.nearer_by(projected.z, self.bias) };
        DVec3::new(projected.x, projected.y * T::ROWS as f64 - 0.5, nearness).as_vec3a()
    }

    /// Projects a vertex that is relative to the eye. It gives NaN if a face with this corner must be clipped.
    #[inline]
    pub fn corner(&self, relative: DVec3) -> Vec3A {
        let projected = self.view.flatten(relative);
        let is_near = (projected.truncate() - self.view.pixels / 2.0).abs().cmple(self.view.pixels / 2.0 + GUARD).all();
        if is_near && self.view.near.is_none_or(|near| relative.z >= near) {
            self.on_rows(projected)
        } else {
            Vec3A::NAN
        }
    }

    /// Draws a triangle that needs clipping, as a fan over what is left of it.
    #[cold]
    pub fn clipped(&self, relative: [DVec3; 3], id: u32, writer: &mut impl SampleWriter) {
        let view = &self.view;
        if view.misses(relative) {
            return;
        }
        let ring =
            clip::clipped_ring(view.outline(relative.into()), clip::frame(view.pixels, GUARD)).unwrap_or_default();
        (2..ring.len()).for_each(|last| {
            self.triangle([ring[0], ring[last - 1], ring[last]].map(|corner| self.on_rows(corner)), id, writer)
        });
    }

    /// Where the samples of a row lie across their pixels.
    #[inline(always)]
    fn offset(row: usize) -> f64 {
        if T::ROWS == 1 { 0.5 } else { SAMPLE_OFFSETS[row & 3] }
    }

    /// The picture's size in columns and rows of samples.
    #[inline(always)]
    fn size(&self) -> DVec2 {
        self.view.pixels * DVec2::new(1.0, T::ROWS as f64)
    }

    /// Its nearness is interpolated as a plane.
    #[inline(never)]
    pub fn triangle(&self, [a, b, c]: [Vec3A; 3], id: u32, writer: &mut impl SampleWriter) {
        let (low, high, size) = (a.min(b).min(c), a.max(b).max(c), self.size());

        if high.x < 0.0 || high.y < 0.0 || low.x > size.x as f32 || low.y > size.y as f32 {
            return;
        }
        let edges = TriangleEdges::new([a.as_dvec3(), b.as_dvec3(), c.as_dvec3()]);
        let (top, down, upper) = (edges.top, edges.down, edges.middle - edges.top);
        let across = (upper.z - down.z * upper.y) / (upper.x - down.x * upper.y);
        let extent = |row: usize| {
            let [left, right] = edges.at(f64::from(row as i32));
            [left - Self::offset(row), right - Self::offset(row)]
        };
        scan::spans([low.y.into(), high.y.into()], size, extent, |row, columns| {
            let y = f64::from(row as i32);
            let at_zero = top.z + down.z * (y - top.y) + across * (Self::offset(row) - edges.long_edge_at(y));
            for column in columns {
                let nearness = (at_zero + across * f64::from(column as i32)) as f32;
                // A sliver's slope is mostly rounding, and must not carry it beyond its own corners.
                let nearness = if nearness > low.z { nearness } else { low.z };
                writer.put(column, row, if nearness < high.z { nearness } else { high.z }, id);
            }
        });
    }

    /// A square that faces the eye, and reaches `radius` each way.
    #[inline]
    pub fn splat(&self, point: DVec3, radius: f64, id: u32, writer: &mut impl SampleWriter) {
        let centre = self.corner(self.view.relative(point)).as_dvec3();
        let reach =
            (self.view.scale * radius * if self.view.near.is_some() { centre.z } else { 1.0 }).min(DVec2::splat(256.0));
        let rise = reach.y * T::ROWS as f64;
        let extent = |row: usize| [centre.x - Self::offset(row) - reach.x, centre.x - Self::offset(row) + reach.x];
        scan::spans([centre.y - rise, centre.y + rise], self.size(), extent, |row, columns| {
            columns.for_each(|column| writer.put(column, row, centre.z as f32, id));
        });
    }
}
