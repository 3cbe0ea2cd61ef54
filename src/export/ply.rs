//! Binary PLY: coloured vertices, triangles, and edges for lines.
//!
//! All shapes share one list of vertices, and so one layout: normals are written only if every shape has them.

use std::io;

use glam::DVec3;

use super::{Job, Sink, Specification, fills, precision, stream};
use crate::geometry::{self, Bounds, Item, Lines, Normals, Representation, Shape, Surface};

/// What each vertex carries.
#[derive(Clone, Copy)]
struct Layout {
    /// Where 32 bits would distort a small object that lies far from the origin, or the fine details of any.
    doubles: bool,
    normals: bool,
}

impl Layout {
    #[inline]
    fn push(self, point: DVec3, normal: impl FnOnce() -> DVec3, color: [u8; 3], bytes: &mut Vec<u8>) {
        let singles = |vector: DVec3| vector.as_vec3().to_array().map(f32::to_le_bytes);
        match self.doubles {
            true => bytes.extend_from_slice(point.to_array().map(f64::to_le_bytes).as_flattened()),
            false => bytes.extend_from_slice(singles(point).as_flattened()),
        }
        if self.normals {
            bytes.extend_from_slice(singles(normal()).as_flattened());
        }
        bytes.extend_from_slice(&color);
    }
}

/// PLY has one normal for each vertex, so it cannot hold creases.
fn has_vertex_normals(shape: &Shape) -> bool {
    shape.surface().is_some_and(|surface| matches!(surface.mesh.normals(), Some(Normals { faces: None, .. })))
}

fn lines(shape: &Shape) -> Option<&Lines> {
    Some(&shape.drawing()?.lines)
}

fn vertex_count(shape: &Shape) -> usize {
    shape.surface().map_or(0, Surface::vertex_count)
        + shape.point_cloud().map_or(0, |cloud| cloud.points.count)
        + lines(shape).map_or(0, |lines| lines.vertices)
}

pub const PLY: Specification = Specification {
    streams: true,
    is_binary: true,
    prepare: fills::triangulate,
    ..Specification::new("ply", "Binary PLY: triangles, colours and lines", Some(Representation::Model), write)
};

fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    let is_far =
        |bounds: Bounds| bounds.low.abs().max(bounds.high.abs()).max_element() > 100.0 * bounds.size().max_element();
    let doubles = job.items.iter().map(Item::bounds).any(|bounds| !bounds.is_empty() && is_far(bounds))
        || geometry::shapes(job.items)
            .any(|shape| precision::is_distorted(&precision::sample_edges(shape), precision::to_single));
    let layout = Layout { doubles, normals: geometry::shapes(job.items).all(has_vertex_normals) };
    write_header(job.items, layout, out)?;
    for shape in geometry::shapes(job.items) {
        let own = geometry::bytes(shape.color());
        match shape {
            Shape::Surface(surface) => {
                let (count, block, read) =
                    (surface.vertex_count(), surface.mesh.block_size(), surface.colored_vertices());
                stream::ranges(count, block.vertices, job.progress, out, |range, bytes| {
                    let normals = if layout.normals { surface.normals(range.clone()) } else { Default::default() };
                    let (points, colors) = read(range);
                    for (index, &point) in points.iter().enumerate() {
                        layout.push(point, || normals[index], colors.get(index).copied().unwrap_or(own), bytes);
                    }
                })?
            }
            Shape::PointCloud(cloud) => {
                stream::blocks(cloud.points.source.blocks(), job.progress, out, |index, bytes| {
                    cloud
                        .points
                        .source
                        .block(index)
                        .into_iter()
                        .for_each(|(point, color)| layout.push(point, DVec3::default, color, bytes));
                })?
            }
            Shape::Drawing(drawing) => stream::blocks(drawing.lines.blocks(), job.progress, out, |index, bytes| {
                drawing.lines.numbered_block(index).vertices.into_iter().for_each(|(point, style)| {
                    layout.push(point, DVec3::default, drawing.palette_color(style).map_or(own, geometry::bytes), bytes)
                });
            })?,
            _ => {}
        }
    }
    let numbered = || {
        geometry::shapes(job.items)
            .scan(0, |next, shape| Some((std::mem::replace(next, *next + vertex_count(shape)), shape)))
    };
    for (first, surface) in numbered().filter_map(|(first, shape)| Some((first as u32, shape.surface()?))) {
        stream::ranges(surface.face_count(), surface.mesh.block_size().faces, job.progress, out, |range, bytes| {
            for face in &*surface.faces(range) {
                for corners in face.triangles() {
                    bytes.push(3);
                    bytes.extend_from_slice(corners.map(|corner| (first + corner).to_le_bytes()).as_flattened());
                }
            }
        })?;
    }
    for (first, lines) in numbered().filter_map(|(first, shape)| Some((first, lines(shape)?))) {
        stream::blocks(lines.blocks(), job.progress, out, |index, bytes| {
            bytes.extend(
                lines
                    .numbered_block(index)
                    .segments
                    .into_iter()
                    .flatten()
                    .flat_map(|end| ((first + end) as u32).to_le_bytes()),
            );
        })?;
    }
    Ok(())
}

fn write_header(items: &[Item], layout: Layout, out: &mut Sink) -> io::Result<()> {
    let vertices = i32::try_from(geometry::shapes(items).map(vertex_count).sum::<usize>())
        .map_err(|_| io::Error::other("PLY cannot number so many vertices"))?;
    let triangles: usize = geometry::shapes(items).filter_map(Shape::surface).map(Surface::triangle_count).sum();
    let segments: usize = geometry::shapes(items).filter_map(lines).map(|lines| lines.segments).sum();
    let properties =
        |kind: &str, names: &[&str]| names.iter().map(|name| format!("property {kind} {name}\n")).collect::<String>();
    let mut header = format!("ply\nformat binary_little_endian 1.0\nelement vertex {vertices}\n");
    header += &properties(if layout.doubles { "double" } else { "float" }, &["x", "y", "z"]);
    header += &properties("float", if layout.normals { &["nx", "ny", "nz"] } else { &[] });
    header += &properties("uchar", &["red", "green", "blue"]);
    if triangles > 0 {
        header += &format!("element face {triangles}\nproperty list uchar int vertex_indices\n");
    }
    if segments > 0 {
        header += &format!("element edge {segments}\n{}", properties("int", &["vertex1", "vertex2"]));
    }
    writeln!(out, "{header}end_header")
}
