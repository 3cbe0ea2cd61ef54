//! Predicts an L-system's size at each depth, without deriving it.
//!
//! What a symbol comes to in n steps is the sum of what its successor's symbols come to in n − 1. That is dynamic
//! programming over symbols and depths, whose cost does not depend on the word's length.

use super::grammar;
use crate::ir::LSystem;

/// The most additions in one forecast.
const EFFORT: usize = 20_000_000;

/// The counts are exact where only one rule can apply to each symbol. Otherwise they are the least that any choice
/// gives, so a system is refused only if it is sure to be too large.
#[derive(Clone, Copy, Default)]
pub struct Forecast {
    pub segments: f64,
    pub symbols: f64,
    /// The symbols that are made on the way.
    pub work: f64,
    /// Whether any choice of rules draws something.
    pub may_draw: bool,
}

impl Forecast {
    fn followed_by(self, next: Self) -> Self {
        let [segments, symbols, work] =
            [self.segments + next.segments, self.symbols + next.symbols, self.work + next.work];
        Self { segments, symbols, work, may_draw: self.may_draw || next.may_draw }
    }

    /// The forecast for two rules of which either may fire.
    fn or(self, other: Self) -> Self {
        let [segments, symbols, work] =
            [self.segments.min(other.segments), self.symbols.min(other.symbols), self.work.min(other.work)];
        Self { segments, symbols, work, may_draw: self.may_draw || other.may_draw }
    }
}

/// The forecasts for depths 0, 1, 2 and so on. They end when [`EFFORT`] is spent.
pub fn by_depth(system: &LSystem) -> impl Iterator<Item = Forecast> {
    let choices = grammar::choices(system);
    // Nothing is sure to be drawn where a cut can skip it.
    let has_cut = system.symbols.iter().any(|symbol| symbol.name == "%");
    let alone = |symbol: u32| Forecast {
        segments: (system.draws_a_line(symbol) && !has_cut).into(),
        symbols: 1.0,
        work: 0.0,
        may_draw: system.draws_a_line(symbol)
            || system.used_define(symbol).is_some()
            || (system.has_polygons() && system.name(symbol) == "{"),
    };
    let of_word = |word: &[u32], each: &[Forecast]| {
        let made = Forecast { work: word.len() as f64, ..Forecast::default() };
        word.iter().map(|&symbol| each[symbol as usize]).fold(made, Forecast::followed_by)
    };
    // One more step for every symbol. A symbol may also stay as it is, unless some rule is sure to fire.
    let step = move |below: &[Forecast], draws: bool| {
        let of_symbol = |(choices, &unchanged): (&[Vec<usize>; 2], &Forecast)| {
            let rules = || choices[usize::from(draws)].iter().map(|&rule| &system.rules[rule]);
            let is_sure = |rule: &crate::ir::Rule| {
                let weight = rule.weight.as_ref().map_or(Some(1.0), |weight| weight.constant());
                !rule.has_context() && rule.condition.is_none() && weight.is_some_and(|weight| weight > 0.0)
            };
            let hides_the_rest = rules().next().is_some_and(|rule| is_sure(rule) && rule.weight.is_none());
            let fates = rules()
                .take(if hides_the_rest { 1 } else { usize::MAX })
                .map(|rule| of_word(&rule.successor.symbols, below));
            fates.chain((!rules().any(is_sure)).then_some(unchanged)).reduce(Forecast::or).unwrap_or(unchanged)
        };
        choices.iter().zip(below).map(of_symbol).collect::<Vec<_>>()
    };
    let size: usize = system.rules.iter().map(|rule| rule.successor.symbols.len() + 1).sum();
    let last = step(&(0..system.symbols.len() as u32).map(alone).collect::<Vec<_>>(), true);
    std::iter::successors(Some(last), move |below| Some(step(below, false)))
        .map(move |each| of_word(&system.axiom.symbols, &each))
        .take(1 + EFFORT / (1 + size + system.symbols.len() + system.axiom.symbols.len()))
}
