//! `frac help` and `frac explain`: parts of the manual, in the terminal.
//!
//! Kinds and functions are described from their declarations, and errors from `docs/errors.md`, so nothing is written
//! twice.

use clap::CommandFactory;

use super::arguments::Arguments;
use crate::check::BUILTINS;
use crate::diagnostic::{Code, words};
use crate::schema::{self, Kind, Property, Sample};

const ERRORS: &str = include_str!("../../docs/errors.md");
const WIDTH: usize = 100;

/// The help for a command, a kind of block or a function.
pub fn about(topic: Option<&str>) -> Result<String, String> {
    let mut command = Arguments::command();
    command.build();
    let Some(topic) = topic else { return Ok(command.render_long_help().to_string()) };
    if let Some(own) = command.find_subcommand_mut(topic) {
        return Ok(own.render_long_help().to_string());
    }
    if let Some(kind) = schema::kind(topic) {
        return Ok(about_kind(kind));
    }
    if let Some(function) = BUILTINS.iter().find(|function| function.name() == topic) {
        return Ok(format!("{}\n\n{}", function.forms.join("\n"), wrapped(function.help, 4)));
    }
    let kinds = || schema::KINDS.iter().map(|kind| kind.name);
    let commands = command.get_subcommands().map(|own| own.get_name());
    let hint = match words::nearest(
        topic,
        commands.chain(kinds().chain(BUILTINS.iter().map(|own| own.name())).map(|name| name as &str)),
    ) {
        _ if Code::ALL.iter().any(|(code, _)| *code == topic) => format!("for that error, run `frac explain {topic}`"),
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("the kinds are {}", words::series(kinds(), "and")),
    };
    Err(format!("no command, kind or function is named {}; {hint}", words::quote(topic)))
}

fn about_kind(kind: &Kind) -> String {
    let mut text = wrapped(&format!("{}: {}", kind.name, kind.help), 0);
    for choices in kind.required {
        text += &format!("It needs {}.\n", words::series(choices.iter().map(|name| name.as_str()), "or"));
    }
    let entry = |head: &str, help: &str| format!("\n  {head}\n{}", wrapped(help, 6));
    let property = |property: &Property| {
        let origin = if matches!(property.sample, Sample::Default(_)) { "  (the default)" } else { "" };
        entry(&(property.example() + origin), &format!("{} It takes {}.", property.help, property.takes.describe()))
    };
    text.extend(kind.own.iter().map(property));
    if kind.has_pins {
        text +=
            &entry("fix mid(1, 2) = (0.5, 0.1)", "Pins the midpoint of two of the initiator's points, counted from 1.");
    }
    if kind.has_rules {
        text += &entry(
            "rule F -> F[+F]F",
            "Replaces a symbol at each step. It may have a context, a condition and a weight.",
        );
        text += &entry("draw L -> [+F]", "Replaces a symbol once, after the last step, for drawing only.");
    }
    if kind.is_object {
        text += "\nLike other objects, it also takes:\n";
        text.extend(kind.properties().skip(kind.own.len()).map(property));
        text += &format!("\n`frac new {}` prints an example.\n", kind.name);
    }
    text
}

/// The manual's section on one code, or without one, the list of codes.
pub fn explain(code: Option<&str>) -> Result<String, String> {
    let Some(code) = code else {
        let entry = |(name, meaning): &(&str, &str)| format!("{name}\n{}", wrapped(meaning, 4));
        return Ok(Code::ALL.iter().map(entry).collect());
    };
    // It may be pasted from a message, as in `error[syntax]`.
    let code = code.split_once('[').map_or(code, |(_, rest)| rest.trim_end_matches([']', ':']));
    let Some((_, rest)) = ERRORS.split_once(&format!("\n### `{code}`\n")) else {
        let near = words::nearest(code, Code::ALL.iter().map(|(name, _)| *name));
        let hint = near.map_or("`frac explain` lists them".into(), |near| format!("did you mean `{near}`?"));
        return Err(format!("there is no error code {}; {hint}", words::quote(code)));
    };
    // Prose and examples alternate between the fences.
    let parts = rest.split("\n### ").next().unwrap_or_default().split("```").enumerate();
    let shown = parts.map(|(index, part)| match index % 2 {
        0 => part
            .split("\n\n")
            .filter(|text| !text.trim().is_empty())
            .map(|text| format!("\n{}", wrapped(text, 0)))
            .collect(),
        _ => part.lines().skip(1).fold("\n".to_owned(), |text, line| text + format!("    {line}").trim_end() + "\n"),
    });
    Ok(format!("{code}\n{}", shown.collect::<String>()))
}

/// A paragraph in lines that fit a terminal, each indented and ended.
pub fn wrapped(text: &str, indent: usize) -> String {
    let (text, indent) = (Vec::from_iter(text.split_whitespace()).join(" "), " ".repeat(indent));
    let options = textwrap::Options::new(WIDTH).initial_indent(&indent).subsequent_indent(&indent);
    textwrap::fill(
        &text,
        options
            .word_separator(textwrap::WordSeparator::AsciiSpace)
            .word_splitter(textwrap::WordSplitter::NoHyphenation),
    ) + "\n"
}
