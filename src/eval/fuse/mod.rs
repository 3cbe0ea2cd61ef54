//! `fuse`: one closed surface round the union of all that an object holds.
//!
//! Its shapes become [`elements`]: the faces of closed shells, and thickened points, lines and open faces. [`rays`]
//! along the lines of a grid find exactly where each line enters and leaves their union, and [`thin`] adds what would
//! slip between the lines. The boundary is then tracked and meshed as a solid's is, and its [`pieces`] are joined.

mod elements;
mod pieces;
mod rays;
mod thin;

use std::sync::Arc;

use glam::{DAffine3, DVec3, IVec3};

use super::boundary::{self, BrickOrder, Grid, Mesher, Rules};
use super::{Context, Culprit, Evaluated, Failure, Outcome, Request, SizeLimit, parts, require_in_range};
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Fault, PropertyName};
use crate::geometry::{
    self, Bounds, Finish, Geometry, Material, Mesh, Node, Representation, Shape, Style, Surface, Target, TooMany,
};
use crate::ir::{Object, Optics, Side};
use crate::schema::object::FUSE;
use elements::{Element, RADIUS};
use rays::Rays;

/// The most cells along a side. Elements are held in 32 bits, which then place them to a hundredth of a cell.
const MOST_CELLS: f64 = 65_536.0;
/// The empty cells on each side. Their fraction keeps round coordinates off the grid's lines.
const MARGIN: f64 = 4.382_683;
/// The memory for each face: its vertex, normal and colour, its spans of rays, and its share of a brick.
const FACE_BYTES: f64 = 100.0;

/// The error for an object that has nothing to fuse.
pub fn fault(object: &Object, context: Context) -> Option<Fault> {
    let message = "only points, lines and faces can be fused, and this has none";
    (object.fuse.is_some() && !super::offers(object, Representation::Model, context.contents))
        .then(|| Fault::error(Code::Conflict, FUSE, message, "remove this line"))
}

/// The surface is true to within `tolerance`, in the object's own units.
pub fn evaluate(object: &Object, tolerance: f64, context: Context) -> Outcome {
    let (mut built, shapes) = contents(object, context)?;
    let transform = built.node.transform;
    let bounds = geometry::rough_bounds(&shapes);
    if bounds.is_empty() {
        let warning = Fault::warning(Code::Empty, FUSE, "there is nothing here to fuse", "put an object in it");
        built.warnings.extend(context.wants(Representation::Faces).then_some(warning));
        return Ok(built);
    }
    let bounds = bounds.padded(shapes.iter().map(elements::widest).fold(0.0, f64::max) / 2.0);
    require_in_range(bounds.padded(tolerance).transformed(&transform), FUSE, "use a smaller number")?;
    let cell = tolerance / f64::from(RADIUS);
    let cells = bounds.size() / cell + 2.0 * MARGIN;
    if cells.max_element() > MOST_CELLS {
        let message = format!("this is finer than 1/{} of the object's size", words::count(50_000.0));
        let usual = usual_tolerance(bounds);
        let help = format!(
            "it is in the object's own units, in which that is {}; try `fuse: {usual}`",
            words::number(bounds.size().max_element())
        );
        return Err(Fault::error(Code::Limit, FUSE, message, help).fix(Some(usual)).into());
    }
    context.progress.begin("fusing", 0);
    let from_grid = DAffine3::from_translation(bounds.low - MARGIN * cell) * DAffine3::from_scale(DVec3::splat(cell));
    let (elements, style) = (elements::of_shapes(&shapes, &from_grid), style(&shapes));
    built.warnings.extend(lost_material(&shapes, &style).filter(|_| !context.wants(Representation::Faces)));
    drop(shapes);
    let (key, limit) = (context.detail().is_frame.then(|| elements.clone()), context.limit.holding(FACE_BYTES));
    let (mut mesh, colors, pieces) =
        context.shared(|| key, || union(elements, cells.ceil().as_ivec3(), tolerance, limit))?;
    if pieces > 1 && context.wants(Representation::Faces) {
        let message = format!("this is fused into {} that do not touch", words::counted(pieces, "piece"));
        let help = "move them into each other, or add a `line` between them; a larger `fuse` closes narrow gaps";
        built.warnings.push(Fault::warning(Code::Print, FUSE, message, help));
    }
    let (mut material, vertex_colors) = Material::of_vertices(colors);
    (material.finish, material.color[3]) = (style.material.finish, style.material.color[3]);
    mesh.transform(&from_grid);
    let geometry = Geometry::Mesh { mesh: Arc::new(mesh), vertex_colors, is_watertight: true };
    Ok(Evaluated { node: Node::shape(transform, geometry, Style { material, ..style }), ..built })
}

/// A tolerance that suits most prints of this size, to one digit.
pub fn usual_tolerance(bounds: Bounds) -> f64 {
    words::one_digit(bounds.size().max_element() / 300.0)
}

/// The object's shapes in its own coordinates, with a node that is empty.
fn contents(object: &Object, context: Context) -> Result<(Evaluated, Vec<Shape>), Box<Failure>> {
    let (loose, detail) = (Object { fuse: None, ..object.clone() }, context.request.model_detail);
    let request = Request {
        representation: Representation::Model,
        detail,
        instance_detail: detail,
        streams: false,
        ..*context.request
    };
    let context = Context { request: &request, ..context };
    let mut parts = parts::evaluate([&loose].into_iter(), context);
    if let Some(error) = parts.faults.iter().position(|(_, fault)| fault.is_error()) {
        let (culprit, fault) = parts.faults.swap_remove(error);
        return Err(Box::new(Failure { culprit: Some(culprit), fault }));
    }
    let left_out = parts.left_out.iter().filter_map(|&number| {
        let name = quote(&context.contents.parts[number].object()?.name);
        let message = format!("{name} is left out: only points, lines and faces can be fused");
        let warning = Fault::warning(Code::NoEffect, PropertyName::BLOCK, message, "move it out of what is fused");
        Some((Culprit::Part(number), warning))
    });
    let part_warnings = parts.faults.into_iter().chain(left_out).collect();
    let built = super::build(&loose, Context { library: &parts.library, ..context })?;
    let baked = Arc::new(parts.library.bake(Target::for_reshaping(false, &Arc::default(), context.progress)));
    let Node { transform, content } = built.node;
    let own = Node { transform: DAffine3::IDENTITY, content };
    let shapes = own.bake(Target::for_reshaping(false, &baked, context.progress));
    Ok((Evaluated { node: Node::group(transform, Vec::new()), part_warnings, ..built }, shapes))
}

/// One surface has one finish: that of the mesh with the most faces. What was flat is lit, now that it has a body.
fn style(shapes: &[Shape]) -> Style {
    let is_flat = |surface: &Surface| surface.material.finish == Finish::Unlit && surface.mesh.bounds().size().z == 0.0;
    let surfaces = shapes.iter().filter_map(Shape::surface).filter(|surface| !is_flat(surface));
    match surfaces.max_by_key(|surface| surface.face_count()) {
        Some(surface) => Style { material: surface.material.clone(), stroke: surface.pen, ..Style::default() },
        None => {
            let material = Material { finish: Finish::Lit(Optics::default()), ..Material::default() };
            Style { material, ..Style::default() }
        }
    }
}

/// A warning if something shines, glows or is seen through, and the fused surface does not do so alike.
fn lost_material(shapes: &[Shape], style: &Style) -> Option<Fault> {
    let look = |material: &Material| {
        let Optics { metal, glass, emit, .. } = material.finish.optics();
        [metal, glass, emit, material.color[3].into()]
    };
    let message = "a fused surface has one material, so all of this takes that of its largest mesh";
    let differs =
        shapes.iter().filter_map(Shape::surface).any(|surface| look(&surface.material) != look(&style.material));
    differs.then(|| Fault::warning(Code::NoEffect, FUSE, message, "fuse each material in a group of its own"))
}

/// The mesh in the grid's coordinates, the colour of each vertex, and the count of its separate bodies.
fn union(
    mut elements: Vec<Element>,
    size: IVec3,
    tolerance: f64,
    limit: SizeLimit,
) -> Result<(Mesh, Vec<[u8; 3]>, usize), Fault> {
    // The faces go as the inverse square of the tolerance.
    let refusal = |faces: f64| {
        let fitting = words::one_digit(1.6 * tolerance * (faces / limit.left().max(1.0)).sqrt());
        let amount = format!("about {} faces", words::count(faces.round()));
        limit.refusal(FUSE, &amount, &format!("`fuse: {}` should fit", words::number(fitting))).fix(Some(fitting))
    };
    // Much of this area may turn out to be hidden, so only a large excess is refused here.
    let area: f64 = elements.iter().map(Element::area).sum();
    if area > 2.0 * limit.left() {
        return Err(refusal(1.5 * area));
    }
    elements.extend(thin::supports(&elements, size));
    let (mut mesh, mut colors) = surface(&elements, size, limit.left()).map_err(refusal)?;
    let mut shells = mesh.shells();
    let bridges = pieces::bridges(&mesh, &colors, &shells);
    if !bridges.is_empty() {
        drop((mesh, shells));
        elements.extend(bridges);
        (mesh, colors) = surface(&elements, size, limit.left()).map_err(refusal)?;
        shells = mesh.shells();
    }
    pieces::drop_specks(&mut mesh, &mut colors, &shells);
    Ok((mesh.smoothed(), colors, pieces::bodies(&shells)))
}

/// The boundary of the elements' union, and its colours. It fails with about its count of faces, if that is too many.
fn surface(elements: &[Element], size: IVec3, allowed: f64) -> Result<(Mesh, Vec<[u8; 3]>), f64> {
    let mut rays = Vec::new();
    for axis in 0..3 {
        rays.push(Rays::cast(elements, axis, size));
        let faces = rays.iter().map(Rays::crossings).sum::<usize>() as f64;
        if faces > allowed {
            return Err(faces * 3.0 / rays.len() as f64);
        }
    }
    let (grid, upright) = (Grid { low: DVec3::splat(-0.5), cell: 1.0, size }, &rays[2]);
    let rules = Rules { side: Side::Inside, touch: 6, adjacency: 26, keeps_phases: false };
    let boundary =
        boundary::track(grid, upright, rules, upright.first_cells(), allowed).map_err(|TooMany| 2.0 * allowed)?;
    let mesher = Mesher::new(&boundary, BrickOrder::Tracked);
    let vertices = mesher.of_edges(|edge| rays[edge.axis].crossing(edge).unwrap_or_else(|| upright.halfway(edge)));
    drop(rays);
    let (points, colors) = vertices.into_iter().map(|(point, color)| (point.as_dvec3(), color)).unzip();
    Ok((mesher.through(points), colors))
}
