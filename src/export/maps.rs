//! A terrain's maps for game engines and GIS programs: its heights as PNG, raw numbers or GeoTIFF, and its textures.
//!
//! Only the colours state a colour space. In the other PNGs, the levels are measurements.

use std::io::{self, Cursor};

use glam::DVec3;
use png::{BitDepth, ColorType, Encoder};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use super::{Job, Sink, Specification, scanlines, stream};
use crate::geometry::{self, HeightMap, MapLayer, Representation, Shape, Texture};

type Write = fn(Job, &mut Sink) -> io::Result<()>;

const fn map(name: &'static str, help: &'static str, write: Write) -> Specification {
    let holds_only = "a height map holds only a terrain's heights";
    Specification {
        holds_only,
        is_binary: true,
        ..Specification::new(name, help, Some(Representation::Heights), write)
    }
}

const fn texture(name: &'static str, help: &'static str, layer: MapLayer, write: Write) -> Specification {
    Specification { ending: "png", layer, holds_only: "this map shows only a terrain", ..map(name, help, write) }
}

pub const HEIGHTMAP: Specification =
    Specification { ending: "png", ..map("heightmap", "A terrain's heights as a 16-bit grey PNG", write_data) };
pub const R16: Specification = Specification {
    aliases: &["raw"],
    ..map("r16", "A terrain's heights as raw 16-bit little-endian numbers", write_r16)
};
pub const TIF: Specification =
    Specification { aliases: &["tiff"], ..map("tif", "A terrain's heights as a GeoTIFF of 32-bit floats", write_tiff) };
pub const NORMALMAP: Specification =
    texture("normalmap", "A terrain's normals as a PNG, with green to the north", MapLayer::Normals, write_data);
pub const COLORMAP: Specification =
    texture("colormap", "A terrain's colours as a PNG, without light", MapLayer::Colors, |job, out| {
        write_png(job, true, out)
    });
pub const FLOWMAP: Specification =
    texture("flowmap", "The logarithm of a terrain's flow as a 16-bit grey PNG", MapLayer::Flow, write_data);

fn height_map(job: Job<'_>) -> io::Result<&HeightMap> {
    let map =
        geometry::shapes(job.items).find_map(|shape| if let Shape::Heights(map) = shape { Some(&**map) } else { None });
    map.ok_or_else(|| io::Error::other("there is no terrain to write"))
}

fn write_data(job: Job, out: &mut Sink) -> io::Result<()> {
    write_png(job, false, out)
}

fn write_png(job: Job, is_srgb: bool, out: &mut Sink) -> io::Result<()> {
    let map = height_map(job)?;
    let (size @ [width, height], row_of) =
        (map.size(), |row: usize| row * map.size()[0] as usize..(row + 1) * map.size()[0] as usize);
    let mut encoder = Encoder::new(out, width, height);
    if is_srgb {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    }
    if let Some(Texture::Rgb(texels)) = &map.texture {
        encoder.set_color(ColorType::Rgb);
        return scanlines::write(encoder, size, 3, job.progress, |row, bytes| {
            bytes.copy_from_slice(texels[row_of(row)].as_flattened())
        });
    }
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(BitDepth::Sixteen);
    scanlines::write(
        encoder,
        size,
        2,
        job.progress,
        #[inline(always)]
        |row, bytes| {
            let (pairs, put) = (bytes.as_chunks_mut().0.iter_mut(), |(bytes, level): (&mut [u8; 2], u16)| {
                *bytes = level.to_be_bytes()
            });
            match &map.texture {
                Some(Texture::Grey(levels)) => pairs.zip(levels[row_of(row)].iter().copied()).for_each(put),
                _ => pairs.zip(map.levels(row)).for_each(put),
            }
        },
    )
}

fn write_r16(job: Job, out: &mut Sink) -> io::Result<()> {
    let map = height_map(job)?;
    stream::blocks(map.size()[1] as usize, job.progress, out, |row, bytes| {
        bytes.extend(map.levels(row).flat_map(u16::to_le_bytes))
    })
}

/// It is placed in the scene's own coordinates, and names no place on Earth. The encoder seeks, so the file is made in
/// memory.
fn write_tiff(job: Job, out: &mut Sink) -> io::Result<()> {
    let (map, mut file) = (height_map(job)?, Cursor::new(Vec::new()));
    let [across, down] = [map.to_scene.x_axis, map.to_scene.y_axis];
    // A sample stands for the middle of its pixel.
    let corner = map.to_scene.transform_point3(DVec3::new(-0.5, -0.5, 0.0));
    let is_north_up = across.x > 0.0 && down.y < 0.0 && across.y.abs() + down.x.abs() <= 1e-12 * across.x;
    let mut encode = || {
        let mut encoder = TiffEncoder::new(&mut file)?;
        let mut image = encoder.new_image::<colortype::Gray32Float>(map.size()[0], map.size()[1])?;
        if is_north_up {
            image.encoder().write_tag(Tag::ModelPixelScaleTag, &[across.x, -down.y, 0.0][..])?;
            image.encoder().write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, corner.x, corner.y, 0.0][..])?;
        } else {
            let matrix =
                [[across.x, down.x, 0.0, corner.x], [across.y, down.y, 0.0, corner.y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
            image.encoder().write_tag(Tag::ModelTransformationTag, matrix.as_flattened())?;
        }
        image.write_data(&map.in_scene().collect::<Vec<_>>())
    };
    encode().map_err(io::Error::other)?;
    out.write_all(file.get_ref())
}
