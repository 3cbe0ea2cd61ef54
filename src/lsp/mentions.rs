//! An index of one file's names and colours, for navigation and swatches.
//!
//! One walk over the tree finds each name and the place that defines it. `let`s come from the checker's symbol table,
//! and parameters and loop variables from a stack that the walk keeps.

use crate::check::{Meaning, SymbolTable, color_parts};
use crate::diagnostic::Span;
use crate::schema::{self, Type};
use crate::syntax::{Block, Clause, Expr, ExprKind, Letter, Name, RuleParts, Statement, Tree};

#[derive(Default)]
pub struct Mentions {
    /// Where each name stands, and where it is defined; a definition is its own. In reading order.
    pub names: Vec<(Span, Option<Span>)>,
    /// Each parameter or variable, with the text within which it can be used.
    pub locals: Vec<(Name, Span)>,
    pub colors: Vec<(Span, [f32; 4])>,
}

impl Mentions {
    pub fn of(tree: &Tree, symbol_table: &SymbolTable) -> Self {
        let objects = tree.blocks().filter_map(|block| block.name.as_ref()).collect();
        let mut walk = Walk { symbol_table, objects, locals: Vec::new(), may_be_color: true, found: Self::default() };
        for statement in &tree.statements {
            walk.locals.clear();
            match statement {
                Statement::Let(binding) => {
                    walk.may_be_color = true;
                    walk.found.names.push((binding.name.span, Some(binding.name.span)));
                    binding.parameters.iter().flatten().for_each(|name| walk.bind(name, binding.value.span));
                    walk.visit(&binding.value);
                }
                Statement::Block(block) => walk.block(block),
                Statement::Use(_) => {}
            }
        }
        walk.found.names.sort_by_key(|(span, _)| span.start);
        walk.found
    }

    /// The name under a cursor, and its definition.
    pub fn at(&self, offset: u32) -> Option<(Span, Span)> {
        self.names.iter().find_map(|&(span, definition)| Some((span, definition.filter(|_| span.touches(offset))?)))
    }
}

struct Walk<'a> {
    symbol_table: &'a SymbolTable,
    objects: Vec<&'a Name>,
    locals: Vec<&'a Name>,
    may_be_color: bool,
    found: Mentions,
}

impl<'a> Walk<'a> {
    fn bind(&mut self, name: &'a Name, within: Span) {
        self.locals.push(name);
        self.found.names.push((name.span, Some(name.span)));
        self.found.locals.push((name.clone(), within));
    }

    fn block(&mut self, block: &'a Block) {
        self.found.names.extend(block.name.iter().map(|name| (name.span, Some(name.span))));
        for property in &block.properties {
            let takes = schema::kind(&block.kind.text).and_then(|kind| Some(kind.property(&property.name.text)?.takes));
            self.may_be_color = takes.is_some_and(Type::is_color);
            match &property.value.kind {
                ExprKind::Name(name) if takes == Some(Type::Object) => {
                    let object = self.objects.iter().find(|object| object.text == name.text);
                    self.found.names.push((name.span, object.map(|object| object.span)));
                }
                _ => self.visit(&property.value),
            }
        }
        block.pins.iter().flat_map(|pin| [&pin.site, &pin.value]).for_each(|expr| self.visit(expr));
        for (span, parts) in block.rules.iter().filter_map(|rule| Some((rule.span, rule.parts.as_ref()?))) {
            let RuleParts { left, predecessor, right, condition, successor, weight } = parts;
            for parameter in [left, predecessor, right].into_iter().flat_map(|word| arguments(word)) {
                if let ExprKind::Name(name) = &parameter.kind {
                    self.bind(name, span);
                }
            }
            condition.iter().chain(arguments(successor)).chain(weight).for_each(|expr| self.visit(expr));
            self.locals.clear();
        }
    }

    fn visit(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(name) | ExprKind::Call(name, _) => {
                let definition = match self.symbol_table.meanings.get(&name.span) {
                    Some(Meaning::Let(number)) => Some(self.symbol_table.lets[*number].name.span),
                    Some(Meaning::Builtin(_)) => None,
                    None => self.locals.iter().rfind(|local| local.text == name.text).map(|local| local.span),
                };
                self.found.names.push((name.span, definition));
            }
            ExprKind::Word(letters) => arguments(letters).for_each(|argument| self.visit(argument)),
            ExprKind::Comprehension(item, clauses) => self.comprehension(item, clauses, expr.span),
            _ => {}
        }
        self.found.colors.extend(color(expr).filter(|_| self.may_be_color).map(|color| (expr.span, color)));
        expr.operands().iter().for_each(|operand| self.visit(operand));
    }

    fn comprehension(&mut self, item: &'a Expr, clauses: &'a [Clause], span: Span) {
        let outer = self.locals.len();
        for clause in clauses {
            match clause {
                Clause::For { name, over, end } => {
                    [over].into_iter().chain(end).for_each(|part| self.visit(part));
                    self.bind(name, span);
                }
                Clause::If(condition) => self.visit(condition),
            }
        }
        self.visit(item);
        self.locals.truncate(outer);
    }
}

fn arguments(word: &[Letter]) -> impl Iterator<Item = &Expr> {
    word.iter().flat_map(|letter| &letter.arguments)
}

fn color(expr: &Expr) -> Option<[f32; 4]> {
    let part =
        |part: &Expr| if let ExprKind::Number(part @ 0.0..=1.0, 0) = part.kind { Some(part as f32) } else { None };
    match (&expr.kind, expr.operands()) {
        (ExprKind::Text(text), _) => color_parts(text),
        (ExprKind::Call(name, _), [red, green, blue]) if name.text == "rgb" => {
            Some([part(red)?, part(green)?, part(blue)?, 1.0])
        }
        _ => None,
    }
}
