//! Erosion of a raster by running water.
//!
//! Where rivers cut as fast as the land rises, the stream-power law settles into Flint's law: slope = steepness ×
//! area^−θ. So each round routes the water, gives every sample the slope that its catchment calls for, and builds the
//! land that has those slopes. The steepness is adjusted between rounds, until the land's broad shape is the original's.
//!
//! This is done on a coarse raster first, and then on ever finer ones, each starting from the last. So the large valleys
//! are settled early, and a further level only adds to them. Heights run from about 0 to 1, and lengths are in cells of
//! the base level.

use super::landmarks::Landmarks;
use super::marching::march;
use super::perturbation::{Warp, falls, noise, roughened};
use super::routing::{self, Routes};
use super::tiles::in_tiles;
use crate::geometry::{Layout, Raster};
use crate::random::Key;

/// The catchment at which a hillside turns into a stream.
const STREAM_AREA: f32 = 90.0;
/// The exponent θ on a hillside, and what is added to it in a stream.
const HILLSIDE_CONCAVITY: f32 = 0.1;
const STREAM_CONCAVITY: f32 = 0.35;
/// The least steepness, and the slope at which hillsides slide, as multiples of the original's mean slope.
const LEAST_STEEPNESS: f32 = 0.6;
const STEEPEST: f32 = 4.5;
/// The fewest samples of land that a coarse level needs to be of use.
const LEAST_LAND: usize = 200;

pub struct Erosion {
    /// From 0 to 1.
    pub amount: f32,
    pub key: Key,
    /// The sides of a cell of the base level.
    pub cell: [f32; 2],
    /// The last level that shapes the land as a whole. Those after it add gullies.
    pub base_level: u32,
    /// How far the original is bent, in cells of level 0, so that no ridge or valley follows its straight creases.
    pub bend: f32,
    pub landmarks: Landmarks,
}

/// What one level hands to the next.
struct State {
    heights: Raster,
    /// Its logarithm.
    steepness: Raster,
    /// The samples that drain through each.
    areas: Raster,
    /// The original's mean.
    slope: f32,
}

impl Erosion {
    /// The eroded heights at level `last`, which are 0 at sea. `original` gives a level's heights, with gaps at sea. Each
    /// level has twice the cells of the one before, each way.
    pub fn run(&self, last: u32, mut original: impl FnMut(u32) -> Raster) -> Raster {
        let (mut state, mut bend, mut level) = (None, None, 0);
        loop {
            let mut land = original(level);
            let (is_last, share) = (level >= last, self.share());
            if self.bend > 0.0 && (level <= self.base_level || (is_last && share < 1.0)) {
                let bend = bend.get_or_insert_with(|| Warp::new(land.layout, self.key, 1.5, self.bend * share));
                land = self.bent(&land, bend, level);
            }
            state = match state {
                Some(coarser) if level > self.base_level => Some(self.detail(level, &land, coarser)),
                Some(_) => Some(self.shape(level, &land, state)),
                None => {
                    let count = land.values.iter().filter(|height| !height.is_nan()).count();
                    let least = if level < self.base_level { LEAST_LAND } else { 1 };
                    (count >= least).then(|| self.shape(level, &land, None))
                }
            };
            if is_last {
                let eroded = state.as_ref().map_or(&land, |state| &state.heights);
                return land
                    .map(|index, old| if old.is_nan() { 0.0 } else { old + share * (eroded.values[index] - old) });
            }
            level += 1;
        }
    }

    /// How far the land has gone toward its steady state, which it reaches at an amount of a half.
    fn share(&self) -> f32 {
        let left = (1.0 - 2.0 * self.amount).max(0.0);
        1.0 - left * left
    }

    /// How far it has worn down beyond that, from 0 to 1.
    fn age(&self) -> f32 {
        (2.0 * self.amount - 1.0).max(0.0)
    }

    /// The original, moved sideways by a warp of level 0 everywhere but at the summits.
    fn bent(&self, land: &Raster, bend: &Warp, level: u32) -> Raster {
        let scale = f64::from(1 << level);
        let mut freedom = Raster::from_fn(bend.layout(), |_, _| 1.0);
        for &summit in self.landmarks.summits() {
            for (index, place) in freedom.layout.near(summit, 6.0) {
                freedom.values[index] = freedom.values[index].min((place.distance(summit) / 6.0) as f32);
            }
        }
        land.map(|index, height| {
            let place = land.layout.place(index);
            let moved =
                land.bilinear(place + bend.at(place / scale) * scale * f64::from(freedom.bilinear(place / scale)));
            if height.is_nan() || moved.is_nan() { height } else { moved }
        })
    }

    /// The side of a level's cells.
    fn side(&self, level: u32) -> f32 {
        libm::exp2f(self.base_level as f32 - level as f32)
    }

    /// A level up to the base, on which rivers can still move and capture one another.
    fn shape(&self, level: u32, original: &Raster, coarser: Option<State>) -> State {
        let (layout, key, is_first) = (original.layout, self.key.with(level.into()), coarser.is_none());
        let (side, mut state) = (
            self.side(level),
            coarser.map_or_else(|| State::first(original, self.side(level)), |coarser| coarser.refined(layout, key)),
        );
        let (cell, hardness) = (self.cell.map(|length| length * side), state.prepare(original, key));
        let State { mut heights, mut steepness, slope, .. } = state;
        let outlets = routing::outlets(&heights);
        let mut areas =
            Routes::new(&roughened(&heights, key.with(1)), cell, &outlets, |index| key.with(2).with(index as u64))
                .catchments(&heights);
        // Rivers have cut the low parts of the rim down further.
        let rim = heights.map(|_, height| if is_first { height * (0.6 + 0.4 * height) } else { height });

        let blur = 2.0 * libm::exp2f(level.min(self.base_level) as f32);
        let broad =
            |land: &Raster| land.map(|_, height| if height.is_finite() { height.max(0.0) } else { 0.0 }).blurred(blur);
        let (wanted, kept, least) = (broad(original), 1.0 - 0.35 * self.age(), libm::logf(LEAST_STEEPNESS * slope));
        let rounds = if is_first { (4_000_000 / layout.count()).clamp(3, 8) } else { 3 };
        for round in 1..=rounds {
            let slopes = self.slopes(&areas, &steepness, &rim, (side, slope));
            let marched = march(&slopes, cell, None, starts(&outlets, &rim, &slopes, side));
            if round < rounds {
                // Going only halfway keeps streams from swapping their beds back and forth.
                let next = marched.catchments(cell);
                areas.update(|index, area| (area + next.values[index]) / 2.0);
            }
            heights = marched.heights;
            heights.update(|_, height| if height.is_finite() { height } else { 0.0 });
            if round < rounds || level < self.base_level {
                let got = broad(&heights);
                steepness.update(|index, steepness| {
                    let lack = libm::logf((kept * wanted.values[index] + 0.1) / (got.values[index] + 0.1));
                    (steepness + 0.6 * lack).max(least + hardness.values[index])
                });
                self.landmarks.steer(&mut steepness, &heights, level);
            }
        }
        if level >= self.base_level {
            // Ridges stand above the broad shape, but water raises no land above the highest that there was.
            let excess = (heights.range().1 / original.range().1.max(1e-6)).max(1.0);
            heights.update(|_, height| height / excess);
            steepness.update(|_, steepness| steepness - libm::logf(excess));
        }
        State { heights: self.weathered(&heights, level), steepness, areas, slope }
    }

    /// A level after the base, which keeps the shape of the last. So it can be made in tiles, side by side and each
    /// within the processor's cache. The water that runs into a tile is known from the last level.
    fn detail(&self, level: u32, original: &Raster, coarser: State) -> State {
        let (layout, key, side) = (original.layout, self.key.with(level.into()), self.side(level));
        let (mut state, cell) = (coarser.refined(layout, key), self.cell.map(|length| length * side));
        state.prepare(original, key);
        let State { heights, steepness, areas: inflow, slope } = state;
        let rough = roughened(&heights, key.with(1));
        let sink = layout.wraps.then(|| routing::outlets(&heights)).filter(|outlets| outlets.len() == 1);
        let [mut heights, areas] = in_tiles(layout, |tile| {
            let guide = tile.of(&heights);
            let is_sink =
                |sink: usize, index: usize| tile.index_in_whole(index) == sink && !tile.layout.is_on_rim(index);
            let mut outlets = routing::outlets(&guide);
            outlets.extend(
                sink.iter()
                    .flatten()
                    .flat_map(|&sink| (0..tile.layout.count()).filter(move |&index| is_sink(sink, index))),
            );
            // A coarse sample stands for four, and two of the rim share it.
            let rain = guide.map(|index, _| match tile.position(index) {
                [x, y] if tile.is_cut(index) => 2.0 * inflow.at(x >> 1, y >> 1),
                _ => 1.0,
            });
            let key_of = |index: usize| key.with(2).with(tile.index_in_whole(index) as u64);
            let areas = Routes::new(&tile.of(&rough), cell, &outlets, key_of).accumulated(rain);
            let slopes = self.slopes(&areas, &tile.of(&steepness), &guide, (side, slope));
            [march(&slopes, cell, Some(&guide), starts(&outlets, &guide, &slopes, side)).heights, areas]
        });
        drop(rough);
        heights.update(|_, height| if height.is_finite() { height } else { 0.0 });
        State { heights: self.weathered(&heights, level), steepness, areas, slope }
    }

    /// With its crests rounded by the creep of soil, and its summits back in their places.
    fn weathered(&self, heights: &Raster, level: u32) -> Raster {
        let mut heights = heights.blurred(0.45);
        self.landmarks.restore_summits(&mut heights, level);
        heights
    }

    /// Flint's law, with a soft limit, and with the gaps of `land`. In old land, a river also flattens the ground beside
    /// it into a flood plain.
    fn slopes(&self, areas: &Raster, steepness: &Raster, land: &Raster, (side, mean_slope): (f32, f32)) -> Raster {
        let (age, unit, steepest) =
            (self.age(), side * side / STREAM_AREA, STEEPEST * mean_slope * (1.0 - 0.35 * self.age()));
        let beside = (age > 0.0).then(|| areas.blurred((1.5 / side).min(6.0)));
        areas.map(|index, area| {
            if land.values[index].is_nan() {
                return f32::NAN;
            }
            let flooded = beside.as_ref().map_or(0.0, |beside| 0.4 * age * beside.values[index]);
            let area = (area.max(1.0) + flooded) * unit;
            let eased = HILLSIDE_CONCAVITY * libm::logf(area) + (STREAM_CONCAVITY + 0.2 * age) * libm::logf(1.0 + area);
            let slope = libm::expf(steepness.values[index] - eased);
            slope / (1.0 + slope * slope / (steepest * steepest)).sqrt()
        })
    }
}

impl State {
    /// The first guess at the steepness, which is greatest where the original is high or steep.
    fn first(original: &Raster, side: f32) -> Self {
        let heights = original.map(|_, height| if height.is_nan() { 0.0 } else { height.max(0.0) });
        let (falls, smooth) = (falls(&heights).blurred(1.5), heights.blurred(0.7));
        let land = original.values.iter().filter(|height| !height.is_nan()).count();
        let mean = ((falls.values.iter().map(|&fall| f64::from(fall)).sum::<f64>() / land as f64) as f32).max(1e-6);
        let steepness =
            smooth.map(|index, height| libm::logf(((4.0 * height + 0.2) * mean + falls.values[index]) / side));
        Self { areas: Raster::from_fn(heights.layout, |_, _| 1.0), heights, steepness, slope: mean / side }
    }

    /// At twice the cells, but for its areas. Its heights are moved sideways a little, so that streams wind at every
    /// scale.
    fn refined(self, layout: Layout, key: Key) -> Self {
        let warp = Warp::new(self.heights.layout, key.with(3), 0.8, 0.5);
        Self {
            heights: Raster::from_places(layout, |place| self.heights.bicubic(place / 2.0 + warp.at(place / 2.0))),
            steepness: Raster::from_places(layout, |place| self.steepness.bilinear(place / 2.0)),
            ..self
        }
    }

    /// Takes the original's sea, and makes the rock harder here and softer there. Returns that hardness.
    fn prepare(&mut self, original: &Raster, key: Key) -> Raster {
        let hardness = noise(original.layout, key.with(0), 0.6, 0.14);
        self.steepness.update(|index, steepness| steepness + hardness.values[index]);
        self.heights.update(|index, height| if original.values[index].is_nan() { f32::NAN } else { height });
        hardness
    }
}

/// Each outlet with its height. One on the coast is half a cell from the sea, and any other keeps what it has in `land`.
fn starts<'a>(
    outlets: &'a [usize],
    land: &'a Raster,
    slopes: &'a Raster,
    side: f32,
) -> impl Iterator<Item = (usize, f32)> + 'a {
    let height = move |outlet: usize| {
        if routing::is_coast(land, outlet) { 0.5 * side * slopes.values[outlet] } else { land.values[outlet] }
    };
    outlets.iter().map(move |&outlet| (outlet, height(outlet)))
}
