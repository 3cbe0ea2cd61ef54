//! Each kind's properties: the one source for checking, suggestions and the manual's tables.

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

pub use object::{MAX_SEED, MAX_TABLE};
pub use stage::{MAX_PIXELS, MAX_SIDE, PAGE_SIDE, PAPERS, SCENE};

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
    const BARE: Self =
        Self { name: "", is_object: false, own: &[], required: &[], exclusive: &[], has_pins: false, has_rules: false };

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
    #[cfg_attr(not(test), expect(dead_code))]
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

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Number(Range),
    Switch,
    /// A colour, or `none`.
    Color,
    /// A colour that may depend on [`SURFACE_VARIABLES`].
    SurfaceColor,
    /// A missing z is 0.
    Point,
    /// One number for all axes, or one for each.
    Scale,
    /// Degrees about z, or about each axis.
    Turn,
    /// Width and height in pixels.
    Size,
    /// The name of a size of paper, or width and height in millimetres.
    Paper,
    Colors,
    /// A list of names.
    Names,
    /// An L-system's word.
    Symbols,
    /// Two opposite corners in the plane.
    Rectangle,
    /// Points in the plane.
    Polyline,
    /// Points whose z is left out.
    Plan,
    /// Points in space; a missing z is 0.
    Points,
    /// Points that all have a z.
    Heights,
    /// The corners of one face, or a mesh.
    Surface,
    /// Points or a mesh.
    Figure,
    Numbers(Range),
    /// A list of two numbers.
    Interval,
    /// Two opposite corners in space.
    Box,
    /// A list of pairs of points.
    Segments,
    Transforms,
    /// A number in terms of these variables, where `p` has this many parts.
    Formula(&'static [&'static str], usize),
    /// True or false at each point `p` of space.
    Condition,
    /// True or false, in terms of [`SURFACE_VARIABLES`].
    SurfaceCondition,
    /// The name of an object.
    Object,
    /// A colour, `none` or `period`.
    Filling,
    Word(&'static [&'static str]),
    Words(&'static [&'static str]),
    Distribution,
}

/// The names that a colour over a surface may use.
pub const SURFACE_VARIABLES: [&str; 4] = ["height", "slope", "p", "noise"];

impl Type {
    /// The bare words that a property of this type offers.
    pub fn words(self) -> &'static [&'static str] {
        match self {
            Self::Word(words) | Self::Words(words) => words,
            Self::Color => &["none"],
            Self::Filling => &["period", "none"],
            Self::Distribution => &["gaussian", "uniform"],
            _ => &[],
        }
    }

    pub fn variables(self) -> &'static [&'static str] {
        match self {
            Self::SurfaceColor | Self::SurfaceCondition => &SURFACE_VARIABLES,
            Self::Formula(variables, _) => variables,
            Self::Condition => &["p"],
            _ => &[],
        }
    }

    pub fn is_color(self) -> bool {
        matches!(self, Self::Color | Self::Colors | Self::SurfaceColor | Self::Filling)
    }
}

/// The numbers that a property takes.
#[derive(Clone, Copy, PartialEq)]
pub struct Range {
    pub least: f64,
    pub most: f64,
    /// `least` itself is left out.
    pub above: bool,
    pub whole: bool,
}

impl Range {
    pub const COORDINATE: Self = Self::between(-MAX_COORDINATE, MAX_COORDINATE);
    pub const POSITIVE: Self = Self::above(0.0, MAX_COORDINATE);

    pub const fn between(least: f64, most: f64) -> Self {
        Self { least, most, above: false, whole: false }
    }

    pub const fn above(least: f64, most: f64) -> Self {
        Self { above: true, ..Self::between(least, most) }
    }

    pub const fn whole(least: u64, most: u64) -> Self {
        Self { whole: true, ..Self::between(least as f64, most as f64) }
    }

    pub fn admits(self, value: f64) -> bool {
        let high_enough = if self.above { value > self.least } else { value >= self.least };
        high_enough && value <= self.most && (!self.whole || value.fract() == 0.0)
    }

    /// "a whole number from 0 to 44". Bounds that only guard the arithmetic are named when `value` passes them.
    pub fn describe(self, value: f64) -> String {
        let noun = if self.whole { "a whole number" } else { "a number" };
        let shown = |bound: f64| if bound.abs() < 1e9 { format!("{bound}") } else { format!("{bound:e}") };
        let (least, most) = (shown(self.least), shown(self.most));
        match (self.above, self.most >= MAX_COORDINATE && value.abs() <= self.most) {
            (true, true) => format!("{noun} above {least}"),
            (true, false) => format!("{noun} above {least}, up to {most}"),
            (false, true) if self.least < 0.0 => noun.into(),
            (false, true) => format!("{noun} from {least} up"),
            (false, false) => format!("{noun} from {least} to {most}"),
        }
    }
}
