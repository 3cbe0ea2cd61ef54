//! What may be typed at the cursor. The editor filters these by what has been typed so far.

use serde_json::{Value, json};

use super::context::{self, Context};
use super::hover::{about, markdown};
use super::workspace::{Analysis, Workspace};
use crate::check::{BUILTINS, CONSTANTS, color_names};
use crate::diagnostic::FileId;
use crate::schema::stage::PAPERS;
use crate::schema::{self, Kind, Property, Type};
use crate::syntax::Block;

/// The protocol's numbers for the sorts of item.
const FUNCTION: u8 = 3;
const VARIABLE: u8 = 6;
const CLASS: u8 = 7;
const PROPERTY: u8 = 10;
const KEYWORD: u8 = 14;
const COLOR: u8 = 16;
const CHOICE: u8 = 20;
const CONSTANT: u8 = 21;

pub fn items(workspace: &Workspace, uri: &str, parameters: &Value) -> Option<Value> {
    let analysis = workspace.analysis(uri)?;
    let cursor = analysis.cursor(parameters);
    let mut items = match context::at(analysis, cursor) {
        Context::Free => Vec::new(),
        Context::Start(None) => {
            let kinds = schema::KINDS.iter().map(|kind| item(kind.name, CLASS, kind.help));
            kinds
                .chain([
                    item("let", KEYWORD, "Names a value or a function."),
                    item("use", KEYWORD, "Brings in another file's `let`s."),
                ])
                .collect()
        }
        Context::Start(Some((block, kind))) => properties(analysis, block, kind, cursor),
        Context::Value(property) => values(analysis, property, cursor),
        Context::Text(property) => match property.map(|property| property.takes) {
            Some(Type::Paper) => PAPERS.iter().map(|(name, _)| item(name, CHOICE, "")).collect(),
            Some(takes) if takes.is_color() => {
                let mut names: Vec<&str> = color_names().collect();
                names.sort_unstable();
                names.into_iter().map(|name| item(name, COLOR, "")).collect()
            }
            _ => Vec::new(),
        },
    };
    items.iter_mut().enumerate().for_each(|(rank, item)| item["sortText"] = format!("{rank:05}").into());
    Some(items.into())
}

fn item(label: &str, sort: u8, help: &str) -> Value {
    let mut item = json!({ "label": label, "kind": sort });
    if !help.is_empty() {
        item["documentation"] = markdown(help.into());
    }
    item
}

/// Those that the block does not have yet.
fn properties(analysis: &Analysis, block: &Block, kind: &Kind, cursor: u32) -> Vec<Value> {
    let is_set = |name: &str| {
        block.properties.iter().any(|written| written.name.text == name && !written.name.span.touches(cursor))
    };
    let has_colon = analysis.text()[cursor as usize..]
        .trim_start_matches(|c: char| c.is_alphanumeric() || c == ' ')
        .starts_with(':');
    let properties = kind.properties().filter(|property| !is_set(property.name.as_str())).map(|property| {
        let mut item = item(property.name.as_str(), PROPERTY, &about(property));
        item["insertText"] = format!("{}{}", property.name, if has_colon { "" } else { ": " }).into();
        item
    });
    let keywords = [
        (kind.has_rules, "rule", "`rule X -> F[+X]F` replaces a symbol at each step."),
        (kind.has_rules, "draw", "`draw X -> F` replaces a symbol once, for drawing only."),
        (kind.has_pins, "fix", "`fix mid(1, 2) = (3, 1, 0)` pins a midpoint."),
    ];
    properties
        .chain(keywords.into_iter().filter(|(applies, ..)| *applies).map(|(_, word, help)| item(word, KEYWORD, help)))
        .collect()
}

fn values(analysis: &Analysis, property: Option<&Property>, cursor: u32) -> Vec<Value> {
    let takes = property.map(|property| property.takes);
    if takes == Some(Type::Object) {
        let named = analysis
            .tree()
            .blocks()
            .filter(|block| !schema::kind(&block.kind.text).is_some_and(Kind::names_objects))
            .filter_map(|block| block.name.as_ref());
        return named.map(|name| item(&name.text, CLASS, "")).collect();
    }
    let mut words = takes.map_or(&[][..], Type::words).to_vec();
    words.extend((takes == Some(Type::Distribution)).then_some("table"));
    let mut items: Vec<Value> = words.into_iter().map(|word| item(word, CHOICE, "")).collect();
    let locals = analysis
        .mentions
        .locals
        .iter()
        .filter(|(_, within)| within.touches(cursor))
        .map(|(name, _)| name.text.as_str());
    items.extend(
        takes.map_or(&[][..], Type::variables).iter().copied().chain(locals).map(|name| item(name, VARIABLE, "")),
    );
    // A `let` sees only those above it.
    let lets = analysis.examined.glossary.lets.iter();
    for entry in lets
        .filter(|entry| property.is_some() || entry.name.span.file != FileId::default() || entry.name.span.end < cursor)
    {
        let mut item = item(&entry.name.text, if entry.is_function { FUNCTION } else { VARIABLE }, "");
        item["detail"] = format!("{}{}", entry.name.text, entry.shown).into();
        items.push(item);
    }
    if matches!(takes, Some(Type::Word(_) | Type::Words(_) | Type::Distribution)) {
        return items;
    }
    let first = if takes == Some(Type::Switch) { 0 } else { items.len() };
    items.splice(first..first, ["true", "false"].map(|word| item(word, CONSTANT, "")));
    items.extend(
        BUILTINS
            .iter()
            .map(|builtin| item(builtin.name(), FUNCTION, &format!("{}\n\n{}", builtin.usage(), builtin.help))),
    );
    items.extend(CONSTANTS.iter().map(|(name, _)| item(name, CONSTANT, "")));
    items
}
