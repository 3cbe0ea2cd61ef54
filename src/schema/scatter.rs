//! The properties of `scatter`.

use crate::ir::Formula;
use crate::schema::takes::*;
use crate::schema::{Kind, properties};

pub const KIND: Kind = Kind {
    name: "scatter",
    help: "Copies of one object that stand on a terrain.",
    is_object: true,
    own: OWN,
    required: &[&[OF.name], &[ON.name]],
    ..Kind::BARE
};

properties! {
    OWN;
    /// The object, group or `define` to copy. An object or a group is then not drawn by itself.
    OF: Option<String> = OBJECT_NAME.optional("tree").known_as(&["object", "shape"]);
    /// The terrain that the copies stand on.
    ON: Option<String> = OBJECT_NAME.optional("island").known_as(&["terrain", "over"]);
    /// The number of copies.
    COUNT: u32 = whole(0, 1_000_000).default("100").known_as(&["number", "n", "copies"]);
    /// How many different versions of the object are made, each from its own seed.
    VERSIONS: u32 = whole(1, 1000).default("1").known_as(&["variants", "variations"]);
    /// A condition on the terrain's `height`, `slope`, `p`, `noise` and `flow`.
    WHERE: Formula = SURFACE_CONDITION.default("true").gained(&["flow"]).known_as(&["if", "when", "filter"]);
    /// Each copy is scaled by a random factor between these two.
    SIZES: [f64; 2] = INTERVAL.default("[0.7, 1.3]");
}
