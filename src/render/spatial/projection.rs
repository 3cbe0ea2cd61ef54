//! From the scene to the picture and back.

use glam::{DMat3, DVec2, DVec3};

use crate::render::trace;

/// Takes a point to (x, y, nearness), where nearness grows toward the eye and is linear across a flat face's picture.
#[derive(Debug, Clone, Copy)]
pub struct Projection {
    pub eye: DVec3,
    /// Its columns point right, down and forward.
    pub axes: DMat3,
    /// In perspective, the least depth that is drawn.
    pub near: Option<f64>,
    /// Pixels for each unit across, at a depth of 1 if in perspective.
    pub scale: DVec2,
    /// Where the line of sight meets the picture.
    pub centre: DVec2,
    pub pixels: DVec2,
}

/// Axes that look along `forward` with z up, or north if it is vertical.
pub fn axes_along(forward: DVec3) -> DMat3 {
    let right = forward.cross(DVec3::Z).normalize_or(DVec3::X);
    DMat3::from_cols(right, forward.cross(right), forward)
}

impl Projection {
    /// With whole coordinates at the middles of `samples`² parts of each pixel.
    pub fn sampled(self, samples: usize) -> Self {
        let samples = samples as f64;
        Self { scale: self.scale * samples, centre: self.centre * samples - 0.5, pixels: self.pixels * samples, ..self }
    }

    /// Right of the eye, below it, and ahead of it.
    #[inline]
    pub fn relative(&self, point: DVec3) -> DVec3 {
        self.axes.transpose() * (point - self.eye)
    }

    /// The point must be in front of the near plane.
    #[inline]
    pub fn flatten(&self, relative: DVec3) -> DVec3 {
        let (shrink, nearness) =
            if self.near.is_some() { (1.0 / relative.z, 1.0 / relative.z) } else { (1.0, -relative.z) };
        (relative.truncate() * shrink * self.scale + self.centre).extend(nearness)
    }

    /// NaN if the point is too near, or behind the eye.
    #[inline]
    pub fn project(&self, point: DVec3) -> DVec3 {
        let relative = self.relative(point);
        if self.near.is_some_and(|near| relative.z < near) { DVec3::NAN } else { self.flatten(relative) }
    }

    #[inline]
    pub fn unproject(&self, projected: DVec3) -> DVec3 {
        let across = (projected.truncate() - self.centre) / self.scale;
        self.eye
            + self.axes
                * if self.near.is_some() { across.extend(1.0) / projected.z } else { across.extend(-projected.z) }
    }

    /// The picture of the part of a polygon that is in front of the eye.
    pub fn polygon(&self, corners: impl IntoIterator<Item = DVec3>) -> Vec<DVec3> {
        let relative = corners.into_iter().map(|corner| self.relative(corner)).collect();
        let visible = trace::cut_ring(relative, |point| self.near.map_or(0.0, |near| point.z - near));
        visible.into_iter().map(|point| self.flatten(point)).collect()
    }

    #[inline]
    pub fn toward_eye(&self, point: DVec3) -> DVec3 {
        if self.near.is_some() { self.eye - point } else { -self.axes.z_axis }
    }

    /// The nearness of what lies closer than `nearness` by as much as `pixels` are wide there.
    #[inline]
    pub fn nearer_by(&self, nearness: f64, pixels: f64) -> f64 {
        nearness + pixels / self.scale.x * if self.near.is_some() { nearness } else { 1.0 }
    }

    /// The nearness of a plane at a place in the picture.
    pub fn nearness_of_plane(&self, origin: DVec3, normal: DVec3, place: DVec2) -> f64 {
        let (normal, across) = (self.axes.transpose() * normal, (place - self.centre) / self.scale);
        let offset = normal.dot(self.relative(origin));
        if self.near.is_some() {
            normal.dot(across.extend(1.0)) / offset
        } else {
            (normal.truncate().dot(across) - offset) / normal.z
        }
    }
}
