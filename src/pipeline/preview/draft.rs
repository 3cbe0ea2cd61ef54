//! Drafts: a scene with fewer pixels, paths and points, which looks much the same and is drawn sooner.

use std::path::Path;

use crate::check::Files;
use crate::ir::{self, IfsMethod, Kind, Moment, Motion};
use crate::pipeline::{Compilation, Options, Scene, check_frame};
use crate::progress::Progress;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quality {
    /// Quick enough to follow a drag. Its geometry is coarser than its pixels need.
    Rough,
    /// For the frames of an animation that is played.
    Medium,
    Fine,
    /// The real picture, unless that is too large for a browser.
    Best,
}

impl Quality {
    /// The most pixels, and the most paths in each.
    fn budget(self, scene: &ir::Scene) -> (f64, u32) {
        let grows_with_pixels = |object: &ir::Object| match &object.kind {
            Kind::Ifs(ifs) => matches!(ifs.method, IfsMethod::Chaos { .. }),
            kind => matches!(kind, Kind::Escape(_) | Kind::Attractor(_) | Kind::Terrain(_)),
        };
        // The time for a line drawing depends little on its pixels, so it can start with many.
        let steps = match scene.is_flat() {
            true if scene.all_objects().any(grows_with_pixels) => [(6e4, 1), (2.5e5, 1), (2e6, 1)],
            true => [(4e5, 1), (4e5, 1), (2e6, 1)],
            false if scene.stage.is_traced() => [(1e4, 1), (6e4, 2), (3e5, 4)],
            false => [(3e4, 1), (2e5, 1), (2e6, 1)],
        };
        steps.get(self as usize).copied().unwrap_or((4096.0 * 4096.0, u32::MAX))
    }

    /// Reduces a scene to this quality, and returns the size that its picture had.
    pub(in crate::pipeline) fn reduce(self, scene: &mut ir::Scene) -> [u32; 2] {
        let ((pixels, paths), full) = (self.budget(scene), scene.stage.pixels());
        let scale = (pixels / full.element_product()).sqrt().min(1.0);
        let size = std::mem::replace(
            &mut scene.stage.size,
            (full * scale).round().to_array().map(|side| (side as u32).max(1)),
        );
        if self == Self::Best {
            return size;
        }
        (scene.stage.samples, scene.stage.rendering.paths) = (1, scene.stage.rendering.paths.min(paths));
        for object in scene.all_objects_mut() {
            match &mut object.kind {
                Kind::Attractor(orbit) if orbit.step.is_none() => orbit.points = orbit.points.min(2 * pixels as u64),
                Kind::Ifs(ifs) => {
                    if let IfsMethod::Chaos { points, .. } = &mut ifs.method {
                        *points = (*points).min(2 * pixels as u64);
                    }
                }
                Kind::Solid(solid) => solid.grid = solid.grid.min(pixels.sqrt() as u32),
                Kind::Scatter(scatter) => scatter.count = scatter.count.min(pixels as u32 / 8),
                _ => {}
            }
        }
        size
    }
}

/// Checks a rough draft of one frame, and no other frame. `motion` is what an earlier build has found the framing of
/// the whole animation to be.
pub fn check_rough(
    path: &Path,
    text: &[u8],
    options: &Options,
    files: &dyn Files,
    frame: u32,
    motion: Option<Motion>,
) -> Compilation {
    let (options, cache) = (Options { draft: Some(Quality::Rough), crop: None, ..options.clone() }, Default::default());
    let mut rough = check_frame(path, text, &options, files, Moment::default(), &cache);
    if let Some(timeline) = rough.timeline {
        if frame > 0 {
            rough = check_frame(path, text, &options, files, timeline.moment(frame.min(timeline.frames - 1)), &cache);
        }
        rough.scene.ir.stage.motion = motion.or(rough.scene.ir.stage.motion);
    }
    rough
}

impl Scene {
    /// The scene, and each frame that is reached from it, at this quality. A cropped picture is never reduced.
    pub(crate) fn draft(&self, quality: Quality) -> Self {
        let mut draft = self.clone();
        if self.options.crop.is_none() {
            (draft.full_size, draft.options.draft) = (Some(quality.reduce(&mut draft.ir)), Some(quality));
        }
        draft
    }

    /// The drafts between a rough one and the best that are worth their time.
    pub(crate) fn drafts(&self) -> impl Iterator<Item = Self> {
        let work = |scene: &Self| {
            let stage = &scene.ir.stage;
            let is_traced = stage.is_traced() && !scene.is_flat;
            stage.pixels().element_product()
                * f64::from(if is_traced { stage.rendering.paths } else { stage.samples * stage.samples })
        };
        let [rough, best] = [Quality::Rough, Quality::Best].map(|quality| work(&self.draft(quality)));
        let drafts = [Quality::Medium, Quality::Fine].into_iter().map(|quality| self.draft(quality));
        drafts.filter(move |draft| (2.0 * rough..best / 3.0).contains(&work(draft)))
    }

    /// What all of an animation's frames are fitted to. It is worked out here, so that no draft of it does that.
    pub(crate) fn motion(&self, progress: &Progress) -> Option<Motion> {
        Some(self.whole_motion(self.animation.as_ref()?, progress).motion.clone())
    }
}
