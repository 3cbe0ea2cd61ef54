//! The properties of `terrain`.

use super::Sample::{Default, Example};
use super::Type::{Number, Word};
use super::{Kind, Property, Range, Type, object};

const SHARE: Type = Number(Range::between(0.0, 100.0));
const HEIGHT: Type = Number(Range::COORDINATE);

pub const TERRAIN: Kind = Kind {
    name: "terrain",
    help: "A surface whose midpoints are moved by chance.",
    is_object: true,
    own: &[
        Property::new("initiator", Type::Surface, Example("rect(1, 1)"), "Three corners, four corners, or a mesh.")
            .known_as(&["corners", "points", "shape", "mesh"]),
        Property::new("outline", Type::Plan, Example("polygon(7)"), "Instead of `initiator`: an island's shore.")
            .known_as(&["shore", "coast", "coastline"]),
        object::DEPTH,
        object::tolerance("Picks the depth that brings the longest edge down to this, before chance lengthens it."),
        Property::new(
            "roughness",
            SHARE,
            Default("0.1"),
            "How far a midpoint moves up or down, as a share of its edge.",
        )
        .known_as(&["amplitude", "noise", "weight"]),
        Property::new(
            "hurst",
            Number(Range::between(0.0, 2.0)),
            Default("1"),
            "Below 1, fine detail is rougher than coarse.",
        ),
        Property::new("dimension", Number(Range::between(2.0, 3.0)), Example("2.2"), "Sets `hurst` to 3 minus this."),
        Property::new("drift", SHARE, Default("0"), "How far a midpoint moves sideways, as a share of its edge."),
        Property::new(
            "displace",
            Word(&["vertical", "normal"]),
            Default("vertical"),
            "The direction in which midpoints move.",
        ),
        Property::new(
            "method",
            Word(&["carpenter", "gaddis", "smooth"]),
            Default("carpenter"),
            "Where a quadrilateral's new points start from.",
        ),
        Property::new(
            "midpoints",
            Type::Points,
            Example("[(4, -1, 0), (7, 4, 0), (1, 4, 0)]"),
            "Pins a triangle's first 3 or 12 midpoints, in Noh's order.",
        ),
        Property::new(
            "through",
            Type::Heights,
            Example("[(0.5, 0.5, 0.3)]"),
            "Places where the surface has a given height.",
        )
        .known_as(&["summit", "peaks"]),
        Property::new("floor", HEIGHT, Example("0"), "The lowest height: whatever is below becomes level.")
            .known_as(&["sea", "sea_level", "min"]),
        Property::new("ceiling", HEIGHT, Example("1"), "A height that the land nears and never reaches.")
            .known_as(&["max"]),
        Property::new(
            "window",
            Type::Rectangle,
            Example("[(1, 0), (2, 1)]"),
            "A part of one quadrilateral, or a tile beyond it.",
        ),
        Property::new("wrap", Type::Switch, Default("false"), "Makes the opposite edges of one quadrilateral match.")
            .known_as(&["tile", "seamless", "tileable"]),
        Property::new(
            "patch",
            Word(&["flat", "bilinear", "ferguson", "cardinal", "bspline"]),
            Default("flat"),
            "What fills each last cell.",
        ),
        Property::new(
            "tessellate",
            Number(Range::whole(1, 256)),
            Default("4"),
            "Cuts each patch into this many faces each way.",
        ),
        Property::new(
            "base",
            HEIGHT,
            Example("-0.5"),
            "Adds walls down to this height and a bottom, making a closed solid.",
        ),
        Property::new(
            "color",
            Type::SurfaceColor,
            Example("\"olive\""),
            "The surface's colour; earth colours by default.",
        )
        .known_as(&["colour", "fill"]),
        object::SHADING,
        object::GLOSS,
        object::EDGE_STROKE,
        object::WIDTH,
    ],
    required: &[&["initiator", "outline"]],
    exclusive: &[["depth", "tolerance"], ["initiator", "outline"], ["hurst", "dimension"]],
    has_pins: true,
    ..Kind::BARE
};
