//! Notes the calls whose order `fix` may change, and the gaps in which it may put a fence.

use machine::{Family, Fence, Operation, Order};
use program::diagnostic::Span;

use super::library::{Action, Call, ORDERS, Operator};
use super::state::Typer;
use crate::sites::{AtomicCall, Gap, Note, OrderSource, Passing};
use crate::syntax::tree::Arguments;
use crate::typed::{Expr, ExprKind, Primitive};

impl Typer<'_> {
    pub fn note_site(&mut self, operator: Operator, call: &Call, arguments: Vec<Span>, orders: &[Expr]) {
        let Operator { action, spelling, order, .. } = operator;
        let Call { span, parentheses, .. } = *call;
        self.notes().uses_kernel |= spelling.family() == Family::Kernel;
        let operation = match action {
            _ if call.name.ends_with("is_locked") || call.name == "atomic_init" => return,
            Action::Load | Action::WaitForChange | Action::WaitUntil => Operation::Load,
            Action::Store(_) => Operation::Store,
            Action::Update { .. } => Operation::Update,
            Action::CompareExchange { .. } => Operation::CompareExchange,
            Action::Fence(None | Some(Fence::Full)) => Operation::Fence,
            Action::Fence(Some(Fence::Read)) => Operation::ReadFence,
            Action::Fence(Some(Fence::Write)) => Operation::WriteFence,
            Action::Fence(_) => Operation::FenceBesideUpdate,
            Action::AddUnless { .. } => return,
        };
        let orders = orders.iter().map(|order| self.order_source(order)).collect();
        // What a macro's body has, has the span of the macro's use.
        let name = (call.name_span.end < span.end).then_some(call.name_span);
        let loops = self.frame().loops;
        let call = AtomicCall { span, operation, order, spelling, name, arguments, orders, parentheses, loops };
        self.notes().sites.push(Note::Atomic(call));
    }

    /// `code` is that of a call, which counts if it is of one of the text's own functions.
    pub fn note_passing(&mut self, code: &Expr, written: &Arguments, span: Span) {
        let call = match &code.kind {
            ExprKind::Sequence(steps) => steps.last().unwrap_or(code),
            _ => code,
        };
        let ExprKind::Call(callee, passed) = &call.kind else { return };
        let ExprKind::Function(callee) = callee.kind else { return };
        let objects = usize::from(self.declared[callee].record.is_some());
        let arguments = passed.iter().skip(objects).map(|argument| self.order_source(argument)).collect();
        let passing =
            Passing { span, callee, arguments, written: written.list.len(), parentheses: written.parentheses };
        self.notes().sites.push(Note::Passing(passing));
    }

    fn order_source(&mut self, argument: &Expr) -> OrderSource {
        if let Some(number) = argument.constant() {
            let order = usize::try_from(number).ok().and_then(|number| ORDERS.get(number));
            return order.map_or(OrderSource::Unknown, |&order| OrderSource::Constant(order));
        }
        match &argument.kind {
            ExprKind::Same(inner) | ExprKind::Convert(inner) => self.order_source(inner),
            ExprKind::Primitive(Primitive::Load(_), operands) => {
                self.parameter_at(&operands[0]).unwrap_or(OrderSource::Unknown)
            }
            _ => OrderSource::Unknown,
        }
    }

    fn parameter_at(&mut self, place: &Expr) -> Option<OrderSource> {
        let ExprKind::Local(local) = place.kind else { return None };
        let function = self.frame().function;
        let variable = &self.program.functions[function].locals.get(local)?.variable;
        let mut parameters = self.declared[function].syntax?.parameters().iter();
        let index = parameters.position(|it| it.span == variable.span && *self.name_of(it.symbol) == variable.name)?;
        Some(OrderSource::Parameter(function, index))
    }

    /// Gives the code that marks the gap, if that is wanted. A compiler takes no fence in a `constexpr` function.
    pub fn note_gap(&mut self, before: Span, needs_braces: bool) -> Option<Expr> {
        let function = self.frame().function;
        if self.declared[function].syntax.is_some_and(|syntax| syntax.attributes.is_constexpr) {
            return None;
        }
        let gap = Gap { before, needs_braces, loops: self.frame().loops };
        self.notes().gaps.push(gap);
        let fence = Primitive::Fence(Fence::Standard(Order::Relaxed));
        self.marks_gaps.then(|| Expr::action(fence, Vec::new(), gap.mark()))
    }
}
