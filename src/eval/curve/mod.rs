//! Curves made by replacing each segment with a generator (Gaddis and Zyda, chapters II to IV).

mod expand;
mod size;

use super::subdivision::{MAX_LEVELS, Stop, Subdivision, too_many};
use super::{Allowance, Basis, Context, Facts, Survey};
use crate::diagnostic::{Code, Fault};
use crate::geometry::{Drawing, Need, Shape};
use crate::ir::{Curve, Object};
use crate::schema::curve::GENERATOR;
use crate::schema::shared::detail_property;
use expand::Expansion;
use size::Growth;

pub fn survey(object: &Object, curve: &Curve, context: Context, allowance: Allowance) -> Survey {
    let (growth, stop) = (Growth::new(curve), stop(object, curve, Need::Mesh, context));
    // What a view leaves to be subdivided cannot be foretold, so that stops at the limit instead.
    match if stop.view.is_some() && growth.reach().is_some() {
        Some(0.0)
    } else {
        growth.segments(stop, allowance.left())
    } {
        Some(count) if count <= allowance.left() => Survey::of(count),
        Some(count) => {
            let at = |stop| growth.segments(stop, allowance.left()).unwrap_or(f64::INFINITY);
            Survey::refused(too_many(count, "segments", curve.detail, GENERATOR.name, allowance, at))
        }
        None => {
            let message = format!("this generator shrinks so slowly that it would take more than {MAX_LEVELS} levels");
            Survey::refused(Fault::error(
                Code::Limit,
                GENERATOR,
                message,
                "shorten its longest segment, or stop at a stated `depth`",
            ))
        }
    }
}

pub fn evaluate(
    object: &Object,
    curve: &Curve,
    need: Need,
    context: Context,
    allowance: Allowance,
) -> Result<Shape, Fault> {
    let blamed = detail_property(curve.detail, GENERATOR);
    let drawing = Expansion::new(object, curve, stop(object, curve, need, context))
        .drawing(object, blamed, context, allowance)?;
    Ok(Shape::Drawing(Drawing { pen: super::pen(curve.stroke), fill: curve.fill, ..drawing }))
}

pub fn facts(curve: &Curve) -> Facts {
    let dimension = Growth::new(curve).dimension().filter(|_| curve.jitter == 0.0);
    Facts {
        dimension: dimension.map(|dimension| (dimension, Basis::Exact)),
        depth: curve.detail.depth(),
        ..Facts::default()
    }
}

fn stop(object: &Object, curve: &Curve, need: Need, context: Context) -> Stop {
    Stop::new(object, curve.detail, curve.stroke, need, context, || {
        let growth = Growth::new(curve);
        let is_small = |&depth: &u32| growth.segments(Stop::at_depth(depth), 0.0).is_some_and(|count| count <= 4096.0);
        let depth = (0..=curve.detail.depth().unwrap_or(16).min(16)).take_while(is_small).last().unwrap_or(0);
        Expansion::new(object, curve, Stop::at_depth(depth)).bounds(&object.placement.transform())
    })
}
