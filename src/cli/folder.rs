//! Reading files: the ones that the command line names, and the ones that a scene may name.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use super::is_standard;
use crate::check::{FileError, Files, MAX_FILE_BYTES};
use crate::diagnostic::Report;

/// Lets a scene read the ordinary files below one folder. Links that lead out of it are refused.
#[derive(Debug)]
pub struct Folder {
    root: PathBuf,
    asked: Mutex<Vec<Stamp>>,
}

/// A file, and its length and time of change at one moment, if it was there.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Stamp {
    path: OsString,
    state: Option<(u64, Option<SystemTime>)>,
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self { path: path.into(), state: path.metadata().ok().map(|file| (file.len(), file.modified().ok())) }
    }

    pub fn path(&self) -> &Path {
        self.path.as_ref()
    }
}

impl Folder {
    /// An empty path is the current folder.
    pub fn new(root: impl AsRef<Path>) -> Self {
        Self { root: Path::new(".").join(root), asked: Mutex::default() }
    }

    pub(super) fn note(&self, path: &Path) {
        self.asked.lock().into_iter().for_each(|mut asked| asked.push(Stamp::of(path)));
    }

    /// Each file that was asked for, as it was just before.
    pub(super) fn asked(&self) -> Vec<Stamp> {
        self.asked.lock().map(|asked| asked.clone()).unwrap_or_default()
    }
}

impl Files for Folder {
    fn read(&self, path: &Path) -> Result<Vec<u8>, FileError> {
        let (root, path) = (self.root.canonicalize().map_err(FileError::Io)?, Path::new(".").join(path));
        // A missing file is judged by its nearest folder, so that a scene cannot learn what exists outside.
        let nearest = path.ancestors().find_map(|ancestor| ancestor.canonicalize().ok());
        if !nearest.is_some_and(|nearest| nearest.starts_with(&root)) {
            return Err(FileError::Outside);
        }
        self.note(&path);
        let real = path.canonicalize().map_err(FileError::Io)?;
        if !real.is_file() {
            return Err(FileError::Io(io::Error::other("it is not an ordinary file")));
        }
        File::open(&real).and_then(read_to_limit).map_err(FileError::Io)
    }
}

/// One byte past the limit is enough for the compiler to refuse the file.
fn read_to_limit(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What messages call an input.
pub fn name_of(path: &Path) -> &Path {
    if is_standard(path) { Path::new("<stdin>") } else { path }
}

/// The same, with an ending that says what standard input holds.
pub fn data_name(path: &Path, bytes: &[u8]) -> PathBuf {
    match bytes.iter().find(|byte| byte.is_ascii_graphic()) {
        _ if !is_standard(path) => path.into(),
        Some(b'{') => name_of(path).with_extension("geojson"),
        _ => name_of(path).with_extension("csv"),
    }
}

pub fn read_input(path: &Path) -> Result<Vec<u8>, Report> {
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
