//! The library's public interface, which joins the phases.
//!
//! [`compile`] checks a scene and estimates its size, [`Scene::evaluate`] builds its geometry for one format, and
//! [`Output::write`] writes that. Files are read only through the caller's [`Files`], and written only to its writer.
//! The exception is video, which ffmpeg first writes to a temporary file.

mod animation;
mod blank;
mod film;
pub(crate) mod fit;
pub(crate) mod fractint;
mod frame_messages;
mod framing;
mod held;
mod in_order;
pub(crate) mod info;
mod memory;
mod output;
mod picture;
mod plot;
pub(crate) mod preview;
mod request;
mod sequence;
mod snapshot;
mod steady;
mod variety;

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use crate::cache::Cache;
use crate::check::{self, Checked, Files, Overrides, SymbolTable};
use crate::diagnostic::{Diagnostic, Origins, Report, Sources};
use crate::eval::{self, Budget, Contents, Context, PartSurvey};
use crate::ir;
use crate::progress::Progress;
use crate::render::Crop;
use crate::syntax::Tree;
use animation::{Animation, Source};
pub use output::Output;
use snapshot::Snapshot;

/// Enough stack for the deepest expression that the limits let through, whatever thread the caller is on.
pub(crate) const CHECK_STACK: usize = 32 << 20;

/// Settings from outside the scene.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The name of a `let`, and the text of the value that takes its place.
    pub defines: Vec<(String, String)>,
    /// Takes the place of the scene's seed.
    pub seed: Option<u64>,
    /// The width and height of a picture or a height map.
    pub size: Option<[u32; 2]>,
    /// Takes the place of the scene's renderer.
    pub renderer: Option<ir::Renderer>,
    /// The part of a picture to draw.
    pub crop: Option<Crop>,
    /// Pads a height map's shorter side with its lowest height, so that its cells are square.
    pub square: bool,
    /// The most segments and faces that the scene may ask for.
    pub limit: u64,
    /// In bytes. An output that is sure to need more memory is refused before it is built.
    pub memory: Option<u64>,
    /// Reduces the scene for the preview.
    pub(crate) draft: Option<preview::draft::Quality>,
}

impl Options {
    pub(crate) const DEFAULT_LIMIT: u64 = 200_000_000;
}

impl Default for Options {
    fn default() -> Self {
        Self {
            defines: Vec::new(),
            seed: None,
            size: None,
            renderer: None,
            crop: None,
            square: false,
            limit: Self::DEFAULT_LIMIT,
            memory: None,
            draft: None,
        }
    }
}

/// A scene that has been checked. An animation is its first frame, from which the others can be reached.
#[derive(Debug, Clone)]
pub struct Scene {
    ir: ir::Scene,
    is_flat: bool,
    surveys: Vec<PartSurvey>,
    cache: Arc<Cache>,
    origins: Origins,
    sources: Arc<Sources>,
    warnings: Report,
    options: Options,
    budget: Budget,
    /// For a draft, the size of the real picture.
    full_size: Option<[u32; 2]>,
    animation: Option<Arc<Animation>>,
    /// Those that a film of it holds. It is the first of them.
    frames: Range<u32>,
}

/// Checks a `.frac` scene, or a stored `.ron` one. `path` names it in messages, and is where its own paths start from.
///
/// # Errors
///
/// Every independent fault in the scene, or in its first frame that has any, along with any warnings.
pub fn compile(path: &Path, source: &[u8], options: &Options, files: &dyn Files) -> Result<Scene, Report> {
    check_and_estimate(path, source, options, files, None, &Progress::default()).into_scene()
}

/// All that checking learns of a scene, whether or not it can be built.
pub(crate) struct Compilation {
    /// Its warnings include the errors, and it has only the objects that are free of them.
    scene: Scene,
    pub timeline: Option<ir::Timeline>,
    has_read_clock: bool,
    /// Each object's segments, faces or points, or 0 if they cannot be foretold.
    counts: Vec<f64>,
    pub symbol_table: SymbolTable,
    pub tree: Tree,
}

/// The first half of the compiler. The estimates refuse a scene that is too large before any of it is built.
///
/// Frames that the `deadline` leaves no time for are not checked.
pub(crate) fn check_and_estimate(
    path: &Path,
    text: &[u8],
    options: &Options,
    files: &dyn Files,
    deadline: Option<Instant>,
    progress: &Progress,
) -> Compilation {
    let cache = Arc::default();
    let first_frame = |files: &dyn Files| check_frame(path, text, options, files, ir::Moment::default(), &cache);
    let still = first_frame(files);
    if still.timeline.is_none() {
        return still;
    }
    drop(still);
    // Only an animation keeps the files that it reads.
    let source = Source { path: path.into(), text: text.into(), files: Snapshot::default() };
    let mut first = first_frame(&source.files.over(files));
    first.check_other_frames(source, files, deadline, progress);
    first
}

fn check_frame(
    path: &Path,
    source: &[u8],
    options: &Options,
    files: &dyn Files,
    moment: ir::Moment,
    cache: &Arc<Cache>,
) -> Compilation {
    let Options { seed, size, renderer, .. } = *options;
    let overrides = Overrides { defines: &options.defines, seed, size, renderer, moment };
    let memory = options.memory.map_or(f64::INFINITY, |bytes| bytes as f64);
    let budget = Budget { most: options.limit, share: f64::INFINITY, memory };
    let check = || check::check(path, source, overrides, files, &|object| eval::turtle_uses(object, budget));
    let Checked { mut scene, timeline, has_read_clock, origins, sources, mut log, symbol_table, tree } =
        std::thread::scope(|scope| {
            match std::thread::Builder::new().stack_size(CHECK_STACK).spawn_scoped(scope, check) {
                Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(_) => check(),
            }
        });
    let full_size = options.draft.map(|quality| quality.reduce(&mut scene));
    let (request, progress) = (request::whole_model(&scene), Progress::default());
    let contents = Contents { objects: &scene.objects, parts: &scene.parts, surveys: &[], cache };
    let (surveys, faults) = eval::survey(Context::new(contents, &request, budget, &progress));
    faults.into_iter().for_each(|(part, fault)| _ = log.add(origins.parts[part].locate(fault)));
    let (estimates, budget) =
        eval::estimate(Context::new(Contents { surveys: &surveys, ..contents }, &request, budget, &progress));
    let mut counts = Vec::new();
    for (estimate, origin) in estimates.into_iter().zip(&origins.objects) {
        estimate.faults.into_iter().for_each(|fault| _ = log.add(origin.locate(fault)));
        counts.push(estimate.count);
    }
    let sources = Arc::new(sources);
    let warnings = Report::new(sources.clone(), log.into_sorted());
    Compilation {
        scene: Scene {
            is_flat: scene.is_flat(),
            ir: scene,
            surveys,
            cache: cache.clone(),
            origins,
            sources,
            warnings,
            options: options.clone(),
            budget,
            full_size,
            animation: None,
            frames: moment.frame..moment.frame + 1,
        },
        timeline,
        has_read_clock,
        counts,
        symbol_table,
        tree,
    }
}

impl Compilation {
    pub fn report(&self) -> &Report {
        &self.scene.warnings
    }

    /// The scene, if it has no error.
    pub fn scene(&self) -> Option<&Scene> {
        Some(&self.scene).filter(|_| !self.report().has_errors())
    }

    pub fn into_scene(self) -> Result<Scene, Report> {
        if self.report().has_errors() { Err(self.scene.warnings) } else { Ok(self.scene) }
    }
}

impl Scene {
    /// What is probably not as its author meant.
    pub fn warnings(&self) -> &Report {
        &self.warnings
    }

    /// A loop may make the same fault many times, and only the first is kept.
    fn report(&self, mut diagnostics: Vec<Diagnostic>) -> Report {
        let mut seen = HashSet::new();
        diagnostics.retain(|found| seen.insert(found.identity()));
        Report::new(self.sources.clone(), diagnostics)
    }
}
