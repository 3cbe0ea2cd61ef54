//! Noise that is made of round bulges, as a heap of cloud is: three octaves of Worley's cellular noise.
//!
//! It is worked out once, on a small grid that repeats, and is the same for every seed.

use std::sync::{LazyLock, OnceLock};

use glam::{IVec3, Vec3, Vec3A};

use crate::geometry::F32_ROUNDER;
use crate::random::Key;

const SIDE: usize = 64;
/// The bulges along a side, in each octave.
const CELLS: [i32; 3] = [4, 8, 16];
/// The steps that a Hurst exponent from 0 to 1 is rounded to.
const STEPS: usize = 50;

pub struct Billows(Box<[u8; SIDE * SIDE * SIDE]>);

impl Billows {
    /// Each octave is 2 to the power of `hurst` times weaker than the one before.
    pub fn of(hurst: f64) -> &'static Self {
        static OCTAVES: LazyLock<[Vec<f32>; 3]> = LazyLock::new(|| CELLS.map(bulges));
        static MADE: [OnceLock<Billows>; STEPS + 1] = [const { OnceLock::new() }; STEPS + 1];
        let step = (hurst * STEPS as f64).round() as usize;
        MADE[step].get_or_init(|| {
            let gain = libm::exp2f(-(step as f32) / STEPS as f32);
            let weights = Vec3::new(1.0, gain, gain * gain) / (1.0 + gain + gain * gain);
            let mut levels = Box::new([0; SIDE * SIDE * SIDE]);
            for (index, level) in levels.iter_mut().enumerate() {
                *level = (255.0 * weights.dot(OCTAVES.each_ref().map(|octave| octave[index]).into())) as u8;
            }
            Self(levels)
        })
    }

    /// From −1 in a deep crease to 0.5 on a bulge, with a mean near 0. It repeats at whole coordinates, which must be
    /// above 0.
    #[inline(always)]
    pub fn at(&self, point: Vec3A) -> f32 {
        let place = point * SIDE as f32;
        let rounded = place + (F32_ROUNDER - 0.5);
        let cell = [rounded.x.to_bits(), rounded.y.to_bits(), rounded.z.to_bits()];
        let step = |first: u32, more: usize| (first as usize).wrapping_add(more) % SIDE;
        let corner =
            |x, y, z| f32::from(self.0[(step(cell[2], z) * SIDE + step(cell[1], y)) * SIDE + step(cell[0], x)]);
        super::trilinear(place - (rounded - F32_ROUNDER), corner) * (1.5 / 255.0) - 1.0
    }
}

/// At each point of the grid, 1 less the square of the distance, in cells, to the nearest of one random point in each.
fn bulges(cells: i32) -> Vec<f32> {
    let (mut heights, reach) = (vec![0f32; SIDE.pow(3)], SIDE as i32 / cells);
    let unfolded = |number: i32, side: i32| IVec3::new(number % side, number / side % side, number / side / side);
    for cell in 0..cells.pow(3) {
        let [x, y, z, ..] = Key::new(cells as u64).with(cell as u64).bits().to_le_bytes();
        let centre = (unfolded(cell, cells).as_vec3() + Vec3::from([x, y, z].map(f32::from)) / 256.0) * reach as f32;
        let [columns, rows, layers] =
            centre.to_array().map(|middle| middle as i32 - reach + 1..middle as i32 + reach + 1);
        for (y, z) in layers.flat_map(|z| rows.clone().map(move |y| (y, z))) {
            let row = &mut heights[(wrapped(z) * SIDE + wrapped(y)) * SIDE..][..SIDE];
            for x in columns.clone() {
                let height = 1.0 - IVec3::new(x, y, z).as_vec3().distance_squared(centre) / (reach * reach) as f32;
                row[wrapped(x)] = row[wrapped(x)].max(height);
            }
        }
    }
    heights
}

fn wrapped(coordinate: i32) -> usize {
    coordinate as usize % SIDE
}
