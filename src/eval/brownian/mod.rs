//! Carpenter's random midpoint curves.

mod law;
mod walk;

use super::subdivision::{Stop, Subdivision, too_many};
use super::{Basis, Context, Estimate, Evaluate, Outcome, SizeHint, Statistics};
use crate::diagnostic::{Code, Fault};
use crate::geometry::{Geometry, LevelOfDetail, Material, Node, Representation, Style};
use crate::ir::{Brownian, Object};
use crate::schema::brownian::{INITIATOR, ROUGHNESS};
use crate::schema::shared::detail_property;
use law::Law;
use walk::Walk;

impl Evaluate for Brownian {
    fn offers(&self, representation: Representation, _: &[Object]) -> bool {
        matches!(representation, Representation::Picture | Representation::Model)
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::Unit("segments")
    }

    fn estimate(&self, object: &Object, context: Context) -> Estimate {
        let walk = walk(object, self, context.detail());
        if walk.law.dimension.is_none() && self.detail.depth().is_none() {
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
        match if walk.stop.view.is_some() { 0.0 } else { walk.count(&walk.stop) } {
            count if count <= context.limit.left() => Estimate::of(count),
            count => {
                Estimate::refused(too_many(count, "segments", self.detail, INITIATOR.name, context.limit, |stop| {
                    walk.count(&stop)
                }))
            }
        }
    }

    fn evaluate(&self, object: &Object, context: Context) -> Outcome {
        let blamed = detail_property(self.detail, ROUGHNESS);
        let lines = walk(object, self, context.detail()).lines(object, blamed, context)?;
        let style = Style { fill: self.fill, ..super::style(object, Material::default(), self.stroke) };
        Ok(Node::shape(object.placement.transform(), Geometry::Lines(lines), style).into())
    }

    fn statistics(&self, object: &Object, _: Context) -> Statistics {
        let dimension =
            Law::new(self.displacement, object.random).dimension.map(|dimension| (dimension, Basis::Expected));
        Statistics { dimension, depth: self.detail.depth(), ..Statistics::default() }
    }
}

fn walk(object: &Object, curve: &Brownian, wanted: &LevelOfDetail) -> Walk {
    let mut walk = Walk::new(object, curve);
    let stop = Stop::new(object, curve.detail, curve.stroke, wanted, || {
        let shown = curve.window.map_or(1.0, |[low, high]| high - low) * (curve.initiator.len() - 1) as f64;
        let level = (10.0 - libm::log2(shown)).min(curve.detail.depth().unwrap_or(1000).into());
        walk.last_level = level as i32;
        walk.bounds(&object.placement.transform())
    });
    (walk.stop, walk.last_level) = (stop, stop.depth as i32);
    walk
}
