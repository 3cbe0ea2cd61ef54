//! Parses the statements of an entry in an `.l` file: its angle, its axiom and its rules.
//!
//! Letter case does not matter, and several rules for one symbol are joined into one.

use super::{Entry, Line};
use crate::diagnostic::words::quote;
use crate::import::DataError;

/// The symbols that cannot have rules, and those of them that take a number.
pub const RESERVED: &str = "+-/\\@|!c<>[]";
const NUMBERED: &str = "@\\/c<>";

pub struct System {
    /// The turns in a whole circle.
    pub turns: u32,
    pub axiom: Vec<Token>,
    pub rules: Vec<(char, Vec<Token>)>,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub symbol: char,
    pub number: Number,
}

/// The number after a command. The prefix `q` takes its square root, and `i` its inverse.
#[derive(Clone, Copy, Default)]
pub struct Number {
    pub written: f64,
    pub is_root: bool,
    pub is_inverse: bool,
}

impl Number {
    pub fn value(self) -> f64 {
        let value = if self.is_root { self.written.sqrt() } else { self.written };
        if self.is_inverse && value != 0.0 { 1.0 / value } else { value }
    }
}

/// The axiom, or all of one symbol's rules joined.
struct Body<'a> {
    symbol: Option<char>,
    text: String,
    line: Line<'a>,
}

pub fn read(entry: &Entry, warnings: &mut Vec<DataError>) -> Result<System, DataError> {
    let (mut bodies, mut turns) = (Vec::<Body>::new(), None);
    // The body that the line before added to, and whether that line had a comment.
    let mut before: (Option<usize>, bool) = (None, false);
    for &line in &entry.body {
        let text = line.text.trim().to_lowercase();
        let (first, rest) =
            text.split_at(text.find(|symbol: char| symbol.is_whitespace() || symbol == '=').unwrap_or(text.len()));
        let value = rest.trim_start_matches(|symbol: char| symbol.is_whitespace() || symbol == '=');
        let note = |message: &str, help: &str| DataError::new(message, help).at(line.place());
        let (is_keyword, symbol) = (matches!(first, "angle" | "axiom"), first.parse::<char>().ok());
        let is_statement = is_keyword || symbol.is_some_and(|symbol| !rest.is_empty() || !RESERVED.contains(symbol));
        let separator = &rest[..rest.len() - value.len()];
        if is_keyword && separator.contains('=') && separator.contains(char::is_whitespace) {
            warnings.push(note("Fractint takes no spaces round this `=`", "it is read as if they were not there"));
        }
        let mut added_to = None;
        match (symbol, before) {
            _ if text.is_empty() => {}
            _ if is_statement && (value.contains(char::is_whitespace) || (first != "axiom" && value.contains('='))) => {
                return Err(note(
                    "there is more text after this statement's value",
                    "a word has no spaces, and a comment starts with `;`",
                ));
            }
            _ if first == "angle" => turns = Some(angle(value, line, warnings)?),
            (Some(symbol), _) if is_statement && RESERVED.contains(symbol) => {
                return Err(note(
                    &format!("{} is a command, so it cannot have a rule", quote(first)),
                    "use another letter",
                ));
            }
            _ if is_statement => {
                let index = bodies.iter().position(|body| body.symbol == symbol).unwrap_or(bodies.len());
                bodies.extend((index == bodies.len()).then(|| Body { symbol, text: String::new(), line }));
                if is_keyword {
                    bodies[index].text.clear();
                }
                bodies[index].text += value;
                added_to = Some(index);
            }
            (_, (_, true)) if !text.contains('=') => {
                warnings.push(note("this line is taken as the rest of the comment above it", "start it with `;`"));
                continue;
            }
            (_, (Some(index), _)) if rest.is_empty() => {
                warnings.push(note("this line is taken as the rest of the word above it", "join the two lines"));
                bodies[index].text += first;
                added_to = Some(index);
            }
            _ => {
                return Err(note(
                    "this line is not `angle`, `axiom` or a rule for one symbol",
                    "a rule is written `x=f+f`, and a comment starts with `;`",
                ));
            }
        }
        before = (added_to, line.comment.is_some());
    }
    let lack =
        |what: &str, help: &str| DataError::new(format!("this entry has no {what}"), help).at(entry.header.place());
    let is_turning = bodies.iter().any(|body| body.text.contains(['+', '-', '|']));
    match turns {
        None if is_turning => return Err(lack("angle", "add a line such as `angle 6`, for turns of 360/6 degrees")),
        None => warnings.push(lack("angle", "none is needed, since it has no `+`, `-` or `|`")),
        Some(_) => {}
    }
    let axiom = bodies.iter().find(|body| body.symbol.is_none() && !body.text.is_empty());
    let axiom = tokens(axiom.ok_or_else(|| lack("axiom", "add a line such as `axiom f`"))?, warnings);
    let rules = bodies.iter().filter_map(|body| Some((body.symbol?, tokens(body, warnings)))).collect();
    Ok(System { turns: turns.unwrap_or(4), axiom, rules })
}

fn angle(value: &str, line: Line, warnings: &mut Vec<DataError>) -> Result<u32, DataError> {
    let unsigned = value.trim_start_matches('+');
    let digits = unsigned.split(|symbol: char| !symbol.is_ascii_digit()).next().unwrap_or_default();
    let refusal =
        || DataError::new("an angle is the number of turns in a circle", "write it as `angle 6`").at(line.place());
    let written: u32 = digits.parse().ok().filter(|&turns| turns > 0).ok_or_else(refusal)?;
    let turns = Some(written % 256).filter(|turns| (3..=50).contains(turns));
    if turns != Some(written) || digits != unsigned {
        let help = format!("a turn is taken to be 360/{} degrees", turns.unwrap_or(written));
        warnings.push(DataError::new("Fractint's angle is a whole number from 3 to 50", help).at(line.place()));
    }
    Ok(turns.unwrap_or(written))
}

/// Splits a word into symbols, and balances its brackets.
fn tokens(body: &Body, warnings: &mut Vec<DataError>) -> Vec<Token> {
    let (mut tokens, mut open, mut symbols) = (Vec::new(), 0, body.text.chars().peekable());
    let mut warn = |message: &str, help: &str| warnings.push(DataError::new(message, help).at(body.line.place()));
    while let Some(symbol) = symbols.next() {
        if symbol == ']' && open == 0 {
            warn("a `]` in this word has no `[`", "as in Fractint, the rest of the word is left out");
            break;
        }
        open = open + usize::from(symbol == '[') - usize::from(symbol == ']');
        let mut number = Number::default();
        if NUMBERED.contains(symbol) {
            let prefixes: Vec<char> =
                std::iter::from_fn(|| symbols.next_if(|next| matches!(next, 'q' | 'i'))).take(2).collect();
            let run: String = std::iter::from_fn(|| symbols.next_if(|next| matches!(next, '0'..='9' | '.'))).collect();
            let valid = &run[..run.match_indices('.').nth(1).map_or(run.len(), |(second, _)| second)];
            let written = valid.parse().unwrap_or(0f64).min(f64::MAX);
            number = Number { written, is_root: prefixes.contains(&'q'), is_inverse: prefixes.contains(&'i') };
        }
        tokens.push(Token { symbol, number });
    }
    if open > 0 {
        warn("a `[` in this word is never closed", "it is closed at the end of the word");
    }
    tokens.extend(vec![Token { symbol: ']', number: Number::default() }; open]);
    tokens
}
