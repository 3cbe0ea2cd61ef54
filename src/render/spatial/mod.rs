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

/// Each surface with its place among the items.
fn surfaces(items: &[Item]) -> impl Iterator<Item = (usize, &Surface)> {
    items.iter().enumerate().filter_map(|(index, item)| {
        if let Shape::Surface(surface) = &item.shape { Some((index, surface)) } else { None }
    })
}

fn drawings(items: &[Item]) -> impl Iterator<Item = (usize, &Drawing)> {
    items.iter().enumerate().filter_map(|(index, item)| {
        if let Shape::Drawing(drawing) = &item.shape { Some((index, drawing)) } else { None }
    })
}

pub fn picture(items: &[Item], stage: &Stage, progress: &Progress) -> Image {
    let view = camera::projection(items, stage);
    let lighting = Lighting::new(items, stage, &view, progress);
    let view = view.sampled(SAMPLES);
    let projected: Vec<_> =
        surfaces(items).map(|(_, surface)| (surface, Projected::new(&surface.mesh, &view, BAND * SAMPLES))).collect();
    let overlays: Vec<_> =
        drawings(items).map(|(_, drawing)| Overlay::new(drawing, &view, SAMPLES, BAND * SAMPLES)).collect();
    let (mut image, width) = (Image::filled(stage.size, stage.background), stage.size[0] as usize);
    progress.begin("drawing", stage.size[1] as usize);
    image.pixels.par_chunks_mut(4 * width * BAND).enumerate().for_each_init(Band::default, |band, (index, pixels)| {
        band.start(index, width, pixels.len() / (4 * width), stage.background);
        band.draw_surfaces(&projected, &view, &lighting);
        overlays.iter().for_each(|overlay| overlay.draw(band, &view));
        band.resolve(pixels);
        progress.advance(BAND);
    });
    image
}
