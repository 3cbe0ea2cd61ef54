//! The symbol table that checking leaves for the language server and the preview.
//!
//! It holds each `let` with its value, and what each use of a name resolved to, so the editor never resolves a name
//! differently from the compiler.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::builtins::{Builtin, color_parts};
use super::language::{Clock, Definition, Interpreter, Real, Target, Value};
use super::program::Program;
use crate::diagnostic::{FileId, Span};
use crate::geometry::byte;
use crate::schema::{self, Kind};
use crate::syntax::{Define, Expr, Name, Parameter};

/// A generated scene may have more `let`s than the preview can show.
const MOST_VALUES: usize = 200;

#[derive(Default)]
pub struct SymbolTable {
    /// Those of the scene, and of the files that it uses.
    pub lets: Vec<Entry>,
    /// Those of the scene's own `let`s that have a simple value, by name.
    pub values: HashMap<String, SimpleValue>,
    /// By where each is used.
    pub meanings: HashMap<Span, Meaning>,
    /// The `define`s that the scene can use, in the order of their names.
    pub defines: Vec<DefinedKind>,
}

pub struct DefinedKind {
    pub name: Name,
    /// Each with its default as that is written.
    pub parameters: Vec<(Name, Option<String>)>,
    pub help: String,
}

impl DefinedKind {
    pub fn parameter(&self, name: &str) -> Option<&(Name, Option<String>)> {
        self.parameters.iter().find(|(parameter, _)| parameter.text == name)
    }

    /// Its header, without the `define`.
    pub fn signature(&self) -> String {
        let shown = |(name, default): &(Name, Option<String>)| match default {
            Some(default) => format!("{} = {default}", name.text),
            None => name.text.clone(),
        };
        format!("{}({})", self.name.text, self.parameters.iter().map(shown).collect::<Vec<_>>().join(", "))
    }
}

pub struct Entry {
    pub name: Name,
    pub is_function: bool,
    /// What follows the name: `= 3`, or a function's parameters.
    pub shown: String,
}

/// A value that consists of a few numbers.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum SimpleValue {
    Number(f64),
    /// Two parts if it is a complex number, and otherwise four.
    Quaternion(Vec<f64>),
    Point(Vec<f64>),
    Truth(bool),
    Color([u8; 4]),
}

impl SimpleValue {
    fn of(value: &Value) -> Option<Self> {
        let known = |part: &Real| if let Real::Known(part) = part { Some(*part) } else { None };
        let parts = value.parts().iter().map(known).collect::<Option<Vec<f64>>>()?;
        let color = |parts: [f32; 4]| Self::Color(parts.map(byte));
        Some(match value {
            Value::Number(_) => Self::Number(parts[0]),
            Value::Quaternion(_) => Self::Quaternion(if parts[2..] == [0.0; 2] { parts[..2].into() } else { parts }),
            Value::Point(_) => Self::Point(parts),
            Value::Truth(_) => Self::Truth(parts[0] != 0.0),
            Value::Color(_) => color(std::array::from_fn(|part| parts[part] as f32)),
            Value::Text(text) => color(color_parts(text)?),
            _ => return None,
        })
    }
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// An index into the table's `lets`.
    Let(usize),
    Builtin(&'static Builtin),
    Clock(&'static Clock),
    /// A `let`, a loop variable or a parameter of the braces around it, counted from the outermost.
    Slot(usize),
}

impl SymbolTable {
    pub fn define(&self, name: &str) -> Option<&DefinedKind> {
        self.defines.binary_search_by_key(&name, |define| &define.name.text).ok().map(|index| &self.defines[index])
    }

    /// The properties that a block of this kind has, beside the parameters of its `define` if it is a use.
    pub fn kind(&self, name: &str) -> Option<&'static Kind> {
        self.define(name).map_or_else(|| schema::kind(name), |_| Some(&schema::group::USE))
    }

    pub(super) fn of(interpreter: &Interpreter, program: Option<&Program>) -> Self {
        let all: Vec<&Define> =
            program.iter().flat_map(|program| program.defines()).map(|(define, _)| define).collect();
        let written = |default: &Expr| format!("{:.200}", interpreter.loader.sources.slice(default.span));
        let defined = |&number: &usize| {
            let Define { name, parameters, help, .. } = all[number];
            let parameter = |Parameter { name, default }: &Parameter| (name.clone(), default.as_ref().map(written));
            DefinedKind {
                name: name.clone(),
                parameters: parameters.iter().flatten().map(parameter).collect(),
                help: help.clone(),
            }
        };
        let mut defines: Vec<_> =
            program.iter().flat_map(|program| program.scene().scope.defines.values()).map(defined).collect();
        defines.sort_by(|a, b| a.name.text.cmp(&b.name.text));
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
            Target::Clock(clock) => Some((span, Meaning::Clock(clock))),
            Target::Slot(slot) => Some((span, Meaning::Slot(slot))),
            _ => None,
        });
        let own = interpreter.globals.iter().filter(|global| global.name.span.file == FileId::default());
        let values = own.filter_map(|global| match &global.definition {
            Definition::Value(value) => Some((global.name.text.clone(), SimpleValue::of(value)?)),
            _ => None,
        });
        Self { lets: lets.collect(), values: values.take(MOST_VALUES).collect(), meanings: meanings.collect(), defines }
    }
}
