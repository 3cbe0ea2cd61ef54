//! A picture that shows nothing gets one warning, at its likeliest cause.

use serde_json::Value;

use crate::harness::{Frac, snowflake, square};

fn warnings(frac: &Frac, source: &str, output: &str) -> Vec<Value> {
    frac.write("scene.frac", source);
    let run = frac.ok(&format!("build scene.frac -o {output} --size 96x96 --message-format json"));
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_warning_names_the_cause_and_points_at_it() {
    let frac = Frac::new();
    let (flake, land) = (snowflake("depth: 2"), square("depth: 2"));
    let cube = "ifs { initiator: cube(); maps: [scale(0.9)]; depth: 0; shading: none }";
    for (source, at, says) in [
        ("escape { map: z^-2 + p; start: 0 }".into(), "0 }", "no value at the first iterate"),
        ("escape { map: z^2 + p; region: [(-0.1, -0.1), (0.1, 0.1)] }".into(), "[(", "no orbit escapes"),
        ("escape { map: z^2 + 9; region: [(0, 0), (1e-9, 1e-9)] }".into(), "[(", "escapes alike, in 1 step"),
        ("escape { map: z^2 + p; colors: [\"black\"] }".into(), "[\"", "its colours"),
        ("escape { map: sin(z) * p; start: 1; region: [(1, 1), (1 + 1e-15, 1 + 1e-15)] }".into(), "[(", "blocks"),
        (format!("scene {{ view: [(5, 5), (6, 6)] }}; {flake}"), "[(5", "no object lies within this view"),
        (format!("scene {{ view: [(0, 0), (0.1, 0.1)] }}; {flake}"), "scene", "in a gap"),
        (snowflake("depth: 2; stroke: \"white\""), "curve", "colour of the background"),
        (
            format!("scene {{ sky: [\"red\", \"blue\"] }}; camera {{ from: (0, -1, 1); at: (0, -2, 1) }}; {land}"),
            "(0, -2",
            "looks away",
        ),
        (format!("ground {{ height: 2 }}; {land}"), "2 }", "covers every object"),
        (format!("camera {{ from: (0.4, 0.4, 0.4); at: (1, 1, 1) }}; {cube}"), "camera", "inside an object"),
    ] {
        for output in ["a.png", "a.svg"] {
            let [warning] = &warnings(&frac, &source, output)[..] else { panic!("{source} in {output}") };
            let marked = &source[warning["column"].as_u64().unwrap() as usize - 1..];
            assert!(marked.starts_with(at) && warning["message"].as_str().unwrap().contains(says), "{warning}");
        }
    }
}

#[test]
fn a_picture_that_shows_a_little_gets_none() {
    let frac = Frac::new();
    for source in [
        "escape { map: z^2 + p; region: [(2, 2), (3, 3)] }".into(),
        "escape { map: z^-2 + p }".into(),
        square("depth: 2; color: \"white\""),
        format!("ground {{ height: 0 }}; {}", square("depth: 4")),
        format!("scene {{ view: [(-0.1, 0.9), (0.1, 1.1)] }}; {}", snowflake("")),
        snowflake("depth: 1; fill: \"white\"; stroke: \"#fefefe\""),
    ] {
        assert!(warnings(&frac, &source, "a.png -o a.svg").is_empty(), "{source}");
    }
}
