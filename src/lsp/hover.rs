//! Hover text: a property's help, a function's usage, a `let`'s value, or an object's predicted size.

use gen_lsp_types::{Hover, MarkupContent, MarkupKind, TextDocumentPositionParams};

use super::workspace::{Analysis, Workspace};
use crate::check::Meaning;
use crate::diagnostic::{FileId, Span};
use crate::schema::{self, Property, Sample};
use crate::syntax::ExprKind;

pub fn answer(workspace: &Workspace, place: &TextDocumentPositionParams) -> Option<Hover> {
    let (analysis, cursor) = workspace.at(place)?;
    let (span, text) = of_block(analysis, cursor).or_else(|| of_name(analysis, cursor))?;
    Some(Hover::new(markdown(text).into(), Some(analysis.positions(FileId::default()).span(span))))
}

pub fn markdown(text: String) -> MarkupContent {
    MarkupContent::new(MarkupKind::Markdown, text)
}

/// Indented, so that nothing in the author's text can end the block.
fn code(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}

pub fn about(property: &Property) -> String {
    let sample = match property.sample {
        Sample::Default(value) => format!("The default is `{value}`."),
        Sample::Example(value) => format!("For example, `{value}`."),
    };
    format!("{}\n\nTakes {}. {sample}", property.help, property.takes.describe())
}

fn of_block(analysis: &Analysis, cursor: u32) -> Option<(Span, String)> {
    analysis.tree().blocks().find_map(|block| {
        let (kind, header) = (schema::kind(&block.kind.text)?, block.kind.span.to(block.name.as_ref().unwrap_or(&block.kind).span));
        if header.touches(cursor) {
            let facts: String = analysis.compilation.forecast(block.kind.span).iter().map(|fact| format!("\n- {fact}")).collect();
            return Some((header, format!("{}\n{facts}", kind.help)));
        }
        block.properties.iter().find_map(|written| {
            let property = kind.property(&written.name.text)?;
            let is_own_word = matches!(&written.value.kind, ExprKind::Name(name) if property.takes.words().contains(&name.text.as_str()));
            let mut spans = [written.name.span].into_iter().chain(is_own_word.then_some(written.value.span));
            Some((spans.find(|span| span.touches(cursor))?, about(property)))
        })
    })
}

fn of_name(analysis: &Analysis, cursor: u32) -> Option<(Span, String)> {
    let (symbol_table, &(span, definition)) =
        (&analysis.compilation.symbol_table, analysis.mentions.names.iter().find(|(span, _)| span.touches(cursor))?);
    if let Some(Meaning::Builtin(builtin)) = symbol_table.meanings.get(&span) {
        return Some((span, format!("{}\n\n{}", builtin.usage(), builtin.help)));
    }
    let entry = symbol_table.lets.iter().find(|entry| Some(entry.name.span) == definition)?;
    Some((span, code(&format!("let {}{}", entry.name.text, entry.shown))))
}
