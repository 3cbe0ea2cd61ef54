//! What is in a scene, measured on the geometry that a mesh file would hold.

use std::fmt;

use serde::Serialize;

use super::Scene;
use crate::diagnostic::{Report, words};
use crate::eval;
use crate::geometry::Need;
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
                let count = |count: usize| Measure::Count(count as u64);
                let measures = [
                    ("depth", facts.depth.map(|depth| Measure::Count(depth.into()))),
                    ("segments", item.lines().map(|lines| count(lines.segments))),
                    ("length", item.lines().map(|lines| Measure::Amount(lines.length))),
                    ("vertices", item.mesh().map(|mesh| count(mesh.points.len()))),
                    ("faces", item.mesh().map(|mesh| count(mesh.faces.len()))),
                    ("patches", facts.patches.map(Measure::Count)),
                    ("dimension", facts.dimension.map(Measure::Amount)),
                ];
                let measures = measures.into_iter().filter_map(|(name, measure)| Some((name, measure?))).collect();
                let bounds = item.bounds();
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
