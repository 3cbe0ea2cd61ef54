//! The chaos game: a point is moved by one map after another, each picked at random, and so traces the attractor.
//!
//! Each block of points is an independent game with a key of its own. So blocks can be played on any thread, and played
//! again whenever they are read.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use crate::diagnostic::{Code, Fault, words};
use crate::geometry::{self, ColoredPoint, Geometry, Material, PointSource, Points, Style};
use crate::ir::{self, Ifs, Object};
use crate::random::Key;
use crate::schema::ifs::MAPS;

/// The points in a block, and the turns that it first plays unseen to forget its start.
const BLOCK: u64 = 1 << 14;
const WARM_UP: u64 = 200;

struct ChaosGame {
    maps: Vec<DAffine3>,
    /// The cumulative probability of each map.
    cumulative: Vec<f64>,
    colors: Vec<[u8; 3]>,
    start: DVec3,
    points: u64,
    key: Key,
}

/// The origin, if the map has no single fixed point.
pub fn fixed_point(map: &DAffine3) -> DVec3 {
    Some((DMat3::IDENTITY - map.matrix3).inverse() * map.translation)
        .filter(|point| point.is_finite())
        .unwrap_or_default()
}

/// The stated weights, or else each map's area or volume, which gives an even density. A map that flattens everything
/// still draws a line, so it gets a small weight.
fn weights(system: &Ifs, stated: &Option<Vec<f64>>) -> Vec<f64> {
    let by_area = |map: &DAffine3| {
        let (area, most) = (
            super::measure(map.matrix3, system.is_spatial),
            libm::pow(ir::stretch(map.matrix3), if system.is_spatial { 3.0 } else { 2.0 }),
        );
        if area > 1e-6 * most { area } else { (most / 3.0).max(1e-12) }
    };
    stated.clone().unwrap_or_else(|| system.acting_maps().iter().map(by_area).collect())
}

fn cumulative(weights: &[f64]) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    weights
        .iter()
        .scan(0.0, |sum, weight| {
            *sum += weight;
            Some(*sum / total)
        })
        .collect()
}

#[inline]
fn pick(cumulative: &[f64], key: Key) -> usize {
    let share = key.uniform();
    cumulative[..cumulative.len() - 1].partition_point(|&cumulative| cumulative <= share)
}

/// One map may stretch, so long as the system contracts on average. That is tested by estimating the top Lyapunov
/// exponent from one long random product of the matrices.
pub fn require_contraction(system: &Ifs, stated: &Option<Vec<f64>>) -> Result<(), Fault> {
    const TURNS: u64 = 4096;
    let (maps, weights) = (system.acting_maps(), weights(system, stated));
    let stretches =
        maps.iter().map(|map| ir::stretch(map.matrix3)).enumerate().filter(|(index, _)| weights[*index] > 0.0);
    let Some((index, most)) = stretches.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, most)| *most > 1.0 - 1e-9)
    else {
        return Ok(());
    };
    let (cumulative, mut product, mut growth) = (cumulative(&weights), DMat3::IDENTITY, 0.0);
    for turn in 0..TURNS {
        product = maps[pick(&cumulative, Key::new(turn))].matrix3 * product;
        let size = product.to_cols_array().iter().fold(f64::MIN_POSITIVE, |size, part| part.abs().max(size));
        (product, growth) = (product / size, growth + libm::log(size));
    }
    if growth < -1e-3 * TURNS as f64 {
        return Ok(());
    }
    let message = format!("these maps do not contract: this one makes some lengths {} as before", words::as_long(most));
    Err(Fault::error(Code::Shape, MAPS, message, "multiply it by a `scale` below 1, or give it less weight")
        .item(index))
}

pub fn play(object: &Object, system: &Ifs, points: u64, stated: &Option<Vec<f64>>) -> Result<(Geometry, Style), Fault> {
    let (maps, weights) = (system.acting_maps(), weights(system, stated));
    // A contracting map's fixed point is on the attractor already.
    let contracting =
        maps.iter().zip(&weights).find(|(map, weight)| **weight > 0.0 && ir::stretch(map.matrix3) < 0.999);
    let color =
        |index: usize| system.colors.get(index % system.colors.len().max(1)).copied().unwrap_or([0.0, 0.0, 0.0, 1.0]);
    let game = ChaosGame {
        start: contracting.map_or(DVec3::ZERO, |(map, _)| fixed_point(map)),
        cumulative: cumulative(&weights),
        colors: (0..maps.len()).map(color).map(geometry::bytes).collect(),
        maps,
        points,
        key: Key::new(object.seed),
    };
    let points = Points::measure(Arc::new(game), color(0), None);
    let reach = points.bounds.transformed(&object.placement.transform());
    crate::eval::require_in_range(reach, MAPS, "use maps that contract more")?;
    Ok((Geometry::Points(points), crate::eval::style(object, Material::plain(color(0)), None)))
}

impl PointSource for ChaosGame {
    fn blocks(&self) -> usize {
        self.points.div_ceil(BLOCK) as usize
    }

    fn block(&self, index: usize) -> Vec<ColoredPoint> {
        let (key, count, mut point) =
            (self.key.with(index as u64), BLOCK.min(self.points - index as u64 * BLOCK), self.start);
        let mut colored_points = Vec::with_capacity(count as usize);
        for turn in 0..WARM_UP + count {
            let map = pick(&self.cumulative, key.with(turn));
            point = self.maps[map].transform_point3(point);
            colored_points.extend((turn >= WARM_UP).then(|| (point, self.colors[map])));
        }
        colored_points
    }
}
