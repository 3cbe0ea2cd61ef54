//! Curves made by replacing each segment with a generator (Gaddis and Zyda, chapters II to IV).

mod expand;
mod size;

use super::{Allowance, Context, Facts, MAX_RESULT, Survey};
use crate::diagnostic::{Code, Fault, words};
use crate::geometry::{Bounds, Drawing, Lines, Need, Shape, TooMany};
use crate::ir::{Curve, Detail, Object};
use expand::{Expansion, Stop};
use size::{Growth, MAX_LEVELS};

/// The longest piece, in pixels, whose inner detail a picture leaves out. SVG is finer because it may be enlarged.
const RASTER_GRAIN: f64 = 0.25;
const VECTOR_GRAIN: f64 = 0.05;

pub fn survey(object: &Object, curve: &Curve, context: Context, allowance: Allowance) -> Survey {
    let growth = Growth::new(curve);
    let fits = |stop: Stop| growth.segments(stop, allowance.left()).is_some_and(|count| count <= allowance.left());
    let stop = stop(object, curve, Need::Mesh, context);
    // What a view leaves to be subdivided cannot be foretold, so that stops at the limit instead.
    let count = if stop.view.is_some() { Some(0.0) } else { growth.segments(stop, allowance.left()) };
    let deepest_fit = || (0..=MAX_LEVELS).take_while(|&depth| fits(Stop::at_depth(depth))).last();
    let fault = match (count, curve.detail) {
        (Some(count), _) if count <= allowance.left() => return Survey { count, faults: Vec::new() },
        (None, _) => {
            let message = format!("this generator shrinks so slowly that it would take more than {MAX_LEVELS} levels");
            Fault::error(Code::Limit, "generator", message, "shorten its longest segment, or stop at a stated `depth`")
        }
        (Some(count), Detail::Depth(_)) => {
            let remedy = deepest_fit()
                .map_or("use a shorter initiator".into(), |depth| format!("`depth: {depth}` is the most that fits"));
            allowance.refusal("depth", &format!("{} segments", words::count(count)), &remedy)
        }
        (Some(count), Detail::Tolerance(tolerance)) => {
            let coarser = (libm::log10(tolerance).ceil() as i32..=15)
                .map(|power| libm::exp10(power.into()))
                .find(|&length| fits(Stop::at_length(length)));
            let remedy = coarser.map_or("use a shorter initiator".into(), |length| {
                format!("`tolerance: {}` fits", words::number(length))
            });
            allowance.refusal("tolerance", &format!("at least {} segments", words::count(count)), &remedy)
        }
        (Some(count), Detail::Visible) => {
            let remedy = format!("add `depth: {}` or less", deepest_fit().unwrap_or(0));
            allowance.refusal(
                "generator",
                &format!("at least {} segments to reach the size of a pixel", words::count(count)),
                &remedy,
            )
        }
    };
    Survey { count: 0.0, faults: vec![fault] }
}

pub fn evaluate(
    object: &Object,
    curve: &Curve,
    need: Need,
    context: Context,
    allowance: Allowance,
) -> Result<Shape, Fault> {
    let blamed = if curve.detail == Detail::Visible { "generator" } else { curve.detail.property() };
    let lines = Expansion::plan(object, curve, stop(object, curve, need, context), allowance.left())
        .and_then(|expansion| Lines::measure(Box::new(expansion), allowance.left() as usize, context.progress))
        .map_err(|TooMany| allowance.refusal(blamed, "ever more segments", "state a `depth`, or use less `jitter`"))?;
    if !lines.length.is_finite() || lines.bounds.low.abs().max(lines.bounds.high.abs()).max_element() > MAX_RESULT {
        let message = format!("this curve grows past {MAX_RESULT:e}, which no output can hold");
        return Err(Fault::error(
            Code::Undefined,
            blamed,
            message,
            "use a smaller depth, or a generator with shorter segments",
        ));
    }
    let normal = super::plane_normal(object);
    Ok(Shape::Drawing(Drawing { lines, pen: super::pen(curve.stroke), fill: curve.fill, normal, inks: Vec::new() }))
}

pub fn facts(curve: &Curve) -> Facts {
    let depth = if let Detail::Depth(depth) = curve.detail { Some(depth) } else { None };
    Facts { dimension: Growth::new(curve).dimension().filter(|_| curve.jitter == 0.0), depth, ..Facts::default() }
}

fn stop(object: &Object, curve: &Curve, need: Need, context: Context) -> Stop {
    let stated = match curve.detail {
        Detail::Depth(depth) => Stop::at_depth(depth),
        Detail::Tolerance(length) => Stop::at_length(length),
        Detail::Visible => Stop::at_length(0.0),
    };
    // A camera can come as close as it likes, so only a flat picture knows what it cannot show.
    let grain = match need {
        _ if curve.detail == Detail::Visible => 1.0,
        Need::Raster if context.is_flat => RASTER_GRAIN,
        Need::Vector if context.is_flat => VECTOR_GRAIN,
        _ => return stated,
    };
    let Some(reach) = Growth::new(curve).reach() else {
        return if curve.detail == Detail::Visible {
            Stop::at_length(1.0 / scales(object, curve, context).1)
        } else {
            stated
        };
    };
    let (on_page, of_object) = scales(object, curve, context);
    let span = if curve.detail == Detail::Visible { 1.0 } else { 2.0 * reach };
    let view = context.stage.view.filter(|_| context.is_flat).map(|[low, high]| {
        // The page may be wider or taller than the view, and a stroke reaches in from outside it.
        let half = (context.stage.pixels() / 2.0 + curve.stroke.map_or(0.0, |stroke| stroke.width) + 2.0) / on_page;
        Bounds::of([-half, half].map(|corner| ((low + high) / 2.0 + corner).extend(0.0)))
    });
    Stop { length: stated.length.max(grain / (of_object * span)), view, ..stated }
}

/// The pixels to a unit of the scene, and at most to a unit of the object, when it is alone on the page.
fn scales(object: &Object, curve: &Curve, context: Context) -> (f64, f64) {
    let size = Expansion::rough_bounds(object, curve).size();
    let extent = if context.is_flat { size.truncate() } else { glam::DVec2::splat(size.max_element()) };
    let on_page =
        if context.is_flat { context.stage.scale_for(extent) } else { context.stage.room().min_element() / extent.x };
    (on_page, on_page * object.placement.scale.truncate().abs().max_element())
}
