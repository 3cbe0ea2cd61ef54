//! The files that a command line asks for, and their formats.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::arguments::Build;
use super::is_standard;
use super::numbered::numbered;
use crate::diagnostic::words;
use crate::export::Format;
use crate::geometry::Representation;

/// A file to write.
pub struct Target {
    pub path: PathBuf,
    pub format: Format,
}

impl Target {
    /// The file for one frame, if its name has a place for the number.
    pub fn for_frame(&self, frame: u32) -> Option<Self> {
        Some(Self { path: numbered(&self.path, frame)?, format: self.format })
    }

    /// Whether it takes many frames of an animation.
    pub fn is_sequence(&self) -> bool {
        self.format.specification().film_writer().is_some() || self.for_frame(0).is_some()
    }

    /// The .mtl beside an OBJ.
    pub fn materials(&self) -> Option<PathBuf> {
        let is_a_file = !is_standard(&self.path) && (self.path.is_file() || !self.path.exists());
        (self.format == Format::Obj && is_a_file).then(|| self.path.with_file_name(self.name_of_materials()))
    }

    /// That name stands on one line of the OBJ, where `#` would start a comment.
    pub fn name_of_materials(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        stem.replace(|c: char| c.is_control() || c == '#', "_") + ".mtl"
    }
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
    if request.frames.is_some() && !targets.iter().any(Target::is_sequence) {
        let remedy = "name a film such as a.gif, or numbered files such as a%04d.png; for one frame, use `--frame`";
        return Err(format!("`--frames` chooses several frames, and no output takes several; {remedy}"));
    }
    if request.frame.is_some() && request.frames.is_some() && targets.iter().all(Target::is_sequence) {
        return Err("`--frame` and `--frames` both choose the frames of these outputs; give only one".into());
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
        // An animated PNG is often named as any other PNG is.
        let suits = |format: Format, named: Format| {
            named.ending() == format.ending() || (format, named) == (Format::Apng, Format::Png)
        };
        let chosen = request.format.filter(|&format| named.is_none_or(|named| suits(format, named)));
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
