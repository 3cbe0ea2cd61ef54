//! Shares the uses that come to the same thing, by memoisation.
//!
//! A use's result depends on its arguments, on its size if a recursion within may end by that, and on its path if it
//! draws a random value. Only running it shows the last, so every use is tried as a part at first. Once a `define`'s
//! parts have proved not to be met again, its uses are inlined instead, which costs far less.

use rustc_hash::FxHashMap;

use super::assemblies::Made;
use super::recursion::Recursion;
use crate::check::language::Value;

/// A `define` is inlined once its waste reaches this. Each part adds 1, and each one that can never be met again adds
/// more. Meeting one again takes some off.
const MOST_WASTE: u32 = 4096;
const WASTE_OF_CHANCE: u32 = 256;
const WORTH_OF_A_HIT: u32 = 8;
/// A mean [`Cost`] is taken as good enough after this many runs, or after fewer that took this many uses and turns.
const SAMPLED_RUNS: u64 = 32;
const SAMPLED_WORK: u64 = 1_000_000;

/// What a use was found to be, beside its part.
#[derive(Clone, Copy)]
pub struct Known {
    pub made: Made,
    pub is_cut: bool,
    pub is_spatial: bool,
}

/// What the latest uses of a `define` have taken, while they differed only in their random values. A run that only
/// counts charges their mean for each further one, so that a wood of too many different trees is refused without
/// growing them all.
#[derive(Clone, Default)]
struct Cost {
    key: Vec<u64>,
    runs: u64,
    uses: u64,
    turns: u64,
}

pub struct UseCache {
    known: FxHashMap<Box<[u64]>, Known>,
    /// The values whose addresses are in the keys.
    pub kept: Vec<Value>,
    /// For each `define`: that of its uses without a seed, and with one.
    waste: Vec<[u32; 2]>,
    costs: Vec<Cost>,
    /// Grows with each use that is left out for its size.
    pub cuts: u64,
    /// That of the use that is beginning, without its seed.
    pub key: Vec<u64>,
}

impl UseCache {
    pub fn new(defines: usize) -> Self {
        let (waste, costs) = (vec![[0; 2]; defines], vec![Cost::default(); defines]);
        Self { known: FxHashMap::default(), kept: Vec::new(), waste, costs, cuts: 0, key: Vec::new() }
    }

    pub fn is_worth_a_part(&self, define: usize, seed: Option<u64>) -> bool {
        self.waste[define][usize::from(seed.is_some())] < MOST_WASTE
    }

    pub fn set_key(&mut self, define: usize, recursion: Recursion, spatial: u64, arguments: &[Option<Value>]) {
        self.key.clear();
        self.key.push(define as u64);
        recursion.fingerprint(spatial, &mut self.key);
        for argument in arguments {
            if let Some(value) = argument { value.fingerprint(&mut self.key) } else { self.key.push(u64::MAX) }
        }
    }

    /// What is known under the current key, for any seed or else for this one.
    pub fn find(&mut self, define: usize, seed: Option<u64>) -> Option<Known> {
        let known = self.known.get(&self.key[..]).copied().or_else(|| {
            self.key.push(seed?);
            let known = self.known.get(&self.key[..]).copied();
            self.key.pop();
            known
        })?;
        let waste = &mut self.waste[define][usize::from(seed.is_some())];
        *waste = waste.saturating_sub(WORTH_OF_A_HIT);
        self.cuts += u64::from(known.is_cut);
        Some(known)
    }

    /// Keeps a finished use, unless it `has_drawn` random values from a path that will not be met again.
    pub fn insert(&mut self, define: usize, mut key: Vec<u64>, seed: Option<u64>, has_drawn: bool, known: Known) {
        let (waste, is_unique) = (&mut self.waste[define][usize::from(seed.is_some())], has_drawn && seed.is_none());
        *waste = (*waste + if is_unique { WASTE_OF_CHANCE } else { 1 }).min(MOST_WASTE);
        if !is_unique {
            key.extend(seed.filter(|_| has_drawn));
            self.known.insert(key.into(), known);
        }
    }

    /// The uses and the turns that one under the current key takes, once enough have been run to tell.
    pub fn mean_cost(&mut self, define: usize) -> Option<[u64; 2]> {
        let cost = &mut self.costs[define];
        if cost.key != self.key {
            cost.key.clone_from(&self.key);
            (cost.runs, cost.uses, cost.turns) = (0, 0, 0);
        }
        let is_known = cost.runs >= SAMPLED_RUNS || cost.uses + cost.turns >= SAMPLED_WORK;
        is_known.then(|| [cost.uses / cost.runs, cost.turns / cost.runs])
    }

    pub fn add_cost(&mut self, define: usize, [uses, turns]: [u64; 2]) {
        let cost = &mut self.costs[define];
        (cost.runs, cost.uses, cost.turns) = (cost.runs + 1, cost.uses + uses, cost.turns + turns);
    }
}
