//! `frac new`, `frac help` and `frac explain`.

use std::fs;

use crate::harness::{Frac, OBJECT_KINDS, files_in, project};

#[test]
fn new_lists_and_prints_every_gallery_scene_that_stands_alone() {
    let frac = Frac::new();
    let listing = frac.ok("new").stdout;
    let listed: Vec<&str> = listing.split([' ', ',', '\n']).collect();
    assert!(OBJECT_KINDS.iter().all(|kind| listed.contains(kind)));
    for path in files_in("scenes", "frac") {
        let (text, stem) = (fs::read_to_string(&path).unwrap(), path.file_stem().unwrap().to_str().unwrap());
        let name = if OBJECT_KINDS.contains(&stem) { format!("{stem}.frac") } else { stem.into() };
        let run = frac.run(&format!("new {name}"));
        if text.contains("\"data/") {
            assert!(run.status == 2 && run.stderr.contains("reads a data file"), "{name}");
        } else {
            assert!(run.stdout == text && listed.contains(&&*name) && !text.contains(".frac\""), "{name}");
        }
    }
    assert!(frac.run("new terain").stderr.contains("did you mean `terrain`?"));
}

#[test]
fn help_describes_commands_kinds_and_functions() {
    let frac = Frac::new();
    assert_eq!(frac.ok("help").stdout, frac.ok("--help").stdout);
    assert_eq!(frac.ok("help build").stdout, frac.ok("build --help").stdout);
    for kind in OBJECT_KINDS {
        assert!(frac.ok(&format!("help {kind}")).stdout.contains("\n  rotate: 0  (the default)\n"), "{kind}");
    }
    let (terrain, camera) = (frac.ok("help terrain").stdout, frac.ok("help camera").stdout);
    assert!(terrain.contains("It needs `initiator` or `outline`.") && terrain.contains("\n  fix mid("));
    assert!(camera.contains("\n  fov: 40\n") && !camera.contains("rotate"));
    assert!(frac.ok("help ramp").stdout.starts_with("ramp(x, stops)\n"));
    for (topic, hint) in
        [("lsytem", "`lsystem`"), ("dead-rule", "`frac explain dead-rule`"), ("qqqqqq", "the kinds are `curve`")]
    {
        let run = frac.run(&format!("help {topic}"));
        assert!(run.status == 2 && run.stderr.contains(hint), "{}", run.stderr);
    }
}

/// An example that needs other flags has its command in a comment on its first line.
#[test]
fn every_code_is_explained_with_an_example_that_has_it() {
    let (frac, page) = (Frac::new(), fs::read_to_string(project().join("docs/errors.md")).unwrap());
    frac.write("points.csv", "x,y\n0,0\n1,n/a\n");
    let listing = frac.ok("explain").stdout;
    let codes: Vec<&str> = listing.lines().filter(|line| !line.starts_with(' ')).collect();
    assert_eq!(codes.len(), page.matches("\n### ").count());
    for code in codes {
        let section = page.split_once(&format!("### `{code}`")).unwrap().1;
        let example = section.split_once("```frac faulty\n").unwrap().1.split("```").next().unwrap();
        let printed = frac.ok(&format!("explain error[{code}]")).stdout;
        assert!(example.lines().all(|line| printed.contains(line)) && !printed.contains("```"), "{printed}");
        frac.write("scene.frac", example);
        let command = example.strip_prefix("# frac ").and_then(|rest| rest.lines().next());
        let said = frac.run(command.unwrap_or("build scene.frac --size 32x32")).stderr;
        assert!(said.contains(&format!("[{code}]")), "{code}: {said}");
    }
    assert!(frac.run("explain sintax").stderr.contains("did you mean `syntax`?"));
}
