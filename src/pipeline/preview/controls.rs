//! The top-level `let`s that a slider, a colour picker or a switch can set.

use serde::Serialize;

use crate::check::SimpleValue;
use crate::pipeline::Compilation;
use crate::syntax::{self, Let};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Control {
    name: String,
    value: SimpleValue,
    /// Its value as the file has it, and the comment after that without any range.
    written: String,
    comment: String,
    range: Option<[f64; 2]>,
    /// Whether its slider moves in whole numbers.
    is_whole: bool,
}

impl Compilation {
    /// The values are those that have been checked. All else comes from the `original` text, so that a slider keeps its
    /// range and its step wherever it is moved. Nothing if the text has a syntax error.
    pub fn controls(&self, original: &str) -> Option<Vec<Control>> {
        let control = |binding: &Let| {
            let value = self.symbol_table.values.get(&binding.name.text)?.clone();
            let written = &original[binding.value.span.range()];
            let rest = original[binding.value.span.end as usize..].lines().next().unwrap_or_default();
            let comment = rest.trim_start().strip_prefix('#').unwrap_or_default();
            let bounds = comment.split([' ', ',', ';', ':', '(', ')']).find_map(|word| Some((word, range(word)?)));
            let is_whole = |text: &str| text.parse::<i64>().is_ok();
            // Nobody means `0..1` as a choice of two.
            let has_whole_bounds =
                bounds.is_none_or(|(word, [low, high])| word.split("..").all(is_whole) && high - low > 2.0);
            let comment = bounds.map_or(comment.into(), |(word, _)| comment.replacen(word, "", 1).replace("()", ""));
            Some(Control {
                name: binding.name.text.clone(),
                is_whole: is_whole(written) && has_whole_bounds,
                value,
                written: written.into(),
                comment: comment.trim_matches([' ', ',', ';', ':']).into(),
                range: bounds.map(|(_, range)| range),
            })
        };
        let tree = syntax::tree_of(original);
        tree.is_well_formed.then(|| tree.lets().filter_map(control).collect())
    }
}

/// Reads `low..high`.
fn range(word: &str) -> Option<[f64; 2]> {
    let (low, high) = word.trim_end_matches('.').split_once("..")?;
    Some([low.parse().ok()?, high.parse().ok()?])
        .filter(|[low, high]: &[f64; 2]| low < high && (high - low).is_finite())
}
