//! `load`, and scenes as people save them.

use glam::DVec3;

use crate::harness::{Frac, KOCH, assert_near, snowflake};

fn loaded(frac: &Frac, arguments: &str) -> Vec<DVec3> {
    frac.model(&format!(
        "curve {{ initiator: [(q.x, q.y + 1000 * q.z) for q in load({arguments})]; generator: {KOCH}; depth: 0 }}"
    ))
    .polyline()
}

#[test]
fn a_scene_builds_the_same_however_it_was_saved() {
    let frac = Frac::new();
    let text = format!(
        "# Flocon de neige, côté 1\n{}\n",
        snowflake("depth: 2").replace("; ", "\n  ").replace("snowflake", "côte")
    );
    let clean = frac.build(&text, "a.svg");
    let wide = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_be_bytes).collect();
    for saved in [
        text.replace('\n', "\r").into_bytes(),
        text.replace(' ', "\u{a0}").into_bytes(),
        wide,
        text.chars().map(|c| c as u8).collect(),
    ] {
        frac.write("scene.frac", saved);
        frac.ok("build scene.frac -o a.svg");
        assert_eq!(frac.read("a.svg"), clean);
    }
    assert_eq!(frac.codes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), ["file"]);
}

#[test]
fn degrees_become_kilometres_from_the_origin_or_the_middle() {
    let frac = Frac::new();
    frac.write("line.CSV", "Name;Latitude;Longitude;Elevation (km)\nA;59,5;10;0\nB;60,5;12;0,002\n");
    frac.write(
        "line.geojson",
        r#"{"type": "MultiLineString", "coordinates": [[[10, 59.5, 0]], [[10, 59.5, 0], [12, 60.5, 2]]]}"#,
    );
    for file in ["\"line.CSV\"", "\"line.geojson\""] {
        assert!(loaded(&frac, file)[1].abs_diff_eq(DVec3::new(55.5975, 55.5975 + 2.0, 0.0), 1e-3));
        assert!(
            loaded(&frac, &format!("{file}, (10, 0)"))[1]
                .abs_diff_eq(DVec3::new(2.0, 60.5, 0.0) * 111.19508 + 2.0 * DVec3::Y, 1e-3)
        );
    }
}

#[test]
fn geojson_gives_its_largest_outer_ring() {
    let frac = Frac::new();
    let polygons = "[[[[5, 0], [5.1, 0], [5.1, 0.1], [5, 0]]], [[[0, 0], [0, 1], [1, 1], [1, 0]], [[0.2, 0.2], [0.4, 0.2], [0.4, 0.4], [0.2, 0.2]]]]";
    let geometry = format!(r#"{{"type": "MultiPolygon", "coordinates": {polygons}}}"#);
    let features = format!(
        r#"[{{"type": "Feature", "properties": null, "geometry": null}}, {{"type": "Feature", "properties": {{}}, "geometry": {geometry}}}]"#
    );
    frac.write("shore.json", format!(r#"{{"type": "FeatureCollection", "features": {features}}}"#));
    let ring = loaded(&frac, "\"shore.json\", (0, 0)");
    assert!(ring.len() == 5 && ring[0] == ring[4]);
    assert_near(ring[2].x, 111.195, 1e-3);
    frac.write("shore.json", "{\"type\": \"Polygon\",\n \"coordinates\": [[[0, 0], [1 1]]]}");
    let error = &frac.messages("let a = load(\"shore.json\")")[0];
    assert_eq!((error["file"].as_str(), error["line"].as_u64()), (Some("shore.json"), Some(2)));
}

#[test]
fn an_obj_that_was_written_loads_back_the_same_way_up() {
    let frac = Frac::new();
    let source = "terrain { initiator: grid([[0, 1], [2, 0], [1, 1]], 1); depth: 1 }";
    let original = frac.model(source);
    for flags in ["", "--up z", "--format obj-plain"] {
        frac.build(source, &format!("frame.obj {flags}"));
        let again = frac.model("terrain { initiator: load(\"frame.obj\"); depth: 1 }");
        assert!(
            again.looks_up() && again.passes_through(&original.vertices, 1e-6) && again.rim().len() == 24,
            "{flags}"
        );
    }
}

#[test]
fn a_scene_reads_only_below_its_root() {
    let frac = Frac::new();
    frac.write("points.csv", "0,0\n1,1\n");
    let absolute = frac.path("points.csv").display().to_string();
    let mut paths = vec!["../points.csv", "..\\points.csv", &absolute];
    frac.write("inner/scene.frac", "");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(frac.path("points.csv"), frac.path("inner/link.csv")).unwrap();
        paths.push("link.csv");
    }
    for path in paths {
        frac.write("inner/scene.frac", format!("let a = load(\"{path}\")"));
        let refused = frac.run("check inner/scene.frac");
        assert!(refused.status == 1 && refused.stderr.contains("--root"), "{path}");
        frac.ok("check inner/scene.frac --root .");
    }
}
