//! Reads one block's properties against its kind's schema.
//!
//! Unknown, repeated, missing and conflicting properties are reported here, for every kind alike. The rest are
//! evaluated into [`Settings`], which a kind reads through its typed declarations.

use std::collections::HashMap;

use super::language::{Interpreter, Scope};
use super::setting::{self, FromSetting, Placeholder, Setting};
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Diagnostic, Fault, Log, Origin, PropertyName, Reported, Severity, Span, ValueSpans};
use crate::schema::{self, Kind, Property, Type, shared};
use crate::syntax::{self, Block, ExprKind, Name};

/// A broken property reads as its default, or as nothing, so that the rest of its block can still be checked.
pub struct Settings {
    kind: &'static Kind,
    values: HashMap<PropertyName, Setting>,
    /// Properties that were written, or were meant to be, and have no value.
    broken: Vec<PropertyName>,
    /// Where each property's name stands.
    names: HashMap<PropertyName, Span>,
    /// An error has been found in values that are each sound by themselves.
    breaks_a_rule: bool,
    pub origin: Origin,
}

impl Settings {
    /// The settings of a block in which nothing is written.
    pub fn defaults(kind: &'static Kind, header: Span) -> Self {
        let origin = Origin { name: kind.name.into(), header, properties: HashMap::new() };
        let mut values = HashMap::new();
        for property in kind.properties() {
            values.extend(setting::default_of(property).map(|setting| (property.name, setting)));
        }
        Self { kind, values, broken: Vec::new(), names: HashMap::new(), breaks_a_rule: false, origin }
    }

    /// Evaluates each property that is written, over the defaults.
    pub fn read(interpreter: &mut Interpreter, scope: &Scope, block: &Block, kind: &'static Kind) -> Self {
        let mut settings = Self::defaults(kind, block.kind.span);
        settings.broken.extend(block.mentioned.iter().filter_map(|word| meant_property(kind, word)));
        for syntax::Property { name, value } in &block.properties {
            let Some(property) = kind.property(&name.text) else {
                settings.broken.extend(meant_property(kind, &name.text));
                interpreter.log.add(unknown_property(kind, name));
                continue;
            };
            // A word cannot be read until the block's `modules` are known.
            let setting =
                (property.takes != Type::Symbols).then(|| setting::evaluate(interpreter, property, value, scope));
            if let Some(earlier) = settings.names.get(&property.name) {
                let error = Diagnostic::error(Code::Duplicate, name.span, format!("`{}` is set twice", property.name));
                interpreter.log.add(error.related(*earlier, "first set here").help("remove one of them"));
                settings.broken.push(property.name);
                continue;
            }
            settings.names.insert(property.name, name.span);
            let items = if let ExprKind::List(items) = &value.kind {
                items.iter().map(|item| item.span).collect()
            } else {
                Vec::new()
            };
            settings.origin.properties.insert(property.name, ValueSpans { value: value.span, items });
            match setting {
                Some(Ok(setting)) => drop(settings.values.insert(property.name, setting)),
                Some(Err(Reported)) => settings.broken.push(property.name),
                None => {}
            }
        }
        if let Some(pin) = block.pins.first().filter(|_| !kind.has_pins) {
            let error = Diagnostic::error(
                Code::UnknownProperty,
                pin.keyword,
                format!("`{}` has no midpoints to `fix`", kind.name),
            );
            interpreter.log.add(error.help("remove it; `fix` belongs in a `brownian` or a `terrain`"));
        }
        if let Some(rule) = block.rules.iter().find(|rule| !kind.has_rules && rule.parts.is_some()) {
            let error = Diagnostic::error(Code::UnknownProperty, rule.span, format!("`{}` has no rules", kind.name));
            interpreter.log.add(error.help("remove it; rules belong in an `lsystem`"));
        }
        let after_brace = interpreter.loader.sources.text(block.brace.file).get(block.brace.end as usize..);
        let end = if after_brace.is_some_and(|rest| rest.starts_with('\n')) { "" } else { "\n" };
        settings.report_missing_and_conflicting(kind, (block.brace, end), &mut interpreter.log);
        settings
    }

    /// The fix for a missing property is inserted after `brace`, and followed by `end`.
    fn report_missing_and_conflicting(&mut self, kind: &Kind, (brace, end): (Span, &str), log: &mut Log) {
        let absent =
            |choices: &&[PropertyName]| !choices.iter().any(|&name| self.is_written(name) || self.is_broken(name));
        let missing: Vec<&[PropertyName]> = kind.required.iter().copied().filter(absent).collect();
        if !missing.is_empty() {
            let names: Vec<String> =
                missing.iter().map(|choices| words::series(choices.iter().map(|name| name.as_str()), "or")).collect();
            let examples = missing.iter().filter_map(|choices| kind.property(choices[0].as_str()));
            let examples: Vec<String> = examples.map(Property::example).collect();
            let message = format!("this `{}` needs {}", kind.name, names.join(" and "));
            let error = Diagnostic::error(Code::Missing, self.origin.header, message)
                .help(format!("add, for example, `{}`", examples.join("` and `")));
            log.add(error.fix_at(
                brace.after(),
                examples.iter().flat_map(|line| ["\n  ", line]).chain([end]).collect::<String>(),
            ));
        }
        for &choices in kind.required {
            if !choices.iter().any(|&name| self.is_written(name) && !self.is_broken(name)) {
                self.broken.extend(choices);
            }
        }
        for &pair in kind.exclusive {
            let [Some(&first), Some(&second)] = pair.map(|name| self.names.get(&name)) else { continue };
            let (first, second) = if first.start < second.start { (first, second) } else { (second, first) };
            let error = Diagnostic::error(
                Code::Conflict,
                second,
                format!("`{}` and `{}` cannot both be given", pair[0], pair[1]),
            );
            log.add(error.related(first, "the other one").help("keep one of them"));
            self.broken.extend(pair);
        }
    }

    /// The property's value, or its default. It must be one that this kind declares.
    pub fn get<T: Placeholder>(&self, property: Property<T>) -> T {
        debug_assert!(self.kind.property(property.name.as_str()).is_some(), "`{}` is of another kind", property.name);
        self.find(property).unwrap_or_else(T::placeholder)
    }

    /// The same, for a property that only some kinds have.
    pub fn find<T: FromSetting>(&self, property: Property<T>) -> Option<T> {
        T::from_setting(self.values.get(&property.name)?)
    }

    /// Where the property's value stands, if it is written.
    pub fn written(&self, property: impl Into<PropertyName>) -> Option<&ValueSpans> {
        self.origin.properties.get(&property.into())
    }

    pub fn is_written(&self, property: impl Into<PropertyName>) -> bool {
        self.names.contains_key(&property.into())
    }

    pub fn is_broken(&self, property: impl Into<PropertyName>) -> bool {
        self.broken.contains(&property.into())
    }

    /// Whether the object's size and shape are as its author meant, whatever is wrong with its appearance.
    pub fn has_sound_shape(&self) -> bool {
        !self.breaks_a_rule && self.broken.iter().copied().all(shared::is_appearance)
    }

    pub fn mark_broken(&mut self, property: impl Into<PropertyName>) {
        self.broken.push(property.into());
    }

    /// Logs a fault, unless it follows from one that has been logged.
    pub fn report(&mut self, fault: Fault, log: &mut Log) {
        self.breaks_a_rule |= fault.severity == Severity::Error;
        if !self.is_broken(fault.property) && !fault.depends_on.iter().any(|&name| self.is_broken(name)) {
            log.add(self.origin.locate(fault));
        }
    }

    /// Warns of a property that is written and changes nothing.
    pub fn warn_if_written(&mut self, property: impl Into<PropertyName>, message: &str, help: &str, log: &mut Log) {
        let name = property.into();
        if self.is_written(name) && self.broken.is_empty() {
            self.report(Fault::warning(Code::NoEffect, name, message, help), log);
        }
    }
}

/// The property that `written` is, or is probably a slip or another program's name for.
fn meant_property(kind: &Kind, written: &str) -> Option<PropertyName> {
    let known = kind.properties().find(|property| property.also_known_as.contains(&written));
    let nearest = || kind.property(words::nearest(written, kind.properties().map(|property| property.name.as_str()))?);
    known.or_else(nearest).map(|property| property.name)
}

fn unknown_property(kind: &Kind, name: &Name) -> Diagnostic {
    let owner = schema::KINDS.iter().find(|other| other.property(&name.text).is_some());
    let help = match owner {
        Some(owner) => format!("`{}` belongs in a `{}` block", name.text, owner.name),
        None => format!(
            "its properties are {}",
            words::series(kind.properties().map(|property| property.name.as_str()), "and")
        ),
    };
    let message = format!("`{}` has no property {}", kind.name, quote(&name.text));
    Diagnostic::error(Code::UnknownProperty, name.span, message)
        .label("unknown property")
        .help(help)
        .suggest(meant_property(kind, &name.text).map(PropertyName::as_str))
}
