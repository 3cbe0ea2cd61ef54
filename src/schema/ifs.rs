//! The properties of `ifs`.

use crate::ir::{Color, Figure};
use crate::schema::takes::*;
use crate::schema::{Kind, MAX_COORDINATE, properties, shared};

pub const KIND: Kind = Kind {
    name: "ifs",
    help: "An iterated function system: a shape that is made of smaller copies of itself.",
    is_object: true,
    own: OWN,
    required: &[&[MAPS.name], &[INITIATOR.name, POINTS.name]],
    exclusive: &[
        [INITIATOR.name, POINTS.name],
        [DEPTH.name, TOLERANCE.name],
        [POINTS.name, DEPTH.name],
        [POINTS.name, TOLERANCE.name],
        [COLOR.name, FILL.name],
        [COLOR.name, COLORS.name],
        [FILL.name, COLORS.name],
    ],
    ..Kind::BARE
};

properties! {
    OWN, with_material;
    /// The transforms that each map the whole shape onto one of its parts.
    MAPS: Vec<Transform> = TRANSFORM_LIST
        .or_empty("[scale(1/2), move(1/2, 0) * scale(1/2), move(0, 1/2) * scale(1/2)]")
        .known_as(&["transforms", "functions"]);
    /// A polygon, a segment or a mesh to copy.
    INITIATOR: Option<Figure> = FIGURE.optional("polygon(3)").known_as(&["shape", "start"]);
    /// How many times to subdivide.
    DEPTH: Option<f64> = shared::in_whole_steps(shared::DEPTH);
    /// Stops at copies no wider than this.
    TOLERANCE: Option<f64> = shared::TOLERANCE;
    /// Draws this many points by the chaos game, instead of copying an `initiator`.
    POINTS: Option<u64> = large_whole(1, MAX_COORDINATE as u64).optional("1000000").known_as(&["count", "samples"]);
    /// How often the chaos game picks each map. By default that is in proportion to the area of its part.
    WEIGHTS: Option<Vec<f64>> = numbers(0.0, MAX_COORDINATE).optional("[1, 1, 2]").known_as(&["probabilities"]);
    /// The colour of the copies or the points.
    COLOR: Option<Color> = ONE_COLOR.optional("\"teal\"").known_as(&["colour"]);
    /// Another name for `color`.
    FILL: Option<Color> = ONE_COLOR.optional("\"teal\"");
    EXTRUDE: Option<f64> = shared::EXTRUDE;
    /// A colour for each map's part, instead of `color`. The list repeats as needed.
    COLORS: Vec<Color> = shared::COLORS;
    /// Outlines the copies; alone, it leaves polygons empty.
    STROKE: Option<Color> = ONE_COLOR.optional("\"black\"");
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}
