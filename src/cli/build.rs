//! `frac build`: checks a scene once, and writes it in each format that is asked for.
//!
//! No output takes its place until all have been written, and none may replace a file that the scene reads.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::arguments::Build;
use super::console::Console;
use super::staging::{Destination, Staging};
use super::{Failure, interrupt, is_standard};
use crate::diagnostic::{Report, words};
use crate::export::Format;
use crate::folder::Folder;
use crate::geometry::Representation;
use crate::pipeline::Scene;
use crate::progress::Progress;

/// A file to write.
pub struct Target {
    pub path: PathBuf,
    pub format: Format,
}

impl Target {
    /// The .mtl beside an OBJ. Its name stands on one line of the OBJ, where `#` would start a comment.
    fn materials(&self) -> Option<PathBuf> {
        let is_a_file = !is_standard(&self.path) && (self.path.is_file() || !self.path.exists());
        let stem = self.path.file_stem().filter(|_| self.format == Format::Obj && is_a_file)?.to_string_lossy();
        Some(self.path.with_file_name(stem.replace(|c: char| c.is_control() || c == '#', "_") + ".mtl"))
    }
}

pub fn run(request: &Build, console: &Console) -> Result<(), Failure> {
    let targets = targets(request).map_err(Failure::Usage)?;
    let folder = super::folder_for(&request.scene, &request.options)?;
    let scene = super::compile_within(&folder, &request.scene, &request.options, Some(request))?;
    console.report(scene.warnings());
    write_all(&scene, &folder, &targets, request, console)?;
    Ok(())
}

/// Writes every target, or none. Returns the warnings that it has shown.
pub fn write_all(
    scene: &Scene,
    folder: &Folder,
    targets: &[Target],
    request: &Build,
    console: &Console,
) -> Result<Vec<Report>, Report> {
    let inputs: Vec<PathBuf> = folder.asked().iter().filter_map(|file| file.path().canonicalize().ok()).collect();
    for path in targets.iter().flat_map(|target| [Some(target.path.clone()), target.materials()]).flatten() {
        if !is_standard(&path) && path.canonicalize().is_ok_and(|real| real.is_file() && inputs.contains(&real)) {
            let message = "the scene reads this file, so it is not written over".into();
            return Err(Report::about_file(&path.display().to_string(), message, "choose another name after `-o`"));
        }
    }
    // The thread that listens for signals is started while there is still memory for its stack.
    drop(interrupt::temporary_files());
    let mut staging = Staging::default();
    let written = console.with_progress(|progress| {
        targets
            .iter()
            .map(|target| write(scene, target, request, &mut staging, progress))
            .collect::<Result<Vec<_>, _>>()
    })?;
    staging.commit()?;
    for (warnings, lines) in &written {
        console.report(warnings);
        lines.iter().for_each(|line| console.note(line));
    }
    Ok(written.into_iter().map(|(warnings, _)| warnings).collect())
}

/// Stages one target. Returns its warnings, and a line of summary for each file.
fn write(
    scene: &Scene,
    target: &Target,
    request: &Build,
    staging: &mut Staging,
    progress: &Progress,
) -> Result<(Report, Vec<String>), Report> {
    let (output, materials) = (scene.evaluate_with(target.format, progress)?, target.materials());
    let name = materials.as_ref().and_then(|path| path.file_name()).map(|name| name.to_string_lossy());
    let destination =
        if request.outputs.is_empty() { Destination::Implied(&target.path) } else { Destination::Named(&target.path) };
    let size = staging.write(destination, |out| output.write_with(request.up, name.as_deref(), progress, out))?;
    let mut lines = vec![summary(&target.path, &output.summary(), size)];
    if let Some(path) = &materials {
        lines.push(summary(
            path,
            "its materials",
            staging.write(Destination::Implied(path), |out| output.write_materials(out))?,
        ));
    }
    Ok((output.warnings().clone(), lines))
}

fn summary(path: &Path, contents: &str, size: Option<u64>) -> String {
    let name = if is_standard(path) { "standard output".into() } else { path.display().to_string() };
    let size = size.map_or(String::new(), |bytes| match bytes {
        ..1000 => format!(" ({bytes} bytes)"),
        1000..999_950 => format!(" ({:.1} kB)", bytes as f64 / 1e3),
        _ => format!(" ({:.1} MB)", bytes as f64 / 1e6),
    });
    format!("wrote {name}: {contents}{size}")
}

/// The files to write, each with its format. `--format` applies to those that have its ending, or none that is known.
pub fn targets(request: &Build) -> Result<Vec<Target>, String> {
    let targets = named_targets(request)?;
    let any = |holds: fn(Format) -> bool| targets.iter().any(|target| holds(target.format));
    let is_picture = |format: Format| format.specification().representation == Some(Representation::Picture);
    let is_map = |format: Format| format.specification().representation == Some(Representation::Heights);
    if request.square && !any(is_map) {
        return Err("`--square` pads a height map, and no output is one; add `--format heightmap`".into());
    }
    if request.crop.is_some() && (!any(is_picture) || any(is_map)) {
        return Err("`--crop` cuts a picture, such as a .png or an .svg; for part of a height map, use `window`".into());
    }
    if request.render.is_some() && !any(is_picture) && !any(|format| format == Format::Ron) {
        return Err("`--render` chooses what draws a picture, and no output is one".into());
    }
    Ok(targets)
}

fn named_targets(request: &Build) -> Result<Vec<Target>, String> {
    if request.outputs.is_empty() {
        let format = request.format.unwrap_or(Format::Png);
        let mut name =
            request.scene.file_stem().filter(|_| !is_standard(&request.scene)).unwrap_or("scene".as_ref()).to_owned();
        name.push(format!(".{}", format.ending()));
        return Ok(vec![Target { path: name.into(), format }]);
    }
    let mut targets: Vec<Target> = Vec::new();
    for path in &request.outputs {
        let named = Format::from_path(path);
        let chosen = request.format.filter(|format| named.is_none_or(|named| named.ending() == format.ending()));
        let format = chosen.or(named).ok_or_else(|| unknown_ending(path))?;
        if targets.iter().any(|earlier| Path::new(".").join(&earlier.path) == Path::new(".").join(path)) {
            return Err(format!("`{}` is named twice", path.display()));
        }
        if is_standard(path) && format.specification().is_binary && std::io::stdout().is_terminal() {
            return Err("this format is binary, and standard output is a terminal; send it to a file or a pipe".into());
        }
        targets.push(Target { path: path.clone(), format });
    }
    match request.format.filter(|format| targets.iter().all(|target| target.format != *format)) {
        Some(unused) => Err(format!("`--format` asks for a .{} file, and no output has that ending", unused.ending())),
        None => Ok(targets),
    }
}

fn unknown_ending(path: &Path) -> String {
    if is_standard(path) {
        return "standard output has no ending to name its format; add one such as `--format svg`".into();
    }
    let endings: Vec<String> = Format::by_ending().map(|format| format!(".{}", format.ending())).collect();
    let endings = words::series(endings.iter().map(String::as_str), "or");
    format!("the ending of `{}` names no format; use {endings}, or add `--format`", path.display())
}
