//! Draws for the page: a rough picture first, then ever better ones, and the frames of an animation that is played.

use std::borrow::Cow;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::protocol::{Drawing, Event, Request, Topic};
use super::worker::{Source, tell};
use crate::cli::arguments::Build;
use crate::cli::build;
use crate::cli::console::PROGRESS;
use crate::diagnostic::Report;
use crate::export::Format;
use crate::pipeline::preview::draft::{self, Quality};
use crate::pipeline::{Output, Scene};
use crate::syntax::Tree;

/// The page holds every frame that it plays. Of a longer animation, it gets every second one, or every third.
const MOST_FRAMES: u32 = 400;

/// Describes the scene, and draws it roughly. Any fault is left for the real build to report.
pub fn first_look(source: &Source, Drawing { request, motion, .. }: &Drawing) {
    let (path, frame) = (&source.build.scene, request.frame.or(source.build.frame).unwrap_or(0));
    let rough = draft::check_rough(path, source.bytes(), &source.options, &source.folder, frame, motion.clone());
    tell(&Event::Read(source.folder.asked()));
    let (controls, lines, text) = match &source.texts {
        Some((original, edited)) => (rough.controls(original), edited.changed_lines(), Some(edited.text())),
        None => (Some(Vec::new()), Vec::new(), None),
    };
    if let Some(controls) = controls {
        let playback = rough.timeline;
        let stride = playback.map(|playback| playback.frames.div_ceil(MOST_FRAMES));
        let content = json!({
            "controls": controls, "playback": playback, "stride": stride, "frame": frame, "lines": lines, "text": text,
        });
        tell(&Event::News(Topic::Description, content));
    }
    let Some(scene) = rough.scene() else { return };
    tell(&Event::News(Topic::Handles, json!(scene.handles(&rough.tree))));
    draw_plan(scene, request);
    if source.options.crop.is_none() {
        _ = draw_view(Topic::Picture, scene, &rough.tree);
    }
}

/// The frame that the page asks for, or else that of `--frame`.
pub fn shown_frame<'a>(scene: &'a Scene, request: &Request, build: &Build) -> Result<Cow<'a, Scene>, Report> {
    // A save may have made the animation shorter.
    match request.frame.map(|frame| frame.min(scene.frame_count().unwrap_or(1) - 1)) {
        Some(frame) => scene.frames(frame..frame + 1).map(Cow::Owned),
        None => build::still(scene, build),
    }
}

/// Sends the view from above, if the page wants one.
fn draw_plan(scene: &Scene, request: &Request) {
    if let Some(plan) = request.plan {
        _ = draw(Topic::Plan, &scene.seen_from_above(plan), |_| json!({ "plan": plan }));
    }
}

/// Sends a picture with the view that a drag on it starts from.
fn draw_view<'a>(topic: Topic, scene: &'a Scene, tree: &Tree) -> Result<Output<'a>, Report> {
    draw(topic, scene, |output| json!({ "navigation": output.navigation(tree) }))
}

/// Sends a picture along with some `facts` about it.
fn draw<'a>(topic: Topic, scene: &'a Scene, facts: impl FnOnce(&Output) -> Value) -> Result<Output<'a>, Report> {
    let (output, mut png) = (scene.evaluate_with(Format::Png, &PROGRESS)?, Vec::new());
    _ = output.write(&mut png);
    send(topic, scene, &png, facts(&output));
    Ok(output)
}

fn send(topic: Topic, scene: &Scene, png: &[u8], mut facts: Value) {
    facts["size"] = json!(scene.real_size());
    facts["png"] = BASE64_STANDARD.encode(png).into();
    tell(&Event::News(topic, facts));
}

/// Draws a scene that has been checked in full.
pub struct Painter<'a> {
    scene: &'a Scene,
    /// The frame that the page shows.
    still: Cow<'a, Scene>,
    tree: &'a Tree,
    request: &'a Request,
    known_frames: &'a [u32],
}

impl<'a> Painter<'a> {
    pub fn new(scene: &'a Scene, tree: &'a Tree, drawing: &'a Drawing, build: &Build) -> Result<Self, Report> {
        let still = shown_frame(scene, &drawing.request, build)?;
        scene.motion(&PROGRESS).into_iter().for_each(|motion| tell(&Event::Motion(motion)));
        Ok(Self { scene, still, tree, request: &drawing.request, known_frames: &drawing.known_frames })
    }

    /// Whether the page's picture is the one that `-o` would write.
    pub fn shows_the_output(&self) -> bool {
        self.request.frame.is_none() && self.still.draft(Quality::Best).is_full_size()
    }

    fn is_playing(&self) -> bool {
        self.request.is_playing && self.scene.frame_count().is_some()
    }

    /// A draft may fail where the real picture does not, so its faults are not reported.
    pub fn draw_drafts(&self) {
        draw_plan(&self.still, self.request);
        self.still
            .drafts()
            .filter(|_| !self.is_playing())
            .for_each(|draft| _ = draw_view(Topic::Picture, &draft, self.tree));
    }

    /// Returns what the picture holds, and its warnings. Playing has no time for more than a draft.
    pub fn draw_best(&self) -> Result<(String, Report), Report> {
        let best = self.still.draft(if self.is_playing() { Quality::Medium } else { Quality::Best });
        let output = draw_view(Topic::Picture, &best, self.tree)?;
        Ok((output.summary(), output.warnings().clone()))
    }

    pub fn show_output(&self, png: &[u8]) {
        send(Topic::Picture, &self.still, png, json!({}));
    }

    /// From the frame that is shown to the last, and then from the first.
    pub fn draw_frames(&self) -> Result<(), Report> {
        let Some(count) = self.scene.frame_count().filter(|_| self.is_playing()) else { return Ok(()) };
        let (film, first) = (self.scene.draft(Quality::Medium), self.still.frame_range().start);
        let stride = count.div_ceil(MOST_FRAMES);
        let frames = (first - first % stride..count).chain(0..first - first % stride);
        for frame in frames.filter(|frame| frame % stride == 0 && !self.known_frames.contains(frame)) {
            draw_view(Topic::Frame(frame), &film.frames(frame..frame + 1)?, self.tree)
                .map_err(|errors| errors.in_frame(frame))?;
        }
        Ok(())
    }
}
