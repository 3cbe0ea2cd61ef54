//! Searches for the control points whose polygon overlaps an outline best, with none of their faces folded.
//!
//! It is a pattern search from several starts, which are run in parallel. Nothing in it is random. A layout is sound if
//! the faces of every level look up and its rim does not cross itself, and the search never leaves the sound ones.

use glam::DVec2;
use rayon::prelude::*;

use super::overlap::{Silhouette, crosses_itself};
use crate::eval::terrain::coast::Coast;
use crate::eval::terrain::shore::Shore;
use crate::geometry::signed_area;
use crate::ir::{self, NOH_PARENTS};

/// The starting places that are tried, spread along a third of the shore.
const STARTS: usize = 16;

/// The least area of a face, as a share of the mean. It leaves room for the rounding of the printed numbers.
const THINNEST: f64 = 0.03;

/// Noh's numbers of the points on the rim, counter-clockwise.
pub fn rim(count: usize) -> &'static [usize] {
    match count {
        3 => &[1, 2, 3],
        6 => &[1, 4, 2, 5, 3, 6],
        _ => &[1, 7, 4, 10, 2, 9, 5, 12, 3, 11, 6, 8],
    }
}

/// Whether the point with this index, counted from 0, is one of the three that are not on the rim.
pub fn is_inner(index: usize) -> bool {
    index >= 12
}

/// The faces between the first `count` points, by Noh's numbers.
fn faces(count: usize) -> Vec<[usize; 3]> {
    let mid = |a, b| 4 + NOH_PARENTS.iter().position(|&parents| parents == [a, b] || parents == [b, a]).unwrap_or(0);
    let split = |faces: Vec<[usize; 3]>| {
        let children = |[a, b, c]: [usize; 3]| {
            [
                [a, mid(a, b), mid(c, a)],
                [b, mid(b, c), mid(a, b)],
                [c, mid(c, a), mid(b, c)],
                [mid(a, b), mid(b, c), mid(c, a)],
            ]
        };
        faces.into_iter().flat_map(children).collect()
    };
    [6, 15].into_iter().filter(|&level| level <= count).fold(vec![[1, 2, 3]], |faces, _| split(faces))
}

/// `count` points at equal distances along a ring, the first at a share `start` of the way round.
pub fn evenly_along(ring: &[DVec2], count: usize, start: f64) -> Vec<DVec2> {
    let next = |index: usize| ring[(index + 1) % ring.len()];
    let ends = (0..ring.len()).scan(0.0, |sum, index| {
        *sum += ring[index].distance(next(index));
        Some(*sum)
    });
    let ends: Vec<f64> = ends.collect();
    let at = |step: usize| {
        let along = (start + step as f64 / count as f64).fract() * ends[ring.len() - 1];
        let index = ends.partition_point(|&end| end < along).min(ring.len() - 1);
        next(index).move_towards(ring[index], ends[index] - along)
    };
    (0..count).map(at).collect()
}

pub fn best_points(coast: &Coast, silhouette: &Silhouette, count: usize) -> Option<Vec<DVec2>> {
    let grown = |mut points: Vec<DVec2>| {
        for level in [3, 6, 15].into_iter().filter(|&level| level <= count) {
            while points.len() < level {
                let [a, b] = NOH_PARENTS[points.len() - 3];
                points.push((points[a - 1] + points[b - 1]) / 2.0);
            }
            if points.len() == level {
                points = Search::new(coast, silhouette, level).climb(points);
            }
        }
        points
    };
    // Each start is tried as a triangle that is refined level by level, and with the whole rim laid along the shore.
    let start = |index: usize| {
        let share = (index / 2) as f64 / (3 * STARTS) as f64;
        grown(laid_along(&coast.ring, if index.is_multiple_of(2) { 3 } else { count }, share))
    };
    let search = Search::new(coast, silhouette, count);
    let found: Vec<Vec<DVec2>> = (0..2 * STARTS).into_par_iter().map(start).collect();
    found
        .into_iter()
        .filter(|points| search.is_sound(points))
        .max_by(|a, b| search.score(a).total_cmp(&search.score(b)))
}

fn laid_along(ring: &[DVec2], count: usize, start: f64) -> Vec<DVec2> {
    let mut points = vec![DVec2::ZERO; count];
    rim(count)
        .iter()
        .zip(evenly_along(ring, rim(count).len(), start))
        .for_each(|(number, point)| points[number - 1] = point);
    // Three points on a shore with deep bays may run clockwise.
    if count == 3 && signed_area(&points) < 0.0 {
        points.swap(1, 2);
    }
    for index in (0..count).filter(|&index| is_inner(index)) {
        let [a, b] = NOH_PARENTS[index - 3];
        points[index] = (points[a - 1] + points[b - 1]) / 2.0;
    }
    points
}

/// Each face's area over the mean; negative for one that is folded.
fn shares(faces: &[[usize; 3]], points: &[DVec2]) -> impl Iterator<Item = f64> {
    let areas = faces.iter().map(|face| signed_area(&face.map(|number| points[number - 1])));
    let mean = areas.clone().map(f64::abs).sum::<f64>() / faces.len() as f64;
    areas.map(move |area| area / mean)
}

fn rim_edges(points: &[DVec2]) -> Vec<[DVec2; 2]> {
    let rim = rim(points.len());
    (0..rim.len()).map(|index| [rim[index], rim[(index + 1) % rim.len()]].map(|number| points[number - 1])).collect()
}

struct Search<'a> {
    silhouette: &'a Silhouette,
    shore: &'a Shore,
    /// Those of each level, from the one triangle down.
    levels: Vec<Vec<[usize; 3]>>,
}

impl<'a> Search<'a> {
    fn new(coast: &'a Coast, silhouette: &'a Silhouette, count: usize) -> Self {
        Self {
            silhouette,
            shore: &coast.shore,
            levels: [3, 6, 15].into_iter().filter(|&level| level <= count).map(faces).collect(),
        }
    }

    /// Whether no face of any level is folded or nearly so, and the rim does not cross itself.
    fn is_sound(&self, points: &[DVec2]) -> bool {
        self.levels.iter().flat_map(|faces| shares(faces, points)).all(|share| share > THINNEST)
            && !crosses_itself(&rim_edges(points))
    }

    /// What the search maximises: the overlap, less three penalties. A face that is nearly folded costs much. Faces of
    /// unequal size cost a little, which is what places the inner points. A rim point far from the shore costs too,
    /// because a deep, thin crack would lose no overlap.
    fn score(&self, points: &[DVec2]) -> f64 {
        let (edges, finest) = (rim_edges(points), self.levels.last().map_or(&[][..], Vec::as_slice));
        let folding = self.levels.iter().flat_map(|faces| shares(faces, points)).map(|share| (0.1 - share).max(0.0));
        let inequality = shares(finest, points).map(|share| (share - 1.0) * (share - 1.0) / finest.len() as f64);
        let astray =
            |[point, _]: &[DVec2; 2]| (self.shore.distance(*point) / self.shore.bounds.plan_size() - 0.02).max(0.0);
        self.silhouette.overlap(&edges)
            - folding.sum::<f64>()
            - 0.002 * inequality.sum::<f64>()
            - 0.1 * edges.iter().map(astray).sum::<f64>()
    }

    /// Moves one point at a time in whichever direction raises the score, and shortens the step when none does much.
    fn climb(&self, mut points: Vec<DVec2>) -> Vec<DVec2> {
        let size = self.shore.bounds.plan_size();
        let (mut best, mut is_sound, mut step) = (self.score(&points), self.is_sound(&points), size / 8.0);
        for round in 0..120 {
            let before = best;
            for (index, way) in (0..points.len()).flat_map(|index| (0..6).map(move |way| (index, way))) {
                let old = points[index];
                points[index] += step * ir::direction(f64::from(60 * way + 23 * round));
                match self.score(&points) {
                    score if score > best && (!is_sound || self.is_sound(&points)) => {
                        (best, is_sound) = (score, self.is_sound(&points))
                    }
                    _ => points[index] = old,
                }
            }
            if best - before < 1e-3 * step / size {
                step *= 0.6;
            }
            if step < size / 2000.0 {
                break;
            }
        }
        points
    }
}
