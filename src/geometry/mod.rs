//! What evaluation makes and the back ends read: lines, meshes, patches and height maps. It knows no fractal.

mod bounds;
mod cloud;
mod copies;
mod dimension;
mod heights;
mod lines;
mod material;
mod mesh;
pub mod patch;
mod paths;
mod polygons;
mod region;
pub mod scan;
mod solid;
mod source;
mod stitch;
mod streamed;
mod surface;
mod tessellate;
mod tubes;
mod weld;

use std::io::{self, Write};

use glam::{DAffine3, DVec2, DVec3};

pub use bounds::Bounds;
pub use cloud::{Cloud, Dot, PointSource};
pub use dimension::{box_dimension, box_dimension_of_points};
pub use heights::HeightMap;
pub use lines::{LineSource, Lines, Polylines, Style, TooMany};
pub use material::{ColorField, Finish, Material, SurfacePoint};
pub use mesh::{Edges, Face, Mesh, Normals, pick};
pub use patch::Patches;
pub use polygons::Polygons;
pub use region::{Region, signed_area};
pub use source::MeshSource;
pub use streamed::StreamedGrid;
pub use surface::Surface;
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
    Cloud(Cloud),
    Canvas(Canvas),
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
            Self::Surface(Surface { material, .. }) | Self::Cloud(Cloud { material, .. }) => Some(material.color),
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

    pub fn cloud(&self) -> Option<&Cloud> {
        if let Self::Cloud(cloud) = self { Some(cloud) } else { None }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Drawing(drawing) => drawing.lines.bounds,
            Self::Surface(surface) => surface.bounds(),
            Self::Cloud(cloud) => cloud.bounds,
            Self::Canvas(canvas) => Bounds::of(canvas.corners()),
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

    /// The colours that styles give its pen.
    pub fn pen_inks(&self) -> &[Rgba] {
        if self.fill.is_none() { &self.inks } else { &[] }
    }
}

impl Pen {
    pub fn styled(self, style: Style, inks: &[Rgba]) -> Self {
        Self {
            color: inks.get(style.ink as usize).copied().unwrap_or(self.color),
            width: self.width * f64::from(style.width),
        }
    }
}

/// A picture on a parallelogram in the plane, which can be looked at as closely as is wanted.
pub struct Canvas {
    /// From the unit square to the scene.
    pub placed: DAffine3,
    pub painter: Box<dyn Painter>,
}

pub trait Painter: Send + Sync {
    /// The colour at each of these places in the unit square.
    fn colors(&self, places: &[DVec2]) -> Vec<Rgba>;
}

impl Canvas {
    pub fn corners(&self) -> [DVec3; 4] {
        [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| self.placed.transform_point3(corner.extend(0.0)))
    }
}

/// A colour's part from 0 to 1 as a byte.
pub fn byte(part: f32) -> u8 {
    (part * 255.0 + 0.5) as u8
}

/// A colour's red, green and blue as bytes.
pub fn bytes([red, green, blue, _]: Rgba) -> [u8; 3] {
    [red, green, blue].map(byte)
}
