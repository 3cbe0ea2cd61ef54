//! The command line: files, terminals and the preview's socket.
//!
//! Each command calls the library's pipeline, and shows its reports through a [`Console`]. Every way of failing ends in
//! a [`Failure`], which decides the exit status.

mod arguments;
mod build;
mod console;
mod fmt;
mod help;
mod input;
mod interrupt;
mod memory;
mod numbered;
mod staging;
mod starters;
mod targets;
mod watch;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::diagnostic::Report;
use crate::folder::Folder;
use crate::pipeline::{self, Scene};
use arguments::{Arguments, Command, SceneOptions};
use console::Console;
pub use memory::Allocator;

/// Why a command stopped.
enum Failure {
    /// A fault in the input, or a failed write: status 1.
    Fault(Report),
    /// The same, with its messages shown already.
    Shown,
    /// A wrong call: status 2.
    Usage(String),
}

impl From<Report> for Failure {
    fn from(report: Report) -> Self {
        Self::Fault(report)
    }
}

/// Runs `frac` with the process's own arguments.
pub fn main() -> ExitCode {
    let Arguments { command, message_format, threads, memory } = Arguments::parse();
    let writes_data = match &command {
        Command::Check { .. } => false,
        Command::Build(request) => request.outputs.iter().any(|output| is_standard(output)),
        Command::Fmt { scenes, .. } => scenes.iter().any(|scene| is_standard(scene)),
        _ => true,
    };
    let console = Console::new(message_format, writes_data);
    memory::start(memory, console);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build_global();
    let outcome = pool
        .map_err(|error| Failure::Usage(format!("cannot start the threads: {error}")))
        .and_then(|()| run(command, &console));
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Usage(message)) => {
            console.say(&format!("error: {message}"));
            ExitCode::from(2)
        }
        Err(failure) => {
            if let Failure::Fault(report) = failure {
                console.report(&report);
            }
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command, console: &Console) -> Result<(), Failure> {
    match command {
        Command::Build(request) => build::run(&request, console),
        Command::Check { scenes, options } => each(&scenes, console, |path| {
            compile(path, &options, console)?;
            console.note(&format!("{}: no errors", input::name_of(path).display()));
            Ok(())
        }),
        Command::Fmt { scenes, check } => each(&scenes, console, |path| fmt::run(path, check, console)),
        Command::Watch(request) => watch::run(&request, console),
        Command::New { name: None } => console.print(&starters::listing()),
        Command::New { name: Some(name) } => console.print(starters::scene(&name).map_err(Failure::Usage)?),
        Command::Help { topic } => console.print(&help::about(topic.as_deref()).map_err(Failure::Usage)?),
        Command::Explain { code } => console.print(&help::explain(code.as_deref()).map_err(Failure::Usage)?),
        Command::Lsp { .. } => crate::lsp::serve().unwrap_or(false).then_some(()).ok_or(Failure::Shown),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "frac", &mut script);
            console.print(&String::from_utf8_lossy(&script))
        }
        Command::Info { scene, json, options } => {
            let scene = compile(&scene, &options, console)?;
            let (info, warnings) = console.with_progress(|progress| scene.info(progress))?;
            console.report(&warnings);
            console.print(&if json {
                serde_json::to_string(&info).unwrap_or_default() + "\n"
            } else {
                info.to_string()
            })
        }
        Command::Import { file, entry, depth } => {
            let bytes = input::read_input(&file)?;
            let (text, warnings) = pipeline::fractint::import(input::name_of(&file), &bytes, entry.as_deref(), depth)?;
            console.report(&warnings);
            console.print(&text)
        }
        Command::Fit { outline, points } => {
            let bytes = input::read_input(&outline)?;
            let fitted = pipeline::fit::fit(&input::data_name(&outline, &bytes), &bytes, points)?;
            console.report(&fitted.warnings);
            console.print(&fitted.scene)?;
            console.say(&format!(
                "overlap with the outline: {:.3} ({points} control points; shared area over combined area)",
                fitted.overlap
            ));
            Ok(())
        }
    }
}

/// Goes on to every file, and fails if any does.
fn each(paths: &[PathBuf], console: &Console, work: impl Fn(&Path) -> Result<(), Failure>) -> Result<(), Failure> {
    let mut outcome = Ok(());
    for failure in paths.iter().filter_map(|path| work(path).err()) {
        if let Failure::Fault(report) = failure {
            console.report(&report);
        }
        outcome = Err(Failure::Shown);
    }
    outcome
}

/// Whether the path stands for standard input or output.
fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads and checks a scene, and shows its warnings.
fn compile(path: &Path, options: &SceneOptions, console: &Console) -> Result<Scene, Report> {
    compile_within(&folder_for(path, options)?, path, options, None, console)
        .inspect(|scene| console.report(scene.warnings()))
}

fn folder_for(scene: &Path, options: &SceneOptions) -> Result<Folder, Report> {
    match &options.root {
        Some(root) if !root.is_dir() => {
            Err(Report::about_file(&root.display().to_string(), "there is no such folder".into(), "check `--root`"))
        }
        Some(root) => Ok(Folder::new(root)),
        None => Ok(Folder::new(scene.parent().unwrap_or(Path::new("")))),
    }
}

/// Afterwards the folder knows which files were asked for, the scene's own among them.
fn compile_within(
    folder: &Folder,
    path: &Path,
    options: &SceneOptions,
    build: Option<&arguments::Build>,
    console: &Console,
) -> Result<Scene, Report> {
    folder.note(path);
    let (name, text, options) = (input::name_of(path), input::read_input(path)?, pipeline_options(options, build));
    console
        .with_progress(|progress| pipeline::check_and_estimate(name, &text, &options, folder, None, progress))
        .into_scene()
}

fn pipeline_options(options: &SceneOptions, build: Option<&arguments::Build>) -> pipeline::Options {
    pipeline::Options {
        defines: options.defines.clone(),
        seed: options.seed,
        size: build.and_then(|build| build.size),
        renderer: build.and_then(|build| build.render),
        crop: build.and_then(|build| build.crop),
        square: build.is_some_and(|build| build.square),
        limit: options.limit,
        memory: memory::budget(),
        draft: None,
    }
}
