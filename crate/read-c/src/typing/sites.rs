//! Notes the calls whose order `fix` may change.

use machine::{Family, Fence, Operation, Order};
use program::diagnostic::Span;

use super::library::{Action, Call, ORDERS, Operator};
use super::state::Typer;
use crate::sites::Site;
use crate::typed::Expr;

impl Typer<'_> {
    /// A call whose order is a parameter has no order to change.
    pub fn note_site(&mut self, operator: Operator, call: &Call, arguments: Vec<Span>, orders: &[Expr]) {
        let Operator { action, spelling, order, .. } = operator;
        let span = call.span;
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
        let written = orders.iter().map(|order| Some((order.span, ORDERS[order.constant()? as usize])));
        let Some(mut orders) = written.collect::<Option<Vec<_>>>() else { return };
        let order = orders.iter().map(|written| written.1).reduce(Order::with).unwrap_or(order);
        // What a macro's body has, has the span of the macro's use.
        let name = (call.name_span.end < span.end).then_some(call.name_span);
        if orders.iter().any(|(written, _)| written.end >= span.end) {
            orders.clear();
        }
        self.notes().sites.push(Site { span, operation, order, spelling, name, arguments, orders });
    }
}
