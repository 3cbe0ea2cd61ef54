//! `outline` and `frac fit`.

use std::collections::HashSet;
use std::f64::consts::TAU;

use crate::harness::{Frac, assert_near, project};
use crate::model::Model;

fn with_cheju() -> Frac {
    let frac = Frac::new();
    frac.write("cheju.geojson", std::fs::read(project().join("scenes/data/cheju.geojson")).unwrap());
    frac
}

#[track_caller]
fn assert_is_island(island: &Model) {
    let shore: HashSet<usize> = island.rim().into_iter().flatten().collect();
    assert!(island.looks_up());
    assert!(island.heights().enumerate().all(|(vertex, z)| if shore.contains(&vertex) { z == 0.0 } else { z > 0.0 }));
}

#[test]
fn cheju_has_its_real_area_and_summit() {
    let source = "terrain { outline: load(\"cheju.geojson\", (126.55, 33.38)); through: [(-1.934, -2.038, 1.947)]; roughness: 0.02; drift: 0.05; depth: 3 }";
    let island = with_cheju().model(source);
    assert_is_island(&island);
    assert_near(island.plan_areas().sum(), 1869.0, 15.0);
    assert_near(island.height_at(-1.934, -2.038).unwrap(), 1.947, 1e-5);
    assert_near(island.height_range().1, 1.947, 0.02);
}

#[test]
fn without_heights_the_summit_is_a_tenth_of_the_way_to_the_shore() {
    let frac = Frac::new();
    for roughness in [0.0, 0.1] {
        assert_near(
            frac.model(&format!("terrain {{ outline: rect(10, 4); roughness: {roughness}; depth: 4 }}"))
                .height_range()
                .1,
            0.2,
            0.006,
        );
    }
}

#[test]
fn winding_repeats_spikes_and_touching_do_not_trouble_a_shore() {
    let frac = Frac::new();
    for (outline, area) in [
        ("[(0, 0), (0, 4), (4, 4), (4, 0)]", 16.0),
        ("[(0, 0), (0, 0), (2, 0), (4, 0), (4, 4), (4, 4), (0, 4), (0, 0), (0, 0)]", 16.0),
        ("[(-3, -3), (0, 0), (4, 0), (6, 0), (4, 0), (4, 4), (0, 4), (0, 0)]", 16.0),
        ("[(0, 0), (2, 2), (4, 0), (4, 4), (2, 2), (0, 4)]", 8.0),
        ("[(0, 0), (9, 0), (9, 9), (0, 9), (0, 8), (8, 8), (8, 1), (0, 1)]", 25.0),
    ] {
        let island = frac.model(&format!("terrain {{ outline: {outline}; depth: 2 }}"));
        assert_is_island(&island);
        assert_near(island.plan_areas().sum(), area, 1e-5);
    }
}

#[test]
fn a_shore_of_thousands_of_points_is_kept_exactly() {
    let frac = Frac::new();
    let radius = |angle: f64| {
        10.0 + (1..40)
            .map(|n| f64::from(n * n + 1))
            .map(|waves| (waves * (angle + 1.0)).sin() * 3.0 / waves.powf(0.8))
            .sum::<f64>()
    };
    let points: Vec<glam::DVec3> = (0..3000)
        .map(|n| TAU * f64::from(n) / 3000.0)
        .map(|angle| glam::DVec2::from_angle(angle).extend(0.0) * radius(angle))
        .collect();
    frac.write("shore.csv", points.iter().map(|point| format!("{},{}\n", point.x, point.y)).collect::<String>());
    let island = frac.model("terrain { outline: load(\"shore.csv\"); depth: 1 }");
    assert_is_island(&island);
    assert!(island.passes_through(&points, 1e-6));
}

#[test]
fn cliffs_and_hollows_are_met_without_throwing_up_the_rest() {
    let marks = [(0.3, 0.1, 0.3), (-0.4, 0.2, 0.2), (0.0, -0.85, 0.15), (0.0, 0.2, 0.02)];
    let island =
        Frac::new().model(&format!("terrain {{ outline: polygon(7); through: {marks:?}; roughness: 0.03; depth: 3 }}"));
    assert_is_island(&island);
    marks.iter().for_each(|&(x, y, z)| assert_near(island.height_at(x, y).unwrap(), z, 1e-6));
    assert!(island.height_range().1 < 0.34);
}

#[test]
fn drift_lengthens_the_shore() {
    let shore = |drift| {
        let island = Frac::new().model(&format!("terrain {{ outline: rect(1, 1); drift: {drift}; depth: 4 }}"));
        island.rim().iter().map(|&[a, b]| island.vertices[a].distance(island.vertices[b])).sum::<f64>()
    };
    assert_near(shore(0.0), 4.0, 1e-6);
    assert!(shore(0.1) > 4.08);
}

#[test]
fn fit_reports_the_overlap_that_its_scene_has() {
    let frac = with_cheju();
    let real = frac.model("terrain { outline: load(\"cheju.geojson\"); depth: 0 }");
    for (count, least) in [(3, 0.7), (6, 0.9), (15, 0.95)] {
        let fit = frac.ok(&format!("fit cheju.geojson --points {count}"));
        assert!(frac.messages(&fit.stdout).is_empty());
        let island = frac.model(&fit.stdout);
        assert!(island.looks_up() && island.triangles.len() == 1024);
        let places = (-60..60).flat_map(|x| (-30..35).map(move |y| (f64::from(x) + 0.3, f64::from(y) + 0.3)));
        let shared =
            places.filter(|&(x, y)| real.height_at(x, y).is_some() && island.height_at(x, y).is_some()).count() as f64;
        let reported: f64 = fit.stderr.split(' ').find_map(|word| word.parse().ok()).unwrap();
        assert_near(
            reported,
            shared / (real.plan_areas().sum::<f64>() + island.plan_areas().sum::<f64>() - shared),
            0.015,
        );
        assert!(reported > least);
    }
}

#[test]
fn fit_finds_no_drift_in_a_circle_and_raises_the_inner_points() {
    let frac = Frac::new();
    frac.write(
        "circle.csv",
        (0..360)
            .map(|n| f64::from(n).to_radians())
            .map(|angle| format!("{},{}\n", 10.0 * angle.cos(), 10.0 * angle.sin()))
            .collect::<String>(),
    );
    let scene = frac.ok("fit circle.csv").stdout;
    assert!(scene.contains("drift: 0\n"), "{scene}");
    let calm = frac.model(&scene.replace("roughness: 0.02", "roughness: 0").replace("depth: 5", "depth: 2"));
    assert_eq!(calm.heights().filter(|z| (0.2..=1.0).contains(z)).count(), 3);
    frac.write("crossed.csv", "0,0\n4,4\n4,0\n0,4\n");
    assert!(frac.run("fit crossed.csv").stderr.contains("crosses itself at (2, 2)"));
}
