//! Errors and warnings for the editor, and their hints as quick fixes.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::workspace::{Analysis, Workspace};
use crate::diagnostic::{Diagnostic, FileId, Severity, Span, words};

/// Remembers what each file was last told.
#[derive(Default)]
pub struct Publisher(BTreeMap<String, Vec<Value>>);

impl Publisher {
    /// The messages of each file that was touched, or whose messages are no longer the same.
    pub fn news(&mut self, workspace: &mut Workspace) -> Vec<Value> {
        let mut uris = std::mem::take(&mut workspace.touched);
        if uris.is_empty() {
            return Vec::new();
        }
        let mut all: BTreeMap<String, Vec<Value>> = BTreeMap::new();
        for analysis in workspace.uris().filter_map(|uri| workspace.analysis(uri)) {
            for diagnostic in analysis.examined.report().parts().1 {
                let found = all.entry(workspace.uri_of(analysis.sources().name(diagnostic.span.file))).or_default();
                let shown = shown(workspace, analysis, diagnostic);
                if !found.contains(&shown) {
                    found.push(shown);
                }
            }
        }
        uris.extend(all.keys().chain(self.0.keys()).filter(|uri| all.get(*uri) != self.0.get(*uri)).cloned());
        self.0 = all;
        let first_mentions = uris.iter().enumerate().filter(|(index, uri)| !uris[..*index].contains(uri));
        let news = |(_, uri): (usize, &String)| {
            let mut news = json!({ "uri": uri, "diagnostics": self.0.get(uri).unwrap_or(&Vec::new()) });
            if let Some(version) = workspace.version(uri).filter(|version| version.is_number()) {
                news["version"] = version.clone();
            }
            news
        };
        first_mentions.map(news).collect()
    }
}

pub fn location(workspace: &Workspace, analysis: &Analysis, span: Span) -> Value {
    json!({ "uri": workspace.uri_of(analysis.sources().name(span.file)), "range": analysis.positions(span.file).span(span) })
}

fn shown(workspace: &Workspace, analysis: &Analysis, diagnostic: &Diagnostic) -> Value {
    let related = diagnostic
        .related
        .iter()
        .map(|(span, note)| json!({ "location": location(workspace, analysis, *span), "message": note }));
    json!({
        "range": analysis.positions(diagnostic.span.file).span(diagnostic.span),
        "severity": if diagnostic.severity == Severity::Error { 1 } else { 2 },
        "code": diagnostic.code.name(),
        "source": "frac",
        "message": format!("{}\n{}", diagnostic.message, diagnostic.help).trim_end(),
        "relatedInformation": related.collect::<Vec<_>>(),
    })
}

pub fn fixes(workspace: &Workspace, uri: &str, parameters: &Value) -> Option<Value> {
    let analysis = workspace.analysis(uri)?;
    let positions = analysis.positions(FileId::default());
    let [start, end] = ["start", "end"].map(|end| positions.offset(&parameters["range"][end]) as u32);
    let fix = |diagnostic: &Diagnostic| {
        let (at, (span, text)) = (diagnostic.span, diagnostic.fix.as_deref()?);
        let is_here = at.file == FileId::default()
            && span.file == at.file
            && !span.is_whole()
            && at.start <= end
            && start <= at.end;
        let title = match (span.range().is_empty(), text.trim()) {
            (_, "") => format!("Remove {}", words::quote(analysis.sources().slice(*span))),
            (true, text) => format!("Add {}", words::quote(text)),
            (false, text) => format!("Write {}", words::quote(text)),
        };
        is_here.then(|| {
            json!({
                "title": title,
                "kind": "quickfix",
                "isPreferred": true,
                "diagnostics": [shown(workspace, analysis, diagnostic)],
                "edit": { "changes": { uri: [{ "range": positions.span(*span), "newText": text }] } },
            })
        })
    };
    Some(analysis.examined.report().parts().1.iter().filter_map(fix).collect())
}
