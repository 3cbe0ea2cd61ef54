//! Samples a terrain's heights on a regular grid, for a height map.
//!
//! The surface is built one tile at a time, so only the samples are ever held whole. Where the samples are the
//! lattice's own nodes, they are copied. Otherwise each tile's faces are scan converted, and the highest wins. A
//! terrain that is tilted, or displaced along its normals, has no such tiles, and is built whole.

use glam::{DAffine2, DAffine3, DMat3, DVec2, DVec3, I64Vec2};
use rayon::prelude::*;

use super::cells::Cells;
use super::depth::Resolution;
use super::land::Land;
use super::lattice::{CellRange, Lattice};
use super::topology::Topology;
use crate::diagnostic::{Code, Fault, PropertyName, words};
use crate::eval::Context;
use crate::geometry::scan::{self, Window};
use crate::geometry::{Bounds, HeightMap, Mesh, pick};
use crate::ir::{Displace, Object, Patch, Terrain};
use crate::progress::Progress;
use crate::schema::shared::detail_property;
use crate::schema::terrain::{DEPTH, WINDOW};

/// The cells or samples along a tile's side, whichever there are more of.
const TILE: f64 = 128.0;
/// The most samples in a height map whose size follows from the depth.
const MAX_SAMPLES: f64 = 16_385.0 * 16_385.0;

/// The part of the terrain that the map shows.
struct MapFrame {
    /// From the object's coordinates to (east, south, height), where east and south run from 0 to 1 over the map.
    onto: DAffine3,
    /// The cells across and down.
    cells: DVec2,
}

pub fn sample(land: &Land, object: &Object, resolution: Resolution, context: Context) -> Result<HeightMap, Fault> {
    let (depth, size, progress) = (resolution.depth, context.detail().height_samples, context.progress);
    let placed = object.placement.transform();
    let is_upright = is_upright(object);
    let by_tiles = is_upright && land.terrain.displace == Displace::Vertical;
    let regular = match &land.topology {
        Topology::Lattice(lattice) if by_tiles && lattice.tiles_the_plane => Some(lattice),
        _ => None,
    };
    if !by_tiles {
        resolution.require_memory(land, context)?;
    }
    let whole = (!by_tiles).then(|| land.whole(depth, progress).into_mesh(land.terrain, land.terrain.tessellate));
    let map_frame = regular.map_or_else(
        || bounding_frame(land, placed, depth, whole.as_ref()),
        |lattice| lattice_frame(lattice, placed, depth),
    );
    let [width, height] = size.map_or_else(|| natural_size(land, &map_frame), Ok)?.map(|side| side as usize);

    if !context.limit.has_memory((width * height * size_of::<f32>()) as f64) {
        let takes =
            format!("a height map of {} × {} samples takes", words::count(width as f64), words::count(height as f64));
        let blamed = if size.is_some() { PropertyName::BLOCK } else { detail_property(land.terrain.detail, DEPTH) };
        return Err(context.limit.budget.out_of_memory(blamed, &takes, "choose a smaller size with `--size`"));
    }
    // Heights are kept in 32 bits, so they are measured from a level near the surface. With a floor that is the floor,
    // which makes a shared edge the same in both of its tiles.
    let level = |z: f64| is_upright.then(|| map_frame.onto.transform_point3(DVec3::Z * z).z);
    let (floor, ceiling) = (land.terrain.floor.and_then(level), land.terrain.ceiling.and_then(level));
    let datum = floor.unwrap_or_else(|| map_frame.onto.transform_point3(any_point(land, depth)).z);
    let last = DVec2::new(width as f64 - 1.0, height as f64 - 1.0).max(DVec2::splat(1e-3));
    let onto =
        DAffine3::from_translation(DVec3::NEG_Z * datum) * DAffine3::from_scale(last.extend(1.0)) * map_frame.onto;
    let samples_per_cell = last / map_frame.cells;
    let on_nodes = regular.filter(|lattice| {
        !lattice.is_uneven() && samples_per_cell == DVec2::ONE && land.terrain.patch != Patch::Bspline
    });
    let sampler =
        HeightSampler { land, depth, onto, width, cuts: samples_per_cell.max_element().ceil().min(64.0) as u32 };

    let tile = if by_tiles {
        (TILE * samples_per_cell).clamp(DVec2::ONE, DVec2::splat(TILE)).as_i64vec2()
    } else {
        I64Vec2::splat(1 << 20)
    };
    let mut heights = vec![0.0; width * height];
    progress.begin("sampling heights", heights.len());
    heights.par_chunks_mut(width * tile.y as usize).enumerate().for_each(|(index, band)| {
        let rows = index * tile.y as usize..index * tile.y as usize + band.len() / width;
        if on_nodes.is_none() {
            band.fill(f32::NAN);
        }
        for left in (0..width).step_by(tile.x as usize) {
            let window = Window { columns: left..width.min(left + tile.x as usize), rows: rows.clone() };
            match (&whole, on_nodes) {
                (Some(mesh), _) => sampler.paint(mesh, &window, band),
                (_, Some(lattice)) => sampler.copy_nodes(lattice, &window, band),
                _ => sampler.paint(&sampler.mesh_over(&window), &window, band),
            }
            progress.advance(window.columns.len() * window.rows.len());
        }
    });
    let (floor, ceiling) = (floor.map(|z| (z - datum) as f32), ceiling.map(|z| (z - datum) as f32));
    let (low, high) = if placed.z_axis.z > 0.0 { (floor, ceiling) } else { (ceiling, floor) };
    Ok(HeightMap::new([width as u32, height as u32], heights, low, high))
}

pub fn is_upright(object: &Object) -> bool {
    let placed = object.placement.transform();
    placed.x_axis.z == 0.0 && placed.y_axis.z == 0.0
}

/// A warning for a window whose levels are stretched over its own heights, and so will not meet the next one's.
pub fn unshared_scale(terrain: &Terrain, object: &Object, map: &HeightMap) -> Option<Fault> {
    // With `wrap`, every whole tile is the same.
    terrain.window.filter(|[low, high]| !terrain.repeats() || (*high - *low).min_element() < 1.0)?;
    let missing = match (terrain.floor, terrain.ceiling) {
        _ if !is_upright(object) => "leave it untilted by `rotate`, with both `floor` and `ceiling`",
        (Some(_), Some(_)) => return None,
        (Some(_), None) => "set a `ceiling` too",
        (None, Some(_)) => "set a `floor` too",
        (None, None) => "set both `floor` and `ceiling`",
    };
    let message = "this tile's height map has a scale of its own, so it will not meet its neighbours'";
    let help = format!("{missing}, the same in every tile; this one's heights span {}", words::number(map.span()));
    Some(Fault::warning(Code::Format, WINDOW, message, help))
}

/// One sample for each vertex of the subdivision.
fn natural_size(land: &Land, map_frame: &MapFrame) -> Result<[u32; 2], Fault> {
    let samples = map_frame.cells + 1.0;
    if samples.element_product() <= MAX_SAMPLES {
        return Ok([samples.x as u32, samples.y as u32]);
    }
    let message =
        format!("this height map would have {} × {} samples", words::count(samples.x), words::count(samples.y));
    Err(Fault::error(
        Code::Limit,
        detail_property(land.terrain.detail, DEPTH),
        message,
        "16,385 × 16,385 is the most; choose a size with `--size`",
    ))
}

/// A point of the surface that is shown.
fn any_point(land: &Land, depth: u32) -> DVec3 {
    let Topology::Lattice(lattice) = &land.topology else { return land.bounds.centre() };
    let corner = lattice.shown(depth).low;
    land.finished_block(lattice, lattice.block(CellRange { low: corner, high: corner + 1 }, depth)).into_faces().points
        [0]
}

/// The shown cells of a regular lattice, turned so that the side nearest to north is the top.
fn lattice_frame(lattice: &Lattice, placed: DAffine3, depth: u32) -> MapFrame {
    let (shown, cell) = (lattice.shown(depth), libm::exp2(-f64::from(depth)));
    let cells = shown.size().as_dvec2();
    let from_window =
        lattice.frame() * DAffine2::from_translation(shown.low.as_dvec2() * cell) * DAffine2::from_scale(cells * cell);
    let [u, v] = [from_window.x_axis, from_window.y_axis]
        .map(|side| placed.transform_vector3(side.extend(0.0)).truncate().normalize());
    let exchanged = u.y.abs() > v.y.abs();
    let (east, north) = if exchanged { (v, u) } else { (u, v) };
    let eastward = east.perp_dot(north * north.y.signum()).signum();
    let signs = DVec2::new(eastward, -north.y.signum());
    let exchange = if exchanged { DAffine2::from_cols(DVec2::Y, DVec2::X, DVec2::ZERO) } else { DAffine2::IDENTITY };
    let plan = DAffine2::from_translation((1.0 - signs) / 2.0)
        * DAffine2::from_scale(signs)
        * exchange
        * from_window.inverse();
    let matrix = DMat3::from_cols(plan.x_axis.extend(0.0), plan.y_axis.extend(0.0), DVec3::Z * placed.z_axis.z);
    MapFrame {
        onto: DAffine3::from_mat3_translation(matrix, plan.translation.extend(0.0)),
        cells: exchange.transform_vector2(cells),
    }
}

/// The bounds seen from above, with a power of two cells along the longer side.
fn bounding_frame(land: &Land, placed: DAffine3, depth: u32, whole: Option<&Mesh>) -> MapFrame {
    let level = land.topology.deepest_within(300_000.0, depth).unwrap_or(0);
    let placed_bounds = |mesh: &Mesh| Bounds::of(mesh.points.iter().map(|&point| placed.transform_point3(point)));
    let bounds = whole.map_or_else(
        || placed_bounds(&land.topology.whole(level, 0, &Progress::default()).into_faces()),
        placed_bounds,
    );
    let size = bounds.size().truncate().max(DVec2::splat(1e-9 * bounds.size().max_element()));
    let cells = match &land.topology {
        Topology::Lattice(lattice) => lattice.shown(depth).size().as_dvec2(),
        Topology::Net(_) => (size / size.max_element()
            * libm::exp2(libm::log2(land.topology.count(depth).sqrt()).ceil()))
        .round()
        .max(DVec2::ONE),
    };
    let corner = DAffine3::from_translation(-DVec3::new(bounds.low.x, bounds.high.y, 0.0));
    MapFrame { onto: DAffine3::from_scale(DVec3::new(1.0 / size.x, -1.0 / size.y, 1.0)) * corner * placed, cells }
}

struct HeightSampler<'a> {
    land: &'a Land<'a>,
    depth: u32,
    /// From the object's coordinates to column, row and height.
    onto: DAffine3,
    width: usize,
    cuts: u32,
}

impl HeightSampler<'_> {
    /// Where the window's corners lie in the object's plan.
    fn corners(&self, window: &Window) -> [DVec2; 4] {
        let plan = DAffine2::from_cols(
            self.onto.x_axis.truncate(),
            self.onto.y_axis.truncate(),
            self.onto.translation.truncate(),
        )
        .inverse();
        let (left, right, top, bottom) =
            (window.columns.start, window.columns.end - 1, window.rows.start, window.rows.end - 1);
        [(left, top), (right, top), (left, bottom), (right, bottom)]
            .map(|(x, y)| plan.transform_point2(DVec2::new(x as f64, y as f64)))
    }

    /// The faces that may cover a window of the map.
    fn mesh_over(&self, window: &Window) -> Mesh {
        let region = Bounds::of(self.corners(window).map(|corner| corner.extend(0.0)));
        let cells = self.land.topology.cover(region, self.depth, true);
        cells.map(|cells| self.land.finished(cells).into_mesh(self.land.terrain, self.cuts)).unwrap_or_default()
    }

    /// Keeps the highest face at each sample. `band` holds the window's rows.
    fn paint(&self, mesh: &Mesh, window: &Window, band: &mut [f32]) {
        // Snapping puts vertices that lie on samples but for rounding exactly on them, so the border is not missed.
        const SNAP: f64 = (1 << 20) as f64;
        let onto = |point: &DVec3| {
            let point = self.onto.transform_point3(*point);
            ((point.truncate() * SNAP).round() / SNAP).extend(point.z)
        };
        let points: Vec<DVec3> = mesh.points.iter().map(onto).collect();
        for corners in mesh.faces.iter().flat_map(|face| face.triangles()) {
            scan::triangle(pick(&points, corners), window, |column, row, z| {
                let sample = &mut band[(row - window.rows.start) * self.width + column];
                *sample = sample.max(z as f32);
            });
        }
    }

    /// Copies the lattice's nodes into a window of the map, where every sample is a node.
    fn copy_nodes(&self, lattice: &Lattice, window: &Window, band: &mut [f32]) {
        let to_nodes = DAffine2::from_scale(DVec2::splat(libm::exp2(self.depth.into()))) * lattice.frame().inverse();
        let [first, right, below, last] =
            self.corners(window).map(|corner| to_nodes.transform_point2(corner).round().as_i64vec2());
        let (across, down) = ((right - first).signum(), (below - first).signum());
        let range = CellRange { low: first.min(last), high: first.max(last).max(first.min(last) + 1) };
        let Cells::Grid { block, .. } = self.land.finished_block(lattice, lattice.block(range, self.depth)) else {
            return;
        };
        for (y, row) in (0..).zip(band.chunks_mut(self.width)) {
            let (start, step) = (block.index(first + down * y) as i64, across.x + across.y * block.columns() as i64);
            for (x, sample) in (0..).zip(&mut row[window.columns.clone()]) {
                *sample =
                    (block.nodes[(start + step * x) as usize].z * self.onto.z_axis.z + self.onto.translation.z) as f32;
            }
        }
    }
}
