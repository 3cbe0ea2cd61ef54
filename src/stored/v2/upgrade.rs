//! Upgrades version 1 to version 2. Each new field gets the value that keeps the old meaning.

use super::*;
use crate::stored::v1;

impl From<v1::Scene> for Scene {
    fn from(v1::Scene { version: _, stage, objects }: v1::Scene) -> Self {
        Self { version: 2, stage, objects: objects.into_iter().map(Object::from).collect() }
    }
}

impl From<v1::Object> for Object {
    fn from(v1::Object { name, placement, seed, random, finish, kind }: v1::Object) -> Self {
        let kind = match kind {
            v1::Kind::Curve(curve) => Kind::Curve(curve),
            v1::Kind::Brownian(curve) => Kind::Brownian(curve),
            v1::Kind::Ifs(ifs) => Kind::Ifs(ifs),
            v1::Kind::Escape(escape) => Kind::Escape(escape),
            v1::Kind::Solid(solid) => Kind::Solid(solid.into()),
            v1::Kind::Scatter(scatter) => Kind::Scatter(scatter),
            v1::Kind::LSystem(system) => Kind::LSystem(system),
            v1::Kind::Terrain(terrain) => Kind::Terrain(terrain),
        };
        Self { name, placement, seed, random, finish, kind }
    }
}

impl From<v1::Solid> for Solid {
    fn from(solid: v1::Solid) -> Self {
        let v1::Solid { body, bounds, cut, grid, side, from, adjacency, scan, surface, color, colors, stroke } = solid;
        let body = match body {
            v1::Body::Condition(condition) => Body::Condition(condition),
            v1::Body::Orbit { orbit, cycle, phase } => Body::Orbit { orbit, attractor: None, cycle, phase },
        };
        Self { body, bounds, cut, grid, side, from, adjacency, touch: 6, scan, surface, color, colors, stroke }
    }
}
