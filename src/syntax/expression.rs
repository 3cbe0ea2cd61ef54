//! Builds expression trees by Pratt parsing.
//!
//! The grammar gives an expression as a flat list of operands and operators, which keeps its own recursion shallow.
//! Precedence is applied here. The height of a tree is bounded, so later phases may recurse over it.

use std::cell::RefCell;
use std::sync::LazyLock;

use pest::iterators::Pair;
use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::{Clause, Each, Expr, ExprKind, Name, Operator, Reader, Rule, parts};
use crate::diagnostic::{Code, Diagnostic, Span, words};

/// The most terms and operators in an expression and those around it. It bounds the height of the tree.
pub const MAX_TERMS: usize = 1000;

/// From the loosest to the tightest. A power binds tighter than a sign, so `-x^2` is `-(x^2)`.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let left = |rule| Op::infix(rule, Assoc::Left);
    let orders = left(Rule::less) | left(Rule::at_most) | left(Rule::greater) | left(Rule::at_least);
    PrattParser::new()
        .op(Op::prefix(Rule::condition))
        .op(left(Rule::kw_or) | left(Rule::sign_or))
        .op(left(Rule::kw_and) | left(Rule::sign_and))
        .op(Op::prefix(Rule::kw_not) | Op::prefix(Rule::sign_not))
        .op(left(Rule::equal) | left(Rule::sign_equal) | left(Rule::unequal) | orders)
        .op(left(Rule::add) | left(Rule::subtract))
        .op(left(Rule::multiply) | left(Rule::divide) | left(Rule::remainder))
        .op(Op::prefix(Rule::negate) | Op::prefix(Rule::identity))
        .op(Op::infix(Rule::power, Assoc::Right))
        .op(Op::postfix(Rule::index) | Op::postfix(Rule::member))
});

fn operator(rule: Rule) -> Operator {
    match rule {
        Rule::add => Operator::Add,
        Rule::subtract => Operator::Subtract,
        Rule::multiply => Operator::Multiply,
        Rule::divide => Operator::Divide,
        Rule::remainder => Operator::Remainder,
        Rule::power => Operator::Power,
        Rule::equal | Rule::sign_equal => Operator::Equal,
        Rule::unequal => Operator::Unequal,
        Rule::less => Operator::Less,
        Rule::at_most => Operator::AtMost,
        Rule::greater => Operator::Greater,
        Rule::at_least => Operator::AtLeast,
        Rule::kw_and | Rule::sign_and => Operator::And,
        _ => Operator::Or,
    }
}

impl Reader<'_> {
    /// Builds the tree of a flat expression. `outer` counts the terms of the expressions around it.
    pub(super) fn expression(&mut self, pair: Pair<Rule>, outer: usize) -> Expr {
        let span = self.span(&pair);
        let terms = outer + parts(pair.clone()).count();
        if terms > MAX_TERMS {
            let message = format!("this expression has more than {MAX_TERMS} terms and operators");
            self.log.add(Diagnostic::error(Code::Limit, span, message).help("give its parts names with `let`"));
            return Expr::broken(span);
        }
        // The parser's four callbacks all need the reader, but never at the same time.
        let reader = RefCell::new(self);
        PRECEDENCE
            .map_primary(|pair| reader.borrow_mut().operand(pair, terms))
            .map_prefix(|pair, operand| reader.borrow_mut().prefixed(pair, operand, terms))
            .map_postfix(|operand, pair| reader.borrow_mut().suffixed(operand, pair, terms))
            .map_infix(|left, pair, right| Expr {
                span: left.span.to(right.span),
                kind: ExprKind::Binary(operator(pair.as_rule()), Box::new([left, right])),
            })
            .parse(parts(pair))
    }

    pub(super) fn expressions(&mut self, pair: Pair<Rule>, terms: usize) -> Vec<Expr> {
        let mut expressions: Vec<Expr> = parts(pair).map(|part| self.expression(part, terms)).collect();
        expressions.shrink_to_fit();
        expressions
    }

    fn operand(&mut self, pair: Pair<Rule>, terms: usize) -> Expr {
        let mut span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::number => self.number(pair.as_str(), span),
            Rule::boolean => ExprKind::Boolean(pair.as_str() == "true"),
            Rule::string | Rule::bad_string => ExprKind::Text(self.string(&pair).text),
            Rule::named => {
                let mut parts = parts(pair);
                let Some(name) = parts.next().map(|name| self.name(&name)) else { return Expr::broken(span) };
                match parts.next() {
                    Some(arguments) => ExprKind::Call(Box::new(name), self.expressions(arguments, terms)),
                    None => {
                        span = name.span;
                        ExprKind::Name(Box::new(name))
                    }
                }
            }
            Rule::group | Rule::test_group => self.group(pair, terms),
            _ => self.list(pair, terms),
        };
        Expr { kind, span }
    }

    /// A suffix of `i`, `j` or `k` makes the number imaginary.
    pub(super) fn number(&mut self, text: &str, span: Span) -> ExprKind {
        let axis = ['i', 'j', 'k'].iter().position(|&unit| text.ends_with(unit)).map_or(0, |axis| axis + 1);
        match text[..text.len() - axis.min(1)].replace('−', "-").parse::<f64>() {
            Ok(value) if value.is_finite() => ExprKind::Number(value, axis),
            _ => {
                let error = Diagnostic::error(Code::Undefined, span, "this number is too large to hold");
                self.log.add(error.help("numbers reach about 1e308"));
                ExprKind::Broken
            }
        }
    }

    /// The text between the quotes, with the span of the whole.
    pub(super) fn string(&mut self, pair: &Pair<Rule>) -> Name {
        let (mut characters, span) = (pair.as_str().chars(), self.span(pair));
        let single = characters.next() == Some('\'');
        characters.next_back();
        let text = characters.as_str();
        if pair.as_rule() == Rule::bad_string {
            let style = if single { "single quotes" } else { "curly quotes" };
            let error = Diagnostic::error(
                Code::ForeignSyntax,
                span,
                format!("text goes in straight double quotes, not {style}"),
            );
            self.log.add(
                error.label(style).fix(format!("\"{text}\"")).help(format!("write `\"{}\"`", words::excerpt(text))),
            );
        }
        Name { text: text.into(), span }
    }

    /// Round brackets hold either one expression or the two or three parts of a point.
    fn group(&mut self, pair: Pair<Rule>, terms: usize) -> ExprKind {
        let span = self.span(&pair);
        let mut items = self.expressions(pair, terms);
        let error = match items.len() {
            1 => return items.remove(0).kind,
            2 | 3 => return ExprKind::Point(items),
            0 => Diagnostic::error(Code::Syntax, span, "these brackets are empty")
                .help("a point is written `(x, y)` or `(x, y, z)`"),
            count => {
                Diagnostic::error(Code::Syntax, span, format!("a point has two or three parts, and this has {count}"))
                    .help("a list goes in square brackets: `[a, b, c, d]`; a quaternion is `quat(x, y, z, w)`")
            }
        };
        self.log.add(error);
        ExprKind::Broken
    }

    /// Square brackets hold either a list's items, or one item and the clauses of a comprehension.
    fn list(&mut self, pair: Pair<Rule>, terms: usize) -> ExprKind {
        let (mut items, mut clauses) = (Vec::new(), Vec::new());
        for part in parts(pair) {
            match part.as_rule() {
                Rule::expression => items.push(self.expression(part, terms)),
                Rule::literals => self.literals(self.span(&part), &mut items),
                Rule::filter => clauses.extend(self.expressions(part, terms).pop().map(Clause::If)),
                _ => clauses.extend(self.each(part, terms).map(Clause::For)),
            }
        }
        items.shrink_to_fit();
        match items.pop_if(|_| !clauses.is_empty()) {
            Some(item) => ExprKind::Comprehension(Box::new(item), clauses),
            None => ExprKind::List(items),
        }
    }

    pub(super) fn each(&mut self, pair: Pair<Rule>, terms: usize) -> Option<Each> {
        let mut parts = parts(pair);
        let name = self.name(&parts.next()?);
        let [over, end] = [(); 2].map(|()| parts.next().map(|part| self.expression(part, terms)));
        Some(Each { name, over: over?, end })
    }

    /// `if a then b else` counts as a prefix operator, whose operand is the last branch.
    fn prefixed(&mut self, pair: Pair<Rule>, operand: Expr, terms: usize) -> Expr {
        let span = self.span(&pair).to(operand.span);
        let kind = match pair.as_rule() {
            Rule::negate => ExprKind::Negate(Box::new(operand)),
            Rule::kw_not | Rule::sign_not => ExprKind::Not(Box::new(operand)),
            Rule::identity => operand.kind,
            _ => match <[Expr; 2]>::try_from(self.expressions(pair, terms)) {
                Ok([condition, then]) => ExprKind::If(Box::new([condition, then, operand])),
                Err(_) => ExprKind::Broken,
            },
        };
        Expr { kind, span }
    }

    fn suffixed(&mut self, operand: Expr, pair: Pair<Rule>, terms: usize) -> Expr {
        let span = operand.span.to(self.span(&pair));
        let kind = match parts(pair).next() {
            Some(word) if word.as_rule() == Rule::word => {
                ExprKind::Member(Box::new(operand), Box::new(self.name(&word)))
            }
            Some(index) => ExprKind::Index(Box::new([operand, self.expression(index, terms)])),
            None => ExprKind::Broken,
        };
        Expr { kind, span }
    }
}
