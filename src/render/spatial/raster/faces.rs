//! Rasterises a mesh's faces with SIMD.
//!
//! Most faces of a fractal are a few pixels wide. Sixteen at a time are projected, culled and bounded, one in each lane.
//! Each that is left is then tested against its edge functions, a tile of sixteen samples at a time, with both halves of
//! a quadrilateral together. Faces that are large, or that need clipping, go to the [`Rasterizer`]'s scan lines.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, f64x8, i32x16, mask32x16, u32x16};
use glam::{DAffine3, DMat3, DVec3, Vec3A};

use super::tiles::{SampleTarget, SampleWriter, TILE, place_in_tile};
use super::triangles::{self, GUARD, Rasterizer, SAMPLE_OFFSETS};
use crate::geometry::{Face, pick};

/// The faces that are set up together.
const BATCH: usize = 16;
/// In pixels each way, the largest face that is drawn by tiles.
const LARGEST: f32 = 40.0;

/// Some faces of one instance of a mesh.
#[derive(Clone, Copy)]
pub struct Faces<'a> {
    pub faces: &'a [Face],
    pub points: &'a [DVec3],
    pub instance: Option<&'a DAffine3>,
    /// That of the first face's first triangle. Each face has two.
    pub first_id: u32,
    pub skips_backs: bool,
}

/// The x, the y and the nearness of the four corners of each face in a batch.
type Corners<S> = [[f32x16<S>; 3]; 4];

impl<T: SampleTarget> Rasterizer<'_, T> {
    pub fn faces<'a>(&self, runs: impl Iterator<Item = Faces<'a>>) {
        let mut writer = self.target.writer();
        dispatch!(Level::new(), simd => for run in runs {
            for (index, faces) in run.faces.chunks(BATCH).enumerate() {
                let first_id = run.first_id + (2 * BATCH * index) as u32;
                self.batch(simd, Faces { faces, first_id, ..run }, &mut writer);
            }
        });
    }

    #[inline(always)]
    fn batch<S: Simd>(&self, simd: S, batch: Faces, writer: &mut impl SampleWriter) {
        let corners @ [a, b, c, d] = self.projected(simd, batch);
        let (first_area, second_area) = (area(a, b, c), area(a, c, d));
        let needs_clipping = (first_area + second_area).is_nan();
        // A triangle's second half has no area.
        let shows = match batch.skips_backs {
            true => [first_area.simd_lt(0.0), second_area.simd_lt(0.0)],
            false => [first_area.simd_ne(0.0), second_area.simd_ne(0.0)],
        };
        let [(left, right, is_narrow), (top, bottom, is_low)] =
            [self.tiles_along(&corners, 0), self.tiles_along(&corners, 1)];
        let is_drawn = needs_clipping | (shows[0] | shows[1]) & left.simd_le(right) & top.simd_le(bottom);
        let mut drawn = is_drawn.to_bitmask() & ((1 << batch.faces.len()) - 1);
        let (is_small, shows) =
            ((is_narrow & is_low & !needs_clipping).to_bitmask(), [shows[0].to_bitmask(), shows[1].to_bitmask()]);
        let ranges = [left.to_array(), right.to_array(), top.to_array(), bottom.to_array()];
        while drawn != 0 {
            let lane = drawn.trailing_zeros() as usize % BATCH;
            drawn &= drawn - 1;
            let (id, mut seen) = (batch.first_id + 2 * lane as u32, [[0.0; 3]; 4]);
            for (seen, corner) in seen.iter_mut().zip(&corners) {
                *seen = [corner[0][lane], corner[1][lane], corner[2][lane]];
            }
            if is_small >> lane & 1 == 0 {
                self.large_face(batch, batch.faces[lane], seen.map(Vec3A::from), id, writer);
                continue;
            }
            let shows =
                [mask32x16::splat(simd, shows[0] >> lane & 1 == 1), mask32x16::splat(simd, shows[1] >> lane & 1 == 1)];
            let (mut tile, last) = ([ranges[0][lane], ranges[2][lane]], [ranges[1][lane], ranges[3][lane]]);
            // One loop over all its tiles is mispredicted less often than one within another.
            while tile[1] <= last[1] {
                Self::tile(simd, seen, shows, tile, id, writer);
                let is_last = tile[0] == last[0];
                tile = [if is_last { ranges[0][lane] } else { tile[0] + 1 }, tile[1] + i32::from(is_last)];
            }
        }
    }

    /// As [`Self::corner`] gives them. A triangle's third corner is its fourth too.
    #[inline(always)]
    fn projected<S: Simd>(&self, simd: S, batch: Faces) -> Corners<S> {
        let (view, mut own) = (&self.view, [[[0.0; BATCH]; 3]; 4]);
        for (lane, face) in batch.faces.iter().enumerate().take(BATCH) {
            for ([x, y, z], corner) in own.iter_mut().zip(face.padded()) {
                (x[lane], y[lane], z[lane]) = batch.points[corner as usize].into();
            }
        }
        let (mut corners, to_view) = ([[f32x16::splat(simd, 0.0); 3]; 4], view.axes.transpose());
        for (corner, [x, y, z]) in corners.iter_mut().zip(&own) {
            let mut halves = [[f64x8::splat(simd, 0.0); 3]; 2];
            for (half, first) in halves.iter_mut().zip([0, 8]) {
                let lanes = first..first + 8;
                let mut point = [
                    f64x8::from_slice(simd, &x[lanes.clone()]),
                    f64x8::from_slice(simd, &y[lanes.clone()]),
                    f64x8::from_slice(simd, &z[lanes]),
                ];
                if let Some(instance) = batch.instance {
                    point = moved(times(&instance.matrix3, point), instance.translation);
                }
                *half = self.flattened(times(&to_view, moved(point, -view.eye)));
            }
            for axis in 0..3 {
                corner[axis] = halves[0][axis].narrow(halves[1][axis]);
            }
        }
        corners
    }

    #[inline(always)]
    fn flattened<S: Simd>(&self, [mut x, mut y, z]: [f64x8<S>; 3]) -> [f64x8<S>; 3] {
        let (view, simd, mut nearness) = (&self.view, z.token(), -z);
        if view.near.is_some() {
            nearness = z.recip();
            (x, y) = (x * nearness, y * nearness);
        }
        let (x, y, middle) = (x * view.scale.x + view.centre.x, y * view.scale.y + view.centre.y, view.pixels / 2.0);
        let is_near = (x - middle.x).abs().simd_le(middle.x + GUARD) & (y - middle.y).abs().simd_le(middle.y + GUARD);
        let is_near = is_near & z.simd_ge(view.near.unwrap_or(f64::NEG_INFINITY));
        if self.bias != 0.0 {
            let unit = if view.near.is_some() { nearness } else { f64x8::splat(simd, 1.0) };
            nearness += unit * (self.bias / view.scale.x);
        }
        [is_near.select(x, f64x8::splat(simd, f64::NAN)), y * T::ROWS as f64 - 0.5, nearness]
    }

    /// The first and the last tile along an axis in which each face may cover a sample, and whether it is small.
    #[inline(always)]
    fn tiles_along<S: Simd>(&self, corners: &Corners<S>, axis: usize) -> (i32x16<S>, i32x16<S>, mask32x16<S>) {
        let [a, b, c, d] = [corners[0][axis], corners[1][axis], corners[2][axis], corners[3][axis]];
        let (low, high) = (a.min(b).min(c.min(d)), a.max(b).max(c.max(d)));
        // Rows of samples lie at whole numbers, and the samples of a column between these two offsets.
        let (each, [least, most]) = match (axis, T::ROWS) {
            (0, 1) => (1, [0.5; 2]),
            (0, _) => (1, [0.125, 0.875]),
            _ => (T::ROWS, [0.0; 2]),
        };
        let last = self.view.pixels[axis] as f32 * each as f32 - 1.0;
        let (first, last) = ((low - (most + 0.001)).ceil().max(0.0), (high - (least - 0.001)).floor().min(last));
        let shift = (each * T::SIDE).ilog2();
        let (first_tile, last_tile) = (first.to_int::<i32x16<S>>() >> shift, last.to_int::<i32x16<S>>() >> shift);
        let none = i32x16::splat(low.token(), -1);
        (first_tile, first.simd_le(last).select(last_tile, none), (high - low).simd_lt(LARGEST * each as f32))
    }

    /// Both faces at an edge weigh a sample with the same products, so none falls between them.
    #[inline(always)]
    fn tile<S: Simd>(
        simd: S,
        [a, b, c, d]: [[f32; 3]; 4],
        shows: [mask32x16<S>; 2],
        tile: [i32; 2],
        id: u32,
        writer: &mut impl SampleWriter,
    ) {
        let [xs, ys] = const { sample_places(T::ROWS) };
        let x = f32x16::load_array(simd, xs) + (tile[0] * T::SIDE as i32) as f32;
        let y = f32x16::load_array(simd, ys) + (tile[1] * (T::SIDE * T::ROWS) as i32) as f32;
        let (to_a, to_c) = ([x - a[0], y - a[1]], [x - c[0], y - c[1]]);
        let (to_b, to_d) = ([x - b[0], y - b[1]], [x - d[0], y - d[1]]);
        let (tile, diagonal) = ([tile[0] as usize, tile[1] as usize], cross(to_c, to_a));
        let first = [cross(to_b, to_c), diagonal, cross(to_a, to_b)];
        let second = [cross(to_c, to_d), cross(to_d, to_a), -diagonal];
        let (in_first, in_second) = (covers(first) & shows[0], covers(second) & shows[1]);
        // Each sample is given to one half, unless the face is folded and both cover it.
        let (mut takes_first, mut covered) = (in_first, in_first | in_second);
        loop {
            let (v, w) = (takes_first.select(first[1], second[1]), takes_first.select(first[2], second[2]));
            let rise = |to: [f32; 3]| to[2] - a[2];
            let rises = [
                takes_first.select(f32x16::splat(simd, rise(b)), f32x16::splat(simd, rise(c))),
                takes_first.select(f32x16::splat(simd, rise(c)), f32x16::splat(simd, rise(d))),
            ];
            let nearness = (v * rises[0] + w * rises[1]) / (takes_first.select(first[0], second[0]) + v + w) + a[2];
            writer.put_tile(
                tile,
                covered,
                nearness,
                takes_first.select(u32x16::splat(simd, id), u32x16::splat(simd, id + 1)),
            );
            (takes_first, covered) = (mask32x16::splat(simd, false), takes_first & in_second);
            if covered.all_false() {
                return;
            }
        }
    }

    #[inline(never)]
    fn large_face(&self, batch: Faces, face: Face, seen: [Vec3A; 4], id: u32, writer: &mut impl SampleWriter) {
        let relative =
            |point| self.view.relative(batch.instance.map_or(point, |placed| placed.transform_point3(point)));
        for half in 0..1 + usize::from(face.is_quad()) {
            let (seen, id) = ([seen[0], seen[1 + half], seen[2 + half]], id + half as u32);
            match triangles::area(seen) {
                area if area.is_nan() => self.clipped(pick(batch.points, face.half(half)).map(relative), id, writer),
                area if batch.skips_backs && area > 0.0 => {}
                _ => self.triangle(seen, id, writer),
            }
        }
    }
}

/// The x and the y of each sample of the first tile.
const fn sample_places(rows: usize) -> [[f32; TILE]; 2] {
    let (mut places, mut lane) = ([[0.0; TILE]; 2], 0);
    while lane < TILE {
        let [column, row] = place_in_tile(lane, rows);
        places[0][lane] = column as f32 + if rows == 1 { 0.5 } else { SAMPLE_OFFSETS[row % 4] as f32 };
        places[1][lane] = row as f32;
        lane += 1;
    }
    places
}

/// The samples at which a triangle's three edge functions have one sign, whichever way it winds.
#[inline(always)]
fn covers<S: Simd>([u, v, w]: [f32x16<S>; 3]) -> mask32x16<S> {
    u.min(v).min(w).simd_ge(0.0) ^ u.max(v).max(w).simd_le(0.0)
}

#[inline(always)]
fn cross<S: Simd>([ax, ay]: [f32x16<S>; 2], [bx, by]: [f32x16<S>; 2]) -> f32x16<S> {
    ax * by - ay * bx
}

/// As [`triangles::area`].
#[inline(always)]
fn area<S: Simd>(a: [f32x16<S>; 3], b: [f32x16<S>; 3], c: [f32x16<S>; 3]) -> f32x16<S> {
    cross([b[0] - a[0], b[1] - a[1]], [c[0] - a[0], c[1] - a[1]])
}

#[inline(always)]
fn times<S: Simd>(matrix: &DMat3, [x, y, z]: [f64x8<S>; 3]) -> [f64x8<S>; 3] {
    let DMat3 { x_axis: a, y_axis: b, z_axis: c } = matrix;
    [x * a.x + y * b.x + z * c.x, x * a.y + y * b.y + z * c.y, x * a.z + y * b.z + z * c.z]
}

#[inline(always)]
fn moved<S: Simd>([x, y, z]: [f64x8<S>; 3], by: DVec3) -> [f64x8<S>; 3] {
    [x + by.x, y + by.y, z + by.z]
}
