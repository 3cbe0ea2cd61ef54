//! The patch types, and the meshes made from them.

use glam::DVec3;

use crate::harness::{Frac, assert_near, square};

/// The heights of all the control points of a unit square of 8 × 8 patches, as `[y][x]`.
fn control_net(frac: &Frac, patch: &str) -> Vec<Vec<f64>> {
    let mut net = vec![vec![f64::NAN; 25]; 25];
    for point in
        frac.patches(&square(&format!("roughness: 0.3; depth: 3; patch: {patch}"))).into_iter().flatten().flatten()
    {
        let height = &mut net[(point.y * 24.0).round() as usize][(point.x * 24.0).round() as usize];
        assert!(height.is_nan() || (*height - point.z).abs() < 1e-7, "neighbours disagree on their edge");
        *height = point.z;
    }
    net
}

#[test]
fn each_type_has_its_continuity_and_no_more() {
    let frac = Frac::new();
    for (patch, smoothness) in [("bilinear", 0), ("ferguson", 1), ("cardinal", 1), ("bspline", 2)] {
        let net = control_net(&frac, patch);
        let columns: Vec<Vec<f64>> = (0..25).map(|x| net.iter().map(|row| row[x]).collect()).collect();
        for lines in [&net, &columns] {
            let holds = |jump: fn(&[f64]) -> f64| {
                lines.iter().all(|z| z[1..].windows(5).step_by(3).all(|z| jump(z).abs() < 1e-6))
            };
            let (slope, bend) = (holds(|z| z[1] - 2.0 * z[2] + z[3]), holds(|z| z[4] - 2.0 * z[3] + 2.0 * z[1] - z[0]));
            assert_eq!(u8::from(slope) + u8::from(slope && bend), smoothness, "{patch}");
        }
    }
}

#[test]
fn patches_follow_the_vertices_by_their_definitions() {
    let frac = Frac::new();
    let h = frac.model(&square("roughness: 0.3; depth: 3")).lattice();
    let [ferguson, cardinal, bspline] = ["ferguson", "cardinal", "bspline"].map(|patch| control_net(&frac, patch));
    for (x, y) in (1..8).flat_map(|x| (1..8).map(move |y| (x, y))) {
        let twist = |net: &[Vec<f64>]| {
            net[3 * y + 1][3 * x + 1] - net[3 * y + 1][3 * x] - net[3 * y][3 * x + 1] + net[3 * y][3 * x]
        };
        for net in [&ferguson, &cardinal] {
            assert_near(net[3 * y][3 * x], h[y][x], 1e-7);
            assert_near(net[3 * y][3 * x + 1] - h[y][x], (h[y][x + 1] - h[y][x - 1]) / 6.0, 1e-7);
        }
        assert_near(twist(&ferguson), 0.0, 1e-7);
        assert_near(
            twist(&cardinal),
            (h[y + 1][x + 1] - h[y + 1][x - 1] - h[y - 1][x + 1] + h[y - 1][x - 1]) / 36.0,
            1e-7,
        );
        let row = |y: usize| h[y][x - 1] + 4.0 * h[y][x] + h[y][x + 1];
        assert_near(bspline[3 * y][3 * x], (row(y - 1) + 4.0 * row(y) + row(y + 1)) / 36.0, 1e-7);
    }
}

#[test]
fn a_triangle_is_one_patch_with_a_collapsed_edge() {
    let [patch] = Frac::new().patches("terrain { initiator: [(0, 0, 0), (3, 0, 3), (0, 3, 0)]; depth: 0 }")[..] else {
        panic!("not one patch")
    };
    assert_eq!(
        (patch[0][1], patch[1][3], patch[3]),
        (DVec3::new(1.0, 0.0, 1.0), DVec3::new(2.0, 1.0, 2.0), [DVec3::Y * 3.0; 4])
    );
}

#[test]
fn patches_look_up_and_a_base_closes_them() {
    let frac = Frac::new();
    for patch in ["flat", "bspline"] {
        let source = |base| {
            format!("terrain {{ initiator: [(0, 0), (0, 1), (2, 1), (2, 0)]; depth: 1; patch: {patch}; {base} }}")
        };
        assert!(frac.patches(&source("")).iter().all(|p| (p[0][1] - p[0][0]).cross(p[1][0] - p[0][0]).z > 0.0));
        let closed = frac.patches(&source("base: -2"));
        let edges = closed
            .iter()
            .flat_map(|p| [[p[0][0], p[0][3]], [p[0][3], p[3][3]], [p[3][3], p[3][0]], [p[3][0], p[0][0]]]);
        let edges: Vec<[DVec3; 2]> = edges.collect();
        assert!(
            closed.len() > 12
                && edges
                    .iter()
                    .all(|&[a, b]| edges.iter().any(|&[c, d]| a.abs_diff_eq(d, 1e-6) && b.abs_diff_eq(c, 1e-6)))
        );
    }
}

#[test]
fn meshes_of_patches_have_true_normals() {
    let frac = Frac::new();
    for patch in ["bilinear", "ferguson", "cardinal", "bspline"] {
        // Every type reproduces the saddle z = x·y, except Ferguson's, which has it only along the cells' edges.
        let saddle = frac.model(&format!("terrain {{ initiator: [(0, 0), (1, 0), (1, 1, 1), (0, 1)]; roughness: 0; depth: 1; patch: {patch}; tessellate: 3; scale: (1, 1, 2) }}"));
        assert_eq!((saddle.triangles.len(), saddle.rim().len(), saddle.shaded_corners.len()), (72, 24, 144));
        for &(vertex, normal) in &saddle.shaded_corners {
            let point = saddle.vertices[vertex];
            let is_node = (point.truncate() * 2.0).fract() == glam::DVec2::ZERO;
            assert!(
                (patch == "ferguson" && !is_node)
                    || saddle.normals[normal]
                        .abs_diff_eq(DVec3::new(-2.0 * point.y, -2.0 * point.x, 1.0).normalize(), 1e-5)
            );
        }
    }
    let ramp =
        frac.model("terrain { initiator: [(0, 0), (1, 0, 1), (0, 1)]; roughness: 0; depth: 1; patch: bilinear }");
    assert!(ramp.looks_up() && ramp.shaded_corners.len() == 3 * 64);
    assert!(ramp.normals.iter().all(|normal| normal.abs_diff_eq(DVec3::new(-1.0, 0.0, 1.0).normalize(), 1e-5)));
}
