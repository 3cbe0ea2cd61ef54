//! The `ifs` block.

use crate::check::block::Settings;
use crate::check::setting::Setting;
use crate::diagnostic::words::{self, counted};
use crate::diagnostic::{Code, Fault, Log};
use crate::ir::{self, Color, Figure, Ifs, Play};
use crate::schema::MAX_COORDINATE;

const STONE: Color = [0.85, 0.8, 0.7, 1.0];
const MAX_MAPS: usize = 65_536;

pub fn build(settings: &mut Settings, background: Color, log: &mut Log) -> Ifs {
    let maps = if let Some(Setting::Transforms(maps)) = settings.take("maps") { maps } else { Vec::new() };
    let play = match settings.take("initiator") {
        Some(Setting::Figure(initiator)) => Play::Copies { initiator, detail: super::detail(settings) },
        _ => Play::Chaos {
            points: settings.number("points").unwrap_or(1.0) as u64,
            weights: settings.numbers("weights").map(Into::into),
        },
    };
    let figure = if let Play::Copies { initiator, .. } = &play { Some(initiator) } else { None };
    let is_mesh = matches!(figure, Some(Figure::Mesh { .. }));
    let leaves_the_plane = figure.is_some_and(|figure| figure.points().iter().any(|point| point.z != 0.0));
    let is_spatial = is_mesh || leaves_the_plane || maps.iter().any(|map| map.spatial);

    let mut colors = settings.colors("colors");
    colors.extend(settings.color("color").or(settings.color("fill")));
    let (ink, outline) = (super::ink_on(background), settings.color("stroke").filter(|color| color[3] > 0.0));
    let stroke = match figure.map(Figure::has_area) {
        Some(true) => {
            if colors.is_empty() && (is_mesh || outline.is_none()) {
                colors.push(if is_spatial { STONE } else { ink });
            }
            super::edges(settings, background, log)
        }
        has_area => {
            colors.extend(colors.is_empty().then(|| outline.unwrap_or(ink)));
            has_area.and_then(|_| super::stroke(colors[0], settings))
        }
    };
    if figure.is_some() {
        let help = "weights belong with `points`, in place of `initiator`";
        settings.warn_if_written("weights", "every copy is made, so none is picked by chance", help, log);
    } else {
        for property in ["width", "shading", "gloss"] {
            settings.warn_if_written(property, "points are drawn by their density alone", "remove this line", log);
        }
    }
    if !is_mesh && colors.iter().all(|color| color[3] == 0.0) && stroke.is_some() {
        colors.clear();
    }
    Ifs { maps: maps.iter().map(|map| map.affine).collect(), is_spatial, play, colors, stroke }
}

pub fn faults(system: &Ifs) -> Vec<Fault> {
    let count = system.maps.len();
    if !(1..=MAX_MAPS).contains(&count) {
        let message = format!("an `ifs` has from 1 to {} maps", words::count(MAX_MAPS as f64));
        return vec![Fault::error(
            Code::Limit,
            "maps",
            message,
            "for example, `maps: [scale(1/3), move(2/3, 0) * scale(1/3)]`",
        )];
    }
    if let Some(index) =
        system.maps.iter().position(|map| !map.to_cols_array().iter().all(|part| part.abs() <= MAX_COORDINATE))
    {
        return vec![
            Fault::error(Code::Range, "maps", "this map has a number larger than 1e15", "scale it down").item(index),
        ];
    }
    let mut faults = Vec::new();
    match &system.play {
        Play::Chaos { weights: Some(weights), .. } if weights.len() != count => {
            let message =
                format!("there are {}, and this list has {}", counted(count, "map"), counted(weights.len(), "weight"));
            faults.push(Fault::error(Code::Shape, "weights", message, "give one weight for each map").given(&["maps"]));
        }
        Play::Chaos { weights: Some(weights), .. } if weights.iter().all(|&weight| weight == 0.0) => {
            faults.push(Fault::error(
                Code::Range,
                "weights",
                "every weight is 0, so no map is ever picked",
                "make one of them 1",
            ));
        }
        Play::Chaos { .. } => {}
        Play::Copies { initiator, .. } => {
            let points = initiator.points();
            if points.iter().all(|point| *point == points[0])
                || matches!(initiator, Figure::Mesh { faces, .. } if faces.is_empty())
            {
                faults.push(Fault::error(
                    Code::Shape,
                    "initiator",
                    "this initiator has no extent",
                    "for example, `initiator: polygon(3)`",
                ));
            }
            let stretches = system.acting_maps().into_iter().map(|map| ir::stretch(map.matrix3));
            faults.extend(stretches.enumerate().find(|&(_, stretch)| stretch > 1.0 - 1e-9).map(|(index, stretch)| {
                let message =
                    format!("this map does not contract: it makes some lengths {} as before", words::as_long(stretch));
                Fault::error(
                    Code::Shape,
                    "maps",
                    message,
                    "multiply it by a `scale` below 1, as in `move(1, 0) * scale(1/2)`",
                )
                .item(index)
            }));
        }
    }
    faults
}
