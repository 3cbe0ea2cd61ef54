//! Curves against their known lengths, areas and dimensions.

use glam::DVec2;

use crate::harness::{Frac, KOCH, assert_near, snowflake};

fn on_unit(properties: &str) -> String {
    format!("curve {{ initiator: [(0, 0), (1, 0)]; {properties} }}")
}

#[test]
fn the_snowflake_has_its_known_length_and_area_across_many_blocks() {
    let flake = Frac::new().model(&snowflake("depth: 7"));
    assert_eq!((flake.segments.len(), flake.vertices.len()), (3 << 14, 3 << 14));
    assert_near(flake.length(), 3.0 * 3f64.sqrt() * (4f64 / 3.0).powi(7), 1e-4);
    let area: f64 = flake.polyline().windows(2).map(|ends| ends[1].cross(ends[0]).z / 2.0).sum();
    assert_near(area, 3.0 * 3f64.sqrt() / 4.0 * (8.0 - 3.0 * (4f64 / 9.0).powi(7)) / 5.0, 1e-6);
}

#[test]
fn tolerance_stops_each_segment_by_its_own_length() {
    let frac = Frac::new();
    assert_eq!(frac.model(&on_unit(&format!("generator: {KOCH}; tolerance: 1/27"))).segments.len(), 64);
    let uneven = frac.model(&on_unit("generator: [(0, 0), (0.36, 0.48), (1, 0)]; tolerance: 0.05")).polyline();
    assert!(uneven.windows(2).all(|ends| (0.6 * 0.05..=0.05).contains(&ends[0].distance(ends[1]))));
}

#[test]
fn the_limit_counts_exactly_the_segments_that_would_be_made() {
    let frac = Frac::new();
    for detail in ["depth: 6", "tolerance: 0.013"] {
        let source = on_unit(&format!(
            "generator: [(0, 0), (0.2, 0.1), (0.4, 0.4), (0.5, 0), (1, 0)]; segments: [fixed, plain, gap, both]; {detail}"
        ));
        let count = frac.model(&source).segments.len();
        frac.ok(&format!("check scene.frac --limit {count}"));
        assert!(frac.run(&format!("check scene.frac --limit {}", count - 1)).stderr.contains("too-large"));
    }
}

#[test]
fn with_no_detail_a_curve_goes_to_the_pixel() {
    let line = Frac::new()
        .model(&format!("scene {{ size: (300, 300); margin: 0 }}\n{}", on_unit(&format!("generator: {KOCH}"))));
    assert_eq!(line.segments.len(), 4usize.pow(6), "3^5 < 300 <= 3^6");
}

/// The middles of the segments that a generator makes of a to b, straight from the definition.
fn middles(a: DVec2, b: DVec2, generator: &[(DVec2, &str)], depth: u32, mirrored: bool) -> Vec<DVec2> {
    if depth == 0 {
        return vec![(a + b) / 2.0];
    }
    let (mut from, mut all) = (a, Vec::new());
    for &(point, word) in generator {
        let to = a + (b - a).rotate(if mirrored { point.with_y(-point.y) } else { point });
        let (p, q) = if matches!(word, "reverse" | "both") { (to, from) } else { (from, to) };
        if word != "gap" {
            all.extend(middles(
                p,
                q,
                generator,
                if word == "fixed" { 0 } else { depth - 1 },
                mirrored != matches!(word, "mirror" | "both"),
            ));
        }
        from = to;
    }
    all
}

#[test]
fn flips_gaps_and_fixed_segments_compound_down_the_levels() {
    let points = [DVec2::new(0.3, 0.3), DVec2::new(0.6, -0.1), DVec2::X];
    for words in [["mirror", "both", "reverse"], ["fixed", "plain", "both"], ["reverse", "gap", "mirror"]] {
        let source = on_unit(&format!(
            "generator: [(0, 0), (0.3, 0.3), (0.6, -0.1), (1, 0)]; segments: [{}]; depth: 4",
            words.join(", ")
        ));
        let model = Frac::new().model(&source);
        let expected = middles(DVec2::ZERO, DVec2::X, &points.into_iter().zip(words).collect::<Vec<_>>(), 4, false);
        let found: Vec<DVec2> =
            model.segments.iter().map(|&[a, b]| (model.vertices[a] + model.vertices[b]).truncate() / 2.0).collect();
        assert_eq!(found.len(), expected.len());
        assert!(expected.iter().all(|middle| found.iter().any(|other| other.abs_diff_eq(*middle, 1e-6))), "{words:?}");
        assert!(words.contains(&"gap") || model.polyline()[0].x == 0.0);
    }
}

#[test]
fn jitter_has_its_stated_size_and_keeps_coarser_vertices() {
    let frac = Frac::new();
    let line =
        |depth| frac.model(&on_unit(&format!("generator: [(0, 0), (0.5, 0), (1, 0)]; jitter: 0.05; depth: {depth}")));
    let fine = line(12).polyline();
    let offsets =
        fine.windows(3).step_by(2).map(|p| (p[1] - (p[0] + p[2]) / 2.0).length_squared() / p[0].distance_squared(p[2]));
    assert_near((offsets.sum::<f64>() / 4096.0).sqrt(), 0.05, 0.002);
    assert!(line(6).passes_through(&line(5).vertices, 1e-7));
}

#[test]
fn info_solves_the_similarity_equation() {
    let frac = Frac::new();
    for (generator, dimension) in [
        (KOCH, 4f64.ln() / 3f64.ln()),
        ("[(0, 0), (1, 0), (2, 0), (3, 0)]; segments: [plain, gap, plain]", 2f64.ln() / 3f64.ln()),
        ("[(0, 0), (0.36, 0.48), (1, 0)]", 2.0),
    ] {
        assert_near(
            frac.info(&on_unit(&format!("generator: {generator}; depth: 2")))["dimension"].as_f64().unwrap(),
            dimension,
            1e-9,
        );
    }
    let info = frac.info(&snowflake("depth: 1"));
    assert_eq!(
        (info["kind"].as_str(), info["segments"].as_u64(), info["bounds"][1][1].as_f64()),
        (Some("curve"), Some(12), Some(1.0))
    );
}
