//! `frac fit` on shores that are far from convex.

use glam::{DVec2, DVec3};

use crate::harness::{Frac, assert_near};

/// A strip of this half-width along a path.
fn strip(half_width: f64, path: impl Fn(f64) -> DVec2) -> Vec<DVec2> {
    let side = |sign: f64, step: u32| {
        let t = f64::from(step) / 24.0;
        path(t) + (path(t + 1e-6) - path(t)).normalize().perp() * sign * half_width
    };
    (0..=24).map(|step| side(-1.0, step)).chain((0..=24).rev().map(|step| side(1.0, step))).collect()
}

/// By the even-odd rule.
fn holds(ring: &[DVec2], point: DVec2) -> bool {
    let crosses = |(a, b): &(&DVec2, &DVec2)| {
        (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    ring.iter().zip(ring.iter().cycle().skip(1)).filter(crosses).count() % 2 == 1
}

#[test]
fn it_never_folds_and_its_overlap_is_the_true_one() {
    let frac = Frac::new();
    let horseshoe = strip(0.2, |t| DVec2::from_angle(5.8 * t));
    let river = strip(0.12, |t| DVec2::new(2.4 * t - 1.2, 0.5 * (7.0 * t).sin()));
    let spiral = strip(0.1, |t| DVec2::from_angle(9.0 * t) * (0.3 + 0.8 * t));
    for (ring, points) in [(&horseshoe, 3), (&horseshoe, 6), (&horseshoe, 15), (&river, 15), (&spiral, 15)] {
        frac.write("shore.csv", ring.iter().map(|point| format!("{},{}\n", point.x, point.y)).collect::<String>());
        let run = frac.ok(&format!("fit shore.csv --points {points}"));
        assert!(frac.codes(&run.stdout).is_empty(), "{}", run.stdout);
        let land = frac.model(&run.stdout);
        assert!(land.looks_up(), "{}", run.stdout);

        let faces: Vec<_> = land.corners().map(|corners| corners.map(DVec3::truncate)).collect();
        let (mut shared, mut combined) = (0.0, 0.0);
        for cell in 0..200 * 200 {
            let point = DVec2::new(f64::from(cell % 200) - 99.3, f64::from(cell / 200) - 99.6) / 65.0;
            let layers = faces.iter().filter(|face| holds(&face[..], point)).count();
            assert!(layers <= 1, "{}", run.stdout);
            shared += f64::from(layers == 1 && holds(ring, point));
            combined += f64::from(layers == 1 || holds(ring, point));
        }
        assert_near(run.stderr.split(' ').nth(4).unwrap().parse().unwrap(), shared / combined, 0.01);
    }
}
