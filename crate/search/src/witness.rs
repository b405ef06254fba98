//! An execution that a search has found, and how the local rules retrace it.

use kernel::{Derivation, Label, Move, ReadRule, RuleError, Step, ThreadId, Write};
use program::language::{Loc, Value};
use program::limits::{self, Limit};
use program::{Next, Program, Variant};

use crate::sizes::counted_events;
use crate::threads::thread_ids;

#[derive(Clone, Debug)]
pub struct Witness {
    pub threads: Vec<ThreadRun>,
    /// The writes, as a linearisation has them.
    pub order: Vec<WriteId>,
}

/// What it takes to run one thread again.
#[derive(Clone, Debug, Default)]
pub struct ThreadRun {
    /// The way that it went at each choice and each statement with variants, after its prefix.
    pub ways: Vec<usize>,
    pub loads: Vec<Load>,
    /// After how many steps it stops, if the execution does not take it to its end.
    pub steps: Option<usize>,
}

/// The `nth` write of a thread, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteId {
    pub thread: ThreadId,
    pub nth: usize,
    pub write: Write,
}

#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub location: Loc,
    /// Another thread's write. `None` for `ini` or the thread's own.
    pub source: Option<WriteId>,
    /// How many loads the thread had made up to and with its previous access to the location.
    pub previous_access: usize,
    /// The previous access was a load of the same write.
    pub repeats: bool,
}

impl Load {
    /// The write for which it needs a new `rd`.
    pub fn new_source(&self) -> Option<WriteId> {
        if self.repeats { None } else { self.source }
    }
}

/// A read or a write, as a search hands it over. Those of each thread are listed in program order.
pub(crate) struct RecordedEvent {
    pub thread: ThreadId,
    pub location: Loc,
    pub kind: RecordedKind,
}

#[derive(Clone, Copy)]
pub(crate) enum RecordedKind {
    /// With the place of its source in the list, which may be left out unless another thread wrote that.
    Read {
        source: Option<usize>,
    },
    Write(Value),
}

impl Witness {
    /// With no ways yet. `order` has the places of the events in the list, or at least those of the writes.
    pub(crate) fn new(program: &Program, events: &[RecordedEvent], order: impl IntoIterator<Item = usize>) -> Self {
        let writes = write_ids(program, events);
        let run = |thread| ThreadRun { loads: loads_of(thread, program, events, &writes), ..ThreadRun::default() };
        let threads = thread_ids(program).map(run).collect();
        let order = order.into_iter().filter_map(|place| writes[place]).collect();
        Self { threads, order }
    }

    /// Takes each thread's derivation as far as the execution goes, or gives `None` if a rule fails. `justify` says by
    /// which rule to take a load, given its thread and its index among that thread's loads.
    pub fn retrace<'p>(
        &self,
        mut threads: Vec<Derivation<'p>>,
        justify: &mut dyn FnMut(ThreadId, usize, &Derivation<'p>) -> ReadRule,
    ) -> Result<Option<Vec<Derivation<'p>>>, Limit> {
        let mut events = 0;
        for (thread, (derivation, run)) in ThreadId::enumerate(threads.iter_mut().zip(&self.threads)) {
            match run.retrace(derivation, &mut |load, derivation| justify(thread, load, derivation)) {
                Ok(()) => {}
                Err(RuleError::TooManyEvents) => return Err(Limit::Events),
                Err(_) => return Ok(None),
            }
            // Parallel would refuse these anyway, and nothing here looks at the clock.
            events += counted_events(derivation);
            if events > limits::EVENTS {
                return Err(Limit::Events);
            }
        }
        Ok(Some(threads))
    }

    /// A search runs on past an expression whose value it does not know yet, and the rules stop where that has none.
    /// So this drops what a thread does after a fault, and what others do once they have read any of that.
    pub(crate) fn up_to_faults(&self, program: &Program) -> Result<Self, Limit> {
        let mut threads = Derivation::starts(program);
        for (derivation, run) in threads.iter_mut().zip(&self.threads) {
            // PR-ReadAny and PR-ReadEx can retrace any execution. Any other error is the fault, at which it stops.
            let mut justify = |load: usize, _: &Derivation| match run.loads[load].new_source() {
                Some(source) => ReadRule::Any(source.write),
                None => ReadRule::Existing,
            };
            if run.retrace(derivation, &mut justify) == Err(RuleError::TooManyEvents) {
                return Err(Limit::Events);
            }
        }
        let mut kept: Vec<&[Step]> = threads.iter().map(Derivation::steps).collect();
        while let Some((thread, step)) = self.first_load_of_dropped_write(program, &threads, &kept) {
            kept[thread] = &kept[thread][..step];
        }
        let mut shortened = self.clone();
        for (run, steps) in shortened.threads.iter_mut().zip(kept) {
            run.steps = Some(steps.len());
        }
        Ok(shortened)
    }

    /// Its thread and its step, among the steps that are kept of each derivation.
    fn first_load_of_dropped_write(
        &self,
        program: &Program,
        threads: &[Derivation],
        kept: &[&[Step]],
    ) -> Option<(ThreadId, usize)> {
        let kept_writes: Vec<usize> =
            threads.iter().zip(kept).map(|(thread, kept)| count_writes(thread, kept)).collect();
        for thread in thread_ids(program) {
            let loading_steps = kept[thread].iter().enumerate().filter(|(_, step)| step.source.is_some());
            for ((step, _), load) in loading_steps.zip(&self.threads[thread].loads) {
                if load.source.is_some_and(|source| source.nth >= kept_writes[source.thread]) {
                    return Some((thread, step));
                }
            }
        }
        None
    }
}

fn count_writes(derivation: &Derivation, steps: &[Step]) -> usize {
    let events = steps.iter().flat_map(|step| step.events.clone());
    events.filter(|&event| matches!(derivation.structure().label(event), Label::Fulfill(_))).count()
}

/// For each event, its id if it is a write.
fn write_ids(program: &Program, events: &[RecordedEvent]) -> Vec<Option<WriteId>> {
    let mut counts = vec![0; program.threads.len()];
    let mut ids = vec![None; events.len()];
    for (id, &RecordedEvent { thread, location, kind }) in ids.iter_mut().zip(events) {
        if let RecordedKind::Write(value) = kind {
            let write = Write { thread: program.threads[thread].number, location, value };
            *id = Some(WriteId { thread, nth: counts[thread], write });
            counts[thread] += 1;
        }
    }
    ids
}

fn loads_of(thread: ThreadId, program: &Program, events: &[RecordedEvent], writes: &[Option<WriteId>]) -> Vec<Load> {
    #[derive(Clone, Copy, Default)]
    struct LastAccess {
        loads_so_far: usize,
        /// If it was a load of another thread's write.
        source: Option<WriteId>,
    }
    let mut last_accesses = vec![LastAccess::default(); program.names.locations.len()];
    let mut loads = Vec::new();
    for event in events.iter().filter(|event| event.thread == thread) {
        let last = &mut last_accesses[event.location.index()];
        let mut source = None;
        if let RecordedKind::Read { source: place } = event.kind {
            source = place.and_then(|place| writes[place]).filter(|write| write.thread != thread);
            let repeats = source == last.source;
            loads.push(Load { location: event.location, source, previous_access: last.loads_so_far, repeats });
        }
        *last = LastAccess { loads_so_far: loads.len(), source };
    }
    loads
}

impl ThreadRun {
    /// The derivation may have taken the steps of a prefix already.
    fn retrace<'p>(
        &self,
        derivation: &mut Derivation<'p>,
        justify: &mut dyn FnMut(usize, &Derivation<'p>) -> ReadRule,
    ) -> Result<(), RuleError> {
        let mut ways = self.ways.iter().copied();
        let mut next_load = derivation.steps().iter().filter(|step| step.source.is_some()).count();
        loop {
            let next = derivation.upcoming();
            if self.steps == Some(derivation.steps().len()) {
                return Ok(());
            }
            let mut taken = Move::default();
            match next {
                Next::End => return Ok(()),
                Next::Cut => {
                    derivation.exceed_bound();
                    continue;
                }
                Next::Choice(_) => taken.alternative = ways.next().ok_or(RuleError::NoSuchRule)?,
                Next::Do(op) => {
                    let variants = Variant::all_of(op, derivation.program().model);
                    if variants.len() > 1 {
                        let way = ways.next().ok_or(RuleError::NoSuchRule)?;
                        taken.variant = *variants.get(way).ok_or(RuleError::NoSuchRule)?;
                    }
                    if op.loads() && next_load < self.loads.len() {
                        taken.read = justify(next_load, derivation);
                        next_load += 1;
                    }
                }
                Next::Branch { .. } | Next::Failed => {}
            }
            derivation.apply(taken)?;
        }
    }
}
