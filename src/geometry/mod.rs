//! What evaluation makes and the back ends read: lines, meshes, patches and height maps. It knows no fractal.

mod bounds;
mod heights;
mod lines;
mod mesh;
pub mod patch;
mod region;
pub mod scan;
mod solid;
mod tessellate;

use std::sync::Arc;

use glam::DVec3;

pub use bounds::Bounds;
pub use heights::HeightMap;
pub use lines::{LineSource, Lines, Polylines, TooMany};
pub use mesh::{Edges, Face, Mesh, Normals, pick};
pub use patch::Patches;
pub use region::{Region, signed_area};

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
    Patches,
    /// With this many samples each way, or else as many as the subdivision gives.
    Heights(Option<[u32; 2]>),
}

/// One object of the scene, in the scene's coordinates.
pub struct Item {
    pub name: String,
    pub shape: Shape,
}

pub enum Shape {
    Drawing(Drawing),
    Surface(Surface),
    Patches(Patches),
    Heights(HeightMap),
}

impl Item {
    /// The one colour that stands for it.
    pub fn color(&self) -> Rgba {
        let color = match &self.shape {
            Shape::Drawing(drawing) => drawing.pen.map(|pen| pen.color).or(drawing.fill),
            Shape::Surface(surface) => Some(surface.color),
            Shape::Patches(_) | Shape::Heights(_) => None,
        };
        color.unwrap_or([0.0, 0.0, 0.0, 1.0])
    }

    pub fn mesh(&self) -> Option<&Mesh> {
        if let Shape::Surface(surface) = &self.shape { Some(&surface.mesh) } else { None }
    }

    pub fn lines(&self) -> Option<&Lines> {
        if let Shape::Drawing(drawing) = &self.shape { Some(&drawing.lines) } else { None }
    }

    pub fn bounds(&self) -> Bounds {
        match &self.shape {
            Shape::Drawing(drawing) => drawing.lines.bounds,
            Shape::Surface(surface) => Bounds::of_many(&surface.mesh.points),
            Shape::Patches(patches) => patches.bounds(),
            Shape::Heights(_) => Bounds::EMPTY,
        }
    }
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
}

pub struct Surface {
    pub mesh: Mesh,
    /// The one colour that stands for it.
    pub color: Rgba,
    /// For pictures, its colour at any point.
    pub field: Option<Arc<dyn ColorField>>,
    /// For files, its colour at each vertex; empty if it has one colour.
    pub vertex_colors: Vec<[u8; 3]>,
    pub lit: bool,
    /// Draws the edges of the faces.
    pub pen: Option<Pen>,
}

impl Surface {
    /// Its sRGB colour at each point. Where that has no value, it is black.
    pub fn colors_at(&self, points: &[SurfacePoint]) -> Vec<[f32; 3]> {
        let mut colors = Vec::with_capacity(points.len());
        match &self.field {
            Some(field) => field.colors(points, &mut colors),
            None => colors.resize(points.len(), [self.color[0], self.color[1], self.color[2]]),
        }
        colors.as_flattened_mut().iter_mut().for_each(|part| *part = part.max(0.0));
        colors
    }
}

#[derive(Debug, Clone, Copy)]
pub struct SurfacePoint {
    pub position: DVec3,
    pub normal: DVec3,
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
