//! The memory that a run may use, and the end of one that needs more.
//!
//! The pipeline refuses what it can foretell. The [`allocator`] stops everything else, with the error that the current
//! step has left for it, and with no temporary file left behind.

mod allocator;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod arenas;

use std::cell::Cell;
use std::io::{self, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use super::console::{Console, PROGRESS};
use crate::diagnostic::{Code, Report, words};
use crate::temporary;
pub use allocator::Allocator;

static BUDGET: OnceLock<(u64, Console)> = OnceLock::new();
/// Freed when the system has no more, so that there is room to format the message.
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Holds the rest of the run to `stated` bytes, or else to most of what there is.
pub fn start(stated: Option<u64>, console: Console) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    arenas::keep_freed_memory();
    let budget = stated.or_else(available).unwrap_or(u64::MAX).min(resource_limit());
    RESERVE.lock().into_iter().for_each(|mut reserve| reserve.reserve(1 << 20));
    _ = BUDGET.set((budget, console));
    allocator::set_budget(budget.saturating_add(1 << 20));
}

pub fn budget() -> Option<u64> {
    BUDGET.get().map(|(budget, _)| *budget)
}

/// Blames a file, while it is read and checked.
pub fn blame_file(name: &std::path::Path) {
    let budget = words::memory(budget().unwrap_or(u64::MAX) as f64);
    let message = format!("reading this takes more memory than the {budget} that this run may use");
    let help = "use shorter lists and less data; or allow more with `--memory`";
    PROGRESS.blame(Report::about(Code::Memory, &name.display().to_string(), message, help));
}

/// Nine tenths of what the machine has free, or of its container's limit. Past that, the kernel kills without a word.
fn available() -> Option<u64> {
    let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    system.refresh_memory();
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[own]),
        false,
        ProcessRefreshKind::nothing().without_tasks(),
    );
    // Some systems count memory as taken that they would give up if asked.
    let machine = (system.available_memory() + system.free_swap()).max(system.total_memory() / 4);
    let groups = [system.cgroup_limits(), system.process(own).and_then(|own| own.cgroup_limits())];
    let limits =
        groups.into_iter().flatten().map(|group| group.total_memory).filter(|&limit| limit < system.total_memory());
    Some(limits.fold(machine, u64::min) / 10 * 9).filter(|&bytes| bytes > 0)
}

/// What `ulimit` allows. It needs no margin, since passing it only makes an allocation fail.
fn resource_limit() -> u64 {
    #[cfg(all(unix, not(target_os = "openbsd")))]
    {
        use rustix::process::{Resource, getrlimit};
        [Resource::Data, Resource::As]
            .into_iter()
            .filter_map(|resource| getrlimit(resource).current)
            .min()
            .unwrap_or(u64::MAX)
    }
    #[cfg(not(all(unix, not(target_os = "openbsd"))))]
    u64::MAX
}

/// Ends the run from within an allocation, on any thread. The first thread to come here reports, and others wait.
#[cold]
fn exhausted() -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    thread_local! {
        static IS_REPORTING: Cell<bool> = const { Cell::new(false) };
    }
    let mut is_reported = false;
    // If reporting runs out of memory too, it comes back here, and a line that needs none has to do.
    if !IS_REPORTING.replace(true) {
        if IS_ENDING.swap(true, SeqCst) {
            // This thread may hold a lock that the first one needs, so it does not wait for ever.
            std::thread::sleep(Duration::from_secs(2));
        } else {
            allocator::set_budget(u64::MAX);
            RESERVE.try_lock().into_iter().for_each(|mut reserve| *reserve = Vec::new());
            temporary::remove_at_once();
            is_reported =
                BUDGET.get().zip(PROGRESS.take_blame()).map(|((_, console), report)| console.report(&report)).is_some();
        }
    }
    if !is_reported {
        temporary::remove_at_once();
        _ = io::stderr().write_all(b"error[out-of-memory]: this takes more memory than the run may use\n");
    }
    std::process::exit(1)
}
