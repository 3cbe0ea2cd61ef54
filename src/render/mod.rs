//! From geometry to pixels, and to the page coordinates that vector pictures are written in.
//!
//! Pictures are drawn in bands of a fixed height, so the threads that share them cannot change a pixel.

pub mod flat;
pub mod spatial;
pub mod trace;

use crate::geometry::Item;
use crate::ir::Stage;
use crate::progress::Progress;

/// Rows from the top, four bytes of sRGB and opacity for each pixel, not premultiplied.
pub struct Image {
    pub size: [u32; 2],
    pub pixels: Vec<[u8; 4]>,
}

impl Image {
    fn blank(size: [u32; 2]) -> Self {
        Self { size, pixels: vec![[0; 4]; size[0] as usize * size[1] as usize] }
    }
}

pub fn picture(items: &[Item], stage: &Stage, is_flat: bool, progress: &Progress) -> Image {
    if is_flat { flat::picture(items, stage, progress) } else { spatial::picture(items, stage, progress) }
}
