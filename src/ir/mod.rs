//! The checked scene as plain data, with no names, defaults or files left to resolve.
//!
//! It is internal, and free to change: `stored` holds the file format, and converts to and from these types.

mod brownian;
mod curve;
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

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    Curve(Curve),
    Brownian(Brownian),
    Ifs(Ifs),
    Escape(Escape),
    Solid(Solid),
    Scatter(Scatter),
    LSystem(LSystem),
    Terrain(Terrain),
}

impl Kind {
    /// Whether it leaves the xy plane before it is placed.
    pub fn is_spatial(&self) -> bool {
        match self {
            Self::Curve(_) | Self::Brownian(_) | Self::Escape(_) => false,
            Self::LSystem(system) => system.is_spatial(),
            Self::Ifs(system) => system.is_spatial,
            Self::Terrain(_) | Self::Solid(_) | Self::Scatter(_) => true,
        }
    }

    /// The word that starts its block.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Curve(_) => "curve",
            Self::Brownian(_) => "brownian",
            Self::Ifs(_) => "ifs",
            Self::Escape(_) => "escape",
            Self::Solid(_) => "solid",
            Self::Scatter(_) => "scatter",
            Self::LSystem(_) => "lsystem",
            Self::Terrain(_) => "terrain",
        }
    }
}

impl Object {
    /// Whether it lies in the xy plane.
    pub fn is_flat(&self) -> bool {
        !self.kind.is_spatial() && self.placement.keeps_the_plane()
    }
}

impl Scene {
    /// Whether it is drawn from above on a page, without a camera or lights.
    pub fn is_flat(&self) -> bool {
        self.stage.camera.is_none() && self.stage.ground.is_none() && self.objects.iter().all(Object::is_flat)
    }

    pub fn object(&self, name: &str) -> Option<&Object> {
        self.objects.iter().find(|object| object.name == name)
    }

    /// The numbers of the objects that are drawn by themselves.
    pub fn drawn(&self) -> Vec<usize> {
        let copied: Vec<&str> = self
            .objects
            .iter()
            .filter_map(
                |object| if let Kind::Scatter(scatter) = &object.kind { Some(scatter.of.as_str()) } else { None },
            )
            .collect();
        (0..self.objects.len()).filter(|&index| !copied.contains(&self.objects[index].name.as_str())).collect()
    }
}

/// How random values are spread. Each has mean 0 and variance 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Distribution {
    Gaussian,
    Uniform,
    /// This many fixed Gaussian values.
    Table(u32),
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

    /// The property that states it.
    pub fn property(self) -> &'static str {
        if matches!(self, Self::Tolerance(_)) { "tolerance" } else { "depth" }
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
