//! Carpenter's extrapolation, and pictures that reach the horizon.

use crate::harness::{Frac, assert_near, square};
use crate::statistics::{graph, graphs, hurst, is_among, land, mean, rows_and_columns};

#[test]
fn a_curve_has_its_hurst_exponent_at_any_distance_on_either_side() {
    for exponent in [0.3, 0.5, 0.8] {
        let rows = graphs(&format!("endless: true; hurst: {exponent}; window: [-256, 256]; depth: 0"), 60);
        assert_near(hurst(&rows, 2, 64), exponent, 0.06);
        // The same far away as nearby, which a slope that ran away would spoil.
        let far = graphs(&format!("endless: true; hurst: {exponent}; window: [1e6, 1e6 + 16]; depth: 0"), 60);
        let step =
            |rows: &[Vec<f64>]| mean(rows.iter().flat_map(|y| y.windows(2)).map(|y| (y[1] - y[0]).powi(2))).sqrt();
        assert_near(step(&far) / step(&rows), 1.0, 0.2);
    }
}

#[test]
fn a_curve_is_unchanged_inside_and_its_windows_agree() {
    let wide = graph("endless: true; hurst: 0.6; depth: 3; window: [-5, 9]; fix mid(1, 2) = (0.5, 1)");
    assert!(is_among(&graph("hurst: 0.6; depth: 3; fix mid(1, 2) = (0.5, 1)"), &wide));
    assert!(is_among(&graph("endless: true; hurst: 0.6; depth: 1; window: [3, 6]"), &wide));
}

#[test]
fn land_has_its_hurst_exponent_over_many_tiles() {
    for (method, exponent) in [("carpenter", 0.5), ("smooth", 0.7), ("gaddis", 0.8)] {
        let of_seed = |seed: u32| {
            let window = "window: [(-64, -64), (64, 64)]; depth: 0";
            rows_and_columns(
                &square(&format!("endless: true; method: {method}; hurst: {exponent}; {window}; seed: {seed}")),
                129,
            )
        };
        assert_near(hurst(&(0..8).flat_map(of_seed).flatten().collect::<Vec<_>>(), 2, 32), exponent, 0.1);
    }
}

#[test]
fn the_relief_seen_from_the_initiator_grows_by_the_hurst_exponent() {
    let relief = |distance: i32| {
        let place = format!("window: [({distance}, -{distance}), ({distance} + 1, 1 - {distance})]");
        let source: String = (0..80)
            .map(|seed| {
                square(&format!("endless: true; hurst: 0.6; depth: 0; {place}; seed: {seed}")).replace(" t ", " ")
                    + "\n"
            })
            .collect();
        mean(Frac::new().model(&source).vertices.iter().map(|point| point.z * point.z)).sqrt()
    };
    assert_near((relief(40_000) / relief(10)).ln() / 4000f64.ln(), 0.6, 0.05);
}

#[test]
fn land_is_unchanged_inside_and_its_windows_agree() {
    for properties in [
        "",
        "method: smooth",
        "patch: bspline; tessellate: 1",
        "drift: 0.1; fix mid(1, 2) = (0.5, 0, 1)",
        "method: smooth; patch: cardinal; tessellate: 2; through: [(0.3, 0.3, 1)]",
    ] {
        let part = |more: &str| land(&format!("hurst: 0.7; depth: 3; {more}; {properties}"));
        let wide = part("endless: true; window: [(-2, -2), (4, 3)]");
        assert!(is_among(&part("endless: false"), &wide), "{properties}");
        assert!(is_among(&part("endless: true"), &wide), "{properties}");
        assert!(is_among(&part("endless: true; window: [(2.5, -1.25), (3.5, 0)]"), &wide), "{properties}");
    }
    let peak = [glam::DVec3::new(7.0, -3.5, 9.0)];
    assert!(is_among(&peak, &land("endless: true; through: [(7, -3.5, 9)]; depth: 1; window: [(6, -4), (8, -3)]")));
}

#[test]
fn what_cannot_be_endless_is_reported() {
    let frac = Frac::new();
    for (source, code) in [
        ("brownian { initiator: [(0, 0), (1, 0)]; endless: true; window: [0, 2] }", "conflict"),
        ("brownian { initiator: polygon(3); displace: vertical; endless: true }", "conflict"),
        ("brownian { initiator: [(0, 0), (1, 0)]; displace: vertical; method: fourier; endless: true }", "conflict"),
        ("brownian { initiator: [(0, 0), (1, 0)]; displace: vertical; endless: true }", "no-effect"),
        ("terrain { initiator: polygon(3); endless: true }", "conflict"),
        (&square("endless: true; wrap: true"), "conflict"),
        (&square("endless: true; method: shear"), "conflict"),
        (&square("endless: true; displace: normal"), "conflict"),
    ] {
        assert_eq!(frac.codes(source), [code], "{source}");
    }
}
