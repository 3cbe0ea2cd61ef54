//! Flat objects in a picture of space: unlit, and hidden where a surface is in front of them.

use glam::DVec3;
use rayon::prelude::*;
use tiny_skia::{FillRule, Mask, Transform};

use super::band::Band;
use super::depth::{bands_touched, whole_window};
use super::projection::Projection;
use crate::geometry::{Bounds, Drawing, Pen, Polylines, Rgba};
use crate::render::trace::{self, Fills};

/// How far a line is brought toward the eye beyond its own width, in pixels, so that it shows where it lies on a surface.
pub const LINE_BIAS: f64 = 2.0;

/// What the pen draws of a drawing, with nearness as z.
pub fn strokes(drawing: &Drawing, view: &Projection, width: f64, grain: f64) -> Vec<Polylines> {
    let of_block = |index| {
        let (mut visible, mut strokes) = (Polylines::default(), Polylines::default());
        for (ends, style) in drawing.lines.block(index).pairs() {
            visible.style = style;
            let (a, b) = (view.relative(ends[0]), view.relative(ends[1]));
            let near = view.near.unwrap_or(f64::NEG_INFINITY);
            let cut = |end: DVec3| {
                view.flatten(if end.z < near { a.lerp(b, (near - a.z) / (b.z - a.z)).with_z(near) } else { end })
            };
            if a.z.max(b.z) >= near {
                visible.segment(cut(a), cut(b));
            }
        }
        for (run, style) in visible.runs() {
            strokes.style = style;
            let frame = trace::frame(view.pixels, width * f64::from(style.width) + 2.0);
            trace::add_clipped(&trace::thinned(run.iter().copied(), grain), frame, &mut strokes);
        }
        strokes
    };
    (0..drawing.lines.blocks()).into_par_iter().map(of_block).collect()
}

/// The rings to fill, in stretches of one colour, and a point of their plane.
pub fn fills(drawing: &Drawing, view: &Projection, grain: f64) -> (Fills, DVec3) {
    let origin = (0..drawing.lines.blocks()).find_map(|block| drawing.lines.block(block).points.first().copied());
    let seen = |run: Vec<DVec3>| trace::thinned(view.polygon(run), grain);
    (trace::fills(drawing, <[DVec3]>::to_vec, seen, trace::frame(view.pixels, 2.0)), origin.unwrap_or_default())
}

struct Fill {
    color: Rgba,
    path: tiny_skia::Path,
    origin: DVec3,
    normal: DVec3,
}

pub struct Overlay {
    fills: Vec<Fill>,
    /// The segments that touch each band, with pens whose widths are in samples.
    segments: Vec<Vec<([DVec3; 2], Pen)>>,
    samples: f64,
}

impl Overlay {
    pub fn new(drawing: &Drawing, view: &Projection, samples: usize, band_rows: usize) -> Self {
        let (whole, samples) = (whole_window(view), samples as f64);
        let (stretches, origin) = fills(drawing, view, 1.0);
        let fills = stretches.into_iter().filter_map(|(color, rings)| {
            Some(Fill { color, path: trace::path(rings.iter().map(Vec::as_slice))?, origin, normal: drawing.normal })
        });
        let mut segments = vec![Vec::new(); whole.rows.len().div_ceil(band_rows)];
        if let Some(pen) = drawing.pen.map(|pen| Pen { width: pen.width * samples, ..pen }) {
            for (ends, style) in strokes(drawing, view, pen.width, 1.0).iter().flat_map(Polylines::pairs) {
                let pen = drawing.styled(pen, style);
                let bands = bands_touched(reach(ends[0], ends[1], pen.width), &whole, band_rows);
                segments[bands].iter_mut().for_each(|band| band.push((ends, pen)));
            }
        }
        Self { fills: fills.collect(), segments, samples }
    }

    pub fn draw(&self, band: &mut Band, view: &Projection) {
        let window = band.window();
        for fill in &self.fills {
            let Some(mut mask) = Mask::new(window.columns.len() as u32, window.rows.len() as u32) else { continue };
            mask.fill_path(
                &fill.path,
                FillRule::Winding,
                false,
                Transform::from_translate(0.5, 0.5 - window.rows.start as f32),
            );
            for sample in (0..mask.data().len()).filter(|&sample| mask.data()[sample] > 0) {
                let nearness = view.nearness_of_plane(fill.origin, fill.normal, band.place(sample));
                if view.nearer_by(nearness, 0.01) >= band.nearness[sample] {
                    band.nearness[sample] = nearness;
                    band.blend(sample, fill.color);
                }
            }
        }
        if self.segments[band.index].is_empty() {
            return;
        }
        // The most that any segment covers of each sample, so that joins are not inked twice.
        let mut ink = vec![(0f32, 0f64, [0f32; 4]); band.nearness.len()];
        for &([a, b], pen) in &self.segments[band.index] {
            let (reach, chord) = (reach(a, b, pen.width), (b - a).truncate());
            let near = window.clipped(reach.low, reach.high);
            for sample in near.rows.flat_map(|row| {
                near.columns.clone().map(move |column| (row - window.rows.start) * window.columns.end + column)
            }) {
                let along =
                    (band.place(sample) - a.truncate()).dot(chord) / chord.length_squared().max(f64::MIN_POSITIVE);
                let closest = a.lerp(b, along.clamp(0.0, 1.0));
                let covered = (pen.width / 2.0 + 0.5 - closest.truncate().distance(band.place(sample)))
                    .min(pen.width)
                    .min(1.0) as f32;
                if covered > ink[sample].0
                    && view.nearer_by(closest.z, 2.0 * pen.width + LINE_BIAS * self.samples) >= band.nearness[sample]
                {
                    ink[sample] = (covered, closest.z, pen.color);
                }
            }
        }
        for (sample, (covered, nearness, [red, green, blue, opacity])) in
            ink.into_iter().enumerate().filter(|(_, ink)| ink.0 > 0.0)
        {
            band.blend(sample, [red, green, blue, opacity * covered]);
            if covered > 0.5 {
                band.nearness[sample] = band.nearness[sample].max(nearness);
            }
        }
    }
}

fn reach(a: DVec3, b: DVec3, width: f64) -> Bounds {
    Bounds { low: a.min(b) - (width / 2.0 + 0.5), high: a.max(b) + (width / 2.0 + 0.5) }
}
