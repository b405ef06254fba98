//! Every way through one thread's code, with the accesses and the tests on that way.

use kernel::refutation::{Event, PreExecution, Term, TermId, Trace, TraceStatus};
use kernel::{EventId, StepId, ThreadId};
use program::language::{Loc, Value};
use program::limits::{Limit, Meter};
use program::{Holder, Program};

const MOST_PATHS: usize = 600;

/// A set of a path's events, or of its conditions.
pub type Set = u128;

pub fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

/// The sweep cannot answer, or its time is up.
#[derive(Debug)]
pub struct GiveUp;

impl From<Limit> for GiveUp {
    fn from(_: Limit) -> Self {
        GiveUp
    }
}

/// What a term has to be for the thread to take a path.
#[derive(Clone, Copy)]
pub enum Condition {
    Truth(bool),
    Equals(Value),
    /// None of the addresses that the other paths expect here.
    BadAddress,
}

pub enum Ending {
    /// With the terms of the thread's observed registers.
    Ended(Vec<TermId>),
    Failed,
    Stuck,
    /// Its last steps, from this one on, are an idle pass. They can go on for ever if all the terms are false.
    Idle {
        start: usize,
        ways_out: Option<Vec<TermId>>,
    },
    /// A bad address, or the loop bound.
    Trouble,
}

pub struct Path {
    pub events: Vec<Event>,
    /// For each event, all that are before it.
    pub before: Vec<Set>,
    /// The events that are in no idle pass.
    pub due: Set,
    /// The reads that only an atomic's write waits for. The two may as well take effect together.
    pub fused: Set,
    pub terms: Vec<Term>,
    pub conditions: Vec<(TermId, Condition)>,
    pub ending: Ending,
    /// For each step, what a witness needs to know of it.
    pub decisions: Vec<Option<usize>>,
}

struct Partial<'p> {
    trace: Trace<'p>,
    pre_execution: PreExecution,
    addresses: Vec<(TermId, Condition)>,
}

pub fn paths(program: &Program, thread: usize, bound: u32, meter: &mut Meter) -> Result<Vec<Path>, GiveUp> {
    let mut pre_execution = PreExecution::ini();
    let trace = Trace::new(program, ThreadId(thread), &mut pre_execution.terms);
    let (mut open, mut paths) = (vec![Partial { trace, pre_execution, addresses: Vec::new() }], Vec::new());
    while let Some(mut partial) = open.pop() {
        partial.trace.advance(&mut partial.pre_execution, bound);
        let PreExecution { events, assumptions: tests, terms } = &partial.pre_execution;
        meter.spend(8 + terms.count() / 4)?;
        let is_too_long = events.len().max(tests.len() + partial.addresses.len() + 1) > Set::BITS as usize;
        if is_too_long || paths.len() + open.len() > MOST_PATHS {
            return Err(GiveUp);
        }
        if tests.iter().any(|test| terms.truth(test.term) == Some(!test.holds)) {
            continue;
        }
        let ending = match partial.trace.status {
            TraceStatus::Fork { ways, .. } => {
                open.extend((0..ways).map(|way| partial.with(|it| it.trace.suppose_way(way))));
                continue;
            }
            TraceStatus::MayIdle(_) => {
                open.extend([false, true].map(|is_idle| partial.with(|it| it.trace.suppose_idle(is_idle))));
                continue;
            }
            TraceStatus::Address(term) => {
                let locations = (0..program.names.locations.len()).map(|index| Loc(index as u32));
                open.extend(locations.map(|location| partial.aimed(term, program.names.address(location))));
                partial.addresses.push((term, Condition::BadAddress));
                Ending::Trouble
            }
            TraceStatus::Ended => Ending::Ended(partial.observed(program)),
            TraceStatus::Failed => Ending::Failed,
            TraceStatus::Cut | TraceStatus::BadAddress => Ending::Trouble,
            TraceStatus::Stuck => Ending::Stuck,
            TraceStatus::Idle(StepId(start)) => {
                Ending::Idle { start, ways_out: partial.trace.arrival().wait(start).map(|wait| wait.ways_out) }
            }
        };
        paths.push(partial.finish(ending, program)?);
    }
    Ok(paths)
}

impl Partial<'_> {
    fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut copy = Self {
            trace: self.trace.clone(),
            pre_execution: self.pre_execution.clone(),
            addresses: self.addresses.clone(),
        };
        change(&mut copy);
        copy
    }

    fn aimed(&self, term: TermId, address: Value) -> Self {
        self.with(|it| {
            it.pre_execution.terms.learn(term, address);
            it.addresses.push((term, Condition::Equals(address)));
        })
    }

    fn observed(&self, program: &Program) -> Vec<TermId> {
        let thread = self.trace.thread;
        let term = |holder| match holder {
            Holder::Register(it) if thread.registers.contains(&it.index()) => Some(self.trace.register(it)),
            _ => None,
        };
        program.observed.iter().filter_map(|observed| term(observed.holder)).collect()
    }

    fn finish(self, ending: Ending, program: &Program) -> Result<Path, GiveUp> {
        let PreExecution { events, assumptions: tests, terms } = self.pre_execution;
        let (events, terms) = (events.to_vec(), terms.all().to_vec());
        if may_fault(&terms, program) {
            return Err(GiveUp);
        }
        let mut before: Vec<Set> = Vec::new();
        for event in &events {
            before.push(event.after.iter().fold(0, |all, earlier| all | 1 << earlier.index() | before[earlier]));
        }
        let steps = if let Ending::Idle { start, .. } = ending { start } else { usize::MAX };
        let due: Set =
            (1..events.len()).filter(|&event| events[event].step.index() < steps).map(|event| 1 << event).sum();
        let fused_read = |write: usize| {
            let read = events[write].follows.map(EventId::index).filter(|&read| !events[read].is_write)?;
            let waits_alone = |other: usize| other != write && before[other] >> read & 1 > before[other] >> write & 1;
            (!members(due).any(waits_alone)).then_some(1 << read)
        };
        let fused = members(due).filter_map(fused_read).fold(0, |all, read: Set| all | read);
        let tests = tests.iter().map(|test| (test.term, Condition::Truth(test.holds)));
        let conditions = tests.chain(self.addresses).collect();
        let decisions = self.trace.steps.iter().map(|step| step.decision).collect();
        Ok(Path { events, before, due, fused, terms, conditions, ending, decisions })
    }
}

fn may_fault(terms: &[Term], program: &Program) -> bool {
    let mut may_be_address: Vec<bool> = Vec::new();
    terms.iter().any(|formula| {
        let (may_fault, is_address) = match *formula {
            Term::Value(value) => (false, value.int().is_err()),
            Term::Read(_) => (false, program.memory_holds_addresses),
            Term::Apply(operation, operands) => {
                operation.hazards(operands.iter().filter(|&&operand| may_be_address[operand]).count())
            }
        };
        may_be_address.push(is_address);
        may_fault
    })
}
