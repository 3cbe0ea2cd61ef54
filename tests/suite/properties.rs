//! Invariants over generated scenes, from a fixed seed.

use std::fs;

use frac_lang::{Folder, Format, MessageFormat, Options, Report, compile};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::harness::{Raster, cases, files_in, project};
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

fn is_finite(format: Format, bytes: &[u8]) -> bool {
    let are_finite = |bytes: &[u8]| bytes.as_chunks().0.iter().all(|&number| f32::from_le_bytes(number).is_finite());
    let text = String::from_utf8_lossy(bytes);
    match format {
        Format::Png | Format::Heightmap => Raster::decode(bytes).width == 24,
        Format::R16 => bytes.len() == 2 * 24 * 17,
        Format::Stl => bytes[84..].chunks(50).all(are_finite),
        // JSON writes null for a number that is not finite. The bounds of the positions are in it.
        Format::Glb => {
            !String::from_utf8_lossy(&bytes[20..][..u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize])
                .contains("null")
        }
        Format::Ply => text.starts_with("ply\n"),
        _ => text
            .lines()
            .filter(|line| !line.starts_with("<image"))
            .all(|line| !line.contains("NaN") && !line.contains("inf")),
    }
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
    #![proptest_config(cases(std::env::var("CASES").map_or(600, |cases| cases.parse().unwrap())))]

    #[test]
    fn any_scene_builds_to_every_format_in_finite_numbers_or_is_refused(text in crate::generated::scene()) {
        use Format::*;
        if let Ok(stored) = build(&text, Ron) {
            for format in [Svg, Png, Obj, ObjPlain, Glb, Ply, Stl, Bpt, Heightmap, R16, Txt] {
                prop_assert!(build(&text, format).ok().is_none_or(|bytes| is_finite(format, &bytes)), "{format:?}");
            }
            let again = compile("stored.ron".as_ref(), &stored, &Options::default(), &Folder::new("."));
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
