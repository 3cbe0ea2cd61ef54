//! The checked scene as plain data, with no names, defaults or files left to resolve.
//!
//! It is internal, and free to change: `stored` holds the file format, and converts to and from these types.

mod attractor;
mod brownian;
mod cloud;
mod curve;
mod escape;
mod finish;
mod formula;
mod group;
mod ifs;
mod label;
mod line;
mod lsystem;
mod map;
mod orbit;
mod placement;
mod scatter;
mod shape;
mod solid;
mod stage;
mod tape;
mod terrain;
mod time;
mod zoom;

use std::collections::HashSet;

pub use attractor::*;
pub use brownian::*;
pub use cloud::*;
pub use curve::*;
pub use escape::*;
pub use finish::*;
pub use formula::*;
pub use group::*;
pub use ifs::*;
pub use label::*;
pub use line::*;
pub use lsystem::*;
pub use map::*;
pub use orbit::*;
pub use placement::*;
pub use scatter::*;
pub use shape::*;
pub use solid::*;
pub use stage::*;
pub use tape::*;
pub use terrain::*;
pub use time::*;
pub use zoom::*;

/// Red, green and blue in sRGB, then opacity, each from 0 to 1.
pub type Color = [f32; 4];

/// The colour with these parts, from 0 to 255.
#[inline]
pub fn color_of_bytes(bytes: [u8; 4]) -> Color {
    bytes.map(|part| f32::from(part) / 255.0)
}

/// The opaque colour with this red, green and blue, from 0 to 255.
pub fn opaque_color([red, green, blue]: [u8; 3]) -> Color {
    color_of_bytes([red, green, blue, u8::MAX])
}

#[derive(Debug, Clone, PartialEq)]
pub struct Scene {
    pub stage: Stage,
    /// Those at the top level.
    pub objects: Vec<Object>,
    /// What the groups are made of. Each refers only to those before it.
    pub parts: Vec<Part>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Object {
    pub name: String,
    pub placement: Placement,
    /// It is not drawn. Within a group, such an object is left out instead.
    pub hidden: bool,
    pub seed: u64,
    pub random: Distribution,
    pub finish: Finish,
    /// Its stroke's width in its own units, which takes the place of that in pixels.
    pub thickness: Option<f64>,
    /// Its stroke's red, green, blue and opacity from the inputs in [`line_input`], in place of its one colour.
    pub gradient: Option<Formula>,
    /// How far the vertices of its last level have moved from the coarser shape. It is 1 unless its depth has a
    /// fraction, and [`Detail::Depth`] is then that depth rounded up.
    pub morph: f64,
    /// The share of the longest way from its start that is drawn.
    pub reveal: f64,
    /// The z that its fills are raised to, as prisms.
    pub extrude: Option<f64>,
    /// All of it is joined into one closed surface, which is true to within this. A group that has it may be a part.
    pub fuse: Option<f64>,
    pub kind: Kind,
}

/// The one list of kinds of object, each as its word in the language and its type.
///
/// Every phase that must tell the kinds apart passes a macro to this one, and finds a kind's part of that phase in the
/// module that is named after the word.
macro_rules! for_each_kind {
    ($phase:ident) => {
        $phase! {
            curve: Curve,
            brownian: Brownian,
            lsystem: LSystem,
            ifs: Ifs,
            escape: Escape,
            terrain: Terrain,
            solid: Solid,
            scatter: Scatter,
            contours: Contours,
            rivers: Rivers,
            shape: Shape,
            line: Line,
            label: Label,
            cloud: Cloud,
            attractor: Attractor,
        }
    };
}
pub(crate) use for_each_kind;

/// What the scene as a whole needs to know of an object's kind.
pub trait Generator {
    /// Whether it leaves the xy plane before it is placed.
    fn is_spatial(&self) -> bool;

    /// Whether its seed changes it. Otherwise all of its uses can share one part.
    fn is_random(&self) -> bool;

    /// Whether it has a fill that can be extruded, if it is flat.
    fn is_filled(&self) -> bool {
        false
    }

    /// Whether a perspective picture shows it as far as the horizon.
    fn is_unbounded(&self) -> bool {
        false
    }
}

macro_rules! define_kind {
    ($($word:ident: $kind:ident,)*) => {
        #[derive(Debug, Clone, PartialEq)]
        pub enum Kind {
            $($kind(Box<$kind>),)*
            Group(Group),
        }

        impl Kind {
            /// The word that starts its block.
            pub fn name(&self) -> &str {
                match self {
                    $(Self::$kind(_) => stringify!($word),)*
                    Self::Group(group) => &group.word,
                }
            }

            pub fn generator(&self) -> &dyn Generator {
                match self {
                    $(Self::$kind(generator) => &**generator,)*
                    Self::Group(group) => group,
                }
            }
        }
    };
}
for_each_kind!(define_kind);

impl Object {
    /// An object with no appearance of its own.
    pub fn bare(name: String, placement: Placement, kind: Kind) -> Self {
        let (random, finish) = (Distribution::default(), Finish::Unlit);
        let (hidden, thickness, gradient, extrude, fuse) = Default::default();
        let (seed, morph, reveal) = (0, 1.0, 1.0);
        Self { name, placement, hidden, seed, random, finish, thickness, gradient, morph, reveal, extrude, fuse, kind }
    }

    /// Whether it leaves the xy plane before it is placed.
    pub fn is_spatial(&self) -> bool {
        self.kind.generator().is_spatial() || self.is_made_solid()
    }

    pub fn is_made_solid(&self) -> bool {
        self.extrude.is_some() || self.fuse.is_some()
    }

    /// Whether it lies in the xy plane. For a group, that also depends on the scene's parts.
    pub fn is_flat(&self) -> bool {
        !self.is_spatial() && keeps_the_plane(&self.placement.transform())
    }

    pub fn scatter(&self) -> Option<&Scatter> {
        if let Kind::Scatter(scatter) = &self.kind { Some(scatter) } else { None }
    }

    /// The terrain that it lies on, if it is made from one: its name, or else the part that it is.
    pub fn ground(&self) -> Option<(&str, Option<Member>)> {
        let lines = match &self.kind {
            Kind::Scatter(scatter) => return Some((&scatter.on, scatter.on_part)),
            Kind::Contours(contours) => &contours.lines,
            Kind::Rivers(rivers) => &rivers.lines,
            _ => return None,
        };
        Some((&lines.of, lines.of_part))
    }

    pub fn group(&self) -> Option<&Group> {
        if let Kind::Group(group) = &self.kind { Some(group) } else { None }
    }
}

impl Scene {
    /// Whether it is drawn from above on a page, without a camera or lights.
    pub fn is_flat(&self) -> bool {
        let has_stage = self.stage.camera.is_some() || self.stage.ground.is_some();
        let mut flat_parts = Vec::with_capacity(self.parts.len());
        self.parts.iter().for_each(|part| flat_parts.push(part.is_flat(&flat_parts)));
        let is_flat =
            |object: &Object| object.is_flat() && object.group().is_none_or(|group| flat_parts[group.part as usize]);
        !has_stage && self.objects.iter().all(|object| object.hidden || is_flat(object))
    }

    /// Those at the top level, and then those among the parts.
    pub fn all_objects(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().chain(self.parts.iter().filter_map(Part::object))
    }

    pub fn all_objects_mut(&mut self) -> impl Iterator<Item = &mut Object> {
        let of_parts = self
            .parts
            .iter_mut()
            .filter_map(|part| if let Part::Object(object) = part { Some(&mut **object) } else { None });
        self.objects.iter_mut().chain(of_parts)
    }

    /// Each `escape` with its name, in the order of [`Self::all_objects`].
    pub fn escapes_mut(&mut self) -> impl Iterator<Item = (&str, &mut Escape)> {
        self.all_objects_mut().filter_map(|Object { name, kind, .. }| match kind {
            Kind::Escape(escape) => Some((name.as_str(), &mut **escape)),
            _ => None,
        })
    }

    /// The numbers of the objects that are drawn by themselves, which those that are hidden or scattered are not.
    pub fn drawn(&self) -> Vec<usize> {
        let scattered: HashSet<&str> =
            self.all_objects().filter_map(|object| Some(object.scatter()?.of.as_str())).collect();
        (0..self.objects.len())
            .filter(|&index| !self.objects[index].hidden && !scattered.contains(self.objects[index].name.as_str()))
            .collect()
    }
}

/// How random values are spread. Each has mean 0 and variance 1.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Distribution {
    #[default]
    Gaussian,
    Uniform,
    /// This many fixed Gaussian values.
    Table(u32),
}

/// A way to make random heights other than by moving midpoints. The heights are added to the initiator's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Synthesis {
    /// The sum of this many random faults.
    Shear { cuts: u32 },
    /// Filtered white noise, which repeats.
    Fourier,
    /// Increments that are a sum of Markov processes.
    Markov,
}

impl Synthesis {
    /// Its word in the language.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shear { .. } => "shear",
            Self::Fourier => "fourier",
            Self::Markov => "markov",
        }
    }
}

/// Where subdivision stops.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Detail {
    /// At what the picture can show.
    Visible,
    Depth(u32),
    Tolerance(f64),
}

impl Detail {
    pub fn depth(self) -> Option<u32> {
        if let Self::Depth(depth) = self { Some(depth) } else { None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stroke {
    pub color: Color,
    /// In pixels.
    pub width: f64,
}

/// The inputs of a colour along a line. The first three are the x, y and z of a segment's middle.
pub mod line_input {
    /// The share of the whole length that is drawn before that point.
    pub const ALONG: u32 = 3;
    /// The brackets that are open in an L-system's word.
    pub const LEVEL: u32 = 4;
    pub const COUNT: u32 = 5;
}
