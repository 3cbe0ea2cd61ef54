//! A scene that needs too much memory is refused at its cause, and never ends in an abort.

use std::process::Command;

use serde_json::Value;

use crate::harness::{Frac, snowflake, square};

const GASKET: &str = "maps: [scale(0.5), move(1, 1) * scale(0.5), move(1, 0) * scale(0.5)]";
const SPONGE: &str = "ifs { initiator: cube(); maps: [move(n, 0, 0) * scale(0.1) for n in 0..8]; depth: 7 }";

/// Each scene, its output, and the start of the value that is to blame.
fn hungry_scenes() -> Vec<(String, &'static str, &'static str)> {
    vec![
        (square("depth: 12; drift: 0.1"), "a.glb", "12"),
        (square("depth: 9; patch: bspline"), "a.stl", "9"),
        (square("depth: 12"), "a.bpt", "12"),
        (square("depth: 13"), "a.r16", "13"),
        (format!("scene {{ size: (9000, 9000) }}; {}", snowflake("depth: 1")), "a.png", "(9000"),
        ("solid { map: z^2 - 1; grid: 4000; scan: 64; iterations: 9 }".into(), "a.ply", "4000"),
        ("solid { inside: abs(p) < 1; grid: 9000; from: [[(0, 0, 0), (0, 0, 2)]] }".into(), "a.ply", "9000"),
        ("lsystem { radius: 1; depth: 22; axiom: F; rule F -> F[+F] }".into(), "a.obj", "22"),
        // These cannot be foretold.
        ("lsystem { radius: 1; depth: 18; axiom: F; rule F -> F[+F] }".into(), "a.obj", "18"),
        (SPONGE.into(), "a.obj", "7"),
        (format!("scene {{ size: (99, 99) }}; camera {{}}; {}", snowflake("depth: 10; fill: \"red\"")), "a.svg", "10"),
    ]
}

#[test]
fn a_stated_budget_is_kept_and_the_error_points_at_the_property_to_change() {
    let frac = Frac::new();
    for (source, output, blamed) in hungry_scenes() {
        frac.write("scene.frac", &source);
        frac.write(output, "earlier");
        let run = frac.run(&format!("build scene.frac -o first.ron -o {output} --memory 40M --message-format json"));
        let error: Value =
            serde_json::from_str(run.stdout.trim()).unwrap_or_else(|_| panic!("{source}: {}", run.stdout));
        assert!(run.status == 1 && error["code"] == "out-of-memory", "{error}");
        assert!(source[error["column"].as_u64().unwrap() as usize - 1..].starts_with(blamed), "{source}: {error}");
        assert_eq!(frac.read(output), b"earlier");
        assert!(frac.listing().iter().all(|name| name.starts_with("a.") || name == "scene.frac"), "{source}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_ulimit_ends_in_an_error_too() {
    let frac = Frac::new();
    for ((source, output, _), limit) in hungry_scenes().into_iter().zip(["-d 60000", "-v 200000"].into_iter().cycle()) {
        frac.write("scene.frac", &source);
        let script = format!("ulimit {limit}; exec \"$0\" build scene.frac -o first.ron -o {output} --threads 2");
        let run = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_frac")])
            .current_dir(frac.path(""))
            .output()
            .unwrap();
        let messages = String::from_utf8_lossy(&run.stderr);
        assert!(run.status.code() == Some(1) && messages.contains("out-of-memory"), "{source}: {messages}");
        assert_eq!(frac.listing(), ["scene.frac"]);
    }
}

#[test]
fn what_is_streamed_or_sparse_needs_little() {
    let frac = Frac::new();
    frac.build(&snowflake("depth: 9"), "a.obj --memory 20M --threads 2");
    frac.build(&square("depth: 10; window: [(0, 0), (1, 1.1)]"), "a.ply --memory 40M --threads 2");
    let games = format!("ifs {{ {GASKET}; points: 10; colors: [\"red\", \"blue\"] }}\n").repeat(10);
    frac.build(&games, "a.png --size 2048x2048 --memory 30M --threads 2");
}

#[test]
fn the_budget_never_changes_the_output() {
    let frac = Frac::new();
    let land = square("");
    assert!(frac.build(&land, "a.stl --memory 30M --threads 2") == frac.build(&land, "a.stl"));
    assert!(frac.run("build scene.frac -o a.stl --memory 5M").stderr.contains("`depth: 8` is the most that fits"));
    for size in ["500", "lots", "-1G", "1e99G"] {
        assert_eq!(frac.run(&format!("check scene.frac --memory={size}")).status, 2, "{size}");
    }
}

#[test]
fn a_scene_takes_a_small_multiple_of_its_size_to_read() {
    let frac = Frac::new();
    let numbers =
        |line: fn(f64) -> String, count: u32| (0..count).map(|n| line(f64::from(n) * 0.123456)).collect::<String>();
    let points = numbers(|x| format!("({x:.6}, {:.6}), ", -x % 97.0), 40_000);
    for scene in [
        format!("brownian {{ initiator: [{points}]; depth: 0 }}"),
        numbers(|x| format!("let a{:.0} = ({x:.6}, 2 * pi)\n", x * 100.0), 30_000),
    ] {
        assert!(scene.len() > 900_000);
        frac.write("scene.frac", scene);
        frac.ok("check scene.frac --memory 33M");
        frac.ok("fmt scene.frac --memory 33M");
    }
    assert!(frac.run("check scene.frac --memory 2M").stderr.contains("scene.frac: reading this takes more memory"));
}
