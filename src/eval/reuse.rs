//! Lets a frame reuse what an earlier one has worked out for the same object.
//!
//! Each object and each part has a slot in the cache, which holds its last result and all that this depended on. A
//! still scene keeps nothing, so that its geometry is not shared and can be transformed in place.

use super::{Context, Culprit, Estimate, Evaluated, Outcome, Request, evaluator};
use crate::cache::Slot;
use crate::diagnostic::Fault;
use crate::geometry::{Framing, LevelOfDetail, Representation, Screen};
use crate::ir::{Object, Placement, stretch};

/// What a kind's geometry depends on, beside its own properties and the budgets of the request.
#[derive(Clone, Copy, PartialEq)]
pub enum Dependence {
    /// Nothing more. Its node's transform is its placement.
    Nothing,
    /// Its placement, and the part of a flat scene that is shown.
    Placement,
    /// Those, and the camera.
    Viewpoint,
    /// Other objects, or it is quicker to make than to look up.
    Other,
}

struct Recipe {
    object: Object,
    request: Request,
    /// How much its placement enlarges it, and the size that the limit left it.
    stretch: f64,
    room: f64,
}

impl Recipe {
    fn new(object: &Object, dependence: Dependence, request: &Request, room: f64) -> Self {
        let (mut own, mut detail) = (object.clone(), request.detail);
        if dependence != Dependence::Viewpoint {
            detail.viewpoint = None;
        }
        if dependence == Dependence::Nothing {
            let screen = Screen { framing: Framing::Space(0.0), ..detail.screen };
            (own.placement, detail) = (Placement::NONE, LevelOfDetail { screen, ..detail });
        }
        let request = Request { detail, instance_detail: detail, model_detail: detail, ..*request };
        Self { object: own, request, stretch: stretch(object.placement.transform().matrix3), room }
    }

    /// Whether a result of this size would come from the `wanted` recipe too. It does if it is far within both limits.
    fn serves(&self, wanted: &Self, size: f64) -> bool {
        (self.room == wanted.room || 8.0 * size <= self.room.min(wanted.room))
            && wanted.stretch <= 1e3 * self.stretch
            && (&self.object, &self.request) == (&wanted.object, &wanted.request)
    }
}

fn reused<T: Clone + Send + Sync + 'static, E>(
    (culprit, object): (Culprit, &Object),
    context: Context,
    size: impl Fn(&T) -> f64,
    make: impl FnOnce() -> Result<T, E>,
) -> Result<T, E> {
    let dependence = evaluator(object).dependence(object, context);
    if !context.detail().is_frame || dependence == Dependence::Other {
        return make();
    }
    let recipe = Recipe::new(object, dependence, context.request, context.limit.share());
    let (cache, slot) = match culprit {
        Culprit::Object(number) => (context.contents.cache, Slot::of(2 * number)),
        Culprit::Part(number) => (context.contents.cache, Slot::of(2 * number + 1)),
    };
    match cache.find(slot, |known: &Recipe, made: &T| known.serves(&recipe, size(made))) {
        Some(known) => Ok(known),
        None => make().inspect(|made| cache.keep(slot, recipe, made.clone())),
    }
}

/// Evaluates the object or the part that is the `culprit`.
pub fn evaluate(culprit: Culprit, object: &Object, context: Context) -> Outcome {
    let (kind, size) = (evaluator(object), |made: &Evaluated| made.node.size() as f64);
    let mut built = reused((culprit, object), context, size, || super::build(object, context))?;
    if kind.dependence(object, context) == Dependence::Nothing {
        built.node.transform = object.placement.transform();
    }
    if context.wants(Representation::Faces) {
        built.warnings.extend(super::printing::warning(object, &built.node));
    }
    Ok(built)
}

/// A refusal is not kept, since its words depend on the objects before it.
pub fn estimate(culprit: Culprit, object: &Object, context: Context) -> Estimate {
    if let Some(fault) = super::fuse::fault(object, context) {
        return Estimate::refused(fault);
    }
    let make = || match evaluator(object).estimate(object, context) {
        estimate if estimate.faults.iter().any(Fault::is_error) => Err(estimate),
        estimate => Ok(estimate),
    };
    reused((culprit, object), context, |made: &Estimate| made.count, make).unwrap_or_else(|refused| refused)
}

impl Context<'_> {
    /// A step on the way to an object, which depends on `key` alone.
    pub(super) fn shared<K, V>(
        self,
        key: impl FnOnce() -> K,
        make: impl FnOnce() -> Result<V, Fault>,
    ) -> Result<V, Fault>
    where
        K: PartialEq + Send + Sync + 'static,
        V: Clone + Send + Sync + 'static,
    {
        if self.detail().is_frame { self.contents.cache.get_or_make(Slot::SHARED, key(), make) } else { make() }
    }
}

#[test]
fn a_result_serves_another_view_and_another_place_only_if_it_does_not_depend_on_them() {
    use crate::geometry::{MapRequest, Viewpoint};
    use crate::ir::{Group, Kind};
    use glam::{DVec2, DVec3};
    let recipe = |dependence, [eye, at, seed]: [u8; 3]| {
        let position = DVec3::splat(eye.into());
        let detail = LevelOfDetail {
            screen: Screen { resolution: DVec2::ONE, framing: Framing::Space(1.0) },
            line_error: None,
            surface_faces: 1.0,
            model_faces: 1.0,
            max_surface_faces: 1.0,
            copied_faces: 1.0,
            max_mesh_cells: 1,
            max_point_cells: 1,
            canvas_cells: 1,
            canvas_sides: DVec2::ONE,
            canvas_samples: None,
            map: MapRequest::default(),
            viewpoint: Some(Viewpoint {
                position,
                target: None,
                frustum: None,
                pixel: 1.0,
                error_per_distance: 1.0,
                max_faces: 1.0,
            }),
            is_frame: true,
            is_rough: false,
        };
        let request = Request {
            representation: Representation::Picture,
            detail,
            instance_detail: detail,
            model_detail: detail,
            streams: false,
        };
        let placement = Placement { at: DVec3::splat(at.into()), ..Placement::NONE };
        let object = Object::bare(String::new(), placement, Kind::Group(Group { word: String::new(), part: 0 }));
        Recipe::new(&Object { seed: seed.into(), ..object }, dependence, &request, 100.0)
    };
    let served = |dependence| {
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
            .map(|change| recipe(dependence, [0; 3]).serves(&recipe(dependence, change), 1.0))
    };
    assert_eq!(served(Dependence::Nothing), [true, true, false]);
    assert_eq!(served(Dependence::Placement), [true, false, false]);
    assert_eq!(served(Dependence::Viewpoint), [false; 3]);
}
