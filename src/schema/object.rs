//! Properties that more than one kind takes.

use super::Sample::{Default, Example};
use super::{Property, Range, Type};

/// The largest seed: every whole number up to here is exact in an expression.
pub const MAX_SEED: u64 = (1 << 53) - 1;
/// The most values in `random: table(n)`.
pub const MAX_TABLE: u64 = 1_000_000;

pub const SEED: Type = Type::Number(Range::whole(0, MAX_SEED));

pub const SHARED: &[Property] = &[
    Property::new("at", Type::Point, Default("(0, 0, 0)"), "Where the object's origin is moved to.").known_as(&[
        "position",
        "translate",
        "move",
        "origin",
        "center",
    ]),
    Property::new("rotate", Type::Turn, Default("0"), "Degrees about z, or `(x, y, z)` about each axis in turn.")
        .known_as(&["rotation"]),
    Property::new("scale", Type::Scale, Default("1"), "One factor, or one for each axis.").known_as(&["size", "zoom"]),
    Property::new("seed", SEED, Example("7"), "Picks this object's random values; by default it is the scene's."),
    Property::new("random", Type::Distribution, Default("gaussian"), "How random values are spread."),
];

pub const fn depth(most: u32) -> Property {
    Property::new("depth", Type::Number(Range::whole(0, most as u64)), Example("5"), "How many times to subdivide.")
        .known_as(&["iterations", "levels", "level", "order", "generations", "steps", "n"])
}

pub const fn tolerance(help: &'static str) -> Property {
    Property::new("tolerance", Type::Number(Range::POSITIVE), Example("0.01"), help).known_as(&["resolution"])
}

pub const WIDTH: Property =
    Property::new("width", Type::Number(Range::above(0.0, 1000.0)), Default("1"), "The stroke's width in pixels.")
        .known_as(&["thickness", "stroke_width", "linewidth", "line_width"]);

pub const SHADING: Property = Property::new(
    "shading",
    Type::Word(&["lit", "none"]),
    Default("lit"),
    "Whether lights and shadows change the colour.",
);

pub const COLOR_FOR_STROKE: Property =
    Property::new("color", Type::Color, Example("\"#2255aa\""), "Another name for `stroke`.").known_as(&["colour"]);
