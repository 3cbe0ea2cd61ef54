//! The `solid` block.

use super::escape;
use crate::check::block::Settings;
use crate::check::setting::Setting;
use crate::diagnostic::{Code, Fault, Log};
use crate::ir::{Body, Color, Finish, Paint, Side, Skin, Solid};

pub fn build(settings: &mut Settings, background: Color, log: &mut Log) -> Solid {
    let whole = |settings: &Settings, name| settings.number(name).map(|number| number as u32);
    let body = match settings.take("inside") {
        Some(Setting::Condition(condition)) => Body::Condition(condition),
        _ => Body::Orbit {
            orbit: escape::orbit(settings),
            cycle: whole(settings, "cycle"),
            phase: whole(settings, "phase"),
        },
    };
    if !settings.is_written("cycle") && !settings.is_broken("cycle") {
        for property in ["phase", "colors"].into_iter().filter(|name| settings.is_written(name)).collect::<Vec<_>>() {
            let message = format!("`{property}` tells apart the phases of a cycle, and this solid names none");
            settings.report(
                Fault::error(Code::Missing, property, message, "add the cycle's length, such as `cycle: 3`"),
                log,
            );
        }
    }
    if !settings.is_written("from") {
        let message = "without `from`, every component is followed";
        settings.warn_if_written("adjacency", message, "add `from: [[a, b]]`, or remove this line", log);
    }
    let [grid, adjacency, scan] = ["grid", "adjacency", "scan"].map(|name| whole(settings, name).unwrap_or_default());
    Solid {
        body,
        bounds: settings.points("bounds").try_into().unwrap_or_default(),
        cut: settings.switch("cut"),
        grid,
        side: if settings.word("side") == "outside" { Side::Outside } else { Side::Inside },
        from: settings.points("from").as_chunks().0.into(),
        adjacency,
        scan,
        surface: match settings.word("surface") {
            "points" => Skin::Points,
            "voxels" => Skin::Voxels,
            _ => Skin::Smooth,
        },
        color: if let Some(Setting::Paint(paint)) = settings.take("color") { paint } else { Paint::Natural },
        colors: settings.colors("colors"),
        stroke: super::edges(settings, background, log),
    }
}

pub fn faults(solid: &Solid, finish: Finish) -> Vec<Fault> {
    let mut faults = Vec::new();
    let [low, high] = solid.bounds;
    let cell = (high - low).max_element() / f64::from(solid.grid);
    if (high - low).min_element() < cell.max(1e-100) / 2.0 {
        let help = "give two opposite corners in space: `[(-2, -2, -2), (2, 2, 2)]`";
        faults
            .push(Fault::error(Code::Range, "bounds", "this box is too thin to hold a sample", help).given(&["grid"]));
    }
    match solid.adjacency {
        26 => {}
        6 | 18 if solid.surface == Skin::Points => {}
        6 | 18 => {
            let message = "a mesh closes only round a component that is followed through all 26 neighbours";
            faults.push(
                Fault::error(Code::Conflict, "adjacency", message, "add `surface: points`, or remove this line")
                    .given(&["surface"]),
            );
        }
        _ => faults.push(Fault::error(
            Code::Range,
            "adjacency",
            "a cell has 6, 18 or 26 neighbours",
            "write one of those",
        )),
    }
    if solid.surface == Skin::Points && solid.stroke.is_some() {
        let property = if finish == Finish::Wire { "shading" } else { "stroke" };
        faults.push(Fault::error(
            Code::Conflict,
            property,
            "points have no edges to draw",
            "write `surface: voxels`, or remove this line",
        ));
    }
    if let Body::Orbit { orbit, cycle, phase } = &solid.body {
        faults.extend(escape::orbit_fault(orbit).map(|fault| fault.given(&["inside", "map"])));
        if let Some((cycle, _)) = cycle.zip(*phase).filter(|(cycle, phase)| phase >= cycle) {
            let message = format!("the phases of this cycle are numbered from 0 to {}", cycle - 1);
            faults.push(Fault::error(
                Code::Range,
                "phase",
                message,
                "`phase: 0` is that of its point nearest the origin",
            ));
        }
    }
    faults
}
