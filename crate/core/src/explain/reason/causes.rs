//! What in the program keeps two accesses of one thread in order.

use crate::calculus::refutation::{Case, Edge, Event, Why};
use crate::diagnostic::Span;
use crate::language::{Address, Fence, Kinds, Loc, Model, Strength};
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
            Why::LaterSource => before_later_stores(case, edge.from, events[edge.to].location),
            _ => None,
        }
    }
}

pub fn span_of(case: &Case, event: usize) -> Span {
    let event = &case.sketch.events[event];
    let trace = &case.traces[event.thread];
    trace.thread.spans[trace.steps[event.step].at]
}

fn op_at<'c>(case: &'c Case, thread: usize, step: usize) -> Option<&'c Op> {
    let trace = &case.traces[thread];
    if let Node::Do(op) = &trace.thread.code[trace.steps[step].at] { Some(op) } else { None }
}

fn is_update(op: &Op) -> bool {
    op.loads() && op.data().is_some()
}

/// The acquire and the release of the event's statement.
fn annotations(case: &Case, event: &Event) -> (Strength, Strength) {
    op_at(case, event.thread, event.step).and_then(Op::access).map(|it| (it.acquire, it.release)).unwrap_or_default()
}

/// Of an atomic on ARMv8, the load is the acquire and the store the release.
fn is_split(case: &Case, event: &Event) -> bool {
    case.premises.program.model == Model::Armv8 && op_at(case, event.thread, event.step).is_some_and(is_update)
}

/// An access after the first event in its thread, which may be still to come.
#[derive(Clone, Copy)]
struct Second {
    step: usize,
    location: Loc,
    is_write: bool,
}

/// The cause, if the second access has no part in it.
fn barrier(case: &Case, from: usize, second: Second) -> Option<Cause> {
    let (first, cause) = (&case.sketch.events[from], |kind| Some(Cause { kind, span: span_of(case, from) }));
    let (trace, (acquire, release)) = (&case.traces[first.thread], annotations(case, first));
    let is_kept_anyway = match case.premises.program.model {
        Model::Sc => true,
        Model::Tso => !first.is_write || second.is_write,
        Model::Paper => !first.is_write && !second.is_write,
        _ => false,
    };
    let is_silent = is_split(case, first) && op_at(case, first.thread, first.step).and_then(Op::target).is_none();
    let acquires = acquire != Strength::None
        && !is_silent
        && !(is_split(case, first) && first.is_write && release == Strength::None);
    let fits = |kinds: Kinds, is_write: bool| if is_write { kinds.has_stores() } else { kinds.has_loads() };
    let fence = (first.step + 1..second.step).find(|&step| match op_at(case, first.thread, step) {
        Some(Op::Fence(Fence::Order { before: Kinds::Loads, .. })) if is_silent => false,
        Some(&Op::Fence(Fence::Order { before, after })) => {
            fits(before, first.is_write) && fits(after, second.is_write)
        }
        Some(Op::Fence(Fence::Tso)) => !first.is_write || second.is_write,
        _ => false,
    });
    match fence {
        _ if first.step == second.step || (first.location == second.location && second.is_write) => {
            cause(Kind::Location)
        }
        _ if is_kept_anyway => cause(Kind::Model),
        Some(step) => Some(Cause { kind: Kind::Fence, span: trace.thread.spans[trace.steps[step].at] }),
        _ if acquires => cause(Kind::Acquire),
        _ => None,
    }
}

fn before_later_stores(case: &Case, from: usize, location: Loc) -> Option<Cause> {
    let second = Second { step: case.traces[case.sketch.events[from].thread].steps.len(), location, is_write: true };
    barrier(case, from, second).or_else(|| dependency(case, from, second))
}

fn flow(case: &Case, from: usize, to: usize) -> Cause {
    let [first, later] = [from, to].map(|event| &case.sketch.events[event]);
    let second = Second { step: later.step, location: later.location, is_write: later.is_write };
    let cause = |kind, event| Cause { kind, span: span_of(case, event) };
    let is_atomic = op_at(case, first.thread, first.step)
        .is_some_and(|op| is_update(op) || op.access().is_some_and(|access| access.exclusive));
    let [(_, release), (then_acquire, then_release)] = [first, later].map(|event| annotations(case, event));
    match barrier(case, from, second) {
        Some(barrier) => barrier,
        _ if then_release != Strength::None && (later.is_write || !is_split(case, later)) => cause(Kind::Release, to),
        _ if release == Strength::Strong && then_acquire == Strength::Strong => cause(Kind::Acquire, to),
        _ if case.premises.program.model == Model::Tso => cause(Kind::Atomicity, if is_atomic { from } else { to }),
        _ => dependency(case, from, second)
            .unwrap_or(cause(if first.location == second.location { Kind::Location } else { Kind::Model }, to)),
    }
}

/// The last statement up to the second access that the first one's value reaches in a way that orders the second.
fn dependency(case: &Case, from: usize, second: Second) -> Option<Cause> {
    let first = &case.sketch.events[from];
    let (trace, load) = (&case.traces[first.thread], op_at(case, first.thread, first.step)?);
    // A store that is still to come also waits for the test or the address at which its thread rests.
    let steps = trace.steps.iter().map(|taken| (taken.at, Some(taken.location))).chain([(trace.cursor.at, None)]);
    let thread = trace.thread;
    let (mut tainted, mut found, mut waiting) = (Taint::of(thread, *load.target()?), None, None);
    for (step, (at, location)) in steps.enumerate().take(second.step + 1).skip(first.step + 1) {
        let cause = |kind| Some(Cause { kind, span: thread.spans[at] });
        match &thread.code[at] {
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
                let feeds_second =
                    location.is_some_and(|it| step == second.step || (op.data().is_some() && it == second.location));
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
