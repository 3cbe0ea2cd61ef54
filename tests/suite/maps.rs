//! Shores and points in degrees, as maps export them.

use glam::DVec3;
use serde_json::{Value, json};

use crate::harness::{Frac, assert_near};

/// The kilometres in a degree along the equator.
const DEGREE: f64 = 6371.0088 * std::f64::consts::PI / 180.0;
const SHORE: &str = "terrain { outline: load(\"a.geojson\"); depth: 0 }";

fn rectangle(west: f64, south: f64, east: f64, north: f64) -> Value {
    json!([[west, south], [east, south], [east, north], [west, north], [west, south]])
}

fn polygons(rings: &[Value]) -> Value {
    json!({ "type": "MultiPolygon", "coordinates": rings.iter().map(|ring| [ring]).collect::<Vec<_>>() })
}

fn area(document: &Value) -> f64 {
    let frac = Frac::new();
    frac.write("a.geojson", document.to_string());
    frac.model(SHORE).plan_areas().sum()
}

#[test]
fn rings_that_are_cut_along_the_antimeridian_are_one_island() {
    let clockwise = json!([[-180, -0.5], [-180, 0.5], [-179.7, 0.5], [-179.7, -0.5]]);
    let horseshoe =
        json!([[179, -1], [180, -1], [180, -0.5], [179.5, -0.5], [179.5, 0.5], [180, 0.5], [180, 1], [179, 1]]);
    let west = || rectangle(179.5, -0.5, 180.0, 0.5);
    for (rings, square_degrees) in [
        (vec![west(), rectangle(-180.0, -0.5, -179.7, 0.5)], 0.8),
        (vec![clockwise, west()], 0.8),
        (vec![west(), rectangle(-179.99999, -0.25, -179.0, 0.25)], 1.0),
        (vec![rectangle(-180.0, 0.0, -179.0, 1.0), rectangle(179.0, -1.0, 180.0, 0.5)], 2.5),
        (vec![west(), rectangle(-180.0, 0.3, -179.0, 0.5), rectangle(-180.0, -0.5, -179.0, -0.3)], 0.9),
        // The lake between these is within the outer ring.
        (vec![horseshoe, rectangle(-180.0, -1.0, -179.0, 1.0)], 4.0),
        // These do not meet.
        (vec![west(), rectangle(-180.0, 2.0, -179.7, 3.0)], 0.5),
        (vec![rectangle(179.5, -0.5, -179.7, 0.5)], 0.8),
    ] {
        assert_near(area(&polygons(&rings)) / (DEGREE * DEGREE), square_degrees, 1e-3);
    }
}

#[test]
fn a_line_that_is_cut_at_the_antimeridian_is_one_line() {
    let frac = Frac::new();
    let pieces = json!([[[179, 0], [180, 0]], [], [[-180, 0], [-178, 0]]]);
    frac.write("a.geojson", json!({ "type": "MultiLineString", "coordinates": pieces }).to_string());
    assert_near(frac.model("brownian { initiator: load(\"a.geojson\"); depth: 0 }").length(), 3.0 * DEGREE, 1e-4);
}

#[test]
fn a_ring_round_a_pole_is_refused_as_such() {
    let frac = Frac::new();
    let cap = json!([[-180, -80], [-90, -70], [0, -72], [90, -70], [180, -80], [180, -90], [-180, -90]]);
    frac.write("a.geojson", polygons(&[cap, rectangle(0.0, 0.0, 1.0, 1.0)]).to_string());
    frac.write("a.csv", "lon,lat\n0,80\n120,80\n-120,80\n0,80");
    for (file, pole) in [("a.geojson", "South Pole"), ("a.csv", "North Pole")] {
        let run = frac.run(&format!("fit {file}"));
        assert!(run.status == 1 && run.stderr.contains(pole), "{}", run.stderr);
    }
}

#[test]
fn empty_geometries_are_passed_over() {
    let empty = |kind: &str, coordinates: Value| json!({ "type": kind, "coordinates": coordinates });
    let geometries = [
        Value::Null,
        empty("Point", json!([])),
        empty("Point", json!([null, null])),
        empty("LineString", Value::Null),
        empty("MultiPoint", json!([[]])),
        empty("Polygon", json!([])),
        empty("MultiPolygon", json!([[[]], []])),
        json!({ "type": "GeometryCollection", "geometries": [empty("Point", json!([]))] }),
        polygons(&[rectangle(0.0, -0.5, 1.0, 0.5)]),
    ];
    let features = geometries.map(|geometry| json!({ "type": "Feature", "geometry": geometry }));
    assert_near(area(&json!({ "type": "FeatureCollection", "features": features })), DEGREE * DEGREE, 1e-2);
}

#[test]
fn a_crs_says_what_the_numbers_measure() {
    let named = |name: &str, ring: Value| {
        let mut document = polygons(&[ring]);
        document["crs"] = json!({ "type": "name", "properties": { "name": name } });
        document
    };
    assert_near(area(&named("urn:ogc:def:crs:EPSG::32652", rectangle(0.0, 0.0, 80.0, 40.0))), 3200.0, 1e-3);
    assert_near(area(&named("EPSG:5179", rectangle(9e5, 1e6, 900_080.0, 1_000_040.0))), 3200.0, 1e-3);
    assert_near(area(&named("urn:ogc:def:crs:OGC:1.3:CRS84", rectangle(0.0, -0.5, 1.0, 0.5))), DEGREE * DEGREE, 1e-2);
    // At 60° north, a web map's metre is half of a true one.
    let north = 6_378_137.0 * 75f64.to_radians().tan().ln();
    assert_near(area(&named("EPSG:3857", rectangle(0.0, north - 1e3, 2e3, north + 1e3))), 1.0, 0.005);

    let frac = Frac::new();
    frac.write("a.geojson", named("EPSG:9999", rectangle(0.0, 0.0, 1.0, 1.0)).to_string());
    assert_eq!(frac.codes(SHORE), ["bad-data"]);
}

#[test]
fn files_in_degrees_get_a_warning_until_they_share_an_origin() {
    let frac = Frac::new();
    frac.write("a.geojson", polygons(&[rectangle(10.0, 40.0, 11.0, 41.0)]).to_string());
    frac.write("b.csv", "lon,lat\n10.2,40.2\n10.3,40.3");
    let messages = |first: &str, second: &str| frac.messages(format!("let a = load({first})\nlet b = load({second})"));
    for (first, second, line) in [
        ("\"a.geojson\"", "\"b.csv\"", 2),
        ("\"a.geojson\", (10.5, 40.5)", "\"b.csv\"", 2),
        ("\"b.csv\"", "\"a.geojson\", (10.5, 40.5)", 1),
    ] {
        let [warning] = &messages(first, second)[..] else { panic!("{first} and {second}") };
        assert!(warning["line"] == line && warning["help"].as_str().unwrap().contains("(10.5, 40.5)"), "{warning}");
    }
    assert!(messages("\"a.geojson\"", "\"b.csv\", (10.5, 40.5)").is_empty());
    assert!(messages("\"a.geojson\", (1, 2)", "\"b.csv\", (3, 4)").is_empty());
    assert!(messages("\"b.csv\"", "\"b.csv\"").is_empty());
}

#[test]
fn a_table_may_have_units_ruled_lines_and_a_fence() {
    let frac = Frac::new();
    let line = "brownian { initiator: load(\"a.csv\"); depth: 0 }";
    for table in [
        "x,y\nm,m\n1,2\n3,4",
        "name;x;y\n;[km];[km]\na;1;2\nb;3;4",
        "x y\n(m) (m)\n------ ------\n1 2\n3 4",
        "```csv\nx,y\n1,2\n3,4\n```",
        "Here are 2 points, as asked:\n\n```\n1,2\n3,4\n```\nThey are 2.8 apart.",
        "```\n| x | y |\n|--:|:-:|\n| metres | metres |\n| 1 | 2 |\n| 3 | 4 |\n```\n",
    ] {
        frac.write("a.csv", table);
        assert_eq!(frac.model(line).polyline(), [DVec3::new(1.0, 2.0, 0.0), DVec3::new(3.0, 4.0, 0.0)], "{table}");
    }
    for units in ["-,-", "arcsec,a.u."] {
        frac.write("a.csv", format!("x,y\n{units}\n1,2\n3,4"));
        let run = frac.run("build scene.frac -o - --format obj-plain --message-format short");
        assert!(run.stderr.starts_with("a.csv:2:1: warning") && run.stderr.contains("row of units"), "{}", run.stderr);
        assert_eq!(run.stdout.lines().filter(|line| line.starts_with("v ")).count(), 2);
    }
    for faulty in ["x,y\nn/a,n/a\n1,2\n3,4", "x,y\n#N/A,#N/A\n1,2\n3,4", "x,y\n1,m\n1,2\n3,4", "x,y\n1,2\nm,m\n3,4"] {
        frac.write("a.csv", faulty);
        assert_eq!(frac.codes(line), ["bad-data"], "{faulty}");
    }
}
