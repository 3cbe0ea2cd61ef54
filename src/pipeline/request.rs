//! Turns a scene and a representation into a request for evaluation, and bakes the graph that comes back.
//!
//! This is the only place where the stage meets evaluation: its camera and size become a level of detail here.

use std::sync::Arc;

use super::Scene;
use crate::diagnostic::{Diagnostic, Fault, Report};
use crate::eval::{self, Contents, Context, Culprit, Evaluated, Request};
use crate::geometry::parts::BakedParts;
use crate::geometry::{Item, Node, Representation, Target};
use crate::ir::{self, Stage};
use crate::progress::Progress;
use crate::render::{self, Medium};

pub fn request(scene: &ir::Scene, representation: Representation, medium: Medium, streams: bool) -> Request {
    on_stage(&scene.stage, scene.is_flat(), representation, medium, streams)
}

pub fn on_stage(
    stage: &Stage,
    is_flat: bool,
    representation: Representation,
    medium: Medium,
    streams: bool,
) -> Request {
    let detail = |stage: &Stage| render::level_of_detail(stage, is_flat, medium);
    let instance_detail = detail(&Stage { camera: None, view: None, ..stage.clone() });
    let model_detail = render::level_of_detail(stage, is_flat, Medium::Model);
    Request { representation, detail: detail(stage), instance_detail, model_detail, streams }
}

/// The request for all of the detail that a mesh file would hold, on which estimates and statistics are based.
pub fn whole_model(scene: &ir::Scene) -> Request {
    request(scene, Representation::Model, Medium::Model, true)
}

/// Some objects as they have been evaluated, and the parts that they are made of.
pub struct Built {
    pub objects: Vec<Evaluated>,
    pub parts: Arc<BakedParts>,
    /// Those of the parts.
    pub warnings: Vec<Diagnostic>,
    /// The numbers of the parts that have nothing to give in this representation.
    pub left_out: Vec<usize>,
}

impl Scene {
    pub(super) fn contents(&self) -> Contents<'_> {
        Contents { objects: &self.ir.objects, parts: &self.ir.parts, surveys: &self.surveys, cache: &self.cache }
    }

    pub(super) fn context<'a>(&'a self, request: &'a Request, progress: &'a Progress) -> Context<'a> {
        Context::new(self.contents(), request, self.budget, progress)
    }

    fn locate(&self, culprit: Culprit, fault: Fault) -> Diagnostic {
        match culprit {
            Culprit::Object(number) => self.origins.objects[number].locate(fault),
            Culprit::Part(number) => self.origins.parts[number].locate(fault),
        }
    }

    /// Evaluates the objects with these numbers.
    pub(super) fn evaluate_objects(
        &self,
        numbers: &[usize],
        request: &Request,
        progress: &Progress,
    ) -> Result<Built, Report> {
        let evaluation =
            eval::evaluate(numbers, self.context(request, progress), |number| self.blame_object(number, progress));
        let faults = evaluation.faults.into_iter().map(|(culprit, fault)| self.locate(culprit, fault));
        let (mut errors, mut warnings): (Vec<_>, Vec<_>) = faults.partition(Diagnostic::is_error);
        warnings.retain(|warning| !self.has_warned(warning));
        let mut objects = Vec::new();
        for (&number, outcome) in numbers.iter().zip(evaluation.outcomes) {
            match outcome {
                Ok(mut object) => {
                    object
                        .warnings
                        .retain(|warning| !self.has_warned(&self.origins.objects[number].locate(warning.clone())));
                    objects.push(object)
                }
                Err(failure) => {
                    errors.push(self.locate(failure.culprit.unwrap_or(Culprit::Object(number)), failure.fault))
                }
            }
        }
        if !errors.is_empty() {
            return Err(self.report(errors));
        }
        let parts = Arc::new(evaluation.library.bake(self.target(request, false, &Arc::default(), progress)));
        Ok(Built { objects, parts, warnings, left_out: evaluation.left_out })
    }

    /// Whether a coarse look while checking has given this warning.
    fn has_warned(&self, warning: &Diagnostic) -> bool {
        self.warnings.parts().1.iter().any(|known| (known.code, known.span) == (warning.code, warning.span))
    }

    pub(super) fn target<'a>(
        &self,
        request: &Request,
        keeps_groups: bool,
        parts: &'a Arc<BakedParts>,
        progress: &'a Progress,
    ) -> Target<'a> {
        let (representation, background) = (request.representation, self.ir.stage.background);
        Target {
            representation,
            is_flat: self.is_flat,
            background,
            keeps_groups,
            pen_scale: self.draft_scale(),
            parts,
            progress,
        }
    }

    /// The item of the object with this number, and if the target keeps groups, those of its members.
    pub(super) fn bake(&self, number: usize, node: Node, target: Target) -> Vec<Item> {
        self.blame_object(number, target.progress);
        node.into_items(&self.ir.objects[number].name, target)
    }
}
