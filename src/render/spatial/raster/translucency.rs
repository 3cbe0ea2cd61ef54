//! Faces that are not opaque, by an A-buffer: every sample of them that the opaque ones do not hide is kept.
//!
//! A pixel's fragments are then sorted and blended from the front. They are blended in sRGB, as in a flat picture and
//! in SVG, so that a colour looks the same in all three.

use std::sync::{Mutex, PoisonError};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16, u32x16};
use glam::{DVec3, Vec3, Vec4};
use rayon::prelude::*;

use super::depth::{self, MultisampleBuffer, PlaneDepth};
use super::draw_list::{DrawList, Drawable, Layer};
use super::tiles::{self, SampleTarget, SampleWriter};
use crate::render::spatial::srgb;

/// Behind this much cover, nothing more can show.
const HIDDEN: f32 = 0.002;

#[derive(Clone, Copy)]
struct Fragment {
    /// Four times its column, plus its sample.
    place: u32,
    nearness: f32,
    id: u32,
}

struct Collector<'a> {
    opaque: &'a MultisampleBuffer,
    ground: Option<PlaneDepth>,
    is_mirrored: bool,
    rows: Vec<Mutex<Vec<Fragment>>>,
}

impl SampleTarget for Collector<'_> {
    const ROWS: usize = 4;

    fn writer(&self) -> impl SampleWriter {
        self
    }
}

impl SampleWriter for &Collector<'_> {
    #[inline(always)]
    fn put_tile<S: Simd>(&mut self, tile: [usize; 2], covered: mask32x16<S>, nearness: f32x16<S>, ids: u32x16<S>) {
        tiles::each_covered(
            (tile, 4),
            covered.to_bitmask(),
            (nearness.to_array(), ids.to_array()),
            |column, row, nearness, id| {
                // The last tiles may reach beyond the picture.
                if column < self.opaque.width && row / 4 < self.rows.len() {
                    self.put(column, row, nearness, id);
                }
            },
        );
    }

    fn put(&mut self, column: usize, row: usize, nearness: f32, id: u32) {
        let (row, sample) = (row / 4, row % 4);
        // A reflection shows what lies beyond the ground, and any other view what lies before it.
        let is_beyond = |ground: PlaneDepth| nearness < ground.at(depth::place(column, row, sample), &self.opaque.view);
        if nearness > self.opaque.at(column, row, sample).0 && self.ground.is_some_and(is_beyond) == self.is_mirrored {
            let fragment = Fragment { place: (4 * column + sample) as u32, nearness, id };
            self.rows[row].lock().unwrap_or_else(PoisonError::into_inner).push(fragment);
        }
    }
}

/// Each row's fragments, by column and then from the front.
pub struct Fragments(Vec<Vec<Fragment>>);

impl Fragments {
    /// Nothing if the scene has no translucent faces.
    pub fn new(draw_list: &DrawList, opaque: &MultisampleBuffer, is_mirrored: bool) -> Option<Self> {
        draw_list.drawables.iter().find(|drawable| drawable.is_translucent())?;
        let ground = draw_list.ground.map(|height| PlaneDepth::new(height, &opaque.view));
        let collector =
            Collector { opaque, ground, is_mirrored, rows: (0..opaque.height()).map(|_| Mutex::default()).collect() };
        draw_list.draw(opaque.view, &collector, Layer::Translucent);
        let sorted = |row: Mutex<Vec<Fragment>>| {
            let mut row = row.into_inner().unwrap_or_else(PoisonError::into_inner);
            row.sort_unstable_by(|a, b| {
                (a.place / 4)
                    .cmp(&(b.place / 4))
                    .then(b.nearness.total_cmp(&a.nearness))
                    .then((b.id, b.place).cmp(&(a.id, a.place)))
            });
            row
        };
        Some(Self(collector.rows.into_par_iter().map(sorted).collect()))
    }

    /// Blends a row's fragments over its pixels, which are premultiplied linear light. `light` gives the same for a
    /// triangle of a drawable, at a place and a nearness.
    pub fn blend(
        &self,
        row: usize,
        draw_list: &DrawList,
        pixels: &mut [Vec4],
        light: impl Fn(&Drawable, u32, DVec3) -> Vec4,
    ) {
        let recoded = |color: Vec4, recode: fn(Vec3) -> Vec3| {
            (recode(color.truncate() / color.w.max(1e-6)) * color.w).extend(color.w)
        };
        let encoded = |color: Vec4| recoded(color, |linear| srgb::encoded(linear).into());
        for fragments in self.0[row].chunk_by(|a, b| a.place / 4 == b.place / 4) {
            let (column, mut sum, mut clear) = (fragments[0].place as usize / 4, Vec4::ZERO, [1.0; 4]);
            let (mut last, mut before) = (None, [None; 4]);
            for &Fragment { place, nearness, id } in fragments {
                let (sample, number) = (place as usize % 4, draw_list.drawable(id));
                // A sample on the edge between two triangles may be given to both.
                let is_repeat = |(other, its_nearness): (usize, f32)| {
                    other == number && its_nearness - nearness <= 1e-6 * nearness.abs()
                };
                if clear[sample] < HIDDEN || before[sample].replace((number, nearness)).is_some_and(is_repeat) {
                    continue;
                }
                let (drawable, seen) =
                    (&draw_list.drawables[number], depth::place(column, row, sample).extend(nearness.into()));
                let color = last
                    .filter(|&(other, _)| other == id)
                    .map_or_else(|| encoded(light(drawable, id - drawable.first_id, seen)), |(_, color)| color);
                last = Some((id, color));
                sum += color * drawable.material.opacity() * clear[sample];
                clear[sample] *= 1.0 - color.w * drawable.material.opacity();
            }
            let blended = (sum + encoded(pixels[column]) * clear.iter().sum::<f32>()) / 4.0;
            pixels[column] = recoded(blended, |color| srgb::linear(color.into()));
        }
    }
}
