//! The parameters of some messages, cut down to the fields that frac reads.
//!
//! The protocol's own types also require fields that change nothing here, such as a document's language or the options
//! for formatting. A client that leaves those out is still served.

use gen_lsp_types::{
    Color, Range, ReferenceContext, TextDocumentContentChangeEvent, TextDocumentIdentifier, TextDocumentPositionParams,
    Uri,
};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Initialize {
    #[serde(default)]
    pub initialization_options: serde_json::Value,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct InDocument {
    pub text_document: TextDocumentIdentifier,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct InRange {
    pub text_document: TextDocumentIdentifier,
    pub range: Range,
    #[serde(default)]
    pub context: ActionContext,
}

#[derive(Default, Deserialize)]
pub struct ActionContext {
    /// The kinds of code action that are wanted; by default, all.
    pub only: Option<Vec<String>>,
}

#[derive(Deserialize)]
pub struct References {
    #[serde(flatten)]
    pub place: TextDocumentPositionParams,
    pub context: Option<ReferenceContext>,
}

#[derive(Deserialize)]
pub struct OfColor {
    pub color: Color,
}

/// A document that has been opened, and so has a text, or that has changed.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Edit {
    pub text_document: EditedDocument,
    #[serde(default)]
    pub content_changes: Vec<TextDocumentContentChangeEvent>,
}

#[derive(Deserialize)]
pub struct EditedDocument {
    pub uri: Uri,
    pub version: Option<i32>,
    pub text: Option<String>,
}
