//! Each scene in `tests/faults` gives the messages in the `.txt` file beside it. With `BLESS=1`, those are rewritten.

use std::fs;
use std::process::Stdio;

use crate::harness::{Frac, files_in, project, run_in};

#[test]
fn faulty_scenes_give_their_expected_messages() {
    let scratch = Frac::new();
    let output = scratch.path("out.obj").display().to_string();
    let mut changed = String::new();
    for path in files_in("tests/faults", "frac") {
        let run = run_in(
            &project().join("tests/faults"),
            &["build", path.file_name().unwrap().to_str().unwrap(), "-o", &output],
            Stdio::null(),
        );
        let lines = run.stderr.lines().filter(|line| !line.starts_with("wrote "));
        let found: String = lines.map(|line| line.trim_end().to_owned() + "\n").collect();
        assert!(!found.is_empty() && run.status == i32::from(found.contains("error[")), "{}: {found}", path.display());
        if std::env::var_os("BLESS").is_some() {
            fs::write(path.with_extension("txt"), &found).unwrap();
        } else if fs::read_to_string(path.with_extension("txt")).ok().as_ref() != Some(&found) {
            changed += &format!("--- {} now gives\n{found}", path.display());
        }
    }
    assert!(changed.is_empty(), "{changed}");
}
