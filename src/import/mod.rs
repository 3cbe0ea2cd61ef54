//! Reads users' data files: tables of points, GeoJSON, OBJ meshes, and Fractint's systems.
//!
//! The readers take text and do no I/O. Where a file could be read in two ways, or a row cannot be understood, the
//! result is a [`DataError`] that points at the place.

mod csv;
mod degrees;
pub mod fractint;
mod geojson;
mod numbers;
mod obj;
mod text;

use std::ops::Range;
use std::path::Path;

use glam::{DVec2, DVec3};

use crate::diagnostic::{Code, Diagnostic, FileId, Span};
pub use obj::{Up, Z_UP_COMMENT};
pub use text::decode;

/// What a data file holds.
#[derive(Debug, PartialEq)]
pub enum Data {
    Points(Points),
    /// The corners of each face count from 0.
    Mesh(Vec<DVec3>, Vec<Vec<u32>>),
}

#[derive(Debug, PartialEq)]
pub struct Points {
    pub points: Vec<DVec3>,
    pub has_heights: bool,
    /// Whether x and y are longitude and latitude.
    pub in_degrees: bool,
}

impl Points {
    /// Turns degrees into kilometres east and north of `origin`, which is by default the middle of the bounds.
    pub fn project(&mut self, origin: Option<DVec2>) {
        if std::mem::take(&mut self.in_degrees) {
            degrees::to_kilometres(&mut self.points, origin);
        }
    }
}

/// Why a data file cannot be understood.
#[derive(Debug, PartialEq)]
pub struct DataError {
    /// The bytes of the decoded text that are at fault.
    pub place: Option<Range<usize>>,
    pub message: String,
    pub help: String,
}

impl DataError {
    pub fn located(self, file: FileId) -> Diagnostic {
        let span = self.place.map_or(Span::whole(file), |place| Span::new(file, place));
        Diagnostic::error(Code::Data, span, self.message).help(self.help)
    }

    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { place: None, message: message.into(), help: help.into() }
    }

    fn at(self, place: Range<usize>) -> Self {
        Self { place: Some(place), ..self }
    }
}

/// Reads `text` in the format that its file's ending names.
pub fn read(path: &Path, text: &str, up: Option<Up>) -> Result<Data, DataError> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match ending.as_str() {
        "csv" | "tsv" | "txt" | "xyz" | "dat" => csv::read(text).map(Data::Points),
        "geojson" | "json" => geojson::read(text).map(Data::Points),
        "obj" => obj::read(text, up),
        _ => Err(DataError::new(
            "the ending of this file's name does not say what it holds",
            "points are read from .csv, .tsv, .txt, .xyz, .dat, .geojson and .json files, and meshes from .obj",
        )),
    }
}

/// Each line without its ending, and where it starts.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split_inclusive('\n').scan(0, |next, line| {
        let start = std::mem::replace(next, *next + line.len());
        Some((start, line.trim_end_matches('\n')))
    })
}
