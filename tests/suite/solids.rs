//! Boundary tracking, against dense counts and known shapes.

use std::collections::HashSet;
use std::f64::consts::PI;

use glam::{DVec2, DVec3, DVec4, IVec3};

use crate::harness::{Frac, assert_near};

const BALLS: &str = "inside: abs(p - 1) < 0.6 or abs(p + 1) < 0.6; grid: 40";
const LINKED: &str = "map: i * (z^2 + 1); grid: 40; scan: 1; surface: points";

fn solid(properties: &str) -> String {
    format!("solid {{ {properties} }}")
}

/// On a grid of 40 over the default bounds.
fn cells(properties: &str) -> HashSet<IVec3> {
    Frac::new()
        .model(&solid(properties))
        .vertices
        .iter()
        .map(|point| ((*point + 2.0) * 10.0).floor().as_ivec3())
        .collect()
}

/// Where the orbit of a cell under i(z² + 1) is after 100 steps, if it stays.
fn end_of(cell: IVec3) -> Option<DVec4> {
    (0..100).try_fold(((cell.as_dvec3() + 0.5) * 0.1 - 2.0).extend(0.0), |z, _| {
        let square = (2.0 * z.x * z).with_x(z.x * z.x - z.y * z.y - z.z * z.z - z.w * z.w + 1.0);
        Some(DVec4::new(-square.y, square.x, -square.w, square.z)).filter(|z| z.length() <= 4.0)
    })
}

fn cube(side: i32) -> impl Iterator<Item = IVec3> + Clone {
    (0..side.pow(3)).map(move |index| IVec3::new(index % side, index / side % side, index / side / side))
}

/// The cells that are inside, and a step on up to this many axes from one that is not.
fn touching(axes: i32, is_inside: impl Fn(IVec3) -> bool) -> HashSet<IVec3> {
    let steps = cube(3).map(|step| step - 1).filter(|step| step.length_squared() <= axes);
    cube(40).filter(|&cell| is_inside(cell) && steps.clone().any(|step| !is_inside(cell + step))).collect()
}

fn dense_boundary(is_inside: impl Fn(IVec3) -> bool) -> HashSet<IVec3> {
    touching(1, is_inside)
}

#[test]
fn a_boundary_point_touches_the_other_side_by_a_face_an_edge_or_a_corner() {
    for (axes, touch) in [(1, 6), (2, 18), (3, 26)] {
        assert_eq!(cells(&format!("{LINKED}; touch: {touch}")), touching(axes, |cell| end_of(cell).is_some()));
        let outer = cells(&format!("{LINKED}; touch: {touch}; side: outside"));
        assert_eq!(outer, touching(axes, |cell| end_of(cell).is_none()));
    }
    assert_eq!(Frac::new().codes(solid("inside: abs(p) < 1; touch: 18")), ["conflict"]);
    assert_eq!(Frac::new().codes(solid("inside: abs(p) < 1; surface: points; touch: 8")), ["out-of-range"]);
}

#[test]
fn tracking_finds_what_a_dense_count_does() {
    assert_eq!(cells(LINKED), dense_boundary(|cell| end_of(cell).is_some()));
    for phase in 0..2 {
        let expected = dense_boundary(|cell| end_of(cell).is_some_and(|z| (z.y - f64::from(phase)).abs() < 0.01));
        assert!(expected.len() > 200);
        assert_eq!(cells(&format!("{LINKED}; cycle: 2; phase: {phase}")), expected);
    }
}

#[test]
fn no_sample_is_classified_twice_and_work_follows_the_surface() {
    let evaluations = |more: &str| {
        Frac::new().info(&solid(&format!("inside: abs(p) < 1; surface: points; {more}")))["evaluations"]
            .as_f64()
            .unwrap()
    };
    assert_eq!(evaluations("grid: 30; scan: 1"), 27_000.0);
    let from = "from: [[(0, 0, 0), (0, 0, 2)]]";
    assert_near(evaluations(&format!("grid: 200; {from}")) / evaluations(&format!("grid: 100; {from}")), 4.0, 0.2);
}

#[test]
fn from_picks_components_on_either_side_and_by_adjacency() {
    let right = cells(&format!("{BALLS}; surface: points; from: [[(1, 0, 0), (3, 1, 9)]]"));
    assert!(
        right.iter().all(|cell| cell.x > 20) && 2 * right.len() == cells(&format!("{BALLS}; surface: points")).len()
    );
    let outer = cells(&format!("{BALLS}; surface: points; side: outside; from: [[(1, 0, 0), (3, 1, 9)]]"));
    assert!(outer.is_disjoint(&right) && outer.len() > right.len());
    let quarters = "inside: p.x * p.y > 0; cut: true; grid: 40; surface: points; from: [[(1, 1, 1), (-1, 1, 1)]]";
    let [face, edge] = [6, 18].map(|adjacency| cells(&format!("{quarters}; adjacency: {adjacency}")).len());
    assert_eq!([face, edge], [1, 2].map(|boxes| boxes * (20 * 20 * 40 - 18 * 18 * 38)));
}

#[test]
fn a_smooth_ball_is_round_and_voxels_hold_their_cells() {
    let frac = Frac::new();
    let ball = frac.model(&solid("inside: abs(p) < 1.5; grid: 40; scale: (-1, 1, 1)"));
    assert!(ball.vertices.iter().all(|point| (point.length() - 1.5).abs() < 0.002));
    assert!(ball.shaded_corners.iter().all(|&(point, normal)| ball.vertices[point].dot(ball.normals[normal]) > 1.49));
    assert_near(ball.volume(), 4.5 * PI, 0.05);
    assert_near(
        frac.model(&solid("inside: max(abs(p.x), abs(p.y), abs(p.z)) < 1; grid: 40; surface: voxels")).volume(),
        8.0,
        1e-6,
    );
}

#[test]
fn a_smooth_mesh_is_a_closed_manifold_round_noise_and_where_it_is_cut() {
    for side in ["inside", "outside"] {
        let noise = format!(
            "inside: sin(1e3 * (p.x + 2.3 * p.y * p.z + p.x * p.y) + 77 * p.z) > 0; cut: true; grid: 21; scan: 1; side: {side}"
        );
        let mesh = Frac::new().model(&solid(&noise));
        assert!(mesh.rim().is_empty() && mesh.volume() > 20.0);
        assert!(mesh.vertices.iter().all(|point| point.abs().cmple(DVec3::splat(2.0 + 1e-6)).all()));
    }
}

#[test]
fn phases_colour_points_and_meshes() {
    for surface in ["points", "smooth", "voxels"] {
        let source = solid(&format!("{}; cycle: 2; colors: [\"red\", \"blue\"]", LINKED.replace("points", surface)));
        let colors = Frac::new().model(&source).colors;
        assert!(colors.contains(&DVec3::X) && colors.contains(&DVec3::Z), "{surface}");
    }
}

#[test]
fn the_quick_form_of_a_square_agrees_with_the_tape() {
    let frac = Frac::new();
    for (c, iterations) in [("-1", 9), ("(0.3i + 0.4j)", 12), ("(0.2 - 0.5k)", 40), ("p", 12), ("p", 40)] {
        // Doubling and halving are exact, and hide the square.
        let [quick, plain] = [format!("z^2 + {c}"), format!("(z^2 + {c}) * 2 / 2")]
            .map(|map| frac.build(&format!("solid {{ map: {map}; iterations: {iterations}; grid: 40 }}"), "a.ply"));
        assert!(quick == plain, "{c}");
    }
}

const NEWTON: &str = "map: z - (z^3 - 1) / (3 * z^2); cut: true; scan: 1";

#[test]
fn newtons_method_has_three_basins_in_the_plane() {
    let (frac, root) = (Frac::new(), |turn: f64| DVec2::from_angle(turn * 2.0 * PI / 3.0));
    let limit = |index: i32| {
        let start = (DVec2::new(f64::from(index % 60), f64::from(index / 60)) + 0.5) / 20.0 - 1.5;
        (0..100).fold(start, |z, _| {
            let square = z.rotate(z);
            (2.0 * z + square.with_y(-square.y) / square.length_squared()) / 3.0
        })
    };
    let slab = "bounds: [(-1.5, -1.5, -0.025), (1.5, 1.5, 0.025)]; grid: 60; surface: points";
    for (near, turn) in [("1.2", 0.0), ("-0.5 + 0.8i", 1.0), ("-0.4 - i", 2.0)] {
        let found = frac.model(&solid(&format!("{NEWTON}; {slab}; attractor: {near}"))).vertices;
        assert_eq!(found.len(), (0..3600).filter(|&index| limit(index).distance(root(turn)) < 1e-6).count());
        assert!(found.iter().any(|point| point.truncate().distance(root(turn)) < 0.05));
    }
    let within = |more: &str| frac.model(&solid(&format!("{NEWTON}; {slab}; attractor: 1; {more}"))).vertices.len();
    assert!(within("bailout: 4") < within(""));
}

#[test]
fn an_attractor_has_the_phases_of_its_cycle() {
    for phase in ["", "phase: 0", "phase: 1"] {
        let by_length = cells(&format!("{LINKED}; cycle: 2; {phase}"));
        assert_eq!(cells(&format!("{LINKED}; attractor: 0.1 + 0.1j; {phase}")), by_length);
    }
}

#[test]
fn an_attractor_may_be_long_small_or_move_with_the_sample() {
    let right = |more: &str| cells(&format!("grid: 40; scan: 1; cut: true; surface: points; {more}"));
    let expected = right("inside: p.x > 0");
    // Each map has a cycle on either side of x = 0, and an orbit keeps to its side.
    let sign = "(if z.x > 0 then 1 else -1)";
    assert_eq!(right(&format!("map: {sign} * (floor(abs(z.x)) % 300 + 1); attractor: 1")), expected);
    assert_eq!(right(&format!("map: z / 2 + {sign} * (2 + p.y^2); attractor: 1")), expected);
    let small = "bounds: [(-2e-6, -2e-6, -2e-6), (2e-6, 2e-6, 2e-6)]; scale: 1e6";
    assert_eq!(right(&format!("map: z / 2 + {sign} * 1e-6; attractor: 1; {small}")), expected);
}

#[test]
fn an_attractor_that_gives_no_basin_says_why() {
    let frac = Frac::new();
    for (properties, says) in [
        ("map: z^2; attractor: 2", "infinite"),
        ("map: z^2; attractor: 2; bailout: 100", "passes the bailout after 3 steps"),
        ("map: z^2 - 1.9; attractor: 0", "reaches no cycle"),
        ("map: z^2; attractor: 1", "does not attract"),
        ("map: z^2 - 1; attractor: 0; cycle: 3", "a cycle of length 2"),
        ("map: z^2 - 1; attractor: 0; phase: 2", "from 0 to 1"),
        ("map: z^2 + p; attractor: 0; phase: 0", "names none"),
        ("map: z * 0.99; attractor: 0; bounds: [(1, 1, 1), (2, 2, 2)]; iterations: 2", "more than 2 `iterations`"),
        (&format!("{NEWTON}; attractor: -0.5 + 0.87i"), "only within the plane"),
    ] {
        frac.write("a.frac", solid(&format!("grid: 20; {properties}")));
        let run = frac.run("build a.frac -o a.ply --message-format json");
        assert!(run.status == 1 && run.stdout.contains(says), "{properties}: {}", run.stdout);
    }
}
