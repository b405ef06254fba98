//! The terms for what a statement loads, stores and puts into its register.

use kernel::Label;
use kernel::flows::{Flows, Instance};
use program::language::{BinaryOp, Function, Operation, Update, Width};
use program::{Expr, Op, Variant};

use crate::graph::{Expectation, Graph};
use crate::terms::Term;

use super::state::Runner;

impl Runner<'_> {
    /// Whether a `cas` finds what it expects.
    pub(super) fn comparison(&self, found: Term, expected: &Expr, width: Width, graph: &mut Graph) -> Term {
        let operands = [found, self.term(expected, graph)].map(|term| graph.terms.cast(width.signed(), term));
        graph.terms.apply(Operation::Binary(BinaryOp::Eq), &operands)
    }

    pub(super) fn value_read(&self, node: usize, graph: &mut Graph) -> Term {
        let found = graph.terms.read(node, self.program.memory_holds_addresses);
        graph.accesses[node].value = found;
        if let Some(state) = &mut graph.accesses[node].read {
            (state.step, state.is_in_loop) = (self.steps, self.thread.is_in_loop(self.cursor.at));
        }
        let Some((script, source)) = self.script.zip(self.scripted().and_then(|step| step.source)) else {
            return found;
        };
        let label = script.structure().label(source);
        let writer =
            if let Label::Read(write) = label { self.program.thread_index(write.thread) } else { Some(self.index) };
        graph.change_read(node, |state| state.writer = writer.or(Some(usize::MAX)));
        let initial = self.program.names.location(graph.accesses[node].location).initial;
        let written = Term::Known(label.write().map_or(initial, |write| write.value));
        let agrees = graph.terms.apply(Operation::Binary(BinaryOp::Eq), &[found, written]);
        self.check(agrees, Expectation::AsScripted, graph);
        written
    }

    /// What goes to the statement's register and what goes to memory.
    pub(super) fn values(
        &self,
        Instance { op, variant, side, .. }: Instance,
        found: Term,
        graph: &mut Graph,
    ) -> (Term, Term) {
        let width = op.access().map(|access| access.width).unwrap_or_default();
        let stored = match op {
            _ if !variant.succeeds() => found,
            Op::Update { update, operand, .. } if *update != Update::Swap => {
                let operand = self.term(operand, graph);
                graph.terms.apply(Operation::Update(*update, width), &[found, operand])
            }
            _ => op.data().map_or(found, |data| {
                let data = self.term(data, graph);
                graph.terms.cast(width.signed(), data)
            }),
        };
        if let (Op::CompareAndSwap { expected, .. }, None) = (op, self.comparing) {
            let is_equal = self.comparison(found, expected, width, graph);
            self.check(is_equal, Expectation::Guess(variant.succeeds()), graph);
        }
        let result = match op {
            Op::Assign { value, .. } => self.term(value, graph),
            Op::Pick { sides, .. } if Flows::picks_one_side(self.program.model) => self.term(&sides[side], graph),
            Op::Pick { condition, sides: [if_true, if_false], .. } => {
                let operands = [condition, if_true, if_false].map(|operand| self.term(operand, graph));
                graph.terms.apply(Operation::Call(Function::Select), &operands)
            }
            Op::StoreExclusive { .. } => Term::Known((!variant.succeeds()).into()),
            _ if op.target().is_some() => graph.terms.cast(width, found),
            _ => found,
        };
        let rewritten = variant == Variant::FailsAndRewrites;
        (result, if rewritten { graph.terms.cast(width.signed(), found) } else { stored })
    }
}
