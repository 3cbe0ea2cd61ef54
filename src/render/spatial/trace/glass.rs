//! Closed bodies of glass, which have an inside that absorbs light by Beer's law.

use glam::Vec3A;

use super::world::{Hit, World};
use crate::geometry::{Surface, pick};

#[derive(Clone, Copy)]
pub struct Body {
    /// 1 if its faces look outward, and −1 if inward.
    pub outward: f32,
    /// The mean length of a line through it (Cauchy's 4V/S), in its mesh's units. Light takes its colour in that length.
    thickness: f64,
}

impl Body {
    /// Nothing unless the surface is of glass, and closed.
    pub fn of(surface: &Surface) -> Option<Self> {
        let mesh = surface.mesh.whole();
        if surface.material.finish.optics().clear_share() == 0.0 || !(surface.is_watertight || mesh.rim().is_empty()) {
            return None;
        }
        let (mut area, mut volume) = (0.0, 0.0);
        for [a, b, c] in mesh.faces.iter().flat_map(|face| face.triangles()).map(|corners| pick(&mesh.points, corners))
        {
            let normal = (b - a).cross(c - a);
            (area, volume) = (area + normal.length() / 2.0, volume + normal.dot(a - mesh.points[0]) / 6.0);
        }
        (volume != 0.0).then(|| Self { outward: volume.signum() as f32, thickness: 4.0 * volume.abs() / area })
    }
}

impl World<'_> {
    /// The absorption in a unit of length within the body that is hit, where it has this linear colour.
    pub fn absorption(&self, hit: &Hit, body: Body, color: Vec3A) -> Vec3A {
        let (instance, prototype) = self.placed(hit);
        let thickness = (body.thickness / prototype.frame.unit) as f32 * instance.scale();
        -color.max(Vec3A::splat(1e-4)).map(libm::logf) / thickness
    }
}
