//! Fractint's `.l` and `.ifs` files: their entries, each of which can become the text of a scene.
//!
//! Many of these files were written by hand, and rely on what Fractint's own reader lets pass. They are read as it
//! reads them, with a warning wherever a line is taken in another way.

mod ifs;
mod statements;
mod translation;

use std::ops::Range;

use super::DataError;
use crate::diagnostic::words;

/// Fractint reads no more of a name than this.
const NAME_LENGTH: usize = 18;

/// A line without its comment.
#[derive(Clone, Copy)]
struct Line<'a> {
    start: usize,
    text: &'a str,
    comment: Option<&'a str>,
}

impl Line<'_> {
    fn place(&self) -> Range<usize> {
        self.start + self.text.len() - self.text.trim_start().len()
            ..self.start + self.text.trim_end().len().max(self.text.len() - self.text.trim_start().len())
    }
}

pub struct Entry<'a> {
    pub name: &'a str,
    header: Line<'a>,
    /// From just after the `{` to just before the `}`.
    body: Vec<Line<'a>>,
    is_closed: bool,
}

/// A scene's text, and what was read in a way that Fractint would not.
pub struct Imported {
    pub scene: String,
    pub warnings: Vec<DataError>,
}

/// The entries in order. Of several with one name, the first is kept.
pub fn entries(text: &str) -> Vec<Entry<'_>> {
    let line = |(start, line): (usize, &'_ str)| {
        let line = &text[start..start + line.len()];
        let (text, comment) = line.split_once(';').map_or((line, None), |(text, comment)| (text, Some(comment)));
        Line { start, text, comment }
    };
    let lines: Vec<Line> = super::lines(text.split('\u{1a}').next().unwrap_or_default()).map(line).collect();
    let mut entries: Vec<Entry> = lines.chunk_by(|_, next| !next.text.contains('{')).filter_map(entry).collect();
    // An entry that is never closed must not hide a whole one of the same name.
    let closed: std::collections::HashSet<String> =
        entries.iter().filter(|entry| entry.is_closed).map(|entry| entry.name.to_lowercase()).collect();
    let mut seen = std::collections::HashSet::new();
    entries.retain(|entry| {
        (entry.is_closed || !closed.contains(&entry.name.to_lowercase())) && seen.insert(entry.name.to_lowercase())
    });
    entries
}

/// The lines run from one `{` up to the next.
fn entry<'a>(lines: &[Line<'a>]) -> Option<Entry<'a>> {
    let header = *lines.first()?;
    let (before, after) = header.text.split_once('{')?;
    let name = before.rsplit('}').next()?.trim_start().split([' ', '\t', '(']).next()?;
    let lower = name.to_lowercase();
    if name.is_empty()
        || lower == "comment"
        || ["frm:", "ifs:", "par:", "lsys:"].iter().any(|prefix| lower.starts_with(prefix))
    {
        return None;
    }
    let mut body = lines.to_vec();
    body[0] = Line { start: header.start + before.len() + 1, text: after, ..header };
    let alone = body.iter().position(|line| line.text.trim_start().starts_with('}'));
    let end = alone.or_else(|| body.iter().position(|line| line.text.contains('}')));
    if let Some(end) = end {
        body.truncate(end + 1);
        body[end].text = body[end].text.split('}').next()?;
    }
    Some(Entry { name, header, body, is_closed: end.is_some() })
}

/// Finds an entry by its whole name in any letter case, or else by as much of the name as Fractint reads.
pub fn find<'a, 'b>(entries: &'b [Entry<'a>], name: &str) -> Result<&'b Entry<'a>, DataError> {
    let start = |name: &str, length| name.to_lowercase().chars().take(length).collect::<String>();
    let named = |length| entries.iter().find(|entry| start(entry.name, length) == start(name, length));
    named(usize::MAX).or_else(|| named(NAME_LENGTH)).ok_or_else(|| {
        let near = words::nearest(name, entries.iter().map(|entry| entry.name));
        let help = near.map_or("leave the name out to list the entries".into(), |near| {
            format!("did you mean {}?", words::quote(near))
        });
        DataError::new(format!("this file has no entry named {}", words::quote(name)), help)
    })
}

impl Entry<'_> {
    /// The entry as an `lsystem` scene. Without a depth, it gets one that shows some thousands of segments.
    pub fn as_lsystem(&self, name: &str, depth: Option<u32>) -> Result<Imported, DataError> {
        let mut warnings = self.warnings();
        let system = statements::read(self, &mut warnings)?;
        Ok(Imported { scene: self.credits() + &translation::scene(&system, name, depth), warnings })
    }

    pub fn as_ifs(&self, name: &str) -> Result<Imported, DataError> {
        Ok(Imported { scene: self.credits() + &ifs::scene(self, name)?, warnings: self.warnings() })
    }

    fn warnings(&self) -> Vec<DataError> {
        let unclosed =
            DataError::new("this entry has no `}`, so it is read up to the next one", "add `}` on a line after it");
        Vec::from_iter((!self.is_closed).then(|| unclosed.at(self.header.place())))
    }

    /// The comments, which often name the author.
    fn credits(&self) -> String {
        let comments =
            self.body.iter().filter_map(|line| line.comment).map(str::trim).filter(|comment| !comment.is_empty());
        let remark = |text: &str| format!("# {}\n", text.chars().map(words::printable).collect::<String>());
        remark(&format!("From the Fractint entry {}.", self.name)) + &comments.map(remark).collect::<String>() + "\n"
    }
}
