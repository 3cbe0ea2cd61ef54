//! The copies of a mesh or a filled polygon, as faces.

use glam::DVec3;

use super::Copies;
use crate::diagnostic::Fault;
use crate::geometry::{self, Bounds, Drawing, Face, Mesh, Polygons, Rgba, Surface};
use crate::progress::Progress;

/// Each level is made of the last. Closed copies are welded as they go, so that inner faces never multiply.
pub(super) fn stacked(
    copies: &Copies,
    points: &[DVec3],
    faces: &[Vec<u32>],
    depth: u32,
    progress: &Progress,
) -> Result<Surface, Fault> {
    let mut mesh =
        Mesh { points: points.into(), faces: faces.iter().map(|face| Face::from_slice(face)).collect(), normals: None };
    let (colors, is_closed, mut inks) = (&copies.system.colors, mesh.rim().is_empty(), vec![0; points.len()]);
    progress.begin("copying", depth as usize);
    for level in 1..=depth {
        let mut next = Mesh::default();
        inks.clear();
        for (index, map) in copies.maps.iter().enumerate() {
            let (first, mirrors) = (next.points.len() as u32, map.matrix3.determinant() < 0.0);
            next.points.extend(mesh.points.iter().map(|&point| map.transform_point3(point)));
            next.faces.extend(
                mesh.faces.iter().map(|face| if mirrors { face.flipped() } else { *face }.map(|corner| first + corner)),
            );
            inks.resize(next.points.len(), if level == depth { index % colors.len().max(1) } else { 0 } as u32);
        }
        mesh = next;
        if is_closed {
            inks = mesh.weld(&inks);
        }
        progress.advance(1);
    }
    mesh.place_solid(&copies.object.placement.transform());
    crate::eval::require_in_range(Bounds::of_many(&mesh.points).including(DVec3::ZERO), "maps", "use smaller moves")?;
    Ok(colored(mesh, &inks, colors))
}

/// The insides of a drawing's rings.
pub fn filled(outlines: &Drawing) -> Surface {
    let mut polygons = Polygons::default();
    for block in 0..outlines.lines.blocks() {
        outlines.lines.block(block).runs().for_each(|(ring, style)| polygons.add(ring.iter().copied(), style.ink));
    }
    let (mesh, inks) = polygons.into_mesh();
    colored(mesh, &inks, if outlines.inks.is_empty() { outlines.fill.as_slice() } else { &outlines.inks })
}

fn colored(mesh: Mesh, inks: &[u32], colors: &[Rgba]) -> Surface {
    Surface::colored(
        mesh,
        inks.iter().map(|&ink| colors.get(ink as usize).copied().map_or([0; 3], geometry::bytes)).collect(),
    )
}
