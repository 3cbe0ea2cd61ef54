//! `frac import`.

use std::fs;

use glam::DVec3;

use crate::harness::{Frac, assert_near, project};

fn with_file(name: &str) -> Frac {
    let frac = Frac::new();
    frac.write(name, fs::read(project().join("tests/data").join(name)).unwrap());
    frac
}

#[track_caller]
fn assert_draws(entry: &str, expected: &[(f64, f64)]) {
    let frac = with_file("shapes.l");
    let line = frac.model(&frac.ok(&format!("import shapes.l {entry} --depth 0")).stdout).polyline();
    let agrees = line.iter().zip(expected).all(|(point, &(x, y))| point.abs_diff_eq(DVec3::new(x, y, 0.0), 1e-6));
    assert!(agrees && line.len() == expected.len(), "{line:?}");
}

#[test]
fn a_bad_entry_is_named_and_blocks_no_other() {
    let frac = with_file("shapes.l");
    assert_eq!(frac.ok("import shapes.l").stdout, "Bump\nBroken\nMirrored\nTwoHeadings\nTinted\n");
    let broken = frac.run("import shapes.l broken");
    assert!(broken.status == 1 && broken.stderr.contains("shapes.l:7"), "{}", broken.stderr);
    assert!(frac.run("import shapes.l Bumb").stderr.contains("`Bump`"));
    assert_near(frac.model(&frac.ok("import shapes.l BUMP --depth 3").stdout).length(), 64.0, 1e-4);
}

#[test]
fn mirrors_scales_and_both_headings_keep_their_meanings() {
    assert_draws("Mirrored", &[(0.0, 0.0), (1.0, 0.0), (1.0, 2.0), (1.5, 2.0)]);
    assert_draws("TwoHeadings", &[(0.0, 0.0), (0.0, 1.0), (-1.0, 1.0), (-1.0, 3.0)]);
}

#[test]
fn colour_numbers_are_the_vgas() {
    let frac = with_file("shapes.l");
    let colors = frac.model(&frac.ok("import shapes.l Tinted").stdout).colors;
    assert!(colors[0].abs_diff_eq(DVec3::X * 2.0 / 3.0, 0.01) && colors[3].abs_diff_eq(DVec3::Y * 2.0 / 3.0, 0.01));
}

#[test]
fn ifs_entries_import_in_the_plane_and_in_space() {
    let frac = with_file("maps.ifs");
    let info =
        |entry: &str| frac.info(&frac.ok(&format!("import maps.ifs {entry}")).stdout.replace("2000000", "50000"));
    assert_near(info("halves")["dimension"].as_f64().unwrap(), 3f64.log2(), 1e-6);
    assert_near(info("diagonal")["bounds"][1][2].as_f64().unwrap(), 6.0, 0.01);
}

#[test]
fn an_equals_sign_in_an_axiom_is_a_symbol() {
    let frac = Frac::new();
    for axiom in ["Axiom f+f=f+f", "axiom=f+f=f+f"] {
        frac.write("odd.l", format!("Odd {{\n  Angle 4\n  {axiom}\n  }}\n"));
        let run = frac.ok("import odd.l Odd --depth 1");
        assert!(run.stderr.is_empty() && frac.codes(&run.stdout).is_empty(), "{}", run.stderr);
        assert_eq!(frac.model(&run.stdout).length(), 4.0);
    }
}
