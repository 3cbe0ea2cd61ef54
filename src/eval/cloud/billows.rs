//! Noise that is made of round bulges, as a heap of cloud is: three octaves of Worley's cellular noise.
//!
//! It is worked out once, on a small grid that repeats, and is the same for every seed.

use std::sync::{LazyLock, OnceLock};

use glam::{IVec3, Vec3, Vec3A};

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
        static OCTAVES: LazyLock<Vec<[f32; 3]>> = LazyLock::new(|| {
            let place =
                |index: usize| Vec3::from([index, index / SIDE, index / SIDE / SIDE].map(|step| (step % SIDE) as f32));
            (0..SIDE.pow(3)).map(|index| CELLS.map(|cells| bulge(place(index) / SIDE as f32, cells))).collect()
        });
        static MADE: [OnceLock<Billows>; STEPS + 1] = [const { OnceLock::new() }; STEPS + 1];
        let step = (hurst * STEPS as f64).round() as usize;
        MADE[step].get_or_init(|| {
            let gain = libm::exp2f(-(step as f32) / STEPS as f32);
            let weights = Vec3::new(1.0, gain, gain * gain) / (1.0 + gain + gain * gain);
            let mut levels = Box::new([0; SIDE * SIDE * SIDE]);
            levels
                .iter_mut()
                .zip(&*OCTAVES)
                .for_each(|(level, &octaves)| *level = (255.0 * weights.dot(octaves.into())) as u8);
            Self(levels)
        })
    }

    /// From −1 in a deep crease to 0.5 on a bulge, with a mean near 0. It repeats at whole coordinates, which must not
    /// be negative.
    #[inline(always)]
    pub fn at(&self, point: Vec3A) -> f32 {
        let place = point * SIDE as f32;
        let cell = place.as_ivec3();
        let step = |first: i32, more: usize| (first as usize).wrapping_add(more) % SIDE;
        let corner = |x, y, z| f32::from(self.0[(step(cell.z, z) * SIDE + step(cell.y, y)) * SIDE + step(cell.x, x)]);
        super::trilinear(place - cell.as_vec3a(), corner) * (1.5 / 255.0) - 1.0
    }
}

/// 1 less the square of the distance, in cells, to the nearest of one random point in each.
fn bulge(point: Vec3, cells: i32) -> f32 {
    let (place, key) = (point * cells as f32, Key::new(cells as u64));
    let distance = |around: i32| {
        let cell = place.as_ivec3() + IVec3::new(around % 3, around / 3 % 3, around / 9) - 1;
        let [x, y, z, ..] =
            key.with(cell.rem_euclid(IVec3::splat(cells)).dot(IVec3::new(1, 256, 65_536)) as u64).bits().to_le_bytes();
        place.distance_squared(cell.as_vec3() + Vec3::from([x, y, z].map(f32::from)) / 256.0)
    };
    1.0 - (0..27).map(distance).fold(1.0, f32::min)
}
