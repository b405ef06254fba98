//! Statements.

use program::diagnostic::Span;

use crate::errors::{Parsed, hull, is_among, quoted, unsupported};
use crate::tokens::Kind;
use crate::tree::{Block, Loop, Statement, StatementKind};

use super::cursor::{Meaning, Parser};

impl Parser<'_> {
    pub fn block(&mut self) -> Parsed<Block> {
        self.expect("{")?;
        self.scoped(|parser| {
            let mut statements = Vec::new();
            while parser.text() != "}" {
                if parser.at_end() {
                    return Err(parser.expected("`}`"));
                }
                parser.labelled(&mut statements)?;
            }
            let close = parser.advance();
            Ok(Block { statements, close: (!close.is_expanded).then_some(close.span) })
        })
    }

    /// A statement, after each of its labels as a statement of its own.
    fn labelled(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        loop {
            let first = self.ahead(0);
            let kind = if self.eat("case") {
                StatementKind::Case(Some(self.constant()?))
            } else if first.kind == Kind::Word && self.ahead(1).text == ":" {
                self.labels += usize::from(first.text != "default");
                self.advance();
                if first.text == "default" {
                    StatementKind::Case(None)
                } else {
                    StatementKind::Label(first.text.into())
                }
            } else {
                break;
            };
            self.expect(":")?;
            statements.push(Statement { kind, span: self.since(first.span), head: first.span });
        }
        if self.text() != "}" {
            statements.push(self.nested(Self::statement)?);
        }
        Ok(())
    }

    /// The body of an `if` or a loop.
    fn body(&mut self) -> Parsed<Statement> {
        let (first, mut statements) = (self.span(), Vec::new());
        self.labelled(&mut statements)?;
        match statements.len() {
            0 => Err(self.expected("a statement")),
            1 => Ok(statements.remove(0)),
            _ => {
                let kind = StatementKind::Block(Block { statements, close: None });
                Ok(Statement { kind, span: self.since(first), head: first })
            }
        }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        while self.text() == "[" && self.ahead(1).text == "[" {
            self.skip_brackets()?;
        }
        let first = self.span();
        let mut head = first;
        let kind = match self.text() {
            "{" => StatementKind::Block(self.block()?),
            "if" => {
                self.advance();
                self.eat("constexpr");
                let test = self.parenthesised()?;
                head = self.since(first);
                let then = Box::new(self.body()?);
                let otherwise = if self.eat("else") { Some(Box::new(self.body()?)) } else { None };
                StatementKind::If { test, then, otherwise }
            }
            "switch" => {
                self.advance();
                let subject = self.parenthesised()?;
                head = self.since(first);
                StatementKind::Switch { subject, body: self.block()? }
            }
            "while" | "do" | "for" => self.scoped(|parser| parser.repetition(&mut head))?,
            _ => return self.simple(),
        };
        Ok(Statement { kind, span: self.since(first), head })
    }

    /// A statement that has none inside it.
    fn simple(&mut self) -> Parsed<Statement> {
        let (first, word) = (self.span(), self.text());
        let done = |parser: &Self, kind| {
            let head = hull(first, parser.tokens[parser.at.saturating_sub(2)].span);
            Ok(Statement { kind, span: parser.since(first), head: if word == ";" { first } else { head } })
        };
        let kind = match word {
            ";" => StatementKind::Empty,
            "try" | "throw" | "co_await" | "co_return" | "co_yield" => return self.refuse(&quoted(word)),
            "else" => return Err(self.expected("a statement")),
            "asm" | "__asm__" | "__asm" => self.assembly()?,
            "break" | "continue" => {
                self.advance();
                self.exits += 1;
                if word == "break" { StatementKind::Break } else { StatementKind::Continue }
            }
            "goto" => {
                self.advance();
                StatementKind::Goto(self.word("a label")?.text.into())
            }
            "return" => {
                self.advance();
                StatementKind::Return(if self.text() == ";" { None } else { Some(self.expression()?) })
            }
            _ if self.alias()? => return done(self, StatementKind::Empty),
            _ if self.at_declaration() => {
                let (variables, function) = self.declaration(true)?;
                if let Some(function) = function {
                    return Err(unsupported(function.span, "a function inside a function"));
                }
                return done(self, StatementKind::Declare(variables));
            }
            _ => StatementKind::Expr(self.expression()?),
        };
        self.expect(";")?;
        done(self, kind)
    }

    fn at_declaration(&self) -> bool {
        let makes_thread = [0, 1, 2, 3].map(|by| self.ahead(by).text) == ["std", "::", "thread", "("];
        (self.at_type(0) || self.at_unknown_type(0)) && !makes_thread
    }

    /// Only a barrier to the compiler and a hint to the processor, neither of which orders anything here.
    fn assembly(&mut self) -> Parsed<StatementKind> {
        let first = self.advance().span;
        while self.skip_qualifier()? {}
        let is_idle = |text: &str| {
            let text = text.trim_matches('"').trim_end_matches("\\n");
            text.is_empty() || is_among(text, "( ) : :: , memory cc pause yield nop")
        };
        if !self.skip_brackets()?.iter().all(|token| is_idle(token.text)) {
            return Err(unsupported(self.since(first), "inline assembly")
                .with_hint("write a fence as `atomic_thread_fence(…)`, or paste the compiler's listing"));
        }
        Ok(StatementKind::Empty)
    }

    fn repetition(&mut self, head: &mut Span) -> Parsed<StatementKind> {
        let (keyword, exits) = (self.advance(), self.exits);
        let (mut start, mut test, mut step) = (None, None, None);
        match keyword.text {
            "while" => test = Some(self.parenthesised()?),
            "for" => {
                self.expect("(")?;
                if let Some(each) = self.each()? {
                    return Ok(each);
                }
                start = Some(self.simple()?);
                test = if self.text() == ";" { None } else { Some(self.expression()?) };
                self.expect(";")?;
                step = if self.text() == ")" { None } else { Some(self.expression()?) };
                self.expect(")")?;
            }
            _ => {}
        }
        *head = self.since(keyword.span);
        let (body, tests_first) = (self.body()?, keyword.text != "do");
        if !tests_first {
            let first = self.span();
            self.expect("while")?;
            test = Some(self.parenthesised()?);
            *head = self.since(first);
            self.expect(";")?;
        }
        Ok(StatementKind::Loop(Box::new(Loop { start, test, step, body, tests_first, has_exit: self.exits > exits })))
    }

    /// Just past the `(` of a `for`, which may be over a range.
    fn each(&mut self) -> Parsed<Option<StatementKind>> {
        const LONGEST_TYPE: usize = 16;
        let end = (0..LONGEST_TYPE).map(|by| self.ahead(by).text).find(|text| matches!(*text, ":" | ";" | "=" | "?"));
        if end != Some(":") {
            return Ok(None);
        }
        let (ty, name) = (self.type_name()?, self.word("a name")?);
        self.define(name.text, Meaning::Value(None));
        self.expect(":")?;
        let (range, exits) = (self.expression()?, self.exits);
        self.expect(")")?;
        let (item, body) = (Box::new(self.plain_declaration(name.text, name.span, ty)), Box::new(self.body()?));
        if self.exits > exits {
            return Err(unsupported(body.span, "`break` or `continue` in a `for` over a range"));
        }
        Ok(Some(StatementKind::Each { item, range, body }))
    }
}
