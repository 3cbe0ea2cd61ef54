//! Source texts and spans.
//!
//! A span is a range of bytes in one text. Lines and columns are worked out only when a message is shown.

use std::ops::Range;

/// A text's place in [`Sources`]. The scene itself is the default.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(u32);

/// A range of bytes in one text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// Stands for a file as a whole: messages about it show no source line.
    pub fn whole(file: FileId) -> Self {
        Self { file, start: u32::MAX, end: u32::MAX }
    }

    pub fn is_whole(self) -> bool {
        self.start == u32::MAX
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    /// The empty span just before it, and just after it.
    pub fn before(self) -> Self {
        Self { end: self.start, ..self }
    }

    pub fn after(self) -> Self {
        Self { start: self.end, ..self }
    }

    /// Whether a cursor at this byte touches it.
    pub fn touches(self, offset: u32) -> bool {
        (self.start..=self.end).contains(&offset)
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Debug, Clone)]
struct Source {
    name: String,
    text: String,
    /// Where its path is written, if another file names it.
    named_at: Option<Span>,
}

/// Every text read for one scene.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sources {
    files: Vec<Source>,
}

/// A place in a text. Lines and columns count from 1, in characters.
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
    /// The bytes of the line, without its ending.
    pub line_bytes: Range<usize>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.add_named(name, text, None)
    }

    pub fn add_named(&mut self, name: impl Into<String>, text: impl Into<String>, named_at: Option<Span>) -> FileId {
        self.files.push(Source { name: name.into(), text: text.into(), named_at });
        FileId(self.files.len() as u32 - 1)
    }

    /// The path in the scene's own text that led to a file, through any chain of others.
    pub fn reached_from(&self, file: FileId) -> Option<Span> {
        let named_at = |file: FileId| self.files[file.0 as usize].named_at;
        std::iter::successors(named_at(file), |place| named_at(place.file))
            .find(|place| place.file == FileId::default())
    }

    /// Each text with its name.
    pub fn all(&self) -> impl Iterator<Item = (FileId, &str)> {
        (0..).map(FileId).zip(self.files.iter().map(|file| file.name.as_str()))
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].name
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].text
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    pub fn position(&self, file: FileId, offset: u32) -> Position {
        let text = self.text(file);
        let offset = if offset == u32::MAX { 0 } else { text.floor_char_boundary(offset as usize) };
        let (before, after) = text.split_at(offset);
        let start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let end = offset + after.find(['\n', '\r']).unwrap_or(after.len());
        let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        Position { line: breaks + 1, column: before[start..].chars().count() + 1, line_bytes: start..end }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_characters_after_any_line_end() {
        let mut sources = Sources::default();
        let text = "a\r\nb\rc\n한라산 x";
        let file = sources.add("a.frac", text);
        let position = sources.position(file, text.find('x').unwrap() as u32);
        assert_eq!((position.line, position.column), (4, 5));
        assert_eq!(&text[position.line_bytes], "한라산 x");
    }
}
