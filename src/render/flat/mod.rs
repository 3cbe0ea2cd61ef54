//! Draws flat scenes, with antialiasing.
//!
//! The picture is cut into bands of a fixed height, and each band paints every layer in order, on one thread. Fills go
//! through tiny-skia, and strokes through a [`coverage`] mask. A band generates only the blocks of lines that can reach
//! it.

mod coverage;
mod page;

use std::borrow::Borrow;

use glam::{DVec2, DVec3, Vec4};
use rayon::prelude::*;
use tiny_skia::{FillRule, Mask, Transform};

use super::density::DensityMap;
use super::{Image, blend, clip};
use crate::geometry::{self, Bounds, Canvas, Drawing, Item, Pen, Polylines, Rgba, RunStyle, Shape, byte};
use crate::ir::Stage;
use crate::progress::Progress;
use coverage::CoverageMask;
pub use page::Page;

const BAND: usize = 128;
/// In pixels, the finest detail that is drawn.
pub const TOLERANCE: f64 = 0.3;
/// A thinner line could fall between the coverage mask's samples, so it is drawn this wide and fainter.
const THINNEST: f64 = 0.25;

/// One thing to paint.
enum Layer<'a> {
    Fill(Rgba, Vec<(Bounds, Vec<DVec3>)>),
    Strokes(&'a Drawing, Pen),
    Canvas(&'a Canvas),
    DensityMap(DensityMap),
}

fn layers<'a>(shape: &'a Shape, page: &Page) -> Vec<Layer<'a>> {
    let drawing = match shape {
        Shape::Drawing(drawing) => drawing,
        Shape::Canvas(canvas) => return vec![Layer::Canvas(canvas)],
        Shape::Cloud(cloud) => {
            return vec![Layer::DensityMap(DensityMap::gather(cloud, page.pixels, |point| {
                Some(page.place(point).truncate())
            }))];
        }
        _ => return Vec::new(),
    };
    let bounded = |ring: Vec<DVec3>| (Bounds::of(ring.iter().copied()), ring);
    let fills = page.fills(drawing, TOLERANCE).into_iter();
    let fills = fills.map(|(color, rings)| Layer::Fill(color, rings.into_iter().map(bounded).collect()));
    fills.chain(drawing.pen.map(|pen| Layer::Strokes(drawing, pen))).collect()
}

pub fn picture(items: &[Item], stage: &Stage, progress: &Progress) -> Image {
    painted(geometry::shapes(items), &Page::fitted(items, stage), stage, stage.background, progress)
}

pub fn painted<'a>(
    shapes: impl IntoIterator<Item = &'a Shape>,
    page: &Page,
    stage: &Stage,
    background: Rgba,
    progress: &Progress,
) -> Image {
    let (mut image, mut background, mut waiting) = (Image::blank(stage.size), Some(background), Vec::new());
    for layer in shapes.into_iter().flat_map(|shape| layers(shape, page)) {
        waiting.push(layer);
        // A density map may be larger than the picture, so it is painted and dropped before the next is made.
        if matches!(waiting.last(), Some(Layer::DensityMap(_))) {
            paint(&mut image, background.take(), &std::mem::take(&mut waiting), page, stage, progress);
        }
    }
    paint(&mut image, background, &waiting, page, stage, progress);
    image
}

fn paint(
    image: &mut Image,
    background: Option<Rgba>,
    layers: &[Layer],
    page: &Page,
    stage: &Stage,
    progress: &Progress,
) {
    let width = stage.size[0] as usize;
    progress.begin("drawing", stage.size[1] as usize);
    image.pixels.par_chunks_mut(width * BAND).enumerate().with_max_len(1).for_each(|(index, pixels)| {
        background.into_iter().for_each(|color| pixels.fill(color.map(byte)));
        let mut band = Band { pixels, width, top: index * BAND };
        for layer in layers {
            match layer {
                Layer::Fill(color, rings) => band.fill(rings, *color),
                Layer::Strokes(drawing, pen) => {
                    // A broad pen hides small bends, and each of its steps is costly.
                    let (bounds, tolerance) = (band.bounds(), TOLERANCE.max(pen.width / 100.0));
                    let near = (0..drawing.lines.blocks())
                        .filter(|&block| page.reach(drawing, block, *pen).meets_in_plan(bounds, 0.0));
                    band.stroke(near.map(|block| page.strokes(drawing, block, *pen, tolerance)), |style| {
                        pen.styled(style, drawing.pen_palette())
                    });
                }
                Layer::Canvas(canvas) => band.paint(canvas, page, stage.samples),
                Layer::DensityMap(density) => (band.top * width..)
                    .zip(&mut *band.pixels)
                    .for_each(|(index, pixel)| blend(pixel, density.color(index), 1.0)),
            }
        }
        progress.advance(BAND);
    });
}

/// Draws lines that are in pixels already.
pub fn stroke_over(image: &mut Image, blocks: &[Polylines], styled: impl Fn(RunStyle) -> Pen + Sync) {
    let reach = |block: &Polylines| {
        Bounds::of(block.points.iter().copied())
            .padded(block.runs().map(|(_, style)| styled(style).width).fold(0.0, f64::max))
    };
    let (reaches, width): (Vec<Bounds>, _) = (blocks.par_iter().map(reach).collect(), image.size[0] as usize);
    image.pixels.par_chunks_mut(width * BAND).enumerate().for_each(|(index, pixels)| {
        let mut band = Band { pixels, width, top: index * BAND };
        let bounds = band.bounds();
        band.stroke(
            blocks.iter().zip(&reaches).filter(|(_, reach)| reach.meets_in_plan(bounds, 0.0)).map(|(block, _)| block),
            &styled,
        );
    });
}

struct Band<'a> {
    pixels: &'a mut [[u8; 4]],
    width: usize,
    top: usize,
}

impl Band<'_> {
    fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    fn bounds(&self) -> Bounds {
        let corner = |x: usize, y: usize| DVec3::new(x as f64, y as f64, 0.0);
        Bounds { low: corner(0, self.top), high: corner(self.width, self.top + self.height()) }
    }

    /// Fills the rings by the non-zero rule, through a mask no larger than their bounds within the band.
    fn fill(&mut self, rings: &[(Bounds, Vec<DVec3>)], color: Rgba) {
        let band = self.bounds();
        let near = || rings.iter().filter(|(bounds, _)| bounds.meets_in_plan(band, 0.0));
        let Some(path) = clip::path(near().map(|(_, ring)| ring.as_slice())) else { return };
        let all = near().fold(Bounds::EMPTY, |all, (bounds, _)| all.union(*bounds));
        let (low, high) = (all.low.floor().max(band.low), all.high.ceil().min(band.high));
        let Some(mut mask) = Mask::new((high.x - low.x) as u32, (high.y - low.y) as u32) else { return };
        mask.fill_path(&path, FillRule::Winding, true, Transform::from_translate(-low.x as f32, -low.y as f32));
        for (row, shares) in (low.y as usize - self.top..).zip(mask.data().chunks(mask.width() as usize)) {
            for (column, &share) in (low.x as usize..).zip(shares).filter(|(_, share)| **share > 0) {
                self.blend(column, row, color, f32::from(share) / 255.0);
            }
        }
    }

    /// Consecutive runs of one colour share a mask, and are blended once, so they do not darken where they overlap.
    fn stroke<B: Borrow<Polylines>>(&mut self, blocks: impl Iterator<Item = B>, styled: impl Fn(RunStyle) -> Pen) {
        let (mut blocks, mut current_color) = (blocks.peekable(), [0.0; 4]);
        if blocks.peek().is_none() {
            return;
        }
        let mut coverage = CoverageMask::new(self.width, self.height());
        for block in blocks {
            for (run, style) in block.borrow().runs() {
                let Pen { mut color, width } = styled(style);
                color[3] *= (width / THINNEST).min(1.0) as f32;
                if color != current_color {
                    coverage.drain(|column, row, share| self.blend(column, row, current_color, share));
                    current_color = color;
                }
                coverage.stroke(run, self.top, width.max(THINNEST));
            }
        }
        coverage.drain(|column, row, share| self.blend(column, row, current_color, share));
    }

    /// Supersamples a canvas on a grid of `samples`² points in each pixel, and averages them in premultiplied form.
    fn paint(&mut self, canvas: &Canvas, page: &Page, samples: u32) {
        let (to_canvas, width, top) = (page.to_canvas(canvas), self.width, self.top);
        let offset = |index: u32| (f64::from(index) + 0.5) / f64::from(samples);
        self.pixels.par_chunks_mut(width).enumerate().for_each(|(row, pixels)| {
            let mut sums = vec![Vec4::ZERO; width];
            for within in
                (0..samples * samples).map(|index| DVec2::new(offset(index % samples), offset(index / samples)))
            {
                let place = |column: usize| {
                    (column, to_canvas.transform_point2(DVec2::new(column as f64, (top + row) as f64) + within))
                };
                let is_on_it = |(_, place): &(usize, DVec2)| place.min_element() >= 0.0 && place.max_element() <= 1.0;
                let (columns, places): (Vec<usize>, Vec<DVec2>) = (0..width).map(place).filter(is_on_it).unzip();
                for (column, color) in columns.into_iter().zip(canvas.painter.colors(&places)) {
                    sums[column] += Vec4::from(color).with_w(1.0) * color[3];
                }
            }
            for (pixel, sum) in pixels.iter_mut().zip(sums) {
                blend(pixel, (sum / sum.w).with_w(sum.w).into(), 1.0 / (samples * samples) as f32);
            }
        });
    }

    #[inline]
    fn blend(&mut self, column: usize, row: usize, color: Rgba, share: f32) {
        blend(&mut self.pixels[row * self.width + column], color, share);
    }
}
