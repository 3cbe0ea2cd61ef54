//! Recognises L-system rules as other programs and books write them, and spells them as a scene does.
//!
//! All of these are errors. The point is to name the right fault, and to offer the user's own rule as the fix.

use super::Reader;
use super::words::ARROWS;
use crate::diagnostic::words::excerpt;
use crate::diagnostic::{Code, Diagnostic, Reported, Span};

/// Letters that books give to settings, as in `n = 5` and `ω: F`.
const SETTINGS: &str = "nwωδ";

impl Reader<'_> {
    /// Reports one or more rules that have an arrow, and lack their keyword or stand in brackets.
    pub(super) fn report_foreign_rules(&mut self, span: Span, message: &str) -> Reported {
        let rules = respelled(&self.text[span.range()]);
        self.report_with_fix(span, message, &rules)
    }

    /// Reports an entry such as `F=F+F` or `X: "F[X]"`, if that is what stands here. Returns the rule's place.
    pub(super) fn report_equation(&mut self, entry: Span) -> Option<Span> {
        let line = self.text[entry.range()].split(['\n', ';', '#']).next()?.trim_end();
        let symbol = line.chars().next().filter(|&symbol| symbol.is_alphanumeric() && !SETTINGS.contains(symbol))?;
        let rest = line[symbol.len_utf8()..].trim_start().strip_prefix(['=', ':'])?;
        let successor = rest.trim_start_matches([':', '=', '>']).trim_end_matches(',').trim().trim_matches(['"', '\'']);
        if !symbol.is_ascii_digit() && successor.parse::<f64>().is_ok() {
            return None;
        }
        let span = Span { end: entry.start + line.len() as u32, ..entry };
        self.report_with_fix(
            span,
            "a rule is written with `rule` and an arrow",
            &[format!("rule {symbol} -> {successor}")],
        );
        Some(span)
    }

    fn report_with_fix(&mut self, span: Span, message: &str, rules: &[String]) -> Reported {
        let help = format!("write `{}`, one rule to a line", excerpt(rules.first().map_or("", String::as_str)));
        self.log.add(Diagnostic::error(Code::ForeignSyntax, span, message).help(help).fix(rules.join("\n  ")))
    }
}

pub(super) fn has_arrow(text: &str) -> bool {
    ARROWS.iter().any(|arrow| text.contains(arrow))
}

/// Each rule in a line such as `p1: A -> B` or `rules: (X → F[X]), (F → FF)`, with its keyword.
fn respelled(line: &str) -> Vec<String> {
    let is_label = |label: &str| label.trim().len() > 1 && label.trim().chars().all(char::is_alphanumeric);
    let line = line.split_once(':').filter(|(label, _)| is_label(label)).map_or(line, |(_, rules)| rules.trim());
    let (keyword, line) = match ["rule", "draw"].map(|keyword| line.strip_prefix(keyword)) {
        [_, Some(rest)] if rest.trim_start().starts_with('(') => ("draw", rest),
        [Some(rest), _] if rest.trim_start().starts_with('(') => ("rule", rest),
        _ => ("rule", line),
    };
    let mut depth = 0;
    let rules = line.split(|sign| {
        depth += i32::from(sign == '(') - i32::from(sign == ')');
        sign == ',' && depth == 0
    });
    let rules: Vec<&str> = rules.map(str::trim).filter(|rule| !rule.is_empty()).collect();
    let rules = if rules.iter().all(|rule| has_arrow(rule)) { rules } else { vec![line.trim()] };
    let bare = |rule: &'_ str| {
        rule.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(rule).trim().to_owned()
    };
    rules.into_iter().map(|rule| format!("{keyword} {}", bare(rule))).collect()
}
