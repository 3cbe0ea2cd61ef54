//! The messages among the page, the watcher and its workers. All are JSON.

use serde::{Deserialize, Serialize};

use crate::folder::Stamp;
use crate::ir::Motion;
use crate::pipeline::preview::changes::Change;
use crate::pipeline::preview::control_points::Plan;

/// What the page wants to see.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default, deny_unknown_fields)]
pub struct Request {
    /// Each under a name of the page's choice.
    pub changes: std::collections::BTreeMap<String, Change>,
    /// Takes the place of `--frame`.
    pub frame: Option<u32>,
    pub is_playing: bool,
    /// If given, the terrains are also drawn from above.
    pub plan: Option<Plan>,
    /// Lets a page tell its own request from another page's, or from one that a save has altered.
    pub author: String,
}

/// What one worker is to do.
#[derive(Serialize, Deserialize)]
pub enum Job {
    /// Reports on the file as it has been saved, and writes the outputs. It may draw as well.
    Saved(Option<Drawing>),
    Draw(Drawing),
    /// Writes the scene, with the page's changes, to standard output.
    Download {
        request: Request,
        format: String,
    },
}

#[derive(Serialize, Deserialize)]
pub struct Drawing {
    pub request: Request,
    /// An animation's framing in the last build, which holds a rough picture still.
    pub motion: Option<Motion>,
    /// The frames that the page has already.
    pub known_frames: Vec<u32>,
}

/// What a worker reports.
#[derive(Serialize, Deserialize)]
pub enum Event {
    /// The files that the scene depends on, as they were when it read them.
    Read(Vec<Stamp>),
    Motion(Motion),
    /// Goes to the page, in place of the last news on this topic.
    News(Topic, serde_json::Value),
    Progress(String),
    Done {
        messages: String,
        has_failed: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Topic {
    /// The controls, the timeline and the changed lines.
    Description,
    /// The terrains' control points.
    Handles,
    Plan,
    Picture,
    Frame(u32),
}
