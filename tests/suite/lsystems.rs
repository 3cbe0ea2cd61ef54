//! Rewriting and the turtle.

use glam::DVec3;

use crate::harness::{Frac, KOCH, assert_near};

fn system(lines: &[&str]) -> String {
    format!("lsystem s {{\n{}\n}}", lines.join("\n"))
}

#[track_caller]
fn word(lines: &[&str]) -> String {
    Frac::new().text(&system(lines), "out.txt").trim_end().into()
}

#[track_caller]
fn end_of(axiom: &str, settings: &str) -> DVec3 {
    let model = Frac::new().model(&system(&[&format!("axiom: {axiom}"), "depth: 0", settings]));
    model.vertices[model.segments.last().unwrap()[1]]
}

#[test]
fn algae_grow_by_fibonaccis_numbers() {
    assert_eq!(word(&["axiom: A", "depth: 4", "rule A -> AB", "rule B -> A"]), "ABAABABA");
    assert_eq!(word(&["axiom: A", "depth: 20", "rule A → AB", "rule B → A"]).len(), 17_711);
}

#[test]
fn conditions_pick_the_first_rule_that_matches() {
    let rules = ["rule A(n) : n ≥ 2 & n != 3 -> B(n / 2)A(n − 1)", "rule A(n) : * -> A(n - 1)"];
    assert_eq!(word(&["axiom: A(4)", "depth: 3", rules[0], rules[1]]), "B(2)B(1)A(1)");
}

#[test]
fn a_signal_travels_up_every_branch_and_down_only_its_own() {
    let up = |depth| word(&["axiom: B[+A]A[-A]A", "ignore: +-", depth, "rule B < A -> B"]);
    assert_eq!([up("depth: 1"), up("depth: 2")], ["B[+B]B[-A]A", "B[+B]B[-B]B"]);
    assert_eq!(word(&["axiom: A[+A]A[-A]B", "ignore: +-", "depth: 2", "rule A > B -> B"]), "B[+A]B[-A]B");
}

#[test]
fn weights_set_the_odds_and_a_deeper_word_grows_from_the_shallower() {
    let at = |depth| {
        word(&[
            "axiom: X(12)",
            depth,
            "rule X(n) : n > 0 -> X(n-1)X(n-1)",
            "rule X(n) -> A : 1",
            "rule X(n) -> B : 3",
            "rule A -> C",
        ])
    };
    assert_near(at("depth: 13").matches('B').count() as f64 / 4096.0, 0.75, 0.03);
    assert_eq!(at("depth: 13").replace('A', "C"), at("depth: 14"));
}

#[test]
fn long_names_are_whole_symbols_and_draw_rules_only_draw() {
    let lines = ["modules: [\"Fork\"]", "axiom: Fork", "depth: 2", "rule Fork -> Fork+Fork", "draw Fork -> F(2)"];
    assert_eq!(word(&lines), "Fork+Fork+Fork+Fork");
    assert_near(Frac::new().model(&system(&lines)).length(), 8.0, 1e-6);
}

#[test]
fn kochs_rule_draws_kochs_generator() {
    let frac = Frac::new();
    let rule = system(&["angle: 60; heading: 0; step: 1/81; depth: 4", "axiom: F", "rule F -> F+F--F+F"]);
    let curve = frac.model(&format!("curve {{ initiator: [(0, 0), (1, 0)]; generator: {KOCH}; depth: 4 }}")).polyline();
    let drawn = frac.model(&rule).polyline();
    assert!(drawn.len() == 257 && drawn.iter().zip(curve).all(|(a, b)| a.abs_diff_eq(b, 1e-6)));
}

#[test]
fn each_symbol_moves_the_turtle_as_the_manual_says() {
    let cases = [
        ("+F", "", (-1, 0, 0)),
        ("F|F(3)", "", (0, -2, 0)),
        ("@(2)f[-F]F", "", (0, 4, 0)),
        ("F[F%F[F]F]", "", (0, 2, 0)),
        ("F", "radius: 0", (0, 0, 1)),
        ("&F", "radius: 0", (0, 1, 0)),
        ("\\+F", "radius: 0", (0, 1, 0)),
        ("^/(30)$+F", "radius: 0", (1, 0, 0)),
    ];
    for (axiom, settings, (x, y, z)) in cases {
        let end = end_of(axiom, settings);
        assert!(end.abs_diff_eq(DVec3::new(x.into(), y.into(), z.into()), 1e-6), "{axiom} ends at {end}");
    }
    assert_near(end_of("FF", "heading: 0; tropism: (0, -1); elasticity: 0.5").y, -(0.5f64.sin()), 1e-6);
}

#[test]
fn tubes_are_closed_and_a_mitre_keeps_their_volume() {
    let frac = Frac::new();
    let tube = |axiom: &str| frac.model(&system(&[axiom, "depth: 0; radius: 0.1"]));
    let (straight, bent, forked) = (tube("axiom: FFF"), tube("axiom: F&F+F"), tube("axiom: F[&!F]F[^!F]+F"));
    assert!([&straight, &bent, &forked].iter().all(|model| model.rim().is_empty() && !model.normals.is_empty()));
    assert_near(straight.volume(), 3.0 * 0.03, 0.003);
    assert_near(bent.volume(), straight.volume(), 1e-6);
}

#[test]
fn polygons_colours_and_widths_reach_pictures_and_meshes() {
    let frac = Frac::new();
    let ell = system(&["axiom: '{.f(2)+f+f-f+f}", "depth: 0; colors: [\"red\", \"blue\"]"]);
    assert_near(frac.model(&ell).plan_areas().sum(), 3.0, 1e-6);
    let picture = frac.picture(&format!("scene {{ size: (100, 100); margin: 0 }}\n{ell}"));
    assert_near(picture.ink(), 7500.0, 20.0);
    assert_eq!(picture.at(75, 25), [0, 0, 255]);
    let tapered = system(&["axiom: F!F", "depth: 0; width: 8; taper: 0.5"]);
    let picture = frac.picture(&format!("scene {{ size: (100, 200); margin: 0 }}\n{tapered}"));
    assert_near(picture.ink(), 1200.0, 20.0);
}

#[test]
fn a_plotter_gets_millimetres_and_one_merged_line() {
    let source = format!("scene {{ page: \"A4\" }}\n{}", system(&["axiom: FFF+FF+F", "depth: 0"]));
    let svg = Frac::new().text(&source, "out.svg");
    let path = svg.split(" d=\"M").collect::<Vec<_>>();
    assert!(svg.contains(r#"width="210mm" height="297mm""#) && !svg.contains("<rect") && path.len() == 2);
    assert_eq!(path[1].split('"').next().unwrap().split([' ', 'l']).count(), 8);
}

#[test]
fn growth_that_cannot_be_foretold_stops_at_the_limit() {
    let frac = Frac::new();
    frac.write("scene.frac", system(&["axiom: A(1)", "depth: 60", "rule A(x) : x > 0 -> FA(x)A(x)"]));
    let run = frac.run("build scene.frac -o out.svg --limit 100000");
    assert!(run.status == 1 && run.stderr.contains("too-large") && frac.listing() == ["scene.frac"]);
}

#[test]
fn a_word_is_drawn_the_same_with_and_without_motifs() {
    let frac = Frac::new();
    for rules in [
        "angle: 25; axiom: X; rule X -> F+[[X]-X]-f[-FX]|X; rule F -> FG",
        "angle: 70; radius: 0; axiom: A; rule A -> B&F(2)/A; rule B -> [^A]F; draw A -> +F",
    ] {
        // A stretch by 1 changes nothing, but it rules motifs out.
        let [quick, plain] = ["axiom: ", "axiom: @(1)"]
            .map(|start| frac.model(&format!("lsystem {{ depth: 6; {}\n}}", rules.replace("axiom: ", start))));
        let ends = |model: &crate::model::Model| {
            model.segments.iter().flatten().map(|&end| model.vertices[end]).collect::<Vec<_>>()
        };
        assert!(
            quick.segments.len() == plain.segments.len()
                && ends(&quick).iter().zip(ends(&plain)).all(|(a, b)| a.abs_diff_eq(b, 1e-4))
        );
    }
}

#[test]
fn signs_and_digits_that_a_rule_uses_get_no_warning() {
    let frac = Frac::new();
    for rules in [
        "axiom: FX  # a dragon\nrule X -> X+YF+ #left\nrule Y -> -FX-Y# right",
        "axiom: F(1, 2)\nrule F(a, b) -> F(a)+F(b, a)",
        "axiom: F+1\nrule 1 -> 1[+0]0F\nrule 0 -> 1",
        "axiom: ~F\ndraw ~ -> +",
        "axiom: F\nrule F -> F+F : 0.3\nrule F -> F : 0.7",
        "axiom: F{.+f.-f.}\nrule F -> !(0.5)'@(0.7)F|F%",
        "turtle: fractint\naxiom: F\nrule F -> <(2)F>F\\(30)D",
    ] {
        assert_eq!(frac.codes(format!("lsystem {{\ndepth: 2\n{rules}\n}}")), [""; 0], "{rules}");
    }
}

#[test]
fn a_long_random_word_is_drawn_as_it_is_spelt_whether_its_lines_are_kept_or_derived_again() {
    let lines = [
        "axiom: A(1)",
        "depth: 15",
        "rule A(l) -> F(l)[+(random(15, 35))A(0.7 * l)][-(random(20, 40))A(0.8 * l)] : 30",
        "rule A(l) -> [+F(l)%F]-(10)A(l) : 1",
    ];
    // A turtle of the test's own, on the word as `.txt` has it.
    let (mut pose, mut saved, mut is_cut, mut expected) = ((DVec3::ZERO, 90f64), Vec::new(), false, Vec::new());
    let word = word(&lines);
    for (at, symbol) in word.match_indices(['F', '+', '-', '[', ']', '%']) {
        let argument = word[at + 1..].strip_prefix('(').map(|rest| rest[..rest.find(')').unwrap()].parse().unwrap());
        match symbol {
            "F" if !is_cut => {
                let (sin, cos) = libm::sincos(pose.1.to_radians());
                pose.0 += DVec3::new(cos, sin, 0.0) * argument.unwrap_or(1.0);
                expected.push(pose.0);
            }
            "+" => pose.1 += argument.unwrap_or(90.0),
            "-" => pose.1 -= argument.unwrap_or(90.0),
            "[" => saved.push(pose),
            "]" => (pose, is_cut) = (saved.pop().unwrap(), false),
            _ => is_cut = true,
        }
    }
    let frac = Frac::new();
    let model = frac.model(&system(&lines));
    assert!(expected.len() > 20_000 && model.segments.len() == expected.len(), "{}", expected.len());
    assert!(model.segments.iter().zip(expected).all(|(ends, end)| model.vertices[ends[1]].abs_diff_eq(end, 1e-5)));
    let [kept, again] =
        ["4G", "16M"].map(|memory| frac.build(&system(&lines), &format!("a.obj --threads 2 --memory {memory}")));
    assert!(kept == again);
}
