//! Replaces segments depth first, in blocks of about equal size that can be made in any order.

use std::ops::Range;

use glam::{DAffine3, DVec2};

use super::size::{Growth, MAX_LEVELS};
use crate::eval::random::{Chance, Key};
use crate::geometry::{Bounds, LineSource, Polylines, TooMany};
use crate::ir::{Curve, Detail, Object, Segment};

/// The segments that a block aims at, and the most that it may come to through chance.
const BLOCK: f64 = 8192.0;
const LARGEST_BLOCK: usize = 1 << 22;
/// The most pieces that blocks may start from; each stands for thousands of segments.
const MOST_PIECES: usize = 1 << 22;

/// When a piece is drawn as it is.
#[derive(Clone, Copy)]
pub struct Stop {
    pub depth: u32,
    pub length: f64,
    /// A piece that cannot reach this part of the scene is left as one segment, which keeps fills right.
    pub view: Option<Bounds>,
}

impl Stop {
    pub fn at_depth(depth: u32) -> Self {
        Self { depth, length: 0.0, view: None }
    }

    pub fn at_length(length: f64) -> Self {
        Self { depth: MAX_LEVELS, length, view: None }
    }

    /// Lengths that equal the tolerance but for rounding count as within it.
    #[inline]
    pub fn is_short(self, length_squared: f64) -> bool {
        self.length > 0.0 && length_squared <= self.length * self.length * (1.0 + 1e-9)
    }
}

/// How the generator is laid on a piece: a sum of these.
const MIRRORED: u8 = 1;
const REVERSED: u8 = 2;

/// A segment that may be replaced. It is always written from `from` to `to`.
#[derive(Clone, Copy)]
struct Piece {
    from: DVec2,
    to: DVec2,
    /// The levels left to it.
    levels: u32,
    laid: u8,
    key: Key,
}

/// A segment of the generator as it lies in the direction of writing.
#[derive(Clone, Copy)]
struct Part {
    /// Along and across the replaced piece.
    end: DVec2,
    segment: Segment,
    laid: u8,
}

pub struct Expansion {
    /// For each way of laying the generator.
    parts: [Vec<Part>; 4],
    stop: Stop,
    jitter: f64,
    chance: Chance,
    placed: DAffine3,
    /// How far the curve over a piece can lie from its middle, in the scene, for each unit of its length.
    reach: f64,
    pieces: Vec<Piece>,
    blocks: Vec<Range<usize>>,
}

fn parts(curve: &Curve, laid: u8) -> Vec<Part> {
    let unit = curve.unit_generator();
    let part = |(index, &segment): (usize, &Segment)| {
        let end = unit[index + usize::from(laid & REVERSED == 0)];
        let end = if laid & MIRRORED == 0 { end } else { end.with_y(-end.y) };
        let turn = match segment {
            Segment::Mirror => MIRRORED,
            Segment::Reverse => REVERSED,
            Segment::Both => MIRRORED | REVERSED,
            _ => 0,
        };
        Part { end: if laid & REVERSED == 0 { end } else { DVec2::X - end }, segment, laid: laid ^ turn }
    };
    let parts = curve.segments.iter().enumerate().map(part);
    if laid & REVERSED == 0 { parts.collect() } else { parts.rev().collect() }
}

impl Expansion {
    /// With the initiator's segments as its pieces, and no blocks yet.
    fn new(object: &Object, curve: &Curve, stop: Stop) -> Self {
        let piece = |(index, ends): (u64, &[DVec2])| Piece {
            from: ends[0],
            to: ends[1],
            levels: stop.depth,
            laid: 0,
            key: Key::new(object.seed).with(index),
        };
        Self {
            parts: [0, 1, 2, 3].map(|laid| parts(curve, laid)),
            stop,
            jitter: curve.jitter,
            chance: Chance::new(object.random),
            placed: object.placement.transform(),
            reach: Growth::new(curve).reach().unwrap_or(f64::INFINITY)
                * object.placement.scale.truncate().abs().max_element(),
            pieces: (0..)
                .zip(curve.initiator.windows(2))
                .map(piece)
                .filter(|piece| piece.from.distance(piece.to) > 0.0)
                .collect(),
            blocks: Vec::new(),
        }
    }

    /// The bounds after a few levels.
    pub fn rough_bounds(object: &Object, curve: &Curve) -> Bounds {
        let growth = Growth::new(curve);
        let deepest = if let Detail::Depth(depth) = curve.detail { depth.min(16) } else { 16 };
        let is_small = |&depth: &u32| growth.segments(Stop::at_depth(depth), 0.0).is_some_and(|count| count <= 4096.0);
        let expansion =
            Self::new(object, curve, Stop::at_depth((0..=deepest).take_while(is_small).last().unwrap_or(0)));
        let mut lines = Polylines::default();
        expansion.pieces.iter().for_each(|piece| expansion.draw(piece, &mut lines));
        Bounds::of(lines.points.iter().map(|&point| expansion.placed.transform_point3(point)))
    }

    /// Splits pieces until each is no more than a block's work, and groups them.
    pub fn plan(object: &Object, curve: &Curve, stop: Stop, allowed: f64) -> Result<Self, TooMany> {
        let mut expansion = Self::new(object, curve, stop);
        let growth = Growth::new(curve);
        let dimension = growth.dimension().unwrap_or(64.0);
        let by_depth: Vec<f64> = growth.segments_by_depth().take(stop.depth as usize + 1).collect();
        let work = |piece: &Piece| {
            let by_length = libm::pow(piece.from.distance(piece.to) / stop.length, dimension);
            by_depth[piece.levels as usize].min(by_length.max(curve.segments.len() as f64))
        };
        let mut waiting: Vec<Piece> = expansion.pieces.drain(..).rev().collect();
        let (mut start, mut gathered) = (0, 0.0);
        while let Some(piece) = waiting.pop() {
            let amount = if expansion.is_final(&piece) { 1.0 } else { work(&piece) };
            if amount > BLOCK.max(curve.segments.len() as f64) {
                let first = waiting.len();
                expansion.replace(&piece, |child| waiting.push(child));
                waiting[first..].reverse();
                continue;
            }
            expansion.pieces.push(piece);
            gathered += amount;
            if expansion.pieces.len() > MOST_PIECES.min(allowed as usize) {
                return Err(TooMany);
            }
            if gathered >= BLOCK {
                expansion.blocks.push(start..expansion.pieces.len());
                (start, gathered) = (expansion.pieces.len(), 0.0);
            }
        }
        expansion.blocks.push(start..expansion.pieces.len());
        Ok(expansion)
    }

    #[inline]
    fn is_final(&self, piece: &Piece) -> bool {
        let unseen = |view: Bounds| {
            let middle = self.placed.transform_point3(((piece.from + piece.to) / 2.0).extend(0.0));
            !view.meets_in_plan(Bounds::of([middle]), self.reach * piece.from.distance(piece.to))
        };
        piece.levels == 0
            || self.stop.is_short(piece.from.distance_squared(piece.to))
            || self.stop.view.is_some_and(unseen)
    }

    /// Calls `visit` with each piece that is drawn of those that replace this one.
    #[inline]
    fn replace(&self, piece: &Piece, mut visit: impl FnMut(Piece)) {
        let (parts, chord) = (&self.parts[piece.laid as usize], piece.to - piece.from);
        let mut from = piece.from;
        for (index, part) in parts.iter().enumerate() {
            let (mut key, mut end) = (piece.key, part.end);
            if self.jitter > 0.0 {
                key = key.with(index as u64 + 2);
                end += self.jitter * DVec2::new(self.chance.at(key.with(0)), self.chance.at(key.with(1)));
            }
            let to = if index + 1 == parts.len() { piece.to } else { piece.from + chord.rotate(end) };
            if part.segment != Segment::Gap {
                let levels = if part.segment == Segment::Fixed { 0 } else { piece.levels - 1 };
                visit(Piece { from, to, levels, laid: part.laid, key });
            }
            from = to;
        }
    }

    #[inline(always)]
    fn draw(&self, piece: &Piece, lines: &mut Polylines) {
        if self.is_final(piece) {
            lines.segment(piece.from.extend(0.0), piece.to.extend(0.0))
        } else {
            self.draw_within(piece, lines)
        }
    }

    fn draw_within(&self, piece: &Piece, lines: &mut Polylines) {
        if lines.points.len() <= LARGEST_BLOCK {
            self.replace(piece, |child| self.draw(&child, lines));
        }
    }
}

impl LineSource for Expansion {
    fn blocks(&self) -> usize {
        self.blocks.len()
    }

    fn block(&self, index: usize) -> Option<Polylines> {
        let mut lines = Polylines::default();
        self.pieces[self.blocks[index].clone()].iter().for_each(|piece| self.draw(piece, &mut lines));
        lines.transform(&self.placed);
        (lines.points.len() <= LARGEST_BLOCK).then_some(lines)
    }
}
