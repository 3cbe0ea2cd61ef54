//! The properties of `ifs`.

use super::Sample::Example;
use super::{Kind, MAX_COORDINATE, Property, Range, Type, object};

const HALVES: &str = "[scale(1/2), move(1/2, 0) * scale(1/2), move(0, 1/2) * scale(1/2)]";

pub const IFS: Kind = Kind {
    name: "ifs",
    help: "A shape that is made of smaller copies of itself.",
    is_object: true,
    own: &[
        Property::new("maps", Type::Transforms, Example(HALVES), "Each takes the whole to one of its parts.")
            .known_as(&["transforms", "functions"]),
        Property::new("initiator", Type::Figure, Example("polygon(3)"), "A polygon, a segment or a mesh to copy.")
            .known_as(&["shape", "start"]),
        object::DEPTH,
        object::tolerance("Stops at copies no wider than this."),
        Property::new(
            "points",
            Type::Number(Range::whole(1, MAX_COORDINATE as u64)),
            Example("1000000"),
            "Instead of `initiator`: plays the chaos game this many times.",
        )
        .known_as(&["count", "samples"]),
        Property::new(
            "weights",
            Type::Numbers(Range::between(0.0, MAX_COORDINATE)),
            Example("[1, 1, 2]"),
            "How often the game picks each map; by default, by the area of its part.",
        )
        .known_as(&["probabilities"]),
        Property::new("color", Type::Color, Example("\"teal\""), "The colour of the copies or the points.")
            .known_as(&["colour"]),
        Property::new("fill", Type::Color, Example("\"teal\""), "Another name for `color`."),
        Property::new(
            "colors",
            Type::Colors,
            Example("[\"teal\", \"gold\"]"),
            "Instead: a colour for each map's part, repeated as needed.",
        )
        .known_as(&["palette", "colours"]),
        Property::new(
            "stroke",
            Type::Color,
            Example("\"black\""),
            "Outlines the copies; alone, it leaves polygons empty.",
        ),
        object::WIDTH,
        object::SHADING,
        object::GLOSS,
    ],
    required: &[&["maps"], &["initiator", "points"]],
    exclusive: &[
        ["initiator", "points"],
        ["depth", "tolerance"],
        ["points", "depth"],
        ["points", "tolerance"],
        ["color", "fill"],
        ["color", "colors"],
        ["fill", "colors"],
    ],
    ..Kind::BARE
};
