//! What is in a scene, measured on the geometry that a mesh file would hold.

use std::fmt;

use serde::Serialize;

use super::{Examined, Scene};
use crate::diagnostic::{Report, Span, words};
use crate::eval::{self, Basis};
use crate::geometry::{self, Bounds, Item, Need, Shape};
use crate::ir::{Figure, Kind, Play};
use crate::progress::Progress;

#[derive(Serialize)]
pub struct Info {
    objects: Vec<ObjectInfo>,
}

#[derive(Serialize)]
struct ObjectInfo {
    name: String,
    kind: &'static str,
    bounds: [[f64; 3]; 2],
    #[serde(flatten, serialize_with = "as_map")]
    measures: Vec<(&'static str, Measure)>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Measure {
    Count(u64),
    Amount(f64),
    /// Of the measure before it.
    Basis(Basis),
}

fn as_map<S: serde::Serializer>(measures: &[(&'static str, Measure)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(measures.iter().map(|(name, measure)| (name, measure)))
}

impl Scene {
    /// With the warnings that arise as the objects are built.
    pub(crate) fn info(&self, progress: &Progress) -> Result<(Info, Report), Report> {
        let (mut objects, mut warnings) = (Vec::new(), Vec::new());
        for (index, object) in self.ir.objects.iter().enumerate() {
            let need = if eval::meets(&self.ir, object, Need::Mesh) { Need::Mesh } else { Need::Raster };
            let made =
                self.made(&[index], need, eval::Context { streams: true, ..self.context(progress) })?.swap_remove(0);
            warnings.extend(made.warnings.into_iter().map(|warning| self.origins[index].locate(warning)));
            let item = Item { name: object.name.clone(), shapes: made.shapes };
            let facts = eval::facts(object, self.context(progress));
            let (dimension, basis) = facts
                .dimension
                .or_else(|| {
                    Some((
                        geometry::box_dimension(Some(&item).filter(|_| object.kind.name() != "scatter")?)?,
                        Basis::Measured,
                    ))
                })
                .unzip();
            let shapes = || item.shapes.iter().filter(|_| need == Need::Mesh);
            let total = |count: fn(&Shape) -> Option<usize>| {
                shapes().filter_map(count).reduce(|a, b| a + b).map(|sum| sum as u64)
            };
            let lengths = shapes().filter_map(Shape::drawing).map(|drawing| drawing.lines.length);
            let measures = [
                ("depth", facts.depth.map(|depth| Measure::Count(depth.into()))),
                ("segments", total(|shape| Some(shape.drawing()?.lines.segments)).map(Measure::Count)),
                ("length", lengths.reduce(|a, b| a + b).map(Measure::Amount)),
                ("vertices", total(|shape| Some(shape.surface()?.vertex_count())).map(Measure::Count)),
                ("faces", total(|shape| Some(shape.surface()?.face_count())).map(Measure::Count)),
                ("patches", facts.patches.map(Measure::Count)),
                ("points", made.points.or(total(|shape| Some(shape.cloud()?.count))).map(Measure::Count)),
                ("evaluations", made.evaluations.map(Measure::Count)),
                ("dimension", dimension.map(Measure::Amount)),
                ("dimension_is", basis.map(Measure::Basis)),
            ];
            let measures = measures.into_iter().filter_map(|(name, measure)| Some((name, measure?))).collect();
            let bounds =
                Some(item.bounds()).filter(|bounds| !bounds.is_empty()).unwrap_or(Bounds::of([glam::DVec3::ZERO]));
            objects.push(ObjectInfo {
                name: item.name,
                kind: object.kind.name(),
                bounds: [bounds.low.into(), bounds.high.into()],
                measures,
            });
        }
        Ok((Info { objects }, self.report(warnings)))
    }
}

impl fmt::Display for Info {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.objects.is_empty() {
            return writeln!(out, "no objects");
        }
        for ObjectInfo { name, kind, bounds: [low, high], measures } in &self.objects {
            write!(out, "{kind} {name}\n  {:11} {} to {}", "bounds", words::point(low), words::point(high))?;
            for (name, measure) in measures {
                match *measure {
                    Measure::Count(count) => write!(out, "\n  {name:11} {}", words::count(count as f64)),
                    Measure::Amount(amount) => write!(out, "\n  {name:11} {}", words::number(amount)),
                    Measure::Basis(basis) => write!(out, " ({})", explained(basis)),
                }?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

fn explained(basis: Basis) -> &'static str {
    match basis {
        Basis::Exact => "exact, from the similarity equation",
        Basis::Expected => "expected, from the law of its random moves",
        Basis::Measured => "measured, by counting boxes",
    }
}

impl Examined {
    /// What can be said without building it of the object whose kind stands here, a line for each fact.
    pub(crate) fn forecast(&self, header: Span) -> Vec<String> {
        let Some(index) = self.scene.origins.iter().position(|origin| origin.header == header) else {
            return Vec::new();
        };
        let (object, count) = (&self.scene.ir.objects[index], self.counts[index]);
        let noun = match &object.kind {
            Kind::Escape(_) => return Vec::new(),
            Kind::Solid(solid) => {
                return vec![format!("a grid of {} cells along its longest side", words::count(solid.grid.into()))];
            }
            Kind::Ifs(system) => match &system.play {
                Play::Chaos { .. } => "points",
                Play::Copies { initiator: Figure::Mesh { .. }, .. } => "faces",
                Play::Copies { .. } => "segments",
            },
            Kind::LSystem(system) if system.radius().is_some() => "faces",
            Kind::Curve(_) | Kind::Brownian(_) | Kind::LSystem(_) => "segments",
            Kind::Terrain(_) => "faces",
            Kind::Scatter(_) => "segments and faces",
        };
        let facts = eval::facts(object, self.scene.context(&Progress::default()));
        let depth = facts.depth.map_or(String::new(), |depth| format!(" at depth {depth}"));
        let size = (count > 0.0).then(|| format!("predicted size: {} {noun}{depth}", words::count(count)));
        let dimension = facts
            .dimension
            .map(|(dimension, basis)| format!("dimension: {} ({})", words::number(dimension), explained(basis)));
        size.into_iter().chain(dimension).collect()
    }
}
