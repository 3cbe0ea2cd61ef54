//! The turtle's path, as a source of lines of which only the first are stored.
//!
//! One pass over the word collects the tubes and polygons, and saves a checkpoint of the derivation and the turtle
//! every few thousand segments. Any block of lines can then be drawn again from its checkpoint, on any thread.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::derivation::{Cursor, Derivation};
use super::grammar::DerivationError;
use super::growth::{Growth, Stalk};
use super::motif::Motif;
use super::passages::{Passages, Script};
use super::turtle::{Pose, Turtle, TurtleInterpreter, TurtleSink};
use crate::eval::SizeLimit;
use crate::geometry::{LineSource, Polygons, Polylines, RunStyle, Skeleton};

/// The fewest segments in a block, and the most blocks: past that they double in length.
const BLOCK: usize = 2048;
const MOST_BLOCKS: usize = 4096;
/// The points that the first pass keeps, so that their blocks need not be derived again. Each is allowed only for so
/// many bytes of the run's memory, since a scene may have hundreds of systems.
const MOST_HELD: f64 = (1 << 20) as f64;
const MEMORY_FOR_EACH: f64 = 8192.0;

/// The turtle's sink for the first pass. It keeps the faces, and counts the lines.
pub struct Collector {
    pub segments: usize,
    pub skeleton: Skeleton,
    pub polygons: Polygons,
    /// The lines since the last checkpoint, while those are kept.
    lines: Option<Polylines>,
    radius: Option<f64>,
    growth: Growth,
    /// Even the faces are only counted.
    only_counts: bool,
    /// The polygons that have been opened and not yet closed, each with its colour index. They may nest.
    open: Vec<(u32, Stalk, Vec<DVec3>)>,
    corners: usize,
}

impl Collector {
    fn new(radius: Option<f64>, growth: Growth, only_counts: bool) -> Self {
        let (segments, skeleton, polygons, open, corners) = Default::default();
        Self { segments, skeleton, polygons, lines: None, radius, growth, only_counts, open, corners }
    }

    /// What counts toward the limit.
    fn count(&self) -> f64 {
        self.segments as f64 * if self.radius.is_some() { Skeleton::FACES } else { 1.0 } + self.corners as f64
    }
}

impl TurtleSink for Collector {
    #[inline]
    fn line(&mut self, from: DVec3, pose: &mut Pose) {
        self.segments += 1;
        if let Some(lines) = &mut self.lines {
            lines.line(from, pose);
        }
        if let Some(radius) = self.radius.filter(|_| !self.only_counts) {
            pose.limb =
                self.skeleton.add(pose.limb, [from, pose.position], pose.way, radius * pose.width, pose.color_index);
        }
    }

    fn draw_motif(&mut self, motif: &Motif, _: &DMat3, _: &Pose) {
        self.segments += motif.lines.segments();
    }

    fn open(&mut self, pose: &Pose) {
        self.open.push((pose.color_index, pose.into(), Vec::new()));
        self.corners += 1;
    }

    #[inline]
    fn record_vertex(&mut self, point: DVec3) {
        if let Some((.., corners)) = self.open.last_mut() {
            corners.extend((!self.only_counts).then_some(point));
            self.corners += 1;
        }
    }

    fn close(&mut self) {
        if let Some((color_index, stalk, corners)) = self.open.pop().filter(|_| !self.only_counts) {
            self.polygons.add(self.growth.of_polygon(stalk, corners), color_index);
        }
    }
}

impl TurtleSink for Polylines {
    #[inline]
    fn line(&mut self, from: DVec3, pose: &mut Pose) {
        self.style = RunStyle { color_index: pose.color_index, width: pose.width.min(1e6) as f32 };
        self.segment(from, pose.position);
    }

    fn draw_motif(&mut self, motif: &Motif, axes: &DMat3, pose: &Pose) {
        self.style = RunStyle { color_index: pose.color_index, width: 1.0 };
        let placed = |point: &DVec3| pose.position + *axes * *point;
        motif.lines.runs().for_each(|(run, _)| self.join(placed(&run[0]), run[1..].iter().map(placed)));
    }
}

/// The state in which a block starts, and the count of segments before it.
type Checkpoint = (Cursor, Turtle, usize);

/// What is kept of the blocks of lines.
#[derive(Default)]
struct Blocks {
    /// One for each block, and last one for the end of the word.
    checkpoints: Vec<Checkpoint>,
    /// The first blocks themselves, and how many more points may join them.
    held: Vec<Polylines>,
    room: usize,
    /// The fewest segments in a block.
    length: usize,
}

impl Blocks {
    /// Starts another block here, if the last is long enough.
    fn consider(&mut self, cursor: Cursor, turtle: &Turtle, collector: &mut Collector) {
        // A checkpoint copies both stacks. Where those are deep, it must stand for more segments to be worth its memory.
        let since = self.checkpoints.last().map_or(0, |(.., before)| collector.segments - before);
        if since < self.length.max(16 * (cursor.size() + turtle.size())) {
            return;
        }
        self.checkpoints.push((cursor, turtle.clone(), collector.segments));
        if let Some(mut lines) = collector.lines.take() {
            lines.points.shrink_to_fit();
            self.room = self.room.saturating_sub(lines.points.len());
            self.held.push(lines);
            collector.lines = (self.room > 0).then(Polylines::default);
        }
        if self.checkpoints.len() > MOST_BLOCKS {
            let checkpoints = self.checkpoints.drain(..).step_by(2).collect();
            *self = Self { checkpoints, held: Vec::new(), room: 0, length: 2 * self.length };
            collector.lines = None;
        }
    }
}

pub struct TurtlePath {
    passages: Passages,
    interpreter: TurtleInterpreter,
    blocks: Blocks,
}

impl TurtlePath {
    /// Makes the first pass.
    pub fn walk(
        mut derivation: Derivation,
        mut interpreter: TurtleInterpreter,
        growth: Growth,
        limit: SizeLimit,
    ) -> Result<(Self, Collector), DerivationError> {
        if growth.reach == f64::INFINITY {
            super::motif::memoize(&mut derivation, &mut interpreter);
        }
        let system = &derivation.grammar.system;
        let (radius, has_faces) = (system.radius(), system.radius().is_some() || system.has_polygons());
        let passages = Passages::new(derivation, &interpreter);
        let mut path = Self { passages, interpreter, blocks: Blocks::default() };
        // Faces are stored, so they are counted first: a system that passes the limit is then refused in little memory.
        if has_faces {
            path.pass(&mut Collector::new(radius, growth, true), limit)?;
        }
        let mut collector = Collector::new(radius, growth, false);
        // Motifs are as quick to copy as stored lines are.
        collector.lines = (radius.is_none() && !path.interpreter.has_motifs()).then(Polylines::default);
        path.blocks = path.pass(&mut collector, limit)?;
        Ok((path, collector))
    }

    /// The next few passages, each with the cursor before it. There are none at the end of the word.
    fn scripts(&self, cursor: &mut Cursor) -> Vec<(Cursor, Result<Script, DerivationError>)> {
        let mut passages = Vec::new();
        while passages.len() < 2 + 2 * rayon::current_num_threads().min(8) {
            let (before, passage) = (cursor.clone(), self.passages.next(cursor));
            let (has_failed, is_empty) = (passage.is_err(), passage.as_ref().is_ok_and(|read| read.symbols.is_empty()));
            passages.extend((!is_empty).then_some((before, passage)));
            if has_failed || is_empty {
                break;
            }
        }
        let script = |passage: Result<_, _>| self.passages.script(&passage?, &self.interpreter);
        passages.into_par_iter().map(|(before, passage)| (before, script(passage))).collect()
    }

    /// Walks the whole word, while the passages ahead are derived.
    fn pass(&self, collector: &mut Collector, limit: SizeLimit) -> Result<Blocks, DerivationError> {
        let derivation = self.passages.derivation();
        let (mut cursor, mut turtle, mut work) = (derivation.start(), self.interpreter.start(), 0);
        let mut blocks = Blocks {
            checkpoints: vec![(cursor.clone(), turtle.clone(), 0)],
            held: Vec::new(),
            room: MOST_HELD.min(limit.budget.memory / MEMORY_FOR_EACH) as usize,
            length: BLOCK,
        };
        let mut follow = |(before, script): (Cursor, Result<Script, DerivationError>)| {
            let script = script?;
            work += script.work;
            derivation.allows(before.work() + work).then_some(()).ok_or(DerivationError::TooMuchWork)?;
            blocks.consider(before, &turtle, collector);
            script.commands.into_iter().for_each(|command| self.interpreter.perform(&mut turtle, command, collector));
            (collector.count() <= limit.left()).then_some(()).ok_or(DerivationError::TooManySegments)
        };
        let mut ready = self.scripts(&mut cursor);
        while !ready.is_empty() {
            let has_failed = ready.iter().any(|(_, script)| script.is_err());
            let derive_more = || if has_failed { Vec::new() } else { self.scripts(&mut cursor) };
            let (followed, more) = rayon::join(|| ready.into_iter().try_for_each(&mut follow), derive_more);
            ready = followed.map(|()| more)?;
        }
        blocks.held.extend(collector.lines.take());
        blocks.checkpoints.push((cursor, turtle, collector.segments));
        Ok(blocks)
    }

    /// The way to each of a block's segments.
    pub fn ways(&self, index: usize) -> Vec<f64> {
        self.replay(index, Vec::with_capacity, Vec::len).unwrap_or_default()
    }

    /// Walks a block again from its checkpoint. `new_sink` is told its count of segments, and `count` gives those so
    /// far.
    #[inline]
    fn replay<S: TurtleSink>(
        &self,
        index: usize,
        new_sink: impl Fn(usize) -> S,
        count: impl Fn(&S) -> usize,
    ) -> Option<S> {
        let (mut cursor, mut turtle, before) = self.blocks.checkpoints[index].clone();
        let segments = self.blocks.checkpoints[index + 1].2 - before;
        let mut sink = new_sink(segments);
        while count(&sink) < segments {
            let passage = self.passages.next(&mut cursor).ok().filter(|passage| !passage.symbols.is_empty())?;
            let Script { commands, .. } = self.passages.script(&passage, &self.interpreter).ok()?;
            commands.into_iter().for_each(|command| self.interpreter.perform(&mut turtle, command, &mut sink));
        }
        Some(sink)
    }
}

impl LineSource for TurtlePath {
    fn blocks(&self) -> usize {
        self.blocks.checkpoints.len() - 1
    }

    fn block(&self, index: usize) -> Option<Polylines> {
        let with_room = |segments: usize| {
            let mut lines = Polylines::default();
            lines.points.reserve(segments + 1);
            lines
        };
        self.blocks.held.get(index).cloned().or_else(|| self.replay(index, with_room, Polylines::segments))
    }
}
