//! Surfaces made by midpoint displacement: Carpenter's subdivision and patches, Gaddis and Zyda's mountains, and Noh's
//! fixed midpoints.
//!
//! A [`topology`] subdivides by the [`rule`], and knows nothing of heights that must be met. Its [`shaping`] then adds
//! what depends only on a vertex's own place: an island's profile, `through`, `reshape`, `floor` and `ceiling`. So each
//! vertex is the same at every depth, and in every part of the surface that is built by itself. Only [`water`] needs
//! the whole.
//!
//! The other outputs rest on that: [`heights`] builds tile by tile, [`streamed`] band by band, and [`adaptive`] to a
//! depth that varies with the distance from the camera. [`horizon`] takes that to the ends of an endless land.

mod adaptive;
mod cells;
mod coast;
mod colors;
mod correction;
mod depth;
pub mod fit;
mod geomorph;
mod heights;
mod horizon;
mod island;
mod land;
mod lattice;
mod morph;
mod net;
mod occlusion;
mod orient;
mod pins;
mod queries;
mod reshape;
mod rule;
mod sampler;
mod shaping;
mod shore;
mod spline;
mod streamed;
mod textures;
mod topology;
mod water;

use std::sync::Arc;

use super::paint::ColorScale;
use super::{Basis, Contents, Context, Dependence, Estimate, Evaluate, Evaluated, Outcome, SizeHint, Statistics};
use crate::diagnostic::{Code, Fault, PropertyName, words};
use crate::geometry::{Bounds, Geometry, Material, Mesh, MeshSource, Node, Patches, Representation, patch};
use crate::ir::{Detail, Generator, Kind, Object, Paint, Patch, Terrain};
use crate::progress::Progress;
use crate::schema::shared::detail_property;
use crate::schema::terrain::{BASE, COLOR, RESHAPE, ROUGHNESS};
use depth::Resolution;
use land::Land;
pub use queries::{coarse_mesh, scatter_surface, streams, traced_mesh};
pub use water::require_upright;

impl Evaluate for Terrain {
    fn offers(&self, representation: Representation, _: Contents) -> bool {
        representation != Representation::Word
    }

    fn dependence(&self, object: &Object, context: Context) -> Dependence {
        match () {
            () if adaptive::applies(self, context) || self.is_unbounded() => Dependence::Viewpoint,
            () if context.wants(Representation::Heights) || is_upside_down(object) => Dependence::Placement,
            () => Dependence::Nothing,
        }
    }

    fn size_property(&self) -> PropertyName {
        detail_property(self.detail, PropertyName::BLOCK)
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::Unit("faces")
    }

    fn adapts_to_limit(&self) -> bool {
        self.detail == Detail::Visible
    }

    fn estimate(&self, object: &Object, context: Context) -> Estimate {
        let land = match Land::new(object, self, context.contents.cache) {
            Ok(land) => land,
            Err(faults) => return Estimate { count: 0.0, faults },
        };
        let mut faults = pins::folds(&land);
        faults.extend(require_upright(self).err().filter(|_| colors::reads_flow(self)));
        let resolution =
            Resolution::choose(&land, context.detail(), context.limit).map_err(|fault| faults.push(fault)).ok();
        if let Some(Resolution { depth, .. }) = resolution {
            faults.extend(pins::too_deep(self, depth));
            faults.extend(self.base.and_then(|base| check_base_early(&land, base, depth).err()));
            // A coarse level shows most faults of a formula.
            let has_formula = land.roughness.varies() || self.reshape.is_some();
            if let Some(level) = land.topology.deepest_within(5000.0, depth).filter(|_| has_formula) {
                land.whole(level, &Progress::default());
                faults.extend(land.formula_outcome()().unwrap_or_else(Some));
            }
        }
        Estimate { count: resolution.map_or(0.0, |resolution| resolution.faces(&land)), faults }
    }

    fn evaluate(&self, object: &Object, context: Context) -> Outcome {
        let mut land = Land::checked(object, self, context)?;
        let resolution = Resolution::choose(&land, context.detail(), context.limit)?;
        let mut warnings = Vec::from_iter(context.limit.lowered(resolution.depth, resolution.wanted));
        warnings.extend(land.erode(object, resolution.depth, adaptive::applies(self, context), context)?);
        let formula_outcome = land.formula_outcome();
        let (geometry, material) = match context.request.representation {
            Representation::Heights => {
                let map = heights::sample(&land, object, resolution, context)?;
                (Geometry::Heights(Arc::new(map)), Material::default())
            }
            Representation::Patches => {
                (Geometry::Patches(patches(&land, object, resolution, context)?), Material::default())
            }
            _ if context.request.streams && streamed::applies(&land, resolution.depth) => {
                streamed_mesh(land, object, resolution.depth, context)?
            }
            _ => held_mesh(&land, object, resolution, context, &mut warnings)?,
        };
        warnings.extend(formula_outcome()?);
        if let Geometry::Heights(map) = &geometry {
            warnings.extend(
                heights::unshared_scale(self, object, map)
                    .into_iter()
                    .chain(heights::stretched(map, context.detail().map)),
            );
        }
        let node = Node::shape(object.placement.transform(), geometry, super::style(object, material, self.stroke));
        Ok(Evaluated { warnings, ..node.into() })
    }

    fn statistics(&self, object: &Object, context: Context) -> Statistics {
        let land = Land::new(object, self, context.contents.cache).ok();
        let depth = land
            .as_ref()
            .and_then(|land| Resolution::choose(land, context.detail(), context.limit).ok())
            .map(|resolution| resolution.depth);
        let dimension = if self.roughness.uniform() == Some(0.0) { 2.0 } else { (3.0 - self.hurst).max(2.0) };
        Statistics {
            // Erosion and `reshape` follow no such law, so then it is measured.
            dimension: (self.erosion == 0.0 && self.reshape.is_none()).then_some((dimension, Basis::Expected)),
            depth,
            patches: land.zip(depth).map(|(land, depth)| land.topology.count(depth) as u64),
        }
    }
}

/// Tests the base against a coarse level. Its vertices are all on the fine surface, so a base that cuts through them is
/// certainly wrong.
fn check_base_early(land: &Land, base: f64, depth: u32) -> Result<(), Fault> {
    if land.topology.is_closed() {
        return Err(Fault::error(
            Code::Conflict,
            BASE,
            "this surface is closed already, so it has no rim for walls",
            "remove this line",
        ));
    }
    let keeps_vertices =
        land.terrain.window.is_none() && land.terrain.patch != Patch::Bspline && land.terrain.erosion == 0.0;
    match land.topology.deepest_within(20_000.0, depth).filter(|_| keeps_vertices) {
        Some(level) => {
            require_above(Bounds::of_many(&land.whole(level, &Progress::default()).into_faces().points), base)
        }
        None => Ok(()),
    }
}

fn streamed_mesh(land: Land, object: &Object, depth: u32, context: Context) -> Result<(Geometry, Material), Fault> {
    let (terrain, size) = (land.terrain, land.size());
    let flow = colors::flow(&land, depth, context)?;
    let mesh: Arc<dyn MeshSource> = match streamed::grid(land, object, depth) {
        Some(grid) => Arc::new(grid),
        None => Arc::new(Mesh::default()),
    };
    require_in_range(mesh.bounds(), object)?;
    let material = colors::scale(terrain, size, mesh.bounds(), flow).material(&terrain.color, object);
    Ok((Geometry::Mesh { mesh, vertex_colors: Vec::new(), is_watertight: false }, material))
}

fn held_mesh(
    land: &Land,
    object: &Object,
    resolution: Resolution,
    context: Context,
    warnings: &mut Vec<Fault>,
) -> Result<(Geometry, Material), Fault> {
    let terrain = land.terrain;
    let to_horizon = horizon::mesh(land, object, context, warnings)?;
    let reaches_horizon = to_horizon.is_some();
    let mut mesh = if let Some(mesh) = to_horizon {
        mesh
    } else {
        resolution.require_memory(land, context)?;
        adaptive::mesh(land, object, context)
            .unwrap_or_else(|| land.whole(resolution.depth, context.progress).into_mesh(terrain, resolution.cuts))
    };
    let bounds = Bounds::of_many(&mesh.points);
    let within_reach = mesh.points.iter().all(|point| point.is_finite());
    require_in_range(if within_reach { bounds } else { Bounds::EMPTY }, object)?;
    close(&mut mesh, terrain, bounds)?;
    if turns_over(land, object) {
        mesh.flip();
    }
    let color_bounds = match () {
        () if reaches_horizon => horizon::color_bounds(land),
        () if context.detail().is_frame && terrain.color == Paint::Natural => colors::steady_bounds(land),
        () => bounds,
    };
    if reaches_horizon && colors::reads_flow(terrain) {
        let message = "endless land has a `flow` only over its initiator, and beyond that it is 0";
        warnings.push(Fault::warning(Code::Conflict, COLOR, message, "choose a part of the land with `window`"));
    }
    let is_adaptive = adaptive::applies(terrain, context);
    let key = || (object.clone(), resolution.depth, is_adaptive, context.request.representation);
    let flow = context.shared(key, || colors::flow(land, resolution.depth + u32::from(is_adaptive), context))?;
    let eye = colors::moving_eye(object, context.detail()).filter(|_| is_adaptive || reaches_horizon);
    let color_scale = ColorScale { eye, ..colors::scale(terrain, land.size(), color_bounds, flow) };
    let is_model = context.wants(Representation::Model);
    let (material, vertex_colors) = color_scale.paint(&terrain.color, object, &mesh, is_model)?;
    Ok((Geometry::Mesh { mesh: Arc::new(mesh), vertex_colors, is_watertight: false }, material))
}

fn patches(land: &Land, object: &Object, resolution: Resolution, context: Context) -> Result<Patches, Fault> {
    let terrain = land.terrain;
    resolution.require_memory(land, context)?;
    let cells = land.whole(resolution.depth, context.progress);
    let patches = if terrain.patch.is_smooth() {
        let (top, columns) = cells.into_spline(terrain);
        match terrain.base {
            Some(base) => require_above(top.bounds(), base).map(|()| spline::closed_down_to(top, columns, base))?,
            None => top,
        }
    } else {
        let mut mesh = cells.into_faces();
        let bounds = Bounds::of_many(&mesh.points);
        close(&mut mesh, terrain, bounds)?;
        Patches::of_faces(Arc::new(mesh))
    };
    require_in_range(patches.bounds(), object)?;
    Ok(if turns_over(land, object) { patches.map(patch::transposed) } else { patches })
}

/// Faces keep their fronts under a transform, so an open surface whose z is negated would look down. It is turned over
/// beforehand, because land always looks up.
fn turns_over(land: &Land, object: &Object) -> bool {
    is_upside_down(object) && land.terrain.base.is_none() && !land.topology.is_closed()
}

fn is_upside_down(object: &Object) -> bool {
    object.placement.scale.z * object.placement.first.z_axis.z < 0.0
}

fn close(mesh: &mut Mesh, terrain: &Terrain, bounds: Bounds) -> Result<(), Fault> {
    terrain.base.map_or(Ok(()), |base| require_above(bounds, base).map(|()| mesh.close_down_to(base)))
}

fn require_above(bounds: Bounds, base: f64) -> Result<(), Fault> {
    if base < bounds.low.z {
        return Ok(());
    }
    let message =
        format!("the base must lie below the whole surface, which goes down to {}", words::number(bounds.low.z));
    let lower = bounds.low.z - 0.05 * bounds.size().max_element();
    let help = format!(
        "write `base: {}`, or set a `floor` above the base",
        words::number(format!("{lower:.2e}").parse().unwrap_or(lower))
    );
    Err(Fault::error(Code::Range, BASE, message, help))
}

fn require_in_range(bounds: Bounds, object: &Object) -> Result<(), Fault> {
    let (blamed, help) = match &object.kind {
        Kind::Terrain(terrain) if terrain.reshape.is_some() => (RESHAPE.name, "hold it within bounds with `clamp`"),
        _ => (ROUGHNESS.name, "use less `roughness`, or a smaller `scale`"),
    };
    super::require_in_range(bounds.transformed(&object.placement.transform()), blamed, help)
}
