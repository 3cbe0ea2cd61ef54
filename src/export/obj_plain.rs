//! OBJ of bare triangles and segments, through obj-exporter, for readers that take nothing more.
//!
//! The exporter holds all that it is given, at 170 bytes a triangle, so it is given one block at a time.

use std::io;

use glam::DVec3;
use obj_exporter::{Geometry, ObjSet, Object, Primitive, Shape, Vertex};

use super::{Job, Sink, Specification, fills, precision, stream};
use crate::geometry::Representation;

pub const OBJ_PLAIN: Specification = Specification {
    ending: "obj",
    streams: true,
    prepare: |item| {
        let rounded = precision::warning(item, |point| (point * 1e6).round() / 1e6, "the six decimals of `obj-plain`");
        rounded.into_iter().chain(fills::left_out(item)).collect()
    },
    ..Specification::new("obj-plain", "One OBJ file of bare triangles and segments", Some(Representation::Model), write)
};

fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    let mut first = 0;
    for item in job.items {
        writeln!(out, "o {}", item.name)?;
        for shape in &item.shapes {
            let bare = move |vertex: usize| (first + vertex, None, None);
            if let Some(surface) = shape.surface() {
                let (vertices, block) = (surface.vertex_count(), surface.mesh.block_size());
                stream::ranges(vertices, block.vertices, job.progress, out, |range, text| {
                    export(job, surface.vertices(range).iter().copied(), [], text);
                })?;
                stream::ranges(surface.face_count(), block.faces, job.progress, out, |range, text| {
                    let faces = surface.faces(range);
                    let triangles = faces.iter().flat_map(|face| face.triangles());
                    let triangles = triangles
                        .map(|[a, b, c]| Primitive::Triangle(bare(a as usize), bare(b as usize), bare(c as usize)));
                    export(job, [], triangles, text);
                })?;
                first += vertices;
            }
            if let Some(cloud) = shape.point_cloud() {
                stream::blocks(cloud.points.source.blocks(), job.progress, out, |index, text| {
                    export(job, cloud.points.source.block(index).into_iter().map(|colored| colored.0), [], text);
                })?;
                first += cloud.points.count;
            }
            if let Some(lines) = shape.drawing().map(|drawing| &drawing.lines) {
                stream::blocks(lines.blocks(), job.progress, out, |index, text| {
                    let block = lines.numbered_block(index);
                    export(
                        job,
                        block.vertices.iter().map(|(point, _)| *point),
                        block.segments.iter().map(|&[from, to]| Primitive::Line(bare(from), bare(to))),
                        text,
                    );
                })?;
                first += lines.vertices;
            }
        }
    }
    Ok(())
}

fn export(
    job: Job,
    points: impl IntoIterator<Item = DVec3>,
    primitives: impl IntoIterator<Item = Primitive>,
    text: &mut Vec<u8>,
) {
    let vertices = points
        .into_iter()
        .map(|point| job.turned(point))
        .map(|point| Vertex { x: point.x, y: point.y, z: point.z })
        .collect();
    let shapes = primitives
        .into_iter()
        .map(|primitive| Shape { primitive, groups: Vec::new(), smoothing_groups: Vec::new() })
        .collect();
    let geometry = vec![Geometry { material_name: None, shapes }];
    let object = Object { name: String::new(), vertices, tex_vertices: Vec::new(), normals: Vec::new(), geometry };
    // Writing to memory cannot fail. The first line would start a new object, which a block is not.
    obj_exporter::export(&ObjSet { material_library: None, objects: vec![object] }, text).ok();
    text.drain(.."o \n".len());
}
