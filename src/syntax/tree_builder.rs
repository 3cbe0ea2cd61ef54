//! Gathers a file's flat entries into blocks, and reports those that stand in the wrong place.
//!
//! Braces are matched here with a stack, and not by the grammar. A missing or a surplus brace therefore costs one
//! message, and every entry after it is still read.

use pest::iterators::Pair;

use super::recovery::Unparsed;
use super::{Block, Expr, Let, Name, Pin, Property, Reader, Rewriting, Rule, Statement, descendants, parts};
use crate::diagnostic::{Code, Diagnostic, Span, words};

/// A block whose `}` has not come yet.
struct OpenBlock {
    block: Block,
    header: Span,
    /// Where its last property ends.
    last: Span,
    /// Statements met since it opened. They are misplaced if the block closes, and follow a missing `}` if not.
    inner: Vec<(Span, Statement)>,
}

struct Builder<'a, 'b> {
    reader: &'a mut Reader<'b>,
    done: Vec<Statement>,
    open: Vec<OpenBlock>,
    /// Properties outside any block have been reported, so more of them and their `}` need no message.
    in_stray_properties: bool,
}

pub fn build<'t>(reader: &mut Reader, entries: impl Iterator<Item = (usize, Pair<'t, Rule>)>) -> Vec<Statement> {
    let mut builder = Builder { reader, done: Vec::new(), open: Vec::new(), in_stray_properties: false };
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
        if rule == Rule::EOI {
            return builder.finish();
        }
    }
    let error = Diagnostic::error(Code::Limit, Span::whole(builder.reader.file), "this file is too complex to read");
    builder.report(error.help("split it up with `use`"));
    Vec::new()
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
                    self.open(kind, name, span, false);
                }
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

    fn statement(&mut self, span: Span, statement: Statement) {
        self.in_stray_properties = false;
        match self.open.last_mut() {
            Some(open) => open.inner.push((span, statement)),
            None => self.done.push(statement),
        }
    }

    fn open(&mut self, kind: Name, name: Option<Name>, header: Span, broken_header: bool) {
        let brace = Span { start: header.end.saturating_sub(1), ..header };
        let block = Block {
            kind,
            name,
            brace,
            closing: None,
            properties: vec![],
            pins: vec![],
            rules: vec![],
            mentioned: vec![],
            broken_header,
        };
        self.open.push(OpenBlock { block, header, last: header, inner: Vec::new() });
    }

    /// Blocks do not nest, so any statement inside this one is reported, and then kept as if it stood above it.
    fn close(&mut self, brace: Span) {
        let Some(OpenBlock { block, header, inner, .. }) = self.open.pop() else {
            if !std::mem::take(&mut self.in_stray_properties) {
                let error = Diagnostic::error(Code::Bracket, brace, "this `}` closes no block");
                self.report(error.label("no `{` is open here").help("remove it").fix(""));
            }
            return;
        };
        for (span, statement) in inner {
            let what = match &statement {
                Statement::Let(_) => Some("a `let`"),
                Statement::Use(_) => Some("a `use`"),
                Statement::Block(block) => (!block.broken_header).then_some("a block"),
            };
            if let Some(what) = what {
                let kind = words::quote(&block.kind.text);
                let error = Diagnostic::error(Code::Misplaced, span, format!("{what} cannot stand inside a block"));
                self.report(
                    error.label(format!("inside the {kind} block")).help(format!("move it above the {kind} block")),
                );
            }
            self.done.push(statement);
        }
        self.statement(header, Statement::Block(Box::new(Block { closing: Some(brace), ..block })));
    }

    /// Reports the blocks that are still open. The statements inside one are taken to follow its missing `}`.
    fn finish(mut self) -> Vec<Statement> {
        for OpenBlock { block, header, last, inner } in std::mem::take(&mut self.open) {
            if !block.broken_header {
                let message = format!("this {} block is never closed", words::quote(&block.kind.text));
                let error = Diagnostic::error(Code::Bracket, block.brace, message).label("this `{` has no `}`");
                let error = error.help("add `}` after the block's last property").fix_at(last.after(), "\n}");
                self.report(if last == header { error } else { error.related(last.after(), "`}` belongs after this") });
            }
            self.done.push(Statement::Block(Box::new(block)));
            self.done.extend(inner.into_iter().map(|(_, statement)| statement));
        }
        self.done
    }

    fn binding(&mut self, entry: Pair<Rule>) {
        let keyword = Span { end: self.reader.span(&entry).start + 3, ..self.reader.span(&entry) };
        let (mut name, mut parameters) = (None, None);
        for part in parts(entry) {
            match part.as_rule() {
                Rule::name => name = Some(self.reader.name(&part)),
                Rule::parameters => parameters = Some(parts(part).map(|name| self.reader.name(&name)).collect()),
                Rule::colon => self.wrong_sign(&part, "a `let` takes `=`, not `:`", "`let size = 2`"),
                Rule::expression => {
                    let (value, parameters) = (self.reader.expression(part, 0), parameters.take());
                    if let Some(name) = name.take() {
                        self.statement(keyword, Statement::Let(Let { name, parameters, value }.into()));
                    }
                }
                _ => {}
            }
        }
    }

    fn wrong_sign(&mut self, sign: &Pair<Rule>, message: &str, example: &str) {
        let right = if sign.as_str() == ":" { "=" } else { ":" };
        let error = Diagnostic::error(Code::ForeignSyntax, self.reader.span(sign), message);
        self.report(error.label(format!("write `{right}` here")).help(format!("write it as {example}")).fix(right));
    }

    fn property(&mut self, entry: Pair<Rule>) {
        let mut parts = parts(entry);
        let (Some(name), Some(sign), Some(value)) = (parts.next(), parts.next(), parts.next()) else { return };
        let (name, value) = (self.reader.name(&name), self.reader.expression(value, 0));
        let written = words::excerpt(&self.reader.text[value.span.range()]);
        let assigned = sign.as_rule() == Rule::equals;
        if self.open.is_empty() && assigned && !self.in_stray_properties {
            let error = Diagnostic::error(Code::ForeignSyntax, name.span, "a new name needs `let` before it")
                .fix_at(name.span.before(), "let ");
            self.report(error.help(format!("write `let {} = {written}`", words::excerpt(&name.text))));
            return self.done.push(Statement::Let(Let { name, parameters: None, value }.into()));
        }
        if assigned && !self.open.is_empty() {
            let example = format!("`{}: {written}`", words::excerpt(&name.text));
            self.wrong_sign(&sign, "a property takes `:`, not `=`", &example);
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
            self.wrong_sign(&sign, "a `fix` takes `=`, not `:`", "`fix mid(1, 2) = (3, 1, 0)`");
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
            self.wrong_sign(&sign, "a property takes `:`, not `=`", &example);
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
        if self.open.is_empty() {
            if let Some(Statement::Block(closed_early)) = self.done.last_mut() {
                closed_early.mentioned.push(name.text.clone());
            }
            if !std::mem::replace(&mut self.in_stray_properties, true) {
                let message = format!("the property {} stands outside any block", words::quote(&name.text));
                let help = "move it between a block's `{` and `}`; to give a value a name, write `let name = value`";
                self.report(Diagnostic::error(Code::Misplaced, name.span, message).help(help));
            }
        }
        let open = self.open.last_mut()?;
        open.last = value;
        Some(&mut open.block)
    }

    /// The block is opened all the same, so that its properties and its `}` find it.
    fn bad_header(&mut self, unparsed: &Unparsed) {
        let Some(kind) = unparsed.word(0) else { return };
        self.report(unparsed.diagnose_header(!self.open.is_empty()));
        if let Some(outer) = self.open.last_mut() {
            outer.block.mentioned.push(kind.text.clone());
        }
        self.open(kind, None, unparsed.span, true);
    }

    /// Reports the text, and leaves a broken stand-in for the `let`, `use` or property that it was meant to be.
    fn unparsed(&mut self, unparsed: &Unparsed, before_property: bool) {
        if let Some((kind, name)) = unparsed.as_header().filter(|_| before_property && self.open.is_empty()) {
            let header = kind.span.to(name.as_ref().unwrap_or(&kind).span);
            let text = words::excerpt(&self.reader.text[header.range()]);
            let error = Diagnostic::error(Code::Bracket, header, "this block has no `{`").fix_at(header.after(), " {");
            self.report(error.label("`{` belongs after this").help(format!("write `{text} {{`")));
            return self.open(kind, name, header, true);
        }
        if !self.reader.log.is_full() || self.reader.log.errors() == 0 {
            self.report(unparsed.diagnose_entry(!self.open.is_empty()));
        }
        if let Some(name) = unparsed.defined_name(!self.open.is_empty()) {
            self.done.push(Statement::Let(Let { name, parameters: None, value: Expr::broken(unparsed.span) }.into()));
        } else if unparsed.is_import() {
            self.done.push(Statement::Use(None));
        } else if let Some(open) = self.open.last_mut() {
            open.last = unparsed.span;
            open.block.mentioned.extend(unparsed.words());
            if let Some(name) = unparsed.property_name() {
                open.block.properties.push(Property { name, value: Expr::broken(unparsed.span) });
            }
        }
    }
}
