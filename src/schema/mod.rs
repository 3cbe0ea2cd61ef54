//! Each kind's properties: the one source for checking, suggestions, the editor and the manual's tables.

mod brownian;
mod curve;
mod escape;
mod ifs;
mod lsystem;
mod object;
mod scatter;
mod solid;
mod stage;
mod terrain;
mod types;

pub use object::{MAX_SEED, MAX_TABLE};
pub use stage::{MAX_PIXELS, MAX_SIDE, PAGE_SIDE, PAPERS, SCENE};
pub use types::{Range, SURFACE_VARIABLES, Type};

/// The largest size of a coordinate, so that areas and volumes stay finite in every format.
pub const MAX_COORDINATE: f64 = 1e15;

/// Every kind of block.
pub const KINDS: &[&Kind] = &[
    &curve::CURVE,
    &brownian::BROWNIAN,
    &lsystem::LSYSTEM,
    &ifs::IFS,
    &escape::ESCAPE,
    &terrain::TERRAIN,
    &solid::SOLID,
    &scatter::SCATTER,
    &stage::SCENE,
    &stage::CAMERA,
    &stage::LIGHT,
    &stage::GROUND,
];

pub fn kind(name: &str) -> Option<&'static Kind> {
    KINDS.iter().copied().find(|kind| kind.name == name)
}

pub struct Kind {
    pub name: &'static str,
    /// One sentence.
    pub help: &'static str,
    /// Whether it is drawn, and so has a name and takes [`object::SHARED`] too.
    pub is_object: bool,
    pub own: &'static [Property],
    /// Sets of properties of which one must be given.
    pub required: &'static [&'static [&'static str]],
    /// Pairs that cannot both be given.
    pub exclusive: &'static [[&'static str; 2]],
    /// Whether it takes `fix`.
    pub has_pins: bool,
    /// Whether it takes `rule` and `draw`.
    pub has_rules: bool,
}

impl Kind {
    const BARE: Self = Self {
        name: "",
        help: "",
        is_object: false,
        own: &[],
        required: &[],
        exclusive: &[],
        has_pins: false,
        has_rules: false,
    };

    pub fn properties(&self) -> impl Iterator<Item = &'static Property> + use<> {
        self.own.iter().chain(if self.is_object { object::SHARED } else { &[] })
    }

    pub fn property(&self, name: &str) -> Option<&'static Property> {
        self.properties().find(|property| property.name == name)
    }
}

pub struct Property {
    pub name: &'static str,
    pub takes: Type,
    /// A value as it would be written. It is the default, or else an example.
    pub sample: Sample,
    /// What other programs call it.
    pub also_known_as: &'static [&'static str],
    /// One sentence.
    pub help: &'static str,
}

#[derive(Clone, Copy)]
pub enum Sample {
    Default(&'static str),
    Example(&'static str),
}

impl Property {
    const fn new(name: &'static str, takes: Type, sample: Sample, help: &'static str) -> Self {
        Self { name, takes, sample, also_known_as: &[], help }
    }

    const fn known_as(self, also_known_as: &'static [&'static str]) -> Self {
        Self { also_known_as, ..self }
    }

    /// A whole line that sets it.
    pub fn example(&self) -> String {
        let (Sample::Default(value) | Sample::Example(value)) = self.sample;
        format!("{}: {value}", self.name)
    }
}
