//! Expressions, with C's precedence, and conditions, where negation binds less tightly than comparison.

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{BinaryOp, Expr, Function, UnaryOp};
use program::limits;
use program::syntax::advice;
use program::syntax::ast::{self, KEYWORDS, Name, Observable, split_cell_name};
use program::syntax::implication::{self, Connective, Joint};

use crate::lexer::Kind;

use super::{Parsed, Parser};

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
        let condition = self.connected();
        self.brackets -= 1;
        condition
    }

    /// Operands and their connectives, up to a closing parenthesis or the end of the condition.
    fn connected(&mut self) -> Parsed<Tree> {
        let (start, outer) = (self.span(), std::mem::take(&mut self.joints));
        let tree = self.junction(BinaryOp::Or)?;
        let joints = std::mem::replace(&mut self.joints, outer);
        if let Some(error) = implication::ambiguity(self.text, self.since(start), &joints) {
            self.report(error);
        }
        Ok(tree)
    }

    fn eat_connective(&mut self, symbol: &str, connective: Connective) -> bool {
        let (before, span) = (self.previous_span(), self.span());
        let found = self.eat(symbol);
        if found {
            self.joints.push(Joint { connective, span, gap: Span::new(before.end, self.span().start) });
        }
        found
    }

    fn junction(&mut self, op: BinaryOp) -> Parsed<Tree> {
        let connective = if op == BinaryOp::Or { Connective::Or } else { Connective::And };
        let mut operands = Vec::new();
        while operands.is_empty() || self.eat_connective(op.symbol(), connective) {
            operands.push(if op == BinaryOp::Or { self.junction(BinaryOp::And)? } else { self.implication()? });
        }
        Ok(Expr::balanced(op, operands))
    }

    fn implication(&mut self) -> Parsed<Tree> {
        let premise = self.negation()?;
        if !self.eat_connective("=>", Connective::Implies) {
            return Ok(premise);
        }
        let conclusion = self.nested(Self::implication)?;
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
        let (first, start, room) = (self.at, self.span(), self.room);
        let mut left = self.unary(setting)?;
        while let Some(op) = self.operator().filter(|op| op.precedence() >= loosest) {
            self.bump();
            left = Expr::binary(op, left, self.binary(setting, op.precedence() + 1)?);
            // A chain of operators is as deep as it is long, even in a claim.
            if room - self.room > limits::EXPRESSION_SIZE {
                return self.too_long(start, limits::EXPRESSION_SIZE);
            }
            let is_operand_of_comparison = loosest > BinaryOp::Eq.precedence();
            let goes_on = self.operator().is_some_and(BinaryOp::is_comparison);
            // A label only has to match its statement, so it cannot change an answer.
            if op.is_comparison() && !is_operand_of_comparison && !goes_on && setting != Setting::Label {
                self.check_comparison(first, &left, if setting == Setting::Condition { "/\\" } else { "&&" });
            }
        }
        Ok(left)
    }

    /// A line end stops the expression unless the next line goes on with `+`.
    fn operator(&self) -> Option<BinaryOp> {
        let op = BinaryOp::with_symbol(self.symbol(0))?;
        let continues = self.brackets > 0 || !self.token(0).starts_line || op == BinaryOp::Add;
        continues.then_some(op)
    }

    fn too_long(&self, start: Span, most: usize) -> Parsed<Tree> {
        Err(Diagnostic::new(
            ProblemCode::TooLarge,
            start,
            format!("this expression is too long: it has more than {most} operands"),
        ))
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
        let (sign, is_bracketed) = (self.bump(), self.symbol(0) == "(");
        let operand = self.nested(|parser| parser.unary(setting))?;
        if op == Some(UnaryOp::Complement) && is_bracketed && operand.is_truth() && setting == Setting::Statement {
            self.refuse_complement(sign);
        }
        Ok(match (op, operand) {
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
            return Err(Diagnostic::new(
                ProblemCode::Syntax,
                self.previous_span(),
                "expected an expression after this",
            ));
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
        if setting == Setting::Condition { self.connected() } else { self.binary(setting, 0) }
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
