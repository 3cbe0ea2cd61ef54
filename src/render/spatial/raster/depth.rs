//! The z-buffers: a plain depth map, and the camera's buffer with 4× multisampling (MSAA).
//!
//! The ground is never rasterised. Its depth is a linear function across the picture, which is compared where needed.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16, u32x16};
use glam::{DVec2, DVec3, Vec4};

use super::draw_list::{DrawList, Layer};
use super::tiles::{self, Bands, FarthestSamples, SampleTarget, SampleWriter, TILE, Tiles, sortable, unsortable};
use super::triangles::SAMPLE_OFFSETS;
use crate::render::spatial::projection::Projection;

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
    size: [usize; 2],
    nearness: Tiles<1>,
    ground: Option<PlaneDepth>,
}

impl DepthMap {
    pub fn new(draw_list: &DrawList, view: Projection, for_shadows: bool) -> Self {
        let ground = draw_list.ground.filter(|_| !for_shadows).map(|height| PlaneDepth::new(height, &view));
        let size = view.pixels.to_array().map(|side| side as usize);
        let mut nearness = Tiles::new(size[0], size[1]);
        draw_list.draw(view, &nearness.bands(), if for_shadows { Layer::Shadows } else { Layer::Opaque });
        Self { view, size, nearness, ground }
    }

    #[inline]
    fn at(&self, column: i32, row: i32) -> u32 {
        let (column, row) = (column as usize, row as usize);
        let is_within = column < self.size[0] && row < self.size[1];
        if is_within { self.nearness.words()[self.nearness.down(row) + Tiles::<1>::across(column)] } else { 0 }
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
        let (within, [left, top]) = ((place - cell.as_dvec2()).as_vec2(), (cell - 17).to_array());
        let weights = |t: f32| Vec4::new((1.0 - t) * (1.0 - t) / 2.0, 0.5 + t * (1.0 - t), t * t / 2.0, 0.0);
        // A bit for each of the nine that hides it.
        let mut hiding = 0;
        if left >= 0 && top >= 0 && left as usize + 2 < self.size[0] && top as usize + 2 < self.size[1] {
            let across = |step: usize| Tiles::<1>::across(left as usize + step);
            for (y, row) in (0..3).map(|y| (y, &self.nearness.words()[self.nearness.down(top as usize + y)..])) {
                (0..3).for_each(|x| hiding |= u32::from(row[across(x)] > nearness) << (3 * y + x));
            }
        } else {
            (0..9).for_each(|bit| hiding |= u32::from(self.at(left + bit % 3, top + bit / 3) > nearness) << bit);
        }
        if hiding == 0 {
            return 1.0;
        }
        let (across, down) = (weights(within.x), weights(within.y));
        let hidden = (0..9).map(|bit| f32::from(hiding >> bit & 1 == 1) * across[bit % 3] * down[bit / 3]);
        (1.0 - hidden.sum::<f32>()).max(0.0)
    }
}

/// The nearness and the id at each of a pixel's four samples.
pub struct MultisampleBuffer {
    pub view: Projection,
    pub width: usize,
    samples: Tiles<4>,
    pub ground: Option<PlaneDepth>,
}

/// For a reflection, the eye looks up through the ground, and whatever lies on its side of that is clipped.
struct BeyondGround<T> {
    samples: T,
    ground: PlaneDepth,
    view: Projection,
}

impl SampleTarget for BeyondGround<Bands<'_, 4>> {
    const ROWS: usize = 4;

    fn writer(&self) -> impl SampleWriter {
        BeyondGround { samples: self.samples.writer(), ground: self.ground, view: self.view }
    }

    fn farthest(&self) -> Option<FarthestSamples> {
        self.samples.farthest()
    }
}

impl<W: SampleWriter> SampleWriter for BeyondGround<W> {
    #[inline]
    fn put(&mut self, column: usize, row: usize, nearness: f32, id: u32) {
        if nearness <= self.ground.at(place(column, row / 4, row % 4), &self.view) {
            self.samples.put(column, row, nearness, id);
        }
    }

    #[inline(always)]
    fn put_tile<S: Simd>(&mut self, tile: [usize; 2], covered: mask32x16<S>, nearness: f32x16<S>, ids: u32x16<S>) {
        let put = |column, row, nearness, id| self.put(column, row, nearness, id);
        tiles::each_covered((tile, 4), covered.to_bitmask(), (nearness.to_array(), ids.to_array()), put);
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
        let mut samples = Tiles::new(width, view.pixels.y as usize);
        match ground.filter(|_| is_mirrored) {
            Some(ground) => {
                draw_list.draw(view, &BeyondGround { samples: samples.bands(), ground, view }, Layer::Opaque)
            }
            None => draw_list.draw(view, &samples.bands(), Layer::Opaque),
        }
        Self { view, width, samples, ground: ground.filter(|_| !is_mirrored) }
    }

    pub fn height(&self) -> usize {
        self.view.pixels.y as usize
    }

    /// The sortable nearness of a pixel's samples, and the ids of what they show.
    #[inline(always)]
    pub fn pixel(&self, column: usize, row: usize) -> [[u32; 4]; 2] {
        let words = &self.samples.words()[self.samples.down(row) + Tiles::<4>::across(column)..][..TILE + 4];
        [[words[0], words[1], words[2], words[3]], [words[TILE], words[TILE + 1], words[TILE + 2], words[TILE + 3]]]
    }

    /// The nearness, which is minus infinity for nothing, and the number of what it shows. The ground is not among them.
    #[inline]
    pub fn at(&self, column: usize, row: usize, sample: usize) -> (f32, u32) {
        let [depths, ids] = self.pixel(column, row);
        (unsortable(depths[sample]), ids[sample])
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
