//! The two largest parts of the Mandelbrot set, which have formulas, so that their orbits need not be followed.

use glam::DVec2;

use super::deep::{Affine, Unicritical};
use crate::ir::Escape;

/// Whether this is a picture of the Mandelbrot set in which all points that stay have one colour.
pub fn is_plain_mandelbrot(picture: &Escape) -> bool {
    let [zero, sample] = [0, 1].map(|sign| Affine { sign, constant: DVec2::ZERO });
    let is_critical_orbit =
        |map: Unicritical| map.power == 2 && map.added == sample && [zero, sample].contains(&map.start);
    // The orbit of a point of the set never passes 2.
    let ends_only_by_escaping = picture.until.is_none() && picture.converge.is_none() && picture.orbit.bailout >= 2.0;
    let is_plain = picture.inside_formula.is_none() && !picture.shows_periods();
    ends_only_by_escaping && is_plain && Unicritical::of(&picture.orbit).is_some_and(is_critical_orbit)
}

/// Whether z² + c has an attracting fixed point, in the main cardioid, or an attracting cycle of two, in the disc at −1.
#[inline]
pub fn is_in_cardioid_or_disc(c: DVec2) -> bool {
    let from_cusp = c - DVec2::new(0.25, 0.0);
    let squared = from_cusp.length_squared();
    squared * (squared + from_cusp.x) < 0.25 * c.y * c.y || (c + DVec2::X).length_squared() < 1.0 / 16.0
}

#[test]
fn the_points_within_stay_and_cover_the_known_area() {
    const SIDE: i32 = 300;
    let point = |index: i32| (DVec2::new((index % SIDE).into(), (index / SIDE).into()) + 0.5) * 2.0 / f64::from(SIDE);
    let within: Vec<DVec2> = (0..SIDE * SIDE)
        .map(|index| point(index) - DVec2::new(1.4, 1.0))
        .filter(|&c| is_in_cardioid_or_disc(c))
        .collect();
    assert!(within.iter().all(|&c| (0..500).fold(c, |z, _| z.rotate(z) + c).length() < 2.0));
    let area = 4.0 * within.len() as f64 / f64::from(SIDE * SIDE);
    assert!((area - 7.0 * std::f64::consts::PI / 16.0).abs() < 0.005, "{area}");
}
