//! Hidden-line removal, for lines in space and the edges of faces.
//!
//! Each segment is projected, clipped, and tested against a depth map at every sample along it. What is left is still
//! lines, so it can be stroked in a raster, or written to SVG for a plotter.

use glam::DVec3;
use rayon::prelude::*;

use super::depth::DepthMap;
use crate::geometry::{Pen, Polylines, RunStyle, Shape};
use crate::render::clip;
use crate::render::flat::Strokes;
use crate::render::spatial::projection::Projection;

/// In samples of the depth map, how far a line is brought toward the eye, so that it shows in a crease.
const BIAS: f64 = 3.0;
/// In the same, the shortest piece that is kept of a segment that is partly hidden. Shorter ones are the stubs of hidden
/// lines that end on an outline.
const STUB: f64 = 3.0;

/// The visible strokes of a shape, if it has a pen. `depths` may be finer than `view`.
pub fn strokes<'a>(shape: &'a Shape, view: &Projection, depths: &DepthMap, tolerance: f64) -> Option<Strokes<'a>> {
    let pen = shape.pen()?;
    // With a thickness, each run's style has all of its width in pixels.
    let on_page = if pen.is_scaled { Pen { width: 1.0, is_scaled: false, ..pen } } else { pen };
    let seen = |lines: Polylines, pen: Pen| {
        unhidden(&projected(&lines, view, pen, tolerance), depths, depths.view.scale.x / view.scale.x)
    };
    if let Some(drawing) = shape.drawing() {
        let blocks =
            (0..drawing.lines.blocks()).into_par_iter().map(|index| seen(drawing.lines.block(index), pen)).collect();
        return Some(Strokes { blocks, pen: on_page, palette: drawing.pen_palette() });
    }
    let surface = shape.surface()?;
    let mesh = surface.mesh.whole();
    let paths = mesh.edge_paths();
    let of_instance = |instance: &glam::DAffine3| {
        let of_paths = |paths: &[Vec<u32>]| {
            let mut lines = Polylines::default();
            paths.iter().for_each(|path| {
                lines.run(path.iter().map(|&point| instance.transform_point3(mesh.points[point as usize])))
            });
            seen(lines, pen.transformed(instance))
        };
        paths.par_chunks(256).map(of_paths).collect::<Vec<_>>()
    };
    Some(Strokes {
        blocks: surface.placements().par_iter().flat_map_iter(of_instance).collect(),
        pen: on_page,
        palette: &[],
    })
}

/// The lines in the picture, clipped to it and to the near plane, with nearness as z.
fn projected(lines: &Polylines, view: &Projection, pen: Pen, tolerance: f64) -> Polylines {
    let (mut ahead, mut clipped, near) =
        (Polylines::default(), Polylines::default(), view.near.unwrap_or(f64::NEG_INFINITY));
    for (ends, style) in lines.pairs() {
        ahead.style = style;
        let (a, b) = (view.relative(ends[0]), view.relative(ends[1]));
        let cut = |end: DVec3| {
            view.flatten(if end.z < near { a.lerp(b, (near - a.z) / (b.z - a.z)).with_z(near) } else { end })
        };
        if a.z.max(b.z) >= near {
            let (from, to) = (cut(a), cut(b));
            if pen.is_scaled {
                let width = pen.styled(style, &[]).in_pixels(1.0 / view.pixel_width(from.z.midpoint(to.z))).width;
                // Widths that agree to 2% share a run.
                ahead.style = RunStyle { width: f32::from_bits((width as f32).to_bits() & !0x1_ffff), ..style };
            }
            ahead.segment(from, to);
        }
    }
    for (run, style) in ahead.runs() {
        clipped.style = style;
        // Only short steps are dropped here: a stretch that looks straight may still bend in depth.
        let mut run = run.to_vec();
        let end = run[run.len() - 1];
        run.dedup_by(|next, kept| (*next - *kept).truncate().length_squared() < tolerance * tolerance && *next != end);
        clip::add_on_page(&run, view.pixels, if pen.is_scaled { 1.0 } else { pen.width }, &mut clipped);
    }
    clipped
}

/// Walks each segment a sample at a time, and keeps the stretches that nothing hides.
fn unhidden(lines: &Polylines, depths: &DepthMap, supersampling: f64) -> Polylines {
    let mut kept = Polylines::default();
    for ([from, to], style) in lines.pairs() {
        kept.style = style;
        let steps = ((to - from).truncate().length() * supersampling).ceil().max(1.0);
        let at = |step: f64| if step == steps { to } else { from + (to - from) * (step / steps) };
        let mut start = None;
        for step in (0..=steps as u32).map(f64::from) {
            if step < steps && depths.shows(at(step + 0.5) * DVec3::new(supersampling, supersampling, 1.0), BIAS) {
                start = start.or(Some(step));
            } else if let Some(start) = start.take().filter(|start| step - start >= STUB.min(steps)) {
                kept.segment(at(start), at(step));
            }
        }
    }
    // Straight stretches that the walk has cut up are joined again.
    let mut merged = Polylines::default();
    for (run, style) in kept.runs() {
        merged.style = style;
        merged.run(clip::simplified(run.iter().map(|point| point.with_z(0.0)), 0.0));
    }
    merged
}
