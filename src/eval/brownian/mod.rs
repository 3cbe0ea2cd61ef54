//! Carpenter's random midpoint curves, which approximate fractional Brownian motion.
//!
//! [`displacement`] says how far a midpoint moves, and [`midpoints`] does the splitting. A point depends only on the
//! seed and on its place along the curve, so more depth or a narrower window adds points and moves none.
//! With another `method`, the heights are [`synthesized`] instead.

mod displacement;
mod midpoints;
mod synthesized;

use super::subdivision::{StopRule, Subdivision, too_many};
use super::{Basis, Context, Estimate, Evaluate, Evaluated, Outcome, SizeHint, Statistics};
use crate::diagnostic::{Code, Fault, PropertyName};
use crate::geometry::{Geometry, LevelOfDetail, Material, Node, Representation, Style};
use crate::ir::{Brownian, Detail, Object};
use crate::schema::brownian::{INITIATOR, ROUGHNESS};
use crate::schema::shared::detail_property;
use displacement::DisplacementModel;
use midpoints::MidpointSubdivision;

impl Evaluate for Brownian {
    fn offers(&self, representation: Representation, _: &[Object]) -> bool {
        matches!(representation, Representation::Picture | Representation::Model)
    }

    fn size_property(&self) -> PropertyName {
        detail_property(self.detail, ROUGHNESS)
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::Unit("segments")
    }

    fn estimate(&self, object: &Object, context: Context) -> Estimate {
        let subdivision = subdivision(object, self, context.detail());
        if subdivision.model.dimension.is_none() && self.detail.depth().is_none() {
            let message =
                "with this roughness the pieces never shrink: the curve would be more than the plane can hold";
            return Estimate::refused(Fault::error(
                Code::Range,
                ROUGHNESS,
                message,
                "use 0.3 or less, or stop at a stated `depth`",
            ));
        }
        // What a view leaves to be subdivided cannot be foretold, so that stops at the limit instead.
        match if subdivision.stop.view.is_some() { 0.0 } else { subdivision.count(&subdivision.stop) } {
            count if count <= context.limit.left() => {
                Estimate { count, faults: Vec::from_iter(subdivision.model.roughness.fault()) }
            }
            count => {
                Estimate::refused(too_many(count, "segments", self.detail, INITIATOR.name, context.limit, |stop| {
                    subdivision.count(&stop)
                }))
            }
        }
    }

    fn evaluate(&self, object: &Object, context: Context) -> Outcome {
        let subdivision = subdivision(object, self, context.detail());
        let roughness = subdivision.model.roughness.clone();
        let lines = subdivision.lines(object, self.size_property(), context)?;
        let warnings = Vec::from_iter(roughness.outcome()?);
        let style = Style { fill: self.fill, ..super::style(object, Material::default(), self.stroke) };
        Ok(Evaluated { warnings, ..Node::shape(object.placement.transform(), Geometry::Lines(lines), style).into() })
    }

    fn statistics(&self, object: &Object, _: Context) -> Statistics {
        let model = DisplacementModel::new(self, object.random);
        let dimension =
            model.dimension.filter(|_| model.has_one_dimension()).map(|dimension| (dimension, Basis::Expected));
        Statistics { dimension, depth: self.detail.depth(), ..Statistics::default() }
    }
}

/// The rough bounds come from the level at which about a thousand segments are shown.
fn subdivision(object: &Object, curve: &Brownian, wanted: &LevelOfDetail) -> MidpointSubdivision {
    let mut subdivision = MidpointSubdivision::new(object, curve);
    let mut stop = StopRule::new(object, curve.detail, curve.stroke, wanted, || {
        let shown = curve.window.map_or(1.0, |[low, high]| high - low) * (curve.initiator.len() - 1) as f64;
        let level = (10.0 - libm::log2(shown)).min(curve.detail.depth().unwrap_or(1000).into());
        subdivision.last_level = level as i32;
        subdivision.bounds(&object.placement.transform())
    });
    // With a gain above 1 the pieces stop shrinking, so the curve ends at the depth at which a straight one would.
    if subdivision.model.gain > 1.0 && curve.detail == Detail::Visible {
        let longest = curve.initiator.windows(2).map(|ends| ends[0].distance(ends[1])).fold(0.0, f64::max);
        stop.depth = stop.depth.min(libm::log2(longest / stop.length).ceil() as u32);
    }
    (subdivision.stop, subdivision.last_level) = (stop, stop.depth as i32);
    subdivision
}
