//! Notes the calls whose order `fix` may change.

use machine::{Family, Fence, FunctionId, Order};
use program::diagnostic::Span;
use rustc_hash::FxHashMap;

use super::library::{Action, Call, ORDERS, Operator};
use super::state::Typer;
use crate::sites::{Operation, Site};
use crate::typed::{Expr, ExprKind, Primitive};

/// A parameter, by its function and its place in the text.
type Parameter = (FunctionId, Span);
/// The constant that every call gives a parameter, if they agree on one.
pub type Arguments = FxHashMap<Parameter, Option<i64>>;

enum Source {
    Constant(i64),
    Parameter(Parameter),
}

/// A site that still lacks the orders that its arguments give.
pub struct NotedSite {
    site: Site,
    orders: Vec<(Span, Source)>,
}

impl NotedSite {
    /// A call whose order differs from one time to the next has no order to change.
    pub fn settled(self, arguments: &Arguments) -> Option<Site> {
        let mut site = self.site;
        for (span, source) in self.orders {
            let number = match source {
                Source::Constant(number) => number,
                Source::Parameter(parameter) => (*arguments.get(&parameter)?)?,
            };
            site.orders.push((span, *ORDERS.get(usize::try_from(number).ok()?)?));
        }
        site.order = site.orders.iter().map(|written| written.1).reduce(Order::with).unwrap_or(site.order);
        // What a macro's body has, has the span of the macro's use.
        if site.orders.iter().any(|(written, _)| written.end >= site.span.end) {
            site.orders.clear();
        }
        Some(site)
    }
}

impl Typer<'_> {
    pub fn note_arguments(&mut self, function: FunctionId, passed: &[Expr]) {
        let parameters = self.declared[function].syntax.map_or(&[][..], |syntax| syntax.parameters());
        for (parameter, argument) in parameters.iter().zip(passed) {
            let constant = argument.constant();
            let agreed = self.constant_arguments.entry((function, parameter.span)).or_insert(constant);
            agreed.take_if(|agreed| Some(*agreed) != constant);
        }
    }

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
        let Some(orders) = orders.iter().map(|order| Some((order.span, self.source_of(order)?))).collect() else {
            return;
        };
        let name = (call.name_span.end < span.end).then_some(call.name_span);
        let site = Site { span, operation, order, spelling, name, arguments, orders: Vec::new() };
        self.notes().sites.push(NotedSite { site, orders });
    }

    fn source_of(&mut self, order: &Expr) -> Option<Source> {
        let ExprKind::Primitive(Primitive::Load(_), operands) = &order.kind else {
            return order.constant().map(Source::Constant);
        };
        let ExprKind::Local(local) = operands[0].kind else { return None };
        Some(Source::Parameter((self.frame().function, self.function().locals.get(local)?.variable.span)))
    }
}
