//! Lines that are generated block by block each time they are read, so that their length costs no memory.
//!
//! A [`LineSource`] makes any block by its number. [`Lines::measure`] makes each one once, and keeps a summary of it.
//! The summaries let a writer number the vertices of all blocks in parallel, and let a renderer skip the blocks that
//! miss its band.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::Bounds;
use crate::progress::Progress;

/// How one run differs from its drawing's own colour and width.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RunStyle {
    /// An index into the drawing's palette. One past its end leaves the drawing's own colour.
    pub color_index: u32,
    /// Multiplies the pen's width.
    pub width: f32,
}

impl Default for RunStyle {
    fn default() -> Self {
        Self { color_index: u32::MAX, width: 1.0 }
    }
}

/// One block of lines. A run is a polyline in one style, and all runs share one array of points.
#[derive(Clone, Default)]
pub struct Polylines {
    pub points: Vec<DVec3>,
    /// The index of each run's first point, and its style.
    starts: Vec<(u32, RunStyle)>,
    /// For the segments that are added next.
    pub style: RunStyle,
}

impl Polylines {
    /// Adds a segment, to the last run if it starts where that ends and has its style.
    #[inline(always)]
    pub fn segment(&mut self, from: DVec3, to: DVec3) {
        if self.points.last() != Some(&from) || self.starts.last().is_some_and(|(_, style)| *style != self.style) {
            self.starts.push((self.points.len() as u32, self.style));
            self.points.push(from);
        }
        self.points.push(to);
    }

    /// Adds a run of its own, of two or more points.
    pub fn run(&mut self, points: impl IntoIterator<Item = DVec3>) {
        self.starts.push((self.points.len() as u32, self.style));
        self.points.extend(points);
    }

    /// Adds a polyline, which continues the last run if it starts where that ends and has its style.
    #[inline]
    pub fn join(&mut self, from: DVec3, mut rest: impl Iterator<Item = DVec3>) {
        if let Some(to) = rest.next() {
            self.segment(from, to);
            self.points.extend(rest);
        }
    }

    pub fn clear(&mut self) {
        self.points.clear();
        self.starts.clear();
    }

    pub fn segments(&self) -> usize {
        self.points.len() - self.starts.len()
    }

    pub fn runs(&self) -> impl Iterator<Item = (&[DVec3], RunStyle)> {
        let ends = self.starts.iter().skip(1).map(|&(end, _)| end as usize).chain([self.points.len()]);
        self.starts.iter().zip(ends).map(|(&(start, style), end)| (&self.points[start as usize..end], style))
    }

    /// Each segment with its style.
    pub fn pairs(&self) -> impl Iterator<Item = ([DVec3; 2], RunStyle)> {
        self.runs().flat_map(|(run, style)| run.windows(2).map(move |ends| ([ends[0], ends[1]], style)))
    }
}

/// Makes the same blocks every time, however they are shared among threads.
pub trait LineSource: Send + Sync {
    fn blocks(&self) -> usize;
    /// Nothing if the block turns out to be far larger than it was planned to be.
    fn block(&self, index: usize) -> Option<Polylines>;
}

impl LineSource for Polylines {
    fn blocks(&self) -> usize {
        1
    }

    fn block(&self, _: usize) -> Option<Polylines> {
        Some(self.clone())
    }
}

impl LineSource for (Arc<dyn LineSource>, DAffine3) {
    fn blocks(&self) -> usize {
        self.0.blocks()
    }

    fn block(&self, index: usize) -> Option<Polylines> {
        let (source, transform) = self;
        let mut lines = source.block(index)?;
        lines.points.iter_mut().for_each(|point| *point = transform.transform_point3(*point));
        Some(lines)
    }
}

/// The lines have more segments than were allowed.
#[derive(Debug)]
pub struct TooMany;

/// What is kept of a block.
#[derive(Clone, Copy)]
struct Summary {
    bounds: Bounds,
    /// Its first point and its last, with their styles. Nothing if it is empty.
    ends: Option<[(DVec3, RunStyle); 2]>,
    /// The greatest width of a style.
    widest: f32,
    points: usize,
    /// Its first run goes on from the block before, and shares that point.
    joined: bool,
    /// The count of vertices in the blocks before, and their length.
    offset: usize,
    length_before: f64,
}

#[derive(Clone)]
pub struct Lines {
    source: Arc<dyn LineSource>,
    summaries: Vec<Summary>,
    pub bounds: Bounds,
    pub segments: usize,
    pub vertices: usize,
    /// Not finite if any point is not.
    pub length: f64,
    /// The last block with a segment, if that ends on the very first point.
    closing_block: Option<usize>,
}

/// A block with its vertices numbered through the whole of the lines, from 0.
pub struct NumberedBlock {
    /// The vertices that first appear in this block.
    pub vertices: Vec<(DVec3, RunStyle)>,
    pub segments: Vec<[usize; 2]>,
}

impl Lines {
    /// Makes every block once, to learn its size and bounds.
    pub fn measure(source: Arc<dyn LineSource>, limit: usize, progress: &Progress) -> Result<Self, TooMany> {
        progress.begin("subdividing", source.blocks());
        let segments = AtomicUsize::new(0);
        let measure = |index| {
            let block = source.block(index).ok_or(TooMany)?;
            if segments.fetch_add(block.segments(), Relaxed) + block.segments() > limit {
                return Err(TooMany);
            }
            progress.advance(1);
            let of_run = |(run, _): (&[DVec3], _)| run.windows(2).map(|ends| ends[0].distance(ends[1])).sum::<f64>();
            let length: f64 = block.runs().map(of_run).sum();
            let first = block.runs().next().map(|(run, style)| (run[0], style));
            let last = block.points.last().zip(block.starts.last()).map(|(&point, &(_, style))| (point, style));
            let (ends, bounds) = (first.zip(last).map(Into::into), Bounds::of(block.points.iter().copied()));
            let widest = block.starts.iter().map(|(_, style)| style.width).fold(0.0, f32::max);
            Ok((
                Summary {
                    bounds,
                    ends,
                    widest,
                    points: block.points.len(),
                    joined: false,
                    offset: 0,
                    length_before: 0.0,
                },
                length,
            ))
        };
        let measured: Vec<(Summary, f64)> =
            (0..source.blocks()).into_par_iter().map(measure).collect::<Result<_, _>>()?;
        let (mut summaries, lengths): (Vec<Summary>, Vec<f64>) = measured.into_iter().unzip();
        // A block that starts where the one before it ends shares that vertex, so a line stays one line in a file.
        let (mut vertices, mut pen, mut last_block) = (0, None, None);
        for (index, summary) in summaries.iter_mut().enumerate() {
            let Some([first, last]) = summary.ends else { continue };
            (summary.joined, summary.offset) = (pen == Some(first), vertices);
            vertices += summary.points - usize::from(summary.joined);
            (pen, last_block) = (Some(last), Some(index));
        }
        let mut length = 0.0;
        for (summary, own) in summaries.iter_mut().zip(lengths) {
            (summary.length_before, length) = (length, length + own);
        }
        let start = summaries.iter().find_map(|summary| summary.ends).map(|[first, _]| first);
        let closing_block = last_block.filter(|_| pen == start);
        Ok(Self {
            bounds: summaries.iter().fold(Bounds::EMPTY, |all, summary| all.union(summary.bounds)),
            segments: segments.into_inner(),
            vertices: vertices - usize::from(closing_block.is_some()),
            length,
            source,
            summaries,
            closing_block,
        })
    }

    /// Lines that are in memory already.
    pub fn held(lines: Polylines, progress: &Progress) -> Self {
        let source: Arc<dyn LineSource> = Arc::new(lines);
        Self::measure(source.clone(), usize::MAX, progress).unwrap_or_else(|TooMany| Self::empty(source))
    }

    fn empty(source: Arc<dyn LineSource>) -> Self {
        Self {
            source,
            summaries: Vec::new(),
            bounds: Bounds::EMPTY,
            segments: 0,
            vertices: 0,
            length: 0.0,
            closing_block: None,
        }
    }

    /// Exact bounds and joins do not follow from the old ones, so the transformed lines are measured again.
    pub fn transformed(self, transform: &DAffine3, progress: &Progress) -> Option<Self> {
        if *transform == DAffine3::IDENTITY {
            return Some(self);
        }
        Self::measure(Arc::new((self.source, *transform)), usize::MAX, progress).ok()
    }

    pub fn blocks(&self) -> usize {
        self.summaries.len()
    }

    pub fn block(&self, index: usize) -> Polylines {
        self.source.block(index).unwrap_or_default()
    }

    /// A block's bounds, and the greatest width of its styles.
    pub fn reach(&self, index: usize) -> (Bounds, f32) {
        (self.summaries[index].bounds, self.summaries[index].widest)
    }

    pub fn length_before(&self, index: usize) -> f64 {
        self.summaries[index].length_before
    }

    /// All of its blocks as one.
    pub fn whole(&self) -> Polylines {
        let mut all = Polylines::default();
        for index in 0..self.blocks() {
            for (number, (run, style)) in self.block(index).runs().enumerate() {
                all.style = style;
                if number == 0 && self.is_joined(index) {
                    all.points.extend(&run[1..])
                } else {
                    all.run(run.iter().copied())
                }
            }
        }
        all
    }

    /// Whether a block's first run goes on from the last run before it.
    pub fn is_joined(&self, index: usize) -> bool {
        self.summaries[index].joined
    }

    /// A closed line ends on vertex 0, and does not repeat it.
    pub fn numbered_block(&self, index: usize) -> NumberedBlock {
        let (block, summary) = (self.block(index), self.summaries[index]);
        let mut next = summary.offset - usize::from(summary.joined);
        let mut segments = Vec::with_capacity(block.segments());
        for (run, _) in block.runs() {
            segments.extend((next..next + run.len() - 1).map(|start| [start, start + 1]));
            next += run.len();
        }
        let styled = block.runs().flat_map(|(run, style)| run.iter().map(move |&point| (point, style)));
        let mut vertices: Vec<_> = styled.skip(summary.joined.into()).collect();
        if let Some(closing) = segments.last_mut().filter(|_| self.closing_block == Some(index)) {
            closing[1] = 0;
            vertices.pop();
        }
        NumberedBlock { vertices, segments }
    }
}
