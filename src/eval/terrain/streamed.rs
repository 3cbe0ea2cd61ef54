//! A large terrain on a lattice, made again band by band as it is written.
//!
//! Any band of a lattice can be built by itself, so a mesh file of any size needs the memory of a few bands.

use super::land::Land;
use super::lattice::CellRange;
use super::topology::Topology;
use crate::geometry::StreamedGrid;
use crate::ir::{Object, Paint, Patch};

/// A terrain of no more faces than this is quicker to hold than to make twice.
const MOST_HELD: f64 = (1 << 18) as f64;

/// Patches, walls, colours by slope and a depth with a fraction need a vertex's neighbours, so those terrains are held
/// whole.
pub fn applies(land: &Land, depth: u32) -> bool {
    let terrain = land.terrain;
    let is_plain =
        terrain.patch == Patch::Flat && terrain.base.is_none() && !matches!(terrain.color, Paint::Formula(_));
    is_plain
        && land.morph.is_none()
        && matches!(land.topology, Topology::Lattice(_))
        && land.topology.count(depth) > MOST_HELD
}

pub fn grid(land: Land, object: &Object, depth: u32) -> Option<StreamedGrid> {
    let turns_over = super::turns_over(&land, object);
    let Land { topology: Topology::Lattice(lattice), shaping, .. } = land else { return None };
    let (shown, is_flipped) = (lattice.shown(depth), turns_over != lattice.is_clockwise());
    let rows = move |rows: std::ops::Range<usize>| {
        let band = CellRange {
            low: shown.low.with_y(shown.low.y + rows.start as i64),
            high: shown.high.with_y(shown.low.y + rows.end as i64),
        };
        let mut nodes = lattice.block(band, depth).nodes;
        shaping.apply(&mut nodes, &[]);
        nodes
    };
    Some(StreamedGrid::measure(shown.size().to_array().map(|cells| cells as usize), is_flipped, Box::new(rows)))
}
