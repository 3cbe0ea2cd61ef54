//! View-dependent level of detail: subdivision that is finer near the camera, and coarse outside its frustum.
//!
//! A face is split while its width, over its distance, passes the allowed error. A lattice is refined as a quadtree of
//! tiles, and a net face by face. Levels are taken one at a time, so a budget of faces cuts off the finest everywhere
//! alike. The parts are then stitched together.

use glam::{DAffine3, DVec3, I64Vec2};
use rayon::prelude::*;

use super::cells::Cells;
use super::land::Land;
use super::lattice::{CellRange, Lattice};
use super::net::Net;
use super::topology::Topology;
use crate::eval::Context;
use crate::geometry::{Bounds, Face, Mesh, Viewpoint};
use crate::ir::{Detail, MAX_TERRAIN_DEPTH, Object, Patch};

/// Faces out of sight only cast shadows, and may be this many times as wide.
const UNSEEN: f64 = 10.0;
/// The cells each way in a tile of a lattice.
const TILE: i64 = 16;

struct Refiner {
    placed: DAffine3,
    viewpoint: Viewpoint,
    /// Nearer than this, nothing gets finer.
    nearest: f64,
    most_faces: f64,
}

/// The terrain refined toward the viewpoint. Nothing where one depth must serve the whole: if a detail is stated, if
/// there is no viewpoint, or if the terrain has patches, a base, a window or stroked edges.
pub fn mesh(land: &Land, object: &Object, context: Context) -> Option<Mesh> {
    let (terrain, placed) = (land.terrain, object.placement.transform());
    let is_plain =
        terrain.patch == Patch::Flat && terrain.base.is_none() && terrain.stroke.is_none() && terrain.window.is_none();
    let viewpoint = context.detail().viewpoint.filter(|_| terrain.detail == Detail::Visible && is_plain)?;
    let target = viewpoint.target.unwrap_or(placed.transform_point3(land.bounds.centre()));
    let most_faces = viewpoint.max_faces.min(context.limit.share());
    let refiner = Refiner { placed, viewpoint, nearest: 0.01 * viewpoint.position.distance(target), most_faces };
    context.progress.begin("subdividing", 0);
    Some(Mesh::stitched(match &land.topology {
        Topology::Lattice(lattice) => refiner.tiles(land, lattice),
        Topology::Net(net) => refiner.layers(land, net),
    }))
}

impl Refiner {
    /// Whether faces are too wide on screen, if there are `cells` of them across the bounds of these points.
    fn wants_finer(&self, points: impl Iterator<Item = DVec3>, cells: f64) -> bool {
        let Viewpoint { position, frustum, error_per_distance, .. } = self.viewpoint;
        let bounds = Bounds::of(points.map(|point| self.placed.transform_point3(point)));
        let (offset, size) = (bounds.centre() - position, bounds.size());
        let distance = position.distance(position.clamp(bounds.low, bounds.high)).max(self.nearest);
        let is_seen = frustum.iter().flatten().all(|side| side.dot(offset) > -0.75 * size.length());
        size.truncate().max_element().max(size.z / 2.0) / cells
            > error_per_distance * distance * if is_seen { 1.0 } else { UNSEEN }
    }

    /// Adds to `faces` what splitting `chosen` of them would give. Returns whether that is within the budget.
    fn has_room(&self, faces: &mut f64, chosen: f64, level: u32) -> bool {
        *faces += 3.0 * chosen;
        *faces <= self.most_faces && level < MAX_TERRAIN_DEPTH
    }

    /// The leaves of the quadtree, each with its level.
    fn tiles(&self, land: &Land, lattice: &Lattice) -> Vec<(u32, Mesh)> {
        let cut = |whole: CellRange| {
            let corners = (whole.low.y..whole.high.y)
                .step_by(TILE as usize)
                .flat_map(move |y| (whole.low.x..whole.high.x).step_by(TILE as usize).map(move |x| I64Vec2::new(x, y)));
            corners.map(move |low| CellRange { low, high: (low + TILE).min(whole.high) })
        };
        let (mut tiles, mut parts, mut faces) =
            (cut(lattice.shown(0)).collect::<Vec<_>>(), Vec::new(), lattice.count(0));
        for level in 0.. {
            let built = |tile: CellRange| {
                let mesh = land.finished(Cells::grid(lattice, lattice.block(tile, level), 0)).into_faces();
                (self.wants_finer(mesh.points.iter().copied(), tile.size().max_element() as f64), tile, mesh)
            };
            let built: Vec<_> = std::mem::take(&mut tiles).into_par_iter().map(built).collect();
            let goes_on = self.has_room(
                &mut faces,
                built.iter().filter(|tile| tile.0).map(|tile| tile.2.faces.len() as f64).sum(),
                level,
            );
            for (is_coarse, tile, mesh) in built {
                if is_coarse && goes_on {
                    tiles.extend(cut(CellRange { low: tile.low * 2, high: tile.high * 2 }))
                } else {
                    parts.push((level, mesh))
                }
            }
            if tiles.is_empty() {
                break;
            }
        }
        parts
    }

    /// For each level, the faces that are not split any further.
    fn layers(&self, land: &Land, net: &Net) -> Vec<(u32, Mesh)> {
        let (mut parts, mut faces) = (Vec::new(), net.first.mesh.faces.len() as f64);
        net.descend(|level, layer| {
            let mut mesh = land.finished(Cells::Faces(layer)).into_faces();
            let is_coarse =
                |face: &Face| self.wants_finer(face.corners().iter().map(|&corner| mesh.points[corner as usize]), 1.0);
            let mut chosen: Vec<bool> = mesh.faces.par_iter().map(is_coarse).collect();
            if !self.has_room(&mut faces, chosen.iter().filter(|&&chosen| chosen).count() as f64, level) {
                chosen.fill(false);
            }
            let mut answers = chosen.iter();
            mesh.faces.retain(|_| answers.next() == Some(&false));
            parts.push((level, mesh));
            chosen
        });
        parts
    }
}
