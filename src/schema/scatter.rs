//! The properties of `scatter`.

use super::Sample::{Default, Example};
use super::{Kind, Property, Range, Type};

pub const SCATTER: Kind = Kind {
    name: "scatter",
    help: "Copies of one object that stand on a terrain.",
    is_object: true,
    own: &[
        Property::new("of", Type::Object, Example("tree"), "The object to copy, which is then not drawn by itself.")
            .known_as(&["object", "shape"]),
        Property::new("on", Type::Object, Example("island"), "The terrain that the copies stand on.")
            .known_as(&["terrain", "over"]),
        Property::new("count", Type::Number(Range::whole(0, 1_000_000)), Default("100"), "The number of copies.")
            .known_as(&["number", "n", "copies"]),
        Property::new(
            "where",
            Type::SurfaceCondition,
            Default("true"),
            "A condition on the terrain's `height`, `slope`, `p` and `noise`.",
        )
        .known_as(&["if", "when", "filter"]),
        Property::new(
            "sizes",
            Type::Interval,
            Default("[0.7, 1.3]"),
            "The least and the greatest of the factors that chance sizes them by.",
        ),
    ],
    required: &[&["of"], &["on"]],
    ..Kind::BARE
};
