//! From blocks to the IR.
//!
//! Each kind of object has a module that implements [`Check`]. It builds the kind's IR from a block, and states the
//! rules that the IR must keep, so a written scene and a stored one are held to the same rules.

mod appearance;
mod brownian;
mod curve;
mod escape;
mod ifs;
mod lsystem;
mod orbit;
mod pins;
mod scatter;
mod sites;
mod solid;
mod stage;
mod synthesis;
mod terrain;

use std::collections::HashMap;

use super::block::Settings;
use super::language::{Interpreter, Scope};
use super::program::Program;
use super::validate::{Valid, Validate};
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Diagnostic, Fault, Origins, Span};
use crate::ir::{self, Detail, Finish, Kind, Object, Placement};
use crate::schema;
use crate::schema::object::{AT, RANDOM, ROTATE, SCALE, SEED};
use crate::schema::shared::{COLOR, DEPTH, FILL, GLOSS, INITIATOR, SHADING, STROKE, Shading, TOLERANCE};
use crate::syntax::{Block, Name};
pub use stage::{size_problem, stage_faults, validate_stage};

/// What a kind of object does in this phase.
trait Check {
    /// Builds the IR from a block's settings. It goes on with placeholders where they are broken.
    fn build(settings: &mut Settings, context: &mut BlockContext) -> Self
    where
        Self: Sized;

    /// Holds each value of a stored object to its property's declaration.
    fn validate(&self) -> Valid;

    /// The rules that it breaks, given that each value is in range. `objects` are the scene's names and kinds.
    fn faults(&self, object: &Object, objects: &[(&str, &str)]) -> Vec<Fault>;
}

/// What a kind may need, beside its settings, to read a block.
struct BlockContext<'a, 'b> {
    interpreter: &'a mut Interpreter<'b>,
    scope: &'a Scope,
    block: &'a Block,
    /// The scene's, which default colours must stand out against.
    background: ir::Color,
}

macro_rules! dispatch {
    ($($word:ident: $kind:ident,)*) => {
        /// Builds the IR of this kind. Nothing for a block that is not an object.
        fn build(kind: &schema::Kind, settings: &mut Settings, context: &mut BlockContext) -> Option<Kind> {
            $(if kind.name == schema::$word::KIND.name {
                return Some(Kind::$kind(ir::$kind::build(settings, context)));
            })*
            None
        }

        fn checker(kind: &Kind) -> &dyn Check {
            match kind {
                $(Kind::$kind(kind) => kind,)*
            }
        }
    };
}
ir::for_each_kind!(dispatch);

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

/// Checks every block. Returns the scene with the objects that are sound enough to estimate, and their origins.
pub fn scene(interpreter: &mut Interpreter, program: &Program, seed: Option<u64>) -> (ir::Scene, Origins) {
    let mut blocks = Vec::new();
    for block in program.tree.blocks() {
        match schema::kind(&block.kind.text) {
            Some(kind) => blocks.push((block, kind)),
            None if block.broken_header => {}
            None => drop(interpreter.log.add(unknown_kind(&block.kind))),
        }
    }
    let stage_settings = stage::read(interpreter, &program.scope, &blocks);
    let mut scene = ir::Scene { stage: stage_settings.stage.clone(), objects: Vec::new() };
    let mut origins = Origins { objects: Vec::new(), stage: stage_settings.origins.clone() };
    blocks.retain(|(_, kind)| kind.is_object);
    if let Some(error) = too_many_objects(blocks.len(), |first| blocks[first].0.kind.span) {
        interpreter.log.add(error);
        return (scene, origins);
    }
    let names = names(interpreter, &blocks);
    let objects: Vec<(&str, &str)> =
        names.iter().zip(&blocks).map(|(name, (_, kind))| (name.as_str(), kind.name)).collect();
    for (&(block, kind), name) in blocks.iter().zip(names.iter().cloned()) {
        let mut settings = Settings::read(interpreter, &program.scope, block, kind);
        settings.origin.name.clone_from(&name);
        let mut context =
            BlockContext { interpreter, scope: &program.scope, block, background: scene.stage.background };
        let Some(kind) = build(kind, &mut settings, &mut context) else { continue };
        if settings.find(SHADING) != Some(Shading::Lit) {
            settings.warn_if_written(GLOSS, "only lit faces shine", "remove this, or `shading`", &mut interpreter.log);
        }
        let object = object(name, kind, &settings, seed.unwrap_or(stage_settings.seed));
        object_faults(&object, &objects).into_iter().for_each(|fault| settings.report(fault, &mut interpreter.log));
        if settings.has_sound_shape() {
            scene.objects.push(object);
            origins.objects.push(settings.origin);
        }
    }
    if interpreter.log.errors() == 0 {
        stage_settings.warn_of_unused(&scene, &mut interpreter.log);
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
        .suggest(words::nearest(&kind.text, kinds))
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

fn object(name: String, kind: Kind, settings: &Settings, scene_seed: u64) -> Object {
    let [scale, rotate, at] = [SCALE, ROTATE, AT].map(|property| settings.get(property));
    let (seed, random) = (settings.get(SEED).unwrap_or(scene_seed), settings.get(RANDOM));
    let finish = match settings.find(SHADING) {
        Some(Shading::Lit) => Finish::Lit { gloss: settings.get(GLOSS) },
        Some(Shading::Wire) => Finish::Wire,
        Some(Shading::Unlit) | None => Finish::Unlit,
    };
    Object { name, placement: Placement { scale, rotate, at }, seed, random, finish, kind }
}

fn detail(settings: &Settings) -> Detail {
    settings.get(DEPTH).map(Detail::Depth).or(settings.get(TOLERANCE).map(Detail::Tolerance)).unwrap_or(Detail::Visible)
}

/// The faults that any line may have.
fn line_faults(initiator: impl Iterator<Item = glam::DVec3> + Clone, is_seen: bool) -> Vec<Fault> {
    let mut faults = Vec::new();
    if !initiator.clone().zip(initiator.skip(1)).any(|(from, to)| from.distance(to) > 0.0) {
        let help = "a single segment is `[(0, 0), (1, 0)]`";
        faults.push(Fault::error(Code::Shape, INITIATOR, "an initiator needs two or more different points", help));
    }
    if !is_seen {
        let message = "this curve has no stroke and no fill, so pictures will not show it";
        faults.push(
            Fault::warning(Code::NoEffect, STROKE, message, "give it a colour").depends_on(FILL).depends_on(COLOR),
        );
    }
    faults
}

/// Holds a stored object's values to their declarations.
pub fn validate_object(object: &Object) -> Valid {
    object.placement.scale.validate(SCALE)?;
    object.placement.rotate.validate(ROTATE)?;
    object.placement.at.validate(AT)?;
    object.random.validate(RANDOM)?;
    if let Finish::Lit { gloss } = object.finish {
        gloss.validate(GLOSS)?;
    }
    checker(&object.kind).validate()
}

/// The rules that an object breaks, given that each of its values is in range. `objects` has the name and the kind of
/// each object in the scene.
pub fn object_faults(object: &Object, objects: &[(&str, &str)]) -> Vec<Fault> {
    let mut faults = checker(&object.kind).faults(object, objects);
    if object.placement.scale.abs().min_element() < 1.0 / schema::MAX_COORDINATE {
        let message = "a scale of 0, or so near it, leaves nothing to see";
        faults.push(Fault::error(Code::Range, SCALE, message, "1 keeps the size, and -1 mirrors"));
    }
    faults
}
