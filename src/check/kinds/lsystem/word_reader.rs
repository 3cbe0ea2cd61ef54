//! Turns an L-system's written words into numbered symbols, and their arguments into formulas.
//!
//! Letters are grouped into long names by the longest match. A symbol is a name with a count of parameters, so `A` and
//! `A(x)` get different numbers. Every word's brackets must balance, which evaluation relies on.

use std::collections::HashMap;

use crate::check::Outcome;
use crate::check::language::{Interpreter, Operand, Real, Value};
use crate::diagnostic::words::quote;
use crate::diagnostic::{Code, Diagnostic, Reported, Span};
use crate::ir::{Formula, Rule, Symbol, Word, rule_input};
use crate::random::Key;
use crate::syntax::{Expr, ExprKind, Letter, Rewriting};

type Read<T> = Result<T, Reported>;

/// A symbol where it is written.
pub struct Module<'a> {
    pub name: String,
    pub span: Span,
    pub arguments: &'a [Expr],
}

pub struct WordReader<'a, 'b> {
    interpreter: &'a mut Interpreter<'b>,
    /// Longest first.
    long_names: &'a [String],
    numbers: HashMap<Symbol, u32>,
    /// The random values that the current rule has drawn so far.
    random_count: u32,
}

impl<'a, 'b> WordReader<'a, 'b> {
    pub fn new(interpreter: &'a mut Interpreter<'b>, long_names: &'a [String]) -> Self {
        Self { interpreter, long_names, numbers: HashMap::new(), random_count: 0 }
    }

    pub fn into_symbols(self) -> Vec<Symbol> {
        let mut symbols: Vec<_> = self.numbers.into_iter().collect();
        symbols.sort_by_key(|(_, number)| *number);
        symbols.into_iter().map(|(symbol, _)| symbol).collect()
    }

    pub fn axiom(&mut self, value: &Expr) -> Read<Word> {
        match &value.kind {
            ExprKind::Word(letters) if letters.is_empty() => {
                Err(self.fault(Code::Syntax, value.span, "this axiom is empty", "write the first word: `axiom: F`"))
            }
            ExprKind::Word(letters) => self.word(letters, &[]),
            _ => Err(Reported),
        }
    }

    pub fn names(&self, value: &Expr) -> Vec<String> {
        let ExprKind::Word(letters) = &value.kind else { return Vec::new() };
        modules(self.long_names, letters).into_iter().map(|module| module.name).collect()
    }

    pub fn rule(&mut self, written: &Rewriting) -> Read<Rule> {
        let parts = written.parts.as_ref().ok_or(Reported)?;
        let [left, predecessor, right] =
            [&parts.left, &parts.predecessor, &parts.right].map(|letters| modules(self.long_names, letters));
        self.random_count = 0;
        let parameters = self.parameters(left.iter().chain(&predecessor).chain(&right))?;
        let pattern = self.check_pattern(&left, &predecessor, &right);
        if let Some(Expr { kind: ExprKind::Number(weight, 0), span }) = parts.condition {
            return Err(self.misplaced_weight(span, weight));
        }
        let condition =
            parts.condition.as_ref().map(|test| self.formula([test], &parameters, "a condition", Operand::truth));
        let weight = parts.weight.as_ref().map(|weight| self.formula([weight], &parameters, "a weight", self::weight));
        let successor = self.word(&parts.successor, &parameters);
        pattern?;
        let [left, symbol, right] = [left, predecessor, right].map(|modules| self.numbered(&modules));
        let (condition, weight) = (condition.transpose()?, weight.transpose()?);
        Ok(Rule { draws: written.draws, left, symbol: symbol[0], right, condition, weight, successor: successor? })
    }

    fn fault(&mut self, code: Code, span: Span, message: impl Into<String>, help: impl Into<String>) -> Reported {
        self.interpreter.log.add(Diagnostic::error(code, span, message).help(help))
    }

    fn misplaced_weight(&mut self, span: Span, weight: f64) -> Reported {
        let help = format!(
            "write it after the successor and a colon: `rule F -> F+F : {}`",
            crate::diagnostic::words::number(weight)
        );
        self.fault(Code::ForeignSyntax, span, "a rule's weight does not go before its arrow", help)
    }

    /// Each symbol's number, which is given out when it is first met.
    fn numbered(&mut self, modules: &[Module]) -> Vec<u32> {
        let number = |module: &Module| {
            let next = self.numbers.len() as u32;
            *self
                .numbers
                .entry(Symbol { name: module.name.clone(), parameters: module.arguments.len() as u32 })
                .or_insert(next)
        };
        modules.iter().map(number).collect()
    }

    fn parameters<'e>(&mut self, pattern: impl Iterator<Item = &'e Module<'e>>) -> Read<Vec<&'e str>> {
        let mut names = Vec::new();
        for argument in pattern.flat_map(|module| module.arguments) {
            let (code, message, help) = match &argument.kind {
                ExprKind::Broken => return Err(Reported),
                _ if names.len() == rule_input::FIRST_RANDOM as usize => {
                    (Code::Limit, format!("a rule may have {} parameters", rule_input::FIRST_RANDOM), "use fewer")
                }
                ExprKind::Name(name) if names.contains(&name.text.as_str()) => (
                    Code::Duplicate,
                    format!("this rule has two parameters named {}", quote(&name.text)),
                    "rename one of them",
                ),
                ExprKind::Name(name) => {
                    names.push(name.text.as_str());
                    continue;
                }
                ExprKind::Number(weight @ 0.0..1.0, 0) if *weight > 0.0 => {
                    return Err(self.misplaced_weight(argument.span, *weight));
                }
                _ => (
                    Code::Syntax,
                    "before the arrow, a parameter is only a name".into(),
                    "to match a value, add a condition: `rule A(x) : x = 0 -> B`; a weight goes last: `rule A -> B : 2`",
                ),
            };
            return Err(self.fault(code, argument.span, message, help));
        }
        Ok(names)
    }

    fn check_pattern(&mut self, left: &[Module], predecessor: &[Module], right: &[Module]) -> Read<()> {
        if let [first, .., last] = predecessor {
            let all: String = predecessor.iter().map(|module| module.name.as_str()).collect();
            let help = match crate::syntax::is_name(&all) {
                true => format!("if this is one name, add `modules: [\"{all:.64}\"]`; "),
                false => String::new(),
            };
            let help = format!(
                "{help}to match a neighbour too, write a context: `rule {} > {} -> ...`",
                first.name, predecessor[1].name
            );
            let message = format!("a rule replaces one symbol, and this is {}", predecessor.len());
            return Err(self.fault(Code::Syntax, first.span.to(last.span), message, help));
        }
        if let Some(bracket) = left.iter().chain(predecessor).find(|module| matches!(module.name.as_str(), "[" | "]")) {
            let message = "a bracket cannot be replaced, or stand in a left context";
            return Err(self.fault(
                Code::Bracket,
                bracket.span,
                message,
                "a left context looks back through brackets by itself",
            ));
        }
        self.check_brackets(right)
    }

    fn check_brackets(&mut self, word: &[Module]) -> Read<()> {
        let mut open = Vec::new();
        for module in word {
            match module.name.as_str() {
                "[" => open.push(module.span),
                "]" if open.pop().is_none() => {
                    let help = "remove it, or add `[` where its branch starts, in the same word";
                    return Err(self.fault(Code::Bracket, module.span, "this `]` closes no branch", help));
                }
                _ => {}
            }
        }
        let help = "add `]` where the branch ends, in the same word";
        open.pop().map_or(Ok(()), |bracket| Err(self.fault(Code::Bracket, bracket, "this `[` is never closed", help)))
    }

    fn word(&mut self, letters: &[Letter], parameters: &[&str]) -> Read<Word> {
        let modules = modules(self.long_names, letters);
        let arguments =
            self.formula(modules.iter().flat_map(|module| module.arguments), parameters, "an argument", Operand::real);
        self.check_brackets(&modules)?;
        Ok(Word { symbols: self.numbered(&modules), arguments: arguments? })
    }

    /// One formula with an output for each expression. The rule's parameters are its inputs.
    fn formula<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        parameters: &[&str],
        receiver: &'static str,
        convert: impl Fn(&Operand<'e>) -> Outcome<Real>,
    ) -> Read<Formula> {
        let (interpreter, mut last) = (&mut *self.interpreter, None);
        interpreter.tape.random_count = Some(self.random_count);
        let locals: Vec<Value> =
            (0..parameters.len() as u32).map(|input| Value::Number(interpreter.tape.input(input))).collect();
        let output = |expr: &'e Expr| {
            last = Some(expr.span);
            // Its random values are inputs, so the key is not read.
            let operand = Operand::new(interpreter.run(expr, locals.clone(), Key::new(0))?, expr, receiver);
            convert(&operand).map_err(|error| match error.help.as_str() {
                "" => interpreter.log.add(error.help("for example, `rule A(x) : x > 1 -> F(x)A(x / 2) : 0.5`")),
                _ => interpreter.log.add(*error),
            })
        };
        let outputs: Vec<Read<Real>> = exprs.into_iter().map(output).collect();
        let tape = std::mem::take(&mut interpreter.tape);
        self.random_count = tape.random_count.unwrap_or_default();
        let formula = tape.finish(&outputs.into_iter().collect::<Read<Vec<_>>>()?);
        formula.ok_or_else(|| {
            self.fault(
                Code::Limit,
                last.unwrap_or_default(),
                "this word has too many different arguments",
                "split it among several rules",
            )
        })
    }
}

/// Groups letters into symbols. Only the last letter of a long name may have arguments.
pub fn modules<'e>(long_names: &[String], mut letters: &'e [Letter]) -> Vec<Module<'e>> {
    let mut modules = Vec::new();
    while let Some(first) = letters.first() {
        let spelled = |name: &&String| {
            let spelling = letters.get(..name.chars().count()).unwrap_or_default();
            spelling.iter().map(|letter| letter.symbol).eq(name.chars())
                && spelling.iter().rev().skip(1).all(|letter| letter.arguments.is_empty())
        };
        let name = long_names.iter().find(spelled).cloned().unwrap_or_else(|| first.symbol.into());
        let count = name.chars().count().max(1);
        modules.push(Module {
            name,
            span: first.span.to(letters[count - 1].span),
            arguments: &letters[count - 1].arguments,
        });
        letters = &letters[count..];
    }
    modules
}

fn weight(operand: &Operand) -> Outcome<Real> {
    match operand.real()? {
        Real::Known(weight) if weight < 0.0 => Err(operand.refuse(Code::Range, "a number from 0 up", "below 0")),
        weight => Ok(weight),
    }
}
