//! Perspective and orthographic projection, from the scene to the picture and back.
//!
//! Depth is kept as nearness: 1 / z in perspective, and −z otherwise (a reversed z). It is linear across a flat face's
//! picture, so it can be interpolated there, and in perspective it needs no far plane.

use glam::{DMat3, DVec2, DVec3};

use crate::render::clip;

/// Takes a point to (x, y, nearness), with x and y in pixels from the top left.
#[derive(Debug, Clone, Copy)]
pub struct Projection {
    pub eye: DVec3,
    /// Its columns point right, down and forward.
    pub axes: DMat3,
    /// The depth of the near plane. Nothing for an orthographic projection.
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
    /// The same view, with this many times the pixels each way.
    pub fn finer(self, times: f64) -> Self {
        Self { scale: self.scale * times, centre: self.centre * times, pixels: self.pixels * times, ..self }
    }

    /// The same view, cropped to the rows from `top` up to `end`.
    pub fn rows(self, top: usize, end: usize) -> Self {
        Self { centre: self.centre - DVec2::Y * top as f64, pixels: self.pixels.with_y((end - top) as f64), ..self }
    }

    /// Shows at each pixel what a level mirror at this height would.
    pub fn mirrored(self, height: f64) -> Self {
        let axes = DMat3::from_diagonal(DVec3::new(1.0, 1.0, -1.0)) * self.axes;
        Self { eye: self.eye.with_z(2.0 * height - self.eye.z), axes, ..self }
    }

    /// Right of the eye, below it, and ahead of it.
    #[inline]
    pub fn relative(&self, point: DVec3) -> DVec3 {
        self.axes.transpose() * (point - self.eye)
    }

    /// Projects a point that is relative to the eye, and in front of the near plane.
    #[inline]
    pub fn flatten(&self, relative: DVec3) -> DVec3 {
        let (shrink, nearness) =
            if self.near.is_some() { (1.0 / relative.z, 1.0 / relative.z) } else { (1.0, -relative.z) };
        (relative.truncate() * shrink * self.scale + self.centre).extend(nearness)
    }

    /// Projects a point of the scene. It gives NaN if the point is nearer than the near plane.
    #[inline]
    pub fn project(&self, point: DVec3) -> DVec3 {
        let relative = self.relative(point);
        if self.near.is_some_and(|near| relative.z < near) { DVec3::NAN } else { self.flatten(relative) }
    }

    /// Undoes [`Self::flatten`].
    #[inline]
    pub fn unflatten(&self, projected: DVec3) -> DVec3 {
        let (across, depth) = ((projected.truncate() - self.centre) / self.scale, self.depth(projected.z));
        if self.near.is_some() { across.extend(1.0) * depth } else { across.extend(depth) }
    }

    #[inline]
    pub fn unproject(&self, projected: DVec3) -> DVec3 {
        self.eye + self.axes * self.unflatten(projected)
    }

    #[inline]
    pub fn depth(&self, nearness: f64) -> f64 {
        if self.near.is_some() { 1.0 / nearness } else { -nearness }
    }

    pub fn pixel_width(&self, nearness: f64) -> f64 {
        (if self.near.is_some() { 1.0 / nearness } else { 1.0 }) / self.scale.x
    }

    /// The direction of sight through a place in the picture.
    pub fn ray(&self, place: DVec2) -> DVec3 {
        if self.near.is_some() { (self.axes * self.unflatten(place.extend(1.0))).normalize() } else { self.axes.z_axis }
    }

    /// Frustum culling by outcodes: whether all of these points, which are relative to the eye, lie beyond one side of
    /// the picture or behind the eye.
    #[inline]
    pub fn misses<const N: usize>(&self, relative: [DVec3; N]) -> bool {
        let beyond = |point: DVec3| {
            let weight = if self.near.is_some() { point.z } else { 1.0 };
            let at = point.truncate() * self.scale + self.centre * weight;
            at.cmplt(DVec2::ZERO).bitmask()
                | at.cmpgt(self.pixels * weight).bitmask() << 2
                | u32::from(weight < 0.0) << 4
        };
        relative.into_iter().fold(!0, |all, point| all & beyond(point)) != 0
    }

    /// The picture of the part of a polygon that is in front of the eye.
    pub fn polygon(&self, corners: impl IntoIterator<Item = DVec3>) -> Vec<DVec3> {
        self.outline(corners.into_iter().map(|corner| self.relative(corner)).collect())
    }

    /// The same, for corners that are relative to the eye.
    pub fn outline(&self, relative: Vec<DVec3>) -> Vec<DVec3> {
        let visible = clip::cut_ring(relative, |point| self.near.map_or(0.0, |near| point.z - near));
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
