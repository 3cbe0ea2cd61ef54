//! Semantic analysis: from the syntax tree to the IR.
//!
//! [`program`] evaluates a file's `let`s and `use`s, and [`compose`] runs its groups, loops and `define`s. On the way,
//! [`block`] holds each block's properties to the schema, and [`kinds`] builds the IR and applies each kind's rules. A
//! stored scene enters through [`stored`], and meets the same rules.
//!
//! Checking goes on after a fault. Whatever depends on a broken value is dropped without a message of its own, so every
//! independent fault is reported, and no other.

mod block;
mod builtins;
mod compose;
mod kinds;
mod language;
mod library;
mod loader;
mod program;
mod setting;
mod settings;
mod stored;
mod symbol_table;
mod validate;

use std::path::Path;

use crate::diagnostic::{Code, Diagnostic, FileId, Log, Origins, Sources, Span};
use crate::ir;
use crate::syntax::Tree;
pub use builtins::{BUILTINS, color_names, color_parts};
pub use compose::TurtleUses;
pub use kinds::{size_problem, used_defines};
use language::Interpreter;
pub use language::{CLOCKS, CONSTANTS};
pub use library::{STANDARD_LIBRARY, is_standard};
use loader::SourceLoader;
pub use loader::{FileError, Files, MAX_FILE_BYTES, NoFiles};
pub use stored::is_stored;
pub use symbol_table::{DefinedKind, Meaning, SimpleValue, SymbolTable};

/// The result of a conversion or an operation; the caller logs the error.
type Outcome<T> = Result<T, Box<Diagnostic>>;

/// Settings from outside the scene that take the place of its own.
#[derive(Clone, Copy)]
pub struct Overrides<'a> {
    /// The name of a `let`, and the text of its new value.
    pub defines: &'a [(String, String)],
    pub seed: Option<u64>,
    pub size: Option<[u32; 2]>,
    pub renderer: Option<ir::Renderer>,
    pub moment: ir::Moment,
}

/// A scene's sound objects, and all that was said on the way. It is whole only if the log holds no error.
pub struct Checked {
    pub scene: ir::Scene,
    pub timeline: Option<ir::Timeline>,
    /// If not, every frame is the same.
    pub has_read_clock: bool,
    pub origins: Origins,
    pub sources: Sources,
    pub log: Log,
    pub symbol_table: SymbolTable,
    /// That of the scene's own file. It is empty for a stored scene.
    pub tree: Tree,
}

/// Checks a `.frac` scene, or a `.ron` one that is stored IR.
pub fn check(path: &Path, bytes: &[u8], overrides: Overrides, files: &dyn Files, turtle_uses: TurtleUses) -> Checked {
    let mut interpreter = Interpreter::new(SourceLoader::new(files), overrides.moment);
    let (mut program, mut timeline) = (None, None);
    let (mut scene, origins) = match interpreter.loader.add_scene(path, bytes, None) {
        Ok(file) if stored::is_stored(path, interpreter.loader.sources.text(file)) => {
            stored::read(interpreter.loader.sources.text(file), overrides, &mut interpreter.log)
        }
        Ok(file) => {
            let read = |interpreter: &mut Interpreter, seed| {
                let program = program::read(interpreter, file, overrides.defines, seed);
                (compose::stage(interpreter, &program, seed), program)
            };
            let first_seed = overrides.seed.unwrap_or(0);
            let (mut stage, mut read_program) = read(&mut interpreter, first_seed);
            // The scene's seed may use its `let`s. If those drew random values, they are worked out again with it.
            let seed = overrides.seed.unwrap_or(stage.seed);
            if seed != first_seed && interpreter.draws > 0 {
                interpreter = Interpreter::new(SourceLoader::new(files), overrides.moment);
                _ = interpreter.loader.add_scene(path, bytes, None);
                (stage, read_program) = read(&mut interpreter, seed);
            }
            timeline = stage.timeline;
            compose::scene(&mut interpreter, program.insert(read_program), stage, seed, overrides.renderer, turtle_uses)
        }
        Err(error) => {
            interpreter.log.add(*error);
            (kinds::empty_scene(), Origins::default())
        }
    };
    if let Some(size) = overrides.size {
        match size_problem(size) {
            None => scene.stage.size = size,
            Some(problem) => drop(interpreter.log.add(Diagnostic::error(Code::Limit, whole_scene(), problem))),
        }
    }
    Checked {
        scene,
        timeline,
        has_read_clock: interpreter.has_read_clock,
        origins,
        symbol_table: SymbolTable::of(&interpreter, program.as_ref()),
        tree: program.and_then(|mut program| program.files.pop()).map(|file| file.tree).unwrap_or_default(),
        sources: interpreter.loader.sources,
        log: interpreter.log,
    }
}

/// The points in a data file, as `load` gives them.
pub fn load_points(path: &Path, bytes: &[u8], log: &mut Log) -> (Sources, Outcome<Vec<glam::DVec3>>) {
    let mut loader = SourceLoader::new(&NoFiles);
    let points = loader.add_data(path, bytes, None).and_then(|file| match loader.parse_data(file, None)? {
        crate::import::Data::Points(mut found) => {
            let help = "for every island, write `terrain { outline: shores(path) }`";
            found
                .omission()
                .into_iter()
                .for_each(|message| _ = log.add(Diagnostic::warning(Code::Data, whole_scene(), message).help(help)));
            SourceLoader::project(file, &mut found, None, log).map(|_| found.points)
        }
        other => {
            let found = if matches!(other, crate::import::Data::Mesh(..)) { "a mesh" } else { "a palette" };
            let error = Diagnostic::error(Code::Data, whole_scene(), format!("this is {found}, not a list of points"));
            Err(error.help("give a CSV or GeoJSON file").into())
        }
    });
    (loader.sources, points)
}

/// A file's text, decoded as a scene's would be.
pub fn load_text(path: &Path, bytes: &[u8]) -> (Sources, Outcome<FileId>) {
    let mut loader = SourceLoader::new(&NoFiles);
    let file = loader.add_scene(path, bytes, None);
    (loader.sources, file)
}

/// The place for a message about the scene as a whole.
pub fn whole_scene() -> Span {
    Span::whole(FileId::default())
}
