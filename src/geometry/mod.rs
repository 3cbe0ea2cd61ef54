//! What evaluation makes and the back ends read: lines, meshes, patches and height maps. It knows no fractal.

mod bounds;
mod heights;
mod lines;
mod mesh;
pub mod patch;
mod polygons;
mod region;
pub mod scan;
mod solid;
mod tessellate;
mod tubes;

use std::io::{self, Write};
use std::sync::Arc;

use glam::DVec3;

pub use bounds::Bounds;
pub use heights::HeightMap;
pub use lines::{LineSource, Lines, Polylines, Style, TooMany};
pub use mesh::{Edges, Face, Mesh, Normals, pick};
pub use patch::Patches;
pub use polygons::Polygons;
pub use region::{Region, signed_area};
pub use tubes::Skeleton;

/// Red, green and blue in sRGB, then opacity, each from 0 to 1.
pub type Rgba = [f32; 4];

/// What an output asks of each object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Only as much detail as its pixels can show.
    Raster,
    /// A picture in which every face and segment takes up room in the file.
    Vector,
    /// All of the lines and faces.
    Mesh,
    /// Only the faces.
    Faces,
    Patches,
    /// With this many samples each way, or else as many as the subdivision gives.
    Heights(Option<[u32; 2]>),
    /// A derived word.
    Text,
}

impl Need {
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Raster | Self::Vector)
    }
}

/// One object of the scene, in the scene's coordinates.
pub struct Item {
    pub name: String,
    /// In the order in which they are drawn.
    pub shapes: Vec<Shape>,
}

pub enum Shape {
    Drawing(Drawing),
    Surface(Surface),
    Patches(Patches),
    Heights(HeightMap),
    Text(Box<dyn Text>),
}

/// Text that may be too long to hold.
pub trait Text: Send + Sync {
    fn write(&self, out: &mut dyn Write) -> io::Result<()>;
}

impl Shape {
    /// The one colour that stands for it.
    pub fn color(&self) -> Rgba {
        let color = match self {
            Self::Drawing(drawing) => drawing.pen.map(|pen| pen.color).or(drawing.fill),
            Self::Surface(surface) => Some(surface.color),
            _ => None,
        };
        color.unwrap_or([0.0, 0.0, 0.0, 1.0])
    }

    pub fn surface(&self) -> Option<&Surface> {
        if let Self::Surface(surface) = self { Some(surface) } else { None }
    }

    pub fn drawing(&self) -> Option<&Drawing> {
        if let Self::Drawing(drawing) = self { Some(drawing) } else { None }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Drawing(drawing) => drawing.lines.bounds,
            Self::Surface(surface) => Bounds::of_many(&surface.mesh.points),
            Self::Patches(patches) => patches.bounds(),
            Self::Heights(_) | Self::Text(_) => Bounds::EMPTY,
        }
    }
}

impl Item {
    pub fn bounds(&self) -> Bounds {
        self.shapes.iter().map(Shape::bounds).fold(Bounds::EMPTY, Bounds::union)
    }
}

/// Every shape of a scene, in order.
pub fn shapes(items: &[Item]) -> impl Iterator<Item = &Shape> + Clone {
    items.iter().flat_map(|item| &item.shapes)
}

#[derive(Debug, Clone, Copy)]
pub struct Pen {
    pub color: Rgba,
    /// In pixels.
    pub width: f64,
}

pub struct Drawing {
    pub lines: Lines,
    pub pen: Option<Pen>,
    /// Each connected line, closed straight if it is open, is filled by the non-zero rule.
    pub fill: Option<Rgba>,
    /// The normal of the plane that the lines lie in.
    pub normal: DVec3,
    /// The colours that styles name. They replace the fill's colour if there is one, and otherwise the pen's.
    pub inks: Vec<Rgba>,
}

impl Drawing {
    pub fn ink(&self, style: Style) -> Option<Rgba> {
        self.inks.get(style.ink as usize).copied()
    }

    /// The drawing's pen as a style changes it.
    pub fn styled(&self, pen: Pen, style: Style) -> Pen {
        let color = self.ink(style).filter(|_| self.fill.is_none()).unwrap_or(pen.color);
        Pen { color, width: pen.width * f64::from(style.width) }
    }
}

pub struct Surface {
    pub mesh: Mesh,
    /// The one colour that stands for it.
    pub color: Rgba,
    /// For pictures, its colour at any point.
    pub field: Option<Arc<dyn ColorField>>,
    /// Its colour at each vertex; empty if it has one colour, or if a picture has the field.
    pub vertex_colors: Vec<[u8; 3]>,
    pub lit: bool,
    /// Draws the edges of the faces.
    pub pen: Option<Pen>,
}

impl Surface {
    pub fn new(mesh: Mesh, color: Rgba) -> Self {
        Self { mesh, color, field: None, vertex_colors: Vec::new(), lit: true, pen: None }
    }

    /// The mean of the vertices' colours stands for it.
    pub fn colored(mesh: Mesh, vertex_colors: Vec<[u8; 3]>) -> Self {
        let sum = |part: usize| vertex_colors.iter().map(|color| f64::from(color[part])).sum::<f64>();
        let [red, green, blue] = [0, 1, 2].map(|part| (sum(part) / (255.0 * vertex_colors.len().max(1) as f64)) as f32);
        let varies = vertex_colors.iter().any(|color| *color != vertex_colors[0]);
        Self {
            vertex_colors: if varies { vertex_colors } else { Vec::new() },
            ..Self::new(mesh, [red, green, blue, 1.0])
        }
    }

    /// Its sRGB colour at each point. Where that has no value, it is black.
    pub fn colors_at(&self, points: &[SurfacePoint]) -> Vec<[f32; 3]> {
        let mut colors = Vec::with_capacity(points.len());
        match &self.field {
            Some(field) => field.colors(points, &mut colors),
            None => colors.extend(points.iter().map(|point| point.color)),
        }
        colors.as_flattened_mut().iter_mut().for_each(|part| *part = part.max(0.0));
        colors
    }
}

#[derive(Debug, Clone, Copy)]
pub struct SurfacePoint {
    pub position: DVec3,
    pub normal: DVec3,
    /// What the surface has there unless a field says otherwise.
    pub color: [f32; 3],
}

/// A colour that changes over a surface.
pub trait ColorField: Send + Sync {
    /// Adds the sRGB colour of each point to `colors`. Where it has no value, a part is NaN.
    fn colors(&self, points: &[SurfacePoint], colors: &mut Vec<[f32; 3]>);
    /// Whether it can jump from one colour to another, so that one sample in a pixel is too few.
    fn has_edges(&self) -> bool;
}

/// A colour's part from 0 to 1 as a byte.
pub fn byte(part: f32) -> u8 {
    (part * 255.0 + 0.5) as u8
}

/// A colour's red, green and blue as bytes.
pub fn bytes([red, green, blue, _]: Rgba) -> [u8; 3] {
    [red, green, blue].map(byte)
}
