//! `frac import`: from a Fractint file to the names of its entries, or to the text of a scene.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostic::{Report, words};
use crate::import::DataError;
use crate::import::fractint::{self, Imported};
use crate::{check, syntax};

/// The text to print, and any warnings.
pub fn import(path: &Path, bytes: &[u8], entry: Option<&str>, depth: Option<u32>) -> Result<(String, Report), Report> {
    let (sources, file) = check::load_text(path, bytes);
    let sources = Arc::new(sources);
    let file = file.map_err(|error| Report::new(sources.clone(), vec![*error]))?;
    let Imported { scene, warnings } = read(path, sources.text(file), entry, depth)
        .map_err(|error| Report::new(sources.clone(), vec![error.located(file)]))?;
    let warning = |note: DataError| note.warning(file);
    Ok((scene, Report::new(sources, warnings.into_iter().take(crate::diagnostic::MAX_MESSAGES).map(warning).collect())))
}

fn read(path: &Path, text: &str, name: Option<&str>, depth: Option<u32>) -> Result<Imported, DataError> {
    let entries = fractint::entries(text);
    if entries.is_empty() {
        return Err(DataError::new(
            "this file has no Fractint entry",
            "an entry is a name and `{` on one line, its statements, and `}`",
        ));
    }
    let Some(name) = name else {
        let names = entries.iter().flat_map(|entry| entry.name.chars().map(words::printable).chain(['\n']));
        return Ok(Imported { scene: names.collect(), warnings: Vec::new() });
    };
    let (entry, ending) = (fractint::find(&entries, name)?, path.extension().unwrap_or_default());
    let is_ifs = ending.eq_ignore_ascii_case("ifs")
        || !(ending.eq_ignore_ascii_case("l") || text.to_lowercase().contains("axiom"));
    match (is_ifs, depth) {
        (true, Some(_)) => Err(DataError::new("an IFS is drawn at random, and has no depth", "leave `--depth` out")),
        (true, None) => entry.as_ifs(&syntax::name_from(entry.name, "ifs")),
        (false, _) => entry.as_lsystem(&syntax::name_from(entry.name, "lsystem"), depth),
    }
}
