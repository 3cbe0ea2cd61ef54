//! Escape-time pictures of the plane, such as the Mandelbrot set, Julia sets and the basins of Newton's method.
//!
//! Evaluation returns a painter and no pixels, so the picture is sampled at whatever size and place it is drawn. A
//! place becomes a point of the plane in `view`, the end of an orbit in `sampler`, and a colour in `painter`.

mod deep;
mod faults;
mod interior;
mod limits;
mod logarithm;
mod painter;
mod sampler;
mod view;

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};
use rayon::prelude::*;

use super::{Basis, Contents, Context, Dependence, Estimate, Evaluate, Evaluated, Outcome, SizeHint, Statistics};
use crate::diagnostic::PropertyName;
use crate::geometry::{self, Bounds, Geometry, Material, Node, Representation};
use crate::ir::{Escape, Kind, Object};
use painter::EscapePainter;
use view::View;

impl Evaluate for Escape {
    fn offers(&self, representation: Representation, _: Contents) -> bool {
        representation == Representation::Picture
    }

    fn dependence(&self, _: &Object, _: Context) -> Dependence {
        Dependence::Placement
    }

    fn size_property(&self) -> PropertyName {
        PropertyName::BLOCK
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::Only(None)
    }

    fn estimate(&self, object: &Object, context: Context) -> Estimate {
        let refusal =
            self.zoom.as_ref().and_then(|_| faults::out_of_reach(self, &placed_view(object, self, context).0));
        refusal.map_or(Estimate::of(0.0), Estimate::refused)
    }

    fn evaluate(&self, object: &Object, context: Context) -> Outcome {
        let (view, placed) = placed_view(object, self, context);
        let (painter, survey) = EscapePainter::fitted(self, view, context.detail().canvas_samples);
        let warning = faults::blocks(&painter.sampler)
            .or_else(|| faults::undefined_color(&painter, &survey))
            .or_else(|| faults::one_color(&painter, &survey));
        let canvas = Geometry::Canvas(Arc::new(painter), context.detail().canvas_cells);
        let node = Node::shape(placed, canvas, super::style(object, Material::plain(self.colors[0]), None));
        Ok(Evaluated { warnings: Vec::from_iter(warning), ..node.into() })
    }

    /// The dimension is that of the border between the points whose orbits end in different ways.
    fn statistics(&self, _: &Object, context: Context) -> Statistics {
        const SIDE: usize = 1024;
        let view = View::new(self, context.detail().canvas_sides).shown([DVec2::ZERO, DVec2::ONE], SIDE as f64);
        let (places, [low, high]) = (view.lattice(SIDE), view.corners);
        let (painter, _) = EscapePainter::fitted(self, view, None);
        let basins: Vec<_> = places.par_chunks(SIDE).flat_map_iter(|row| painter.basins(row)).collect();
        let is_border = |&index: &usize| {
            index % SIDE > 0 && (basins[index] != basins[index - 1] || basins[index] != basins[index - SIDE])
        };
        let point = |index: usize| (low + (high - low) * places[index]).extend(0.0);
        let border: Vec<DVec3> = (SIDE..basins.len()).filter(is_border).map(point).collect();
        Statistics {
            dimension: geometry::box_dimension_of_points(&border).map(|dimension| (dimension, Basis::Measured)),
            ..Statistics::default()
        }
    }
}

/// The view as far as the picture shows it, and the transform from its unit square to the scene.
fn placed_view(object: &Object, picture: &Escape, context: Context) -> (View, DAffine3) {
    let (view, screen) = (View::new(picture, context.detail().canvas_sides), context.detail().screen);
    let [low, high] = view.corners;
    let own = DAffine3::from_translation(low.extend(0.0)) * DAffine3::from_scale((high - low).extend(1.0));
    let placed = object.placement.transform() * own;
    let shown = screen.window().map_or([DVec2::ZERO, DVec2::ONE], |window| {
        let seen = Bounds::of(window.map(|corner| corner.extend(0.0))).transformed(&placed.inverse());
        [seen.low, seen.high].map(|corner| corner.truncate().clamp(DVec2::ZERO, DVec2::ONE))
    });
    (view.shown(shown, screen.resolution.max_element()), placed)
}

/// The range of colours that each `escape` would be given, first at the top level and then among the parts. It has none
/// if no point escapes.
pub fn color_ranges(context: Context) -> Vec<Option<[f32; 2]>> {
    let of = |object: &Object, context: Context| match &object.kind {
        Kind::Escape(picture) => {
            Some(EscapePainter::fitted(picture, placed_view(object, picture, context).0, None).0.range)
        }
        _ => None,
    };
    let Contents { objects, parts, surveys, .. } = context.contents;
    let placed = parts.iter().zip(surveys).filter_map(|(part, survey)| {
        let object = part.object().filter(|object| matches!(object.kind, Kind::Escape(_)))?;
        super::parts::as_placed(object, survey, context, of)
    });
    objects.iter().filter_map(|object| of(object, context)).chain(placed).collect()
}
