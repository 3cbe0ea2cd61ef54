//! The lines of many figures as one drawing, for a model or a picture in space.
//!
//! Their colours become its palette, and their widths the styles of its runs.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::placements::Placements;
use crate::geometry::palette::{ColorBytes, as_rgba, distinct, index_in};
use crate::geometry::{
    Drawing, FigureSource, LineSource, Lines, Pen, PlacedFigure, Polylines, Representation, RunStyle, Target, byte,
};

const BLACK: Pen = Pen { color: [0.0, 0.0, 0.0, 1.0], width: 1.0, is_scaled: false };

struct Strokes {
    placements: Arc<Placements>,
    is_picture: bool,
    /// Which of the pens it has: those with a thickness, or the others.
    is_scaled: bool,
    /// In rising order.
    colors: Vec<ColorBytes>,
}

/// A picture gets one drawing for the pens that have a thickness, and one for the others. A model has no widths.
pub fn drawings(placements: Placements, target: Target) -> impl Iterator<Item = Drawing> {
    let (placements, is_picture) = (Arc::new(placements), target.representation == Representation::Picture);
    [false, true].into_iter().filter(move |&is_scaled| is_picture || !is_scaled).filter_map(move |is_scaled| {
        let mut strokes = Strokes { placements: placements.clone(), is_picture, is_scaled, colors: Vec::new() };
        strokes.colors =
            distinct((0..strokes.blocks()).into_par_iter().flat_map_iter(|block| strokes.colors_in(block)).collect());
        let mut palette = as_rgba(&strokes.colors);
        // A pen's opacity multiplies its palette's in SVG, so with several colours it has none of its own.
        let [red, green, blue, _] = *palette.first()?;
        let color = if palette.len() == 1 { palette.remove(0) } else { [red, green, blue, 1.0] };
        let lines = Lines::measure(Arc::new(strokes), usize::MAX, target.progress).ok()?;
        Some(Drawing {
            lines,
            pen: Some(Pen { color, width: 1.0, is_scaled }),
            fill: None,
            rings: None,
            normal: DVec3::Z,
            palette,
        })
    })
}

impl Strokes {
    /// Visits each run of a block that belongs to this drawing, with its pen.
    fn runs(&self, block: usize, mut visit: impl FnMut(&PlacedFigure, &[DVec3], Pen)) {
        self.placements.visit(block, &mut |placed| {
            let pen = match placed.pen() {
                Some(pen) if self.is_picture && pen.is_scaled == self.is_scaled => pen,
                _ if self.is_picture => return,
                pen => pen.unwrap_or(BLACK),
            };
            placed
                .figure
                .lines
                .runs()
                .for_each(|(run, style)| visit(&placed, run, pen.styled(style, &placed.figure.palette)));
        });
    }

    fn colors_in(&self, block: usize) -> Vec<ColorBytes> {
        let mut colors = Vec::new();
        self.runs(block, |_, _, pen| colors.push(pen.color.map(byte)));
        distinct(colors)
    }
}

impl LineSource for Strokes {
    fn blocks(&self) -> usize {
        self.placements.blocks()
    }

    fn block(&self, index: usize) -> Option<Polylines> {
        let mut lines = Polylines::default();
        self.runs(index, |placed, run, pen| {
            let color_index = index_in(&self.colors, pen.color.map(byte));
            lines.style = RunStyle { color_index, width: if self.is_picture { pen.width as f32 } else { 1.0 } };
            let place = |&point: &DVec3| placed.transform.transform_point3(point);
            lines.join(place(&run[0]), run[1..].iter().map(place));
        });
        Some(lines)
    }
}
