//! Checks an `ifs` block.
//!
//! A system is in space if any map was written with a z, or its figure leaves the plane. For copies of a figure, every
//! map must contract. The chaos game needs that only on average, which `eval` tests.

use super::{BlockContext, Check, appearance};
use crate::check::settings::Settings;
use crate::check::validate::{self, Valid, Validate};
use crate::diagnostic::words::{self, counted};
use crate::diagnostic::{Code, Fault};
use crate::ir::{self, Figure, Ifs, IfsMethod, Object};
use crate::schema::MAX_COORDINATE;
use crate::schema::ifs::*;
use crate::schema::shared;

const MAX_MAPS: usize = 65_536;

impl Check for Ifs {
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self {
        let maps = settings.get(MAPS);
        let method = match settings.get(INITIATOR) {
            Some(initiator) => IfsMethod::Copies { initiator, detail: super::detail(settings) },
            None => IfsMethod::Chaos { points: settings.get(POINTS).unwrap_or(1), weights: settings.get(WEIGHTS) },
        };
        let (background, log) = (context.background, &mut context.interpreter.log);
        let figure = if let IfsMethod::Copies { initiator, .. } = &method { Some(initiator) } else { None };
        let is_mesh = matches!(figure, Some(Figure::Mesh { .. }));
        let leaves_the_plane = figure.is_some_and(|figure| figure.points().iter().any(|point| point.z != 0.0));
        let is_spatial = is_mesh || leaves_the_plane || maps.iter().any(|map| map.spatial);

        let mut colors = settings.get(COLORS);
        colors.extend(settings.get(COLOR).or(settings.get(FILL)));
        let (line_color, outline) =
            (appearance::contrasting(background), settings.get(STROKE).filter(|color| color[3] > 0.0));
        let stroke = match figure.map(Figure::has_area) {
            Some(true) => {
                if colors.is_empty() && (is_mesh || outline.is_none()) {
                    colors.push(if is_spatial { appearance::STONE } else { line_color });
                }
                appearance::edges(settings, background, log)
            }
            has_area => {
                colors.extend(colors.is_empty().then(|| outline.unwrap_or(line_color)));
                has_area.and_then(|_| appearance::stroke(colors[0], settings))
            }
        };
        if figure.is_some() {
            let help = "weights belong with `points`, in place of `initiator`";
            settings.warn_if_written(WEIGHTS, "every copy is made, so none is picked at random", help, log);
        } else {
            for property in [WIDTH.name, shared::SHADING.name].into_iter().chain(shared::OPTICS) {
                settings.warn_if_written(property, "points are drawn by their density alone", "remove this line", log);
            }
        }
        if !is_mesh && colors.iter().all(|color| color[3] == 0.0) && stroke.is_some() {
            colors.clear();
        }
        Self { maps: maps.iter().map(|map| map.affine).collect(), is_spatial, method, colors, stroke }
    }

    fn validate(&self) -> Valid {
        self.colors.validate(COLORS)?;
        match &self.method {
            IfsMethod::Chaos { points, weights } => {
                points.validate(POINTS).and(weights.as_deref().unwrap_or_default().validate(WEIGHTS))
            }
            IfsMethod::Copies { initiator, detail } => {
                validate::detail(*detail)?;
                self.stroke.validate(STROKE)?;
                initiator.validate(INITIATOR)
            }
        }
    }

    fn faults(&self, _: &Object) -> Vec<Fault> {
        let count = self.maps.len();
        if !(1..=MAX_MAPS).contains(&count) {
            let message = format!("an `ifs` has from 1 to {} maps", words::count(MAX_MAPS as f64));
            return vec![Fault::error(
                Code::Limit,
                MAPS,
                message,
                "for example, `maps: [scale(1/3), move(2/3, 0) * scale(1/3)]`",
            )];
        }
        if let Some(index) =
            self.maps.iter().position(|map| !map.to_cols_array().iter().all(|part| part.abs() <= MAX_COORDINATE))
        {
            return vec![
                Fault::error(Code::Range, MAPS, "this map has a number larger than 1e15", "scale it down").item(index),
            ];
        }
        let mut faults = Vec::new();
        match &self.method {
            IfsMethod::Chaos { weights: Some(weights), .. } if weights.len() != count => {
                let message = format!(
                    "there are {}, and this list has {}",
                    counted(count, "map"),
                    counted(weights.len(), "weight")
                );
                faults
                    .push(Fault::error(Code::Shape, WEIGHTS, message, "give one weight for each map").depends_on(MAPS));
            }
            IfsMethod::Chaos { weights: Some(weights), .. } if weights.iter().all(|&weight| weight == 0.0) => {
                faults.push(Fault::error(
                    Code::Range,
                    WEIGHTS,
                    "every weight is 0, so no map is ever picked",
                    "make one of them 1",
                ));
            }
            IfsMethod::Chaos { .. } => {}
            IfsMethod::Copies { initiator, .. } => {
                let points = initiator.points();
                if points.iter().all(|point| *point == points[0])
                    || matches!(initiator, Figure::Mesh { faces, .. } if faces.is_empty())
                {
                    faults.push(Fault::error(
                        Code::Shape,
                        INITIATOR,
                        "this initiator has no extent",
                        "for example, `initiator: polygon(3)`",
                    ));
                }
                let stretches = self.acting_maps().into_iter().map(|map| ir::stretch(map.matrix3));
                faults.extend(stretches.enumerate().find(|&(_, stretch)| stretch > 1.0 - 1e-9).map(
                    |(index, stretch)| {
                        let message = format!(
                            "this map does not contract: it makes some lengths {} as before",
                            words::as_long(stretch)
                        );
                        Fault::error(
                            Code::Shape,
                            MAPS,
                            message,
                            "multiply it by a `scale` below 1, as in `move(1, 0) * scale(1/2)`",
                        )
                        .item(index)
                    },
                ));
            }
        }
        faults
    }
}
