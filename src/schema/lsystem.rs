//! The properties of `lsystem`.

use super::Sample::{Default, Example};
use super::Type::{Number, Word};
use super::{Kind, Property, Range, Type, object};

const DEGREES: Type = Number(Range::between(-1e6, 1e6));

pub const LSYSTEM: Kind = Kind {
    name: "lsystem",
    help: "A word that rules rewrite, and a turtle draws.",
    is_object: true,
    own: &[
        Property::new("axiom", Type::Symbols, Example("F"), "The word to start from.").known_as(&[
            "start",
            "initiator",
            "ω",
            "omega",
            "w",
        ]),
        Property::new(
            "depth",
            Number(Range::whole(0, 10_000)),
            Example("5"),
            "How many times every symbol is rewritten.",
        )
        .known_as(&["iterations", "order", "generations", "steps", "n"]),
        Property::new("ignore", Type::Symbols, Example("+-F"), "Symbols that contexts pass over."),
        Property::new(
            "modules",
            Type::Names,
            Example("[\"Apex\", \"Leaf\"]"),
            "Symbols that are longer than one character.",
        ),
        Property::new("angle", DEGREES, Default("90"), "Degrees in a turn, a pitch or a roll.")
            .known_as(&["delta", "δ"]),
        Property::new("step", Number(Range::POSITIVE), Default("1"), "The length of a move.")
            .known_as(&["length", "distance"]),
        Property::new("heading", DEGREES, Default("90"), "The first direction, from +x toward up.")
            .known_as(&["direction"]),
        Property::new("taper", Number(Range::between(0.0, 100.0)), Default("0.7"), "What `!` multiplies the width by."),
        Property::new("tropism", Type::Point, Example("(0, 0, -1)"), "A pull that bends the turtle after each line.")
            .known_as(&["gravity"]),
        Property::new(
            "elasticity",
            Number(Range::between(-100.0, 100.0)),
            Default("0.2"),
            "How far it bends: radians for each unit of sideways pull.",
        ),
        Property::new(
            "radius",
            Number(Range::between(0.0, 1e15)),
            Example("0.1"),
            "Of a tube in space; a tenth of `step` by default, and 0 for lines.",
        ),
        Property::new("turtle", Word(&["usual", "fractint"]), Default("usual"), "Whose meanings the symbols have."),
        Property::new("stroke", Type::Color, Example("\"olive\""), "The colour of lines and tubes."),
        object::COLOR_FOR_STROKE,
        Property::new(
            "colors",
            Type::Colors,
            Example("[\"sienna\", \"green\"]"),
            "Instead: the colours that `'` steps through.",
        )
        .known_as(&["palette", "colours"]),
        Property::new("fill", Type::Color, Example("\"green\""), "The colour of polygons; by default, the turtle's."),
        object::WIDTH,
        object::SHADING,
        object::GLOSS,
    ],
    required: &[&["axiom"], &["depth"]],
    exclusive: &[["stroke", "color"], ["stroke", "colors"], ["color", "colors"]],
    has_rules: true,
    ..Kind::BARE
};
