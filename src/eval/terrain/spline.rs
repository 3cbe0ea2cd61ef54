//! Ferguson, cardinal and B-spline surfaces over a lattice, converted to Bézier patches.
//!
//! Each patch depends on the 4 × 4 nodes round its cell. Cardinal (Catmull–Rom) and Ferguson patches pass through the
//! nodes, and differ only in their twist. A B-spline is smoother, and only approximates them.

use glam::{DVec3, I64Vec2};

use super::lattice::Block;
use crate::geometry::Patches;
use crate::geometry::patch::{self, transposed};
use crate::ir::{Patch, Terrain};

/// One patch for each cell inside the block's border of one, in rows, and the length of a row.
pub fn patches(block: Block, clockwise: bool, terrain: &Terrain) -> (Patches, usize) {
    let (kind, inner) = (terrain.patch, block.cells.grown(-1));
    let (floor, ceiling) = (terrain.floor.unwrap_or(f64::NEG_INFINITY), terrain.ceiling.unwrap_or(f64::INFINITY));
    // With the lattice's axes exchanged, a clockwise one looks up too.
    let lattice_order = move |place: I64Vec2| if clockwise { I64Vec2::new(place.y, place.x) } else { place };
    let size = lattice_order(inner.size());
    let make = move |index: usize| {
        let cell = I64Vec2::new(index as i64 % size.x, index as i64 / size.x);
        let nodes = [-1, 0, 1, 2]
            .map(|y| [-1, 0, 1, 2].map(|x| block.at(inner.low + lattice_order(cell + I64Vec2::new(x, y)))));
        // A patch stays within its control points, so this stops it overshooting the floor or the ceiling.
        bezier(kind, nodes).map(|row| row.map(|point| point.with_z(point.z.clamp(floor, ceiling))))
    };
    (Patches::new(size.element_product() as usize, make), size.x as usize)
}

/// The patch over the middle cell of sixteen nodes.
fn bezier(kind: Patch, nodes: patch::Patch) -> patch::Patch {
    // The change of basis for one cubic, which is applied to the rows and then to the columns.
    let span = |[a, b, c, d]: [DVec3; 4]| match kind {
        Patch::Bspline => [(a + 4.0 * b + c) / 6.0, (2.0 * b + c) / 3.0, (b + 2.0 * c) / 3.0, (b + 4.0 * c + d) / 6.0],
        _ => [b, b + (c - a) / 6.0, c - (d - b) / 6.0, c],
    };
    let mut patch = transposed(transposed(nodes.map(span)).map(span));
    if kind == Patch::Ferguson {
        // No twist: each inner point completes the parallelogram at its corner.
        for (row, edge_row) in [(1, 0), (2, 3)] {
            for (column, edge_column) in [(1, 0), (2, 3)] {
                patch[row][column] = patch[edge_row][column] + patch[row][edge_column] - patch[edge_row][edge_column];
            }
        }
    }
    patch
}

/// The patches, then each of them flattened into the bottom, then a wall under each edge of the rim.
pub fn closed_down_to(top: Patches, columns: usize, base: f64) -> Patches {
    let (count, rows) = (top.count, top.count / columns);
    let sunk = move |row: [DVec3; 4]| row.map(|point| point.with_z(base));
    let reversed = |[a, b, c, d]: [DVec3; 4]| [d, c, b, a];
    Patches::new(2 * (count + columns + rows), move |index| {
        let edge = match index.checked_sub(2 * count) {
            None if index < count => return top.get(index),
            None => return transposed(top.get(index - count).map(sunk)),
            Some(wall) if wall < columns => top.get(wall)[0],
            Some(wall) if wall < 2 * columns => reversed(top.get(count + wall - 2 * columns)[3]),
            Some(wall) if wall < 2 * columns + rows => reversed(transposed(top.get((wall - 2 * columns) * columns))[0]),
            Some(wall) => transposed(top.get((wall - 2 * columns - rows + 1) * columns - 1))[3],
        };
        patch::ruled(sunk(edge), edge)
    })
}
