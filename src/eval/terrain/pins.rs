//! Finds a pin's vertex in a net's subdivision, and warns of pins that fold a face or are never reached.
//!
//! A net names its vertices by keys and not by coordinates. So a pin's key is found by splitting just the faces that
//! hold its site, level by level, in exact integers.

use std::collections::HashSet;

use glam::DVec3;

use super::land::Land;
use crate::diagnostic::{Code, Fault, words};
use crate::geometry::Bounds;
use crate::ir::{Displace, Site, Terrain};
use crate::random::Key;
use crate::schema::FIX;

/// The way down to a site, in the keys that [`super::net`] gives.
pub struct PinPath {
    /// A face that holds the site, at each level before its own.
    pub cells: Vec<Key>,
    pub vertex: Key,
}

/// A vertex's place in a face of the initiator, in units of the site's level, and its key.
type Corner = ([i128; 2], Key);

impl PinPath {
    pub fn of(site: Site, face: &[u32], keys: &[Key]) -> Self {
        let (side, target) = (1i128 << site.level, [site.u, site.v].map(i128::from));
        let places = if face.len() == 3 {
            vec![[0, 0], [side, 0], [0, side]]
        } else {
            vec![[0, 0], [side, 0], [side, side], [0, side]]
        };
        let mut cell: Vec<Corner> = places.into_iter().zip(face.iter().map(|&corner| keys[corner as usize])).collect();
        let mut cells = Vec::new();
        for _ in 0..site.level {
            cells.push(Key::among(cell.iter().map(|(_, key)| *key)));
            cell = children(&cell).into_iter().find(|child| holds(child, target)).unwrap_or(cell);
        }
        Self { vertex: cell.iter().find(|(place, _)| *place == target).unwrap_or(&cell[0]).1, cells }
    }
}

/// The four faces that one splits into, as the net makes them.
fn children(cell: &[Corner]) -> Vec<Vec<Corner>> {
    let among = |corners: &[Corner]| {
        let place =
            [0, 1].map(|axis| corners.iter().map(|(place, _)| place[axis]).sum::<i128>() / corners.len() as i128);
        (place, Key::among(corners.iter().map(|(_, key)| *key)))
    };
    let mid = |k: usize| among(&[cell[k % cell.len()], cell[(k + 1) % cell.len()]]);
    match cell.len() {
        3 => (0..3).map(|k| vec![cell[k], mid(k), mid(k + 2)]).chain([vec![mid(0), mid(1), mid(2)]]).collect(),
        _ => (0..4).map(|k| vec![cell[k], mid(k), among(cell), mid(k + 3)]).collect(),
    }
}

fn holds(cell: &[Corner], [x, y]: [i128; 2]) -> bool {
    cell.iter()
        .zip(cell.iter().cycle().skip(1))
        .all(|(([ax, ay], _), ([bx, by], _))| (bx - ax) * (y - ay) >= (by - ay) * (x - ax))
}

/// A warning at each pin that folds a face. Only the first level with a fold is reported, since it folds the later ones
/// too. Of several pins on one folded face, the one that is farthest out of line is blamed.
pub fn folds(land: &Land) -> Vec<Fault> {
    let terrain = land.terrain;
    if terrain.pins.is_empty() || terrain.displace == Displace::Normal || !land.topology.looks_up() {
        return Vec::new();
    }
    let mut suspects: Vec<_> = (0..terrain.pins.len())
        .map(|index| (index, around(land, index)))
        .filter(|(_, (folded, _))| !folded.is_empty())
        .collect();
    let first_level = suspects.iter().map(|&(index, _)| terrain.pins[index].site.level).min();
    suspects.retain(|&(index, _)| Some(terrain.pins[index].site.level) == first_level);
    suspects.sort_by(|(_, (_, a)), (_, (_, b))| b.total_cmp(a));
    let mut explained = HashSet::new();
    suspects.retain(|(_, (folded, _))| folded.iter().filter(|&face| explained.insert(face.clone())).count() > 0);
    let warn = |(index, _): (usize, _)| {
        let message =
            format!("{} folds a face over, seen from above", words::point(&terrain.pins[index].to.to_array()));
        Fault::warning(
            Code::Fold,
            FIX,
            message,
            "move it nearer the middle of its edge, or check the order of the points",
        )
        .item(index)
    };
    suspects.into_iter().map(warn).collect()
}

/// The folded faces at a pin, each named by its corners' bits, and how far the pin lies from its faces' middles.
fn around(land: &Land, index: usize) -> (Vec<Vec<u64>>, f64) {
    let pin = land.terrain.pins[index];
    let mesh = land
        .topology
        .cover(Bounds::of([pin.to]), pin.site.level, false)
        .map(|cells| cells.into_faces())
        .unwrap_or_default();
    let faces = mesh
        .faces
        .iter()
        .map(|face| face.corners().iter().map(|&corner| mesh.points[corner as usize].with_z(0.0)).collect::<Vec<_>>());
    let faces: Vec<Vec<DVec3>> = faces.filter(|corners| corners.contains(&pin.to.with_z(0.0))).collect();
    let is_folded = |corners: &&Vec<DVec3>| {
        let at = |index: usize| corners[index % corners.len()];
        (0..corners.len()).any(|index| (at(index + 1) - at(index)).cross(at(index + 2) - at(index)).z <= 0.0)
    };
    let folded = faces
        .iter()
        .filter(is_folded)
        .map(|corners| corners.iter().flat_map(|corner| corner.to_array().map(f64::to_bits)).collect());
    let middle = faces.iter().flatten().sum::<DVec3>() / faces.iter().flatten().count().max(1) as f64;
    (folded.collect(), middle.distance(pin.to.with_z(0.0)))
}

/// One warning if the subdivision stops before it reaches some pin.
pub fn too_deep(terrain: &Terrain, depth: u32) -> Vec<Fault> {
    let deepest = terrain.pins.iter().map(|pin| pin.site.level).max().unwrap_or(0);
    let warn = |index| {
        let message = format!("this point is not reached at depth {depth}, so the surface does not pass through it");
        Fault::warning(Code::ControlPoint, FIX, message, format!("`depth: {deepest}` reaches every pinned point"))
            .item(index)
    };
    terrain.pins.iter().position(|pin| pin.site.level > depth).map(warn).into_iter().collect()
}
