//! The copies of a mesh.
//!
//! Each level is the union of the maps' images of the last (the Hutchinson operator). Closed copies are welded at every
//! level, so inner faces never multiply.

use glam::DVec3;

use super::Copies;
use crate::diagnostic::Fault;
use crate::geometry::{Bounds, Face, Mesh, look_up};
use crate::progress::Progress;
use crate::schema::ifs::MAPS;

/// The mesh at this depth, and the colour of each vertex.
pub(super) fn copy_mesh(
    copies: &Copies,
    points: &[DVec3],
    faces: &[Vec<u32>],
    depth: u32,
    progress: &Progress,
) -> Result<(Mesh, Vec<[u8; 3]>), Fault> {
    let mut mesh =
        Mesh { points: points.into(), faces: faces.iter().map(|face| Face::from_slice(face)).collect(), normals: None };
    // The figure may have been mirrored, as in `scale(-1, 1, 1) * cube()`.
    if mesh.is_inside_out() {
        mesh.flip();
    }
    let (colors, is_closed, mut color_indices) = (&copies.system.colors, mesh.rim().is_empty(), vec![0; points.len()]);
    progress.begin("copying", depth as usize);
    for level in 1..=depth {
        let mut next = Mesh::default();
        color_indices.clear();
        for (index, map) in copies.maps.iter().enumerate() {
            let (first, mirrors) = (next.points.len() as u32, map.matrix3.determinant() < 0.0);
            next.points.extend(mesh.points.iter().map(|&point| map.transform_point3(point)));
            next.faces.extend(
                mesh.faces.iter().map(|face| if mirrors { face.flipped() } else { *face }.map(|corner| first + corner)),
            );
            color_indices
                .resize(next.points.len(), if level == depth { index % colors.len().max(1) } else { 0 } as u32);
        }
        mesh = next;
        if is_closed {
            color_indices = mesh.weld(&color_indices);
        }
        progress.advance(1);
    }
    let reach = Bounds::of_many(&mesh.points).transformed(&copies.object.placement.transform());
    crate::eval::require_in_range(reach.including(DVec3::ZERO), MAPS, "use smaller moves")?;
    Ok((mesh, look_up(&color_indices, colors, [0.0, 0.0, 0.0, 1.0])))
}
