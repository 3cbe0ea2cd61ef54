//! The properties of `group`, and those that every use of a `define` has beside its parameters.

use crate::schema::takes::*;
use crate::schema::{Kind, properties};

pub const KIND: Kind = Kind {
    name: "group",
    help: "Objects that are placed together.",
    is_object: true,
    is_group: true,
    is_newer: true,
    ..Kind::BARE
};

pub const USE: Kind = Kind { name: "use", own: OWN, ..KIND };

properties! {
    OWN;
    /// Ends a recursion where a copy is smaller than this fraction of the outermost one. With 0, size never ends it.
    TOLERANCE: f64 = number(0.0, 1.0).default("0.001").known_as(&["minsize", "min_size"]);
}
