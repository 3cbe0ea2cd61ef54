//! A smooth function of the plane that takes given values at scattered points.
//!
//! It is a sum of ever finer cubic B-spline grids, each fitted to what the coarser ones leave (Lee, Wolberg and Shin's
//! multilevel B-splines). A point's influence is about as wide as the gap to its neighbours, as with a thin plate; but
//! the cost is linear in the points, the function fades away far from them, and it can be made to repeat.

use std::collections::HashMap;

use glam::{DAffine2, DVec2, I64Vec2};

const MAX_LEVELS: u32 = 40;
/// The largest grid that is stored whole. Finer ones are needed only around points that lie close together.
const MAX_DENSE_NODES: i64 = 1 << 20;

#[derive(Default)]
pub struct Correction {
    /// From the plan to the coordinates of the coarsest grid.
    frame: DAffine2,
    /// Whether it repeats with a period of 1 in those coordinates.
    periodic: bool,
    levels: Vec<Level>,
}

struct Level {
    cells_per_unit: i64,
    coefficients: Coefficients,
}

enum Coefficients {
    Dense { low: I64Vec2, size: I64Vec2, values: Vec<f64> },
    Sparse(HashMap<I64Vec2, f64>),
}

/// The sixteen nodes around a place, with their weights.
#[inline]
fn stencil(place: DVec2, cells_per_unit: i64, periodic: bool) -> impl Iterator<Item = (I64Vec2, f64)> {
    let place = place * cells_per_unit as f64;
    let cell = place.floor();
    let [across, up] = (place - cell).to_array().map(|t| {
        let s = 1.0 - t;
        [s * s * s, 4.0 - 3.0 * t * t * (1.0 + s), 4.0 - 3.0 * s * s * (1.0 + t), t * t * t].map(|weight| weight / 6.0)
    });
    let first = cell.clamp(DVec2::splat(-1e18), DVec2::splat(1e18)).as_i64vec2() - 1;
    (0..16).map(move |index| {
        let node = first + I64Vec2::new(index as i64 % 4, index as i64 / 4);
        (if periodic { node & (cells_per_unit - 1) } else { node }, across[index % 4] * up[index / 4])
    })
}

impl Correction {
    /// No two of the points may share a place and differ in value.
    pub fn through(points: &[(DVec2, f64)], frame: DAffine2, periodic: bool) -> Self {
        let places: Vec<DVec2> = points.iter().map(|(place, _)| frame.transform_point2(*place)).collect();
        let mut missing: Vec<f64> = points.iter().map(|(_, value)| *value).collect();
        let largest = |values: &[f64]| values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let negligible = 1e-9 * largest(&missing);
        let mut levels = Vec::new();
        while largest(&missing) > negligible && levels.len() < MAX_LEVELS as usize {
            levels.push(Level::fit(&places, &mut missing, 1 << levels.len(), periodic, negligible));
        }
        Self { frame, periodic, levels }
    }

    #[inline]
    pub fn at(&self, point: DVec2) -> f64 {
        if self.levels.is_empty() {
            return 0.0;
        }
        let place = self.frame.transform_point2(point);
        let of_level = |level: &Level| -> f64 {
            stencil(place, level.cells_per_unit, self.periodic)
                .map(|(node, weight)| weight * level.coefficients.at(node))
                .sum()
        };
        self.levels.iter().map(of_level).sum()
    }
}

impl Level {
    /// Takes from `missing` what one grid can give. Each pass moves the nodes toward every point at once, by steps that
    /// cannot overshoot, so a point by itself is met in one pass, and crowded points are left to finer grids.
    fn fit(places: &[DVec2], missing: &mut [f64], cells_per_unit: i64, periodic: bool, negligible: f64) -> Self {
        let mut numbers: HashMap<I64Vec2, usize> = HashMap::new();
        let mut number = |(node, weight)| {
            let next = numbers.len();
            (*numbers.entry(node).or_insert(next), weight)
        };
        let terms: Vec<(usize, f64)> =
            places.iter().flat_map(|&place| stencil(place, cells_per_unit, periodic)).map(&mut number).collect();
        let weighted = |terms: &[(usize, f64)], values: &[f64]| {
            terms.iter().map(|&(node, weight)| weight * values[node]).sum::<f64>()
        };
        let (mut loads, mut values) = (vec![0.0; numbers.len()], vec![0.0; numbers.len()]);
        terms.iter().for_each(|&(node, weight)| loads[node] += weight);
        let steps: Vec<f64> = terms.chunks(16).map(|terms| 1.0 / weighted(terms, &loads)).collect();
        let wanted = missing.to_vec();
        for _ in 0..(400_000 / places.len()).clamp(4, 100) {
            for ((terms, missing), step) in terms.chunks(16).zip(&*missing).zip(&steps) {
                terms.iter().for_each(|&(node, weight)| values[node] += weight * missing * step);
            }
            for ((terms, missing), wanted) in terms.chunks(16).zip(&mut *missing).zip(&wanted) {
                *missing = wanted - weighted(terms, &values);
            }
        }
        let nodes = numbers
            .into_iter()
            .map(|(node, number)| (node, values[number]))
            .filter(|(_, value)| value.abs() > 1e-3 * negligible);
        Self { cells_per_unit, coefficients: Coefficients::new(nodes.collect()) }
    }
}

impl Coefficients {
    fn new(nodes: HashMap<I64Vec2, f64>) -> Self {
        let low = nodes.keys().copied().reduce(I64Vec2::min).unwrap_or_default();
        let size = nodes.keys().copied().reduce(I64Vec2::max).unwrap_or_default() - low + 1;
        if size.x.saturating_mul(size.y) > MAX_DENSE_NODES {
            return Self::Sparse(nodes);
        }
        let mut values = vec![0.0; size.element_product() as usize];
        nodes
            .into_iter()
            .for_each(|(node, value)| values[((node.y - low.y) * size.x + node.x - low.x) as usize] = value);
        Self::Dense { low, size, values }
    }

    #[inline]
    fn at(&self, node: I64Vec2) -> f64 {
        match self {
            Self::Sparse(nodes) => nodes.get(&node).copied().unwrap_or(0.0),
            Self::Dense { low, size, values } => {
                let place = node - *low;
                if place.min_element() >= 0 && place.cmplt(*size).all() {
                    values[(place.y * size.x + place.x) as usize]
                } else {
                    0.0
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::random::{Chance, Key};

    #[test]
    fn a_thousand_samples_of_a_wave_are_met_and_filled_in() {
        let wave = |place: DVec2| libm::sin(5.0 * place.x) * libm::cos(4.0 * place.y);
        let chance = Chance::new(crate::ir::Distribution::Uniform);
        let place =
            |index: u64| DVec2::from([0, 1].map(|axis| chance.at(Key::new(index).with(axis)))) / 12f64.sqrt() + 0.5;
        let points: Vec<_> = (0..1000).map(place).map(|place| (place, wave(place))).collect();
        let correction = Correction::through(&points, DAffine2::IDENTITY, false);
        assert!(points.iter().all(|&(place, value)| (correction.at(place) - value).abs() < 1e-8));
        let inner = (1000..1200).map(|index| place(index) * 0.9 + 0.05);
        assert!(inner.into_iter().all(|place| (correction.at(place) - wave(place)).abs() < 0.005));
        assert_eq!(correction.at(DVec2::new(9.0, 0.0)), 0.0);
    }

    #[test]
    fn a_periodic_one_repeats() {
        let correction =
            Correction::through(&[(DVec2::ZERO, 0.0), (DVec2::new(0.9, 0.4), 1.0)], DAffine2::IDENTITY, true);
        assert!((correction.at(DVec2::new(-0.1, 3.4)) - 1.0).abs() < 1e-8);
    }
}
