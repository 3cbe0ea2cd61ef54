//! Completion: what may be typed at the cursor.
//!
//! The candidates come from the schema, the built-ins and the symbol table, with the most specific first. The editor
//! filters them by what has been typed so far.

use gen_lsp_types::{CompletionItem, CompletionItemKind as ItemKind, TextDocumentPositionParams};

use super::context::{self, Context};
use super::hover::{about, markdown};
use super::workspace::{Analysis, Workspace};
use crate::check::{BUILTINS, CONSTANTS, color_names};
use crate::diagnostic::FileId;
use crate::schema::stage::PAPERS;
use crate::schema::{self, Kind, Property, Type};
use crate::syntax::Block;

pub fn items(workspace: &Workspace, place: &TextDocumentPositionParams) -> Option<Vec<CompletionItem>> {
    let (analysis, cursor) = workspace.at(place)?;
    let mut items = match context::at(analysis, cursor) {
        Context::Free => Vec::new(),
        Context::Start(None) => {
            let kinds = schema::KINDS.iter().map(|kind| item(kind.name, ItemKind::Class, kind.help));
            kinds
                .chain([
                    item("let", ItemKind::Keyword, "Names a value or a function."),
                    item("use", ItemKind::Keyword, "Brings in another file's `let`s."),
                ])
                .collect()
        }
        Context::Start(Some((block, kind))) => properties(analysis, block, kind, cursor),
        Context::Value(property) => values(analysis, property, cursor),
        Context::Text(property) => match property.map(|property| property.takes) {
            Some(Type::PageSize) => PAPERS.iter().map(|(name, _)| item(name, ItemKind::EnumMember, "")).collect(),
            Some(takes) if takes.is_color() => {
                let mut names: Vec<&str> = color_names().collect();
                names.sort_unstable();
                names.into_iter().map(|name| item(name, ItemKind::Color, "")).collect()
            }
            _ => Vec::new(),
        },
    };
    items.iter_mut().enumerate().for_each(|(rank, item)| item.sort_text = Some(format!("{rank:05}")));
    Some(items)
}

fn item(label: &str, kind: ItemKind, help: &str) -> CompletionItem {
    let documentation = (!help.is_empty()).then(|| markdown(help.into()).into());
    CompletionItem { label: label.into(), kind: Some(kind), documentation, ..Default::default() }
}

/// The properties that the block does not have yet, and the keywords that its kind takes.
fn properties(analysis: &Analysis, block: &Block, kind: &Kind, cursor: u32) -> Vec<CompletionItem> {
    let is_set = |name: &str| {
        block.properties.iter().any(|written| written.name.text == name && !written.name.span.touches(cursor))
    };
    let has_colon = analysis.text()[cursor as usize..]
        .trim_start_matches(|c: char| c.is_alphanumeric() || c == ' ')
        .starts_with(':');
    let properties = kind.properties().filter(|property| !is_set(property.name.as_str())).map(|property| {
        let mut item = item(property.name.as_str(), ItemKind::Property, &about(property));
        item.insert_text = format!("{}{}", property.name, if has_colon { "" } else { ": " }).into();
        item
    });
    let keywords = [
        (kind.has_rules, "rule", "`rule X -> F[+X]F` replaces a symbol at each step."),
        (kind.has_rules, "draw", "`draw X -> F` replaces a symbol once, for drawing only."),
        (kind.has_pins, "fix", "`fix mid(1, 2) = (3, 1, 0)` pins a midpoint."),
    ];
    properties
        .chain(
            keywords
                .into_iter()
                .filter(|(applies, ..)| *applies)
                .map(|(_, word, help)| item(word, ItemKind::Keyword, help)),
        )
        .collect()
}

fn values(analysis: &Analysis, property: Option<&Property>, cursor: u32) -> Vec<CompletionItem> {
    let takes = property.map(|property| property.takes);
    if takes == Some(Type::Object) {
        let named = analysis
            .tree()
            .blocks()
            .filter(|block| !schema::kind(&block.kind.text).is_some_and(Kind::names_objects))
            .filter_map(|block| block.name.as_ref());
        return named.map(|name| item(&name.text, ItemKind::Class, "")).collect();
    }
    let mut words = takes.map_or(&[][..], Type::words).to_vec();
    words.extend((takes == Some(Type::Distribution)).then_some("table"));
    let mut items: Vec<CompletionItem> = words.into_iter().map(|word| item(word, ItemKind::EnumMember, "")).collect();
    let locals = analysis
        .mentions
        .locals
        .iter()
        .filter(|(_, within)| within.touches(cursor))
        .map(|(name, _)| name.text.as_str());
    items.extend(
        takes
            .map_or(&[][..], Type::variables)
            .iter()
            .copied()
            .chain(locals)
            .map(|name| item(name, ItemKind::Variable, "")),
    );
    // A `let` sees only those above it.
    let lets = analysis.compilation.symbol_table.lets.iter();
    for entry in lets
        .filter(|entry| property.is_some() || entry.name.span.file != FileId::default() || entry.name.span.end < cursor)
    {
        let mut item =
            item(&entry.name.text, if entry.is_function { ItemKind::Function } else { ItemKind::Variable }, "");
        item.detail = format!("{}{}", entry.name.text, entry.shown).into();
        items.push(item);
    }
    if matches!(takes, Some(Type::Word(_) | Type::Words(_) | Type::Distribution)) {
        return items;
    }
    let first = if takes == Some(Type::Switch) { 0 } else { items.len() };
    items.splice(first..first, ["true", "false"].map(|word| item(word, ItemKind::Constant, "")));
    items.extend(
        BUILTINS.iter().map(|builtin| {
            item(builtin.name(), ItemKind::Function, &format!("{}\n\n{}", builtin.usage(), builtin.help))
        }),
    );
    items.extend(CONSTANTS.iter().map(|(name, _)| item(name, ItemKind::Constant, "")));
    items
}
