//! Shear, Fourier and Markov synthesis, against the statistics of fractional Brownian motion.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::harness::{Frac, assert_near, square};
use crate::statistics::{deviation, graph, graphs, hurst, is_among, land, mean, rows_and_columns};

const METHODS: [&str; 3] = ["shear", "fourier", "markov"];

#[test]
fn each_cut_adds_a_level() {
    for cuts in [1, 7] {
        let mut levels: Vec<f64> =
            graph(&format!("method: shear; cuts: {cuts}; depth: 12")).iter().map(|point| point.y).collect();
        levels.dedup();
        assert_eq!(levels.len(), cuts + 1);
        assert_near(levels[0], -levels[cuts], 1e-6);
    }
}

#[test]
fn curves_have_their_hurst_exponent_above_and_below_their_samples() {
    for (properties, expected) in
        [("shear; cuts: 100000", 0.5), ("fourier; hurst: 0.4", 0.4), ("fourier; dimension: 1.3", 0.7), ("markov", 0.7)]
    {
        assert_near(hurst(&graphs(&format!("method: {properties}; depth: 10"), 12), 1, 16), expected, 0.04);
        if !properties.starts_with("shear") {
            let rows = graphs(&format!("method: {properties}; depth: 20; window: [0, 2^-9]"), 12);
            assert_near(hurst(&rows, 1, 128), expected, 0.05);
        }
    }
}

#[test]
fn a_fourier_curve_repeats_and_its_power_falls_as_stated() {
    let rows = graphs("method: fourier; hurst: 0.6; depth: 9", 40);
    let power = |cycles: f64| {
        let part =
            |row: &[f64], phase: f64| mean((0..512).map(|x| row[x] * (TAU * cycles * x as f64 / 512.0 + phase).cos()));
        mean(rows.iter().map(|row| part(row, 0.0).powi(2) + part(row, TAU / 4.0).powi(2)))
    };
    assert_near((power(32.0) / power(1.0)).log2() / 5.0, -2.2, 0.15);
    let wide = graph("method: fourier; depth: 4; window: [-1, 2]");
    assert!(wide.iter().zip(&wide[16..]).all(|(a, b)| (*b - *a).abs_diff_eq(DVec3::X, 1e-6)));
}

#[test]
fn neighbouring_markov_increments_correlate_as_fractional_noise_does() {
    for (exponent, detail) in [(0.5, "depth: 10"), (0.8, "depth: 10"), (0.65, "depth: 16; window: [0, 1/64]")] {
        let rows = graphs(&format!("method: markov; hurst: {exponent}; {detail}"), 20);
        let triples = || rows.iter().flat_map(|row| row.windows(3));
        let correlation =
            mean(triples().map(|y| (y[1] - y[0]) * (y[2] - y[1]))) / mean(triples().map(|y| (y[1] - y[0]).powi(2)));
        assert_near(correlation, (2.0 * exponent - 1.0f64).exp2() - 1.0, 0.03);
    }
}

#[test]
fn one_roughness_moves_the_middle_of_a_brownian_curve_alike_by_any_method() {
    for method in ["carpenter", "shear", "fourier", "markov"] {
        let rows = graphs(&format!("method: {method}; hurst: 0.5; roughness: 0.3; depth: 1"), 100);
        assert_near(deviation(rows.iter().map(|y| y[1] - (y[0] + y[2]) / 2.0)), 0.3, 0.06);
        assert_eq!(rows[0][0] == 0.0, method == "carpenter");
    }
}

#[test]
fn heights_are_a_function_of_x_that_no_depth_window_or_initiator_changes() {
    let frac = Frac::new();
    for method in METHODS {
        let part = |more: &str| graph(&format!("method: {method}; {more}"));
        let whole = part("depth: 6");
        let is_whole = |points: &[DVec3]| points.iter().zip(&whole).all(|(a, b)| a.abs_diff_eq(*b, 1e-6));
        assert!(is_whole(&part("depth: 18; window: [0, 1/32]").into_iter().step_by(1 << 12).collect::<Vec<_>>()));
        let bent = format!(
            "brownian {{ initiator: [(0, 0), (0.25, 1), (1, 1)]; displace: vertical; method: {method}; depth: 4 }}"
        );
        let level: Vec<DVec3> =
            frac.model(&bent).polyline()[..=16].iter().map(|point| *point - 4.0 * point.x * DVec3::Y).collect();
        assert!(is_whole(&level), "{method}");
        let faded = part("depth: 6; roughness: 0.2 * p.x");
        assert!(faded.iter().zip(&whole).all(|(a, b)| (a.y - b.y * b.x).abs() < 1e-6));
    }
}

#[test]
fn a_tolerance_and_a_zoom_are_met() {
    let frac = Frac::new();
    for method in METHODS {
        let line = graph(&format!("method: {method}; tolerance: 0.004"));
        let length = |ends: &[DVec3]| if method == "shear" { ends[1].x - ends[0].x } else { ends[0].distance(ends[1]) };
        assert!(line.windows(2).all(|ends| length(ends) < 0.004_001), "{method}");
        let y = line[0].y;
        let view = format!("scene {{ view: [(-1e-5, {y} - 1e-5), (1e-5, {y} + 1e-5)] }}");
        let source =
            format!("{view}\nbrownian {{ initiator: [(0, 0), (1, 0)]; displace: vertical; method: {method} }}");
        assert!(frac.info(&source)["segments"].as_u64().unwrap() < 30_000 && frac.picture(&source).ink() > 300.0);
    }
}

#[test]
fn what_a_curves_method_cannot_do_is_reported() {
    let frac = Frac::new();
    for (properties, code) in [
        ("method: shear", "conflict"),
        ("displace: vertical; method: fourier; fix mid(1, 2) = (0.5, 1)", "conflict"),
        ("displace: vertical; method: markov; window: [0, 2]", "conflict"),
        ("displace: vertical; method: markov; hurst: 1", "out-of-range"),
        ("displace: vertical; method: markov; dimension: 1.6", "out-of-range"),
        ("displace: vertical; method: shear; hurst: 0.8", "no-effect"),
        ("displace: vertical; cuts: 9", "no-effect"),
    ] {
        assert_eq!(
            frac.codes(format!("brownian {{ initiator: [(0, 0), (1, 0)]; {properties} }}")),
            [code],
            "{properties}"
        );
    }
}

#[test]
fn a_fault_parts_a_surface_along_a_straight_line() {
    for seed in 0..8 {
        let points = land(&format!("method: shear; cuts: 1; depth: 4; seed: {seed}"));
        assert!(points.iter().all(|point| point.z.abs() == points[0].z.abs()));
        // Each side is convex, so the middle of two of its points is on it too.
        for (a, b) in (0..289).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if points[a].z == points[b].z && (a % 17 + b % 17) % 2 == 0 && (a + b) % 2 == 0 {
                assert_eq!(points[(a + b) / 2].z, points[a].z);
            }
        }
    }
}

#[test]
fn surfaces_have_their_hurst_exponent_and_no_direction() {
    for (properties, expected) in [("shear; cuts: 5000", 0.5), ("fourier; hurst: 0.6", 0.6)] {
        let source = format!("terrain {{ initiator: rect(2, 1); method: {properties}; depth: 8 }}");
        let [rows, columns] = rows_and_columns(&source, 257);
        assert_near(hurst(&rows, 2, 8), expected, 0.07);
        assert_near(hurst(&columns, 4, 16), expected, 0.07);
        // One step along a row is as long as two along a column.
        let variance = |lines: &[Vec<f64>], lag: usize| {
            mean(lines.iter().flat_map(|z| z.windows(lag + 1)).map(|z| (z[lag] - z[0]).powi(2)))
        };
        assert_near(variance(&rows, 1) / variance(&columns, 2), 1.0, 0.15);
    }
    let [rows, _] =
        rows_and_columns(&square("method: fourier; hurst: 0.6; depth: 13; window: [(0, 0), (1/32, 1/32)]"), 257);
    assert_near(hurst(&rows, 1, 32), 0.6, 0.07);
}

#[test]
fn a_surface_keeps_its_vertices_in_every_depth_window_and_format() {
    let frac = Frac::new();
    for method in ["shear", "fourier", "shear; drift: 0.1", "fourier; roughness: 0.2 * p.x"] {
        let part = |more: &str| land(&format!("method: {method}; {more}"));
        let whole = part("depth: 5");
        assert!(
            is_among(&part("depth: 0"), &whole) && is_among(&part("depth: 5; window: [(0.25, 0.5), (0.5, 1)]"), &whole)
        );
        let corner = "window: [(0.5, 0.5), (0.5 + 1/256, 0.5 + 1/256)]";
        assert!(is_among(&part(&format!("depth: 9; {corner}")), &part(&format!("depth: 12; {corner}"))), "{method}");
    }
    for method in ["shear", "fourier"] {
        let source = square(&format!("method: {method}; depth: 8; floor: -2; ceiling: 20"));
        let (map, mesh) = (frac.build(&source, "a.r16"), frac.model(&source).vertices);
        for (row, line) in map.chunks(2 * 257).rev().zip(mesh.chunks(257)) {
            for (sample, point) in row.chunks(2).zip(line) {
                assert_near(
                    f64::from(u16::from_le_bytes([sample[0], sample[1]])) / 65535.0 * 22.0 - 2.0,
                    point.z,
                    4e-4,
                );
            }
        }
    }
}

#[test]
fn a_fourier_surface_tiles_and_either_kind_meets_through() {
    let through = "through: [(0.25, 0.5, 0.7), (0, 0, -0.2)]";
    let [rows, columns] = rows_and_columns(&square(&format!("method: fourier; {through}; depth: 4")), 17);
    assert!(rows.iter().chain(&columns).all(|line| (line[0] - line[16]).abs() < 1e-6));
    for method in ["shear", "fourier"] {
        let points = [DVec3::new(0.25, 0.5, 0.7), DVec3::new(0.0, 0.0, -0.2)];
        assert!(is_among(&points, &land(&format!("method: {method}; {through}; depth: 3"))), "{method}");
    }
}

#[test]
fn a_let_that_has_a_methods_name_keeps_its_meaning() {
    let frac = Frac::new();
    let built = |lets: &str, method: &str| {
        frac.build(&format!("{lets}\n{}", square(&format!("depth: 2; method: {method}"))), "a.obj")
    };
    assert_eq!(built("let shear = \"gaddis\"", "shear"), built("", "gaddis"));
    assert_eq!(built("let fourier = true", "if fourier then smooth else gaddis"), built("", "smooth"));
    assert_eq!(built("let shear = 0.3", "shear"), built("", "shear"));
}

#[test]
fn what_a_surfaces_method_cannot_do_is_reported() {
    let frac = Frac::new();
    for properties in [
        "fourier; fix mid(1, 2) = (0.5, 0, 1)",
        "shear; wrap: true",
        "shear; window: [(1, 0), (2, 1)]",
        "fourier; displace: normal",
    ] {
        assert_eq!(frac.codes(square(&format!("method: {properties}"))), ["conflict"], "{properties}");
    }
    assert_eq!(frac.codes("terrain { initiator: polygon(3); method: fourier }"), ["conflict"]);
    assert_eq!(frac.codes(square("method: markov")), ["unknown-word"]);
}
