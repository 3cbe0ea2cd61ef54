//! Values, expressions, names and placement.

use glam::DVec3;

use crate::harness::{Frac, KOCH, assert_near, snowflake, square};

/// Each value, through the y of a point of one curve.
fn values(frac: &Frac, prelude: &str, expressions: &[&str]) -> Vec<f64> {
    let points: String =
        expressions.iter().enumerate().map(|(x, expression)| format!("({}, {expression}),\n", x + 1)).collect();
    let source = format!("{prelude}\ncurve {{ initiator: [(0, 0), {points}]; generator: {KOCH}; depth: 0 }}");
    frac.model(&source).polyline()[1..].iter().map(|point| point.y).collect()
}

#[track_caller]
fn assert_values(prelude: &str, cases: &[(&str, f64)]) {
    let expressions: Vec<&str> = cases.iter().map(|(expression, _)| *expression).collect();
    for (found, (expression, expected)) in values(&Frac::new(), prelude, &expressions).into_iter().zip(cases) {
        assert!((found - expected).abs() < 1e-5, "{expression} is {found}, not {expected}");
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    assert_values(
        "",
        &[
            ("-2^2", -4.0),
            ("2^3^2 / 64", 8.0),
            ("2^-1 * 3", 1.5),
            ("7 - 2 - 1", 4.0),
            ("7 % 4 * 2", 6.0),
            ("-1 % 3", 2.0),
            ("1.5e1 + .5 − 1", 14.5),
            ("if 1 < 2 and not false then 3 else 4", 3.0),
            ("if not 1 == 2 or 1 / 0 > 1 then 1 else 0", 1.0),
            ("if false then 1 / 0 else if true then 2 else 3 + 1", 2.0),
            ("if (1, 2) != (1, 2, 0) then 1 else 0", 0.0),
        ],
    );
}

#[test]
fn functions_have_their_known_values() {
    assert_values(
        "",
        &[
            ("sin(rad(30))", 0.5),
            ("deg(atan2(1, -1))", 135.0),
            ("ln(exp(2))", 2.0),
            ("floor(-1.5)", -2.0),
            ("tan(pi / 4)", 1.0),
            ("min(3, 1, 2) + max([4, 6])", 7.0),
            ("clamp(5, 0, 2)", 2.0),
            ("mix((0, 0), (4, 8), 0.25).y", 2.0),
            ("abs((3, 4))", 5.0),
            ("polar(2, 30).y", 1.0),
            ("ratio_angle(1, 45).y", 0.5),
            ("polygon(4)[1].x", 1.0),
            ("rect(2, 3)[3].y", 3.0),
        ],
    );
}

#[test]
fn complex_numbers_and_quaternions_follow_hamiltons_rules() {
    assert_values(
        "",
        &[
            ("((1 + 2i) * (3 - 1i)).y", 5.0),
            ("(i * j).w", 1.0),
            ("(j * i).w", -1.0),
            ("(j * k).y", 1.0),
            ("(k * i).z", 1.0),
            ("i * j * k", -1.0),
            ("abs(quat(1, 2, 2, 4))", 5.0),
            ("conj(1 + 2j).z", -2.0),
            ("((1 + 2j) / (1 + 2j)).x", 1.0),
            ("exp(pi * k).x", -1.0),
            ("sqrt(-4 + 0i).y", 2.0),
            ("(i^i).x", (-std::f64::consts::FRAC_PI_2).exp()),
            ("((1 + 1i)^-2).y", -0.5),
            ("sin(1j).z", 1f64.sinh()),
            ("cos(1 + 1i).y", -1f64.sin() * 1f64.sinh()),
            ("(sqrt(quat(1, 2, 3, 4))^2).w", 4.0),
            ("ln(exp(0.5 + 0.3j)).z", 0.3),
        ],
    );
}

#[test]
fn lists_transforms_and_own_functions() {
    assert_values(
        "let a = 3\nlet twice(x) = 2 * x\nlet floor = 1.5\nlet k = 7\nlet 높이 = twice(a)",
        &[
            ("len([n for n in 0..6])", 6.0),
            ("[n * n for n in 1..4][2]", 9.0),
            ("len([x for x in 0..4 for y in 0..x if y != 1])", 4.0),
            ("[q.y for q in rect(1, 5)][2]", 5.0),
            ("len([1] + [2, 3,])", 3.0),
            ("twice(높이)", 12.0),
            ("floor(floor) + k", 8.0),
            ("(move(1, 2) * rotate(90) * scale(3) * (1, 0)).y", 5.0),
            ("(affine(1, 2, 3, 4, 5, 6) * (1, 1)).y", 13.0),
            ("(affine(0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1, 0) * (0, 0, 4)).y", 9.0),
        ],
    );
}

#[test]
fn use_brings_in_lets_relative_to_the_file_that_names_it() {
    let frac = Frac::new();
    frac.write("parts/a.frac", "use \"b.frac\"\nlet a = b + 1\nterrain { initiator: rect(1, 1) }");
    frac.write("parts/b.frac", "let b = 2\nlet replaced = 1");
    assert_eq!(
        values(&frac, "use \"parts/a.frac\"\nuse \"parts/b.frac\"\nlet replaced = 5", &["a", "b", "replaced"]),
        [3.0, 2.0, 5.0]
    );
    frac.write("parts/b.frac", "let b = outer");
    assert_eq!(
        frac.messages("let outer = 1\nuse \"parts/a.frac\"")[0]["file"].as_str().unwrap().replace('\\', "/"),
        "parts/b.frac"
    );
}

#[test]
fn a_define_replaces_a_let_and_all_that_follows_from_it() {
    let frac = Frac::new();
    let source =
        format!("let half = 1\nlet steps = 2 * half\nlet ink = \"red\"\n{}", snowflake("depth: steps; stroke: ink"));
    frac.build(&source, "a.obj -D half=3/2 -D ink=#0000ff");
    assert!(frac.ok("info scene.frac -D half=3/2").stdout.contains("192"));
    assert!(String::from_utf8(frac.read("a.mtl")).unwrap().contains("Kd 0.0000 0.0000 1.0000"));
    let unknown = frac.run("check scene.frac -D step=2");
    assert!(unknown.status == 1 && unknown.stderr.contains("did you mean `steps`?"));
}

#[test]
fn a_propertys_own_words_and_variables_hide_a_let() {
    let frac = Frac::new();
    let source = "let height = 9\nlet flat = 1\nterrain floor { initiator: rect(flat, 1); patch: flat; depth: 0; color: rgb(height, 1, 0) }";
    let model = frac.model(source);
    assert_eq!((model.names, model.colors), (vec!["floor".into()], vec![DVec3::Y; 4]));
}

#[test]
fn placement_is_scale_then_rotate_then_move() {
    let line = |placement: &str| {
        Frac::new()
            .model(&format!("curve {{ initiator: [(0, 0), (1, 0)]; generator: {KOCH}; depth: 0; {placement} }}"))
            .polyline()
    };
    assert_eq!(line("at: (5, 1); rotate: 90; scale: 2"), [DVec3::new(5.0, 1.0, 0.0), DVec3::new(5.0, 3.0, 0.0)]);
    assert_eq!(line("rotate: (0, -90, 0); scale: (3, 1)")[1], DVec3::new(0.0, 0.0, 3.0));
}

#[test]
fn mirroring_keeps_open_terrain_looking_up_and_solids_right_way_out() {
    let frac = Frac::new();
    for scale in ["(-1, 1, 1)", "(1, 1, -1)", "-1"] {
        assert!(frac.model(&square(&format!("depth: 2; scale: {scale}"))).looks_up());
        assert_near(
            frac.model(&square(&format!("depth: 2; roughness: 0; base: -1; scale: {scale}"))).volume(),
            1.0,
            1e-6,
        );
    }
}

#[test]
fn unnamed_objects_get_distinct_names() {
    let curve = snowflake("depth: 0").replace("snowflake", "");
    assert_eq!(
        Frac::new().model(&format!("{curve}\n{curve}\n{}", curve.replace("curve", "curve curve_2"))).names,
        ["curve", "curve_3", "curve_2"]
    );
}

#[test]
fn runaway_input_is_refused_with_a_short_message() {
    let doubling = |first: &str| {
        (0..60).fold(format!("let f0(x) = {first}\n"), |text, n| text + &format!("let f{}(x) = f{n}(f{n}(x))\n", n + 1))
    };
    let chain =
        (0..3000).fold("let g0(x) = x\n".to_owned(), |text, n| text + &format!("let g{}(x) = g{n}(x)\n", n + 1));
    let sources = [
        doubling("x + 1") + "let a = f60(0)",
        doubling("[x]") + "let a = f60(0)",
        doubling("x + x") + "let a = f60([1])",
        doubling("sin(x)") + &square("color: rgb(f60(height), 0, 0)"),
        chain + "let a = g3000(0)",
        format!("let a = {}1{}", "(".repeat(100_000), ")".repeat(100_000)),
        format!("let a = {}", "(')', ".repeat(100_000)),
        format!("let a = {}1", "-".repeat(100_000)),
        "let big = [n for n in 0..1e5]\nlet a = [max(big) for n in big]".into(),
        "let a = [n for n in 0..1e12 if false]".into(),
    ];
    let frac = Frac::new();
    for source in sources {
        frac.write("scene.frac", &source);
        let run = frac.run("check scene.frac");
        assert!(
            run.status == 1 && run.stderr.len() < 2000,
            "{}\n{:.2000}",
            &source[source.len().saturating_sub(60)..],
            run.stderr
        );
    }
}

#[test]
fn a_number_where_a_truth_belongs_gets_a_hint() {
    for value in ["1 and true", "true and 1", "not 1", "[n for n in 0..2 if n]"] {
        assert!(
            Frac::new().messages(format!("let a = {value}"))[0]["help"].as_str().unwrap().contains("compare"),
            "{value}"
        );
    }
}

#[test]
fn plain_items_mean_what_the_same_items_do_as_expressions() {
    let frac = Frac::new();
    let stored = |items: &str| {
        frac.text(&format!("terrain {{ initiator: mesh([{items}], [[1, 2, 3], [ 1 , 3,\n4 ]]) }}"), "a.ron")
    };
    let plain = stored("(-0, -0.,0), ( 1E+0 ,\n -.5e-1 ) , (2, 2, -3),\t(-1, 4),");
    assert_eq!(plain, stored("((-0), (-0.), 0), (+1, -(0.05)), (1 + 1, 2, -3), (0 - 1, 4)"));
    assert_eq!(plain, stored("(0, 0, 0), # one\n(1, -0.05), (1, 1, -1.5) * 2, (-1, 4)"));
    let fault = &frac.messages("let a = [1, (2, -1e999), 3]\nterrain { initiator: [(0, 0), (1, 0), [1, 1]] }");
    assert_eq!([&fault[0]["column"], &fault[1]["column"], &fault[1]["end_column"]], [18, 39, 45]);
}
