//! The standard library: files in the language itself, which are built into the compiler.

use std::path::PathBuf;

use super::Outcome;
use crate::diagnostic::{Code, Diagnostic, words};
use crate::syntax::Name;

/// Each file's path, as `use` takes it, and its text.
pub const STANDARD_LIBRARY: [(&str, &str); 3] = [
    ("std/colors", include_str!("../std/colors.frac")),
    ("std/curves", include_str!("../std/curves.frac")),
    ("std/plants", include_str!("../std/plants.frac")),
];

/// The built-in file with this path, for a `use` that found none of the scene's own and would fail with `error`.
pub fn find(written: &Name, error: Diagnostic) -> Outcome<(PathBuf, Vec<u8>)> {
    let path = written.text.strip_suffix(".frac").unwrap_or(&written.text);
    if let Some((path, text)) = STANDARD_LIBRARY.iter().find(|(name, _)| *name == path && error.code == Code::File) {
        return Ok((path.into(), text.as_bytes().into()));
    }
    let paths = STANDARD_LIBRARY.map(|(path, _)| path);
    let near = words::nearest(path, paths).or(words::nearest(&format!("std/{path}"), paths));
    let help = format!("the standard library has {}", words::series(paths, "and"));
    let error = if path.starts_with("std/") { error.help(help) } else { error };
    Err(error.suggest(near.map(|near| format!("\"{near}\""))).into())
}

/// Whether a source of this name is built in, and so is no file that an editor could open.
pub fn is_standard(name: &str) -> bool {
    STANDARD_LIBRARY.iter().any(|(path, _)| *path == name)
}

/// The file of the library that has a `define` of this name.
pub fn home_of(name: &str) -> Option<&'static str> {
    let header = format!("\ndefine {name}(");
    STANDARD_LIBRARY.iter().find(|(_, text)| text.contains(&header)).map(|(path, _)| *path)
}
