//! From blocks to the IR. Each kind has a file that builds its IR, and states the rules that the IR must keep,
//! whether it comes from a scene or from a stored file.

mod curve;
mod lsystem;
mod pins;
mod sites;
mod stage;
mod terrain;

use std::collections::HashMap;

use glam::DVec3;

use super::block::Settings;
use super::language::Interpreter;
use super::program::Program;
use super::setting::Setting;
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Diagnostic, Fault, Origin, Span};
use crate::ir::{self, Detail, Distribution, Kind, Object, Placement};
use crate::schema;
use crate::syntax::{Block, Name};
pub use stage::{size_problem, stage_faults};

pub fn empty_scene() -> ir::Scene {
    ir::Scene { version: ir::VERSION, stage: stage::default(), objects: Vec::new() }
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
    let mut scene = ir::Scene { version: ir::VERSION, stage: staging.stage.clone(), objects: Vec::new() };
    let mut origins = Vec::new();
    blocks.retain(|(_, kind)| kind.is_object);
    for (&(block, kind), name) in blocks.iter().zip(names(interpreter, &blocks)) {
        let mut settings = Settings::read(interpreter, &program.scope, block, kind);
        settings.origin.name.clone_from(&name);
        let kind = match kind.name {
            "curve" => Kind::Curve(curve::build(&settings, scene.stage.background)),
            "lsystem" => Kind::LSystem(Box::new(lsystem::build(
                interpreter,
                &program.scope,
                block,
                &mut settings,
                scene.stage.background,
            ))),
            _ => Kind::Terrain(Box::new(terrain::build(interpreter, &program.scope, block, &mut settings))),
        };
        let object = object(name, kind, &mut settings, seed.unwrap_or(staging.seed));
        object_faults(&object).into_iter().for_each(|fault| settings.report(fault, &mut interpreter.log));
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
    let kinds = schema::KINDS.map(|kind| kind.name);
    let help = match words::nearest(&kind.text, kinds) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("a block starts with {}, and its name comes after that", words::series(kinds, "or")),
    };
    let message = format!("there is no kind of block named {}", quote(&kind.text));
    Diagnostic::error(Code::UnknownKind, kind.span, message).label("unknown kind").help(help)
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
    Object { name, placement: Placement { scale, rotate, at }, seed, random, kind }
}

fn detail(settings: &Settings) -> Detail {
    let depth = settings.number("depth").map(|depth| Detail::Depth(depth as u32));
    depth.or(settings.number("tolerance").map(Detail::Tolerance)).unwrap_or(Detail::Visible)
}

fn stroke(color: ir::Color, settings: &Settings) -> Option<ir::Stroke> {
    (color[3] > 0.0).then(|| ir::Stroke { color, width: settings.number("width").unwrap_or(1.0) })
}

fn shading(settings: &Settings) -> ir::Shading {
    if settings.word("shading") == "none" { ir::Shading::Unlit } else { ir::Shading::Lit }
}

/// Black, or white on a dark background.
fn ink_on([red, green, blue, opacity]: ir::Color) -> ir::Color {
    let is_dark = opacity > 0.5 && 0.3 * red + 0.59 * green + 0.11 * blue < 0.4;
    if is_dark { [1.0; 4] } else { [0.0, 0.0, 0.0, 1.0] }
}

/// The rules that an object breaks, given that each of its values is in range.
pub fn object_faults(object: &Object) -> Vec<Fault> {
    let mut faults = match &object.kind {
        Kind::Curve(curve) => curve::faults(curve),
        Kind::LSystem(system) => lsystem::faults(system),
        Kind::Terrain(terrain) => terrain::faults(terrain),
    };
    if object.placement.scale.abs().min_element() < 1.0 / schema::MAX_COORDINATE {
        let message = "a scale of 0, or so near it, leaves nothing to see";
        faults.push(Fault::error(Code::Range, "scale", message, "1 keeps the size, and -1 mirrors"));
    }
    faults
}
