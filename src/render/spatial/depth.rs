//! Which face is nearest at each sample, for the camera and for each light.

use glam::DVec3;
use rayon::prelude::*;

use super::projection::Projection;
use crate::geometry::scan::{self, Window};
use crate::geometry::{Bounds, Face, Mesh, pick};

/// A mesh as one projection sees it, with its faces sorted into bands of rows.
pub struct Projected<'a> {
    mesh: &'a Mesh,
    view: Projection,
    pub points: Vec<DVec3>,
    /// For each chunk of faces, those that touch each band.
    bins: Vec<Vec<Vec<u32>>>,
    band_rows: usize,
}

const CHUNK: usize = 1 << 16;

pub fn whole_window(view: &Projection) -> Window {
    Window { columns: 0..view.pixels.x as usize, rows: 0..view.pixels.y as usize }
}

/// The bands that hold a sample within these bounds.
pub fn bands_touched(bounds: Bounds, whole: &Window, band_rows: usize) -> std::ops::Range<usize> {
    match whole.clipped(bounds.low, bounds.high) {
        Window { columns, rows } if columns.is_empty() || rows.is_empty() => 0..0,
        Window { rows, .. } => rows.start / band_rows..(rows.end - 1) / band_rows + 1,
    }
}

impl<'a> Projected<'a> {
    pub fn new(mesh: &'a Mesh, view: &Projection, band_rows: usize) -> Self {
        let points: Vec<DVec3> =
            mesh.points.par_iter().with_min_len(1 << 12).map(|&point| view.project(point)).collect();
        let whole = whole_window(view);
        let sort = |(chunk, faces): (usize, &[Face])| {
            let mut bins = vec![Vec::new(); whole.rows.len().div_ceil(band_rows)];
            for (index, face) in ((chunk * CHUNK) as u32..).zip(faces) {
                let corners = face.corners().iter().map(|&corner| points[corner as usize]);
                let bounds = match corners.clone().filter(|corner| corner.x.is_nan()).count() {
                    0 => Bounds::of(corners),
                    cut if cut == face.corners().len() => continue,
                    _ => Bounds::of(face.triangles().flat_map(|half| view.polygon(pick(&mesh.points, half)))),
                };
                bins[bands_touched(bounds, &whole, band_rows)].iter_mut().for_each(|bin| bin.push(index));
            }
            bins
        };
        let bins = mesh.faces.par_chunks(CHUNK).enumerate().map(sort).collect();
        Self { mesh, view: *view, points, bins, band_rows }
    }

    /// Calls `visit` for each sample of a band under a triangle: with the sample's index in the band, its nearness,
    /// and twice the face's number plus which half of it that is.
    #[inline]
    pub fn scan(&self, band: usize, mut visit: impl FnMut(usize, f64, u32)) {
        let whole = whole_window(&self.view);
        let window = Window { rows: band * self.band_rows..whole.rows.end.min((band + 1) * self.band_rows), ..whole };
        for &face in self.bins.iter().flat_map(|bins| &bins[band]) {
            for (triangle, corners) in (2 * face..).zip(self.mesh.faces[face as usize].triangles()) {
                let mut fill = |corners| {
                    scan::triangle(corners, &window, |column, row, nearness| {
                        visit((row - window.rows.start) * window.columns.end + column, nearness, triangle)
                    });
                };
                let projected = pick(&self.points, corners);
                if projected.iter().all(|corner| !corner.x.is_nan()) {
                    fill(projected);
                } else {
                    let polygon = self.view.polygon(pick(&self.mesh.points, corners));
                    (2..polygon.len()).for_each(|last| fill([polygon[0], polygon[last - 1], polygon[last]]));
                }
            }
        }
    }
}

/// The nearness of the nearest face at each sample.
pub struct DepthMap {
    pub view: Projection,
    nearness: Vec<f32>,
}

impl DepthMap {
    pub fn new<'a>(meshes: impl Iterator<Item = &'a Mesh>, view: Projection) -> Self {
        const BAND: usize = 32;
        let whole = whole_window(&view);
        let mut nearness = vec![f32::NEG_INFINITY; whole.columns.len() * whole.rows.len()];
        for mesh in meshes {
            let projected = Projected::new(mesh, &view, BAND);
            nearness.par_chunks_mut(BAND * whole.columns.len()).enumerate().for_each(|(band, samples)| {
                projected.scan(band, |sample, nearness, _| samples[sample] = samples[sample].max(nearness as f32));
            });
        }
        Self { view, nearness }
    }

    /// The share of the four samples around a projected point that have nothing in front of it.
    #[inline]
    pub fn clear_share(&self, point: DVec3) -> f32 {
        let (columns, rows) = (self.view.pixels.x as i32, self.view.pixels.y as i32);
        let (x, y) = ((point.x + 1.0).clamp(0.0, 1e9) as i32 - 1, (point.y + 1.0).clamp(0.0, 1e9) as i32 - 1);
        let clear = |x: i32, y: i32| {
            let is_hidden = (0..columns).contains(&x)
                && (0..rows).contains(&y)
                && f64::from(self.nearness[y as usize * columns as usize + x as usize]) > point.z;
            f32::from(!is_hidden)
        };
        let (right, down) =
            ((point.x - f64::from(x)).clamp(0.0, 1.0) as f32, (point.y - f64::from(y)).clamp(0.0, 1.0) as f32);
        let row = |y| clear(x, y) * (1.0 - right) + clear(x + 1, y) * right;
        row(y) * (1.0 - down) + row(y + 1) * down
    }
}
