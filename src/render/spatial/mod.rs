//! Scenes in space.
//!
//! [`raster`] draws them quickly, and as vectors; [`trace`] follows their light. The [`camera`], the [`atmosphere`] and
//! the other modules here describe the stage for both.

mod atmosphere;
mod camera;
mod daylight;
mod hit;
mod lights;
mod projection;
mod raster;
pub mod srgb;
mod tone;
mod trace;
mod waves;

use glam::{DVec2, DVec3};

use crate::cache::Cache;
use crate::geometry::{self, Bounds, Item, Shape};
use crate::ir::{Camera, Ground, Stage};
use crate::progress::Progress;
use crate::render::flat::Page;
use crate::render::{Crop, Image};
use camera::Shot;
pub use camera::add_to_hull;
pub use lights::LightSource;
use projection::Projection;
pub use raster::{MAX_FACES, Primitive, primitives};

/// The reach of a point on a grid, in spacings: the widest gap in a boundary of cells is 0.82.
const SPLAT: f64 = 0.83;

/// In pixels, how far the flat drawing with this number is lifted toward the eye, so that of two in one plane the later
/// shows.
fn sheet_lift(number: usize) -> f64 {
    const LAYER: f64 = 0.01;
    4.0 * LAYER + LAYER * (number + 1).min(100) as f64
}

pub fn picture(items: &[Item], stage: &Stage, crop: Crop, cache: &Cache, progress: &Progress) -> Image {
    match stage.is_traced() {
        true => trace::picture(items, stage, crop, cache, progress),
        false => raster::picture(items, stage, crop, progress),
    }
}

/// The memory that drawing a part of a picture takes, whatever it shows.
pub fn bytes_for_picture(stage: &Stage, crop: Crop) -> f64 {
    match stage.is_traced() {
        true => 4.0 * crop.area() as f64 + trace::buffer_bytes(crop),
        false => 4.0 * stage.pixels().element_product() + raster::buffer_bytes(stage),
    }
}

/// The stage with its camera and its ground stated as they are fitted to these items.
pub fn settled(items: &[Item], stage: &Stage) -> Stage {
    let (Shot { view, distance, ground: height, .. }, camera) =
        (Shot::new(items, stage), stage.camera.unwrap_or_default());
    let (from, at) = match camera.orthographic {
        // Its eye is the middle of the picture, and its scale is that of a perspective camera at this distance.
        true => (view.eye - view.axes.z_axis * camera.focal(view.pixels) / view.scale.x, view.eye),
        false => (view.eye, camera.at.unwrap_or(view.eye + view.axes.z_axis * distance)),
    };
    Stage {
        camera: Some(Camera { from: Some(from), at: Some(at), ..camera }),
        ground: stage.ground.map(|ground| Ground { height, ..ground }),
        ..stage.clone()
    }
}

/// How the picture sees a scene and lights it, for a file that another program draws.
pub struct Setup {
    pub view: Projection,
    pub bounds: Bounds,
    pub lights: Vec<LightSource>,
}

impl Setup {
    /// A flat scene is seen from above, and has no lights. Nothing if there is nothing to see.
    pub fn of(items: &[Item], stage: &Stage, is_flat: bool) -> Option<Self> {
        let bounds = geometry::rough_bounds(geometry::shapes(items));
        (!bounds.is_empty()).then(|| match is_flat {
            true => {
                let (Page { centre, scale, pixels }, axes) =
                    (Page::fitted(items, stage), projection::axes_along(DVec3::NEG_Z));
                let (eye, scale) = (centre.extend(0.0), DVec2::splat(scale));
                let view = Projection { eye, axes, near: None, scale, centre: pixels / 2.0, pixels };
                Self { view, bounds, lights: Vec::new() }
            }
            false => {
                let shot = Shot::new(items, stage);
                let daylight = atmosphere::Atmosphere::new(stage, &shot).daylight;
                Self { view: shot.view, bounds, lights: lights::sources(stage, &shot.view, daylight.as_ref()) }
            }
        })
    }
}

/// Whether each shape lies beyond one side of the camera's view, or behind it.
pub fn is_out_of_view(items: &[Item], stage: &Stage) -> bool {
    // Any other camera is aimed at the scene, or fitted to it.
    if !stage.camera.is_some_and(|camera| camera.from.is_some() && camera.at.is_some()) {
        return false;
    }
    let view = Shot::new(items, stage).view;
    let misses =
        |bounds: Bounds| bounds.is_empty() || view.misses(bounds.corners().map(|corner| view.relative(corner)));
    geometry::shapes(items).map(Shape::rough_bounds).all(misses)
}
