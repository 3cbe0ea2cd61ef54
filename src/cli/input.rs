//! Reads the files that the command line names, or standard input.
//!
//! These are the user's own choice, so unlike the files that a scene names, they may lie in any folder.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::is_standard;
use crate::diagnostic::Report;
use crate::folder::read_to_limit;

/// What messages call an input.
pub fn name_of(path: &Path) -> &Path {
    if is_standard(path) { Path::new("<stdin>") } else { path }
}

/// What messages call a data file. Standard input gets an ending that says which format it seems to hold.
pub fn data_name(path: &Path, bytes: &[u8]) -> PathBuf {
    match bytes.iter().find(|byte| byte.is_ascii_graphic()) {
        _ if !is_standard(path) => path.into(),
        Some(b'{') => name_of(path).with_extension("geojson"),
        _ => name_of(path).with_extension("csv"),
    }
}

pub fn read_input(path: &Path) -> Result<Vec<u8>, Report> {
    super::memory::blame_file(name_of(path));
    let bytes = if is_standard(path) { read_to_limit(io::stdin()) } else { File::open(path).and_then(read_to_limit) };
    bytes.map_err(|error| {
        let with_ending = path.with_extension("frac");
        let (message, help) = match error.kind() {
            io::ErrorKind::NotFound if with_ending.is_file() => {
                ("there is no such file".into(), format!("did you mean `{}`?", with_ending.display()))
            }
            io::ErrorKind::NotFound => {
                ("there is no such file".into(), "check its name, and the folder that you are in".into())
            }
            _ => (format!("this cannot be read: {error}"), "check the file and its permissions".to_owned()),
        };
        Report::about_file(&name_of(path).display().to_string(), message, &help)
    })
}
