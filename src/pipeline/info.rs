//! What is in a scene, measured on the geometry that a mesh file would hold.

use std::fmt;

use serde::Serialize;

use super::Scene;
use crate::diagnostic::{Report, words};
use crate::eval;
use crate::geometry::{Bounds, Need, Shape};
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
}

fn as_map<S: serde::Serializer>(measures: &[(&'static str, Measure)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(measures.iter().map(|(name, measure)| (name, measure)))
}

impl Scene {
    pub(crate) fn info(&self, progress: &Progress) -> Result<Info, Report> {
        let mut objects = Vec::new();
        for (index, object) in self.ir.objects.iter().enumerate() {
            let facts = eval::facts(object, self.context(progress));
            for item in self.items(&[index], Need::Mesh, progress)? {
                let total = |amounts: Vec<usize>| {
                    (!amounts.is_empty()).then(|| Measure::Count(amounts.iter().sum::<usize>() as u64))
                };
                let lines = || item.shapes.iter().filter_map(Shape::drawing).map(|drawing| &drawing.lines);
                let meshes = || item.shapes.iter().filter_map(Shape::surface).map(|surface| &surface.mesh);
                let measures = [
                    ("depth", facts.depth.map(|depth| Measure::Count(depth.into()))),
                    ("segments", total(lines().map(|lines| lines.segments).collect())),
                    ("length", lines().map(|lines| lines.length).reduce(|a, b| a + b).map(Measure::Amount)),
                    ("vertices", total(meshes().map(|mesh| mesh.points.len()).collect())),
                    ("faces", total(meshes().map(|mesh| mesh.faces.len()).collect())),
                    ("patches", facts.patches.map(Measure::Count)),
                    ("dimension", facts.dimension.map(Measure::Amount)),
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
        }
        Ok(Info { objects })
    }
}

impl fmt::Display for Info {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.objects.is_empty() {
            return writeln!(out, "no objects");
        }
        for ObjectInfo { name, kind, bounds: [low, high], measures } in &self.objects {
            writeln!(out, "{kind} {name}\n  {:10} {} to {}", "bounds", words::point(low), words::point(high))?;
            for (name, measure) in measures {
                let value = match *measure {
                    Measure::Count(count) => words::count(count as f64),
                    Measure::Amount(amount) => words::number(amount),
                };
                writeln!(out, "  {name:10} {value}")?;
            }
        }
        Ok(())
    }
}
