//! Small measurements of points and transforms.

use glam::{DAffine3, DVec2, DVec3, IVec3};

/// The segment may have no length.
#[inline]
pub fn distance_to_segment(point: DVec3, [from, to]: [DVec3; 2]) -> f64 {
    let chord = to - from;
    let share = ((point - from).dot(chord) / chord.length_squared()).clamp(0.0, 1.0);
    point.distance(from + chord * if share.is_nan() { 0.0 } else { share })
}

/// The lengths, seen from above, that a transform gives to a step along x and to one along y.
pub fn plan_sides(transform: &DAffine3) -> DVec2 {
    DVec2::new(transform.x_axis.truncate().length(), transform.y_axis.truncate().length())
}

/// A place as a key for a map. Adding 0 makes −0 the same as 0.
pub fn place_key(place: DVec2) -> [u64; 2] {
    (place + 0.0).to_array().map(f64::to_bits)
}

/// A cell's place along a Morton curve: the lowest `bits` of its coordinates, interleaved.
#[inline]
pub fn morton_code(cell: IVec3, bits: u32) -> u64 {
    let spread = |part: i32| (0..bits).fold(0, |spread, bit| spread | (part as u64 >> bit & 1) << (3 * bit));
    spread(cell.x) | spread(cell.y) << 1 | spread(cell.z) << 2
}
