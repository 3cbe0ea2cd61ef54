//! Settles the camera and the ground of a scene whose land reaches the horizon.
//!
//! What a stage leaves unsaid is fitted to the geometry, but endless land is made for a known camera, and is too large to
//! fit anything to. So the scene is first built coarsely with that land kept to its initiator, and the stage is fitted
//! to that.

use super::{Scene, request};
use crate::diagnostic::Report;
use crate::geometry::{Item, Representation};
use crate::ir::{self, Stage};
use crate::progress::Progress;
use crate::render::{Medium, spatial};

impl Scene {
    /// The scene with its stage settled, if a picture of these objects needs that.
    pub(super) fn framed(&self, drawn: &[usize]) -> Result<Option<Self>, Report> {
        let (stage, progress) = (&self.ir.stage, Progress::default());
        let camera = stage.camera.unwrap_or_default();
        let is_settled =
            camera.from.and(camera.at).is_some() && stage.ground.is_none_or(|ground| ground.height.is_some());
        let is_unbounded = drawn
            .iter()
            .map(|&number| &self.ir.objects[number])
            .chain(self.ir.parts.iter().filter_map(ir::Part::object))
            .any(|object| object.kind.generator().is_unbounded());
        if is_settled || camera.orthographic || !is_unbounded {
            return Ok(None);
        }
        // The size is fixed, so that the camera does not move with the picture's resolution.
        let small = Stage { size: [256; 2], samples: 1, camera: None, ..stage.clone() };
        let request = request::request(
            &ir::Scene { stage: small, ..self.ir.clone() },
            Representation::Picture,
            Medium::Raster,
            false,
        );
        let built = self.evaluate_objects(drawn, &request, &progress)?;
        let (target, objects) =
            (self.target(&request, false, &built.parts, &progress), drawn.iter().zip(built.objects));
        let items: Vec<Item> = objects.flat_map(|(&number, object)| self.bake(number, object.node, target)).collect();
        let mut framed = self.clone();
        framed.ir.stage = spatial::settled(&items, stage);
        Ok(Some(framed))
    }
}
