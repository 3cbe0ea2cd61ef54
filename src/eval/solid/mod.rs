//! Norton's solids: the boundary of a body in space, tracked on a grid.
//!
//! The [`classifier`] says which samples are inside. A coarse [`scan`], or the scene's own segments, find places on the
//! boundary, and [`boundary`] follows it from there and meshes it.

mod attractor;
mod classifier;
mod faults;
mod scan;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DVec3, IVec3};

use super::boundary::{self, Body, Boundary, BrickOrder, Grid, Label, Mesher, Rules, place_of, steps_around};
use super::formula::Samples;
use super::paint::ColorScale;
use super::{Contents, Context, Dependence, Estimate, Evaluate, Evaluated, Outcome, SizeHint, SizeLimit};
use crate::diagnostic::{Code, Fault, PropertyName, words};
use crate::geometry::{
    self, Bounds, ColoredPoint, Geometry, LevelOfDetail, Material, Node, PointSource, Points, Representation,
    SurfacePoint, TooMany,
};
use crate::ir::{self, Object, Solid};
use crate::schema::object::SCALE;
use crate::schema::solid::GRID;
use classifier::Classifier;
use scan::Scan;

/// The bricks in one block of points.
const BLOCK: usize = 128;

impl Evaluate for Solid {
    fn offers(&self, representation: Representation, _: Contents) -> bool {
        match representation {
            Representation::Picture | Representation::Model => true,
            Representation::Faces | Representation::Patches => self.surface != ir::SurfaceStyle::Points,
            _ => false,
        }
    }

    fn dependence(&self, _: &Object, _: Context) -> Dependence {
        Dependence::Nothing
    }

    fn size_property(&self) -> PropertyName {
        GRID.name
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::Only(Some(format!("a grid of {} cells along its longest side", words::count(self.grid.into()))))
    }

    fn estimate(&self, _: &Object, context: Context) -> Estimate {
        estimate(self, context.limit)
    }

    fn evaluate(&self, object: &Object, context: Context) -> Outcome {
        Ok(evaluate(object, self, context)?)
    }
}

/// The scan is the only work that can be foretold. It may take ten samples for each point of the limit.
fn estimate(solid: &Solid, limit: SizeLimit) -> Estimate {
    let grid = Grid::new(solid.bounds, solid.grid);
    if matches!(solid.body, ir::Body::Orbit { attractor: Some(_), .. })
        && let Err(fault) = Classifier::new(solid, grid)
    {
        return Estimate::refused(fault);
    }
    let samples = |step| Scan::plan(grid, step).samples();
    let most = (10.0 * limit.budget.most as f64).clamp(1e7, 4e9);
    if !solid.from.is_empty() || samples(solid.scan) <= most {
        return Estimate::of(0.0);
    }
    let message = format!(
        "scanning this grid takes {} samples, and the limit is {}",
        words::count(samples(solid.scan)),
        words::count(most)
    );
    let step = (solid.scan..).find(|&step| samples(step) <= most).unwrap_or(solid.grid);
    let help = format!("use a smaller `grid`, `scan: {step}` or `from`; or raise the limit with `--limit`");
    Estimate::refused(Fault::error(Code::TooLarge, GRID, message, help))
}

/// The cells along the grid's longest side. A coarser grid could join components, so the level of detail lowers it only
/// where all of them are shown.
fn cells(solid: &Solid, wanted: &LevelOfDetail) -> u32 {
    solid.grid.min(match solid.surface {
        _ if !solid.from.is_empty() => u32::MAX,
        ir::SurfaceStyle::Points => wanted.max_point_cells,
        _ => wanted.max_mesh_cells,
    })
}

fn evaluate(object: &Object, solid: &Solid, context: Context) -> Result<Evaluated, Fault> {
    let grid = Grid::new(solid.bounds, cells(solid, context.detail()));
    // The bytes for each point of the boundary: its share of a brick, and of a mesh's vertices, normals and faces.
    let limit = context.limit.holding(match solid.surface {
        ir::SurfaceStyle::Points => 4.0,
        ir::SurfaceStyle::Voxels => 48.0,
        ir::SurfaceStyle::Smooth => 72.0,
    });
    let too_many = |TooMany| limit.refusal(GRID, "ever more points", "use a smaller `grid`");
    let (classifier, mut scan) = (Classifier::new(solid, grid)?, Scan::plan(grid, solid.scan));
    if solid.from.is_empty() {
        scan = scan.take(grid, &classifier, limit.left(), context.progress).map_err(too_many)?;
    }
    context.progress.begin("tracking", 0);
    let body = Scanned(&classifier, &scan);
    let boundary = track(solid, grid, &body, limit.left()).map_err(too_many)?;
    let (points, evaluations) = (boundary.points as u64, classifier.evaluations.load(Relaxed));
    faults::require_boundary(solid, &classifier, &boundary)?;
    let warnings = Vec::from_iter(faults::cut(solid, &classifier, &boundary));

    let (placed, color_scale) = (
        object.placement.transform(),
        ColorScale { size: (solid.bounds[1] - solid.bounds[0]).max_element(), heights: None, flow: None, eye: None },
    );
    let reach = Bounds::of(solid.bounds).transformed(&placed);
    super::require_in_range(reach, SCALE, "use a smaller `scale`")?;
    let palette: Vec<[u8; 3]> = solid.colors.iter().copied().map(geometry::bytes).collect();
    let is_model = context.wants(Representation::Model);
    let (geometry, material) = if solid.surface == ir::SurfaceStyle::Points {
        let material = solid
            .colors
            .first()
            .map_or_else(|| color_scale.material(&solid.color, object), |&color| Material::plain(color));
        let own = Material { field: material.field.clone().filter(|_| is_model), ..material.clone() };
        let source = BoundaryPoints { boundary, palette, material: own };
        (Geometry::Points(Points::measure(Arc::new(source), material.color, Some(grid.cell))), material)
    } else {
        let order = if context.wants(Representation::Picture) { BrickOrder::Morton } else { BrickOrder::Tracked };
        let (mesher, is_smooth) = (Mesher::new(&boundary, order), solid.surface == ir::SurfaceStyle::Smooth);
        (mesher.edges() as f64 <= limit.left()).then_some(()).ok_or(TooMany).map_err(too_many)?;
        context.progress.begin("meshing", 0);
        let mesh = if is_smooth { mesher.bisected(&body, solid.bounds[1]) } else { mesher.voxels() };
        let phases = (!palette.is_empty()).then(|| mesher.phases(is_smooth));
        // The bricks are freed first, so that they and the normals are never held together.
        drop(mesher);
        drop(boundary);
        let mesh = if is_smooth { mesh.smoothed() } else { mesh };
        let (material, vertex_colors) = match phases {
            None => color_scale.paint(&solid.color, object, &mesh, is_model)?,
            Some(phases) => {
                Material::of_vertices(phases.iter().map(|&phase| palette[usize::from(phase) % palette.len()]).collect())
            }
        };
        // What `from` finds may be only the wall of a cavity.
        (Geometry::Mesh { mesh: Arc::new(mesh), vertex_colors, is_watertight: solid.from.is_empty() }, material)
    };
    let node = Node::shape(placed, geometry, super::style(object, material, solid.stroke));
    Ok(Evaluated { warnings, points: Some(points), evaluations: Some(evaluations), ..node.into() })
}

struct Scanned<'a>(&'a Classifier, &'a Scan);

impl Body for Scanned<'_> {
    fn classify(&self, samples: &Samples) -> Vec<Label> {
        self.0.classify(samples)
    }

    fn each_known(&self, corner: IVec3, visit: impl FnMut(IVec3, Label)) {
        self.1.each_label(corner, visit)
    }

    fn bricks(&self) -> usize {
        self.1.bricks()
    }
}

/// The seeds are the cells along the scene's segments, or else those between the scan's samples that differ.
fn track(solid: &Solid, grid: Grid, body: &Scanned, allowed: f64) -> Result<Boundary, TooMany> {
    let (scan, adjacency) = (body.1, if solid.from.is_empty() { 26 } else { solid.adjacency });
    let between = |(first, axis): (IVec3, usize)| {
        let along = first[axis].max(-1)..=(first[axis] + scan.step).min(grid.size[axis]);
        along.map(move |along| first + IVec3::AXES[axis] * (along - first[axis]))
    };
    let stated = solid.from.iter().flat_map(|&ends| boundary::cells_along(grid, ends));
    let scanned = solid.from.is_empty().then(|| scan.crossings()).into_iter().flatten().flat_map(between);
    let rules = Rules { side: solid.side, touch: solid.touch, adjacency, keeps_phases: !solid.colors.is_empty() };
    boundary::track(grid, body, rules, stated.chain(scanned), allowed)
}

/// The boundary's cells as a point cloud.
struct BoundaryPoints {
    boundary: Boundary,
    /// One for each phase, in a circle; or none, and then the material gives the colour.
    palette: Vec<[u8; 3]>,
    material: Material,
}

impl BoundaryPoints {
    /// An estimate of the normal: away from those of the 26 neighbours that are inside.
    fn normal(&self, cell: IVec3) -> DVec3 {
        let inward: IVec3 = steps_around().filter(|&step| self.boundary.is_inside(cell + step)).sum();
        (-inward.as_dvec3()).normalize_or(DVec3::Z)
    }
}

impl PointSource for BoundaryPoints {
    fn blocks(&self) -> usize {
        self.boundary.bricks.len().div_ceil(BLOCK)
    }

    fn block(&self, index: usize) -> Vec<ColoredPoint> {
        let (mut colored_points, mut spots, own) = (Vec::new(), Vec::new(), geometry::bytes(self.material.color));
        for brick in self.boundary.bricks.iter().skip(index * BLOCK).take(BLOCK) {
            brick.found.each(|number| {
                let cell = brick.corner + place_of(number);
                let position = self.boundary.grid.sample(cell);
                let phase =
                    || if brick.inside.has(number) { brick.phase(number) } else { self.boundary.phase_near(cell) };
                colored_points.push((
                    position,
                    if self.palette.is_empty() { own } else { self.palette[phase() % self.palette.len()] },
                ));
                if self.material.field.is_some() {
                    spots.push(SurfacePoint { position, normal: self.normal(cell), color: [0.0; 3] });
                }
            });
        }
        colored_points
            .iter_mut()
            .zip(self.material.colors_at(&spots))
            .for_each(|(colored, color)| colored.1 = color.map(geometry::byte));
        colored_points
    }
}
