//! Chooses the level of detail that a stage and a medium can show.
//!
//! Every figure that trades detail for time or file size is here. They decide released scenes' default geometry, so
//! those that apply to models must not change.

use glam::DVec3;

use crate::geometry::{Framing, LevelOfDetail, MapRequest, Screen, Viewpoint};
use crate::ir::Stage;

/// The most faces in a vector picture: each is an element, and viewers slow down badly beyond this.
const MAX_VECTOR_FACES: f64 = 270_000.0;
/// The finest meshed grid in a vector picture, for the same reason.
const MAX_VECTOR_CELLS: u32 = 160;
/// In pixels, the widest face that view-dependent refinement leaves whole.
const RASTER_FACE: f64 = 3.0;
const VECTOR_FACE: f64 = 16.0;
/// That refinement stops before it would pass this many faces for each square of that width.
const MAX_FACES_IN_A_SQUARE: f64 = 24.0;

/// What the geometry is shown in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Medium {
    Raster,
    /// A picture in which each face and segment takes room in the file.
    Vector,
    /// A file that keeps all of the detail that is stated.
    Model,
    HeightMap(MapRequest),
}

pub fn screen(stage: &Stage, is_flat: bool) -> Screen {
    let framing = match is_flat {
        true => stage.view.map_or(Framing::Plan(stage.inner_size()), Framing::Window),
        false => Framing::Space(stage.inner_size().min_element()),
    };
    Screen { resolution: stage.pixels(), framing }
}

pub fn level_of_detail(stage: &Stage, is_flat: bool, medium: Medium) -> LevelOfDetail {
    let side = stage.pixels().max_element();
    // Faces come out between one and a half and three pixels wide.
    let model_faces = side * side / 2.5;
    let model = LevelOfDetail {
        screen: screen(stage, is_flat),
        line_error: None,
        surface_faces: model_faces,
        model_faces,
        max_surface_faces: f64::INFINITY,
        copied_faces: side * side,
        max_mesh_cells: u32::MAX,
        max_point_cells: u32::MAX,
        canvas_cells: 1,
        canvas_sides: stage.inner_size() / stage.inner_size().min_element(),
        canvas_samples: (!stage.is_point_sampled).then_some(stage.samples),
        map: MapRequest::default(),
        viewpoint: None,
        is_frame: stage.motion.is_some(),
        is_rough: false,
    };
    // A camera that has been placed may be nearer than a fitted one, so it gets twice the detail each way.
    let zoom: u32 = if stage.camera.is_some_and(|camera| camera.from.is_some()) { 2 } else { 1 };
    let cells = (2 * zoom * side as u32 * stage.samples).max(256);
    match medium {
        Medium::Model => model,
        Medium::HeightMap(map) => LevelOfDetail {
            surface_faces: map
                .size
                .map_or(1.5 * side * side, |[width, height]| 3.0 * f64::from(width) * f64::from(height)),
            map,
            ..model
        },
        Medium::Raster => LevelOfDetail {
            // A camera can come as close as it likes, so only a flat picture knows what it cannot show.
            line_error: is_flat.then_some(0.25),
            max_surface_faces: (side * side * f64::from(4 * zoom * zoom)).max(MAX_VECTOR_FACES),
            max_mesh_cells: cells,
            max_point_cells: cells,
            viewpoint: viewpoint(stage, RASTER_FACE / if stage.samples > 1 || stage.is_traced() { 1.5 } else { 1.0 }),
            ..model
        },
        Medium::Vector => LevelOfDetail {
            // Lines are finer than in a raster, because the picture may be enlarged.
            line_error: is_flat.then_some(0.05),
            surface_faces: side * side / 40.0,
            max_surface_faces: MAX_VECTOR_FACES,
            copied_faces: 0.05 * side * side,
            max_mesh_cells: MAX_VECTOR_CELLS,
            max_point_cells: cells,
            // Each face has one colour.
            canvas_cells: 256,
            viewpoint: viewpoint(stage, VECTOR_FACE),
            ..model
        },
    }
}

/// A level of detail for a first look, at which faces may be several pixels wide.
pub fn roughened(detail: LevelOfDetail) -> LevelOfDetail {
    let cells = (detail.screen.resolution.max_element() as u32 / 2).max(64);
    LevelOfDetail {
        max_surface_faces: 4.0 * detail.surface_faces,
        max_mesh_cells: cells,
        max_point_cells: 2 * cells,
        is_rough: true,
        ..detail
    }
}

/// The viewpoint for a view-dependent level of detail, which only a perspective camera that has been placed has. `face`
/// is the widest face to leave whole, in pixels.
fn viewpoint(stage: &Stage, face: f64) -> Option<Viewpoint> {
    let camera = stage.camera.filter(|camera| !camera.orthographic)?;
    let (position, focal) = (camera.from?, camera.focal(stage.pixels()));
    let frustum = camera.at.map(|at| {
        let ahead = (at - position).normalize_or(DVec3::Y);
        let (right, spread) = (ahead.cross(DVec3::Z).normalize_or(DVec3::X), stage.pixels() / 2.0 / focal);
        let up = right.cross(ahead);
        [(right, spread.x), (-right, spread.x), (up, spread.y), (-up, spread.y)]
            .map(|(axis, spread)| (ahead * spread + axis).normalize())
    });
    let max_faces = (MAX_FACES_IN_A_SQUARE * stage.pixels().element_product() / (face * face)).min(2e7);
    Some(Viewpoint {
        position,
        target: camera.at,
        frustum,
        pixel: 1.0 / focal,
        error_per_distance: face / focal,
        max_faces,
    })
}
