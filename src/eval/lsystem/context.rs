//! Derives a word breadth first, for context-sensitive rules.
//!
//! A rule must see its symbol's neighbours at the same step, so each step rewrites the whole word into a new one.
//! Contexts follow the branching structure, and not the order of the text: a symbol's left neighbour is its parent in
//! the tree.

use super::grammar::{DerivationError, Grammar, ModuleString, Scratch};
use crate::ir::Rule;
use crate::random::Key;

/// The most symbols and arguments in a word that has to be stored.
pub const MAX_STORED_WORD: usize = 8_000_000;

/// What a symbol means to the search for a context.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Open,
    Close,
    Ignored,
    Plain,
}

/// The word after `steps` steps; the one past the system's depth is for drawing. `work` is the most symbols to look at.
pub fn derive(grammar: &Grammar, steps: u32, mut work: f64) -> Result<ModuleString, DerivationError> {
    let system = &grammar.system;
    let role = |symbol: &crate::ir::Symbol| match symbol.name.as_str() {
        "[" => Role::Open,
        "]" => Role::Close,
        _ if system.ignore.contains(&symbol.name) => Role::Ignored,
        _ => Role::Plain,
    };
    let roles: Vec<Role> = system.symbols.iter().map(role).collect();
    let (mut word, mut scratch) = (grammar.axiom()?, Scratch::default());
    for step in 0..steps {
        let (mut neighbours, mut next) = (Neighbours::new(grammar, &word, &roles), ModuleString::default());
        for (at, &(symbol, first)) in word.symbols.iter().enumerate() {
            let key = word.keys.get(at).map_or(Key::new(0), |key| key.with(step.into()));
            let candidates = &grammar.choices[symbol as usize][usize::from(step == system.depth)];
            let base = next.arguments.len() as u32;
            match grammar
                .choose(candidates, key, &mut scratch, |rule, parameters| neighbours.bind(rule, at, parameters))?
            {
                Some(rule) => {
                    let successor = &grammar.successors[rule];
                    grammar.apply(rule, key, &mut scratch, &mut next.arguments)?;
                    next.symbols.extend(successor.iter().map(|&(symbol, first)| (symbol, base + first)));
                    next.keys.extend(
                        (0..successor.len()).filter(|_| grammar.is_stochastic).map(|index| Grammar::child(key, index)),
                    );
                }
                None => {
                    next.symbols.push((symbol, base));
                    next.arguments.extend(grammar.arguments((symbol, first), &word.arguments));
                    next.keys.extend(word.keys.get(at));
                }
            }
            work -= 1.0 + std::mem::take(&mut neighbours.looks) as f64;
            if work < 0.0 {
                return Err(DerivationError::TooMuchWork);
            }
            if next.symbols.len() + next.arguments.len() > MAX_STORED_WORD {
                return Err(DerivationError::WordTooLong);
            }
        }
        word = next;
    }
    Ok(word)
}

struct Neighbours<'a> {
    grammar: &'a Grammar,
    word: &'a ModuleString,
    roles: &'a [Role],
    /// For each bracket, the position of its partner, so that a whole branch is skipped in one move.
    partners: Vec<u32>,
    /// The symbols that have been examined, which count as work.
    looks: usize,
}

impl<'a> Neighbours<'a> {
    fn new(grammar: &'a Grammar, word: &'a ModuleString, roles: &'a [Role]) -> Self {
        let (mut partners, mut open) = (vec![0; word.symbols.len()], Vec::new());
        for (at, &(symbol, _)) in (0..).zip(&word.symbols) {
            match roles[symbol as usize] {
                Role::Open => open.push(at),
                Role::Close => {
                    let start = open.pop().unwrap_or(at);
                    (partners[start as usize], partners[at as usize]) = (at, start);
                }
                _ => {}
            }
        }
        Self { grammar, word, roles, partners, looks: 0 }
    }

    fn look(&mut self, at: usize) -> Option<(u32, Role)> {
        self.looks += 1;
        self.word.symbols.get(at).map(|&(symbol, _)| (symbol, self.roles[symbol as usize]))
    }

    fn arguments(&self, at: usize) -> &'a [f64] {
        self.grammar.arguments(self.word.symbols[at], &self.word.arguments)
    }

    /// Whether the rule's contexts match at this position. Adds the arguments of its whole pattern to `parameters`.
    fn bind(&mut self, rule: &Rule, at: usize, parameters: &mut Vec<f64>) -> bool {
        let matches_left = self.left(&rule.left, at, parameters).is_some();
        parameters.extend(self.arguments(at));
        matches_left && self.right(&rule.right, at, parameters).is_some()
    }

    /// Matches toward the root. It steps out of the branches that it is in, and skips those that end before it.
    fn left(&mut self, pattern: &[u32], mut at: usize, parameters: &mut Vec<f64>) -> Option<()> {
        for &wanted in pattern.iter().rev() {
            loop {
                at = at.checked_sub(1)?;
                match self.look(at)? {
                    (symbol, _) if symbol == wanted => break,
                    (_, Role::Close) => at = self.partners[at] as usize,
                    (_, Role::Open | Role::Ignored) => {}
                    (_, Role::Plain) => return None,
                }
            }
            parameters.splice(..0, self.arguments(at).iter().copied());
        }
        Some(())
    }

    /// Matches toward the tip. It skips the branches that the pattern does not enter, and the rest of those that it
    /// does.
    fn right(&mut self, pattern: &[u32], mut at: usize, parameters: &mut Vec<f64>) -> Option<()> {
        for &wanted in pattern {
            loop {
                at += 1;
                match self.look(at)? {
                    (symbol, _) if symbol == wanted => break,
                    (_, Role::Open) => at = self.partners[at] as usize,
                    (_, Role::Ignored) => {}
                    (_, Role::Plain) if self.roles[wanted as usize] == Role::Close => {}
                    _ => return None,
                }
            }
            parameters.extend(self.arguments(at));
        }
        Some(())
    }
}
