//! The top level of a scene: its `let`s in order, the files that it `use`s, and values set from the command line.
//!
//! Each `let` is evaluated at once, and sees only those above it, so there can be no cycle among values. A file that is
//! used twice is read once.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::language::{Definition, Global, Interpreter, NameContext, Scope, Value};
use super::library;
use crate::diagnostic::words::{self, quote};
use crate::diagnostic::{Code, Diagnostic, FileId, Reported, Span};
use crate::random::Key;
use crate::schema;
use crate::syntax::{self, Define, ExprKind, Let, Name, Statement, Tree};

/// The longest chain of files that each `use` the next.
const MAX_USE_DEPTH: usize = 256;

/// A file whose `let`s have been worked out.
pub struct File {
    pub scope: Scope,
    pub tree: Tree,
}

/// The files that a scene uses, and last its own.
pub struct Program {
    pub files: Vec<File>,
}

impl Program {
    pub fn scene(&self) -> &File {
        &self.files[self.files.len() - 1]
    }

    /// Each `define` with the names that it sees, in the order in which scopes number them.
    pub fn defines(&self) -> impl Iterator<Item = (&Define, &Scope)> {
        self.files.iter().flat_map(|file| file.tree.defines().map(|define| (define, &file.scope)))
    }
}

struct Reader<'a, 'b> {
    interpreter: &'a mut Interpreter<'b>,
    defines: &'a [(String, String)],
    seed: u64,
    /// The files being read, outermost first.
    chain: Vec<PathBuf>,
    finished: HashMap<PathBuf, usize>,
    files: Vec<File>,
    /// The count of `define`s in the finished files.
    kinds: usize,
}

/// Random values in the `let`s follow from `seed`.
pub fn read(interpreter: &mut Interpreter, file: FileId, defines: &[(String, String)], seed: u64) -> Program {
    let (chain, finished, files) = Default::default();
    let mut reader = Reader { interpreter, defines, seed, chain, finished, files, kinds: 0 };
    let scene = reader.file(file);
    if !reader.files[scene].scope.is_partial {
        reader.report_unknown_defines();
    }
    Program { files: reader.files }
}

impl Reader<'_, '_> {
    /// Reads a file, and returns its number.
    fn file(&mut self, file: FileId) -> usize {
        let loader = &self.interpreter.loader;
        self.chain.push(loader.path(file).into());
        let tree = syntax::parse(file, loader.sources.text(file), &mut self.interpreter.log);
        let mut scope = Scope::new(&tree.statements);
        for statement in &tree.statements {
            match statement {
                Statement::Let(binding) => self.binding(binding, &mut scope),
                Statement::Use(path) => {
                    match path.as_ref().ok_or(Reported).and_then(|path| Ok((self.used(path)?, path.span))) {
                        Ok((used, place)) => scope.import(&self.files[used].scope, place),
                        Err(Reported) => scope.is_partial = true,
                    }
                }
                _ => {}
            }
        }
        self.chain.pop();
        self.number_defines(&tree, &mut scope);
        self.files.push(File { scope, tree });
        self.files.len() - 1
    }

    /// A file's own `define`s take the place of any that it brings in, and of the kinds that are newer than `define`.
    fn number_defines(&mut self, tree: &Tree, scope: &mut Scope) {
        let mut seen: HashMap<&str, Span> = HashMap::new();
        for Define { name, .. } in tree.defines() {
            let shown = quote(&name.text);
            if let Some(earlier) = seen.insert(&name.text, name.span) {
                let error = Diagnostic::error(Code::Duplicate, name.span, format!("{shown} is defined twice"));
                self.interpreter
                    .log
                    .add(error.related(earlier, "first defined here").help("give one of them another name"));
            } else if schema::kind(&name.text).is_some_and(|kind| !kind.is_newer)
                || !syntax::can_start_block(&name.text)
            {
                let error =
                    Diagnostic::error(Code::Duplicate, name.span, format!("{shown} has a meaning of its own already"));
                self.interpreter.log.add(error.help(format!("choose another name, such as `my_{}`", name.text)));
            } else {
                scope.defines.insert(name.text.clone(), self.kinds);
            }
            self.kinds += 1;
        }
    }

    /// The number of the file that a `use` names.
    fn used(&mut self, written: &Name) -> Result<usize, Reported> {
        let Interpreter { loader, log, .. } = self.interpreter;
        let path = loader.locate(&written.text, written.span);
        if self.chain.contains(&path) {
            let message = format!("{} is already being read, so this `use` goes in a circle", quote(&written.text));
            let error = Diagnostic::error(Code::Recursion, written.span, message);
            return Err(log.add(error.help("move the `let`s that are shared to a file of their own")));
        }
        if let Some(&number) = self.finished.get(&path) {
            return Ok(number);
        }
        if self.chain.len() > MAX_USE_DEPTH {
            let message = format!("a chain of files that each `use` the next may be {MAX_USE_DEPTH} long");
            return Err(log.add(
                Diagnostic::error(Code::Limit, written.span, message).help("let the scene `use` each file itself"),
            ));
        }
        let (path, bytes) = match loader.read(&path, written.span) {
            Ok(bytes) => (path, bytes),
            Err(error) => library::find(written, *error).map_err(|error| log.add(*error))?,
        };
        if let Some(&number) = self.finished.get(&path) {
            return Ok(number);
        }
        let file = loader.add_scene(&path, &bytes, Some(written.span)).map_err(|error| log.add(*error))?;
        let number = self.file(file);
        self.finished.insert(path, number);
        Ok(number)
    }

    /// The expression's names are resolved even where `-D` replaces its value, so its faults are still reported.
    fn binding(&mut self, binding: &Arc<Let>, scope: &mut Scope) {
        let name = binding.name.clone();
        self.interpreter.resolve_let(binding, scope, &[]);
        let key = Key::new(self.seed).with_name("let").with_name(&name.text);
        let define = self.defines.iter().rfind(|(defined, _)| *defined == name.text);
        let definition = match (&binding.parameters, define) {
            _ if matches!(binding.value.kind, ExprKind::Broken) => Definition::Broken,
            (Some(_), _) => Definition::Function(binding.clone()),
            (None, Some((_, text))) => {
                self.defined_value(binding, text, scope, key).map_or(Definition::Broken, Definition::Value)
            }
            (None, None) => {
                self.interpreter.run(&binding.value, Vec::new(), key).map_or(Definition::Broken, Definition::Value)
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

    /// The value of `-D name=text`. Shells take quotes off, so where the scene has text, none are needed.
    fn defined_value(&mut self, binding: &Let, text: &str, scope: &Scope, key: Key) -> Result<Value, Reported> {
        if matches!(binding.value.kind, ExprKind::Text(_)) && !text.starts_with('"') && !text.starts_with("rgb(") {
            return Ok(Value::Text(text.into()));
        }
        let file = self.interpreter.loader.sources.add(format!("-D {}", binding.name.text), text);
        let value = syntax::parse_expression(file, text, &mut self.interpreter.log);
        self.interpreter.resolve(&value, NameContext::new(scope, &[], binding.name.span));
        self.interpreter.run(&value, Vec::new(), key)
    }

    fn report_unknown_defines(&mut self) {
        let Interpreter { globals, loader, log, .. } = self.interpreter;
        let settable = globals.iter().filter(|global| !matches!(global.definition, Definition::Function(_)));
        let names: Vec<&str> = settable.map(|global| global.name.text.as_str()).collect();
        for (name, text) in self.defines.iter().filter(|(name, _)| !names.contains(&name.as_str())) {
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
