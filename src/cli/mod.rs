//! The command line: the only code that touches files and terminals.

mod arguments;
mod build;
mod console;
mod folder;
mod staging;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

use crate::diagnostic::Report;
use crate::pipeline::{self, Scene};
use arguments::{Arguments, Command, SceneOptions};
use console::Console;
pub use folder::Folder;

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
    let Arguments { command, message_format, threads } = Arguments::parse();
    let writes_data = match &command {
        Command::Check { .. } => false,
        Command::Build(request) => request.outputs.iter().any(|output| is_standard(output)),
        Command::Info { .. } | Command::Import { .. } | Command::Fit { .. } => true,
    };
    let console = Console::new(message_format, writes_data);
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
        Command::Check { scenes, options } => {
            let check = |path: &&std::path::PathBuf| match compile(path, &options, None, console) {
                Ok(_) => {
                    console.note(&format!("{}: no errors", folder::name_of(path).display()));
                    true
                }
                Err(report) => {
                    console.report(&report);
                    false
                }
            };
            if scenes.iter().filter(check).count() == scenes.len() { Ok(()) } else { Err(Failure::Shown) }
        }
        Command::Info { scene, json, options } => {
            let (scene, _) = compile(&scene, &options, None, console)?;
            let (info, warnings) = console.with_progress(|progress| scene.info(progress))?;
            console.report(&warnings);
            console.print(&if json {
                serde_json::to_string(&info).unwrap_or_default() + "\n"
            } else {
                info.to_string()
            })
        }
        Command::Import { file, entry, depth } => {
            let bytes = folder::read_input(&file)?;
            let (text, warnings) = pipeline::fractint::import(folder::name_of(&file), &bytes, entry.as_deref(), depth)?;
            console.report(&warnings);
            console.print(&text)
        }
        Command::Fit { outline, points } => {
            let bytes = folder::read_input(&outline)?;
            let fitted = pipeline::fit::fit(&folder::data_name(&outline, &bytes), &bytes, points)?;
            console.print(&fitted.scene)?;
            console.say(&format!(
                "overlap with the outline: {:.3} ({points} control points; shared area over combined area)",
                fitted.overlap
            ));
            Ok(())
        }
    }
}

/// Whether the path stands for standard input or output.
fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads and checks a scene, and shows its warnings. The folder knows which files it read.
fn compile(
    path: &Path,
    options: &SceneOptions,
    size: Option<[u32; 2]>,
    console: &Console,
) -> Result<(Scene, Folder), Report> {
    let source = folder::read_input(path)?;
    let folder = match &options.root {
        Some(root) if !root.is_dir() => {
            return Err(Report::about_file(
                &root.display().to_string(),
                "there is no such folder".into(),
                "check `--root`",
            ));
        }
        Some(root) => Folder::new(root),
        None => Folder::new(path.parent().unwrap_or(Path::new(""))),
    };
    let options =
        pipeline::Options { defines: options.defines.clone(), seed: options.seed, size, limit: options.limit };
    let scene = pipeline::compile(folder::name_of(path), &source, &options, &folder)?;
    console.report(scene.warnings());
    Ok((scene, folder))
}
