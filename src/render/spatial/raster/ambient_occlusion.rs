//! Screen-space ambient occlusion: how much of the sky each place sees, estimated from the depths around it.
//!
//! Each point takes a few taps along a spiral, and is darkened by those that rise above its tangent plane. A tap counts
//! only what lies about as far off as it reaches, so creases of every size darken alike.
//!
//! The work is done at half resolution. Neighbouring cells rotate their spirals differently (interleaved sampling), and
//! a depth-aware blur averages them. The pattern is fixed, so the picture has no random noise.

use glam::{DVec2, IVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::depth::MultisampleBuffer;

/// The pixels each way that share one estimate.
const CELL: usize = 2;
/// The taps from each cell, and the side of the square of cells that rotate theirs differently.
const TAPS: usize = 8;
const ROTATIONS: usize = 4;
/// The farthest tap, as a share of the picture's shorter side.
pub const REACH: f64 = 0.06;
const STRENGTH: f32 = 1.9;

pub struct AmbientOcclusion {
    size: IVec2,
    /// Each cell's point relative to the eye; NaN where it shows nothing.
    points: Vec<Vec3>,
    sky_visibility: Vec<f32>,
    pixel: PixelWidth,
}

/// The width of a pixel in the scene, as a linear function of depth.
#[derive(Clone, Copy)]
struct PixelWidth {
    at_zero: f32,
    per_depth: f32,
}

impl PixelWidth {
    #[inline]
    fn at(self, depth: f32) -> f32 {
        self.at_zero + self.per_depth * depth
    }
}

impl AmbientOcclusion {
    /// Estimates the occlusion in a buffer. That may be one slab of the picture, so `side` gives the whole one's
    /// shorter side.
    pub fn new(samples: &MultisampleBuffer, side: f64) -> Self {
        let (view, width) = (&samples.view, samples.width.div_ceil(CELL));
        let size = IVec2::new(width as i32, samples.height().div_ceil(CELL) as i32);
        let point = |index: usize| {
            let seen = samples.seen(index % width * CELL, index / width * CELL);
            if seen.z.is_finite() { view.unflatten(seen).as_vec3() } else { Vec3::NAN }
        };
        let points = (0..size.element_product() as usize).into_par_iter().with_min_len(1 << 12).map(point).collect();
        let unit = 1.0 / view.scale.x as f32;
        let pixel = if view.near.is_some() {
            PixelWidth { at_zero: 0.0, per_depth: unit }
        } else {
            PixelWidth { at_zero: unit, per_depth: 0.0 }
        };
        let mut ambient_occlusion = Self { size, points, sky_visibility: Vec::new(), pixel };
        // Taps are a golden angle apart, and denser near the centre. Each is an offset in cells, and a reach in pixels.
        let tap = |index: usize| {
            let (rotation, tap) = ((index / TAPS * 7 % (ROTATIONS * ROTATIONS)) as f64, (index % TAPS) as f64);
            let share = (tap + (rotation + 0.5) / (ROTATIONS * ROTATIONS) as f64) / TAPS as f64;
            let distance = 1.0 + REACH * side / CELL as f64 * share * share;
            (
                (crate::ir::direction(137.508 * tap + 67.5 * (index / TAPS) as f64) * distance).round().as_ivec2(),
                (CELL as f64 * distance) as f32,
            )
        };
        let taps: Vec<(IVec2, f32)> = (0..TAPS * ROTATIONS * ROTATIONS).map(tap).collect();
        ambient_occlusion.sky_visibility = ambient_occlusion.each(|cell| {
            ambient_occlusion.visibility(
                cell,
                &taps[(cell.x as usize % ROTATIONS + cell.y as usize % ROTATIONS * ROTATIONS) * TAPS..][..TAPS],
            )
        });
        // A separable blur, just as wide as the square of rotations.
        for axis in IVec2::AXES {
            ambient_occlusion.sky_visibility = ambient_occlusion.each(|cell| {
                let (own, cells) =
                    (ambient_occlusion.index(cell), [cell - 2 * axis, cell - axis, cell + axis, cell + 2 * axis]);
                let sum = ambient_occlusion.bilateral_sum(
                    ambient_occlusion.points[own].z,
                    cells,
                    Vec4::new(0.5, 1.0, 1.0, 0.5),
                );
                (sum.x + ambient_occlusion.sky_visibility[own]) / (sum.y + 1.0)
            });
        }
        ambient_occlusion
    }

    fn each(&self, value: impl Fn(IVec2) -> f32 + Sync) -> Vec<f32> {
        let mut values = vec![1.0; self.points.len()];
        values.par_chunks_mut(self.size.x as usize).enumerate().for_each(|(y, row)| {
            let cells = (0..).map(|x| IVec2::new(x, y as i32));
            cells
                .zip(row)
                .filter(|(cell, _)| !self.point(*cell).z.is_nan())
                .for_each(|(cell, slot)| *slot = value(cell));
        });
        values
    }

    #[inline]
    fn index(&self, cell: IVec2) -> usize {
        let cell = cell.max(IVec2::ZERO).min(self.size - 1);
        (cell.y * self.size.x + cell.x) as usize
    }

    #[inline]
    fn point(&self, cell: IVec2) -> Vec3 {
        self.points[self.index(cell)]
    }

    /// One cell's unblurred share of the sky. Its normal comes from its neighbours' positions.
    #[inline]
    fn visibility(&self, cell: IVec2, taps: &[(IVec2, f32)]) -> f32 {
        let centre = self.point(cell);
        let unit = 1.0 / self.pixel.at(centre.z);
        // Of the two neighbours along an axis, the one nearer in depth is likelier to be on the same surface.
        let [right, down] = IVec2::AXES.map(|axis| {
            let (after, before) =
                ((self.point(cell + axis) - centre) * unit, (centre - self.point(cell - axis)) * unit);
            if after != Vec3::ZERO && (after.z.abs() < before.z.abs() || before.z.is_nan() || before == Vec3::ZERO) {
                after
            } else {
                before
            }
        });
        let (normal, mut hidden) = (down.cross(right).normalize_or(Vec3::NEG_Z), Vec4::ZERO);
        // Four taps at a time.
        for taps in taps.as_chunks::<4>().0 {
            let point = |tap: usize| self.point(cell + taps[tap].0);
            let [a, b, c, d] = [point(0), point(1), point(2), point(3)];
            let offsets = |axis: usize| (Vec4::new(a[axis], b[axis], c[axis], d[axis]) - centre[axis]) * unit;
            let (x, y, z) = (offsets(0), offsets(1), offsets(2));
            let (distance, reach) =
                ((x * x + y * y + z * z).sqrt(), Vec4::new(taps[0].1, taps[1].1, taps[2].1, taps[3].1));
            let rise = (x * normal.x + y * normal.y + z * normal.z) / distance;
            hidden += positive(rise - 0.12) * positive(1.6 - distance / (3.0 * reach + 6.0)).min(Vec4::ONE);
        }
        (1.0 - STRENGTH * hidden.element_sum() / TAPS as f32).max(0.0)
    }

    /// A weighted sum over those of four cells that lie at about this depth, and the sum of the weights.
    #[inline(always)]
    fn bilateral_sum(&self, depth: f32, [a, b, c, d]: [IVec2; 4], weights: Vec4) -> Vec2 {
        let [a, b, c, d] = [self.index(a), self.index(b), self.index(c), self.index(d)];
        let (points, sky) = (&self.points, &self.sky_visibility);
        let gaps = Vec4::new(points[a].z, points[b].z, points[c].z, points[d].z) - depth;
        let weights = weights * positive(1.0 - gaps.abs() / (24.0 * self.pixel.at(depth)));
        // Where no cell is alike, a usual value stands in.
        Vec2::new(weights.dot(Vec4::new(sky[a], sky[b], sky[c], sky[d])) + 0.8e-4, weights.element_sum() + 1e-4)
    }

    /// The sky's visibility at a place in the picture, for a surface at this depth, by bilateral upsampling.
    #[inline]
    pub fn at(&self, place: DVec2, depth: f64) -> f32 {
        let place = (place / CELL as f64).as_vec2();
        let cell = place.as_ivec2();
        let within = place - cell.as_vec2();
        let (across, down) = (Vec4::new(1.0, 0.0, 1.0, 0.0) - within.x, Vec4::new(1.0, 1.0, 0.0, 0.0) - within.y);
        let cells = [cell, cell + IVec2::X, cell + IVec2::Y, cell + 1];
        let sum = self.bilateral_sum(depth as f32, cells, (across * down).abs() + 0.01);
        sum.x / sum.y
    }
}

/// 0 in place of what is negative, and of the NaN that comes of a cell on the background.
#[inline(always)]
fn positive(values: Vec4) -> Vec4 {
    Vec4::select(values.cmpgt(Vec4::ZERO), values, Vec4::ZERO)
}
