//! Swatches beside colours, and what the editor's picker writes.

use serde_json::{Value, json};

use super::workspace::Workspace;
use crate::diagnostic::FileId;
use crate::geometry::byte;

pub fn swatches(workspace: &Workspace, uri: &str, _: &Value) -> Option<Value> {
    let analysis = workspace.analysis(uri)?;
    let positions = analysis.positions(FileId::default());
    let swatches = analysis.mentions.colors.iter().map(|&(span, [red, green, blue, alpha])| {
        json!({ "range": positions.span(span), "color": { "red": red, "green": green, "blue": blue, "alpha": alpha } })
    });
    Some(swatches.collect())
}

pub fn spellings(parameters: &Value) -> Value {
    let parts =
        ["red", "green", "blue", "alpha"].map(|part| byte(parameters["color"][part].as_f64().unwrap_or(1.0) as f32));
    let digits: String =
        parts[..if parts[3] == u8::MAX { 3 } else { 4 }].iter().map(|part| format!("{part:02x}")).collect();
    json!([{ "label": format!("\"#{digits}\"") }])
}
