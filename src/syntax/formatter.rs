//! The formatter behind `frac fmt` and the editor's command.
//!
//! It works on tokens and not on the tree, so comments and the spelling of numbers are kept. Line breaks within
//! brackets are the author's, and all other space is set here. The result is tokenised again and compared with the
//! input, so formatting never changes what a scene means.

use super::words::{ARROWS, is_space};
use super::{Reader, Rule, descendants, literals};
use crate::diagnostic::{FileId, Log, Span};
use std::ops::Range;

/// The widest block that may stay on one line.
const WIDTH: usize = 120;

/// The text in the standard style. Nothing if it has a syntax error, which is then in `log`.
pub fn format(file: FileId, text: &str, log: &mut Log) -> Option<String> {
    if !super::parse(file, text, log).is_well_formed {
        return None;
    }
    let (mut layout, mut window) = (Layout::default(), Vec::new());
    // Each token is laid out once the two after it are known.
    for token in tokens(text) {
        window.push(token);
        if let Some(index) = window.len().checked_sub(3) {
            layout.add(&window, index);
        }
        if window.len() > 4 {
            window.remove(0);
        }
    }
    (window.len().saturating_sub(2)..window.len()).for_each(|index| layout.add(&window, index));
    let tidy = layout.finish();
    // Space has a meaning in a few odd places, such as `1. .x`. A text that would read otherwise is left as it is.
    Some(if meaning(&tidy).eq(meaning(text)) { tidy } else { text.into() })
}

fn meaning(text: &str) -> impl Iterator<Item = (Rule, String)> {
    let kept = tokens(text).filter(|token| token.rule != Rule::COMMENT);
    kept.map(|token| (token.rule, token.text.replace(is_space, "")))
}

#[derive(Clone, Copy)]
struct Token<'a> {
    /// `symbol` for a sign that has no rule of its own.
    rule: Rule,
    text: &'a str,
    /// The line ends before it.
    breaks: usize,
    starts_entry: bool,
}

/// The leaves of the parse tree, each with its bytes and whether it starts an entry.
fn leaves(text: &str) -> impl Iterator<Item = (Rule, Range<usize>, bool)> {
    super::entries(text).flat_map(|(offset, entry)| {
        let leaves = descendants(&entry).filter(|pair| pair.clone().into_inner().next().is_none());
        leaves.flat_map(move |leaf| {
            let (start, is_run) = (leaf.as_span().start(), leaf.as_rule() == Rule::literals);
            let whole = (!is_run).then_some((leaf.as_rule(), 0..leaf.as_str().len()));
            let parts = whole.into_iter().chain(literals::tokens(if is_run { leaf.as_str() } else { "" }));
            let starts_entry = start == entry.as_span().start();
            parts.map(move |(rule, part)| (rule, offset + start + part.start..offset + start + part.end, starts_entry))
        })
    })
}

/// `(`, `[` and `.` have no rule of their own, so they are found between the leaves.
fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut at = 0;
    leaves(text).filter(|(rule, ..)| *rule != Rule::EOI).flat_map(move |(rule, place, starts_entry)| {
        let gap = &text[std::mem::replace(&mut at, place.end)..place.start];
        let (spaces, leaf) = (gap.split(['(', '[', '.']), (rule, &text[place], starts_entry));
        let signs = gap.matches(['(', '[', '.']).map(|sign| (Rule::symbol, sign, false));
        spaces.zip(signs.chain([leaf])).map(|(space, (rule, text, starts_entry))| Token {
            rule,
            text,
            breaks: space.matches('\n').count(),
            starts_entry,
        })
    })
}

#[derive(Default)]
struct Line {
    indent: usize,
    code: String,
    comment: String,
}

/// The output so far. It is kept as lines, because a block that turns out to be short is joined into one.
#[derive(Default)]
struct Layout {
    lines: Vec<Line>,
    /// The first line of each open block, and whether all of it so far could stay on that line.
    blocks: Vec<(usize, bool)>,
    /// For each open bracket, the indent of the line that it opened on.
    brackets: Vec<usize>,
}

impl Layout {
    fn start_line(&mut self, indent: usize, after_blank: bool) {
        let follows_brace = self.blocks.last().is_some_and(|(first, _)| first + 1 == self.lines.len());
        if after_blank && !self.lines.is_empty() && !follows_brace {
            self.lines.push(Line::default());
        }
        self.lines.push(Line { indent, ..Line::default() });
    }

    /// Appends the token at `index`, on a new line if it needs one.
    fn add(&mut self, tokens: &[Token], index: usize) {
        let token = tokens[index];
        for (_, is_short) in &mut self.blocks {
            *is_short &= token.breaks == 0 && token.rule != Rule::symbols;
        }
        let inner = self.brackets.last().map_or(self.blocks.len(), |outer| outer + 1);
        let follows_brace = self.lines.last().is_some_and(|line| line.code.ends_with('}') && line.comment.is_empty());
        let outer =
            matches!(token.rule, Rule::close_paren | Rule::close_bracket).then(|| self.brackets.pop()).flatten();
        match token.rule {
            Rule::COMMENT if token.breaks > 0 || self.lines.is_empty() => self.start_line(inner, token.breaks > 1),
            Rule::COMMENT => {}
            Rule::open_brace => return self.open_block(token.breaks == 0),
            Rule::close => return self.close_block(),
            Rule::kw_else if token.starts_entry && follows_brace => {}
            _ if token.starts_entry => self.start_line(inner, token.breaks > 1),
            _ if token.breaks > 0 => self.start_line(outer.unwrap_or(inner), token.breaks > 1 && outer.is_none()),
            _ => {}
        }
        let Some(line) = self.lines.last_mut() else { return };
        if token.rule == Rule::COMMENT {
            return line.comment = token.text.trim_end_matches(is_space).into();
        }
        if !line.code.is_empty() && is_spaced(tokens, index) {
            line.code.push(' ');
        }
        match token.rule {
            Rule::symbols => line.code += &spelling(token.text, tokens[index - 1].rule != Rule::colon),
            _ => line.code += token.text,
        }
        if token.rule == Rule::symbol && token.text != "." {
            self.brackets.push(line.indent);
        }
    }

    /// A comment may stand between a block's name and its brace.
    fn open_block(&mut self, is_short: bool) {
        let first = self.lines.iter().rposition(|line| !line.code.is_empty()).unwrap_or(0);
        self.lines[first].code += " {";
        self.blocks.push((first, is_short));
        let later: Vec<Line> = self.lines.drain(first + 1..).filter(|line| !line.comment.is_empty()).collect();
        self.lines.extend(later.into_iter().map(|line| Line { indent: self.blocks.len(), ..line }));
    }

    /// A block that was written on one line stays on one line, if it still fits.
    fn close_block(&mut self) {
        let Some((first, is_short)) = self.blocks.pop() else { return };
        let code = is_short.then(|| {
            let entries: Vec<&str> = self.lines[first + 1..].iter().map(|line| line.code.as_str()).collect();
            let inside = if entries.is_empty() { String::new() } else { format!(" {} ", entries.join("; ")) };
            format!("{}{inside}}}", self.lines[first].code)
        });
        match code.filter(|code| 2 * self.lines[first].indent + code.chars().count() <= WIDTH) {
            Some(code) => {
                self.lines.truncate(first + 1);
                self.lines[first].code = code;
            }
            None => self.lines.push(Line { indent: self.blocks.len(), code: "}".into(), ..Line::default() }),
        }
    }

    /// Comments at the ends of neighbouring lines are aligned.
    fn finish(self) -> String {
        let has_trailing_comment = |line: &Line| !line.code.is_empty() && !line.comment.is_empty();
        let mut text = String::new();
        for run in self.lines.chunk_by(|a, b| has_trailing_comment(a) && has_trailing_comment(b)) {
            let width = |line: &Line| 2 * line.indent + line.code.chars().count();
            let column = run.iter().map(width).max().unwrap_or(0) + 2;
            for line in run {
                let gap = if has_trailing_comment(line) { column - width(line) } else { 0 };
                text.extend([&"  ".repeat(line.indent), &line.code, &" ".repeat(gap), &line.comment, "\n"]);
            }
        }
        text
    }
}

/// Whether a space goes before the token at `index`.
fn is_spaced(tokens: &[Token], index: usize) -> bool {
    let (before, token) = (tokens[index - 1], tokens[index]);
    let rule_at = |index: usize| tokens.get(index).map(|token| token.rule);
    // A fraction of two numbers reads as one: `1/3`.
    let is_fraction = |at: usize| {
        [at.wrapping_sub(1), at, at + 1].map(rule_at) == [Rule::number, Rule::divide, Rule::number].map(Some)
    };
    match (before.rule, token.rule) {
        (_, Rule::comma | Rule::colon | Rule::close_paren | Rule::close_bracket | Rule::power | Rule::dots) => false,
        (Rule::symbol | Rule::negate | Rule::identity | Rule::power | Rule::dots, _) => false,
        (
            Rule::name | Rule::word | Rule::close_paren | Rule::close_bracket | Rule::number | Rule::string,
            Rule::symbol,
        ) => false,
        (_, Rule::symbols) => !token.text.trim_matches(is_space).is_empty(),
        _ => !is_fraction(index) && !is_fraction(index - 1),
    }
}

/// A word or a rule with single spaces, and one on each side of its arrow.
fn spelling(text: &str, is_rule: bool) -> String {
    let reader = Reader { file: FileId::default(), text, offset: 0, log: &mut Log::default() };
    let single = |part: &str| match part.contains('"') {
        true => part.trim_matches(is_space).to_owned(),
        false => part.split(is_space).filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join(" "),
    };
    let mut tidy = match reader.split(Span::new(reader.file, 0..text.len()), &ARROWS) {
        (head, Some(tail)) if is_rule => {
            let arrow = text[head.range().end..].trim_start_matches(is_space);
            let arrow = ARROWS.iter().map(|arrow| arrow.trim()).find(|sign| arrow.starts_with(sign)).unwrap_or("->");
            format!("{} {arrow} {}", single(&text[head.range()]), single(&text[tail.range()])).trim_end().into()
        }
        _ => single(text),
    };
    // A last `}` that closes nothing in the word would close the block instead.
    let open = |open: usize, sign: char| (open + usize::from(sign == '{')).saturating_sub(usize::from(sign == '}'));
    if tidy.strip_suffix('}').is_some_and(|rest| rest.chars().fold(0, open) == 0) {
        tidy.push(';');
    }
    tidy
}
