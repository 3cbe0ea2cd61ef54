//! Flat objects in a picture of space: unlit, and hidden where a surface is in front of them.

use glam::DVec3;
use rayon::prelude::*;
use tiny_skia::{FillRule, Mask, Transform};

use super::band::Band;
use super::depth::{bands_touched, whole_window};
use super::projection::Projection;
use crate::geometry::{Bounds, Drawing, Pen, Polylines, Rgba};
use crate::render::trace;

/// How far a line is brought toward the eye beyond its own width, in pixels, so that it shows where it lies on a surface.
pub const LINE_BIAS: f64 = 2.0;

/// What the pen draws of a drawing, with nearness as z.
pub fn strokes(drawing: &Drawing, view: &Projection, width: f64, grain: f64) -> Vec<Polylines> {
    let frame = trace::frame(view.pixels, width + 2.0);
    let of_block = |index| {
        let (mut visible, mut strokes) = (Polylines::default(), Polylines::default());
        for ends in drawing.lines.block(index).runs().flat_map(|run| run.windows(2)) {
            let (a, b) = (view.relative(ends[0]), view.relative(ends[1]));
            let near = view.near.unwrap_or(f64::NEG_INFINITY);
            let cut = |end: DVec3| {
                view.flatten(if end.z < near { a.lerp(b, (near - a.z) / (b.z - a.z)).with_z(near) } else { end })
            };
            if a.z.max(b.z) >= near {
                visible.segment(cut(a), cut(b));
            }
        }
        visible
            .runs()
            .for_each(|run| trace::add_clipped(&trace::thinned(run.iter().copied(), grain), frame, &mut strokes));
        strokes
    };
    (0..drawing.lines.blocks()).into_par_iter().map(of_block).collect()
}

/// The rings to fill, and a point of their plane.
pub fn rings(drawing: &Drawing, view: &Projection, grain: f64) -> (Vec<Vec<DVec3>>, DVec3) {
    let runs = trace::whole_runs(&drawing.lines, <[DVec3]>::to_vec);
    let origin = runs.first().map_or(DVec3::ZERO, |run| run[0]);
    let seen = |run: Vec<DVec3>| trace::thinned(view.polygon(run), grain);
    (
        runs.into_iter().filter_map(|run| trace::clipped_ring(seen(run), trace::frame(view.pixels, 2.0))).collect(),
        origin,
    )
}

struct Fill {
    color: Rgba,
    path: tiny_skia::Path,
    origin: DVec3,
    normal: DVec3,
}

pub struct Overlay {
    fill: Option<Fill>,
    /// Its width is in samples.
    pen: Option<Pen>,
    /// The segments that touch each band.
    segments: Vec<Vec<[DVec3; 2]>>,
    samples: f64,
}

impl Overlay {
    pub fn new(drawing: &Drawing, view: &Projection, samples: usize, band_rows: usize) -> Self {
        let (whole, samples) = (whole_window(view), samples as f64);
        let fill = drawing.fill.and_then(|color| {
            let (rings, origin) = rings(drawing, view, 1.0);
            Some(Fill { color, path: trace::path(rings.iter().map(Vec::as_slice))?, origin, normal: drawing.normal })
        });
        let pen = drawing.pen.map(|pen| Pen { width: pen.width * samples, ..pen });
        let mut segments = vec![Vec::new(); whole.rows.len().div_ceil(band_rows)];
        if let Some(Pen { width, .. }) = pen {
            for ends in
                strokes(drawing, view, width, 1.0).iter().flat_map(Polylines::runs).flat_map(|run| run.windows(2))
            {
                let bands = bands_touched(reach(ends[0], ends[1], width), &whole, band_rows);
                segments[bands].iter_mut().for_each(|band| band.push([ends[0], ends[1]]));
            }
        }
        Self { fill, pen, segments, samples }
    }

    pub fn draw(&self, band: &mut Band, view: &Projection) {
        let window = band.window();
        if let Some(fill) = &self.fill
            && let Some(mut mask) = Mask::new(window.columns.len() as u32, window.rows.len() as u32)
        {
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
        let Some(pen) = self.pen.filter(|_| !self.segments[band.index].is_empty()) else { return };
        // The most that any segment covers of each sample, so that joins are not inked twice.
        let mut ink = vec![(0f32, 0f64); band.nearness.len()];
        for &[a, b] in &self.segments[band.index] {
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
                    ink[sample] = (covered, closest.z);
                }
            }
        }
        let [red, green, blue, opacity] = pen.color;
        for (sample, (covered, nearness)) in ink.into_iter().enumerate().filter(|(_, (covered, _))| *covered > 0.0) {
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
