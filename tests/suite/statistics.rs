//! Measures of random curves and surfaces.

use std::borrow::Borrow;

use glam::DVec3;

use crate::harness::{Frac, square};

pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    sum / count
}

/// The standard deviation of values whose mean is 0.
pub fn deviation(values: impl IntoIterator<Item = impl Borrow<f64>>) -> f64 {
    mean(values.into_iter().map(|value| value.borrow().powi(2))).sqrt()
}

/// The Hurst exponent of some rows of heights, from their mean square differences at two lags.
pub fn hurst(rows: &[Vec<f64>], short: usize, long: usize) -> f64 {
    let variance =
        |lag: usize| mean(rows.iter().flat_map(|row| row.iter().zip(&row[lag..])).map(|(a, b)| (a - b).powi(2)));
    (variance(long) / variance(short)).ln() / (long as f64 / short as f64).ln() / 2.0
}

fn vertical(properties: &str) -> String {
    format!("brownian {{ initiator: [(0, 0), (1, 0)]; displace: vertical; {properties} }}\n")
}

/// A vertical curve over 0 to 1.
#[track_caller]
pub fn graph(properties: &str) -> Vec<DVec3> {
    Frac::new().model(&vertical(properties)).polyline()
}

/// The heights of such a curve for each of this many seeds.
#[track_caller]
pub fn graphs(properties: &str, seeds: usize) -> Vec<Vec<f64>> {
    let source: String = (0..seeds).map(|seed| vertical(&format!("{properties}; seed: {seed}"))).collect();
    let vertices = Frac::new().model(&source).vertices;
    vertices.chunks(vertices.len() / seeds).map(|curve| curve.iter().map(|point| point.y).collect()).collect()
}

/// The heights of a terrain on a lattice that is this many vertices wide, as its rows and as its columns.
#[track_caller]
pub fn rows_and_columns(source: &str, width: usize) -> [Vec<Vec<f64>>; 2] {
    let heights: Vec<f64> = Frac::new().model(source).vertices.iter().map(|point| point.z).collect();
    let columns = (0..width).map(|x| heights[x..].iter().step_by(width).copied().collect()).collect();
    [heights.chunks(width).map(<[f64]>::to_vec).collect(), columns]
}

/// The vertices of a terrain on the unit square.
#[track_caller]
pub fn land(properties: &str) -> Vec<DVec3> {
    Frac::new().model(&square(properties)).vertices
}

/// Whether each point of `part` is one of `whole`.
pub fn is_among(part: &[DVec3], whole: &[DVec3]) -> bool {
    part.iter().all(|point| whole.iter().any(|other| other.abs_diff_eq(*point, 1e-5)))
}
