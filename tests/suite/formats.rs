//! Every format holds the same geometry, and the same bytes come out every time.

use glam::{DVec3, Vec3};

use crate::harness::{Frac, assert_near, snowflake, square};
use crate::model::Model;

fn both() -> String {
    format!(
        "{}\n{}",
        snowflake("depth: 6; jitter: 0.01"),
        square("depth: 7; drift: 0.1; color: ramp(height + noise / 9, [[0, \"red\"], [1, \"blue\"]])")
    )
}

#[test]
fn obj_is_y_up_with_a_material_for_each_object_and_plain_obj_agrees() {
    let frac = Frac::new();
    let scene = frac.model(&both());
    let text = frac.build(&both(), "up.obj");
    let turned = Model::parse(&text);
    assert!(scene.vertices.iter().zip(&turned.vertices).all(|(a, b)| DVec3::new(a.x, a.z, -a.y) == *b));
    assert!(text.starts_with(b"mtllib up.mtl\no snowflake\nusemtl snowflake\n"));
    assert_eq!(String::from_utf8(frac.read("up.mtl")).unwrap().matches("newmtl").count(), 2);
    let plain = Model::parse(&frac.build(&both(), "plain.obj --format obj-plain"));
    assert_eq!((&plain.names, &plain.triangles, &plain.segments), (&turned.names, &turned.triangles, &turned.segments));
    assert!(
        plain.vertices.iter().zip(&turned.vertices).all(|(a, b)| a.abs_diff_eq(*b, 6e-7))
            && !frac.path("plain.mtl").exists()
    );
}

fn floats(bytes: &[u8]) -> DVec3 {
    Vec3::from_array([0, 4, 8].map(|at| f32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()))).as_dvec3()
}

#[test]
fn stl_holds_the_triangles_with_their_normals_and_says_what_it_leaves_out() {
    let frac = Frac::new();
    let (model, stl) = (frac.model(&both()), frac.build(&both(), "out.stl"));
    assert_eq!(
        (&stl[80..84], stl.len()),
        (&(model.triangles.len() as u32).to_le_bytes()[..], 84 + 50 * model.triangles.len())
    );
    for (record, corners @ [a, b, c]) in stl[84..].chunks(50).zip(model.corners()) {
        assert!((0..3).all(|n| floats(&record[12 + 12 * n..]).abs_diff_eq(corners[n], 1e-6)));
        assert_near(floats(record).dot((b - a).cross(c - a).normalize()), 1.0, 1e-3);
    }
    assert!(frac.ok("build scene.frac -o out.stl").stderr.contains("`snowflake` is left out"));
}

#[test]
fn ply_holds_coloured_vertices_triangles_and_edges() {
    let frac = Frac::new();
    let (model, ply) = (frac.model(&both()), frac.build(&both(), "out.ply"));
    let end = ply.windows(11).position(|window| window == b"end_header\n").unwrap() + 11;
    let header = std::str::from_utf8(&ply[..end]).unwrap();
    for (element, count) in
        [("vertex", model.vertices.len()), ("face", model.triangles.len()), ("edge", model.segments.len())]
    {
        assert!(header.contains(&format!("element {element} {count}\n")), "{header}");
    }
    let (vertices, rest) = ply[end..].split_at(15 * model.vertices.len());
    let (faces, edges) = rest.split_at(13 * model.triangles.len());
    let indices = |bytes: &[u8]| {
        bytes.chunks(4).map(|four| u32::from_le_bytes(four.try_into().unwrap()) as usize).collect::<Vec<_>>()
    };
    assert!(vertices.chunks(15).zip(&model.vertices).all(|(record, vertex)| floats(record).abs_diff_eq(*vertex, 1e-6)));
    assert!(
        vertices
            .rchunks(15)
            .zip(model.colors.iter().rev())
            .all(|(record, color)| f64::from(record[14]) == (color.z * 255.0).round())
    );
    assert!(
        faces
            .chunks(13)
            .zip(&model.triangles)
            .all(|(record, triangle)| record[0] == 3 && indices(&record[1..]) == triangle)
    );
    assert_eq!(indices(edges), model.segments.concat());
}

#[test]
fn colour_expressions_see_the_objects_own_height_slope_and_place() {
    let ramp = "terrain { initiator: [(0, 0), (1, 0, 1), (1, 1, 1), (0, 1)]; roughness: 0; depth: 2; at: (7, 0, 5); scale: (1, 1, 9)";
    let model = Frac::new().model(&format!(
        "{ramp}; color: if p.y > 0.6 then [\"lime\", \"blue\"][2 * p.x] else rgb(height, slope / 90, 0) }}"
    ));
    for (vertex, color) in model.vertices.iter().zip(&model.colors) {
        let x = vertex.x - 7.0;
        let expected = if vertex.y < 0.6 {
            DVec3::new(x, 0.5, 0.0)
        } else if x < 0.5 {
            DVec3::Y
        } else {
            DVec3::Z
        };
        assert!(color.abs_diff_eq(expected, 0.003), "{color} at {vertex}");
    }
    assert_eq!(model.colors.len(), 25);
}

#[test]
fn svg_is_well_formed_with_a_group_for_each_object() {
    let frac = Frac::new();
    for (source, ids) in [
        (snowflake("depth: 3; fill: \"#f008\"").replace("snowflake", "눈송이"), &["눈송이"][..]),
        (both(), &["t", "snowflake"]),
    ] {
        let text = String::from_utf8(frac.build(&source, "out.svg")).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        assert_eq!(document.descendants().filter_map(|node| node.attribute("id")).collect::<Vec<_>>(), ids);
    }
}

#[test]
fn an_svg_path_has_the_curves_length_in_pixels() {
    let text = String::from_utf8(
        Frac::new().build(&format!("scene {{ size: (500, 400); margin: 0 }}\n{}", snowflake("depth: 3")), "out.svg"),
    )
    .unwrap();
    let document = roxmltree::Document::parse(&text).unwrap();
    let path = document.descendants().find_map(|node| node.attribute("d")).unwrap();
    let steps: Vec<f64> = path
        .strip_prefix("M250 0l")
        .unwrap()
        .strip_suffix('z')
        .unwrap()
        .split(' ')
        .map(|word| word.parse().unwrap())
        .collect();
    assert_near(steps.chunks(2).map(|step| step[0].hypot(step[1])).sum(), 200.0 * 3.0 * 3f64.sqrt() * 64.0 / 27.0, 0.5);
}

#[test]
fn a_huge_svg_keeps_within_what_xml_readers_accept() {
    let text = String::from_utf8(Frac::new().build(
        &format!("scene {{ size: (4000, 4000) }}\n{}", snowflake("depth: 9; fill: \"red\"; width: 1")),
        "out.svg",
    ))
    .unwrap();
    assert!(text.len() > 8_000_000 && text.split(&" ".repeat(8000)).all(|stretch| stretch.len() < 9_000_000));
    assert!(text.matches(&" ".repeat(8000)).count() > 5);
}

#[test]
fn a_terrain_that_is_streamed_is_the_one_that_is_held() {
    let frac = Frac::new();
    let vertices = |top: f64| {
        let land = "depth: 10; floor: 0; ceiling: 0.4; through: [(0.5, 0.5, 0.2)]; scale: (-1, 2, 3)";
        let ply = frac.build(&square(&format!("{land}; window: [(0, 0), (1, {top})]")), "a.ply");
        let start = ply.windows(11).position(|line| line == b"end_header\n").unwrap() + 11;
        // All rows of the smaller window but its last, whose normals differ.
        ply[start..][..1024 * 1025 * 15].to_vec()
    };
    // Up to 1024 × 1024 cells are held.
    assert!(vertices(1.0) == vertices(1.003));
}

#[test]
fn default_colours_reach_obj_and_its_material_is_linear() {
    let frac = Frac::new();
    let land = frac.model(&square("depth: 5"));
    let brightness = |pick: fn(f64, f64) -> f64| {
        let height = land.heights().reduce(pick).unwrap();
        land.colors[land.heights().position(|other| other == height).unwrap()].element_sum() / 3.0
    };
    assert!(brightness(f64::min) < 0.5 && brightness(f64::max) > 0.6);

    frac.build(&square("depth: 1; color: \"#808080\""), "grey.obj");
    assert!(String::from_utf8(frac.read("grey.mtl")).unwrap().contains("Kd 0.2159 0.2159 0.2159"));
}

#[test]
fn no_way_of_mirroring_turns_a_closed_mesh_inside_out() {
    let frac = Frac::new();
    let ball = "inside: abs(p) < 1; grid: 12";
    for (kind, properties) in [
        ("ifs", "initiator: cube(); maps: [scale(0.5)]; depth: 1"),
        ("ifs", "initiator: scale(-1, 1, 1) * cube(); maps: [scale(0.5)]; depth: 1"),
        ("ifs", "initiator: scale(-1) * tetrahedron(); maps: [scale(0.5), move(2, 0, 0) * scale(-0.5)]; depth: 2"),
        ("terrain", "initiator: scale(1, -1, 1) * cube(); displace: normal; depth: 1"),
        ("terrain", "initiator: scale(1, -1, 1) * grid([[0, 0], [0, 1]], 1); base: -1; depth: 1"),
        ("terrain", "initiator: rect(-1, 1); base: -1; patch: bspline; depth: 1"),
        ("lsystem", "radius: 0.2; depth: 0; axiom: F&F;"),
        ("solid", ball),
    ] {
        let volume = |scale: &str| frac.model(&format!("{kind} {{ scale: {scale}; {properties} }}")).volume();
        let plain = volume("1");
        assert!(plain > 0.0, "{properties}");
        ["-1", "(-1, 1, 1)", "(1, 1, -1)", "(-1, -1, 1)"]
            .into_iter()
            .for_each(|scale| assert_near(volume(scale), plain, 1e-5));
    }
    let ground = square("depth: 0");
    let scattered = |scale: &str| {
        let scatter = format!("scatter {{ of: ball; on: t; count: 3; sizes: [1, 1]; scale: {scale} }}");
        frac.model(&format!("{ground}\nsolid ball {{ {ball} }}\n{scatter}")).volume()
    };
    assert_near(scattered("-1"), scattered("1"), 1e-4);
}
