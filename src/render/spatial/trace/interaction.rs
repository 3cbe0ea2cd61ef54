//! What a surface is like where a ray meets it: its place, its normals and its colour.

use glam::{Affine3A, DVec3, Mat3A, Vec3, Vec3A};

use super::bvh::{Aabb, Ray, Stack, WIDTH};
use super::world::{Hit, Piece, Primitives, Prototype, World};
use crate::geometry::SurfacePoint;
use crate::render::spatial::hit::Corners;

/// How far a ray starts from a surface, as a share of the coordinates that its place was worked out from.
pub const CLEARANCE: f32 = 4e-6;

/// Its normals are of length 1, and on the side that the ray comes from.
pub struct Interaction<'a> {
    pub piece: &'a Piece<'a>,
    pub position: Vec3A,
    pub face_normal: Vec3A,
    pub normal: Vec3A,
    /// Whether the ray meets the front of the face.
    pub is_front: bool,
    pub clearance: f32,
    /// How far above a flat face the curved surface lies that it stands for. Shadow rays start there, or the edge of
    /// a shadow would show the faces (Hanika, 2021).
    pub bulge: f32,
    /// In sRGB, and before any field is applied.
    pub color: [f32; 3],
    pub opacity: f32,
    own_position: DVec3,
}

impl Interaction<'_> {
    pub fn surface_point(&self) -> SurfacePoint {
        SurfacePoint { position: self.own_position, normal: self.normal.as_dvec3(), color: self.color }
    }
}

impl World<'_> {
    #[inline]
    pub fn piece(&self, hit: &Hit) -> &Piece<'_> {
        let prototype = self.placed(hit).1;
        &prototype.pieces[prototype.piece_of(prototype.bvh.leaves[hit.packet as usize].ids[hit.lane as usize])]
    }

    /// The normal on the front of the triangle that is hit.
    #[inline]
    pub fn front(&self, hit: &Hit) -> Vec3A {
        let (instance, prototype) = self.placed(hit);
        let [a, b, c] = prototype.bvh.leaves[hit.packet as usize].lane(hit.lane as usize);
        to_world(&instance.to_local, (b - a).cross(c - a))
    }

    pub fn interaction(&self, ray: &Ray, hit: &Hit, stack: &mut Stack) -> Interaction<'_> {
        let ((instance, prototype), piece) = (self.placed(hit), self.piece(hit));
        let packet = &prototype.bvh.leaves[hit.packet as usize];
        let (id, [a, b, c]) = (packet.ids[hit.lane as usize], packet.lane(hit.lane as usize));
        let Some(surface) = &piece.surface else {
            return self.on_capsule(ray, hit, id, stack);
        };
        let weights = barycentric([a, b, c], &ray.transformed(&instance.to_local));
        let local = a + (b - a) * weights.y + (c - a) * weights.z;
        let (front, placement) = (self.front(hit), instance.to_local.inverse());
        let side = -front.dot(ray.direction).signum();
        let position = placement.transform_point3a(local);
        let extent = (placement.matrix3.abs() * a.abs().max(b.abs()).max(c.abs())).max_element();
        let corners = Corners::new(surface, surface.mesh.whole(), id - piece.first_id);
        let (mut normal, mut bulge) = (front * side, 0.0);
        if let Some(normals) = corners.normals.map(|normals| normals.map(|normal| normal.as_vec3a() * side)) {
            let blended = normals[0] * weights.x + normals[1] * weights.y + normals[2] * weights.z;
            let rise = |corner: Vec3A, normal: Vec3A| normal * (corner - local).dot(normal).max(0.0);
            let rise = Mat3A::from_cols(rise(a, normals[0]), rise(b, normals[1]), rise(c, normals[2])) * weights;
            bulge = placement.transform_vector3a(rise).dot(normal).max(0.0);
            normal = to_world(&instance.to_local, blended);
        }
        Interaction {
            piece,
            position,
            face_normal: front * side,
            normal,
            is_front: side > 0.0,
            clearance: CLEARANCE * (position.abs().max_element() + extent),
            bulge,
            color: corners.color(weights.into()).into(),
            opacity: piece.material.color[3],
            own_position: prototype.frame.leave(local),
        }
    }

    /// Capsules lie in the world's own frame.
    fn on_capsule(&self, ray: &Ray, hit: &Hit, id: u32, stack: &mut Stack) -> Interaction<'_> {
        let (prototype, position) = (self.placed(hit).1, ray.at(hit.distance));
        let [centre, _, radius] = prototype.bvh.leaves[hit.packet as usize].lane(hit.lane as usize);
        let normal = match prototype.primitives {
            Primitives::Points(spacing) => fitted_normal(prototype, centre, spacing, position - centre, stack),
            _ => None,
        };
        let normal = normal.map_or(-ray.direction, |normal| normal * -normal.dot(ray.direction).signum());
        let [red, green, blue, opacity] = id.to_le_bytes().map(|part| f32::from(part) / 255.0);
        Interaction {
            piece: &prototype.pieces[0],
            position,
            face_normal: normal,
            normal,
            is_front: true,
            // A ray must be clear of the neighbouring spheres too.
            clearance: 2.0 * radius.x + CLEARANCE * position.abs().max_element(),
            bulge: 0.0,
            color: [red, green, blue],
            opacity,
            own_position: self.frame.leave(position),
        }
    }
}

/// A normal in the world, from one in a prototype.
#[inline]
fn to_world(to_local: &Affine3A, normal: Vec3A) -> Vec3A {
    let normal = to_local.matrix3.transpose() * normal;
    (normal / normal.abs().max_element()).normalize_or(Vec3A::Z)
}

/// The weights of a triangle's corners at the point where a ray passes through it.
#[inline]
fn barycentric([a, b, c]: [Vec3A; 3], ray: &Ray) -> Vec3A {
    let (across, from) = (ray.direction.cross(c - a), ray.origin - a);
    let [u, v] = [from.dot(across), ray.direction.dot(from.cross(b - a))].map(|part| part / (b - a).dot(across));
    let weights = Vec3A::from([1.0 - u - v, u, v].map(|weight| weight.max(1e-12).min(1e12)));
    weights / weights.element_sum()
}

/// The normal of the least-squares plane through the points around one, by inverse iteration from `guess`.
fn fitted_normal(points: &Prototype, centre: Vec3A, spacing: f32, guess: Vec3A, stack: &mut Stack) -> Option<Vec3A> {
    const REACH: f32 = 3.0;
    let (mut total, mut sum, mut products) = (0.0, Vec3A::ZERO, Mat3A::ZERO);
    let outer = |vector: Vec3A| Mat3A::from_cols(vector * vector.x, vector * vector.y, vector * vector.z);
    points.bvh.within(Aabb::around(centre, Vec3A::splat((REACH - 1.0) * spacing)), stack, |packet| {
        for offset in (0..WIDTH).map(|lane| (packet.lane(lane)[0] - centre) / spacing) {
            let weight = REACH * REACH - offset.length_squared();
            if weight > 0.0 {
                (total, sum, products) = (total + weight, sum + offset * weight, products + outer(offset) * weight);
            }
        }
    });
    let inverse = (products / total - outer(sum / total) + Mat3A::from_diagonal(Vec3::splat(0.01))).inverse();
    (inverse * (inverse * (inverse * (inverse * guess.normalize_or(Vec3A::Z))))).try_normalize()
}
