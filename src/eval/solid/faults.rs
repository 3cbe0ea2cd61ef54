//! Errors and warnings for a solid that has no boundary, or is cut off by its bounds.
//!
//! An empty result says little by itself. So the body is sampled again on a coarse grid, over larger boxes or for
//! longer, and the hint says what that found: bounds that would hold it, or the cycles that it does have.

use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::classifier::Classifier;
use crate::diagnostic::{Code, Fault, words};
use crate::eval::boundary::{Boundary, Grid, cells_along, place_of};
use crate::geometry::Bounds;
use crate::ir::{Body, Solid};
use crate::schema::solid::{ATTRACTOR, BOUNDS, CYCLE, FROM};

/// The samples each way in such a grid.
const PROBE: u32 = 48;

fn samples(grid: Grid) -> Vec<DVec3> {
    let size = grid.size;
    (0..size.element_product())
        .map(|index| grid.sample(IVec3::new(index % size.x, index / size.x % size.y, index / size.x / size.y)))
        .collect()
}

/// The body's bounds, if a look at a larger box finds all of it.
fn whole_body(solid: &Solid, classifier: &Classifier) -> Option<Bounds> {
    let stated = Bounds::of(solid.bounds);
    [1.0, 2.0, 4.0, 16.0, 64.0].into_iter().find_map(|times| {
        let reach = times * stated.size().max_element();
        let grid = Grid::new([stated.centre() - reach, stated.centre() + reach], PROBE);
        let inside = |batch: &[DVec3]| {
            Bounds::of(
                batch
                    .iter()
                    .zip(classifier.classify(&batch.into()))
                    .filter(|(_, label)| *label > 0)
                    .map(|(sample, _)| *sample),
            )
        };
        let body =
            samples(grid).par_chunks(2048).map(inside).reduce(|| Bounds::EMPTY, Bounds::union).padded(2.0 * grid.cell);
        let is_within = (body.high - stated.centre()).max(stated.centre() - body.low).max_element() < reach;
        (!body.is_empty() && is_within).then_some(body)
    })
}

/// The bounds as they would be typed, rounded outward to two digits.
fn written(bounds: Bounds) -> String {
    let unit = libm::exp10(libm::log10(bounds.size().max_element()).floor() - 1.0);
    let [low, high] = [(bounds.low / unit).floor(), (bounds.high / unit).ceil()]
        .map(|corner| words::point(&(corner * unit).to_array()));
    format!("[{low}, {high}]")
}

/// An error if there is no boundary, or if a segment of `from` meets none.
pub fn require_boundary(solid: &Solid, classifier: &Classifier, boundary: &Boundary) -> Result<(), Fault> {
    let missed =
        solid.from.iter().position(|&ends| !cells_along(boundary.grid, ends).iter().any(|&cell| boundary.has(cell)));
    if boundary.points > 0 && missed.is_none() {
        return Ok(());
    }
    if let Body::Orbit { attractor: Some(_), orbit, .. } = &solid.body
        && boundary.points == 0
    {
        let is_missed = missed.is_none() && whole_body(solid, classifier).is_none();
        let slow =
            || format!("orbits may need more than {} `iterations` to reach it, or other `bounds`", orbit.iterations);
        if let Some(help) = classifier.why_thin().map(String::from).or(is_missed.then(slow)) {
            return Err(Fault::error(Code::Body, ATTRACTOR, "no sample is drawn to this attractor", help));
        }
    }
    if let Body::Orbit { cycle: Some(cycle), orbit, .. } = &solid.body {
        let ends = solid.from.concat();
        let batches = [samples(Grid::new(solid.bounds, PROBE)), ends].concat();
        let mut cycles: Vec<u32> = batches.par_chunks(2048).flat_map_iter(|batch| classifier.cycles(batch)).collect();
        cycles.sort_unstable();
        cycles.dedup();
        let lengths: Vec<String> = cycles.iter().take(6).map(|length| format!("cycle: {length}")).collect();
        let help = match cycles.contains(cycle) {
            true if missed.is_some() || classifier.classify(&batches[..].into()).iter().any(|&label| label > 0) => None,
            true => {
                Some(format!("there is one, but orbits need more than {} `iterations` to reach it", orbit.iterations))
            }
            false if cycles.is_empty() => {
                Some("no attracting cycle was found at all; remove `cycle` to keep every point that stays".into())
            }
            false => Some(format!("what was found is {}", words::series(lengths.iter().map(String::as_str), "and"))),
        };
        if let Some(help) = help {
            return Err(Fault::error(
                Code::Body,
                CYCLE,
                format!("no sample is drawn to a cycle of length {cycle}"),
                help,
            ));
        }
    }
    if let Some(index) = missed {
        let side = if classifier.classify(&solid.from[index][..1].into())[0] > 0 { "inside" } else { "outside" };
        let message = format!("this segment does not cross the boundary: it stays {side}");
        return Err(
            Fault::error(Code::Body, FROM, message, "put one end inside the body and the other outside").item(index)
        );
    }
    let help = match whole_body(solid, classifier) {
        Some(body) => {
            format!(
                "the body lies within `bounds: {}`; if it is very small, a finer `grid` or `scan: 1` finds it",
                written(body)
            )
        }
        None if matches!(solid.body, Body::Condition(_)) => {
            "check the condition; `scan: 1` finds the thinnest parts".into()
        }
        None => {
            "every orbit escapes; fewer `iterations` give a thicker body, and `scan: 1` finds the thinnest parts".into()
        }
    };
    Err(Fault::error(Code::Body, BOUNDS, "no sample is inside, so this solid has no boundary", help))
}

/// A warning if the body reaches the edge of the grid.
pub fn cut(solid: &Solid, classifier: &Classifier, boundary: &Boundary) -> Option<Fault> {
    let grid = boundary.grid;
    let is_at_the_edge = |cell: IVec3| !grid.holds(cell - 1) || !grid.holds(cell + 1);
    let mut reached = Bounds::EMPTY;
    for brick in boundary.bricks.iter().filter(|brick| is_at_the_edge(brick.corner) || is_at_the_edge(brick.corner + 7))
    {
        brick.found.each(|cell| {
            let cell = brick.corner + place_of(cell);
            if is_at_the_edge(cell) && (boundary.is_inside(cell) || !grid.holds(cell)) {
                reached = reached.including(grid.sample(cell));
            }
        });
    }
    (!solid.cut && !reached.is_empty()).then(|| {
        let wider = whole_body(solid, classifier)
            .map(|body| written(body.union(reached.padded(0.1 * body.size().max_element()))));
        let help = wider
            .as_ref()
            .map_or("it goes on far beyond them".into(), |wider| format!("`bounds: {wider}` would hold it"));
        Fault::warning(
            Code::Cut,
            BOUNDS,
            "these bounds cut through the body",
            format!("{help}; if the cut is meant, add `cut: true`"),
        )
        .fix(wider)
    })
}
