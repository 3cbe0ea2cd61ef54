//! An L-system's rules, indexed by symbol for choosing and applying them.
//!
//! The first rule that matches fires, and those with a context are tried first. If that rule has a weight, the choice
//! is made at random among all the weighted rules that match.

use crate::ir::{Formula, LSystem, Object, Rule, Word, rule_input};
use crate::random::{Key, Sampler};

/// Why a derivation ended early.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DerivationError {
    /// This rule, or else the axiom, gave a number that is not finite, or a weight below 0.
    Undefined(Option<usize>),
    TooMuchWork,
    WordTooLong,
    TooManySegments,
}

/// A word with its arguments.
#[derive(Default)]
pub struct ModuleString {
    /// Each symbol, and the index of its first argument.
    pub symbols: Vec<(u32, u32)>,
    pub arguments: Vec<f64>,
    /// Each symbol's key in the derivation tree. It is empty unless the system is stochastic.
    pub keys: Vec<Key>,
}

pub struct Grammar {
    pub system: LSystem,
    /// For each symbol, the rules for growing and those for drawing, in the order in which they are tried.
    pub choices: Vec<[Vec<usize>; 2]>,
    pub has_rules: Vec<bool>,
    /// Each rule's successor, without its arguments; and then each symbol as a word by itself.
    pub successors: Vec<Vec<(u32, u32)>>,
    pub is_stochastic: bool,
    sampler: Sampler,
    root: Key,
}

/// Buffers that are reused from one rule to the next.
#[derive(Clone, Default)]
pub struct Scratch {
    results: Vec<f64>,
    weighted: Vec<(usize, f64)>,
    /// The parameters of the rule that matched last.
    pub parameters: Vec<f64>,
}

impl Grammar {
    pub fn new(object: &Object, system: &LSystem) -> Self {
        let formulas = system.rules.iter().flat_map(Rule::formulas).chain([&system.axiom.arguments]);
        let is_stochastic = system.rules.iter().any(|rule| rule.weight.is_some())
            || formulas.flat_map(Formula::inputs).any(|input| input >= rule_input::FIRST_RANDOM);
        let successors = system.rules.iter().map(|rule| with_offsets(system, &rule.successor));
        let choices = choices(system);
        Self {
            system: system.clone(),
            has_rules: choices.iter().map(|choices| choices.iter().any(|rules| !rules.is_empty())).collect(),
            choices,
            successors: successors.chain((0..system.symbols.len() as u32).map(|symbol| vec![(symbol, 0)])).collect(),
            is_stochastic,
            sampler: Sampler::new(object.random),
            root: Key::new(object.seed),
        }
    }

    #[inline]
    pub fn arguments<'a>(&self, (symbol, first): (u32, u32), all: &'a [f64]) -> &'a [f64] {
        &all[first as usize..][..self.system.symbols[symbol as usize].parameters as usize]
    }

    /// The index in `successors` of the word that is just this symbol.
    pub fn alone(&self, symbol: u32) -> u32 {
        self.system.rules.len() as u32 + symbol
    }

    pub fn axiom(&self) -> Result<ModuleString, DerivationError> {
        let (axiom, mut arguments) = (&self.system.axiom, Vec::new());
        self.evaluate_into(&axiom.arguments, self.root, &mut Scratch::default(), &mut arguments)
            .ok_or(DerivationError::Undefined(None))?;
        let keys = (0..axiom.symbols.len())
            .filter(|_| self.is_stochastic)
            .map(|index| Self::child(self.root, index))
            .collect();
        Ok(ModuleString { symbols: with_offsets(&self.system, axiom), arguments, keys })
    }

    /// The key of a symbol in the successor of an application that has this key.
    #[inline]
    pub fn child(application: Key, index: usize) -> Key {
        application.with(1 << 32 | index as u64)
    }

    /// Adds the formula's outputs to `values`. Nothing if one is not finite.
    #[inline(always)]
    fn evaluate_into(&self, formula: &Formula, key: Key, scratch: &mut Scratch, values: &mut Vec<f64>) -> Option<()> {
        let first = values.len();
        values.extend(formula.run(|input| self.input(input, &scratch.parameters, key), &mut scratch.results));
        values[first..].iter().all(|value| value.is_finite()).then_some(())
    }

    #[inline]
    fn input(&self, input: u32, parameters: &[f64], key: Key) -> f64 {
        match input.checked_sub(rule_input::FIRST_RANDOM) {
            None => parameters[input as usize],
            Some(number) if number % 2 == 0 => key.with(input.into()).uniform(),
            Some(_) => self.sampler.at(key.with(input.into())),
        }
    }

    /// Adds the arguments of a rule's successor to `values`, from the parameters in `scratch`.
    #[inline]
    pub fn apply(
        &self,
        rule: usize,
        key: Key,
        scratch: &mut Scratch,
        values: &mut Vec<f64>,
    ) -> Result<(), DerivationError> {
        let formula = &self.system.rules[rule].successor.arguments;
        if formula.outputs.is_empty() {
            return Ok(());
        }
        self.evaluate_into(formula, key, scratch, values).ok_or(DerivationError::Undefined(Some(rule)))
    }

    /// The rule that fires, with its parameters left in `scratch`. `bind` says whether a rule's pattern matches, and if
    /// so gives its parameters.
    #[inline(always)]
    pub fn choose(
        &self,
        candidates: &[usize],
        key: Key,
        scratch: &mut Scratch,
        mut bind: impl FnMut(&Rule, &mut Vec<f64>) -> bool,
    ) -> Result<Option<usize>, DerivationError> {
        let Scratch { results, weighted, parameters } = scratch;
        weighted.clear();
        for &index in candidates {
            let rule = &self.system.rules[index];
            // Once a weighted rule has matched, only others of its sort can still compete.
            let is_rival = |&(first, _): &(usize, f64)| {
                rule.weight.is_some() && rule.has_context() == self.system.rules[first].has_context()
            };
            parameters.clear();
            if !weighted.first().is_none_or(is_rival) || !bind(rule, parameters) {
                continue;
            }
            // Each rule's condition and weight draw random values of their own.
            let mut value = |formula: &Formula| {
                let input = |input| self.input(input, parameters, key.with(2 << 32 | index as u64));
                let value = formula.constant().or_else(|| formula.run(input, results).next());
                value
                    .filter(|value| (0.0..f64::INFINITY).contains(value))
                    .ok_or(DerivationError::Undefined(Some(index)))
            };
            match (rule.condition.as_ref().map_or(Ok(1.0), &mut value)?, &rule.weight) {
                (0.0, _) => {}
                (_, None) => return Ok(Some(index)),
                (_, Some(weight)) => weighted.push((index, value(weight)?)),
            }
        }
        if weighted.is_empty() {
            return Ok(None);
        }
        // Roulette-wheel selection. The winner is bound again, since later rules have overwritten its parameters.
        let mut left = key.with(0).uniform() * weighted.iter().map(|(_, weight)| weight).sum::<f64>();
        let chosen = weighted.iter().find(|(_, weight)| {
            left -= weight;
            left < 0.0
        });
        parameters.clear();
        Ok(chosen.map(|&(index, _)| index).filter(|&index| bind(&self.system.rules[index], parameters)))
    }
}

/// For each symbol, its rules for growing and for drawing. Those with a context come first.
pub fn choices(system: &LSystem) -> Vec<[Vec<usize>; 2]> {
    let mut choices = vec![[Vec::new(), Vec::new()]; system.symbols.len()];
    for has_context in [true, false] {
        for (index, rule) in system.rules.iter().enumerate().filter(|(_, rule)| rule.has_context() == has_context) {
            choices[rule.symbol as usize][usize::from(rule.draws)].push(index);
        }
    }
    choices
}

fn with_offsets(system: &LSystem, word: &Word) -> Vec<(u32, u32)> {
    let place = |next: &mut u32, &symbol: &u32| {
        Some((symbol, std::mem::replace(next, *next + system.symbols[symbol as usize].parameters)))
    };
    word.symbols.iter().scan(0, place).collect()
}
