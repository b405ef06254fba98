//! Records, as in `init { node { 0: i32 key, 8: i64 next } }`. Compiled C has one for each structure with an address.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::{BinaryOp, Expr, Width};
use program::limits;
use program::syntax::ast::{Condition, Member, Name, Record};
use rustc_hash::FxHashMap;

use crate::lexer::Kind;

use super::{Parsed, Parser};

/// For each member, the name of its record and its offset there.
pub(super) type Members = FxHashMap<String, (String, i64)>;

impl Parser<'_> {
    /// A member's address may be taken before `init` has declared it.
    pub(super) fn declared_members(&self) -> Members {
        let mut members = Members::default();
        let mut record = None;
        for (ahead, depth) in self.tokens_in_init() {
            if depth == 1 && self.symbol(ahead + 1) == "{" {
                record = self.spelling(ahead);
            }
            if depth == 2
                && let Kind::Number(offset) = self.token(ahead).kind
                && self.symbol(ahead + 1) == ":"
                && let Some((record, member)) = record.zip(self.spelling(ahead + 3))
            {
                members.insert(member.into(), (record.into(), offset));
            }
        }
        members
    }

    fn spelling(&self, ahead: usize) -> Option<&str> {
        match &self.token(ahead).kind {
            Kind::Word(text) | Kind::Quoted(text) => Some(text),
            _ => None,
        }
    }

    /// Just past the `{`.
    pub(super) fn record(&mut self, name: Name) -> Parsed<Record> {
        let mut members = Vec::new();
        while !self.eat("}") {
            self.make_room(members.len(), limits::NAMES, "names in `init`")?;
            members.push(self.member()?);
            if !self.eat(",") && self.symbol(0) != "}" {
                return Err(self.expected("`,` or `}`"));
            }
        }
        Ok(Record { name, members })
    }

    fn member(&mut self) -> Parsed<Member> {
        const FORM: &str = "a record's member is written as `8: i64 next`; an array's values follow `=`";
        let Kind::Number(offset) = self.token(0).kind else { return Err(self.expected("an offset").with_hint(FORM)) };
        let span = self.bump();
        let offset = u32::try_from(offset)
            .map_err(|_| Diagnostic::new(ProblemCode::TooLarge, span, "this is too large for an offset"))?;
        self.expect(":").map_err(|error| error.with_hint(FORM))?;
        let width = Width::named(self.word(0)).ok_or_else(|| self.expected("a type such as `i32`"))?;
        self.bump();
        Ok(Member { offset, width, name: self.name("a member's name")? })
    }

    /// `None` unless the name is that of a member.
    pub(super) fn address_of_member(&self, name: &Name) -> Option<Condition> {
        let (record, offset) = self.ahead.members.get(&name.text)?;
        let start = Expr::AddressOf(Name::new(record, name.span));
        Some(if *offset == 0 { start } else { Expr::binary(BinaryOp::Add, start, Expr::Int(*offset)) })
    }
}
