//! The properties of `escape`.

use super::Sample::{Default, Example};
use super::{Kind, Property, Type, object};

pub const ESCAPE: Kind = Kind {
    name: "escape",
    help: "A picture of how soon each point of the plane escapes under a map.",
    is_object: true,
    own: &[
        object::map(2),
        object::start(2),
        Property::new("region", Type::Rectangle, Default("[(-2, -2), (2, 2)]"), "The part of the plane that is drawn.")
            .known_as(&["bounds", "window", "corners"]),
        object::iterations("256"),
        object::bailout("2"),
        Property::new(
            "inside",
            Type::Filling,
            Default("\"black\""),
            "The colour of points that stay; `period` gives one for each length of cycle.",
        )
        .known_as(&["fill"]),
        Property::new(
            "colors",
            Type::Colors,
            Example("[\"navy\", \"white\"]"),
            "From the quickest escape to the slowest; by default, blue to gold.",
        )
        .known_as(&["palette", "colours", "outside", "gradient"]),
    ],
    required: &[&["map"]],
    ..Kind::BARE
};
