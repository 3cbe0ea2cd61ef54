//! The properties of each kind of block, declared once.
//!
//! These declarations are the only source for reading a block, validating a stored scene, suggesting a name,
//! completion and hover in the editor, and the manual's tables. `property` explains how to write one.

pub mod attractor;
pub mod brownian;
pub mod cloud;
pub mod contours;
pub mod curve;
pub mod escape;
pub mod group;
pub mod ifs;
pub mod label;
pub mod line;
pub mod lsystem;
pub mod object;
mod property;
pub mod rivers;
pub mod scatter;
pub mod shape;
pub mod shared;
pub mod solid;
pub mod stage;
pub mod takes;
pub mod terrain;
mod types;

use crate::diagnostic::PropertyName;
use property::properties;
pub use property::{Property, Sample};
pub use types::{END_VARIABLES, LINE_VARIABLES, Range, STEP_VARIABLES, SURFACE_VARIABLES, Type};

/// The largest size of a coordinate, so that areas and volumes stay finite in every format.
pub const MAX_COORDINATE: f64 = 1e15;

/// The keywords that add an entry to a block. A fault can point at those entries as at the items of a list.
pub const FIX: PropertyName = PropertyName::declare("fix");
pub const RULE: PropertyName = PropertyName::declare("rule");

macro_rules! list_kinds {
    ($($word:ident: $kind:ident,)*) => {
        /// Every kind of block: the objects, and then the stage.
        pub const KINDS: &[&Kind] =
            &[$(&$word::KIND,)* &group::KIND, &stage::scene::KIND, &stage::camera::KIND, &stage::light::KIND, &stage::ground::KIND];
    };
}
crate::ir::for_each_kind!(list_kinds);

pub fn kind(name: &str) -> Option<&'static Kind> {
    KINDS.iter().copied().find(|kind| kind.name == name)
}

pub struct Kind {
    pub name: &'static str,
    /// One sentence.
    pub help: &'static str,
    /// Whether it is drawn, and so has a name and takes the properties in [`object`] too.
    pub is_object: bool,
    /// Whether it holds other objects, and so has no random values of its own to spread.
    pub is_group: bool,
    /// It is newer than the first release, so it gives way to a `define` of its name.
    pub is_newer: bool,
    /// The names of the colour that its instances may each have their own of.
    pub tint: &'static [PropertyName],
    pub own: &'static [Property],
    /// Sets of properties of which one must be given.
    pub required: &'static [&'static [PropertyName]],
    /// Pairs that cannot both be given.
    pub exclusive: &'static [[PropertyName; 2]],
    /// Whether it takes `fix`.
    pub has_pins: bool,
    /// Whether it takes `rule` and `draw`.
    pub has_rules: bool,
}

impl Kind {
    /// What a kind has unless it says otherwise.
    const BARE: Self = Self {
        name: "",
        help: "",
        is_object: false,
        is_group: false,
        is_newer: false,
        tint: &[],
        own: &[],
        required: &[],
        exclusive: &[],
        has_pins: false,
        has_rules: false,
    };

    pub fn properties(&self) -> impl Iterator<Item = &'static Property> + use<> {
        let placement = if self.is_object { object::PLACEMENT } else { &[] };
        let randomness = if self.is_object && !self.is_group { object::RANDOMNESS } else { &[] };
        self.own.iter().chain(placement).chain(randomness)
    }

    pub fn property(&self, name: &str) -> Option<&'static Property> {
        self.properties().find(|property| property.name.as_str() == name)
    }

    /// Whether its objects are made from other objects, which it names.
    pub fn names_objects(&self) -> bool {
        self.own.iter().any(|property| property.takes == Type::Object)
    }
}
