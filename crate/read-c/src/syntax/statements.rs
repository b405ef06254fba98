//! Statements.

use program::diagnostic::Span;
use program::limits;

use super::cursor::Parser;
use super::tree::{Attributes, Block, Expr, ExprKind, Header, Returns, Statement, StatementKind, Variable};
use crate::errors::{Parsed, hull, is_among, quoted, unsupported};
use crate::names::Region;

impl Parser<'_> {
    pub fn block(&mut self) -> Parsed<Block> {
        self.expect("{")?;
        let outer = self.enter(Region::Block);
        let mut statements = Vec::new();
        while self.is_in_braces()? {
            self.recovering(|parser| parser.labelled(&mut statements));
        }
        self.scope = outer;
        let close = &self.tokens[self.at - 1];
        Ok(Block { statements, close: (!close.is_expanded).then_some(close.span) })
    }

    /// A statement, after each of its labels as a statement of its own.
    fn labelled(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        loop {
            let first = self.span();
            let kind = if self.eat("case") {
                StatementKind::Case(Some(self.nested(Self::conditional)?))
            } else if self.eat("default") {
                StatementKind::Case(None)
            } else if self.is_word(0) && self.text_at(1) == ":" {
                self.survey.has_labels = true;
                StatementKind::Label(self.advance().text.into())
            } else {
                break;
            };
            self.expect(":")?;
            statements.push(Statement { kind, span: self.since(first), head: first });
        }
        if self.text() != "}" {
            statements.push(self.nested(Self::statement)?);
        }
        Ok(())
    }

    /// The body of an `if` or a loop.
    fn body(&mut self) -> Parsed<Box<Statement>> {
        let first = self.span();
        let outer = self.enter(Region::Block);
        let mut statements = Vec::new();
        self.labelled(&mut statements)?;
        self.scope = outer;
        match statements.len() {
            0 => Err(self.expected("a statement")),
            1 => Ok(Box::new(statements.remove(0))),
            _ => {
                let kind = StatementKind::Block(Block { statements, close: None });
                Ok(Box::new(Statement { kind, span: self.since(first), head: first }))
            }
        }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        if [self.text(), self.text_at(1)] == ["[", "["] {
            self.attributes(&mut Attributes::default())?;
        }
        let first = self.span();
        if self.text() == "{" {
            let kind = StatementKind::Block(self.block()?);
            return Ok(Statement { kind, span: self.since(first), head: first });
        } else if !is_among(self.text(), "if switch while do for") {
            return self.simple();
        }
        let outer = self.enter(Region::Block);
        let mut head = first;
        let kind = match self.advance().text {
            "for" => self.counting_loop(&mut head)?,
            "do" => {
                let body = self.body()?;
                head = self.span();
                self.expect("while")?;
                let header = self.header(&mut head)?;
                self.expect(";")?;
                StatementKind::Loop { header, step: None, body, tests_first: false }
            }
            "while" => StatementKind::Loop {
                header: self.header(&mut head)?,
                step: None,
                body: self.body()?,
                tests_first: true,
            },
            "switch" => StatementKind::Switch { header: self.header(&mut head)?, body: self.body()? },
            _ => {
                self.eat("constexpr");
                let header = self.header(&mut head)?;
                let then = self.body()?;
                let otherwise = if self.eat("else") { Some(self.body()?) } else { None };
                StatementKind::If { header, then, otherwise }
            }
        };
        self.scope = outer;
        Ok(Statement { kind, span: self.since(first), head })
    }

    /// The first of these symbols that is in no further brackets, before the present ones close.
    fn next_among(&self, symbols: &str) -> Option<&str> {
        let mut open = 0_usize;
        for by in 0..limits::EXPRESSION_SIZE {
            match self.text_at(by) {
                "(" | "[" | "{" => open += 1,
                ")" | "]" | "}" => open = open.checked_sub(1)?,
                text if open == 0 && is_among(text, symbols) => return Some(text),
                _ => {}
            }
        }
        None
    }

    /// `(test)` or `(start; test)`. It makes `head` reach to its end.
    fn header(&mut self, head: &mut Span) -> Parsed<Header> {
        self.expect("(")?;
        let mut header = Header::default();
        if self.next_among(";").is_some() {
            header.start = Some(Box::new(self.simple()?));
        }
        self.test(&mut header)?;
        self.expect(")")?;
        *head = self.since(*head);
        Ok(header)
    }

    fn test(&mut self, header: &mut Header) -> Parsed<()> {
        if !self.at_type(0) || self.at_construction(0) {
            header.test = Some(self.expression()?);
            return Ok(());
        }
        let variable = self.lone_variable()?;
        let kind = ExprKind::Name { symbol: variable.symbol, is_qualified: false };
        header.test = Some(Expr { kind, span: variable.span });
        header.variable = Some(Box::new(variable));
        Ok(())
    }

    fn lone_variable(&mut self) -> Parsed<Variable> {
        let mut attributes = Attributes::default();
        let base = self.specifiers(&mut attributes)?;
        let declarator = self.declarator(base, &mut attributes, true)?;
        if declarator.name.is_empty() {
            return Err(self.expected("a name"));
        }
        self.variable(declarator, attributes)
    }

    /// Just past `for`.
    fn counting_loop(&mut self, head: &mut Span) -> Parsed<StatementKind> {
        self.expect("(")?;
        if self.next_among(": ; = ?") == Some(":") {
            return self.loop_over_range(head);
        }
        let mut header = Header { start: Some(Box::new(self.simple()?)), ..Header::default() };
        if self.text() != ";" {
            self.test(&mut header)?;
        }
        self.expect(";")?;
        let step = if self.text() == ")" { None } else { Some(self.expression()?) };
        self.expect(")")?;
        *head = self.since(*head);
        Ok(StatementKind::Loop { header, step, body: self.body()?, tests_first: true })
    }

    /// The range does not see the variable.
    fn loop_over_range(&mut self, head: &mut Span) -> Parsed<StatementKind> {
        let outer = self.enter(Region::Block);
        let item = self.lone_variable()?;
        self.expect(":")?;
        let inner = std::mem::replace(&mut self.scope, outer);
        let range = self.expression()?;
        self.expect(")")?;
        *head = self.since(*head);
        self.scope = inner;
        Ok(StatementKind::Each { item, range, body: self.body()? })
    }

    /// A statement that has none inside it.
    fn simple(&mut self) -> Parsed<Statement> {
        let (first, word) = (self.span(), self.text());
        let kind = match word {
            ";" => StatementKind::Declare(Vec::new()),
            "try" | "throw" | "co_await" | "co_return" | "co_yield" if self.at_keyword(word) => {
                return self.refuse(quoted(word));
            }
            "else" => return Err(self.expected("a statement")),
            "asm" | "__asm__" | "__asm" => self.assembly()?,
            "break" | "continue" | "goto" | "return" => match self.advance().text {
                "break" => StatementKind::Break,
                "continue" => StatementKind::Continue,
                "goto" => StatementKind::Goto(self.word("a label")?.text.into()),
                _ => StatementKind::Return(if self.text() == ";" { None } else { Some(self.returned_value()?) }),
            },
            _ if self.at_declaration() => {
                let mut declarations = Vec::new();
                self.declaration(&mut declarations)?;
                self.at -= 1;
                StatementKind::Declare(declarations)
            }
            _ => StatementKind::Expr(self.expression()?),
        };
        let head = if word == ";" { first } else { hull(first, self.last_span()) };
        self.expect(";")?;
        Ok(Statement { kind, span: self.since(first), head })
    }

    fn returned_value(&mut self) -> Parsed<Expr> {
        let value = self.expression()?;
        let own = match value.kind {
            ExprKind::Name { symbol, .. } => Returns::Variable(symbol),
            _ => Returns::Other,
        };
        let agrees = [Returns::Nothing, own].contains(&self.survey.returns);
        self.survey.returns = if agrees { own } else { Returns::Other };
        Ok(value)
    }

    /// Only a barrier to the compiler and a hint to the processor.
    fn assembly(&mut self) -> Parsed<StatementKind> {
        let first = self.advance().span;
        while self.qualifier().is_some() || self.eat("inline") {}
        let is_idle = |text: &str| {
            let text = text.trim_matches('"').trim_end_matches("\\n");
            text.is_empty() || is_among(text, "( ) : :: , memory cc pause yield nop")
        };
        if !self.skip_brackets()?.iter().all(|token| is_idle(token.text)) {
            return Err(unsupported(self.since(first), "inline assembly")
                .with_hint("write a fence as `atomic_thread_fence(…)`, or paste the compiler's listing"));
        }
        Ok(StatementKind::CompilerBarrier)
    }
}
