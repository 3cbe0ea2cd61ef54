//! The normals of points that are drawn as squares, which have no triangles to give them one.

use glam::{DVec3, Vec3};

use super::depth::MultisampleBuffer;

/// Norton's normal for a point: that of the least-squares plane through the depths around it. Samples that lie much
/// nearer or farther are on another surface, and are left out. `spacing` is that of the points.
pub fn normal_from_depths(samples: &MultisampleBuffer, seen: DVec3, spacing: f64) -> Vec3 {
    /// Two rings of directions.
    const AROUND: [(f64, f64); 16] = [
        (1.0, 0.0),
        (0.7, 0.7),
        (0.0, 1.0),
        (-0.7, 0.7),
        (-1.0, 0.0),
        (-0.7, -0.7),
        (0.0, -1.0),
        (0.7, -0.7),
        (0.55, 0.23),
        (0.23, 0.55),
        (-0.23, 0.55),
        (-0.55, 0.23),
        (-0.55, -0.23),
        (-0.23, -0.55),
        (0.23, -0.55),
        (0.55, -0.23),
    ];
    let (view, centre) = (&samples.view, samples.view.unflatten(seen));
    let pixel = view.pixel_width(seen.z);
    let reach = (3.0 * spacing / pixel).max(1.5);
    // The sums of 1, x, y and z, alone and times x and y.
    let (mut sums, mut by_x, mut by_y) = (glam::DVec4::X, DVec3::ZERO, DVec3::ZERO);
    for (sample, (x, y)) in AROUND.into_iter().enumerate() {
        let (column, row) = (
            ((seen.x + x * reach) as usize).min(samples.width - 1),
            ((seen.y + y * reach) as usize).min(samples.height() - 1),
        );
        let other = super::depth::place(column, row, sample % 4).extend(samples.at(column, row, sample % 4).0.into());
        let offset = (view.unflatten(other) - centre) / (reach * pixel);
        if other.z.is_finite() && offset.z.abs() < 3.0 {
            sums += glam::DVec4::new(1.0, offset.x, offset.y, offset.z);
            (by_x, by_y) = (by_x + offset * offset.x, by_y + offset * offset.y);
        }
    }
    let mean = DVec3::new(sums.y, sums.z, sums.w) / sums.x;
    let (along_x, along_y) = (by_x - mean * sums.y + DVec3::X * 1e-3, by_y - mean * sums.z + DVec3::Y * 1e-3);
    (view.axes * along_y.cross(along_x).normalize_or(DVec3::NEG_Z)).as_vec3()
}
