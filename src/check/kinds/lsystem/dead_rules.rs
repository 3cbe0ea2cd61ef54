//! Warns of rules that can never fire.
//!
//! A rule is dead if one of its symbols never appears, if an earlier rule always takes its place, or if its condition
//! is always false. The tests are conservative: a rule that might fire is never reported.

use std::collections::HashMap;

use crate::diagnostic::words::{self, counted, quote};
use crate::diagnostic::{Code, Fault};
use crate::ir::{Formula, LSystem, Rule};
use crate::schema::RULE;
use crate::schema::lsystem::AXIOM;

pub fn faults(system: &LSystem) -> Vec<Fault> {
    let appears = appearing(system);
    // For each pattern: whether a rule without a condition has been met, and whether a weighted one came first.
    let mut patterns = HashMap::new();
    let mut fault = |(index, rule): (usize, &'_ Rule)| {
        let (is_settled, is_weighted) =
            patterns.entry((rule.draws, rule.left.clone(), rule.symbol, rule.right.clone())).or_insert((false, false));
        let is_hidden = *is_settled && !(*is_weighted && rule.weight.is_some());
        *is_weighted |= !*is_settled && rule.weight.is_some();
        *is_settled |= rule.condition.is_none();
        let is_zero = |formula: &Option<Formula>| formula.as_ref().and_then(Formula::constant) == Some(0.0);
        let (reason, help) = match rule.pattern().find(|&symbol| !appears[symbol as usize]) {
            Some(absent) => absence(system, absent, &appears),
            None if is_hidden => (
                format!("an earlier one always replaces {} first", quote(system.name(rule.symbol))),
                "to choose between them at random, end each with a weight: `-> F+F : 0.5`".into(),
            ),
            None if is_zero(&rule.condition) => {
                ("its condition is always false".into(), "correct it, or remove the rule".into())
            }
            None => return None,
        };
        let fault = Fault::warning(Code::DeadRule, RULE, format!("this rule can never fire: {reason}"), help);
        Some(fault.item(index).depends_on(AXIOM))
    };
    system.rules.iter().enumerate().filter_map(&mut fault).collect()
}

/// Which symbols can be in the word. A rule's successor counts even where the rule is dead, unless it only repeats the
/// rule's own symbol, so that one slip gives one warning.
fn appearing(system: &LSystem) -> Vec<bool> {
    let mut appears = vec![false; system.symbols.len()];
    let made = system.rules.iter().filter(|rule| !rule.draws);
    let made = made.flat_map(|rule| rule.successor.symbols.iter().filter(|&&symbol| symbol != rule.symbol));
    system.axiom.symbols.iter().chain(made).for_each(|&symbol| appears[symbol as usize] = true);
    appears
}

/// The reason and the hint for a symbol that never appears.
fn absence(system: &LSystem, absent: u32, appears: &[bool]) -> (String, String) {
    let wanted = &system.symbols[absent as usize];
    let present = || system.symbols.iter().zip(appears).filter(|(_, appears)| **appears).map(|(symbol, _)| symbol);
    let name = quote(&wanted.name);
    if let Some(other) = present().find(|other| other.name == wanted.name) {
        let [has, wants] = [other, wanted].map(|symbol| counted(symbol.parameters as usize, "parameter"));
        return (
            format!("{name} appears with {has}, and this has {wants}"),
            "give it the same number everywhere".into(),
        );
    }
    let help = match words::nearest(&wanted.name, present().map(|symbol| symbol.name.as_str())) {
        Some(near) => format!("did you mean {}?", quote(near)),
        None => "put it in the axiom or in another rule's successor".into(),
    };
    (format!("{name} never appears in the word"), help)
}
