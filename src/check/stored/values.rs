//! Holds each value of a stored scene to the range that a written one would have.

use std::collections::HashSet;

use glam::{DVec2, DVec3};

use crate::diagnostic::words;
use crate::ir::{
    self, Color, Detail, Distribution, Formula, Initiator, Kind, Paint, Step, Stroke, orbit_input, rule_input,
    surface_input,
};
use crate::schema::{self, MAX_TABLE, Range, Type};
use crate::syntax;

type Valid = Result<(), String>;

pub fn require(holds: bool, rule: &str) -> Valid {
    if holds { Ok(()) } else { Err(rule.into()) }
}

fn numbers(kind: &str, values: &[(&str, Option<f64>)]) -> Valid {
    for &(name, value) in values {
        let takes = schema::kind(kind).and_then(|kind| kind.property(name)).map(|property| property.takes);
        if let (Some(Type::Number(range)), Some(value)) = (takes, value)
            && !range.admits(value)
        {
            return Err(format!("`{name}` needs {}, but this is {}", range.describe(value), words::number(value)));
        }
    }
    Ok(())
}

fn points(points: impl IntoIterator<Item = DVec3>) -> Valid {
    let mut parts = points.into_iter().flat_map(|point| point.to_array());
    require(parts.all(|part| Range::COORDINATE.admits(part)), "coordinates are finite and no larger than 1e15")
}

fn flat_points<'a>(flat: impl IntoIterator<Item = &'a DVec2>) -> Valid {
    points(flat.into_iter().map(|point| point.extend(0.0)))
}

fn colors(colors: impl IntoIterator<Item = Color>) -> Valid {
    require(colors.into_iter().flatten().all(|part| (0.0..=1.0).contains(&part)), "a colour's parts run from 0 to 1")
}

pub fn stage(stage: &ir::Stage) -> Valid {
    numbers(
        "scene",
        &[("margin", Some(stage.margin)), ("haze", Some(stage.haze)), ("samples", Some(stage.samples.into()))],
    )?;
    flat_points(stage.view.iter().flatten())?;
    require(
        stage.page.iter().flat_map(DVec2::to_array).all(|side| schema::PAGE_SIDE.admits(side)),
        "a page's sides are from 1 to 100,000 millimetres",
    )?;
    if let Some(camera) = stage.camera {
        numbers("camera", &[("fov", camera.fov)])?;
        points(camera.from.into_iter().chain(camera.at))?;
    }
    for light in &stage.lights {
        numbers("light", &[("intensity", Some(light.intensity)), ("glow", Some(light.glow))])?;
        points([light.from])?;
    }
    if let Some(ir::Ground { height, color, gloss, waves, clarity }) = stage.ground {
        numbers(
            "ground",
            &[("height", height), ("gloss", Some(gloss)), ("waves", Some(waves)), ("clarity", Some(clarity))],
        )?;
        colors([color])?;
    }
    colors(stage.lights.iter().map(|light| light.color).chain([stage.background]).chain(stage.sky.iter().copied()))
}

pub fn object(object: &ir::Object) -> Valid {
    points([object.placement.scale, object.placement.rotate, object.placement.at])?;
    if let Distribution::Table(count) = object.random {
        require(Range::whole(2, MAX_TABLE).admits(count.into()), "a table has from 2 to 1,000,000 values")?;
    }
    if let ir::Finish::Lit { gloss } = object.finish {
        numbers("terrain", &[("gloss", Some(gloss))])?;
    }
    match &object.kind {
        Kind::Brownian(stored) => brownian(stored),
        Kind::Ifs(stored) => ifs(stored),
        Kind::Escape(stored) => {
            orbit("escape", &stored.orbit)?;
            flat_points(&stored.region)?;
            require(!stored.colors.is_empty(), "`colors` has one colour or more")?;
            colors(stored.colors.iter().copied().chain(stored.inside))
        }
        Kind::Solid(stored) => solid(stored),
        Kind::Scatter(stored) => {
            numbers("scatter", &[("count", Some(stored.count.into()))])?;
            flat_points(&[stored.sizes.into()])?;
            formula(&stored.condition, |input| input < surface_input::COUNT, 1)
        }
        Kind::Curve(curve) => {
            detail_and_stroke("curve", curve.detail, curve.stroke)?;
            numbers("curve", &[("jitter", Some(curve.jitter))])?;
            colors(curve.fill)?;
            flat_points(curve.initiator.iter().chain(&curve.generator))
        }
        Kind::LSystem(stored) => lsystem(stored),
        Kind::Terrain(stored) => terrain(stored),
    }
}

fn detail_and_stroke(kind: &str, detail: Detail, stroke: Option<Stroke>) -> Valid {
    let amount = match detail {
        Detail::Visible => None,
        Detail::Depth(depth) => Some(depth.into()),
        Detail::Tolerance(tolerance) => Some(tolerance),
    };
    numbers(kind, &[(detail.property(), amount), ("width", stroke.map(|stroke| stroke.width))])?;
    colors(stroke.map(|stroke| stroke.color))
}

fn terrain(terrain: &ir::Terrain) -> Valid {
    detail_and_stroke("terrain", terrain.detail, terrain.stroke)?;
    let always = [
        ("roughness", terrain.roughness),
        ("hurst", terrain.hurst),
        ("drift", terrain.drift),
        ("tessellate", terrain.tessellate.into()),
    ];
    numbers("terrain", &always.map(|(name, value)| (name, Some(value))))?;
    numbers("terrain", &[("floor", terrain.floor), ("ceiling", terrain.ceiling), ("base", terrain.base)])?;
    points(terrain.initiator.points().iter().chain(&terrain.through).copied())?;
    flat_points(terrain.window.iter().flatten())?;
    match &terrain.initiator {
        Initiator::Outline(shore) => flat_points(shore)?,
        Initiator::Grid { points, columns } => {
            require(
                *columns >= 2 && points.len() % *columns as usize == 0,
                "a grid has whole rows of two or more points",
            )?;
        }
        Initiator::Mesh { points, faces } => mesh(points, faces)?,
    }
    pins(&terrain.pins, &terrain.initiator.faces())?;
    paint(&terrain.color)
}

fn mesh(points: &[DVec3], faces: &[Vec<u32>]) -> Valid {
    let is_face = |face: &Vec<u32>| {
        let distinct: HashSet<_> = face.iter().filter(|&&corner| (corner as usize) < points.len()).collect();
        (3..=4).contains(&face.len()) && distinct.len() == face.len()
    };
    require(faces.iter().all(is_face), "a face has three or four different points of its mesh")
}

/// A face of two corners is a segment.
fn pins(pins: &[ir::Pin], faces: &[Vec<u32>]) -> Valid {
    let is_site = |ir::Site { face, level, u, v }| {
        let holds = |corners: &Vec<u32>| match corners.len() {
            2 => v == 0 && u < 1 << level,
            3 => u.saturating_add(v) <= 1 << level,
            _ => u.max(v) <= 1 << level,
        };
        (1..=ir::MAX_TERRAIN_DEPTH).contains(&level) && (u | v) % 2 == 1 && faces.get(face as usize).is_some_and(holds)
    };
    points(pins.iter().map(|pin| pin.to))?;
    require(pins.iter().all(|pin| is_site(pin.site)), "a pin's site is a midpoint within the initiator")
}

fn paint(paint: &Paint) -> Valid {
    match paint {
        Paint::Natural => Ok(()),
        Paint::Plain(color) => colors([*color]),
        Paint::Formula(stored) => formula(stored, |input| input < surface_input::COUNT, 3),
    }
}

fn brownian(curve: &ir::Brownian) -> Valid {
    use ir::{Roughness, Wander};
    detail_and_stroke("brownian", curve.detail, curve.stroke)?;
    colors(curve.fill)?;
    flat_points(curve.initiator.iter().chain(&curve.window.map(DVec2::from)))?;
    pins(&curve.pins, &vec![vec![0; 2]; curve.initiator.len().saturating_sub(1)])?;
    match curve.wander {
        Wander::Vertical { roughness, hurst } => {
            numbers("brownian", &[("roughness", Some(roughness)), ("hurst", Some(hurst))])
        }
        Wander::Normal(roughness) | Wander::Free(roughness) => match roughness {
            Roughness::Stated(roughness) => numbers("brownian", &[("roughness", Some(roughness))]),
            Roughness::Dimension(dimension) => numbers("brownian", &[("dimension", Some(dimension))]),
        },
    }
}

fn ifs(system: &ir::Ifs) -> Valid {
    colors(system.colors.iter().copied())?;
    match &system.play {
        ir::Play::Chaos { points, weights } => {
            numbers("ifs", &[("points", Some(*points as f64))])?;
            require(
                weights.iter().flatten().all(|&weight| weight == 0.0 || Range::POSITIVE.admits(weight)),
                "a weight is from 0 to 1e15",
            )
        }
        ir::Play::Copies { initiator, detail } => {
            detail_and_stroke("ifs", *detail, system.stroke)?;
            points(initiator.points().iter().copied())?;
            if let ir::Figure::Mesh { points, faces } = initiator { mesh(points, faces) } else { Ok(()) }
        }
    }
}

fn orbit(kind: &str, orbit: &ir::Orbit) -> Valid {
    numbers(kind, &[("iterations", Some(orbit.iterations.into())), ("bailout", Some(orbit.bailout))])?;
    let parts = if orbit.map.outputs.len() == 2 { 2 } else { 4 };
    formula(&orbit.map, |input| input < orbit_input::Z + parts, parts as usize)?;
    formula(&orbit.start, |input| input < orbit_input::Z, parts as usize)
}

fn solid(solid: &ir::Solid) -> Valid {
    detail_and_stroke("solid", Detail::Visible, solid.stroke)?;
    numbers("solid", &[("grid", Some(solid.grid.into())), ("scan", Some(solid.scan.into()))])?;
    points(solid.from.iter().flatten().chain(&solid.bounds).copied())?;
    colors(solid.colors.iter().copied())?;
    paint(&solid.color)?;
    match &solid.body {
        ir::Body::Condition(condition) => formula(condition, |input| input < orbit_input::Z, 1),
        ir::Body::Orbit { orbit: stored, cycle, phase } => {
            numbers("solid", &[("cycle", cycle.map(Into::into)), ("phase", phase.map(Into::into))])?;
            orbit("solid", stored)
        }
    }
}

fn lsystem(system: &ir::LSystem) -> Valid {
    let ir::Turtle { angle, step, heading, taper, elasticity, tropism, dialect } = system.turtle;
    detail_and_stroke("lsystem", Detail::Depth(system.depth), system.stroke)?;
    let always = [("angle", angle), ("step", step), ("heading", heading), ("taper", taper), ("elasticity", elasticity)];
    numbers("lsystem", &always.map(|(name, value)| (name, Some(value))))?;
    numbers("lsystem", &[("radius", if let ir::Dialect::Spatial { radius } = dialect { Some(radius) } else { None })])?;
    points([tropism])?;
    colors(system.colors.iter().copied().chain(system.fill))?;
    let is_plain =
        |name: &str| syntax::is_name(name) || (name.chars().count() == 1 && !name.contains(char::is_whitespace));
    require(system.symbols.iter().all(|symbol| is_plain(&symbol.name)), "a symbol is one character or a name")?;
    // Returns the count of parameters.
    let word = |symbols: &[u32]| {
        require(
            symbols.iter().all(|&symbol| (symbol as usize) < system.symbols.len()),
            "a word uses only listed symbols",
        )?;
        let nest = |depth: usize, &symbol: &u32| match system.name(symbol) {
            "[" => Some(depth + 1),
            "]" => depth.checked_sub(1),
            _ => Some(depth),
        };
        require(symbols.iter().try_fold(0, nest) == Some(0), "a word's brackets balance")?;
        Ok::<usize, String>(symbols.iter().map(|&symbol| system.symbols[symbol as usize].parameters as usize).sum())
    };
    formula(&system.axiom.arguments, |input| input >= rule_input::CHANCE, word(&system.axiom.symbols)?)?;
    for rule in &system.rules {
        let parameters = word(&rule.left)? + word(&[rule.symbol])? + word(&rule.right)?;
        let is_input = |input: u32| (input as usize) < parameters || input >= rule_input::CHANCE;
        rule.condition.iter().chain(&rule.weight).try_for_each(|stored| formula(stored, is_input, 1))?;
        formula(&rule.successor.arguments, is_input, word(&rule.successor.symbols)?)?;
    }
    Ok(())
}

fn formula(formula: &Formula, is_input: impl Fn(u32) -> bool, outputs: usize) -> Valid {
    let is_sound = |(index, step): (u32, &Step)| {
        let mut earlier = true;
        step.map_operands(|operand| {
            earlier &= operand < index;
            operand
        });
        earlier && !matches!(*step, Step::Input(input) if !is_input(input))
    };
    let steps_sound =
        formula.steps.len() <= crate::check::language::MAX_FORMULA_STEPS && (0..).zip(&formula.steps).all(is_sound);
    let outputs_sound =
        formula.outputs.len() == outputs && formula.outputs.iter().all(|&step| (step as usize) < formula.steps.len());
    require(
        steps_sound && outputs_sound,
        "a formula's steps use its inputs and earlier steps, and give as many values as are needed",
    )
}
