//! Runs the uses of `define`s, ends a recursion by size, and shares the uses that come to the same thing.
//!
//! Sharing is memoisation. A use's result depends on its arguments, on its size if a recursion within may end by that,
//! and on its path if it draws a random value. Only running it shows the last, so every use is tried as a part at
//! first. Once a `define`'s parts have proved not to be met again, its uses are inlined instead, which costs far less.

use glam::{DMat3, DVec3};
use rustc_hash::FxHashMap;

use super::assemblies::Made;
use super::machine::{Machine, Path, Repeat, Site};
use super::plan::{Apart, Block, Expression, value_of};
use crate::check::language::Value;
use crate::check::settings::Settings;
use crate::diagnostic::words::quote;
use crate::diagnostic::{Code, Diagnostic, Reported};
use crate::ir::{self, Placement, TurtleUse};
use crate::random::Key;
use crate::schema::group;

/// A `define` is inlined once its waste reaches this. Each part adds 1, and each one that can never be met again adds
/// more. Meeting one again takes some off.
const MOST_WASTE: u32 = 4096;
const WASTE_OF_CHANCE: u32 = 256;
const WORTH_OF_A_HIT: u32 = 8;

/// Where a level stands in the recursion that it is part of.
#[derive(Clone, Copy)]
pub struct Recursion {
    /// The cycle of `define`s that the innermost use belongs to.
    component: Option<usize>,
    tolerance: f64,
    /// A use around it states that tolerance. Otherwise each recursion starts afresh, with the default.
    is_stated: bool,
    /// From its coordinates to those of the use that sizes are measured against.
    size: DMat3,
    /// The count of things in space when that use began.
    spatial: u64,
}

impl Recursion {
    pub fn within(self, matrix: &DMat3) -> Self {
        if self.tolerance == 0.0 { self } else { Self { size: self.size * *matrix, ..self } }
    }

    /// Whether it is smaller than the tolerance in every direction. A flat drawing has no z to be measured along.
    fn is_too_small(&self, spatial: u64) -> bool {
        let size = DMat3 { z_axis: if spatial == self.spatial { DVec3::ZERO } else { self.size.z_axis }, ..self.size };
        let squares = DVec3::from_array([0, 1, 2].map(|axis| size.col(axis).length_squared()));
        let least = self.tolerance * (1.0 - 1e-9);
        // The greatest stretch lies between the longest axis and the root of the sum of their squares.
        if squares.max_element() >= least * least {
            return false;
        }
        let is_square = [[0, 1], [1, 2], [2, 0]]
            .iter()
            .all(|&[a, b]| size.col(a).dot(size.col(b)).abs() <= 1e-10 * squares.max_element());
        is_square || squares.element_sum() < least * least || ir::stretch(size) < least
    }

    /// Adds what decides which uses within it are left out: the metric of its size, less the noise of rounding.
    fn fingerprint(&self, spatial: u64, words: &mut Vec<u64>) {
        words.extend([self.tolerance.to_bits(), u64::from(self.is_stated) + 2 * u64::from(spatial == self.spatial)]);
        if self.tolerance > 0.0 {
            let metric = self.size.transpose() * self.size;
            let trace = metric.x_axis.x + metric.y_axis.y + metric.z_axis.z;
            let parts =
                [metric.x_axis.x, metric.y_axis.y, metric.z_axis.z].map(|part| u64::from((part as f32).to_bits()));
            let skews =
                [metric.x_axis.y, metric.x_axis.z, metric.y_axis.z].map(|part| (part / trace * 1e9) as i64 as u64);
            words.extend(parts.into_iter().chain(skews));
        }
    }
}

/// What a use was found to be, beside its part.
#[derive(Clone, Copy)]
struct Known {
    made: Made,
    is_cut: bool,
    is_spatial: bool,
}

/// What the latest uses of a `define` have taken, while they differed only by chance. A run that only counts charges
/// their mean for each further one, so that a wood of too many different trees is refused without growing them all.
#[derive(Clone, Default)]
struct Cost {
    key: Vec<u64>,
    runs: u64,
    uses: u64,
    turns: u64,
}

/// That mean is taken as good enough after this many runs, or after fewer that took this many uses and turns.
const SAMPLED_RUNS: u64 = 32;
const SAMPLED_WORK: u64 = 1_000_000;

pub struct UseCache {
    known: FxHashMap<Box<[u64]>, Known>,
    /// The values whose addresses are in the keys.
    pub kept: Vec<Value>,
    /// For each `define`: that of its uses without a seed, and with one.
    waste: Vec<[u32; 2]>,
    costs: Vec<Cost>,
    /// Grows with each use that is left out for its size.
    cuts: u64,
    key: Vec<u64>,
}

impl UseCache {
    pub fn new(defines: usize) -> Self {
        let (waste, costs) = (vec![[0; 2]; defines], vec![Cost::default(); defines]);
        Self { known: FxHashMap::default(), kept: Vec::new(), waste, costs, cuts: 0, key: Vec::new() }
    }
}

/// What is needed when a use ends.
pub struct OpenUse {
    pub define: usize,
    outer_first_slot: usize,
    seed: Option<u64>,
    /// Its key in the cache, without the seed, if it is to be kept there.
    key: Option<Vec<u64>>,
    /// Whether sizes are measured against it.
    is_outermost: bool,
    /// The machine's counts when it began.
    draws: u64,
    cuts: u64,
    placed: u64,
    spatial: u64,
    turns: u64,
}

impl<'p> Machine<'_, '_, 'p> {
    pub fn recursion(&self) -> Recursion {
        let outside =
            Recursion { component: None, tolerance: 0.0, is_stated: false, size: DMat3::IDENTITY, spatial: 0 };
        self.levels.last().map_or(outside, |level| level.recursion)
    }

    pub fn written_use(
        &mut self,
        site: Site<'p>,
        define: usize,
        arguments: &[Option<Expression>],
        tolerance: &Option<Apart<f64>>,
    ) -> Result<(), Reported> {
        let tolerance = value_of(tolerance, self.interpreter, site.key)?;
        let Some((recursion, is_outermost)) = self.admit(&site, define, tolerance) else { return Ok(()) };
        let (first_slot, mut is_sound) = (self.interpreter.slots.len(), true);
        for argument in arguments {
            let value = argument.as_ref().map(|argument| argument.value(self.interpreter, site.key));
            is_sound &= !matches!(value, Some(Err(Reported)));
            self.interpreter.slots.push(value.and_then(Result::ok));
        }
        if is_sound { self.begin_use(site, define, first_slot, recursion, is_outermost) } else { Err(Reported) }
    }

    /// Starts a use that a turtle or a scatter makes. Its arguments are its first parameters, in order.
    pub fn use_with(&mut self, site: Site<'p>, define: usize, arguments: &[f64]) -> Result<(), Reported> {
        let Some((recursion, is_outermost)) = self.admit(&site, define, None) else { return Ok(()) };
        let first_slot = self.interpreter.slots.len();
        let values =
            (0..self.plan.defines[define].defaults.len()).map(|index| Some(Value::number(*arguments.get(index)?)));
        self.interpreter.slots.extend(values);
        self.begin_use(site, define, first_slot, recursion, is_outermost)
            .inspect_err(|_| self.interpreter.slots.truncate(first_slot))
    }

    pub fn turtle_use(&mut self, block: &'p Block<'p>, (define, used): &(usize, TurtleUse), key: Key) {
        let (placement, outer) = (Placement::NONE, Path::from_key(key));
        self.interpreter.begin_statement();
        // A fault has been reported, and the other uses may have their own.
        _ = self.use_with(
            Site { block, placement, transform: used.transform, key, seed: None, outer },
            *define,
            &used.arguments,
        );
    }

    /// A use's place in its recursion, and whether sizes are measured against it. Nothing if it is left out.
    fn admit(&mut self, site: &Site, define: usize, stated: Option<f64>) -> Option<(Recursion, bool)> {
        let (outer, component) = (self.recursion(), self.plan.defines[define].recursion);
        let inner = Recursion { component, ..outer.within(&site.transform.matrix3) };
        let spatial = self.made.spatial + u64::from(!ir::keeps_the_plane(&site.transform));
        if component.is_some() && component == outer.component {
            let is_cut = inner.tolerance > 0.0 && inner.is_too_small(spatial);
            self.uses.cuts += u64::from(is_cut);
            return (!is_cut).then_some((inner, false));
        }
        if stated.is_none() && outer.is_stated {
            return Some((inner, false));
        }
        let default = || component.map_or(0.0, |_| Settings::default_value(&group::USE, group::TOLERANCE));
        let tolerance = stated.unwrap_or_else(default);
        Some((Recursion { component, tolerance, is_stated: stated.is_some(), size: DMat3::IDENTITY, spatial }, true))
    }

    /// Its arguments are the slots from `first_slot`, with nothing for each that takes its default.
    fn begin_use(
        &mut self,
        site: Site<'p>,
        define: usize,
        first_slot: usize,
        recursion: Recursion,
        is_outermost: bool,
    ) -> Result<(), Reported> {
        let (waste, wants_a_part) = (usize::from(site.seed.is_some()), self.made.wants_a_part());
        let is_part = wants_a_part || self.uses.waste[define][waste] < MOST_WASTE;
        let spatial = self.made.spatial + u64::from(!ir::keeps_the_plane(&site.transform));
        let is_recursive = self.plan.defines[define].recursion.is_some();
        if is_part || !is_recursive {
            self.uses.set_key(define, recursion, spatial, &self.interpreter.slots[first_slot..]);
        }
        if let Some(known) = is_part.then(|| self.uses.find(site.seed)).flatten() {
            self.uses.waste[define][waste] = self.uses.waste[define][waste].saturating_sub(WORTH_OF_A_HIT);
            self.uses.cuts += u64::from(known.is_cut);
            self.made.spatial += u64::from(known.is_spatial);
            self.interpreter.slots.truncate(first_slot);
            return self.place(&site, known.made, [0; 4]);
        }
        if !is_recursive && self.charge_mean_cost(define, site.seed.filter(|_| is_part)) {
            self.interpreter.draws += u64::from(site.seed.is_none());
            self.made.placed += 1;
            self.interpreter.slots.truncate(first_slot);
            return self.count_use(site.block).and_then(|()| self.count_all_turns(site.block.syntax.kind.span));
        }
        let key = is_part.then(|| {
            let arguments = self.interpreter.slots[first_slot..].iter().flatten();
            self.uses.kept.extend(arguments.filter(|value| value.weight() > 1).cloned());
            self.uses.key.clone()
        });
        self.count_use(site.block)?;
        let path = Path::from_key(site.seed.map_or(site.key, Key::new));
        let (draws, cuts, placed) = (self.interpreter.draws, self.uses.cuts, self.made.placed);
        let outer_first_slot = std::mem::replace(&mut self.interpreter.first_slot, first_slot);
        if self.fill_in_defaults(define, path.key).is_err() {
            self.interpreter.first_slot = outer_first_slot;
            return Err(Reported);
        }
        let (seed, turns) = (site.seed, self.turn_count);
        let open = OpenUse { define, outer_first_slot, seed, key, is_outermost, draws, cuts, placed, spatial, turns };
        self.begin_level(&site, recursion, is_part, Some(open));
        self.enter(self.plan.defines[define].body, path, Repeat::Once, first_slot, true);
        Ok(())
    }

    /// Whether the use under the current key is charged as a [`Cost`], and not run. With `seed`, it is charged once.
    fn charge_mean_cost(&mut self, define: usize, seed: Option<u64>) -> bool {
        let UseCache { costs, key, known, .. } = &mut self.uses;
        let cost = &mut costs[define];
        if cost.key != *key {
            cost.key.clone_from(key);
            (cost.runs, cost.uses, cost.turns) = (0, 0, 0);
        }
        if !self.made.only_counts || cost.runs < SAMPLED_RUNS && cost.uses + cost.turns < SAMPLED_WORK {
            return false;
        }
        self.use_count += cost.uses / cost.runs;
        self.turn_count += cost.turns / cost.runs;
        let charged = Known { made: Made { part: 0, instances: 1.0 }, is_cut: false, is_spatial: false };
        known.extend(seed.map(|seed| (key.iter().copied().chain([seed]).collect(), charged)));
        true
    }

    /// It fails too where a parameter without a default has been left out, which has been reported.
    fn fill_in_defaults(&mut self, define: usize, key: Key) -> Result<(), Reported> {
        for (slot, default) in (self.interpreter.first_slot..).zip(&self.plan.defines[define].defaults) {
            if self.interpreter.slots[slot].is_none() {
                self.interpreter.slots[slot] = Some(default.as_ref().ok_or(Reported)?.value(self.interpreter, key)?);
            }
        }
        Ok(())
    }

    /// `made` is its part, unless it was inlined. `inner_uses` were run within it.
    pub fn end_use(&mut self, block: &Block, open: OpenUse, made: Option<Made>, inner_uses: u64) {
        self.interpreter.first_slot = open.outer_first_slot;
        let (has_drawn, is_cut) = (self.interpreter.draws > open.draws, self.uses.cuts > open.cuts);
        if has_drawn {
            let cost = &mut self.uses.costs[open.define];
            cost.runs += 1;
            cost.uses += inner_uses;
            cost.turns += self.turn_count - open.turns;
        }
        if open.seed.is_some() {
            // Its values did not come from the path around it.
            self.interpreter.draws = open.draws;
        }
        if open.is_outermost && is_cut && self.made.placed == open.placed && self.interpreter.log.errors() == 0 {
            let name = quote(&self.plan.defines[open.define].syntax.name.text);
            let message = format!("this draws nothing: each {name} within it is left out for its size before it draws");
            let help = "lower its `tolerance`; `tolerance: 0` leaves nothing out, if an `if` ends the recursion";
            self.interpreter.log.add(Diagnostic::warning(Code::Empty, block.syntax.kind.span, message).help(help));
        }
        let (Some(made), Some(mut key)) = (made, open.key) else { return };
        let waste = &mut self.uses.waste[open.define][usize::from(open.seed.is_some())];
        if has_drawn && open.seed.is_none() {
            return *waste = (*waste + WASTE_OF_CHANCE).min(MOST_WASTE);
        }
        *waste = (*waste + 1).min(MOST_WASTE);
        key.extend(open.seed.filter(|_| has_drawn));
        self.uses.known.insert(key.into(), Known { made, is_cut, is_spatial: self.made.spatial > open.spatial });
    }
}

impl UseCache {
    fn set_key(&mut self, define: usize, recursion: Recursion, spatial: u64, arguments: &[Option<Value>]) {
        self.key.clear();
        self.key.push(define as u64);
        recursion.fingerprint(spatial, &mut self.key);
        for argument in arguments {
            if let Some(value) = argument { value.fingerprint(&mut self.key) } else { self.key.push(u64::MAX) }
        }
    }

    /// What is known under the current key, for any seed or else for this one.
    fn find(&mut self, seed: Option<u64>) -> Option<Known> {
        self.known.get(&self.key[..]).copied().or_else(|| {
            self.key.push(seed?);
            let known = self.known.get(&self.key[..]).copied();
            self.key.pop();
            known
        })
    }
}
