//! Every way through one thread's code, with the accesses and the tests on that way. The kernel's `Trace` runs the code.

use kernel::index::IdVec;
use kernel::refutation::{Event, PreExecution, TermId, Terms, Trace, TraceStatus};
use kernel::{EventId, INI, StepId, ThreadId};
use program::language::{Loc, Value};
use program::limits::Meter;
use program::{Holder, Names, Program};

use crate::sets::word_set;

use super::GiveUp;

const MOST_PATHS: usize = 600;

/// An index into [`Path::conditions`].
#[derive(Clone, Copy)]
pub struct ConditionId(usize);

impl ConditionId {
    fn index(self) -> usize {
        self.0
    }
}

word_set!(PathEvents, u128, EventId, EventId);
word_set!(PathConditions, u128, ConditionId, ConditionId);

pub struct Path<'p> {
    pub names: &'p Names,
    pub events: IdVec<EventId, Event>,
    /// For each event, all that flow to it.
    pub before: IdVec<EventId, PathEvents>,
    /// The events that have to take effect: all but `ini` and those of a closing idle pass.
    pub required: PathEvents,
    /// The reads that only their atomic's write waits for. The two may as well take effect together.
    pub fused_reads: PathEvents,
    /// They have no values. Those depend on what the reads find.
    pub terms: Terms,
    /// The path condition.
    conditions: Vec<Condition>,
    pub end: PathEnd,
    /// For each step, the way that a witness has to note for it, if any.
    pub ways: Vec<Option<usize>>,
}

/// What a term has to be for the thread to take a path.
#[derive(Clone, Copy)]
pub struct Condition {
    pub term: TermId,
    expected: Expected,
}

#[derive(Clone, Copy)]
enum Expected {
    Truth(bool),
    Address(Value),
    /// None of the addresses that the other paths expect here.
    BadAddress,
}

pub enum PathEnd {
    /// With the terms of the thread's observed registers.
    Ended(Vec<TermId>),
    /// An `assert` is false.
    Failed,
    /// An `asm` is false, or an exclusive store has no reservation.
    Stuck,
    /// Its last steps are an idle pass. With `ways_out`, that can go on for ever if all those terms are false.
    Idle { pass_start: StepId, ways_out: Option<Vec<TermId>> },
    /// A bad address, or the loop bound. If a run gets there, the search gives up.
    Unsupported,
}

impl Path<'_> {
    /// Every event but `ini`.
    pub fn accesses(&self) -> impl Iterator<Item = EventId> + use<> {
        INI.next().until(self.events.next_id())
    }

    pub fn all_conditions(&self) -> PathConditions {
        (0..self.conditions.len()).map(ConditionId).collect()
    }

    pub fn condition(&self, id: ConditionId) -> Condition {
        self.conditions[id.index()]
    }

    /// Whether the condition holds if its term has this value.
    pub fn meets(&self, condition: Condition, value: Value) -> bool {
        match condition.expected {
            Expected::Truth(truth) => value.is_true() == truth,
            Expected::Address(address) => value == address,
            Expected::BadAddress => !self.names.cell(value).is_ok_and(|cell| self.names.address(cell) == value),
        }
    }
}

pub fn paths<'p>(
    program: &'p Program,
    thread: ThreadId,
    bound: u32,
    meter: &mut Meter,
) -> Result<Vec<Path<'p>>, GiveUp> {
    let mut paths = Vec::new();
    let mut unfinished = vec![PartialPath::new(program, thread)];
    while let Some(mut partial) = unfinished.pop() {
        partial.trace.advance(&mut partial.pre_execution, bound);
        meter.spend(8 + partial.pre_execution.terms.count() / 4)?;
        if partial.is_too_long() || paths.len() + unfinished.len() > MOST_PATHS {
            return Err(GiveUp);
        }
        if partial.contradicts_itself() {
            continue;
        }
        if let Some(end) = partial.end_or_fork(program, &mut unfinished) {
            paths.push(partial.finish(end, program)?);
        }
    }
    Ok(paths)
}

#[derive(Clone)]
struct PartialPath<'p> {
    trace: Trace<'p>,
    pre_execution: PreExecution,
    /// What it has taken the computed addresses to be. The pre-execution has its other conditions.
    addresses: Vec<Condition>,
}

impl<'p> PartialPath<'p> {
    fn new(program: &'p Program, thread: ThreadId) -> Self {
        let mut pre_execution = PreExecution::ini();
        let trace = Trace::new(program, thread, &mut pre_execution.terms);
        Self { trace, pre_execution, addresses: Vec::new() }
    }

    /// It leaves room for the condition of a bad address.
    fn is_too_long(&self) -> bool {
        let conditions = self.pre_execution.assumptions.len() + self.addresses.len();
        self.pre_execution.events.len() > PathEvents::CAPACITY || conditions >= PathConditions::CAPACITY
    }

    fn contradicts_itself(&self) -> bool {
        let PreExecution { assumptions, terms, .. } = &self.pre_execution;
        assumptions.iter().any(|assumption| terms.truth(assumption.term) == Some(!assumption.holds))
    }

    /// Pushes each way in which it can go on to `forks`. Returns how it ends here, if it can.
    fn end_or_fork(&mut self, program: &Program, forks: &mut Vec<Self>) -> Option<PathEnd> {
        match self.trace.status {
            TraceStatus::Fork { ways, .. } => {
                for way in 0..ways {
                    let mut fork = self.clone();
                    fork.trace.suppose_way(way);
                    forks.push(fork);
                }
                None
            }
            TraceStatus::MayIdle(_) => {
                for is_idle in [false, true] {
                    let mut fork = self.clone();
                    fork.trace.suppose_idle(is_idle);
                    forks.push(fork);
                }
                None
            }
            TraceStatus::Address(term) => {
                for index in 0..program.names.locations.len() {
                    let address = program.names.address(Loc(index as u32));
                    let mut fork = self.clone();
                    fork.pre_execution.terms.learn(term, address);
                    fork.addresses.push(Condition { term, expected: Expected::Address(address) });
                    forks.push(fork);
                }
                self.addresses.push(Condition { term, expected: Expected::BadAddress });
                Some(PathEnd::Unsupported)
            }
            TraceStatus::Ended => Some(PathEnd::Ended(self.observed_registers(program))),
            TraceStatus::Failed => Some(PathEnd::Failed),
            TraceStatus::Stuck => Some(PathEnd::Stuck),
            TraceStatus::Cut | TraceStatus::BadAddress => Some(PathEnd::Unsupported),
            TraceStatus::Idle(pass_start) => {
                let wait = self.trace.arrival().wait(pass_start.index());
                Some(PathEnd::Idle { pass_start, ways_out: wait.map(|wait| wait.ways_out) })
            }
        }
    }

    fn observed_registers(&self, program: &Program) -> Vec<TermId> {
        let mut terms = Vec::new();
        for observed in &program.observed {
            if let Holder::Register(register) = observed.holder
                && self.trace.thread.registers.contains(&register.index())
            {
                terms.push(self.trace.register(register));
            }
        }
        terms
    }

    fn finish(self, end: PathEnd, program: &'p Program) -> Result<Path<'p>, GiveUp> {
        let PreExecution { events, assumptions, terms } = self.pre_execution;
        // A run computes its terms before it knows whether it is on this path, so what the path supposes is no excuse.
        let terms = terms.without_values();
        if !terms.partial(&|_| program.memory_holds_addresses).is_empty() {
            return Err(GiveUp);
        }
        let mut conditions = Vec::new();
        for assumption in assumptions {
            conditions.push(Condition { term: assumption.term, expected: Expected::Truth(assumption.holds) });
        }
        conditions.extend(self.addresses);

        let before = transitive_flows(&events);
        let is_in_idle_pass =
            |event| matches!(end, PathEnd::Idle { pass_start, .. } if events[event].step >= pass_start);
        let required = INI.next().until(events.next_id()).filter(|&event| !is_in_idle_pass(event)).collect();
        let fused_reads = fused_reads(&events, &before, required);
        let ways = self.trace.steps.iter().map(|step| step.decision).collect();
        Ok(Path { names: &program.names, events, before, required, fused_reads, terms, conditions, end, ways })
    }
}

fn transitive_flows(events: &[Event]) -> IdVec<EventId, PathEvents> {
    let mut before: IdVec<EventId, PathEvents> = IdVec::new();
    for event in events {
        let mut all = PathEvents::EMPTY;
        for earlier in event.after.iter() {
            all.insert(earlier);
            all.add_all(before[earlier]);
        }
        before.push(all);
    }
    before
}

fn fused_reads(events: &[Event], before: &[PathEvents], required: PathEvents) -> PathEvents {
    let mut fused = PathEvents::EMPTY;
    for write in required.iter() {
        let Some(read) = events[write].follows else { continue };
        let waits_for_read_alone =
            |other: EventId| other != write && before[other].contains(read) && !before[other].contains(write);
        if !events[read].is_write && !required.iter().any(waits_for_read_alone) {
            fused.insert(read);
        }
    }
    fused
}
