//! Groups, loops, `define`s, recursion, and random values by path.

use glam::DVec3;
use proptest::prelude::*;

use crate::gltf;
use crate::harness::{Frac, KOCH, assert_near, cases};
use crate::model::Model;

const STICK: &str = "line { points: [(0, 0), (1, 0)] }";
const TWIG: &str = "define twig(length = 1) {
  line { points: [(0, 0), (0, length)] }
  for side in [-1, 1] { twig { length: length; at: (0, length); rotate: side * 30; scale: 0.5 } }
}
";

fn segments(model: &Model) -> Vec<[DVec3; 2]> {
    model.segments.iter().map(|ends| ends.map(|end| model.vertices[end])).collect()
}

fn are_near<const N: usize>(a: &[[DVec3; N]], b: &[[DVec3; N]]) -> bool {
    a.len() == b.len() && a.as_flattened().iter().zip(b.as_flattened()).all(|(a, b)| a.abs_diff_eq(*b, 1e-5))
}

#[test]
fn groups_place_from_the_inside_out_and_keep_their_names() {
    let frac = Frac::new();
    let source = "group outer { at: (10, 0); rotate: 90
      group inner { at: (1, 0); scale: 2; transform: move(0, 1); line stick { points: [(0, 0), (1, 0)] } } }";
    let model = frac.model(source);
    assert_eq!(segments(&model), [[DVec3::new(8.0, 1.0, 0.0), DVec3::new(8.0, 3.0, 0.0)]]);
    assert_eq!(model.names, ["outer"]);
    let svg = frac.text(source, "a.svg");
    let places = ["id=\"outer\"", "id=\"inner\"", "id=\"stick\"", "</g>"].map(|part| svg.find(part).unwrap());
    assert!(places.is_sorted(), "{svg}");
    let json = gltf::parts(&frac.build(source, "a.glb")).0;
    let mut nodes = &json["scenes"][0]["nodes"];
    for name in ["outer", "inner", "stick"] {
        let node = &json["nodes"][gltf::indices(nodes).next().unwrap()];
        assert_eq!(node["name"], name);
        nodes = &node["children"];
    }
}

#[test]
fn loops_and_choices_make_objects_and_repeated_names_are_numbered() {
    let model = Frac::new().model(
        "for n in 0..6 {
          let x = 10 * n
          if n % 3 == 0 { line a { points: [(x, 0), (x, 1)] } }
          else if n % 3 == 1 { line b { points: [(x, 0), (x, 2)] } } else {}
        }",
    );
    assert_eq!(model.names, ["a", "b", "a_2", "b_2"]);
    assert_eq!(Vec::from_iter(segments(&model).iter().map(|ends| ends[1].x)), [0.0, 10.0, 30.0, 40.0]);
}

#[test]
fn a_recursion_ends_at_a_share_of_its_outermost_use() {
    let frac = Frac::new();
    for (properties, levels) in [("tolerance: 0.05; scale: 100", 5), ("tolerance: 0.25", 3), ("", 10)] {
        assert_eq!(frac.model(&format!("{TWIG}twig {{ {properties} }}")).segments.len(), (1 << levels) - 1);
    }
    // It must be small in every direction: 0.9^6 is the last power above a half.
    let narrowing = format!("define a {{ {STICK}\na {{ scale: (0.1, 0.9) }} }}\na {{ tolerance: 0.5 }}");
    assert_eq!(frac.model(&narrowing).segments.len(), 7);
    let unreached = format!("define a(n) {{ if n > 0 {{ a {{ n: n - 1; scale: 0.1 }} }} else {{ {STICK} }} }}\n");
    assert_eq!(frac.codes(unreached.clone() + "a { n: 6 }"), ["draws-nothing"]);
    assert_eq!(frac.model(&(unreached + "a { n: 6; tolerance: 0 }")).segments.len(), 1);
}

#[test]
fn a_recursion_with_a_condition_draws_kochs_curve() {
    let frac = Frac::new();
    let source = format!(
        "define side(n) {{ if n == 0 {{ {STICK} }} else {{
          for part in [(0, 0, 0), (1/3, 0, 60), (1/2, sqrt(3) / 6, -60), (2/3, 0, 0)] {{
            side {{ n: n - 1; at: (part.x, part.y); rotate: part.z; scale: 1/3 }}
        }} }} }}
        side {{ n: 4 }}"
    );
    let curve = format!("curve {{ initiator: [(0, 0), (1, 0)]; generator: {KOCH}; depth: 4 }}");
    assert!(are_near(&segments(&frac.model(&source)), &segments(&frac.model(&curve))));
}

#[test]
fn a_recursion_may_be_100_000_levels_deep_and_may_be_stored() {
    let frac = Frac::new();
    let source = format!(
        "define a(n) {{ {STICK}\nif n > 1 {{ b {{ n: n - 1; at: (1, 0) }} }} }}\ndefine b(n) {{ a {{ n: n }} }}\na {{ n: 50001 }}"
    );
    assert_near(frac.model(&source).length(), 50_001.0, 0.01);
    frac.build(&source, "deep.ron");
    frac.ok("build deep.ron -o deep.obj --up z");
    assert_near(Model::parse(&frac.read("deep.obj")).length(), 50_001.0, 0.01);
}

#[test]
fn a_runaway_is_refused_with_its_cycle_or_its_loop() {
    let frac = Frac::new();
    for (source, says) in [
        (format!("define a {{ {STICK}\na {{ scale: 0.999 }}\na {{ scale: 0.999 }} }}\na {{}}"), "`a` → `a`"),
        ("define a { a { scale: random(0.9, 1) }\na { scale: 0.99 } }\na {}".into(), "`a` → `a`"),
        ("define row { for n in 0..1e5 { let x = random() } }\nfor n in 0..1e5 { row {} }".into(), "turns of loops"),
        ("for a in 0..1e5 { group { for b in 0..1e5 {} } }".into(), "10,000,000,000 turns"),
    ] {
        let messages = frac.messages(&source);
        assert!(messages.len() == 1 && messages[0]["message"].as_str().unwrap().contains(says), "{messages:?}");
    }
}

#[test]
fn a_long_stem_that_ends_in_a_large_crown_is_no_runaway() {
    let source = "define a(n) { for k in 0..(if n > 19 then 1 else if n > 0 then 2 else 0) { a { n: n - 1; rotate: random() } } }
        a { n: 200; tolerance: 0 }";
    assert!(Frac::new().codes(source).iter().all(|code| code != "recursion"));
}

#[test]
fn random_values_follow_the_path_alone() {
    let frac = Frac::new();
    let coasts = |uses: &str| {
        let define = "define coast { let end = random()\nbrownian { initiator: [(0, 0), (1, end)]; depth: 3 } }\n";
        segments(&frac.model(&(define.to_owned() + uses))).chunks(8).map(<[_]>::to_vec).collect::<Vec<_>>()
    };
    let pair = coasts("coast {}\ncoast {}");
    assert_ne!(pair[0], pair[1]);
    assert_eq!(coasts("group {\n\n  coast {}  # remark\n  group { coast {} }\n}"), pair);
    assert_eq!(coasts("coast north {}")[0], coasts("coast south {}\ncoast north {}")[1]);
    assert_eq!(coasts("for n in 2..4 { coast {} }")[..], coasts("for n in 0..5 { coast {} }")[2..4]);
    let seeded = coasts("coast { seed: 4 }\nfor n in 3..5 { coast other { seed: n } }");
    assert!(seeded[0] == seeded[2] && seeded[0] != seeded[1]);
    assert_ne!(coasts("scene { seed: 1 }\ncoast {}")[0], pair[0]);
    let land = "terrain t { initiator: rect(1, 1); depth: 2 }";
    assert_eq!(frac.model(land).vertices, frac.model(&format!("group g {{ {land} }}")).vertices);
}

#[test]
fn a_let_or_a_function_that_draws_is_not_taken_for_a_constant() {
    let source = "let jolt(x) = x + random()
        define a { let base = 1\nlet near(x) = jolt(x + base)\nlet end = near(0)\nlet copy = end
          line { points: [(0, 0), (copy, 0)] } }
        group { for n in 0..40 { a {} } }";
    let mut ends: Vec<f64> = segments(&Frac::new().model(source)).iter().map(|ends| ends[1].x).collect();
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    assert!(ends.len() == 40 && ends[0] >= 1.0 && ends[39] <= 2.0);
}

#[test]
fn random_values_have_their_distributions_and_are_independent() {
    let source =
        "group { for n in 0..4000 { line { points: [(random(2, 4), gauss()), (pick([10, 20]), random())] } } }";
    let all = segments(&Frac::new().model(source));
    let mean = |of: fn(&[DVec3; 2]) -> f64| all.iter().map(of).sum::<f64>() / 4000.0;
    assert_near(mean(|[a, _]| a.x), 3.0, 0.04);
    assert_near(mean(|[a, _]| (a.x - 3.0).powi(2)), 1.0 / 3.0, 0.02);
    assert_near(mean(|[a, _]| a.y * a.y), 1.0, 0.08);
    assert_near(mean(|[_, b]| b.x), 15.0, 0.3);
    assert_near(mean(|[a, b]| (a.x - 3.0) * (b.y - 0.5)), 0.0, 0.01);
}

#[test]
fn use_brings_in_a_files_defines_with_the_lets_that_they_see() {
    let frac = Frac::new();
    frac.write("parts.frac", "let long = 3\ndefine bar(times = long) { line { points: [(0, 0), (times * long, 0)] } }");
    assert_near(frac.model("use \"parts.frac\"\nbar {}\nbar { times: 1 }").length(), 12.0, 1e-9);
}

#[test]
fn the_turtle_stands_a_define_as_it_stands_itself() {
    let frac = Frac::new();
    let placed = |along: &str, axiom: &str| {
        segments(&frac.model(&format!(
            "define leaf(size) {{ line {{ points: [(0, 0), size * {along}] }} }}
             group {{ lsystem {{ objects: [leaf]; depth: 0; axiom: {axiom} }} }}"
        )))
    };
    let flat = [[DVec3::Y, DVec3::new(-2.0, 1.0, 0.0)], [DVec3::new(1.0, 1.0, 0.0), DVec3::new(4.0, 1.0, 0.0)]];
    assert!(are_near(&placed("(0, 1)", "f[+~leaf(2)][-f~leaf(3)]"), &flat));
    assert!(are_near(&placed("(0, 0, 1)", "/(0)f+~leaf(2)"), &[[DVec3::Z, DVec3::new(-2.0, 0.0, 1.0)]]));
}

#[test]
fn equal_uses_are_one_mesh_in_gltf_and_a_scatter_has_one_for_each_version() {
    let frac = Frac::new();
    let meshes = |rest: &str| {
        let rock = "define rock { terrain { initiator: cube(); depth: 2 }\nshape { mesh: sphere(1); gloss: 1 } }\n";
        gltf::parts(&frac.build(&(rock.to_owned() + rest), "a.glb")).0["meshes"].as_array().unwrap().len()
    };
    assert_eq!(meshes("for n in 0..500 { rock { seed: 1; at: (n, 0) } }"), 1);
    assert_eq!(meshes("define row { for n in 0..500 { rock { seed: 1; at: (n, 0) } } }\nrow {}"), 1);
    assert_eq!(meshes("terrain land { initiator: rect(9, 9) }\nscatter { of: rock; on: land; versions: 3 }"), 4);
}

#[test]
fn a_scatter_sees_the_blocks_around_it_and_moves_with_its_group() {
    let (frac, land) = (Frac::new(), "terrain land { initiator: rect(1, 1); depth: 0 }");
    let scatter = "scatter { of: post; on: land; count: 9 }\nline post { points: [(0, 0, 0), (0, 0, 1)] }";
    let posts = segments(&frac.model(&format!("group {{ at: (5, 0, 2)\n{land}\n{scatter} }}")));
    assert!(posts.len() == 9 && posts.iter().all(|[foot, _]| (5.0..=6.0).contains(&foot.x) && foot.z == 2.0));
    assert_eq!(frac.codes(format!("group {{ {land} }}\n{scatter}")), ["misplaced"]);
}

#[test]
fn a_picture_of_an_empty_group_says_so() {
    let frac = Frac::new();
    frac.write("scene.frac", format!("group {{ for n in 5..2 {{ {STICK} }} }}"));
    assert!(frac.ok("build scene.frac -o a.svg").stderr.contains("holds no object"));
}

#[test]
fn a_million_circles_fit_a_picture_and_not_a_model() {
    let frac = Frac::new();
    let source = "define a(n) { shape { points: circle(1) }
        if n > 1 { for side in [-1, 1] { a { n: n - 1; at: (side, 1); scale: 0.7 } } } }\na { n: 20; tolerance: 0 }";
    assert!(frac.picture(source).ink() > 1000.0);
    assert!(frac.run("build scene.frac -o a.stl").stderr.contains("377,487,000"));
}

proptest! {
    #![proptest_config(cases(24))]

    /// Sharing, inlining and merging must not show, with shear and mirroring too.
    #[test]
    fn a_use_is_its_objects_under_its_transform_in_every_format(
        parts in prop::array::uniform4(-2..3i32), count in prop::sample::select(&[1, 3, 400i32][..]),
    ) {
        let [a, b, c, d] = parts;
        prop_assume!(a * d != b * c);
        let (frac, inner) = (Frac::new(), "rotate(10, 20, 30) * move(1, 2, 3)");
        let outer = format!("affine({a}, {b}, {c}, {d}, n % 20, floor(n / 20))");
        let used = format!(
            "define it {{ shape {{ mesh: tetrahedron(); transform: {inner} }} }}
             define all {{ for n in 0..{count} {{ it {{ transform: {outer} }} }} }}\nall {{}}"
        );
        let plain = format!("for n in 0..{count} {{ shape {{ mesh: tetrahedron(); transform: {outer} * {inner} }} }}");
        // The volume and its first moments do not depend on the order of the faces.
        let moments = |triangles: Vec<[DVec3; 3]>| {
            triangles.iter().map(|&[a, b, c]| (a + b + c).extend(4.0) * a.dot(b.cross(c)) / 24.0).sum::<glam::DVec4>()
        };
        let expected = moments(frac.model(&plain).corners().collect());
        let volume = f64::from(count * (a * d - b * c).abs()) * 8.0 / 27.0 * 3f64.sqrt();
        prop_assert!((expected.w / volume - 1.0).abs() < 1e-4);
        for found in [frac.model(&used).corners().collect(), gltf::triangles(&frac.build(&used, "a.glb"))] {
            prop_assert!(moments(found).abs_diff_eq(expected, 1e-4 * expected.length()));
        }
    }
}
