//! The properties of `curve`.

use glam::DVec2;

use crate::ir::{Color, Segment};
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "curve",
    help: "A line whose every segment is replaced by a generator, again and again.",
    is_object: true,
    own: OWN,
    required: &[&[INITIATOR.name], &[GENERATOR.name]],
    exclusive: &[[DEPTH.name, TOLERANCE.name], [STROKE.name, COLOR.name]],
    ..Kind::BARE
};

words!(Segment: "plain" => Plain, "mirror" => Mirror, "reverse" => Reverse, "both" => Both, "gap" => Gap, "fixed" => Fixed);

properties! {
    OWN;
    INITIATOR: Vec<DVec2> = shared::INITIATOR;
    /// The line that replaces each segment.
    GENERATOR: Vec<DVec2> = POLYLINE
        .or_empty("[(0, 0), (1/3, 0), (1/2, sqrt(3)/6), (2/3, 0), (1, 0)]")
        .known_as(&["motif", "pattern"]);
    /// How each of the generator's segments is treated at the next level.
    SEGMENTS: Option<Vec<Segment>> = choice_list().optional("[plain, gap, plain]");
    /// Moves the generator's inner points at random, by this fraction of the replaced segment's length.
    JITTER: f64 = number(0.0, 1.0).default("0");
    DEPTH: Option<f64> = shared::DEPTH;
    TOLERANCE: Option<f64> = shared::TOLERANCE;
    REVEAL: f64 = shared::REVEAL;
    STROKE: Option<Color> = shared::along_a_line(shared::STROKE);
    COLOR: Option<Color> = shared::along_a_line(shared::COLOR);
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
    FILL: Option<Color> = shared::FILL;
    EXTRUDE: Option<f64> = shared::EXTRUDE;
}
