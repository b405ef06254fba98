//! What follows the threads: `locations`, `filter` and the claim.

use program::diagnostic::Span;
use program::language::{BinaryOp, UnaryOp};
use program::limits;
use program::syntax::advice;
use program::syntax::ast::Quantifier;
use program::syntax::characters::is_line_end;
use program::syntax::implication::{self, Connective, Joint};

use super::cursor::{Cursor, Kind};
use super::errors::{Parsed, suggesting, too_many};
use super::init::is_type;
use super::reader::Reader;
use super::test::{Condition, Constant, Ending, Mention, Place};
use super::words::look_up;

pub const OPENING_WORDS: &str = "exists forall locations filter final observed";

/// Whether the threads end where the cursor is.
pub fn starts_ending(cursor: Cursor) -> bool {
    match cursor.token.text {
        "" | "~" | "<<" | "(" | "!" => true,
        word if word.eq_ignore_ascii_case("not") => cursor.following().text.eq_ignore_ascii_case("exists"),
        word => word.len() > 4 && look_up(&[(OPENING_WORDS, ())], word).is_some() && cursor.following().text != ":",
    }
}

impl<'t> Reader<'t> {
    pub(super) fn ending(&mut self) -> Parsed<Ending<'t>> {
        self.is_in_ending = true;
        let mut locations = self.locations()?;
        let first = self.cursor.token.span;
        let filter = if self.cursor.eat("filter") { Some((self.condition()?, self.cursor.since(first))) } else { None };
        if locations.is_none() {
            locations = self.locations()?;
        }
        let first = self.cursor.token.span;
        let (quantifier, condition) = self.claim()?;
        let claim = (condition, self.cursor.since(first));
        self.cursor.eat(";");
        if locations.is_none() {
            locations = self.locations()?;
        }
        // herd7 makes no use of what follows `with` or `<<`.
        if self.cursor.token.kind != Kind::End && !self.cursor.at("with") && !self.cursor.at("<<") {
            self.passed_over_text = self.at_prose();
            if !self.passed_over_text {
                return Err(self.cursor.expected("`/\\`, `\\/` or the end of the test"));
            }
        }
        Ok(Ending { locations, filter, quantifier, claim, addresses: std::mem::take(&mut self.addresses) })
    }

    /// Whether a paragraph or a mail's signature comes next, with a first line that cannot be more of the claim.
    fn at_prose(&self) -> bool {
        let (read, rest) = self.cursor.source.split_at(self.cursor.token.span.start);
        let gap = &read[self.cursor.read_so_far()..];
        let breaks = gap.matches('\n').count().max(gap.matches('\r').count());
        let line = rest.split(is_line_end).next().unwrap_or_default();
        let goes_on =
            line.contains('=') || matches!(self.cursor.token.text, "/\\" | "\\/") || starts_ending(self.cursor);
        breaks > usize::from(line.trim_end() != "--") && !goes_on
    }

    fn locations(&mut self) -> Parsed<Option<Vec<Mention<'t>>>> {
        if !self.cursor.eat("locations") {
            return Ok(None);
        }
        self.cursor.expect("[")?;
        let mut mentions = Vec::new();
        while !self.cursor.eat("]") {
            if mentions.len() >= limits::NAMES {
                return Err(too_many(self.cursor.token.span, "names in `locations`", limits::NAMES));
            }
            mentions.push(self.mention()?);
            // herd7 reads a type here, and takes no notice of it.
            if is_type(self.cursor.token.text) {
                self.cursor.advance();
            }
            self.cursor.eat("*");
            if !self.cursor.at("]") && !self.cursor.eat(";") {
                return Err(self.cursor.expected("`;` or `]`"));
            }
        }
        Ok(Some(mentions))
    }

    fn claim(&mut self) -> Parsed<(Quantifier, Condition<'t>)> {
        let quantifier = if self.eat_negation() {
            self.cursor.expect("exists")?;
            Quantifier::NotExists
        } else if self.cursor.eat("exists") || self.cursor.eat("final") || self.cursor.at("(") {
            Quantifier::Exists
        } else if self.cursor.eat("forall") {
            Quantifier::Forall
        } else if self.cursor.eat("observed") {
            return Ok((Quantifier::Exists, self.observed()?));
        } else if self.cursor.token.kind == Kind::End || self.cursor.at("<<") || self.cursor.at(";") {
            return Ok((Quantifier::Forall, Condition::Int(1)));
        } else {
            let error = self.cursor.expected("`exists`, `~exists` or `forall`");
            return Err(suggesting(error, self.cursor.token.text, &mut OPENING_WORDS.split(' ')));
        };
        Ok((quantifier, self.condition()?))
    }

    /// `a=1; b=0; and a=0; b=1;` lists whole states.
    fn observed(&mut self) -> Parsed<Condition<'t>> {
        let mut size = 0;
        let mut states = Vec::new();
        loop {
            let mut equations = Vec::new();
            while !self.cursor.at_end() && !matches!(self.cursor.token.text, "and" | "with" | "<<" | ";") {
                equations.push(self.operand(0, &mut size)?);
                self.cursor.expect(";")?;
            }
            states.push(Condition::balanced(BinaryOp::And, equations));
            self.grow(&mut size, 2)?;
            if !self.cursor.eat("and") {
                return Ok(Condition::balanced(BinaryOp::Or, states));
            }
        }
    }

    fn condition(&mut self) -> Parsed<Condition<'t>> {
        self.connected(0, &mut 0)
    }

    /// Operands and their connectives, up to a closing parenthesis or the end of the condition.
    fn connected(&mut self, depth: usize, size: &mut usize) -> Parsed<Condition<'t>> {
        let (first, outer) = (self.cursor.token.span, self.joints.len());
        let condition = self.chain(BinaryOp::Or, depth, size)?;
        if let Some(ambiguity) = implication::ambiguity(self.original, self.cursor.since(first), &self.joints[outer..])
        {
            self.warn(ambiguity.doubt());
        }
        self.joints.truncate(outer);
        Ok(condition)
    }

    fn eat_connective(&mut self, symbol: &str, connective: Connective) -> bool {
        let (before, span) = (self.cursor.read_so_far(), self.cursor.token.span);
        let found = self.cursor.eat(symbol);
        if found {
            self.joints.push(Joint { connective, span, gap: Span::new(before, self.cursor.token.span.start) });
        }
        found
    }

    /// Operands joined by `\/`, or by the tighter `/\`.
    fn chain(&mut self, op: BinaryOp, depth: usize, size: &mut usize) -> Parsed<Condition<'t>> {
        let mut operands = Vec::new();
        loop {
            let (operand, symbol, connective) = match op {
                BinaryOp::Or => (self.chain(BinaryOp::And, depth, size)?, "\\/", Connective::Or),
                _ => (self.implication(depth, size)?, "/\\", Connective::And),
            };
            let more = self.eat_connective(symbol, connective);
            if !more && operands.is_empty() {
                return Ok(operand);
            }
            operands.push(operand);
            if !more {
                return Ok(Condition::balanced(op, operands));
            }
            self.grow(size, 1)?;
        }
    }

    /// In herd7, `=>` binds tighter than `/\`.
    fn implication(&mut self, depth: usize, size: &mut usize) -> Parsed<Condition<'t>> {
        let premise = self.operand(depth, size)?;
        if !self.eat_connective("=>", Connective::Implies) {
            return Ok(premise);
        }
        self.grow(size, 2)?;
        let conclusion = self.implication(depth + 1, size)?;
        Ok(Condition::binary(BinaryOp::Or, Condition::unary(UnaryOp::Not, premise), conclusion))
    }

    fn operand(&mut self, depth: usize, size: &mut usize) -> Parsed<Condition<'t>> {
        if depth >= limits::NESTING {
            return Err(too_many(self.cursor.token.span, "levels of nesting in the condition", limits::NESTING));
        }
        if self.cursor.eat("(") {
            let inner = self.connected(depth + 1, size)?;
            self.cursor.expect(")").map_err(|error| error.or_hint(advice::JUNCTIONS))?;
            return Ok(inner);
        }
        self.grow(size, 1)?;
        if self.eat_negation() {
            return Ok(Condition::unary(UnaryOp::Not, self.operand(depth + 1, size)?));
        }
        if self.cursor.at("true") || self.cursor.at("false") {
            return Ok(Condition::Int(self.cursor.advance().text.eq_ignore_ascii_case("true").into()));
        }
        self.grow(size, 2)?;
        let left = self.mention()?;
        let op = if self.cursor.eat("!=") { BinaryOp::Ne } else { self.cursor.expect("=").map(|()| BinaryOp::Eq)? };
        let (Place::Location(array), true) = (left.place, self.cursor.at("{")) else {
            return Ok(Condition::binary(op, Condition::Register(left), self.right_side()?));
        };
        let values = self.values_in_braces()?;
        self.grow(size, 4 * values.len())?;
        let among = Some(values.len() as u32);
        let equation = |(value, index): (Constant<'t>, u32)| {
            let cell = Condition::Register(Mention { among, ..Mention::cell(array, index, left.span) });
            Condition::binary(BinaryOp::Eq, cell, value.into_expr())
        };
        let all = Condition::balanced(BinaryOp::And, values.into_iter().zip(0..).map(equation).collect());
        Ok(if op == BinaryOp::Eq { all } else { Condition::unary(UnaryOp::Not, all) })
    }

    /// A constant, or another final value. A bare name is an address; `[x]` and `*x` are what the location holds.
    fn right_side(&mut self) -> Parsed<Condition<'t>> {
        if self.cursor.eat("*") || self.cursor.at("[") || self.cursor.at("%") || self.at_thread() {
            return self.mention().map(Condition::Register);
        }
        let first = self.cursor.token;
        let constant = self.constant()?;
        if matches!(constant, Constant::Address(symbol) if symbol.offset == 0) {
            self.addresses.push(first);
        }
        Ok(constant.into_expr())
    }

    fn eat_negation(&mut self) -> bool {
        self.cursor.eat("~") || self.cursor.eat("not") || self.cursor.eat("!")
    }

    fn grow(&self, size: &mut usize, by: usize) -> Parsed<()> {
        *size += by;
        if *size > limits::CLAIM_SIZE {
            return Err(too_many(self.cursor.token.span, "terms in the condition", limits::CLAIM_SIZE));
        }
        Ok(())
    }
}
