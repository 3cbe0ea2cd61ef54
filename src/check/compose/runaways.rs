//! The limits on loops and uses, and the trace of uses that an error shows.
//!
//! Each limit is far above any scene that can be drawn, and is reached within seconds. The error shows the cycle or the
//! loop that is to blame, and stops the machine.

use rustc_hash::FxHashSet;

use super::machine::Machine;
use super::plan::Block;
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Diagnostic, Origin, Reported, Span};
use crate::syntax::Each;

/// Groups and uses within each other.
const MAX_LEVELS: usize = 250_000;
/// Uses that are run, which those that share a part are not.
const MAX_USES: u64 = 20_000_000;
/// From this many uses on, a recursion's growth is extrapolated, and it is refused if it would come to the second
/// figure. That is so far above the limit that the error of the forecast does not matter.
const FORECAST_USES: (u64, f64) = (1 << 19, 1e9);
const MAX_TURNS: u64 = 50_000_000;
/// Objects in one group, however they are shared.
const MAX_INSTANCES: f64 = 1e12;
/// Objects at the top level, and different parts. Each has costs of its own, however small it is.
pub const MAX_OBJECTS: usize = 1_000_000;
pub const MAX_PARTS: usize = 2_500_000;
/// Scatters within what a scatter copies.
pub const MAX_SCATTER_DEPTH: usize = 16;
const SHARE_USES: &str =
    "use fewer turns; or give uses a few seeds, as in `seed: n % 10`, since equal ones are run once";
/// The most uses that a message shows.
const MOST_SHOWN: usize = 4;

impl Machine<'_, '_, '_> {
    /// The uses that led here, from the innermost, each place once. The outermost is always among them.
    pub fn trace(&self) -> Vec<(Span, String)> {
        let mut uses: Vec<(Span, String)> = Vec::new();
        for level in self.levels.iter().rev() {
            let span = level.block.syntax.kind.span;
            if let Some(open) = level.open_use.as_ref().filter(|_| uses.iter().all(|(other, _)| *other != span)) {
                uses.truncate(MOST_SHOWN - 1);
                uses.push((
                    span,
                    format!("in this use of {}", quote(&self.plan.defines[open.define].syntax.name.text)),
                ));
            }
        }
        uses
    }

    /// The innermost cycle among the uses that are being run, such as "`a` → `b` → `a`".
    fn cycle(&self) -> Option<String> {
        let mut names: Vec<&str> = Vec::new();
        for open in self.levels.iter().rev().filter_map(|level| level.open_use.as_ref()).take(1000) {
            let name = self.plan.defines[open.define].syntax.name.text.as_str();
            if let Some(first) = names.iter().position(|other| *other == name) {
                let cycle = [name].into_iter().chain(names[first..].iter().rev().copied());
                return Some(cycle.map(quote).collect::<Vec<_>>().join(" → "));
            }
            names.push(name);
        }
        None
    }

    fn stop(&mut self, error: Diagnostic) -> Result<(), Reported> {
        self.is_stopped = true;
        Err(self.interpreter.log.add(error))
    }

    /// The error for making more than `most` things, as a recursion's if there is one.
    fn too_many(&mut self, span: Span, most: f64, things: &str, help: &str) -> Result<(), Reported> {
        let amount = format!("more than {} {things}", words::count(most));
        self.stop(match self.cycle() {
            Some(cycle) => Diagnostic::error(Code::Recursion, span, format!("the recursion {cycle} comes to {amount}"))
                .help("shrink each use more with `scale`, raise the outermost use's `tolerance`, or end it sooner with `if`"),
            None => Diagnostic::error(Code::Limit, span, format!("this takes the scene to {amount}")).help(help),
        })
    }

    pub fn count_use(&mut self, block: &Block) -> Result<(), Reported> {
        self.use_count += 1;
        if self.levels.len() >= MAX_LEVELS {
            return self.never_ends(block, MAX_LEVELS);
        }
        if self.use_count > MAX_USES || self.use_count.is_power_of_two() && self.forecast_uses() > FORECAST_USES.1 {
            return self.too_many(block.syntax.kind.span, MAX_USES as f64, "different uses", SHARE_USES);
        }
        Ok(())
    }

    /// A recursion that branches is run depth first, so it works its way outward one level at a time, and each takes
    /// some multiple of the uses before. The last few doublings of the count give that multiple.
    fn forecast_uses(&mut self) -> f64 {
        const DOUBLINGS: usize = 5;
        let lasting = self.levels.partition_point(|level| level.uses_before <= self.use_count / 2);
        self.lasting_levels.push(lasting);
        let earlier = self.lasting_levels.iter().rev().nth(DOUBLINGS).copied().unwrap_or_default();
        if self.use_count < FORECAST_USES.0 || earlier <= lasting {
            return 0.0;
        }
        // An outer level is taken to branch too if it is written where an inner one is, and has more to do.
        let (outer, inner) = self.levels.split_at(lasting);
        let places: FxHashSet<Span> = inner.iter().map(|level| level.block.syntax.kind.span).collect();
        let alike = outer.iter().filter(|level| places.contains(&level.block.syntax.kind.span)).count();
        let outer_frames = &self.frames[..outer.last().map_or(0, |level| level.frames_before)];
        let to_go = alike.min(outer_frames.iter().filter(|frame| frame.has_more(self.plan)).count());
        self.use_count as f64 * libm::exp2((DOUBLINGS * to_go) as f64 / (earlier - lasting + 2) as f64)
    }

    pub fn count_scatter(&mut self, block: &Block) -> Result<(), Reported> {
        if self.scatter_depth >= MAX_SCATTER_DEPTH { self.never_ends(block, MAX_SCATTER_DEPTH) } else { Ok(()) }
    }

    fn never_ends(&mut self, block: &Block, levels: usize) -> Result<(), Reported> {
        let (cycle, levels) = (self.cycle().unwrap_or(quote(block.name)), words::count(levels as f64));
        let message = format!("the recursion {cycle} has not ended after {levels} levels");
        let help =
            "make each use smaller with `scale`, such as 0.7; or pass a count down, and stop with `if n > 0 { ... }`";
        self.stop(
            Diagnostic::error(Code::Recursion, block.syntax.kind.span, message).label("it goes round here").help(help),
        )
    }

    /// Counts all of a loop's turns before the first. `in_all` are those that it is certain to have within the loops
    /// around it.
    pub fn count_turns(&mut self, each: &Each, turns: u64, in_all: f64) -> Result<(), Reported> {
        self.turn_count = self.turn_count.saturating_add(turns);
        let span = each.over.span.to(each.end.as_ref().unwrap_or(&each.over).span);
        if in_all > MAX_TURNS as f64 {
            let within = if in_all > turns as f64 { " within those around it" } else { "" };
            let (turns, most) = (words::count(in_all), words::count(MAX_TURNS as f64));
            let message = format!("this loop has {turns} turns{within}, and a scene may have {most}");
            return self.stop(Diagnostic::error(Code::Limit, span, message).help("use fewer"));
        }
        self.count_all_turns(span)
    }

    pub fn count_all_turns(&mut self, span: Span) -> Result<(), Reported> {
        if self.turn_count <= MAX_TURNS {
            return Ok(());
        }
        self.too_many(span, MAX_TURNS as f64, "turns of loops", SHARE_USES)
    }

    pub fn count_instances(&mut self, block: &Block, instances: f64) -> Result<(), Reported> {
        if instances <= MAX_INSTANCES {
            return Ok(());
        }
        self.too_many(block.syntax.kind.span, MAX_INSTANCES, "objects", "use fewer turns")
    }

    pub fn count_objects(&mut self, block: &Block) -> Result<(), Reported> {
        if self.made.objects.len() < MAX_OBJECTS {
            return Ok(());
        }
        let help = "put the loop in a `group { ... }`, where objects cost far less";
        self.too_many(block.syntax.kind.span, MAX_OBJECTS as f64, "objects at its top level", help)
    }

    pub fn count_parts(&mut self, origin: &Origin) -> Result<(), Reported> {
        if self.made.parts.len() < MAX_PARTS {
            return Ok(());
        }
        let help = "keep its shape the same, and vary it with `at`, `rotate`, `scale` and its colour";
        self.too_many(origin.header, MAX_PARTS as f64, "different shapes", help)
    }
}
