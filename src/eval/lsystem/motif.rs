//! Memoises the last steps of a derivation.
//!
//! In a deterministic, context-free system without parameters, a symbol always draws the same figure, wherever it
//! stands. That figure, its motif, is drawn once. The derivation then stops early, and the turtle copies a motif under
//! its own frame instead of acting on thousands of symbols.

use glam::{DMat3, DVec3};

use super::derivation::Derivation;
use super::turtle::{Pose, TurtleInterpreter};
use crate::geometry::Polylines;
use crate::ir::Rule;

/// The most steps that motifs stand for, and the most symbols in all of them together.
const MOST_STEPS: u32 = 16;
const MOST_SYMBOLS: usize = 4096;

/// A figure in the turtle's own frame, and the pose that it leaves the turtle in.
pub struct Motif {
    pub lines: Polylines,
    pub end: DVec3,
    /// The turtle's axes afterwards.
    pub turn: DMat3,
}

/// Takes as many steps off the derivation as the motifs can hold, if the system allows it.
pub fn memoize(derivation: &mut Derivation, interpreter: &mut TurtleInterpreter) {
    let system = &derivation.grammar.system;
    let is_plain = |rule: &Rule| !rule.has_context() && system.symbols[rule.symbol as usize].parameters == 0;
    if derivation.grammar.is_stochastic
        || !system.rules.iter().all(is_plain)
        || system.radius().is_some()
        || !interpreter.is_rigid()
    {
        return;
    }
    let tries =
        (1..=system.depth.min(MOST_STEPS)).map_while(|steps| Some((steps, motifs(derivation, interpreter, steps)?)));
    if let Some((steps, motifs)) = tries.last() {
        derivation.leave_out(steps);
        interpreter.set_motifs(motifs);
    }
}

/// The motif of each symbol that has a rule, for this many steps. Nothing if they are too long.
fn motifs(derivation: &Derivation, interpreter: &TurtleInterpreter, steps: u32) -> Option<Vec<(u32, Motif)>> {
    let mut symbols = 0;
    let of_symbol = |symbol: u32| {
        let (mut turtle, mut lines) = (interpreter.at_the_origin(), Polylines::default());
        let has_more = derivation.walk(&mut derivation.start_at(symbol, steps), |symbol, arguments| {
            interpreter.act(&mut turtle, symbol, arguments.first().copied(), &mut lines);
            symbols += 1;
            symbols < MOST_SYMBOLS
        });
        let Pose { position, frame, .. } = turtle.pose;
        (has_more == Ok(false))
            .then_some((symbol, Motif { lines, end: position, turn: DMat3::from_cols(frame[0], frame[1], frame[2]) }))
    };
    let rewritten = (0..).zip(&derivation.grammar.has_rules).filter(|(_, has_rules)| **has_rules);
    rewritten.map(|(symbol, _)| symbol).map(of_symbol).collect()
}
