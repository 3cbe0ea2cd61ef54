//! PNG pictures, and height maps as PNG or raw numbers.

use std::io::{self, Write};

use png::{BitDepth, ColorType, Compression, Encoder};

use super::Sink;
use crate::geometry::HeightMap;
use crate::progress::Progress;
use crate::render::Image;

pub fn write_picture(image: &Image, progress: &Progress, out: &mut Sink) -> io::Result<()> {
    let is_opaque = image.pixels.iter().all(|pixel| pixel[3] == u8::MAX);
    let mut encoder = Encoder::new(out, image.size[0], image.size[1]);
    encoder.set_color(if is_opaque { ColorType::Rgb } else { ColorType::Rgba });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let rows = image.pixels.as_flattened().chunks(4 * image.size[0] as usize);
    let row = |pixels: &[u8], bytes: &mut Vec<u8>| match is_opaque {
        true => pixels.chunks_exact(4).for_each(|pixel| bytes.extend_from_slice(&pixel[..3])),
        false => bytes.extend_from_slice(pixels),
    };
    encode(encoder, rows, row, image.size[1], progress)
}

/// No gamma is stated: the levels are heights.
pub fn write_height_png(map: &HeightMap, progress: &Progress, out: &mut Sink) -> io::Result<()> {
    let mut encoder = Encoder::new(out, map.size[0], map.size[1]);
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(BitDepth::Sixteen);
    encode(
        encoder,
        map.rows(),
        |levels, bytes| levels.for_each(|level| bytes.extend_from_slice(&level.to_be_bytes())),
        map.size[1],
        progress,
    )
}

pub fn write_r16(map: &HeightMap, out: &mut Sink) -> io::Result<()> {
    map.rows().try_for_each(|levels| out.write_all(&levels.flat_map(u16::to_le_bytes).collect::<Vec<u8>>()))
}

fn encode<Row>(
    mut encoder: Encoder<&mut Sink>,
    rows: impl Iterator<Item = Row>,
    fill: impl Fn(Row, &mut Vec<u8>),
    height: u32,
    progress: &Progress,
) -> io::Result<()> {
    // An error in writing must keep its kind, so that a full disk is named as such.
    let plain = |error| if let png::EncodingError::IoError(error) = error { error } else { io::Error::other(error) };
    encoder.set_compression(Compression::Fast);
    let mut writer = encoder.write_header().map_err(plain)?;
    let (mut stream, mut bytes) = (writer.stream_writer_with_size(1 << 16).map_err(plain)?, Vec::new());
    progress.begin("writing", height as usize);
    for row in rows {
        bytes.clear();
        fill(row, &mut bytes);
        stream.write_all(&bytes)?;
        progress.advance(1);
    }
    stream.finish().map_err(plain)?;
    writer.finish().map_err(plain)
}
