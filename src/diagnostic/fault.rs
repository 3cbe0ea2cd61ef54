//! Faults found in the IR, which has no spans, and the way back from them to the source.

use std::collections::HashMap;

use super::{Code, Diagnostic, Severity, Span, words};

/// A fault in one object, at one of its properties.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fault {
    pub severity: Severity,
    pub code: Code,
    pub property: &'static str,
    /// Which item of that property's list.
    pub item: Option<usize>,
    pub message: String,
    pub help: String,
    /// Other properties that the finding rests on. If one of them is broken, so is the finding.
    pub given: &'static [&'static str],
}

impl Fault {
    pub fn error(code: Code, property: &'static str, message: impl Into<String>, help: impl Into<String>) -> Self {
        let (message, help) = (message.into(), help.into());
        Self { severity: Severity::Error, code, property, item: None, message, help, given: &[] }
    }

    pub fn warning(code: Code, property: &'static str, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, property, message, help) }
    }

    pub fn item(self, index: usize) -> Self {
        Self { item: Some(index), ..self }
    }

    pub fn given(self, properties: &'static [&'static str]) -> Self {
        Self { given: properties, ..self }
    }
}

/// Where a property's value stands.
#[derive(Debug, Clone)]
pub(crate) struct Written {
    pub value: Span,
    /// Where each item stands, if the value is a list that is written out.
    pub items: Vec<Span>,
}

/// Where one object and its properties stand in the source.
#[derive(Debug, Clone)]
pub(crate) struct Origin {
    pub name: String,
    pub header: Span,
    pub properties: HashMap<&'static str, Written>,
}

impl Origin {
    pub fn locate(&self, fault: Fault) -> Diagnostic {
        let Fault { severity, code, property, item, mut message, help, .. } = fault;
        let span = match self.properties.get(property) {
            Some(written) => item.and_then(|item| written.items.get(item).copied()).unwrap_or(written.value),
            None => self.header,
        };
        if span.is_whole() {
            message = format!("in {}: {message}", words::quote(&self.name));
        }
        // A hint that opens with the property at a new value, such as "`depth: 9` fits", is also an edit.
        let value = help.strip_prefix(&format!("`{property}: ")).and_then(|rest| Some(rest.split_once('`')?.0));
        let fix =
            value.zip(self.properties.get(property)).map(|(value, written)| Box::new((written.value, value.into())));
        Diagnostic { severity, fix, ..Diagnostic::error(code, span, message).help(help) }
    }
}
