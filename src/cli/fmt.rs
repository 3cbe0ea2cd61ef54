//! `frac fmt`: rewrites a scene in the standard style, or with `--check` only says whether it would.
//!
//! A file with a syntax error is left as it is.

use std::path::Path;
use std::sync::Arc;

use super::console::Console;
use super::staging::{Destination, Staging};
use super::{Failure, input, is_standard};
use crate::diagnostic::{Log, Report};
use crate::{check, syntax};

pub fn run(path: &Path, only_checks: bool, console: &Console) -> Result<(), Failure> {
    let (bytes, name) = (input::read_input(path)?, input::name_of(path));
    let ((sources, file), mut log) = (check::load_text(name, &bytes), Log::default());
    let tidy =
        file.map_err(|error| log.add(*error)).ok().and_then(|file| syntax::format(file, sources.text(file), &mut log));
    let mut tidy = tidy.ok_or_else(|| Report::new(Arc::new(sources), log.into_sorted()))?;
    // Line ends are the system's business, and not a matter of style.
    if bytes.windows(2).any(|pair| pair == b"\r\n") {
        tidy = tidy.replace('\n', "\r\n");
    }
    match (tidy.as_bytes() == bytes, only_checks) {
        (false, true) => {
            console.say(&format!("{}: not in the standard style", name.display()));
            Err(Failure::Shown)
        }
        (_, false) if is_standard(path) => console.print(&tidy),
        (true, _) => Ok(()),
        (false, false) => {
            let mut staging = Staging::default();
            staging.write(Destination::Named(path), |out| out.write_all(tidy.as_bytes()).and_then(|()| out.flush()))?;
            staging.commit()?;
            let converted = if std::str::from_utf8(&bytes).is_ok() { "" } else { ", and saved as UTF-8" };
            console.note(&format!("{}: formatted{converted}", name.display()));
            Ok(())
        }
    }
}
