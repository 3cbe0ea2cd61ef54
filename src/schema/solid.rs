//! The properties of `solid`.

use super::Sample::{Default, Example};
use super::Type::{Number, Word};
use super::{Kind, Property, Range, Type, object};

pub const SOLID: Kind = Kind {
    name: "solid",
    help: "The points of space whose orbits stay, or where a condition holds.",
    is_object: true,
    own: &[
        object::map(3),
        object::start(3),
        object::iterations("100"),
        object::bailout("4"),
        Property::new(
            "cycle",
            Number(Range::whole(1, 255)),
            Example("3"),
            "Keeps only the points that are drawn to a cycle of this length.",
        )
        .known_as(&["period"]),
        Property::new(
            "phase",
            Number(Range::whole(0, 254)),
            Example("0"),
            "Keeps only those that arrive in step with this point of it.",
        ),
        Property::new("inside", Type::Condition, Example("abs(p) < 1"), "Instead of `map`: a condition on `p`.")
            .known_as(&["where", "condition"]),
        Property::new(
            "bounds",
            Type::Box,
            Default("[(-2, -2, -2), (2, 2, 2)]"),
            "The box that is sampled; all beyond it is outside.",
        )
        .known_as(&["region", "box"]),
        Property::new(
            "cut",
            Type::Switch,
            Default("false"),
            "Says that `bounds` is meant to cut the body, so that this is no warning.",
        ),
        Property::new(
            "grid",
            Number(Range::whole(2, 65_536)),
            Default("256"),
            "The cubic cells along the box's longest side.",
        )
        .known_as(&["resolution", "cells"]),
        Property::new(
            "side",
            Word(&["inside", "outside"]),
            Default("inside"),
            "On which side of the surface the boundary's points lie.",
        ),
        Property::new(
            "from",
            Type::Segments,
            Example("[[(0, 0, 0), (0, 0, 2)]]"),
            "Follows only the components that these segments meet.",
        ),
        Property::new(
            "adjacency",
            Number(Range::whole(6, 26)),
            Default("26"),
            "The neighbours that join a component: 6, 18 or 26.",
        ),
        Property::new(
            "scan",
            Number(Range::whole(1, 65_536)),
            Default("4"),
            "Without `from`, looks for components at every so many samples.",
        ),
        Property::new(
            "surface",
            Word(&["smooth", "voxels", "points"]),
            Default("smooth"),
            "What is made of the boundary.",
        ),
        Property::new(
            "color",
            Type::SurfaceColor,
            Default("\"#e6d5b8\""),
            "A colour, or an expression as for a terrain.",
        )
        .known_as(&["colour", "fill"]),
        Property::new(
            "colors",
            Type::Colors,
            Example("[\"tomato\", \"gold\"]"),
            "Instead: a colour for each phase, repeated as needed.",
        )
        .known_as(&["palette", "colours"]),
        object::SHADING,
        object::GLOSS,
        object::EDGE_STROKE,
        object::WIDTH,
    ],
    required: &[&["map", "inside"]],
    exclusive: &[
        ["map", "inside"],
        ["inside", "start"],
        ["inside", "iterations"],
        ["inside", "bailout"],
        ["inside", "cycle"],
        ["from", "scan"],
        ["color", "colors"],
    ],
    ..Kind::BARE
};
