//! The properties of `curve`.

use super::Sample::{Default, Example};
use super::{Kind, Property, Range, Type, object};

const KOCH: &str = "[(0, 0), (1/3, 0), (1/2, sqrt(3)/6), (2/3, 0), (1, 0)]";
const SEGMENTS: Type = Type::Words(&["plain", "mirror", "reverse", "both", "gap", "fixed"]);

pub const CURVE: Kind = Kind {
    name: "curve",
    help: "A line whose every segment is replaced by a generator, again and again.",
    is_object: true,
    own: &[
        Property::new("initiator", Type::Polyline, Example("polygon(3)"), "The line to start from, open or closed.")
            .known_as(&["points", "shape", "start"]),
        Property::new("generator", Type::Polyline, Example(KOCH), "The line that replaces each segment.")
            .known_as(&["motif", "pattern"]),
        Property::new("segments", SEGMENTS, Example("[plain, gap, plain]"), "What becomes of each generator segment."),
        Property::new(
            "jitter",
            Type::Number(Range::between(0.0, 1.0)),
            Default("0"),
            "Moves the generator's inner points by chance, as a share of the replaced segment's length.",
        ),
        object::DEPTH,
        object::LINE_TOLERANCE,
        object::LINE_STROKE,
        object::COLOR_FOR_STROKE,
        object::WIDTH,
        object::LINE_FILL,
    ],
    required: &[&["initiator"], &["generator"]],
    exclusive: &[["depth", "tolerance"], ["stroke", "color"]],
    ..Kind::BARE
};
