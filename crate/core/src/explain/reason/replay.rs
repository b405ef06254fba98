//! Runs a thread through the flow table once more, to hear by which rules one event comes before another.

use kernel::flows::{Cause, EventSet, Flows, Instance, Local, Position, Recorder};
use kernel::refutation::{Case, TraceStep};
use kernel::{EventId, StepId, ThreadId};
use program::language::{Address, Loc};
use program::{Access, Expr, Node, Op, Variant};

/// The rules that make up one flow, in the order in which they apply, each with its node in the thread's code.
pub type Rules = Vec<(Cause, usize)>;

/// By which rules the second event is directly after the first. Both are of one thread.
pub fn flow(case: &Case, from: EventId, to: EventId) -> Option<Rules> {
    let second = &case.events()[to];
    let mut replay = Replay::new(case, from);
    replay.run(second.step.next());
    replay.rules_into(case.id(to).nth)
}

/// By which rules the event is before every write to the location that its thread makes after so many steps.
pub fn flow_to_later_writes(case: &Case, from: EventId, steps: StepId, location: Loc) -> Option<Rules> {
    let mut replay = Replay::new(case, from);
    replay.run(steps);
    if let Some(rules) = replay.clone().rules_into_write(location) {
        return Some(rules);
    }
    // Those writes also wait for the test or the address at which the thread rested.
    let trace = &case.traces()[replay.thread];
    let at = trace.steps.get(steps).map_or(trace.cursor.at, |step| step.at);
    let (awaited, cause) = match &trace.thread.code[at] {
        Node::Branch { test, .. } | Node::Do(Op::Assume(test)) => (test, Cause::Control),
        Node::Do(op) => match &op.access()?.address {
            Address::Computed(address) => (address, Cause::Address),
            Address::Direct(_) => return None,
        },
        _ => return None,
    };
    replay.test(awaited, at);
    let mut rules = replay.rules_into_write(location)?;
    *rules.last_mut()? = (cause, at);
    Some(rules)
}

/// What the listener calls the event that is followed, and what it calls any other.
const FOLLOWED: usize = 1;
const OTHER: usize = 0;

/// A set of events, of which only this is kept: whether the followed event is in it, and by which rules.
#[derive(Clone, Default)]
struct Route(Option<Vec<(Cause, Position)>>);

impl Route {
    /// Of several routes, the one that asks least of the program and of the reader is told.
    fn keep_plainer(&mut self, rules: Vec<(Cause, Position)>) {
        let weight = |rules: &[(Cause, Position)]| rules.iter().map(|&(cause, _)| weight_of(cause)).sum::<usize>();
        if self.0.as_ref().is_none_or(|known| weight(&rules) < weight(known)) {
            self.0 = Some(rules);
        }
    }
}

fn weight_of(cause: Cause) -> usize {
    match cause {
        Cause::Location => 0,
        Cause::Model => 1,
        Cause::Fence | Cause::Locked => 3,
        Cause::Acquire => 4,
        Cause::Release | Cause::AcquireAndRelease => 5,
        Cause::Address | Cause::Data => 6,
        Cause::Control => 7,
        Cause::Pick | Cause::Forwarding | Cause::NoForwarding | Cause::AcquireAfterAtomic | Cause::SameRegister => 8,
    }
}

impl EventSet for Route {
    type Event = usize;

    fn single(event: usize) -> Self {
        Self((event == FOLLOWED).then(Vec::new))
    }

    fn add_all(&mut self, events: &Self) {
        if let Some(rules) = &events.0 {
            self.keep_plainer(rules.clone());
        }
    }

    fn add_because(&mut self, events: &Self, cause: Cause, position: Position) {
        if let Some(rules) = &events.0 {
            self.keep_plainer([&rules[..], &[(cause, position)]].concat());
        }
    }
}

#[derive(Clone)]
struct Listener {
    /// Which of its thread's accesses the followed event is, and its location.
    followed: usize,
    followed_location: Loc,
    /// The statement in hand.
    here: Position,
    location: Option<Loc>,
    /// What each access so far is after.
    routes: Vec<Route>,
}

impl Listener {
    fn access(&mut self, after: Route) -> usize {
        let is_followed = self.routes.len() == self.followed;
        self.routes.push(after);
        if is_followed { FOLLOWED } else { OTHER }
    }
}

impl Recorder<Route> for Listener {
    fn load(&mut self, after: Route) -> usize {
        self.access(after)
    }

    fn source(&mut self) -> usize {
        self.access(Route::default())
    }

    fn store(&mut self, mut after: Route, _: Option<usize>) -> usize {
        if self.followed < self.routes.len() && self.location == Some(self.followed_location) {
            after.add_because(&Route::single(FOLLOWED), Cause::Location, self.here);
        }
        self.access(after)
    }

    fn local(&mut self, _: Local, after: Route) -> Route {
        after
    }
}

#[derive(Clone)]
struct Replay<'c> {
    case: &'c Case<'c>,
    thread: ThreadId,
    flows: Flows<Route>,
    listener: Listener,
    /// The node of each position.
    nodes: Vec<usize>,
}

impl<'c> Replay<'c> {
    fn new(case: &'c Case<'c>, followed: EventId) -> Self {
        let event = &case.events()[followed];
        let listener = Listener {
            followed: case.id(followed).nth,
            followed_location: event.location,
            here: 0,
            location: None,
            routes: Vec::new(),
        };
        let flows = Flows::new(case.program().model, case.traces()[event.thread].thread);
        Self { case, thread: event.thread, flows, listener, nodes: Vec::new() }
    }

    fn run(&mut self, steps: StepId) {
        let trace = &self.case.traces()[self.thread];
        for &TraceStep { at, location, decision, way } in trace.steps.iter().take(steps.index()) {
            match &trace.thread.code[at] {
                Node::Branch { test, .. } => self.test(test, at),
                Node::Do(op) => {
                    let variant = Variant::all_of(op, self.case.program().model)[decision.unwrap_or(0)];
                    self.statement(Instance { op, variant, location, side: way.unwrap_or(0) }, at);
                }
                _ => {}
            }
        }
    }

    fn test(&mut self, test: &Expr, at: usize) {
        self.flows.test(test, &mut self.listener);
        self.nodes.push(at);
    }

    fn statement(&mut self, instance: Instance, at: usize) {
        self.listener.here = self.nodes.len();
        self.listener.location = instance.location;
        self.flows.statement(instance, &mut self.listener);
        self.nodes.push(at);
    }

    /// Into a plain store that is made next. It stands at the node where the thread is.
    fn rules_into_write(mut self, location: Loc) -> Option<Rules> {
        let op = &Op::Store { access: Access::plain(Address::Direct(location)), value: Expr::Int(0) };
        let at = self.case.traces()[self.thread].cursor.at;
        self.statement(Instance::plain(op, Some(location)), at);
        self.rules_into(self.listener.routes.len() - 1)
    }

    fn rules_into(&self, access: usize) -> Option<Rules> {
        let rules = self.listener.routes[access].0.as_ref()?;
        Some(rules.iter().map(|&(cause, position)| (cause, self.nodes[position])).collect())
    }
}
