//! The child process that does one [`Job`] for `frac watch`.
//!
//! It reads the job from the first line of standard input, and exits as soon as that closes. Unless the job is a
//! download, it reports [`Event`]s as lines on standard output.

use std::io::{self, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use super::protocol::{Drawing, Event, Job, Request};
use super::{download, drawing, editable_text};
use crate::cli::arguments::Build;
use crate::cli::console::{Console, PROGRESS};
use crate::cli::targets::Target;
use crate::cli::{Failure, build, folder_for, input, interrupt, pipeline_options};
use crate::diagnostic::Report;
use crate::export::Format;
use crate::folder::Folder;
use crate::pipeline::preview::changes;
use crate::pipeline::{self, Compilation, Options};
use crate::syntax::Editor;

pub const STOPPED: &str = "The build was stopped. It may have run out of memory.";
const PROGRESS_INTERVAL: Duration = Duration::from_millis(400);

/// Starts a worker with this process's own arguments.
pub fn start(job: &Job) -> io::Result<Child> {
    let mut arguments: Vec<_> = std::env::args_os().skip(1).collect();
    arguments
        .insert(arguments.iter().position(|argument| argument == "--").unwrap_or(arguments.len()), "--worker".into());
    let mut child =
        Command::new(std::env::current_exe()?).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let line = serde_json::to_string(job)? + "\n";
    // A worker that has ended already is reported as any other that stops.
    _ = child.stdin.as_mut().map(|input| input.write_all(line.as_bytes()));
    Ok(child)
}

pub fn tell(event: &Event) {
    _ = writeln!(io::stdout(), "{}", serde_json::to_string(event).unwrap_or_default());
}

/// A scene's file, with the page's changes made to it.
pub struct Source<'a> {
    pub build: &'a Build,
    pub folder: Folder,
    pub options: Options,
    bytes: Vec<u8>,
    /// The text before and after the changes, unless it is a stored scene.
    pub texts: Option<(String, Editor)>,
}

impl<'a> Source<'a> {
    pub fn read(build: &'a Build, request: &Request) -> Result<Self, Report> {
        let (folder, mut options) =
            (folder_for(&build.scene, &build.options)?, pipeline_options(&build.options, Some(build)));
        folder.note(&build.scene);
        let bytes = input::read_input(&build.scene)?;
        let texts = editable_text(&build.scene, &bytes).map(|text| {
            let edited = changes::apply(request.changes.values(), &text, &mut options);
            (text, edited)
        });
        Ok(Self { build, folder, options, bytes, texts })
    }

    pub fn bytes(&self) -> &[u8] {
        self.texts.as_ref().map_or(&self.bytes, |(_, edited)| edited.text().as_bytes())
    }

    pub fn check(&self) -> Compilation {
        pipeline::check_and_estimate(&self.build.scene, self.bytes(), &self.options, &self.folder, None, &PROGRESS)
    }
}

pub fn run(build: &Build, targets: &[Target], console: &Console) -> Result<(), Failure> {
    let job = io::stdin().lines().next().and_then(|line| serde_json::from_str(&line.ok()?).ok());
    let job = job.ok_or_else(|| Failure::Usage("`--worker` is for `frac watch` itself".into()))?;
    std::thread::spawn(|| {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        interrupt::stop(|| std::process::exit(1));
    });
    let (drawing, console) = match job {
        Job::Download { request, format } => {
            return download::write(build, &request, &format).map_err(|_| Failure::Shown);
        }
        Job::Saved(drawing) => (drawing, Some(console)),
        Job::Draw(drawing) => (Some(drawing), None),
    };
    std::thread::spawn(report_progress);
    let outcome = work(build, drawing.as_ref(), console.map(|console| (targets, console)));
    let mut messages: Vec<String> =
        outcome.as_ref().map_or_else(std::slice::from_ref, Vec::as_slice).iter().map(Report::to_string).collect();
    messages.dedup();
    if let (Err(errors), Some(console)) = (&outcome, console) {
        console.report(errors);
    }
    tell(&Event::Done { messages: messages.concat(), has_failed: outcome.is_err() });
    Ok(())
}

fn report_progress() {
    loop {
        std::thread::sleep(PROGRESS_INTERVAL);
        let (activity, done, total) = PROGRESS.state();
        let share = (100 * done).checked_div(total).map_or(String::new(), |percent| format!(" {percent}%"));
        tell(&Event::Progress(format!("{activity}{share}")));
    }
}

/// Draws for the page, and for a file that has been saved, writes the targets and reports on the terminal. Returns the
/// warnings.
fn work(build: &Build, drawing: Option<&Drawing>, saved: Option<(&[Target], &Console)>) -> Result<Vec<Report>, Report> {
    let source = Source::read(build, drawing.map_or(&Request::default(), |drawing| &drawing.request))?;
    drawing.into_iter().for_each(|drawing| drawing::first_look(&source, drawing));
    let compilation = source.check();
    tell(&Event::Read(source.folder.asked()));
    let scene = compilation.scene().ok_or_else(|| compilation.report().clone())?;
    saved.into_iter().for_each(|(_, console)| console.report(scene.warnings()));
    let (mut warnings, targets) = (vec![scene.warnings().clone()], saved.map_or(&[][..], |(targets, _)| targets));
    // The page's picture comes before the outputs, unless it is one of them and would be drawn twice.
    let is_one_picture = |target: &&Target| target.format == Format::Png && !target.is_sequence();
    let mut picture =
        targets.iter().filter(is_one_picture).find(|target| target.path.is_file() || !target.path.exists());
    let mut painter = None;
    if let Some(drawing) = drawing {
        let painter = painter.insert(drawing::Painter::new(scene, &compilation.tree, drawing, build)?);
        picture = picture.filter(|_| painter.shows_the_output());
        painter.draw_drafts();
        if picture.is_none() {
            let (summary, own) = painter.draw_best()?;
            if let Some(([], console)) = saved {
                console.report(&own);
                console.note(&format!("showing {}: {summary}", build.scene.display()));
            }
            warnings.push(own);
        }
    }
    if let Some((targets, console)) = saved {
        warnings.extend(build::write_all(scene, &source.folder, targets, build, console)?);
    }
    if let Some(painter) = painter {
        picture
            .and_then(|target| std::fs::read(&target.path).ok())
            .into_iter()
            .for_each(|png| painter.show_output(&png));
        painter.draw_frames()?;
    }
    Ok(warnings)
}
