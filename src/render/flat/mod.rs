//! Draws flat scenes, with antialiasing.
//!
//! The picture is cut into bands of a fixed height, and each band paints every layer in order, on one thread. A band
//! generates only the blocks of lines and figures that can reach it.

mod area;
mod band;
mod canvas;
mod coverage;
mod page;

use glam::DVec3;
use rayon::prelude::*;

use super::density::DensityMap;
use super::{Crop, Image, blend};
use crate::geometry::{self, Bounds, Canvas, DisplayList, Drawing, Item, Pen, Polylines, Rgba, Shape, byte};
use crate::ir::Stage;
use crate::progress::Progress;
use band::{Band, SpareMasks};
pub use page::{Page, add_to_hull};

const BAND: usize = 128;

/// In pixels, the finest detail that is drawn. The points that are left out differ from frame to frame, so in an
/// animation they must be too near to see.
pub fn tolerance(stage: &Stage) -> f64 {
    if stage.motion.is_some() { 0.05 } else { 0.3 }
}

/// One thing to paint.
enum Layer<'a> {
    Fill(Rgba, Vec<(Bounds, Vec<DVec3>)>),
    Strokes(&'a Drawing, Pen),
    Figures(&'a DisplayList),
    Canvas(&'a Canvas),
    DensityMap(DensityMap),
}

fn layers<'a>(shape: &'a Shape, page: &Page, stage: &Stage) -> Vec<Layer<'a>> {
    let drawing = match shape {
        Shape::Drawing(drawing) => drawing,
        Shape::Figures(list) => return vec![Layer::Figures(list)],
        Shape::Canvas(canvas) => return vec![Layer::Canvas(canvas)],
        Shape::PointCloud(cloud) => {
            return vec![Layer::DensityMap(DensityMap::gather(cloud, stage, |point| {
                Some(page.place(point).truncate())
            }))];
        }
        _ => return Vec::new(),
    };
    let bounded = |ring: Vec<DVec3>| (Bounds::of(ring.iter().copied()), ring);
    let fills = page.fills(drawing, tolerance(stage)).into_iter();
    let fills = fills.map(|(color, rings)| Layer::Fill(color, rings.into_iter().map(bounded).collect()));
    fills.chain(drawing.pen.map(|pen| Layer::Strokes(drawing, page.pen(pen)))).collect()
}

pub fn picture(items: &[Item], stage: &Stage, crop: Crop, progress: &Progress) -> Image {
    crop.cut_from(painted(
        geometry::shapes(items),
        &Page::fitted(items, stage),
        stage,
        stage.background,
        crop,
        progress,
    ))
}

/// The whole page, where the bands that miss `crop` are left clear.
pub fn painted<'a>(
    shapes: impl IntoIterator<Item = &'a Shape>,
    page: &Page,
    stage: &Stage,
    background: Rgba,
    crop: Crop,
    progress: &Progress,
) -> Image {
    let (mut image, mut background, mut waiting) = (Image::blank(stage.size), Some(background), Vec::new());
    for layer in shapes.into_iter().flat_map(|shape| layers(shape, page, stage)) {
        waiting.push(layer);
        // A density map may be larger than the picture, so it is painted and dropped before the next is made.
        if matches!(waiting.last(), Some(Layer::DensityMap(_))) {
            paint(&mut image, background.take(), &std::mem::take(&mut waiting), page, stage, crop, progress);
        }
    }
    paint(&mut image, background, &waiting, page, stage, crop, progress);
    image
}

fn paint(
    image: &mut Image,
    background: Option<Rgba>,
    layers: &[Layer],
    page: &Page,
    stage: &Stage,
    crop: Crop,
    progress: &Progress,
) {
    let (width, spare_masks) = (stage.size[0] as usize, SpareMasks::default());
    progress.begin("drawing", crop.rows().len());
    let bands = image.pixels.par_chunks_mut(width * BAND).enumerate().with_max_len(1);
    bands.filter(|(index, _)| crop.meets_rows(index * BAND, BAND)).for_each(|(index, pixels)| {
        background.into_iter().for_each(|color| pixels.fill(color.map(byte)));
        let mut band = Band::new(pixels, width, index * BAND, &spare_masks);
        for layer in layers {
            match layer {
                Layer::Fill(color, rings) if stage.motion.is_some() => band.fill_exactly(rings, *color),
                Layer::Fill(color, rings) => band.fill(rings, *color),
                Layer::Strokes(drawing, pen) => {
                    // A broad pen hides small bends, and each of its steps is costly.
                    let (bounds, tolerance) = (band.bounds(), tolerance(stage).max(pen.width / 100.0));
                    let near = (0..drawing.lines.blocks())
                        .filter(|&block| page.reach(drawing, block, *pen).meets_in_plan(bounds, 0.0));
                    band.stroke(near.map(|block| page.strokes(drawing, block, *pen, tolerance)), |style| {
                        pen.styled(style, drawing.pen_palette())
                    });
                }
                Layer::Figures(list) => band.figures(list, page),
                Layer::Canvas(canvas) => canvas::paint(canvas, page, stage, band.pixels, band.top),
                Layer::DensityMap(density) => (band.top * width..)
                    .zip(&mut *band.pixels)
                    .for_each(|(index, pixel)| blend(pixel, density.color(index), 1.0)),
            }
        }
        progress.advance(BAND);
    });
}

/// Lines that are in pixels already, with their pen.
pub struct Strokes<'a> {
    pub blocks: Vec<Polylines>,
    pub pen: Pen,
    /// The colours that styles name.
    pub palette: &'a [Rgba],
}

/// Draws these over a picture, in order.
pub fn stroke_over(image: &mut Image, all: &[Strokes]) {
    let reaches = |strokes: &Strokes| {
        let reach = |block: &Polylines| {
            let widest = block.runs().map(|(_, style)| style.width).fold(0.0, f32::max);
            Bounds::of(block.points.iter().copied()).padded(strokes.pen.width * f64::from(widest))
        };
        strokes.blocks.par_iter().map(reach).collect::<Vec<_>>()
    };
    let (reaches, width): (Vec<Vec<Bounds>>, _) = (all.par_iter().map(reaches).collect(), image.size[0] as usize);
    let spare_masks = SpareMasks::default();
    image.pixels.par_chunks_mut(width * BAND).enumerate().for_each(|(index, pixels)| {
        let mut band = Band::new(pixels, width, index * BAND, &spare_masks);
        let bounds = band.bounds();
        for (Strokes { blocks, pen, palette }, reaches) in all.iter().zip(&reaches) {
            let near = blocks.iter().zip(reaches).filter(|(_, reach)| reach.meets_in_plan(bounds, 0.0));
            band.stroke(near.map(|(block, _)| block), |style| pen.styled(style, palette));
        }
    });
}
