//! Turns a scene and a representation into a request for evaluation, and bakes the graph that comes back.
//!
//! This is the only place where the stage meets evaluation: its camera and size become a level of detail here.

use super::Scene;
use crate::diagnostic::{Fault, Report};
use crate::eval::{self, Context, Evaluated, Request};
use crate::geometry::{Item, Node, Representation, Target};
use crate::ir::{self, Stage};
use crate::progress::Progress;
use crate::render::{self, Medium};

pub fn request(scene: &ir::Scene, representation: Representation, medium: Medium, streams: bool) -> Request {
    let detail = |stage: &Stage| render::level_of_detail(stage, scene.is_flat(), medium);
    let instance_detail = detail(&Stage { camera: None, ..scene.stage.clone() });
    Request { representation, detail: detail(&scene.stage), instance_detail, streams }
}

/// The request for all of the detail that a mesh file would hold, on which estimates and statistics are based.
pub fn whole_model(scene: &ir::Scene) -> Request {
    request(scene, Representation::Model, Medium::Model, true)
}

impl Scene {
    pub(super) fn context<'a>(&'a self, request: &'a Request, progress: &'a Progress) -> Context<'a> {
        Context::new(&self.ir.objects, request, self.budget, progress)
    }

    /// Evaluates the objects with these numbers.
    pub(super) fn evaluate_objects(
        &self,
        numbers: &[usize],
        request: &Request,
        progress: &Progress,
    ) -> Result<Vec<Evaluated>, Report> {
        let (mut objects, mut errors) = (Vec::new(), Vec::new());
        for (&number, outcome) in
            numbers.iter().zip(eval::evaluate(numbers, self.context(request, progress), |number| {
                self.blame_object(number, progress)
            }))
        {
            match outcome {
                Ok(mut object) => {
                    object.warnings.retain(|warning| !self.has_warned(number, warning));
                    objects.push(object)
                }
                Err(failure) => {
                    errors.push(self.origins.objects[failure.object.unwrap_or(number)].locate(failure.fault))
                }
            }
        }
        // A fault in an object shows again in each object that is made from it.
        errors.dedup();
        if errors.is_empty() { Ok(objects) } else { Err(self.report(errors)) }
    }

    /// Whether a coarse look while checking has given this warning of the object with this number.
    fn has_warned(&self, number: usize, warning: &Fault) -> bool {
        let found = self.origins.objects[number].locate(warning.clone());
        self.warnings.parts().1.iter().any(|known| (known.code, known.span) == (found.code, found.span))
    }

    /// The shapes of the object with this number.
    pub(super) fn bake(&self, number: usize, node: Node, request: &Request, progress: &Progress) -> Item {
        self.blame_object(number, progress);
        let (representation, background) = (request.representation, self.ir.stage.background);
        let shapes = node.bake(Target { representation, is_flat: self.is_flat, background, progress });
        Item { name: self.ir.objects[number].name.clone(), shapes }
    }
}
