//! Blocks and statements.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{Address, Fence, Kinds, Strength, Update, Width};
use program::limits;
use program::syntax::ast::{Access, Alternative, Block, Expr, Item, KEYWORDS, Name, Op, Statement, StatementKind};

use super::{Parsed, Parser};

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Block> {
        let open = self.span();
        self.expect("{").map_err(|error| error.or_hint("a body stands in braces: `{ … }`"))?;
        self.nested(|parser| {
            let mut block = Block::new();
            loop {
                match (parser.take_comments(), block.last_mut()) {
                    (comments, Some(Item::Comments(earlier))) => earlier.extend(comments),
                    (comments, _) => block.extend((!comments.is_empty()).then_some(Item::Comments(comments))),
                }
                if parser.eat("}") {
                    return Ok(block);
                }
                if parser.at_end() || parser.at_keyword(0, "thread") {
                    return Err(Diagnostic::new(ProblemCode::Syntax, open, "this `{` is never closed")
                        .with_hint("add the `}` that ends it"));
                }
                let start = parser.at;
                if parser.eat(";") || parser.eat_line_number() {
                    continue;
                }
                match parser.item() {
                    Ok(item) => block.push(item),
                    Err(error) => {
                        parser.report(error);
                        parser.recover(start);
                    }
                }
            }
        })
    }

    fn item(&mut self) -> Parsed<Item> {
        if self.symbol(0) == "[" {
            return self.assertion().map(Item::Assertion);
        }
        let start = self.span();
        self.count_statement()?;
        let (kind, span) = match self.symbol(0) {
            "{" => (self.choice()?, start),
            _ if self.at_keyword(0, "if") => self.conditional()?,
            _ if self.eat("while") => {
                let test = self.expression()?;
                let span = self.since(start);
                self.eat("do");
                (StatementKind::While { test, body: self.block()?, closing_test: None }, span)
            }
            _ if self.at_keyword(0, "do") && matches!(self.symbol(1), "{" | "") => (self.do_while()?, start),
            _ => (self.simple_statement()?, self.since(start)),
        };
        let ended = self.source(self.previous_span()).ends_with(['}', '*', '∗', ':']) || self.eat(";");
        if !ended && !self.token(0).starts_line && !matches!(self.symbol(0), "{" | "}" | "[") {
            return Err(self.expected("`;` or a new line after the statement"));
        }
        self.eat(";");
        Ok(Item::Statement(Statement { kind, span, comment: self.take_trailing_comment(), calls: Vec::new() }))
    }

    fn count_statement(&mut self) -> Parsed<()> {
        self.counts.statements += 1;
        self.make_room(self.counts.statements - 1, limits::STATEMENTS, "statements")
    }

    fn conditional(&mut self) -> Parsed<(StatementKind, Span)> {
        let start = self.bump();
        let test = self.expression()?;
        if self.eat("goto") {
            return Ok((StatementKind::Goto { test: Some(test), label: self.name("a label")? }, self.since(start)));
        }
        let span = self.since(start);
        self.eat("then");
        let then = self.block()?;
        if self.symbol(0) == ";" && self.at_keyword(1, "else") {
            self.bump();
        }
        let otherwise = match self.eat("else") {
            false => None,
            true if self.at_keyword(0, "if") => {
                self.count_statement()?;
                let (kind, span) = self.nested(Self::conditional)?;
                Some(vec![Item::Statement(Statement { kind, span, comment: None, calls: Vec::new() })])
            }
            true => Some(self.block()?),
        };
        Ok((StatementKind::If { test, then, otherwise }, span))
    }

    fn do_while(&mut self) -> Parsed<StatementKind> {
        self.bump();
        let body = self.block()?;
        self.eat_line_number();
        let start = self.span();
        self.expect("while").map_err(|error| error.with_hint("this loop looks like `do { … } while b`"))?;
        let test = self.expression()?;
        Ok(StatementKind::While { test, body, closing_test: Some(self.since(start)) })
    }

    fn choice(&mut self) -> Parsed<StatementKind> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.eat("+") {
            if !alternatives.is_empty() {
                self.count_statement()?;
            }
            alternatives.push(Alternative { body: self.block()?, repeated: self.eat("*") });
        }
        Ok(StatementKind::Choice(alternatives))
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        if self.at_name(0) && self.symbol(1) == ":=" {
            let target = self.name("a register")?;
            self.bump();
            return self.assignment(target).map(StatementKind::Op);
        }
        if self.at_name(0) && self.symbol(1) == ":" {
            let label = self.name("a label")?;
            self.bump();
            return Ok(StatementKind::Label(label));
        }
        let keyword = self.word(0).to_ascii_lowercase();
        let keywords = ["skip", "goto", "asm", "assert", "store", "dmb", "isb", "fence"];
        if self.symbol(1) == "=" || !keywords.contains(&keyword.as_str()) {
            return Err(self.not_a_statement());
        }
        let start = self.bump();
        Ok(StatementKind::Op(match keyword.as_str() {
            "skip" => return Ok(StatementKind::Skip),
            "goto" => return Ok(StatementKind::Goto { test: None, label: self.name("a label")? }),
            "assert" => return Ok(StatementKind::Assert(self.expression()?)),
            "asm" => Op::Assume(self.expression()?),
            "store" => match self.access_and_value()? {
                (access, _) if access.exclusive => {
                    let error =
                        Diagnostic::new(ProblemCode::Invalid, start, "an exclusive store can fail, so it has a result");
                    return Err(error.with_hint("write `s := store.ex x 1`"));
                }
                (access, value) => Op::Store { access, value },
            },
            "isb" => Op::Fence(Fence::Isb),
            "dmb" => Op::Fence(self.dmb()?),
            _ => Op::Fence(self.fence(start)?),
        }))
    }

    fn assignment(&mut self, name: Name) -> Parsed<Op> {
        let keyword = self.word(0).to_ascii_lowercase();
        // `swap` and its like are ordinary names unless an access follows.
        let has_access =
            (self.symbol(1) == "." || self.at_name(1) || self.symbol(1) == "[") && !self.token(1).starts_line;
        let has_access = has_access && !(self.symbol(1) == "[" && matches!(self.symbol(2), ".." | "?"));
        let update = Update::ALL.into_iter().find(|update| update.name() == keyword);
        let is_access = KEYWORDS.contains(&self.word(0)) || has_access;
        let target = Some(name.clone()).filter(|name| name.text != "_");
        if !is_access || (update.is_none() && !matches!(keyword.as_str(), "load" | "store" | "cas")) {
            return self.computation(name);
        }
        let start = self.bump();
        if keyword == "load" {
            return Ok(Op::Load { target, access: self.access()? });
        }
        let (access, value) = self.access_and_value()?;
        if access.exclusive != (keyword == "store") {
            return Err(Diagnostic::new(
                ProblemCode::Invalid,
                start,
                "only `load` and `store` can be exclusive, and only `store.ex` has a result",
            ));
        }
        Ok(match update {
            Some(update) => Op::Update { target, access, update, operand: value },
            None if keyword == "store" => Op::StoreExclusive { status: target, access, value },
            None => {
                self.expect(",")?;
                Op::CompareAndSwap { target, access, expected: value, new: self.expression()? }
            }
        })
    }

    fn computation(&mut self, target: Name) -> Parsed<Op> {
        if target.text == "_" {
            return Err(Diagnostic::new(
                ProblemCode::Invalid,
                target.span,
                "`_` throws away the result of an access, and is no register",
            ));
        }
        if self.word(0) == "pick" && self.symbol(1) == "(" {
            self.bump();
            return self.bracketed(["(", ")"], |parser| {
                let condition = parser.expression()?;
                let mut side = || parser.expect(",").and_then(|()| parser.expression());
                Ok(Op::Pick { target, condition, sides: [side()?, side()?] })
            });
        }
        if self.at_name(0) && self.at_name(1) && !self.token(1).starts_line && self.symbol(2) != ":=" {
            return Err(self.unknown_operation());
        }
        Ok(Op::Assign { target, value: self.expression()? })
    }

    /// Just past the keyword.
    fn access_and_value(&mut self) -> Parsed<(Access, Expr)> {
        let keyword = self.previous_span();
        let access = self.access()?;
        let (head, separator) = (self.since(keyword), self.symbol(0));
        if !matches!(separator, "," | ":=" | "=") {
            return Ok((access, self.expression()?));
        }
        let (span, start) = (self.bump(), self.span());
        let value = if self.expression().is_ok() { self.excerpt(self.since(start)) } else { "1".into() };
        let more = if self.symbol(0) == "," { ", …" } else { "" };
        let error = Diagnostic::new(
            ProblemCode::Syntax,
            span,
            format!("there is no `{separator}` between the location and the value"),
        );
        Err(error.with_hint(format!("write `{} {value}{more}`", self.excerpt(head))).with_fix("Remove it", span, " "))
    }

    fn access(&mut self) -> Parsed<Access> {
        let mut access = Access::plain(Address::Direct(Name::new("", self.span())));
        while self.eat(".") {
            match self.word(0).to_ascii_lowercase().as_str() {
                "ex" => access.exclusive = true,
                "acq" => access.acquire = Strength::Strong,
                "acqpc" => access.acquire = Strength::Weak,
                "rel" => access.release = Strength::Strong,
                "relpc" => access.release = Strength::Weak,
                other => match Width::named(other) {
                    Some(width) => access.width = width,
                    None => {
                        return Err(self.expected("`acq`, `acqpc`, `rel`, `relpc`, `ex`, or a width such as `i32`"));
                    }
                },
            }
            self.bump();
        }
        access.address = match self.symbol(0) {
            "[" => Address::Computed(self.bracketed(["[", "]"], Self::expression)?),
            "(" => {
                return Err(self
                    .expected("a location")
                    .with_hint("write `a := load x` and `store x 1`, with no parentheses"));
            }
            _ => self.place()?,
        };
        Ok(access)
    }

    fn dmb(&mut self) -> Parsed<Fence> {
        if !self.eat(".") && (self.token(0).starts_line || self.word(0).is_empty() || self.symbol(1) == ":=") {
            return Ok(Fence::FULL);
        }
        let fence = match self.word(0).to_ascii_lowercase().as_str() {
            "sy" | "ish" => Fence::FULL,
            "ld" | "ishld" => Fence::Order { before: Kinds::Loads, after: Kinds::Both },
            "st" | "ishst" => Fence::Order { before: Kinds::Stores, after: Kinds::Stores },
            _ => return Err(self.expected("`;` after `dmb`, or one of `sy`, `ld` and `st`")),
        };
        self.bump();
        Ok(fence)
    }

    fn fence(&mut self, keyword: Span) -> Parsed<Fence> {
        if self.eat(".") || self.symbol(1) == "," {
            return self.fence_kind();
        }
        let error =
            Diagnostic::new(ProblemCode::Syntax, keyword, "`fence` alone is not a statement: the full fence is `dmb`");
        Err(error.with_hint("write `dmb`, or say what it orders, as in `fence r,rw`").with_fix(
            "Write dmb",
            keyword,
            "dmb",
        ))
    }

    /// `r,rw`, `tso`, `i` or `isb`
    pub(super) fn fence_kind(&mut self) -> Parsed<Fence> {
        for (word, fence) in [("tso", Fence::Tso), ("i", Fence::Fetch), ("isb", Fence::Isb)] {
            if self.eat(word) {
                return Ok(fence);
            }
        }
        let before = self.kinds()?;
        self.expect(",")?;
        Ok(Fence::Order { before, after: self.kinds()? })
    }

    fn kinds(&mut self) -> Parsed<Kinds> {
        let kinds = Kinds::named(self.word(0)).ok_or_else(|| self.expected("`r`, `w` or `rw`"))?;
        self.bump();
        Ok(kinds)
    }
}
