//! The top level of a scene: its `let`s in order, the files that it `use`s, and values set from the command line.
//!
//! Each `let` is evaluated at once, and sees only those above it, so there can be no cycle among values. A file that is
//! used twice is read once.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::language::{Definition, Global, Interpreter, NameContext, Scope, Value};
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Diagnostic, FileId, Reported, Span};
use crate::syntax::{self, ExprKind, Let, Name, Statement, Tree};

/// The longest chain of files that each `use` the next.
const MAX_USE_DEPTH: usize = 256;

/// A file whose `let`s have been worked out.
pub struct Program {
    pub scope: Scope,
    pub tree: Tree,
}

struct Reader<'a, 'b> {
    interpreter: &'a mut Interpreter<'b>,
    defines: &'a [(String, String)],
    /// The files being read, outermost first.
    chain: Vec<PathBuf>,
    finished: HashMap<PathBuf, Rc<Scope>>,
}

pub fn read(interpreter: &mut Interpreter, file: FileId, defines: &[(String, String)]) -> Program {
    let mut reader = Reader { interpreter, defines, chain: Vec::new(), finished: HashMap::new() };
    let program = reader.file(file);
    reader.report_unknown_defines(&program.scope);
    program
}

impl Reader<'_, '_> {
    fn file(&mut self, file: FileId) -> Program {
        let loader = &self.interpreter.loader;
        self.chain.push(loader.path(file).into());
        let tree = syntax::parse(file, loader.sources.text(file), &mut self.interpreter.log);
        let mut scope = Scope::new(&tree.statements);
        for statement in &tree.statements {
            match statement {
                Statement::Let(binding) => self.binding(binding, &mut scope),
                Statement::Use(path) => {
                    match path.as_ref().ok_or(Reported).and_then(|path| Ok((self.used(path)?, path.span))) {
                        Ok((used, place)) => scope.import(&used, place),
                        Err(Reported) => scope.is_partial = true,
                    }
                }
                Statement::Block(_) => {}
            }
        }
        self.chain.pop();
        Program { scope, tree }
    }

    /// The names that a `use` brings in.
    fn used(&mut self, written: &Name) -> Result<Rc<Scope>, Reported> {
        let Interpreter { loader, log, .. } = self.interpreter;
        let path = loader.locate(&written.text, written.span);
        if self.chain.contains(&path) {
            let message = format!("{} is already being read, so this `use` goes in a circle", quote(&written.text));
            let error = Diagnostic::error(Code::Recursion, written.span, message);
            return Err(log.add(error.help("move the `let`s that are shared to a file of their own")));
        }
        if let Some(scope) = self.finished.get(&path) {
            return Ok(scope.clone());
        }
        if self.chain.len() > MAX_USE_DEPTH {
            let message = format!("a chain of files that each `use` the next may be {MAX_USE_DEPTH} long");
            return Err(log.add(
                Diagnostic::error(Code::Limit, written.span, message).help("let the scene `use` each file itself"),
            ));
        }
        let file =
            loader.read(&path, written.span).and_then(|bytes| loader.add_scene(&path, &bytes, Some(written.span)));
        let file = file.map_err(|error| log.add(*error))?;
        let scope = Rc::new(self.file(file).scope);
        self.finished.insert(path, scope.clone());
        Ok(scope)
    }

    /// The expression's names are resolved even where `-D` replaces its value, so its faults are still reported.
    fn binding(&mut self, binding: &Arc<Let>, scope: &mut Scope) {
        let name = binding.name.clone();
        let parameters = binding.parameters.as_deref().unwrap_or_default();
        self.report_repeated_parameters(parameters);
        let locals: Vec<&str> = parameters.iter().map(|parameter| parameter.text.as_str()).collect();
        let name_context =
            NameContext { scope, place: name.span, locals: &locals, defining: Some(&name), property: None };
        self.interpreter.resolve(&binding.value, name_context);
        let define = self.defines.iter().rfind(|(defined, _)| *defined == name.text);
        let definition = match (&binding.parameters, define) {
            _ if matches!(binding.value.kind, ExprKind::Broken) => Definition::Broken,
            (Some(_), _) => Definition::Function(binding.clone()),
            (None, Some((_, text))) => {
                self.defined_value(binding, text, scope).map_or(Definition::Broken, Definition::Value)
            }
            (None, None) => {
                self.interpreter.run(&binding.value, Vec::new()).map_or(Definition::Broken, Definition::Value)
            }
        };
        if let Some(earlier) = scope.define(&name, self.interpreter.globals.len()) {
            let error =
                Diagnostic::error(Code::Duplicate, name.span, format!("{} is defined twice", quote(&name.text)));
            self.interpreter
                .log
                .add(error.related(earlier, "first defined here").help("give one of them another name"));
        }
        self.interpreter.globals.push(Global { name, definition });
    }

    fn report_repeated_parameters(&mut self, parameters: &[Name]) {
        let mut seen = std::collections::HashSet::new();
        for parameter in parameters.iter().filter(|parameter| !seen.insert(&parameter.text)) {
            let message = format!("this function has two parameters named {}", quote(&parameter.text));
            self.interpreter
                .log
                .add(Diagnostic::error(Code::Duplicate, parameter.span, message).help("rename one of them"));
        }
    }

    /// The value of `-D name=text`. Shells take quotes off, so where the scene has text, none are needed.
    fn defined_value(&mut self, binding: &Let, text: &str, scope: &Scope) -> Result<Value, Reported> {
        if matches!(binding.value.kind, ExprKind::Text(_)) && !text.starts_with('"') && !text.starts_with("rgb(") {
            return Ok(Value::Text(text.into()));
        }
        let file = self.interpreter.loader.sources.add(format!("-D {}", binding.name.text), text);
        let value = syntax::parse_expression(file, text, &mut self.interpreter.log);
        let place = binding.name.span;
        self.interpreter.resolve(&value, NameContext { scope, place, locals: &[], defining: None, property: None });
        self.interpreter.run(&value, Vec::new())
    }

    fn report_unknown_defines(&mut self, scope: &Scope) {
        let Interpreter { globals, loader, log, .. } = self.interpreter;
        let settable = globals.iter().filter(|global| !matches!(global.definition, Definition::Function(_)));
        let names: Vec<&str> = settable.map(|global| global.name.text.as_str()).collect();
        for (name, text) in self.defines.iter().filter(|(name, _)| !names.contains(&name.as_str()) && !scope.is_partial)
        {
            let file = loader.sources.add("-D", format!("{name}={text}"));
            let help = match words::nearest(name, names.iter().copied()) {
                Some(near) => format!("did you mean {}?", quote(near)),
                None if names.is_empty() => {
                    format!("add `let {} = ...` to the scene, and use that name in it", words::excerpt(name))
                }
                None => format!("the scene has {}", words::series(names.iter().copied().take(12), "and")),
            };
            let message = format!("the scene has no value named {} to set", quote(name));
            log.add(Diagnostic::error(Code::UnknownName, Span::new(file, 0..name.len()), message).help(help));
        }
    }
}
