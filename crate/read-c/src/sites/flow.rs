//! Follows each order back through parameters, to the call that gives it.

use machine::{FunctionId, Order};
use program::diagnostic::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::notes::{AtomicCall, Note, OrderSource, Passing};
use super::words::{Expanded, OrderWord};
use super::{Dialect, OrderArgument, Site};
use crate::syntax::tree::Parentheses;
use crate::tokens::Token;

/// Past so many functions between an order and its access, or so many calls for one access, the order stays as it is.
const MOST_CALLERS: usize = 8;
const MOST_PASSINGS: usize = 1_000;

/// An order of an access, as far as it has been followed.
#[derive(Clone, Copy)]
struct Followed {
    source: OrderSource,
    word: Option<OrderWord>,
}

/// In the order of the text. `tokens` are those that were parsed.
pub fn calls(notes: &[Note], text: &str, tokens: &[Token], dialect: Dialect) -> Vec<Site> {
    let mut passings: FxHashMap<FunctionId, Vec<&Passing>> = FxHashMap::default();
    let mut seen = FxHashSet::default();
    let mut atomic_calls = Vec::new();
    // An expression may be typed more than once.
    for note in notes {
        match note {
            Note::Passing(passing) if seen.insert(passing.parentheses) => {
                passings.entry(passing.callee).or_default().push(passing);
            }
            Note::Atomic(call) if call.parentheses.is_none_or(|it| seen.insert(it)) => atomic_calls.push(call),
            _ => {}
        }
    }
    let mut flow = Flow {
        expanded: Expanded { text, tokens, dialect },
        passings: &passings,
        passings_left: 0,
        sites: Vec::new(),
        frozen: FxHashSet::default(),
    };
    for call in atomic_calls {
        flow.start(call);
    }

    let Flow { mut sites, frozen, .. } = flow;
    for argument in sites.iter_mut().flat_map(|site| &mut site.orders) {
        argument.word.take_if(|word| frozen.contains(&word.span));
    }
    sites.sort_by_key(|site| (site.span.start, site.span.end));
    sites
}

struct Flow<'a> {
    expanded: Expanded<'a>,
    passings: &'a FxHashMap<FunctionId, Vec<&'a Passing>>,
    passings_left: usize,
    sites: Vec<Site>,
    /// Words that also give an order to an access which may be no site, and which a change would reach unseen.
    frozen: FxHashSet<Span>,
}

impl Flow<'_> {
    fn start(&mut self, call: &AtomicCall) {
        let count = call.arguments.len();
        let mut orders = Vec::new();
        for (&source, index) in call.orders.iter().zip(count - call.orders.len()..) {
            orders.push(self.followed(call, source, call.parentheses, index, count));
        }
        self.passings_left = MOST_PASSINGS;
        self.follow(call, &orders, &mut Vec::new());
    }

    /// For the argument at `index`, of the `count` between the parentheses.
    fn followed(
        &self,
        call: &AtomicCall,
        source: OrderSource,
        parentheses: Option<Parentheses>,
        index: usize,
        count: usize,
    ) -> Followed {
        let word = match (source, parentheses) {
            (OrderSource::Constant(_), Some(within)) => self.expanded.word(within, index, count, call.spelling),
            _ => None,
        };
        Followed { source, word }
    }

    fn follow(&mut self, call: &AtomicCall, orders: &[Followed], callers: &mut Vec<Span>) {
        let constant = |it: &Followed| match it.source {
            OrderSource::Constant(order) => Some(OrderArgument { order, word: it.word }),
            _ => None,
        };
        if let Some(orders) = orders.iter().map(constant).collect() {
            self.add_site(call, orders, callers);
            return;
        }
        self.frozen.extend(orders.iter().filter_map(|it| Some(it.word?.span)));
        let function = orders.iter().find_map(|it| match it.source {
            OrderSource::Parameter(function, _) => Some(function),
            _ => None,
        });
        let Some(function) = function.filter(|_| callers.len() < MOST_CALLERS) else { return };
        let passings = self.passings.get(&function).map_or(&[][..], Vec::as_slice);
        let Some(left) = self.passings_left.checked_sub(passings.len()) else { return };
        self.passings_left = left;
        for passing in passings {
            let further: Vec<Followed> = orders.iter().map(|&order| self.through(call, order, passing)).collect();
            callers.push(passing.span);
            self.follow(call, &further, callers);
            callers.pop();
        }
    }

    fn through(&self, call: &AtomicCall, order: Followed, passing: &Passing) -> Followed {
        match order.source {
            OrderSource::Parameter(function, index) if function == passing.callee => {
                let source = passing.arguments.get(index).copied().unwrap_or(OrderSource::Unknown);
                self.followed(call, source, Some(passing.parentheses), index, passing.written)
            }
            _ => order,
        }
    }

    fn add_site(&mut self, call: &AtomicCall, orders: Vec<OrderArgument>, callers: &[Span]) {
        self.sites.push(Site {
            span: call.span,
            operation: call.operation,
            order: orders.iter().map(|argument| argument.order).reduce(Order::with).unwrap_or(call.order),
            spelling: call.spelling,
            name: call.name,
            arguments: call.arguments.clone(),
            orders,
            written: call.parentheses.and_then(|it| self.expanded.written_call(it)),
            is_alone: call.parentheses.is_some_and(|it| self.expanded.is_alone(it, call.span)),
            callers: callers.to_vec(),
            loops: call.loops,
        });
    }
}
