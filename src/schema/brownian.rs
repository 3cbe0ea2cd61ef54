//! The properties of `brownian`.

use super::Sample::{Default, Example};
use super::Type::{Number, Word};
use super::{Kind, Property, Range, Type, object};

pub const BROWNIAN: Kind = Kind {
    name: "brownian",
    help: "A line whose midpoints are moved by chance.",
    is_object: true,
    own: &[
        Property::new(
            "initiator",
            Type::Polyline,
            Example("[(0, 0), (1, 0)]"),
            "The points that the curve passes through.",
        )
        .known_as(&["points", "shape", "outline"]),
        Property::new(
            "displace",
            Word(&["normal", "free", "vertical"]),
            Default("normal"),
            "A midpoint moves across its segment, across and along it, or in y alone.",
        ),
        Property::new(
            "roughness",
            Number(Range::between(0.0, 100.0)),
            Default("0.2"),
            "How far a midpoint moves, as a share of its segment.",
        )
        .known_as(&["amplitude", "noise", "jitter"]),
        Property::new(
            "hurst",
            Number(Range::between(0.0, 2.0)),
            Default("1"),
            "For `vertical`: 0.5 is Brownian motion.",
        ),
        Property::new(
            "dimension",
            Number(Range::between(1.0, 2.0)),
            Example("1.3"),
            "Sets `hurst` for `vertical`, and otherwise `roughness`.",
        ),
        Property::new("window", Type::Interval, Example("[0.25, 0.5]"), "A part of the curve, which runs from 0 to 1."),
        object::DEPTH,
        object::LINE_TOLERANCE,
        object::LINE_STROKE,
        object::COLOR_FOR_STROKE,
        object::WIDTH,
        object::LINE_FILL,
    ],
    required: &[&["initiator"]],
    exclusive: &[["depth", "tolerance"], ["stroke", "color"], ["hurst", "dimension"]],
    has_pins: true,
    ..Kind::BARE
};
