//! Normals for a mesh that is smooth except where its faces meet at a sharp angle.

use glam::DVec3;

use super::{Mesh, Normals};

/// The cosine of the widest angle between faces that are shaded as one surface: 25°.
const SMOOTH: f64 = 0.906;
/// Comparing the faces at a point takes quadratic time, so a point with more is left sharp.
const MOST_FACES: usize = 256;

impl Mesh {
    /// Each corner's normal is the mean of the faces at its point that nearly agree with its own. Nothing if every
    /// edge is a crease or is flat.
    pub fn creased_normals(&self) -> Option<Normals> {
        let of_faces: Vec<DVec3> =
            self.faces.iter().map(|face| face.normal(&self.points).normalize_or_zero()).collect();
        let mut corners: Vec<(u32, u32)> = (0..)
            .zip(&self.faces)
            .flat_map(|(number, face)| face.corners().iter().map(move |&point| (point, number)))
            .collect();
        corners.sort_unstable();
        let (mut vectors, mut numbers, mut is_curved) = (Vec::<DVec3>::new(), Vec::new(), false);
        for around in corners.chunk_by(|a, b| a.0 == b.0) {
            let (first, neighbours) = (vectors.len(), if around.len() > MOST_FACES { &[] } else { around });
            for &(_, face) in around {
                let own = of_faces[face as usize];
                let agreeing = neighbours
                    .iter()
                    .map(|&(_, other)| of_faces[other as usize])
                    .filter(|other| other.dot(own) > SMOOTH);
                let normal = agreeing.sum::<DVec3>().try_normalize().unwrap_or(own.normalize_or(DVec3::Z));
                is_curved |= !normal.abs_diff_eq(own, 1e-9);
                let known = vectors[first..].iter().take(neighbours.len()).position(|other| *other == normal);
                numbers.push(known.map_or(vectors.len(), |index| first + index) as u32);
                vectors.extend(known.is_none().then_some(normal));
            }
        }
        let number = |point: u32, face: u32| numbers[corners.partition_point(|&corner| corner < (point, face))];
        let faces: Vec<_> =
            (0..).zip(&self.faces).map(|(index, face)| face.map(|point| number(point, index))).collect();
        let has_creases = faces != self.faces || vectors.len() != self.points.len();
        is_curved.then(|| Normals { vectors, faces: has_creases.then_some(faces) })
    }
}
