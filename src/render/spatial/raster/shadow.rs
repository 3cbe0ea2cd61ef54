//! Shadow maps: a cube of them around a lamp, and a cascade for a sun.
//!
//! For a cascade, the points that the camera sees are split into ranges of distance, on a logarithmic scale. Each range gets a depth
//! map from the light's side that is fitted to just those points, so near shadows are as sharp as far ones.

use glam::{DVec2, DVec3};

use super::depth::DepthMap;
use super::draw_list::DrawList;
use crate::geometry::Bounds;
use crate::render::spatial::projection::{Projection, axes_along};

/// The most maps, and the ratio of distances that one should cover, at best and at most.
const MOST_MAPS: f64 = 4.0;
const RATIO: f64 = 3.0;
const WIDEST_RATIO: f64 = 6.0;

pub struct CascadedShadowMap {
    /// From the nearest to the farthest.
    maps: Vec<DepthMap>,
}

impl CascadedShadowMap {
    /// Draws the maps that cover `seen`, some of the points that the eye sees. Each is `side` samples wide, unless all
    /// together would then pass `samples`.
    pub fn new(draw_list: &DrawList, toward: DVec3, eye: &Projection, seen: &[DVec3], side: f64, samples: f64) -> Self {
        let axes = axes_along(-toward);
        let casters = Bounds::of(draw_list.bounds.corners().map(|corner| axes.transpose() * corner));
        let depth = |point: DVec3| if eye.near.is_some() { eye.relative(point).z } else { 1.0 };
        let shaded: Vec<(DVec3, f64)> = seen
            .iter()
            .map(|&point| (axes.transpose() * point, depth(point)))
            .filter(|(point, _)| casters.meets_in_plan(Bounds::of([*point]), 0.0))
            .collect();
        let (near, far) =
            shaded.iter().fold((f64::INFINITY, 0f64), |(near, far), (_, depth)| (near.min(*depth), far.max(*depth)));
        // Land that reaches the horizon would spread the maps thin, so the last takes all that is far beyond the rest.
        let far = far.min(near * libm::pow(WIDEST_RATIO, MOST_MAPS));
        let count = (libm::log(far / near) / libm::log(RATIO)).ceil().clamp(1.0, MOST_MAPS);
        let side = side.min((samples / count).sqrt()).floor();
        let ends: Vec<f64> =
            (1..count as u32).map(|map| near * libm::pow(far / near, f64::from(map) / count)).collect();
        let mut reaches = vec![Bounds::EMPTY; ends.len() + 1];
        for (point, depth) in shaded {
            let map = ends.partition_point(|&end| end < depth);
            reaches[map] = reaches[map].including(point);
        }
        // Each is stretched to fill its map both ways, which spends the samples where a low sun needs them.
        let map = |reach: Bounds| {
            // Depths are kept in 32 bits, which are finest near those of the points that are shaded.
            let depth = reach.centre().z;
            let reach =
                reach.padded(0.03 * reach.plan_size() + 1e-3 * casters.plan_size().min(30.0 * reach.plan_size()));
            let reach = Bounds { low: reach.low.max(casters.low), high: reach.high.min(casters.high) };
            let (size, pixels) =
                (reach.size().truncate().max(DVec2::splat(1e-2 * reach.plan_size().max(1e-150))), DVec2::splat(side));
            let eye = axes * reach.centre().with_z(depth);
            DepthMap::new(
                draw_list,
                Projection { eye, axes, near: None, scale: (pixels - 8.0) / size, centre: pixels / 2.0, pixels },
                true,
            )
        };
        Self { maps: reaches.into_iter().filter(|reach| !reach.is_empty()).map(map).collect() }
    }

    /// The share of the light that reaches a point of a face with this normal, from the finest map that holds the
    /// point.
    #[inline]
    pub fn reaching(&self, point: DVec3, face_normal: DVec3) -> f32 {
        for map in &self.maps {
            let view = &map.view;
            let (place, normal) = (view.project(point), view.axes.transpose() * face_normal);
            if place.truncate().min_element() > 2.0 && place.truncate().max_element() < view.pixels.x - 2.0 {
                // A normal offset against shadow acne: the point is lifted by as much as its plane can rise between
                // samples.
                let lift = 1.25 * (normal.truncate().abs() / view.scale).element_sum() + 0.1 / view.scale.min_element();
                return map.clear_share(place + (normal * lift) * view.scale.extend(-1.0));
            }
        }
        1.0
    }
}

pub struct CubeShadowMap {
    /// Along +x, −x, +y, −y, +z and −z.
    maps: [DepthMap; 6],
}

impl CubeShadowMap {
    /// Each map is `side` samples wide, unless all together would then pass `samples`.
    pub fn new(draw_list: &DrawList, lamp: DVec3, side: f64, samples: f64) -> Self {
        let pixels = DVec2::splat(side.min((samples / 6.0).sqrt()).floor());
        let near = Some(1e-5 * draw_list.bounds.size().length().max(1e-150));
        let map = |forward: DVec3| {
            let (axes, centre) = (axes_along(forward), pixels / 2.0);
            DepthMap::new(draw_list, Projection { eye: lamp, axes, near, scale: centre - 4.0, centre, pixels }, true)
        };
        Self { maps: [DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y, DVec3::Z, DVec3::NEG_Z].map(map) }
    }

    /// The share of the light that reaches a point of a face with this normal.
    #[inline]
    pub fn reaching(&self, point: DVec3, face_normal: DVec3) -> f32 {
        let offset = point - self.maps[0].view.eye;
        let axis = offset.abs().max_position();
        let map = &self.maps[2 * axis + usize::from(offset[axis] < 0.0)];
        let place = map.view.project(point + face_normal * 2.5 * offset[axis].abs() / map.view.scale.x);
        if place.is_nan() { 1.0 } else { map.clear_share(place) }
    }
}
