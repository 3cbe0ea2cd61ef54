//! One walk of the turtle gathers tubes and polygons, and notes places from which its lines can be drawn again.

use glam::{DMat3, DVec3};

use super::grammar::Stop;
use super::motif::Motif;
use super::turtle::{Habits, Paper, Pose, Turtle};
use super::walk::{Cursor, Derivation};
use crate::geometry::{LineSource, Polygons, Polylines, RunStyle, Skeleton};

/// The fewest segments in a block, and the most blocks: past that they double in length.
const BLOCK: usize = 8192;
const MOST_BLOCKS: usize = 4096;

#[derive(Default)]
pub struct Gathered {
    pub segments: usize,
    pub skeleton: Skeleton,
    pub polygons: Polygons,
    radius: Option<f64>,
    /// It keeps nothing.
    only_counts: bool,
    open: Vec<(u32, Vec<DVec3>)>,
    corners: usize,
}

impl Gathered {
    /// What counts toward the limit.
    fn count(&self) -> f64 {
        self.segments as f64 * if self.radius.is_some() { Skeleton::FACES } else { 1.0 } + self.corners as f64
    }
}

impl Paper for Gathered {
    #[inline]
    fn line(&mut self, from: DVec3, pose: &mut Pose) {
        self.segments += 1;
        if let Some(radius) = self.radius.filter(|_| !self.only_counts) {
            pose.limb = self.skeleton.add(pose.limb, [from, pose.position], radius * pose.width, pose.color_index);
        }
    }

    fn lay(&mut self, motif: &Motif, _: &DMat3, _: &Pose) {
        self.segments += motif.lines.segments();
    }

    fn open(&mut self, color_index: u32) {
        self.open.push((color_index, Vec::new()));
        self.corners += 1;
    }

    #[inline]
    fn mark(&mut self, point: DVec3) {
        if let Some((_, corners)) = self.open.last_mut() {
            corners.extend((!self.only_counts).then_some(point));
            self.corners += 1;
        }
    }

    fn close(&mut self) {
        if let Some((color_index, corners)) = self.open.pop().filter(|_| !self.only_counts) {
            self.polygons.add(corners, color_index);
        }
    }
}

impl Paper for Polylines {
    #[inline]
    fn line(&mut self, from: DVec3, pose: &mut Pose) {
        self.style = RunStyle { color_index: pose.color_index, width: pose.width.min(1e6) as f32 };
        self.segment(from, pose.position);
    }

    fn lay(&mut self, motif: &Motif, axes: &DMat3, pose: &Pose) {
        self.style = RunStyle { color_index: pose.color_index, width: 1.0 };
        let placed = |point: &DVec3| pose.position + *axes * *point;
        motif.lines.runs().for_each(|(run, _)| self.join(placed(&run[0]), run[1..].iter().map(placed)));
    }
}

/// Where a block starts, and the count of segments before it.
type Start = (Cursor, Turtle, usize);

pub struct Trail {
    derivation: Derivation,
    habits: Habits,
    starts: Vec<Start>,
}

impl Trail {
    pub fn walk(mut derivation: Derivation, mut habits: Habits, allowed: f64) -> Result<(Self, Gathered), Stop> {
        super::motif::abridge(&mut derivation, &mut habits);
        let mut trail = Self { derivation, habits, starts: Vec::new() };
        let system = &trail.derivation.grammar.system;
        let (radius, has_faces) = (system.radius(), system.radius().is_some() || system.has_polygons());
        // Faces are stored, so they are counted first: a system that passes the limit is then refused in little memory.
        if has_faces {
            trail.starts(&mut Gathered { radius, only_counts: true, ..Gathered::default() }, allowed)?;
        }
        let mut gathered = Gathered { radius, ..Gathered::default() };
        trail.starts = trail.starts(&mut gathered, allowed)?;
        Ok((trail, gathered))
    }

    fn starts(&self, gathered: &mut Gathered, allowed: f64) -> Result<Vec<Start>, Stop> {
        let Self { derivation, habits, .. } = self;
        let (mut cursor, mut turtle) = (derivation.start(), habits.start());
        let (mut starts, mut block, mut has_more) = (Vec::<Start>::new(), BLOCK, true);
        while has_more {
            // A copy of a deep stack must stand for enough segments to be worth its memory.
            let since = starts.last().map_or(usize::MAX, |(.., before)| gathered.segments - before);
            if since >= block.max(16 * (cursor.size() + turtle.size())) {
                starts.push((cursor.clone(), turtle.clone(), gathered.segments));
            }
            if starts.len() > MOST_BLOCKS {
                (starts, block) = (starts.into_iter().step_by(2).collect(), 2 * block);
            }
            let pause = gathered.segments + gathered.corners + BLOCK;
            has_more = derivation.walk(&mut cursor, |symbol, arguments| {
                habits.act(&mut turtle, symbol, arguments.first().copied(), gathered);
                gathered.segments + gathered.corners < pause
            })?;
            if gathered.count() > allowed {
                return Err(Stop::TooManySegments);
            }
        }
        starts.push((cursor, turtle, gathered.segments));
        Ok(starts)
    }
}

impl LineSource for Trail {
    fn blocks(&self) -> usize {
        self.starts.len() - 1
    }

    fn block(&self, index: usize) -> Option<Polylines> {
        let ((mut cursor, mut turtle, before), mut lines) = (self.starts[index].clone(), Polylines::default());
        let segments = self.starts[index + 1].2 - before;
        lines.points.reserve(segments + 1);
        let draw = |symbol, arguments: &[f64]| {
            self.habits.act(&mut turtle, symbol, arguments.first().copied(), &mut lines);
            lines.segments() < segments
        };
        self.derivation.walk(&mut cursor, draw).ok()?;
        Some(lines)
    }
}
