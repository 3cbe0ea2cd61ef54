//! Error recovery: explains text that did not parse.
//!
//! pest has no recovery of its own, so the grammar takes whatever is not an entry as `unparsed`, up to where the next
//! entry can begin (panic-mode recovery). That text is parsed again by itself to find where the parser stops, and the
//! tokens around that place choose the message. Each piece gets one message.
//!
//! The text is also searched for the name that it was meant to define, so that later uses of that name are not reported
//! as well.

mod stop_point;

use pest::Parser as _;
use pest::error::InputLocation;

use super::{Grammar, Name, Rule};
use crate::diagnostic::words::{excerpt, quote};
use crate::diagnostic::{Code, Diagnostic, Span};
use stop_point::StopPoint;

/// How other languages begin a definition of a value, one of a shape, and an import.
const FOREIGN_LET: [&str; 9] = ["const", "var", "val", "def", "fn", "function", "define", "Let", "LET"];
const FOREIGN_DEFINE: [&str; 7] = ["def", "fn", "function", "module", "macro", "shape", "Define"];
const FOREIGN_USE: [&str; 4] = ["import", "include", "require", "Use"];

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

/// A stretch of text that the grammar skipped, split into tokens.
pub struct Unparsed<'a> {
    pub span: Span,
    text: &'a str,
    tokens: Vec<Token<'a>>,
}

impl<'a> Unparsed<'a> {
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

    /// The kind and the name, if the text is `kind` or `kind name`: a block whose `{` is missing.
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

    /// The kind that this was meant to define, so that its uses are not reported as well.
    pub fn defined_kind(&self) -> Option<Name> {
        self.word(1).filter(|_| self.text_of(0) == "define" || FOREIGN_DEFINE.contains(&self.text_of(0)))
    }

    /// The message for text that ends in a `{`, if it was meant to start a `define`, a loop or a choice.
    pub fn diagnose_body_header(&self) -> Option<Diagnostic> {
        let first = self.tokens.first().filter(|_| !matches!(self.text_of(1), ":" | "="))?;
        let (form, is_started) = match first.text {
            "define" => ("`define name(a, b = 1) {`", self.text_of(2) == "(" && self.text_of(4) == "="),
            "for" => ("`for n in 0..6 {`, or `for item in list {`", self.text_of(2) == "in"),
            "if" => ("`if condition {`", !self.tokens.iter().any(|token| token.text == "then")),
            "else" => ("`else {`, or `else if condition {`", self.text_of(1) == "if"),
            word => {
                let (ours, help) = match word {
                    "elif" | "elsif" | "elseif" => ("else if", "write it as `} else if condition {`"),
                    "while" | "loop" | "repeat" | "foreach" => ("for", "write it as `for n in 0..6 {`"),
                    _ if FOREIGN_DEFINE.contains(&word) && self.text_of(2) == "(" => {
                        ("define", "write it as `define name(a, b = 1) {`")
                    }
                    _ => return None,
                };
                let error =
                    first.error(Code::ForeignSyntax, format!("this starts with `{ours}`, not `{word}`")).help(help);
                return Some(if ours == "for" { error } else { error.fix(ours) });
            }
        };
        // Where the fault lies within a value, the usual message says more.
        let stops_at_brace = self.stop(Rule::lone_entry) + 1 >= self.text.len();
        if is_started && !stops_at_brace {
            return Some(self.diagnose(Rule::lone_entry));
        }
        let error = Diagnostic::error(Code::Syntax, self.span, format!("this is not how `{}` is written", first.text));
        Some(error.help(format!("write it as {form}")))
    }

    /// The message for text that ends in a `{` but is not `kind name {`.
    pub fn diagnose_header(&self, in_block: bool) -> Diagnostic {
        let last = self.tokens.len().saturating_sub(1);
        let span_of = |index: usize| self.tokens.get(index).map_or(self.span, |token| token.span);
        if (in_block && matches!(self.text_of(1), ":" | "=")) || self.text_of(0) == "let" {
            return Diagnostic::error(
                Code::ForeignSyntax,
                span_of(last),
                "braces hold a block, and a block is not a value",
            )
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

    /// The message for text that stands where a `let`, a `use`, a block or a property should.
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
            "for" | "if" | "define"
                if !self.tokens.iter().any(|token| token.text == "=") || self.text.contains('{') =>
            {
                return self.diagnose_body_header();
            }
            word if FOREIGN_LET.contains(&word) => first
                .error(Code::ForeignSyntax, format!("names are defined with `let`, not `{word}`"))
                .fix("let")
                .help("write `let size = 2` for a value, or `let twice(x) = 2 * x` for a function"),
            word if FOREIGN_USE.contains(&word) => first
                .error(Code::ForeignSyntax, format!("another file is brought in with `use`, not `{word}`"))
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

    /// The byte at which parsing this text as `rule` stops.
    fn stop(&self, rule: Rule) -> usize {
        match Grammar::parse(rule, self.text).map_err(|error| error.location) {
            Err(InputLocation::Pos(stop) | InputLocation::Span((stop, _))) => stop,
            Ok(_) => self.text.len(),
        }
    }

    /// The fault at that place.
    pub fn diagnose(&self, rule: Rule) -> Diagnostic {
        let stop = self.stop(rule);
        let index = self.tokens.partition_point(|token| token.span.end <= self.span.start + stop as u32);
        let (before, after) = self.tokens.split_at(index);
        if let Some(color) = before.iter().chain(after.first()).find(|token| token.rule == Rule::bad_color) {
            return color
                .error(Code::ForeignSyntax, "a colour goes in quotes: without them, `#` starts a comment")
                .label("read as a comment")
                .help(format!("write `\"{}\"`", color.text))
                .fix(format!("\"{}\"", color.text));
        }
        let Some(previous) = before.last() else {
            let span = after.first().map_or(self.span, |token| token.span);
            return Diagnostic::error(Code::Syntax, span, "a value is expected here").help(A_VALUE);
        };
        let stop_point = StopPoint { previous, open: innermost_open(before), next: after.get(1) };
        match after.first() {
            None => stop_point.at_end(),
            Some(found) => stop_point.at(found),
        }
    }
}

const A_VALUE: &str = "write a number, a name, \"text\", a point `(x, y)` or a list `[a, b]`";

/// The innermost bracket, `if` or `then` that is still waiting for its partner at the end of these tokens.
fn innermost_open<'a>(tokens: &'a [Token<'a>]) -> Option<&'a Token<'a>> {
    let mut open: Vec<&Token> = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        // An `if` that follows a value filters a comprehension, and has no `then`.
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
