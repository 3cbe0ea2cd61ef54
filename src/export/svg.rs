//! SVG, for flat scenes and for scenes in space.
//!
//! Coordinates are in pixels, to two decimals, and each object is a group with its name. Whatever is made of pixels is
//! embedded as PNG.
//!
//! Readers that are built on libxml2 refuse very large attributes and long unbroken input. So no attribute comes near
//! 10 MB, and a run of white space follows every megabyte.

use std::io::{self, Write};
use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec3;

use super::decimal::Decimals;
use super::{Job, Sink, Specification, raster, stream};
use crate::geometry::{Drawing, Pen, Polylines, Representation, Rgba, RunStyle, Shape, byte};
use crate::render::flat::{self, Page};
use crate::render::spatial::{self, Primitive};
use crate::render::{Image, clip};

const PIXEL: Decimals = Decimals::new(2);
/// In pixels, the finest detail that is written.
const TOLERANCE: f64 = 0.04;
/// The most points in one stroked path, and in one fill, which cannot be split.
const STROKE_POINTS: usize = 1 << 14;
const FILL_POINTS: usize = 600_000;
/// The most bytes in one embedded PNG.
const IMAGE_BYTES: usize = 6_000_000;
/// A block whose style changes more often than this is sorted by style, because each change costs an element.
const PEN_CHANGES: usize = 2000;
/// A facet is outlined in its own colour, or the background would show through where two of them meet.
const SEAM: f64 = 0.7;

pub const SVG: Specification = Specification {
    is_vector: true,
    ..Specification::new("svg", "A vector picture", Some(Representation::Picture), write)
};

fn write(job: Job, out: &mut Sink) -> io::Result<()> {
    let (stage, out) = (&job.scene.stage, &mut Paced { out, since_pause: 0 });
    let [width, height] = stage.size;
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    let ([across, down], unit) = stage.page.map_or((stage.pixels().into(), ""), |page| (page.to_array(), "mm"));
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{across}{unit}" height="{down}{unit}""#)?;
    write!(out, r#" viewBox="0 0 {width} {height}" xmlns:xlink="http://www.w3.org/1999/xlink""#)?;
    writeln!(out, r#" stroke-linecap="round" stroke-linejoin="round">"#)?;
    // Paper is white already, and a plotter would draw the rectangle.
    if stage.background[3] > 0.0 && !(stage.page.is_some() && stage.background == [1.0; 4]) {
        writeln!(out, r#"<rect width="{width}" height="{height}"{}/>"#, paint("fill", stage.background))?;
    }
    if job.scene.is_flat() {
        let page = Page::fitted(job.items, stage);
        for item in job.items {
            writeln!(out, r#"<g id="{}">"#, item.name)?;
            for shape in &item.shapes {
                match shape {
                    Shape::Drawing(drawing) => write_drawing(job, &page, drawing, out)?,
                    _ => write_image(job, &flat::painted([shape], &page, stage, [0.0; 4], job.progress), out)?,
                }
            }
            writeln!(out, "</g>")?;
        }
    } else {
        write_space(job, out)?;
    }
    writeln!(out, "</svg>")
}

fn write_drawing(job: Job, page: &Page, drawing: &Drawing, out: &mut Sink) -> io::Result<()> {
    let fills = page.fills(drawing, TOLERANCE);
    stream::items(fills.len(), job.progress, out, |index, text| push_fill(&fills[index].1, fills[index].0, text))?;
    let Some(pen) = drawing.pen else { return Ok(()) };
    write_strokes(job, drawing.lines.blocks(), pen, out, |block, text| {
        push_strokes(&page.strokes(drawing, block, pen, TOLERANCE), drawing.pen_palette(), pen, text);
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

/// An object whose facets lie both behind and before another's takes several groups. The first has its name as `id`.
fn write_space(job: Job, out: &mut Sink) -> io::Result<()> {
    let (backdrop, primitives) = spatial::primitives(job.items, &job.scene.stage, TOLERANCE, job.progress);
    if !backdrop.is_empty() {
        writeln!(out, r#"<g stroke-width="{SEAM}">"#)?;
        stream::items(backdrop.len(), job.progress, out, |index, text| push_primitive(&backdrop[index], text))?;
        writeln!(out, "</g>")?;
    }
    let mut named = vec![false; job.items.len()];
    for run in primitives.chunk_by(|a, b| a.0 == b.0) {
        let item = run[0].0;
        let attribute = if std::mem::replace(&mut named[item], true) { "class" } else { "id" };
        writeln!(out, r#"<g {attribute}="{}" stroke-width="{SEAM}">"#, job.items[item].name)?;
        let is_small = |primitive: &Primitive| matches!(primitive, Primitive::Facet { .. } | Primitive::Fill { .. });
        for alike in run.chunk_by(|a, b| is_small(&a.1) && is_small(&b.1)) {
            match &alike[0].1 {
                Primitive::Pixels(image) => write_image(job, image, out),
                Primitive::Strokes(strokes) => {
                    write_strokes(job, strokes.blocks.len(), strokes.pen, out, |block, text| {
                        push_strokes(&strokes.blocks[block], strokes.palette, strokes.pen, text);
                    })
                }
                _ => stream::items(alike.len(), job.progress, out, |index, text| push_primitive(&alike[index].1, text)),
            }?;
        }
        writeln!(out, "</g>")?;
    }
    job.items
        .iter()
        .zip(named)
        .filter(|(_, named)| !named)
        .try_for_each(|(unseen, _)| writeln!(out, r#"<g id="{}"/>"#, unseen.name))
}

fn hex([red, green, blue, _]: Rgba) -> String {
    format!("#{:02x}{:02x}{:02x}", byte(red), byte(green), byte(blue))
}

fn paint(attribute: &str, color: Rgba) -> String {
    let opacity = if color[3] < 1.0 { format!(r#" {attribute}-opacity="{:.3}""#, color[3]) } else { String::new() };
    format!(r#" {attribute}="{}"{opacity}"#, hex(color))
}

/// The opacity is the whole group's, so that a line does not darken where its paths overlap.
fn pen_attributes(Pen { color, width }: Pen) -> String {
    let opacity = if color[3] < 1.0 { format!(r#" opacity="{:.3}""#, color[3]) } else { String::new() };
    format!(r#" fill="none" stroke="{}" stroke-width="{width}"{opacity}"#, hex(color))
}

fn push_primitive(primitive: &Primitive, text: &mut Vec<u8>) {
    match primitive {
        Primitive::Facet { corners, color: [red, green, blue] } => {
            let color = [*red, *green, *blue, 1.0];
            push_path([&corners[..]], true, &(paint("fill", color) + &paint("stroke", color)), text);
        }
        Primitive::Fill { rings, color } => push_fill(rings, *color, text),
        Primitive::Strokes(_) | Primitive::Pixels(_) => {}
    }
}

/// A fill cannot be split into several paths, so it is simplified until it fits in one.
fn push_fill(rings: &[Vec<DVec3>], color: Rgba, text: &mut Vec<u8>) {
    let (mut rings, mut tolerance) = (rings.to_vec(), TOLERANCE);
    while rings.iter().map(Vec::len).sum::<usize>() > FILL_POINTS {
        tolerance *= 1.5;
        rings =
            rings.into_iter().map(|ring| clip::simplified(ring, tolerance)).filter(|ring| ring.len() >= 3).collect();
    }
    push_path(rings.iter().map(Vec::as_slice), true, &paint("fill", color), text);
}

/// The paths belong in a group that has the attributes of `pen`.
fn push_strokes(lines: &Polylines, palette: &[Rgba], pen: Pen, text: &mut Vec<u8>) {
    let mut runs: Vec<(&[DVec3], RunStyle)> = lines.runs().collect();
    if runs.chunk_by(|a, b| a.1 == b.1).count() > PEN_CHANGES {
        runs.sort_by_key(|(_, style)| (style.color_index, style.width.to_bits()));
    }
    for alike in runs.chunk_by(|a, b| a.1 == b.1) {
        let (styled, mut attributes) = (pen.styled(alike[0].1, palette), String::new());
        if styled.color != pen.color {
            attributes += &paint("stroke", styled.color);
        }
        if styled.width != pen.width {
            attributes += &format!(r#" stroke-width="{}""#, (styled.width * 1e3).round() / 1e3);
        }
        let pieces = alike.iter().flat_map(|(run, _)| {
            (0..run.len() - 1).step_by(STROKE_POINTS).map(|start| &run[start..run.len().min(start + STROKE_POINTS + 1)])
        });
        let mut pieces = pieces.peekable();
        while pieces.peek().is_some() {
            let mut points = 0;
            let some = std::iter::from_fn(|| {
                pieces.next_if(|_| points < STROKE_POINTS).inspect(|piece| points += piece.len())
            });
            push_path(some, false, &attributes, text);
        }
    }
}

/// Nearly all steps are short, so their texts are kept: the bytes, with a space after them, and how many there are.
const SHORT: i64 = 256;
static SHORT_STEPS: LazyLock<Vec<(u64, usize)>> = LazyLock::new(|| {
    let written = |units| {
        let mut text = Vec::new();
        PIXEL.push_units(units, &mut text);
        (text.iter().rfold(u64::from(b' '), |bytes, &byte| bytes << 8 | u64::from(byte)), text.len() + 1)
    };
    (-SHORT..=SHORT).map(written).collect()
});

/// Writes one `<path>` in relative steps. They are differences of rounded points, so their errors do not add up.
fn push_path<'a>(runs: impl IntoIterator<Item = &'a [DVec3]>, are_rings: bool, attributes: &str, text: &mut Vec<u8>) {
    let (mut runs, steps) = (runs.into_iter().peekable(), &*SHORT_STEPS);
    if runs.peek().is_none() {
        return;
    }
    text.extend_from_slice(b"<path");
    text.extend_from_slice(attributes.as_bytes());
    text.extend_from_slice(b" d=\"");
    for run in runs {
        let mut last = [0, 0];
        for (index, point) in run.iter().enumerate() {
            let place = [PIXEL.units(point.x), PIXEL.units(point.y)];
            text.push(match index {
                0 => b'M',
                1 => b'l',
                _ => b' ',
            });
            match [0, 1].map(|axis| steps.get((place[axis] - last[axis] + SHORT) as usize)) {
                [Some(across), Some(down)] => {
                    let length = text.len();
                    text.extend_from_slice(
                        &(u128::from(across.0) | u128::from(down.0) << (8 * across.1)).to_le_bytes(),
                    );
                    text.truncate(length + across.1 + down.1 - 1);
                }
                _ => {
                    PIXEL.push_units(place[0] - last[0], text);
                    text.push(b' ');
                    PIXEL.push_units(place[1] - last[1], text);
                }
            }
            last = place;
        }
        text.extend((are_rings || (run.len() > 2 && run.first() == run.last())).then_some(b'z'));
    }
    text.extend_from_slice(b"\"/>\n");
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
