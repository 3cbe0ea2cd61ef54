//! A polygon or a mesh, as it is written.

use std::sync::Arc;

use glam::DVec3;

use super::{Contents, Context, Estimate, Evaluate, Outcome, SizeHint};
use crate::diagnostic::{Fault, PropertyName};
use crate::geometry::{
    Bounds, Face, FillRule, Geometry, Lines, Material, Mesh, Node, Polylines, Representation, Style,
};
use crate::ir::{Form, Object, Shape};
use crate::schema::object::SCALE;
use crate::schema::shape::{MESH, POINTS};

impl Evaluate for Shape {
    fn offers(&self, representation: Representation, _: Contents) -> bool {
        match representation {
            Representation::Faces | Representation::Patches => self.fill.is_some(),
            other => matches!(other, Representation::Picture | Representation::Model),
        }
    }

    fn size_property(&self) -> PropertyName {
        if let Form::Rings(_) = self.form { POINTS.name } else { MESH.name }
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::Unit(if let Form::Rings(_) = self.form { "segments" } else { "faces" })
    }

    fn estimate(&self, _: &Object, context: Context) -> Estimate {
        let count = match &self.form {
            Form::Rings(rings) => rings.iter().map(Vec::len).sum(),
            Form::Mesh { faces, .. } => faces.len(),
        };
        Estimate::within(count as f64, self.size_property(), context.limit)
    }

    fn evaluate(&self, object: &Object, context: Context) -> Outcome {
        let mut style = super::style(object, Material::plain(self.fill.unwrap_or_default()), self.stroke);
        // Unlike other flat things, a polygon is lit among solids: it may be a leaf, or a wall.
        style.material.finish = object.finish;
        let (points, geometry) = match &self.form {
            Form::Rings(rings) => {
                style.fill = self.fill;
                (
                    Bounds::of(rings.iter().flatten().copied()),
                    rings_of(rings.iter().map(|ring| ring.iter().copied()), FillRule::EvenOdd),
                )
            }
            Form::Mesh { points, faces } => {
                let mesh = Mesh {
                    points: points.clone(),
                    faces: faces.iter().map(|face| Face::from_slice(face)).collect(),
                    normals: None,
                };
                (
                    Bounds::of(points.iter().copied()),
                    if self.fill.is_some() { solid(mesh) } else { edges(&mesh, context) },
                )
            }
        };
        Ok(placed(object, points, geometry, style)?.into())
    }
}

/// The node of geometry that lies within these bounds, unless placing takes it out of range.
pub fn placed(object: &Object, bounds: Bounds, geometry: Geometry, style: Style) -> Result<Node, Fault> {
    let transform = object.placement.transform();
    super::require_in_range(bounds.transformed(&transform), SCALE, "use a smaller `scale`")?;
    Ok(Node::shape(transform, geometry, style))
}

/// Closes each ring.
pub fn rings_of(rings: impl Iterator<Item = impl Iterator<Item = DVec3> + Clone>, rule: FillRule) -> Geometry {
    let mut lines = Polylines::default();
    rings.for_each(|ring| lines.run(ring.clone().chain(ring.take(1))));
    Geometry::Rings(Arc::new(lines), rule)
}

fn solid(mut mesh: Mesh) -> Geometry {
    let is_watertight = mesh.rim().is_empty() && !mesh.is_inside_out();
    mesh.normals = mesh.creased_normals();
    Geometry::Mesh { mesh: Arc::new(mesh), vertex_colors: Vec::new(), is_watertight }
}

/// Without a fill, nothing hides the far edges.
fn edges(mesh: &Mesh, context: Context) -> Geometry {
    let mut lines = Polylines::default();
    mesh.edge_paths().iter().for_each(|path| lines.run(path.iter().map(|&point| mesh.points[point as usize])));
    Geometry::Lines(Lines::held(lines, context.progress))
}
