//! Norton's solids: the boundary of a body, tracked on a grid. Time and memory follow its surface, not its volume.

mod advice;
mod cubes;
mod judge;
mod mask;
mod scan;
mod skin;
mod track;

use std::sync::atomic::Ordering::Relaxed;

use glam::{DAffine3, DVec3, IVec3};

use super::paint::Palette;
use super::{Allowance, Context, Made, Survey};
use crate::diagnostic::{Code, Fault, words};
use crate::geometry::{self, Bounds, Cloud, Dot, Material, Need, PointSource, Shape, Surface, SurfacePoint, TooMany};
use crate::ir::{self, Object, Solid};
use crate::schema::object::SCALE;
use crate::schema::solid::GRID;
use judge::{Grid, Judge};
use mask::place_of;
use scan::Scan;
use skin::Skin;
use track::{Boundary, offset_of};

/// The finest grid for an SVG, in which every face takes room.
const VECTOR_GRID: u32 = 160;
/// The bricks in one block of points.
const BLOCK: usize = 128;

/// The scan is the only work that can be foretold. It may take ten samples for each point of the limit.
pub fn survey(solid: &Solid, allowance: Allowance) -> Survey {
    let samples = |step| Scan::plan(Grid::new(solid.bounds, solid.grid), step).samples();
    let most = (10.0 * allowance.limit as f64).clamp(1e7, 4e9);
    if !solid.from.is_empty() || samples(solid.scan) <= most {
        return Survey::of(0.0);
    }
    let message = format!(
        "scanning this grid takes {} samples, and the limit is {}",
        words::count(samples(solid.scan)),
        words::count(most)
    );
    let step = (solid.scan..).find(|&step| samples(step) <= most).unwrap_or(solid.grid);
    let help = format!("use a smaller `grid`, `scan: {step}` or `from`; or raise the limit with `--limit`");
    Survey::refused(Fault::error(Code::TooLarge, GRID, message, help))
}

/// A coarser grid could join components, so a picture skips detail only where all of them are shown.
fn cells(solid: &Solid, need: Need, context: Context) -> u32 {
    let is_framed = context.stage.camera.is_none_or(|camera| camera.from.is_none());
    let pixels = context.stage.size[0].max(context.stage.size[1]) * context.stage.samples;
    solid.grid.min(match need {
        _ if !solid.from.is_empty() => u32::MAX,
        Need::Vector if solid.surface != ir::Skin::Points => VECTOR_GRID,
        Need::Raster | Need::Vector => (pixels * if is_framed { 2 } else { 4 }).max(256),
        _ => u32::MAX,
    })
}

pub fn evaluate(
    object: &Object,
    solid: &Solid,
    need: Need,
    context: Context,
    allowance: Allowance,
) -> Result<Made, Fault> {
    let grid = Grid::new(solid.bounds, cells(solid, need, context));
    let too_many = |TooMany| allowance.refusal(GRID, "ever more points", "use a smaller `grid`");
    let (judge, mut scan) = (Judge::new(solid, grid), Scan::plan(grid, solid.scan));
    if solid.from.is_empty() {
        scan = scan.take(grid, &judge, allowance.left(), context.progress).map_err(too_many)?;
    }
    context.progress.begin("tracking", 0);
    let boundary = track::track(solid, grid, &judge, &scan, allowance.left()).map_err(too_many)?;
    let (points, evaluations) = (boundary.points as u64, judge.evaluations.load(Relaxed));
    advice::require_boundary(solid, &judge, &boundary)?;
    let warnings = Vec::from_iter(advice::cut(solid, &judge, &boundary));

    let (placed, palette) = (
        object.placement.transform(),
        Palette { size: (solid.bounds[1] - solid.bounds[0]).max_element(), heights: None },
    );
    let reach = Bounds::of(Bounds::of(solid.bounds).corners().map(|corner| placed.transform_point3(corner)));
    super::require_in_range(reach, SCALE, "use a smaller `scale`")?;
    let inks: Vec<[u8; 3]> = solid.colors.iter().copied().map(geometry::bytes).collect();
    let shape = if solid.surface == ir::Skin::Points {
        let material = solid
            .colors
            .first()
            .map_or_else(|| palette.material(&solid.color, object), |&color| Material::plain(color));
        let own = Material { field: material.field.clone().filter(|_| !need.is_picture()), ..material.clone() };
        let spacing = grid.cell * object.placement.scale.abs().max_element();
        Shape::Cloud(Cloud::measure(
            Box::new(Points { boundary, placed, inks, material: own }),
            material,
            Some(spacing),
        ))
    } else {
        let (skin, is_smooth) = (Skin::new(&boundary), solid.surface == ir::Skin::Smooth);
        (skin.edges() as f64 <= allowance.left()).then_some(()).ok_or(TooMany).map_err(too_many)?;
        context.progress.begin("meshing", 0);
        let mut mesh = if is_smooth { skin.smooth(&judge, solid.bounds[1]) } else { skin.voxels() };
        mesh.place_solid(&placed);
        let surface = match inks.len() {
            0 => palette.paint(&solid.color, object, mesh, need)?,
            count => Surface::colored(
                mesh,
                skin.phases(is_smooth).iter().map(|&phase| inks[usize::from(phase) % count]).collect(),
            ),
        };
        // What `from` finds may be only the wall of a cavity.
        Shape::Surface(Surface { pen: super::pen(solid.stroke), is_sealed: solid.from.is_empty(), ..surface })
    };
    Ok(Made { shapes: vec![shape], warnings, points: Some(points), evaluations: Some(evaluations) })
}

struct Points {
    boundary: Boundary,
    placed: DAffine3,
    /// One for each phase, in a circle; or none, and then the material gives the colour.
    inks: Vec<[u8; 3]>,
    material: Material,
}

impl Points {
    /// Away from the neighbours that are inside.
    fn normal(&self, cell: IVec3) -> DVec3 {
        let inward: IVec3 =
            (0..27).map(|step| offset_of(step) / 8).filter(|&step| self.boundary.is_inside(cell + step)).sum();
        (self.placed.matrix3.inverse().transpose() * -inward.as_dvec3()).normalize_or(DVec3::Z)
    }
}

impl PointSource for Points {
    fn blocks(&self) -> usize {
        self.boundary.bricks.len().div_ceil(BLOCK)
    }

    fn block(&self, index: usize) -> Vec<Dot> {
        let (mut dots, mut spots, own) = (Vec::new(), Vec::new(), geometry::bytes(self.material.color));
        for brick in self.boundary.bricks.iter().skip(index * BLOCK).take(BLOCK) {
            brick.found.each(|number| {
                let cell = brick.corner + place_of(number);
                let position = self.placed.transform_point3(self.boundary.grid.sample(cell));
                let phase =
                    || if brick.inside.has(number) { brick.phase(number) } else { self.boundary.phase_near(cell) };
                dots.push((position, if self.inks.is_empty() { own } else { self.inks[phase() % self.inks.len()] }));
                if self.material.field.is_some() {
                    spots.push(SurfacePoint { position, normal: self.normal(cell), color: [0.0; 3] });
                }
            });
        }
        dots.iter_mut().zip(self.material.colors_at(&spots)).for_each(|(dot, color)| dot.1 = color.map(geometry::byte));
        dots
    }
}
