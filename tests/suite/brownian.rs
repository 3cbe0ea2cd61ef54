//! Random midpoint curves.

use glam::{DVec2, DVec3};

use crate::harness::{Frac, assert_near};
use crate::statistics::deviation;

fn unit(properties: &str) -> String {
    format!("brownian {{ initiator: [(0, 0), (1, 0)]; {properties} }}")
}

#[track_caller]
fn line(properties: &str) -> Vec<DVec3> {
    Frac::new().model(&unit(properties)).polyline()
}

/// The last level's moves, along and across the split segment, as shares of it.
fn last_moves(line: &[DVec3]) -> Vec<DVec2> {
    let of_split = |points: &[DVec3]| {
        let (chord, offset) =
            ((points[2] - points[0]).truncate(), (points[1] - (points[0] + points[2]) / 2.0).truncate());
        DVec2::new(chord.dot(offset), chord.perp_dot(offset)) / chord.length_squared()
    };
    line.windows(3).step_by(2).map(of_split).collect()
}

#[track_caller]
fn assert_same(a: &[DVec3], b: &[DVec3]) {
    assert!(a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.abs_diff_eq(*b, 1e-5)));
}

#[test]
fn midpoints_move_by_the_stated_share() {
    for (displace, along) in [("normal", 0.0), ("free", 0.15)] {
        let moves = last_moves(&line(&format!("displace: {displace}; roughness: 0.15; depth: 13")));
        assert_near(deviation(moves.iter().map(|step| step.x)), along, 0.006);
        assert_near(deviation(moves.iter().map(|step| step.y)), 0.15, 0.006);
    }
    let vertical = line("displace: vertical; roughness: 0.3; hurst: 0.5; depth: 13");
    let rises = vertical.windows(3).step_by(2).map(|points| points[1].y - (points[0].y + points[2].y) / 2.0);
    assert_near(deviation(rises), 0.3 / 64.0, 2e-4);
}

#[test]
fn a_stated_dimension_solves_the_similarity_equation_in_the_mean() {
    for settings in ["displace: normal", "displace: free", "random: uniform", "random: table(7)"] {
        let moves = last_moves(&line(&format!("{settings}; dimension: 1.3; depth: 14")));
        let sum: f64 = moves.iter().map(|step| (*step + DVec2::X / 2.0).length().powf(1.3)).sum();
        assert_near(2.0 * sum / moves.len() as f64, 1.0, 0.015);
    }
    assert_near(Frac::new().info(&unit("roughness: 0.5; depth: 2"))["dimension"].as_f64().unwrap(), 2.0, 1e-4);
}

#[test]
fn windows_and_depths_agree_with_the_whole() {
    for displace in ["vertical", "normal", "free"] {
        let part = |more: &str| line(&format!("displace: {displace}; {more}"));
        let whole = part("depth: 6");
        assert_same(&part("depth: 7").into_iter().step_by(2).collect::<Vec<_>>(), &whole);
        assert_same(&part("depth: 6; window: [1/4, 1/2]"), &whole[16..=32]);
        let wide = part("depth: 6; window: [-3, 3]");
        assert_same(&wide[192..=256], &whole);
        assert_same(&wide[256..], &part("depth: 6; window: [1, 9]")[..=128]);
        assert_eq!(part("depth: 45; window: [0, 2^-40]").len(), 33);
    }
}

#[test]
fn pins_are_met_and_reroll_nothing() {
    let ring =
        |fixes: &str| Frac::new().model(&format!("brownian {{ initiator: polygon(3); depth: 4; {fixes} }}")).polyline();
    let (free, pinned) = (ring(""), ring("fix mid(3, 1) = (-2, 1); fix mid(mid(3, 4), 3) = (-2, 0)"));
    assert_same(&[pinned[36], pinned[40]], &[DVec3::new(-2.0, 0.0, 0.0), DVec3::new(-2.0, 1.0, 0.0)]);
    assert!(last_moves(&free).iter().zip(last_moves(&pinned)).all(|(a, b)| a.abs_diff_eq(b, 1e-4)));
}

#[test]
fn a_zoom_of_a_billion_costs_what_the_whole_does() {
    let frac = Frac::new();
    for displace in ["vertical", "normal", "free"] {
        let source =
            format!("scene {{ view: [(-1e-9, -1e-9), (1e-9, 1e-9)] }}\n{}", unit(&format!("displace: {displace}")));
        assert!((100..30_000).contains(&frac.info(&source)["segments"].as_u64().unwrap()), "{displace}");
        assert!(frac.picture(&source).ink() > 300.0);
    }
}

#[test]
fn gain_scales_the_moves_of_each_level() {
    for (gain, depth) in [(1.2f64, 1), (1.2, 6), (0.7, 5)] {
        let [plain, gained] = [1.0, gain]
            .map(|gain| last_moves(&line(&format!("displace: free; roughness: 0.1; gain: {gain}; depth: {depth}"))));
        assert!(
            plain.iter().zip(gained).all(|(plain, gained)| gained.abs_diff_eq(*plain * gain.powi(depth - 1), 1e-4))
        );
    }
    let frac = Frac::new();
    assert!((500..5000).contains(&frac.info(&unit("roughness: 0.05; gain: 1.2"))["segments"].as_u64().unwrap()));
    assert_eq!(frac.codes(unit("roughness: 0.1; gain: 2")), ["out-of-range"]);
    assert_eq!(line("roughness: 0.1; gain: 2").len(), 9);
    assert!(frac.codes(unit("roughness: 0.8; gain: 0.5")).is_empty());
    assert_eq!(frac.codes(unit("gain: 1.2; tolerance: 0.01")), ["conflict"]);
    assert_eq!(frac.codes(unit("gain: 1.2; displace: vertical")), ["no-effect"]);
}

fn upright(properties: &str) -> Vec<DVec3> {
    Frac::new().model(&format!("brownian {{ initiator: [(0, 0, 0), (0, 0, 1)]; {properties} }}")).polyline()
}

#[test]
fn in_space_a_midpoint_moves_as_far_as_in_the_plane_and_in_any_direction() {
    for displace in ["normal", "free"] {
        let properties = format!("displace: {displace}; roughness: 0.01; depth: 10");
        let (curve, flat) = (upright(&properties), last_moves(&line(&properties)));
        let mut quarters = [0; 4];
        for (points, flat) in curve.windows(3).step_by(2).zip(flat) {
            let chord = points[2] - points[0];
            let offset = (points[1] - points[0].midpoint(points[2])) / chord.length();
            assert_near(offset.dot(chord.normalize()), flat.x, 1e-3);
            assert_near(offset.reject_from(chord).length(), flat.y.abs(), 1e-3);
            quarters[usize::from(offset.x.abs() > offset.y.abs()) + 2 * usize::from(offset.x * offset.y > 0.0)] += 1;
        }
        assert!(quarters.iter().all(|count| (90..170).contains(count)), "{quarters:?}");
    }
}

#[test]
fn a_curve_in_space_has_pins_and_windows() {
    let whole = upright("depth: 5; fix mid(1, 2) = (1, 2, 3)");
    assert_same(&whole[16..=16], &[DVec3::new(1.0, 2.0, 3.0)]);
    assert_same(&upright("depth: 5; fix mid(1, 2) = (1, 2, 3); window: [-1, 2]")[32..=64], &whole);
    assert_eq!(Frac::new().codes("brownian { initiator: [(0, 0, 0), (0, 0, 1)]; fill: \"red\" }"), ["conflict"]);
}
