//! Checks a `solid` block.
//!
//! Whether the bounds hold a body at all shows only when it is sampled, so `eval` reports that.

use super::{BlockContext, Check, appearance, orbit};
use crate::check::settings::Settings;
use crate::check::validate::{Valid, Validate, require};
use crate::diagnostic::{Code, Fault};
use crate::ir::{Body, Finish, Object, Solid, SurfaceStyle};
use crate::schema::shared::SHADING;
use crate::schema::solid::*;

impl Check for Solid {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let log = &mut context.interpreter.log;
        let body = match settings.get(INSIDE) {
            Some(condition) => Body::Condition(condition),
            None => {
                let attractor = settings.get(ATTRACTOR);
                let mut orbit = orbit::read(settings, attractor.is_some());
                // Newton's method throws orbits far out, and they come back.
                if attractor.is_some() && !settings.is_written(BAILOUT) {
                    orbit.bailout = f64::INFINITY;
                }
                Body::Orbit { orbit, attractor, cycle: settings.get(CYCLE), phase: settings.get(PHASE) }
            }
        };
        // An attractor that moves with the sample has no one length.
        let has_fixed_cycle =
            matches!(&body, Body::Orbit { orbit, attractor: Some(_), .. } if !orbit.map_uses_sample());
        if !settings.is_written(CYCLE) && !settings.is_broken(CYCLE) && !has_fixed_cycle {
            for property in
                [PHASE.name, COLORS.name].into_iter().filter(|&name| settings.is_written(name)).collect::<Vec<_>>()
            {
                let message = format!("`{property}` tells apart the phases of a cycle, and this solid names none");
                settings.report(
                    Fault::error(Code::Missing, property, message, "add the cycle's length, such as `cycle: 3`")
                        .depends_on(ATTRACTOR),
                    log,
                );
            }
        }
        if !settings.is_written(FROM) {
            let message = "without `from`, every component is followed";
            settings.warn_if_written(ADJACENCY, message, "add `from: [[a, b]]`, or remove this line", log);
        }
        Self {
            body,
            bounds: settings.get(BOUNDS),
            cut: settings.get(CUT),
            grid: settings.get(GRID),
            side: settings.get(SIDE),
            from: settings.get(FROM),
            adjacency: settings.get(ADJACENCY),
            touch: settings.get(TOUCH),
            scan: settings.get(SCAN),
            surface: settings.get(SURFACE),
            color: settings.get(COLOR),
            colors: settings.get(COLORS),
            stroke: appearance::edges(settings, context.background, log),
        }
    }

    fn validate(&self) -> Valid {
        self.stroke.validate(STROKE)?;
        self.grid.validate(GRID)?;
        self.scan.validate(SCAN)?;
        self.from.validate(FROM)?;
        self.bounds.validate(BOUNDS)?;
        self.colors.validate(COLORS)?;
        self.color.validate(COLOR)?;
        match &self.body {
            Body::Condition(condition) => condition.validate(INSIDE),
            Body::Orbit { orbit, attractor, cycle, phase } => {
                attractor.map(|point| point.to_array()).validate(ATTRACTOR)?;
                require(attractor.is_none() || orbit.parts() == 4, "an attractor's orbit has four parts")?;
                cycle.validate(CYCLE)?;
                phase.validate(PHASE)?;
                orbit::validate(orbit, attractor.is_some())
            }
        }
    }

    fn faults(&self, object: &Object) -> Vec<Fault> {
        let mut faults = Vec::new();
        let [low, high] = self.bounds;
        let cell = (high - low).max_element() / f64::from(self.grid);
        if (high - low).min_element() < cell.max(1e-100) / 2.0 {
            let help = "give two opposite corners in space: `[(-2, -2, -2), (2, 2, 2)]`";
            faults.push(
                Fault::error(Code::Range, BOUNDS, "this box is too thin to hold a sample", help).depends_on(GRID),
            );
        }
        if cell < low.abs().max(high.abs()).max_element() * f64::EPSILON {
            let message = "64-bit numbers cannot tell this box's cells apart, so the solid is made of blocks";
            faults.push(
                Fault::warning(Code::Precision, BOUNDS, message, "use a larger box, or a smaller `grid`")
                    .depends_on(GRID),
            );
        }
        let meshed = [
            (
                ADJACENCY,
                self.adjacency,
                26,
                "a mesh closes only round a component that is followed through all 26 neighbours",
            ),
            (
                TOUCH,
                self.touch,
                6,
                "a mesh runs between the cells that share a face, so its boundary is always by 6 neighbours",
            ),
        ];
        for (property, neighbours, of_a_mesh, message) in meshed {
            if ![6, 18, 26].contains(&neighbours) {
                faults.push(Fault::error(
                    Code::Range,
                    property,
                    "a cell has 6, 18 or 26 neighbours",
                    "write one of those",
                ));
            } else if neighbours != of_a_mesh && self.surface != SurfaceStyle::Points {
                let help = "add `surface: points`, or remove this line";
                faults.push(Fault::error(Code::Conflict, property, message, help).depends_on(SURFACE));
            }
        }
        if self.surface == SurfaceStyle::Points && self.stroke.is_some() {
            let property = if object.finish == Finish::Wire { SHADING.name } else { STROKE.name };
            faults.push(Fault::error(
                Code::Conflict,
                property,
                "points have no edges to draw",
                "write `surface: voxels`, or remove this line",
            ));
        }
        if let Body::Orbit { orbit, cycle, phase, .. } = &self.body {
            faults.extend(
                orbit::fault(orbit, std::iter::empty())
                    .map(|fault| fault.depends_on(INSIDE).depends_on(MAP).depends_on(START)),
            );
            if let Some((cycle, _)) = cycle.zip(*phase).filter(|(cycle, phase)| phase >= cycle) {
                let message = format!("the phases of this cycle are numbered from 0 to {}", cycle - 1);
                faults.push(
                    Fault::error(Code::Range, PHASE, message, "`phase: 0` is that of its point nearest the origin")
                        .fix(Some(0)),
                );
            }
        }
        faults
    }
}
