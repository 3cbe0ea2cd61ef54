//! The properties of `terrain`.

use glam::{DVec2, DVec3};

use crate::diagnostic::PropertyName;
use crate::ir::{Color, Displace, Formula, Initiator, Paint, Patch, ScalarField};
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "terrain",
    help: "A landscape or another rough surface, made by midpoint displacement.",
    is_object: true,
    own: OWN,
    required: &[&[INITIATOR.name, OUTLINE.name]],
    exclusive: &[[DEPTH.name, TOLERANCE.name], [INITIATOR.name, OUTLINE.name], [HURST.name, DIMENSION.name]],
    has_pins: true,
    ..Kind::BARE
};

#[derive(Clone, Copy)]
pub enum MethodWord {
    Carpenter,
    Gaddis,
    Smooth,
    Shear,
    Fourier,
}

words!(Displace: "vertical" => Vertical, "normal" => Normal);
words!(MethodWord: "carpenter" => Carpenter, "gaddis" => Gaddis, "smooth" => Smooth, "shear" => Shear, "fourier" => Fourier);
words!(Patch: "flat" => Flat, "bilinear" => Bilinear, "ferguson" => Ferguson, "cardinal" => Cardinal, "bspline" => Bspline);

properties! {
    OWN, with_material;
    /// The shape to start from: three corners, four corners, or a mesh.
    INITIATOR: Option<Initiator> =
        CORNERS_OR_MESH.optional("rect(1, 1)").known_as(&["corners", "points", "shape", "mesh"]);
    /// An island's shore, or the shores of several islands and lakes, instead of `initiator`.
    OUTLINE: Vec<Vec<DVec2>> = SHORES.or_empty("polygon(7)").known_as(&["shore", "coast", "coastline"]);
    DEPTH: Option<f64> = shared::DEPTH;
    /// Subdivides until the longest edge, before it is displaced, is no longer than this.
    TOLERANCE: Option<f64> = shared::TOLERANCE;
    /// How far a midpoint moves up or down, as a fraction of its edge.
    ROUGHNESS: ScalarField = shared::ROUGHNESS.with_default("0.1").known_as(&["amplitude", "noise", "weight"]);
    /// The Hurst exponent. Below 1, fine detail is rougher than coarse.
    HURST: f64 = number(0.0, 2.0).default("1");
    /// The fractal dimension. It sets `hurst` to 3 minus this.
    DIMENSION: Option<f64> = number(2.0, 3.0).optional("2.2");
    /// How far a midpoint moves sideways, as a fraction of its edge.
    DRIFT: f64 = number(0.0, 100.0).default("0");
    /// The direction in which midpoints move.
    DISPLACE: Displace = choice().default("vertical");
    /// How a quadrilateral is subdivided; `shear` and `fourier` make its heights by other methods.
    METHOD: MethodWord = choice().default("carpenter").gained(&["shear", "fourier"]);
    CUTS: u32 = shared::CUTS;
    /// Pins a triangle's first 3 or 12 midpoints, in Noh's order.
    MIDPOINTS: Vec<DVec3> = POINT_LIST.or_empty("[(4, -1, 0), (7, 4, 0), (1, 4, 0)]");
    /// Points that the surface must pass through.
    THROUGH: Vec<DVec3> = HEIGHT_LIST.or_empty("[(0.5, 0.5, 0.3)]").known_as(&["summit", "peaks"]);
    /// Gives each point a new height: terraces, ridges, a crater.
    RESHAPE: Option<Formula> = NEW_HEIGHT.optional("abs(height)").known_as(&["height", "remap", "terrace", "function"]);
    /// Carves valleys by running water: 0.5 gives mountains, and 1 wears them down.
    EROSION: f64 = number(0.0, 1.0).default("0").known_as(&["erode", "weathering", "rain"]);
    /// The lowest height: whatever is below becomes level.
    FLOOR: Option<f64> = COORDINATE.optional("0").known_as(&["sea", "sea_level", "min"]);
    /// A height that the land approaches and never reaches.
    CEILING: Option<f64> = COORDINATE.optional("1").known_as(&["max"]);
    /// Makes only this part of one quadrilateral, or a tile beyond it.
    WINDOW: Option<[DVec2; 2]> = RECTANGLE.optional("[(1, 0), (2, 1)]");
    /// Makes the opposite edges of one quadrilateral match, so that it tiles.
    WRAP: bool = SWITCH.default("false").known_as(&["tile", "seamless", "tileable"]);
    /// Extends a parallelogram with ever larger relief. A perspective picture then shows it to the horizon.
    ENDLESS: bool = shared::ENDLESS;
    /// The kind of patch that fills each cell of the last level.
    PATCH: Patch = choice().default("flat");
    /// Cuts each patch into this many faces each way.
    TESSELLATE: u32 = whole(1, 256).default("4");
    /// Adds walls down to this height and a bottom, making a closed solid.
    BASE: Option<f64> = COORDINATE.optional("-0.5");
    /// The surface's colour; earth colours by default.
    COLOR: Option<Paint> = LAND_COLOR.optional("\"olive\"").gained(&["flow"]).known_as(&["colour", "fill"]);
    /// Draws the edges of the faces in this colour.
    STROKE: Option<Color> = shared::STROKE.with_default("none");
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}

/// The property that states an initiator.
pub fn initiator_property(initiator: &Initiator) -> PropertyName {
    if matches!(initiator, Initiator::Outline(_)) { OUTLINE.name } else { INITIATOR.name }
}
