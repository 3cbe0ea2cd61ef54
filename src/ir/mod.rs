//! The checked scene as plain data, with no names, defaults or files left to resolve.
//!
//! It is internal, and free to change: `stored` holds the file format, and converts to and from these types.

mod brownian;
mod curve;
mod escape;
mod formula;
mod ifs;
mod lsystem;
mod orbit;
mod placement;
mod scatter;
mod solid;
mod stage;
mod terrain;

pub use brownian::*;
pub use curve::*;
pub use escape::*;
pub use formula::*;
pub use ifs::*;
pub use lsystem::*;
pub use orbit::*;
pub use placement::*;
pub use scatter::*;
pub use solid::*;
pub use stage::*;
pub use terrain::*;

/// Red, green and blue in sRGB, then opacity, each from 0 to 1.
pub type Color = [f32; 4];

#[derive(Debug, Clone, PartialEq)]
pub struct Scene {
    pub stage: Stage,
    pub objects: Vec<Object>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Object {
    pub name: String,
    pub placement: Placement,
    pub seed: u64,
    pub random: Distribution,
    pub finish: Finish,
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
        }
    };
}
pub(crate) use for_each_kind;

/// What the scene as a whole needs to know of an object's kind.
pub trait Generator {
    /// Whether it leaves the xy plane before it is placed.
    fn is_spatial(&self) -> bool;

    /// Whether a perspective picture shows it as far as the horizon.
    fn is_unbounded(&self) -> bool {
        false
    }

    /// The name of an object that it makes instances of, which is then not drawn by itself.
    fn prototype(&self) -> Option<&str> {
        None
    }
}

macro_rules! define_kind {
    ($($word:ident: $kind:ident,)*) => {
        #[derive(Debug, Clone, PartialEq)]
        pub enum Kind {
            $($kind($kind),)*
        }

        impl Kind {
            /// The word that starts its block.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$kind(_) => stringify!($word),)*
                }
            }

            pub fn generator(&self) -> &dyn Generator {
                match self {
                    $(Self::$kind(generator) => generator,)*
                }
            }
        }
    };
}
for_each_kind!(define_kind);

impl Object {
    /// Whether it lies in the xy plane.
    pub fn is_flat(&self) -> bool {
        !self.kind.generator().is_spatial() && self.placement.keeps_the_plane()
    }
}

impl Scene {
    /// Whether it is drawn from above on a page, without a camera or lights.
    pub fn is_flat(&self) -> bool {
        self.stage.camera.is_none() && self.stage.ground.is_none() && self.objects.iter().all(Object::is_flat)
    }

    /// The numbers of the objects that are drawn by themselves.
    pub fn drawn(&self) -> Vec<usize> {
        let prototypes: Vec<&str> =
            self.objects.iter().filter_map(|object| object.kind.generator().prototype()).collect();
        (0..self.objects.len()).filter(|&index| !prototypes.contains(&self.objects[index].name.as_str())).collect()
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

/// How an object's faces are drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Finish {
    Lit {
        gloss: f64,
    },
    Unlit,
    /// Only the edges that nothing hides.
    Wire,
}
