//! Reads an L-system's words and rules.
//!
//! Almost any character can be a symbol, so the grammar only finds where a word ends. Here a rule is split at its
//! arrow, its colons and its context signs, and its arguments go back to the parser as expressions. Rules pasted from a
//! book keep working: printed minus signs, primes and arrows are read as their plain forms.

use super::foreign_rules::has_arrow;
use super::{Expr, ExprKind, Letter, Reader, Rule, RuleParts};
use crate::diagnostic::words::excerpt;
use crate::diagnostic::{Code, Diagnostic, Reported, Span};

/// `-->` is an arrow only after a space, since `-` is also a symbol.
pub(super) const ARROWS: [&str; 5] = [" -->", "->", "→", "−>", "⟶"];

/// The symbol that a sign from a printed page stands for.
fn plain(symbol: char) -> char {
    match symbol {
        '−' | '–' => '-',
        '∧' => '^',
        '′' | '’' => '\'',
        '∗' => '*',
        '∣' => '|',
        _ => symbol,
    }
}

pub(super) fn is_space(symbol: char) -> bool {
    symbol.is_whitespace() || matches!(symbol, '\u{feff}' | '\u{200b}')
}

type Read<T> = Result<T, Reported>;

impl Reader<'_> {
    pub(super) fn trimmed(&self, span: Span) -> Span {
        let text = &self.text[span.range()];
        let start = span.end - text.trim_start_matches(is_space).len() as u32;
        Span { start, end: start + text.trim_matches(is_space).len() as u32, ..span }
    }

    /// What comes before the first of the signs that stands outside all brackets, and what comes after it.
    pub(super) fn split(&self, span: Span, signs: &[&str]) -> (Span, Option<Span>) {
        let (span, mut depth) = (self.trimmed(span), 0);
        let text = &self.text[span.range()];
        for (index, symbol) in text.char_indices() {
            if let Some(sign) = signs.iter().find(|sign| depth <= 0 && text[index..].starts_with(**sign)) {
                let at = span.start + index as u32;
                let after = Span { start: at + sign.len() as u32, ..span };
                return (self.trimmed(Span { end: at, ..span }), Some(self.trimmed(after)));
            }
            depth += i32::from(symbol == '(') - i32::from(symbol == ')');
        }
        (span, None)
    }

    fn fault(&mut self, code: Code, span: Span, message: &str, help: impl Into<String>) -> Reported {
        self.log.add(Diagnostic::error(code, span, message).help(help))
    }

    /// The value of `axiom` or `ignore`.
    pub(super) fn word_value(&mut self, span: Span) -> Expr {
        let span = self.trimmed(span);
        let text = &self.text[span.range()];
        let letters = match (self.split(span, &[":"]), text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'))) {
            (_, Some(bare)) => {
                let error = Diagnostic::error(Code::ForeignSyntax, span, "a word is written without quotes");
                Err(self.log.add(error.help(format!("write `{}`", excerpt(bare))).fix(bare)))
            }
            ((before, Some(_)), _) => {
                let help = "a word runs to the end of its line; write `;` before the next property";
                Err(self.fault(Code::Syntax, Span { start: before.end, ..span }, "`:` cannot stand in a word", help))
            }
            _ => self.letters(span),
        };
        Expr { kind: letters.map_or(ExprKind::Broken, ExprKind::Word), span }
    }

    /// Splits a rule into its parts. `body` is what follows the keyword.
    pub(super) fn rule_parts(&mut self, body: Span, whole: Span) -> Read<RuleParts> {
        let (head, Some(tail)) = self.split(body, &ARROWS) else {
            let text = &self.text[self.trimmed(body).range()];
            if text.starts_with('(') && text.ends_with(')') && has_arrow(text) {
                return Err(self.report_foreign_rules(whole, "a rule has no brackets round it"));
            }
            if text.matches('(').count() > text.matches(')').count() {
                self.letters(body)?;
            }
            let sides =
                text.split_once(['=', ':']).map(|(from, to)| (from.trim(), to.trim_start_matches(['=', '>']).trim()));
            let (from, to) = sides.unwrap_or(("F", "F+F"));
            let help = format!("write it as `rule {} -> {}`", excerpt(from), excerpt(to));
            return Err(self.fault(Code::Syntax, whole, "this rule has no arrow", help));
        };
        let ((pattern, condition), (successor, weight)) = (self.split(head, &[":"]), self.split(tail, &[":"]));
        let (left, rest) = match self.split(pattern, &["<"]) {
            (left, Some(rest)) => (Some(left), rest),
            (rest, None) => (None, rest),
        };
        let (predecessor, right) = self.split(rest, &[">"]);
        // `*` stands for any context, or for no condition.
        let [left, right, condition] = [left, right, condition]
            .map(|part| part.filter(|part| !matches!(&self.text[part.range()], "*" | "∗" | "")));
        let [left, predecessor, right, successor] = [left, Some(predecessor), right, Some(successor)]
            .map(|word| word.map_or(Ok(Vec::new()), |word| self.letters(word)));
        let condition = condition.map(|condition| self.lone(condition, Rule::lone_test));
        let weight = weight.map(|weight| self.lone(weight, Rule::lone_expression));
        if predecessor.as_ref().is_ok_and(Vec::is_empty) {
            let help = "write the symbol before the arrow: `rule F -> F+F`";
            return Err(self.fault(Code::Syntax, whole, "this rule names no symbol to replace", help));
        }
        Ok(RuleParts {
            left: left?,
            predecessor: predecessor?,
            right: right?,
            condition,
            successor: successor?,
            weight,
        })
    }

    /// One letter for each character, with the arguments that follow it in brackets.
    fn letters(&mut self, span: Span) -> Read<Vec<Letter>> {
        let (mut letters, mut at) = (Vec::<Letter>::new(), span.range().start);
        while let Some(symbol) = self.text[at..span.range().end].chars().next() {
            let here = Span::new(self.file, at..at + symbol.len_utf8());
            at = here.range().end;
            match (symbol, letters.last_mut().filter(|last| last.arguments.is_empty())) {
                ('(', Some(last)) => {
                    let (inner, Some(_)) = self.split(Span { start: here.end, ..span }, &[")"]) else {
                        let help = "add `)` after the last argument, on the same line";
                        return Err(self.fault(Code::Bracket, here, "this `(` is never closed", help));
                    };
                    last.arguments = self.arguments(inner);
                    at = inner.range().end + self.text[inner.range().end..].find(')').unwrap_or(0) + 1;
                }
                ('(', None) => {
                    let help = "arguments follow their symbol: `F(2)`; a branch goes in `[ ]`; a rule's weight goes last: `-> FF : 0.5`";
                    return Err(self.fault(Code::Syntax, here, "this `(` follows no symbol", help));
                }
                (')', _) => {
                    return Err(self.fault(
                        Code::Bracket,
                        here,
                        "this `)` closes nothing",
                        "remove it, or add the missing `(`",
                    ));
                }
                _ if is_space(symbol) => {}
                _ => letters.push(Letter { symbol: plain(symbol), span: here, arguments: Vec::new() }),
            }
        }
        Ok(letters)
    }

    /// Splits at the commas that stand outside all brackets.
    fn arguments(&mut self, list: Span) -> Vec<Expr> {
        let (mut arguments, mut start, mut depth) = (Vec::new(), list.start, 0);
        let ends = (list.start..).zip(self.text[list.range()].bytes()).chain([(list.end, b',')]);
        for (end, byte) in ends {
            depth += i32::from(matches!(byte, b'(' | b'[')) - i32::from(matches!(byte, b')' | b']'));
            if byte == b',' && (depth <= 0 || end == list.end) {
                arguments.push(self.lone(self.trimmed(Span { start, end, ..list }), Rule::lone_expression));
                start = end + 1;
            }
        }
        arguments
    }
}
