//! `fix`, `midpoints` and `through`.

use glam::DVec3;

use crate::harness::{Frac, assert_near, square};

const TRIANGLE: &str = "initiator: [(0, 0), (8, 0), (4, 8)]";

#[test]
fn nohs_numbering_puts_each_point_on_its_own_edge() {
    let plan = [(4, 0), (6, 4), (2, 4), (2, 0), (1, 2), (7, 2), (6, 0), (3, 6), (5, 6), (3, 2), (5, 2), (4, 4)];
    let points: Vec<DVec3> =
        (4..).zip(plan).map(|(n, (x, y))| DVec3::new(x.into(), y.into(), f64::from(n) / 10.0)).collect();
    let listed: Vec<String> = points.iter().map(|p| format!("({}, {}, {})", p.x, p.y, p.z)).collect();
    let island = Frac::new().model(&format!("terrain {{ {TRIANGLE}; midpoints: [{}]; depth: 5 }}", listed.join(", ")));
    assert_eq!((island.triangles.len(), island.vertices.len()), (1024, 561));
    assert!(island.passes_through(&points, 1e-7));
    island.plan_areas().for_each(|area| assert_near(area, 32.0 / 1024.0, 1e-6));
}

#[test]
fn fix_reaches_any_edge_or_centre_at_any_level() {
    let frac = Frac::new();
    let two = "initiator: mesh([(0, 0), (4, 0), (4, 4), (0, 4), (8, 0)], [[1, 4, 3, 2], [2, 5, 3]])";
    let grid = "initiator: grid([[0, 0, 0], [0, 0, 0], [0, 0, 0]], 4)";
    for (initiator, site, x, y) in [
        (TRIANGLE, "mid(mid(2, 3), mid(1, 3))", 4.0, 4.0),
        (TRIANGLE, "mid(mid(1, mid(1, 2)), mid(mid(1, 2), mid(1, 3)))", 2.5, 1.0),
        (two, "mid(mid(2, 3), 3)", 4.0, 3.0),
        (two, "mid(mid(1, 3), mid(3, 2))", 3.0, 2.0),
        (two, "mid(4, mid(2, 4))", 1.0, 3.0),
        (grid, "mid(5, mid(5, 8))", 4.0, 5.0),
        (grid, "mid(mid(5, 6), mid(8, 9))", 6.0, 6.0),
    ] {
        let peak =
            frac.model(&format!("terrain {{ {initiator}; roughness: 0; depth: 3; fix {site} = ({x}, {y}, 3) }}"));
        assert!(peak.passes_through(&[DVec3::new(x, y, 3.0)], 1e-7) && peak.looks_up(), "{site}");
        assert_near(
            peak.plan_areas().sum(),
            if initiator == two {
                24.0
            } else if initiator == grid {
                64.0
            } else {
                32.0
            },
            1e-6,
        );
    }
}

#[test]
fn moving_a_pin_does_not_roll_the_noise_again() {
    let frac = Frac::new();
    let [low, high, calm] = [(0, 0.1), (1, 0.1), (1, 0.0)].map(|(z, roughness)| {
        frac.model(&format!("terrain {{ {TRIANGLE}; fix mid(1, 2) = (4, 0, {z}); roughness: {roughness}; depth: 4 }}"))
    });
    low.heights()
        .zip(high.heights())
        .zip(calm.heights())
        .for_each(|((low, high), lift)| assert_near(high - low, lift, 1e-6));
}

#[test]
fn only_the_pin_that_folds_a_face_is_warned_of() {
    let frac = Frac::new();
    let messages = frac.messages(format!("terrain {{ {TRIANGLE}; midpoints: [\n(4, 0, 0),\n(1, 1, 0),\n(2, 4, 0)] }}"));
    assert_eq!(
        messages.iter().map(|found| (found["code"].as_str(), found["line"].as_u64())).collect::<Vec<_>>(),
        [(Some("fold"), Some(3))]
    );
    assert_eq!(frac.codes(square("fix mid(1, 3) = (1.2, 0.5, 0)")), ["fold"]);
    assert!(frac.codes(square("fix mid(1, 2) = (0.5, -3, 0)")).is_empty());
}

#[test]
fn through_is_met_on_every_kind_of_surface_at_every_depth() {
    let frac = Frac::new();
    let marks = [(0.31, 0.43, 0.3), (0.6, 0.3, -0.05), (0.1, 0.1, 0.1)];
    for shape in [
        "initiator: rect(1, 1); drift: 0.1",
        "initiator: [(-0.5, -0.3), (1.5, -0.3), (0, 1.3)]; drift: 0.1",
        "initiator: [(0, 0), (1, 0), (0.9, 1), (0, 0.7)]; method: smooth; floor: -0.1; ceiling: 0.35",
    ] {
        let [coarse, fine] =
            [3, 7].map(|depth| frac.model(&format!("terrain {{ {shape}; through: {marks:?}; depth: {depth} }}")));
        marks.iter().for_each(|&(x, y, z)| assert_near(fine.height_at(x, y).unwrap(), z, 0.006));
        assert!(fine.passes_through(&coarse.vertices, 1e-6));
    }
}

#[test]
fn through_finds_land_that_a_pin_has_pulled_outside_the_initiator() {
    let frac = Frac::new();
    for initiator in [TRIANGLE, "initiator: rect(8, 8)"] {
        let land = frac.model(&format!(
            "terrain {{ {initiator}; fix mid(1, 2) = (4, -20, 1); through: [(4, -15, 2)]; roughness: 0.01; depth: 7 }}"
        ));
        assert_near(land.height_at(4.0, -15.0).unwrap(), 2.0, 0.01);
        assert!(land.passes_through(&[DVec3::new(4.0, -20.0, 1.0), DVec3::ZERO, DVec3::X * 8.0], 1e-6));
    }
}

#[test]
fn through_makes_a_round_hill_that_hardly_overshoots() {
    let hill = Frac::new().model(&square("through: [(0.3, 0.3, 0.5)]; roughness: 0; depth: 6"));
    [(0.33, 0.3), (0.27, 0.3), (0.3, 0.33)]
        .into_iter()
        .for_each(|(x, y)| assert_near(hill.height_at(x, y).unwrap(), 0.5, 0.02));
    let (low, high) = hill.height_range();
    assert!(low > -1e-6 && high < 0.53);
}

#[test]
fn a_pin_under_a_ceiling_is_still_met() {
    assert!(
        Frac::new()
            .model(&square("fix mid(1, 3) = (0.5, 0.5, 0.9); ceiling: 1; depth: 2"))
            .passes_through(&[DVec3::new(0.5, 0.5, 0.9)], 1e-7)
    );
}
