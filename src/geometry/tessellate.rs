//! Tessellates each face of a mesh as a bilinear patch.
//!
//! The points along an edge are made once and shared by both of its faces, so the mesh stays closed. Normals are not
//! shared, because the patches meet at creases.

use glam::DVec3;

use super::{Edges, Face, Mesh, Normals};

impl Mesh {
    /// A quadrilateral becomes `cuts`² quadrilaterals, and a triangle as many triangles.
    pub fn tessellate(&self, cuts: u32) -> Self {
        let edges = Edges::of(&self.faces);
        let mut points = self.points.clone();
        for &[a, b] in &edges.ends {
            let (a, b) = (self.points[a as usize], self.points[b as usize]);
            points.extend((1..cuts).map(|step| a + (b - a) * (f64::from(step) / f64::from(cuts))));
        }
        let (mut faces, mut vectors, mut normal_faces) = (Vec::new(), Vec::new(), Vec::new());
        let mut numbers = vec![0; ((cuts + 1) * (cuts + 1)) as usize];
        for (face, sides) in self.faces.iter().zip(&edges.sides) {
            let corners = face.corners();
            // The vertex `step` steps along a side, whichever way the shared edge runs.
            let on_side = |side: usize, step: u32| {
                let edge = sides.corners()[side];
                let from_its_start = if edges.ends[edge as usize][0] == corners[side] { step } else { cuts - step };
                if step == 0 {
                    corners[side]
                } else {
                    self.points.len() as u32 + edge * (cuts - 1) + from_its_start - 1
                }
            };
            let at = |corner: usize| self.points[corners[corner] as usize];
            let last = corners.len() - 1;
            let (along, across) = (at(1) - at(0), at(last) - at(0));
            // A bilinear patch is a + along·u + across·v + twist·uv.
            let twist = if face.is_quad() { at(2) - at(1) - across } else { DVec3::ZERO };
            let first_normal = vectors.len() as u32;
            let local = |i: u32, j: u32| j * (cuts + 1) + i;
            for j in 0..=cuts {
                let row_end = if face.is_quad() { cuts } else { cuts - j };
                for i in 0..=row_end {
                    let (u, v) = (f64::from(i) / f64::from(cuts), f64::from(j) / f64::from(cuts));
                    numbers[local(i, j) as usize] = match (i, j) {
                        (0, 1..) => on_side(last, cuts - j),
                        (_, 0) if i < cuts => on_side(0, i),
                        _ if j == cuts => on_side(2, cuts - i),
                        _ if i == row_end => on_side(1, j),
                        _ => {
                            points.push(at(0) + along * u + across * v + twist * (u * v));
                            points.len() as u32 - 1
                        }
                    };
                    if face.is_quad() || (i, j) == (0, 0) {
                        vectors.push((along + twist * v).cross(across + twist * u).normalize_or(DVec3::Z));
                    }
                }
            }
            let mut add = |piece: Face| {
                faces.push(piece.map(|corner| numbers[corner as usize]));
                normal_faces.push(piece.map(|corner| first_normal + if face.is_quad() { corner } else { 0 }));
            };
            for (i, j) in (0..cuts).flat_map(|j| (0..cuts).map(move |i| (i, j))) {
                let [a, b, c, d] = [local(i, j), local(i + 1, j), local(i + 1, j + 1), local(i, j + 1)];
                if face.is_quad() {
                    add(Face::quad(a, b, c, d));
                } else if i + j < cuts {
                    add(Face::triangle(a, b, d));
                    if i + j + 1 < cuts {
                        add(Face::triangle(b, c, d));
                    }
                }
            }
        }
        Self { points, faces, normals: Some(Normals { vectors, faces: Some(normal_faces) }) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadrilateral_and_a_triangle_share_their_cut_edge() {
        let points = [(0, 0, 0), (1, 0, 0), (1, 1, 1), (0, 1, 0), (2, 0, 0)];
        let points = points.map(|(x, y, z)| DVec3::new(x.into(), y.into(), z.into())).into();
        let mesh =
            Mesh { points, faces: vec![Face::quad(0, 1, 2, 3), Face::triangle(4, 2, 1)], normals: None }.tessellate(3);
        assert_eq!((mesh.faces.len(), mesh.points.len(), mesh.rim().len()), (18, 16 + 10 - 4, 15));
        assert!(mesh.faces.iter().all(|face| face.normal(&mesh.points).z > 0.1));
        assert!(mesh.points.iter().filter(|p| p.x <= 1.0).all(|p| (p.z - p.x * p.y).abs() < 1e-12));
    }
}
