//! Collects the turtle's commands, without those that can have no effect (a peephole optimiser).
//!
//! In a tree, the branches at the tips draw nothing, and they are half of all branches.

use glam::DVec2;

use super::action::Action;
use super::{Command, TurtleInterpreter};

pub struct ScriptWriter<'a> {
    interpreter: &'a TurtleInterpreter,
    symbols: Vec<(u32, Option<f64>)>,
    /// The branches that have been opened here, and not yet closed.
    open: usize,
}

impl<'a> ScriptWriter<'a> {
    pub fn new(interpreter: &'a TurtleInterpreter, capacity: usize) -> Self {
        Self { interpreter, symbols: Vec::with_capacity(capacity), open: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, symbol: u32, argument: Option<f64>) {
        let action = |&(symbol, _): &(u32, _)| self.interpreter.actions[symbol as usize];
        match action(&(symbol, None)) {
            Action::Nothing => return,
            Action::Save => self.open += 1,
            Action::Restore if self.open > 0 => {
                self.open -= 1;
                while self.symbols.pop_if(|last| action(last).only_adjusts()).is_some() {}
                if self.symbols.pop_if(|last| matches!(action(last), Action::Save)).is_some() {
                    return;
                }
            }
            _ => {}
        }
        self.symbols.push((symbol, argument));
    }

    pub fn commands(self) -> Vec<Command> {
        // A symbol often turns by the same angle as it did before.
        let mut known = [Command { symbol: u32::MAX, argument: None, turn: DVec2::X }; 16];
        let command = |&(symbol, argument): &(u32, Option<f64>)| {
            let last = &mut known[symbol as usize % 16];
            if (last.symbol, last.argument.map(f64::to_bits)) != (symbol, argument.map(f64::to_bits)) {
                *last = self.interpreter.command(symbol, argument);
            }
            Command { symbol, argument, turn: last.turn }
        };
        self.symbols.iter().map(command).collect()
    }
}
