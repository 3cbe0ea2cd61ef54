//! A scene in space as flat shapes in the order in which they are painted, for vector pictures.

use glam::DVec3;
use rayon::prelude::*;

use super::band::spot;
use super::depth::DepthMap;
use super::light::{Lighting, Spot};
use super::overlay::{self, LINE_BIAS};
use super::projection::Projection;
use super::{camera, drawings, surfaces};
use crate::geometry::{Drawing, Item, Pen, Polylines, Rgba, Surface, pick};
use crate::ir::Stage;
use crate::progress::Progress;
use crate::render::trace;

/// In pixels.
pub enum Mark<'a> {
    Facet {
        corners: Vec<DVec3>,
        color: [f32; 3],
        pen: Option<Pen>,
    },
    Fill {
        rings: Vec<Vec<DVec3>>,
        color: Rgba,
    },
    /// Without their hidden parts.
    Strokes {
        lines: Polylines,
        pen: Pen,
        drawing: &'a Drawing,
    },
}

/// A mark with its item and its turn: first by the filled planes that it is in front of, and then by nearness.
struct Queued<'a> {
    item: usize,
    mark: Mark<'a>,
    turn: (usize, f64),
}

/// A point of a filled plane, and its normal on the eye's side.
type Plane = (DVec3, DVec3);

/// Each mark with the number of its item, from back to front.
pub fn marks<'a>(items: &'a [Item], stage: &Stage, grain: f64, progress: &Progress) -> Vec<(usize, Mark<'a>)> {
    let view = camera::projection(items, stage);
    let lighting = Lighting::new(items, stage, &view, progress);
    let (mut fills, mut planes) = (Vec::new(), Vec::new());
    for (item, drawing) in drawings(items) {
        let (stretches, origin) = overlay::fills(drawing, &view, grain);
        for (color, rings) in stretches {
            fills.push((item, Mark::Fill { rings, color }));
            planes.push((origin, drawing.normal * drawing.normal.dot(view.toward_eye(origin)).signum()));
        }
    }
    let queue = |((item, mark), &(origin, _)): (_, &Plane)| Queued {
        item,
        mark,
        turn: (layer(origin, &planes), f64::INFINITY),
    };
    let mut queued: Vec<Queued> = fills.into_iter().zip(&planes).map(queue).collect();
    for (item, surface) in surfaces(items) {
        queued.extend(facets(item, surface, &view, &lighting, &planes));
    }
    queued.par_sort_by(|a, b| a.turn.0.cmp(&b.turn.0).then(a.turn.1.total_cmp(&b.turn.1)));
    let mut marks: Vec<_> = queued.into_iter().map(|queued| (queued.item, queued.mark)).collect();

    let has_strokes = drawings(items).any(|(_, drawing)| drawing.pen.is_some());
    let Some(depths) =
        has_strokes.then(|| DepthMap::new(surfaces(items).map(|(_, surface)| &surface.mesh), view.sampled(1)))
    else {
        return marks;
    };
    for (item, drawing) in drawings(items) {
        let Some(pen) = drawing.pen else { continue };
        let blocks = overlay::strokes(drawing, &view, pen.width, grain);
        marks.extend(
            blocks.iter().map(|lines| (item, Mark::Strokes { lines: unhidden(lines, &depths, pen), pen, drawing })),
        );
    }
    marks
}

fn layer(point: DVec3, planes: &[Plane]) -> usize {
    planes.iter().filter(|(origin, normal)| normal.dot(point - *origin) > 1e-9 * point.distance(*origin)).count()
}

fn facets(
    item: usize,
    surface: &Surface,
    view: &Projection,
    lighting: &Lighting,
    planes: &[Plane],
) -> Vec<Queued<'static>> {
    const CHUNK: usize = 1 << 10;
    let (mesh, frame) = (&surface.mesh, trace::frame(view.pixels, 2.0 + surface.pen.map_or(0.0, |pen| pen.width)));
    let of_chunk = |chunk: usize| {
        let (mut shapes, mut spots) = (Vec::new(), Vec::new());
        for index in chunk * CHUNK..mesh.faces.len().min((chunk + 1) * CHUNK) {
            let face = mesh.faces[index];
            let Some(corners) = trace::clipped_ring(
                view.polygon(face.corners().iter().map(|&corner| mesh.points[corner as usize])),
                frame,
            ) else {
                continue;
            };
            let [a, b, c] = pick(&mesh.points, face.half(0));
            spots.push(spot(
                surface,
                2 * index as u32,
                if face.is_quad() { (a + c) / 2.0 } else { (a + b + c) / 3.0 },
                view,
            ));
            shapes.push(corners);
        }
        let queue = |((corners, color), spot): ((Vec<DVec3>, _), Spot)| {
            // By its far corner, a large face goes under the small ones that stand on it.
            let (far, sum) =
                corners.iter().fold((f64::INFINITY, 0.0), |(far, sum), corner| (far.min(corner.z), sum + corner.z));
            let turn = (layer(spot.point.position, planes), 0.99 * far + 0.01 * sum / corners.len() as f64);
            Queued {
                item,
                mark: Mark::Facet { corners, color: lighting.shade(surface, color, &spot), pen: surface.pen },
                turn,
            }
        };
        let colors = surface.material.colors_at(&spots.iter().map(|spot| spot.point).collect::<Vec<_>>());
        shapes.into_iter().zip(colors).zip(spots).map(queue).collect::<Vec<_>>()
    };
    (0..mesh.faces.len().div_ceil(CHUNK)).into_par_iter().flat_map_iter(of_chunk).collect()
}

/// Walks each segment a pixel at a time, and keeps the stretches that no surface hides.
fn unhidden(lines: &Polylines, depths: &DepthMap, pen: Pen) -> Polylines {
    let mut kept = Polylines::default();
    for (ends, style) in lines.pairs() {
        kept.style = style;
        let steps = (ends[1] - ends[0]).truncate().length().ceil().max(1.0);
        let at = |step: f64| if step == steps { ends[1] } else { ends[0] + (ends[1] - ends[0]) * (step / steps) };
        let is_seen = |step: f64| {
            let point = at(step + 0.5);
            step < steps
                && depths.clear_share((point - 0.5).with_z(depths.view.nearer_by(point.z, 2.0 * pen.width + LINE_BIAS)))
                    > 0.5
        };
        let mut start = None;
        for step in (0..=steps as u32).map(f64::from) {
            if is_seen(step) {
                start = start.or(Some(step));
            } else if let Some(start) = start.take() {
                kept.segment(at(start), at(step));
            }
        }
    }
    kept
}
