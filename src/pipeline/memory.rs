//! What is to blame when a scene needs more memory than it may use.
//!
//! A picture's buffers can be foretold, and are refused here. What cannot be foretold shows only when an allocation
//! fails, at which point nothing can be worked out. So each step leaves its error with the [`Progress`] beforehand.

use super::Scene;
use crate::diagnostic::{Diagnostic, Report};
use crate::geometry::{Item, Shape};
use crate::progress::Progress;
use crate::schema::stage::scene;
use crate::{eval, render};

impl Scene {
    /// Refuses a raster picture whose buffers alone would not fit.
    pub(super) fn require_memory_for_picture(&self) -> Result<(), Report> {
        match render::bytes_for_picture(&self.ir.stage, self.is_flat, self.crop()) <= self.budget.memory {
            true => Ok(()),
            false => Err(self.report(vec![self.picture_too_large()])),
        }
    }

    /// Blames the object with this number, while it is built or written.
    pub(super) fn blame_object(&self, number: usize, progress: &Progress) {
        let property = eval::size_property(&self.ir.objects[number]);
        let fault = self.budget.out_of_memory(property, "this takes", "ask for less detail");
        progress.blame(self.report(vec![self.origins.objects[number].locate(fault)]));
    }

    /// Blames the largest of these objects while they are written, or the picture if that has more pixels.
    pub(super) fn blame_largest(&self, numbers: &[usize], items: &[Item], is_picture: bool, progress: &Progress) {
        let sizes = numbers
            .iter()
            .zip(items)
            .map(|(&number, item)| (item.shapes.iter().map(Shape::size).sum::<usize>(), number));
        match sizes.max() {
            Some((size, number)) if !is_picture || size as f64 > self.ir.stage.pixels().element_product() => {
                self.blame_object(number, progress);
            }
            _ => progress.blame(self.report(vec![self.picture_too_large()])),
        }
    }

    fn picture_too_large(&self) -> Diagnostic {
        let ([width, height], samples) = (self.ir.stage.size, self.ir.stage.samples);
        let size = if self.options.size.is_some() { "--size" } else { "size" };
        let remedy = format!("choose a smaller `{size}`{}", if samples > 1 { ", or fewer `samples`" } else { "" });
        let fault =
            self.budget.out_of_memory(scene::SIZE, &format!("a picture of {width} × {height} pixels takes"), &remedy);
        self.origins.locate_on_stage(scene::KIND.name, fault)
    }
}
