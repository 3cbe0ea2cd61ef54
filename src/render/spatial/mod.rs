//! Scenes in space.
//!
//! [`raster`] draws them quickly, and as vectors. The [`camera`], the [`atmosphere`] and the other modules here describe
//! the stage, whatever draws it.

mod atmosphere;
mod camera;
mod daylight;
mod hit;
mod lights;
mod projection;
mod raster;
pub mod srgb;
mod tone;
mod waves;

use crate::geometry::{self, Bounds, Item, Shape};
use crate::ir::{Camera, Ground, Stage};
use camera::Shot;
pub use raster::{MAX_FACES, Primitive, buffer_bytes, picture, primitives};

/// A stage in perspective, with its camera and its ground stated as they are fitted to these items.
pub fn settled(items: &[Item], stage: &Stage) -> Stage {
    let (Shot { view, distance, ground: height, .. }, camera) =
        (Shot::new(items, stage), stage.camera.unwrap_or_default());
    let at = camera.at.unwrap_or(view.eye + view.axes.z_axis * distance);
    Stage {
        camera: Some(Camera { from: Some(view.eye), at: Some(at), ..camera }),
        ground: stage.ground.map(|ground| Ground { height, ..ground }),
        ..stage.clone()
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
