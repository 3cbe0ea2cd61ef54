//! Checks a `line` block.

use super::{BlockContext, Check, appearance};
use crate::check::settings::Settings;
use crate::check::validate::{Valid, Validate};
use crate::diagnostic::Fault;
use crate::ir::{Line, Object, Stroke};
use crate::schema::line::*;
use crate::schema::shared::{OPTICS, SHADING, Shading};

impl Check for Line {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let (radius, stroke) = stroke_or_tube(settings, context);
        Self { points: settings.get(POINTS), radius, stroke }
    }

    fn validate(&self) -> Valid {
        self.radius.validate(RADIUS)?;
        self.stroke.validate(STROKE)?;
        self.points.validate(POINTS)
    }

    fn faults(&self, _: &Object) -> Vec<Fault> {
        super::line_faults(self.points.iter().copied(), POINTS, self.stroke.is_some())
    }
}

/// The radius and the stroke, of any block that has the properties of a line.
pub fn stroke_or_tube(settings: &mut Settings, context: &mut BlockContext) -> (f64, Option<Stroke>) {
    let (radius, log) = (settings.get(RADIUS), &mut context.interpreter.log);
    let is_solid = radius > 0.0 && settings.get(SHADING) != Shading::Wire;
    if is_solid {
        settings.warn_if_written(WIDTH, "this line is a tube, which has no stroke", "remove this, or `radius`", log);
    }
    for property in [SHADING.name].into_iter().chain(OPTICS).filter(|_| radius == 0.0) {
        settings.warn_if_written(property, "only a tube has faces to shade", "remove this, or add a `radius`", log);
    }
    let unstated = if is_solid { appearance::STONE } else { appearance::contrasting(context.background) };
    let color = settings.get(STROKE).or(settings.get(COLOR)).unwrap_or(unstated);
    (radius, appearance::stroke(color, settings))
}
