//! Scenes in space: a fitted camera, a z-buffer, and parallel lights that cast shadows.

mod band;
mod camera;
mod depth;
mod facets;
mod light;
mod overlay;
mod projection;

use rayon::prelude::*;

use super::Image;
use crate::geometry::{Drawing, Item, Shape, Surface};
use crate::ir::Stage;
use crate::progress::Progress;
use band::Band;
use depth::Projected;
pub use facets::{Mark, marks};
use light::Lighting;
use overlay::Overlay;

/// The samples in a pixel, each way.
const SAMPLES: usize = 3;
/// The rows of pixels in a band.
const BAND: usize = 8;

/// Each shape with the place of its item.
fn numbered(items: &[Item]) -> impl Iterator<Item = (usize, &Shape)> {
    items.iter().enumerate().flat_map(|(index, item)| item.shapes.iter().map(move |shape| (index, shape)))
}

fn surfaces(items: &[Item]) -> impl Iterator<Item = (usize, &Surface)> {
    numbered(items).filter_map(|(index, shape)| Some((index, shape.surface()?)))
}

fn drawings(items: &[Item]) -> impl Iterator<Item = (usize, &Drawing)> {
    numbered(items).filter_map(|(index, shape)| Some((index, shape.drawing()?)))
}

pub fn picture(items: &[Item], stage: &Stage, progress: &Progress) -> Image {
    let view = camera::projection(items, stage);
    let lighting = Lighting::new(items, stage, &view, progress);
    let view = view.sampled(SAMPLES);
    let projected: Vec<_> =
        surfaces(items).map(|(_, surface)| (surface, Projected::new(&surface.mesh, &view, BAND * SAMPLES))).collect();
    let overlays: Vec<_> =
        drawings(items).map(|(_, drawing)| Overlay::new(drawing, &view, SAMPLES, BAND * SAMPLES)).collect();
    let (mut image, width) = (Image::blank(stage.size), stage.size[0] as usize);
    progress.begin("drawing", stage.size[1] as usize);
    image.pixels.par_chunks_mut(width * BAND).enumerate().for_each_init(Band::default, |band, (index, pixels)| {
        band.start(index, width, pixels.len() / width, stage.background);
        band.draw_surfaces(&projected, &view, &lighting);
        overlays.iter().for_each(|overlay| overlay.draw(band, &view));
        band.resolve(pixels.as_flattened_mut());
        progress.advance(BAND);
    });
    image
}
