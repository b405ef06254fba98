//! Expressions.

use std::rc::Rc;

use program::diagnostic::Span;
use program::language::{BinaryOp, UnaryOp};

use crate::errors::{Parsed, hull, quoted};
use crate::tokens::{Kind, Token};
use crate::tree::{Captures, Expr, ExprKind};
use crate::types::Type;

use super::cursor::{Meaning, Parser};
use super::literals;

fn binary_op(symbol: &str) -> Option<BinaryOp> {
    use BinaryOp::*;
    let all = [Mul, Div, Rem, Add, Sub, Shl, Shr, Lt, Le, Gt, Ge, Ne, BitAnd, BitXor, BitOr, And, Or];
    match symbol {
        "==" => Some(Eq),
        "and" => Some(And),
        "or" => Some(Or),
        _ => all.into_iter().find(|op| op.symbol() == symbol),
    }
}

/// `++` or `--`
fn step(symbol: Token, operand: Expr, gives_old: bool) -> ExprKind {
    let op = Some(if symbol.text == "++" { BinaryOp::Add } else { BinaryOp::Sub });
    let one = Expr { kind: ExprKind::Int(1, Type::INT), span: symbol.span };
    ExprKind::Assign { op, sides: Box::new([operand, one]), gives_old }
}

impl Parser<'_> {
    fn made(&self, first: Span, kind: ExprKind) -> Parsed<Expr> {
        Ok(Expr { kind, span: self.since(first) })
    }

    pub fn parenthesised(&mut self) -> Parsed<Expr> {
        self.expect("(")?;
        if self.at_type(0) && !matches!(self.ahead(1).text, "(" | "{") {
            return self.refuse("a declaration in a test");
        }
        let inner = self.expression()?;
        self.expect(")")?;
        Ok(inner)
    }

    pub fn expression(&mut self) -> Parsed<Expr> {
        let left = self.assignment()?;
        if !self.eat(",") {
            return Ok(left);
        }
        let right = self.nested(Self::expression)?;
        self.made(left.span, ExprKind::Comma(Box::new([left, right])))
    }

    pub fn assignment(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let left = parser.conditional()?;
            let Some(symbol) = parser.text().strip_suffix('=') else { return Ok(left) };
            parser.advance();
            let (first, sides) = (left.span, Box::new([left, parser.assignment()?]));
            parser.made(first, ExprKind::Assign { op: binary_op(symbol), sides, gives_old: false })
        })
    }

    pub fn conditional(&mut self) -> Parsed<Expr> {
        let test = self.binary(1)?;
        if !self.eat("?") {
            return Ok(test);
        }
        let then = self.expression()?;
        self.expect(":")?;
        let otherwise = self.assignment()?;
        self.made(test.span, ExprKind::Conditional(Box::new([test, then, otherwise])))
    }

    /// It stops at a `>`, which closes a template's arguments.
    pub fn sum(&mut self) -> Parsed<Expr> {
        self.binary(BinaryOp::Add.precedence())
    }

    /// Each operator of a chain counts as a level, since the tree is that deep.
    fn binary(&mut self, least: u8) -> Parsed<Expr> {
        let (outer, mut left) = (self.depth, self.unary()?);
        while let Some(op) = binary_op(self.text()).filter(|op| op.precedence() >= least) {
            self.advance();
            self.deepen()?;
            let right = self.binary(op.precedence() + 1)?;
            left = self.made(left.span, ExprKind::Binary(op, Box::new([left, right])))?;
        }
        self.depth = outer;
        Ok(left)
    }

    pub fn unary(&mut self) -> Parsed<Expr> {
        let first = self.ahead(0);
        let operand = |parser: &mut Self| parser.nested(Self::unary).map(Box::new);
        if first.text == "(" && self.at_type(1) && !self.at_conversion(1) {
            let ty = self.nested(Self::enclosed_type)?;
            let operand = operand(self)?;
            return self.made(first.span, ExprKind::Cast(ty, operand));
        }
        let is_prefix = match first.text {
            "-" | "+" | "!" | "not" | "~" | "*" | "&" | "++" | "--" | "sizeof" | "__extension__" => true,
            "new" | "delete" => self.meaning(first.text).is_none() && self.at_operand(1),
            _ => false,
        };
        if !is_prefix {
            let primary = self.primary()?;
            return self.postfix(primary);
        }
        self.advance();
        let kind = match first.text {
            "-" => ExprKind::Unary(UnaryOp::Negate, operand(self)?),
            "!" | "not" => ExprKind::Unary(UnaryOp::Not, operand(self)?),
            "~" => ExprKind::Unary(UnaryOp::Complement, operand(self)?),
            "*" => ExprKind::Dereference(operand(self)?),
            "&" => ExprKind::AddressOf(operand(self)?),
            "++" | "--" => step(first, *operand(self)?, false),
            "sizeof" => ExprKind::SizeOf(self.nested(Self::measured)?),
            "new" => {
                let ty = self.nested(Self::type_name)?;
                if self.text() == "[" {
                    return self.refuse("`new` of an array");
                }
                ExprKind::New(ty, self.arguments_of_constructor()?.map(Box::new))
            }
            "delete" => ExprKind::Cast(Type::Void, operand(self)?),
            _ => operand(self)?.kind,
        };
        self.made(first.span, kind)
    }

    /// In C, `new` and `delete` are names like any other, which no name follows.
    fn at_operand(&self, by: usize) -> bool {
        self.ahead(by).kind == Kind::Word
    }

    /// Whether the type there converts a value, as in `int(a)`.
    fn at_conversion(&self, by: usize) -> bool {
        let by = by + if self.ahead(by).text == "std" { 2 } else { 0 };
        let takes_operand =
            ["_Atomic", "typeof", "__typeof", "decltype"].iter().any(|it| self.ahead(by).text.starts_with(it));
        matches!(self.ahead(by + 1).text, "(" | "{") && !takes_operand
    }

    fn postfix(&mut self, mut left: Expr) -> Parsed<Expr> {
        let outer = self.depth;
        while matches!(self.text(), "(" | "[" | "." | "->" | "++" | "--") {
            self.deepen()?;
            let (first, symbol) = (left.span, self.advance());
            let kind = match symbol.text {
                "(" => ExprKind::Call(Box::new(left), self.list(")", Self::assignment)?),
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    ExprKind::Dereference(Box::new(
                        self.made(first, ExprKind::Binary(BinaryOp::Add, Box::new([left, index])))?,
                    ))
                }
                "." | "->" => {
                    if symbol.text == "->" {
                        left = Expr { kind: ExprKind::Dereference(Box::new(left)), span: first };
                    }
                    let name = self.word("the name of a member")?;
                    ExprKind::Member(Box::new(left), name.text.into(), name.span)
                }
                _ => step(symbol, left, true),
            };
            left = self.made(first, kind)?;
        }
        self.depth = outer;
        Ok(left)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let first = self.ahead(0);
        let kind = match (first.kind, first.text) {
            (Kind::Number, _) => literals::number(self.advance())?,
            (Kind::Character, _) => literals::character(self.advance())?,
            (Kind::Text, _) => {
                while self.ahead(0).kind == Kind::Text {
                    self.advance();
                }
                ExprKind::Text
            }
            (_, "(") if self.ahead(1).text == "{" => {
                self.advance();
                let block = self.block()?;
                self.expect(")")?;
                ExprKind::Block(block)
            }
            (_, "(") => {
                let inner = self.parenthesised()?;
                return Ok(Expr { span: hull(inner.span, self.since(first.span)), ..inner });
            }
            (_, "{") => return self.arguments_of_constructor()?.ok_or_else(|| self.expected("a list")),
            (_, "[") => self.lambda()?,
            (_, "static_cast" | "reinterpret_cast" | "const_cast") => {
                self.advance();
                self.expect("<")?;
                let ty = self.type_name()?;
                self.close_angle()?;
                ExprKind::Cast(ty, Box::new(self.parenthesised()?))
            }
            (Kind::Word, _) if self.at_type(0) && self.at_conversion(0) => {
                let ty = self.specifiers()?.ty;
                ExprKind::Cast(ty, Box::new(self.arguments_of_constructor()?.ok_or_else(|| self.expected("`(`"))?))
            }
            (Kind::Word, _) => self.named()?,
            _ => return Err(self.expected("an expression")),
        };
        self.made(first.span, kind)
    }

    fn named(&mut self) -> Parsed<ExprKind> {
        if matches!(self.meaning(self.text()), Some(Meaning::Type(_))) && self.ahead(1).text == "::" {
            self.at += 2;
        }
        let name = self.qualified_name()?;
        match self.meaning(&name) {
            Some(&Meaning::Number(n)) => return Ok(ExprKind::Int(n, Type::INT)),
            None if self.text() == "<" && self.at_type(1) => {
                self.at -= 1;
                return self.refuse(&format!("the template {}", quoted(&name)));
            }
            _ => {}
        }
        // How long a thread sleeps is of no account.
        if (name.ends_with("sleep_for") || name.ends_with("sleep_until")) && self.meaning(&name).is_none() {
            self.skip_brackets()?;
            return Ok(ExprKind::Int(0, Type::INT));
        }
        Ok(ExprKind::Name(name.into()))
    }

    pub fn qualified_name(&mut self) -> Parsed<String> {
        let mut name = self.word("a name")?.text.to_owned();
        while self.eat("::") {
            name = name + "::" + self.word("a name")?.text;
        }
        Ok(name)
    }

    fn lambda(&mut self) -> Parsed<ExprKind> {
        let (first, mut captures) = (self.advance(), Captures::default());
        while !self.eat("]") {
            let is_copied = !self.eat("&");
            if self.eat("=") {
                captures.copies = true;
            } else if self.ahead(0).kind == Kind::Word {
                captures.named.push((self.advance().text.into(), is_copied));
            }
            if matches!(self.text(), "=" | "*") {
                return self.refuse("a capture with a value of its own");
            } else if self.text() != "]" {
                self.expect(",")?;
            }
        }
        let name = Token { text: "lambda", span: self.since(first.span), ..first };
        let function = self.function(name, Type::Inferred)?.ok_or_else(|| self.expected("the body of the lambda"))?;
        Ok(ExprKind::Lambda(Rc::new(function), captures))
    }
}
