//! The triangles inside rings that may nest and cross.
//!
//! lyon works in the plane and in 32 bits. So it is given the rings as they are seen along their normal, scaled to a
//! standard size, and its vertices are traced back to the points and edges that they came from.

use glam::DVec3;
use lyon_tessellation::math::point;
use lyon_tessellation::{
    BuffersBuilder, FillOptions, FillTessellator, FillVertex, VertexBuffers, VertexSource, path::Path,
};

use super::{is_convex, ring_normal};
use crate::geometry::{Bounds, Face, FillRule, Mesh, Polylines};

/// The longest side of what lyon is given.
const SIZE: f64 = 1000.0;

/// Each run is a ring whose last point is its first. The faces all look one way, which is up if they lie level.
pub fn filled(rings: &Polylines, rule: FillRule) -> Mesh {
    let rings: Vec<&[DVec3]> = rings.runs().map(|(run, _)| &run[1..]).collect();
    let Some(normal) = plane_normal(&rings) else { return Mesh::default() };
    let (points, faces) = match rings[..] {
        [ring] if is_convex(ring) => {
            (ring.into(), (2..ring.len() as u32).map(|last| Face::triangle(0, last - 1, last)).collect())
        }
        _ => swept(&rings, normal, rule),
    };
    let turned = |face: Face| if face.normal(&points).dot(normal) < 0.0 { face.flipped() } else { face };
    Mesh { faces: Vec::into_iter(faces).map(turned).collect(), points, normals: None }
}

/// That of the largest ring, or where its loops cancel, of the widest triangle in a fan over it.
fn plane_normal(rings: &[&[DVec3]]) -> Option<DVec3> {
    let fans = rings.iter().flat_map(|ring| ring.windows(2).map(|ends| (ends[0] - ring[0]).cross(ends[1] - ring[0])));
    let normals = rings.iter().map(|ring| ring_normal(ring)).chain(fans);
    let normal = normals.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?.try_normalize()?;
    Some(if normal.z < 0.0 { -normal } else { normal })
}

fn swept(rings: &[&[DVec3]], normal: DVec3, rule: FillRule) -> (Vec<DVec3>, Vec<Face>) {
    let (bounds, (across, along)) =
        (Bounds::of(rings.iter().copied().flatten().copied()), normal.any_orthonormal_pair());
    let flattened = |place: DVec3| {
        let relative = (place - bounds.centre()) * (SIZE / bounds.size().max_element());
        point(across.dot(relative) as f32, along.dot(relative) as f32)
    };
    // Each point is kept under the number that lyon gives it.
    let (mut path, mut by_number) = (Path::builder(), Vec::new());
    for ring in rings {
        for (index, &place) in ring.iter().enumerate() {
            let number = if index == 0 { path.begin(flattened(place)) } else { path.line_to(flattened(place)) };
            by_number.resize(number.to_usize() + 1, place);
        }
        path.close();
    }
    let traced = |vertex: FillVertex| match vertex
        .as_endpoint_id()
        .map(|id| VertexSource::Endpoint { id })
        .or(vertex.sources().next())
    {
        Some(VertexSource::Endpoint { id }) => by_number[id.to_usize()],
        Some(VertexSource::Edge { from, to, t }) => by_number[from.to_usize()].lerp(by_number[to.to_usize()], t.into()),
        None => bounds.centre(),
    };
    let (path, mut made) = (path.build(), VertexBuffers::<DVec3, u32>::new());
    let options = if rule == FillRule::EvenOdd { FillOptions::even_odd() } else { FillOptions::non_zero() };
    // After a failure, which takes a degenerate ring, the buffers are empty.
    _ = FillTessellator::new().tessellate_with_ids(
        path.id_iter(),
        &path,
        None,
        &options.with_tolerance(1e-4),
        &mut BuffersBuilder::new(&mut made, traced),
    );
    (made.vertices, made.indices.chunks_exact(3).map(Face::from_slice).collect())
}
