//! Reads what stands before the `{` of a `define`, a `for`, an `if` or an `else`.

use pest::iterators::Pair;

use super::{Each, Expr, Name, Parameter, Reader, Rule, parts};
use crate::diagnostic::Span;

/// What a pair of braces belongs to.
pub enum Header {
    /// An object, a group, a use, or a part of the stage.
    Block,
    Define {
        name: Name,
        parameters: Option<Vec<Parameter>>,
    },
    For(Each),
    If(Expr),
    Else(Option<Expr>),
    /// A `for`, an `if` or a `define` whose fault has been reported. Its statements may use names that are lost.
    Broken,
}

impl Reader<'_> {
    pub(super) fn header(&mut self, entry: Pair<Rule>) -> Option<Header> {
        let (rule, mut rest) = (entry.as_rule(), parts(entry));
        Some(match (rule, rest.next()) {
            (Rule::open_else, filter) => Header::Else(filter.and_then(|filter| self.expressions(filter, 0).pop())),
            (Rule::open_if, filter) => Header::If(self.expressions(filter?, 0).pop()?),
            (Rule::open_for, each) => Header::For(self.each(each?, 0)?),
            (_, name) => {
                let parameters = rest.flat_map(parts).map(|parameter| self.parameter(parameter)).collect();
                Header::Define { name: self.name(&name?), parameters }
            }
        })
    }

    fn parameter(&mut self, pair: Pair<Rule>) -> Option<Parameter> {
        let mut parts = parts(pair);
        let name = self.name(&parts.next()?);
        if let Some(colon) = parts.next().filter(|sign| sign.as_rule() == Rule::colon) {
            self.wrong_sign(&colon, "a parameter's default follows `=`, not `:`", "`define leaf(size = 1) {`");
        }
        Some(Parameter { name, default: parts.next().map(|default| self.expression(default, 0)) })
    }

    /// The text of the comment lines that stand directly above `header`.
    pub(super) fn comment_above(&self, header: Span) -> String {
        let before = self.text[..header.start as usize].trim_end_matches([' ', '\t']);
        let mut lines: Vec<&str> = before.lines().rev().map_while(|line| line.trim().strip_prefix('#')).collect();
        lines.reverse();
        lines.into_iter().map(str::trim).collect::<Vec<_>>().join("\n")
    }

    /// The white space before a place, if nothing else stands before it on its line.
    pub(super) fn indent(&self, place: Span) -> Option<usize> {
        let before = &self.text[..place.start as usize];
        let rest = before.trim_end_matches([' ', '\t']);
        (rest.is_empty() || rest.ends_with(['\n', '\r'])).then_some(before.len() - rest.len())
    }
}
