//! Definitions, references, renaming and the outline of a file.
//!
//! A rename is tried on copies of the texts first, and refused if any name would then resolve differently.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use gen_lsp_types::{
    DocumentSymbol, Location, Range, RenameParams, SymbolKind, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};

use super::diagnostics::location;
use super::parameters::{InDocument, References};
use super::position::Positions;
use super::workspace::{Analysis, Workspace, path_of};
use crate::check::is_standard;
use crate::diagnostic::{FileId, Span, words};
use crate::syntax::{self, Statement};

pub fn definition(workspace: &Workspace, place: &TextDocumentPositionParams) -> Option<Location> {
    let (analysis, cursor) = workspace.at(place)?;
    let used = analysis.tree().statements.iter().find_map(|statement| match statement {
        Statement::Use(Some(path)) if path.span.touches(cursor) => {
            let ending = path.text.trim_start_matches(['.', '/']);
            Some(Span::whole(analysis.sources().all().skip(1).find(|(_, name)| Path::new(name).ends_with(ending))?.0))
        }
        _ => None,
    });
    let place = used.or(analysis.mentions.at(cursor).map(|(_, definition)| definition))?;
    (!is_standard(analysis.sources().name(place.file))).then(|| location(workspace, analysis, place))
}

pub fn prepare_rename(workspace: &Workspace, place: &TextDocumentPositionParams) -> Option<Range> {
    let (analysis, cursor) = workspace.at(place)?;
    Some(analysis.positions(FileId::default()).span(analysis.mentions.at(cursor)?.0))
}

/// A file that mentions a name, and where.
struct Mentioning {
    path: PathBuf,
    analysis: Analysis,
    spans: Vec<Span>,
}

/// The name at the cursor may be used by any open scene, and by those that lie beside this one or beside its definition.
fn mentioning(workspace: &Workspace, place: &TextDocumentPositionParams) -> Option<Vec<Mentioning>> {
    let (analysis, cursor) = workspace.at(place)?;
    let (_, definition) = analysis.mentions.at(cursor)?;
    let (home, name) = (PathBuf::from(analysis.sources().name(definition.file)), analysis.sources().slice(definition));
    let folders = [path_of(place.text_document.uri.as_ref()), home.clone()]
        .into_iter()
        .filter_map(|path| path.parent()?.read_dir().ok());
    let beside = folders
        .flatten()
        .flatten()
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()))
        .map(|entry| entry.path())
        .filter(|path| path.extension() == Some("frac".as_ref()));
    let used = analysis
        .sources()
        .all()
        .map(|(_, name)| PathBuf::from(name))
        .filter(|path| path.extension() == Some("frac".as_ref()));
    let mut paths: Vec<PathBuf> =
        workspace.uris().map(path_of).chain([home.clone()]).chain(used).chain(beside).collect();
    paths.sort();
    paths.dedup();
    let in_file = |path: PathBuf| {
        let open = workspace.text(&workspace.uri_of(&path)).map(String::from);
        let text =
            open.or_else(|| crate::import::decode(&std::fs::read(&path).ok()?)).filter(|text| text.contains(name))?;
        let analysis = workspace.analyse(&path, text.as_bytes(), &[]);
        let is_it =
            |other: Span| other.start == definition.start && home == Path::new(analysis.sources().name(other.file));
        let spans: Vec<Span> = analysis
            .mentions
            .names
            .iter()
            .filter(|(_, other)| other.is_some_and(is_it))
            .map(|(span, _)| *span)
            .collect();
        (!spans.is_empty()).then_some(Mentioning { path, analysis, spans })
    };
    Some(paths.into_iter().filter_map(in_file).collect())
}

pub fn references(workspace: &Workspace, References { place, context }: &References) -> Option<Vec<Location>> {
    let with_definition = context.as_ref().is_none_or(|context| context.include_declaration);
    let of_file = |file: &Mentioning| {
        let is_definition = |span: Span| file.analysis.mentions.names.contains(&(span, Some(span)));
        let wanted = file.spans.iter().filter(|&&span| with_definition || !is_definition(span));
        wanted.map(|&span| location(workspace, &file.analysis, span)).collect::<Vec<_>>()
    };
    Some(mentioning(workspace, place)?.iter().flat_map(of_file).collect())
}

pub fn rename(workspace: &Workspace, request: RenameParams) -> Result<WorkspaceEdit, String> {
    let (name, place) = (&request.new_name, &request.text_document_position_params);
    let files =
        mentioning(workspace, place).ok_or("only a `let`, a `define`, a parameter or an object can be renamed")?;
    if !files
        .iter()
        .any(|file| file.spans.iter().any(|&span| file.analysis.mentions.names.contains(&(span, Some(span)))))
    {
        return Err("this name belongs to the standard library".into());
    }
    if !syntax::is_free_name(name) {
        return Err(format!("{} is not a name: use letters, digits and `_`", words::quote(name)));
    }
    if let Some(broken) = files.iter().find(|file| !file.analysis.tree().is_well_formed) {
        return Err(format!("{} has a fault of syntax, which may hide a use of this name", broken.path.display()));
    }
    let renamed = |file: &Mentioning| {
        let mut text = file.analysis.text().to_owned();
        file.spans.iter().rev().for_each(|span| text.replace_range(span.range(), name));
        (file.path.clone(), text)
    };
    let (edited, mut changes): (Vec<_>, _) = (files.iter().map(renamed).collect(), HashMap::new());
    for (file, (path, text)) in files.iter().zip(&edited) {
        if bindings(&workspace.analyse(path, text.as_bytes(), &edited)) != bindings(&file.analysis) {
            return Err(format!("{} has another meaning in {} already", words::quote(name), path.display()));
        }
        let positions = file.analysis.positions(FileId::default());
        changes.insert(
            workspace.uri_of(path).into(),
            file.spans.iter().map(|&span| TextEdit::new(positions.span(span), name.clone())).collect(),
        );
    }
    Ok(WorkspaceEdit { changes: Some(changes), ..Default::default() })
}

/// What renaming must not change: for each name, the first that has the same definition; and the count of messages.
fn bindings(analysis: &Analysis) -> (Vec<Option<usize>>, usize) {
    let mut firsts = HashMap::new();
    let names = analysis.mentions.names.iter().enumerate();
    let firsts = names.map(|(index, (_, definition))| Some(*firsts.entry((*definition)?).or_insert(index)));
    (firsts.collect(), analysis.compilation.report().parts().1.len())
}

pub fn symbols(workspace: &Workspace, request: &InDocument) -> Option<Vec<DocumentSymbol>> {
    let analysis = workspace.analysis(request.text_document.uri.as_ref())?;
    Some(outline(&analysis.tree().statements, &analysis.positions(FileId::default())))
}

/// What is inside a loop or a choice is listed as if it stood beside it.
fn outline(statements: &[Statement], positions: &Positions) -> Vec<DocumentSymbol> {
    let symbol = |name: &syntax::Name, kind: SymbolKind, whole: Span| {
        let whole = Span { start: whole.start.min(name.span.start), end: whole.end.max(name.span.end), ..whole };
        DocumentSymbol::new(
            name.text.clone(),
            None,
            kind,
            None,
            None,
            positions.span(whole),
            positions.span(name.span),
            None,
        )
    };
    let mut symbols = Vec::new();
    for statement in statements {
        let inner = statement.bodies().into_iter().flat_map(|body| outline(&body.statements, positions));
        match statement {
            Statement::Let(binding) => {
                let kind = if binding.parameters.is_some() { SymbolKind::Function } else { SymbolKind::Variable };
                symbols.push(symbol(&binding.name, kind, binding.value.span));
            }
            Statement::Define(define) => {
                let own = symbol(&define.name, SymbolKind::Class, define.body.closing.unwrap_or(define.body.brace));
                symbols.push(DocumentSymbol { detail: Some("define".into()), children: Some(inner.collect()), ..own });
            }
            Statement::Block(block) => {
                let last_value = block.properties.last().map(|last| last.value.span);
                let end = block.body.closing.or(last_value).unwrap_or(block.body.brace);
                let own =
                    symbol(block.name.as_ref().unwrap_or(&block.kind), SymbolKind::Class, block.kind.span.to(end));
                let properties = block
                    .properties
                    .iter()
                    .map(|property| symbol(&property.name, SymbolKind::Property, property.value.span));
                symbols.push(DocumentSymbol {
                    detail: Some(block.kind.text.clone()),
                    children: Some(properties.chain(inner).collect()),
                    ..own
                });
            }
            _ => symbols.extend(inner),
        }
    }
    symbols
}
