//! Parses text into a tree with spans.
//!
//! `grammar/frac.pest` reads a file as a flat run of entries, [`tree_builder`] matches the braces, and [`expression`]
//! applies precedence. Any text yields a tree: error recovery skips to the next entry, and leaves [`ExprKind::Broken`]
//! where a value was unreadable. So the checker and the editor can work on a file that is half typed.

mod edit;
mod expression;
mod foreign_rules;
mod formatter;
mod headers;
mod literals;
mod nesting;
mod recovery;
mod tree;
mod tree_builder;
mod words;

use pest::Parser as _;
use pest::iterators::Pair;

use crate::diagnostic::words::excerpt;
use crate::diagnostic::{Code, Diagnostic, FileId, Log, Span};
pub use edit::Editor;
pub use formatter::format;
use grammar::{Grammar, Rule};
pub use tree::*;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/frac.pest"]
    pub struct Grammar;
}

/// Any text yields a tree. Its faults go to `log`.
pub fn parse(file: FileId, text: &str, log: &mut Log) -> Tree {
    let errors = log.errors();
    let statements = statements(file, text, log);
    Tree { statements, is_well_formed: log.errors() == errors }
}

/// The tree of a scene's own text, for a caller that does not report its faults.
pub fn tree_of(text: &str) -> Tree {
    parse(FileId::default(), text, &mut Log::default())
}

fn statements(file: FileId, text: &str, log: &mut Log) -> Vec<Statement> {
    let mut reader = Reader { file, text, offset: 0, log };
    if !reader.nesting_is_shallow() {
        return Vec::new();
    }
    tree_builder::build(&mut reader)
}

/// A file's entries and the comments between them, up to its `EOI`. Each comes with the offset that its spans count
/// from. The grammar takes any text, so they end early only if the parser runs out of room.
fn entries(text: &str) -> impl Iterator<Item = (usize, Pair<'_, Rule>)> {
    let (mut next, mut open_braces) = (Some(0), 0usize);
    let parse_one = move || {
        let offset = next?;
        let mut pairs = Grammar::parse(Rule::next, &text[offset..]).ok()?;
        match pairs.clone().next_back() {
            Some(entry) if entry.as_rule() == Rule::close => open_braces = open_braces.saturating_sub(1),
            Some(entry) if opens(entry.as_rule()) => open_braces += 1,
            Some(entry) if open_braces > 1 => {
                if let Some(end) = closing_brace_in_word(entry) {
                    pairs = Grammar::parse(Rule::next, &text[offset..offset + end]).ok()?;
                }
            }
            _ => {}
        }
        let last = pairs.clone().next_back().filter(|last| last.as_rule() != Rule::EOI);
        next = last.map(|last| offset + last.as_span().end());
        Some(pairs.map(move |pair| (offset, pair)))
    };
    std::iter::from_fn(parse_one).flatten()
}

/// Whether an entry ends in a `{`.
fn opens(rule: Rule) -> bool {
    matches!(rule, Rule::open | Rule::bad_open | Rule::open_define | Rule::open_for | Rule::open_if | Rule::open_else)
}

/// The place of the first `}` that closes no `{` of an L-system's word, if the entry is one.
fn closing_brace_in_word(entry: Pair<Rule>) -> Option<usize> {
    let word = entry.into_inner().next_back().filter(|last| last.as_rule() == Rule::symbols)?;
    let mut open = 0;
    let index = word.as_str().bytes().position(|byte| {
        open += i32::from(byte == b'{') - i32::from(byte == b'}');
        open < 0
    })?;
    Some(word.as_span().start() + index)
}

/// A text that holds one expression and nothing else.
pub fn parse_expression(file: FileId, text: &str, log: &mut Log) -> Expr {
    let mut reader = Reader { file, text, offset: 0, log };
    let whole = Span::new(file, 0..text.len());
    if reader.nesting_is_shallow() { reader.lone(whole, Rule::lone_expression) } else { Expr::broken(whole) }
}

/// Whether `text` could name an object.
pub fn is_name(text: &str) -> bool {
    is_whole(Rule::word, text)
}

/// Whether `text` could name a `let`, which a word of the language cannot.
pub fn is_free_name(text: &str) -> bool {
    is_whole(Rule::name, text)
}

/// Whether `text` is read as a block's kind where it starts an entry.
pub fn can_start_block(text: &str) -> bool {
    entries(&format!("{text} {{")).next().is_some_and(|(_, entry)| entry.as_rule() == Rule::open)
}

fn is_whole(rule: Rule, text: &str) -> bool {
    Grammar::parse(rule, text).is_ok_and(|pairs| pairs.as_str() == text)
}

/// The text as a name, or else `otherwise`.
pub fn name_from(text: &str, otherwise: &str) -> String {
    let pieces: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).filter(|piece| !piece.is_empty()).collect();
    [pieces.join("_"), [&[otherwise], &pieces[..]].concat().join("_")]
        .into_iter()
        .find(|name| is_name(name))
        .unwrap_or(otherwise.into())
}

/// What every step of reading one file needs.
struct Reader<'a> {
    file: FileId,
    text: &'a str,
    /// Where the text that the parser was given starts in the file.
    offset: usize,
    log: &'a mut Log,
}

impl Reader<'_> {
    fn span(&self, pair: &Pair<Rule>) -> Span {
        Span::new(self.file, self.offset + pair.as_span().start()..self.offset + pair.as_span().end())
    }

    /// Parses one part of the file by itself, such as a rule's condition or a symbol's argument.
    fn lone(&mut self, span: Span, rule: Rule) -> Expr {
        let text = &self.text[span.range()];
        let mut reader = Reader { file: self.file, text: self.text, offset: span.range().start, log: self.log };
        match Grammar::parse(rule, text).map(|mut pairs| pairs.find(is_content)) {
            Ok(Some(pair)) => reader.expression(pair, 0),
            _ => {
                reader.log.add(recovery::Unparsed::new(span, text).diagnose(rule));
                Expr::broken(span)
            }
        }
    }

    fn name(&self, pair: &Pair<Rule>) -> Name {
        Name { text: pair.as_str().into(), span: self.span(pair) }
    }

    /// The grammar skips `//` and `/* */` as comments, so that each costs one message and the rest still parses.
    fn report_foreign_comment(&mut self, pair: &Pair<Rule>) {
        let comment = pair.as_str();
        if pair.as_rule() == Rule::COMMENT && comment.starts_with('/') {
            let span = self.span(pair);
            let comment_text = comment[2..].lines().next().unwrap_or_default().trim_end_matches("*/").trim();
            let help = format!("a comment runs from `#` to the end of its line: `# {}`", excerpt(comment_text));
            let message = format!("comments start with `#`, not `{}`", &comment[..2]);
            let error = Diagnostic::error(Code::ForeignSyntax, Span { end: span.start + 2, ..span }, message);
            let error = if comment.starts_with("//") { error.fix("#") } else { error };
            self.log.add(error.label("write `#` here").help(help));
        }
    }
}

/// False for comments, keywords and punctuation, which the grammar names only to place its errors.
fn is_content(pair: &Pair<Rule>) -> bool {
    use Rule::*;
    !matches!(pair.as_rule(), COMMENT | EOI | comma | dots | open_brace | close_paren | close_bracket)
        && !matches!(pair.as_rule(), kw_let | kw_use | kw_define | kw_fix | kw_if | kw_then | kw_else | kw_for | kw_in)
}

fn parts(pair: Pair<'_, Rule>) -> impl Iterator<Item = Pair<'_, Rule>> {
    pair.into_inner().filter(is_content)
}

/// The pair itself, and all that is within it, in reading order.
fn descendants<'t>(pair: &Pair<'t, Rule>) -> impl Iterator<Item = Pair<'t, Rule>> + use<'t> {
    [pair.clone()].into_iter().chain(pair.clone().into_inner().flatten())
}
