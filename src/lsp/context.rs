//! Finds what is being typed at the cursor, for completion.
//!
//! The entry there seldom parses yet. So the tree gives only the enclosing block, and the text from its brace to the
//! cursor is scanned for brackets, quotes and the start of the entry.

use super::workspace::Analysis;
use crate::schema::{self, Kind, Property, Type};
use crate::syntax::Block;

pub enum Context<'a> {
    /// A comment, a word of an L-system, or a new name.
    Free,
    /// The first word of an entry, within this block or outside all.
    Start(Option<(&'a Block, &'static Kind)>),
    /// An expression, for this property if it is known.
    Value(Option<&'static Property>),
    /// The inside of a string.
    Text(Option<&'static Property>),
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The first word, and what follows the space after it.
fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let (word, rest) = text.split_at(text.find(|character| !is_letter(character)).unwrap_or(text.len()));
    (word, rest.trim_start_matches([' ', '\t']))
}

fn starts_entry(line: &str) -> bool {
    let (word, rest) = first_word(line);
    matches!(word, "let" | "use" | "fix" | "rule" | "draw") || (!word.is_empty() && rest.starts_with(':'))
}

pub fn at(analysis: &Analysis, cursor: u32) -> Context<'_> {
    let last = analysis.tree().blocks().filter(|block| block.brace.end <= cursor).max_by_key(|block| block.brace.end);
    let closing = last.and_then(|block| block.closing).filter(|closing| closing.end <= cursor);
    let start = closing.or(last.map(|block| block.brace)).map_or(0, |brace| brace.end);
    let before = analysis.text().get(start as usize..cursor as usize).unwrap_or_default();
    // Where the current entry starts, the brackets that are open, and the `"` or `#` that the scan is within.
    let (mut entry, mut depth, mut within) = (0, 0usize, None);
    for (index, character) in before.char_indices() {
        match (character, within) {
            ('\n', _) | (';', None) => {
                within = None;
                if depth == 0 || character == ';' || starts_entry(&before[index + 1..]) {
                    (entry, depth) = (index + 1, 0);
                }
            }
            ('"', Some('"')) => within = None,
            (_, Some(_)) => {}
            ('"' | '#', None) => within = Some(character),
            ('(' | '[', None) => depth += 1,
            (')' | ']', None) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    let block = last.filter(|_| closing.is_none()).and_then(|block| Some((block, schema::kind(&block.kind.text)?)));
    let (entry, (word, rest)) = (before[entry..].trim_start(), first_word(&before[entry..]));
    let property = block.and_then(|(_, kind)| kind.property(word));
    let is_word = matches!(word, "rule" | "draw") || property.is_some_and(|property| property.takes == Type::Symbols);
    match within {
        Some('#') => Context::Free,
        Some(_) => Context::Text(property),
        None if entry == word => Context::Start(block),
        None if is_word && entry.matches('(').count() > entry.matches(')').count() => Context::Value(None),
        None if is_word
            || entry.trim_end_matches(is_letter).strip_suffix('.').is_some_and(|owner| !owner.ends_with('.')) =>
        {
            Context::Free
        }
        None if rest.starts_with(':') || rest.contains('=') => Context::Value(property),
        None => Context::Free,
    }
}
