//! A stored `.ron` scene is input like any other: its values are held to the schema, and then to each kind's rules.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use glam::{DVec2, DVec3};

use super::{Overrides, kinds, whole_scene};
use crate::diagnostic::{Code, Diagnostic, Fault, FileId, Log, Origin, Span, words};
use crate::ir::{
    self, Color, Detail, Distribution, Formula, Initiator, Kind, Paint, Step, Stroke, rule_input, surface_input,
};
use crate::schema::{self, MAX_TABLE, Range, Type};
use crate::syntax;

const REBUILD: &str = "correct it, or write the file again from its scene with `frac build scene.frac -o scene.ron`";

/// By its ending, or for a text that has none, by its first character.
pub fn is_stored(path: &Path, text: &str) -> bool {
    path.extension().map_or_else(|| text.starts_with('('), |ending| ending.eq_ignore_ascii_case("ron"))
}

pub fn read(text: &str, overrides: Overrides, log: &mut Log) -> (ir::Scene, Vec<Origin>) {
    if overrides.seed.is_some() || !overrides.defines.is_empty() {
        let error = Diagnostic::error(Code::Conflict, whole_scene(), "a stored scene's values and seeds are settled");
        log.add(error.help("give `-D` and `--seed` to the .frac scene instead"));
    }
    let scene = parse(text).unwrap_or_else(|error| {
        log.add(*error);
        kinds::empty_scene()
    });
    let origin = |name: &str| Origin { name: name.into(), header: whole_scene(), properties: HashMap::new() };
    let mut report = |name: &str, found: Result<Vec<Fault>, String>| {
        for fault in found.unwrap_or_else(|problem| vec![Fault::error(Code::Data, "", problem, REBUILD)]) {
            log.add(origin(name).locate(fault));
        }
    };
    report("scene", stage(&scene.stage).map(|()| kinds::stage_faults(&scene.stage)));
    let mut names = HashSet::new();
    for stored in &scene.objects {
        let named =
            require(syntax::is_name(&stored.name) && names.insert(&stored.name), "a name is one word, used once");
        report(&stored.name, named.and_then(|()| object(stored)).map(|()| kinds::object_faults(stored)));
    }
    if log.errors() > 0 {
        return (kinds::empty_scene(), Vec::new());
    }
    let origins = scene.objects.iter().map(|object| origin(&object.name)).collect();
    (scene, origins)
}

fn parse(text: &str) -> super::Outcome<ir::Scene> {
    // Every version starts with its number, so a newer file is named as such whatever follows.
    let digits = text.split_once("version").map(|(_, rest)| rest.trim_start_matches([':', ' ']));
    let version = digits.and_then(|digits| digits.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok());
    let unknown = |version: u64| {
        let message =
            format!("this scene is stored in format version {version}, and this frac reads version {}", ir::VERSION);
        Diagnostic::error(Code::Data, whole_scene(), message)
            .help("install a newer frac, or write the file again from its .frac scene")
    };
    if let Some(version) = version.filter(|&version| version != u64::from(ir::VERSION)) {
        return Err(unknown(version).into());
    }
    let scene: ir::Scene = ron::from_str(text).map_err(|error| {
        let place = error.span.start;
        let line: usize = text.split_inclusive('\n').take(place.line.saturating_sub(1)).map(str::len).sum();
        let at = text[line..]
            .char_indices()
            .nth(place.col.saturating_sub(1))
            .map_or(text.len(), |(offset, _)| line + offset);
        let message = format!("this is not a stored scene: {:.200}", error.code.to_string());
        Diagnostic::error(Code::Data, Span::new(FileId::default(), at..at), message).help(REBUILD)
    })?;
    if scene.version == ir::VERSION { Ok(scene) } else { Err(unknown(scene.version.into()).into()) }
}

type Valid = Result<(), String>;

fn require(holds: bool, rule: &str) -> Valid {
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

fn stage(stage: &ir::Stage) -> Valid {
    numbers("scene", &[("margin", Some(stage.margin))])?;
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
        numbers("light", &[("intensity", Some(light.intensity))])?;
        points([light.from])?;
    }
    colors(stage.lights.iter().map(|light| light.color).chain([stage.background]))
}

fn object(object: &ir::Object) -> Valid {
    points([object.placement.scale, object.placement.rotate, object.placement.at])?;
    if let Distribution::Table(count) = object.random {
        require(Range::whole(2, MAX_TABLE).admits(count.into()), "a table has from 2 to 1,000,000 values")?;
    }
    match &object.kind {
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
    points(
        terrain.initiator.points().iter().chain(&terrain.through).copied().chain(terrain.pins.iter().map(|pin| pin.to)),
    )?;
    flat_points(terrain.window.iter().flatten())?;
    match &terrain.initiator {
        Initiator::Outline(shore) => flat_points(shore)?,
        Initiator::Grid { points, columns } => {
            require(
                *columns >= 2 && points.len() % *columns as usize == 0,
                "a grid has whole rows of two or more points",
            )?;
        }
        Initiator::Mesh { points, faces } => {
            let is_face = |face: &Vec<u32>| {
                let distinct: HashSet<_> = face.iter().filter(|&&corner| (corner as usize) < points.len()).collect();
                (3..=4).contains(&face.len()) && distinct.len() == face.len()
            };
            require(faces.iter().all(is_face), "a face has three or four different points of its mesh")?;
        }
    }
    let faces = terrain.initiator.faces();
    let is_site = |ir::Site { face, level, u, v }| {
        let reach = |corners: &Vec<u32>| if corners.len() == 3 { u.saturating_add(v) } else { u.max(v) };
        (1..=ir::MAX_TERRAIN_DEPTH).contains(&level)
            && (u | v) % 2 == 1
            && faces.get(face as usize).is_some_and(|face| reach(face) <= 1 << level)
    };
    require(terrain.pins.iter().all(|pin| is_site(pin.site)), "a pin's site is a midpoint in a face of the initiator")?;
    match &terrain.color {
        Paint::Natural => Ok(()),
        Paint::Plain(color) => colors([*color]),
        Paint::Formula(stored) => formula(stored, |input| input < surface_input::COUNT, 3),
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
        formula.steps.len() <= super::language::MAX_FORMULA_STEPS && (0..).zip(&formula.steps).all(is_sound);
    let outputs_sound =
        formula.outputs.len() == outputs && formula.outputs.iter().all(|&step| (step as usize) < formula.steps.len());
    require(
        steps_sound && outputs_sound,
        "a formula's steps use its inputs and earlier steps, and give as many values as are needed",
    )
}
