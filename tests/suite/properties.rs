//! Invariants over generated scenes, from a fixed seed.

use std::fs;

use frac_lang::{Folder, Format, MessageFormat, Options, Report, compile};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::harness::{cases, files_in, project};
use crate::model::Model;

fn build(text: &str, format: Format) -> Result<Vec<u8>, Report> {
    let (scenes, mut options, mut bytes) = (project().join("scenes"), Options::default(), Vec::new());
    (options.size, options.limit) = (Some([24, 17]), 100_000);
    let scene = compile(&scenes.join("generated.frac"), text.as_bytes(), &options, &Folder::new(&scenes))?;
    scene.evaluate(format)?.write(&mut bytes).unwrap();
    Ok(bytes)
}

fn model(text: &str) -> Model {
    Model::parse(&build(text, Format::Obj).unwrap())
}

/// Properties that any one quadrilateral can carry.
fn lattice_settings() -> impl Strategy<Value = String> {
    let choices = (
        select(&["carpenter", "gaddis", "smooth"][..]),
        select(&["drift: 0", "drift: 0.3", "displace: normal", "through: [(0.6, 0.3, 0.2)]; drift: 0.05"][..]),
        select(&["", "wrap: true", "fix mid(1, mid(1, 2)) = (0.3, 0.05, 0.1)", "floor: -0.05; ceiling: 0.3"][..]),
        select(&["gaussian", "uniform", "table(5)"][..]),
    );
    (choices, 0..1000, 0.3..1.5).prop_map(|((method, motion, extra, random), seed, hurst)| {
        format!("method: {method}; {motion}; {extra}; random: {random}; seed: {seed}; hurst: {hurst}")
    })
}

fn number() -> impl Strategy<Value = &'static str> {
    select(&["0", "1", "-1", "2", "0.5", "0.001", "3", "1e-12", "1e9", "-0.3", "1e15"][..])
}

fn points(count: std::ops::Range<usize>) -> impl Strategy<Value = String> {
    let point = prop_oneof![
        4 => (-3..4, -3..4).prop_map(|(x, y)| format!("({x}, {y})")),
        1 => (number(), number()).prop_map(|(x, y)| format!("({x}, {y})")),
    ];
    prop::collection::vec(point, count).prop_map(|points| format!("[{}]", points.join(", ")))
}

/// A block that is well typed, whether or not it makes sense.
fn block() -> impl Strategy<Value = String> {
    let shared = [
        "scale: #",
        "scale: (#, 1, #)",
        "rotate: (#, 90, #)",
        "at: (#, #, #)",
        "stroke: \"red\"; width: #",
        "depth: 2",
        "tolerance: #",
    ];
    let of_curve = ["jitter: #", "fill: \"gold\"", "segments: [gap, fixed]", "segments: [both, plain, mirror]"];
    let of_terrain = [
        "roughness: #",
        "drift: #",
        "hurst: #",
        "floor: #",
        "ceiling: #",
        "base: #",
        "method: smooth",
        "displace: normal",
        "wrap: true",
        "patch: bilinear",
        "patch: bspline",
        "through: [(#, #, #)]",
        "through: [(0.4, 0.3, #), (0.4001, 0.3, #)]",
        "window: [(#, #), (#, #)]",
        "fix mid(1, 2) = (#, #, #)",
        "color: rgb(ln(height + #), noise, slope)",
    ];
    let stage = [
        "",
        "",
        "camera { from: (#, #, #) }",
        "camera { view: side }",
        "light { from: (#, #, #) }",
        "scene { view: [(#, #), (#, #)] }",
    ];
    let surface = prop_oneof![
        select(
            &[
                "initiator: rect(1, 1)",
                "initiator: rect(#, #)",
                "initiator: polygon(3)",
                "initiator: cube()",
                "initiator: grid([[#, 0, 1], [0, #, 0]], #)"
            ][..]
        )
        .prop_map(String::from),
        points(3..5).prop_map(|corners| format!("initiator: {corners}")),
        points(3..9).prop_map(|shore| format!("outline: {shore}")),
    ];
    let some = |own: &[&'static str]| {
        prop::sample::subsequence([&shared[..], own].concat(), 0..4).prop_map(|chosen| chosen.join("; "))
    };
    let curve = (points(2..5), points(2..5), some(&of_curve))
        .prop_map(|(a, b, rest)| format!("curve {{ initiator: {a}; generator: {b}; {rest} }}"));
    let terrain = (surface, some(&of_terrain)).prop_map(|(shape, rest)| format!("terrain {{ {shape}; {rest} }}"));
    (prop_oneof![1 => curve, 3 => terrain], select(stage.to_vec()), prop::collection::vec(number(), 24)).prop_map(
        |(object, stage, numbers)| {
            numbers.iter().fold(format!("{object}\n{stage}"), |text, number| text.replacen('#', number, 1))
        },
    )
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_window_holds_the_same_vertices_as_a_larger_one(
        settings in lattice_settings(),
        patch in select(&["flat", "cardinal; tessellate: 2", "bspline; tessellate: 2"][..]),
        (x, y, width, height) in (-8..10, -8..10, 1..7, 1..7),
    ) {
        let part = |window: String| model(&format!("terrain {{ initiator: rect(1, 1); depth: 3; {settings}; patch: {patch}; window: {window} }}"));
        let small = part(format!("[({x}, {y}) / 8, ({x} + {width}, {y} + {height}) / 8]"));
        prop_assert!(part("[(-1, -1), (2, 2)]".into()).passes_through(&small.vertices, 2e-7));
    }

    #[test]
    fn a_deeper_terrain_keeps_every_vertex(settings in lattice_settings(), depth in 2..5) {
        let [coarse, fine] = [depth, depth + 1].map(|depth| model(&format!("terrain {{ initiator: rect(1, 1); depth: {depth}; {settings} }}")));
        prop_assert!(fine.passes_through(&coarse.vertices, 2e-7));
        prop_assert_eq!(fine.rim().len(), 8usize << depth);
    }
}

proptest! {
    #![proptest_config(cases(std::env::var("CASES").map_or(400, |cases| cases.parse().unwrap())))]

    #[test]
    fn any_block_builds_finite_geometry_or_is_refused(text in block()) {
        if let Ok(obj) = build(&text, Format::Obj) {
            prop_assert!(!Model::parse(&obj).vertices.is_empty());
            for format in [Format::Png, Format::Svg, Format::Bpt, Format::R16, Format::Ply] {
                let bytes = build(&text, format).unwrap_or_default();
                prop_assert!(!matches!(format, Format::Svg | Format::Bpt) || !String::from_utf8(bytes).unwrap().contains("NaN"));
            }
            let stored = String::from_utf8(build(&text, Format::Ron).unwrap()).unwrap();
            let again = compile("stored.ron".as_ref(), stored.as_bytes(), &Options::default(), &Folder::new("."));
            prop_assert!(again.is_ok(), "{}", again.unwrap_err());
        }
    }

    #[test]
    fn any_damage_to_a_scene_gets_messages_in_plain_words(
        file: Index,
        edits in prop::collection::vec((any::<Index>(), 0..12usize, select(&["", "", "(", "]", "{", "}", "\"", "#", "\n", "é", " if ", ":", "=", ",", "let ", "//"][..])), 1..4),
    ) {
        let files = [files_in("scenes", "frac"), files_in("tests/faults", "frac")].concat();
        let mut text = fs::read_to_string(file.get(&files)).unwrap().replace("1e6", "9");
        for (place, length, insertion) in edits {
            let start = text.floor_char_boundary(place.index(text.len() + 1));
            text.replace_range(start..text.floor_char_boundary(start + length), insertion);
        }
        if let Err(report) = build(&text, Format::Ron) {
            prop_assert!(report.render(MessageFormat::Human).contains("error["));
            for message in report.messages() {
                prop_assert!(!message.help.is_empty() && (message.end_line, message.end_column) >= (message.line, message.column), "{message:?}");
            }
        }
    }
}
