//! Validates the words of a stored L-system.
//!
//! Rewriting trusts that each symbol exists, that brackets balance, and that each formula gives as many arguments as
//! its word takes. A written scene has all that by construction, but a `.ron` file may not.

use crate::check::validate::{Valid, formula, require};
use crate::ir::{LSystem, rule_input};
use crate::syntax;

pub fn validate_words(system: &LSystem) -> Valid {
    let is_plain = |name: &str| {
        syntax::is_name(name.strip_prefix('~').unwrap_or(name))
            || (name.chars().count() == 1 && !name.contains(char::is_whitespace))
    };
    require(system.symbols.iter().all(|symbol| is_plain(&symbol.name)), "a symbol is one character or a name")?;
    // Returns the count of parameters.
    let word = |symbols: &[u32]| {
        require(
            symbols.iter().all(|&symbol| (symbol as usize) < system.symbols.len()),
            "a word uses only listed symbols",
        )?;
        let nest = |depth: usize, &symbol: &u32| match system.name(symbol) {
            "[" => Some(depth + 1),
            "]" => depth.checked_sub(1),
            _ => Some(depth),
        };
        require(symbols.iter().try_fold(0, nest) == Some(0), "a word's brackets balance")?;
        Ok::<usize, String>(symbols.iter().map(|&symbol| system.symbols[symbol as usize].parameters as usize).sum())
    };
    formula(&system.axiom.arguments, |input| input >= rule_input::FIRST_RANDOM, word(&system.axiom.symbols)?)?;
    for rule in &system.rules {
        let parameters = word(&rule.left)? + word(&[rule.symbol])? + word(&rule.right)?;
        let is_input = |input: u32| (input as usize) < parameters || input >= rule_input::FIRST_RANDOM;
        rule.condition.iter().chain(&rule.weight).try_for_each(|stored| formula(stored, is_input, 1))?;
        formula(&rule.successor.arguments, is_input, word(&rule.successor.symbols)?)?;
    }
    Ok(())
}
