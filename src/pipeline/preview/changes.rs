//! What has been changed on the page, and the text that follows from it.

use std::cell::LazyCell;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::control_points::PointList;
use super::navigation::Navigation;
use crate::check::SimpleValue;
use crate::diagnostic::words;
use crate::pipeline::Options;
use crate::schema::stage::scene;
use crate::syntax::{self, Editor};

/// None holds frac text, so a request can only set values, and cannot make the scene read a file.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Change {
    Let { name: String, value: SimpleValue },
    Seed(u32),
    View(Navigation),
    Points(PointList),
}

impl Change {
    fn write(&self, editor: &mut Editor) {
        match self {
            Self::Let { name, value } => {
                let span =
                    editor.tree().lets().find(|binding| binding.name.text == *name).map(|binding| binding.value.span);
                editor.replace(Vec::from_iter(span.map(|span| (span, spelling(value)))));
            }
            Self::Seed(seed) => {
                editor.require_block(scene::KIND.name);
                editor.set((scene::KIND.name, 0), scene::SEED.name.as_str(), None, &seed.to_string());
            }
            Self::View(navigation) => navigation.write(editor),
            Self::Points(list) => list.write(editor),
        }
    }

    /// Whether it still applies once the file has been saved with other text. Where the author has changed the same
    /// value in the file, the file wins. A view is also dropped once a kind of block has gone, since the file may then
    /// hold another scene altogether.
    pub fn outlasts(&self, before: &str, after: &str) -> bool {
        let kinds =
            |text| HashSet::<String>::from_iter(syntax::tree_of(text).blocks().map(|block| block.kind.text.clone()));
        if matches!(self, Self::View(_)) && !kinds(before).is_subset(&kinds(after)) {
            return false;
        }
        let [before, after] = [before, after].map(|text| {
            let mut editor = Editor::new(text);
            self.write(&mut editor);
            editor
        });
        before.replaced() == after.replaced()
    }
}

/// Makes the changes in a copy of a scene's text, and drops the `options` that would override them. A text with a
/// syntax error is left as it is.
pub fn apply<'a>(changes: impl IntoIterator<Item = &'a Change>, text: &str, options: &mut Options) -> Editor {
    let mut editor = Editor::new(text);
    let is_well_formed = LazyCell::new(|| syntax::tree_of(text).is_well_formed);
    for change in changes.into_iter().filter(|_| *is_well_formed) {
        change.write(&mut editor);
        match change {
            Change::Let { name, .. } => options.defines.retain(|(defined, _)| defined != name),
            Change::Seed(_) => options.seed = None,
            Change::View(_) | Change::Points(_) => {}
        }
    }
    editor
}

fn spelling(value: &SimpleValue) -> String {
    match value {
        SimpleValue::Number(number) => words::exact_number(*number),
        SimpleValue::Truth(truth) => truth.to_string(),
        SimpleValue::Color(color) => words::color(*color),
        SimpleValue::Point(parts) => words::exact_point(parts),
        SimpleValue::Quaternion(parts) => {
            let terms = parts.iter().zip(["", "i", "j", "k"]).map(|(&part, unit)| words::exact_number(part) + unit);
            terms.collect::<Vec<_>>().join(" + ").replace("+ -", "- ")
        }
    }
}
