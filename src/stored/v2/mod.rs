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
