//! The part of a picture that is wanted, and warnings for what its renderer leaves out.

use super::Scene;
use crate::check::whole_scene;
use crate::diagnostic::{Code, Diagnostic, Fault, Report};
use crate::geometry::Item;
use crate::render::{Crop, Medium};
use crate::schema::stage::scene;

impl Scene {
    pub(super) fn crop(&self) -> Crop {
        self.options.crop.unwrap_or(Crop::whole(self.ir.stage.size))
    }

    pub(super) fn require_crop_within_picture(&self) -> Result<(), Report> {
        let [width, height] = self.ir.stage.size;
        if self.crop().fits([width, height]) {
            return Ok(());
        }
        let message = format!("`--crop` reaches outside the picture, which has {width} × {height} pixels");
        let help = "give the left column and the top row, from 0, and then the width and the height";
        Err(self.report(vec![Diagnostic::error(Code::Range, whole_scene(), message).help(help)]))
    }

    /// A warning if tracing is asked for, and this picture is not traced.
    pub(super) fn left_untraced(&self, medium: Medium) -> Option<Diagnostic> {
        let (message, help) = match (self.is_flat, medium) {
            _ if !self.ir.stage.is_traced() => return None,
            (true, _) if self.options.renderer.is_some() => {
                ("a flat scene has no light to trace", "leave `--render` out, or add a `camera` block")
            }
            (false, Medium::Vector) => (
                "a vector picture cannot be traced, so each face has one plain colour",
                "write a .png, or add `--render raster`",
            ),
            _ => return None,
        };
        Some(self.origins.locate_on_stage(scene::KIND.name, Fault::warning(Code::Format, scene::RENDER, message, help)))
    }

    /// A warning at each object that has a cloud, unless the picture is traced.
    pub(super) fn clouds_left_out(&self, objects: &[usize], items: &[Item], medium: Medium) -> Vec<Diagnostic> {
        if medium == Medium::Raster && self.ir.stage.is_traced() {
            return Vec::new();
        }
        let clouded =
            objects.iter().zip(items).filter(|(_, item)| item.shapes.iter().any(|shape| shape.volume().is_some()));
        let warn = |(&number, _): (&usize, _)| {
            let (header, message) =
                (self.origins.objects[number].header, "this cloud is left out: only a traced picture has clouds");
            Diagnostic::warning(Code::Format, header, message).help("write a .png with `--render traced`")
        };
        clouded.map(warn).collect()
    }
}
