//! One band of the picture, at the resolution of its samples.

use glam::{DVec2, DVec3, Vec3, Vec4};

use super::SAMPLES;
use super::depth::Projected;
use super::light::{Lighting, Spot};
use super::projection::Projection;
use crate::geometry::scan::Window;
use crate::geometry::{Face, Rgba, Surface, SurfacePoint, byte, pick};

/// A surface, and a triangle of it as [`Projected::scan`] numbers them.
type Hit = (u32, u32);
const NOTHING: Hit = (u32::MAX, 0);

#[derive(Default)]
pub struct Band {
    pub index: usize,
    /// In samples.
    columns: usize,
    pub nearness: Vec<f64>,
    hits: Vec<Hit>,
    /// sRGB, premultiplied.
    colors: Vec<Vec4>,
}

fn premultiplied([red, green, blue, opacity]: Rgba) -> Vec4 {
    Vec4::new(red, green, blue, 1.0) * opacity
}

impl Band {
    /// The width and the height are in pixels.
    pub fn start(&mut self, index: usize, width: usize, height: usize, background: Rgba) {
        fn reset<T: Clone>(samples: &mut Vec<T>, count: usize, value: T) {
            samples.clear();
            samples.resize(count, value);
        }
        (self.index, self.columns) = (index, width * SAMPLES);
        let count = self.columns * height * SAMPLES;
        reset(&mut self.nearness, count, f64::NEG_INFINITY);
        reset(&mut self.hits, count, NOTHING);
        reset(&mut self.colors, count, premultiplied(background));
    }

    pub fn window(&self) -> Window {
        let top = self.index * super::BAND * SAMPLES;
        Window { columns: 0..self.columns, rows: top..top + self.colors.len() / self.columns }
    }

    /// Where a sample lies in the whole picture.
    pub fn place(&self, sample: usize) -> DVec2 {
        DVec2::new((sample % self.columns) as f64, (sample / self.columns + self.index * super::BAND * SAMPLES) as f64)
    }

    pub fn blend(&mut self, sample: usize, color: Rgba) {
        self.colors[sample] = premultiplied(color) + self.colors[sample] * (1.0 - color[3]);
    }

    pub fn draw_surfaces(&mut self, surfaces: &[(&Surface, Projected)], view: &Projection, lighting: &Lighting) {
        for (number, (_, projected)) in (0..).zip(surfaces) {
            projected.scan(self.index, |sample, nearness, triangle| {
                if nearness > self.nearness[sample] {
                    (self.nearness[sample], self.hits[sample]) = (nearness, (number, triangle));
                }
            });
        }
        for (number, (surface, projected)) in (0..).zip(surfaces) {
            (0..self.colors.len())
                .step_by(self.columns * SAMPLES)
                .for_each(|row| self.shade_row(row, number, surface, view, lighting));
            if let Some(pen) = surface.pen {
                for sample in (0..self.colors.len()).filter(|&sample| self.hits[sample].0 == number).collect::<Vec<_>>()
                {
                    let face = surface.mesh.faces[self.hits[sample].1 as usize / 2];
                    let inside = pen.width * SAMPLES as f64 / 2.0
                        - distance_to_edge(face, &projected.points, self.place(sample));
                    let [red, green, blue, opacity] = pen.color;
                    self.blend(sample, [red, green, blue, opacity * (inside + 0.5).clamp(0.0, 1.0) as f32]);
                }
            }
        }
    }

    /// The samples of the pixel whose first sample is `first`, its middle one first.
    fn pixel(&self, first: usize) -> impl Iterator<Item = usize> + use<> {
        const ORDER: [(usize, usize); SAMPLES * SAMPLES] =
            [(1, 1), (0, 0), (1, 0), (2, 0), (0, 1), (2, 1), (0, 2), (1, 2), (2, 2)];
        let columns = self.columns;
        ORDER.iter().map(move |(x, y)| first + y * columns + x)
    }

    /// Colours one surface's samples in a row of pixels. Unless its colour has hard edges, the samples of a pixel that
    /// hit one triangle are lit once, and those that lie close together share one look at the colour.
    fn shade_row(&mut self, row: usize, number: u32, surface: &Surface, view: &Projection, lighting: &Lighting) {
        let shares = surface.material.field.as_ref().is_none_or(|field| !field.has_edges());
        // Each spot with its triangle and the number of its look, and each sample with the number of its spot.
        let (mut looks, mut spots, mut uses) = (Vec::new(), Vec::<(Spot, u32, usize)>::new(), Vec::new());
        for first in (row..row + self.columns).step_by(SAMPLES) {
            let (earlier_pixels, mut looked_at) = (spots.len(), f64::NAN);
            for sample in self.pixel(first).filter(|&sample| self.hits[sample].0 == number) {
                let (triangle, nearness) = (self.hits[sample].1, self.nearness[sample]);
                let known = (earlier_pixels..spots.len()).find(|&spot| shares && spots[spot].1 == triangle);
                uses.push((sample, known.unwrap_or(spots.len())));
                if known.is_none() {
                    let spot = spot(surface, triangle, view.unproject(self.place(sample).extend(nearness)), view);
                    let is_close =
                        (nearness - looked_at).abs() < view.nearer_by(nearness, 4.0 * SAMPLES as f64) - nearness;
                    if !(shares && is_close) {
                        looks.push(spot.point);
                        looked_at = nearness;
                    }
                    spots.push((spot, triangle, looks.len() - 1));
                }
            }
        }
        let colors = surface.material.colors_at(&looks);
        let seen: Vec<_> =
            spots.iter().map(|(spot, _, look)| Vec3::from(lighting.shade(surface, colors[*look], spot))).collect();
        uses.into_iter().for_each(|(sample, spot)| self.colors[sample] = seen[spot].extend(1.0));
    }

    /// Averages each pixel's samples.
    pub fn resolve(&self, pixels: &mut [u8]) {
        let firsts = (0..self.colors.len())
            .step_by(self.columns * SAMPLES)
            .flat_map(|row| (row..row + self.columns).step_by(SAMPLES));
        for (first, pixel) in firsts.zip(pixels.chunks_exact_mut(4)) {
            let sum: Vec4 = self.pixel(first).map(|sample| self.colors[sample]).sum();
            pixel.copy_from_slice(
                &(sum.truncate() / sum.w).extend(sum.w / (SAMPLES * SAMPLES) as f32).to_array().map(byte),
            );
        }
    }
}

/// The spot at `position`, which lies in the triangle.
pub fn spot(surface: &Surface, triangle: u32, position: DVec3, view: &Projection) -> Spot {
    let mesh = &surface.mesh;
    let (face, half) = (triangle as usize / 2, triangle as usize % 2);
    let [a, b, c] = pick(&mesh.points, mesh.faces[face].half(half));
    let (a, b, c) = (a - position, b - position, c - position);
    let front = (b - a).cross(c - a).normalize_or(DVec3::Z);
    let weights = DVec3::new(b.cross(c).dot(front), c.cross(a).dot(front), a.cross(b).dot(front));
    let color = match &surface.vertex_colors[..] {
        [] => Vec3::from_slice(&surface.material.color),
        colors => {
            let at = mesh.faces[face].half(half).map(|corner| Vec3::from(colors[corner as usize].map(f32::from)));
            glam::Mat3::from_cols(at[0], at[1], at[2]) * (weights / weights.element_sum() / 255.0).as_vec3()
        }
    };
    let normal = match &mesh.normals {
        Some(normals) => {
            let [at_a, at_b, at_c] = pick(&normals.vectors, mesh.normal_face(face).half(half));
            (at_a * weights.x + at_b * weights.y + at_c * weights.z).normalize_or(front)
        }
        // Both halves of a quadrilateral are shaded alike, or their common diagonal would show as a grain.
        None => mesh.faces[face].normal(&mesh.points).normalize_or(front),
    };
    let side = front.dot(view.toward_eye(position)).signum();
    Spot { point: SurfacePoint { position, normal: normal * side, color: color.into() }, facing: front * side }
}

fn distance_to_edge(face: Face, projected: &[DVec3], place: DVec2) -> f64 {
    let to_edge = |edge: [u32; 2]| {
        let [a, b] = edge.map(|end| projected[end as usize].truncate());
        (b - a).perp_dot(place - a).abs() / a.distance(b)
    };
    face.edges().map(to_edge).fold(f64::INFINITY, f64::min)
}
