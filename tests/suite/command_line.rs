//! Outputs, exit statuses and message forms.

use std::fs::File;

use crate::harness::{Frac, Raster, run_in, snowflake, square};

#[test]
fn with_no_output_named_a_png_takes_the_scenes_name() {
    let frac = Frac::new();
    frac.write("scenes/koch.v2.frac", snowflake("depth: 2"));
    let run = frac.ok("build scenes/koch.v2.frac --size 30x20");
    assert!(
        run.stderr.starts_with("wrote koch.v2.png: 30 × 20 pixels, 48 segments (") && run.stderr.lines().count() == 1
    );
    assert_eq!(Raster::decode(&frac.read("koch.v2.png")).width, 30);
}

#[test]
fn a_dash_is_standard_input_and_output() {
    let frac = Frac::new();
    let svg = frac.build(&snowflake("depth: 2"), "a.svg");
    frac.ok("build scene.frac -o a.ron");
    for input in ["scene.frac", "a.ron"] {
        let run = run_in(
            &frac.path(""),
            &["build", "-", "-o", "-", "--format", "svg"],
            File::open(frac.path(input)).unwrap().into(),
        );
        assert_eq!(run.stdout.as_bytes(), svg);
    }
}

#[test]
fn format_applies_to_the_outputs_that_it_fits() {
    let frac = Frac::new();
    frac.build(&square("depth: 2"), "h.PNG -o m.stl -o raw --format heightmap");
    assert!(
        Raster::decode(&frac.read("h.PNG")).width == 5
            && frac.read("raw") == frac.read("h.PNG")
            && frac.read("m.stl").len() == 84 + 32 * 50
    );
}

#[test]
fn a_wrong_call_has_status_2() {
    let frac = Frac::new();
    frac.write("scene.frac", snowflake("depth: 2"));
    for flags in [
        "-o a.xyz",
        "-o -",
        "-o a.svg -o ./a.svg",
        "-o a.svg --format stl",
        "--size 0x5",
        "--size 30000x30000",
        "-D steps",
        "--threads 0",
    ] {
        assert_eq!(frac.run(&format!("build scene.frac {flags}")).status, 2, "{flags}");
    }
    assert_eq!(frac.listing(), ["scene.frac"]);
}

#[test]
fn a_failed_run_leaves_earlier_output_whole_and_nothing_else() {
    let frac = Frac::new();
    let kept = frac.build(&snowflake("depth: 2"), "a.svg");
    frac.write("scene.frac", snowflake("depth: 3"));
    for (arguments, says) in [
        ("scene.frac -o a.svg -o b.bpt", "`.svg`, `.png`, `.obj`"),
        ("scene.frac -o a.svg -o missing/b.png", "its folder does not exist"),
        ("scene.frac -o a.svg -o scene.frac --format ron", "not written over"),
        ("scene -o a.svg", "did you mean `scene.frac`?"),
    ] {
        let run = frac.run(&format!("build {arguments}"));
        assert!(run.status == 1 && run.stderr.contains(says), "{}", run.stderr);
        assert!(frac.read("a.svg") == kept && frac.listing() == ["a.svg", "scene.frac"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_in_every_format() {
    let frac = Frac::new();
    frac.write("scene.frac", square("depth: 1"));
    for format in ["svg", "png", "obj", "obj-plain", "glb", "ply", "stl", "bpt", "heightmap", "r16", "ron"] {
        let run = frac.run(&format!("build scene.frac -o /dev/full --size 9x9 --format {format}"));
        assert!(run.status == 1 && run.stderr.contains("the disk is full"), "{format}: {}", run.stderr);
    }
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_links_and_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let frac = Frac::new();
    frac.write("real.svg", "old");
    std::fs::set_permissions(frac.path("real.svg"), PermissionsExt::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("real.svg", frac.path("link.svg")).unwrap();
    assert_eq!(frac.build(&snowflake("depth: 1"), "link.svg"), frac.read("real.svg"));
    assert_eq!(std::fs::metadata(frac.path("real.svg")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn an_empty_scene_passes_check_but_has_nothing_to_build() {
    let frac = Frac::new();
    assert!(frac.messages("let a = 1").is_empty());
    assert_eq!(frac.run("build scene.frac").status, 1);
}

#[test]
fn check_goes_on_to_every_file_and_counts_columns_in_characters() {
    let frac = Frac::new();
    frac.write("a.frac", "let 한라산 = 2\r\nlet 높이 = 한라산 + 백록담\r\n");
    let run = frac.run("check missing.frac a.frac --message-format short");
    let expected = "missing.frac:1:1: error[file]: there is no such file\na.frac:2:16: error[unknown-name]: there is no value named `백록담`\n";
    assert_eq!((run.status, run.stderr.as_str()), (1, expected));
    assert!(frac.run("check a.frac").stderr.contains("[a.frac:2:16]"));
    let error = &frac.messages(frac.read("a.frac"))[0];
    assert_eq!(["line", "column", "end_line", "end_column"].map(|key| error[key].as_u64().unwrap()), [2, 16, 2, 19]);
}

#[test]
fn a_message_shows_a_window_of_a_long_line_and_no_control_characters() {
    let frac = Frac::new();
    frac.write("scene.frac", format!("let a = [{}oops] # \u{1b}[2J", "1, ".repeat(40_000)));
    let shown = frac.run("check scene.frac").stderr;
    assert!(
        shown.len() < 1000 && shown.contains("1, oops]") && shown.contains(":1:120010]") && !shown.contains('\u{1b}'),
        "{shown}"
    );
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_leaves_earlier_output_whole_and_nothing_else() {
    let frac = Frac::new();
    let kept = frac.build(&snowflake("depth: 1"), "a.png");
    frac.write(
        "scene.frac",
        "scene { size: (4000, 4000); samples: 8 }\nescape { map: z * (0.6 + 0.8i); iterations: 1000 }",
    );
    for signal in ["INT", "TERM"] {
        // The stored scene waits in a temporary file while the picture is drawn.
        let mut run = frac.start("build scene.frac -o a.ron -o a.png");
        crate::harness::until(|| frac.listing().len() == 3);
        std::process::Command::new("sh").args(["-c", &format!("kill -{signal} {}", run.id())]).status().unwrap();
        assert!(
            !run.wait().unwrap().success() && frac.read("a.png") == kept && frac.listing() == ["a.png", "scene.frac"]
        );
    }
}

#[cfg(unix)]
#[test]
fn a_link_under_a_name_that_was_not_asked_for_is_not_followed() {
    let frac = Frac::new();
    frac.write("precious", "kept");
    for name in ["a.mtl", "scene.png"] {
        std::os::unix::fs::symlink("precious", frac.path(name)).unwrap();
    }
    frac.build(&square("depth: 1"), "a.obj");
    frac.ok("build scene.frac --size 9x9");
    assert!(frac.read("precious") == b"kept" && frac.read("a.mtl").starts_with(b"newmtl"));
}
