//! Cleans and checks an island's outline.
//!
//! Outlines from maps repeat points and have spikes of no width, which are removed. One that crosses itself is refused
//! with the place of the crossing, which triangulating it reveals.

use std::collections::VecDeque;

use glam::DVec2;

use super::shore::Shore;
use crate::diagnostic::{Code, Fault, words};
use crate::geometry::{Region, signed_area};
use crate::ir;
use crate::schema::terrain::OUTLINE;

/// The most points in an outline.
const MAX_SHORE: usize = 200_000;

/// A shore that does not cross itself, and what it encloses.
pub struct Coast {
    pub ring: Vec<DVec2>,
    pub shore: Shore,
    pub region: Region,
    /// The pole of inaccessibility: the point farthest from the shore, and that distance.
    pub pole: (DVec2, f64),
}

impl Coast {
    pub fn new(outline: &[DVec2]) -> Result<Self, Fault> {
        let fault = |code, message: String, help: &str| Fault::error(code, OUTLINE, message, help);
        let ring = cleaned(outline);
        if ring.len() > MAX_SHORE {
            return Err(fault(
                Code::Limit,
                format!("an outline may have {} points", words::count(MAX_SHORE as f64)),
                "simplify the shore",
            ));
        }
        let empty = || {
            fault(Code::Shape, "this outline encloses no land".into(), "it needs three points that are not on one line")
        };
        if ring.len() < 3 {
            return Err(empty());
        }
        let crossing = |place: DVec2| {
            let detour = |&index: &usize| {
                let (from, to) = (outline[index], outline[(index + 1) % outline.len()]);
                (from.distance(place) + place.distance(to) - from.distance(to)) <= 1e-9 * from.distance(to)
            };
            let after = (0..outline.len())
                .find(detour)
                .map(|index| format!(", on the way from its point {} to the next", index + 1));
            let message = format!(
                "this outline crosses itself at {}{}",
                words::point(&place.to_array()),
                after.unwrap_or_default()
            );
            fault(Code::Shape, message, "list the points in order along the shore, and undo the loop there")
        };
        let region = Region::new(&ring, (0..ring.len()).map(|index| [index, (index + 1) % ring.len()]).collect())
            .map_err(crossing)?;
        let (triangles, area) = (region.triangles(), signed_area(&ring).abs());
        // A loop that crosses at one of the points passes the test above, but runs round the other way.
        if triangles.iter().map(|corners| signed_area(corners)).sum::<f64>() > area * (1.0 + 1e-9)
            && let Some(junction) = region.junction()
        {
            return Err(crossing(junction));
        }
        let shore = Shore::new(ring.clone());
        let pole = pole(&shore, &triangles);
        if pole.1 <= 1e-9 * shore.bounds.plan_size() {
            return Err(empty());
        }
        Ok(Self { ring, shore, region, pole })
    }
}

/// The outline without repeated points, and without spikes that go out and come back along the same line.
fn cleaned(outline: &[DVec2]) -> Vec<DVec2> {
    let size = outline.iter().map(|point| point.distance(outline[0])).fold(0.0, f64::max);
    let same = |a: DVec2, b: DVec2| a.distance(b) <= 1e-10 * size;
    let is_tip = |a: DVec2, b: DVec2, c: DVec2| {
        (a - b).dot(c - b) > 0.0 && (a - b).perp_dot(c - b).abs() <= 1e-12 * a.distance(b) * c.distance(b)
    };
    let mut ring = VecDeque::<DVec2>::new();
    for &point in outline {
        while ring.len() >= 2 && is_tip(ring[ring.len() - 2], ring[ring.len() - 1], point) {
            ring.pop_back();
        }
        if !ring.back().is_some_and(|&last| same(last, point)) {
            ring.push_back(point);
        }
    }
    // The same again, where the end of the ring meets its start.
    while let count @ 3.. = ring.len() {
        match (ring[count - 2], ring[count - 1], ring[0], ring[1]) {
            (before, last, first, _) if same(last, first) || is_tip(before, last, first) => ring.pop_back(),
            (_, last, first, second) if is_tip(last, first, second) => ring.pop_front(),
            _ => break,
        };
    }
    ring.into()
}

/// Finds the point farthest from the shore by pattern search. It starts from several of the largest triangles, since
/// the distance has a local maximum in every wide part of an island.
fn pole(shore: &Shore, triangles: &[[DVec2; 3]]) -> (DVec2, f64) {
    let measured = |point: DVec2| (point, shore.distance(point));
    let mut largest = triangles.to_vec();
    largest.sort_by(|a, b| signed_area(b).total_cmp(&signed_area(a)));
    let mut starts: Vec<_> = largest.iter().take(500).map(|[a, b, c]| measured((a + b + c) / 3.0)).collect();
    starts.sort_by(|a, b| b.1.total_cmp(&a.1));
    let climb = |&start: &(DVec2, f64)| {
        let (mut best, mut step) = (start, start.1 / 2.0);
        for round in 0..200 {
            // Turning the directions a little each time lets it follow a ridge.
            let tries = (0..12).map(|way| measured(best.0 + step * ir::direction(f64::from(30 * way + 7 * round))));
            match tries.max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some(higher) if higher.1 > best.1 => best = higher,
                _ if step < 1e-5 * best.1 => break,
                _ => step *= 0.7,
            }
        }
        best
    };
    starts.iter().take(8).map(climb).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}
