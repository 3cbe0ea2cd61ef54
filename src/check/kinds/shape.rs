//! Checks a `shape` block.

use super::{BlockContext, Check, appearance};
use crate::check::settings::Settings;
use crate::check::validate::{self, Valid, Validate};
use crate::diagnostic::{Code, Fault};
use crate::ir::{Figure, Form, Generator, Object, Shape};
use crate::schema::shape::*;
use crate::schema::shared::{SHADING, Shading};

impl Check for Shape {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let form = match settings.get(MESH) {
            Some(Figure::Mesh { points, faces }) => Form::Mesh { points, faces },
            _ => Form::Rings(settings.get(POINTS)),
        };
        let (fill, stroke) = (settings.get(FILL).or(settings.get(COLOR)), settings.get(STROKE));
        let (is_wire, contrasting) =
            (settings.get(SHADING) == Shading::Wire, appearance::contrasting(context.background));
        let stroke =
            stroke.or((is_wire || (fill.is_some() && appearance::states_a_width(settings))).then_some(contrasting));
        if stroke.is_none() {
            let message = "this is the width of a stroke, and the shape has none";
            settings.warn_if_written(WIDTH, message, "add `stroke: \"black\"`", &mut context.interpreter.log);
        }
        let mut shape = Self { form, fill, stroke: stroke.and_then(|color| appearance::stroke(color, settings)) };
        // A wire drawing needs faces to hide its far lines behind.
        if fill.is_none() && (shape.stroke.is_none() || is_wire) {
            shape.fill = Some(if shape.is_spatial() { appearance::STONE } else { contrasting });
        }
        shape.fill = shape.fill.filter(|fill| fill[3] > 0.0);
        shape
    }

    fn validate(&self) -> Valid {
        self.fill.validate(FILL)?;
        self.stroke.validate(STROKE)?;
        match &self.form {
            Form::Rings(rings) => rings.iter().try_for_each(|ring| ring.validate(POINTS)),
            Form::Mesh { points, faces } => points.validate(MESH).and(validate::mesh(points, faces)),
        }
    }

    fn faults(&self, _: &Object) -> Vec<Fault> {
        let unusable = match &self.form {
            Form::Rings(rings) => rings.iter().position(|ring| ring.len() < 3).map(|index| {
                let help = "for a line with no inside, write `line` instead of `shape`";
                let fault = Fault::error(Code::Shape, POINTS, "a polygon needs three or more points", help);
                if rings.len() > 1 { fault.item(index) } else { fault }
            }),
            Form::Mesh { faces, .. } => faces
                .is_empty()
                .then(|| Fault::error(Code::Shape, MESH, "this mesh has no faces", "for example, `mesh: cube()`")),
        };
        let unseen = (self.fill.is_none() && self.stroke.is_none()).then(|| {
            let message = "this shape has no stroke and no fill, so pictures will not show it";
            Fault::warning(Code::NoEffect, FILL, message, "give it a colour").depends_on(STROKE).depends_on(COLOR)
        });
        unusable.into_iter().chain(unseen).collect()
    }
}
