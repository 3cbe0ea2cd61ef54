//! Version 2 of the stored format: the types that differ from version 1. It shares the rest.
//!
//! Files of this version exist, so a field may be added only with a default that keeps their meaning. Once the version
//! is released, nothing in this file may change.

mod upgrade;

use serde::{Deserialize, Serialize};

pub use super::v1::*;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scene {
    pub version: u32,
    pub stage: Stage,
    pub objects: Vec<Object>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Object {
    pub name: String,
    pub placement: Placement,
    pub seed: u64,
    pub random: Distribution,
    pub finish: Finish,
    pub kind: Kind,
}

#[derive(Serialize, Deserialize)]
pub enum Kind {
    Curve(Curve),
    Brownian(Brownian),
    Ifs(Ifs),
    Escape(Escape),
    Solid(Solid),
    Scatter(Scatter),
    LSystem(LSystem),
    Terrain(Terrain),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solid {
    pub body: Body,
    pub bounds: [Point3; 2],
    pub cut: bool,
    pub grid: u32,
    pub side: Side,
    pub from: Vec<[Point3; 2]>,
    pub adjacency: u32,
    pub touch: u32,
    pub scan: u32,
    pub surface: Skin,
    pub color: Paint,
    pub colors: Vec<Color>,
    pub stroke: Option<Stroke>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Body {
    Condition(Formula),
    Orbit { orbit: Orbit, attractor: Option<Quaternion>, cycle: Option<u32>, phase: Option<u32> },
}

/// The real part comes first.
#[derive(Serialize, Deserialize)]
pub struct Quaternion(pub f64, pub f64, pub f64, pub f64);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Brownian {
    pub initiator: Vec<Point3>,
    pub displacement: Displacement,
    pub gain: f64,
    pub synthesis: Option<Synthesis>,
    pub pins: Vec<Pin>,
    pub window: Option<[f64; 2]>,
    pub endless: bool,
    pub detail: Detail,
    pub stroke: Option<Stroke>,
    pub fill: Option<Color>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Displacement {
    Normal(Roughness),
    Free(Roughness),
    Vertical { roughness: ScalarField, hurst: f64 },
}

#[derive(Serialize, Deserialize)]
pub enum Roughness {
    Stated(ScalarField),
    Dimension(f64),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Synthesis {
    Shear { cuts: u32 },
    Fourier,
    Markov,
}

/// A formula's inputs are the point's x, y and z.
#[derive(Serialize, Deserialize)]
pub enum ScalarField {
    Uniform(f64),
    Varying(Formula),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terrain {
    pub initiator: Initiator,
    pub detail: Detail,
    pub roughness: ScalarField,
    pub hurst: f64,
    pub drift: f64,
    pub displace: Displace,
    pub method: Method,
    pub synthesis: Option<Synthesis>,
    pub pins: Vec<Pin>,
    pub through: Vec<Point3>,
    pub floor: Option<f64>,
    pub ceiling: Option<f64>,
    pub window: Option<[Point2; 2]>,
    pub wrap: bool,
    pub endless: bool,
    pub patch: Patch,
    pub tessellate: u32,
    pub base: Option<f64>,
    pub color: Paint,
    pub stroke: Option<Stroke>,
}
