//! Finds what is being typed at the cursor, for completion.
//!
//! The entry there seldom parses yet. So the tree gives only the enclosing braces, and the text from the last one to
//! the cursor is scanned for brackets, quotes and the start of the entry.

use super::workspace::Analysis;
use crate::schema::{Property, Type};
use crate::syntax::Statement;

pub enum Context<'a> {
    /// A comment, a word of an L-system, or a new name.
    Free,
    /// The first word of an entry, within the braces of this statement or outside all.
    Start(Option<&'a Statement>),
    /// An expression, for this property if it is known.
    Value(Option<&'static Property>),
    /// The path after `use`.
    Path,
    /// The inside of any other string.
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
    let bodies = || {
        analysis
            .tree()
            .all_statements()
            .flat_map(|statement| statement.bodies().into_iter().map(move |body| (statement, body)))
    };
    let braces = bodies().flat_map(|(_, body)| [Some(body.brace), body.closing]).flatten();
    let start = braces.map(|brace| brace.end).filter(|&end| end <= cursor).max().unwrap_or(0);
    let around = bodies().filter(|(_, body)| body.inside().touches(cursor)).max_by_key(|(_, body)| body.brace.end);
    let around = around.map(|(statement, _)| statement);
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
    let kind =
        around.and_then(Statement::block).and_then(|block| analysis.compilation.symbol_table.kind(&block.kind.text));
    let (entry, (word, rest)) = (before[entry..].trim_start(), first_word(&before[entry..]));
    let property = kind.and_then(|kind| kind.property(word));
    let is_word = matches!(word, "rule" | "draw") || property.is_some_and(|property| property.takes == Type::Symbols);
    match within {
        Some('#') => Context::Free,
        Some(_) if word == "use" => Context::Path,
        Some(_) => Context::Text(property),
        None if entry == word => Context::Start(around),
        None if is_word && entry.matches('(').count() > entry.matches(')').count() => Context::Value(None),
        None if is_word
            || entry.trim_end_matches(is_letter).strip_suffix('.').is_some_and(|owner| !owner.ends_with('.')) =>
        {
            Context::Free
        }
        None if matches!(word, "if" | "else") || (word == "for" && rest.contains(" in ")) => Context::Value(None),
        None if rest.starts_with(':') || rest.contains('=') => Context::Value(property),
        None => Context::Free,
    }
}
