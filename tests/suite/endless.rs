//! Carpenter's extrapolation, and pictures that reach the horizon.

use crate::harness::{Frac, Raster, assert_near, square};
use crate::statistics::{deviation, graph, graphs, hurst, is_among, land, rows_and_columns};

#[test]
fn a_curve_has_its_hurst_exponent_at_any_distance_on_either_side() {
    for exponent in [0.3, 0.5, 0.8] {
        let rows = graphs(&format!("endless: true; hurst: {exponent}; window: [-256, 256]; depth: 0"), 60);
        assert_near(hurst(&rows, 2, 64), exponent, 0.06);
        // The same far away as nearby, which a slope that ran away would spoil.
        let far = graphs(&format!("endless: true; hurst: {exponent}; window: [1e6, 1e6 + 16]; depth: 0"), 60);
        let step = |rows: &[Vec<f64>]| deviation(rows.iter().flat_map(|y| y.windows(2)).map(|y| y[1] - y[0]));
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
        deviation(Frac::new().model(&source).vertices.iter().map(|point| point.z))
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

/// A picture of black land under a white sky.
fn silhouette(stage: &str, properties: &str) -> Raster {
    let land = square(&format!("endless: true; shading: none; color: \"black\"; {properties}"));
    Frac::new().picture(&format!("scene {{ size: (200, 120); background: \"white\" }}\n{stage}\n{land}"))
}

const LEVEL_VIEW: &str = "camera { from: (0.5, 0.5, 1); at: (7, -10, 1); fov: 40 }";

#[test]
fn level_land_fills_just_the_half_of_the_picture_below_the_horizon() {
    for properties in ["", "depth: 2", "method: smooth; drift: 0.1", "rotate: 30; scale: 5; at: (100, 0, 0)"] {
        assert_near(silhouette(LEVEL_VIEW, &format!("roughness: 0; {properties}")).ink(), 12_000.0, 2.0);
    }
    assert_eq!(silhouette(LEVEL_VIEW, "roughness: 0; window: [(0, -9), (9, 1)]; depth: 0").at(100, 65)[0], 255);
}

#[test]
fn rough_land_has_no_cracks() {
    for properties in ["hurst: 0.5", "hurst: 0.8; method: smooth; drift: 0.1", "hurst: 1; roughness: 0.03"] {
        let picture = silhouette("camera { from: (0.5, 0.5, 0.8); at: (7, -10, -1); fov: 60 }", properties);
        // Land has no overhangs, so all that is well below its skyline is land too.
        let skyline = |x| (0..120).find(|&y| picture.at(x, y)[0] == 0).unwrap();
        assert!(picture.places().all(|(x, y)| y < skyline(x) + 3 || picture.at(x, y)[0] == 0), "{properties}");
    }
}

#[test]
fn the_skyline_is_that_of_the_land_in_a_window() {
    let stage = "camera { from: (0.5, 0.5, 0.3); at: (0.5, 10, 0); fov: 40 }";
    // The ceiling keeps all that is beyond the window low in the picture.
    let hill = "hurst: 0.7; through: [(0.5, 2, 1.5)]; floor: -1; ceiling: 2; seed: 2";
    let far = silhouette(stage, hill);
    let near = silhouette(stage, &format!("{hill}; window: [(-7, 0), (8, 12)]; depth: 6"));
    let above = |picture: &Raster| picture.places().filter(|&(x, y)| y < 30 && picture.at(x, y)[0] < 40).count() as f64;
    assert!(above(&near) > 500.0);
    assert_near(above(&far), above(&near), 60.0);
}

#[test]
fn the_cost_follows_the_picture_and_not_the_view() {
    let frac = Frac::new();
    for camera in ["from: (0.5, 0.5, 1); fov: 40", "from: (0.5, 0.5, 1); fov: 2", "from: (9e3, 0, 5e3); fov: 120"] {
        frac.write(
            "a.frac",
            format!("camera {{ {camera}; at: (0.5, 10, 1) }}\n{}", square("endless: true; hurst: 0.7")),
        );
        let summary = frac.ok("build a.frac -o a.png --size 400x300").stderr;
        let faces = summary.split(" faces").next().unwrap().rsplit(' ').next().unwrap().replace(',', "");
        assert!(faces.parse::<u32>().unwrap() < 180_000, "{summary}");
    }
}

#[test]
fn a_stage_that_is_left_unsaid_is_fitted_to_the_initiator() {
    assert_eq!(silhouette("", "hurst: 0.8").ink(), 24_000.0);
    assert_eq!(silhouette("camera { from: (0.5, -1, 2) }", "hurst: 0.8").ink(), 24_000.0);
    let flooded = silhouette(&format!("{LEVEL_VIEW}\nground {{ color: \"white\" }}"), "hurst: 0.5");
    assert!((500..11_000).contains(&flooded.places().filter(|&(x, y)| flooded.at(x, y)[0] == 0).count()));
    assert!(silhouette("camera { view: top }", "").ink() < 14_000.0);
}

#[test]
fn what_keeps_the_horizon_from_showing_is_reported() {
    let frac = Frac::new();
    for (properties, says) in [
        ("at: (0, 0, 3)", "the camera is under this land"),
        ("patch: bspline; depth: 2", "only the initiator"),
        ("base: -2", "only the initiator"),
    ] {
        frac.write("a.frac", format!("{LEVEL_VIEW}\n{}", square(&format!("endless: true; {properties}"))));
        assert!(
            frac.ok("build a.frac -o a.png --size 64x64 --message-format short").stderr.contains(says),
            "{properties}"
        );
    }
}
