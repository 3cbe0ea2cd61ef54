//! Palettes of the colours that occur, as bytes in rising order, so that a colour's index is found by bisection.

use super::Rgba;

pub type ColorBytes = [u8; 4];

pub fn distinct<T: Ord>(mut colors: Vec<T>) -> Vec<T> {
    // Neighbours are mostly equal, so this leaves little to sort.
    colors.dedup();
    colors.sort_unstable();
    colors.dedup();
    colors
}

pub fn index_in(palette: &[ColorBytes], color: ColorBytes) -> u32 {
    palette.partition_point(|other| *other < color) as u32
}

pub fn as_rgba(palette: &[ColorBytes]) -> Vec<Rgba> {
    palette.iter().map(|color| color.map(|part| f32::from(part) / 255.0)).collect()
}
