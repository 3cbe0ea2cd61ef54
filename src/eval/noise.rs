//! Smooth noise at any point of space, for colours that wander and for an island's broad relief.

use glam::DVec3;

use super::random::Key;

/// Gradient noise with features about 1 apart, a mean of 0 and a standard deviation near 0.25.
fn octave(key: Key, point: DVec3) -> f64 {
    let cell = point.floor();
    let (within, [x, y, z]) = (point - cell, cell.to_array().map(|part| part as i64 as u64));
    let eased = within * within * (3.0 - 2.0 * within);
    let corner = |dx: u64, dy: u64, dz: u64| {
        let place = x.wrapping_add(dx).wrapping_add(y.wrapping_add(dy) << 21).wrapping_add(z.wrapping_add(dz) << 42);
        let [a, b, c, ..] = key.with(place).bits().to_le_bytes().map(|byte| f64::from(byte as i8) + 0.5);
        DVec3::new(a, b, c).dot(within - DVec3::new(dx as f64, dy as f64, dz as f64))
    };
    let mix = |a: f64, b: f64, share: f64| a + (b - a) * share;
    let edge = |dy, dz| mix(corner(0, dy, dz), corner(1, dy, dz), eased.x);
    let face = |dz| mix(edge(0, dz), edge(1, dz), eased.y);
    mix(face(0), face(1), eased.z) / 96.0
}

/// Octaves of noise, each twice as fine as the last and `persistence` times as strong.
pub fn fractal(key: Key, mut point: DVec3, octaves: u64, persistence: f64) -> f64 {
    let (mut sum, mut weight) = (0.0, 1.0);
    for index in 0..octaves {
        // A turn and a shift between octaves keep their lattices from lining up.
        point = DVec3::new(0.8 * point.x - 0.6 * point.y, 0.6 * point.x + 0.8 * point.y, point.z) + 0.37;
        sum += weight * octave(key.with(index), point);
        (point, weight) = (point * 2.0, weight * persistence);
    }
    sum
}
