//! Bicubic Bézier patches, and their tessellation.
//!
//! A set of patches is a function from an index to a patch, so a surface of millions need not be held.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::{Bounds, Mesh, MeshSource, Normals};

/// Four rows of four control points. The front is the side from which a row runs left to right, and rows go upward.
pub type Patch = [[DVec3; 4]; 4];

/// Patches that are made as they are read.
#[derive(Clone)]
pub struct Patches {
    pub count: usize,
    make: Arc<dyn Fn(usize) -> Patch + Send + Sync>,
}

impl Patches {
    pub fn new(count: usize, make: impl Fn(usize) -> Patch + Send + Sync + 'static) -> Self {
        Self { count, make: Arc::new(make) }
    }

    /// One for each face. A triangle's last row is collapsed to its third corner.
    pub fn of_faces(mesh: Arc<dyn MeshSource>) -> Self {
        Self::new(mesh.face_count(), move |index| {
            let mesh = mesh.whole();
            let corners = mesh.faces[index].corners();
            let at = |corner: usize| mesh.points[corners[corner.min(corners.len() - 1)] as usize];
            ruled(straight(at(0), at(1)), straight(at(3), at(2)))
        })
    }

    pub fn get(&self, index: usize) -> Patch {
        (self.make)(index)
    }

    pub fn map(self, change: impl Fn(Patch) -> Patch + Send + Sync + 'static) -> Self {
        Self::new(self.count, move |index| change(self.get(index)))
    }

    /// All of the patches under each transform in turn. They keep their fronts where one mirrors.
    pub fn instanced(self, instances: Vec<DAffine3>) -> Self {
        Self::new(self.count * instances.len(), move |index| {
            let instance = &instances[index / self.count];
            let placed = self.get(index % self.count).map(|row| row.map(|point| instance.transform_point3(point)));
            if instance.matrix3.determinant() < 0.0 { transposed(placed) } else { placed }
        })
    }

    /// The bounds of the control points, which hold the surface too.
    pub fn bounds(&self) -> Bounds {
        let of_one = |index| Bounds::of(self.get(index).into_iter().flatten());
        (0..self.count).into_par_iter().map(of_one).reduce(|| Bounds::EMPTY, Bounds::union)
    }

    /// The mesh of patches that lie in rows of `columns` and meet smoothly, each cut `cuts` times each way. Normals
    /// come from the patches' own derivatives.
    pub fn tessellate_grid(&self, columns: usize, cuts: usize) -> Mesh {
        let (rows, stride) = (self.count / columns, columns * cuts + 1);
        let (mut points, mut vectors) =
            (vec![DVec3::ZERO; stride * (rows * cuts + 1)], vec![DVec3::Z; stride * (rows * cuts + 1)]);
        let weights: Vec<Weights> = (0..=cuts).map(|step| Weights::at(step as f64 / cuts as f64)).collect();
        points.par_chunks_mut(stride).zip(vectors.par_chunks_mut(stride)).enumerate().for_each(
            |(y, (points, normals))| {
                let row = (y / cuts).min(rows - 1);
                let up = &weights[y - row * cuts];
                for column in 0..columns {
                    // The patch is reduced to one cubic curve for this row, and one for its derivative across the rows.
                    let across = transposed(self.get(row * columns + column));
                    let (curve, rise) = (across.map(|points| up.value(points)), across.map(|points| up.slope(points)));
                    for (x, along) in (column * cuts..).zip(&weights) {
                        points[x] = along.value(curve);
                        normals[x] = along.slope(curve).cross(along.value(rise)).normalize_or(DVec3::Z);
                    }
                }
            },
        );
        Mesh { normals: Some(Normals { vectors, faces: None }), ..Mesh::grid(points, stride) }
    }
}

/// The cubic Bernstein polynomials at one parameter, and the quadratic ones that give the direction of the tangent.
struct Weights {
    value: [f64; 4],
    slope: [f64; 3],
}

impl Weights {
    fn at(t: f64) -> Self {
        let s = 1.0 - t;
        Self { value: [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t], slope: [s * s, 2.0 * s * t, t * t] }
    }

    fn value(&self, points: [DVec3; 4]) -> DVec3 {
        (0..4).map(|index| points[index] * self.value[index]).sum()
    }

    fn slope(&self, points: [DVec3; 4]) -> DVec3 {
        (0..3).map(|index| (points[index + 1] - points[index]) * self.slope[index]).sum()
    }
}

/// The control points of a straight line at even speed.
pub fn straight(from: DVec3, to: DVec3) -> [DVec3; 4] {
    [from, from + (to - from) / 3.0, to + (from - to) / 3.0, to]
}

/// The patch of straight lines from its first row to its last.
pub fn ruled(first: [DVec3; 4], last: [DVec3; 4]) -> Patch {
    transposed(std::array::from_fn(|column| straight(first[column], last[column])))
}

/// The same surface, seen from the other side.
pub fn transposed(patch: Patch) -> Patch {
    std::array::from_fn(|row| patch.map(|points| points[row]))
}
