//! The built-in functions that make round lines and round meshes.
//!
//! A line is a plain list of points, one for each degree that it turns through. So it strays from the true curve by
//! less than 1 part in 26,000 of its radius, whatever that is. Pictures thin it to what they can show.

use glam::{DVec2, DVec3};

use super::Call;
use super::shapes::mesh_value;
use crate::check::Outcome;
use crate::check::language::{Operand, Value};
use crate::diagnostic::Code;
use crate::ir::direction;
use crate::schema::Range;

/// The sides round a mesh, and the bands of a sphere from pole to pole.
const SIDES: u32 = 48;
const BANDS: u32 = 24;
const MOST_CONTROL_POINTS: usize = 64;

fn arc_points(radius: f64, from: f64, to: f64) -> Value {
    let steps = (to - from).abs().ceil().max(1.0);
    let point = |step: u32| direction(from + (to - from) * f64::from(step) / steps) * radius;
    Value::list((0..=steps as u32).map(|step| Value::point(point(step).extend(0.0), false)).collect())
}

pub fn circle(call: &mut Call) -> Outcome<Value> {
    Ok(arc_points(call.arguments[0].number_in(Range::POSITIVE)?, 0.0, 360.0))
}

pub fn arc(call: &mut Call) -> Outcome<Value> {
    let degrees = |index: usize| call.arguments[index].number_in(Range::between(-1e5, 1e5));
    Ok(arc_points(call.arguments[0].number_in(Range::POSITIVE)?, degrees(1)?, degrees(2)?))
}

/// One curve of any degree, by de Casteljau's algorithm. It turns no more than its control polygon does.
pub fn bezier(call: &mut Call) -> Outcome<Value> {
    let (list, wanted) = (&call.arguments[0], format!("from 2 to {MOST_CONTROL_POINTS} control points"));
    let controls = list.each("a list of points", Operand::point)?;
    if !(2..=MOST_CONTROL_POINTS).contains(&controls.len()) {
        return Err(list.refuse(Code::Shape, &wanted, &list.value.describe()));
    }
    let legs: Vec<DVec3> = controls.windows(2).filter_map(|ends| (ends[1] - ends[0]).try_normalize()).collect();
    let turn: f64 = legs.windows(2).map(|pair| libm::acos(pair[0].dot(pair[1]).clamp(-1.0, 1.0))).sum();
    let (steps, is_spatial) = (turn.to_degrees().ceil().max(1.0), list.items("")?.any(|point| point.has_z()));
    let point = |step: u32| {
        let (share, mut points) = (f64::from(step) / steps, controls.clone());
        for count in (1..points.len()).rev() {
            (0..count).for_each(|index| points[index] = points[index].lerp(points[index + 1], share));
        }
        Value::point(points[0], is_spatial)
    };
    Ok(Value::list((0..=steps as u32).map(point).collect()))
}

/// A closed surface of revolution about z, from the bottom of its axis through `rings` of (radius, z) to the top.
fn revolved(bottom: f64, rings: &[DVec2], top: f64) -> Value {
    let around = |&ring: &DVec2| {
        (0..SIDES).map(move |side| (direction(360.0 * f64::from(side) / f64::from(SIDES)) * ring.x).extend(ring.y))
    };
    let points: Vec<DVec3> = rings.iter().flat_map(around).chain([bottom, top].map(|z| DVec3::Z * z)).collect();
    let last = SIDES * (rings.len() as u32 - 1);
    let (foot, tip, mut faces) = (last + SIDES, last + SIDES + 1, Vec::new());
    for (a, b) in (0..SIDES).map(|side| (side, (side + 1) % SIDES)) {
        faces.push(vec![foot, b, a]);
        let band = |ring: u32| vec![ring + a, ring + b, ring + SIDES + b, ring + SIDES + a];
        faces.extend((0..last).step_by(SIDES as usize).map(band));
        faces.push(vec![last + a, last + b, tip]);
    }
    mesh_value(points, faces)
}

pub fn sphere(call: &mut Call) -> Outcome<Value> {
    let radius = call.arguments[0].number_in(Range::POSITIVE)?;
    let ring = |band: u32| direction(180.0 * f64::from(band) / f64::from(BANDS) - 90.0) * radius;
    Ok(revolved(-radius, &(1..BANDS).map(ring).collect::<Vec<_>>(), radius))
}

pub fn cylinder(call: &mut Call) -> Outcome<Value> {
    let (radius, height) = radius_and_height(call)?;
    Ok(revolved(0.0, &[DVec2::new(radius, 0.0), DVec2::new(radius, height)], height))
}

pub fn cone(call: &mut Call) -> Outcome<Value> {
    let (radius, height) = radius_and_height(call)?;
    Ok(revolved(0.0, &[DVec2::new(radius, 0.0)], height))
}

fn radius_and_height(call: &Call) -> Outcome<(f64, f64)> {
    Ok((call.arguments[0].number_in(Range::POSITIVE)?, call.arguments[1].number_in(Range::POSITIVE)?))
}
