//! Pixels whose values are known.

use crate::harness::{Frac, Raster, assert_near, snowflake};

const TOP: &str = "scene { size: (200, 200); margin: 0; background: \"magenta\" }\ncamera { view: top }\n";
const FLOOR: &str = "terrain floor { initiator: rect(4, 4); roughness: 0; depth: 3; color: \"white\" }\n";
const MAGENTA: [u16; 3] = [255, 0, 255];

/// The pixel over a place on the floor, seen from the top.
fn over(picture: &Raster, x: f64, y: f64) -> &[u16] {
    picture.at((x * 50.0) as usize, ((4.0 - y) * 50.0) as usize)
}

fn outline(points: &str, properties: &str) -> String {
    format!("curve {{ initiator: {points}; generator: [(0, 0), (1, 0)]; depth: 0; {properties} }}\n")
}

#[test]
fn a_flat_scene_is_fitted_the_right_way_up() {
    let frac = Frac::new();
    let flake = |depth| {
        frac.picture(&format!(
            "scene {{ size: (600, 400) }}\n{}",
            snowflake(&format!("depth: {depth}; fill: \"black\""))
        ))
    };
    assert_near(
        flake(6).ink() / (180.0 * 180.0),
        3.0 * 3f64.sqrt() / 4.0 * (8.0 - 3.0 * (4f64 / 9.0).powi(6)) / 5.0,
        0.01,
    );
    let triangle = flake(0);
    assert_eq!(
        [(300, 15), (300, 30), (120, 30), (120, 375), (120, 385)].map(|(x, y)| triangle.at(x, y)[0]),
        [255, 0, 255, 0, 255]
    );
}

#[test]
fn a_stroke_keeps_its_ink_however_short_its_segments() {
    let frac = Frac::new();
    for (sides, width) in [(100, 1.0), (20_000, 1.0), (20_000, 0.5), (100, 6.0)] {
        let circle = frac.picture(&format!(
            "scene {{ size: (200, 200) }}\n{}",
            outline(&format!("polygon({sides})"), &format!("width: {width}"))
        ));
        assert_near(circle.ink() / (std::f64::consts::TAU * 90.0 * width), 1.0, 0.05);
    }
}

#[test]
fn see_through_colours_blend_once_over_a_clear_background() {
    let picture = Frac::new().picture(&format!(
        "scene {{ size: (100, 100); background: none }}\n{}",
        outline("[(0, 0), (1, 1), (1, 0), (0, 1)]", "width: 8; stroke: \"#ff000080\"")
    ));
    assert_eq!(
        (picture.at(50, 50), picture.at(30, 30), picture.at(50, 10)[3]),
        (&[255, 0, 0, 128][..], &[255, 0, 0, 128][..], 0)
    );
}

#[test]
fn a_far_zoom_shows_the_same_corner() {
    let frac = Frac::new();
    let tip = |size: &str| {
        frac.picture(&format!(
            "let s = {size}\nscene {{ size: (200, 200); view: [(-s, 1 - 2 * s), (s, 1)] }}\n{}",
            snowflake("fill: \"black\"")
        ))
        .ink()
    };
    assert_near(tip("3^-20") / tip("3^-2"), 1.0, 0.01);
}

#[test]
fn a_shadow_falls_where_it_should_and_a_grazing_light_does_not_speckle() {
    let frac = Frac::new();
    let roof = "terrain roof { initiator: rect(1, 1); at: (2, 2, 1); depth: 0; color: \"red\" }\n";
    let picture = frac.picture(&format!("{TOP}{FLOOR}{roof}light {{ from: (1, 1, 1) }}"));
    let lit = over(&picture, 3.5, 0.5)[1];
    assert!([(1.1, 1.1), (1.9, 1.9), (1.1, 1.9)].iter().all(|&(x, y)| over(&picture, x, y)[1] < lit * 2 / 3));
    assert!([(0.9, 1.5), (2.1, 1.5), (1.5, 2.1), (3.5, 3.5)].iter().all(|&(x, y)| over(&picture, x, y)[1] == lit));
    assert!(over(&picture, 2.5, 2.5)[0] > 200 && over(&picture, 2.5, 2.5)[1] == 0);
    assert_eq!(
        over(&frac.picture(&format!("{TOP}{FLOOR}{roof}light {{ from: (1, 1, 1); shadows: false }}")), 1.5, 1.5)[1],
        lit
    );
    let grazed = frac.picture(&format!("{TOP}{FLOOR}light {{ from: (30, 7, 1) }}"));
    assert!(grazed.places().all(|(x, y)| grazed.at(x, y) == grazed.at(0, 0)));
}

#[test]
fn light_adds_up_in_linear_terms() {
    let frac = Frac::new();
    let linear = |from: &str, intensity: f64| {
        let level = frac.picture(&format!("{TOP}{FLOOR}light {{ from: {from}; intensity: {intensity} }}")).at(9, 9)[1];
        ((f64::from(level) / 255.0 + 0.055) / 1.055).powf(2.4)
    };
    let sky = linear("(0, 0, 1)", 0.0);
    assert!(sky < 0.3);
    assert_near(linear("(sqrt(3), 0, 1)", 0.8) - sky, 0.4, 0.01);
}

#[test]
fn no_background_shows_through_a_surface_even_from_inside_it() {
    let frac = Frac::new();
    let inside = "scene { size: (120, 120); background: \"magenta\" }\ncamera { from: (0.9, 0.5, 0.02); at: (0, 0.3, 0.2); fov: 120 }\n";
    for (stage, shape) in
        [(TOP, "rect(4, 4); depth: 2"), (TOP, "rect(4, 4); depth: 9"), (inside, "cube(); roughness: 0; depth: 1")]
    {
        let picture = frac.picture(&format!("{stage}terrain {{ initiator: {shape}; color: \"lime\"; shading: none }}"));
        assert!(picture.places().all(|(x, y)| picture.at(x, y) == [0, 255, 0]), "{shape}");
    }
}

#[test]
fn the_named_views_look_along_their_axes() {
    let frac = Frac::new();
    let block = "terrain { initiator: scale(4) * cube(); roughness: 0; depth: 0; shading: none; color: rgb(floor(p.x / 2.001), floor(p.y / 2.001), floor(p.z / 2.001)) }";
    for (view, upper_left) in [("top", [0, 255, 255]), ("front", [0, 0, 255]), ("side", [255, 0, 255])] {
        assert_eq!(frac.picture(&(TOP.replace("top", view) + block)).at(50, 50), upper_left, "{view}");
    }
}

#[test]
fn the_default_camera_fills_the_frame_up_to_the_margin() {
    let picture = Frac::new().picture("scene { size: (320, 240); background: \"magenta\" }\nterrain { initiator: rect(900, 600); at: (5e6, 0, 70); depth: 4 }");
    let land: Vec<_> = picture.places().filter(|&(x, y)| picture.at(x, y) != MAGENTA).collect();
    let span = |axis: fn(&(usize, usize)) -> usize| {
        [land.iter().map(axis).min(), land.iter().map(axis).max()].map(|end| end.unwrap() as f64)
    };
    let ([left, right], [top, bottom]) = (span(|place| place.0), span(|place| place.1));
    assert_near(left, 12.0, 2.0);
    assert_near(right, 307.0, 2.0);
    assert_near(top + bottom, 239.0, 4.0);
}

#[test]
fn flat_objects_in_space_are_hidden_only_by_what_is_in_front() {
    let frac = Frac::new();
    let roof = "terrain roof { initiator: rect(1, 4); at: (2, 0, 1); depth: 0; color: \"red\"; shading: none; stroke: \"yellow\"; width: 4 }\n";
    let source = format!(
        "{TOP}{FLOOR}{roof}{}{}",
        outline("[(0, 1), (4, 1)]", "stroke: \"blue\"; width: 4"),
        outline("rect(4, 1)", "at: (0, 2, 0.5); fill: \"lime\"")
    );
    let picture = frac.picture(&source);
    let found = [(1.0, 1.0), (2.5, 1.0), (1.0, 2.5), (2.5, 2.5), (2.01, 3.5)].map(|(x, y)| over(&picture, x, y));
    assert_eq!(found, [[0, 0, 255], [255, 0, 0], [0, 255, 0], [255, 0, 0], [255, 255, 0]]);
    let svg = String::from_utf8(frac.build(&source, "out.svg")).unwrap();
    let place = |part: &str| svg.find(part).unwrap();
    assert!(place("id=\"floor\"") < place("#00ff00") && place("#00ff00") < place("id=\"roof\""));
    assert_eq!(svg[place("#0000ff")..].matches('M').count(), 2, "the line is cut where the roof hides it");
}
