//! Rendering: from shapes to pixels, or to the page coordinates that vector pictures are written in.
//!
//! A scene that lies in the xy plane goes to [`flat`], and any other to [`spatial`]. The pixels are the same on any
//! number of threads.

pub mod clip;
mod crop;
mod density;
mod detail;
pub mod flat;
pub mod plot;
pub mod spatial;
pub mod vector;

use glam::Vec4;
use rayon::prelude::*;

use crate::cache::Cache;
use crate::geometry::{F32_ROUNDER, Item, Rgba, byte};
use crate::ir::Stage;
use crate::progress::Progress;
pub use crop::Crop;
pub use detail::{Medium, level_of_detail, roughened};

/// Rows from the top, four bytes of sRGB and opacity for each pixel, not premultiplied.
#[derive(Clone)]
pub struct Image {
    pub size: [u32; 2],
    pub pixels: Vec<[u8; 4]>,
}

impl Image {
    pub fn is_one_color(&self) -> bool {
        self.pixels.iter().all(|pixel| *pixel == self.pixels[0])
    }

    pub fn is_opaque(&self) -> bool {
        let is_opaque = |pixels: &[[u8; 4]]| pixels.iter().fold(u8::MAX, |all, pixel| all & pixel[3]) == u8::MAX;
        self.pixels.par_chunks(1 << 16).all(is_opaque)
    }

    fn blank(size: [u32; 2]) -> Self {
        Self { size, pixels: vec![[0; 4]; size[0] as usize * size[1] as usize] }
    }
}

/// The memory that drawing a picture takes, whatever it shows.
pub fn bytes_for_picture(stage: &Stage, is_flat: bool, crop: Crop) -> f64 {
    if is_flat { 4.0 * stage.pixels().element_product() } else { spatial::bytes_for_picture(stage, crop) }
}

/// The pixels within `crop`, each just as it is in the whole picture.
pub fn picture(items: &[Item], stage: &Stage, is_flat: bool, crop: Crop, cache: &Cache, progress: &Progress) -> Image {
    if is_flat {
        flat::picture(items, stage, crop, progress)
    } else {
        spatial::picture(items, stage, crop, cache, progress)
    }
}

/// Composites a colour over a pixel (source-over), with its opacity scaled by the coverage `share`.
#[inline]
fn blend(pixel: &mut [u8; 4], color: Rgba, share: f32) {
    let over = color[3] * share;
    if over <= 0.0 {
        return;
    }
    if pixel[3] == u8::MAX {
        let under = Vec4::new(pixel[0].into(), pixel[1].into(), pixel[2].into(), pixel[3].into());
        let mixed = under + (255.0 * Vec4::from(color) - under) * over + 0.5;
        let mixed = mixed.max(Vec4::ZERO);
        let nearest = mixed + F32_ROUNDER;
        let [red, green, blue, _] =
            Vec4::select((nearest - F32_ROUNDER).cmpgt(mixed), nearest - 1.0, nearest).to_array();
        return *pixel = [red.to_bits() as u8, green.to_bits() as u8, blue.to_bits() as u8, u8::MAX];
    }
    let opacity = over + (1.0 - over) * f32::from(pixel[3]) / 255.0;
    let weight = over / opacity;
    for part in 0..3 {
        let under = f32::from(pixel[part]);
        pixel[part] = (under + (255.0 * color[part] - under) * weight + 0.5) as u8;
    }
    pixel[3] = byte(opacity);
}
