//! Materials: how a surface or a point is coloured and lit.
//!
//! A material has one colour, and may have a [`ColorField`], which is a solid texture. A picture evaluates the field at
//! each pixel, so its detail does not depend on the mesh's.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::{Finish, Rgba};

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
    /// Of any length.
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

/// A field for geometry that has been transformed. It is read in the coordinates that it was made for, so placing an
/// object does not change its colours.
struct PlacedField {
    field: Arc<dyn ColorField>,
    unplace: DAffine3,
    unplace_normal: DMat3,
}

impl ColorField for PlacedField {
    fn colors(&self, points: &[SurfacePoint], colors: &mut Vec<[f32; 3]>) {
        let local = |point: &SurfacePoint| SurfacePoint {
            position: self.unplace.transform_point3(point.position),
            normal: self.unplace_normal * point.normal,
            ..*point
        };
        self.field.colors(&points.iter().map(local).collect::<Vec<_>>(), colors);
    }

    fn has_edges(&self) -> bool {
        self.field.has_edges()
    }
}

impl Default for Material {
    fn default() -> Self {
        Self::plain([0.0, 0.0, 0.0, 1.0])
    }
}

impl Material {
    /// The material for geometry that has been given this transform.
    pub fn transformed(self, transform: &DAffine3) -> Self {
        let Some(field) = self.field.clone().filter(|_| *transform != DAffine3::IDENTITY) else { return self };
        let placed = PlacedField { field, unplace: transform.inverse(), unplace_normal: transform.matrix3.transpose() };
        Self { field: Some(Arc::new(placed)), ..self }
    }

    /// How much it hides of what is behind it, where light cannot be refracted. Glass is then a faint film.
    #[inline]
    pub fn opacity(&self) -> f32 {
        self.color[3] * (1.0 - 0.7 * self.finish.optics().clear_share() as f32)
    }

    /// Whether its colour can jump within a pixel.
    pub fn has_edges(&self) -> bool {
        self.field.as_ref().is_some_and(|field| field.has_edges())
    }

    pub fn plain(color: Rgba) -> Self {
        Self { color, field: None, finish: Finish::Unlit }
    }

    /// The material for a mesh with these vertex colours, and the colours themselves unless they are all alike.
    pub fn of_vertices(colors: Vec<[u8; 3]>) -> (Self, Vec<[u8; 3]>) {
        let varies = colors.iter().any(|color| *color != colors[0]);
        (Self::mean_of(&colors), if varies { colors } else { Vec::new() })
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

/// For each number, that colour of the palette, or else `otherwise`.
pub fn look_up(numbers: &[u32], palette: &[Rgba], otherwise: Rgba) -> Vec<[u8; 3]> {
    numbers.iter().map(|&number| super::bytes(*palette.get(number as usize).unwrap_or(&otherwise))).collect()
}
