//! Refuses deep nesting before the text is parsed.
//!
//! The parser recurses at each bracket and each `if`, and so does every later pass over the tree. One linear scan here
//! bounds that depth for them all.

use super::Reader;
use crate::diagnostic::{Code, Diagnostic, Span};

/// The most brackets and unfinished `if`s that may be open at once.
pub const MAX_NESTING: usize = 64;

impl Reader<'_> {
    pub(super) fn nesting_is_shallow(&mut self) -> bool {
        let Some(offset) = too_deep_at(self.text) else { return true };
        self.log.add(too_deep(Span::new(self.file, offset..offset + 1)).help("give the inner parts names with `let`"));
        false
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this is nested more than {MAX_NESTING} levels deep");
    Diagnostic::error(Code::Limit, span, message).label("one level too many")
}

/// The offset of the first bracket or `if` that is nested too deeply.
///
/// A bracket in a string or a comment closes nothing outside it. Should broken quotes mislead this count, pest's stack
/// guard still stops the parser, with a vaguer message.
fn too_deep_at(text: &str) -> Option<usize> {
    let mut open: Vec<u8> = Vec::new();
    let mut offset = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        let bytes = line.as_bytes();
        let word_at = |index: usize, word: &str| {
            let apart = |byte: Option<&u8>| !byte.is_some_and(|&byte| byte.is_ascii_alphabetic() || byte == b'_');
            bytes[index..].starts_with(word.as_bytes())
                && apart(bytes[..index].last())
                && apart(bytes.get(index + word.len()))
        };
        // Brackets at and above this height were opened inside a string or a comment.
        let mut quoted: Option<(u8, usize)> = None;
        for (index, &byte) in bytes.iter().enumerate() {
            let floor = quoted.map_or(0, |(_, height)| height);
            match byte {
                b'(' | b'[' => open.push(byte),
                b'i' if word_at(index, "if") => open.push(byte),
                b'e' if word_at(index, "else") && open.len() > floor && open.last() == Some(&b'i') => drop(open.pop()),
                // The condition of an `if` that holds statements ends at its brace.
                b'{' if open.len() > floor && open.last() == Some(&b'i') => drop(open.pop()),
                b')' | b']' => {
                    open.truncate(open.iter().rposition(|&kind| kind != b'i').unwrap_or(open.len()).max(floor))
                }
                b'"' if quoted.is_some_and(|(mark, _)| mark == b'"') => {
                    open.truncate(floor);
                    quoted = None;
                }
                b'"' | b'#' if quoted.is_none() => quoted = Some((byte, open.len())),
                _ => {}
            }
            if open.len() > MAX_NESTING {
                return Some(offset + index);
            }
        }
        if let Some((b'#', height)) = quoted {
            open.truncate(height);
        }
        offset += line.len();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depth_counts_brackets_and_conditions_but_not_remarks() {
        assert_eq!(too_deep_at(&"(".repeat(100)), Some(MAX_NESTING));
        assert!(too_deep_at(&"if ".repeat(100)).is_some());
        assert!(too_deep_at(&"( \")\" # )\n".repeat(100)).is_some());
        assert_eq!(too_deep_at(&"if a { } else if b { }\n".repeat(100)), None);
        assert_eq!(too_deep_at(&"if a then 1 else ".repeat(100)), None);
        assert_eq!(too_deep_at(&"let a = [x for x in b if x] # if (\n".repeat(100)), None);
    }
}
