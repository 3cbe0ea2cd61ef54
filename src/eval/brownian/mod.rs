//! Carpenter's random midpoint curves.

mod law;
mod walk;

use super::subdivision::{Stop, Subdivision, too_many};
use super::{Allowance, Basis, Context, Facts, Survey};
use crate::diagnostic::{Code, Fault};
use crate::geometry::{Drawing, Need, Shape};
use crate::ir::{Brownian, Object};
use crate::schema::brownian::{INITIATOR, ROUGHNESS};
use crate::schema::shared::detail_property;
use law::Law;
use walk::Walk;

pub fn survey(object: &Object, curve: &Brownian, context: Context, allowance: Allowance) -> Survey {
    let walk = walk(object, curve, Need::Mesh, context);
    if walk.law.dimension.is_none() && curve.detail.depth().is_none() {
        let message = "with this roughness the pieces never shrink: the curve would be more than the plane can hold";
        return Survey::refused(Fault::error(
            Code::Range,
            ROUGHNESS,
            message,
            "use 0.3 or less, or stop at a stated `depth`",
        ));
    }
    // What a view leaves to be subdivided cannot be foretold, so that stops at the limit instead.
    match if walk.stop.view.is_some() { 0.0 } else { walk.count(&walk.stop) } {
        count if count <= allowance.left() => Survey::of(count),
        count => Survey::refused(too_many(count, "segments", curve.detail, INITIATOR.name, allowance, |stop| {
            walk.count(&stop)
        })),
    }
}

pub fn evaluate(
    object: &Object,
    curve: &Brownian,
    need: Need,
    context: Context,
    allowance: Allowance,
) -> Result<Shape, Fault> {
    let blamed = detail_property(curve.detail, ROUGHNESS);
    let drawing = walk(object, curve, need, context).drawing(object, blamed, context, allowance)?;
    Ok(Shape::Drawing(Drawing { pen: super::pen(curve.stroke), fill: curve.fill, ..drawing }))
}

pub fn facts(object: &Object, curve: &Brownian) -> Facts {
    let dimension = Law::new(curve.wander, object.random).dimension.map(|dimension| (dimension, Basis::Expected));
    Facts { dimension, depth: curve.detail.depth(), ..Facts::default() }
}

fn walk(object: &Object, curve: &Brownian, need: Need, context: Context) -> Walk {
    let mut walk = Walk::new(object, curve);
    let stop = Stop::new(object, curve.detail, curve.stroke, need, context, || {
        let shown = curve.window.map_or(1.0, |[low, high]| high - low) * (curve.initiator.len() - 1) as f64;
        let level = (10.0 - libm::log2(shown)).min(curve.detail.depth().unwrap_or(1000).into());
        walk.last_level = level as i32;
        walk.bounds(&object.placement.transform())
    });
    (walk.stop, walk.last_level) = (stop, stop.depth as i32);
    walk
}
