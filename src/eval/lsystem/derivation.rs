//! Yields the derived word one symbol at a time.
//!
//! Context-free rules are applied depth first, with an explicit stack of the successors that are being read. So memory
//! follows the depth and not the word's length, and a [`Cursor`] can be paused, copied and resumed.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::ops::Range;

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

impl Frame {
    /// The key of its next symbol, in a stochastic system whose derivation starts from this word.
    #[inline]
    fn key_of_next(self, word: &ModuleString) -> Key {
        match self.rule {
            Some(_) => Grammar::child(self.key, self.next as usize),
            None => word.keys[self.next as usize],
        }
    }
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
    /// At the start of a word, to which the steps from this one on apply.
    fn new(step: u32) -> Self {
        let frame = Frame { rule: None, next: 0, step, base: 0, key: Key::new(0) };
        Self { frames: vec![frame], values: Vec::new(), scratch: Scratch::default(), work: 0 }
    }

    /// The symbols that have been made on the way to it.
    pub fn work(&self) -> u64 {
        self.work
    }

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
        Cursor::new(self.first_step)
    }

    /// The steps that are still to be applied.
    pub fn steps(&self) -> Range<u32> {
        self.first_step..self.steps
    }

    pub fn allows(&self, work: u64) -> bool {
        work <= self.work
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
        self.walk_over((&self.start, self.steps), cursor, |symbol, arguments, _| visit(symbol, arguments))
    }

    /// The same for the word as it is before this step. In a stochastic system, `visit` gets each symbol's key too.
    pub fn walk_before(
        &self,
        step: u32,
        cursor: &mut Cursor,
        mut visit: impl FnMut(u32, &[f64], Option<Key>) -> bool,
    ) -> Result<bool, DerivationError> {
        self.walk_over((&self.start, step), cursor, |symbol, arguments, frame| {
            visit(symbol, arguments, self.grammar.is_stochastic.then(|| frame.key_of_next(&self.start)))
        })
    }

    /// Visits what a part of that word comes to in the remaining steps. Returns the symbols that were made.
    #[inline]
    pub fn finish(
        &self,
        part: &ModuleString,
        step: u32,
        mut visit: impl FnMut(u32, &[f64]),
    ) -> Result<u64, DerivationError> {
        let mut cursor = Cursor::new(step);
        self.walk_over((part, self.steps), &mut cursor, |symbol, arguments, _| {
            visit(symbol, arguments);
            true
        })?;
        Ok(cursor.work)
    }

    /// Applies the steps before `end` to a word. `visit` also gets the frame whose next symbol it is given.
    #[inline(always)]
    fn walk_over(
        &self,
        (word, end): (&ModuleString, u32),
        cursor: &mut Cursor,
        mut visit: impl FnMut(u32, &[f64], Frame) -> bool,
    ) -> Result<bool, DerivationError> {
        let (grammar, Cursor { frames, values, scratch, work }) = (&self.grammar, cursor);
        let symbols_of = |frame: Frame| frame.rule.map_or(&word.symbols[..], |rule| &grammar.successors[rule as usize]);
        while let Some(mut frame) = frames.pop() {
            let mut symbols = symbols_of(frame);
            while let Some(&(symbol, first)) = symbols.get(frame.next as usize) {
                let all = if frame.rule.is_some() { &values[frame.base as usize..] } else { &word.arguments };
                let (arguments, reading) = (grammar.arguments((symbol, first), all), frame);
                frame.next += 1;
                let rewriting = match frame.step < end && grammar.has_rules[symbol as usize] {
                    true => self.rewriting(symbol, arguments, reading, (word, end), scratch, work)?,
                    false => None,
                };
                if let Some((rule, step, key)) = rewriting {
                    frames.push(frame);
                    frame = Frame { rule: Some(rule as u32), next: 0, step: step + 1, base: values.len() as u32, key };
                    grammar.apply(rule, key, scratch, values)?;
                    symbols = symbols_of(frame);
                    *work += symbols.len() as u64;
                    if *work > self.work {
                        return Err(DerivationError::TooMuchWork);
                    }
                } else if !visit(symbol, arguments, reading) {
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
        (word, end): (&ModuleString, u32),
        scratch: &mut Scratch,
        work: &mut u64,
    ) -> Result<Option<(usize, u32, Key)>, DerivationError> {
        let (grammar, depth) = (&self.grammar, self.grammar.system.depth);
        let [growing, drawing] = &grammar.choices[symbol as usize];
        let mut step = if growing.is_empty() { frame.step.max(depth) } else { frame.step };
        while step < end && (step < depth || !drawing.is_empty()) {
            let key = if grammar.is_stochastic { frame.key_of_next(word).with(step.into()) } else { frame.key };
            let bind = |_: &Rule, parameters: &mut Vec<f64>| {
                // There are too few of them to be worth a call to copy them.
                arguments.iter().for_each(|&argument| parameters.push(argument));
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
