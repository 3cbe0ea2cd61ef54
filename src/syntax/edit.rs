//! Rewrites values in a scene's text, and leaves its comments and its layout as they are.

use std::ops::Range;

use super::{Block, Tree};
use crate::diagnostic::Span;

/// A text, and a record of the edits that it has had.
pub struct Editor {
    text: String,
    /// Where the new text stands.
    written: Vec<Range<usize>>,
    /// All the old text that the edits were aimed at.
    replaced: String,
}

impl Editor {
    pub fn new(text: &str) -> Self {
        Self { text: text.into(), written: Vec::new(), replaced: String::new() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn replaced(&self) -> &str {
        &self.replaced
    }

    /// The tree of the text as it is now. Its spans hold until the next edit.
    pub fn tree(&self) -> Tree {
        super::tree_of(&self.text)
    }

    /// Each line that an edit has touched, with its number from 1.
    pub fn changed_lines(&self) -> Vec<(usize, String)> {
        let mut end = 0;
        let changed = (1..).zip(self.text.split_inclusive('\n')).filter(|(_, line)| {
            let start = end;
            end += line.len();
            self.written.iter().any(|written| written.start < end && start < written.end)
        });
        changed.map(|(number, line)| (number, line.trim_end().into())).collect()
    }

    /// The spans are all of the present text. Of two that overlap, only the later is replaced.
    pub fn replace(&mut self, mut edits: Vec<(Span, String)>) {
        edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
        let mut untouched = self.text.len();
        for (span, new) in edits {
            let Some(old) = self.text[..untouched].get(span.range()) else { continue };
            self.replaced += old;
            untouched = span.start as usize;
            if old != new {
                self.splice(span.range(), &new);
            }
        }
    }

    fn splice(&mut self, old: Range<usize>, new: &str) {
        let shifted = |offset: usize| offset + new.len() - old.len();
        self.written.retain(|written| written.end <= old.start || old.end <= written.start);
        for written in self.written.iter_mut().filter(|written| written.start >= old.end) {
            *written = shifted(written.start)..shifted(written.end);
        }
        // A line end before the new text belongs to a line that has not changed.
        self.written.push(old.start + new.len() - new.trim_start().len()..old.start + new.len());
        self.text.replace_range(old, new);
    }

    /// Sets a property in the block with this number among those of its kind, in reading order. If the property is not
    /// written, it takes the place of its `alternative`, or else is added.
    pub fn set(&mut self, (kind, number): (&str, usize), name: &str, alternative: Option<&str>, value: &str) {
        let tree = self.tree();
        let Some(block) = tree.blocks_of(kind).nth(number) else { return };
        let find = |name: &str| block.properties.iter().find(|property| property.name.text == name);
        let edit = match (find(name), alternative.and_then(find)) {
            (Some(property), _) => (property.value.span, value.into()),
            (None, Some(other)) => (other.name.span.to(other.value.span), format!("{name}: {value}")),
            (None, None) => self.addition(block, &format!("{name}: {value}")),
        };
        self.replace(vec![edit]);
    }

    /// Adds an empty block of this kind at the end, unless there is one.
    pub fn require_block(&mut self, kind: &str) {
        if self.tree().blocks_of(kind).next().is_none() {
            let (end, line_end) = (self.text.len(), self.line_end());
            let gap = if self.text.ends_with('\n') { "" } else { line_end };
            self.splice(end..end, &format!("{gap}{kind} {{ }}{line_end}"));
        }
    }

    /// The edit that puts an entry after a block's last property: on a line of its own, if that property ends its line.
    fn addition(&self, block: &Block, entry: &str) -> (Span, String) {
        let last = block.properties.last();
        let after = last.map_or(block.body.brace, |property| property.value.span).after();
        let rest = self.text.get(after.start as usize..block.body.inside().end as usize).unwrap_or_default();
        let Some(length) = rest.find(['\r', '\n']) else {
            return (after, format!("{} {entry}", if last.is_some() { ";" } else { "" }));
        };
        let indent = last.map_or("  ", |property| {
            let line = self.text[..property.name.span.start as usize].rsplit('\n').next().unwrap_or_default();
            &line[..line.len() - line.trim_start().len()]
        });
        let end = after.start as usize + length;
        (Span::new(after.file, end..end), format!("{}{indent}{entry}", self.line_end()))
    }

    fn line_end(&self) -> &'static str {
        if self.text.contains("\r\n") { "\r\n" } else { "\n" }
    }
}

#[test]
fn a_property_is_set_in_the_layout_that_its_block_has() {
    let cases = [
        ("camera { from: (a + b) * 2 }  # near\n", "camera { from: X }  # near\n", vec![1]),
        ("camera { fov: 30 }", "camera { fov: 30; from: X }", vec![1]),
        ("camera { view: top; fov: 30 }", "camera { from: X; fov: 30 }", vec![1]),
        ("camera {\n\tfov: 30  # wide\n}\n", "camera {\n\tfov: 30  # wide\n\tfrom: X\n}\n", vec![3]),
        ("camera {\r\n}\r\n", "camera {\r\n  from: X\r\n}\r\n", vec![2]),
        ("let é = 1  # no line end", "let é = 1  # no line end\ncamera { from: X }\n", vec![2]),
        ("camera { from: X }", "camera { from: X }", vec![]),
    ];
    for (before, after, lines) in cases {
        let mut editor = Editor::new(before);
        editor.require_block("camera");
        editor.set(("camera", 0), "from", Some("view"), "X");
        assert_eq!(editor.text(), after);
        assert_eq!(Vec::from_iter(editor.changed_lines().into_iter().map(|(number, _)| number)), lines, "{before}");
    }
}
