//! Which `let` a name means at each place in one file, and which `define`.
//!
//! A name can mean several things in turn, since a `let` may replace one that a `use` brought in. Its definitions are
//! kept in the order of the text, and searched by position.

use std::collections::HashMap;

use crate::diagnostic::Span;
use crate::syntax::{Name, Statement};

struct Entry {
    /// The `let` or the `use` that brought the name in.
    place: Span,
    /// An index into the interpreter's globals.
    global: usize,
    imported: bool,
}

pub struct Scope {
    entries: HashMap<String, Vec<Entry>>,
    /// Every `let` of the file, reached or not.
    declared: HashMap<String, Span>,
    /// The number of each `define` that the file has or brings in. Unlike a `let`, it is seen throughout.
    pub defines: HashMap<String, usize>,
    /// A `use` failed, so an unknown name may be no fault of its own.
    pub is_partial: bool,
}

impl Scope {
    pub fn new(statements: &[Statement]) -> Self {
        let declared = statements.iter().rev().filter_map(|statement| match statement {
            Statement::Let(binding) => Some((binding.name.text.clone(), binding.name.span)),
            _ => None,
        });
        Self { entries: HashMap::new(), declared: declared.collect(), defines: HashMap::new(), is_partial: false }
    }

    /// Adds a `let`. Returns the place of an earlier one of this file with the same name; one from a `use` may be replaced.
    pub fn define(&mut self, name: &Name, global: usize) -> Option<Span> {
        let entries = self.entries.entry(name.text.clone()).or_insert_with(|| Vec::with_capacity(1));
        let earlier = entries.iter().find(|entry| !entry.imported).map(|entry| entry.place);
        entries.push(Entry { place: name.span, global, imported: false });
        earlier
    }

    pub fn import(&mut self, used: &Self, place: Span) {
        self.is_partial |= used.is_partial;
        self.defines.extend(used.defines.clone());
        for (name, entries) in &used.entries {
            let imported = entries.last().map(|last| Entry { place, global: last.global, imported: true });
            self.entries.entry(name.clone()).or_default().extend(imported);
        }
    }

    /// The latest definition above `place`.
    pub fn before(&self, name: &str, place: Span) -> Option<usize> {
        let entries = self.entries.get(name)?;
        entries[..entries.partition_point(|entry| entry.place.start < place.start)].last().map(|entry| entry.global)
    }

    pub fn anywhere(&self, name: &str) -> Option<usize> {
        self.entries.get(name)?.last().map(|entry| entry.global)
    }

    pub fn declared_at(&self, name: &str) -> Option<Span> {
        self.declared.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }
}
