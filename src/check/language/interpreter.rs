//! A tree-walking interpreter for expressions whose names have been resolved.
//!
//! The language has no recursion, but nested calls and comprehensions can still take exponential time. So every
//! operation and list item is counted against a budget for the whole scene, and checking always ends soon.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::resolve::{Dependencies, Target};
use super::value::List;
use super::{MAX_FORMULA_STEPS, MAX_LIST, Operand, Real, Tape, Value, operators};
use crate::check::Outcome;
use crate::check::builtins::{Builtin, Call, RandomSource};
use crate::check::loader::SourceLoader;
use crate::diagnostic::{Code, Diagnostic, Log, Reported, Span, words};
use crate::ir::Moment;
use crate::random::Key;
use crate::schema::Range;
use crate::syntax::{Clause, Each, Expr, ExprKind, Let, Name, Operator};

/// The most operations in a scene's top-level `let`s, and in all of its objects, loops and uses.
const MAX_WORK: usize = 20_000_000;
const MAX_WORK_IN_BLOCKS: usize = 500_000_000;
/// The most items in all the lists that those `let`s make, and in those of any one other statement.
const MAX_ITEMS: usize = 2_500_000;
/// The most operations that may wait on each other, through all calls.
const MAX_DEPTH: usize = 2000;
const MAX_LIST_NESTING: usize = 64;

type Evaluated = Result<Value, Reported>;

/// A `let`, of any file.
pub struct Global {
    pub name: Name,
    pub definition: Definition,
}

pub enum Definition {
    Value(Value),
    Function(Arc<Let>),
    Broken,
}

pub struct Interpreter<'a> {
    pub loader: SourceLoader<'a>,
    pub log: Log,
    pub globals: Vec<Global>,
    /// What the name at each place means. A name that is not here has been reported.
    pub targets: FxHashMap<Span, Target>,
    /// Those of each function and each inner `let`, by the place of its name.
    pub(super) let_dependencies: FxHashMap<Span, Dependencies>,
    pub tape: Tape,
    random: RandomSource,
    moment: Moment,
    /// `time` or `frame` has been read, so another frame may differ.
    pub has_read_clock: bool,
    /// The property that is being worked out closes its lines.
    pub wants_rings: bool,
    /// Grows whenever a random value is drawn, so that a caller can tell whether a result depends on its key.
    pub draws: u64,
    /// The values of the names within braces, for every use that is being run; nothing where one is broken. Those of
    /// the innermost use start at `first_slot`.
    pub slots: Vec<Option<Value>>,
    pub first_slot: usize,
    /// The parameters and loop variables of the function or property that is being evaluated.
    locals: Vec<Value>,
    /// The whole expression being run, which a limit is blamed on, and the outermost call within it.
    whole: Span,
    call: Option<Span>,
    work: usize,
    most_work: usize,
    items: usize,
    depth: usize,
    /// A limit on the whole scene has been reported, so nothing more is worked out.
    pub exhausted: bool,
}

impl<'a> Interpreter<'a> {
    pub fn new(loader: SourceLoader<'a>, moment: Moment) -> Self {
        let (log, globals, targets, let_dependencies, tape, locals, whole) = Default::default();
        Self {
            loader,
            log,
            globals,
            targets,
            let_dependencies,
            tape,
            random: RandomSource { key: Key::new(0), drawn: 0 },
            moment,
            has_read_clock: false,
            wants_rings: false,
            draws: 0,
            slots: Vec::new(),
            first_slot: 0,
            most_work: MAX_WORK,
            locals,
            whole,
            call: None,
            work: 0,
            items: 0,
            depth: 0,
            exhausted: false,
        }
    }

    /// The value of a whole `let` or property, whose random values follow from `key`.
    pub fn run(&mut self, expr: &Expr, locals: Vec<Value>, key: Key) -> Evaluated {
        self.within(expr.span, locals, key, |this| this.evaluate(expr))
    }

    /// Starts the count of work again for a scene's blocks, which may be run millions of times.
    pub fn begin_blocks(&mut self) {
        (self.work, self.most_work) = (0, 0);
    }

    /// Gives one more statement as much as all of the `let`s had, while the blocks' budget lasts.
    pub fn begin_statement(&mut self) {
        (self.items, self.most_work) = (0, (self.work + MAX_WORK).min(MAX_WORK_IN_BLOCKS));
    }

    /// The values that a `for` statement goes through.
    pub fn run_each(&mut self, each: &Each, key: Key) -> Result<Turns, Reported> {
        self.within(each.over.span, Vec::new(), key, |this| this.turns(each))
    }

    fn within<T>(&mut self, whole: Span, locals: Vec<Value>, key: Key, work: impl FnOnce(&mut Self) -> T) -> T {
        (self.locals, self.whole, self.random) = (locals, whole, RandomSource { key, drawn: 0 });
        let result = work(self);
        self.draws += self.random.drawn;
        result
    }

    /// The value of an `if` statement's condition.
    pub fn run_condition(&mut self, condition: &Expr, key: Key) -> Result<bool, Reported> {
        self.within(condition.span, Vec::new(), key, |this| this.passes(condition))
    }

    /// Logs the error, with the call that led to it if it lies in a function.
    fn logged<T>(&mut self, outcome: Outcome<T>) -> Result<T, Reported> {
        outcome.map_err(|mut error| {
            if error.help.is_empty() {
                error.help = "write a value of the sort that is needed here".into();
            }
            match self.call {
                Some(call) if error.related.is_none() => self.log.add(error.related(call, "in this call")),
                _ => self.log.add(*error),
            }
        })
    }

    fn over_limit(&mut self, message: String, help: &str) -> Reported {
        self.log.add(Diagnostic::error(Code::Limit, self.whole, message).help(help))
    }

    /// Counts operations and list items against the scene's budget.
    fn spend(&mut self, work: usize, items: usize) -> Result<(), Reported> {
        (self.work, self.items) = (self.work.saturating_add(work), self.items.saturating_add(items));
        if self.exhausted {
            return Err(Reported);
        }
        let (most, what) = match () {
            () if self.work > self.most_work => (self.most_work, "operations"),
            () if self.items > MAX_ITEMS => (MAX_ITEMS, "list items"),
            () if self.depth > MAX_DEPTH => (MAX_DEPTH, "levels of calls and operations"),
            () => return Ok(()),
        };
        self.exhausted = true;
        let message = format!("working this out takes the scene past {} {what}", words::count(most as f64));
        Err(self.over_limit(message, "use shorter lists and fewer calls, and leave the detail to `depth`"))
    }

    fn evaluate(&mut self, expr: &Expr) -> Evaluated {
        self.spend(1, 0)?;
        self.depth += 1;
        let value = self.compute(expr);
        self.depth -= 1;
        self.admit(value?, expr)
    }

    /// Refuses a result that is not finite, or that passes a limit, at the expression where it first arises.
    fn admit(&mut self, value: Value, expr: &Expr) -> Evaluated {
        if self.tape.is_full() {
            let message = format!("this formula has more than {} steps", words::count(MAX_FORMULA_STEPS as f64));
            return Err(self.over_limit(message, "simplify it: it is worked out a great many times"));
        }
        if let Value::List(list) = &value
            && (list.items.len() > MAX_LIST || list.nesting > MAX_LIST_NESTING)
        {
            return Err(self.list_too_large(expr.span));
        }
        if value.is_finite() {
            return Ok(value);
        }
        let is_nan = value.parts().iter().any(|part| matches!(part, Real::Known(part) if part.is_nan()));
        let (message, help) = match &expr.kind {
            ExprKind::Binary(Operator::Divide | Operator::Remainder, _) => {
                ("this divides by zero, or by nearly zero", "make sure that the divisor is not 0")
            }
            _ if is_nan => (
                "this has no value among the real numbers",
                "keep the number positive, or for a complex result add `0i` to it",
            ),
            _ => ("this is infinite", "numbers reach about 1e308, and `ln` needs one above 0"),
        };
        self.logged(Err(Diagnostic::error(Code::Undefined, expr.span, message).help(help).into()))
    }

    fn list_too_large(&mut self, span: Span) -> Reported {
        let message =
            format!("a list may have {} items, and lists {MAX_LIST_NESTING} deep in it", words::count(MAX_LIST as f64));
        self.log.add(Diagnostic::error(Code::Limit, span, message).help("make this list smaller"))
    }

    fn operand<'e>(&mut self, expr: &'e Expr, receiver: &'e str) -> Result<Operand<'e>, Reported> {
        Ok(Operand::new(self.evaluate(expr)?, expr, receiver))
    }

    fn all_operands<'e>(&mut self, exprs: &'e [Expr], receiver: &'e str) -> Result<Vec<Operand<'e>>, Reported> {
        self.all(exprs, |this, expr| this.operand(expr, receiver))
    }

    /// Evaluates them all even after a fault, since each may have its own.
    fn all<'e, T>(
        &mut self,
        exprs: &'e [Expr],
        evaluate: impl Fn(&mut Self, &'e Expr) -> Result<T, Reported>,
    ) -> Result<Vec<T>, Reported> {
        let mut results = Vec::with_capacity(exprs.len());
        for expr in exprs {
            match evaluate(self, expr) {
                Ok(result) => results.push(result),
                // Within a call, going on would repeat the same faults at a cost that doubles with each level.
                Err(Reported) if self.call.is_some() => break,
                Err(Reported) => {}
            }
        }
        if results.len() == exprs.len() { Ok(results) } else { Err(Reported) }
    }

    fn compute(&mut self, expr: &Expr) -> Evaluated {
        let outcome = match &expr.kind {
            ExprKind::Broken | ExprKind::Word(_) => return Err(Reported),
            ExprKind::Number(value, axis) => Ok(Value::along(*value, *axis)),
            ExprKind::Boolean(truth) => Ok(Value::Truth(Real::Known((*truth).into()))),
            ExprKind::Text(text) => {
                self.spend(text.len() / 16, 0)?;
                Ok(Value::Text(text.as_str().into()))
            }
            ExprKind::Name(name) => match self.named(name)? {
                Value::List(list) if list.stands_for_first => Ok(list.items[0].clone()),
                value => Ok(value),
            },
            ExprKind::Point(parts) => {
                self.all_operands(parts, "(x, y)")?.iter().map(Operand::real).collect::<Outcome<_>>().map(Value::Point)
            }
            ExprKind::List(items) => {
                self.spend(0, items.len())?;
                Ok(Value::list(self.all(items, Self::evaluate)?))
            }
            ExprKind::Comprehension(item, clauses) => {
                let mut items = Vec::new();
                self.gather(item, clauses, &mut items, expr.span)?;
                Ok(Value::list(items))
            }
            ExprKind::Call(name, arguments) => return self.call(name, arguments, expr.span),
            ExprKind::Index(parts) => {
                let mut operands = self.all_operands(&parts[..], "[ ]")?;
                // Here a name stands for its whole list.
                if let ExprKind::Name(name) = &parts[0].kind {
                    operands[0].value = self.named(name)?;
                }
                operators::index(&mut self.tape, &operands[0], &operands[1])
            }
            ExprKind::Member(owner, name) => operators::member(&self.operand(owner, ".")?, name),
            ExprKind::Negate(operand) => {
                let operand = self.operand(operand, "-")?;
                operators::negate(&mut self.tape, &operand)
            }
            ExprKind::Not(operand) => self
                .operand(operand, "not")?
                .truth()
                .map_err(operators::with_comparison)
                .map(|truth| Value::Truth(self.tape.not(truth))),
            ExprKind::Binary(operator, sides) => return self.binary(*operator, sides),
            ExprKind::If(parts) => return self.choice(parts),
        };
        self.logged(outcome)
    }

    fn named(&mut self, name: &Name) -> Evaluated {
        match *self.targets.get(&name.span).ok_or(Reported)? {
            Target::Local(index) => Ok(self.locals[index].clone()),
            Target::Slot(slot) => self.slots[self.first_slot + slot].clone().ok_or(Reported),
            Target::Word(word) => Ok(Value::Word(word)),
            Target::Constant(value, axis) => Ok(Value::along(value, axis)),
            Target::Clock(clock) => {
                self.has_read_clock = true;
                Ok(Value::number((clock.read)(self.moment)))
            }
            Target::Global(index) => match &self.globals[index].definition {
                Definition::Value(value) => Ok(value.clone()),
                _ => Err(Reported),
            },
            Target::Builtin(_) => Err(Reported),
        }
    }

    /// `and` and `or` short-circuit where their left side is known.
    fn binary(&mut self, operator: Operator, sides: &[Expr; 2]) -> Evaluated {
        let sign = operators::sign(operator);
        let sides = if matches!(operator, Operator::And | Operator::Or) {
            let left = self.operand(&sides[0], sign)?;
            if self.logged(left.truth().map_err(operators::with_comparison))?
                == Real::Known((operator == Operator::Or).into())
            {
                return Ok(left.value);
            }
            [left, self.operand(&sides[1], sign)?]
        } else {
            // As in a list, the right side may have a fault of its own.
            let left = self.operand(&sides[0], sign);
            let right =
                if left.is_err() && self.call.is_some() { Err(Reported) } else { self.operand(&sides[1], sign) };
            [left?, right?]
        };
        if sides.iter().any(|side| side.value.weight() > 1) {
            let weight = sides[0].value.weight().saturating_add(sides[1].value.weight());
            self.spend(weight, weight)?;
        }
        let outcome = operators::binary(&mut self.tape, operator, &sides[0], &sides[1]);
        self.logged(outcome)
    }

    /// A known condition evaluates one branch. A varying one evaluates both, and selects between them on the tape.
    fn choice(&mut self, parts: &[Expr; 3]) -> Evaluated {
        let condition = self.operand(&parts[0], "if")?.truth();
        match self.logged(condition.map_err(operators::with_comparison))? {
            Real::Known(0.0) => self.evaluate(&parts[2]),
            Real::Known(_) => self.evaluate(&parts[1]),
            varying => {
                let branches = self.all_operands(&parts[1..], "if")?;
                for branch in branches.iter().filter(|branch| matches!(branch.value, Value::List(_))) {
                    self.spend(branch.value.weight(), branch.value.weight())?;
                }
                let outcome = operators::select(&mut self.tape, varying, &branches[0], &branches[1]);
                self.logged(outcome)
            }
        }
    }

    fn call(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Evaluated {
        let arguments = self.all_operands(arguments, &name.text)?;
        let function = match *self.targets.get(&name.span).ok_or(Reported)? {
            Target::Builtin(builtin) => return self.call_builtin(builtin, &arguments, span),
            Target::Global(index) => match &self.globals[index].definition {
                Definition::Function(function) => function.clone(),
                _ => return Err(Reported),
            },
            _ => return Err(Reported),
        };
        let outer_locals =
            std::mem::replace(&mut self.locals, arguments.into_iter().map(|operand| operand.value).collect());
        let outer_call = self.call;
        self.call = outer_call.or(Some(span));
        let value = self.evaluate(&function.value);
        (self.locals, self.call) = (outer_locals, outer_call);
        value
    }

    fn call_builtin(&mut self, builtin: &Builtin, arguments: &[Operand], span: Span) -> Evaluated {
        for argument in arguments.iter().filter(|_| builtin.reads_lists()) {
            self.spend(argument.value.weight(), 0)?;
        }
        let outcome = builtin.run(&mut Call {
            tape: &mut self.tape,
            random: &mut self.random,
            wants_rings: self.wants_rings,
            loader: &mut self.loader,
            log: &mut self.log,
            arguments,
            span,
        });
        let value = self.logged(outcome)?;
        self.spend(value.weight(), if matches!(value, Value::List(_)) { value.weight() } else { 0 })?;
        Ok(value)
    }

    /// Adds to `items` the item for each way through the remaining clauses.
    fn gather(&mut self, item: &Expr, clauses: &[Clause], items: &mut Vec<Value>, span: Span) -> Result<(), Reported> {
        let Some((clause, rest)) = clauses.split_first() else {
            self.spend(0, 1)?;
            items.push(self.evaluate(item)?);
            return if items.len() > MAX_LIST { Err(self.list_too_large(span)) } else { Ok(()) };
        };
        self.depth += 1;
        let gathered = self.gather_through(clause, |this| this.gather(item, rest, items, span));
        self.depth -= 1;
        gathered
    }

    /// Runs `body` once for each pass that one clause allows.
    fn gather_through(
        &mut self,
        clause: &Clause,
        mut body: impl FnMut(&mut Self) -> Result<(), Reported>,
    ) -> Result<(), Reported> {
        let each = match clause {
            Clause::For(each) => each,
            Clause::If(condition) => return if self.passes(condition)? { body(self) } else { Ok(()) },
        };
        for (_, value) in self.turns(each)? {
            self.locals.push(value);
            let pass = body(self);
            self.locals.pop();
            pass?;
        }
        Ok(())
    }

    fn passes(&mut self, condition: &Expr) -> Result<bool, Reported> {
        let passes = self.operand(condition, "if")?.switch().map_err(operators::with_comparison);
        self.logged(passes)
    }

    fn turns(&mut self, Each { over, end, .. }: &Each) -> Result<Turns, Reported> {
        let over = self.operand(over, if end.is_some() { ".." } else { "for" })?;
        match (&over.value, end) {
            (_, Some(end)) => {
                let whole = |operand: &Operand| {
                    let bound = operand.number_in(Range { whole: true, ..Range::COORDINATE });
                    bound.map(|bound| bound as i64).map_err(|error| {
                        error.help("count in whole steps, and scale: `[n / 10 for n in 0..10]`").into()
                    })
                };
                let end = whole(&self.operand(end, "..")?);
                Ok(Turns { numbers: self.logged(whole(&over))?..self.logged(end)?, list: None })
            }
            (Value::List(list), None) => Ok(Turns { numbers: 0..list.items.len() as i64, list: Some(list.clone()) }),
            _ => self.logged(Err(over.mismatch("a list or a range").help("write `for n in 0..6`").into())),
        }
    }
}

/// The turns of a loop, each as its number and its value. In a range the two are the same.
#[derive(Clone)]
pub struct Turns {
    numbers: std::ops::Range<i64>,
    list: Option<Rc<List>>,
}

impl Iterator for Turns {
    type Item = (i64, Value);

    fn next(&mut self) -> Option<Self::Item> {
        let number = self.numbers.next()?;
        let item = self.list.as_ref().map(|list| list.items[number as usize].clone());
        Some((number, item.unwrap_or(Value::number(number as f64))))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.numbers.size_hint()
    }
}
