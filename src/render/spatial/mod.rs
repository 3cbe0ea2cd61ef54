//! Scenes in space: a fitted camera, a z-buffer, and parallel lights that cast shadows.
//!
//! All threads draw into one buffer, in which the nearest sample wins whatever the order. Lines, dust and see-through
//! fills are laid over the shaded picture afterwards, without the parts that are hidden.

mod air;
mod camera;
mod cast;
mod depth;
mod facets;
mod ground;
mod hit;
mod light;
mod occlusion;
mod projection;
mod raster;
mod shade;
mod shadow;
pub mod srgb;
mod strokes;
mod waves;

use std::sync::OnceLock;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DVec3, Vec4};
use rayon::prelude::*;

use super::dust::Dust;
use super::{Image, blend, flat};
use crate::geometry::{self, Cloud, Drawing, Finish, Item, Shape};
use crate::ir::Stage;
use crate::progress::Progress;
use air::Air;
use cast::Cast;
use depth::{DepthMap, Samples};
pub use facets::{Mark, marks};
use ground::Sheet;
use light::Lighting;
use occlusion::Occlusion;
use projection::Projection;
use shade::Shader;

/// The most pixels that are drawn at once, at 32 bytes each. A larger picture is drawn in slabs of rows.
const SLAB: f64 = 1e7;
/// About how many of the points in view the shadow maps are fitted to.
const SEEN: usize = 60_000;

/// A scene with its camera.
struct Set<'a> {
    stage: &'a Stage,
    cast: Cast<'a>,
    view: Projection,
    air: Air,
    progress: &'a Progress,
    depths: OnceLock<DepthMap>,
}

/// One way of drawing the faces.
#[derive(Clone, Copy, Default)]
struct Pass<'a> {
    /// As the ground mirrors them.
    is_mirrored: bool,
    /// This shape alone, where nothing hides it.
    only: Option<usize>,
    sheet: Option<&'a Sheet>,
}

pub fn picture(items: &[Item], stage: &Stage, progress: &Progress) -> Image {
    let set = Set::new(items, stage, progress);
    let sheet = stage.ground.map(|ground| {
        Sheet::new(ground, (ground.gloss > 0.0).then(|| set.shaded(Pass { is_mirrored: true, ..Pass::default() })))
    });
    let mut image = set.shaded(Pass { sheet: sheet.as_ref(), ..Pass::default() });
    for shape in geometry::shapes(items) {
        match shape {
            Shape::Drawing(drawing) if drawing.fill.is_some_and(|fill| fill[3] < 1.0) => set.tint(drawing, &mut image),
            Shape::Cloud(cloud) if cloud.points.spacing.is_none() => set.sprinkle(cloud, &mut image),
            _ => {}
        }
        if let Some(strokes) =
            strokes::pen_of(shape).and_then(|_| strokes::strokes(shape, &set.view, set.depths(), flat::GRAIN))
        {
            flat::stroke_over(&mut image, &strokes.blocks, |style| strokes.styled(style));
        }
    }
    image
}

impl<'a> Set<'a> {
    fn new(items: &'a [Item], stage: &'a Stage, progress: &'a Progress) -> Self {
        let cast = Cast::new(items, stage);
        let (view, distance) = camera::projection(items, &cast, stage);
        Self { stage, cast, view, air: Air::new(stage, view, distance), progress, depths: OnceLock::new() }
    }

    /// For finding what is hidden; twice as fine as the picture, unless that is very large.
    fn depths(&self) -> &DepthMap {
        let fineness = if self.view.pixels.element_product() < SLAB { 2.0 } else { 1.0 };
        self.depths.get_or_init(|| DepthMap::new(&self.cast, self.view.finer(fineness), false))
    }

    fn shows(&self, point: DVec3) -> bool {
        let seen = self.depths().view.project(point);
        !seen.is_nan() && self.depths().shows(seen, 3.0)
    }

    fn shaded(&self, pass: Pass) -> Image {
        let fineness = if pass.is_mirrored { 1 } else { self.stage.samples as usize };
        let whole = self
            .cast
            .ground
            .filter(|_| pass.is_mirrored)
            .map_or(self.view, |height| self.view.mirrored(height))
            .finer(fineness as f64);
        let (mut image, width) = (Image::blank(self.stage.size), self.stage.size[0] as usize);
        let rows = ((SLAB / whole.pixels.x) as usize / fineness).max(8);
        let border =
            (occlusion::REACH * whole.pixels.min_element()).min((rows * fineness / 4) as f64) as usize / 8 * 8 + 8;
        let is_lit = self.cast.members.iter().any(|member| matches!(member.material.finish, Finish::Lit { .. }));
        self.progress.begin("drawing", self.stage.size[1] as usize);
        for (slab, pixels) in image.pixels.chunks_mut(rows * width).enumerate() {
            let first = slab * rows * fineness;
            let (top, end) = (
                first.saturating_sub(border),
                (first + pixels.len() / width * fineness + border).min(whole.pixels.y as usize),
            );
            let samples = Samples::new(&self.cast, whole.rows(top, end), pass.is_mirrored);
            let lighting =
                Lighting::new(&self.cast, self.stage, &self.air, &self.view, &samples.view, &seen_points(&samples));
            let occlusion =
                (is_lit || pass.sheet.is_some()).then(|| Occlusion::new(&samples, whole.pixels.min_element()));
            let shader = Shader {
                cast: &self.cast,
                samples: &samples,
                lighting: &lighting,
                occlusion: occlusion.as_ref(),
                air: &self.air,
                sheet: pass.sheet,
                is_cut_out: pass.is_mirrored || pass.only.is_some(),
                only: pass.only,
                top: top as f64,
                fineness: fineness as f64,
            };
            pixels.par_chunks_mut(width).enumerate().for_each(|(row, pixels)| {
                let mut sums = vec![Vec4::ZERO; width];
                (0..fineness).for_each(|within| shader.add_row(first - top + row * fineness + within, &mut sums));
                let mut last = (Vec4::NAN, [0; 4]);
                for (pixel, sum) in pixels.iter_mut().zip(sums) {
                    last = if last.0 == sum { last } else { (sum, srgb::pixel(sum / (fineness * fineness) as f32)) };
                    *pixel = last.1;
                }
                self.progress.advance(1);
            });
        }
        image
    }

    /// Lays a see-through fill over the picture.
    fn tint(&self, drawing: &Drawing, image: &mut Image) {
        let (width, fineness) = (image.size[0] as usize, self.depths().view.scale.x / self.view.scale.x);
        let covered: Vec<AtomicU8> = std::iter::repeat_with(Default::default).take(image.pixels.len()).collect();
        cast::cover(drawing, &self.view, 4, |column, row, nearness, _| {
            if self.depths().shows((depth::place(column, row / 4, row % 4) * fineness).extend(nearness), 1.0) {
                covered[row / 4 * width + column].fetch_or(1 << (row % 4), Relaxed);
            }
        });
        let share = |covered: &AtomicU8| covered.load(Relaxed).count_ones() as f32 / 4.0;
        image
            .pixels
            .par_iter_mut()
            .zip(&covered)
            .for_each(|(pixel, covered)| blend(pixel, drawing.fill.unwrap_or_default(), share(covered)));
    }

    fn sprinkle(&self, cloud: &Cloud, image: &mut Image) {
        self.depths();
        let dust = Dust::gather(cloud, self.view.pixels, |point| {
            self.shows(point).then(|| self.view.project(point).truncate())
        });
        image.pixels.par_iter_mut().enumerate().for_each(|(index, pixel)| blend(pixel, dust.color(index), 1.0));
    }
}

/// An even scattering of the points that the samples show.
fn seen_points(samples: &Samples) -> Vec<DVec3> {
    let step = (samples.width * samples.height() / SEEN).isqrt().max(1);
    let along = |count: usize| (0..count).step_by(step).chain([count - 1]);
    let seen =
        along(samples.height()).flat_map(|row| along(samples.width).map(move |column| samples.seen(column, row)));
    seen.filter(|seen| seen.z.is_finite()).map(|seen| samples.view.unproject(seen)).collect()
}
