//! Measures of random curves and surfaces.

use glam::DVec3;

use crate::harness::Frac;

pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    sum / count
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
