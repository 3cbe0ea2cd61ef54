//! Cuts a derivation into passages, which are derived on any thread.
//!
//! The first steps are taken on one thread, and give a far shorter word. A passage is a stretch of that word, which
//! comes to a bounded number of symbols in the steps that remain. The turtle must still walk them in order, since each
//! of its positions is rounded from the one before.

use super::derivation::{Cursor, Derivation};
use super::grammar::{DerivationError, ModuleString};
use super::turtle::{Command, ScriptWriter, TurtleInterpreter};

/// The most symbols that one symbol of a passage may make, and the most steps that it is given for that.
const MOST_FROM_ONE: usize = 512;
const MOST_STEPS: u32 = 64;
/// A passage ends once it may make this many.
const LENGTH: usize = 1 << 14;

pub struct Passages {
    derivation: Derivation,
    /// The first step that is left to the passages.
    step: u32,
    /// For each symbol, the most symbols that it makes from that step on.
    sizes: Vec<usize>,
}

/// What the turtle is to do for one passage.
pub struct Script {
    pub commands: Vec<Command>,
    /// The symbols that were made on the way.
    pub work: u64,
}

impl Passages {
    pub fn new(derivation: Derivation, interpreter: &TurtleInterpreter) -> Self {
        let (grammar, steps) = (&derivation.grammar, derivation.steps());
        let symbols = 0..grammar.choices.len();
        let mut sizes: Vec<usize> = symbols.clone().map(|symbol| interpreter.effort(symbol as u32)).collect();
        let mut step = steps.end;
        while step > steps.start.max(steps.end.saturating_sub(MOST_STEPS)) {
            let of_rule = |&rule: &usize| {
                1 + grammar.successors[rule].iter().map(|&(symbol, _)| sizes[symbol as usize]).sum::<usize>()
            };
            let rules = |symbol: usize| &grammar.choices[symbol][usize::from(step - 1 == grammar.system.depth)];
            let before = |symbol: usize| rules(symbol).iter().map(of_rule).fold(sizes[symbol], usize::max);
            let before: Vec<usize> = symbols.clone().map(before).collect();
            if before.iter().any(|&size| size > MOST_FROM_ONE) {
                break;
            }
            (step, sizes) = (step - 1, before);
        }
        Self { derivation, step, sizes }
    }

    pub fn derivation(&self) -> &Derivation {
        &self.derivation
    }

    /// The passage at the cursor, which moves past it. It is empty at the end of the word.
    pub fn next(&self, cursor: &mut Cursor) -> Result<ModuleString, DerivationError> {
        let (mut passage, mut size) = (ModuleString::default(), 0);
        self.derivation.walk_before(self.step, cursor, |symbol, arguments, key| {
            passage.symbols.push((symbol, passage.arguments.len() as u32));
            passage.arguments.extend_from_slice(arguments);
            passage.keys.extend(key);
            size += self.sizes[symbol as usize];
            size < LENGTH
        })?;
        Ok(passage)
    }

    pub fn script(&self, passage: &ModuleString, interpreter: &TurtleInterpreter) -> Result<Script, DerivationError> {
        let mut script = ScriptWriter::new(
            interpreter,
            passage.symbols.iter().map(|&(symbol, _)| self.sizes[symbol as usize]).sum(),
        );
        let work = self
            .derivation
            .finish(passage, self.step, |symbol, arguments| script.add(symbol, arguments.first().copied()))?;
        Ok(Script { commands: script.commands(), work })
    }
}
