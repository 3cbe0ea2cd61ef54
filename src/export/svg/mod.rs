//! SVG, for flat scenes and for scenes in space.
//!
//! Coordinates are in pixels, to two decimals, and each object is a group with its name. Whatever is made of pixels is
//! embedded as PNG.
//!
//! Readers that are built on libxml2 refuse very large attributes and long unbroken input. So no attribute comes near
//! 10 MB, and a run of white space follows every megabyte.

mod figures;
mod groups;
mod path;

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec2;

use super::{Job, Sink, Specification, raster, stream};
use crate::geometry::{Drawing, FillRule, Pen, Representation, Shape};
use crate::render::Image;
use crate::render::flat::{self, Page};
use crate::render::spatial::{self, Primitive};
use groups::Groups;
use path::{paint, pen_attributes, push_fill, push_path, push_strokes};

/// In pixels, the finest detail that is written.
const TOLERANCE: f64 = 0.04;
/// The most bytes in one embedded PNG.
const IMAGE_BYTES: usize = 6_000_000;
/// A facet is outlined in its own colour, or the background would show through where two of them meet.
const SEAM: f64 = 0.7;

pub const SVG: Specification = Specification {
    is_vector: true,
    keeps_groups: true,
    ..Specification::new("svg", "A vector picture", Some(Representation::Picture), write)
};

fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    let (stage, out) = (&job.scene.stage, &mut Paced { out, since_pause: 0 });
    let [width, height] = stage.size;
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    let ([left, top], [columns, rows]) = (job.crop.corner, job.crop.size);
    let shown = DVec2::new(columns.into(), rows.into());
    let (size, unit) = stage.page.map_or((shown, ""), |page| (page * (shown / stage.pixels()), "mm"));
    let [across, down] = size.to_array();
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{across}{unit}" height="{down}{unit}""#)?;
    write!(out, r#" viewBox="{left} {top} {columns} {rows}" xmlns:xlink="http://www.w3.org/1999/xlink""#)?;
    writeln!(out, r#" stroke-linecap="round" stroke-linejoin="round">"#)?;
    // Paper is white already, and a plotter would draw the rectangle.
    if stage.background[3] > 0.0 && !(stage.page.is_some() && stage.background == [1.0; 4]) {
        writeln!(out, r#"<rect width="{width}" height="{height}"{}/>"#, paint("fill", stage.background))?;
    }
    if job.scene.is_flat() {
        let page = Page::fitted(job.items, stage);
        let mut groups = Groups::new(job.items, String::new());
        for (index, item) in job.items.iter().enumerate() {
            groups.enter(Some(index), out)?;
            for shape in &item.shapes {
                match shape {
                    Shape::Drawing(drawing) => write_drawing(job, &page, drawing, out)?,
                    Shape::Figures(list) => figures::write(list, &page, job.progress, out)?,
                    _ => {
                        write_image(job, &flat::painted([shape], &page, stage, [0.0; 4], job.crop, job.progress), out)?
                    }
                }
            }
        }
        groups.enter(None, out)?;
    } else {
        write_space(job, out)?;
    }
    writeln!(out, "</svg>")
}

fn write_drawing(job: Job, page: &Page, drawing: &Drawing, out: &mut Sink) -> io::Result<()> {
    let fills = page.fills(drawing, TOLERANCE);
    stream::items(fills.len(), job.progress, out, |index, text| {
        push_fill(&fills[index].1, fills[index].0, FillRule::NonZero, text)
    })?;
    let Some(pen) = drawing.pen.map(|pen| page.pen(pen)) else { return Ok(()) };
    write_strokes(job, drawing.lines.blocks(), pen, out, |block, text| {
        push_strokes(&page.strokes(drawing, block, pen, TOLERANCE), drawing.pen_palette(), pen, true, text);
    })
}

fn write_strokes(
    job: Job,
    blocks: usize,
    pen: Pen,
    out: &mut Sink,
    push: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    writeln!(out, "<g{}>", pen_attributes(pen))?;
    stream::blocks(blocks, job.progress, out, push)?;
    writeln!(out, "</g>")
}

/// What is made of pixels is embedded as PNG, in strips if one attribute would be too long.
fn write_image(job: Job, image: &Image, out: &mut Sink) -> io::Result<()> {
    let [width, height] = image.size.map(|side| side as usize);
    let mut waiting = vec![[0, height]];
    while let Some([top, end]) = waiting.pop() {
        let mut png = Vec::new();
        let strip =
            Image { size: [width as u32, (end - top) as u32], pixels: image.pixels[top * width..end * width].into() };
        raster::write_picture(&strip, job.progress, &mut png)?;
        if png.len() > IMAGE_BYTES {
            // A row of overlap hides the seam.
            waiting.extend([[top.midpoint(end), end], [top, top.midpoint(end) + 1]]);
            continue;
        }
        let (rows, data) = (end - top, BASE64_STANDARD.encode(png));
        let element =
            format!(r#"<image y="{top}" width="{width}" height="{rows}" xlink:href="data:image/png;base64,{data}"/>"#);
        out.write_all((element + "\n").as_bytes())?;
    }
    Ok(())
}

fn write_space(job: Job, out: &mut Sink) -> io::Result<()> {
    let (backdrop, primitives) = spatial::primitives(job.items, &job.scene.stage, TOLERANCE, job.progress);
    if !backdrop.is_empty() {
        writeln!(out, r#"<g stroke-width="{SEAM}">"#)?;
        stream::items(backdrop.len(), job.progress, out, |index, text| push_primitive(&backdrop[index], text))?;
        writeln!(out, "</g>")?;
    }
    let mut groups = Groups::new(job.items, format!(r#" stroke-width="{SEAM}""#));
    for run in primitives.chunk_by(|a, b| a.0 == b.0) {
        groups.enter(Some(run[0].0), out)?;
        let is_small = |primitive: &Primitive| matches!(primitive, Primitive::Facet { .. } | Primitive::Fill { .. });
        for alike in run.chunk_by(|a, b| is_small(&a.1) && is_small(&b.1)) {
            match &alike[0].1 {
                Primitive::Pixels(image) => write_image(job, image, out),
                Primitive::Strokes(strokes) => {
                    write_strokes(job, strokes.blocks.len(), strokes.pen, out, |block, text| {
                        push_strokes(&strokes.blocks[block], strokes.palette, strokes.pen, true, text);
                    })
                }
                _ => stream::items(alike.len(), job.progress, out, |index, text| push_primitive(&alike[index].1, text)),
            }?;
        }
    }
    groups.finish(out)
}

fn push_primitive(primitive: &Primitive, text: &mut Vec<u8>) {
    match primitive {
        Primitive::Facet { corners, color: [red, green, blue] } => {
            let color = [*red, *green, *blue, 1.0];
            push_path([&corners[..]], true, &(paint("fill", color) + &paint("stroke", color)), text);
        }
        Primitive::Fill { rings, color } => push_fill(rings, *color, FillRule::NonZero, text),
        Primitive::Strokes(_) | Primitive::Pixels(_) => {}
    }
}

/// Inserts white space between elements. libxml2 frees what it has read only there, and gives up at 10 MB.
struct Paced<'a, 'b> {
    out: &'a mut Sink<'b>,
    since_pause: usize,
}

impl Write for Paced<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write_all(bytes)?;
        self.since_pause += bytes.len();
        if self.since_pause > 1 << 20 && bytes.ends_with(b">\n") {
            writeln!(self.out, "{:8000}", "")?;
            self.since_pause = 0;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
