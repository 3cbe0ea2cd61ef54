//! Yields the derived word one symbol at a time.
//!
//! Context-free rules are applied depth first, with an explicit stack of the successors that are being read. So memory
//! follows the depth and not the word's length, and a [`Cursor`] can be paused, copied and resumed.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::context;
use super::grammar::{DerivationError, Grammar, ModuleString, Scratch};
use crate::geometry::Text;
use crate::ir::Rule;
use crate::random::Key;

/// A word, and the steps that are still to be applied to it.
pub struct Derivation {
    pub grammar: Grammar,
    start: ModuleString,
    /// The steps before this one have been applied to `start` already. With contexts, that is all of them.
    first_step: u32,
    /// One past the system's depth if the rules for drawing are applied.
    steps: u32,
    /// The most symbols that a walk may make.
    work: u64,
}

/// A successor that is being read.
#[derive(Clone, Copy)]
struct Frame {
    /// Nothing for the word at the start.
    rule: Option<u32>,
    next: u32,
    /// The first step that applies to its symbols.
    step: u32,
    /// Where its arguments start among the values.
    base: u32,
    key: Key,
}

/// A place in the derived word.
#[derive(Clone)]
pub struct Cursor {
    frames: Vec<Frame>,
    /// The arguments of the successors on the stack.
    values: Vec<f64>,
    scratch: Scratch,
    work: u64,
}

impl Cursor {
    /// About how many words of memory a copy takes.
    pub fn size(&self) -> usize {
        4 * self.frames.len() + self.values.len()
    }
}

impl Derivation {
    pub fn new(grammar: Grammar, for_drawing: bool, work: f64) -> Result<Self, DerivationError> {
        let steps = grammar.system.depth + u32::from(for_drawing);
        let first_step = if grammar.system.rules.iter().any(Rule::has_context) { steps } else { 0 };
        Ok(Self { start: context::derive(&grammar, first_step, work)?, grammar, first_step, steps, work: work as u64 })
    }

    pub fn start(&self) -> Cursor {
        let frame = Frame { rule: None, next: 0, step: self.first_step, base: 0, key: Key::new(0) };
        Cursor { frames: vec![frame], values: Vec::new(), scratch: Scratch::default(), work: 0 }
    }

    /// The start of what one symbol without parameters comes to in the last `steps` steps.
    pub fn start_at(&self, symbol: u32, steps: u32) -> Cursor {
        let step = self.grammar.system.depth - steps;
        let frame = Frame { rule: Some(self.grammar.alone(symbol)), next: 0, step, base: 0, key: Key::new(0) };
        // Symbols that are erased are never seen, but they too take time.
        Cursor { frames: vec![frame], work: self.work.saturating_sub(1 << 16), ..self.start() }
    }

    /// Stops this many steps short of the system's depth.
    pub fn leave_out(&mut self, steps: u32) {
        self.steps = self.grammar.system.depth - steps;
    }

    /// Calls `visit` with each symbol and its arguments for as long as it returns true. Returns whether any may be left.
    #[inline]
    pub fn walk(
        &self,
        cursor: &mut Cursor,
        mut visit: impl FnMut(u32, &[f64]) -> bool,
    ) -> Result<bool, DerivationError> {
        let (grammar, Cursor { frames, values, scratch, work }) = (&self.grammar, cursor);
        'frames: while let Some(mut frame) = frames.pop() {
            let symbols = frame.rule.map_or(&self.start.symbols, |rule| &grammar.successors[rule as usize]);
            while let Some(&(symbol, first)) = symbols.get(frame.next as usize) {
                let all = if frame.rule.is_some() { &values[frame.base as usize..] } else { &self.start.arguments };
                let arguments = grammar.arguments((symbol, first), all);
                let rewriting = self.rewriting(symbol, arguments, frame, scratch, work)?;
                frame.next += 1;
                if let Some((rule, step, key)) = rewriting {
                    let inner =
                        Frame { rule: Some(rule as u32), next: 0, step: step + 1, base: values.len() as u32, key };
                    grammar.apply(rule, key, scratch, values)?;
                    frames.extend([frame, inner]);
                    *work += grammar.successors[rule].len() as u64;
                    if *work > self.work {
                        return Err(DerivationError::TooMuchWork);
                    }
                    continue 'frames;
                }
                if !visit(symbol, arguments) {
                    frames.push(frame);
                    return Ok(true);
                }
            }
            values.truncate(frame.base as usize);
        }
        Ok(false)
    }

    /// The first rule that fires on the frame's next symbol, with the step at which it does and its key.
    #[inline(always)]
    fn rewriting(
        &self,
        symbol: u32,
        arguments: &[f64],
        frame: Frame,
        scratch: &mut Scratch,
        work: &mut u64,
    ) -> Result<Option<(usize, u32, Key)>, DerivationError> {
        let (grammar, depth) = (&self.grammar, self.grammar.system.depth);
        let [growing, drawing] = &grammar.choices[symbol as usize];
        let mut step = if growing.is_empty() { frame.step.max(depth) } else { frame.step };
        while step < self.steps && (step < depth || !drawing.is_empty()) {
            let key = match frame.rule {
                _ if !grammar.is_stochastic => frame.key,
                Some(_) => Grammar::child(frame.key, frame.next as usize).with(step.into()),
                None => self.start.keys[frame.next as usize].with(step.into()),
            };
            let bind = |_: &Rule, parameters: &mut Vec<f64>| {
                parameters.extend_from_slice(arguments);
                true
            };
            if let Some(rule) = grammar.choose(if step < depth { growing } else { drawing }, key, scratch, bind)? {
                return Ok(Some((rule, step, key)));
            }
            // In a deterministic system, a symbol that no rule takes now is never taken, so it goes straight to the
            // drawing rules.
            step = if grammar.is_stochastic { step + 1 } else { depth.max(step + 1) };
            *work += 1;
        }
        Ok(None)
    }
}

impl Text for Derivation {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (mut cursor, mut text, mut has_more) = (self.start(), String::new(), true);
        while has_more {
            text.clear();
            let spell = |symbol, arguments: &[f64]| {
                text += self.grammar.system.name(symbol);
                for (index, &value) in arguments.iter().enumerate() {
                    text.push(if index == 0 { '(' } else { ',' });
                    let is_plain = value == 0.0 || (1e-7..1e16).contains(&value.abs());
                    _ = if is_plain { write!(text, "{}", value + 0.0) } else { write!(text, "{value:e}") };
                }
                text.extend((!arguments.is_empty()).then_some(')'));
                text.len() < 1 << 16
            };
            has_more = self.walk(&mut cursor, spell) == Ok(true);
            out.write_all(text.as_bytes())?;
        }
        Ok(())
    }
}
