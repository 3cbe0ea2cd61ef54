//! Turns the scene's camera into a projection, and fits whatever the scene leaves unsaid.
//!
//! The fit uses the geometry's own points and not its bounding box, so a scene fills the picture from any direction.

use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;

use super::projection::{Projection, axes_along};
use crate::geometry::{self, Bounds, Item, Shape};
use crate::ir::{Stage, View};

/// From the south-southeast, 33° up.
const DEFAULT_DIRECTION: DVec3 = DVec3::new(-0.55, 1.0, -0.74);

/// How a scene is seen. Every renderer starts from this, so they all frame it alike.
pub struct Shot {
    pub view: Projection,
    pub target: DVec3,
    /// The distance of what the camera looks at. If orthographic, it is the size of the scene.
    pub distance: f64,
    pub bounds: Bounds,
    /// The height of the ground.
    pub ground: Option<f64>,
}

impl Shot {
    pub fn new(items: &[Item], stage: &Stage) -> Self {
        let bounds = subjects(items).map(Shape::rough_bounds).fold(Bounds::EMPTY, Bounds::union);
        let view = fitted(items, bounds, stage);
        let target = stage.camera.and_then(|camera| camera.at).unwrap_or(bounds.centre());
        let distance = if view.near.is_some() { view.eye.distance(target) } else { bounds.size().length() };
        let lowest = if bounds.is_empty() { 0.0 } else { bounds.low.z };
        let ground = stage.ground.map(|ground| ground.height.unwrap_or(lowest));
        Self { view, target, distance: distance.max(1e-150), bounds, ground }
    }

    /// The width of a pixel at what the camera looks at.
    pub fn pixel_width(&self) -> f64 {
        self.view.pixel_width(1.0 / self.distance)
    }
}

/// The shapes that the camera is fitted to. Clouds spread far beyond the rest, so they count only by themselves.
fn subjects(items: &[Item]) -> impl Iterator<Item = &Shape> {
    let has_only_clouds = geometry::shapes(items).all(|shape| shape.volume().is_some());
    geometry::shapes(items).filter(move |shape| has_only_clouds || shape.volume().is_none())
}

fn fitted(items: &[Item], bounds: Bounds, stage: &Stage) -> Projection {
    let camera = stage.camera.unwrap_or_default();
    let (target, size) = (camera.at.unwrap_or(bounds.centre()), bounds.size().length().max(1e-150));
    let direction = match (camera.view, camera.from) {
        (Some(View::Top), _) => DVec3::NEG_Z,
        (Some(View::Front), _) => DVec3::Y,
        (Some(View::Side), _) => DVec3::NEG_X,
        (None, Some(from)) => (target - from).normalize_or(DVec3::Y),
        (None, None) => DEFAULT_DIRECTION.normalize(),
    };
    let (axes, pixels) = (axes_along(direction), stage.pixels());
    let focal = camera.focal(pixels);
    let aimed = Projection { eye: target, axes, near: None, scale: DVec2::splat(focal), centre: pixels / 2.0, pixels };
    // What is looked at stays in the middle; otherwise the scene does.
    let centred = |bounds: Bounds| {
        if camera.at.is_some() { bounds.including(-bounds.low).including(-bounds.high) } else { bounds }
    };
    match (camera.orthographic, camera.from, camera.fov) {
        (true, Some(from), Some(_)) => {
            Projection { scale: aimed.scale / from.distance(target).max(1e-9 * size), ..aimed }
        }
        (true, ..) => {
            let seen = centred(extent(items, |point| aimed.relative(point)));
            let scale = (stage.inner_size() / seen.size().truncate().max(DVec2::splat(1e-9 * size))).min_element();
            Projection { eye: target + axes * seen.centre(), scale: DVec2::splat(scale), ..aimed }
        }
        (false, Some(from), _) => {
            Projection { eye: from, near: Some(1e-4 * from.distance(target).clamp(1e-12 * size, size)), ..aimed }
        }
        (false, None, _) => {
            let eye =
                target + axes * fitted_eye(items, &aimed, stage.inner_size() / 2.0 / focal, camera.at.is_some(), size);
            Projection { eye, near: Some(1e-4 * size), ..aimed }
        }
    }
}

/// The nearest place, relative to `aimed`, from which the whole scene is in view. `spread` is the tangent of half the
/// field of view, each way. With `on_the_line`, the eye stays on its line of sight.
///
/// A shear makes a side of the frustum parallel to the line of sight, so the bounds of the sheared scene say where that
/// side touches it.
fn fitted_eye(items: &[Item], aimed: &Projection, spread: DVec2, on_the_line: bool, size: f64) -> DVec3 {
    let sheared = |sign: f64| {
        let shear = DMat3::from_cols(DVec3::X, DVec3::Y, (sign * spread).extend(1.0));
        extent(items, |point| shear * aimed.relative(point))
    };
    let (lower, upper) = (sheared(1.0), sheared(-1.0));
    let (low, high) = (lower.low.truncate(), upper.high.truncate());
    let middle = if on_the_line { DVec2::ZERO } else { (low + high) / 2.0 };
    let back = ((high - middle).max(middle - low) / spread).max_element().max(0.01 * size - lower.low.z);
    let mut eye = middle.extend(-back);
    // The side that did not set the distance has room to spare, which is shared out evenly in the picture.
    for _ in 0..if on_the_line { 0 } else { 2 } {
        let seen = extent(items, |point| {
            let relative = aimed.relative(point) - eye;
            relative / relative.z
        });
        eye += (seen.centre().truncate() * back).extend(0.0);
    }
    eye
}

/// The bounds of all the items, or a little more, once `measure` has been applied.
fn extent(items: &[Item], measure: impl Fn(DVec3) -> DVec3 + Sync) -> Bounds {
    let of_points = |points: &mut dyn Iterator<Item = DVec3>| Bounds::of(points.map(&measure));
    let of_shape = |shape: &Shape| match shape {
        Shape::Surface(surface) if surface.vertex_count() <= surface.mesh.vertex_count().max(1 << 20) => {
            surface.extent(&measure)
        }
        Shape::Surface(surface) => {
            let corners = surface.mesh.bounds().corners();
            of_points(
                &mut surface
                    .instances
                    .iter()
                    .flat_map(|instance| corners.map(|corner| instance.transform_point3(corner))),
            )
        }
        Shape::Drawing(drawing) => {
            let blocks = (0..drawing.lines.blocks()).into_par_iter();
            blocks
                .map(|index| of_points(&mut drawing.lines.block(index).points.into_iter()))
                .reduce(|| Bounds::EMPTY, Bounds::union)
        }
        Shape::PointCloud(cloud) => cloud
            .points
            .blocks()
            .map(|colored_points| of_points(&mut colored_points.into_iter().map(|colored| colored.0)))
            .reduce(|| Bounds::EMPTY, Bounds::union),
        Shape::Volume(volume) => of_points(&mut volume.bounds().corners().into_iter()),
        _ => Bounds::EMPTY,
    };
    subjects(items).map(of_shape).fold(Bounds::EMPTY, Bounds::union)
}
