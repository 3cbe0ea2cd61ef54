//! Chooses the message for a syntax error within a value.
//!
//! The parser knows only where it stopped and which rules it expected. The token there, the one before it and the open
//! bracket say more: a missing comma, a unit after a number, or an operator from another language.

use super::{A_VALUE, Token, closes_nothing};
use crate::diagnostic::words::{excerpt, quote};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::Rule;

/// Signs from other languages and from print, what takes the place of each if that is enough, and the hint.
const FOREIGN_SIGNS: [(&str, Option<&str>, &str); 14] = [
    ("**", Some("^"), "a power is written with `^`, as in `x^2`"),
    ("²", Some("^2"), "a power is written with `^`, as in `x^2`"),
    ("³", Some("^3"), "a power is written with `^`, as in `x^3`"),
    ("&&", Some("and"), "write `and`"),
    ("&", Some("and"), "write `and`"),
    ("||", Some("or"), "write `or`"),
    ("!", Some("not "), "write `not`"),
    ("×", Some("*"), "write `*` to multiply"),
    ("·", Some("*"), "write `*` to multiply"),
    ("÷", Some("/"), "write `/` to divide"),
    ("–", Some("-"), "this is a dash; write the minus sign `-`"),
    ("°", Some(""), "angles are in degrees already, so leave the sign out"),
    ("?", None, "a choice is written `if condition then a else b`"),
    ("{", None, "a list is written `[a, b]`, and a point `(x, y)`"),
];

/// What surrounds the place where the parser stopped.
pub(super) struct StopPoint<'a> {
    pub previous: &'a Token<'a>,
    pub open: Option<&'a Token<'a>>,
    /// The token after the one that stopped it.
    pub next: Option<&'a Token<'a>>,
}

impl StopPoint<'_> {
    /// The text ended while more was expected.
    pub fn at_end(&self) -> Diagnostic {
        match self.open {
            Some(open) if self.previous.ends_value() || matches!(self.previous.text, "," | "(" | "[") => {
                self.unclosed(open)
            }
            _ if self.previous.ends_value() => (self.previous)
                .error(Code::Syntax, "this line ends too soon")
                .help("finish it with `=` and a value, as in `let twice(x) = 2 * x`"),
            _ => self.value_missing(),
        }
    }

    fn unclosed(&self, open: &Token) -> Diagnostic {
        let closer = match open.text {
            "(" => ")",
            "[" => "]",
            waiting => {
                let missing = if waiting == "if" { "then" } else { "else" };
                let help = "write `if condition then a else b` on one line, or inside `( )` to use several";
                return open.error(Code::Syntax, format!("this `{waiting}` has no `{missing}`")).help(help);
            }
        };
        let error = open.error(Code::Bracket, format!("this `{}` is never closed", open.text));
        error.label(format!("it needs a `{closer}`")).help(format!("add `{closer}` after the last item inside it"))
    }

    fn value_missing(&self) -> Diagnostic {
        let help = match self.previous.text {
            ":" | "=" => "write the value on the same line; a long list may start there and run on inside its `[ ]`",
            "%" => "`%` is the remainder of a division; for a share, write a number such as 0.5",
            "for" => "write it as `[n * n for n in 0..6]`",
            _ => A_VALUE,
        };
        let message = format!("a value is missing after {}", quote(self.previous.text));
        self.previous.error(Code::Syntax, message).help(help)
    }

    /// The parser could not take `found`.
    pub fn at(&self, found: &Token) -> Diagnostic {
        let unexpected = |code| found.error(code, format!("{} cannot stand here", quote(found.text)));
        if let Some((sign, ours, help)) = FOREIGN_SIGNS.iter().find(|(sign, ..)| *sign == found.text) {
            let error = found.error(Code::ForeignSyntax, format!("`{sign}` has no meaning in a value")).help(*help);
            return match ours {
                Some(ours) => error.fix(*ours),
                None => error,
            };
        }
        let after_value = self.previous.ends_value();
        let bracket = self.open.filter(|open| matches!(open.text, "(" | "["));
        match (found.text, self.open) {
            ("\"" | "“" | "”" | "'", _) => {
                found.error(Code::Bracket, "this text is never closed").help("end it with `\"` on the same line")
            }
            (")" | "]", None) => closes_nothing(found),
            (")", Some(open)) if open.text == "[" => self.mismatched(found, open, "]"),
            ("]", Some(open)) if open.text == "(" => self.mismatched(found, open, ")"),
            (_, Some(open)) if bracket.is_none() && after_value => self.unclosed(open),
            (")" | "]" | ",", _) if !after_value => self.value_missing(),
            _ if !after_value => unexpected(Code::Syntax)
                .label(format!("a value must follow {}", quote(self.previous.text)))
                .help(A_VALUE),
            ("=" | ":", _) if bracket.is_some_and(|open| open.text == "(") => unexpected(Code::ForeignSyntax)
                .help("give values in order, without names: `rect(2, 1)`; to compare, write `==`"),
            ("=", _) => unexpected(Code::Syntax).help("to compare two values, write `==`"),
            ("..", _) => unexpected(Code::Syntax).help("a range belongs in a list: `[n for n in 0..6]`"),
            (";", _) => unexpected(Code::Syntax).help("inside brackets, items are separated by `,`"),
            (",", None) => unexpected(Code::Syntax)
                .label("a comma outside any brackets")
                .help("a point is written `(1, 2)`, a list `[1, 2]`, and a fraction `1.5`"),
            _ if found.starts_value() => self.two_values(found, bracket.is_some()),
            _ => unexpected(Code::Syntax).help("remove it, or end the value before it"),
        }
    }

    fn mismatched(&self, found: &Token, open: &Token, closer: &str) -> Diagnostic {
        let message = format!("this `{}` comes while a `{}` is still open", found.text, open.text);
        let error = found.error(Code::Bracket, message).label(format!("`{closer}` is expected here"));
        error.related(open.span, "opened here").help(format!("close the `{}` with `{closer}` first", open.text))
    }

    /// One value follows another with no operator between them.
    fn two_values(&self, found: &Token, in_brackets: bool) -> Diagnostic {
        let (left, right) = (excerpt(self.previous.text), excerpt(found.text));
        let glued = self.previous.rule == Rule::number && self.previous.span.end == found.span.start;
        if self.next.is_some_and(|next| next.text == ":") {
            found
                .error(Code::Syntax, format!("{} starts a new property on the same line", quote(found.text)))
                .fix_at(self.previous.span.after(), ";")
                .help(format!("write `;` before `{right}`, or move it to its own line"))
        } else if glued && ["px", "deg", "mm", "cm", "km", "m", "pt"].contains(&found.text) {
            found
                .error(Code::ForeignSyntax, "numbers are written without units")
                .fix("")
                .help(format!("write `{left}` alone"))
        } else if glued
            && found.rule == Rule::word
            && found.text.starts_with('x')
            && found.text[1..].parse::<u32>().is_ok()
        {
            found
                .error(Code::ForeignSyntax, "a size is written as a pair")
                .help(format!("write `({left}, {})`", &right[1..]))
        } else if glued && found.rule != Rule::number {
            let help = format!("write `{left} * {right}`{}", if found.rule == Rule::word { "" } else { " ..." });
            found
                .error(Code::Syntax, "`*` is missing: a product is always written out")
                .fix_at(found.span.before(), " * ")
                .help(help)
        } else if in_brackets {
            let error = found
                .error(Code::Syntax, "a comma is missing between two values")
                .fix_at(self.previous.span.after(), ",");
            error.label("`,` belongs before this").help("separate the items of a list or a point with `,`")
        } else {
            let error = found.error(Code::Syntax, "the value has already ended here");
            error.help(
                "join the parts with an operator such as `*`, make them a point `(1, 2)`, or start a comment with `#`",
            )
        }
    }
}
