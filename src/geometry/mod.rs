//! Geometry that knows no fractal: lines, meshes, points, patches and height maps.
//!
//! Evaluation is asked for a [`Representation`] at a [`LevelOfDetail`], and returns a scene graph of [`Node`]s. Baking
//! turns the graph into a list of [`Shape`]s in the scene's coordinates, which the renderers and the writers read.

mod bake;
mod base;
mod bounds;
mod canvas;
mod contours;
mod creases;
mod detail;
mod dimension;
mod disjoint_sets;
mod figure;
pub mod generalization;
mod graph;
mod heights;
mod hull;
mod instances;
mod lines;
mod material;
mod measures;
mod mesh;
pub mod palette;
pub mod parts;
pub mod patch;
mod paths;
mod points;
mod polygons;
mod prism;
mod raster;
pub mod scan;
mod shape;
mod shells;
mod source;
mod stitch;
mod streamed;
mod surface;
mod tessellate;
pub mod triangulation;
mod tubes;
mod volume;
mod weld;

pub use crate::ir::Finish;
pub use bake::Target;
pub use bounds::Bounds;
pub use canvas::{Canvas, Painter, Sample};
pub use detail::{Framing, LevelOfDetail, Screen, Viewpoint};
pub use dimension::{box_dimension, box_dimension_of_points};
pub use disjoint_sets::DisjointSets;
pub use figure::{DisplayList, Figure, FigureSource, FillRule, PlacedFigure};
pub use graph::{Content, Geometry, Node, Representation, Style};
pub use heights::{HeightMap, MapLayer, MapRequest, Texture};
pub use hull::Hull;
pub use instances::Prototype;
pub use lines::{LineSource, Lines, Polylines, RunStyle, TooMany};
pub use material::{ColorField, Material, SurfacePoint, look_up};
pub use measures::{distance_to_segment, morton_code, place_key, plan_sides};
pub use mesh::{Edges, Face, Mesh, Normals, pick, rise_to_triangle};
pub use patch::Patches;
pub use points::{ColoredPoint, PointSource, Points};
pub use polygons::Polygons;
pub use prism::prisms;
pub use raster::{Layout, Raster};
pub use shape::{Drawing, Item, Pen, PointCloud, Shape, Text, rough_bounds, shapes};
pub use shells::Shells;
pub use source::MeshSource;
pub use streamed::StreamedGrid;
pub use surface::Surface;
pub use triangulation::{Region, signed_area};
pub use tubes::Skeleton;
pub use volume::{DensityField, DensitySample, Volume};

/// A number that is added to one of these is rounded into the sum's last bits. That is quicker than a cast.
const ROUNDER: f64 = (1u64 << 52) as f64;
pub const F32_ROUNDER: f32 = (1 << 23) as f32;

/// Red, green and blue in sRGB, then opacity, each from 0 to 1.
pub type Rgba = [f32; 4];

/// A colour's part from 0 to 1 as a byte.
pub fn byte(part: f32) -> u8 {
    (part * 255.0 + 0.5) as u8
}

/// A colour's red, green and blue as bytes.
pub fn bytes([red, green, blue, _]: Rgba) -> [u8; 3] {
    [red, green, blue].map(byte)
}
