//! Samples a terrain's heights on a regular grid.
//!
//! The surface is built one tile at a time, so only the samples are ever held whole. Where the samples are the
//! lattice's own nodes, they are copied. Otherwise each tile's faces are scan converted, and the highest wins.

use glam::{DAffine2, DAffine3, DVec2, DVec3, I64Vec2};
use rayon::prelude::*;

use super::cells::Cells;
use super::land::Land;
use super::lattice::{CellRange, Lattice};
use crate::geometry::scan::{self, Window};
use crate::geometry::{Bounds, Layout, Mesh, Raster, pick};
use crate::ir::Patch;
use crate::progress::Progress;

/// The cells or samples along a tile's side, whichever there are more of.
const TILE: f64 = 128.0;

pub struct HeightSampler<'a> {
    pub land: &'a Land<'a>,
    pub depth: u32,
    /// From the object's coordinates to column, row and height.
    pub onto: DAffine3,
    pub layout: Layout,
    pub samples_per_cell: DVec2,
}

impl HeightSampler<'_> {
    /// The samples, with gaps where there is no surface. A terrain that is tilted, or displaced along its normals, has
    /// no tiles, and is given `whole`.
    pub fn sample(&self, whole: Option<&Mesh>, progress: &Progress) -> Raster {
        let on_nodes = self.land.topology.regular().filter(|lattice| {
            !lattice.is_uneven() && self.samples_per_cell == DVec2::ONE && self.land.terrain.patch != Patch::Bspline
        });
        let tile = match whole {
            None => (TILE * self.samples_per_cell).clamp(DVec2::ONE, DVec2::splat(TILE)).as_i64vec2(),
            Some(_) => I64Vec2::splat(1 << 20),
        };
        let (width, mut heights) = (self.layout.columns, vec![0.0; self.layout.count()]);
        progress.begin("sampling heights", heights.len());
        heights.par_chunks_mut(width * tile.y as usize).enumerate().for_each(|(index, band)| {
            let rows = index * tile.y as usize..index * tile.y as usize + band.len() / width;
            if whole.is_some() || on_nodes.is_none() {
                band.fill(f32::NAN);
            }
            for left in (0..width).step_by(tile.x as usize) {
                let window = Window { columns: left..width.min(left + tile.x as usize), rows: rows.clone() };
                match (whole, on_nodes) {
                    (Some(mesh), _) => self.paint(mesh, &window, band),
                    (_, Some(lattice)) => self.copy_nodes(lattice, &window, band),
                    _ => self.paint(&self.mesh_over(&window), &window, band),
                }
                progress.advance(window.columns.len() * window.rows.len());
            }
        });
        Raster { layout: self.layout, values: heights }
    }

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
        let cuts = self.samples_per_cell.max_element().ceil().min(64.0) as u32;
        cells.map(|cells| self.land.finished(cells).into_mesh(self.land.terrain, cuts)).unwrap_or_default()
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
                let sample = &mut band[(row - window.rows.start) * self.layout.columns + column];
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
        for (y, row) in (0..).zip(band.chunks_mut(self.layout.columns)) {
            let (start, step) = (block.index(first + down * y) as i64, across.x + across.y * block.columns() as i64);
            let (samples, scale, shift) =
                (&mut row[window.columns.clone()], self.onto.z_axis.z, self.onto.translation.z);
            let copy = |(sample, node): (&mut f32, &DVec3)| *sample = (node.z * scale + shift) as f32;
            match step {
                1 => samples.iter_mut().zip(&block.nodes[start as usize..]).for_each(copy),
                _ => samples.iter_mut().zip((0..).map(|x| &block.nodes[(start + step * x) as usize])).for_each(copy),
            }
        }
    }
}
