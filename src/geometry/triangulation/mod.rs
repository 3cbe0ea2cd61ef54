//! Cuts polygons and regions into triangles. All triangulation goes through this module.
//!
//! | for | use | algorithm |
//! | --- | --- | --- |
//! | a polygon that is drawn | [`Triangulator`] | ear clipping by `earcut`: fast, and tolerant of rings that cross |
//! | rings with holes, by a fill rule | [`filled`] | a sweep into monotone polygons by `lyon`, which splits edges that cross |
//! | a region that needs well-shaped triangles | [`Region`] | constrained Delaunay triangulation by `spade` |
//! | a face of a mesh that may be subdivided | [`sharpest_ears`] | ear clipping, the sharpest ear first |
//!
//! The last two choose the edges that a terrain's random values are keyed by, so a released seed's landscape depends
//! on their exact results. Neither can stand in for the first: one refuses crossings, and the other takes cubic time.

mod region;
mod sweep;

use glam::DVec3;

use super::Face;
pub use region::{Region, signed_area};
pub use sweep::filled;

/// Twice the area in length, toward the side from which the ring runs counter-clockwise (Newell's normal).
pub fn ring_normal(ring: &[DVec3]) -> DVec3 {
    ring.windows(2).map(|ends| (ends[0] - ring[0]).cross(ends[1] - ring[0])).sum()
}

/// Whether a ring, which may repeat its first point, has an area, turns one way, and goes round once.
pub fn is_convex(ring: &[DVec3]) -> bool {
    let normal = ring_normal(ring);
    if normal == DVec3::ZERO {
        return false;
    }
    let ring = ring.strip_suffix(&ring[..1]).unwrap_or(ring);
    let at = |index: usize| ring[index % ring.len()];
    let turns = |[a, b, c]: [usize; 3]| (at(b) - at(a)).cross(at(c) - at(a)).dot(normal) >= 0.0;
    // A star turns one way too, but its fan from the first point does not.
    (0..ring.len())
        .all(|index| turns([index, index + 1, index + 2]) && turns([0, index, index + 1]) && turns([0, 1, index]))
}

/// Keeps its buffers from one ring to the next.
#[derive(Default)]
pub struct Triangulator {
    earcut: earcut::Earcut<f64>,
    corners: Vec<u32>,
}

impl Triangulator {
    /// The triangles of a ring in space, as seen along its normal. They all face one way, which is up if it lies level.
    pub fn triangles(&mut self, ring: &[DVec3]) -> impl Iterator<Item = Face> {
        let normal = ring_normal(ring).normalize_or(DVec3::Z);
        let normal = if normal.z < 0.0 { -normal } else { normal };
        let (across, along) = normal.any_orthonormal_pair();
        let flattened = ring.iter().map(|&point| [across, along].map(|axis| axis.dot(point - ring[0])));
        self.earcut.earcut(flattened, &[], &mut self.corners);
        let faces = self.corners.chunks_exact(3).map(Face::from_slice);
        faces.map(move |face| if face.normal(ring).dot(normal) < 0.0 { face.flipped() } else { face })
    }
}

/// The triangles of one face of a mesh, in its own winding. Cutting the sharpest ears first avoids slivers.
pub fn sharpest_ears(points: &[DVec3], mut polygon: Vec<u32>) -> Vec<Vec<u32>> {
    let mut triangles = Vec::new();
    while polygon.len() > 3 {
        let (tip, count) = (best_ear(points, &polygon), polygon.len());
        triangles.push(vec![polygon[(tip + count - 1) % count], polygon[tip], polygon[(tip + 1) % count]]);
        polygon.remove(tip);
    }
    triangles.push(polygon);
    triangles
}

/// The sharpest corner that can be cut off without covering another.
fn best_ear(points: &[DVec3], polygon: &[u32]) -> usize {
    let count = polygon.len();
    let ring: Vec<DVec3> = polygon.iter().map(|&corner| points[corner as usize]).collect();
    let (normal, at) = (ring_normal(&ring), |index: usize| ring[index % count] - ring[0]);
    let turn = |a: DVec3, b: DVec3, c: DVec3| (b - a).cross(c - a).dot(normal);
    let corner = |tip: usize| (at(tip + count - 1), at(tip), at(tip + 1));
    let bluntness = |tip: usize| {
        let (a, b, c) = corner(tip);
        a.distance_squared(c) / turn(a, b, c).max(0.0)
    };
    let is_clear = |&tip: &usize| {
        let (a, b, c) = corner(tip);
        (tip + 2..tip + count - 1).map(at).all(|p| turn(a, b, p) < 0.0 || turn(b, c, p) < 0.0 || turn(c, a, p) < 0.0)
    };
    let mut tips: Vec<usize> = (0..count).collect();
    tips.sort_by(|&a, &b| bluntness(a).total_cmp(&bluntness(b)));
    tips.into_iter().find(is_clear).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_method_covers_a_concave_polygon_exactly() {
        let plan = [(0, 0), (4, 0), (4, 3), (3, 3), (3, 1), (1, 1), (1, 3), (0, 3)]
            .map(|(x, y)| glam::dvec2(x.into(), y.into()));
        let ring = plan.map(|point| point.extend(0.0));
        let region = Region::new(&plan, (0..8).map(|index| [index, (index + 1) % 8]).collect()).unwrap();
        for faces in [
            Triangulator::default().triangles(&ring).collect(),
            sharpest_ears(&ring, (0..8).collect()).iter().map(|corners| Face::from_slice(corners)).collect(),
            region.into_mesh().faces,
        ] {
            let areas: Vec<f64> = faces.iter().map(|face| face.normal(&ring).z / 2.0).collect();
            assert!(areas.len() == 6 && areas.iter().all(|&area| area > 0.0) && areas.iter().sum::<f64>() == 8.0);
        }
    }
}
