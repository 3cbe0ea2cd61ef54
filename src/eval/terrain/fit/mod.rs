//! Chooses Noh's control points and weighting for an outline, which his paper leaves open.
//!
//! [`search`] places the points to maximise the overlap with the outline. The drift is estimated from how far the shore
//! strays from its chords, and the seed is the best of a few.

mod overlap;
mod search;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::coast::Coast;
use super::island::Profile;
use super::land::Land;
use crate::diagnostic::{Code, Fault};
use crate::geometry::signed_area;
use crate::ir::{Kind, MAX_USEFUL_DRIFT, Object, Terrain};
use crate::progress::Progress;
use crate::schema::terrain::OUTLINE;
use overlap::Silhouette;

/// Control points for an outline.
pub struct Fit {
    /// In Noh's order: the corners, and then the midpoints.
    pub points: Vec<DVec3>,
    pub drift: f64,
    /// The length that the points must be exact in proportion to: the outline's longer side, unless it is very thin.
    pub size: f64,
    silhouette: Silhouette,
}

impl Fit {
    /// Fits `count` control points to an outline: 3, 6 or 15.
    pub fn new(outline: &[DVec2], count: usize) -> Result<Self, Fault> {
        let mut coast = Coast::new(&[outline.to_vec()])?;
        if signed_area(&coast.ring) < 0.0 {
            coast.ring.reverse();
        }
        let silhouette = Silhouette::new(&coast.ring, 256);
        let plan = search::best_points(&coast, &silhouette, count).ok_or_else(too_thin)?;
        let (profile, inland) = (Profile::unguided(&coast), coast.region.contains(plan.iter().copied()));
        let height = |index: usize| {
            let is_inner = search::is_inner(index) && inland[index];
            if is_inner {
                profile.height(plan[index].extend(coast.shore.smooth_distance(plan[index])), 0.0)
            } else {
                0.0
            }
        };
        Ok(Self {
            points: (0..count).map(|index| plan[index].extend(height(index))).collect(),
            drift: drift(&coast.ring, search::rim(count).len()),
            size: coast.shore.bounds.plan_size().min(20.0 * coast.pole.1),
            silhouette: Silhouette::new(&coast.ring, 2048),
        })
    }

    /// The one of the first few seeds whose terrain overlaps the outline best, and that intersection over union. Nothing
    /// if each of them folds a face, or drifts one part of the shore over another.
    pub fn best_seed(&self, object: &Object, depth: u32) -> Option<(u64, f64)> {
        let Kind::Terrain(terrain) = &object.kind else { return None };
        let overlaps: Vec<_> = (0..32)
            .into_par_iter()
            .filter_map(|seed| Some((seed, self.overlap(object, terrain, seed, depth)?)))
            .collect();
        overlaps.into_iter().reduce(|best, other| if other.1 > best.1 { other } else { best })
    }

    fn overlap(&self, object: &Object, terrain: &Terrain, seed: u64, depth: u32) -> Option<f64> {
        let object = Object { seed, ..object.clone() };
        let mesh =
            Land::new(&object, terrain, &Default::default()).ok()?.whole(depth, &Progress::default()).into_faces();
        let edges: Vec<_> =
            mesh.rim().into_iter().map(|edge| edge.map(|end| mesh.points[end as usize].truncate())).collect();
        let looks_up = mesh.faces.iter().all(|face| face.normal(&mesh.points).z > 0.0);
        (looks_up && !overlap::crosses_itself(&edges)).then(|| self.silhouette.overlap(&edges))
    }
}

pub fn too_thin() -> Fault {
    Fault::error(
        Code::Shape,
        OUTLINE,
        "no triangle fits this outline",
        "it may be too thin; use it with `outline` instead",
    )
}

/// The spread of the shore about the middle of a chord, as a share of the chord, over the first two levels below a
/// polygon of `sides`. It is a median absolute deviation, which ignores the steady bulge and the few capes that the
/// control points account for themselves.
fn drift(ring: &[DVec2], sides: usize) -> f64 {
    const STEPS: usize = 16;
    /// A Gaussian's standard deviation over its median deviation.
    const SPREAD: f64 = 1.4826;
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or(0.0)
    };
    let deviations = |chords: usize| {
        let points = search::evenly_along(ring, chords * STEPS, 0.0);
        let offset = |start: usize| {
            let [a, middle, b] = [0, STEPS / 2, STEPS].map(|step| points[(start + step) % points.len()]);
            (b - a).perp_dot(middle - a) / a.distance_squared(b)
        };
        let offsets: Vec<f64> = (0..points.len()).map(offset).filter(|offset| offset.is_finite()).collect();
        let bulge = median(offsets.clone());
        offsets.into_iter().map(move |offset| (offset - bulge).abs())
    };
    (SPREAD * median([sides, 2 * sides].into_iter().flat_map(deviations).collect())).min(MAX_USEFUL_DRIFT)
}
