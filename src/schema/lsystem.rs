//! The properties of `lsystem`.

use glam::DVec3;

use crate::ir::Color;
use crate::schema::takes::*;
use crate::schema::{Kind, properties, shared};

pub const KIND: Kind = Kind {
    name: "lsystem",
    help: "An L-system: a string of symbols that rules rewrite, and a turtle then draws.",
    is_object: true,
    own: OWN,
    required: &[&[AXIOM.name], &[DEPTH.name]],
    exclusive: &[[STROKE.name, COLOR.name], [STROKE.name, COLORS.name], [COLOR.name, COLORS.name]],
    has_rules: true,
    ..Kind::BARE
};

#[derive(Clone, Copy, PartialEq)]
pub enum Commands {
    Usual,
    Fractint,
}
words!(Commands: "usual" => Usual, "fractint" => Fractint);

properties! {
    OWN, with_material;
    /// The word to start from.
    AXIOM: Option<()> = SYMBOLS.optional("F").known_as(&["start", "initiator", "ω", "omega", "w"]);
    /// How many times every symbol is rewritten.
    DEPTH: Option<u32> =
        whole(0, 10_000).optional("5").known_as(&["iterations", "order", "generations", "steps", "n"]);
    REVEAL: f64 = shared::REVEAL;
    /// Symbols that are skipped when a rule's context is matched.
    IGNORE: Option<()> = SYMBOLS.optional("+-F");
    /// Symbols that are longer than one character.
    MODULES: Vec<String> = NAME_LIST.or_empty("[\"Apex\", \"Leaf\"]");
    /// The `define`s that `~name` or `~name(a, b)` places where the turtle stands.
    OBJECTS: Vec<String> = DEFINE_LIST.or_empty("[leaf, flower]").known_as(&["surfaces", "shapes"]);
    /// Degrees in a turn, a pitch or a roll.
    ANGLE: f64 = number(-1e6, 1e6).default("90").known_as(&["delta", "δ"]);
    /// The length of a move.
    STEP: f64 = POSITIVE.default("1").known_as(&["length", "distance"]);
    /// The turtle's first direction, in degrees from +x toward up.
    HEADING: f64 = number(-1e6, 1e6).default("90").known_as(&["direction"]);
    /// What `!` multiplies the width by.
    TAPER: f64 = number(0.0, 100.0).default("0.7");
    /// A pull that bends the turtle after each line.
    TROPISM: Option<DVec3> = POINT.optional("(0, 0, -1)").known_as(&["gravity"]);
    /// How far it bends: radians for each unit of sideways pull.
    ELASTICITY: f64 = number(-100.0, 100.0).default("0.2");
    /// The radius of the tubes in space. It is a tenth of `step` by default, and 0 draws lines.
    RADIUS: Option<f64> = number(0.0, 1e15).optional("0.1");
    /// Whether the symbols have their usual meanings, or Fractint's.
    TURTLE: Commands = choice().default("usual");
    /// The colour of lines and tubes.
    STROKE: Option<Color> = shared::along_a_line(ONE_COLOR.optional("\"olive\""));
    COLOR: Option<Color> = shared::along_a_line(shared::COLOR);
    /// The colours that the symbol `'` steps through, instead of `stroke`.
    COLORS: Vec<Color> = COLOR_LIST.or_empty("[\"sienna\", \"green\"]").known_as(&["palette", "colours"]);
    /// The colour of polygons; by default, the turtle's.
    FILL: Option<Color> = ONE_COLOR.optional("\"green\"");
    EXTRUDE: Option<f64> = shared::EXTRUDE;
    WIDTH: f64 = shared::WIDTH;
    THICKNESS: Option<f64> = shared::THICKNESS;
}
