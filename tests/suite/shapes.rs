//! Shapes, lines and labels, their strokes and colours, and the functions that make them.

use std::f64::consts::PI;

use crate::harness::{Frac, assert_near};

/// 200 pixels to the unit.
const PAGE: &str = "scene { size: (400, 400); view: [(-1, -1), (1, 1)] }\n";

#[test]
fn a_polygon_is_filled_even_odd_in_a_picture_and_as_faces() {
    let frac = Frac::new();
    let bow_tie = "[(-1, -1), (1, 1), (1, -1), (-1, 1)]";
    let overlapping = "[rect(0.6, 0.6), move(0.3, 0.3) * rect(0.6, 0.6)]";
    for (points, area) in [("[circle(0.8), circle(0.4)]", PI * 0.48), (bow_tie, 2.0), (overlapping, 0.54)] {
        let source = format!("{PAGE}shape {{ points: {points} }}");
        assert_near(frac.picture(&source).ink() / 4e4, area, 0.003);
        assert_near(frac.model(&source).plan_areas().map(f64::abs).sum(), area, 0.001);
    }
}

#[test]
fn shapes_far_smaller_than_a_pixel_keep_their_weight() {
    let source = "group { for x in 0..50 { for y in 0..50 { shape { points: circle(0.002); at: (x, y) / 70 } } } }";
    assert_near(Frac::new().picture(&(PAGE.to_owned() + source)).ink(), 2500.0 * PI * 0.16, 130.0);
}

#[test]
fn thickness_scales_with_its_object_and_width_does_not() {
    let frac = Frac::new();
    for (stroke, pixels) in [("thickness: 0.5", 20.0), ("width: 8", 8.0)] {
        let source = format!("{PAGE}group {{ scale: 0.2; line {{ points: circle(3); {stroke} }} }}");
        assert_near(frac.picture(&source).ink() / (2.0 * PI * 120.0), pixels, 0.1);
    }
}

#[test]
fn round_meshes_and_tubes_are_closed_and_have_their_volumes() {
    let frac = Frac::new();
    for (source, volume) in [
        ("shape { mesh: sphere(1) }", 4.0 / 3.0 * PI),
        ("shape { mesh: cylinder(1, 2); scale: (-1, 1, 1) }", 2.0 * PI),
        ("shape { mesh: cone(1, 3) }", PI),
        ("line { points: [(0, 0, 0), (0, 0, 100)]; radius: 1 }", 100.0 * PI),
    ] {
        let body = frac.model(source);
        assert!(body.rim().is_empty());
        assert_near(body.volume() / volume, 1.0, if source.starts_with("line") { 0.11 } else { 0.01 });
    }
}

#[test]
fn transparent_faces_blend_from_the_back_whatever_their_order() {
    let frac = Frac::new();
    let pane = |color: &str, z: u32| {
        format!("shape {{ points: rect(1, 1); at: (0, 0, {z}); fill: alpha(\"{color}\", 0.5); shading: none }}\n")
    };
    for panes in [[pane("red", 1), pane("blue", 0)], [pane("blue", 0), pane("red", 1)]] {
        let picture = frac.picture(&format!("scene {{ size: (40, 40) }}\ncamera {{ view: top }}\n{}", panes.concat()));
        for (&found, expected) in picture.at(20, 17).iter().zip([191.0, 64.0, 128.0]) {
            assert_near(found.into(), expected, 2.0);
        }
    }
}

#[test]
fn flat_shapes_on_the_ground_are_in_an_svg_in_their_order() {
    let source = "ground {}\ncamera { from: (0, -3, 2) }
        shape { points: circle(1); fill: \"#00ff00\"; shading: none }
        shape { points: circle(0.3); at: (0, 0.5); fill: \"#ff0000\"; shading: none }";
    let svg = Frac::new().text(source, "a.svg");
    assert!(svg.rfind("#00ff00").unwrap() < svg.find("#ff0000").unwrap());
}

#[test]
fn a_colour_follows_the_length_the_place_or_the_level() {
    let frac = Frac::new();
    for (object, share) in [
        ("line { points: [(-1, 0), (-0.8, 0), (0, 0), (1, 0)]", "along"),
        ("curve { initiator: [(-1, 0), (1, 0)]; generator: [(0, 0), (0.5, 0), (1, 0)]; depth: 1", "(p.x + 1) / 2"),
        ("lsystem { axiom: [[F][f[F]]]; depth: 0; heading: 0; at: (-1, 0)", "level / 2 - 0.75"),
    ] {
        let picture = frac.picture(&format!("{PAGE}{object}; width: 9; stroke: rgb({share}, 0, 0) }}"));
        assert_near(picture.at(300, 200)[0].into(), 0.75 * 255.0, 2.0);
    }
}

#[test]
fn a_label_has_its_size_and_alignment_and_no_file_holds_its_text() {
    let frac = Frac::new();
    let extent = |properties: &str| {
        let model = frac.model(&format!("label {{ text: \"HH\"; {properties} }}"));
        let all = || model.vertices.iter().copied();
        [all().reduce(glam::DVec3::min).unwrap(), all().reduce(glam::DVec3::max).unwrap()]
    };
    let ([low, high], [left, right]) = (extent("size: 2"), extent("align: center"));
    assert!(low.y == 0.0 && low.x > 0.0 && extent("align: right")[1].x < 0.0);
    assert_near(high.y, 2.0, 1e-6);
    assert_near(left.x + right.x, 0.0, 0.01);
    for ending in ["svg", "ron", "obj"] {
        assert!(!frac.text("label { text: \"</g><script>\" }", &format!("a.{ending}")).contains("script"));
    }
}

#[test]
fn a_font_is_read_from_a_file_and_a_broken_one_is_an_error() {
    let (frac, source) = (Frac::new(), "label { text: \"frac\"; font: \"a.ttf\" }");
    let font = dejavu::sans::regular();
    frac.write("a.ttf", font);
    assert!(frac.build(source, "a.svg") == frac.build("label { text: \"frac\" }", "b.svg"));
    for broken in [&b""[..], b"not a font", &font[..300]] {
        frac.write("a.ttf", broken);
        assert_eq!(frac.messages(source)[0]["severity"], "error");
    }
}

#[test]
fn the_newer_functions_give_their_known_values() {
    let frac = Frac::new();
    for (expression, value) in [
        ("sinh(1) + cosh(1) + tanh(1)", 1f64.exp() + 1f64.tanh()),
        ("asin(0.5) + acos(0.5) + atan(1)", 0.75 * PI),
        ("log2(8) * log10(100)", 6.0),
        ("round(2.6) + ceil(0.1) + sign(-4) + fract(-2.25)", 3.75),
        ("arg(2i)", PI / 2.0),
        ("smoothstep(0, 4, 1)", 0.15625),
        ("sum([1, 2, 3]) + reverse([1, 2])[0]", 8.0),
        ("dot(cross((1, 0, 0), (0, 1, 0)), (1, 2, 3))", 3.0),
        ("ramp(0.75, [0, 2, 10])", 6.0),
        ("if \"n = \" + text(2/3, 2) + text(3) == \"n = 0.673\" then 1 else 2", 1.0),
    ] {
        assert_near(frac.model(&format!("line {{ points: [(0, 0), ({expression}, 0)] }}")).length(), value, 1e-6);
    }
    for (points, length) in
        [("circle(2)", 4.0 * PI), ("arc(1, 30, -60)", PI / 2.0), ("bezier([(0, 0), (1, 0), (3, 0)])", 3.0)]
    {
        assert_near(frac.model(&format!("line {{ points: {points} }}")).length(), length, 1e-3);
    }
    // The Oklch form of sRGB's red is from CSS Color 4.
    for (color, parts) in [("hsl(210, 0.5, 0.4)", [51, 102, 153]), ("oklch(0.628, 0.2577, 29.23)", [255, 0, 0])] {
        assert_eq!(frac.picture(&format!("shape {{ points: rect(1, 1); fill: {color} }}")).at(500, 500)[..3], parts);
    }
}
