//! From blocks to the IR. Each kind has a file that builds its IR, and states the rules that the IR must keep,
//! whether it comes from a scene or from a stored file.

mod brownian;
mod curve;
mod escape;
mod ifs;
mod lsystem;
mod pins;
mod scatter;
mod sites;
mod solid;
mod stage;
mod terrain;

use std::collections::HashMap;

use glam::DVec3;

use super::block::Settings;
use super::language::Interpreter;
use super::program::Program;
use super::setting::Setting;
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Diagnostic, Fault, Log, Origin, Span};
use crate::ir::{self, Detail, Distribution, Finish, Kind, Object, Placement};
use crate::schema;
use crate::syntax::{Block, Name};
pub use stage::{size_problem, stage_faults};

/// Each object has costs of its own, however small it is.
const MAX_OBJECTS: usize = 10_000;

pub fn too_many_objects(count: usize, place: impl FnOnce(usize) -> Span) -> Option<Diagnostic> {
    let message = format!("a scene may have {} objects", words::count(MAX_OBJECTS as f64));
    (count > MAX_OBJECTS).then(|| {
        Diagnostic::error(Code::Limit, place(MAX_OBJECTS), message).help("make copies with `scatter` or `ifs` instead")
    })
}

pub fn empty_scene() -> ir::Scene {
    ir::Scene { stage: stage::default(), objects: Vec::new() }
}

/// The scene with the objects that are sound enough to survey, and where each of them stands.
pub fn scene(interpreter: &mut Interpreter, program: &Program, seed: Option<u64>) -> (ir::Scene, Vec<Origin>) {
    let mut blocks = Vec::new();
    for block in &program.blocks {
        match schema::kind(&block.kind.text) {
            Some(kind) => blocks.push((block, kind)),
            None if block.broken_header => {}
            None => drop(interpreter.log.add(unknown_kind(&block.kind))),
        }
    }
    let staging = stage::read(interpreter, &program.scope, &blocks);
    let mut scene = ir::Scene { stage: staging.stage.clone(), objects: Vec::new() };
    let mut origins = Vec::new();
    blocks.retain(|(_, kind)| kind.is_object);
    if let Some(error) = too_many_objects(blocks.len(), |first| blocks[first].0.kind.span) {
        interpreter.log.add(error);
        return (scene, origins);
    }
    let names = names(interpreter, &blocks);
    let roll: Vec<(&str, &str)> =
        names.iter().zip(&blocks).map(|(name, (_, kind))| (name.as_str(), kind.name)).collect();
    for (&(block, kind), name) in blocks.iter().zip(names.iter().cloned()) {
        let mut settings = Settings::read(interpreter, &program.scope, block, kind);
        settings.origin.name.clone_from(&name);
        let (scope, background) = (&program.scope, scene.stage.background);
        let kind = match kind.name {
            "curve" => Kind::Curve(curve::build(&settings, background)),
            "brownian" => Kind::Brownian(brownian::build(interpreter, scope, block, &mut settings, background)),
            "lsystem" => Kind::LSystem(lsystem::build(interpreter, scope, block, &mut settings, background)),
            "ifs" => Kind::Ifs(ifs::build(&mut settings, background, &mut interpreter.log)),
            "scatter" => Kind::Scatter(scatter::build(&mut settings)),
            "escape" => Kind::Escape(escape::build(&mut settings)),
            "solid" => Kind::Solid(solid::build(&mut settings, background, &mut interpreter.log)),
            _ => Kind::Terrain(terrain::build(interpreter, scope, block, &mut settings, background)),
        };
        if settings.word("shading") != "lit" {
            settings.warn_if_written(
                "gloss",
                "only lit faces shine",
                "remove this, or `shading`",
                &mut interpreter.log,
            );
        }
        let object = object(name, kind, &mut settings, seed.unwrap_or(staging.seed));
        object_faults(&object, &roll).into_iter().for_each(|fault| settings.report(fault, &mut interpreter.log));
        if settings.has_sound_shape() {
            scene.objects.push(object);
            origins.push(settings.origin);
        }
    }
    if interpreter.log.errors() == 0 {
        staging.warn_of_unused(&scene, &mut interpreter.log);
    }
    (scene, origins)
}

fn unknown_kind(kind: &Name) -> Diagnostic {
    let kinds = schema::KINDS.iter().map(|kind| kind.name);
    let help = format!("a block starts with {}, and its name comes after that", words::series(kinds.clone(), "or"));
    let message = format!("there is no kind of block named {}", quote(&kind.text));
    Diagnostic::error(Code::UnknownKind, kind.span, message)
        .label("unknown kind")
        .help(help)
        .meant(words::nearest(&kind.text, kinds))
}

/// Each object's name. One that has none takes its kind's, numbered if that is taken.
fn names(interpreter: &mut Interpreter, blocks: &[(&Block, &schema::Kind)]) -> Vec<String> {
    let mut taken: HashMap<String, Span> = HashMap::new();
    for name in blocks.iter().filter_map(|(block, _)| block.name.as_ref()) {
        if let Some(earlier) = taken.insert(name.text.clone(), name.span) {
            let error =
                Diagnostic::error(Code::Duplicate, name.span, format!("two objects are named {}", quote(&name.text)));
            interpreter.log.add(error.related(earlier, "the other one").help("give one of them another name"));
        }
    }
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let mut unnamed = |kind: &'static str| loop {
        let count = counts.entry(kind).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 { kind.into() } else { format!("{kind}_{count}") };
        if !taken.contains_key(&name) {
            return name;
        }
    };
    blocks
        .iter()
        .map(|(block, kind)| block.name.as_ref().map_or_else(|| unnamed(kind.name), |name| name.text.clone()))
        .collect()
}

fn object(name: String, kind: Kind, settings: &mut Settings, scene_seed: u64) -> Object {
    let [scale, rotate, at] = ["scale", "rotate", "at"].map(|name| settings.point(name).unwrap_or(DVec3::ZERO));
    let seed = settings.number("seed").map_or(scene_seed, |seed| seed as u64);
    let random =
        if let Some(Setting::Distribution(random)) = settings.take("random") { random } else { Distribution::Gaussian };
    let finish = match settings.word("shading") {
        "lit" => Finish::Lit { gloss: settings.number("gloss").unwrap_or_default() },
        "wire" => Finish::Wire,
        _ => Finish::Unlit,
    };
    Object { name, placement: Placement { scale, rotate, at }, seed, random, finish, kind }
}

fn detail(settings: &Settings) -> Detail {
    let depth = settings.number("depth").map(|depth| Detail::Depth(depth as u32));
    depth.or(settings.number("tolerance").map(Detail::Tolerance)).unwrap_or(Detail::Visible)
}

fn stroke(color: ir::Color, settings: &Settings) -> Option<ir::Stroke> {
    (color[3] > 0.0).then(|| ir::Stroke { color, width: settings.number("width").unwrap_or(1.0) })
}

/// A line's stroke and fill.
fn line_look(settings: &Settings, background: ir::Color) -> (Option<ir::Stroke>, Option<ir::Color>) {
    let fill = settings.color("fill").filter(|fill| fill[3] > 0.0);
    let outlined = fill.is_none() || settings.is_written("width");
    let ink = settings.color("stroke").or(settings.color("color")).or(outlined.then(|| ink_on(background)));
    (ink.and_then(|color| stroke(color, settings)), fill)
}

/// The faults that any line may have.
fn line_faults(initiator: &[glam::DVec2], is_seen: bool) -> Vec<Fault> {
    let mut faults = Vec::new();
    if !initiator.windows(2).any(|ends| ends[0].distance(ends[1]) > 0.0) {
        let help = "a single segment is `[(0, 0), (1, 0)]`";
        faults.push(Fault::error(Code::Shape, "initiator", "an initiator needs two or more different points", help));
    }
    if !is_seen {
        let message = "this curve has no stroke and no fill, so pictures will not show it";
        faults.push(Fault::warning(Code::NoEffect, "stroke", message, "give it a colour").given(&["fill", "color"]));
    }
    faults
}

/// The stroke along the edges of faces. A wire drawing always has one.
fn edges(settings: &mut Settings, background: ir::Color, log: &mut Log) -> Option<ir::Stroke> {
    let is_wire = settings.word("shading") == "wire";
    let ink = settings.color("stroke").filter(|color| color[3] > 0.0).or(is_wire.then(|| ink_on(background)));
    if ink.is_none() {
        let message = "this is the width of a stroke, and the object has none";
        settings.warn_if_written("width", message, "add `stroke: \"black\"` to draw its edges", log);
    }
    stroke(ink?, settings)
}

/// Black, or white on a dark background.
fn ink_on([red, green, blue, opacity]: ir::Color) -> ir::Color {
    let is_dark = opacity > 0.5 && 0.3 * red + 0.59 * green + 0.11 * blue < 0.4;
    if is_dark { [1.0; 4] } else { [0.0, 0.0, 0.0, 1.0] }
}

/// The rules that an object breaks, given that each of its values is in range. `roll` is the name and the kind of
/// each object of the scene.
pub fn object_faults(object: &Object, roll: &[(&str, &str)]) -> Vec<Fault> {
    let mut faults = match &object.kind {
        Kind::Curve(curve) => curve::faults(curve),
        Kind::Brownian(curve) => brownian::faults(curve),
        Kind::Ifs(system) => ifs::faults(system),
        Kind::Scatter(copies) => scatter::faults(copies, roll),
        Kind::Escape(picture) => escape::faults(picture),
        Kind::Solid(body) => solid::faults(body, object.finish),
        Kind::LSystem(system) => lsystem::faults(system),
        Kind::Terrain(terrain) => terrain::faults(terrain),
    };
    if object.placement.scale.abs().min_element() < 1.0 / schema::MAX_COORDINATE {
        let message = "a scale of 0, or so near it, leaves nothing to see";
        faults.push(Fault::error(Code::Range, "scale", message, "1 keeps the size, and -1 mirrors"));
    }
    faults
}
