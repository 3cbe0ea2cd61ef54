//! The properties of `solid`.

use glam::{DVec3, DVec4};

use crate::ir::{Color, Formula, Paint, Side, SurfaceStyle};
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "solid",
    help: "The points of space whose orbits stay, or where a condition holds.",
    is_object: true,
    own: OWN,
    required: &[&[MAP.name, INSIDE.name]],
    exclusive: &[
        [MAP.name, INSIDE.name],
        [INSIDE.name, START.name],
        [INSIDE.name, ITERATIONS.name],
        [INSIDE.name, BAILOUT.name],
        [INSIDE.name, CYCLE.name],
        [INSIDE.name, ATTRACTOR.name],
        [FROM.name, SCAN.name],
        [COLOR.name, COLORS.name],
    ],
    ..Kind::BARE
};

words!(Side: "inside" => Inside, "outside" => Outside);
words!(SurfaceStyle: "smooth" => Smooth, "voxels" => Voxels, "points" => Points);

properties! {
    OWN, with_material;
    MAP: Option<OrbitFormula> = shared::in_space(shared::MAP);
    START: OrbitFormula = shared::in_space(shared::START);
    ITERATIONS: u32 = shared::ITERATIONS.with_default("100");
    /// An orbit has escaped once it is longer than this; with `attractor`, only if this is written.
    BAILOUT: f64 = shared::BAILOUT.with_default("4");
    /// Keeps only the points that are drawn to the same cycle as this one.
    ATTRACTOR: Option<DVec4> = QUATERNION.optional("1").known_as(&["root", "basin"]);
    /// Keeps only the points that are drawn to a cycle of this length.
    CYCLE: Option<u32> = whole(1, 255).optional("3").known_as(&["period"]);
    /// Keeps only those that arrive in step with this point of it.
    PHASE: Option<u32> = whole(0, 254).optional("0");
    /// Instead of `map`: a condition on `p`.
    INSIDE: Option<Formula> = CONDITION.optional("abs(p) < 1").known_as(&["where", "condition"]);
    /// The box that is sampled; all beyond it is outside.
    BOUNDS: [DVec3; 2] = BOX.default("[(-2, -2, -2), (2, 2, 2)]").known_as(&["region", "box"]);
    /// Says that `bounds` is meant to cut the body, so that this is no warning.
    CUT: bool = SWITCH.default("false");
    /// The cubic cells along the box's longest side.
    GRID: u32 = whole(2, 65_536).default("256").known_as(&["resolution", "cells"]);
    /// On which side of the surface the boundary's points lie.
    SIDE: Side = choice().default("inside");
    /// Follows only the components that these segments meet.
    FROM: Vec<[DVec3; 2]> = SEGMENT_LIST.or_empty("[[(0, 0, 0), (0, 0, 2)]]");
    /// The neighbours that join a component: 6, 18 or 26.
    ADJACENCY: u32 = whole(6, 26).default("26");
    /// For `points`: a boundary point has one of these 6, 18 or 26 neighbours on the other side.
    TOUCH: u32 = whole(6, 26).default("6");
    /// Without `from`, looks for components at every so many samples.
    SCAN: u32 = whole(1, 65_536).default("4");
    /// What is made of the boundary.
    SURFACE: SurfaceStyle = choice().default("smooth");
    /// A colour, or an expression as for a terrain.
    COLOR: Paint = SURFACE_COLOR.default("\"#e6d5b8\"").known_as(&["colour", "fill"]);
    /// Instead: a colour for each phase, repeated as needed.
    COLORS: Vec<Color> = COLOR_LIST.or_empty("[\"tomato\", \"gold\"]").known_as(&["palette", "colours"]);
    /// Draws the edges of the faces in this colour.
    STROKE: Option<Color> = shared::STROKE.with_default("none");
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}
