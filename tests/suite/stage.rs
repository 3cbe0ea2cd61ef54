//! Scenes of many objects: the ground, the air, copies, wire drawings and glTF.

use serde_json::Value;

use crate::harness::{Frac, assert_near};

const HILL: &str = "terrain hill { initiator: rect(1, 1); depth: 5; seed: 2 }\n";
const POST: &str = "lsystem post { axiom: F; depth: 0; radius: 0; step: 0.05 }\n";

#[test]
fn copies_stand_on_the_terrain_where_they_may_and_more_only_add_to_them() {
    let frac = Frac::new();
    let feet = |count: usize| {
        let model =
            frac.model(&format!("{HILL}{POST}scatter {{ of: post; on: hill; count: {count}; where: p.x > 0.5 }}"));
        assert_eq!((model.names.join(" "), model.segments.len()), ("hill scatter".into(), count));
        let feet: Vec<_> = model.segments.iter().map(|ends| model.vertices[ends[0]]).collect();
        for foot in &feet {
            assert!(foot.x > 0.5);
            assert_near(model.height_at(foot.x, foot.y).unwrap(), foot.z, 1e-6);
        }
        feet
    };
    assert!(feet(60).iter().zip(feet(25)).all(|(a, b)| a.abs_diff_eq(b, 1e-6)));
}

#[test]
fn gltf_holds_a_scattered_mesh_once_with_y_up() {
    let source = format!(
        "{HILL}terrain rock {{ initiator: cube(); depth: 0 }}\nscatter {{ of: rock; on: hill; count: 30; scale: 0.01 }}"
    );
    let glb = Frac::new().build(&source, "a.glb");
    let word = |at: usize| u32::from_le_bytes(glb[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&glb[..4], word(8)), (&b"glTF"[..], glb.len()));
    let document: Value = serde_json::from_slice(&glb[20..20 + word(12)]).unwrap();
    assert_eq!(document["meshes"].as_array().unwrap().len(), 2);
    assert_eq!(document["nodes"].as_array().unwrap().iter().filter(|node| node["mesh"] == 1).count(), 30);
    let hill = &document["accessors"][0];
    assert_eq!(
        (&hill["count"], hill["min"][2].as_f64(), hill["max"][0].as_f64()),
        (&(33 * 33).into(), Some(-1.0), Some(1.0))
    );
}

#[test]
fn a_wire_cube_shows_nine_edges_and_no_fill() {
    let source = "camera { from: (9, 9, 9); projection: orthographic }\nscene { size: (400, 400); margin: 0.1 }\n\
                  terrain { initiator: cube(); roughness: 0; depth: 0; shading: wire; width: 2 }";
    let frac = Frac::new();
    // Seen along its diagonal, a cube is a hexagon whose sides and spokes are half of its height.
    assert_near(frac.picture(source).ink() / (2.0 * 160.0), 9.0, 0.25);
    assert_eq!(frac.text(source, "a.svg").matches("fill=\"#").count(), 1, "only the background is filled");
}

#[test]
fn the_sea_mirrors_covers_and_fades_into_the_sky() {
    let frac = Frac::new();
    let scene = |air: &str, gloss: u8| {
        frac.picture(&format!(
            "scene {{ size: (100, 100); background: \"blue\"; {air} }}\ncamera {{ from: (0.5, -6, 0.2); at: (0.5, 0, 0.2) }}\n\
             ground {{ height: 0; color: \"black\"; gloss: {gloss} }}\n\
             terrain {{ initiator: cube(); scale: (1, 1, 2); at: (0, 0, -1); depth: 0; color: \"red\"; shading: none }}"
        ))
    };
    let (matt, mirror, hazy) = (scene("", 0), scene("", 1), scene("haze: 0.5", 0));
    assert_eq!([matt.at(50, 40), matt.at(50, 65), matt.at(5, 40)], [[255, 0, 0], [0, 0, 0], [0, 0, 255]]);
    assert!(mirror.at(50, 62)[0] > 100 && mirror.at(5, 62)[0] < 30 && mirror.at(5, 62)[2] > 100);
    assert!(hazy.at(5, 50)[2] > 240 && hazy.at(5, 99)[2] < 50 && hazy.at(50, 40)[0] < 160);
}

#[test]
fn a_terrain_that_is_finer_near_the_camera_has_no_cracks() {
    for shape in ["rect(8, 8)", "[(0, 0), (8, 0), (4, 9)]"] {
        let picture = Frac::new().picture(&format!(
            "scene {{ size: (300, 200); background: \"magenta\" }}\ncamera {{ from: (4, 1, 0.35); at: (4, 2, -0.1); fov: 30 }}\n\
             terrain {{ initiator: {shape}; roughness: 0.01; hurst: 0.7; color: \"lime\"; shading: none }}"
        ));
        assert!(picture.places().filter(|&(_, y)| y > 60).all(|(x, y)| picture.at(x, y) == [0, 255, 0]), "{shape}");
    }
}

#[test]
fn a_highlight_lies_halfway_between_the_light_and_the_eye_and_points_leave_no_holes() {
    let frac = Frac::new();
    let ball = |properties: &str| {
        frac.picture(&format!(
            "scene {{ size: (101, 101); margin: 0; background: \"magenta\" }}\ncamera {{ view: top }}\n\
             light {{ from: (sqrt(3), 0, 1); intensity: 0.1 }}\nsolid {{ inside: abs(p) < 1; grid: 128; color: \"black\"; {properties} }}"
        ))
    };
    let glossy = ball("gloss: 0.8");
    assert_near((25..90).max_by_key(|&x| glossy.at(x, 50)[1]).unwrap() as f64, 75.0, 2.0);
    let points = ball("surface: points");
    assert!(
        points
            .places()
            .filter(|&(x, y)| (x as f64 - 50.0).hypot(y as f64 - 50.0) < 46.0)
            .all(|(x, y)| points.at(x, y)[0] == 0)
    );
}

#[test]
fn copies_are_spread_evenly_over_a_trapezium() {
    let stems = Frac::new().model(
        "terrain land { initiator: [(0, 0), (10, 0), (5.5, 5), (4.5, 5)]; roughness: 0; depth: 0 }
         lsystem stem { radius: 0; depth: 0; axiom: F }
         scatter { of: stem; on: land; count: 20000 }",
    );
    let feet = stems.segments.iter().map(|&[foot, _]| stems.vertices[foot]);
    let share = |is_in: fn(&glam::DVec3) -> bool| feet.clone().filter(is_in).count() as f64 / 20_000.0;
    crate::harness::assert_near(share(|foot| foot.y < 2.5), 7.75 / 11.0, 0.01);
    crate::harness::assert_near(share(|foot| foot.x < 5.0), 0.5, 0.01);
}

#[test]
fn hundreds_of_many_coloured_objects_all_show() {
    let body = |number: usize| {
        let shape = "map: z^2 - 1; cycle: 2; grid: 12; scan: 1; surface: points; shading: none";
        format!(
            "solid {{ {shape}; colors: [\"black\", \"navy\"]; at: ({}, {}, 0) }}\n",
            number % 17 * 4,
            number / 17 * 4
        )
    };
    let bodies: String = (0..17 * 17).map(body).collect();
    let picture =
        Frac::new().picture(&format!("scene {{ size: (340, 340); margin: 0 }}\ncamera {{ view: top }}\n{bodies}"));
    let inked = picture.places().filter(|&(x, y)| picture.at(x, y)[0] < 128).map(|(x, y)| (x / 20, y / 20));
    assert_eq!(inked.collect::<std::collections::HashSet<_>>().len(), 17 * 17);
}
