//! Reconstructs a surface's normal and colour at a sample.
//!
//! The buffer holds only a depth and an id. So the triangle is looked up again, and its vertices' normals and colours
//! are interpolated by barycentric weights. A point cloud has no triangles, and gets its normal from the depths.

use glam::{DMat3, DVec3, Mat3, Vec3};

use super::depth::MultisampleBuffer;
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

/// Norton's normal for a point: that of the least-squares plane through the depths around it. Samples that lie much
/// nearer or farther are on another surface, and are left out. `spacing` is that of the points.
pub fn normal_from_depths(samples: &MultisampleBuffer, seen: DVec3, spacing: f64) -> Vec3 {
    /// Two rings of directions.
    const AROUND: [(f64, f64); 16] = [
        (1.0, 0.0),
        (0.7, 0.7),
        (0.0, 1.0),
        (-0.7, 0.7),
        (-1.0, 0.0),
        (-0.7, -0.7),
        (0.0, -1.0),
        (0.7, -0.7),
        (0.55, 0.23),
        (0.23, 0.55),
        (-0.23, 0.55),
        (-0.55, 0.23),
        (-0.55, -0.23),
        (-0.23, -0.55),
        (0.23, -0.55),
        (0.55, -0.23),
    ];
    let (view, centre) = (&samples.view, samples.view.unflatten(seen));
    let pixel = view.pixel_width(seen.z);
    let reach = (3.0 * spacing / pixel).max(1.5);
    // The sums of 1, x, y and z, alone and times x and y.
    let (mut sums, mut by_x, mut by_y) = (glam::DVec4::X, DVec3::ZERO, DVec3::ZERO);
    for (sample, (x, y)) in AROUND.into_iter().enumerate() {
        let (column, row) = (
            ((seen.x + x * reach) as usize).min(samples.width - 1),
            ((seen.y + y * reach) as usize).min(samples.height() - 1),
        );
        let other = super::depth::place(column, row, sample % 4).extend(samples.at(column, row, sample % 4).0.into());
        let offset = (view.unflatten(other) - centre) / (reach * pixel);
        if other.z.is_finite() && offset.z.abs() < 3.0 {
            sums += glam::DVec4::new(1.0, offset.x, offset.y, offset.z);
            (by_x, by_y) = (by_x + offset * offset.x, by_y + offset * offset.y);
        }
    }
    let mean = DVec3::new(sums.y, sums.z, sums.w) / sums.x;
    let (along_x, along_y) = (by_x - mean * sums.y + DVec3::X * 1e-3, by_y - mean * sums.z + DVec3::Y * 1e-3);
    (view.axes * along_y.cross(along_x).normalize_or(DVec3::NEG_Z)).as_vec3()
}
