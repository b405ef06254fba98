//! What in the program keeps two accesses of one thread in order.

use crate::calculus::refutation::{Case, Edge, Why};
use crate::diagnostic::Span;
use crate::language::{Address, Fence, Kinds, Model, Strength};
use crate::program::{Node, Op, Taint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Fence,
    Acquire,
    Release,
    Address,
    Data,
    Control,
    /// Nothing comes between an atomic's load and its store.
    Atomicity,
    /// The model keeps such accesses in order anyway.
    Model,
    /// The two are of one location, or of one statement.
    Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cause {
    pub kind: Kind,
    /// The statement that has the fence, the annotation or the dependency.
    pub span: Span,
}

impl Cause {
    /// `None` for an edge that the program's text has no part in.
    pub fn of(case: &Case, edge: Edge) -> Option<Self> {
        let (events, span) = (&case.sketch.events, |event| span_of(case, event));
        match edge.why {
            Why::Flow => Some(flow(case, edge.from, edge.to)),
            Why::Overwrites { .. } if events[edge.from].is_write => {
                Some(Self { kind: Kind::Atomicity, span: span(edge.from) })
            }
            Why::Precedes { end } if events[end].is_write => Some(Self { kind: Kind::Atomicity, span: span(end) }),
            // The write that is still to come waits for a test or an address.
            Why::LaterSource => {
                let trace = &case.traces[events[edge.from].thread];
                let is_test =
                    matches!(trace.thread.code[trace.cursor.at], Node::Branch { .. } | Node::Do(Op::Assume(_)));
                is_test.then(|| Self { kind: Kind::Control, span: trace.thread.spans[trace.cursor.at] })
            }
            _ => None,
        }
    }
}

pub fn span_of(case: &Case, event: usize) -> Span {
    let event = &case.sketch.events[event];
    let trace = &case.traces[event.thread];
    trace.thread.spans[trace.steps[event.step].at]
}

fn flow(case: &Case, from: usize, to: usize) -> Cause {
    let ([first, second], model) = ([from, to].map(|event| &case.sketch.events[event]), case.premises.program.model);
    let (trace, cause) = (&case.traces[first.thread], |kind, event| Cause { kind, span: span_of(case, event) });
    let op = |step: usize| if let Node::Do(op) = &trace.thread.code[trace.steps[step].at] { Some(op) } else { None };
    let is_atomic = |step| {
        op(step).is_some_and(|op| (op.loads() && op.data().is_some()) || op.access().is_some_and(|it| it.exclusive))
    };
    let is_kept_anyway = match model {
        Model::Sc => true,
        Model::Tso => !first.is_write || second.is_write,
        Model::Paper => !first.is_write && !second.is_write,
        _ => false,
    };
    // Of an atomic on ARMv8, the load is the acquire and the store the release.
    let is_split = |step| model == Model::Armv8 && op(step).is_some_and(|op| op.loads() && op.data().is_some());
    let [(acquire, release), (then_acquire, then_release)] = [first.step, second.step]
        .map(|step| op(step).and_then(Op::access).map(|it| (it.acquire, it.release)).unwrap_or_default());
    let is_silent = is_split(first.step) && op(first.step).and_then(Op::target).is_none();
    let acquires = acquire != Strength::None
        && !is_silent
        && !(is_split(first.step) && first.is_write && release == Strength::None);
    let fits = |kinds: Kinds, is_write: bool| if is_write { kinds.has_stores() } else { kinds.has_loads() };
    let fence = (first.step + 1..second.step).find(|&step| match op(step) {
        Some(Op::Fence(Fence::Order { before: Kinds::Loads, .. })) if is_silent => false,
        Some(&Op::Fence(Fence::Order { before, after })) => {
            fits(before, first.is_write) && fits(after, second.is_write)
        }
        Some(Op::Fence(Fence::Tso)) => !first.is_write || second.is_write,
        _ => false,
    });
    match fence {
        _ if first.step == second.step || (first.location == second.location && second.is_write) => {
            cause(Kind::Location, to)
        }
        _ if is_kept_anyway => cause(Kind::Model, to),
        Some(step) => Cause { kind: Kind::Fence, span: trace.thread.spans[trace.steps[step].at] },
        _ if acquires => cause(Kind::Acquire, from),
        _ if then_release != Strength::None && (second.is_write || !is_split(second.step)) => cause(Kind::Release, to),
        _ if release == Strength::Strong && then_acquire == Strength::Strong => cause(Kind::Acquire, to),
        _ if model == Model::Tso => cause(Kind::Atomicity, if is_atomic(first.step) { from } else { to }),
        _ => dependency(case, from, to)
            .unwrap_or(cause(if first.location == second.location { Kind::Location } else { Kind::Model }, to)),
    }
}

/// The last statement up to the second event that the first one's value reaches in a way that orders the second.
fn dependency(case: &Case, from: usize, to: usize) -> Option<Cause> {
    let [first, second] = [from, to].map(|event| &case.sketch.events[event]);
    let (thread, steps) = (case.traces[first.thread].thread, &case.traces[first.thread].steps);
    let Node::Do(load) = &thread.code[steps[first.step].at] else { return None };
    let (mut tainted, mut found, mut waiting) = (Taint::of(thread, *load.target()?), None, None);
    for (step, taken) in steps.iter().enumerate().take(second.step + 1).skip(first.step + 1) {
        let cause = |kind| Some(Cause { kind, span: thread.spans[taken.at] });
        match &thread.code[taken.at] {
            Node::Branch { test, .. } | Node::Do(Op::Assume(test)) if tainted.reaches(test) => {
                waiting = cause(Kind::Control)
            }
            Node::Do(Op::Fence(Fence::Isb)) if waiting.is_some() => found = cause(Kind::Fence),
            Node::Do(op) => {
                let (mut uses, mut is_address) = (false, false);
                op.for_each_expr(&mut |expr| uses |= tainted.reaches(expr));
                if let Some(Address::Computed(address)) = op.access().map(|access| &access.address) {
                    is_address = tainted.reaches(address);
                }
                waiting = if is_address { cause(Kind::Address) } else { waiting };
                // A load is forwarded the dependencies of its thread's own store.
                let feeds_second = step == second.step || (op.data().is_some() && taken.location == second.location);
                if uses && op.access().is_some() && feeds_second {
                    found = cause(if is_address { Kind::Address } else { Kind::Data });
                }
                tainted.pass_any(op);
            }
            _ => {}
        }
    }
    found.or(waiting.filter(|_| second.is_write))
}
