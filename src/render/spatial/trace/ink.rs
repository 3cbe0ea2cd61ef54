//! Lines and the edges of faces as capsules, each as wide in the picture as its pen is.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::packet::Capsule;
use super::world::Frame;
use crate::geometry::{self, Item, Pen, Shape, byte};
use crate::render::spatial::projection::Projection;

/// In pixels, how far a line is brought toward the eye, so that it shows in a crease.
const BIAS: f64 = 1.0;
/// In pixels, the longest capsule. Each has one radius, and a long one has a loose box.
const LONGEST: f64 = 24.0;
const MOST_IN_A_SEGMENT: f64 = 256.0;

/// Each with the bytes of its colour.
pub fn capsules(items: &[Item], view: &Projection, frame: Frame) -> Vec<(Capsule, u32)> {
    let of_shape = |shape: &Shape| -> Vec<(Capsule, u32)> {
        let Some(pen) = shape.pen() else { return Vec::new() };
        if let Some(drawing) = shape.drawing() {
            let of_block = |block: usize| {
                let mut capsules = Vec::new();
                for (run, style) in drawing.lines.block(block).runs() {
                    add_run(run, pen.styled(style, drawing.pen_palette()), view, frame, &mut capsules);
                }
                capsules
            };
            return (0..drawing.lines.blocks()).into_par_iter().flat_map_iter(of_block).collect();
        }
        let Some(surface) = shape.surface() else { return Vec::new() };
        let (mesh, paths) = (surface.mesh.whole(), surface.mesh.whole().edge_paths());
        let of_instance = |instance: &DAffine3| {
            let mut capsules = Vec::new();
            for path in &paths {
                let run: Vec<_> =
                    path.iter().map(|&point| instance.transform_point3(mesh.points[point as usize])).collect();
                add_run(&run, pen.transformed(instance), view, frame, &mut capsules);
            }
            capsules
        };
        surface.placements().par_iter().flat_map_iter(of_instance).collect()
    };
    geometry::shapes(items).flat_map(of_shape).collect()
}

fn add_run(run: &[DVec3], pen: Pen, view: &Projection, frame: Frame, capsules: &mut Vec<(Capsule, u32)>) {
    let pixel = |point: DVec3| view.near.map_or(1.0, |near| view.relative(point).z.abs().max(near)) / view.scale.x;
    let forward = |point: DVec3| frame.enter(point + view.toward_eye(point).normalize_or_zero() * BIAS * pixel(point));
    let (color, mut from) = (u32::from_le_bytes(pen.color.map(byte)), run[0]);
    for (number, &to) in (1..).zip(&run[1..]) {
        // Steps too short to show are joined.
        let pixels = from.distance(to) / pixel(from).min(pixel(to));
        if pixels < 0.3 && number + 1 < run.len() {
            continue;
        }
        let parts = (pixels / LONGEST).ceil().clamp(1.0, MOST_IN_A_SEGMENT);
        for part in (0..parts as u32).map(f64::from) {
            let [a, b] = [part, part + 1.0].map(|step| from.lerp(to, step / parts));
            let width = if pen.is_scaled { pen.width } else { pen.width * pixel(a.midpoint(b)) };
            let radius = (width / 2.0 / frame.unit) as f32;
            capsules.push((Capsule { ends: [forward(a).into(), forward(b).into()], radius }, color));
        }
        from = to;
    }
}
