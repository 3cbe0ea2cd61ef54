//! A terrain that is ready to be built at any depth: its subdivision, and what turns that into final heights.
//!
//! To meet a `through` point, the subdivision is followed far down at that one place. What its height there lacks is
//! interpolated by a smooth [`Correction`], which the [`Shaping`] adds everywhere.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{DAffine2, DVec2, DVec3};
use rayon::prelude::*;

use super::cells::Cells;
use super::correction::{Correction, Sample};
use super::island;
use super::lattice::{Block, CellRange, Lattice};
use super::morph::Morph;
use super::reshape::Reshape;
use super::rule::DisplacementRule;
use super::shaping::{Limits, Restoration, Shaping};
use super::topology::Topology;
use super::water::Eroded;
use crate::cache::{Cache, Slot};
use crate::diagnostic::{Code, Fault, words};
use crate::eval::Context;
use crate::eval::roughness::RoughnessField;
use crate::geometry::{Bounds, Mesh, pick, place_key, rise_to_triangle};
use crate::ir::{Formula, Initiator, Object, Pin, Terrain};
use crate::progress::Progress;
use crate::random::Key;
use crate::schema::terrain::THROUGH;

/// The most `through` points.
const MAX_THROUGH: usize = 20_000;
/// The most points of an initiator that `through` can be made to leave in place.
const MAX_HELD: usize = 100_000;
/// The level at which the surface stands for its limit: what is still to come is a millionth of the first displacement.
const LIMIT_LEVEL: u32 = 20;

pub struct Land<'a> {
    pub terrain: &'a Terrain,
    pub topology: Topology,
    /// Of the initiator and its pins, or of the shore.
    pub bounds: Bounds,
    pub roughness: RoughnessField,
    pub shaping: Shaping,
    pub morph: Option<Morph>,
}

impl<'a> Land<'a> {
    pub fn new(object: &Object, terrain: &'a Terrain, cache: &Cache) -> Result<Self, Vec<Fault>> {
        if terrain.through.len() > MAX_THROUGH {
            let message = format!("`through` may have {} points", words::count(MAX_THROUGH as f64));
            return Err(vec![Fault::error(
                Code::Limit,
                THROUGH,
                message,
                "thin them out, or start from a `grid` of heights",
            )]);
        }
        let (rule, key) = (DisplacementRule::new(terrain, object.random), Key::new(object.seed));
        let roughness = rule.roughness.clone();
        let limits = Limits { floor: terrain.floor, ceiling: terrain.ceiling };
        let targets: Vec<DVec3> = terrain.through.iter().map(|&point| limits.aim(point)).collect();
        let pins: Vec<Pin> = terrain.pins.iter().map(|pin| Pin { to: limits.aim(pin.to), ..*pin }).collect();
        let held = || terrain.initiator.points().iter().copied().chain(pins.iter().map(|pin| pin.to));
        let (topology, island, bounds) = match &terrain.initiator {
            Initiator::Outline(outline) => {
                let build = || {
                    island::build(terrain, outline, &targets, rule, key).map(|(net, profile)| (Arc::new(net), profile))
                };
                // Its estimate, its erosion and all that lies on it need the same net. A roughness that varies keeps a
                // record of its faults, so that cannot be shared.
                let (net, profile) = match roughness.varies() {
                    true => build()?,
                    false => cache.get_or_make(Slot::SHARED, (terrain.clone(), object.seed, object.random), build)?,
                };
                let bounds = Bounds::of(outline.iter().flatten().map(|point| point.extend(0.0)));
                (Topology::Net(net), Some(profile), bounds)
            }
            _ => (Topology::new(terrain, &pins, rule, key).map_err(|fault| vec![fault])?, None, Bounds::of(held())),
        };
        let shaping = Shaping { island, limits, ..Shaping::default() };
        let mut land = Self { terrain, topology, bounds, roughness, shaping, morph: None };
        // Synthesis leaves the corners free.
        let held = if terrain.synthesis.is_some() || targets.is_empty() { Vec::new() } else { held().collect() };
        if !targets.is_empty() {
            land.shaping.correction = Some(Arc::new(land.correct(&targets, &held)?));
        }
        if let Some(formula) = &terrain.reshape {
            land.shaping.reshape = Some(land.reshaping(formula, &targets, &held)?);
        }
        let last_level = terrain.detail.depth().filter(|&depth| depth > 0 && object.morph < 1.0);
        land.morph = last_level.map(|level| Morph { level, share: object.morph, coarser: land.shaping.clone() });
        Ok(land)
    }

    /// The same for a terrain that has passed its estimate, where one fault is enough.
    pub fn checked(object: &Object, terrain: &'a Terrain, context: Context) -> Result<Self, Fault> {
        Self::new(object, terrain, context.contents.cache).map_err(|mut faults| faults.swap_remove(0))
    }

    /// The correction that meets `targets`, and is 0 at `held`: the initiator's points and the pins.
    fn correct(&self, targets: &[DVec3], held: &[DVec3]) -> Result<Correction, Vec<Fault>> {
        if held.len() > MAX_HELD {
            let message = format!("`through` needs an initiator of at most {} points", words::count(MAX_HELD as f64));
            return Err(vec![Fault::error(
                Code::Limit,
                THROUGH,
                message,
                "change the initiator's own heights instead",
            )]);
        }
        if !self.topology.looks_up() {
            let message =
                "`through` needs a surface with one height at each place, and this one overhangs or is closed";
            return Err(vec![Fault::error(Code::Conflict, THROUGH, message, "pin points with `fix` instead")]);
        }
        let settled = self.settled(targets, held)?;
        let open: Vec<usize> = (0..targets.len()).filter(|&index| !settled[index]).collect();
        let missing: Vec<Option<Sample>> = match (&self.topology, &self.shaping.island) {
            (Topology::Net(net), Some(profile)) => profile.steering(net, open.iter().map(|&index| targets[index])),
            _ => open
                .par_iter()
                .map(|&index| Some(Sample::free(targets[index], targets[index].z - self.limit_height(targets[index])?)))
                .collect(),
        };
        let off_surface = open
            .iter()
            .zip(&missing)
            .filter(|(_, missing)| missing.is_none())
            .map(|(&index, _)| self.off_surface(index));
        if let faults @ [_, ..] = &off_surface.collect::<Vec<_>>()[..] {
            return Err(faults.to_vec());
        }
        let values: Vec<Sample> =
            missing.into_iter().flatten().chain(held.iter().map(|&point| Sample::free(point, 0.0))).collect();
        Ok(Correction::through(&values, self.correction_frame(), self.terrain.repeats()))
    }

    /// Takes the plan to the coarsest grid of a correction.
    fn correction_frame(&self) -> DAffine2 {
        let frame = match &self.topology {
            Topology::Lattice(lattice) if self.terrain.repeats() => lattice.frame(),
            _ => {
                DAffine2::from_translation(self.bounds.centre().truncate())
                    * DAffine2::from_scale(DVec2::splat(self.bounds.plan_size()))
            }
        };
        frame.inverse()
    }

    /// `reshape`, and what then brings the targets back and leaves the `held` points where it has put them.
    fn reshaping(
        &self,
        formula: &Formula,
        targets: &[DVec3],
        held: &[DVec3],
    ) -> Result<(Arc<Reshape>, Restoration), Vec<Fault>> {
        let domain = match (self.topology.regular(), self.terrain.window) {
            (Some(lattice), Some([low, high])) => {
                let window = Bounds::of([low.extend(0.0), high.extend(0.0)]).corners();
                Some(Bounds::of(window.map(|corner| lattice.frame().transform_point2(corner.truncate()).extend(0.0))))
            }
            _ => (!self.terrain.endless).then_some(self.bounds),
        };
        let (reshape, mut moved) = (Reshape::new(formula, domain), targets.to_vec());
        reshape.apply(&mut moved);
        let sea = self.shaping.island.map(|_| 0.0);
        if let Some(index) = moved.iter().position(|point| sea.is_some_and(|sea| point.z <= sea)) {
            let point = words::point(&self.terrain.through[index].to_array());
            let message = format!("{point} cannot be met: `reshape` takes the island down to the sea there");
            return Err(vec![
                Fault::error(Code::ControlPoint, THROUGH, message, "move the point, or remove it").item(index),
            ]);
        }
        let place = |point: &DVec3| place_key(point.truncate());
        let taken: HashSet<_> = targets.iter().map(place).collect();
        let still = held.iter().filter(|point| !taken.contains(&place(point))).map(|&point| (point, point.z));
        let points = targets.iter().zip(moved).map(|(&target, moved)| (target, moved.z)).chain(still);
        Ok((
            Arc::new(reshape),
            Restoration::new(points, sea, f64::INFINITY, self.correction_frame(), self.terrain.repeats()),
        ))
    }

    /// Applies any `erosion`, as a subdivision of this depth needs it, or with `goes_deeper`, one of more in places. The
    /// `through` points and the pins keep their heights. Returns a warning if there is nothing to erode.
    pub fn erode(
        &mut self,
        object: &Object,
        depth: u32,
        goes_deeper: bool,
        context: Context,
    ) -> Result<Option<Fault>, Fault> {
        let (terrain, limits) = (self.terrain, self.shaping.limits);
        if terrain.erosion == 0.0 {
            return Ok(None);
        }
        let mut held: Vec<DVec3> = terrain.pins.iter().map(|pin| limits.aim(pin.to)).collect();
        self.shaping.reshape(&mut held);
        held.extend(terrain.through.iter().map(|&point| limits.aim(point)));
        let (frame, morphs) = (self.correction_frame(), self.morph.as_mut().filter(|morph| morph.level == depth));
        let coarser = morphs.map(|morph| (depth - 1, &mut morph.coarser));
        for (depth, shaping) in [(depth, &mut self.shaping)].into_iter().chain(coarser) {
            let key = || (object.clone(), depth, goes_deeper);
            let eroded =
                match context.shared(key, || Eroded::new((object, terrain), (depth, goes_deeper), &held, context)) {
                    Err(fault) if !fault.is_error() => return Ok(Some(fault)),
                    outcome => outcome?,
                };
            let points = held.iter().map(|&point| (point, eroded.height(point)));
            // Erosion has settled the broad shape, and a far-reaching correction would lift other peaks with a summit.
            let restoration =
                Restoration::new(points, eroded.sea, 0.3 / frame.x_axis.length(), frame, terrain.repeats());
            shaping.erosion = Some((eroded, restoration));
        }
        Ok(None)
    }

    /// A function that gives the error or the warning of its formulas, at the points that have been built by then.
    pub fn formula_outcome(&self) -> impl Fn() -> Result<Option<Fault>, Fault> + use<> {
        let (roughness, reshape) =
            (self.roughness.clone(), self.shaping.reshape.as_ref().map(|(reshape, _)| reshape.clone()));
        move || reshape.as_ref().and_then(|reshape| reshape.fault()).map_or_else(|| roughness.outcome(), Err)
    }

    /// For each target, whether an earlier point has its place and height already. It is an error if only the place
    /// agrees.
    fn settled(&self, targets: &[DVec3], held: &[DVec3]) -> Result<Vec<bool>, Vec<Fault>> {
        const STEPS: f64 = 1e9;
        let (frame, repeats) = (self.correction_frame(), self.terrain.repeats());
        let place = |point: &DVec3| {
            let steps = (frame.transform_point2(point.truncate()) * STEPS).round();
            (if repeats { steps.rem_euclid(DVec2::splat(STEPS)) } else { steps }).as_i64vec2()
        };
        let mut heights: HashMap<_, f64> = held.iter().map(|point| (place(point), point.z)).collect();
        let earlier: Vec<Option<f64>> = targets.iter().map(|target| heights.insert(place(target), target.z)).collect();
        let conflict = |(index, earlier): (usize, &Option<f64>)| {
            let earlier = earlier.filter(|earlier| (earlier - targets[index].z).abs() > 1e-9 * earlier.abs())?;
            let point = words::point(&self.terrain.through[index].to_array());
            let message = format!(
                "{point} cannot be met: another point already sets the height there to {}",
                words::number(self.shaping.limits.apply(earlier))
            );
            Some(
                Fault::error(
                    Code::ControlPoint,
                    THROUGH,
                    message,
                    "remove one of the two; corners and pinned points keep their heights",
                )
                .item(index),
            )
        };
        let faults: Vec<Fault> = earlier.iter().enumerate().filter_map(conflict).collect();
        if faults.is_empty() { Ok(earlier.iter().map(Option::is_some).collect()) } else { Err(faults) }
    }

    /// The height of the bare subdivision's limit at a place; nothing if it is not on the surface.
    fn limit_height(&self, place: DVec3) -> Option<f64> {
        let beyond = self.terrain.window.is_some() || self.terrain.endless;
        height_in(&self.topology.cover(Bounds::of([place]), LIMIT_LEVEL, beyond)?.into_faces(), place.truncate())
    }

    /// The point of the finished surface over or under a place, if there is one.
    pub fn point_at(&self, place: DVec3) -> Option<DVec3> {
        let cells = self.shaped(self.topology.cover(Bounds::of([place]), LIMIT_LEVEL, self.terrain.endless)?);
        height_in(&cells.into_faces(), place.truncate()).map(|height| place.with_z(height))
    }

    /// A point on or near the part that is shown. Heights that are kept in 32 bits are measured from it.
    pub fn any_point(&self, depth: u32) -> DVec3 {
        let Topology::Lattice(lattice) = &self.topology else { return self.bounds.centre() };
        let corner = lattice.shown(depth).low;
        self.finished_block(lattice, lattice.block(CellRange { low: corner, high: corner + 1 }, depth))
            .into_faces()
            .points[0]
    }

    fn off_surface(&self, index: usize) -> Fault {
        let message = format!("{} lies off the surface", words::point(&self.terrain.through[index].to_array()));
        let [low, high] = [self.bounds.low, self.bounds.high].map(|corner| words::point(&corner.to_array()[..2]));
        let ragged = if self.terrain.drift > 0.0 { ", and `drift` makes its edge wander" } else { "" };
        Fault::error(Code::ControlPoint, THROUGH, message, format!("the surface lies between {low} and {high}{ragged}"))
            .item(index)
    }

    /// The longest side of the initiator. A window does not change it, so the colours of tiles agree.
    pub fn size(&self) -> f64 {
        self.bounds.size().max_element()
    }

    /// All that is shown, at its final heights.
    pub fn whole(&self, depth: u32, progress: &Progress) -> Cells {
        self.finished(self.topology.whole(depth, self.terrain.patch.is_smooth().into(), progress))
    }

    /// A block of the lattice as finished cells, with no border.
    pub fn finished_block(&self, lattice: &Lattice, block: Block) -> Cells {
        self.finished(Cells::grid(lattice, block, 0))
    }

    /// A block of a tile, whose level may be above the initiator's.
    pub fn finished_tile(&self, lattice: &Lattice, level: i32, block: Block) -> Cells {
        if level > 0 { self.finished_block(lattice, block) } else { self.shaped(Cells::grid(lattice, block, 0)) }
    }

    pub fn finished(&self, cells: Cells) -> Cells {
        let morph = self.morph.as_ref().and_then(|morph| Some((morph.starts(self, &cells)?, morph.share)));
        let mut cells = self.shaped(cells);
        if let Some((starts, share)) = morph {
            let points = cells.points_and_rest().0.iter_mut();
            points.zip(starts).for_each(|(point, start)| *point = start + (*point - start) * share);
        }
        cells
    }

    /// The same, as if the depth had no fraction.
    pub fn shaped(&self, mut cells: Cells) -> Cells {
        let (points, rest) = cells.points_and_rest();
        self.shaping.apply(points, rest);
        cells
    }
}

/// The height of the face that holds `place`, or of one that misses it by no more than rounding could.
fn height_in(mesh: &Mesh, place: DVec2) -> Option<f64> {
    let weigh = |corners| rise_to_triangle(pick(&mesh.points, corners), place.extend(0.0));
    let found = mesh.faces.iter().flat_map(|face| face.triangles()).map(weigh).filter(|&(inside, _)| inside > -0.5);
    found.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, height)| height)
}
