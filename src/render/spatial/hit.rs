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
    if surface.instances.is_empty() {
        return in_mesh(surface, mesh, triangle, position, to_eye);
    }
    // The sample is taken back into the mesh's coordinates, and the normals are brought out again.
    let each = 2 * mesh.faces.len() as u32;
    let instance = &surface.instances[(triangle / each) as usize];
    let back: DMat3 = instance.matrix3.inverse();
    let hit = in_mesh(surface, mesh, triangle % each, back * (position - instance.translation), back * to_eye);
    let turned = |normal: Vec3| (back.transpose() * normal.as_dvec3()).normalize_or(DVec3::Z).as_vec3();
    Hit { normal: turned(hit.normal), face_normal: turned(hit.face_normal), ..hit }
}

/// What varies over one triangle of a surface, at its corners.
pub struct Corners {
    /// Of length 1, and toward its front. Nothing if it is shaded by its own normal.
    pub normals: Option<[DVec3; 3]>,
    /// In sRGB, from 0 to 255, if they differ.
    colors: Option<Mat3>,
    plain: Vec3,
}

impl Corners {
    /// `triangle` is twice the number of the face in `mesh`, plus which half of it.
    #[inline(always)]
    pub fn new(surface: &Surface, mesh: &Mesh, triangle: u32) -> Self {
        let (number, half) = (triangle as usize / 2, triangle as usize % 2);
        let face = mesh.faces[number];
        let normals = match &mesh.normals {
            Some(normals) => Some(pick(&normals.vectors, mesh.normal_face(number).half(half))),
            // Both halves of a quadrilateral are shaded alike, or their common diagonal would show as a grain.
            None => face.is_quad().then(|| [face.normal(&mesh.points).normalize_or_zero(); 3]),
        };
        let color = |corner: u32| surface.vertex_colors[corner as usize].map(f32::from);
        let colors = (!surface.vertex_colors.is_empty()).then(|| Mat3::from_cols_array_2d(&face.half(half).map(color)));
        Self { normals, colors, plain: Vec3::from_slice(&surface.material.color) }
    }

    /// Its sRGB colour at these barycentric weights.
    #[inline]
    pub fn color(&self, weights: Vec3) -> Vec3 {
        self.colors.map_or(self.plain, |colors| colors * weights / 255.0)
    }
}

#[inline]
fn in_mesh(surface: &Surface, mesh: &Mesh, triangle: u32, position: DVec3, to_eye: DVec3) -> Hit {
    let [a, b, c] = pick(&mesh.points, mesh.faces[triangle as usize / 2].half(triangle as usize % 2));
    let (front, corners) = ((b - a).cross(c - a), Corners::new(surface, mesh, triangle));
    let unit = |normal: DVec3| (normal * (1f64.copysign(front.dot(to_eye)) / normal.length().max(1e-300))).as_vec3();
    let face_normal = unit(front);
    if mesh.normals.is_none() && surface.vertex_colors.is_empty() {
        let normal = corners.normals.map_or(face_normal, |[normal, ..]| unit(normal));
        return Hit { normal, face_normal, color: corners.color(Vec3::X), own_position: position };
    }
    let (a, b, c) = (a - position, b - position, c - position);
    let weights =
        DVec3::new(b.cross(c).dot(front), c.cross(a).dot(front), a.cross(b).dot(front)).max(DVec3::splat(1e-300));
    let weights = weights / weights.element_sum();
    let normal = corners.normals.map_or(face_normal, |[a, b, c]| unit(a * weights.x + b * weights.y + c * weights.z));
    Hit { normal, face_normal, color: corners.color(weights.as_vec3()), own_position: position }
}
