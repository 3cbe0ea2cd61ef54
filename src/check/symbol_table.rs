//! The symbol table that checking leaves for the language server.
//!
//! It holds each `let` with its value, and what each use of a name resolved to, so the editor never resolves a name
//! differently from the compiler.

use std::collections::HashMap;

use super::builtins::Builtin;
use super::language::{Definition, Interpreter, Target};
use crate::diagnostic::Span;
use crate::syntax::Name;

#[derive(Default)]
pub struct SymbolTable {
    /// Those of the scene, and of the files that it uses.
    pub lets: Vec<Entry>,
    /// By where each is used.
    pub meanings: HashMap<Span, Meaning>,
}

pub struct Entry {
    pub name: Name,
    pub is_function: bool,
    /// What follows the name: `= 3`, or a function's parameters.
    pub shown: String,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// An index into the table's `lets`.
    Let(usize),
    Builtin(&'static Builtin),
}

impl SymbolTable {
    pub(super) fn of(interpreter: &Interpreter) -> Self {
        let lets = interpreter.globals.iter().map(|global| Entry {
            name: global.name.clone(),
            is_function: matches!(global.definition, Definition::Function(_)),
            shown: match &global.definition {
                Definition::Value(value) => format!(" = {}", value.written()),
                Definition::Function(function) => {
                    let names: Vec<&str> =
                        function.parameters.iter().flatten().map(|name| name.text.as_str()).collect();
                    format!("({}) = {:.200}", names.join(", "), interpreter.loader.sources.slice(function.value.span))
                }
                Definition::Broken => String::new(),
            },
        });
        let meanings = interpreter.targets.iter().filter_map(|(&span, target)| match *target {
            Target::Global(number) => Some((span, Meaning::Let(number))),
            Target::Builtin(builtin) => Some((span, Meaning::Builtin(builtin))),
            _ => None,
        });
        Self { lets: lets.collect(), meanings: meanings.collect() }
    }
}
