//! Swatches beside colours, and what the editor's picker writes.

use gen_lsp_types::{Color, ColorInformation, ColorPresentation};

use super::parameters::{InDocument, OfColor};
use super::workspace::Workspace;
use crate::diagnostic::{FileId, words};
use crate::geometry::byte;

pub fn swatches(workspace: &Workspace, request: &InDocument) -> Option<Vec<ColorInformation>> {
    let analysis = workspace.analysis(request.text_document.uri.as_ref())?;
    let positions = analysis.positions(FileId::default());
    let swatches = analysis.mentions.colors.iter().map(|&(span, [red, green, blue, alpha])| {
        ColorInformation::new(positions.span(span), Color { red, green, blue, alpha })
    });
    Some(swatches.collect())
}

pub fn spellings(OfColor { color }: &OfColor) -> [ColorPresentation; 1] {
    let label = words::color([color.red, color.green, color.blue, color.alpha].map(byte));
    [ColorPresentation { label, ..Default::default() }]
}
