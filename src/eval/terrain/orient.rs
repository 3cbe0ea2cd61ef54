//! Gives a mesh's faces a consistent winding: outward on a closed piece, and upward on an open one.
//!
//! A breadth-first search over each connected piece makes neighbours run along their shared edge in opposite
//! directions. The piece's signed volume, or its area from above, then says whether to turn all of it over. A mesh that
//! is not manifold, or not orientable, is refused.

use glam::DVec3;

use crate::diagnostic::{Code, Fault};
use crate::geometry::{Edges, Face, Mesh};
use crate::schema::terrain::INITIATOR;

pub fn oriented(points: &[DVec3], written: &[Vec<u32>]) -> Result<Mesh, Fault> {
    let mut faces: Vec<Face> = written.iter().map(|corners| Face::from_slice(corners)).collect();
    let edges = Edges::of(&faces);
    let fault = |edge: u32, problem: &str, help: &str| {
        let [a, b] = edges.ends[edge as usize];
        Fault::error(
            Code::Shape,
            INITIATOR,
            format!("{problem} at the edge from point {} to point {}", a + 1, b + 1),
            help,
        )
    };
    // The faces at each edge, and whether each runs along it from its first end.
    let mut users: Vec<[Option<(usize, bool)>; 2]> = vec![[None; 2]; edges.ends.len()];
    for (index, (face, sides)) in faces.iter().zip(&edges.sides).enumerate() {
        for (&edge, &start) in sides.corners().iter().zip(face.corners()) {
            let free = users[edge as usize].iter_mut().find(|user| user.is_none());
            let free = free.ok_or_else(|| {
                fault(edge, "more than two faces meet", "remove a face, or make it a terrain of its own")
            })?;
            *free = Some((index, edges.ends[edge as usize][0] == start));
        }
    }
    let mut flipped: Vec<Option<bool>> = vec![None; faces.len()];
    for seed in 0..faces.len() {
        if flipped[seed].is_some() {
            continue;
        }
        flipped[seed] = Some(false);
        let (mut piece, mut done, mut is_closed) = (vec![seed], 0, true);
        while let Some(&face) = piece.get(done) {
            done += 1;
            for &edge in edges.sides[face].corners() {
                let [Some((first, forward)), Some((second, also_forward))] = users[edge as usize] else {
                    is_closed = false;
                    continue;
                };
                let (other, wanted) =
                    (first + second - face, flipped[face].map(|flip| flip != (forward == also_forward)));
                match flipped[other] {
                    None => piece.push(other),
                    found if found != wanted => {
                        return Err(fault(
                            edge,
                            "this mesh twists round so that its front meets its back",
                            "cut it there",
                        ));
                    }
                    Some(_) => {}
                }
                flipped[other] = wanted;
            }
        }
        let origin = points[faces[seed].corners()[0] as usize];
        let outward = |&index: &usize| {
            let (face, normal) = (faces[index], faces[index].normal(points));
            let amount = if is_closed { normal.dot(points[face.corners()[0] as usize] - origin) } else { normal.z };
            if flipped[index] == Some(true) { -amount } else { amount }
        };
        let inside_out = piece.iter().map(outward).sum::<f64>() < 0.0;
        piece
            .into_iter()
            .filter(|&index| flipped[index] == Some(!inside_out))
            .for_each(|index| faces[index] = faces[index].flipped());
    }
    Ok(Mesh { points: points.to_vec(), faces, normals: None })
}
