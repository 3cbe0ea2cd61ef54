//! The properties of `scene`.

use glam::DVec2;

use crate::ir::Color;
use crate::schema::object::MAX_SEED;
use crate::schema::takes::*;
use crate::schema::{Kind, properties};

pub const KIND: Kind =
    Kind { name: "scene", help: "The size, the background and the seed of the picture.", own: OWN, ..Kind::BARE };

properties! {
    OWN;
    /// The picture's width and height in pixels.
    SIZE: DVec2 = PIXELS.default("(1024, 1024)").known_as(&["width", "height", "resolution"]);
    /// The colour behind everything.
    BACKGROUND: Color = ONE_COLOR.default("\"white\"").known_as(&["bg", "color"]);
    /// The empty border, as a share of the shorter side.
    MARGIN: f64 = number(0.0, 0.49).default("0.05").known_as(&["padding", "border"]);
    /// The part of a flat scene that fills the picture.
    VIEW: Option<[DVec2; 2]> = RECTANGLE.optional("[(0, 0), (1, 1)]");
    /// An SVG's real size; without `size`, it gives 96 pixels to the inch.
    PAGE: Option<DVec2> = PAPER.optional("\"A4\"").known_as(&["paper"]);
    /// In space: colours from the horizon, or else the picture's bottom, to its top.
    SKY: Vec<Color> = COLOR_LIST.or_empty("[\"#f3dfc4\", \"#6f9fd8\"]").known_as(&["gradient"]);
    /// In space: how much the air hides of what the camera looks at.
    HAZE: f64 = number(0.0, 0.99).default("0").known_as(&["fog", "mist"]);
    /// Draws `escape` and scenes in space this many times finer each way, and averages.
    SAMPLES: u32 = whole(1, 8).default("1").known_as(&["antialias", "supersample", "quality"]);
    /// The seed of every object that has none of its own.
    SEED: u64 = large_whole(0, MAX_SEED).default("0");
}
