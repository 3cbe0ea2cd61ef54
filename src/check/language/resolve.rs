//! Name resolution: finds what each name in an expression means, and suggests a name for each that means nothing.
//!
//! It is a pass of its own, before evaluation, so it also checks functions that are never called and branches that are
//! never taken. Values and functions are looked up separately.

use super::{Definition, Interpreter, Scope, Value};
use crate::check::builtins::{self, Builtin};
use crate::diagnostic::words::{self, counted, quote};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::schema::{Property, SURFACE_VARIABLES, Type};
use crate::syntax::{Clause, Expr, ExprKind, Name};

/// What a name means.
#[derive(Clone, Copy)]
pub enum Target {
    /// Counted from the first parameter of the function, or the first variable of the property.
    Local(usize),
    Global(usize),
    Builtin(&'static Builtin),
    Word(&'static str),
    /// A number, and which of 1, i, j and k it multiplies.
    Constant(f64, usize),
}

pub const CONSTANTS: [(&str, Target); 4] = [
    ("pi", Target::Constant(std::f64::consts::PI, 0)),
    ("i", Target::Constant(1.0, 1)),
    ("j", Target::Constant(1.0, 2)),
    ("k", Target::Constant(1.0, 3)),
];

/// Names from other languages in any letter case, and what to write for each.
const FOREIGN: [(&[&str], &str); 18] = [
    (&["pow"], "write a power as `x^2`"),
    (&["sqr"], "a square is `x^2`, and a square root `sqrt(x)`"),
    (&["log"], "the natural logarithm is `ln`"),
    (&["lerp"], "write `mix(a, b, t)`"),
    (&["range"], "write `[n for n in 0..6]`"),
    (&["round"], "write `floor(x + 0.5)`"),
    (&["ceil"], "write `-floor(-x)`"),
    (&["e"], "write `exp(1)`"),
    (&["π"], "write `pi`"),
    (&["mid"], "`mid` names a midpoint after `fix`: `fix mid(1, 2) = (3, 1, 0)`"),
    (&["rand", "ran", "rnd", "randint", "uniform"], "in an L-system's words, `random()` gives a number from 0 to 1"),
    (&["nran", "randn", "nrand"], "in an L-system's words, `gauss()` gives a random number of mean 0 and variance 1"),
    (&["re", "real"], "the real part of `z` is `z.x`"),
    (&["im", "imag"], "the imaginary part of `z` is `z.y`"),
    (&["cabs", "norm", "hypot", "modulus"], "the length of `z` is `abs(z)`"),
    (&["arg"], "the angle of `z` is `atan2(z.y, z.x)`"),
    (&["complex"], "write a complex number as `x + y * i`"),
    (&["sinh", "cosh"], "write it with `exp`: `(exp(z) - exp(-z)) / 2` is sinh, and with `+`, cosh"),
];

/// The same, in a property that has the variable `p`.
const FOREIGN_SAMPLE: [(&[&str], &str); 2] = [
    (
        &["c", "pixel", "z0"],
        "the point that is being tested is `p`, as in `z^2 + p`; for a Julia set, add `let c = -0.8 + 0.156i`",
    ),
    (&["x", "y", "z"], "the point is `p`, and its parts are `p.x`, `p.y` and `p.z`"),
];

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct NameContext<'a> {
    pub scope: &'a Scope,
    pub place: Span,
    pub locals: &'a [&'a str],
    /// The `let` that it belongs to. A block has none, and may also use `let`s further down.
    pub defining: Option<&'a Name>,
    pub property: Option<&'static Property>,
}

struct Resolver<'a, 'b> {
    interpreter: &'a mut Interpreter<'b>,
    name_context: NameContext<'a>,
    locals: Vec<&'a str>,
}

impl Interpreter<'_> {
    pub fn resolve(&mut self, expr: &Expr, name_context: NameContext) {
        Resolver { interpreter: self, name_context, locals: name_context.locals.to_vec() }.visit(expr);
    }
}

impl<'a> Resolver<'a, '_> {
    fn visit(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(name) => self.record(name, None),
            ExprKind::Call(name, arguments) => self.record(name, Some(arguments.len())),
            ExprKind::Comprehension(item, clauses) => return self.comprehension(item, clauses),
            _ => {}
        }
        expr.operands().iter().for_each(|part| self.visit(part));
    }

    fn comprehension(&mut self, item: &'a Expr, clauses: &'a [Clause]) {
        let outer = self.locals.len();
        for clause in clauses {
            match clause {
                Clause::For { name, over, end } => {
                    [over].into_iter().chain(end).for_each(|part| self.visit(part));
                    self.locals.push(&name.text);
                }
                Clause::If(condition) => self.visit(condition),
            }
        }
        self.visit(item);
        self.locals.truncate(outer);
    }

    /// Resolves one use of a name, or reports it. `arguments` is their number, if the name is called.
    fn record(&mut self, name: &Name, arguments: Option<usize>) {
        let found = match arguments {
            Some(_) => self.function(&name.text),
            None => self.older_let(name).or_else(|| self.value(&name.text)),
        };
        let error = match (found, arguments) {
            (Some(target), Some(count)) => self.wrong_count(name, target, count),
            (Some(_), None) => None,
            (None, _) if self.name_context.scope.is_partial => return,
            (None, _) if self.interpreter.log.is_full() => {
                Some(Diagnostic::error(Code::UnknownName, name.span, "unknown name"))
            }
            (None, _) => Some(self.unknown(name, arguments.is_some())),
        };
        match error {
            Some(error) => drop(self.interpreter.log.add(error)),
            None => self.interpreter.targets.extend(found.map(|target| (name.span, target))),
        }
    }

    /// The `let` of this name above the expression, and the one below it that a block may fall back on.
    fn globals(&self, name: &str, function: bool) -> [Option<Target>; 2] {
        let NameContext { scope, place, defining, .. } = self.name_context;
        let fits = |&global: &usize| match self.interpreter.globals[global].definition {
            Definition::Broken => true,
            Definition::Function(_) => function,
            Definition::Value(_) => !function,
        };
        let later = scope.anywhere(name).filter(|_| defining.is_none());
        [scope.before(name, place), later].map(|global| global.filter(fits).map(Target::Global))
    }

    fn words(&self) -> &'static [&'static str] {
        self.name_context.property.map_or(&[], |property| property.takes.words())
    }

    /// The `let` that a name meant before its property gained a word or a variable of that name.
    fn older_let(&self, name: &Name) -> Option<Target> {
        let (text, property) = (name.text.as_str(), self.name_context.property?);
        let is_loop_variable = self.locals[self.name_context.locals.len()..].contains(&text);
        if !property.later_names.contains(&text) || is_loop_variable {
            return None;
        }
        let [earlier, later] = self.globals(text, false);
        let Target::Global(global) = earlier.or(later)? else { return None };
        // Standing alone for a choice, a `let` was accepted only if it held text.
        let is_whole_choice = name.span == self.name_context.place && self.words().contains(&text);
        let is_text = matches!(self.interpreter.globals[global].definition, Definition::Value(Value::Text(_)));
        (is_text || !is_whole_choice).then_some(Target::Global(global))
    }

    /// The order of precedence is a local, a word of the property, an earlier `let`, a constant, and a later `let`.
    fn value(&self, name: &str) -> Option<Target> {
        let [earlier, later] = self.globals(name, false);
        let local = self.locals.iter().rposition(|local| *local == name).map(Target::Local);
        let word = self.words().iter().find(|word| **word == name).map(|word| Target::Word(word));
        let constant = CONSTANTS.iter().find(|(constant, _)| *constant == name).map(|(_, target)| *target);
        local.or(word).or(earlier).or(constant).or(later)
    }

    /// A scene's own function hides a built-in one only below its `let`.
    fn function(&self, name: &str) -> Option<Target> {
        let [earlier, later] = self.globals(name, true);
        let takes_table = self.name_context.property.is_some_and(|property| property.takes == Type::Distribution);
        let table = (takes_table && name == builtins::TABLE.name()).then_some(Target::Builtin(&builtins::TABLE));
        table.or(earlier).or(builtins::find(name).map(Target::Builtin)).or(later)
    }

    fn wrong_count(&self, name: &Name, target: Target, count: usize) -> Option<Diagnostic> {
        let usage = match target {
            Target::Builtin(builtin) if !builtin.takes(count) => builtin.usage(),
            Target::Global(global) => {
                let Definition::Function(function) = &self.interpreter.globals[global].definition else { return None };
                let parameters = function.parameters.as_ref().filter(|parameters| parameters.len() != count)?;
                let names: Vec<&str> = parameters.iter().map(|parameter| parameter.text.as_str()).collect();
                quote(&format!("{}({})", name.text, names.join(", ")))
            }
            _ => return None,
        };
        let message = format!("{} does not take {}", quote(&name.text), counted(count, "value"));
        Some(Diagnostic::error(Code::Arguments, name.span, message).help(format!("write it as {usage}")))
    }

    /// The error for a name that did not resolve, with the likeliest reason.
    fn unknown(&self, name: &Name, called: bool) -> Diagnostic {
        let (text, shown) = (name.text.as_str(), quote(&name.text));
        let error = |code, message: String| Diagnostic::error(code, name.span, message);
        if self.name_context.defining.is_some_and(|defining| defining.text == text) && self.value(text).is_none() {
            return error(Code::Recursion, format!("{shown} cannot use itself"))
                .help("there is no recursion, so that every scene finishes; to repeat, write `[f(n) for n in 0..6]`");
        }
        if called && self.value(text).is_some() {
            return error(Code::Type, format!("{shown} is a value, not a function"))
                .help(format!("to multiply, write `{} * (...)`", words::excerpt(text)));
        }
        if !called && let Some(target) = self.function(text) {
            let usage =
                if let Target::Builtin(builtin) = target { builtin.usage() } else { quote(&format!("{text}(...)")) };
            return error(Code::Type, format!("{shown} is a function, so it needs brackets"))
                .help(format!("write it as {usage}"));
        }
        if let Some(later) = self.name_context.scope.declared_at(text) {
            return error(Code::UnknownName, format!("{shown} is used before its `let`"))
                .related(later, "defined here")
                .help("move that `let` above this one");
        }
        match self.name_context.property {
            Some(property) if !self.words().is_empty() && !property.takes.is_color() => {
                let mut offered = self.words().to_vec();
                offered.extend((property.takes == Type::Distribution).then_some("table(n)"));
                let choice = format!("write {}", words::series(offered, "or"));
                let message = format!("`{}` has no choice named {shown}", property.name);
                self.with_suggestion(error(Code::UnknownWord, message).help(choice), text, called)
            }
            None if self.name_context.defining.is_none() && !called && !self.locals.is_empty() => {
                let help = format!("this rule's parameters are {}", words::series(self.locals.iter().copied(), "and"));
                let error = error(Code::UnknownName, format!("there is no parameter or `let` named {shown}"));
                self.with_suggestion(error.label("unknown name").help(help), text, called)
            }
            _ => {
                let noun = if called { "function" } else { "value" };
                let define = format!(
                    "define it above with `let {}{} = ...`",
                    words::excerpt(text),
                    if called { "(x)" } else { "" }
                );
                let error = error(Code::UnknownName, format!("there is no {noun} named {shown}"));
                self.with_suggestion(error.label("unknown name").help(define), text, called)
            }
        }
    }

    /// Replaces the error's hint if there is a better one.
    fn with_suggestion(&self, error: Diagnostic, text: &str, called: bool) -> Diagnostic {
        let wants_color = self.name_context.property.is_some_and(|property| property.takes.is_color());
        let quoted_color = |error: Diagnostic, color: &str| {
            error.help(format!("a colour's name goes in quotes: `\"{color}\"`")).fix(format!("\"{color}\""))
        };
        let variables = self.name_context.property.map_or(&[][..], |property| property.takes.variables());
        let foreign = FOREIGN.iter().chain(FOREIGN_SAMPLE.iter().filter(|_| !called && variables.contains(&"p")));
        // A slip in the letter case of the scene's own name is likelier than another language's name.
        let is_own = self
            .name_context
            .scope
            .names()
            .chain(self.locals.iter().copied())
            .any(|name| name.eq_ignore_ascii_case(text));
        if let Some((_, help)) =
            foreign.into_iter().find(|(names, _)| !is_own && names.contains(&text.to_lowercase().as_str()))
        {
            return error.help(*help);
        }
        if !called && ["yes", "no", "on", "off"].contains(&text) {
            return error.help("write `true` or `false`").fix(matches!(text, "yes" | "on").to_string());
        }
        if !called && builtins::color_names().any(|color| color == text) {
            return quoted_color(error, text);
        }
        if !called && SURFACE_VARIABLES.contains(&text) && self.name_context.defining.is_some() {
            return error.help(format!(
                "`{text}` exists only in a terrain's `color`; make it a parameter: `let shade({text}) = ...`"
            ));
        }
        let fixed: Vec<&str> = CONSTANTS
            .iter()
            .map(|(name, _)| *name)
            .chain(builtins::BUILTINS.iter().map(Builtin::name))
            .chain(self.words().iter().copied())
            .chain([builtins::TABLE.name()])
            .collect();
        let names = self.name_context.scope.names().chain(self.locals.iter().copied()).chain(fixed);
        let visible =
            names.filter(|name| if called { self.function(name).is_some() } else { self.value(name).is_some() });
        let near = words::nearest(text, visible.chain(["true", "false"]));
        match builtins::nearest_color(text).filter(|_| near.is_none() && wants_color && !called) {
            Some(color) => quoted_color(error, color),
            None => error.suggest(near),
        }
    }
}
