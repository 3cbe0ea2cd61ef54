//! Warns of settings of the stage that have no effect, which is known only once the objects have been read.

use std::sync::Arc;

use super::StageSettings;
use crate::diagnostic::{Code, Diagnostic, Fault, Log, Origin, Origins, Span};
use crate::ir::{self, Renderer, Stage};
use crate::schema::stage::{camera, light, scene};
use crate::schema::{Kind, shared};

impl StageSettings {
    /// Warns of each setting that the scene's renderer has no use for. A scene that is drawn for once by the other
    /// renderer keeps its measures of quality without a word.
    fn warn_of_other_renderer(&self, stage: &Stage, log: &mut Log) {
        const TRACE: &str = "add `render: traced` to the `scene`, or remove this";
        let (is_traced, states_traced) = (stage.is_traced(), self.renderer == Some(Renderer::Traced));
        let is_stated = |kind: &'static Kind, name| {
            self.origins.iter().filter(move |origin| origin.name == kind.name && origin.properties.contains_key(&name))
        };
        let has_lens = stage.camera.is_some_and(|camera| camera.aperture > 0.0);
        let quality = [scene::PATHS.name, scene::BOUNCES.name, scene::DENOISE.name].map(|name| {
            (&scene::KIND, name, !is_traced && !states_traced, "only a traced picture has paths of light", TRACE)
        });
        let unused = [
            (&light::KIND, light::SIZE.name, !is_traced, "only a traced picture has soft shadows", TRACE),
            (
                &camera::KIND,
                camera::APERTURE.name,
                !is_traced && has_lens,
                "only a traced picture has depth of field",
                TRACE,
            ),
            (
                &camera::KIND,
                camera::FOCUS.name,
                !has_lens,
                "without an `aperture`, everything is sharp",
                "add one, such as `aperture: 0.05`",
            ),
            (
                &scene::KIND,
                scene::SAMPLES.name,
                is_traced && states_traced,
                "a traced picture is smoothed by its `paths`",
                "remove this, and raise `paths` instead",
            ),
        ];
        for (kind, name, _, message, help) in quality.into_iter().chain(unused).filter(|unused| unused.2) {
            for origin in is_stated(kind, name) {
                log.add(origin.locate(Fault::warning(Code::NoEffect, name, message, help)));
            }
        }
    }

    pub fn warn_of_unused(&self, scene: &ir::Scene, origins: &Origins, log: &mut Log) {
        let is_flat = scene.is_flat();
        if !is_flat && !scene.objects.is_empty() {
            self.warn_of_other_renderer(&scene.stage, log);
        }
        let (place, message, help) = match is_flat {
            true => (
                self.spatial.or_else(|| first_optics(origins)),
                "a flat scene is drawn without lights, sky or haze",
                "remove this, or add a `camera` block",
            ),
            false => (
                self.view,
                "`view` frames a flat scene, and this one is in space",
                "frame it with a `camera` block instead",
            ),
        };
        if let Some(place) = place.filter(|_| !scene.objects.is_empty()) {
            log.add(Diagnostic::warning(Code::NoEffect, place, message).help(help));
        }
    }
}

/// The first place where an object is made more than paint.
fn first_optics(origins: &Origins) -> Option<Span> {
    let properties = [shared::METAL, shared::GLASS, shared::TRANSLUCENT, shared::EMIT];
    let of_origin =
        |origin: &Arc<Origin>| properties.iter().find_map(|of| Some(origin.properties.get(&of.name)?.value));
    origins.objects.iter().chain(&origins.parts).find_map(of_origin)
}
