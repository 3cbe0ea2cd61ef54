//! Checks an `attractor` block.
//!
//! Whether the orbit stays bounded shows only when it is followed, so `eval` reports that.

use super::{BlockContext, Check, appearance, line};
use crate::check::settings::Settings;
use crate::check::validate::{self, Valid, Validate};
use crate::diagnostic::{Code, Fault};
use crate::ir::{Attractor, Object, Stroke};
use crate::schema::attractor::*;
use crate::schema::shared::{OPTICS, SHADING};

const MAP_POINTS: u64 = 1_000_000;
const FLOW_POINTS: u64 = 10_000;

impl Check for Attractor {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let is_flow = settings.is_written(FLOW);
        let (radius, stroke) =
            if is_flow { line::stroke_or_tube(settings, context) } else { (0.0, dots(settings, context)) };
        Self {
            formula: settings.get(FLOW).or(settings.get(MAP)).unwrap_or_default(),
            step: is_flow.then(|| settings.get(STEP)),
            start: settings.get(START),
            points: settings.get(POINTS).unwrap_or(if is_flow { FLOW_POINTS } else { MAP_POINTS }),
            skip: settings.get(SKIP),
            radius,
            stroke,
        }
    }

    fn validate(&self) -> Valid {
        validate::formula(&self.formula, |axis| axis < 3, 3)?;
        self.step.validate(STEP)?;
        self.start.validate(START)?;
        self.points.validate(POINTS)?;
        self.skip.validate(SKIP)?;
        self.radius.validate(RADIUS)?;
        validate::require(self.step.is_some() || self.radius == 0.0, "only a flow has a radius")?;
        self.stroke.validate(STROKE)
    }

    fn faults(&self, object: &Object) -> Vec<Fault> {
        let mut faults =
            Vec::from_iter(self.stroke.is_none().then(|| super::unseen("this attractor has no colour", "it")));
        if self.step.is_some() && self.points < 2 {
            let help = "a flow takes one step fewer than it has points";
            faults.push(Fault::error(Code::Range, POINTS, "a line needs two or more points", help));
        }
        if self.step.is_none() && object.gradient.as_ref().is_some_and(|color| color.constant_at(3).is_none()) {
            let message = "the opacity of a map's points follows their density, so this one is left out";
            faults.push(Fault::warning(Code::NoEffect, STROKE, message, "give all the colours one opacity"));
        }
        faults
    }
}

/// The colour of a map's points.
fn dots(settings: &mut Settings, context: &mut BlockContext) -> Option<Stroke> {
    for property in [STEP.name, RADIUS.name, WIDTH.name, SHADING.name].into_iter().chain(OPTICS) {
        let (message, help) =
            ("only a flow has a use for this; a map is drawn as points", "remove it, or write `flow`");
        settings.warn_if_written(property, message, help, &mut context.interpreter.log);
    }
    let color = settings.get(STROKE).or(settings.get(COLOR)).unwrap_or(appearance::contrasting(context.background));
    appearance::stroke(color, settings)
}
