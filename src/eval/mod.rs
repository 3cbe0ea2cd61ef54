//! From the IR to geometry.
//!
//! The result depends on the scene alone: not on the number of threads, the processor, or the other objects.

mod brownian;
mod curve;
mod escape;
mod formula;
mod ifs;
mod lsystem;
mod noise;
mod orbit;
mod paint;
mod random;
mod scatter;
mod solid;
mod subdivision;
mod terrain;

use crate::diagnostic::{Code, Fault, PropertyName, Severity, words};
use crate::geometry::{Bounds, Cloud, Finish, Need, Patches, Pen, Shape, Surface};
use crate::ir::{self, Kind, Object};
use crate::progress::Progress;
pub use terrain::fit;

/// What an object is evaluated within.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scene: &'a ir::Scene,
    pub stage: &'a ir::Stage,
    /// Whether the whole scene is flat.
    pub is_flat: bool,
    /// The most segments and faces in the scene.
    pub limit: u64,
    /// Whether a surface is read only in blocks, and so may be streamed.
    pub streams: bool,
    pub progress: &'a Progress,
}

impl<'a> Context<'a> {
    pub fn new(scene: &'a ir::Scene, limit: u64, progress: &'a Progress) -> Self {
        Self { scene, stage: &scene.stage, is_flat: scene.is_flat(), limit, streams: false, progress }
    }

    /// For an object by itself.
    fn allowance(self) -> Allowance {
        Allowance { limit: self.limit, used: 0.0 }
    }
}

/// What an object comes to.
pub struct Survey {
    /// Its segments or faces, as far as they can be foretold.
    pub count: f64,
    pub faults: Vec<Fault>,
}

impl Survey {
    fn of(count: f64) -> Self {
        Self { count, faults: Vec::new() }
    }

    fn refused(fault: Fault) -> Self {
        Self { count: 0.0, faults: vec![fault] }
    }
}

/// An object's geometry, and what was learnt in making it.
#[derive(Default)]
pub struct Made {
    pub shapes: Vec<Shape>,
    pub warnings: Vec<Fault>,
    /// A solid's boundary points, and the samples that were worked out to find them.
    pub points: Option<u64>,
    pub evaluations: Option<u64>,
}

impl Made {
    fn of(shapes: impl Into<Vec<Shape>>) -> Self {
        Self { shapes: shapes.into(), ..Self::default() }
    }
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
    fn refusal(self, property: impl Into<PropertyName>, amount: &str, remedy: &str) -> Fault {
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

/// The size of each object, and the faults that show without building it: sizes, crossing shores, and points that cannot be met.
/// The work does not grow with `depth`.
pub fn survey(context: Context) -> Vec<Survey> {
    let mut allowance = context.allowance();
    let survey_next = |object: &Object| {
        let survey = survey_one(object, context, allowance);
        if survey.faults.iter().all(|fault| fault.severity == Severity::Warning) {
            allowance.used += survey.count;
        }
        survey
    };
    context.scene.objects.iter().map(survey_next).collect()
}

fn survey_one(object: &Object, context: Context, allowance: Allowance) -> Survey {
    match &object.kind {
        Kind::Curve(curve) => curve::survey(object, curve, context, allowance),
        Kind::Brownian(curve) => brownian::survey(object, curve, context, allowance),
        Kind::LSystem(system) => lsystem::survey(system, allowance),
        Kind::Ifs(system) => ifs::survey(object, system, context, allowance),
        Kind::Escape(_) => Survey::of(0.0),
        Kind::Terrain(terrain) => terrain::survey(object, terrain, context, allowance),
        Kind::Solid(solid) => solid::survey(solid, allowance),
        Kind::Scatter(scatter) => scatter::survey(scatter, context, allowance),
    }
}

/// Whether the object has anything of what is needed.
pub fn meets(scene: &ir::Scene, object: &Object, need: Need) -> bool {
    let has_faces = match &object.kind {
        Kind::Scatter(scatter) => {
            return !matches!(need, Need::Heights(_))
                && scene.object(&scatter.of).is_some_and(|of| meets(scene, of, need));
        }
        Kind::Terrain(_) => true,
        Kind::LSystem(system) => system.radius().is_some() || system.has_polygons(),
        Kind::Ifs(system) => ifs::has_faces(system),
        Kind::Solid(solid) => solid.surface != ir::Skin::Points,
        Kind::Curve(_) | Kind::Brownian(_) | Kind::Escape(_) => false,
    };
    match need {
        Need::Raster | Need::Vector => true,
        Need::Mesh => !matches!(object.kind, Kind::Escape(_)),
        Need::Faces | Need::Patches => has_faces,
        Need::Heights(_) => matches!(object.kind, Kind::Terrain(_)),
        Need::Text => matches!(object.kind, Kind::LSystem(_)),
    }
}

/// The objects with these numbers, which must have passed the survey and must meet the need. A fault comes with the
/// number of the object that it is in.
pub fn evaluate(numbers: &[usize], need: Need, context: Context) -> Vec<Result<Made, (usize, Fault)>> {
    let objects = &context.scene.objects;
    let mut made: Vec<_> = numbers
        .iter()
        .map(|&number| evaluate_one(&objects[number], need, context).map_err(|fault| (number, fault)))
        .collect();
    // Copies come last, so that they can stand on their terrain as this output has it.
    for (index, &number) in numbers.iter().enumerate() {
        let Kind::Scatter(scatter) = &objects[number].kind else { continue };
        let terrain = numbers
            .iter()
            .position(|&other| objects[other].name == scatter.on)
            .and_then(|index| made[index].as_ref().ok());
        let drawn = terrain.and_then(|terrain| terrain.shapes.first()?.surface()).map(|surface| surface.mesh.whole());
        let number_of = |name: &str| objects.iter().position(|object| object.name == name).unwrap_or(number);
        made[index] = scatter::evaluate(&objects[number], scatter, drawn, need, context)
            .map_err(|(name, fault)| (number_of(name), fault));
    }
    made
}

fn evaluate_one(object: &Object, need: Need, context: Context) -> Result<Made, Fault> {
    let allowance = context.allowance();
    let made = match &object.kind {
        Kind::Scatter(_) => Made::default(),
        Kind::Curve(curve) => Made::of([curve::evaluate(object, curve, need, context, allowance)?]),
        Kind::Brownian(curve) => Made::of([brownian::evaluate(object, curve, need, context, allowance)?]),
        Kind::LSystem(system) => lsystem::evaluate(object, system, need, context, allowance)?,
        Kind::Ifs(system) => Made::of(ifs::evaluate(object, system, need, context, allowance)?),
        Kind::Escape(picture) => Made::of([escape::evaluate(object, picture, need, context)]),
        Kind::Terrain(terrain) => Made::of([terrain::evaluate(object, terrain, need, context, allowance)?]),
        Kind::Solid(solid) => solid::evaluate(object, solid, need, context, allowance)?,
    };
    let as_needed = |mut shape| {
        if let Shape::Surface(Surface { material, .. }) | Shape::Cloud(Cloud { material, .. }) = &mut shape {
            material.finish = finish(object);
        }
        match (need, shape) {
            (Need::Patches, Shape::Surface(surface)) => Some(Shape::Patches(Patches::of_faces(surface.mesh))),
            (Need::Patches | Need::Faces, Shape::Drawing(_)) => None,
            (_, shape) => Some(shape),
        }
    };
    Ok(Made { shapes: made.shapes.into_iter().filter_map(as_needed).collect(), ..made })
}

/// A flat object keeps its plain colours among lit ones, as its lines do.
fn finish(object: &Object) -> Finish {
    match object.finish {
        ir::Finish::Lit { gloss } if object.kind.generator().is_spatial() => Finish::Lit { gloss: gloss as f32 },
        ir::Finish::Wire => Finish::Wire,
        _ => Finish::Unlit,
    }
}

/// What is known of an object apart from its geometry.
#[derive(Default)]
pub struct Facts {
    pub dimension: Option<(f64, Basis)>,
    pub depth: Option<u32>,
    pub patches: Option<u64>,
}

/// How a dimension is known.
#[derive(Clone, Copy, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    Exact,
    Expected,
    Measured,
}

/// For an `escape` this takes a picture's work, and for the other kinds no more than a survey.
pub fn facts(object: &Object, context: Context) -> Facts {
    match &object.kind {
        Kind::Curve(curve) => curve::facts(curve),
        Kind::Brownian(curve) => brownian::facts(object, curve),
        Kind::LSystem(system) => Facts { depth: Some(system.depth), ..Facts::default() },
        Kind::Ifs(system) => ifs::facts(system),
        Kind::Escape(picture) => escape::facts(picture),
        Kind::Terrain(terrain) => terrain::facts(object, terrain, context, context.allowance()),
        Kind::Solid(_) | Kind::Scatter(_) => Facts::default(),
    }
}

fn pen(stroke: Option<ir::Stroke>) -> Option<Pen> {
    stroke.map(|ir::Stroke { color, width }| Pen { color, width })
}

/// The largest coordinate that evaluation may give: the binary formats hold no more, once it is squared.
const MAX_RESULT: f64 = 1e18;

/// Empty bounds stand for points that are not finite.
fn require_in_range(bounds: Bounds, property: impl Into<PropertyName>, help: &str) -> Result<(), Fault> {
    if bounds.corners().iter().all(|corner| corner.length() <= MAX_RESULT) {
        return Ok(());
    }
    Err(Fault::error(
        Code::Undefined,
        property,
        format!("this grows past {MAX_RESULT:e}, which no output can hold"),
        help,
    ))
}

/// The normal of the plane that a flat object lies in.
fn plane_normal(object: &Object) -> glam::DVec3 {
    let placed = object.placement.transform();
    placed.x_axis.cross(placed.y_axis).normalize_or(glam::DVec3::Z)
}
