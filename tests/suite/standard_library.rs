//! The plants, curves and colours that are built in.

use std::process::Stdio;

use glam::DVec3;

use crate::harness::{Frac, assert_near, files_in, project, run_in};

#[test]
fn each_plant_stands_on_the_origin_and_has_its_height() {
    let frac = Frac::new();
    for plant in ["conifer", "broadleaf", "birch", "palm", "bush", "fern", "grass", "flower"] {
        let models = [1, 2].map(|seed| {
            let source = format!("use \"std/plants\"\n{plant} {{ height: 4; seed: {seed} }}");
            assert!(frac.messages(&source).is_empty(), "{plant}");
            frac.model(&source)
        });
        assert!(models[0].vertices != models[1].vertices, "{plant}");
        for (low, high) in models.map(|model| model.height_range()) {
            assert!(low.abs() < 0.1 && (high - 4.0).abs() < 0.4, "{plant} reaches from {low} to {high}");
        }
    }
}

#[test]
fn each_curve_joins_its_ends_with_its_known_length() {
    let frac = Frac::new();
    for (curve, length) in [
        ("koch", (4f64 / 3.0).powi(3)),
        ("dragon", 8f64.sqrt()),
        ("levy", 8f64.sqrt()),
        ("gosper", 343f64.sqrt()),
        ("sierpinski", 1.5f64.powi(3)),
        ("hilbert", 63.0 / 7.0),
    ] {
        let model = frac.model(&format!("use \"std/curves\"\n{curve} {{ depth: 3 }}"));
        let points = model.polyline();
        assert_near(model.length(), length, 1e-5);
        assert!(points[0] == DVec3::ZERO && points[points.len() - 1].abs_diff_eq(DVec3::X, 1e-6), "{curve}");
    }
}

#[test]
fn a_scenes_own_names_take_the_place_of_the_librarys() {
    let source = "use \"std/colors\"\nuse \"std/curves\"\nlet earth = len(viridis)
        define koch { line { points: [(0, 0), (earth, 0)] } }\nkoch {}";
    assert_near(Frac::new().model(source).length(), 9.0, 1e-9);
}

#[test]
fn the_library_is_formatted() {
    for path in files_in("src/std", "frac") {
        assert_eq!(run_in(project(), &["fmt", "--check", path.to_str().unwrap()], Stdio::null()).stderr, "");
    }
}
