//! PNG pictures, and height maps as PNG or raw numbers.
//!
//! A picture that is opaque all over is written without an alpha channel.

use std::io;

use png::{BitDepth, ColorType, Encoder};
use rayon::prelude::*;

use super::{Job, Sink, Specification, scanlines, stream};
use crate::geometry::{self, HeightMap, Representation, Shape};
use crate::progress::Progress;
use crate::render::Image;

pub const PNG: Specification = Specification {
    is_binary: true,
    ..Specification::new("png", "A raster picture", Some(Representation::Picture), |job, out| {
        job.image.map_or(Ok(()), |image| write_picture(image, job.progress, out))
    })
};

pub const HEIGHTMAP: Specification = Specification {
    ending: "png",
    holds_only: ONLY_HEIGHTS,
    is_binary: true,
    ..Specification::new(
        "heightmap",
        "A terrain's heights as a 16-bit grey PNG",
        Some(Representation::Heights),
        |job, out| height_maps(job).try_for_each(|map| write_height_png(map, job.progress, out)),
    )
};

pub const R16: Specification = Specification {
    holds_only: ONLY_HEIGHTS,
    is_binary: true,
    ..Specification::new(
        "r16",
        "A terrain's heights as raw 16-bit little-endian numbers",
        Some(Representation::Heights),
        |job, out| height_maps(job).try_for_each(|map| write_r16(map, job.progress, out)),
    )
};

const ONLY_HEIGHTS: &str = "a height map holds only a terrain's heights";

fn height_maps(job: Job<'_>) -> impl Iterator<Item = &HeightMap> {
    geometry::shapes(job.items).filter_map(|shape| if let Shape::Heights(map) = shape { Some(&**map) } else { None })
}

pub fn write_picture(image: &Image, progress: &Progress, out: &mut Sink) -> io::Result<()> {
    let width = image.size[0] as usize;
    let is_opaque = image
        .pixels
        .par_chunks(1 << 16)
        .all(|pixels| pixels.iter().fold(u8::MAX, |all, pixel| all & pixel[3]) == u8::MAX);
    let mut encoder = Encoder::new(out, image.size[0], image.size[1]);
    encoder.set_color(if is_opaque { ColorType::Rgb } else { ColorType::Rgba });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    scanlines::write(encoder, image.size, if is_opaque { 3 } else { 4 }, progress, |row, bytes| {
        let pixels = &image.pixels[row * width..][..width];
        match is_opaque {
            true => bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(pixels)
                .for_each(|(bytes, &[red, green, blue, _])| *bytes = [red, green, blue]),
            false => bytes.copy_from_slice(pixels.as_flattened()),
        }
    })
}

/// No gamma is stated: the levels are heights.
fn write_height_png(map: &HeightMap, progress: &Progress, out: &mut Sink) -> io::Result<()> {
    let mut encoder = Encoder::new(out, map.size[0], map.size[1]);
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(BitDepth::Sixteen);
    scanlines::write(encoder, map.size, 2, progress, |row, bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(map.levels(row)).for_each(|(bytes, level)| *bytes = level.to_be_bytes());
    })
}

fn write_r16(map: &HeightMap, progress: &Progress, out: &mut Sink) -> io::Result<()> {
    stream::blocks(map.size[1] as usize, progress, out, |row, bytes| {
        bytes.extend(map.levels(row).flat_map(u16::to_le_bytes))
    })
}
