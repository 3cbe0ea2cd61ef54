//! The pixels in the interior of a mesh, whose samples all show it at about one depth.
//!
//! Most pixels are such, and their samples need no sorting into groups. A flat triangle has the same normals all over,
//! so those are cached from one pixel and one row to the next.

use std::ops::Range;

use glam::{DVec3, Vec3, Vec3A, Vec4};

use super::depth::{self, MultisampleBuffer};
use super::draw_list::{DrawKind, DrawList, Drawable};
use super::tiles::unsortable;
use crate::geometry::{Mesh, Surface};
use crate::render::spatial::hit::{self, Hit};
use crate::render::spatial::projection::Projection;

/// In pixels, the greatest difference in depth among samples that are lit together.
pub const TOGETHER: f64 = 6.0;
/// The binary logarithm of the number of triangles in the cache.
const CACHE_BITS: u32 = 13;

/// What a pixel shows.
pub struct InteriorPixel {
    pub drawable: usize,
    /// The place and the nearness of its first sample, and where that lies in the scene.
    pub seen: DVec3,
    pub position: DVec3,
    /// With the mean normal and colour of its samples.
    pub hit: Hit,
}

#[derive(Clone, Copy)]
struct CachedTriangle {
    id: u32,
    face_normal: Vec3,
    normal: Vec3A,
}

/// Each thread has its own.
pub struct Interiors<'a> {
    draw_list: &'a DrawList<'a>,
    samples: &'a MultisampleBuffer,
    /// The drawable that was met last, its ids, and its mesh if a whole pixel of that can be lit at once.
    drawable: usize,
    ids: Range<u32>,
    mesh: Option<(&'a Surface, &'a Mesh)>,
    /// It is direct-mapped, by a hash of the id, and is made when it is first needed.
    cache: Vec<CachedTriangle>,
}

impl<'a> Interiors<'a> {
    pub fn new(draw_list: &'a DrawList<'a>, samples: &'a MultisampleBuffer) -> Self {
        Self { draw_list, samples, drawable: 0, ids: 0..0, mesh: None, cache: Vec::new() }
    }

    /// Nothing unless the pixel is in the interior of a mesh that `shows`.
    #[inline(always)]
    pub fn pixel(&mut self, column: usize, row: usize, shows: impl Fn(&Drawable) -> bool) -> Option<InteriorPixel> {
        let (samples, view, [depths, ids]) = (self.samples, &self.samples.view, self.samples.pixel(column, row));
        if !self.ids.contains(&ids[0]) {
            self.meet(ids[0], shows);
        }
        let (surface, mesh) = self.mesh?;
        let nearness =
            Vec4::new(unsortable(depths[0]), unsortable(depths[1]), unsortable(depths[2]), unsortable(depths[3]));
        let seen = |sample: usize| depth::place(column, row, sample).extend(nearness[sample].into());
        let gap = (view.nearer_by(seen(0).z, TOGETHER) - seen(0).z) as f32;
        let is_hidden = |sample| samples.ground_at(seen(sample).truncate()) > nearness[sample];
        if !(nearness - nearness.x).abs().cmplt(Vec4::splat(gap)).all()
            || !ids.iter().fold(true, |all, id| all & self.ids.contains(id))
            || samples.ground.is_some() && (0..4).any(is_hidden)
        {
            return None;
        }
        let position = view.unproject(seen(0));
        let mut hit = if mesh.normals.is_none() && surface.vertex_colors.is_empty() {
            let first = self.flat_triangle(surface, mesh, ids[0]);
            let sum = ids[1..].iter().fold(first.normal, |sum, &id| sum + self.flat_triangle(surface, mesh, id).normal);
            let color = Vec3::from_slice(&surface.material.color);
            Hit { normal: sum.into(), face_normal: first.face_normal, color, own_position: position }
        } else {
            let at = |sample: usize, position| on_face(view, (surface, mesh), ids[sample] - self.ids.start, position);
            let mut last = at(0, position);
            let mut sum = last;
            for sample in 1..4 {
                if ids[sample] != ids[sample - 1] {
                    last = at(sample, view.unproject(seen(sample)));
                }
                (sum.normal, sum.color) = (sum.normal + last.normal, sum.color + last.color);
            }
            Hit { color: sum.color / 4.0, ..sum }
        };
        hit.normal = hit.normal.normalize_or(hit.face_normal);
        Some(InteriorPixel { drawable: self.drawable, seen: seen(0), position, hit })
    }

    #[inline(never)]
    fn meet(&mut self, id: u32, shows: impl Fn(&Drawable) -> bool) {
        let (number, drawables) = (self.draw_list.drawable(id), &self.draw_list.drawables);
        let Some(drawable) = drawables.get(number) else { return };
        self.mesh = match drawable.kind {
            _ if !shows(drawable) || drawable.material.has_edges() => None,
            DrawKind::Faces(surface, mesh) if surface.instances.is_empty() => Some((surface, mesh)),
            _ => None,
        };
        (self.drawable, self.ids) =
            (number, drawable.first_id..drawables.get(number + 1).map_or(u32::MAX, |next| next.first_id));
        if self.mesh.is_some() && self.cache.is_empty() {
            self.cache =
                vec![CachedTriangle { id: u32::MAX, face_normal: Vec3::ZERO, normal: Vec3A::ZERO }; 1 << CACHE_BITS];
        }
    }

    /// It is worked out at one of its own corners, so it does not depend on the pixel that asks first.
    #[inline(always)]
    fn flat_triangle(&mut self, surface: &Surface, mesh: &Mesh, id: u32) -> CachedTriangle {
        let cached = &mut self.cache[(id.wrapping_mul(0x9e37_79b9) >> (32 - CACHE_BITS)) as usize];
        if cached.id != id {
            let triangle = id - self.ids.start;
            let corner = mesh.points[mesh.faces[triangle as usize / 2].half(0)[0] as usize];
            let Hit { normal, face_normal, .. } = on_face(&self.samples.view, (surface, mesh), triangle, corner);
            *cached = CachedTriangle { id, face_normal, normal: normal.into() };
        }
        *cached
    }
}

#[inline(always)]
fn on_face(view: &Projection, (surface, mesh): (&Surface, &Mesh), triangle: u32, position: DVec3) -> Hit {
    hit::on_face(surface, mesh, triangle, position, view.toward_eye(position))
}
