//! Iterated function systems and escape-time pictures.

use std::f64::consts::PI;

use crate::harness::{Frac, assert_near};

const HALVES: &str = "maps: [scale(1/2), move(1/2, 0) * scale(1/2), move(0, 1/2) * scale(1/2)]";
const PAGE: &str = "scene { size: (400, 400); margin: 0 }\n";

#[test]
fn each_level_of_a_gasket_keeps_three_quarters() {
    let (frac, gasket) = (Frac::new(), format!("ifs {{ initiator: [(0, 0), (1, 0), (0, 1)]; {HALVES}; depth: 3 }}"));
    assert_near(frac.picture(&format!("{PAGE}{gasket}")).ink() / 160_000.0, 0.5 * 0.75f64.powi(3), 0.003);
    let model = frac.model(&gasket);
    assert_near(model.plan_areas().sum(), 0.5 * 0.75f64.powi(3), 1e-6);
    assert_eq!(model.segments.len(), 81);
    assert_eq!(frac.model(&gasket.replace("depth: 3", "tolerance: 0.125")).segments.len(), 81);
    assert_eq!(frac.info(&gasket)["dimension_is"], "exact");
}

#[test]
fn mirrored_copies_do_not_cancel_where_they_overlap() {
    let maps = "maps: [scale(1/2), move(1/2, 0) * scale(-1/2, 1/2)]";
    assert_near(
        Frac::new().picture(&format!("{PAGE}ifs {{ initiator: rect(1, 1); {maps}; depth: 1 }}")).ink(),
        160_000.0,
        1.0,
    );
}

#[test]
fn a_sponge_is_one_closed_solid_without_inner_faces() {
    let cells = "for x in 0..3 for y in 0..3 for z in 0..3 if x % 2 + y % 2 + z % 2 < 2";
    let sponge = Frac::new()
        .model(&format!("ifs {{ initiator: cube(); maps: [scale(1/3) * move(x, y, z) {cells}]; depth: 2 }}"));
    assert_near(sponge.volume(), (20.0f64 / 27.0).powi(2), 1e-6);
    assert!(sponge.rim().is_empty() && sponge.triangles.len() == 2 * 1056);
}

#[test]
fn the_chaos_game_keeps_to_the_attractor_and_its_weights() {
    let game = |weights: &str| {
        Frac::new().model(&format!("ifs {{ maps: [scale(1/4), move(1/2, 0) * scale(1/2)]; points: 20000; {weights} }}"))
    };
    for (weights, share) in [("weights: [3, 1]", 0.25), ("", 0.8)] {
        let points = game(weights).vertices;
        assert!(points.len() == 20_000 && !points.iter().any(|point| (0.2501..0.4999).contains(&point.x)));
        assert_near(points.iter().filter(|point| point.x > 0.4).count() as f64 / 2e4, share, 0.015);
    }
}

#[test]
fn box_counting_finds_a_known_dimension() {
    // A shear makes it self-affine in name only.
    let info = Frac::new()
        .info(&format!("ifs {{ {}; points: 500000 }}", HALVES.replacen("scale(1/2)", "scale(0.5, 0.4999)", 1)));
    assert_eq!(info["dimension_is"], "measured");
    assert_near(info["dimension"].as_f64().unwrap(), 3f64.log2(), 0.06);
}

#[test]
fn filled_sets_have_their_known_areas() {
    let area = |map: &str| Frac::new().picture(&format!("{PAGE}escape {{ {map}; colors: [\"white\"] }}")).ink() / 1e4;
    assert_near(area("map: z^2"), PI, 0.01);
    assert_near(area("map: z * j * z * j * 4"), PI / 16.0, 0.005);
    assert_near(area("map: z^2 + p; start: 0; iterations: 2000"), 1.5066, 0.02);
}

#[test]
fn colours_outside_are_smooth_and_periods_differ() {
    let frac = Frac::new();
    let plain = frac.picture(&format!("{PAGE}escape {{ map: z^2 + p; start: 0; colors: [\"black\", \"white\"] }}"));
    assert!((260..399).all(|x| plain.at(x, 200)[0].abs_diff(plain.at(x + 1, 200)[0]) <= 2));
    let periods = frac.picture(&format!("{PAGE}escape {{ map: z^2 + p; start: 0; inside: period }}"));
    let [one, also_one, two, three, also_three] =
        [(200, 200), (160, 170), (100, 200), (187, 125), (187, 274)].map(|(x, y)| periods.at(x, y));
    assert!(one == also_one && three == also_three && one != two && two != three && one != three);
}

#[test]
fn svg_embeds_pixels_under_later_curves() {
    let source =
        format!("{PAGE}escape set {{ map: z^2 - 1; inside: none }}\nbrownian line {{ initiator: polygon(3) }}");
    let svg = Frac::new().text(&source, "out.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let drawn = document.descendants().filter(|node| node.has_tag_name("image") || node.has_tag_name("path"));
    assert_eq!(drawn.map(|node| node.tag_name().name().to_owned()).take(2).collect::<Vec<_>>(), ["image", "path"]);
}

#[test]
fn zero_to_a_complex_power_is_its_limit() {
    let frac = Frac::new();
    let picture = |formula: &str| frac.build(&format!("escape {{ {formula} }}"), "a.png --size 64x64");
    assert!(frac.codes("let a = (0i)^(2 + 0.1i)\nlet b = 1 / (0i)^(0i * i)").is_empty());
    assert_eq!(frac.codes("let a = (0i)^(-2 + 0.1i)"), ["undefined"]);
    // The first step from 0 gives p, so one iteration fewer from p keeps the same points.
    let inside =
        |formula: &str| crate::harness::Raster::decode(&picture(&format!("{formula}; colors: [\"white\"]"))).ink();
    let from_zero = inside("map: z^(2 + 0.1i) + p; start: 0; iterations: 41");
    assert!(from_zero > 200.0 && from_zero == inside("map: z^(2 + 0.1i) + p; iterations: 40"));
}

#[test]
fn the_parts_of_the_mandelbrot_set_that_have_formulas_are_drawn_as_their_orbits_would_be() {
    let frac = Frac::new();
    // A colour that is a formula makes every orbit be followed.
    for (map, start) in [("z^2 + p", "0"), ("p + z * z", "p"), ("z^2 + p", "0.4"), ("z^2 - p", "0")] {
        let [known, followed] = ["\"black\"", "if n > 0 then \"black\" else \"red\""].map(|inside| {
            let escape = format!("escape {{ map: {map}; start: {start}; iterations: 200; inside: {inside} }}");
            frac.build(&format!("{PAGE}{escape}"), "a.png")
        });
        assert!(known == followed, "{map} from {start}");
    }
}
