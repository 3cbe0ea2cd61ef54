//! Rasterisation: finds the samples that a triangle or a point covers.
//!
//! Most triangles of a fractal are a few pixels wide, and are tested against their edge functions, four samples at a
//! time. Larger ones are filled by scan lines. Only those that cross the near plane or a wide guard band are clipped.
//!
//! A pixel has one sample at its centre, or four for multisampling. Those lie on a rotated grid, each in a row and a
//! column of its own, so a nearly level or upright edge still gets five shades.

use glam::{DVec2, DVec3, Vec3A, Vec4};

use crate::geometry::scan::{self, TriangleEdges};
use crate::render::clip;
use crate::render::spatial::projection::Projection;

/// Where the sample of each of a pixel's four rows lies across it.
pub const SAMPLE_OFFSETS: [f64; 4] = [0.625, 0.125, 0.875, 0.375];
/// The same twice over, so that four rows can be read from any start.
const REPEATED_OFFSETS: [f32; 8] = {
    let [a, b, c, d] = SAMPLE_OFFSETS;
    [a as f32, b as f32, c as f32, d as f32, a as f32, b as f32, c as f32, d as f32]
};
/// In pixels, how far beyond the picture a corner may lie before its face is clipped.
const GUARD: f64 = 4096.0;

/// Keeps the nearest of what is put in each sample, in whatever order that comes.
pub trait SampleTarget: Sync {
    /// The rows of samples in a row of pixels: 1 or 4.
    const ROWS: usize;

    fn put(&self, column: usize, row: usize, nearness: f32, id: u32);
}

/// A float's bits, arranged so that they sort as integers in the same order. No number gives 0, so that can stand for
/// an empty sample.
#[inline]
pub fn sortable(nearness: f32) -> u32 {
    let bits = nearness.to_bits();
    bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)
}

/// Undoes [`sortable`]. An empty sample gives minus infinity.
#[inline]
pub fn unsortable(bits: u32) -> f32 {
    if bits == 0 { f32::NEG_INFINITY } else { f32::from_bits(bits ^ ((!bits as i32 >> 31) as u32 | 1 << 31)) }
}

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
    pub fn clipped(&self, relative: [DVec3; 3], id: u32) {
        let view = &self.view;
        if view.misses(relative) {
            return;
        }
        let ring =
            clip::clipped_ring(view.outline(relative.into()), clip::frame(view.pixels, GUARD)).unwrap_or_default();
        (2..ring.len()).for_each(|last| {
            self.triangle([ring[0], ring[last - 1], ring[last]].map(|corner| self.on_rows(corner)), id)
        });
    }

    /// A small triangle tests four samples at a time against its sides. Both faces at an edge weigh a sample with the same
    /// products, so none falls between them.
    #[inline(always)]
    pub fn triangle(&self, [a, b, c]: [Vec3A; 3], id: u32) {
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let (width, height) = (self.view.pixels.x as i32, self.view.pixels.y as i32 * T::ROWS as i32);
        // Four lanes are 2 × 2 pixels with one sample each, or the four samples of one pixel.
        let (columns, rows) = if T::ROWS == 1 { (2, 2) } else { (1, 4) };
        let (xs, ys) = if T::ROWS == 1 {
            (Vec4::new(0.5, 1.5, 0.5, 1.5), Vec4::new(0.0, 0.0, 1.0, 1.0))
        } else {
            (Vec4::from_slice(&REPEATED_OFFSETS), Vec4::new(0.0, 1.0, 2.0, 3.0))
        };
        // The fast path checks no bounds, so it takes only small triangles that are clear of the picture's border.
        let farthest = (low + Vec3A::new(5.0, 5.0 * T::ROWS as f32, 0.0)).min(Vec3A::new(
            (width - 2) as f32,
            (height - 4) as f32,
            0.0,
        ));
        if (low.cmpgt(Vec3A::ONE) & high.cmplt(farthest)).bitmask() & 3 != 3 {
            return self.by_rows([a, b, c], id);
        }
        // A small number that is added to 2^23 is rounded into the sum's last bits, which is quicker than a cast.
        let bounds = Vec4::new(low.x, low.y, high.x, high.y)
            + Vec4::new(xs.min_element() - 0.501, 0.499, -0.499 - xs.min_element(), -0.499);
        let [left, mut top, right, bottom] =
            (bounds + 8_388_608.0).to_array().map(|sum| sum.to_bits() as i32 & 0x7f_ffff);
        if left > right {
            return;
        }
        while top <= bottom {
            let y = ys + top as f32;
            let (ay, by, cy) = (a.y - y, b.y - y, c.y - y);
            // The rows of samples take their places across the pixel in turn.
            let xs = if T::ROWS == 1 { xs } else { Vec4::from_slice(&REPEATED_OFFSETS[top as usize & 3..]) };
            let mut first = left;
            while first <= right {
                let x = xs + first as f32;
                let (ax, bx, cx) = (a.x - x, b.x - x, c.x - x);
                let (u, v, w) = (bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx);
                let (least, most) = (u.min(v).min(w), u.max(v).max(w));
                // A sample is inside if all three edge functions have one sign, whichever way the triangle winds.
                let mut hits = (least.cmpge(Vec4::ZERO) ^ most.cmple(Vec4::ZERO)).bitmask();
                if hits != 0 {
                    let nearness = (a.z + (v * (b.z - a.z) + w * (c.z - a.z)) / (u + v + w)).to_array();
                    while hits != 0 {
                        let lane = hits.trailing_zeros() as usize & 3;
                        self.target.put(
                            first as usize + lane % columns,
                            top as usize + lane / columns,
                            nearness[lane],
                            id,
                        );
                        hits &= hits - 1;
                    }
                }
                first += columns as i32;
            }
            top += rows;
        }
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

    /// A large triangle is filled by scan lines, with its nearness interpolated as a plane.
    #[inline(never)]
    fn by_rows(&self, [a, b, c]: [Vec3A; 3], id: u32) {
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
                self.target.put(column, row, if nearness < high.z { nearness } else { high.z }, id);
            }
        });
    }

    /// A square that faces the eye, and reaches `radius` each way.
    #[inline]
    pub fn splat(&self, point: DVec3, radius: f64, id: u32) {
        let centre = self.corner(self.view.relative(point)).as_dvec3();
        let reach =
            (self.view.scale * radius * if self.view.near.is_some() { centre.z } else { 1.0 }).min(DVec2::splat(256.0));
        let rise = reach.y * T::ROWS as f64;
        let extent = |row: usize| [centre.x - Self::offset(row) - reach.x, centre.x - Self::offset(row) + reach.x];
        scan::spans([centre.y - rise, centre.y + rise], self.size(), extent, |row, columns| {
            columns.for_each(|column| self.target.put(column, row, centre.z as f32, id));
        });
    }
}
