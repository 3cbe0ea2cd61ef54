//! Stored `.ron` scenes: files that a release wrote still open whole, and edited ones are validated.

use std::fs;

use crate::harness::{Frac, files_in, project};

/// The scenes that frac 0.1 wrote as `NAME-1.ron`, from `NAME.frac`.
const VERSION_1: [&str; 3] = ["flat", "space", "variants"];

fn fixture(name: &str) -> String {
    fs::read_to_string(project().join("tests/stored").join(name)).unwrap()
}

#[test]
fn version_1_migrates_to_the_scene_that_its_source_gives_today() {
    let frac = Frac::new();
    for name in VERSION_1 {
        frac.write("old.ron", fixture(&format!("{name}-1.ron")));
        for ending in ["ron", "png", "ply"] {
            frac.ok(&format!("build old.ron -o migrated.{ending}"));
            let fresh = frac.build(&fixture(&format!("{name}.frac")), &format!("fresh.{ending}"));
            assert!(frac.read(&format!("migrated.{ending}")) == fresh, "{name} as .{ending}");
        }
    }
}

#[test]
fn the_version_may_stand_after_other_fields() {
    let frac = Frac::new();
    let newest = frac.text(&fixture("flat.frac"), "out.ron");
    for (stored, version) in [(&fixture("flat-1.ron"), "version: 1,"), (&newest, "version: 2,")] {
        let rest = stored.replace(version, "");
        frac.write("moved.ron", format!("{}{version})", rest.trim_end().strip_suffix(')').unwrap()));
        frac.ok("build moved.ron -o again.ron");
        assert_eq!(frac.read("again.ron"), newest.as_bytes());
    }
}

#[test]
fn the_stored_scenes_use_every_variant_of_version_1() {
    let types = fs::read_to_string(project().join("src/stored/v1.rs")).unwrap();
    let stored: String = files_in("tests/stored", "ron").iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let words = |text: &str| text.split(|c: char| !c.is_alphanumeric()).map(String::from).collect::<Vec<_>>();
    let variants =
        types.lines().filter_map(|line| line.strip_prefix("    ")?.starts_with(char::is_uppercase).then_some(line));
    let used = words(&stored);
    let unused: Vec<_> =
        variants.map(|line| words(line.trim()).remove(0)).filter(|name| !used.contains(name)).collect();
    // A scene has one camera, so the next test covers its other views.
    assert_eq!(unused, ["Top", "Side"]);
}

#[test]
fn each_fixed_view_keeps_its_meaning() {
    let frac = Frac::new();
    for view in ["Top", "Side"] {
        frac.write("old.ron", fixture("variants-1.ron").replace("Front", view));
        frac.ok("build old.ron -o old.png");
        let source = fixture("variants.frac").replace("front", &view.to_lowercase());
        assert!(frac.read("old.png") == frac.build(&source, "fresh.png"), "{view}");
    }
}

#[test]
fn a_remark_about_a_version_is_not_the_version() {
    let frac = Frac::new();
    frac.write("a.ron", format!("// version 2 of my drawing\n{}", fixture("flat-1.ron")));
    frac.ok("check a.ron");
}

#[test]
fn a_stored_scene_is_validated_like_any_input() {
    let frac = Frac::new();
    let source =
        "terrain hill { initiator: polygon(3); fix mid(1, 2) = (0.4, 0.2, 1); color: rgb(height, 0, 0); depth: 2 }";
    let stored = String::from_utf8(frac.build(source, "good.ron")).unwrap();
    for (written, edited, says) in [
        ("version: 2", "version: 3", "format version 3"),
        ("Depth(2)", "Depth(40)", "too-large"),
        ("Uniform(0.1)", "Uniform(NaN)", "`roughness` needs"),
        ("[0, 1, 2]", "[0, 1, 7]", "different points"),
        ("face: 0", "face: 3", "a pin's site"),
        ("Input(2)", "Input(9)", "a formula's steps"),
        ("\"hill\"", "\"a\\\"><b\"", "a name is one word"),
        ("patch: Flat", "patch: Bspline", "a smooth patch needs"),
        ("wrap:", "warp:", "bad.ron:"),
    ] {
        assert!(stored.contains(written), "{written} is not in {stored}");
        frac.write("bad.ron", stored.replace(written, edited));
        let run = frac.run("build bad.ron -o out.obj");
        assert!(run.status == 1 && run.stderr.contains(says), "{edited}: {}", run.stderr);
    }
    assert_eq!(frac.run("build good.ron -o out.obj --seed 4").status, 1);
}
