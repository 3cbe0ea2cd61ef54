//! Explains text that did not parse. The parser says where it stopped, and the tokens around that place say why.

use pest::Parser as _;
use pest::error::InputLocation;

use super::{Grammar, Name, Rule};
use crate::diagnostic::words::{excerpt, quote};
use crate::diagnostic::{Code, Diagnostic, Span};

/// How other languages begin a definition, and an import.
const FOREIGN_LET: [&str; 9] = ["const", "var", "val", "def", "fn", "function", "define", "Let", "LET"];
const FOREIGN_USE: [&str; 4] = ["import", "include", "require", "Use"];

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

#[derive(Clone, Copy)]
struct Token<'a> {
    rule: Rule,
    text: &'a str,
    span: Span,
}

impl Token<'_> {
    fn is_atom(&self) -> bool {
        matches!(self.rule, Rule::number | Rule::string | Rule::bad_string | Rule::word)
            || matches!(self.text, "true" | "false")
    }

    fn starts_value(&self) -> bool {
        self.is_atom() || matches!(self.text, "(" | "[")
    }

    fn ends_value(&self) -> bool {
        self.is_atom() || matches!(self.text, ")" | "]")
    }

    fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.span, message)
    }
}

pub struct Junk<'a> {
    pub span: Span,
    text: &'a str,
    tokens: Vec<Token<'a>>,
}

impl<'a> Junk<'a> {
    pub fn new(span: Span, text: &'a str) -> Self {
        let pairs = Grammar::parse(Rule::tokens, text).into_iter().flatten().flat_map(|all| all.into_inner());
        let tokens = pairs.filter(|pair| pair.as_rule() != Rule::EOI).map(|pair| {
            let (start, end) = (pair.as_span().start() as u32, pair.as_span().end() as u32);
            let span = Span { start: span.start + start, end: span.start + end, ..span };
            Token { rule: pair.as_rule(), text: pair.as_str(), span }
        });
        Self { span, text, tokens: tokens.collect() }
    }

    fn text_of(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| token.text)
    }

    pub fn word(&self, index: usize) -> Option<Name> {
        let token = self.tokens.get(index).filter(|token| matches!(token.rule, Rule::word | Rule::keyword))?;
        Some(Name { text: token.text.into(), span: token.span })
    }

    pub fn words(&self) -> impl Iterator<Item = String> {
        self.tokens.iter().filter(|token| token.rule == Rule::word).map(|token| token.text.into())
    }

    /// `kind` or `kind name`, and nothing else.
    pub fn as_header(&self) -> Option<(Name, Option<Name>)> {
        let plain = self.tokens.len() <= 2 && self.tokens.iter().all(|token| token.rule == Rule::word);
        Some((self.word(0).filter(|_| plain)?, self.word(1)))
    }

    /// The name that this was meant to define, so that its uses are not reported as well.
    pub fn defined_name(&self, in_block: bool) -> Option<Name> {
        if self.text_of(0) == "let" || FOREIGN_LET.contains(&self.text_of(0)) {
            return self.word(1);
        }
        self.word(0).filter(|_| !in_block && matches!(self.text_of(1), "=" | "("))
    }

    pub fn is_import(&self) -> bool {
        self.text_of(0) == "use" || FOREIGN_USE.contains(&self.text_of(0))
    }

    pub fn property_name(&self) -> Option<Name> {
        self.word(0).filter(|_| self.text_of(1) == ":")
    }

    /// For text that ends in a `{` but is not `kind name {`.
    pub fn diagnose_header(&self, in_block: bool) -> Diagnostic {
        let last = self.tokens.len().saturating_sub(1);
        let span_of = |index: usize| self.tokens.get(index).map_or(self.span, |token| token.span);
        if (in_block && matches!(self.text_of(1), ":" | "=")) || self.text_of(0) == "let" {
            return Diagnostic::error(Code::Habit, span_of(last), "braces hold a block, and a block is not a value")
                .help("a point is written `(x, y)` and a list `[a, b]`; a block stands alone: `curve name { ... }`");
        }
        let middle = self.tokens.get(1..last).unwrap_or_default();
        let pieces = middle.iter().flat_map(|token| token.text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let name = pieces.filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join("_");
        let name = if super::is_name(&name) { name } else { "name".into() };
        Diagnostic::error(
            Code::Syntax,
            span_of(1).to(span_of(last.saturating_sub(1).max(1))),
            "a block starts with its kind, one plain name, and `{`",
        )
        .label("not a plain name")
        .help(format!("write `{} {} {{`", excerpt(self.text_of(0)), excerpt(&name)))
    }

    pub fn diagnose_entry(&self, in_block: bool) -> Diagnostic {
        self.wrong_start(in_block).unwrap_or_else(|| self.diagnose(Rule::lone_entry))
    }

    /// Faults in the first few tokens, before any value.
    fn wrong_start(&self, in_block: bool) -> Option<Diagnostic> {
        let (first, second) = (self.tokens.first()?, self.tokens.get(1));
        let follows = self.text_of(1);
        Some(match first.text {
            "let" if second.is_some_and(|name| name.rule == Rule::keyword) => second?
                .error(Code::Syntax, format!("{} is a word of the language, so it cannot be a name", quote(follows)))
                .help(format!("choose another name, such as `my_{follows}`")),
            "let" if second.is_none_or(|name| name.rule != Rule::word) => second
                .unwrap_or(first)
                .error(Code::Syntax, "`let` needs a name, which starts with a letter")
                .help("write it as `let size = 2`"),
            "let" if !matches!(self.text_of(2), "=" | ":" | "(") => (self.tokens.get(2).or(second)?)
                .error(Code::Syntax, format!("`=` is missing after `let {}`", excerpt(follows)))
                .help(format!("write `let {} = value`; a name is made of letters, digits and `_`", excerpt(follows))),
            "let" => return None,
            "use" => first
                .error(Code::Syntax, "`use` takes the name of one file, in quotes")
                .help("write it as `use \"palette.frac\"`"),
            "fix" if !self.tokens.iter().any(|token| token.text == "=") => first
                .error(Code::Syntax, "a `fix` needs a midpoint, `=`, and a place")
                .help("write it as `fix mid(1, 2) = (3, 1, 0)`"),
            "fix" => return None,
            _ if matches!(follows, ":" | "=") && first.rule == Rule::word => return None,
            word if FOREIGN_LET.contains(&word) => first
                .error(Code::Habit, format!("names are defined with `let`, not `{word}`"))
                .fix("let")
                .help("write `let size = 2` for a value, or `let twice(x) = 2 * x` for a function"),
            word if FOREIGN_USE.contains(&word) => first
                .error(Code::Habit, format!("another file is brought in with `use`, not `{word}`"))
                .fix("use")
                .help("write it as `use \"palette.frac\"`"),
            ")" | "]" => return Some(closes_nothing(first)),
            "+" | "-" | "*" | "/" | "and" | "or" | "then" | "else" | "," => first
                .error(Code::Syntax, format!("a line cannot start with {}", quote(first.text)))
                .help("a value ends with its line; to spread one over several lines, put it in `( )`"),
            _ if in_block && first.rule == Rule::word => {
                let value = self.text.lines().next()?.get(first.text.len()..)?.trim();
                let value = if value.is_empty() { "value" } else { value };
                first
                    .error(Code::Syntax, format!("`:` is missing after {}", quote(first.text)))
                    .fix_at(first.span.after(), ":")
                    .help(format!("a property is written `{}: {}`", excerpt(first.text), excerpt(value)))
            }
            _ if in_block => first
                .error(Code::Syntax, format!("a property starts with its name, not with {}", quote(first.text)))
                .help("write it as `depth: 3`"),
            _ => first
                .error(Code::Syntax, format!("{} does not start a block, a `let` or a `use`", quote(first.text)))
                .help("a block is `curve name { ... }`, a name is `let size = 2`, and a comment starts with `#`"),
        })
    }

    /// The fault at the place where parsing this text as `rule` stops.
    pub fn diagnose(&self, rule: Rule) -> Diagnostic {
        let stop = match Grammar::parse(rule, self.text).map_err(|error| error.location) {
            Err(InputLocation::Pos(stop) | InputLocation::Span((stop, _))) => stop,
            Ok(_) => self.text.len(),
        };
        let index = self.tokens.partition_point(|token| token.span.end <= self.span.start + stop as u32);
        let (before, after) = self.tokens.split_at(index);
        if let Some(color) = before.iter().chain(after.first()).find(|token| token.rule == Rule::bad_color) {
            return color
                .error(Code::Habit, "a colour goes in quotes: without them, `#` starts a comment")
                .label("read as a comment")
                .help(format!("write `\"{}\"`", color.text))
                .fix(format!("\"{}\"", color.text));
        }
        let Some(previous) = before.last() else {
            let span = after.first().map_or(self.span, |token| token.span);
            return Diagnostic::error(Code::Syntax, span, "a value is expected here").help(A_VALUE);
        };
        let place = Place { previous, open: innermost_open(before), next: after.get(1) };
        match after.first() {
            None => place.at_end(),
            Some(found) => place.at(found),
        }
    }
}

const A_VALUE: &str = "write a number, a name, \"text\", a point `(x, y)` or a list `[a, b]`";

/// The bracket, `if` or `then` that is still waiting for its partner.
fn innermost_open<'a>(tokens: &'a [Token<'a>]) -> Option<&'a Token<'a>> {
    let mut open: Vec<&Token> = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let filters_a_list = index > 0 && tokens[index - 1].ends_value();
        match token.text {
            "(" | "[" => open.push(token),
            "if" if !filters_a_list => open.push(token),
            ")" | "]" | "else" => drop(open.pop()),
            "then" => {
                open.pop();
                open.push(token);
            }
            _ => {}
        }
    }
    open.pop()
}

fn closes_nothing(closer: &Token) -> Diagnostic {
    let opener = if closer.text == ")" { "(" } else { "[" };
    let error = closer.error(Code::Bracket, format!("this `{}` closes nothing", closer.text));
    error.label(format!("no `{opener}` is open here")).help(format!("remove it, or add the missing `{opener}`"))
}

/// What surrounds the place where the parser stopped.
struct Place<'a> {
    previous: &'a Token<'a>,
    open: Option<&'a Token<'a>>,
    /// The token after the one that stopped it.
    next: Option<&'a Token<'a>>,
}

impl Place<'_> {
    fn at_end(&self) -> Diagnostic {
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

    fn at(&self, found: &Token) -> Diagnostic {
        let unexpected = |code| found.error(code, format!("{} cannot stand here", quote(found.text)));
        if let Some((sign, ours, help)) = FOREIGN_SIGNS.iter().find(|(sign, ..)| *sign == found.text) {
            let error = found.error(Code::Habit, format!("`{sign}` has no meaning in a value")).help(*help);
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
            ("=" | ":", _) if bracket.is_some_and(|open| open.text == "(") => unexpected(Code::Habit)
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

    fn two_values(&self, found: &Token, in_brackets: bool) -> Diagnostic {
        let (left, right) = (excerpt(self.previous.text), excerpt(found.text));
        let glued = self.previous.rule == Rule::number && self.previous.span.end == found.span.start;
        if self.next.is_some_and(|next| next.text == ":") {
            found
                .error(Code::Syntax, format!("{} starts a new property on the same line", quote(found.text)))
                .fix_at(self.previous.span.after(), ";")
                .help(format!("write `;` before `{right}`, or move it to its own line"))
        } else if glued && ["px", "deg", "mm", "cm", "km", "m", "pt"].contains(&found.text) {
            found.error(Code::Habit, "numbers are written without units").fix("").help(format!("write `{left}` alone"))
        } else if glued
            && found.rule == Rule::word
            && found.text.starts_with('x')
            && found.text[1..].parse::<u32>().is_ok()
        {
            found.error(Code::Habit, "a size is written as a pair").help(format!("write `({left}, {})`", &right[1..]))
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
