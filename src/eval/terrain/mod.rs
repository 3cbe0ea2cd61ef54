//! Surfaces made by midpoint displacement: Carpenter's subdivision and patches, Gaddis and Zyda's mountains, and
//! Noh's fixed midpoints.
//!
//! A [`topology`] subdivides by the [`rule`] and knows nothing of heights that must be met. The [`land`] then adds
//! what depends only on a vertex's own place: an island's profile, `through`, `floor` and `ceiling`. So each vertex is
//! the same at every depth, and in every part of the surface that is built by itself.

mod adaptive;
mod cells;
mod coast;
mod correction;
mod depth;
pub mod fit;
mod heights;
mod island;
mod land;
mod lattice;
mod net;
mod orient;

mod pins;
mod rule;
mod shore;
mod spline;
mod streamed;
mod topology;

use std::sync::Arc;

use super::paint::Palette;
use super::{Allowance, Basis, Context, Facts, Survey};
use crate::diagnostic::{Code, Fault, words};
use crate::geometry::{Bounds, Mesh, MeshSource, Need, Patches, Shape, Surface, patch};
use crate::ir::{Detail, Displace, MAX_TERRAIN_DEPTH, Object, Patch, Terrain};
use crate::progress::Progress;
use crate::schema::terrain::{BASE, ROUGHNESS};
use depth::Fineness;
use land::Land;

const CALMER: &str = "use less `roughness`, or a smaller `scale`";

pub fn survey(object: &Object, terrain: &Terrain, context: Context, allowance: Allowance) -> Survey {
    let land = match Land::new(object, terrain) {
        Ok(land) => land,
        Err(faults) => return Survey { count: 0.0, faults },
    };
    let mut faults = pins::folds(&land);
    let fineness = Fineness::choose(&land, Need::Mesh, context, allowance).map_err(|fault| faults.push(fault)).ok();
    if let Some(Fineness { depth, .. }) = fineness {
        faults.extend(pins::too_deep(terrain, depth));
        faults.extend(terrain.base.and_then(|base| foresee_base(&land, base, depth).err()));
    }
    Survey { count: fineness.map_or(0.0, |fineness| fineness.faces(&land)), faults }
}

/// A coarse surface's vertices are all on the fine one, so a base that cuts through it is wrong for certain.
fn foresee_base(land: &Land, base: f64, depth: u32) -> Result<(), Fault> {
    if land.topology.is_closed() {
        return Err(Fault::error(
            Code::Conflict,
            BASE,
            "this surface is closed already, so it has no rim for walls",
            "remove this line",
        ));
    }
    let keeps_vertices = land.terrain.window.is_none() && land.terrain.patch != Patch::Bspline;
    match land.topology.deepest_within(20_000.0, depth).filter(|_| keeps_vertices) {
        Some(level) => {
            require_above(Bounds::of_many(&land.whole(level, &Progress::default()).into_faces().points), base)
        }
        None => Ok(()),
    }
}

pub fn facts(object: &Object, terrain: &Terrain, context: Context, allowance: Allowance) -> Facts {
    let land = Land::new(object, terrain).ok();
    let depth = land
        .as_ref()
        .and_then(|land| Fineness::choose(land, Need::Mesh, context, allowance).ok())
        .map(|fineness| fineness.depth);
    let dimension = if terrain.roughness > 0.0 { (3.0 - terrain.hurst).max(2.0) } else { 2.0 };
    Facts {
        dimension: Some((dimension, Basis::Expected)),
        depth,
        patches: land.zip(depth).map(|(land, depth)| land.topology.count(depth) as u64),
    }
}

pub fn evaluate(
    object: &Object,
    terrain: &Terrain,
    need: Need,
    context: Context,
    allowance: Allowance,
) -> Result<Shape, Fault> {
    let land = Land::new(object, terrain).map_err(|mut faults| faults.swap_remove(0))?;
    let fineness = Fineness::choose(&land, need, context, allowance)?;
    match need {
        Need::Heights(size) => {
            heights::sample(&land, object, fineness.depth, size, context.progress).map(Shape::Heights)
        }
        Need::Patches => patches(&land, object, fineness.depth, context).map(Shape::Patches),
        _ if context.streams && streamed::applies(&land, fineness.depth) => {
            let material = palette(&land, land.bounds).material(&terrain.color, object);
            let grid = streamed::grid(land, object, fineness.depth);
            super::require_in_range(grid.as_ref().map_or(Bounds::EMPTY, MeshSource::bounds), ROUGHNESS, CALMER)?;
            Ok(Shape::Surface(
                grid.map_or(Surface::new(Mesh::default(), material.clone()), |grid| Surface::new(grid, material)),
            ))
        }
        _ => surface(&land, object, fineness, need, context).map(Shape::Surface),
    }
}

fn surface(land: &Land, object: &Object, fineness: Fineness, need: Need, context: Context) -> Result<Surface, Fault> {
    let terrain = land.terrain;
    let mut mesh = adaptive::mesh(land, object, need, context)
        .unwrap_or_else(|| land.whole(fineness.depth, context.progress).into_mesh(terrain, fineness.cuts));
    let bounds = Bounds::of_many(&mesh.points);
    let within_reach = mesh.points.iter().all(|point| point.is_finite());
    require_in_range(if within_reach { bounds } else { Bounds::EMPTY }, object)?;
    close(&mut mesh, terrain, bounds)?;
    mesh.transform(&object.placement.transform());
    if turns_over(land, object) {
        mesh.flip();
    }
    Ok(Surface { pen: super::pen(terrain.stroke), ..palette(land, bounds).paint(&terrain.color, object, mesh, need)? })
}

fn palette(land: &Land, bounds: Bounds) -> Palette {
    let terrain = land.terrain;
    Palette {
        // From the initiator, not the window, so that tiles agree.
        size: land.bounds.size().max_element(),
        heights: (terrain.displace == Displace::Vertical)
            .then(|| (terrain.floor.unwrap_or(bounds.low.z), terrain.ceiling.unwrap_or(bounds.high.z))),
    }
}

/// The placed surface on which copies choose their places. It is the same for every output and every size of picture.
pub fn footing(object: &Object, terrain: &Terrain, context: Context) -> Result<(Mesh, Palette), Fault> {
    const FACES: [f64; 2] = [3e5, 5e6];
    let land = Land::new(object, terrain).map_err(|mut faults| faults.swap_remove(0))?;
    let stated = Fineness::choose(&land, Need::Mesh, context, context.allowance())?;
    let is_stated = terrain.detail != Detail::Visible;
    let most = FACES[usize::from(is_stated)] / f64::from(stated.cuts * stated.cuts);
    let depth =
        land.topology.deepest_within(most, if is_stated { stated.depth } else { MAX_TERRAIN_DEPTH }).unwrap_or(0);
    let mut mesh = land.whole(depth, context.progress).into_mesh(terrain, stated.cuts);
    let palette = palette(&land, Bounds::of_many(&mesh.points));
    mesh.transform(&object.placement.transform());
    if turns_over(&land, object) {
        mesh.flip();
    }
    Ok((mesh, palette))
}

fn patches(land: &Land, object: &Object, depth: u32, context: Context) -> Result<Patches, Fault> {
    let terrain = land.terrain;
    let cells = land.whole(depth, context.progress);
    let patches = if terrain.patch.is_smooth() {
        let (top, columns) = cells.into_spline(terrain);
        match terrain.base {
            Some(base) => require_above(top.bounds(), base).map(|()| spline::closed_down_to(top, columns, base))?,
            None => top,
        }
    } else {
        let mut mesh = cells.into_faces();
        let bounds = Bounds::of_many(&mesh.points);
        close(&mut mesh, terrain, bounds)?;
        Patches::of_faces(Arc::new(mesh))
    };
    require_in_range(patches.bounds(), object)?;
    let (placed, flip) = (object.placement.transform(), turns_over(land, object));
    Ok(patches.map(move |patch| {
        let patch = patch.map(|row| row.map(|point| placed.transform_point3(point)));
        if flip { patch::transposed(patch) } else { patch }
    }))
}

/// Whether mirroring would leave a closed surface inside out, or an open one looking down.
fn turns_over(land: &Land, object: &Object) -> bool {
    let scale = object.placement.scale;
    let is_solid = land.terrain.base.is_some() || land.topology.is_closed();
    (scale.x * scale.y < 0.0) != (is_solid && scale.z < 0.0)
}

fn close(mesh: &mut Mesh, terrain: &Terrain, bounds: Bounds) -> Result<(), Fault> {
    terrain.base.map_or(Ok(()), |base| require_above(bounds, base).map(|()| mesh.close_down_to(base)))
}

fn require_above(bounds: Bounds, base: f64) -> Result<(), Fault> {
    if base < bounds.low.z {
        return Ok(());
    }
    let message =
        format!("the base must lie below the whole surface, which goes down to {}", words::number(bounds.low.z));
    let lower = bounds.low.z - 0.05 * bounds.size().max_element();
    let help = format!(
        "write `base: {}`, or set a `floor` above the base",
        words::number(format!("{lower:.2e}").parse().unwrap_or(lower))
    );
    Err(Fault::error(Code::Range, BASE, message, help))
}

fn require_in_range(bounds: Bounds, object: &Object) -> Result<(), Fault> {
    let placed = object.placement.transform();
    let bounds = if bounds.is_empty() {
        bounds
    } else {
        Bounds::of(bounds.corners().map(|corner| placed.transform_point3(corner)))
    };
    super::require_in_range(bounds, ROUGHNESS, CALMER)
}
