//! The figures of a display list as paths.
//!
//! Readers give up at about a million elements. So figures that follow each other share a path wherever that draws the
//! same: opaque strokes of one pen, and opaque convex fills of one colour.

use std::io;

use glam::DVec3;

use super::TOLERANCE;
use super::path::{push_fill, push_strokes};
use crate::export::{Sink, stream};
use crate::geometry::triangulation::ring_normal;
use crate::geometry::{DisplayList, FillRule, Pen, Polylines, Rgba};
use crate::progress::Progress;
use crate::render::clip;
use crate::render::flat::Page;

/// What later figures may still join.
enum Pending {
    Nothing,
    Fill(Rgba, Vec<Vec<DVec3>>),
    Strokes(Pen, Polylines),
}

impl Pending {
    /// Writes what it holds, and holds `next` instead.
    fn replace(&mut self, next: Self, text: &mut Vec<u8>) {
        match std::mem::replace(self, next) {
            Self::Nothing => {}
            Self::Fill(color, rings) => push_fill(&rings, color, FillRule::NonZero, text),
            Self::Strokes(pen, lines) => push_strokes(&lines, &[], pen, false, text),
        }
    }

    fn add_convex(&mut self, color: Rgba, mut ring: Vec<DVec3>, text: &mut Vec<u8>) {
        // All run one way round, so that none cancels another where they overlap.
        if ring_normal(&ring).z < 0.0 {
            ring.reverse();
        }
        match self {
            Self::Fill(pending, rings) if *pending == color => rings.push(ring),
            _ => self.replace(Self::Fill(color, vec![ring]), text),
        }
    }

    fn add_strokes(&mut self, pen: Pen, strokes: Polylines, text: &mut Vec<u8>) {
        let Self::Strokes(pending, lines) = self else { return self.replace(Self::Strokes(pen, strokes), text) };
        if pending.color != pen.color || (pending.width - pen.width).abs() > 1e-6 * pen.width {
            return self.replace(Self::Strokes(pen, strokes), text);
        }
        for (run, style) in strokes.runs() {
            lines.style = style;
            lines.join(run[0], run[1..].iter().copied());
        }
    }
}

pub fn write(list: &DisplayList, page: &Page, progress: &Progress, out: &mut Sink) -> io::Result<()> {
    let frame = clip::frame(page.pixels, 2.0);
    let blocks: Vec<usize> = page.blocks_within(list, frame).collect();
    stream::blocks(blocks.len(), progress, out, |index, text| {
        let (mut pending, mut lines) = (Pending::Nothing, Polylines::default());
        list.source.visit(blocks[index], &mut |placed| {
            let Some((_, pen)) = page.figure(&placed, frame, TOLERANCE, &mut lines) else { return };
            if let Some((color, rule)) = placed.fill() {
                let open = |run: &[DVec3]| run.strip_suffix(&run[..1]).unwrap_or(run).to_vec();
                let rings = lines.runs().filter_map(|(run, _)| clip::clipped_ring(open(run), frame));
                if placed.figure.is_convex && color[3] == 1.0 {
                    rings.for_each(|ring| pending.add_convex(color, ring, text));
                } else {
                    pending.replace(Pending::Nothing, text);
                    push_fill(&rings.collect::<Vec<_>>(), color, rule, text);
                }
            }
            let Some(pen) = pen else { return };
            let strokes = clip::clipped_lines(&lines, page.pixels, pen.width);
            if placed.figure.palette.is_empty() && pen.color[3] == 1.0 {
                pending.add_strokes(pen, strokes, text);
            } else {
                pending.replace(Pending::Nothing, text);
                push_strokes(&strokes, &placed.figure.palette, pen, false, text);
            }
        });
        pending.replace(Pending::Nothing, text);
    })
}
