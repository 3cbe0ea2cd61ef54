//! The z-buffers: a plain depth map, and the camera's buffer with 4× multisampling (MSAA).
//!
//! Threads write without locks. A sample is one atomic word with the nearness in its upper bits, so an atomic maximum
//! keeps the nearest. Ties go to the greater id, and so the result does not depend on the order.
//!
//! The ground is never rasterised. Its depth is a linear function across the picture, which is compared where needed.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::draw_list::{DrawList, Layer};
use super::triangles::{SAMPLE_OFFSETS, SampleTarget, sortable, unsortable};
use crate::render::spatial::projection::Projection;

fn zeroed<T: Default + Send>(count: usize) -> Vec<T> {
    (0..count).into_par_iter().with_min_len(1 << 16).map(|_| T::default()).collect()
}

/// The nearness of a plane across the picture.
#[derive(Clone, Copy)]
pub struct PlaneDepth(DVec3);

impl PlaneDepth {
    /// The level plane at this height. It is a fiftieth of a pixel nearer than that, so a sea covers land that is just
    /// as high.
    pub fn new(height: f64, view: &Projection) -> Self {
        let at = |place: DVec2| view.nearer_by(view.nearness_of_plane(DVec3::Z * height, DVec3::Z, place), 0.02);
        let (origin, slope) = (at(DVec2::ZERO), DVec2::new(at(DVec2::X * 1e3), at(DVec2::Y * 1e3)));
        Self(
            Some(((slope - origin) / 1e3).extend(origin))
                .filter(|plane| plane.is_finite())
                .unwrap_or(DVec3::Z * f64::NEG_INFINITY),
        )
    }

    /// The plane's nearness at a place in the picture. It is minus infinity above the horizon.
    #[inline]
    pub fn at(self, place: DVec2, view: &Projection) -> f32 {
        let nearness = self.0.dot(place.extend(1.0));
        if view.near.is_some() && nearness <= 0.0 { f32::NEG_INFINITY } else { nearness as f32 }
    }
}

/// The nearness at the centre of each pixel, for shadows and for hidden-line removal.
pub struct DepthMap {
    pub view: Projection,
    width: usize,
    nearness: Vec<AtomicU32>,
    ground: Option<PlaneDepth>,
}

impl SampleTarget for DepthMap {
    const ROWS: usize = 1;

    #[inline]
    fn put(&self, column: usize, row: usize, nearness: f32, _: u32) {
        let (cell, bits) = (&self.nearness[row * self.width + column], sortable(nearness));
        // Most writes lose, and a plain load is much cheaper than an atomic maximum.
        if bits > cell.load(Relaxed) {
            cell.fetch_max(bits, Relaxed);
        }
    }
}

impl DepthMap {
    pub fn new(draw_list: &DrawList, view: Projection, for_shadows: bool) -> Self {
        let ground = draw_list.ground.filter(|_| !for_shadows).map(|height| PlaneDepth::new(height, &view));
        let map = Self {
            view,
            width: view.pixels.x as usize,
            nearness: zeroed(view.pixels.element_product() as usize),
            ground,
        };
        draw_list.draw(view, &map, if for_shadows { Layer::Shadows } else { Layer::Opaque });
        map
    }

    #[inline]
    fn at(&self, column: i32, row: i32) -> u32 {
        let index = (row as usize).wrapping_mul(self.width).wrapping_add(column as usize);
        self.nearness.get(index).filter(|_| (column as usize) < self.width).map_or(0, |cell| cell.load(Relaxed))
    }

    /// Whether a projected point is in front of any of the four samples around it, as a point on a flat face always is.
    pub fn shows(&self, point: DVec3, bias: f64) -> bool {
        let (corner, nearness) =
            ((point.truncate() - 0.5).floor().as_ivec2(), self.view.nearer_by(point.z, bias) as f32);
        self.ground.is_none_or(|ground| nearness >= ground.at(point.truncate(), &self.view))
            && [(0, 0), (1, 0), (0, 1), (1, 1)]
                .iter()
                .any(|(x, y)| self.at(corner.x + x, corner.y + y) <= sortable(nearness))
    }

    /// Percentage-closer filtering: the share of the nine samples around a projected point that have nothing in front
    /// of it, weighted by a quadratic B-spline.
    #[inline]
    pub fn clear_share(&self, point: DVec3) -> f32 {
        let place = point.truncate().clamp(DVec2::splat(-8.0), DVec2::splat(1e6)) + 16.0;
        let (cell, nearness) = (place.as_ivec2(), sortable(point.z as f32));
        let [across, down] = (place - cell.as_dvec2())
            .as_vec2()
            .to_array()
            .map(|t| [(1.0 - t) * (1.0 - t) / 2.0, 0.5 + t * (1.0 - t), t * t / 2.0]);
        let mut hidden = 0.0;
        for (y, down) in (cell.y - 17..).zip(down) {
            for (x, across) in (cell.x - 17..).zip(across) {
                hidden += f32::from(self.at(x, y) > nearness) * across * down;
            }
        }
        (1.0 - hidden).max(0.0)
    }
}

/// The nearness and the id at each of a pixel's four samples.
pub struct MultisampleBuffer {
    pub view: Projection,
    pub width: usize,
    cells: Vec<[AtomicU64; 4]>,
    pub ground: Option<PlaneDepth>,
    /// For a reflection, the eye looks up through the ground, and whatever lies on its side of that is clipped.
    is_mirrored: bool,
}

impl SampleTarget for MultisampleBuffer {
    const ROWS: usize = 4;

    #[inline]
    fn put(&self, column: usize, row: usize, nearness: f32, id: u32) {
        let (cell, bits) =
            (&self.cells[row / 4 * self.width + column][row % 4], u64::from(sortable(nearness)) << 32 | u64::from(id));
        if bits > cell.load(Relaxed)
            && !(self.is_mirrored && nearness > self.ground_at(place(column, row / 4, row % 4)))
        {
            cell.fetch_max(bits, Relaxed);
        }
    }
}

/// Where one of a pixel's samples lies.
#[inline]
pub fn place(column: usize, row: usize, sample: usize) -> DVec2 {
    DVec2::new(
        f64::from(column as i32) + SAMPLE_OFFSETS[sample],
        f64::from(row as i32) + [0.125, 0.375, 0.625, 0.875][sample],
    )
}

impl MultisampleBuffer {
    pub fn new(draw_list: &DrawList, view: Projection, is_mirrored: bool) -> Self {
        let (width, ground) = (view.pixels.x as usize, draw_list.ground.map(|height| PlaneDepth::new(height, &view)));
        let mut samples =
            Self { view, width, cells: zeroed(view.pixels.element_product() as usize), ground, is_mirrored };
        draw_list.draw(view, &samples, Layer::Opaque);
        samples.ground = ground.filter(|_| !is_mirrored);
        samples
    }

    pub fn height(&self) -> usize {
        self.cells.len() / self.width
    }

    /// The nearness, which is minus infinity for nothing, and the number of what it shows. The ground is not among them.
    #[inline]
    pub fn at(&self, column: usize, row: usize, sample: usize) -> (f32, u32) {
        let bits = self.cells[row * self.width + column][sample].load(Relaxed);
        (unsortable((bits >> 32) as u32), bits as u32)
    }

    #[inline]
    pub fn ground_at(&self, place: DVec2) -> f32 {
        self.ground.map_or(f32::NEG_INFINITY, |ground| ground.at(place, &self.view))
    }

    /// The place and the nearness of a pixel's first sample, which may show the ground.
    #[inline]
    pub fn seen(&self, column: usize, row: usize) -> DVec3 {
        let place = place(column, row, 0);
        place.extend(self.at(column, row, 0).0.max(self.ground_at(place)).into())
    }
}
