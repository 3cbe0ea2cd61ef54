//! From shapes to files.
//!
//! Each format has a module that declares its [`Specification`] and writes it, and knows no kind of object. Large files
//! are formatted in parallel blocks and written in order, so their bytes do not depend on the threads.

mod bpt;
mod decimal;
mod deflate;
mod fills;
mod film;
mod format;
mod glb;
mod jpeg;
mod maps;
mod obj;
mod obj_plain;
mod pdf;
mod ply;
mod precision;
mod raster;
mod scanlines;
mod stl;
mod stored;
mod stream;
mod svg;
mod three_mf;
mod txt;

use std::fmt;
use std::io::{self, Write};

use glam::DVec3;

use crate::geometry::Item;
use crate::import::Up;
use crate::ir;
use crate::progress::Progress;
use crate::render::plot::Plot;
use crate::render::vector::Picture;
use crate::render::{Crop, Image};
pub use film::{Film, FilmWriter};
use format::Specification;
pub use format::Writer;
pub use obj::write_materials;

format::formats! {
    /// SVG.
    Svg => svg::SVG,
    /// PNG.
    Png => raster::PNG,
    /// Wavefront OBJ.
    Obj => obj::OBJ,
    /// OBJ of bare triangles and segments.
    ObjPlain => obj_plain::OBJ_PLAIN,
    /// Binary glTF.
    Glb => glb::GLB,
    /// Binary PLY.
    Ply => ply::PLY,
    /// Binary STL.
    Stl => stl::STL,
    /// Bézier patches as text.
    Bpt => bpt::BPT,
    /// A height map as a 16-bit PNG.
    Heightmap => maps::HEIGHTMAP,
    /// A raw 16-bit height map.
    R16 => maps::R16,
    /// Each L-system's derived word.
    Txt => txt::TXT,
    /// The checked scene.
    Ron => stored::RON,
    /// Heights as a GeoTIFF of 32-bit floats.
    Tif => maps::TIF,
    /// A terrain's normals in tangent space, as a PNG.
    Normalmap => maps::NORMALMAP,
    /// A terrain's colours as a PNG.
    Colormap => maps::COLORMAP,
    /// A terrain's flow as a 16-bit PNG.
    Flowmap => maps::FLOWMAP,
    /// Every frame, as an animated GIF.
    Gif => film::GIF,
    /// Every frame, as an animated PNG.
    Apng => film::APNG,
    /// Every frame, as H.264 video. It runs `ffmpeg`.
    Mp4 => film::MP4,
    /// Every frame, as VP9 video. It runs `ffmpeg`.
    Webm => film::WEBM,
    /// PDF.
    Pdf => pdf::PDF,
    /// JPEG.
    Jpeg => jpeg::JPEG,
    /// SVG for a pen plotter.
    Plot => svg::PLOT,
    /// 3MF, the 3D Manufacturing Format.
    ThreeMf => three_mf::THREE_MF,
}

pub type Sink<'a> = dyn Write + Send + 'a;

/// What is to be written.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub scene: &'a ir::Scene,
    /// In the format's representation.
    pub items: &'a [Item],
    /// The items as they are drawn, for a format that is a raster picture.
    pub image: Option<&'a Image>,
    /// Their strokes, for a format that is plotted.
    pub plot: Option<&'a Plot>,
    /// The part of a picture that is wanted.
    pub crop: Crop,
    pub up: Up,
    /// The name of the .mtl file that an OBJ refers to.
    pub materials: Option<&'a str>,
    pub progress: &'a Progress,
}

impl<'a> Job<'a> {
    fn picture(self) -> Picture<'a> {
        let Self { scene, items, crop, progress, .. } = self;
        Picture { items, stage: &scene.stage, is_flat: scene.is_flat(), crop, progress }
    }

    /// A point or a normal in OBJ's axes.
    fn turned(&self, point: DVec3) -> DVec3 {
        if self.up == Up::Y { DVec3::new(point.x, point.z, 0.0 - point.y) } else { point }
    }
}

/// The cause of a failed write that has a remedy of its own.
#[derive(Debug)]
pub struct WriteFailure {
    pub reason: String,
    pub help: &'static str,
}

impl WriteFailure {
    fn error(reason: String, help: &'static str) -> io::Error {
        io::Error::other(Self { reason, help })
    }
}

impl fmt::Display for WriteFailure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.reason)
    }
}

impl std::error::Error for WriteFailure {}
