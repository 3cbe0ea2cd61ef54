//! Warns of symbols that mean something in other programs, and nothing here.
//!
//! Any character may be a symbol, so a word from L-Py, cpfg, Houdini or Fractint is accepted and draws the wrong thing.
//! A symbol is reported only if the turtle ignores it and no rule mentions it. Letters never are: they often mark places.

use std::collections::HashSet;

use super::word_reader::{Module, modules};
use crate::diagnostic::words::{counted, excerpt, quote};
use crate::diagnostic::{Code, Diagnostic, Sources, Span};
use crate::ir::{Dialect, LSystem};
use crate::syntax::{Block, ExprKind, Letter};

/// What to type instead of a sign from another program.
const INSTEAD: [(&str, &str); 9] = [
    (">", "to shorten the step, write `@(0.7)`; to lengthen it, `@(1.4)`"),
    ("<", "to lengthen the step, write `@(1.4)`; to shorten it, `@(0.7)`"),
    ("\"", "to scale the step, write `@(0.7)`"),
    ("_", "to scale the step, write `@(1.4)`; to set the width, `!(2)`"),
    ("?", "to set the width, write `!(2)`"),
    ("~", "to use a `define` here, list it in `objects`; to turn at random, write `+(30 * gauss())`"),
    (",", "to pick a colour, write `'(0)`; a second rule goes on a line of its own"),
    ("=", "a second rule goes on a line of its own, as `rule Y -> FY`"),
    ("*", "write a repeated symbol out, or give it an argument: `F(3)`"),
];

struct Search<'a> {
    sources: &'a Sources,
    dialect: Dialect,
    /// Each name and count of parameters that a rule matches, or that contexts pass over.
    mentioned: HashSet<(&'a str, usize)>,
}

/// The warnings for the axiom and the successors in a block, of which `system` was made.
pub fn warnings(block: &Block, system: &LSystem, long_names: &[String], sources: &Sources) -> Vec<Diagnostic> {
    let matched = system.rules.iter().flat_map(|rule| rule.pattern()).map(|symbol| &system.symbols[symbol as usize]);
    let mentioned = matched.map(|symbol| (symbol.name.as_str(), symbol.parameters as usize));
    let mentioned = mentioned.chain(system.ignore.iter().map(|name| (name.as_str(), 0))).collect();
    let search = Search { sources, dialect: system.turtle.dialect, mentioned };
    let words = words(block).map(|(letters, _)| modules(long_names, letters));
    let (mut warnings, mut seen) = (Vec::new(), HashSet::new());
    for word in words {
        // What follows a second arrow is another rule, and its faults may go once it has a line of its own.
        let found = search.second_rule(&word).map_or_else(|| search.idle_symbols(&word), |warning| vec![warning]);
        warnings
            .extend(found.into_iter().filter(|warning| warning.fix.is_some() || seen.insert(warning.message.clone())));
    }
    warnings
}

/// The warnings for words that a `#` seems to cut short. These hold even if the words have errors, which they explain.
pub fn cut_words(block: &Block, sources: &Sources) -> Vec<Diagnostic> {
    let warning = |(_, span): (&[Letter], Span)| {
        let after = sources.text(span.file).get(span.end as usize..)?;
        let comment = after.trim_start_matches([' ', '\t']).strip_prefix('#')?;
        let (start, first) =
            (span.end + (after.len() - comment.len()) as u32 - 1, comment.split(char::is_whitespace).next()?);
        let is_like_a_word = first.contains(['+', '-', '[', ']', '(']) && !first.contains(char::is_lowercase);
        (!first.is_empty() && (start == span.end || is_like_a_word || first.starts_with('('))).then(|| {
            let message = "this `#` starts a comment, so the word ends before it";
            Diagnostic::warning(Code::LikelyMistake, Span { start, end: start + 1, ..span }, message)
                .help("to set the width, write `!(2)`; if it is a comment, put a space after the `#`")
        })
    };
    words(block).filter_map(warning).collect()
}

/// The axiom and each successor, with the place of its whole entry.
pub fn words(block: &Block) -> impl Iterator<Item = (&[Letter], Span)> {
    let axioms = block.properties.iter().filter_map(|property| match &property.value.kind {
        ExprKind::Word(letters) if property.name.text == "axiom" => Some((&letters[..], property.value.span)),
        _ => None,
    });
    axioms.chain(block.rules.iter().filter_map(|rule| Some((&rule.parts.as_ref()?.successor[..], rule.span))))
}

impl Search<'_> {
    fn is_mentioned(&self, module: &Module) -> bool {
        self.mentioned.contains(&(module.name.as_str(), module.arguments.len()))
    }

    /// An arrow within a word. `->` is also a turn and a `>`, so it counts only after a comma or a space.
    fn second_rule(&self, word: &[Module]) -> Option<Diagnostic> {
        let comma_before = |index: usize| word[..index].iter().rposition(|module| module.name == ",");
        let arrow = (1..word.len()).find_map(|index| {
            let (module, is_spaced) = (&word[index], word[index - 1].span.end < word[index].span.start);
            match word.get(index + 1).filter(|next| module.name == "-" && next.name == ">") {
                Some(next) if comma_before(index).is_some() || is_spaced => Some((index, module.span.to(next.span))),
                _ => (matches!(module.name.as_str(), "→" | "⟶") && !self.is_mentioned(module))
                    .then_some((index, module.span)),
            }
        });
        let (index, span) = arrow?;
        let message = "this arrow is read as part of the word, and does not start another rule";
        let warning = Diagnostic::warning(Code::LikelyMistake, span, message);
        let Some(comma) = comma_before(index) else {
            return Some(warning.help("put each rule on a line of its own, with `rule` before it"));
        };
        let pattern = self.sources.slice(word[comma + 1].span.to(span));
        let help = format!("put the second rule on a line of its own: `rule {} ...`", excerpt(pattern));
        Some(warning.help(help).fix_at(word[comma].span.to(word[comma + 1].span.before()), "\n  rule "))
    }

    fn idle_symbols(&self, word: &[Module]) -> Vec<Diagnostic> {
        let (mut warnings, mut index) = (Vec::new(), 0);
        while let Some(module) = word.get(index) {
            let is_command = self.dialect.arguments_of(&module.name).is_some();
            let takes_a_number = is_command
                && module.arguments.is_empty()
                && !module.name.contains(char::is_alphabetic)
                && self.dialect.arguments_of(&module.name) == Some(1);
            let digits = self.number_at(&word[index + usize::from(takes_a_number)..]);
            match digits {
                [first, ..] if takes_a_number || (index == 0 && digits.iter().any(|digit| digit.name == ".")) => {
                    let number = first.span.to(digits[digits.len() - 1].span);
                    warnings.push(self.bare_number(takes_a_number.then_some(module), number));
                    index += digits.len() + usize::from(takes_a_number);
                }
                _ => {
                    warnings.extend((!self.is_mentioned(module)).then(|| self.idle_symbol(module)).flatten());
                    index += 1;
                }
            }
        }
        warnings
    }

    /// The digits at the start of a word, unless they are symbols of the system's own.
    fn number_at<'w>(&self, word: &'w [Module<'w>]) -> &'w [Module<'w>] {
        let is_digit = |module: &Module| module.name.starts_with(|sign: char| sign.is_ascii_digit());
        let count = word.iter().take_while(|module| is_digit(module) || module.name == ".").count();
        let count = word[..count].iter().rposition(is_digit).map_or(0, |last| last + 1);
        if word[..count].iter().any(|module| self.is_mentioned(module)) { &[] } else { &word[..count] }
    }

    fn bare_number(&self, command: Option<&Module>, span: Span) -> Diagnostic {
        let number = self.sources.slice(span);
        let warning = Diagnostic::warning(
            Code::LikelyMistake,
            span,
            format!("{} is read as symbols, which do nothing", quote(number)),
        );
        match command {
            Some(command) => {
                let help = format!("an argument goes in brackets: `{}({})`", command.name, excerpt(number));
                warning.help(help).fix(format!("({number})"))
            }
            None => warning.help(format!("a rule's weight goes last, after a colon: `-> F+F : {}`", excerpt(number))),
        }
    }

    fn idle_symbol(&self, module: &Module) -> Option<Diagnostic> {
        let (name, given) = (module.name.as_str(), module.arguments);
        let (span, message, help) = match self.dialect.arguments_of(name) {
            Some(most) if given.len() > most => (
                given[most].span.to(given[given.len() - 1].span),
                format!("the turtle reads {} of {}, and no rule uses the rest", counted(most, "argument"), quote(name)),
                match name {
                    "F" | "G" if self.dialect != Dialect::Fractint => "to set a line's width, write `!(0.2)` before it",
                    _ => "remove it",
                },
            ),
            Some(_) if name == "@" && given.is_empty() => (
                module.span,
                "`@` does nothing without an argument".into(),
                "write the step's factor in brackets: `@(0.7)`, or `@(1 / sqrt(2))`",
            ),
            None if name.starts_with(|sign: char| sign.is_ascii_punctuation()) && name.len() == 1 => (
                module.span,
                format!("{} does nothing: the turtle does not know it, and no rule uses it", quote(name)),
                INSTEAD.iter().find(|(sign, _)| *sign == name).map_or("remove it, or give it a rule", |(_, help)| help),
            ),
            _ => return None,
        };
        Some(Diagnostic::warning(Code::LikelyMistake, span, message).help(help))
    }
}
