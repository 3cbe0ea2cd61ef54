//! The path tracer against what radiometry says.

use crate::harness::{Frac, Raster, assert_near};

const DARK: &str = "light { from: (0, 0, 1); intensity: 0 }";
const ABOVE: &str = "camera { from: (0, 0, 0.5); at: (0, 0, 0); fov: 2 }";

/// A level square around the z axis.
fn sheet(half: f64, z: f64, properties: &str) -> String {
    format!(
        "shape {{ mesh: mesh([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], [[1, 2, 3, 4]]); scale: {half}; at: (0, 0, {z}); {properties} }}"
    )
}

fn floor() -> String {
    sheet(100.0, 0.0, "color: \"white\"")
}

fn linear(level: u16) -> f64 {
    let level = f64::from(level) / 255.0;
    if level <= 0.04045 { level / 12.92 } else { ((level + 0.055) / 1.055).powf(2.4) }
}

/// The green of each pixel in linear light, with no tone mapping.
fn values(settings: &str, blocks: &[&str]) -> Vec<f64> {
    let source = format!(
        "scene {{ render: traced; tone: none; denoise: false; background: \"black\"; {settings} }}\n{}",
        blocks.join("\n")
    );
    let picture = Frac::new().picture(&source);
    picture.places().map(|(x, y)| linear(picture.at(x, y)[1])).collect()
}

#[track_caller]
fn assert_value(settings: &str, blocks: &[&str], expected: f64) {
    let values = values(&format!("size: (6, 6); paths: 256; {settings}"), blocks);
    assert_near(values.iter().sum::<f64>() / values.len() as f64, expected, 0.015 * expected + 0.001);
}

#[test]
fn lights_follow_lamberts_law_and_the_inverse_square_and_add_up() {
    for (lights, expected) in [
        ("light { from: (sqrt(3), 0, 1); intensity: 0.8 }", 0.4),
        ("light { from: (0, 0, 1); intensity: 0.5; size: 120 }", 0.5),
        ("light { at: (0, 0, 2); intensity: 2; size: 90 }", 0.5),
        ("light { at: (3, 0, 4); intensity: 10 }\nlight { from: (0, 0, 1); intensity: 0.1; shadows: false }", 0.42),
    ] {
        assert_value("ambient: 0", &[ABOVE, &floor(), lights], expected);
    }
    assert_value("ambient: 0.1; exposure: 2", &[ABOVE, &floor(), DARK], 0.4);
}

#[test]
fn the_rasteriser_has_the_same_units() {
    for (settings, light, optics) in [
        ("ambient: 0.4", DARK, ""),
        ("ambient: 0; exposure: 1", "light { at: (0, 0, 2); intensity: 0.8 }", ""),
        ("ambient: 0", DARK, "emit: 0.4"),
        ("ambient: 0", "light { from: (0, 0, -1) }", "translucent: 0.4"),
    ] {
        let sheet = sheet(1.0, 0.0, &format!("color: \"white\"; {optics}"));
        let source = format!("scene {{ size: (6, 6); tone: none; {settings} }}\n{ABOVE}\n{light}\n{sheet}");
        for renderer in ["raster", "traced"] {
            let picture = Raster::decode(&Frac::new().build(&source, &format!("out.png --render {renderer}")));
            assert_near(linear(picture.at(3, 3)[1]), 0.4, 0.01);
        }
    }
}

#[test]
fn whatever_is_white_vanishes_in_a_furnace() {
    let view = "camera { from: (0.4, -5, 4); at: (0.5, 0, 0.5); fov: 6 }";
    let sponge = "ifs { initiator: cube(); depth: 1; color: \"white\"; @\nmaps: [scale(1/3) * move(x, y, z) for x in 0..3 for y in 0..3 for z in 0..3 if x % 2 + y % 2 + z % 2 < 2] }";
    for optics in ["", "metal: 1; gloss: 0.2", "glass: 1", "gloss: 1", "translucent: 0.5"] {
        assert_value("ambient: 0.5; bounces: 200", &[view, DARK, &sponge.replace('@', optics)], 0.5);
    }
    assert_value("ambient: 0.5", &[view, DARK, "cloud { bounds: [(0, 0, 0), (1, 1, 1)]; density: 50 }"], 0.5);
}

#[test]
fn a_glowing_square_lights_the_floor_by_its_form_factor_however_it_is_cut_up() {
    let tiles = "for x in 0..40 { for y in 0..40 { shape { points: rect(1, 1); scale: 0.05; at: (x / 20 - 1, y / 20 - 1, 1); color: \"white\"; emit: 1 } } }";
    for square in [&sheet(1.0, 1.0, "color: \"white\"; emit: 1"), tiles] {
        assert_value("ambient: 0; bounces: 0", &[ABOVE, DARK, &floor(), square], 0.5541);
    }
}

#[test]
fn light_in_a_glowing_room_is_a_geometric_series_in_the_bounces() {
    let room = "shape { mesh: cube(); at: (-1, -1, -1); scale: 2; color: \"#bcbcbc\"; emit: 0.5 }";
    for bounces in [0, 1, 30] {
        let albedo = linear(0xbc);
        let expected = 0.5 * albedo * (1.0 - albedo.powi(bounces + 2)) / (1.0 - albedo);
        assert_value(&format!("ambient: 0; bounces: {bounces}"), &[ABOVE, DARK, room], expected);
    }
}

#[test]
fn glass_passes_what_fresnel_says_and_bodies_that_touch_are_one() {
    let slab = |z: f64| {
        format!("shape {{ mesh: cube(); at: (-5, -4, {z}); scale: (10, 10, 0.1); color: \"white\"; glass: 1 }}")
    };
    let lamp = sheet(100.0, 0.0, "color: \"#101010\"; emit: 100");
    for (slabs, faces) in [(vec![0.1], 2.0), (vec![0.1, 0.2], 2.0), (vec![0.1, 0.15], 2.0), (vec![0.1, 0.3], 4.0)] {
        let slabs = slabs.into_iter().map(slab).collect::<Vec<_>>().join("\n");
        assert_value(
            "ambient: 0",
            &[ABOVE, DARK, &lamp, &slabs],
            100.0 * linear(0x10) * 0.96 / (1.0 + (faces - 1.0) * 0.04),
        );
    }
}

#[test]
fn coloured_glass_has_its_colour_over_its_mean_chord_in_view_and_in_shadow() {
    // A wide slab's mean chord is twice its thickness.
    let slab = |z: f64| {
        format!("shape {{ mesh: cube(); at: (-50, -40, {z}); scale: (100, 100, 0.1); color: \"#404040\"; glass: 1 }}")
    };
    let expected = linear(0x40).sqrt() * 0.96 * 0.96;
    assert_value("ambient: 0", &[ABOVE, DARK, &sheet(0.05, 0.0, "color: \"white\"; emit: 1"), &slab(0.3)], expected);
    assert_value("ambient: 0; bounces: 0", &[ABOVE, "light { from: (0, 0, 1) }", &floor(), &slab(1.0)], expected);
}

#[test]
fn glass_and_water_bend_light_by_snells_law() {
    // At 45°, a ray that goes down by 1 comes to rest this far along.
    let slab = "shape { mesh: cube(); at: (-5, -5, -0.999); scale: (10, 10, 0.999); color: \"white\"; glass: 1 }";
    for (medium, index) in [(slab, 1.5), ("ground { height: 0; gloss: 1; clarity: 1e6; color: \"black\" }", 1.333)] {
        let along = (0.5f64.sqrt() / index).asin().tan();
        let spot = format!("shape {{ points: circle(0.02); at: ({along}, 0, -1); color: \"white\"; emit: 0.5 }}");
        let seen = values(
            "size: (2, 2); ambient: 0",
            &["camera { from: (-1, 0, 1); at: (0, 0, 0); fov: 0.2 }", DARK, medium, &spot],
        );
        assert!(seen.iter().all(|&value| value > 0.4), "{seen:?}");
    }
}

#[test]
fn water_mirrors_by_fresnel_and_hides_half_of_what_lies_at_its_clarity() {
    let water = "ground { height: 0; gloss: 1; clarity: 2; color: \"black\" }";
    assert_value("ambient: 10", &[ABOVE, DARK, water, &sheet(0.1, -90.0, "")], 0.204);
    assert_value("ambient: 0", &[ABOVE, DARK, water, &sheet(9.0, -2.0, "color: \"white\"; emit: 1")], 0.98 / 2.0);
}

#[test]
fn a_penumbra_is_as_wide_as_the_light_and_a_blur_as_the_lens() {
    let roof = "shape { points: rect(50, 100); at: (0, -50, 1); color: \"black\" }";
    let sun = "light { from: (0, 0, 1); size: 2 * deg(atan2(0.1, 1)) }";
    let edge = "shape { points: rect(50, 100); at: (0, -50, 0); color: \"white\"; emit: 1 }";
    let view = "camera { from: (0, 0, 0.5); at: (0, 0, 0); fov: 2 * deg(atan2(0.005, 0.5)); @ }";
    let [plain, blurred] = ["", "aperture: 0.2; focus: 0.25"].map(|lens| view.replace('@', lens));
    for blocks in [&[&plain, &floor(), roof, sun][..], &[&blurred, DARK, edge]] {
        // The picture is 0.4 wide, and the middle half of a disc's width has 61% of its area.
        let shade = values("size: (40, 1); paths: 256; ambient: 0", blocks);
        assert_eq!(shade.iter().filter(|value| (0.196..0.804).contains(*value)).count(), 10, "{shade:?}");
    }
}

#[test]
fn clouds_follow_beers_law_in_shadow_and_in_view() {
    for (density, depth) in [("0.5", 1.0), ("0.25 * p.z", 1.0), ("0.1; scale: (1, 1, 3)", 0.2)] {
        let cloud = format!("cloud {{ bounds: [(-5, -5, 1), (5, 5, 3)]; color: \"black\"; density: {density} }}");
        assert_value("ambient: 0", &[ABOVE, &floor(), &cloud, "light { from: (0, 0, 1) }"], f64::exp(-depth));
        let (high, lamp) = (ABOVE.replace("0.5", "20"), sheet(9.0, 0.0, "color: \"white\"; emit: 1"));
        assert_value("ambient: 0", &[&high, DARK, &lamp, &cloud], f64::exp(-depth));
    }
}

#[test]
fn clouds_shade_about_the_share_of_the_ground_that_they_cover() {
    for cover in [0.2, 0.5, 0.8] {
        let cloud = format!("cloud {{ bounds: [(-20, -20, 30), (20, 20, 31)]; cover: {cover} }}");
        let view = "camera { from: (0, 0, 20); at: (0, 0, 0); fov: 90 }\nlight { from: (0, 0, 1) }";
        let shade = values("size: (60, 60); paths: 1; bounces: 0; ambient: 0", &[view, &floor(), &cloud]);
        assert_near(shade.iter().filter(|&&value| value < 0.5).count() as f64 / 3600.0, cover, 0.08);
    }
}

#[test]
fn the_light_is_the_same_at_any_size_and_in_any_place() {
    for (size, place) in [(1e-9, 0.0), (1e12, 0.0), (1.0, 1e9)] {
        let view = format!("camera {{ from: ({place}, 0, {size} / 2); at: ({place}, 0, 0); fov: 2 }}");
        let group = format!(
            "group {{\nscale: {size}; at: ({place}, 0, 0)\n{}\n{}\n}}",
            floor(),
            sheet(1.0, 1.0, "color: \"white\"; emit: 1")
        );
        assert_value("ambient: 0; bounces: 0", &[&view, DARK, &group], 0.5541);
    }
}
