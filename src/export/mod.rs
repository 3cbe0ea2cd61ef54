//! From geometry to files: one module for each format, and none that knows a kind.

mod bpt;
mod decimal;
mod format;
mod glb;
mod obj;
mod obj_plain;
mod ply;
mod raster;
mod scanlines;
mod stl;
mod stream;
mod svg;

use std::io::{self, Write};

use glam::DVec3;

use crate::geometry::{self, Item, Shape};
use crate::import::Up;
use crate::ir;
use crate::progress::Progress;
use crate::render;
pub use format::Format;
pub use obj::write_materials;

pub type Sink<'a> = dyn Write + Send + 'a;

/// What is to be written.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub scene: &'a ir::Scene,
    /// Evaluated for the format's need.
    pub items: &'a [Item],
    pub up: Up,
    /// The name of the .mtl file that an OBJ refers to.
    pub materials: Option<&'a str>,
    pub progress: &'a Progress,
}

impl Job<'_> {
    /// A point or a normal in OBJ's axes.
    fn turned(&self, point: DVec3) -> DVec3 {
        if self.up == Up::Y { DVec3::new(point.x, point.z, 0.0 - point.y) } else { point }
    }
}

pub fn write(format: Format, job: Job, out: &mut Sink) -> io::Result<()> {
    let shapes = || geometry::shapes(job.items);
    let mut heights = shapes().filter_map(|shape| if let Shape::Heights(map) = shape { Some(map) } else { None });
    let mut texts = shapes().filter_map(|shape| if let Shape::Text(text) = shape { Some(text) } else { None });
    match format {
        Format::Svg => svg::write(job, out),
        Format::Png => raster::write_picture(
            &render::picture(job.items, &job.scene.stage, job.scene.is_flat(), job.progress),
            job.progress,
            out,
        ),
        Format::Obj => obj::write(job, out),
        Format::ObjPlain => obj_plain::write(job, out),
        Format::Glb => glb::write(job, out),
        Format::Ply => ply::write(job, out),
        Format::Stl => stl::write(job, out),
        Format::Bpt => bpt::write(job, out),
        Format::Heightmap => heights.try_for_each(|map| raster::write_height_png(map, job.progress, out)),
        Format::R16 => heights.try_for_each(|map| raster::write_r16(map, job.progress, out)),
        Format::Txt => texts.try_for_each(|text| text.write(out).and_then(|()| writeln!(out))),
        Format::Ron => write_ron(job.scene, out),
    }?;
    out.flush()
}

fn write_ron(scene: &ir::Scene, out: &mut Sink) -> io::Result<()> {
    writeln!(out, "{}", crate::stored::write(scene).map_err(io::Error::other)?)
}
