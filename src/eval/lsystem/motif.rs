//! What a symbol comes to in the last few steps, drawn once and then laid down wherever the symbol stands.

use glam::{DMat3, DVec3};

use super::derivation::Derivation;
use super::turtle::{Pose, TurtleInterpreter};
use crate::geometry::Polylines;
use crate::ir::Rule;

/// The most steps that motifs stand for, and the most symbols in all of them together.
const MOST_STEPS: u32 = 16;
const MOST_SYMBOLS: usize = 4096;

/// Along the turtle's own axes, from where it stands.
pub struct Motif {
    pub lines: Polylines,
    pub end: DVec3,
    /// The turtle's axes afterwards.
    pub turn: DMat3,
}

/// Takes the last steps off the derivation and gives the turtle motifs instead, if a symbol always draws the same.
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

/// Of each symbol that has a rule. Nothing if they are too long.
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
    let rewritten =
        (0..).zip(&derivation.grammar.choices).filter(|(_, choices)| choices.iter().any(|rules| !rules.is_empty()));
    rewritten.map(|(symbol, _)| symbol).map(of_symbol).collect()
}
