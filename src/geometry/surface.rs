//! A mesh with its looks, which may stand in many places.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::{Bounds, Face, Mesh, Pen, Rgba, Sheet};

/// The vertices or faces in one block.
const BLOCK: usize = 1 << 12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Finish {
    Lit {
        gloss: f32,
    },
    Unlit,
    /// Only its pen draws, and its faces hide what is behind them.
    Wire,
}

#[derive(Clone)]
pub struct Material {
    /// The one colour that stands for it.
    pub color: Rgba,
    /// For pictures, its colour at any point of the mesh or the cloud as that is stored.
    pub field: Option<Arc<dyn ColorField>>,
    pub finish: Finish,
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

impl Material {
    pub fn plain(color: Rgba) -> Self {
        Self { color, field: None, finish: Finish::Unlit }
    }

    /// The mean of these colours stands for it.
    pub fn mean_of(colors: &[[u8; 3]]) -> Self {
        let sum = |part: usize| colors.iter().map(|color| u64::from(color[part])).sum::<u64>() as f64;
        let [red, green, blue] = [0, 1, 2].map(|part| (sum(part) / (255.0 * colors.len().max(1) as f64)) as f32);
        Self::plain([red, green, blue, 1.0])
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

/// Its vertices, normals and faces are numbered through all of its copies, one copy after another.
pub struct Surface {
    pub mesh: Mesh,
    pub material: Material,
    /// The colour of each of the mesh's points; empty if it has one colour, or if a picture has the field.
    pub vertex_colors: Vec<[u8; 3]>,
    /// Draws the edges of the faces.
    pub pen: Option<Pen>,
    /// Where it stands, each a scale, a turn and a move, and none a mirror. With none, it stands once, as it is.
    pub copies: Vec<DAffine3>,
    /// It is known to be closed with its faces outward, so their backs cannot be seen from outside.
    pub is_sealed: bool,
    /// Takes the place of the mesh, for an output that reads vertices and triangles only in blocks.
    pub sheet: Option<Box<Sheet>>,
}

impl Surface {
    pub fn new(mesh: Mesh, material: Material) -> Self {
        Self { mesh, material, vertex_colors: Vec::new(), pen: None, copies: Vec::new(), is_sealed: false, sheet: None }
    }

    pub fn colored(mesh: Mesh, vertex_colors: Vec<[u8; 3]>) -> Self {
        let (material, varies) =
            (Material::mean_of(&vertex_colors), vertex_colors.iter().any(|color| *color != vertex_colors[0]));
        Self { vertex_colors: if varies { vertex_colors } else { Vec::new() }, ..Self::new(mesh, material) }
    }

    /// Each point takes one of `inks` by its number, or else `color`.
    pub fn inked(mesh: Mesh, numbers: &[u32], inks: &[Rgba], color: Rgba) -> Self {
        Self::colored(
            mesh,
            numbers.iter().map(|&number| super::bytes(*inks.get(number as usize).unwrap_or(&color))).collect(),
        )
    }

    pub fn placements(&self) -> &[DAffine3] {
        if self.copies.is_empty() { &[DAffine3::IDENTITY] } else { &self.copies }
    }

    pub fn vertex_count(&self) -> usize {
        self.sheet.as_ref().map_or(self.placements().len() * self.mesh.points.len(), |sheet| sheet.vertex_count())
    }

    pub fn normal_count(&self) -> usize {
        self.placements().len() * self.normals().len()
    }

    pub fn face_count(&self) -> usize {
        self.sheet.as_ref().map_or(self.placements().len() * self.mesh.faces.len(), |sheet| sheet.face_count())
    }

    pub fn triangle_count(&self) -> usize {
        self.sheet
            .as_ref()
            .map_or_else(|| self.placements().len() * self.mesh.triangle_count(), |sheet| 2 * sheet.face_count())
    }

    fn normals(&self) -> &[DVec3] {
        self.mesh.normals.as_ref().map_or(&[], |normals| &normals.vectors)
    }

    #[inline]
    pub fn vertex(&self, index: usize) -> DVec3 {
        let points = &self.mesh.points;
        match &self.copies[..] {
            [] => points[index],
            copies => copies[index / points.len()].transform_point3(points[index % points.len()]),
        }
    }

    #[inline]
    pub fn vertex_color(&self, index: usize) -> Option<[u8; 3]> {
        Some(self.vertex_colors[index.checked_rem(self.vertex_colors.len())?])
    }

    #[inline]
    pub fn normal(&self, index: usize) -> DVec3 {
        let normals = self.normals();
        match &self.copies[..] {
            [] => normals[index],
            copies => (copies[index / normals.len()].matrix3.inverse().transpose() * normals[index % normals.len()])
                .normalize_or(DVec3::Z),
        }
    }

    /// The numbers of a face's vertices, and of its normals.
    #[inline]
    pub fn face(&self, index: usize) -> (Face, Face) {
        let mesh = &self.mesh;
        if let Some(sheet) = &self.sheet {
            return (sheet.face(index), sheet.face(index));
        }
        if self.copies.is_empty() {
            return (mesh.faces[index], mesh.normal_face(index));
        }
        let (copy, index) = (index / mesh.faces.len(), index % mesh.faces.len());
        let shifted = |face: Face, each: usize| face.map(|corner| corner + (copy * each) as u32);
        (shifted(mesh.faces[index], mesh.points.len()), shifted(mesh.normal_face(index), self.normals().len()))
    }

    pub fn vertex_blocks(&self) -> usize {
        self.sheet.as_ref().map_or(self.vertex_count().div_ceil(BLOCK), |sheet| sheet.bands())
    }

    /// Calls `visit` with each vertex of one block, and the number by which its colour and its normal go.
    #[inline]
    pub fn each_vertex(&self, block: usize, mut visit: impl FnMut(usize, DVec3)) {
        let (made, own, _) = self.sheet.as_ref().map(|sheet| sheet.band(block)).unwrap_or_default();
        let numbers =
            if self.sheet.is_some() { 0..own } else { block * BLOCK..self.vertex_count().min((block + 1) * BLOCK) };
        numbers.for_each(|index| visit(index, made.get(index).copied().unwrap_or_else(|| self.vertex(index))));
    }

    pub fn triangle_blocks(&self) -> usize {
        self.sheet.as_ref().map_or(self.face_count().div_ceil(BLOCK), |sheet| sheet.bands())
    }

    /// Calls `visit` with the corners of each triangle of one block.
    #[inline]
    pub fn each_triangle(&self, block: usize, mut visit: impl FnMut([DVec3; 3])) {
        let (made, _, faces) = self.sheet.as_ref().map(|sheet| sheet.band(block)).unwrap_or_default();
        let numbers =
            if self.sheet.is_some() { 0..faces } else { block * BLOCK..self.face_count().min((block + 1) * BLOCK) };
        let at = |corner: u32| made.get(corner as usize).copied().unwrap_or_else(|| self.vertex(corner as usize));
        numbers.flat_map(|index| self.face(index).0.triangles()).for_each(|[a, b, c]| visit([at(a), at(b), at(c)]));
    }

    /// The bounds of its vertices, once `measure` has been applied to them.
    pub fn extent(&self, measure: impl Fn(DVec3) -> DVec3 + Sync) -> Bounds {
        let of_copy = |copy: Option<&DAffine3>| {
            let of_chunk = |chunk: &[DVec3]| {
                Bounds::of(chunk.iter().map(|&point| measure(copy.map_or(point, |copy| copy.transform_point3(point)))))
            };
            self.mesh.points.par_chunks(1 << 14).map(of_chunk).reduce(|| Bounds::EMPTY, Bounds::union)
        };
        self.copies
            .par_iter()
            .map(|copy| of_copy(Some(copy)))
            .reduce_with(Bounds::union)
            .unwrap_or_else(|| of_copy(None))
    }
}
