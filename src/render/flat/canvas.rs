//! Samples a canvas at the pixels of a flat picture.
//!
//! A scene that states its `samples` gets that grid in every pixel. Otherwise each pixel is sampled at its centre.
//! Where the painter has smoothed its own detail, only the noise that it reports is filtered out. Elsewhere the
//! supersampling is adaptive: a pixel is sampled again if it breaks the trend of its neighbours.

use glam::{DAffine2, DVec2, Vec4};
use rayon::prelude::*;

use super::Page;
use crate::geometry::{Canvas, Sample};
use crate::ir::Stage;
use crate::render::blend;

/// A pixel is refined if it differs by this much from the mean of two opposite neighbours. A smooth gradient does not.
const CONTRAST: f32 = 0.04;
/// Where it is then sampled. With its centre, there is one sample in each row and column of a finer grid.
const REFINEMENT: [[f64; 2]; 8] = [[0., 1.], [1., 5.], [2., 8.], [3., 2.], [5., 6.], [6., 0.], [7., 3.], [8., 7.]];
/// The weight of each pair of neighbours in a pixel that is all noise, and the noise that counts as that.
const BLUR: f32 = 0.3;
const SHEER_NOISE: f32 = 0.98;

struct Sampler<'a> {
    canvas: &'a Canvas,
    to_canvas: DAffine2,
    width: usize,
}

/// A sample with its colour premultiplied.
#[derive(Clone, Copy)]
struct Texel {
    color: Vec4,
    /// It is negative where the painter gives none.
    noise: f32,
}

impl From<Sample> for Texel {
    #[inline]
    fn from(sample: Sample) -> Self {
        Self { color: Vec4::from(sample.color).with_w(1.0) * sample.color[3], noise: sample.noise.unwrap_or(-1.0) }
    }
}

impl Sampler<'_> {
    /// Samples those of these places that lie on the canvas. Each is given by its column, and its offset in that pixel.
    fn sample(
        &self,
        row: usize,
        within_pixels: impl Iterator<Item = (usize, DVec2)>,
    ) -> impl Iterator<Item = (usize, Texel)> {
        let count = within_pixels.size_hint().0;
        let (mut columns, mut places) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for (column, within) in within_pixels {
            let place = self.to_canvas.transform_point2(DVec2::new((column as i32).into(), row as f64) + within);
            if place.cmpge(DVec2::ZERO).all() && place.cmple(DVec2::ONE).all() {
                columns.push(column);
                places.push(place);
            }
        }
        let pixel_area = Some(self.to_canvas.matrix2.determinant().abs());
        let samples = if places.is_empty() { Vec::new() } else { self.canvas.painter.colors(&places, pixel_area) };
        columns.into_iter().zip(samples.into_iter().map(Texel::from))
    }

    /// The mean over a grid of `samples`² places in each pixel of a row.
    fn grid(&self, row: usize, samples: u32) -> Vec<Vec4> {
        let (mut sums, offset) =
            (vec![Vec4::ZERO; self.width], |index: u32| (f64::from(index) + 0.5) / f64::from(samples));
        for within in (0..samples * samples).map(|index| DVec2::new(offset(index % samples), offset(index / samples))) {
            let found = self.sample(row, (0..self.width).map(|column| (column, within)));
            found.for_each(|(column, sample)| sums[column] += sample.color);
        }
        sums.iter_mut().for_each(|sum| *sum /= (samples * samples) as f32);
        sums
    }

    fn centres(&self, row: usize) -> Vec<Texel> {
        let mut samples = vec![Sample::default().into(); self.width];
        let found = self.sample(row, (0..self.width).map(|column| (column, DVec2::splat(0.5))));
        found.for_each(|(column, sample)| samples[column] = sample);
        samples
    }

    /// The middle one of three rows of centres, smoothed.
    fn smoothed(&self, row: usize, rows: &[Vec<Texel>]) -> Vec<Vec4> {
        let mut rough = Vec::new();
        let filtered = |column: usize| {
            let [left, right] = [column.saturating_sub(1), (column + 1).min(self.width - 1)];
            let (own, [a, b, c, d]) =
                (rows[1][column], [rows[1][left], rows[1][right], rows[0][column], rows[2][column]]);
            let bends = [0.5 * (a.color + b.color) - own.color, 0.5 * (c.color + d.color) - own.color];
            // An edge beside sheer noise is as ragged as that is, and more samples would be dear and gain nothing.
            let noises = Vec4::new(a.noise, b.noise, c.noise, d.noise);
            let noisiest = noises.max(Vec4::splat(own.noise)).max_element();
            if noisiest > SHEER_NOISE || noises.min(Vec4::splat(own.noise)).cmpge(Vec4::ZERO).all() {
                return own.color + (bends[0] + bends[1]) * (BLUR * if own.noise < 0.0 { noisiest } else { own.noise });
            }
            if bends[0].abs().max(bends[1].abs()).cmpgt(Vec4::splat(CONTRAST)).any() {
                rough.push(column);
            }
            own.color
        };
        let (mut colors, count): (Vec<Vec4>, _) = ((0..self.width).map(filtered).collect(), REFINEMENT.len() + 1);
        let within = REFINEMENT.map(|cell| (DVec2::from(cell) + 0.5) / count as f64);
        let found = self.sample(row, rough.iter().flat_map(|&column| within.map(|within| (column, within))));
        found.for_each(|(column, sample)| colors[column] += sample.color);
        rough.into_iter().for_each(|column| colors[column] /= count as f32);
        colors
    }
}

/// Paints a canvas over whole rows of the picture, from row `top`.
pub fn paint(canvas: &Canvas, page: &Page, stage: &Stage, pixels: &mut [[u8; 4]], top: usize) {
    let [width, height] = stage.size.map(|side| side as usize);
    let sampler = Sampler { canvas, to_canvas: page.to_canvas(canvas), width };
    // The first and the last row of the picture stand in for the neighbours that they lack.
    let above = |row: usize| sampler.centres(row.clamp(1, height) - 1);
    let centres: Option<Vec<Vec<Texel>>> = (!stage.is_point_sampled && stage.samples == 1)
        .then(|| (top..top + pixels.len() / width + 2).into_par_iter().map(above).collect());
    pixels.par_chunks_mut(width).enumerate().for_each(|(index, pixels)| {
        let colors = match &centres {
            Some(centres) => sampler.smoothed(top + index, &centres[index..index + 3]),
            None => sampler.grid(top + index, stage.samples),
        };
        for (pixel, color) in pixels.iter_mut().zip(colors) {
            blend(pixel, (color / color.w).with_w(color.w).into(), 1.0);
        }
    });
}
