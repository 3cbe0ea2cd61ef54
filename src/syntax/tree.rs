//! The abstract syntax tree of one file.
//!
//! Every node has a span. Nothing is resolved yet: kinds, properties and names are still text, and may mean nothing.

use std::sync::Arc;

use crate::diagnostic::Span;

#[derive(Debug, Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// One file, parsed.
#[derive(Debug, Default)]
pub struct Tree {
    pub statements: Vec<Statement>,
    /// Whether it has no fault of syntax.
    pub is_well_formed: bool,
}

impl Tree {
    /// Every statement at any depth, in reading order.
    pub fn all_statements(&self) -> impl Iterator<Item = &Statement> {
        let mut waiting: Vec<&Statement> = self.statements.iter().rev().collect();
        std::iter::from_fn(move || {
            let statement = waiting.pop()?;
            waiting.extend(statement.bodies().into_iter().flat_map(|body| &body.statements).rev());
            Some(statement)
        })
    }

    pub fn defines(&self) -> impl Iterator<Item = &Define> {
        self.statements
            .iter()
            .filter_map(|statement| if let Statement::Define(define) = statement { Some(&**define) } else { None })
    }

    /// Every block at any depth.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.all_statements().filter_map(Statement::block)
    }

    pub fn blocks_of(&self, kind: &str) -> impl Iterator<Item = &Block> {
        self.blocks().filter(move |block| block.kind.text == kind)
    }

    /// The `let`s at the top level that are not functions.
    pub fn lets(&self) -> impl Iterator<Item = &Let> {
        self.statements.iter().filter_map(|statement| match statement {
            Statement::Let(binding) if binding.parameters.is_none() => Some(&**binding),
            _ => None,
        })
    }
}

#[derive(Debug)]
pub enum Statement {
    /// Shared, because the checker keeps a function for as long as it may be called.
    Let(Arc<Let>),
    /// `use "path"`; the path is missing where the statement is broken.
    Use(Option<Name>),
    Block(Box<Block>),
    Define(Box<Define>),
    For(Box<Each>, Box<Body>),
    /// An `if` and each `else` after it. The last may have no condition.
    If(Vec<(Option<Expr>, Body)>),
}

impl Statement {
    pub fn block(&self) -> Option<&Block> {
        if let Self::Block(block) = self { Some(block) } else { None }
    }

    /// The braces that belong to it.
    pub fn bodies(&self) -> Vec<&Body> {
        match self {
            Self::Let(_) | Self::Use(_) => Vec::new(),
            Self::Block(block) => vec![&block.body],
            Self::Define(define) => vec![&define.body],
            Self::For(_, body) => vec![body],
            Self::If(branches) => branches.iter().map(|(_, body)| body).collect(),
        }
    }
}

/// A pair of braces, and the statements between them. Of the blocks, only a `group` has any.
#[derive(Debug)]
pub struct Body {
    /// Its `{`, and its `}` if it has one.
    pub brace: Span,
    pub closing: Option<Span>,
    pub statements: Vec<Statement>,
}

impl Body {
    /// The text between its braces. One that is never closed runs to the end of the file.
    pub fn inside(&self) -> Span {
        Span { end: self.closing.map_or(u32::MAX, |closing| closing.start), ..self.brace.after() }
    }
}

/// `define name(a, b = default) { ... }`.
#[derive(Debug)]
pub struct Define {
    pub name: Name,
    /// Missing where a fault in them has been reported.
    pub parameters: Option<Vec<Parameter>>,
    /// The comment above it.
    pub help: String,
    pub body: Body,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub default: Option<Expr>,
}

#[derive(Debug)]
pub struct Let {
    pub name: Name,
    /// Present for a function.
    pub parameters: Option<Vec<Name>>,
    pub value: Expr,
}

/// `kind name { ... }`: an object, a group, a use of a `define`, or a part of the stage.
#[derive(Debug)]
pub struct Block {
    pub kind: Name,
    pub name: Option<Name>,
    pub body: Body,
    pub properties: Vec<Property>,
    pub pins: Vec<Pin>,
    pub rules: Vec<Rewriting>,
    /// The words in text that did not parse. Any may have been meant as a property, so none is reported as missing.
    pub mentioned: Vec<String>,
    /// The text before the `{` has been reported, so `kind` is a guess.
    pub broken_header: bool,
}

impl Block {
    /// The first property of this name.
    pub fn value(&self, name: &str) -> Option<&Expr> {
        self.properties.iter().find(|property| property.name.text == name).map(|property| &property.value)
    }
}

#[derive(Debug)]
pub struct Property {
    pub name: Name,
    pub value: Expr,
}

/// `fix site = value`.
#[derive(Debug)]
pub struct Pin {
    pub keyword: Span,
    pub site: Expr,
    pub value: Expr,
}

/// `rule left < predecessor > right : condition -> successor : weight`, or the same after `draw`.
#[derive(Debug)]
pub struct Rewriting {
    pub span: Span,
    /// It starts with `draw`, and so applies once after the last step.
    pub draws: bool,
    /// Missing where a fault in them has been reported.
    pub parts: Option<RuleParts>,
}

#[derive(Debug)]
pub struct RuleParts {
    pub left: Vec<Letter>,
    pub predecessor: Vec<Letter>,
    pub right: Vec<Letter>,
    pub condition: Option<Expr>,
    pub successor: Vec<Letter>,
    pub weight: Option<Expr>,
}

impl RuleParts {
    /// The arguments before the arrow, each of which should be a name.
    pub fn parameters(&self) -> impl Iterator<Item = &Expr> {
        [&self.left, &self.predecessor, &self.right].into_iter().flat_map(|word| arguments(word))
    }

    /// The expressions that can use those parameters.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.condition.iter().chain(arguments(&self.successor)).chain(&self.weight)
    }
}

pub fn arguments(word: &[Letter]) -> impl Iterator<Item = &Expr> {
    word.iter().flat_map(|letter| &letter.arguments)
}

/// One character of a word, with the arguments after it. Several may spell one long name.
#[derive(Debug)]
pub struct Letter {
    pub symbol: char,
    pub span: Span,
    pub arguments: Vec<Expr>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    pub fn broken(span: Span) -> Self {
        Self { kind: ExprKind::Broken, span }
    }

    /// The expressions directly within it, but for those of a comprehension or a word.
    pub fn operands(&self) -> &[Self] {
        match &self.kind {
            ExprKind::Point(parts) | ExprKind::List(parts) | ExprKind::Call(_, parts) => parts,
            ExprKind::Index(parts) | ExprKind::Binary(_, parts) => &parts[..],
            ExprKind::If(parts) => &parts[..],
            ExprKind::Member(part, _) | ExprKind::Negate(part) | ExprKind::Not(part) => std::slice::from_ref(part),
            _ => &[],
        }
    }
}

#[derive(Debug)]
pub enum ExprKind {
    /// Text whose fault has been reported.
    Broken,
    /// A number, and which of 1, i, j and k it multiplies.
    Number(f64, usize),
    Boolean(bool),
    Text(String),
    /// An L-system's word.
    Word(Vec<Letter>),
    /// Names are boxed, which keeps the far more numerous numbers small.
    Name(Box<Name>),
    Point(Vec<Expr>),
    List(Vec<Expr>),
    Comprehension(Box<Expr>, Vec<Clause>),
    Call(Box<Name>, Vec<Expr>),
    Index(Box<[Expr; 2]>),
    Member(Box<Expr>, Box<Name>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
}

/// `for name in list`, or with `end`, `for name in start..end`.
#[derive(Debug)]
pub struct Each {
    pub name: Name,
    pub over: Expr,
    pub end: Option<Expr>,
}

#[derive(Debug)]
pub enum Clause {
    For(Each),
    If(Expr),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
}
