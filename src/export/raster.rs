//! PNG pictures.
//!
//! A picture that is opaque all over is written without an alpha channel.

use std::io;

use png::{ColorType, Encoder};

use super::{Sink, Specification, scanlines};
use crate::geometry::Representation;
use crate::progress::Progress;
use crate::render::Image;

pub const PNG: Specification = Specification {
    is_binary: true,
    ..Specification::new("png", "A raster picture", Some(Representation::Picture), |job, out| {
        job.image.map_or(Ok(()), |image| write_picture(image, job.progress, out))
    })
};

pub fn write_picture(image: &Image, progress: &Progress, out: &mut Sink) -> io::Result<()> {
    let width = image.size[0] as usize;
    let is_opaque = image.is_opaque();
    let mut encoder = Encoder::new(out, image.size[0], image.size[1]);
    encoder.set_color(if is_opaque { ColorType::Rgb } else { ColorType::Rgba });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    scanlines::write(
        encoder,
        image.size,
        if is_opaque { 3 } else { 4 },
        progress,
        #[inline(always)]
        |row, bytes| {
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
        },
    )
}
