//! The conditions on a final state: the claim, the filter and the goal of a proof.

use std::sync::Arc;

use crate::diagnostic::Span;
use crate::language::{self, BinaryOp, Loc, UnaryOp, Value};
use crate::syntax::ast::Quantifier;
use crate::syntax::show_condition;

use super::{Program, RunFault};

#[derive(Clone, Debug)]
pub struct Condition {
    /// Its registers are indices into `Program::observed`.
    pub expr: Arc<language::Expr<usize, Loc>>,
    pub span: Span,
    /// The steps of a meter that it costs to judge one state. It is 0 for a short condition.
    pub cost: usize,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub quantifier: Quantifier,
    pub condition: Condition,
}

/// What a final state must meet for `prove` and `check`. It includes the filter.
pub type Goal = Condition;

impl Condition {
    pub fn new(expr: language::Expr<usize, Loc>, span: Span) -> Self {
        let mut size = 0;
        expr.walk(&mut |_| size += 1);
        Self { expr: Arc::new(expr), span, cost: size / 64 }
    }

    /// The goal that no state meets.
    pub fn never() -> Self {
        Self::new(language::Expr::Int(0), Span::default())
    }

    /// The goal that every state meets, even one that the filter drops.
    pub fn always() -> Self {
        Self::new(language::Expr::Int(1), Span::default())
    }

    pub fn or(self, other: Self) -> Self {
        Self::new(language::Expr::binary(BinaryOp::Or, (*self.expr).clone(), (*other.expr).clone()), other.span)
    }

    pub fn holds(&self, values: &[Value]) -> Result<bool, RunFault> {
        let value = self.expr.evaluate(&|&index| values[index]);
        value.map(Value::is_true).map_err(|fault| RunFault { fault, span: self.span })
    }

    /// `false` if the values known so far already rule the condition out.
    pub fn may_hold(&self, values: &[Option<Value>]) -> bool {
        truth(&self.expr, values) != Some(false)
    }
}

fn truth(expr: &language::Expr<usize, Loc>, values: &[Option<Value>]) -> Option<bool> {
    match expr {
        language::Expr::Unary(UnaryOp::Not, operand) => truth(operand, values).map(|holds| !holds),
        language::Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
            let decisive = Some(*op == BinaryOp::Or);
            let left = truth(left, values);
            let right = if left == decisive { left } else { truth(right, values) };
            if right == decisive { decisive } else { left.and(right) }
        }
        _ => {
            let mut known = true;
            expr.for_each_register(|&index| known &= values[index].is_some());
            let value = known.then(|| expr.evaluate(&|&index| values[index].unwrap_or(Value::ZERO)))?;
            value.ok().map(Value::is_true)
        }
    }
}

impl Program {
    /// Whether the claim rules anything out. A `.litmus` test with no condition has the claim `forall (true)`.
    pub fn quantifier(&self) -> Option<Quantifier> {
        self.claim.as_ref().map(|claim| claim.quantifier)
    }

    pub fn has_claim(&self) -> bool {
        let Some(Claim { quantifier, condition }) = &self.claim else { return false };
        let constant = truth(&condition.expr, &vec![None; self.observed.len()]);
        constant != Some(*quantifier == Quantifier::Forall)
    }

    /// A state that meets the claim's condition; under `forall`, one that breaks it; with no claim, any.
    pub fn goal(&self) -> Goal {
        let wanted = self.claim.as_ref().map(|Claim { quantifier, condition }| match quantifier {
            Quantifier::Forall => language::Expr::unary(UnaryOp::Not, (*condition.expr).clone()),
            _ => (*condition.expr).clone(),
        });
        self.filtered(wanted)
    }

    /// The goal of reaching exactly this state.
    pub fn goal_state(&self, state: &[Value]) -> Goal {
        use language::Expr;
        let equation = |(index, &value)| Expr::binary(BinaryOp::Eq, Expr::Register(index), Expr::constant(value));
        let equations = state.iter().enumerate().map(equation);
        self.filtered(Some(Expr::balanced(BinaryOp::And, equations.collect())))
    }

    /// The goal that every state passes, unless the filter drops it.
    pub fn goal_any(&self) -> Goal {
        self.filtered(None)
    }

    fn filtered(&self, wanted: Option<language::Expr<usize, Loc>>) -> Goal {
        let parts = wanted.into_iter().chain(self.filter.iter().map(|filter| (*filter.expr).clone()));
        let written = self.claim.as_ref().map(|claim| &claim.condition).or(self.filter.as_ref());
        let span = written.map(|condition| condition.span).unwrap_or_default();
        Condition::new(language::Expr::balanced(BinaryOp::And, parts.collect()), span)
    }

    /// `a=1 /\ [x]=0`, as the log spells it.
    pub fn show_condition(&self, condition: &Condition) -> String {
        let name = &mut |&index: &usize| self.observed[index].name.as_str();
        show_condition(&condition.expr.map(name, &mut |&location| self.names.address_name(location)), true)
    }
}
