//! Messages, data and progress on the terminal.
//!
//! Results go to standard output and all else to standard error, so frac can stand in a pipe. The exception is JSON
//! messages, which are the result when a command has no other.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::Failure;
use super::arguments::MessageForm;
use crate::diagnostic::{MessageFormat, Report, words};
use crate::progress::Progress;

/// Work that ends sooner than this shows no bar.
const BAR_DELAY: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);

/// That of the command's work. It is global so that the allocator can reach it.
pub static PROGRESS: LazyLock<Progress> = LazyLock::new(Progress::default);

#[derive(Clone, Copy)]
pub struct Console {
    form: MessageForm,
    /// Standard output carries the command's result, so even JSON messages must keep off it.
    writes_data: bool,
}

impl Console {
    pub fn new(form: MessageForm, writes_data: bool) -> Self {
        Self { form, writes_data }
    }

    /// A message that cannot be shown is dropped: the exit status still tells.
    pub fn report(&self, report: &Report) {
        let colored = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let text = report.render(match self.form {
            MessageForm::Human if colored => MessageFormat::Colored,
            MessageForm::Human => MessageFormat::Human,
            MessageForm::Short => MessageFormat::Short,
            MessageForm::Json => MessageFormat::Json,
        });
        let on_standard_output = self.form == MessageForm::Json && !self.writes_data;
        _ = if on_standard_output {
            io::stdout().write_all(text.as_bytes())
        } else {
            io::stderr().write_all(text.as_bytes())
        };
        let first_error = report.parts().1.iter().find(|found| found.is_error());
        if let Some(error) = first_error.filter(|_| io::stderr().is_terminal()) {
            self.note(&format!("For more on this error, run `frac explain {}`.", error.code.name()));
        }
    }

    /// One line on standard error.
    pub fn say(&self, line: &str) {
        _ = writeln!(io::stderr(), "{}", line.chars().map(words::printable).collect::<String>());
    }

    /// A line for people, which the forms for programs leave out.
    pub fn note(&self, line: &str) {
        if self.form == MessageForm::Human {
            self.say(line);
        }
    }

    /// The command's result.
    pub fn print(&self, text: &str) -> Result<(), Failure> {
        let mut out = io::stdout();
        out.write_all(text.as_bytes())
            .and_then(|()| out.flush())
            .map_err(|error| super::staging::write_failure("-".as_ref(), &error).into())
    }

    /// Runs `work`, with a bar on a terminal once it has taken a second.
    pub fn with_progress<T>(&self, work: impl FnOnce(&Progress) -> T) -> T {
        let progress = &*PROGRESS;
        if !io::stderr().is_terminal() {
            return work(progress);
        }
        let (finished, has_finished) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            // Without a thread for it, there is no bar.
            _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                let is_running = |wait| has_finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
                if !is_running(BAR_DELAY) {
                    return;
                }
                let style = ProgressStyle::with_template("{msg:16} [{bar:40}] {percent:>3}%, {eta} left")
                    .unwrap_or_else(|_| ProgressStyle::default_bar());
                let bar = ProgressBar::new(1).with_style(style.progress_chars("=> "));
                while is_running(REFRESH) {
                    let (activity, done, total) = progress.state();
                    if activity.is_empty() {
                        continue;
                    }
                    // The estimate is from the pace of this step alone.
                    if bar.message() != activity || done < bar.position() {
                        bar.reset();
                    }
                    bar.update(|state| {
                        state.set_len(total.max(1));
                        state.set_pos(done);
                    });
                    bar.set_message(activity);
                }
                bar.finish_and_clear();
            });
            let _hangs_up_when_dropped = finished;
            work(progress)
        })
    }
}
