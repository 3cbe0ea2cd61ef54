//! A terrain's eroded heights, as a function of the place.
//!
//! The whole terrain is eroded on a pyramid of rasters that depends on its initiator alone. A depth only chooses the
//! level to stop at, so every depth and every window has the same valleys.

use std::sync::Arc;

use glam::{DAffine2, DVec2, DVec3};

use super::erosion::Erosion;
use super::landmarks::Landmarks;
use super::plan::{self, MAX_CELLS, Plan};
use crate::cache::Slot;
use crate::diagnostic::{Code, Fault};
use crate::eval::Context;
use crate::eval::terrain::land::Land;
use crate::eval::terrain::shaping::Limits;
use crate::geometry::{Layout, Raster};
use crate::ir::{Detail, MAX_TERRAIN_DEPTH, Method, Object, Paint, Terrain};
use crate::random::Key;
use crate::schema::shared::detail_property;
use crate::schema::terrain::EROSION;

/// The fewest cells across the land at level 0, and at the base level.
const FIRST_CELLS: f64 = 24.0;
const BASE_CELLS: f64 = 192.0;
/// The memory that eroding takes for each cell.
const BYTES: f64 = 36.0;

#[derive(Clone)]
pub struct Eroded {
    /// From the plan to the samples of `heights`.
    onto: DAffine2,
    heights: Arc<Raster>,
    /// The heights that 0 and a step of 1 stand for.
    scale: (f64, f64),
    pub sea: Option<f64>,
    /// Where the terrain is finer than the raster, the raster before erosion and the way onto it. What the terrain has
    /// beyond that is kept as detail.
    original: Option<(DAffine2, Arc<Raster>)>,
}

impl Eroded {
    /// For a subdivision of this depth, or with `goes_deeper`, of more in places. It is steered toward the `held`
    /// points. It is a warning if there is nothing to erode.
    pub fn new(
        (object, terrain): (&Object, &Terrain),
        (depth, goes_deeper): (u32, bool),
        held: &[DVec3],
        context: Context,
    ) -> Result<Self, Fault> {
        let terrain = Terrain { window: None, ..terrain.clone() };
        let mut land = Land::checked(object, &terrain, context)?;
        (land.shaping.limits, land.morph) = (Limits::NONE, None);
        let pyramid = Pyramid::new(&land);
        let wanted = pyramid.level_for(depth + u32::from(goes_deeper));
        let finest = (0..).take_while(|&level| pyramid.plan(level).cells.element_product() <= MAX_CELLS).last();
        let level = match context.detail().is_rough {
            true => pyramid.base_level.saturating_sub(2),
            false => wanted.min(finest.unwrap_or(0)).max(pyramid.base_level),
        };
        pyramid.plan(level).require_memory(
            "eroding",
            BYTES,
            detail_property(terrain.detail, EROSION),
            context.limit,
        )?;

        let (sea, datum) = (plan::sea_level(&land), land.any_point(0).z);
        let (low, high) = pyramid.sample(pyramid.base_level, (datum, 1.0)).range();
        let low = sea.into_iter().fold(datum + f64::from(low), f64::max);
        let scale = (low, datum + f64::from(high) - low);
        land.formula_outcome()()?;
        if !(scale.1 > 1e-12 * low.abs() && scale.1.is_finite()) {
            let message = "this land is level, or all under its floor, so no water runs on it";
            return Err(Fault::warning(
                Code::NoEffect,
                EROSION,
                message,
                "give it some `roughness`, or remove this line",
            ));
        }
        let erode = || {
            context.progress.begin("eroding", 0);
            Ok::<_, Fault>(Arc::new(pyramid.erode(object, level, scale, held)))
        };
        // A terrain, its rivers and its contours all need the same raster, and so does each output.
        let shape = Terrain { detail: Detail::Visible, color: Paint::Natural, stroke: None, ..terrain.clone() };
        let recipe = (shape, object.seed, object.random, level);
        let heights = context.contents.cache.get_or_make(Slot::SHARED, recipe, erode)?;
        let (onto, margin) = (pyramid.plan(level).onto, pyramid.margin(level));
        let original = (goes_deeper || wanted > level).then(|| (onto, Arc::new(pyramid.sample(level, scale))));
        Ok(Self { onto: DAffine2::from_translation(margin) * onto, heights, scale, sea, original })
    }

    /// The eroded height at a point of the terrain as it was.
    #[inline]
    pub fn height(&self, point: DVec3) -> f64 {
        let (place, (low, relief)) = (point.truncate(), self.scale);
        let on_raster = self.onto.transform_point2(place);
        let mut height = low + relief * f64::from(self.heights.bicubic(on_raster));
        if let Some((onto, original)) = &self.original {
            let detail = point.z - low - relief * f64::from(original.bilinear(onto.transform_point2(place)));
            height += if detail.is_nan() { 0.0 } else { detail };
        }
        match self.sea {
            Some(sea) if point.z <= sea => point.z,
            Some(sea) => {
                // The raster knows the shore only to within a cell. So the land is held above the sea and brought down
                // to it, and what is too small for the raster stays as it was.
                let (above, (corners, within)) = (point.z - sea, self.heights.cell_at(on_raster));
                let kept = 1.0 - 2.0 * f64::from(Raster::blend(corners.map(|corner| f32::from(corner > 0.0)), within));
                sea + (height - sea).max(kept.max(0.01) * above).min(20.0 * above)
            }
            None => height,
        }
    }
}

/// Rasters over a whole terrain, each with twice the cells of the last each way.
struct Pyramid<'a> {
    land: &'a Land<'a>,
    first: Plan,
    base_level: u32,
    /// The subdivision that is as fine as level 0. It is a fraction on a terrain that is no regular lattice.
    first_depth: f64,
}

impl<'a> Pyramid<'a> {
    fn new(land: &'a Land<'a>) -> Self {
        let doublings = |factor: f64| libm::log2(factor).ceil().max(0.0);
        let Some(lattice) = land.topology.regular() else {
            let (bounds, area) = plan::extent(land);
            let side = (area.sqrt() / FIRST_CELLS).max(bounds.plan_size() / 120.0);
            // A face is about half of a cell.
            let first_depth = libm::log2(2.0 * area / (side * side) / land.topology.count(0)) / 2.0;
            return Self { land, first: Plan::over(bounds, side, 1.0), base_level: 3, first_depth };
        };
        let own = Plan {
            onto: lattice.frame().inverse(),
            cells: lattice.shown(0).size().as_dvec2(),
            wraps: land.terrain.wrap,
        };
        // The axis of the longer cells is split the more often, so that cells come out about square.
        let (cell, extent) = (own.cell(), own.cell() * own.cells);
        let side =
            (extent.max_element() / FIRST_CELLS).min(extent.min_element() / 6.0).max(extent.max_element() / 256.0);
        let depth = doublings(cell.max_element() / side);
        let splits =
            (cell / cell.max_element()).map(|share| libm::exp2((depth + libm::log2(share) + 0.01).round().max(0.0)));
        let first = own.scaled(splits);
        Self { land, first, base_level: doublings(BASE_CELLS / first.cells.max_element()) as u32, first_depth: depth }
    }

    fn plan(&self, level: u32) -> Plan {
        self.first.scaled(DVec2::splat(libm::exp2(level.into())))
    }

    /// The finest level that a subdivision of this depth can show. On a finer one it would miss the floors of valleys.
    fn level_for(&self, depth: u32) -> u32 {
        (f64::from(depth) - self.first_depth + 0.25).floor().max(0.0) as u32
    }

    /// The cells that are added on each side. Rivers leave at the rim, and without these the land would sag toward it.
    fn margin(&self, level: u32) -> DVec2 {
        let has_rim = !self.first.wraps && self.land.shaping.island.is_none();
        let cells = (self.first.cells.min_element() / 16.0).ceil().min(16.0);
        DVec2::splat(if has_rim { cells * libm::exp2(level.into()) } else { 0.0 })
    }

    fn sample(&self, level: u32, scale: (f64, f64)) -> Raster {
        let depth = ((self.first_depth + f64::from(level)).max(0.0) as u32).min(MAX_TERRAIN_DEPTH);
        let mut heights = self.plan(level).sample(self.land, depth, scale);
        if self.land.shaping.island.is_none() {
            heights.fill_gaps();
        }
        heights
    }

    fn erode(&self, object: &Object, last: u32, scale: (f64, f64), held: &[DVec3]) -> Raster {
        let terrain = self.land.terrain;
        let original = |level: u32| {
            let (mut inner, margin) = (self.sample(level, scale), self.margin(level).x as usize);
            plan::sea_level(self.land).into_iter().for_each(|sea| plan::flood(&mut inner, (sea - scale.0) / scale.1));
            let layout = Layout::of_cells(inner.layout.cells().map(|cells| cells + 2 * margin), inner.layout.wraps);
            Raster::from_fn(layout, |x, y| inner.at(x - margin as isize, y - margin as isize))
        };
        let onto = DAffine2::from_translation(self.margin(0)) * self.first.onto;
        let on_raster =
            |point: &DVec3| (onto.transform_point2(point.truncate()), ((point.z - scale.0) / scale.1) as f32);
        let is_rough = terrain.roughness.uniform() != Some(0.0) && terrain.method != Method::Smooth;
        let has_creases = is_rough && self.land.shaping.island.is_none() && self.first_depth > 0.0;
        let erosion = Erosion {
            amount: terrain.erosion as f32,
            key: Key::new(object.seed).with_name("erosion"),
            cell: self.first.cell_shape(),
            base_level: self.base_level,
            // A shape that a formula has given is bent less.
            bend: if !has_creases {
                0.0
            } else if terrain.reshape.is_some() {
                0.4
            } else {
                1.2
            },
            landmarks: Landmarks::new(held.iter().map(on_raster).collect(), || original(0)),
        };
        erosion.run(last, original)
    }
}
