//! The properties of `solid`.

use glam::{DVec3, DVec4};

use crate::ir::{Color, Formula, Paint, Side, SurfaceStyle};
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "solid",
    help: "A 3-D fractal: the points whose orbits stay bounded, or where a condition holds.",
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
    /// An orbit has escaped once `abs(z)` is above this. With `attractor`, there is none by default.
    BAILOUT: f64 = shared::BAILOUT.with_default("4");
    /// Keeps only the points that are drawn to the same cycle as this one.
    ATTRACTOR: Option<DVec4> = QUATERNION.optional("1").known_as(&["root", "basin"]);
    /// Keeps only the points that are drawn to a cycle of this length.
    CYCLE: Option<u32> = whole(1, 255).optional("3").known_as(&["period"]);
    /// Keeps only the points that reach the cycle in step with this point of it, counted from 0.
    PHASE: Option<u32> = whole(0, 254).optional("0");
    /// A condition on the point `p` that defines the solid, instead of `map`.
    INSIDE: Option<Formula> = CONDITION.optional("abs(p) < 1").known_as(&["where", "condition"]);
    /// The box that is sampled. Everything beyond it counts as outside.
    BOUNDS: [DVec3; 2] = BOX.default("[(-2, -2, -2), (2, 2, 2)]").known_as(&["region", "box"]);
    /// Says that `bounds` is meant to cut the body, which turns off the warning.
    CUT: bool = SWITCH.default("false");
    /// The number of cells along the box's longest side.
    GRID: u32 = whole(2, 65_536).default("256").known_as(&["resolution", "cells"]);
    /// On which side of the surface the boundary's points lie.
    SIDE: Side = choice().default("inside");
    /// Follows only the components that these segments meet.
    FROM: Vec<[DVec3; 2]> = SEGMENT_LIST.or_empty("[[(0, 0, 0), (0, 0, 2)]]");
    /// The neighbours that join a component: 6, 18 or 26.
    ADJACENCY: u32 = whole(6, 26).default("26");
    /// With `surface: points`, a point is on the boundary if one of this many neighbours (6, 18 or 26) is on the other
    /// side.
    TOUCH: u32 = whole(6, 26).default("6");
    /// The spacing, in cells, of the search for components when there is no `from`.
    SCAN: u32 = whole(1, 65_536).default("4");
    /// Whether the boundary becomes a smooth mesh, cubes or points.
    SURFACE: SurfaceStyle = choice().default("smooth");
    /// A colour, or an expression as for a terrain.
    COLOR: Paint = SURFACE_COLOR.default("\"#e6d5b8\"").known_as(&["colour", "fill"]);
    /// A colour for each phase of the cycle, instead of `color`. The list repeats as needed.
    COLORS: Vec<Color> = COLOR_LIST.or_empty("[\"tomato\", \"gold\"]").known_as(&["palette", "colours"]);
    /// Draws the edges of the faces in this colour.
    STROKE: Option<Color> = shared::STROKE.with_default("none");
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}
