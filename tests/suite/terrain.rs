//! Subdivision: its topology, its statistics, and its windows.

use crate::harness::{Frac, assert_near, square};
use crate::statistics::deviation;

const MIXED: &str = "mesh([(0, 0), (2, 0), (2, 2, 1), (0, 2), (3, 1)], [[1, 2, 3, 4], [2, 3, 5]])";

#[test]
fn no_gaps_no_folds_and_more_depth_keeps_every_vertex() {
    let frac = Frac::new();
    for (initiator, triangles, sides) in [
        ("polygon(3)", 1, 3),
        ("[(0, 0), (1, 0), (0, 1)]", 1, 3),
        ("[(0, 0), (0, 1), (2, 1), (2, 0)]", 2, 4),
        ("[(0, 0), (3, 0), (1.6, 1), (1.4, 1)]; method: smooth", 2, 4),
        ("grid([[0, 1, 0], [0, 2, 1], [1, 0, 0]], 5); method: gaddis", 8, 8),
        (MIXED, 3, 5),
        ("mesh([(cos(n), sin(n)) * (1 + n % 2) for n in 0..6], [[1, 2, 3, 4, 5, 6]])", 4, 6),
    ] {
        let [coarse, fine] = [2, 5].map(|depth| {
            frac.model(&format!("terrain {{ initiator: {initiator}; roughness: 0.2; drift: 0.3; depth: {depth} }}"))
        });
        assert_eq!((fine.triangles.len(), fine.rim().len()), (triangles << 10, sides << 5), "{initiator}");
        assert!(fine.looks_up() && fine.passes_through(&coarse.vertices, 1e-6), "{initiator}");
    }
}

#[test]
fn the_last_level_moves_by_the_stated_amount() {
    let frac = Frac::new();
    for (setting, hurst, fourth_moment) in
        [("hurst: 1", 1.0, 3.0), ("dimension: 2.4", 0.6, 3.0), ("random: uniform", 1.0, 1.8)]
    {
        let h = frac.model(&square(&format!("roughness: 0.2; depth: 8; {setting}"))).lattice();
        let sigma = 0.2 * 2f64.powf(-7.0 * hurst);
        let cells = || (0..256).step_by(2).flat_map(|y| (0..256).step_by(2).map(move |x| (x, y)));
        let along_x: Vec<f64> = cells().map(|(x, y)| (h[y][x + 1] - (h[y][x] + h[y][x + 2]) / 2.0) / sigma).collect();
        let mirrored: Vec<f64> = cells().map(|(x, y)| (h[x + 1][y] - (h[x][y] + h[x + 2][y]) / 2.0) / sigma).collect();
        let centres: Vec<f64> = cells()
            .map(|(x, y)| {
                (h[y + 1][x + 1] - (h[y][x + 1] + h[y + 2][x + 1] + h[y + 1][x] + h[y + 1][x + 2]) / 4.0) / sigma
            })
            .collect();
        for moves in [&along_x, &mirrored, &centres] {
            assert_near(deviation(moves), 1.0, 0.03);
            assert_near(moves.iter().map(|value| value.powi(4)).sum::<f64>() / 16384.0, fourth_moment, 0.3);
        }
        for other in [&along_x[1..], &along_x[128..], &mirrored[..]] {
            assert_near(along_x.iter().zip(other).map(|(a, b)| a * b).sum::<f64>() / 16384.0, 0.0, 0.04);
        }
    }
}

#[test]
fn a_triangles_midpoints_move_by_the_stated_amount() {
    let frac = Frac::new();
    let triangle =
        |depth| frac.model(&format!("terrain {{ initiator: polygon(3); roughness: 0.2; hurst: 0.5; depth: {depth} }}"));
    let (coarse, fine) = (triangle(5), triangle(6));
    let new = fine.vertices.iter().filter(|vertex| !coarse.vertices.contains(vertex));
    let moves: Vec<f64> =
        new.map(|vertex| vertex.z - coarse.height_at(vertex.x * 0.999_999, vertex.y * 0.999_999).unwrap()).collect();
    assert_near(deviation(&moves) / (0.2 * 3f64.sqrt() / 32f64.sqrt()), 1.0, 0.06);
}

#[test]
fn a_centre_starts_from_the_midpoints_or_from_the_corners() {
    let frac = Frac::new();
    for initiator in ["rect(2, 2)", &MIXED.replace("(2, 2, 1)", "(2, 2)")] {
        for (method, centre) in [("carpenter", 1.0), ("gaddis", 0.0)] {
            let source = format!(
                "terrain {{ initiator: {initiator}; fix mid(1, 2) = (1, 0, 4); roughness: 0; depth: 1; method: {method} }}"
            );
            assert_near(frac.model(&source).height_at(1.0, 1.0).unwrap(), centre, 1e-6);
        }
    }
}

#[test]
fn the_smooth_method_has_no_creases_along_coarse_lines() {
    // A crease is a jump in slope that runs the whole length of a line of an early level.
    let crease = |method: &str| {
        let h = Frac::new().model(&square(&format!("method: {method}; hurst: 1.5; depth: 8"))).lattice();
        let bends = |columns: &[usize]| {
            deviation(columns.iter().flat_map(|&x| h.iter().map(move |row| row[x - 1] - 2.0 * row[x] + row[x + 1])))
        };
        bends(&[64, 128, 192]) / bends(&[62, 126, 190])
    };
    let (plain, smooth) = (crease("carpenter"), crease("smooth"));
    assert!(smooth < 2.0 && plain > 3.0 * smooth, "{plain} {smooth}");
}

#[test]
fn the_seed_changes_the_noise_and_neither_a_corner_nor_another_object_does() {
    let frac = Frac::new();
    let level = frac.model(&square("depth: 4"));
    assert_ne!(frac.model(&square("depth: 4; seed: 1")).vertices, level.vertices);
    assert_eq!(
        frac.build(&square("depth: 4"), "a.obj --seed 1"),
        frac.build(&square("depth: 4; seed: 1"), "a.obj --seed 2")
    );
    assert!(
        frac.model(&format!("terrain first {{ initiator: polygon(3); depth: 2 }}\n{}", square("depth: 4")))
            .vertices
            .ends_with(&level.vertices)
    );
    let raised = frac.model("terrain { initiator: [(0, 0), (1, 0), (1, 1, 2), (0, 1)]; depth: 4 }");
    raised.vertices.iter().zip(&level.vertices).for_each(|(a, b)| assert_near(a.z - b.z, 2.0 * a.x * a.y, 1e-6));
}

#[test]
fn a_window_widens_to_whole_cells_and_a_deep_one_stays_small() {
    let frac = Frac::new();
    let whole = frac.model(&square("depth: 3")).lattice();
    let part = frac.model(&square("depth: 3; window: [(0.3, 0.3), (0.6, 0.6)]")).lattice();
    assert_eq!(part.len(), 4);
    part[0].iter().zip(&whole[2][2..]).for_each(|(&a, &b)| assert_near(a, b, 1e-7));
    let deep = frac.model(&square("depth: 30; window: [(0.5, 0.5), (0.5 + 2^-25, 0.5 + 2^-25)]")).lattice();
    assert_near(deep[0][0], whole[4][4], 1e-7);
    let moves: Vec<f64> =
        deep.iter().step_by(2).flat_map(|row| row.windows(3).step_by(2).map(|z| z[1] - (z[0] + z[2]) / 2.0)).collect();
    assert_near(deviation(&moves) * 2f64.powi(29), 0.1, 0.015);
}

#[test]
fn a_tile_carries_on_the_initiators_slope() {
    let source = "terrain { initiator: [(0, 0, 0), (2, 0, 1), (3, 1, 1), (1, 1, 0)]; roughness: 0; depth: 2; window: [(3, -1), (4, 0)] }";
    Frac::new()
        .model(source)
        .vertices
        .iter()
        .for_each(|vertex| assert_near(vertex.z, (vertex.x - vertex.y) / 2.0, 1e-6));
}

#[test]
fn wrap_matches_opposite_edges_whatever_else_is_set() {
    let frac = Frac::new();
    for extra in [
        "",
        "method: smooth; patch: bspline; tessellate: 1",
        "through: [(0.1, 0.7, 0.5)]",
        "fix mid(1, 2) = (0.5, 0, 0.4)",
    ] {
        let h = frac.model(&square(&format!("wrap: true; depth: 4; {extra}"))).lattice();
        (0..17)
            .for_each(|n| assert!((h[0][n] - h[16][n]).abs() < 1e-7 && (h[n][0] - h[n][16]).abs() < 1e-7, "{extra}"));
        assert!(deviation(&h[0]) > 1e-3);
    }
    assert_eq!(
        frac.codes(square("wrap: true; fix mid(1, 2) = (0.5, 0, 1); fix mid(3, 4) = (0.5, 1, 2)")),
        ["control-point"]
    );
}

#[test]
fn closed_shapes_stay_closed_and_face_outward() {
    let frac = Frac::new();
    let inside_out = "mesh([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], [[1, 2, 3], [1, 4, 2], [2, 3, 4], [1, 3, 4]])";
    for (initiator, volume) in [("tetrahedron()", 8.0 / 27f64.sqrt() / 3.0), ("cube()", 1.0), (inside_out, 1.0 / 6.0)] {
        let rock = |roughness| {
            frac.model(&format!(
                "terrain {{ initiator: {initiator}; displace: normal; roughness: {roughness}; depth: 4 }}"
            ))
        };
        assert_near(rock(0.0).volume(), volume, 1e-6);
        assert!(rock(0.05).rim().is_empty());
        assert_near(rock(0.05).volume(), volume, volume / 2.0);
        assert!(!rock(0.05).passes_through(&rock(0.0).vertices, 1e-3));
    }
}

#[test]
fn a_base_makes_a_solid_of_the_right_volume() {
    let frac = Frac::new();
    let ring =
        "mesh(rect(3, 3) + [q + (1, 1) for q in rect(1, 1)], [[1, 2, 6, 5], [2, 3, 7, 6], [3, 4, 8, 7], [4, 1, 5, 8]])";
    for shape in [
        "initiator: rect(2, 1); drift: 0.2",
        "initiator: rect(2, 1); patch: cardinal",
        "initiator: polygon(3); patch: bilinear",
        "outline: polygon(5)",
        &format!("initiator: {ring}"),
    ] {
        let top = frac.model(&format!("terrain {{ {shape}; depth: 2 }}"));
        let solid = frac.model(&format!("terrain {{ {shape}; depth: 2; base: -2 }}"));
        let expected: f64 =
            top.corners().zip(top.plan_areas()).map(|([a, b, c], area)| area * (2.0 + (a.z + b.z + c.z) / 3.0)).sum();
        assert!(solid.rim().is_empty(), "{shape}");
        assert_near(solid.volume(), expected, 1e-5);
    }
}

#[test]
fn the_floor_cuts_and_the_ceiling_presses_by_its_formula() {
    let frac = Frac::new();
    let hill = |limits| {
        frac.model(&format!(
            "terrain {{ initiator: grid([[-1, -1, -1], [-1, 3, -1], [-1, -1, -1]], 1); depth: 3; {limits} }}"
        ))
    };
    for (free, held) in hill("").heights().zip(hill("floor: -0.5; ceiling: 1.5").heights()) {
        assert_near(held, if free > 0.5 { 0.5 + (free - 0.5) / (0.5 + free) } else { free.max(-0.5) }, 1e-6);
    }
    let (low, high) = hill("floor: 0; ceiling: 1; patch: cardinal").height_range();
    assert!(low == 0.0 && high < 1.0);
}

#[test]
fn tolerance_picks_one_depth_and_allows_for_pins() {
    let frac = Frac::new();
    let depth = |properties: &str| frac.info(&square(properties))["depth"].as_u64().unwrap();
    assert_eq!(
        [depth("tolerance: 1/16"), depth("tolerance: 0.06"), depth("tolerance: 1/16; fix mid(1, 2) = (0.5, -1, 0)")],
        [4, 5, 6]
    );
}

#[test]
fn the_limit_counts_all_objects_together() {
    let frac = Frac::new();
    frac.write("scene.frac", format!("{}\nterrain u {{ initiator: polygon(3); depth: 3 }}", square("depth: 3")));
    frac.ok("check scene.frac --limit 128");
    assert!(
        frac.run("check scene.frac --limit 127 --message-format short")
            .stderr
            .starts_with("scene.frac:2:43: error[too-large]")
    );
}

#[test]
fn drift_gets_a_warning_once_more_of_it_changes_next_to_nothing() {
    let frac = Frac::new();
    let spread = |drift: f64| {
        let moved = frac.model(&square(&format!("depth: 6; drift: {drift}"))).corners().collect::<Vec<_>>();
        let still = frac.model(&square("depth: 6; drift: 1e-9")).corners().collect::<Vec<_>>();
        moved.iter().zip(still).map(|(a, b)| (a[0] - b[0]).truncate().length()).sum::<f64>()
    };
    assert!(spread(100.0) < 1.2 * spread(0.25) && spread(0.25) > 2.0 * spread(0.03));
    assert!(frac.codes(square("drift: 0.25")).is_empty());
    assert_eq!(frac.codes(square("drift: 0.3")), ["no-effect"]);
}
