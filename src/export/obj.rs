//! Wavefront OBJ and its materials, streamed.

use std::io;

use super::decimal::{Decimals, push_whole};
use super::{Job, Sink, stream};
use crate::geometry::{Item, Lines, Shape, Surface};
use crate::import::{Up, Z_UP_REMARK};

const NORMAL: Decimals = Decimals::new(6);
const COLOR: Decimals = Decimals::new(4);

/// The number of the next vertex and the next normal.
#[derive(Clone, Copy)]
struct Next {
    vertex: usize,
    normal: usize,
}

pub fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    if job.up == Up::Z {
        writeln!(out, "{Z_UP_REMARK}")?;
    }
    if let Some(name) = job.materials {
        writeln!(out, "mtllib {name}")?;
    }
    let mut next = Next { vertex: 1, normal: 1 };
    for item in job.items {
        writeln!(out, "o {}", item.name)?;
        if job.materials.is_some() {
            writeln!(out, "usemtl {}", item.name)?;
        }
        let decimals = Decimals::for_extent(item.bounds());
        match &item.shape {
            Shape::Drawing(drawing) => write_lines(job, &drawing.lines, decimals, &mut next, out)?,
            Shape::Surface(surface) => write_surface(job, surface, decimals, &mut next, out)?,
            Shape::Patches(_) | Shape::Heights(_) => {}
        }
    }
    Ok(())
}

fn write_lines(job: Job, lines: &Lines, decimals: Decimals, next: &mut Next, out: &mut Sink) -> io::Result<()> {
    let first = next.vertex;
    next.vertex += lines.vertices;
    stream::blocks(lines.blocks(), job.progress, out, |index, text| {
        let block = lines.numbered_block(index);
        for vertex in block.vertices {
            text.extend_from_slice(b"v ");
            decimals.push_point(job.turned(vertex), text);
            text.push(b'\n');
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
    let (mesh, first) = (&surface.mesh, *next);
    let normals = mesh.normals.as_ref().map_or(&[][..], |normals| &normals.vectors);
    *next = Next { vertex: first.vertex + mesh.points.len(), normal: first.normal + normals.len() };
    stream::items(mesh.points.len(), job.progress, out, |index, text| {
        text.extend_from_slice(b"v ");
        decimals.push_point(job.turned(mesh.points[index]), text);
        for &part in surface.vertex_colors.get(index).into_iter().flatten() {
            text.push(b' ');
            COLOR.push(f64::from(part) / 255.0, text);
        }
        text.push(b'\n');
    })?;
    stream::items(normals.len(), job.progress, out, |index, text| {
        text.extend_from_slice(b"vn ");
        NORMAL.push_point(job.turned(normals[index]), text);
        text.push(b'\n');
    })?;
    stream::items(mesh.faces.len(), job.progress, out, |index, text| {
        text.push(b'f');
        for (&corner, &normal) in mesh.faces[index].corners().iter().zip(mesh.normal_face(index).corners()) {
            text.push(b' ');
            push_whole(first.vertex + corner as usize, text);
            if !normals.is_empty() {
                text.extend_from_slice(b"//");
                push_whole(first.normal + normal as usize, text);
            }
        }
        text.push(b'\n');
    })
}

/// One material for each object, under the object's name.
pub fn write_materials(items: &[Item], out: &mut Sink) -> io::Result<()> {
    for item in items {
        let [red, green, blue, opacity] = item.color();
        let is_lit = matches!(&item.shape, Shape::Surface(surface) if surface.lit);
        writeln!(
            out,
            "newmtl {}\nKd {red:.4} {green:.4} {blue:.4}\nKs 0 0 0\nd {opacity:.4}\nillum {}\n",
            item.name,
            u8::from(is_lit)
        )?;
    }
    out.flush()
}
