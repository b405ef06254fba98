//! Every way through one thread's code, with the accesses and the tests on that way.

use kernel::refutation::{Event, Formula, Rest, Sketch, Term, Trace};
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
    Ended(Vec<Term>),
    Failed,
    Stuck,
    /// Its last steps, from this one on, are an idle pass. They can go on for ever if all the terms are false.
    Idle {
        start: usize,
        ways_out: Option<Vec<Term>>,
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
    pub formulas: Vec<Formula>,
    pub conditions: Vec<(Term, Condition)>,
    pub ending: Ending,
    /// For each step, what a witness needs to know of it.
    pub decisions: Vec<Option<usize>>,
}

struct Partial<'p> {
    trace: Trace<'p>,
    sketch: Sketch,
    addresses: Vec<(Term, Condition)>,
}

pub fn paths(program: &Program, thread: usize, bound: u32, meter: &mut Meter) -> Result<Vec<Path>, GiveUp> {
    let mut sketch = Sketch::default();
    let trace = Trace::new(program, thread, &mut sketch);
    let (mut open, mut paths) = (vec![Partial { trace, sketch, addresses: Vec::new() }], Vec::new());
    while let Some(mut partial) = open.pop() {
        partial.trace.advance(&mut partial.sketch, bound);
        let Sketch { events, tests, terms } = &partial.sketch;
        meter.spend(8 + terms.formulas.len() / 4)?;
        let is_too_long = events.len().max(tests.len() + partial.addresses.len() + 1) > Set::BITS as usize;
        if is_too_long || paths.len() + open.len() > MOST_PATHS {
            return Err(GiveUp);
        }
        if tests.iter().any(|test| terms.values[test.term].is_some_and(|value| value.is_true() != test.holds)) {
            continue;
        }
        let ending = match partial.trace.rest {
            Rest::Fork(ways, _) => {
                open.extend((0..ways).map(|way| partial.with(|it| it.trace.ways.push(way))));
                continue;
            }
            Rest::MayIdle(_) => {
                open.extend([false, true].map(|is_idle| partial.with(|it| it.trace.is_idle = Some(is_idle))));
                continue;
            }
            Rest::Address(term) => {
                let locations = (0..program.names.locations.len()).map(|index| Loc(index as u32));
                open.extend(locations.map(|location| partial.aimed(term, program.names.address(location))));
                partial.addresses.push((term, Condition::BadAddress));
                Ending::Trouble
            }
            Rest::Ended => Ending::Ended(partial.observed(program)),
            Rest::Failed => Ending::Failed,
            Rest::Cut | Rest::BadAddress => Ending::Trouble,
            Rest::Stuck => Ending::Stuck,
            Rest::Idle(start) => {
                Ending::Idle { start, ways_out: partial.trace.arrival().wait(start).map(|wait| wait.ways_out) }
            }
        };
        paths.push(partial.finish(ending, program)?);
    }
    Ok(paths)
}

impl Partial<'_> {
    fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut copy =
            Self { trace: self.trace.clone(), sketch: self.sketch.clone(), addresses: self.addresses.clone() };
        change(&mut copy);
        copy
    }

    fn aimed(&self, term: Term, address: Value) -> Self {
        self.with(|it| {
            it.sketch.terms.values[term] = Some(address);
            it.sketch.terms.refresh();
            it.addresses.push((term, Condition::Equals(address)));
        })
    }

    fn observed(&self, program: &Program) -> Vec<Term> {
        let thread = self.trace.thread;
        let term = |holder| match holder {
            Holder::Register(it) if thread.registers.contains(&it.index()) => {
                Some(self.trace.registers[thread.slot(it)])
            }
            _ => None,
        };
        program.observed.iter().filter_map(|observed| term(observed.holder)).collect()
    }

    fn finish(self, ending: Ending, program: &Program) -> Result<Path, GiveUp> {
        let Sketch { events, tests, terms } = self.sketch;
        if may_fault(&terms.formulas, program) {
            return Err(GiveUp);
        }
        let mut before: Vec<Set> = Vec::new();
        for event in &events {
            before.push(event.after.iter().fold(0, |all, earlier| all | 1 << earlier | before[earlier]));
        }
        let steps = if let Ending::Idle { start, .. } = ending { start } else { usize::MAX };
        let due: Set = (1..events.len()).filter(|&event| events[event].step < steps).map(|event| 1 << event).sum();
        let fused_read = |write: usize| {
            let read = events[write].follows.filter(|&read| !events[read].is_write)?;
            let waits_alone = |other: usize| other != write && before[other] >> read & 1 > before[other] >> write & 1;
            (!members(due).any(waits_alone)).then_some(1 << read)
        };
        let fused = members(due).filter_map(fused_read).fold(0, |all, read: Set| all | read);
        let tests = tests.iter().map(|test| (test.term, Condition::Truth(test.holds)));
        let conditions = tests.chain(self.addresses).collect();
        let decisions = self.trace.steps.iter().map(|step| step.decision).collect();
        Ok(Path { events, before, due, fused, formulas: terms.formulas, conditions, ending, decisions })
    }
}

fn may_fault(formulas: &[Formula], program: &Program) -> bool {
    let mut may_be_address: Vec<bool> = Vec::new();
    formulas.iter().any(|formula| {
        let (may_fault, is_address) = match *formula {
            Formula::Value(value) => (false, value.int().is_err()),
            Formula::Read(_) => (false, program.memory_holds_addresses),
            Formula::Apply(operation, operands) => {
                operation.hazards(operands.iter().filter(|&&operand| may_be_address[operand]).count())
            }
        };
        may_be_address.push(is_address);
        may_fault
    })
}
