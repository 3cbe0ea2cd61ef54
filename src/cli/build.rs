//! `frac build`: checks a scene once, and writes it in each format that is asked for.
//!
//! No output takes its place until all have been written, and none may replace a file that the scene reads. Numbered
//! frames are the exception to the first rule: each takes its place as soon as it is whole.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::arguments::Build;
use super::console::Console;
use super::staging::{Destination, Staging};
use super::targets::{Target, targets};
use super::{Failure, interrupt, is_standard};
use crate::diagnostic::{Report, words};
use crate::folder::Folder;
use crate::pipeline::{Output, Scene};
use crate::progress::Progress;

pub fn run(request: &Build, console: &Console) -> Result<(), Failure> {
    let targets = targets(request).map_err(Failure::Usage)?;
    let folder = super::folder_for(&request.scene, &request.options)?;
    let scene = super::compile_within(&folder, &request.scene, &request.options, Some(request), console)?;
    console.report(scene.warnings());
    write_all(&scene, &folder, &targets, request, console)?;
    Ok(())
}

/// The frame for a file that holds one.
pub fn still<'a>(scene: &'a Scene, request: &Build) -> Result<Cow<'a, Scene>, Report> {
    part(scene, request.frame.map(|frame| frame..frame.saturating_add(1)))
}

fn part(scene: &Scene, frames: Option<Range<u32>>) -> Result<Cow<'_, Scene>, Report> {
    frames.map_or(Ok(Cow::Borrowed(scene)), |frames| scene.frames(frames).map(Cow::Owned))
}

/// Writes every target, or none. Returns the warnings that it has shown.
pub fn write_all(
    scene: &Scene,
    folder: &Folder,
    targets: &[Target],
    request: &Build,
    console: &Console,
) -> Result<Vec<Report>, Report> {
    let still = still(scene, request)?;
    // Beside a file that holds one frame, `--frame` chooses only that.
    let is_all_one_frame = request.frame.is_some() && targets.iter().all(Target::is_sequence);
    let sequence = part(if is_all_one_frame { &still } else { scene }, request.frames.clone())?;
    let is_numbered = |target: &Target| scene.frame_count().and(target.for_frame(0)).is_some();
    let inputs: HashSet<PathBuf> = folder.asked().iter().filter_map(|file| file.path().canonicalize().ok()).collect();
    for target in targets {
        let frames = sequence.frame_range().filter_map(|frame| target.for_frame(frame));
        match is_numbered(target) {
            true => frames.into_iter().try_for_each(|target| require_no_input(&target, &inputs))?,
            false => require_no_input(target, &inputs)?,
        }
    }
    // The thread that listens for signals is started while there is still memory for its stack.
    drop(interrupt::temporary_files());
    let mut staging = Staging::default();
    let written = console.with_progress(|progress| {
        let mut write = |target: &Target| {
            if is_numbered(target) {
                return write_numbered(&sequence, target, request, progress);
            }
            let output =
                if target.is_sequence() { &sequence } else { &still }.evaluate_with(target.format, progress)?;
            let files = stage(&output, target, request, &mut staging, progress)?;
            Ok((output.warnings().clone(), files))
        };
        let mut write_each = || targets.iter().map(&mut write).collect::<Result<Vec<_>, _>>();
        // From within the pool, a parallel step starts at once, and need not wake this thread when it ends. An
        // animation's frames have threads of their own, which would wait for the pool.
        if scene.frame_count().is_none() { rayon::scope(|_| write_each()) } else { write_each() }
    })?;
    staging.commit()?;
    for (warnings, files) in &written {
        console.report(warnings);
        files.iter().for_each(|file| console.note(&file.summary()));
    }
    Ok(written.into_iter().map(|(warnings, _)| warnings).collect())
}

fn require_no_input(target: &Target, inputs: &HashSet<PathBuf>) -> Result<(), Report> {
    let is_input = |path: &PathBuf| path.canonicalize().is_ok_and(|real| real.is_file() && inputs.contains(&real));
    let mut paths = [target.path.clone()].into_iter().chain(target.materials()).filter(|path| !is_standard(path));
    paths.find(is_input).map_or(Ok(()), |path| {
        let message = "the scene reads this file, so it is not written over".into();
        Err(Report::about_file(&path.display().to_string(), message, "choose another name after `-o`"))
    })
}

fn stage(
    output: &Output,
    target: &Target,
    request: &Build,
    staging: &mut Staging,
    progress: &Progress,
) -> Result<Vec<Written>, Report> {
    let materials = target.materials();
    let name = materials.as_ref().and_then(|path| path.file_name()).map(|name| name.to_string_lossy());
    let destination =
        if request.outputs.is_empty() { Destination::Implied(&target.path) } else { Destination::Named(&target.path) };
    let size = staging.write(destination, |out| output.write_with(request.up, name.as_deref(), progress, out))?;
    let mut files = vec![Written::new(&target.path, output.summary(), size)];
    if let Some(path) = &materials {
        let size = staging.write(Destination::Implied(path), |out| output.write_materials(out))?;
        files.push(Written::new(path, "its materials".into(), size));
    }
    Ok(files)
}

fn write_numbered(
    scene: &Scene,
    pattern: &Target,
    request: &Build,
    progress: &Progress,
) -> Result<(Report, Vec<Written>), Report> {
    let stage_frame = |frame, output: &mut Output, progress: &Progress| {
        let (mut staging, target) = (Staging::default(), pattern.for_frame(frame));
        let files = stage(output, target.as_ref().unwrap_or(pattern), request, &mut staging, progress)?;
        Ok((staging, files.iter().filter_map(|file| file.size).sum::<u64>()))
    };
    let (size, warnings) = scene.each_frame(pattern.format, progress, stage_frame, |frames| {
        frames.map(|staged| staged.and_then(|(staging, size)| staging.commit().map(|()| size))).sum::<Result<u64, _>>()
    });
    let frames = scene.frame_range();
    let contents = format!("{}, from {} to {}", words::counted(frames.len(), "frame"), frames.start, frames.end - 1);
    Ok((warnings, vec![Written::new(&pattern.path, contents, Some(size?))]))
}

/// A file that has been written.
struct Written {
    name: String,
    contents: String,
    size: Option<u64>,
}

impl Written {
    fn new(path: &Path, contents: String, size: Option<u64>) -> Self {
        let name = if is_standard(path) { "standard output".into() } else { path.display().to_string() };
        Self { name, contents, size }
    }

    fn summary(&self) -> String {
        let size = self.size.map_or(String::new(), |bytes| match bytes {
            ..1000 => format!(" ({bytes} bytes)"),
            1000..999_950 => format!(" ({:.1} kB)", bytes as f64 / 1e3),
            _ => format!(" ({:.1} MB)", bytes as f64 / 1e6),
        });
        format!("wrote {}: {}{size}", self.name, self.contents)
    }
}
