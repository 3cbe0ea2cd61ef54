//! A box of something that scatters light, such as a cloud.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3, Vec3A};

use super::{Bounds, Rgba};

/// How thick a volume is at one point.
#[derive(Clone, Copy)]
pub struct DensitySample {
    /// In a unit of length.
    pub extinction: f32,
    /// How far a ray can go on before that is worth asking again.
    pub reach: f32,
}

/// A density in a box from the origin. Its unit is such that the finest detail is about [`Volume::DETAIL`] across.
pub trait DensityField: Send + Sync {
    /// With `is_coarse`, it may leave that detail out.
    fn at(&self, point: Vec3A, is_coarse: bool) -> DensitySample;
}

#[derive(Clone)]
pub struct Volume {
    /// From its field's coordinates.
    pub transform: DAffine3,
    /// The far corner of its field's box.
    pub size: Vec3,
    pub density: Arc<dyn DensityField>,
    pub color: Rgba,
}

impl Volume {
    pub const DETAIL: f32 = 0.02;

    pub fn bounds(&self) -> Bounds {
        Bounds::of([DVec3::ZERO, self.size.as_dvec3()]).transformed(&self.transform)
    }

    pub fn transformed(&self, transform: &DAffine3) -> Self {
        Self { transform: *transform * self.transform, ..self.clone() }
    }
}
