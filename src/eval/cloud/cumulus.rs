//! Heaps of cloud with flat bases.
//!
//! Fractional Brownian motion over the plan says where they stand and how high they rise. That smooth shape is then
//! pushed in and out by two scales of [`Billows`]. A density of dimension D has the Hurst exponent 4 − D, which sets
//! the strength of every octave.

use glam::{Vec2, Vec3, Vec3A};
use rayon::prelude::*;

use super::billows::Billows;
use crate::geometry::{DensityField, DensitySample, Volume};
use crate::random::{Key, noise};

/// Lengths here are in the field's unit, which is about the height of the tallest heap.
const CELL: f32 = 0.08;
/// A plan of more cells than this each way is mirrored beyond them.
const MOST_CELLS: usize = 1024;
/// The distance between heaps.
const SPACING: f32 = 1.9;
/// How far the coarser billows push, and the length at which they repeat. The finer ones are this many times finer.
const BILLOW: f32 = 0.5;
const PERIOD: f32 = 1.7;
const FINER: f32 = 5.9;
/// The extinction within a heap, and the depth at which that is reached.
const EXTINCTION: f32 = 48.0;
const SKIN: f32 = 0.07;

pub struct Cumulus {
    size: Vec3,
    /// The height of the smooth shape, in rows. Where there is no cloud, it is below 0.
    tops: Vec<f32>,
    cells: [usize; 2],
    billows: &'static Billows,
    /// How far the finer billows push.
    detail: f32,
    /// Gives each seed another part of the billows.
    offset: Vec3A,
}

impl Cumulus {
    pub fn new(size: Vec3, cover: f32, dimension: f64, key: Key) -> Self {
        let (hurst, cells) =
            (4.0 - dimension, [size.x, size.y].map(|side| ((side / CELL).ceil() as usize).min(MOST_CELLS)));
        let row = |row: usize| {
            let mut fractal = noise::Fractal::new(key, 3, libm::exp2(-hurst));
            (0..=cells[0]).map(move |column| {
                let place = Vec2::new(column as f32, row as f32) * CELL;
                // Heaps keep away from the sides, which would cut them.
                let near_side = (1.0 - place.min(size.truncate() - place).min_element()).max(0.0);
                fractal.at((place / SPACING).extend(0.31).as_dvec3()) as f32 / 0.3 - 3.0 * near_side * near_side
            })
        };
        let mut tops: Vec<f32> = (0..=cells[1]).into_par_iter().flat_map_iter(row).collect();
        let rank = ((1.0 - cover) * (tops.len() - 1) as f32) as usize;
        let threshold =
            *tops.clone().select_nth_unstable_by(rank, f32::total_cmp).1 + if cover == 0.0 { 9.0 } else { 0.0 };
        let tallest = size.z - 0.5 * BILLOW;
        tops.par_iter_mut().for_each(|top| {
            let excess = *top - threshold;
            *top = 0.14 + if excess > 0.0 { tallest * (1.0 - libm::expf(-0.75 * excess)) } else { 0.65 * excess };
        });
        let offset = Vec3A::from([0, 1, 2].map(|axis| key.with(axis).uniform() as f32)) + 1.0;
        Self {
            size,
            tops,
            cells,
            billows: Billows::of(hurst),
            detail: 1.2 * BILLOW * libm::powf(FINER, -hurst as f32),
            offset,
        }
    }

    #[inline(always)]
    fn top(&self, point: Vec3A) -> f32 {
        let along = |coordinate: f32, cells: usize| {
            let (mut place, end) = (coordinate.max(0.0) / CELL, cells as f32);
            if place > end {
                place = end - (place % (2.0 * end) - end).abs();
            }
            let cell = (place as i32).min(cells as i32 - 1);
            (cell as usize, place - cell as f32)
        };
        let ((column, across), (row, up)) = (along(point.x, self.cells[0]), along(point.y, self.cells[1]));
        let between = |first: usize| self.tops[first] + (self.tops[first + 1] - self.tops[first]) * across;
        let [near, far] =
            [between(row * (self.cells[0] + 1) + column), between((row + 1) * (self.cells[0] + 1) + column)];
        near + (far - near) * up
    }
}

impl DensityField for Cumulus {
    fn at(&self, point: Vec3A, is_coarse: bool) -> DensitySample {
        // Each `depth` is roughly how far within the cloud the point lies, so its opposite is a safe step outside.
        let clear = |distance: f32| DensitySample { extinction: 0.0, reach: distance };
        let depth = 0.6 * (self.top(point) - point.z);
        if depth < -0.3 * BILLOW {
            return clear(-depth - 0.2 * BILLOW);
        }
        let place = point / PERIOD + self.offset;
        let billow = BILLOW * self.billows.at(place);
        // The base is where the air cools to its dew point, so it is nearly level.
        let to_walls = point.min(Vec3A::from(self.size) - point).min_element() - 0.09 + 0.22 * billow;
        let mut depth = (depth + billow).min(to_walls);
        if depth < -0.4 * self.detail {
            return clear(-0.7 * depth);
        }
        if !is_coarse && depth < self.detail + SKIN {
            // Low down, the creases stand out instead of the bulges, and make wisps.
            depth += self.detail * self.billows.at(place * FINER) * (6.0 * point.z - 1.5).clamp(-0.7, 1.0);
        }
        let within = (depth / SKIN).clamp(0.0, 1.0);
        DensitySample { extinction: EXTINCTION * within * within.sqrt(), reach: Volume::DETAIL.max(0.4 * depth.abs()) }
    }
}
