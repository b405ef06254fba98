//! Refuses the expressions that C reads otherwise than mathematics does, and offers both readings.

use program::diagnostic::{Diagnostic, ProblemCode, Span, spliced};
use program::language::{BinaryOp, Expr, UnaryOp};
use program::prose::abridged;
use program::syntax::ast::Condition;

use crate::lexer::Kind;

use super::Parser;

/// A comparison's operator, and the index of its token.
type Sign = (BinaryOp, usize);

impl Parser<'_> {
    /// `comparison` has just been read, from the token `first` on. `and` spells a conjunction there.
    pub(super) fn check_comparison(&mut self, first: usize, comparison: &Condition, and: &str) {
        let Expr::Binary(op, left, right) = comparison else { return };
        if !left.is_truth() && !right.is_truth() {
            return;
        }
        let signs = self.signs_since(first);
        let compares_truths = left.is_truth() && right.is_truth();
        // `!a = 0` has the value of `!(a = 0)`.
        let is_test_for_zero = matches!(op, BinaryOp::Eq | BinaryOp::Ne) && matches!(**right, Expr::Int(0));
        let is_negated = matches!(**left, Expr::Unary(UnaryOp::Not, _)) && self.tokens[first].kind == Kind::Symbol("!");
        match signs[..] {
            [(_, sign)] if is_negated && !compares_truths && !is_test_for_zero => self.refuse_negation(first, sign),
            [] | [_] => {}
            [_, _] if compares_truths => {}
            _ => self.refuse_chain(first, &signs, and),
        }
    }

    /// Those that no brackets enclose.
    fn signs_since(&self, first: usize) -> Vec<Sign> {
        let (mut signs, mut depth) = (Vec::new(), 0_usize);
        for at in first..self.at {
            match self.tokens[at].kind {
                Kind::Symbol("(" | "[") => depth += 1,
                Kind::Symbol(")" | "]") => depth = depth.saturating_sub(1),
                Kind::Symbol(symbol) if depth == 0 => {
                    signs.extend(BinaryOp::with_symbol(symbol).filter(|op| op.is_comparison()).map(|op| (op, at)));
                }
                _ => {}
            }
        }
        signs
    }

    /// From the token `first` up to, but not including, the token `end`.
    fn span_of_tokens(&self, first: usize, end: usize) -> Span {
        self.tokens[first].span.to(self.tokens[end - 1].span)
    }

    fn refuse_chain(&mut self, first: usize, signs: &[Sign], and: &str) {
        let whole = self.span_of_tokens(first, self.at);
        let middle = |pair: &[Sign]| self.span_of_tokens(pair[0].1 + 1, pair[1].1);
        let repeated = signs.windows(2).map(middle).map(|it| (Span::at(it.end), format!(" {and} {}", self.source(it))));
        let mut chain = spliced(self.text, whole, repeated);
        let is_enclosed = first > 0 && self.tokens[first - 1].kind == Kind::Symbol("(") && self.symbol(0) == ")";
        if !is_enclosed {
            chain = format!("({chain})");
        }
        let error = Diagnostic::new(
            ProblemCode::Syntax,
            whole,
            "comparisons do not chain: C would compare the 0 or 1 of one with the rest",
        )
        .with_hint(format!("join them with `{and}`, or put one in parentheses"));
        self.refuse_with_readings(error, chain, self.as_in_c(first, self.at, signs));
    }

    /// The tokens, with the parentheses that C implies.
    fn as_in_c(&self, first: usize, end: usize, signs: &[Sign]) -> String {
        let Some(root) = (0..signs.len()).rev().min_by_key(|&at| signs[at].0.precedence()) else {
            return self.source(self.span_of_tokens(first, end)).to_owned();
        };
        let side = |first: usize, end, signs: &[Sign]| match self.as_in_c(first, end, signs) {
            text if signs.is_empty() && self.tokens[first].kind != Kind::Symbol("!") => text,
            text => format!("({text})"),
        };
        let (op, at) = signs[root];
        format!("{} {} {}", side(first, at, &signs[..root]), op.symbol(), side(at + 1, end, &signs[root + 1..]))
    }

    fn refuse_negation(&mut self, first: usize, sign: usize) {
        let whole = self.span_of_tokens(first, self.at);
        let left = self.span_of_tokens(first, sign);
        let negated = format!("!({})", self.source(self.span_of_tokens(first + 1, self.at)));
        let as_in_c = spliced(self.text, whole, [(Span::at(left.start), "("), (Span::at(left.end), ")")]);
        let error = Diagnostic::new(
            ProblemCode::Syntax,
            whole,
            "in C this `!` negates the left operand alone, and not the comparison",
        )
        .with_hint("say which you mean with parentheses");
        self.refuse_with_readings(error, negated, as_in_c);
    }

    pub(super) fn refuse_complement(&mut self, tilde: Span) {
        let error =
            Diagnostic::new(ProblemCode::Syntax, tilde, "in a statement `~` flips every bit, so this is never 0")
                .with_hint("write `!` to negate, or `~+` to flip the bits of the 0 or 1");
        self.report(error.with_fix("Negate it with `!`", tilde, "!").with_fix("Flip its bits with `~+`", tilde, "~+"));
    }

    fn refuse_with_readings(&mut self, mut error: Diagnostic, in_mathematics: String, in_c: String) {
        let span = error.span;
        for (whose, reading) in [("mathematics", in_mathematics), ("C", in_c)] {
            error = error.with_fix(format!("As in {whose}: `{}`", abridged(&reading, 60)), span, reading);
        }
        self.report(error);
    }
}
