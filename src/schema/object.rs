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

pub const DEPTH: Property =
    Property::new("depth", Type::Number(Range::whole(0, 1000)), Example("5"), "How many times to subdivide.")
        .known_as(&["iterations", "levels", "level", "order", "generations", "steps", "n"]);

pub const LINE_TOLERANCE: Property = tolerance("Stops at segments no longer than this.");

pub const fn tolerance(help: &'static str) -> Property {
    Property::new("tolerance", Type::Number(Range::POSITIVE), Example("0.01"), help).known_as(&["resolution"])
}

pub const WIDTH: Property =
    Property::new("width", Type::Number(Range::above(0.0, 1000.0)), Default("1"), "The stroke's width in pixels.")
        .known_as(&["thickness", "stroke_width", "linewidth", "line_width"]);

pub const SHADING: Property = Property::new(
    "shading",
    Type::Word(&["lit", "none", "wire"]),
    Default("lit"),
    "Whether faces are lit, keep their plain colour, or show only their edges.",
);

pub const GLOSS: Property =
    Property::new("gloss", Type::Number(Range::between(0.0, 1.0)), Default("0"), "From matt to polished.").known_as(&[
        "specular",
        "shine",
        "phong",
        "shininess",
    ]);

pub const LINE_STROKE: Property = Property::new(
    "stroke",
    Type::Color,
    Example("\"#2255aa\""),
    "The line's colour; without a `fill`, black or white to suit the background.",
);

pub const LINE_FILL: Property =
    Property::new("fill", Type::Color, Example("\"gold\""), "The colour inside; an open line is closed straight.");

pub const EDGE_STROKE: Property =
    Property::new("stroke", Type::Color, Default("none"), "Draws the edges of the faces in this colour.");

pub const fn iterations(default: &'static str) -> Property {
    Property::new(
        "iterations",
        Type::Number(Range::whole(1, 1_000_000)),
        Default(default),
        "How long an orbit is followed.",
    )
    .known_as(&["depth", "maxiter", "max_iterations", "max_iteration", "steps"])
}

pub const fn bailout(default: &'static str) -> Property {
    Property::new(
        "bailout",
        Type::Number(Range::POSITIVE),
        Default(default),
        "An orbit has escaped once it is longer than this.",
    )
    .known_as(&["radius", "escape"])
}

/// The map of an orbit, and its first iterate, where the sample `p` has this many parts.
pub const fn map(parts: usize) -> Property {
    Property::new(
        "map",
        Type::Formula(&["z", "p"], parts),
        Example("z^2 - 1"),
        "The next iterate, from this one, `z`, and the sample `p`.",
    )
    .known_as(&["formula", "function", "f"])
}

pub const fn start(parts: usize) -> Property {
    Property::new("start", Type::Formula(&["p"], parts), Default("p"), "The first iterate.").known_as(&["z0", "init"])
}

pub const COLOR_FOR_STROKE: Property =
    Property::new("color", Type::Color, Example("\"#2255aa\""), "Another name for `stroke`.").known_as(&["colour"]);
