//! The formats, and what each can hold.

use std::path::Path;

use crate::geometry::Need;

/// A kind of output file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// SVG.
    Svg,
    /// PNG.
    Png,
    /// Wavefront OBJ.
    Obj,
    /// OBJ of bare triangles and segments.
    ObjPlain,
    /// Binary glTF.
    Glb,
    /// Binary PLY.
    Ply,
    /// Binary STL.
    Stl,
    /// Bézier patches as text.
    Bpt,
    /// A height map as a 16-bit PNG.
    Heightmap,
    /// A raw 16-bit height map.
    R16,
    /// Each L-system's derived word.
    Txt,
    /// The checked scene.
    Ron,
}

impl Format {
    /// Each with its name after `--format`, and what it holds.
    pub(crate) const ALL: [(Self, &str, &str); 12] = [
        (Self::Svg, "svg", "A vector picture"),
        (Self::Png, "png", "A raster picture"),
        (Self::Obj, "obj", "Wavefront OBJ: faces, normals, colours and lines, with a .mtl beside it"),
        (Self::ObjPlain, "obj-plain", "One OBJ file of bare triangles and segments"),
        (Self::Glb, "glb", "Binary glTF: triangles, lines, points, colours and instances"),
        (Self::Ply, "ply", "Binary PLY: triangles, colours and lines"),
        (Self::Stl, "stl", "Binary STL: triangles"),
        (Self::Bpt, "bpt", "Bicubic Bézier patches as text"),
        (Self::Heightmap, "heightmap", "A terrain's heights as a 16-bit grey PNG"),
        (Self::R16, "r16", "A terrain's heights as raw 16-bit little-endian numbers"),
        (Self::Txt, "txt", "Each L-system's derived word, on a line"),
        (Self::Ron, "ron", "The checked scene, which can be built again"),
    ];

    /// The format that a file's ending names, in any letter case.
    pub fn from_path(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        Self::ALL.into_iter().map(|(format, ..)| format).find(|format| ending.eq_ignore_ascii_case(format.ending()))
    }

    /// The usual ending of its files, without the dot.
    pub fn ending(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png | Self::Heightmap => "png",
            Self::Obj | Self::ObjPlain => "obj",
            Self::Glb => "glb",
            Self::Ply => "ply",
            Self::Stl => "stl",
            Self::Bpt => "bpt",
            Self::R16 => "r16",
            Self::Txt => "txt",
            Self::Ron => "ron",
        }
    }

    /// Nothing for the format that holds no geometry. `size` is the one asked for on the command line.
    pub(crate) fn need(self, size: Option<[u32; 2]>) -> Option<Need> {
        Some(match self {
            Self::Svg => Need::Vector,
            Self::Png => Need::Raster,
            Self::Obj | Self::ObjPlain | Self::Glb | Self::Ply => Need::Mesh,
            Self::Stl => Need::Faces,
            Self::Txt => Need::Text,
            Self::Bpt => Need::Patches,
            Self::Heightmap | Self::R16 => Need::Heights(size),
            Self::Ron => return None,
        })
    }

    /// Why it cannot hold every object.
    pub(crate) fn holds_only(self) -> &'static str {
        match self {
            Self::Stl => "an .stl file holds only faces",
            Self::Bpt => "a .bpt file holds only surfaces",
            Self::Heightmap | Self::R16 => "a height map holds only a terrain's heights",
            Self::Txt => "a .txt file holds only an L-system's word",
            _ => "this format holds only points, lines and faces",
        }
    }

    /// Whether it reads a surface's vertices and triangles only in blocks.
    pub(crate) fn streams(self) -> bool {
        matches!(self, Self::Obj | Self::ObjPlain | Self::Ply | Self::Stl)
    }

    pub(crate) fn is_binary(self) -> bool {
        matches!(self, Self::Png | Self::Glb | Self::Ply | Self::Stl | Self::Heightmap | Self::R16)
    }
}
