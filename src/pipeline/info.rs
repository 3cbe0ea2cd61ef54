//! The report of `frac info`: each object's bounds, size and dimension.
//!
//! It is measured on the geometry that a mesh file would hold. The dimension comes from theory where the kind has one,
//! and otherwise from box counting.

use std::fmt;

use serde::Serialize;

use super::{Compilation, Scene, request};
use crate::diagnostic::{Report, Span, words};
use crate::eval::{self, Basis, SizeHint};
use crate::geometry::{self, Bounds, Representation, Shape};
use crate::ir::Kind;
use crate::progress::Progress;
use crate::render::Medium;

#[derive(Serialize)]
pub struct Info {
    objects: Vec<ObjectInfo>,
}

#[derive(Serialize)]
struct ObjectInfo {
    name: String,
    kind: String,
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
    /// Builds and measures each object. Returns the warnings that arise on the way too.
    pub(crate) fn info(&self, progress: &Progress) -> Result<(Info, Report), Report> {
        let (mut objects, mut warnings) = (Vec::new(), Vec::new());
        let model = request::whole_model(&self.ir);
        let picture = request::request(&self.ir, Representation::Picture, Medium::Raster, false);
        // Groups are built together, since they share their parts.
        let is_model = |object| eval::offers(object, Representation::Model, self.contents());
        let groups =
            self.ir.objects.iter().enumerate().filter(|(_, object)| object.group().is_some() && is_model(object));
        let groups = self.evaluate_objects(&groups.map(|(index, _)| index).collect::<Vec<_>>(), &model, progress)?;
        let mut next_group = groups.objects.into_iter();
        warnings.extend(groups.warnings);
        for (index, object) in self.ir.objects.iter().enumerate() {
            let is_model = is_model(object);
            let request = if is_model { &model } else { &picture };
            let (evaluated, parts) = match object.group().filter(|_| is_model).and_then(|_| next_group.next()) {
                Some(group) => (group, groups.parts.clone()),
                None => {
                    let mut built = self.evaluate_objects(&[index], request, progress)?;
                    warnings.extend(built.warnings);
                    (built.objects.swap_remove(0), built.parts)
                }
            };
            warnings.extend(evaluated.warnings.into_iter().map(|warning| self.origins.objects[index].locate(warning)));
            // Counting boxes would measure how a scatter or a group is spread, and anything but a fractal says nothing.
            let is_one_shape = object.ground().is_none()
                && !matches!(object.kind, Kind::Group(_) | Kind::Shape(_) | Kind::Line(_) | Kind::Label(_));
            let item = self.bake(index, evaluated.node, self.target(request, false, &parts, progress)).swap_remove(0);
            let statistics = eval::statistics(object, self.context(&model, progress));
            let measured = || Some((is_one_shape.then(|| geometry::box_dimension(&item))??, Basis::Measured));
            let (dimension, basis) = statistics.dimension.or_else(measured).unzip();
            let shapes = || item.shapes.iter().filter(|_| is_model);
            let total = |count: fn(&Shape) -> Option<usize>| {
                shapes().filter_map(count).reduce(|a, b| a + b).map(|sum| sum as u64)
            };
            let lengths = shapes().filter_map(Shape::drawing).map(|drawing| drawing.lines.length);
            let measures = [
                ("depth", statistics.depth.map(|depth| Measure::Count(depth.into()))),
                ("segments", total(|shape| Some(shape.drawing()?.lines.segments)).map(Measure::Count)),
                ("length", lengths.reduce(|a, b| a + b).map(Measure::Amount)),
                ("vertices", total(|shape| Some(shape.surface()?.vertex_count())).map(Measure::Count)),
                ("faces", total(|shape| Some(shape.surface()?.face_count())).map(Measure::Count)),
                ("patches", statistics.patches.map(Measure::Count)),
                (
                    "points",
                    evaluated.points.or(total(|shape| Some(shape.point_cloud()?.points.count))).map(Measure::Count),
                ),
                ("evaluations", evaluated.evaluations.map(Measure::Count)),
                ("dimension", dimension.map(Measure::Amount)),
                ("dimension_is", basis.map(Measure::Basis)),
            ];
            let measures = measures.into_iter().filter_map(|(name, measure)| Some((name, measure?))).collect();
            let bounds =
                Some(item.bounds()).filter(|bounds| !bounds.is_empty()).unwrap_or(Bounds::of([glam::DVec3::ZERO]));
            objects.push(ObjectInfo {
                name: item.name,
                kind: object.kind.name().into(),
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

impl Compilation {
    /// What can be said without building it of the object whose kind stands here, a line for each fact.
    pub(crate) fn forecast(&self, header: Span) -> Vec<String> {
        let Some(index) = self.scene.origins.objects.iter().position(|origin| origin.header == header) else {
            return Vec::new();
        };
        let (object, count) = (&self.scene.ir.objects[index], self.counts[index]);
        let noun = match eval::size_hint(object) {
            SizeHint::Unit(noun) => noun,
            SizeHint::Only(line) => return Vec::from_iter(line),
        };
        let statistics =
            eval::statistics(object, self.scene.context(&request::whole_model(&self.scene.ir), &Progress::default()));
        let depth = statistics.depth.map_or(String::new(), |depth| format!(" at depth {depth}"));
        let size = (count > 0.0).then(|| format!("predicted size: {} {noun}{depth}", words::count(count)));
        let dimension = statistics
            .dimension
            .map(|(dimension, basis)| format!("dimension: {} ({})", words::number(dimension), explained(basis)));
        size.into_iter().chain(dimension).collect()
    }
}
