//! What other objects ask of a terrain: a surface to scatter on, a mesh to trace contours on, and its streams.
//!
//! None of these depends on the format, so a picture and a model agree on them.

use super::depth::Resolution;
use super::land::Land;
use super::water::{Drainage, Streams};
use super::{colors, turns_over};
use crate::diagnostic::Fault;
use crate::eval::paint::ColorScale;
use crate::eval::{Context, SizeLimit};
use crate::geometry::{Bounds, LevelOfDetail, Mesh};
use crate::ir::{Detail, Formula, MAX_TERRAIN_DEPTH, Object, Terrain, surface_input};
use crate::progress::Progress;

/// The placed surface on which `scatter` chooses its sites. It is the same for every output and every size of picture.
pub fn scatter_surface(
    object: &Object,
    terrain: &Terrain,
    condition: &Formula,
    context: Context,
) -> Result<(Mesh, ColorScale), Fault> {
    // The most faces without a stated detail, and with one.
    const FACES: [f64; 2] = [3e5, 5e6];
    let mut land = Land::checked(object, terrain, context)?;
    let stated = Resolution::stated(&land, context)?;
    let is_stated = terrain.detail != Detail::Visible;
    let most = if context.detail().is_rough { context.detail().surface_faces } else { FACES[usize::from(is_stated)] };
    let most = most / f64::from(stated.cuts * stated.cuts);
    let depth =
        land.topology.deepest_within(most, if is_stated { stated.depth } else { MAX_TERRAIN_DEPTH }).unwrap_or(0);
    land.erode(object, depth, false, context)?;
    let mut mesh = land.whole(depth, context.progress).into_mesh(terrain, stated.cuts);
    let drainage = condition.reads(surface_input::FLOW).then(|| Drainage::new(&land, depth, context)).transpose()?;
    let color_scale =
        colors::scale(terrain, land.size(), Bounds::of_many(&mesh.points), drainage.map(Drainage::into_flow));
    if turns_over(&land, object) {
        mesh.flip();
    }
    mesh.transform(&object.placement.transform());
    Ok((mesh, color_scale))
}

/// The land as a mesh file would hold it.
fn as_model<'a>(object: &Object, terrain: &'a Terrain, context: Context) -> Result<(Land<'a>, Resolution), Fault> {
    let (mut land, wanted) = (Land::checked(object, terrain, context)?, *context.detail());
    let model = LevelOfDetail { surface_faces: wanted.model_faces, max_surface_faces: f64::INFINITY, ..wanted };
    let resolution = Resolution::choose(&land, &model, SizeLimit::new(context.limit.budget))?;
    land.erode(object, resolution.depth, false, context)?;
    Ok((land, resolution))
}

/// That mesh without any base, in its own coordinates.
pub fn traced_mesh(object: &Object, terrain: &Terrain, context: Context) -> Result<Mesh, Fault> {
    let (land, resolution) = as_model(object, terrain, context)?;
    resolution.require_memory(&land, Context { limit: SizeLimit::new(context.limit.budget), ..context })?;
    let mesh = land.whole(resolution.depth, context.progress).into_mesh(terrain, resolution.cuts);
    super::require_in_range(Bounds::of_many(&mesh.points), object)?;
    land.formula_outcome()().map(|_| mesh)
}

/// A few thousand of its faces, before any erosion.
pub fn coarse_mesh(object: &Object, terrain: &Terrain, context: Context) -> Option<Mesh> {
    let land = Land::new(object, terrain, context.contents.cache).ok()?;
    let depth = land.topology.deepest_within(5000.0, Resolution::stated(&land, context).ok()?.depth)?;
    Some(land.whole(depth, &Progress::default()).into_faces())
}

/// The streams that drain at least this share of it, in its own coordinates.
pub fn streams(object: &Object, terrain: &Terrain, least: f64, context: Context) -> Result<Streams, Fault> {
    let (land, resolution) = as_model(object, terrain, context)?;
    let streams = Streams::new(&land, &Drainage::new(&land, resolution.depth, context)?, least);
    land.formula_outcome()().map(|_| streams)
}
