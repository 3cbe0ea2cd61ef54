//! OBJ of bare triangles and segments, through obj-exporter, for readers that take nothing more.

use std::io::{self, Write};

use obj_exporter::{Geometry, ObjSet, Object, Primitive, Shape, Vertex};

use super::{Job, Sink};
use crate::geometry::Item;

pub fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    let objects = job.items.iter().map(|item| object(job, item)).collect();
    // The exporter writes a few bytes at a time, and would not report an error that shows only on flushing.
    let mut buffered = io::BufWriter::new(out);
    obj_exporter::export(&ObjSet { material_library: None, objects }, &mut buffered)?;
    buffered.flush()
}

fn object(job: Job, item: &Item) -> Object {
    let bare = |vertex: usize| (vertex, None, None);
    let vertex = |point| {
        let point = job.turned(point);
        Vertex { x: point.x, y: point.y, z: point.z }
    };
    let shape = |primitive| Shape { primitive, groups: Vec::new(), smoothing_groups: Vec::new() };
    let (mut vertices, mut shapes) = (Vec::new(), Vec::new());
    if let Some(mesh) = item.mesh() {
        vertices.extend(mesh.points.iter().copied().map(vertex));
        shapes.reserve_exact(mesh.triangle_count());
        let triangles = mesh
            .faces
            .iter()
            .flat_map(|face| face.triangles())
            .map(|corners| corners.map(|corner| bare(corner as usize)));
        shapes.extend(triangles.map(|[a, b, c]| shape(Primitive::Triangle(a, b, c))));
    }
    for block in item.lines().into_iter().flat_map(|lines| (0..lines.blocks()).map(|index| lines.numbered_block(index)))
    {
        vertices.extend(block.vertices.into_iter().map(vertex));
        shapes.extend(block.segments.into_iter().map(|[from, to]| shape(Primitive::Line(bare(from), bare(to)))));
    }
    let geometry = vec![Geometry { material_name: None, shapes }];
    Object { name: item.name.clone(), vertices, tex_vertices: Vec::new(), normals: Vec::new(), geometry }
}
