//! Smooth noise at any point of space, for colours that wander and for an island's broad relief.

use glam::DVec3;

use super::random::Key;

/// Gradient noise with features about 1 apart, a mean of 0 and a standard deviation near 0.25.
#[inline]
fn octave(key: Key, point: DVec3) -> f64 {
    // A cast rounds toward zero, and is much faster than `floor` on plain x86-64.
    let below = |part: f64| (part as i64).wrapping_sub(i64::from(part < 0.0));
    let (x, y, z) = (below(point.x), below(point.y), below(point.z));
    let within = (point - DVec3::new(x as f64, y as f64, z as f64)).clamp(DVec3::ZERO, DVec3::ONE);
    let (first, eased) = (x.wrapping_add(y << 21).wrapping_add(z << 42) as u64, within * within * (3.0 - 2.0 * within));
    let corner = |dx: u32, dy: u32, dz: u32| {
        let bits = key.with(first.wrapping_add(u64::from(dx) + (u64::from(dy) << 21) + (u64::from(dz) << 42))).bits();
        let gradient = DVec3::new((bits as i8).into(), ((bits >> 8) as i8).into(), ((bits >> 16) as i8).into());
        gradient.dot(within - DVec3::new(dx.into(), dy.into(), dz.into()))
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
