//! Arrays. After any other name `[` opens an assertion, so the arrays have to be known before the threads are read.

use program::diagnostic::{Diagnostic, ProblemCode};
use program::language::{Address, BinaryOp, Expr, Loc, Value};
use program::syntax::ast::{self, Name, cell_name, split_cell_name};
use rustc_hash::FxHashMap;

use crate::lexer::Kind;

use super::{Parsed, Parser, Shape};

impl Parser<'_> {
    /// How far ahead each is, and how many brackets are open there.
    pub(super) fn tokens_in_init(&self) -> Vec<(usize, usize)> {
        let mut tokens = Vec::new();
        let mut open = 0;
        let mut is_in_init = false;
        for ahead in 0..self.tokens.len() {
            if open == 0 {
                is_in_init = ahead > 0 && self.at_keyword(ahead - 1, "init");
            }
            open = Self::open_after(open, self.token(ahead));
            if is_in_init {
                tokens.push((ahead, open));
            }
        }
        tokens
    }

    pub(super) fn declared_arrays(&self) -> FxHashMap<String, Shape> {
        let mut arrays = FxHashMap::default();
        for (ahead, depth) in self.tokens_in_init() {
            if depth == 1 && self.symbol(ahead - 1) != "&" {
                arrays.extend(self.array_declaration(ahead).map(|(name, shape, _)| (name, shape)));
            }
        }
        arrays
    }

    /// For `buf[4]` or `buf[4] step 8` with no single value after it: the array, and how many tokens that is.
    pub(super) fn array_declaration(&self, ahead: usize) -> Option<(String, Shape, usize)> {
        let (name, length, mut tokens) = match (&self.token(ahead).kind, &self.token(ahead + 2).kind) {
            (Kind::Quoted(name), &Kind::Number(length))
                if self.symbol(ahead + 1) == "[" && self.symbol(ahead + 3) == "]" =>
            {
                (name.as_str(), u32::try_from(length).ok()?, 4)
            }
            _ => split_cell_name(self.word(ahead)).map(|(name, length)| (name, length, 1))?,
        };
        let mut step = 1;
        if let ("step", &Kind::Number(written)) = (self.word(ahead + tokens), &self.token(ahead + tokens + 1).kind)
            && self.symbol(ahead + tokens + 2) != ":"
        {
            (step, tokens) = (u32::try_from(written).unwrap_or(0), tokens + 2);
        }
        let is_cell = matches!(self.symbol(ahead + tokens), "=" | ":=") && self.symbol(ahead + tokens + 1) != "{";
        (!is_cell).then(|| (name.into(), Shape { length, step }, tokens))
    }

    /// What an access to `x`, `buf[2]` or `buf[i]` touches.
    pub(super) fn place(&mut self) -> Parsed<Address<Name, Name>> {
        let name = self.name("a location").map_err(|error| error.or_hint("write `a := load x` and `store x 1`"))?;
        let Some((array, shape, index)) = self.indexed(&name, Self::expression, Expr::Int)? else {
            return Ok(Address::Direct(name));
        };
        Ok(match constant(&index).and_then(|it| u32::try_from(it).ok()).filter(|&it| it < shape.length) {
            Some(index) => Address::Direct(Name::new(cell_name(&array.text, index), self.since(name.span))),
            None => Address::Computed(address(array, shape, index)),
        })
    }

    /// Just past `&`. `index` reads what stands in the brackets.
    pub(super) fn address_of(
        &mut self,
        index: impl FnOnce(&mut Self) -> Parsed<ast::Condition>,
    ) -> Parsed<ast::Condition> {
        let name = self.name("a location")?;
        if let Some(address) = self.address_of_member(&name) {
            return Ok(address);
        }
        Ok(match self.indexed(&name, index, Expr::Int)? {
            Some((array, shape, index)) => address(array, shape, index),
            None => Expr::AddressOf(name),
        })
    }

    /// If the name just read starts a cell of an array: that array, and the index.
    fn indexed<T>(
        &mut self,
        name: &Name,
        index: impl FnOnce(&mut Self) -> Parsed<T>,
        number: fn(i64) -> T,
    ) -> Parsed<Option<(Name, Shape, T)>> {
        if let Some((array, index)) = split_cell_name(&name.text)
            && let Some(&shape) = self.ahead.arrays.get(array)
        {
            return Ok(Some((Name::new(array, name.span), shape, number(index.into()))));
        }
        if self.symbol(0) != "[" || self.span().start != name.span.end {
            return Ok(None);
        }
        match self.ahead.arrays.get(&name.text) {
            Some(&shape) => Ok(Some((name.clone(), shape, self.bracketed(["[", "]"], index)?))),
            None if self.at_index() => Err(Diagnostic::new(
                ProblemCode::Invalid,
                name.span,
                format!("`{name}` has an index, but is not declared as an array"),
            )
            .with_hint(format!("give its length, as in `init {{ {name}[4] }}`"))),
            None => Ok(None),
        }
    }

    /// Whether what this `[` opens can only be an index, and no assertion.
    fn at_index(&self) -> bool {
        let is_event = self.word(1) == "ini" || self.word(1).starts_with("fnc_");
        self.at_name(1) && !is_event && matches!(self.symbol(2), "]" | "+" | "*" | "%" | "&")
    }
}

fn constant<R>(expr: &Expr<R, Name>) -> Option<i64> {
    let mut is_closed = true;
    expr.for_each_register(|_| is_closed = false);
    let closed = is_closed.then(|| expr.map(&mut |_| (), &mut |_| Loc(0)))?;
    closed.evaluate(&|()| Value::ZERO).and_then(Value::int).ok()
}

fn address<R>(array: Name, Shape { step, .. }: Shape, index: Expr<R, Name>) -> Expr<R, Name> {
    let offset = match constant(&index) {
        Some(0) => return Expr::AddressOf(array),
        Some(index) => Expr::Int(index.wrapping_mul(step.into())),
        None if step == 1 => index,
        None => Expr::binary(BinaryOp::Mul, index, Expr::Int(step.into())),
    };
    Expr::binary(BinaryOp::Add, Expr::AddressOf(array), offset)
}
