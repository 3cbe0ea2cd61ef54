//! Wavefront OBJ and its materials.
//!
//! Vertices, normals and faces are formatted in parallel blocks, so a streamed mesh is never held whole. Vertex colours
//! follow the coordinates on each `v` line, which is a common extension.

use std::io;

use glam::DVec3;

use super::decimal::{Decimals, push_whole};
use super::{Job, Sink, Specification, fills, stream};
use crate::geometry::{Drawing, Finish, Item, PointCloud, Representation, Shape, Surface, bytes};
use crate::import::{Up, Z_UP_COMMENT};
use crate::ir::Optics;
use crate::render::spatial::srgb;

const NORMAL: Decimals = Decimals::new(6);
const COLOR: Decimals = Decimals::new(4);

/// The number of the next vertex and the next normal.
#[derive(Clone, Copy)]
struct Next {
    vertex: usize,
    normal: usize,
}

pub const OBJ: Specification = Specification {
    streams: true,
    prepare: |item| Vec::from_iter(fills::left_out(item)),
    ..Specification::new(
        "obj",
        "Wavefront OBJ: faces, normals, colours and lines, with a .mtl beside it",
        Some(Representation::Model),
        write,
    )
};

fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    if job.up == Up::Z {
        writeln!(out, "{Z_UP_COMMENT}")?;
    }
    if let Some(name) = job.materials {
        writeln!(out, "mtllib {name}")?;
    }
    let mut next = Next { vertex: 1, normal: 1 };
    for item in job.items {
        writeln!(out, "o {}", item.name)?;
        let decimals = Decimals::for_extent(item.bounds());
        for (name, shape) in materials(item) {
            if job.materials.is_some() {
                writeln!(out, "usemtl {name}")?;
            }
            match shape {
                Shape::Drawing(drawing) => write_lines(job, drawing, decimals, &mut next, out)?,
                Shape::Surface(surface) => write_surface(job, surface, decimals, &mut next, out)?,
                Shape::PointCloud(cloud) => write_points(job, cloud, decimals, &mut next, out)?,
                _ => {}
            }
        }
    }
    Ok(())
}

/// Each shape with the name of its material: the object's own, numbered after the first.
fn materials(item: &Item) -> impl Iterator<Item = (String, &Shape)> {
    let name = |number| if number == 1 { item.name.clone() } else { format!("{}.{number}", item.name) };
    (1..).map(name).zip(&item.shapes)
}

#[inline(always)]
fn push_vertex(point: DVec3, color: Option<[u8; 3]>, decimals: Decimals, text: &mut Vec<u8>) {
    text.extend_from_slice(b"v ");
    decimals.push_point(point, text);
    for part in color.into_iter().flatten() {
        text.push(b' ');
        COLOR.push(f64::from(part) / 255.0, text);
    }
    text.push(b'\n');
}

fn write_lines(job: Job, drawing: &Drawing, decimals: Decimals, next: &mut Next, out: &mut Sink) -> io::Result<()> {
    let (first, lines) = (next.vertex, &drawing.lines);
    let own = drawing.pen.map(|pen| pen.color).or(drawing.fill).filter(|_| !drawing.palette.is_empty());
    next.vertex += lines.vertices;
    stream::blocks(lines.blocks(), job.progress, out, |index, text| {
        let block = lines.numbered_block(index);
        for (vertex, style) in block.vertices {
            push_vertex(job.turned(vertex), drawing.palette_color(style).or(own).map(bytes), decimals, text);
        }
        for [from, to] in block.segments {
            text.extend_from_slice(b"l ");
            push_whole(first + from, text);
            text.push(b' ');
            push_whole(first + to, text);
            text.push(b'\n');
        }
    })
}

fn write_surface(job: Job, surface: &Surface, decimals: Decimals, next: &mut Next, out: &mut Sink) -> io::Result<()> {
    let (first, has_normals) = (*next, surface.normal_count() > 0);
    *next = Next { vertex: first.vertex + surface.vertex_count(), normal: first.normal + surface.normal_count() };
    let block = surface.mesh.block_size();
    let read = surface.colored_vertices();
    stream::ranges(surface.vertex_count(), block.vertices, job.progress, out, |range, text| {
        let (points, colors) = read(range);
        for (index, &point) in points.iter().enumerate() {
            push_vertex(job.turned(point), colors.get(index).copied(), decimals, text);
        }
    })?;
    stream::ranges(surface.normal_count(), block.vertices, job.progress, out, |range, text| {
        for &normal in &*surface.normals(range) {
            text.extend_from_slice(b"vn ");
            NORMAL.push_point(job.turned(normal), text);
            text.push(b'\n');
        }
    })?;
    stream::ranges(surface.face_count(), block.faces, job.progress, out, |range, text| {
        let (faces, creased) = (surface.faces(range.clone()), surface.normal_faces(range));
        for (face, normals) in faces.iter().zip(creased.as_deref().unwrap_or(&faces)) {
            text.push(b'f');
            for (&corner, &normal) in face.corners().iter().zip(normals.corners()) {
                text.push(b' ');
                push_whole(first.vertex + corner as usize, text);
                if has_normals {
                    text.extend_from_slice(b"//");
                    push_whole(first.normal + normal as usize, text);
                }
            }
            text.push(b'\n');
        }
    })
}

fn write_points(job: Job, cloud: &PointCloud, decimals: Decimals, next: &mut Next, out: &mut Sink) -> io::Result<()> {
    let first = next.vertex;
    next.vertex += cloud.points.count;
    stream::blocks(cloud.points.source.blocks(), job.progress, out, |index, text| {
        for (point, color) in cloud.points.source.block(index) {
            push_vertex(job.turned(point), cloud.points.is_varied.then_some(color), decimals, text);
        }
    })?;
    stream::items(cloud.points.count, job.progress, out, |index, text| {
        text.extend_from_slice(b"p ");
        push_whole(first + index, text);
        text.push(b'\n');
    })
}

pub fn write_materials(items: &[Item], out: &mut Sink) -> io::Result<()> {
    for (name, shape) in items.iter().flat_map(materials) {
        // Readers take `Kd` for a reflectance, which is linear, and vertex colours for sRGB.
        let [red, green, blue, opacity] = shape.color();
        let [red, green, blue] = srgb::linear([red, green, blue]).to_array();
        let finish = shape.surface().map_or(Finish::Unlit, |surface| surface.material.finish);
        let Optics { gloss, metal, emit, .. } = finish.optics();
        let model = if matches!(finish, Finish::Lit(_)) { 1 + u8::from(gloss > 0.0) } else { 0 };
        let (shine, exponent) = (gloss as f32 / 2.0, 10.0 + 290.0 * gloss as f32 * gloss as f32);
        writeln!(out, "newmtl {name}\nKd {red:.4} {green:.4} {blue:.4}\nKs {shine:.3} {shine:.3} {shine:.3}")?;
        if emit > 0.0 {
            let [red, green, blue] = [red, green, blue].map(|part| f64::from(part) * emit);
            writeln!(out, "Ke {red:.4} {green:.4} {blue:.4}")?;
        }
        if metal > 0.0 {
            writeln!(out, "Pm {metal:.4}")?;
        }
        if finish.optics().clear_share() > 0.0 {
            writeln!(out, "Tf {red:.4} {green:.4} {blue:.4}\nNi {}", Optics::INDEX)?;
        }
        let opacity = shape.surface().map_or(opacity, |surface| surface.material.opacity());
        writeln!(out, "Ns {exponent:.0}\nd {opacity:.4}\nillum {model}\n")?;
    }
    out.flush()
}
