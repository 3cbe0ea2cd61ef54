//! Reads a run of list items that are plain numbers, points or lists of numbers.
//!
//! The grammar has checked the run and kept it as one token, so a plain scan is enough here.

use std::ops::Range;

use super::grammar::Rule;
use super::{Expr, ExprKind, Reader};
use crate::diagnostic::Span;

/// The run's tokens as the rest of the grammar would name them. An opening bracket is a `symbol`.
pub(super) fn tokens(run: &str) -> impl Iterator<Item = (Rule, Range<usize>)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + run[end..].find(|sign: char| !sign.is_ascii_whitespace())?;
        let rule = match run.as_bytes()[start] {
            b'(' | b'[' => Rule::symbol,
            b')' => Rule::close_paren,
            b']' => Rule::close_bracket,
            b',' => Rule::comma,
            b'-' => Rule::negate,
            _ => Rule::number,
        };
        let is_past_number = |sign: char| sign.is_ascii_whitespace() || matches!(sign, ',' | ')' | ']');
        let length = if rule == Rule::number { run[start..].find(is_past_number) } else { Some(1) };
        end = length.map_or(run.len(), |length| start + length);
        Some((rule, start..end))
    })
}

impl Reader<'_> {
    /// Adds the items of the run that stands at `run`.
    pub(super) fn literals(&mut self, run: Span, items: &mut Vec<Expr>) {
        let text = &self.text[run.range()];
        // The open bracket with the count of items before it, and the minus sign before the next number.
        let (mut open, mut minus) = ((run, 0), None);
        for (rule, range) in tokens(text) {
            let span = Span { start: run.start + range.start as u32, end: run.start + range.end as u32, ..run };
            match rule {
                Rule::symbol => open = (span, items.len()),
                Rule::negate => minus = Some(span),
                Rule::number => items.push(match (minus.take(), self.number(&text[range], span)) {
                    (Some(minus), ExprKind::Number(value, axis)) => {
                        Expr { kind: ExprKind::Number(0.0 - value, axis), span: minus.to(span) }
                    }
                    (_, kind) => Expr { kind, span },
                }),
                Rule::close_paren | Rule::close_bracket => {
                    let gather = if rule == Rule::close_paren { ExprKind::Point } else { ExprKind::List };
                    let kind = gather(items.split_off(open.1));
                    items.push(Expr { kind, span: open.0.to(span) });
                }
                _ => {}
            }
        }
    }
}
