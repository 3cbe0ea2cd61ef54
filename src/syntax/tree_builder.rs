//! Gathers a file's flat entries into blocks, and reports those that stand in the wrong place.
//!
//! Braces are matched here with a stack, and not by the grammar. A missing or a surplus brace therefore costs one
//! message, and every entry after it is still read.

use pest::iterators::Pair;

use super::headers::Header;
use super::nesting::{MAX_NESTING, too_deep};
use super::recovery::Unparsed;
use super::{
    Block, Body, Define, Expr, Let, Name, Pin, Property, Reader, Rewriting, Rule, Statement, descendants, entries,
    parts,
};
use crate::diagnostic::{Code, Diagnostic, Span, words};

/// A block or a body whose `}` has not come yet.
struct OpenBlock {
    /// For a body, the kind is its keyword.
    block: Block,
    header: Header,
    header_span: Span,
    /// Where its last property or statement ends.
    last: Span,
    /// Statements met since it opened. If it holds none, they are misplaced where it closes, and otherwise follow a
    /// missing `}`.
    inner: Vec<(Span, Statement)>,
}

impl OpenBlock {
    fn holds_statements(&self) -> bool {
        !matches!(self.header, Header::Block) || self.block.kind.text == "group"
    }
}

struct Builder<'a, 'b> {
    reader: &'a mut Reader<'b>,
    done: Vec<(Span, Statement)>,
    open: Vec<OpenBlock>,
    /// How many `}` the file is known to lack, and have not been placed yet.
    missing_braces: usize,
    /// Properties outside any block have been reported, so more of them and their `}` need no message.
    in_stray_properties: bool,
}

/// A file that lacks a `}` is read again, so that its indentation can show which of the nested blocks is not closed.
pub fn build(reader: &mut Reader) -> Vec<Statement> {
    let log = reader.log.clone();
    match build_once(reader, 0) {
        (statements, 0) => statements,
        (_, missing_braces) => {
            *reader.log = log;
            build_once(reader, missing_braces).0
        }
    }
}

/// The statements, and how many blocks were open at the end.
fn build_once(reader: &mut Reader, missing_braces: usize) -> (Vec<Statement>, usize) {
    let entries = entries(reader.text);
    let mut builder =
        Builder { reader, done: Vec::new(), open: Vec::new(), missing_braces, in_stray_properties: false };
    // Each entry waits until the one after it is known.
    let mut waiting = None;
    for (offset, pair) in entries {
        let rule = pair.as_rule();
        builder.reader.offset = offset;
        descendants(&pair).for_each(|inner| builder.reader.report_foreign_comment(&inner));
        if rule != Rule::COMMENT
            && let Some((offset, entry)) = waiting.replace((offset, pair))
        {
            builder.reader.offset = offset;
            builder.entry(entry, matches!(rule, Rule::property | Rule::pin | Rule::word_property | Rule::rewriting));
        }
        if let Some(deepest) =
            builder.open.last().filter(|open| builder.open.len() > MAX_NESTING && open.holds_statements())
        {
            builder.report(too_deep(deepest.header_span).help("move the inner parts to a `define`"));
            return (Vec::new(), 0);
        }
        if rule == Rule::EOI {
            let unclosed = builder.open.len();
            (0..unclosed).for_each(|_| builder.close_unclosed());
            return (builder.done.into_iter().map(|(_, statement)| statement).collect(), unclosed);
        }
    }
    let error = Diagnostic::error(Code::Limit, Span::whole(builder.reader.file), "this file is too complex to read");
    builder.report(error.help("split it up with `use`"));
    (Vec::new(), 0)
}

impl Reader<'_> {
    pub(super) fn wrong_sign(&mut self, sign: &Pair<Rule>, message: &str, example: &str) {
        let right = if sign.as_str() == ":" { "=" } else { ":" };
        let error = Diagnostic::error(Code::ForeignSyntax, self.span(sign), message);
        self.log.add(error.label(format!("write `{right}` here")).help(format!("write it as {example}")).fix(right));
    }
}

impl Builder<'_, '_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        self.reader.log.add(diagnostic);
    }

    /// Takes in one entry. `before_property` says that the next belongs in a block, so this may be a header without its
    /// `{`.
    fn entry(&mut self, entry: Pair<Rule>, before_property: bool) {
        let span = self.reader.span(&entry);
        if matches!(entry.as_rule(), Rule::property | Rule::unparsed) && self.takes_equation(span) {
            return;
        }
        match entry.as_rule() {
            Rule::open => {
                let mut words = parts(entry).map(|word| self.reader.name(&word));
                if let (Some(kind), name) = (words.next(), words.next()) {
                    self.open(Header::Block, kind, name, span, false);
                }
            }
            Rule::open_define | Rule::open_for | Rule::open_if | Rule::open_else => {
                let Some(keyword) = descendants(&entry).find(|pair| pair.clone().into_inner().next().is_none()) else {
                    return;
                };
                let (keyword, header) = (self.reader.name(&keyword), self.reader.header(entry));
                self.open(header.unwrap_or(Header::Broken), keyword, None, span, false);
            }
            Rule::close => self.close(span),
            Rule::binding => self.binding(entry),
            Rule::import => {
                let path = parts(entry).next().map(|path| self.reader.string(&path));
                self.statement(span, Statement::Use(path));
            }
            Rule::property => self.property(entry),
            Rule::pin => self.pin(entry),
            Rule::word_property => self.word_property(entry),
            Rule::rewriting | Rule::bad_rule => self.rewriting(entry),
            Rule::bad_comma
                if self.in_stray_properties
                    || (self.open.len() > 1 && self.open.last().is_some_and(|open| open.block.broken_header)) => {}
            Rule::bad_comma => self.report(
                Diagnostic::error(Code::ForeignSyntax, span, "a comma does not separate properties")
                    .label("remove this comma")
                    .fix(";")
                    .help("put each on its own line, or write `;` between them"),
            ),
            Rule::bad_open => self.bad_header(&Unparsed::new(span, entry.as_str())),
            _ => self.unparsed(&Unparsed::new(span, entry.as_str()), before_property),
        }
    }

    /// In an L-system, takes an entry such as `F=F+F` as a rule that is wrongly written.
    fn takes_equation(&mut self, entry: Span) -> bool {
        let Some(open) = self.open.last_mut().filter(|open| open.block.kind.text == "lsystem") else { return false };
        let Some(span) = self.reader.report_equation(entry) else { return false };
        open.block.rules.push(Rewriting { span, draws: false, parts: None });
        open.last = span;
        true
    }

    /// Whether the innermost braces are those of a block, and so take properties.
    fn in_block(&self) -> bool {
        self.open.last().is_some_and(|open| matches!(open.header, Header::Block))
    }

    /// The statements so far within the innermost braces that hold any.
    fn siblings(&mut self) -> &mut Vec<(Span, Statement)> {
        self.open.iter_mut().rfind(|open| open.holds_statements()).map_or(&mut self.done, |open| &mut open.inner)
    }

    fn statement(&mut self, span: Span, statement: Statement) {
        self.in_stray_properties = false;
        let Some(open) = self.open.last_mut() else { return self.done.push((span, statement)) };
        let only_at_the_top = match statement {
            Statement::Use(_) => "use",
            Statement::Define(_) => "define",
            _ => "",
        };
        if only_at_the_top.is_empty() || !open.holds_statements() {
            return open.inner.push((span, statement));
        }
        let (message, kind) = (format!("a `{only_at_the_top}` stands at the top level"), open.block.kind.text.clone());
        let error = Diagnostic::error(Code::Misplaced, span, message).label(format!("inside a `{kind}`"));
        self.report(error.help("move it outside all braces"));
        self.done.push((span, statement));
    }

    fn open(&mut self, header: Header, kind: Name, name: Option<Name>, header_span: Span, broken_header: bool) {
        self.close_those_indented_past(header_span, 0);
        let brace = Span { start: header_span.end.saturating_sub(1), ..header_span };
        let (body, (properties, pins, rules, mentioned)) =
            (Body { brace, closing: None, statements: Vec::new() }, Default::default());
        let block = Block { kind, name, body, properties, pins, rules, mentioned, broken_header };
        self.open.push(OpenBlock { block, header, header_span, last: header_span, inner: Vec::new() });
    }

    /// Where braces are missing, ends each block whose header is indented `more` than the line that starts at `place`.
    fn close_those_indented_past(&mut self, place: Span, more: usize) {
        while self.missing_braces > 0
            && let Some(open) = self.open.last()
            && self
                .reader
                .indent(place)
                .is_some_and(|indent| self.reader.indent(open.header_span) >= Some(indent + more))
        {
            self.missing_braces -= 1;
            self.close_unclosed();
        }
    }

    fn close(&mut self, brace: Span) {
        self.close_those_indented_past(brace, 1);
        let Some(mut open) = self.open.pop() else {
            if !std::mem::take(&mut self.in_stray_properties) {
                let error = Diagnostic::error(Code::Bracket, brace, "this `}` closes no block");
                self.report(error.label("no `{` is open here").help("remove it").fix(""));
            }
            return;
        };
        // A statement inside an object is reported, and then kept as if it stood above it.
        let misplaced = if open.holds_statements() { Vec::new() } else { std::mem::take(&mut open.inner) };
        for (span, statement) in misplaced {
            let what = match &statement {
                Statement::Let(_) => Some("a `let`"),
                Statement::Use(_) => Some("a `use`"),
                Statement::Define(_) => Some("a `define`"),
                Statement::For(..) => Some("a `for`"),
                Statement::If(_) => Some("an `if`"),
                Statement::Block(block) => (!block.broken_header).then_some("a block"),
            };
            if let Some(what) = what {
                let kind = words::quote(&open.block.kind.text);
                let error = Diagnostic::error(Code::Misplaced, span, format!("{what} cannot stand inside a block"));
                self.report(
                    error.label(format!("inside the {kind} block")).help(format!("move it above the {kind} block")),
                );
            }
            self.siblings().push((span, statement));
        }
        open.block.body.closing = Some(brace);
        self.complete(open, brace);
    }

    /// Reports the innermost open block. The statements inside an object are taken to follow its missing `}`.
    fn close_unclosed(&mut self) {
        let Some(mut open) = self.open.pop() else { return };
        let OpenBlock { ref block, header_span, last, .. } = open;
        if !block.broken_header {
            let message = format!("this {} block is never closed", words::quote(&block.kind.text));
            let error = Diagnostic::error(Code::Bracket, block.body.brace, message).label("this `{` has no `}`");
            let what = if open.holds_statements() { "statement" } else { "property" };
            let error = error.help(format!("add `}}` after the block's last {what}")).fix_at(last.after(), "\n}");
            self.report(if last == header_span {
                error
            } else {
                error.related(last.after(), "`}` belongs after this")
            });
        }
        let following = if open.holds_statements() { Vec::new() } else { std::mem::take(&mut open.inner) };
        self.complete(open, last);
        following.into_iter().for_each(|(span, statement)| self.statement(span, statement));
    }

    /// Makes a statement of a block that ends at `end`.
    fn complete(&mut self, OpenBlock { mut block, header, header_span, inner, .. }: OpenBlock, end: Span) {
        block.body.statements = inner.into_iter().map(|(_, statement)| statement).collect();
        self.extend_body_to(end);
        let statement = match header {
            Header::Block => Statement::Block(Box::new(block)),
            Header::For(each) => Statement::For(Box::new(each), Box::new(block.body)),
            Header::If(condition) => Statement::If(vec![(Some(condition), block.body)]),
            Header::Broken => {
                Statement::If(vec![(Some(Expr::broken(header_span)), Body { statements: Vec::new(), ..block.body })])
            }
            Header::Define { name, parameters } => {
                let help = self.reader.comment_above(header_span);
                Statement::Define(Box::new(Define { name, parameters, help, body: block.body }))
            }
            Header::Else(condition) => {
                let before = self.open.last_mut().map_or(&mut self.done, |open| &mut open.inner).last_mut();
                if let Some((_, Statement::If(branches))) = before
                    && branches.last().is_some_and(|(condition, _)| condition.is_some())
                {
                    return branches.push((condition, block.body));
                }
                let error = Diagnostic::error(Code::Misplaced, block.kind.span, "this `else` follows no `if`");
                self.report(error.help("write it as `if condition { ... } else { ... }`"));
                Statement::If(vec![(Some(Expr::broken(header_span)), block.body)])
            }
        };
        self.statement(header_span, statement);
    }

    /// Notes where the last statement ends within the innermost braces, if those hold statements.
    fn extend_body_to(&mut self, end: Span) {
        self.open.last_mut().filter(|open| open.holds_statements()).into_iter().for_each(|open| open.last = end);
    }

    fn binding(&mut self, entry: Pair<Rule>) {
        let keyword = Span { end: self.reader.span(&entry).start + 3, ..self.reader.span(&entry) };
        let (mut name, mut parameters) = (None, None);
        for part in parts(entry) {
            match part.as_rule() {
                Rule::name => name = Some(self.reader.name(&part)),
                Rule::parameters => parameters = Some(parts(part).map(|name| self.reader.name(&name)).collect()),
                Rule::colon => self.reader.wrong_sign(&part, "a `let` takes `=`, not `:`", "`let size = 2`"),
                Rule::expression => {
                    let (value, parameters) = (self.reader.expression(part, 0), parameters.take());
                    if let Some(name) = name.take() {
                        self.extend_body_to(value.span);
                        self.statement(keyword, Statement::Let(Let { name, parameters, value }.into()));
                    }
                }
                _ => {}
            }
        }
    }

    fn property(&mut self, entry: Pair<Rule>) {
        let mut parts = parts(entry);
        let (Some(name), Some(sign), Some(value)) = (parts.next(), parts.next(), parts.next()) else { return };
        let (name, value) = (self.reader.name(&name), self.reader.expression(value, 0));
        let written = words::excerpt(&self.reader.text[value.span.range()]);
        let assigned = sign.as_rule() == Rule::equals;
        if !self.in_block() && assigned && !self.in_stray_properties {
            let error = Diagnostic::error(Code::ForeignSyntax, name.span, "a new name needs `let` before it")
                .fix_at(name.span.before(), "let ");
            self.report(error.help(format!("write `let {} = {written}`", words::excerpt(&name.text))));
            return self.statement(name.span, Statement::Let(Let { name, parameters: None, value }.into()));
        }
        if assigned && self.in_block() {
            let example = format!("`{}: {written}`", words::excerpt(&name.text));
            self.reader.wrong_sign(&sign, "a property takes `:`, not `=`", &example);
        }
        if let Some(block) = self.block_for(&name, value.span) {
            block.properties.push(Property { name, value });
        }
    }

    fn pin(&mut self, entry: Pair<Rule>) {
        let keyword = Span { end: self.reader.span(&entry).start + 3, ..self.reader.span(&entry) };
        let mut parts = parts(entry);
        let (Some(site), Some(sign), Some(value)) = (parts.next(), parts.next(), parts.next()) else { return };
        if sign.as_rule() == Rule::colon {
            self.reader.wrong_sign(&sign, "a `fix` takes `=`, not `:`", "`fix mid(1, 2) = (3, 1, 0)`");
        }
        let (site, value) = (self.reader.expression(site, 0), self.reader.expression(value, 0));
        if let Some(block) = self.block_for(&Name { text: "fix".into(), span: keyword }, value.span) {
            block.pins.push(Pin { keyword, site, value });
        }
    }

    /// `axiom` or `ignore`, whose value is an L-system's word and not an expression.
    fn word_property(&mut self, entry: Pair<Rule>) {
        let mut parts = parts(entry);
        let (Some(name), Some(sign), Some(symbols)) = (parts.next(), parts.next(), parts.next()) else { return };
        if sign.as_rule() == Rule::equals {
            let example = format!("`{}: {}`", name.as_str(), words::excerpt(symbols.as_str().trim()));
            self.reader.wrong_sign(&sign, "a property takes `:`, not `=`", &example);
        }
        let (name, value) = (self.reader.name(&name), self.reader.word_value(self.reader.span(&symbols)));
        if let Some(block) = self.block_for(&name, value.span) {
            block.properties.push(Property { name, value });
        }
    }

    fn rewriting(&mut self, entry: Pair<Rule>) {
        let (span, draws) = (self.reader.trimmed(self.reader.span(&entry)), entry.as_str().starts_with("draw"));
        let parts = match entry.as_rule() {
            Rule::rewriting => self.reader.rule_parts(Span { start: span.start + 4, ..span }, span),
            _ => Err(self.reader.report_foreign_rules(span, "a rule starts with `rule` and a space")),
        };
        if let Some(block) = self.block_for(&Name { text: "rule".into(), span }, span) {
            block.rules.push(Rewriting { span, draws, parts: parts.ok() });
        }
    }

    /// The open block, which a property belongs to. Without one, only the first of a run of properties is reported.
    fn block_for(&mut self, name: &Name, value: Span) -> Option<&mut Block> {
        if !self.in_block() {
            if let Some((_, Statement::Block(closed_early))) = self.siblings().last_mut() {
                closed_early.mentioned.push(name.text.clone());
            }
            if !std::mem::replace(&mut self.in_stray_properties, true) {
                let message = format!("the property {} stands outside any block", words::quote(&name.text));
                let help = "move it between a block's `{` and `}`; to give a value a name, write `let name = value`";
                let help = if self.open.is_empty() { help } else { "put it in an object's block, or in a `group`" };
                self.report(Diagnostic::error(Code::Misplaced, name.span, message).help(help));
            }
            return None;
        }
        let open = self.open.last_mut()?;
        open.last = value;
        Some(&mut open.block)
    }

    /// The block is opened all the same, so that its properties and its `}` find it.
    fn bad_header(&mut self, unparsed: &Unparsed) {
        let Some(kind) = unparsed.word(0) else { return };
        if let Some(error) = unparsed.diagnose_body_header() {
            self.report(error);
            let header = match unparsed.defined_kind() {
                Some(name) => Header::Define { name, parameters: None },
                None => Header::Broken,
            };
            return self.open(header, kind, None, unparsed.span, true);
        }
        self.report(unparsed.diagnose_header(self.in_block()));
        if let Some(outer) = self.open.last_mut() {
            outer.block.mentioned.push(kind.text.clone());
        }
        self.open(Header::Block, kind, None, unparsed.span, true);
    }

    /// Reports the text, and leaves a broken stand-in for the `let`, `use` or property that it was meant to be.
    fn unparsed(&mut self, unparsed: &Unparsed, before_property: bool) {
        if let Some((kind, name)) = unparsed.as_header().filter(|_| before_property && !self.in_block()) {
            let header = kind.span.to(name.as_ref().unwrap_or(&kind).span);
            let text = words::excerpt(&self.reader.text[header.range()]);
            let error = Diagnostic::error(Code::Bracket, header, "this block has no `{`").fix_at(header.after(), " {");
            self.report(error.label("`{` belongs after this").help(format!("write `{text} {{`")));
            return self.open(Header::Block, kind, name, header, true);
        }
        if !self.reader.log.is_full() || self.reader.log.errors() == 0 {
            self.report(unparsed.diagnose_entry(self.in_block()));
        }
        if let Some(name) = unparsed.defined_name(self.in_block()) {
            let binding = Let { name, parameters: None, value: Expr::broken(unparsed.span) };
            self.siblings().push((unparsed.span, Statement::Let(binding.into())));
        } else if unparsed.is_import() {
            self.done.push((unparsed.span, Statement::Use(None)));
        } else if let Some(open) = self.open.last_mut() {
            open.last = unparsed.span;
            open.block.mentioned.extend(unparsed.words());
            if let Some(name) = unparsed.property_name() {
                open.block.properties.push(Property { name, value: Expr::broken(unparsed.span) });
            }
        }
    }
}
