//! The rays that leave the camera, through a thin lens.

use glam::{DVec2, DVec3, Vec2};

use super::bvh::Ray;
use super::sampler::in_disc;
use super::world::Frame;
use crate::geometry::{self, Bounds, Item, Shape};
use crate::ir::Stage;
use crate::render::spatial::camera::Shot;
use crate::render::spatial::projection::Projection;

pub struct Lens {
    view: Projection,
    frame: Frame,
    radius: f64,
    /// The depth of the lens, and the distance from there of the plane that is sharp.
    depth: f64,
    focus: f64,
    /// How far a ray can go from the lens and meet nothing. It starts there, where 32 bits are exact enough. Parallel
    /// rays see behind the lens too, and then this is negative.
    lead: f64,
    ground: Option<f64>,
}

impl Lens {
    pub fn new(items: &[Item], stage: &Stage, shot: &Shot, frame: Frame) -> Self {
        let (view, camera) = (shot.view, stage.camera.unwrap_or_default());
        let clouds = geometry::shapes(items).filter_map(Shape::volume).map(|volume| volume.bounds());
        let all = clouds.fold(shot.bounds, Bounds::union).including(frame.origin);
        // A pen may be broad.
        let all = all.padded(0.05 * shot.bounds.size().length() + 100.0 * shot.pixel_width());
        let (depth, lead, distance) = match view.near {
            Some(_) => (0.0, view.eye.distance(view.eye.clamp(all.low, all.high)) - camera.aperture, shot.distance),
            None => {
                let distance = camera.from.map_or(shot.distance, |from| from.distance(shot.target));
                let depth = view.relative(shot.target).z - distance;
                (depth, Bounds::of(all.corners().map(|corner| view.relative(corner))).low.z - depth, distance)
            }
        };
        let lead = if view.near.is_some() { lead.max(0.0) } else { lead };
        Self {
            view,
            frame,
            radius: camera.aperture / 2.0,
            depth,
            focus: camera.focus.unwrap_or(distance),
            lead,
            ground: shot.ground,
        }
    }

    /// The ray through a place in the picture and a point of the lens, and how far it has come when it starts.
    #[inline]
    pub fn ray(&self, place: DVec2, square: Vec2) -> (Ray, f32) {
        let across = (place - self.view.centre) * self.view.scale.recip();
        let (mut origin, mut heading) = match self.view.near {
            Some(_) => (DVec3::ZERO, across.extend(1.0)),
            None => (across.extend(self.depth), DVec3::Z),
        };
        if self.radius > 0.0 {
            let aside = (in_disc(square).as_dvec2() * self.radius).extend(0.0);
            (origin, heading) = (origin + aside, heading - aside / self.focus);
        }
        let (origin, direction) = (self.view.eye + self.view.axes * origin, (self.view.axes * heading).normalize());
        let to_ground = self.ground.map(|height| (height - origin.z) / direction.z).filter(|distance| {
            distance.is_finite() && (self.view.near.is_none() || *distance > 0.0) && direction.z.abs() > 1e-9
        });
        let lead =
            to_ground.map_or(self.lead, |distance| self.lead.min(distance - self.frame.unit / direction.z.abs()));
        let lead = if self.view.near.is_some() { lead.max(0.0) } else { lead };
        (
            Ray { origin: self.frame.enter(origin + direction * lead), direction: direction.as_vec3a() },
            (lead / self.frame.unit) as f32,
        )
    }

    /// The width of a pixel, for a ray that has come this far.
    #[inline]
    pub fn footprint(&self, travelled: f32) -> f32 {
        let width = if self.view.near.is_some() { travelled.into() } else { 1.0 / self.frame.unit };
        (width / self.view.scale.x) as f32
    }
}
