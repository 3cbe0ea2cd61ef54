//! Between bytes of a text and the protocol's positions, which count lines from 0 and columns in UTF-16 units.
//!
//! The start of each line is found once, so a position costs a binary search and one line's characters.

use std::ops;

use gen_lsp_types::{Position, Range};

use crate::diagnostic::Span;

pub struct Positions<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Positions<'a> {
    pub fn of(text: &'a str) -> Self {
        Self { text, line_starts: [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect() }
    }

    fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        Position::new(line as u32, self.text[self.line_starts[line]..offset].encode_utf16().count() as u32)
    }

    pub fn range(&self, bytes: ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    pub fn span(&self, span: Span) -> Range {
        self.range(if span.is_whole() { 0..0 } else { span.range() })
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        let (line, column) = (position.line as usize, position.character as usize);
        let Some(&start) = self.line_starts.get(line) else { return self.text.len() };
        let mut units = 0;
        let mut rest = self.text[start..].char_indices();
        let found = rest.find(|(_, character)| {
            units += character.len_utf16();
            units > column || *character == '\n'
        });
        found.map_or(self.text.len(), |(index, _)| start + index)
    }
}
