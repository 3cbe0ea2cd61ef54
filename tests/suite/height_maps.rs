//! Height maps against the meshes of the same terrains.

use crate::harness::{Frac, Raster, assert_near, square};

fn height_map(frac: &Frac, source: &str, flags: &str) -> Raster {
    Raster::decode(&frac.build(source, &format!("heights.png --format heightmap {flags}")))
}

#[test]
fn the_vertices_are_the_samples_with_north_at_the_top() {
    let frac = Frac::new();
    for source in [
        square("depth: 9"),
        square("depth: 4; rotate: 90"),
        square("depth: 4; scale: (-1, 2, -1)"),
        "terrain { initiator: [(0, 1), (0, 0), (1, 0), (1, 1)]; depth: 4 }".into(),
    ] {
        let (model, map) = (frac.model(&source), height_map(&frac, &source, ""));
        let ((low, high), rows) = (model.height_range(), model.lattice());
        assert_eq!((map.width, map.height), (rows.len(), rows.len()));
        map.places().for_each(|(x, y)| {
            assert_near(map.at(x, y)[0].into(), (rows[map.height - 1 - y][x] - low) / (high - low) * 65535.0, 0.52)
        });
        assert!(
            frac.build(&source, "heights.r16")
                .into_iter()
                .eq(map.places().flat_map(|(x, y)| map.at(x, y)[0].to_le_bytes()))
        );
    }
}

#[test]
fn any_size_samples_the_same_surface_as_the_mesh() {
    let frac = Frac::new();
    for shape in [
        "initiator: rect(1, 1); depth: 5",
        "initiator: rect(1, 1); drift: 0.2; depth: 5",
        "initiator: grid([[0, 0.2, 0], [0, 0.1, 0], [0.3, 0, 0]], 0.5); patch: bspline; tessellate: 16; depth: 2",
        "initiator: [(0, 0), (1, 0), (0, 1)]; depth: 5",
        "initiator: mesh(rect(1, 1), [[1, 2, 3], [1, 3, 4]]); through: [(0.5, 0.4, 0.3)]; depth: 5",
        "outline: rect(1, 1); depth: 2",
    ] {
        let source = format!("terrain {{ {shape}; floor: -1; ceiling: 1 }}");
        let (model, map) = (frac.model(&source), height_map(&frac, &source, "--size 505x301"));
        let mut compared = 0;
        for (x, y) in map.places().filter(|(x, y)| x % 42 == 0 && y % 30 == 0) {
            let Some(height) = model.height_at(x as f64 / 504.0, 1.0 - y as f64 / 300.0) else { continue };
            assert_near(f64::from(map.at(x, y)[0]) / 65535.0 * 2.0 - 1.0, height, 3e-4);
            compared += 1;
        }
        assert!((map.width, map.height) == (505, 301) && compared > 60, "{shape}");
    }
}

#[test]
fn tiles_built_apart_meet_exactly() {
    let frac = Frac::new();
    for (extra, flags) in
        [("", ""), ("method: smooth; patch: cardinal", "--size 50x50"), ("drift: 0.15; through: [(1, 0.5, 0.3)]", "")]
    {
        let tile = |x: i32, y: i32| {
            let window = format!("window: [({x}, {y}), ({}, {})]", x + 1, y + 1);
            height_map(&frac, &square(&format!("{window}; depth: 5; floor: -1; ceiling: 1; {extra}")), flags)
        };
        let (here, east, south) = (tile(0, 0), tile(1, 0), tile(0, -1));
        let last = here.width - 1;
        assert!((0..=last).all(|n| here.at(last, n) == east.at(0, n) && here.at(n, last) == south.at(n, 0)), "{extra}");
        assert!(east.places().all(|(x, y)| east.at(x, y)[0] > 0) && here.at(9, 9) != east.at(9, 9));
    }
}

#[test]
fn a_deep_window_uses_the_whole_range() {
    let map = height_map(
        &Frac::new(),
        &square("depth: 34; window: [(0.25, 0.25), (0.25 + 2^-29, 0.25 + 2^-29)]; at: (0, 0, 1000)"),
        "",
    );
    let levels: std::collections::BTreeSet<u16> = map.places().map(|(x, y)| map.at(x, y)[0]).collect();
    assert!(map.width == 33 && levels.len() > 1000 && levels.first() == Some(&0) && levels.last() == Some(&65535));
}

#[test]
fn an_island_keeps_its_proportions_in_a_sea_of_zero() {
    let map = height_map(&Frac::new(), "terrain { outline: [(0, 0), (4, 0), (2, 1)]; depth: 3 }", "");
    assert!(
        map.width - 1 == 4 * (map.height - 1)
            && map.at(2, 2) == [0]
            && map.at(map.width / 2, map.height / 2)[0] > 30_000
    );
}

#[test]
fn a_tile_gets_a_warning_unless_it_shares_its_scale() {
    let frac = Frac::new();
    for (properties, warns) in [
        ("window: [(1, 0), (2, 1)]", true),
        ("window: [(0, 0), (0.5, 0.5)]; floor: -1", true),
        ("window: [(1, 0), (2, 1)]; floor: -1; ceiling: 1; rotate: (9, 0, 0)", true),
        ("window: [(1, 0), (2, 1)]; floor: -1; ceiling: 1; rotate: 90", false),
        ("window: [(1, 0), (2, 1)]; wrap: true", false),
        ("roughness: 0.2", false),
    ] {
        frac.write("scene.frac", square(&format!("depth: 3; {properties}")));
        assert_eq!(frac.ok("build scene.frac -o a.r16").stderr.contains("warning"), warns, "{properties}");
    }
}
