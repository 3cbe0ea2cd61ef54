//! Flat scenes: fitted to the page, and drawn with tiny-skia.

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use tiny_skia::{FillRule, LineCap, LineJoin, Mask, Path, Stroke, Transform};

use super::{Image, trace};
use crate::geometry::{Bounds, Drawing, Item, Lines, Pen, Polylines, Rgba, Shape, byte};
use crate::ir::Stage;
use crate::progress::Progress;

const BAND: usize = 128;
/// The blocks of lines that are held at once.
const BATCH: usize = 32;
/// The points in one stroked path. Long paths stroke more slowly, and would be drawn into bands that they barely touch.
const CHUNK: usize = 64;
/// In pixels, the finest detail that is drawn.
const GRAIN: f64 = 0.3;

/// From the scene to pixels.
pub struct Page {
    centre: DVec2,
    scale: f64,
    pixels: DVec2,
}

impl Page {
    pub fn fitted(items: &[Item], stage: &Stage) -> Self {
        let shown = match stage.view {
            Some(corners) => Bounds::of(corners.map(|corner| corner.extend(0.0))),
            None => items.iter().map(Item::bounds).fold(Bounds::EMPTY, Bounds::union),
        };
        Self {
            centre: shown.centre().truncate(),
            scale: stage.scale_for(shown.size().truncate()),
            pixels: stage.pixels(),
        }
    }

    fn traced(&self, run: &[DVec3], grain: f64) -> Vec<DVec3> {
        let scale = DVec2::new(self.scale, -self.scale);
        trace::thinned(
            run.iter().map(|point| ((point.truncate() - self.centre) * scale + self.pixels / 2.0).extend(0.0)),
            grain,
        )
    }

    /// What the pen draws of one block.
    pub fn strokes(&self, lines: &Lines, block: usize, pen: Pen, grain: f64) -> Polylines {
        let (mut strokes, frame) = (Polylines::default(), trace::frame(self.pixels, pen.width + 2.0));
        for run in lines.block(block).runs() {
            trace::add_clipped(&self.traced(run, grain), frame, &mut strokes);
        }
        strokes
    }

    /// The rings to fill.
    pub fn rings(&self, lines: &Lines, grain: f64) -> Vec<Vec<DVec3>> {
        let runs = trace::whole_runs(lines, |run| self.traced(run, grain));
        runs.into_iter().filter_map(|ring| trace::clipped_ring(ring, trace::frame(self.pixels, 2.0))).collect()
    }
}

pub fn picture(items: &[Item], stage: &Stage, progress: &Progress) -> Image {
    let (page, mut image) = (Page::fitted(items, stage), Image::filled(stage.size, stage.background));
    let mut coverage = Coverage::new(stage.size);
    for item in items {
        let Shape::Drawing(Drawing { lines, pen, fill, .. }) = &item.shape else { continue };
        progress.begin("drawing", lines.blocks());
        if let Some(fill) = fill {
            let rings = page.rings(lines, GRAIN);
            coverage.add(&Vec::from_iter(trace::path(rings.iter().map(Vec::as_slice))));
            coverage.paint(*fill, &mut image);
        }
        if let Some(pen) = *pen {
            for first in (0..lines.blocks()).step_by(BATCH) {
                let blocks = (first..lines.blocks().min(first + BATCH)).into_par_iter();
                coverage.add(
                    &blocks
                        .flat_map_iter(|block| outlines(&page.strokes(lines, block, pen, GRAIN), pen))
                        .collect::<Vec<_>>(),
                );
                progress.advance(BATCH);
            }
            coverage.paint(pen.color, &mut image);
        }
    }
    image
}

/// The shapes that a pen covers. They are filled, because tiny-skia's thin lines lose ink on short segments.
fn outlines(strokes: &Polylines, pen: Pen) -> Vec<Path> {
    // On a thin line the join cannot be seen, and a bevel is far cheaper.
    let line_join = if pen.width > 1.5 { LineJoin::Round } else { LineJoin::Bevel };
    let stroke = Stroke { width: pen.width as f32, line_cap: LineCap::Round, line_join, ..Stroke::default() };
    let chunks = strokes
        .runs()
        .flat_map(|run| (0..run.len() - 1).step_by(CHUNK).map(|start| &run[start..run.len().min(start + CHUNK + 1)]));
    let mut stroker = tiny_skia::PathStroker::new();
    chunks.filter_map(|chunk| stroker.stroke(&trace::path([chunk])?, &stroke, 1.0)).collect()
}

/// How much of each pixel one colour covers. Painting through it keeps a see-through line even where it overlaps itself.
struct Coverage {
    /// Each band, and whether anything has been drawn in it.
    bands: Vec<(Mask, bool)>,
}

impl Coverage {
    fn new([width, height]: [u32; 2]) -> Self {
        let band = |top: u32| Some((Mask::new(width, (BAND as u32).min(height - top))?, false));
        Self { bands: (0..height).step_by(BAND).filter_map(band).collect() }
    }

    fn add(&mut self, paths: &[Path]) {
        self.bands.par_iter_mut().enumerate().for_each(|(index, (mask, is_used))| {
            let top = (index * BAND) as f32;
            for path in
                paths.iter().filter(|path| path.bounds().bottom() > top && path.bounds().top() < top + BAND as f32)
            {
                mask.fill_path(path, FillRule::Winding, true, Transform::from_translate(0.0, -top));
                *is_used = true;
            }
        });
    }

    /// Lays the colour over the image, and starts afresh.
    fn paint(&mut self, color: Rgba, image: &mut Image) {
        let rows = image.pixels.par_chunks_mut(4 * BAND * image.size[0] as usize);
        rows.zip(&mut self.bands).filter(|(_, (_, is_used))| *is_used).for_each(|(pixels, (mask, is_used))| {
            for (pixel, &covered) in pixels.chunks_exact_mut(4).zip(mask.data()).filter(|(_, covered)| **covered > 0) {
                let over = color[3] * f32::from(covered) / 255.0;
                let under = (1.0 - over) * f32::from(pixel[3]) / 255.0;
                for part in 0..3 {
                    pixel[part] = byte((color[part] * over + f32::from(pixel[part]) / 255.0 * under) / (over + under));
                }
                pixel[3] = byte(over + under);
            }
            mask.clear();
            *is_used = false;
        });
    }
}
