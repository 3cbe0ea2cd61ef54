//! A flat scene fitted to the page.

use glam::{DAffine2, DMat2, DVec2, DVec3};

use crate::geometry::{Bounds, Canvas, Drawing, Item, Pen, Polylines};
use crate::ir::Stage;
use crate::render::detail;
use crate::render::trace::{self, Fills};

/// From the scene to pixels.
pub struct Page {
    centre: DVec2,
    scale: f64,
    pub pixels: DVec2,
}

impl Page {
    pub fn fitted(items: &[Item], stage: &Stage) -> Self {
        let shown = match stage.view {
            Some(corners) => Bounds::of(corners.map(|corner| corner.extend(0.0))),
            None => items.iter().map(Item::bounds).fold(Bounds::EMPTY, Bounds::union),
        };
        Self {
            centre: shown.centre().truncate(),
            scale: detail::screen(stage, true).scale(shown.size()),
            pixels: stage.pixels(),
        }
    }

    #[inline]
    pub fn place(&self, point: DVec3) -> DVec3 {
        ((point.truncate() - self.centre) * DVec2::new(self.scale, -self.scale) + self.pixels / 2.0).extend(0.0)
    }

    /// From pixels to a canvas's unit square. Its origin is taken off first, which keeps a deep zoom exact.
    pub fn to_canvas(&self, canvas: &Canvas) -> DAffine2 {
        let sides = DMat2::from_cols(canvas.placed.x_axis.truncate(), canvas.placed.y_axis.truncate());
        let on_page = DMat2::from_diagonal(DVec2::new(self.scale, -self.scale)) * sides;
        DAffine2::from_mat2_translation(on_page, self.place(canvas.placed.translation).truncate()).inverse()
    }

    fn traced(&self, run: &[DVec3], grain: f64) -> Vec<DVec3> {
        trace::thinned(run.iter().map(|&point| self.place(point)), grain)
    }

    /// The part of the page that the pen can touch in one block.
    pub fn reach(&self, drawing: &Drawing, block: usize, pen: Pen) -> Bounds {
        let (bounds, widest) = drawing.lines.reach(block);
        let placed =
            if bounds.is_empty() { bounds } else { Bounds::of([bounds.low, bounds.high].map(|at| self.place(at))) };
        placed.padded(pen.width * f64::from(widest) / 2.0 + 1.0)
    }

    /// What the pen draws of one block.
    pub fn strokes(&self, drawing: &Drawing, block: usize, pen: Pen, grain: f64) -> Polylines {
        let (mut strokes, mut traced, lines) = (Polylines::default(), Vec::new(), drawing.lines.block(block));
        let (reach, page) = (self.reach(drawing, block, pen), trace::frame(self.pixels, pen.width + 2.0));
        strokes.points.reserve(lines.points.len());
        for (run, style) in lines.runs() {
            strokes.style = style;
            trace::thin(run.iter().map(|&point| self.place(point)), grain, &mut traced);
            if page.union(reach) == page {
                strokes.join(traced[0], traced[1..].iter().copied());
            } else {
                trace::add_clipped(
                    &traced,
                    trace::frame(self.pixels, pen.width * f64::from(style.width) + 2.0),
                    &mut strokes,
                );
            }
        }
        strokes
    }

    pub fn fills(&self, drawing: &Drawing, grain: f64) -> Fills {
        trace::fills(drawing, |run| self.traced(run, grain), |ring| ring, trace::frame(self.pixels, 2.0))
    }
}
