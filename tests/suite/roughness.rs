//! A roughness that varies from place to place.

use glam::DVec3;

use crate::harness::{Frac, assert_near, square};
use crate::statistics::is_among;

const STEP: &str = "roughness: if p.x < 0.5 then 0.02 else 0.2";

/// Each vertex of the last level, with its rise over what it would be with no roughness at that level.
fn last_rises(shape: &str, roughness: &str, depth: u32) -> Vec<(DVec3, f64)> {
    let vertices = |roughness: &str| Frac::new().model(&format!("{shape}; {roughness}; depth: {depth} }}")).vertices;
    vertices(roughness).into_iter().zip(vertices("roughness: 0")).map(|(a, b)| (b, (a - b).element_sum())).collect()
}

#[test]
fn each_move_is_scaled_by_the_roughness_at_its_midpoint() {
    for shape in [
        "brownian { initiator: [(0, 0), (0.4, 0), (1, 0)]; displace: vertical",
        "brownian { initiator: [(0, 0), (0.4, 0), (1, 0)]",
        "terrain { initiator: [(0, 0), (1, 0), (0.4, 1)]",
        "terrain { initiator: rect(1, 1); method: gaddis",
    ] {
        let (unit, varied) =
            (last_rises(shape, "roughness: 1", 1), last_rises(shape, "roughness: 0.1 + p.x * p.x + p.y", 1));
        assert!(unit.iter().filter(|(_, rise)| *rise != 0.0).count() >= 2);
        for ((at, unit), (_, varied)) in unit.into_iter().zip(varied) {
            assert_near(varied, unit * (0.1 + at.x * at.x + at.y), 1e-5);
        }
    }
}

#[test]
fn a_formula_that_is_the_same_everywhere_gives_the_uniform_land() {
    let frac = Frac::new();
    for shape in ["initiator: rect(2, 1)", "initiator: cube(); displace: normal", "outline: polygon(5)"] {
        let [uniform, formula] = ["0.07", "if p.x < 9 then 0.07 else 1"]
            .map(|roughness| frac.model(&format!("terrain {{ {shape}; roughness: {roughness}; depth: 3 }}")).vertices);
        assert!(uniform.iter().zip(&formula).all(|(a, b)| a.abs_diff_eq(*b, 1e-6)), "{shape}");
    }
}

#[test]
fn windows_and_depths_agree_with_the_whole() {
    let frac = Frac::new();
    for method in ["carpenter", "smooth"] {
        let land = |more: &str| frac.model(&square(&format!("{STEP} + p.z^2; method: {method}; {more}"))).vertices;
        let whole = land("depth: 5");
        for part in [land("depth: 3"), land("depth: 5; window: [(0.25, 0.5), (0.75, 1)]")] {
            assert!(is_among(&part, &whole));
        }
    }
}

#[test]
fn on_an_island_the_point_has_the_height_of_the_land() {
    let island = |roughness: &str| {
        let source =
            format!("terrain {{ outline: polygon(9); through: [(0, 0, 1)]; roughness: {roughness}; depth: 2 }}");
        Frac::new().model(&source).vertices
    };
    let moved: Vec<DVec3> = (island("0").into_iter().zip(island("if p.z > 0.7 then 0.05 else 0")))
        .filter_map(|(calm, rough)| (calm.z != rough.z).then_some(calm))
        .collect();
    assert!(moved.len() > 10 && moved.iter().all(|point| point.z > 0.3));
}

#[test]
fn a_scenes_own_p_keeps_its_meaning() {
    let frac = Frac::new();
    for object in ["terrain { initiator: rect(1, 1)", "brownian { initiator: polygon(3)"] {
        let with = |roughness: &str| format!("{object}; depth: 2; roughness: {roughness} }}\n");
        let expected = frac.build(&with("0.25"), "a.obj");
        assert_eq!(frac.build(&format!("let p = 0.25\n{}", with("p")), "a.obj"), expected);
        assert_eq!(frac.build(&format!("{}let p = (0.25, 1)", with("p.x")), "a.obj"), expected);
        assert_eq!(frac.build(&format!("let p = 9\n{}", with("[p for p in [0.25]][0]")), "a.obj"), expected);
    }
}

#[test]
fn a_value_out_of_range_is_reported_once_and_only_on_the_object() {
    let frac = Frac::new();
    for object in ["terrain { initiator: rect(1, 1)", "brownian { initiator: [(0, 0), (1, 0)]; displace: vertical"] {
        let with = |roughness: &str| format!("{object}; depth: 8; roughness: {roughness} }}");
        assert_eq!(frac.codes(with("sqrt(p.x - 0.5)")), ["undefined"]);
        assert_eq!(frac.codes(with("p.x - 0.5")), ["out-of-range"]);
        assert_eq!(
            frac.ok("build scene.frac -o a.obj --message-format short").stderr.matches("is taken as 0").count(),
            1
        );
        // This vertex is too deep for `check` to reach.
        assert!(frac.codes(with("0.001 / abs(p.x - 1/2^13)").replace("depth: 8", "depth: 0")).is_empty());
        let window = if object.starts_with("terrain") { "[(0, 0), (0.01, 0.01)]" } else { "[0, 1]" };
        frac.write(
            "deep.frac",
            with("1e-9 / abs(p.x - 1/2^13)").replace("depth: 8", &format!("depth: 13; window: {window}")),
        );
        assert!(frac.run("build deep.frac -o a.obj").stderr.contains("has no value at the point"));
    }
    assert!(frac.codes(square("roughness: sqrt(p.x); method: smooth; patch: bspline; depth: 3")).is_empty());
    assert!(!frac.ok("build scene.frac -o a.obj").stderr.contains("warning"));
}
