//! An indexed mesh of triangles and quadrilaterals.
//!
//! Faces keep no adjacency. [`Edges`] and [`Mesh::rim`] find it by sorting, where it is needed.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

/// Three or four indices, counter-clockwise seen from the front. A triangle's fourth is `NONE`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Face([u32; 4]);

impl Face {
    pub const NONE: u32 = u32::MAX;

    pub fn triangle(a: u32, b: u32, c: u32) -> Self {
        Self([a, b, c, Self::NONE])
    }

    #[inline]
    pub fn quad(a: u32, b: u32, c: u32, d: u32) -> Self {
        Self([a, b, c, d])
    }

    /// The cell with this number, between rows of `columns` points each.
    #[inline]
    pub fn in_grid(cell: usize, columns: usize) -> Self {
        let (first, stride) = (cell as u32 + cell as u32 / (columns as u32 - 1), columns as u32);
        Self::quad(first, first + 1, first + 1 + stride, first + stride)
    }

    pub fn from_slice(corners: &[u32]) -> Self {
        Self(std::array::from_fn(|index| corners.get(index).copied().unwrap_or(Self::NONE)))
    }

    #[inline]
    pub fn is_quad(&self) -> bool {
        self.0[3] != Self::NONE
    }

    #[inline]
    pub fn corners(&self) -> &[u32] {
        &self.0[..3 + usize::from(self.is_quad())]
    }

    /// Its corners, with a triangle's third repeated.
    #[inline(always)]
    pub fn padded(self) -> [u32; 4] {
        let [a, b, c, d] = self.0;
        [a, b, c, if self.is_quad() { d } else { c }]
    }

    /// Each corner with the one after it.
    pub fn edges(self) -> impl Iterator<Item = [u32; 2]> {
        let count = self.corners().len();
        (0..count).map(move |index| [self.0[index], self.0[(index + 1) % count]])
    }

    /// A quadrilateral is cut from its first corner to its third, as readers of OBJ do.
    #[inline]
    pub fn triangles(self) -> impl Iterator<Item = [u32; 3]> {
        (0..1 + usize::from(self.is_quad())).map(move |half| self.half(half))
    }

    /// Triangle 0 or 1 of the face.
    #[inline]
    pub fn half(self, half: usize) -> [u32; 3] {
        [self.0[0], self.0[1 + half], self.0[2 + half]]
    }

    /// The same face, and the same cut, seen from the other side.
    pub fn flipped(self) -> Self {
        let [a, b, c, d] = self.0;
        if self.is_quad() { Self([a, d, c, b]) } else { Self::triangle(a, c, b) }
    }

    #[inline]
    pub fn map(self, mut replace: impl FnMut(u32) -> u32) -> Self {
        let [a, b, c, d] = self.0;
        Self([replace(a), replace(b), replace(c), if self.is_quad() { replace(d) } else { d }])
    }

    /// Points toward the front, and is twice the face's area in length. For a quadrilateral it is the cross product of
    /// the diagonals.
    #[inline(always)]
    pub fn normal(self, points: &[DVec3]) -> DVec3 {
        let at = |corner: usize| points[self.0[corner] as usize];
        (at(2) - at(0)).cross(at(if self.is_quad() { 3 } else { 0 }) - at(1))
    }
}

/// A triangle's three vectors.
#[inline]
pub fn pick(vectors: &[DVec3], [a, b, c]: [u32; 3]) -> [DVec3; 3] {
    [vectors[a as usize], vectors[b as usize], vectors[c as usize]]
}

#[derive(Debug, Clone, Default)]
pub struct Mesh {
    pub points: Vec<DVec3>,
    pub faces: Vec<Face>,
    /// Present where the faces stand for a curved surface.
    pub normals: Option<Normals>,
}

#[derive(Debug, Clone)]
pub struct Normals {
    /// Of length 1.
    pub vectors: Vec<DVec3>,
    /// Each face's indices into `vectors`, where creases make them differ from its indices into the points.
    pub faces: Option<Vec<Face>>,
}

impl Mesh {
    /// The quadrilaterals between rows of `columns` points each.
    pub fn grid(points: Vec<DVec3>, columns: usize) -> Self {
        let (rows, face) = (points.len() / columns, |cell| Face::in_grid(cell, columns));
        let faces = (0..(rows - 1) * (columns - 1)).into_par_iter().with_min_len(1 << 12).map(face).collect();
        Self { points, faces, normals: None }
    }

    /// The indices of a face's normals.
    #[inline]
    pub fn normal_face(&self, index: usize) -> Face {
        self.normals.as_ref().and_then(|normals| normals.faces.as_ref()).unwrap_or(&self.faces)[index]
    }

    /// Makes the back of every face its front.
    pub fn flip(&mut self) {
        self.faces.iter_mut().for_each(|face| *face = face.flipped());
        if let Some(normals) = &mut self.normals {
            normals.vectors.iter_mut().for_each(|normal| *normal = -*normal);
            normals.faces.iter_mut().flatten().for_each(|face| *face = face.flipped());
        }
    }

    /// Whether it encloses a volume with its faces turned inward. The faces of a closed mesh have normals that add up to
    /// nothing, whether or not they share their vertices.
    pub fn is_inside_out(&self) -> bool {
        let (mut sum, mut area, mut volume) = (DVec3::ZERO, 0.0, 0.0);
        for [a, b, c] in self.faces.iter().flat_map(|face| face.triangles()).map(|corners| pick(&self.points, corners))
        {
            let normal = (b - a).cross(c - a);
            (sum, area, volume) = (sum + normal, area + normal.length(), volume + normal.dot(a - self.points[0]));
        }
        sum.length() <= 1e-9 * area && volume < -1e-9 * area * area.sqrt()
    }

    /// The faces keep their fronts, so a mirroring transform reverses their winding, and a closed mesh stays outward.
    pub fn transform(&mut self, transform: &DAffine3) {
        if *transform == DAffine3::IDENTITY {
            return;
        }
        self.points.par_iter_mut().for_each(|point| *point = transform.transform_point3(*point));
        if let Some(normals) = &mut self.normals {
            let matrix = transform.matrix3.inverse().transpose() * transform.matrix3.determinant().signum();
            normals.vectors.par_iter_mut().for_each(|normal| *normal = (matrix * *normal).normalize_or(DVec3::Z));
        }
        if transform.matrix3.determinant() < 0.0 {
            self.flip();
        }
    }

    /// The mesh with a normal at each point, so that it is shaded as a curved surface.
    pub fn smoothed(self) -> Self {
        Self { normals: Some(Normals { vectors: self.vertex_normals(), faces: None }), ..self }
    }

    /// A normal for each point: its own, or else the mean of its faces', weighted by their areas.
    pub fn vertex_normals(&self) -> Vec<DVec3> {
        if let Some(Normals { vectors, faces: None }) = &self.normals {
            return vectors.clone();
        }
        let mut sums: Vec<DVec3> = rayon::iter::repeat_n(DVec3::ZERO, self.points.len()).collect();
        // Each thread owns a range of the points and goes through all faces in order. So no sum is shared, and its
        // rounding does not depend on the number of threads.
        let part = sums.len().div_ceil(rayon::current_num_threads().min(8)).max(1 << 14);
        sums.par_chunks_mut(part).enumerate().for_each(|(index, sums)| {
            let (first, count) = ((index * part) as u32, sums.len() as u32);
            for face in self
                .faces
                .iter()
                .filter(|face| face.0.iter().fold(false, |any, corner| any | (corner.wrapping_sub(first) < count)))
            {
                let normal = face.normal(&self.points);
                for corner in face.0 {
                    if let Some(sum) = sums.get_mut(corner.wrapping_sub(first) as usize) {
                        *sum += normal;
                    }
                }
            }
            sums.iter_mut().for_each(|sum| *sum = sum.normalize_or(DVec3::Z));
        });
        sums
    }

    /// The boundary: the edges that have only one face, each in its face's direction, in sorted order.
    pub fn rim(&self) -> Vec<[u32; 2]> {
        // Each neighbour of an inner vertex is met twice, once by an edge that leaves and once by one that arrives, so
        // their hashes cancel under xor. Only the edges at the few other vertices need sorting.
        let mut balance = vec![0u32; self.points.len()];
        for [a, b] in self.faces.iter().flat_map(|face| face.edges()) {
            balance[a as usize] ^= b.wrapping_add(1).wrapping_mul(0x9e37_79b1);
            balance[b as usize] ^= a.wrapping_add(1).wrapping_mul(0x9e37_79b1);
        }
        let on_rim = |edge: &[u32; 2]| edge.iter().any(|&end| balance[end as usize] != 0);
        let mut candidates: Vec<[u32; 2]> = self.faces.iter().flat_map(|face| face.edges()).filter(on_rim).collect();
        candidates.sort_unstable();
        candidates.iter().copied().filter(|&[a, b]| candidates.binary_search(&[b, a]).is_err()).collect()
    }
}

/// The edges of some faces, each listed once.
#[derive(Debug, Clone, Default)]
pub struct Edges {
    pub ends: Vec<[u32; 2]>,
    /// For each face, the edge from each of its corners to the next.
    pub sides: Vec<Face>,
}

impl Edges {
    pub fn of(faces: &[Face]) -> Self {
        let sorted = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
        let mut ends: Vec<[u32; 2]> = faces.iter().flat_map(|face| face.edges()).map(sorted).collect();
        ends.par_sort_unstable();
        ends.dedup();
        let sides_of = |face: &Face| {
            let mut sides = face.edges().map(|edge| ends.partition_point(|other| *other < sorted(edge)) as u32);
            face.map(|_| sides.next().unwrap_or_default())
        };
        Self { sides: faces.par_iter().map(sides_of).collect(), ends }
    }
}

/// For a triangle seen from above: the least barycentric weight of a place, which is negative if it lies outside, and
/// how far the triangle's plane lies above it.
#[inline]
pub fn rise_to_triangle(corners: [DVec3; 3], place: DVec3) -> (f64, f64) {
    let [a, b, c] = corners.map(|corner| corner - place);
    let weights = DVec3::new(b.cross(c).z, c.cross(a).z, a.cross(b).z);
    let weights = weights / weights.element_sum();
    (if weights.is_nan() { f64::NEG_INFINITY } else { weights.min_element() }, weights.dot(DVec3::new(a.z, b.z, c.z)))
}
