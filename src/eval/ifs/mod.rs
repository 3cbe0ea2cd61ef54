//! Iterated function systems: every copy of a figure, or the chaos game.

mod chaos;
mod outlines;
mod stacking;

use glam::{DAffine3, DMat3};

use super::subdivision::{Stop, Subdivision, similarity_dimension, too_many};
use super::{Allowance, Basis, Context, Facts, Survey};
use crate::diagnostic::{Fault, words};
use crate::geometry::{Bounds, Drawing, Need, Shape, Surface};
use crate::ir::{self, Detail, Figure, Ifs, Object, Play};
use crate::schema::ifs::{MAPS, POINTS};
use crate::schema::shared::detail_property;
use outlines::Outlines;

/// Without a stated detail, the most faces for each pixel of a square picture, and of an SVG.
const FACES_IN_A_PIXEL: f64 = 1.0;
const FACES_IN_A_VECTOR_PIXEL: f64 = 0.05;

pub fn has_faces(system: &Ifs) -> bool {
    matches!(&system.play, Play::Copies { initiator, .. } if initiator.has_area() && !system.colors.is_empty())
}

/// An IFS's copies of one figure.
struct Copies<'a> {
    object: &'a Object,
    system: &'a Ifs,
    figure: &'a Figure,
    detail: Detail,
    maps: Vec<DAffine3>,
}

pub fn survey(object: &Object, system: &Ifs, context: Context, allowance: Allowance) -> Survey {
    match &system.play {
        Play::Chaos { points, .. } if *points as f64 > allowance.left() => {
            let remedy = format!("`points: {}` is the most that fits", allowance.left());
            Survey::refused(allowance.refusal(POINTS, &format!("{} points", words::count(*points as f64)), &remedy))
        }
        Play::Chaos { points, weights } => {
            chaos::require_contraction(system, weights).map_or_else(Survey::refused, |()| Survey::of(*points as f64))
        }
        Play::Copies { initiator, detail } => {
            let copies = Copies { object, system, figure: initiator, detail: *detail, maps: system.acting_maps() };
            let stop = copies.stop(Need::Mesh, context);
            match if stop.view.is_some() { 0.0 } else { copies.count(stop) } {
                count if count <= allowance.left() => Survey::of(count),
                count => {
                    let noun = if matches!(initiator, Figure::Mesh { .. }) { "faces" } else { "segments" };
                    Survey::refused(too_many(count, noun, *detail, MAPS.name, allowance, |stop| {
                        copies.count(copies.evened(stop))
                    }))
                }
            }
        }
    }
}

pub fn evaluate(
    object: &Object,
    system: &Ifs,
    need: Need,
    context: Context,
    allowance: Allowance,
) -> Result<Vec<Shape>, Fault> {
    match &system.play {
        Play::Chaos { points, weights } => {
            chaos::play(object, system, *points, weights).map(|cloud| vec![Shape::Cloud(cloud)])
        }
        Play::Copies { initiator, detail } => {
            Copies { object, system, figure: initiator, detail: *detail, maps: system.acting_maps() }
                .shapes(need, context, allowance)
        }
    }
}

/// The similarity equation counts twice whatever overlaps, so it is given only where it can be true.
pub fn facts(system: &Ifs) -> Facts {
    let axes = if system.is_spatial { 3.0 } else { 2.0 };
    let ratio = |map: &DAffine3| {
        let ratio = ir::stretch(map.matrix3);
        (ratio < 1.0 && (measure(map.matrix3, system.is_spatial) / libm::pow(ratio, axes) - 1.0).abs() < 1e-6)
            .then_some(ratio)
    };
    let is_picked =
        |index: usize| !matches!(&system.play, Play::Chaos { weights: Some(weights), .. } if weights[index] == 0.0);
    let ratios: Option<Vec<f64>> = system
        .acting_maps()
        .iter()
        .enumerate()
        .filter(|(index, _)| is_picked(*index))
        .map(|(_, map)| ratio(map))
        .collect();
    let dimension = ratios.map(|ratios| similarity_dimension(&ratios)).filter(|&dimension| dimension <= axes + 1e-6);
    let depth = if let Play::Copies { detail, .. } = system.play { detail.depth() } else { None };
    Facts { dimension: dimension.map(|dimension| (dimension, Basis::Exact)), depth, ..Facts::default() }
}

/// The factor by which it changes volumes in space, or areas in the plane.
fn measure(matrix: DMat3, is_spatial: bool) -> f64 {
    if is_spatial { matrix.determinant() } else { matrix.x_axis.cross(matrix.y_axis).z }.abs()
}

impl Copies<'_> {
    fn size(&self) -> f64 {
        Bounds::of(self.figure.points().iter().copied()).size().max_element()
    }

    /// The segments or faces in one copy.
    fn each(&self) -> f64 {
        match self.figure {
            Figure::Line(points) => points.len() as f64 - 1.0,
            Figure::Mesh { faces, .. } => faces.len() as f64,
        }
    }

    /// Exact for a depth, and otherwise about the fewest.
    fn count(&self, stop: Stop) -> f64 {
        let by_depth = libm::pow(self.maps.len() as f64, stop.depth.into());
        if stop.length == 0.0 {
            return self.each() * by_depth;
        }
        let ratios: Vec<f64> = self.maps.iter().map(|map| measure(map.matrix3, false).sqrt()).collect();
        self.each() * libm::pow(self.size() / stop.length, similarity_dimension(&ratios)).min(by_depth).max(1.0)
    }

    /// In space, all copies go to one depth, so that neighbours meet face to face.
    fn evened(&self, stop: Stop) -> Stop {
        if !self.system.is_spatial || stop.length == 0.0 {
            return stop;
        }
        let ratio = self.maps.iter().map(|map| ir::stretch(map.matrix3)).fold(1e-9, f64::max);
        Stop::at_depth(((libm::log(stop.length / self.size()) / libm::log(ratio) - 1e-9).ceil() as u32).min(stop.depth))
    }

    fn deepest_within(&self, count: f64, depth: u32) -> u32 {
        (0..=depth).take_while(|&depth| self.count(Stop::at_depth(depth)) <= count).last().unwrap_or(0)
    }

    fn stop(&self, need: Need, context: Context) -> Stop {
        let rough = || {
            let depth = self.deepest_within(4096.0, self.detail.depth().unwrap_or(16).min(16));
            Outlines::new(self, Stop::at_depth(depth)).bounds(&self.object.placement.transform())
        };
        let stop = Stop::new(self.object, self.detail, self.system.stroke, need, context, rough);
        if self.detail != Detail::Visible {
            return self.evened(stop);
        }
        // Copies of one pixel would be too faint to see.
        let stop = self.evened(Stop { length: stop.length * if self.figure.has_area() { 2.0 } else { 1.0 }, ..stop });
        let density = if need == Need::Vector { FACES_IN_A_VECTOR_PIXEL } else { FACES_IN_A_PIXEL };
        let most = (density * context.stage.pixels().max_element() * context.stage.pixels().max_element())
            .min(context.limit as f64);
        if self.system.is_spatial { Stop::at_depth(self.deepest_within(most, stop.depth)) } else { stop }
    }

    fn shapes(&self, need: Need, context: Context, allowance: Allowance) -> Result<Vec<Shape>, Fault> {
        let (system, stop) = (self.system, self.stop(need, context));
        let (pen, is_flat_picture) = (super::pen(system.stroke), need.is_picture() && context.is_flat);
        let blamed = detail_property(self.detail, MAPS);
        let inks = if system.colors.len() > 1 { system.colors.clone() } else { Vec::new() };
        if let Figure::Mesh { points, faces } = self.figure {
            let surface = stacking::stacked(self, points, faces, stop.depth, context.progress)?;
            return Ok(vec![Shape::Surface(Surface { pen, ..surface })]);
        }
        let outlines =
            Drawing { pen, inks, ..Outlines::new(self, stop).drawing(self.object, blamed, context, allowance)? };
        if !has_faces(system) {
            return Ok(vec![Shape::Drawing(outlines)]);
        }
        let outlines = Drawing { fill: Some(system.colors[0]), ..outlines };
        if is_flat_picture {
            return Ok(vec![Shape::Drawing(outlines)]);
        }
        let faces =
            Shape::Surface(Surface { pen: pen.filter(|_| self.object.finish == ir::Finish::Wire), ..outlines.faces() });
        Ok(match need.is_picture() {
            true if pen.is_none() || self.object.finish == ir::Finish::Wire => vec![faces],
            true => vec![faces, Shape::Drawing(Drawing { fill: None, inks: Vec::new(), ..outlines })],
            false => vec![faces, Shape::Drawing(outlines)],
        })
    }
}
