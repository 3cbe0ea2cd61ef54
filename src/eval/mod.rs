//! From the IR to geometry.
//!
//! The result depends on the scene alone: not on the number of threads, the processor, or the other objects.

mod curve;
mod formula;
mod lsystem;
mod noise;
mod random;
mod terrain;

use crate::diagnostic::{Code, Fault, Severity, words};
use crate::geometry::{Need, Patches, Pen, Shape};
use crate::ir::{self, Kind, Object};
use crate::progress::Progress;
pub use terrain::fit;

/// What an object is evaluated within.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub stage: &'a ir::Stage,
    /// Whether the whole scene is flat.
    pub is_flat: bool,
    /// The most segments and faces in the scene.
    pub limit: u64,
    pub progress: &'a Progress,
}

/// What an object comes to.
pub struct Survey {
    /// Its segments or faces, as far as they can be foretold.
    pub count: f64,
    pub faults: Vec<Fault>,
}

/// How many segments or faces an object may have.
#[derive(Clone, Copy)]
struct Allowance {
    limit: u64,
    /// What the objects before it take.
    used: f64,
}

impl Allowance {
    /// Vertices are numbered in 32 bits, whatever `--limit` says.
    const MOST_IN_ONE_OBJECT: f64 = 2e9;

    fn left(self) -> f64 {
        (self.limit as f64 - self.used).min(Self::MOST_IN_ONE_OBJECT)
    }

    /// `amount` is such as "1,000 faces", and `remedy` such as "`depth: 9` is the most that fits".
    fn refusal(self, property: &'static str, amount: &str, remedy: &str) -> Fault {
        let limit = words::count(self.limit as f64);
        let message = match self.used {
            _ if self.left() == Self::MOST_IN_ONE_OBJECT => {
                format!("this asks for {amount}, and one object can hold {}", words::count(self.left()))
            }
            0.0 => format!("this asks for {amount}, and the limit is {limit}"),
            used => format!(
                "this asks for {amount}, and the objects before it take {} of the limit of {limit}",
                words::count(used)
            ),
        };
        Fault::error(Code::TooLarge, property, message, format!("{remedy}; or raise the limit with `--limit`"))
    }
}

/// The faults of each object that show without building it: sizes, crossing shores, and points that cannot be met.
/// The work does not grow with `depth`.
pub fn survey(objects: &[Object], context: Context) -> Vec<Vec<Fault>> {
    let mut allowance = Allowance { limit: context.limit, used: 0.0 };
    let mut survey_one = |object: &Object| {
        let Survey { count, faults } = match &object.kind {
            Kind::Curve(curve) => curve::survey(object, curve, context, allowance),
            Kind::LSystem(system) => lsystem::survey(system, allowance),
            Kind::Terrain(terrain) => terrain::survey(object, terrain, context, allowance),
        };
        if faults.iter().all(|fault| fault.severity == Severity::Warning) {
            allowance.used += count;
        }
        faults
    };
    objects.iter().map(&mut survey_one).collect()
}

/// Whether the object has anything of what is needed.
pub fn meets(object: &Object, need: Need) -> bool {
    match (need, &object.kind) {
        (Need::Raster | Need::Vector | Need::Mesh, _) => true,
        (Need::Text, kind) => matches!(kind, Kind::LSystem(_)),
        (_, Kind::Terrain(_)) => true,
        (Need::Faces | Need::Patches, Kind::LSystem(system)) => system.radius().is_some() || system.has_polygons(),
        _ => false,
    }
}

/// The likely reason that an object came to no shapes, unless the survey has warned of it.
pub fn why_empty(object: &Object) -> Option<&'static str> {
    match &object.kind {
        Kind::LSystem(system) => lsystem::why_empty(system),
        _ => None,
    }
}

/// The object must have passed the survey, and must meet the need.
pub fn evaluate(object: &Object, need: Need, context: Context) -> Result<Vec<Shape>, Fault> {
    let allowance = Allowance { limit: context.limit, used: 0.0 };
    let shapes = match &object.kind {
        Kind::Curve(curve) => vec![curve::evaluate(object, curve, need, context, allowance)?],
        Kind::LSystem(system) => lsystem::evaluate(object, system, need, context, allowance)?,
        Kind::Terrain(terrain) => vec![terrain::evaluate(object, terrain, need, context, allowance)?],
    };
    let as_needed = |shape| match (need, shape) {
        (Need::Patches, Shape::Surface(surface)) => Some(Shape::Patches(Patches::of_faces(surface.mesh))),
        (Need::Patches | Need::Faces, Shape::Drawing(_)) => None,
        (_, shape) => Some(shape),
    };
    Ok(shapes.into_iter().filter_map(as_needed).collect())
}

/// What is known of an object by theory, and not from its geometry.
#[derive(Default)]
pub struct Facts {
    pub dimension: Option<f64>,
    pub depth: Option<u32>,
    pub patches: Option<u64>,
}

pub fn facts(object: &Object, context: Context) -> Facts {
    match &object.kind {
        Kind::Curve(curve) => curve::facts(curve),
        Kind::LSystem(system) => Facts { depth: Some(system.depth), ..Facts::default() },
        Kind::Terrain(terrain) => {
            terrain::facts(object, terrain, context, Allowance { limit: context.limit, used: 0.0 })
        }
    }
}

fn pen(stroke: Option<ir::Stroke>) -> Option<Pen> {
    stroke.map(|ir::Stroke { color, width }| Pen { color, width })
}

/// The largest coordinate that evaluation may give: the binary formats hold no more, once it is squared.
const MAX_RESULT: f64 = 1e18;

/// The normal of the plane that a flat object lies in.
fn plane_normal(object: &Object) -> glam::DVec3 {
    let placed = object.placement.transform();
    placed.x_axis.cross(placed.y_axis).normalize_or(glam::DVec3::Z)
}
