//! `frac watch`: shows a scene in the browser, and builds it again whenever the page changes it, or it or a file that
//! it reads is saved.
//!
//! Each build is a [`worker`] process, so a newer one can stop it at once and get its memory back. The watcher passes
//! what a worker reports to the [`state`], from which the [`server`] answers the page.

mod download;
mod drawing;
mod http;
mod protocol;
mod server;
mod state;
mod worker;

use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::ChildStdin;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::arguments::Watch;
use super::console::Console;
use super::targets::targets;
use super::{Failure, input, is_standard};
use crate::check;
use crate::diagnostic::Report;
use crate::folder::Stamp;
use crate::ir::Motion;
use crate::syntax;
use protocol::{Drawing, Event, Job, Request, Topic};
use state::SharedState;

/// How often the files are polled. Polling sees a save by rename, a file that was missing, a link and a network drive
/// alike, which the system's notifications do not.
const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// A request waits this long for the last one's first picture. Otherwise a steady drag would never show any.
const PATIENCE: Duration = Duration::from_millis(1500);

pub fn run(request: &Watch, console: &Console) -> Result<(), Failure> {
    let job = &request.build;
    if is_standard(&job.scene) || job.outputs.iter().any(|output| is_standard(output)) {
        return Err(Failure::Usage("`watch` needs files, not standard input or output".into()));
    }
    let targets = if job.outputs.is_empty() { Vec::new() } else { targets(job).map_err(Failure::Usage)? };
    if request.worker {
        return worker::run(job, &targets, console);
    }
    input::read_input(&job.scene)?;
    let (state, (sender, messages)) = (Arc::new(SharedState::new(job.scene.display().to_string())), mpsc::channel());
    let address = server::start(request, state.clone(), sender.clone()).map_err(|error| {
        let (message, help) = (format!("the page cannot be served here: {error}"), "check `--port` and `--listen`");
        Report::about_file(&request.listen.to_string(), message, help)
    })?;
    console.say(&format!("watching {} at http://{address}/ (Ctrl-C stops)", job.scene.display()));
    if !request.listen.is_loopback() {
        console.say("warning: anyone who can reach this machine can read the scene, and have it built");
    }
    let watcher = Watcher {
        scene: &job.scene,
        has_outputs: !targets.is_empty(),
        state,
        sender,
        files: vec![Stamp::of(&job.scene)],
        text: String::new(),
        motion: None,
        workers: Vec::new(),
        shown: Shown { worker: 0, since: Instant::now(), has_answered: true, is_done: true },
        waiting: None,
    };
    let unstarted = |error| Report::about_file("frac", format!("a build cannot be started: {error}"), "");
    Ok(watcher.run(&messages).map_err(unstarted)?)
}

enum Message {
    Request(Request),
    /// From the worker with this number. Nothing means that it has ended.
    Worker(u64, Option<Event>),
}

struct Worker {
    /// It stops when this closes, and so also if the watcher dies.
    input: Option<ChildStdin>,
    reader: JoinHandle<()>,
    writes_outputs: bool,
}

/// The build whose pictures and messages the page gets.
struct Shown {
    worker: u64,
    since: Instant,
    has_answered: bool,
    is_done: bool,
}

struct Watcher<'a> {
    scene: &'a Path,
    has_outputs: bool,
    state: Arc<SharedState>,
    sender: Sender<Message>,
    /// The scene, and then the files that it reads.
    files: Vec<Stamp>,
    /// The last text of the scene that had no syntax error.
    text: String,
    motion: Option<Motion>,
    workers: Vec<Worker>,
    shown: Shown,
    /// The newest request that has not been started.
    waiting: Option<Request>,
}

impl Watcher<'_> {
    fn run(mut self, messages: &Receiver<Message>) -> std::io::Result<()> {
        self.follow_save()?;
        loop {
            match messages.recv_timeout(POLL_INTERVAL) {
                Ok(Message::Request(request)) => self.waiting = Some(request),
                Ok(Message::Worker(number, event)) => self.follow_worker(number, event),
                Err(_) => {}
            }
            let is_free = self.shown.has_answered || self.shown.since.elapsed() > PATIENCE;
            if self.refresh_files() {
                self.stop_workers(|_| true);
                // A save may take several writes.
                while self.refresh_files() {
                    std::thread::sleep(POLL_INTERVAL);
                }
                self.follow_save()?;
            } else if let Some(request) = self.waiting.take_if(|_| is_free) {
                self.follow_request(request)?;
            }
        }
    }

    /// A file keeps its earlier stamp, or a save just before a worker read it would be missed.
    fn add_files(&mut self, files: Vec<Stamp>) {
        let known: HashSet<PathBuf> = self.files.iter().map(|file| file.path().into()).collect();
        self.files.extend(files.into_iter().filter(|file| !known.contains(file.path())));
    }

    /// Stamps the files again, and returns whether any had changed.
    fn refresh_files(&mut self) -> bool {
        let now: Vec<Stamp> = self.files.iter().map(|file| Stamp::of(file.path())).collect();
        std::mem::replace(&mut self.files, now) != self.files
    }

    fn follow_save(&mut self) -> std::io::Result<()> {
        // The next build says which other files it reads.
        self.files.truncate(1);
        let mut request = self.waiting.take().unwrap_or_else(|| self.state.read().request.clone());
        let text = input::read_input(self.scene).ok().and_then(|bytes| editable_text(self.scene, &bytes));
        if let Some(text) = text.filter(|text| syntax::tree_of(text).is_well_formed) {
            let count = request.changes.len();
            request.changes.retain(|_, change| change.outlasts(&self.text, &text));
            if request.changes.len() < count {
                request.author.clear();
            }
            self.text = text;
        }
        self.state.update(|state| state.begin_edition());
        if request.changes.is_empty() {
            let drawing = self.begin_drawing(request);
            return self.start_worker(&Job::Saved(Some(drawing)), self.has_outputs);
        }
        self.start_worker(&Job::Saved(None), true)?;
        let drawing = self.begin_drawing(request);
        self.start_worker(&Job::Draw(drawing), false)
    }

    /// The outputs are of the file as it was saved, so the page never interrupts them.
    fn follow_request(&mut self, request: Request) -> std::io::Result<()> {
        self.stop_workers(|worker| !worker.writes_outputs);
        if request.changes != self.state.read().request.changes {
            self.state.update(|state| state.begin_edition());
        }
        let drawing = self.begin_drawing(request);
        self.start_worker(&Job::Draw(drawing), false)
    }

    fn begin_drawing(&self, request: Request) -> Drawing {
        self.state.update(|state| {
            (state.request, state.progress, state.is_building) = (request.clone(), String::new(), true)
        });
        Drawing { request, motion: self.motion.clone(), known_frames: self.state.read().frames() }
    }

    /// From now on, the page is shown this worker's build.
    fn start_worker(&mut self, job: &Job, writes_outputs: bool) -> std::io::Result<()> {
        let (mut child, sender, number) = (worker::start(job)?, self.sender.clone(), self.shown.worker + 1);
        let input = child.stdin.take();
        let reader = std::thread::Builder::new().spawn(move || {
            let lines = child.stdout.take().into_iter().flat_map(|output| BufReader::new(output).lines());
            for event in lines.map_while(Result::ok).filter_map(|line| serde_json::from_str(&line).ok()) {
                _ = sender.send(Message::Worker(number, Some(event)));
            }
            _ = child.wait();
            _ = sender.send(Message::Worker(number, None));
        })?;
        self.workers.push(Worker { input, reader, writes_outputs });
        self.shown = Shown { worker: number, since: Instant::now(), has_answered: false, is_done: false };
        Ok(())
    }

    fn stop_workers(&mut self, is_chosen: impl Fn(&Worker) -> bool) {
        for Worker { input, reader, .. } in self.workers.extract_if(.., |worker| is_chosen(worker)) {
            drop(input);
            _ = reader.join();
        }
    }

    fn follow_worker(&mut self, number: u64, event: Option<Event>) {
        let (messages, has_failed) = match event {
            Some(Event::Read(files)) => return self.add_files(files),
            _ if number != self.shown.worker => return,
            Some(Event::Motion(motion)) => return self.motion = Some(motion),
            Some(Event::Progress(progress)) => return self.state.update(|state| state.progress = progress),
            Some(Event::News(topic, content)) => {
                self.shown.has_answered |= topic == Topic::Picture;
                return self.state.update(|state| state.publish(topic, content));
            }
            Some(Event::Done { messages, has_failed }) => (messages, has_failed),
            None if self.shown.is_done => return,
            None => (worker::STOPPED.into(), true),
        };
        (self.shown.has_answered, self.shown.is_done) = (true, true);
        self.state
            .update(|state| (state.messages, state.has_failed, state.is_building) = (messages, has_failed, false));
    }
}

/// The text of a scene, unless it is stored IR, or is no text.
fn editable_text(path: &Path, bytes: &[u8]) -> Option<String> {
    let (sources, file) = check::load_text(path, bytes);
    Some(sources.text(file.ok()?)).filter(|text| !check::is_stored(path, text)).map(String::from)
}
