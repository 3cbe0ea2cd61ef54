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
            v1::Kind::Brownian(curve) => Kind::Brownian(curve.into()),
            v1::Kind::Ifs(ifs) => Kind::Ifs(ifs),
            v1::Kind::Escape(escape) => Kind::Escape(escape),
            v1::Kind::Solid(solid) => Kind::Solid(solid.into()),
            v1::Kind::Scatter(scatter) => Kind::Scatter(scatter),
            v1::Kind::LSystem(system) => Kind::LSystem(system),
            v1::Kind::Terrain(terrain) => Kind::Terrain(terrain.into()),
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

impl From<v1::Brownian> for Brownian {
    fn from(v1::Brownian { initiator, wander, pins, window, detail, stroke, fill }: v1::Brownian) -> Self {
        let upgraded = |roughness| match roughness {
            v1::Roughness::Stated(roughness) => Roughness::Stated(ScalarField::Uniform(roughness)),
            v1::Roughness::Dimension(dimension) => Roughness::Dimension(dimension),
        };
        let displacement = match wander {
            Wander::Normal(roughness) => Displacement::Normal(upgraded(roughness)),
            Wander::Free(roughness) => Displacement::Free(upgraded(roughness)),
            Wander::Vertical { roughness, hurst } => {
                Displacement::Vertical { roughness: ScalarField::Uniform(roughness), hurst }
            }
        };
        let initiator = initiator.into_iter().map(|Point2(x, y)| Point3(x, y, 0.0)).collect();
        Self { initiator, displacement, gain: 1.0, synthesis: None, pins, window, endless: false, detail, stroke, fill }
    }
}

impl From<v1::Terrain> for Terrain {
    fn from(old: v1::Terrain) -> Self {
        Self {
            initiator: old.initiator,
            detail: old.detail,
            roughness: ScalarField::Uniform(old.roughness),
            hurst: old.hurst,
            drift: old.drift,
            displace: old.displace,
            method: old.method,
            synthesis: None,
            pins: old.pins,
            through: old.through,
            floor: old.floor,
            ceiling: old.ceiling,
            window: old.window,
            wrap: old.wrap,
            endless: false,
            patch: old.patch,
            tessellate: old.tessellate,
            base: old.base,
            color: old.color,
            stroke: old.stroke,
        }
    }
}
