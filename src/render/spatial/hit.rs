//! Reconstructs a surface's normal and colour at a sample.
//!
//! A renderer keeps only the number of the triangle that it has found. So that is looked up again, and its vertices'
//! normals and colours are interpolated by barycentric weights.

use glam::{DMat3, DVec3, Mat3, Vec3};

use crate::geometry::{Mesh, Surface, pick};

/// `normal` is for shading, and `face_normal` is that of the flat triangle. Both are in the scene's coordinates, of
/// length 1, and on the side of the eye.
#[derive(Clone, Copy)]
pub struct Hit {
    pub normal: Vec3,
    pub face_normal: Vec3,
    pub color: Vec3,
    /// Where it is in the mesh as that is stored.
    pub own_position: DVec3,
}

/// The hit at `position` on a triangle of a surface, whose own mesh is `mesh`. `triangle` is twice the number of the
/// face, plus which half of it.
#[inline(always)]
pub fn on_face(surface: &Surface, mesh: &Mesh, triangle: u32, position: DVec3, to_eye: DVec3) -> Hit {
    let (face, half) = (triangle as usize / 2, triangle as usize % 2);
    if surface.instances.is_empty() {
        return in_mesh(surface, mesh, face, half, position, to_eye);
    }
    // The sample is taken back into the mesh's coordinates, and the normals are brought out again.
    let instance = &surface.instances[face / mesh.faces.len()];
    let back: DMat3 = instance.matrix3.inverse();
    let hit =
        in_mesh(surface, mesh, face % mesh.faces.len(), half, back * (position - instance.translation), back * to_eye);
    let turned = |normal: Vec3| (back.transpose() * normal.as_dvec3()).normalize_or(DVec3::Z).as_vec3();
    Hit { normal: turned(hit.normal), face_normal: turned(hit.face_normal), ..hit }
}

#[inline]
fn in_mesh(surface: &Surface, mesh: &Mesh, face: usize, half: usize, position: DVec3, to_eye: DVec3) -> Hit {
    let corners = mesh.faces[face].half(half);
    let [a, b, c] = pick(&mesh.points, corners);
    let front = (b - a).cross(c - a);
    let unit = |normal: DVec3| (normal * (1f64.copysign(front.dot(to_eye)) / normal.length().max(1e-300))).as_vec3();
    let face_normal = unit(front);
    let mut hit = Hit {
        normal: face_normal,
        face_normal,
        color: Vec3::from_slice(&surface.material.color),
        own_position: position,
    };
    // Both halves of a quadrilateral are shaded alike, or their common diagonal would show as a grain.
    if mesh.normals.is_none() && mesh.faces[face].is_quad() {
        hit.normal = unit(mesh.faces[face].normal(&mesh.points));
    }
    if mesh.normals.is_none() && surface.vertex_colors.is_empty() {
        return hit;
    }
    let (a, b, c) = (a - position, b - position, c - position);
    let weights =
        DVec3::new(b.cross(c).dot(front), c.cross(a).dot(front), a.cross(b).dot(front)).max(DVec3::splat(1e-300));
    let weights = weights / weights.element_sum();
    if let Some(normals) = &mesh.normals {
        let [at_a, at_b, at_c] = pick(&normals.vectors, mesh.normal_face(face).half(half));
        hit.normal = unit(at_a * weights.x + at_b * weights.y + at_c * weights.z);
    }
    if !surface.vertex_colors.is_empty() {
        let at = |corner: usize| Vec3::from(surface.vertex_colors[corners[corner] as usize].map(f32::from));
        hit.color = Mat3::from_cols(at(0), at(1), at(2)) * weights.as_vec3() / 255.0;
    }
    hit
}
