//! The rasteriser for scenes in space: a z-buffer with deferred shading.
//!
//! 1. [`draw_list`] gives every triangle an id, and [`culling`] leaves out many that cannot show.
//! 2. [`faces`] and [`triangles`] write depths and ids into the [`tiles`] of a multisampled buffer. All threads share
//!    it, and the nearest sample wins whatever the order.
//! 3. [`shade`] lights each pixel, with [`shadow`] maps, [`ambient_occlusion`], the [`ground`] and the atmosphere.
//!    Faces that are not opaque are blended over that, by [`translucency`].
//! 4. Lines, loose points and translucent fills are laid over the picture, without their hidden parts.
//!
//! For SVG, [`vector`] sorts faces instead of sampling them, with the same camera and lights.

mod ambient_occlusion;
mod culling;
mod depth;
mod draw_list;
mod faces;
mod ground;
mod interior;
mod lighting;
mod shade;
mod shadow;
mod splats;
mod strokes;
mod tiles;
mod translucency;
mod triangles;
mod vector;

use std::sync::OnceLock;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DVec3, Vec4};
use rayon::prelude::*;

use super::atmosphere::Atmosphere;
use super::camera::Shot;
use super::projection::Projection;
use super::srgb;
use crate::geometry::{self, Drawing, Finish, Item, PointCloud, Shape};
use crate::ir::Stage;
use crate::progress::Progress;
use crate::render::density::DensityMap;
use crate::render::{Crop, Image, blend, flat};
use ambient_occlusion::AmbientOcclusion;
use depth::{DepthMap, MultisampleBuffer};
use draw_list::DrawList;
pub use draw_list::MAX_FACES;
use ground::GroundPlane;
use interior::Interiors;
use lighting::Lighting;
use shade::Shader;
use translucency::Fragments;
pub use vector::{Primitive, primitives};

/// The most pixels that are drawn at once, at 32 bytes each. A larger picture is drawn in slabs of rows.
const SLAB: f64 = 1e7;
/// About how many of the points in view the shadow maps are fitted to.
const SEEN: usize = 60_000;

/// A scene with its camera, ready to be drawn.
struct Renderer<'a> {
    stage: &'a Stage,
    draw_list: DrawList<'a>,
    view: Projection,
    atmosphere: Atmosphere,
    progress: &'a Progress,
    /// Made only if something needs a test for visibility.
    depths: OnceLock<DepthMap>,
}

/// The options for one pass over the opaque surfaces.
#[derive(Clone, Copy, Default)]
struct Pass<'a> {
    /// Draws the scene as the ground reflects it.
    is_mirrored: bool,
    /// Draws only the shape with this number, where nothing hides it.
    only: Option<usize>,
    ground_plane: Option<&'a GroundPlane>,
    /// Only its rows are drawn.
    crop: Option<Crop>,
}

pub fn picture(items: &[Item], stage: &Stage, crop: Crop, progress: &Progress) -> Image {
    let renderer = Renderer::new(items, stage, progress);
    let ground_plane = stage.ground.map(|ground| {
        GroundPlane::new(
            ground,
            (ground.gloss > 0.0).then(|| renderer.shaded(Pass { is_mirrored: true, ..Pass::default() })),
        )
    });
    let mut image = renderer.shaded(Pass { ground_plane: ground_plane.as_ref(), crop: Some(crop), ..Pass::default() });
    // Strokes wait for each other, so that many small shapes are drawn in one pass.
    let mut waiting = Vec::new();
    for shape in geometry::shapes(items) {
        match shape {
            Shape::Drawing(drawing) if drawing.fill.is_some_and(|fill| fill[3] < 1.0) => {
                flat::stroke_over(&mut image, &std::mem::take(&mut waiting));
                renderer.draw_translucent_fill(drawing, &mut image)
            }
            Shape::PointCloud(cloud) if cloud.points.spacing.is_none() => {
                flat::stroke_over(&mut image, &std::mem::take(&mut waiting));
                renderer.draw_density(cloud, &mut image)
            }
            _ => {}
        }
        let visible = |_| strokes::strokes(shape, &renderer.view, renderer.depths(), flat::tolerance(stage));
        waiting.extend(shape.pen().and_then(visible));
    }
    flat::stroke_over(&mut image, &waiting);
    crop.cut_from(image)
}

/// The memory of the multisampled buffer.
pub fn buffer_bytes(stage: &Stage) -> f64 {
    32.0 * (stage.pixels() * f64::from(stage.samples)).element_product().min(SLAB)
}

impl<'a> Renderer<'a> {
    fn new(items: &'a [Item], stage: &'a Stage, progress: &'a Progress) -> Self {
        let shot = Shot::new(items, stage);
        Self {
            stage,
            draw_list: DrawList::new(items, &shot),
            view: shot.view,
            atmosphere: Atmosphere::new(stage, &shot),
            progress,
            depths: OnceLock::new(),
        }
    }

    /// The depth map for hidden-line removal. It is twice as fine as the picture, unless that is very large.
    fn depths(&self) -> &DepthMap {
        let supersampling = if self.view.pixels.element_product() < SLAB { 2.0 } else { 1.0 };
        self.depths.get_or_init(|| DepthMap::new(&self.draw_list, self.view.finer(supersampling), false))
    }

    /// Whether nothing opaque hides a point.
    fn shows(&self, point: DVec3) -> bool {
        let seen = self.depths().view.project(point);
        !seen.is_nan() && self.depths().shows(seen, 3.0)
    }

    /// Rasterises and shades the opaque surfaces. The scene's `samples` supersamples on top of the multisampling.
    fn shaded(&self, pass: Pass) -> Image {
        let supersampling = if pass.is_mirrored { 1 } else { self.stage.samples as usize };
        let whole = self
            .draw_list
            .ground
            .filter(|_| pass.is_mirrored)
            .map_or(self.view, |height| self.view.mirrored(height))
            .finer(supersampling as f64);
        let (mut image, width) = (Image::blank(self.stage.size), self.stage.size[0] as usize);
        let rows = ((SLAB / whole.pixels.x) as usize / supersampling).max(8);
        // Ambient occlusion reads the pixels around each one, so slabs overlap.
        let border =
            (ambient_occlusion::REACH * whole.pixels.min_element()).min((rows * supersampling / 4) as f64) as usize / 8
                * 8
                + 8;
        let is_lit = self.draw_list.drawables.iter().any(|drawable| matches!(drawable.material.finish, Finish::Lit(_)));
        let crop = pass.crop.unwrap_or(Crop::whole(self.stage.size));
        self.progress.begin("drawing", crop.rows().len());
        let slabs = image.pixels.chunks_mut(rows * width).enumerate();
        for (slab, pixels) in slabs.filter(|(slab, _)| crop.meets_rows(slab * rows, rows)) {
            let first = slab * rows * supersampling;
            let (top, end) = (
                first.saturating_sub(border),
                (first + pixels.len() / width * supersampling + border).min(whole.pixels.y as usize),
            );
            let samples = MultisampleBuffer::new(&self.draw_list, whole.rows(top, end), pass.is_mirrored);
            let lighting = Lighting::new(
                &self.draw_list,
                self.stage,
                &self.atmosphere,
                &self.view,
                &samples.view,
                &seen_points(&samples),
            );
            let ambient_occlusion = (is_lit || pass.ground_plane.is_some())
                .then(|| AmbientOcclusion::new(&samples, whole.pixels.min_element()));
            let fragments = Fragments::new(&self.draw_list, &samples, pass.is_mirrored).filter(|_| pass.only.is_none());
            let shader = Shader {
                fragments: fragments.as_ref(),
                draw_list: &self.draw_list,
                samples: &samples,
                lighting: &lighting,
                ambient_occlusion: ambient_occlusion.as_ref(),
                atmosphere: &self.atmosphere,
                ground_plane: pass.ground_plane,
                is_cut_out: pass.is_mirrored || pass.only.is_some(),
                only: pass.only,
                top: top as f64,
                supersampling: supersampling as f64,
            };
            let is_wanted = |(row, _): &(usize, _)| crop.meets_rows(slab * rows + row, 1);
            let (wanted, interiors) =
                (pixels.par_chunks_mut(width).with_min_len(8).enumerate().filter(is_wanted), || {
                    Interiors::new(&self.draw_list, &samples)
                });
            wanted.for_each_init(interiors, |interiors, (row, pixels)| {
                let mut sums = vec![Vec4::ZERO; width];
                (0..supersampling).for_each(|within| {
                    shader.add_row(first - top + row * supersampling + within, interiors, &mut sums)
                });
                // Runs of background are common, and need encoding only once.
                let mut last = (Vec4::NAN, [0; 4]);
                for (pixel, sum) in pixels.iter_mut().zip(sums) {
                    last = if last.0 == sum {
                        last
                    } else {
                        (sum, srgb::pixel(sum / (supersampling * supersampling) as f32))
                    };
                    *pixel = last.1;
                }
                self.progress.advance(1);
            });
        }
        image
    }

    /// Blends a translucent fill over the picture, by the share of each pixel's samples at which it shows.
    fn draw_translucent_fill(&self, drawing: &Drawing, image: &mut Image) {
        let (width, supersampling) = (image.size[0] as usize, self.depths().view.scale.x / self.view.scale.x);
        let covered: Vec<AtomicU8> = std::iter::repeat_with(Default::default).take(image.pixels.len()).collect();
        let mark = |column: usize, row: usize, nearness| {
            if self.depths().shows((depth::place(column, row / 4, row % 4) * supersampling).extend(nearness), 1.0) {
                covered[row / 4 * width + column].fetch_or(1 << (row % 4), Relaxed);
            }
        };
        draw_list::cover(drawing, &self.view, 4, |_| mark);
        let share = |covered: &AtomicU8| covered.load(Relaxed).count_ones() as f32 / 4.0;
        image
            .pixels
            .par_iter_mut()
            .zip(&covered)
            .for_each(|(pixel, covered)| blend(pixel, drawing.fill.unwrap_or_default(), share(covered)));
    }

    fn draw_density(&self, cloud: &PointCloud, image: &mut Image) {
        self.depths();
        let density = DensityMap::gather(cloud, self.stage, |point| {
            self.shows(point).then(|| self.view.project(point).truncate())
        });
        image.pixels.par_iter_mut().enumerate().for_each(|(index, pixel)| blend(pixel, density.color(index), 1.0));
    }
}

/// An even scattering of the points that the samples show.
fn seen_points(samples: &MultisampleBuffer) -> Vec<DVec3> {
    let step = (samples.width * samples.height() / SEEN).isqrt().max(1);
    let along = |count: usize| (0..count).step_by(step).chain([count - 1]);
    let seen =
        along(samples.height()).flat_map(|row| along(samples.width).map(move |column| samples.seen(column, row)));
    seen.filter(|seen| seen.z.is_finite()).map(|seen| samples.view.unproject(seen)).collect()
}
