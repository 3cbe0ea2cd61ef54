//! The blocks that set the stage: they say how the objects are seen, and are not drawn themselves.

pub mod camera;
pub mod ground;
pub mod light;
pub mod scene;

use super::Range;

/// The longest side of a picture or a height map.
pub const MAX_SIDE: u32 = 32_769;
/// The most pixels in a picture or a height map: 16,385², the terrain size for a depth of 14.
pub const MAX_PIXELS: u64 = 16_385 * 16_385;

/// Sizes of paper in millimetres, upright.
pub const PAPERS: [(&str, [f64; 2]); 10] = [
    ("A0", [841.0, 1189.0]),
    ("A1", [594.0, 841.0]),
    ("A2", [420.0, 594.0]),
    ("A3", [297.0, 420.0]),
    ("A4", [210.0, 297.0]),
    ("A5", [148.0, 210.0]),
    ("A6", [105.0, 148.0]),
    ("Letter", [215.9, 279.4]),
    ("Legal", [215.9, 355.6]),
    ("Tabloid", [279.4, 431.8]),
];
/// The sides of a page in millimetres.
pub const PAGE_SIDE: Range = Range::between(1.0, 100_000.0);
