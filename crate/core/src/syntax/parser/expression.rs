//! Expressions, with C's precedence, and conditions, where negation binds less tightly than comparison.

use crate::diagnostic::{Diagnostic, Span};
use crate::language::{BinaryOp, Expr, Function, UnaryOp};
use crate::limits;
use crate::syntax::advice;
use crate::syntax::ast::{self, KEYWORDS, Name, Observable, split_cell_name};
use crate::syntax::lexer::Kind;

use super::{Parsed, Parser};

const OPERATORS: [BinaryOp; 18] = {
    use BinaryOp::*;
    [Mul, Div, Rem, Add, Sub, Shl, Shr, Lt, Le, Gt, Ge, Eq, Ne, BitAnd, BitXor, BitOr, And, Or]
};

/// Both kinds of tree are parsed as this one, and an expression then drops the brackets that it never has.
type Tree = ast::Condition;

#[derive(Clone, Copy, PartialEq)]
enum Setting {
    Statement,
    /// Inside an event's label, where a register may carry its thread.
    Label,
    Condition,
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<ast::Expr> {
        self.whole_expression(Setting::Statement)
    }

    pub(super) fn label_expression(&mut self) -> Parsed<ast::Expr> {
        self.whole_expression(Setting::Label)
    }

    fn whole_expression(&mut self, setting: Setting) -> Parsed<ast::Expr> {
        self.room = limits::EXPRESSION_SIZE;
        let tree = self.binary(setting, 0)?;
        Ok(tree.map(&mut |observable| observable.name.clone(), &mut Name::clone))
    }

    pub(super) fn condition(&mut self) -> Parsed<ast::Condition> {
        self.room = limits::CLAIM_SIZE;
        self.brackets += 1;
        let condition = self.junction(BinaryOp::Or);
        self.brackets -= 1;
        condition
    }

    fn junction(&mut self, op: BinaryOp) -> Parsed<Tree> {
        let mut operands = Vec::new();
        while operands.is_empty() || self.eat(op.symbol()) {
            operands.push(if op == BinaryOp::Or { self.junction(BinaryOp::And)? } else { self.implication()? });
        }
        Ok(Expr::balanced(op, operands))
    }

    /// As in herd7, `=>` binds tighter than `/\`.
    fn implication(&mut self) -> Parsed<Tree> {
        let follows_junction = matches!(self.tokens[self.at.saturating_sub(1)].kind, Kind::Symbol("&&" | "||"));
        let (premise, arrow) = (self.negation()?, self.span());
        if !self.eat("=>") {
            return Ok(premise);
        }
        let conclusion = self.nested(Self::implication)?;
        self.warnings.extend((follows_junction || self.symbol(0) == "&&").then(|| advice::tight_implication(arrow)));
        Ok(Expr::binary(BinaryOp::Or, Expr::unary(UnaryOp::Not, premise), conclusion))
    }

    fn negation(&mut self) -> Parsed<Tree> {
        let is_word = self.at_keyword(0, "not") && matches!(self.symbol(1), "" | "(" | "[" | "~" | "!");
        if !is_word && !matches!(self.symbol(0), "~" | "!") {
            return self.binary(Setting::Condition, BinaryOp::BitOr.precedence());
        }
        self.bump();
        // Every negation is printed with parentheses, so the two are one level.
        let operand = if self.symbol(0) == "(" { self.negation() } else { self.nested(Self::negation) };
        Ok(Expr::unary(UnaryOp::Not, operand?))
    }

    fn binary(&mut self, setting: Setting, loosest: u8) -> Parsed<Tree> {
        let (start, room) = (self.span(), self.room);
        let mut left = self.unary(setting)?;
        while let Some(op) = self.operator().filter(|op| op.precedence() >= loosest) {
            self.bump();
            left = Expr::binary(op, left, self.binary(setting, op.precedence() + 1)?);
            // A chain of operators is as deep as it is long, even in a claim.
            if room - self.room > limits::EXPRESSION_SIZE {
                return self.too_long(start, limits::EXPRESSION_SIZE);
            }
        }
        Ok(left)
    }

    /// A line end stops the expression unless the next line goes on with `+`.
    fn operator(&self) -> Option<BinaryOp> {
        let symbol = self.symbol(0);
        let op = OPERATORS.into_iter().find(|op| op.symbol() == symbol)?;
        let continues = self.brackets > 0 || !self.token(0).starts_line || op == BinaryOp::Add;
        continues.then_some(op)
    }

    fn too_long(&self, start: Span, most: usize) -> Parsed<Tree> {
        Err(Diagnostic::new(start, format!("this expression is too long: it has more than {most} operands")))
    }

    fn unary(&mut self, setting: Setting) -> Parsed<Tree> {
        if self.room == 0 {
            let most = if setting == Setting::Condition { limits::CLAIM_SIZE } else { limits::EXPRESSION_SIZE };
            return self.too_long(self.span(), most);
        }
        self.room -= 1;
        let op = match self.symbol(0) {
            "-" => Some(UnaryOp::Negate),
            "+" => None,
            "!" => Some(UnaryOp::Not),
            "~" if setting == Setting::Condition => Some(UnaryOp::Not),
            "~" => Some(UnaryOp::Complement),
            _ => return self.operand(setting),
        };
        self.bump();
        Ok(match (op, self.nested(|parser| parser.unary(setting))?) {
            (Some(UnaryOp::Negate), Expr::Int(n)) => Expr::Int(n.wrapping_neg()),
            (Some(op), operand) => Expr::unary(op, operand),
            (None, operand) => operand,
        })
    }

    fn operand(&mut self, setting: Setting) -> Parsed<Tree> {
        let in_condition = setting == Setting::Condition;
        if self.symbol(0) == "(" {
            return self.bracketed(["(", ")"], |parser| match parser.inner(setting)? {
                _ if in_condition && parser.symbol(0) != ")" && !parser.at_end() => {
                    Err(parser.expected("`)`").or_hint(advice::JUNCTIONS))
                }
                inside => Ok(inside),
            });
        }
        if self.eat("&") {
            return self.address_of(|parser| parser.inner(setting));
        }
        if let Some(function) = Function::named(self.word(0)).filter(|_| self.symbol(1) == "(") {
            return self.call(function, setting);
        }
        if in_condition && self.symbol(0) == "[" {
            return self.observable().map(Expr::Register);
        }
        let constant = match self.token(0).kind {
            Kind::Number(n) if setting == Setting::Statement || !self.at_thread_prefix() => Some(n),
            _ if self.word(0) == "me" && self.me.is_some() => self.me.map(i64::from),
            _ => ["false", "true"].iter().position(|&truth| truth == self.word(0)).map(|truth| truth as i64),
        };
        if let Some(n) = constant {
            self.bump();
            return Ok(Expr::Int(n));
        }
        if self.word(0) == "load" {
            return Err(self.expected("an expression").with_hint("a load is a statement of its own: `r := load x`"));
        }
        // The new line starts the next statement, so the fault is in this one.
        let is_next = self.symbol(1) == ":=" || self.symbol(0) == "}" || KEYWORDS.contains(&self.word(0));
        if self.token(0).starts_line && is_next {
            return Err(Diagnostic::new(self.previous_span(), "expected an expression after this"));
        }
        if self.word(0) == "not" && self.at_name(1) && !self.token(1).starts_line {
            return Err(self.expected("an expression").rewriting(self.span(), "!"));
        }
        if let (Setting::Statement, Some((array, _))) = (setting, split_cell_name(self.word(0)))
            && self.ahead.arrays.contains_key(array)
        {
            return Err(self
                .expected("an expression")
                .with_hint(format!("load it first: `r := load {}`", self.word(0))));
        }
        let what = if in_condition { "a register, a location or a number" } else { "an expression" };
        Ok(Expr::Register(Observable { name: self.qualified_name(what)?, bracketed: false }))
    }

    fn inner(&mut self, setting: Setting) -> Parsed<Tree> {
        if setting == Setting::Condition { self.junction(BinaryOp::Or) } else { self.binary(setting, 0) }
    }

    fn call(&mut self, function: Function, setting: Setting) -> Parsed<Tree> {
        self.bump();
        self.bracketed(["(", ")"], |parser| {
            let mut arguments = vec![parser.inner(setting)?];
            while arguments.len() < function.arity() {
                parser.expect(",")?;
                arguments.push(parser.inner(setting)?);
            }
            Ok(Expr::Call(function, arguments))
        })
    }

    /// `a`, `1:a`, `x` or `[x]`
    pub(super) fn observable(&mut self) -> Parsed<Observable> {
        let bracketed = self.symbol(0) == "[";
        let name = match bracketed {
            true => self.bracketed(["[", "]"], |parser| parser.name("a location"))?,
            false => self.qualified_name("a register or a location")?,
        };
        Ok(Observable { name, bracketed })
    }
}
