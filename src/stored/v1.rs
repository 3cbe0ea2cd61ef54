//! Version 1 of the stored format, as frac 0.1 wrote it.
//!
//! Nothing in this file may change: every name, type and order here is in users' files. The types depend on serde
//! alone, so that no upgrade of the IR or of a maths crate can alter them. They are read by upgrading them to version 2.
//!
//! Colours are red, green and blue in sRGB and then opacity, each from 0 to 1. Angles are in degrees. Indices count
//! from 0. A formula's inputs are numbered as follows:
//!
//! | formula | inputs |
//! | --- | --- |
//! | over a surface | 0 to 2: the point; 3: the slope; 4: the noise |
//! | of an orbit, or a solid's condition | 0 to 2: the sample; 3 to 6: the iterate |
//! | in an L-system | from 0: the pattern's parameters; 256 + 2n: uniform value n; 257 + 2n: Gaussian value n |

use serde::{Deserialize, Serialize};

pub type Color = [f32; 4];

#[derive(Serialize, Deserialize)]
#[serde(rename = "DVec2")]
pub struct Point2(pub f64, pub f64);

#[derive(Serialize, Deserialize)]
#[serde(rename = "DVec3")]
pub struct Point3(pub f64, pub f64, pub f64);

/// A 3 × 3 matrix by columns, and then a translation.
#[derive(Serialize, Deserialize)]
#[serde(rename = "DAffine3")]
pub struct Affine(
    pub f64,
    pub f64,
    pub f64,
    pub f64,
    pub f64,
    pub f64,
    pub f64,
    pub f64,
    pub f64,
    pub f64,
    pub f64,
    pub f64,
);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scene {
    pub version: u32,
    pub stage: Stage,
    pub objects: Vec<Object>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Object {
    pub name: String,
    pub placement: Placement,
    pub seed: u64,
    pub random: Distribution,
    pub finish: Finish,
    pub kind: Kind,
}

#[derive(Serialize, Deserialize)]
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

#[derive(Serialize, Deserialize)]
pub enum Distribution {
    Gaussian,
    Uniform,
    Table(u32),
}

#[derive(Serialize, Deserialize)]
pub enum Detail {
    Visible,
    Depth(u32),
    Tolerance(f64),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stroke {
    pub color: Color,
    pub width: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Finish {
    Lit { gloss: f64 },
    Unlit,
    Wire,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Placement {
    pub scale: Point3,
    pub rotate: Point3,
    pub at: Point3,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stage {
    pub size: [u32; 2],
    pub background: Color,
    pub margin: f64,
    pub view: Option<[Point2; 2]>,
    pub page: Option<Point2>,
    pub sky: Vec<Color>,
    pub haze: f64,
    pub ground: Option<Ground>,
    pub samples: u32,
    pub camera: Option<Camera>,
    pub lights: Vec<Light>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Camera {
    pub view: Option<View>,
    pub from: Option<Point3>,
    pub at: Option<Point3>,
    pub fov: Option<f64>,
    pub orthographic: bool,
}

#[derive(Serialize, Deserialize)]
pub enum View {
    Top,
    Front,
    Side,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Light {
    pub from: Point3,
    pub color: Color,
    pub intensity: f64,
    pub shadows: bool,
    pub glow: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ground {
    pub height: Option<f64>,
    pub color: Color,
    pub gloss: f64,
    pub waves: f64,
    pub clarity: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Curve {
    pub initiator: Vec<Point2>,
    pub generator: Vec<Point2>,
    pub segments: Vec<Segment>,
    pub jitter: f64,
    pub detail: Detail,
    pub stroke: Option<Stroke>,
    pub fill: Option<Color>,
}

#[derive(Serialize, Deserialize)]
pub enum Segment {
    Plain,
    Mirror,
    Reverse,
    Both,
    Gap,
    Fixed,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Brownian {
    pub initiator: Vec<Point2>,
    pub wander: Wander,
    pub pins: Vec<Pin>,
    pub window: Option<[f64; 2]>,
    pub detail: Detail,
    pub stroke: Option<Stroke>,
    pub fill: Option<Color>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Wander {
    Normal(Roughness),
    Free(Roughness),
    Vertical { roughness: f64, hurst: f64 },
}

#[derive(Serialize, Deserialize)]
pub enum Roughness {
    Stated(f64),
    Dimension(f64),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ifs {
    pub maps: Vec<Affine>,
    pub is_spatial: bool,
    pub play: Play,
    pub colors: Vec<Color>,
    pub stroke: Option<Stroke>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Play {
    Copies { initiator: Figure, detail: Detail },
    Chaos { points: u64, weights: Option<Vec<f64>> },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Figure {
    Line(Vec<Point3>),
    Mesh { points: Vec<Point3>, faces: Vec<Vec<u32>> },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Orbit {
    pub map: Formula,
    pub start: Formula,
    pub iterations: u32,
    pub bailout: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Escape {
    pub orbit: Orbit,
    pub region: [Point2; 2],
    pub inside: Option<Color>,
    pub colors: Vec<Color>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solid {
    pub body: Body,
    pub bounds: [Point3; 2],
    pub cut: bool,
    pub grid: u32,
    pub side: Side,
    pub from: Vec<[Point3; 2]>,
    pub adjacency: u32,
    pub scan: u32,
    pub surface: Skin,
    pub color: Paint,
    pub colors: Vec<Color>,
    pub stroke: Option<Stroke>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Body {
    Condition(Formula),
    Orbit { orbit: Orbit, cycle: Option<u32>, phase: Option<u32> },
}

#[derive(Serialize, Deserialize)]
pub enum Side {
    Inside,
    Outside,
}

#[derive(Serialize, Deserialize)]
pub enum Skin {
    Smooth,
    Voxels,
    Points,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scatter {
    pub of: String,
    pub on: String,
    pub count: u32,
    pub condition: Formula,
    pub sizes: [f64; 2],
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LSystem {
    pub symbols: Vec<Symbol>,
    pub axiom: Word,
    pub rules: Vec<Rule>,
    pub ignore: Vec<String>,
    pub depth: u32,
    pub turtle: Turtle,
    pub stroke: Option<Stroke>,
    pub fill: Option<Color>,
    pub colors: Vec<Color>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Symbol {
    pub name: String,
    pub parameters: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Word {
    pub symbols: Vec<u32>,
    pub arguments: Formula,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub draws: bool,
    pub left: Vec<u32>,
    pub symbol: u32,
    pub right: Vec<u32>,
    pub condition: Option<Formula>,
    pub weight: Option<Formula>,
    pub successor: Word,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Turtle {
    pub dialect: Dialect,
    pub angle: f64,
    pub step: f64,
    pub heading: f64,
    pub taper: f64,
    pub tropism: Point3,
    pub elasticity: f64,
}

#[derive(Serialize, Deserialize)]
pub enum Dialect {
    Flat,
    Spatial { radius: f64 },
    Fractint,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terrain {
    pub initiator: Initiator,
    pub detail: Detail,
    pub roughness: f64,
    pub hurst: f64,
    pub drift: f64,
    pub displace: Displace,
    pub method: Method,
    pub pins: Vec<Pin>,
    pub through: Vec<Point3>,
    pub floor: Option<f64>,
    pub ceiling: Option<f64>,
    pub window: Option<[Point2; 2]>,
    pub wrap: bool,
    pub patch: Patch,
    pub tessellate: u32,
    pub base: Option<f64>,
    pub color: Paint,
    pub stroke: Option<Stroke>,
}

#[derive(Serialize, Deserialize)]
pub enum Initiator {
    Mesh { points: Vec<Point3>, faces: Vec<Vec<u32>> },
    Grid { points: Vec<Point3>, columns: u32 },
    Outline(Vec<Point2>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Site {
    pub face: u32,
    pub level: u32,
    pub u: u64,
    pub v: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    pub site: Site,
    pub to: Point3,
}

#[derive(Serialize, Deserialize)]
pub enum Displace {
    Vertical,
    Normal,
}

#[derive(Serialize, Deserialize)]
pub enum Method {
    Carpenter,
    Gaddis,
    Smooth,
}

#[derive(Serialize, Deserialize)]
pub enum Patch {
    Flat,
    Bilinear,
    Ferguson,
    Cardinal,
    Bspline,
}

#[derive(Serialize, Deserialize)]
pub enum Paint {
    Natural,
    Plain(Color),
    Formula(Formula),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Formula {
    pub steps: Vec<Step>,
    pub outputs: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
pub enum Step {
    Input(u32),
    Constant(f64),
    Unary(Unary, u32),
    Binary(Binary, u32, u32),
    Select(u32, u32, u32),
}

#[derive(Serialize, Deserialize)]
pub enum Unary {
    Negate,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Floor,
}

#[derive(Serialize, Deserialize)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Atan2,
    Min,
    Max,
    Less,
    AtMost,
    Equal,
}
