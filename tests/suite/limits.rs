//! Past a limit, the refusal names what is responsible.

use crate::harness::{Frac, snowflake, square};

#[test]
fn each_limit_is_met_with_a_message_at_its_cause() {
    let frac = Frac::new();
    frac.write("long.csv", "1,2\n".repeat(1_200_000));
    frac.write("wide.csv", ",".repeat(2_000_000));
    for (source, flags, says) in [
        (snowflake("depth: 30"), "", "`depth: 12` is the most that fits"),
        (square("depth: 30"), "", "`depth: 13` is the most that fits"),
        ("for n in 0..1e12 {}".into(), "", "1,000,000,000,000 turns"),
        ("define a { a {} }\na {}".into(), "", "250,000 levels"),
        (format!("label {{ text: \"{}\" }}", "a".repeat(10_001)), "", "10,000"),
        (format!("let a = {}", "(".repeat(65)), "", "64 levels"),
        ("let a = [1 for m in 0..1e9]".into(), "", "1,100,000 items"),
        ("let a = load(\"long.csv\")".into(), "", "1,100,000 rows"),
        ("let a = load(\"wide.csv\")".into(), "", "up to 1 MB"),
        ("solid { inside: abs(p) < 1.9; grid: 65536; scan: 2000 }".into(), "", "smaller `grid`"),
        (
            "lsystem { axiom: A(1); depth: 60; rule A(x) : x > 0 -> {f+f+f}A(x)A(x)\n}".into(),
            "--limit 1e5",
            "smaller `depth`",
        ),
        (
            square("depth: 1")
                + &snowflake("depth: 0").replace("curve", "\ncurve")
                + "\nscatter { of: snowflake; on: t; count: 1e6; where: false }",
            "",
            "nowhere",
        ),
    ] {
        frac.write("scene.frac", &source);
        let run = frac.run(&format!("build scene.frac -o a.obj {flags}"));
        assert!(run.status == 1 && run.stderr.contains(says), "{}", run.stderr);
    }
}

#[test]
fn a_stored_scene_that_is_edited_by_hand_has_the_same_limits() {
    let frac = Frac::new();
    let stored = frac.text(&square("depth: 2"), "a.ron");
    for (from, to, says) in [
        ("Depth(2)", "Depth(40)", "`depth: 13`"),
        ("(1024, 1024)", "(99999, 9)", "32,769"),
        ("Uniform(0.1)", "Uniform(NaN)", "`roughness`"),
    ] {
        frac.write("b.ron", stored.replace(from, to));
        let run = frac.run("check b.ron");
        assert!(run.status == 1 && run.stderr.contains(says), "{from}: {}", run.stderr);
    }
}

#[test]
fn a_long_chain_of_files_is_no_circle() {
    let frac = Frac::new();
    (0..300).for_each(|number| frac.write(&format!("{number}.frac"), format!("use \"{}.frac\"", number + 1)));
    frac.write("300.frac", "let a = 1");
    assert!(frac.codes("use \"50.frac\"\nlet b = a").is_empty());
    assert_eq!(frac.codes("use \"0.frac\"\nlet b = a"), ["limit"]);
}

#[test]
fn the_limit_holds_for_the_whole_scene_when_it_is_built() {
    let frac = Frac::new();
    let faces = |source: &str, limit: u32| {
        frac.write("scene.frac", source);
        let run = frac.run(&format!("build scene.frac -o a.obj --limit {limit}"));
        let count =
            || String::from_utf8(frac.read("a.obj")).unwrap().lines().filter(|line| line.starts_with("f ")).count();
        ((run.status == 0).then(count), run.stderr)
    };
    // Those that state no detail share evenly what the others leave, wherever they stand.
    let (count, messages) =
        faces(&("terrain { initiator: rect(1, 1) }\n".repeat(10) + &square("depth: 6")), 4096 + 3000);
    assert_eq!((count, messages.matches("stops at depth 4 and not 9").count()), (Some(4096 + 10 * 256), 10));

    // A solid's size cannot be foretold, and counts once it is known.
    let ball = "solid { inside: abs(p) < 1; grid: 40; surface: voxels }\n";
    let one = faces(ball, 1_000_000).0.unwrap() as u32;
    assert_eq!(faces(&ball.repeat(3), 3 * one).0, Some(3 * one as usize));
    let sponge = "ifs { initiator: cube(); maps: [scale(0.4), move(1, 0, 0) * scale(0.4)]; depth: 4 }";
    for last in [ball, &square("depth: 4"), &snowflake("depth: 3"), sponge, "ifs { maps: [scale(0.5)]; points: 99 }"] {
        let (count, messages) = faces(&(ball.repeat(2) + last), 2 * one + 50);
        assert!(count.is_none() && messages.contains("the objects before it take"), "{last}: {messages}");
    }
}
