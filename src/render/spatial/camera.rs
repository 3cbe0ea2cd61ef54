//! Turns the scene's camera into a projection, and fits whatever the scene leaves unsaid.
//!
//! The fit uses the geometry's own points and not its bounding box, so a scene fills the picture from any direction.

use glam::{DMat3, DVec2, DVec3};

use super::draw_list::DrawList;
use super::projection::{Projection, axes_along};
use crate::geometry::{Bounds, Item};
use crate::ir::{Stage, View};

/// From the south-southeast, 33° up.
const DEFAULT_DIRECTION: DVec3 = DVec3::new(-0.55, 1.0, -0.74);

/// The projection, and the distance of what the camera looks at. If orthographic, that is the size of the scene.
pub fn projection(items: &[Item], draw_list: &DrawList, stage: &Stage) -> (Projection, f64) {
    let view = fitted(items, draw_list, stage);
    let target = stage.camera.and_then(|camera| camera.at).unwrap_or(draw_list.bounds.centre());
    (view, if view.near.is_some() { view.eye.distance(target) } else { draw_list.bounds.size().length() }.max(1e-150))
}

fn fitted(items: &[Item], draw_list: &DrawList, stage: &Stage) -> Projection {
    let (camera, bounds) = (stage.camera.unwrap_or_default(), draw_list.bounds);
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
            let seen = centred(draw_list.extent(items, |point| aimed.relative(point)));
            let scale = (stage.inner_size() / seen.size().truncate().max(DVec2::splat(1e-9 * size))).min_element();
            Projection { eye: target + axes * seen.centre(), scale: DVec2::splat(scale), ..aimed }
        }
        (false, Some(from), _) => {
            Projection { eye: from, near: Some(1e-4 * from.distance(target).clamp(1e-12 * size, size)), ..aimed }
        }
        (false, None, _) => {
            let eye = target
                + axes
                    * fitted_eye(items, draw_list, &aimed, stage.inner_size() / 2.0 / focal, camera.at.is_some(), size);
            Projection { eye, near: Some(1e-4 * size), ..aimed }
        }
    }
}

/// The nearest place, relative to `aimed`, from which the whole scene is in view. `spread` is the tangent of half the
/// field of view, each way. With `on_the_line`, the eye stays on its line of sight.
///
/// A shear makes a side of the frustum parallel to the line of sight, so the bounds of the sheared scene say where that
/// side touches it.
fn fitted_eye(
    items: &[Item],
    draw_list: &DrawList,
    aimed: &Projection,
    spread: DVec2,
    on_the_line: bool,
    size: f64,
) -> DVec3 {
    let sheared = |sign: f64| {
        let shear = DMat3::from_cols(DVec3::X, DVec3::Y, (sign * spread).extend(1.0));
        draw_list.extent(items, |point| shear * aimed.relative(point))
    };
    let (lower, upper) = (sheared(1.0), sheared(-1.0));
    let (low, high) = (lower.low.truncate(), upper.high.truncate());
    let middle = if on_the_line { DVec2::ZERO } else { (low + high) / 2.0 };
    let back = ((high - middle).max(middle - low) / spread).max_element().max(0.01 * size - lower.low.z);
    let mut eye = middle.extend(-back);
    // The side that did not set the distance has room to spare, which is shared out evenly in the picture.
    for _ in 0..if on_the_line { 0 } else { 2 } {
        let seen = draw_list.extent(items, |point| {
            let relative = aimed.relative(point) - eye;
            relative / relative.z
        });
        eye += (seen.centre().truncate() * back).extend(0.0);
    }
    eye
}
