//! The checked scene as plain data, with no names, defaults or files left to resolve.
//!
//! This is what a `.ron` file holds, so every change here is a change to a stored format: a new field needs
//! `#[serde(default)]`, and anything else needs a new [`VERSION`] and a migration.

mod curve;
mod formula;
mod lsystem;
mod placement;
mod stage;
mod terrain;

use serde::{Deserialize, Serialize};

pub use curve::*;
pub use formula::*;
pub use lsystem::*;
pub use placement::*;
pub use stage::*;
pub use terrain::*;

/// The version of the format that this release writes.
pub const VERSION: u32 = 1;

/// Red, green and blue in sRGB, then opacity, each from 0 to 1.
pub type Color = [f32; 4];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scene {
    pub version: u32,
    pub stage: Stage,
    pub objects: Vec<Object>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Object {
    pub name: String,
    pub placement: Placement,
    pub seed: u64,
    pub random: Distribution,
    pub kind: Kind,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    Curve(Curve),
    LSystem(Box<LSystem>),
    Terrain(Box<Terrain>),
}

impl Kind {
    /// The word that starts its block.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Curve(_) => "curve",
            Self::LSystem(_) => "lsystem",
            Self::Terrain(_) => "terrain",
        }
    }
}

impl Object {
    /// Whether it lies in the xy plane.
    pub fn is_flat(&self) -> bool {
        let is_made_flat = match &self.kind {
            Kind::Curve(_) => true,
            Kind::LSystem(system) => !system.is_spatial(),
            Kind::Terrain(_) => false,
        };
        is_made_flat && self.placement.keeps_the_plane()
    }
}

impl Scene {
    /// Whether it is drawn from above on a page, without a camera or lights.
    pub fn is_flat(&self) -> bool {
        self.stage.camera.is_none() && self.objects.iter().all(Object::is_flat)
    }
}

/// How random values are spread. Each has mean 0 and variance 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Distribution {
    Gaussian,
    Uniform,
    /// This many fixed Gaussian values.
    Table(u32),
}

/// Where subdivision stops.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Detail {
    /// At what the picture can show.
    Visible,
    Depth(u32),
    Tolerance(f64),
}

impl Detail {
    /// The property that states it.
    pub fn property(self) -> &'static str {
        if matches!(self, Self::Tolerance(_)) { "tolerance" } else { "depth" }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stroke {
    pub color: Color,
    /// In pixels.
    pub width: f64,
}
