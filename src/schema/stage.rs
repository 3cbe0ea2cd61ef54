//! The properties of `scene`, `camera`, `light` and `ground`.

use super::Sample::{Default, Example};
use super::Type::{Number, Word};
use super::{Kind, Property, Range, Type, object};

/// The longest side of a picture or a height map.
pub const MAX_SIDE: u32 = 32_769;
/// The most pixels in a picture or a height map: 16,385², the terrain size for a depth of 14.
pub const MAX_PIXELS: u64 = 16_385 * 16_385;

pub const SCENE: Kind = Kind {
    name: "scene",
    help: "The size, the background and the seed of the picture.",
    own: &[
        Property::new("size", Type::Size, Default("(1024, 1024)"), "The picture's width and height in pixels.")
            .known_as(&["width", "height", "resolution"]),
        Property::new("background", Type::Color, Default("\"white\""), "The colour behind everything.")
            .known_as(&["bg", "color"]),
        Property::new(
            "margin",
            Number(Range::between(0.0, 0.49)),
            Default("0.05"),
            "The empty border, as a share of the shorter side.",
        )
        .known_as(&["padding", "border"]),
        Property::new(
            "view",
            Type::Rectangle,
            Example("[(0, 0), (1, 1)]"),
            "The part of a flat scene that fills the picture.",
        ),
        Property::new(
            "page",
            Type::Paper,
            Example("\"A4\""),
            "An SVG's real size; without `size`, it gives 96 pixels to the inch.",
        )
        .known_as(&["paper"]),
        Property::new(
            "sky",
            Type::Colors,
            Example("[\"#f3dfc4\", \"#6f9fd8\"]"),
            "In space: colours from the horizon, or else the picture's bottom, to its top.",
        )
        .known_as(&["gradient"]),
        Property::new(
            "haze",
            Number(Range::between(0.0, 0.99)),
            Default("0"),
            "In space: how much the air hides of what the camera looks at.",
        )
        .known_as(&["fog", "mist"]),
        Property::new(
            "samples",
            Number(Range::whole(1, 8)),
            Default("1"),
            "Draws `escape` and scenes in space this many times finer each way, and averages.",
        )
        .known_as(&["antialias", "supersample", "quality"]),
        Property::new("seed", object::SEED, Default("0"), "The seed of every object that has none of its own."),
    ],
    ..Kind::BARE
};

pub const CAMERA: Kind = Kind {
    name: "camera",
    help: "Where a scene in space is seen from.",
    own: &[
        Property::new(
            "from",
            Type::Point,
            Example("(0, -3, 2)"),
            "Where the camera stands; by default, where it sees everything.",
        )
        .known_as(&["position", "location", "eye"]),
        Property::new(
            "at",
            Type::Point,
            Example("(0, 0, 0)"),
            "What it looks at; by default, the middle of the scene.",
        )
        .known_as(&["look_at", "target", "to"]),
        Property::new(
            "fov",
            Number(Range::between(0.001, 170.0)),
            Example("40"),
            "Degrees from the picture's top to its bottom; 35 by default.",
        )
        .known_as(&["angle"]),
        Property::new(
            "projection",
            Word(&["perspective", "orthographic"]),
            Default("perspective"),
            "Whether rays meet or are parallel.",
        ),
        Property::new(
            "view",
            Word(&["top", "front", "side"]),
            Example("top"),
            "A fitted orthographic view along -z, +y or -x.",
        ),
    ],
    exclusive: &[["view", "from"], ["view", "at"], ["view", "fov"]],
    ..Kind::BARE
};

pub const LIGHT: Kind = Kind {
    name: "light",
    help: "Parallel rays from one direction.",
    own: &[
        Property::new("from", Type::Point, Example("(-1, -1, 1)"), "The direction that its parallel rays come from.")
            .known_as(&["direction", "position", "at"]),
        Property::new("color", Type::Color, Default("\"white\""), "Its colour.").known_as(&["colour"]),
        Property::new("intensity", Number(Range::between(0.0, 100.0)), Default("1"), "Its strength.")
            .known_as(&["brightness", "power"]),
        Property::new("shadows", Type::Switch, Default("true"), "Whether it casts shadows."),
        Property::new(
            "glow",
            Number(Range::between(0.0, 10.0)),
            Default("0"),
            "Shows it in the sky as a sun, with a halo this strong.",
        ),
    ],
    required: &[&["from"]],
    ..Kind::BARE
};

pub const GROUND: Kind = Kind {
    name: "ground",
    help: "A level plane: a floor or a sea.",
    own: &[
        Property::new(
            "height",
            Number(Range::COORDINATE),
            Example("0"),
            "Its z; by default, that of the scene's lowest point.",
        )
        .known_as(&["z", "level", "at"]),
        Property::new("color", Type::Color, Default("\"#d8d4cc\""), "Its colour.").known_as(&["colour", "fill"]),
        Property::new(
            "gloss",
            Number(Range::between(0.0, 1.0)),
            Default("0"),
            "How well it mirrors the scene and the sky.",
        )
        .known_as(&["reflection"]),
        Property::new("waves", Number(Range::between(0.0, 1e15)), Default("0"), "The length of its longest waves.")
            .known_as(&["ripples"]),
        Property::new(
            "clarity",
            Number(Range::between(0.0, 1e15)),
            Default("0"),
            "The depth at which half of what lies under it still shows.",
        )
        .known_as(&["transparency"]),
    ],
    ..Kind::BARE
};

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
