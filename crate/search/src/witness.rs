//! An execution that the search found, and how the rules retrace it.

use kernel::{Derivation, Label, Move, ReadRule, RuleError, Step, Write};
use program::language::{Loc, Value};
use program::limits::{self, Limit};
use program::{Next, Program, Variant};

use super::graph::{Access, Graph, INI};
use super::linearisation::counted_events;
use super::terms::Evaluation;

/// The `nth` write of the thread with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteId {
    pub thread: usize,
    pub nth: usize,
    pub write: Write,
}

#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub location: Loc,
    /// Another thread's write. `None` for `ini` or the thread's own.
    pub source: Option<WriteId>,
    /// How many loads the thread had made after its previous access to the location.
    pub previous_access: usize,
    /// The previous access was a load of the same write.
    pub repeats: bool,
}

impl Load {
    /// The write for which it needs a new `rd`.
    pub fn new_source(&self) -> Option<WriteId> {
        self.source.filter(|_| !self.repeats)
    }

    /// By PR-ReadAny or PR-ReadEx, which can retrace any execution.
    fn read(&self) -> ReadRule {
        self.new_source().map_or(ReadRule::Existing, |source| ReadRule::Any(source.write))
    }
}

#[derive(Clone, Debug, Default)]
pub struct ThreadRun {
    /// The way that each choice went, and each statement with variants, after the script.
    pub decisions: Vec<usize>,
    pub loads: Vec<Load>,
    /// After how many steps it stops, if the execution does not take it to its end.
    pub steps: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Witness {
    pub threads: Vec<ThreadRun>,
    /// The writes, as a linearisation has them.
    pub order: Vec<WriteId>,
}

/// One access of an execution. Each thread's are in program order.
pub(super) struct Accessed {
    pub thread: usize,
    pub location: Loc,
    pub made: Made,
}

#[derive(Clone, Copy)]
pub(super) enum Made {
    /// The index of its source. It may be `None` unless another thread wrote that.
    Read(Option<usize>),
    Write(Value),
}

impl Witness {
    pub(super) fn of(program: &Program, graph: &mut Graph) -> Self {
        let index = |node: usize| node.checked_sub(INI + 1);
        let accessed = |access: &Access| {
            let made = match access.read {
                Some(state) => Made::Read(state.source.and_then(index)),
                None => match graph.terms.evaluate(access.value) {
                    Evaluation::Known(value) => Made::Write(value),
                    _ => Made::Write(Value::ZERO),
                },
            };
            Accessed { thread: access.thread, location: access.location, made }
        };
        let accesses: Vec<Accessed> = graph.accesses[INI + 1..].iter().map(accessed).collect();
        let mut witness = Self::new(program, &accesses, graph.order.linear_extension().into_iter().filter_map(index));
        graph.decisions.iter().for_each(|&(thread, way)| witness.threads[thread].decisions.push(way));
        witness
    }

    /// With no decisions yet. `order` is that of the accesses, or at least of the writes.
    pub(super) fn new(program: &Program, accesses: &[Accessed], order: impl IntoIterator<Item = usize>) -> Self {
        let mut threads = vec![ThreadRun::default(); program.threads.len()];
        let mut writes = vec![0; threads.len()];
        let id = |&Accessed { thread, location, made }: &Accessed| {
            let Made::Write(value) = made else { return None };
            writes[thread] += 1;
            let write = Write { thread: program.threads[thread].number, location, value };
            Some(WriteId { thread, nth: writes[thread] - 1, write })
        };
        let ids: Vec<Option<WriteId>> = accesses.iter().map(id).collect();
        for (index, run) in threads.iter_mut().enumerate() {
            // For each location: the loads up to its last access, and that access's source.
            let mut last = vec![(0, None); program.names.locations.len()];
            for &Accessed { location, made, .. } in accesses.iter().filter(|access| access.thread == index) {
                let ((previous_access, previous_source), mut source) = (last[location.index()], None);
                if let Made::Read(write) = made {
                    source = write.and_then(|write| ids[write]).filter(|it| it.thread != index);
                    run.loads.push(Load { location, source, previous_access, repeats: source == previous_source });
                }
                last[location.index()] = (run.loads.len(), source);
            }
        }
        Self { threads, order: order.into_iter().filter_map(|access| ids[access]).collect() }
    }

    /// A search runs on past an expression whose value it does not know yet, and the rules stop where that has none.
    /// So this drops what a thread does after a fault, and what others do once they have read any of that.
    pub(super) fn up_to_faults(&self, program: &Program) -> Result<Self, Limit> {
        let mut threads = Derivation::starts(program);
        for (derivation, run) in threads.iter_mut().zip(&self.threads) {
            let mut read = |load: usize, _: &Derivation| run.loads[load].read();
            if run.retrace(derivation, &mut read) == Err(RuleError::TooManyEvents) {
                return Err(Limit::Events);
            }
        }
        let mut kept: Vec<&[Step]> = threads.iter().map(Derivation::steps).collect();
        loop {
            let is_made = |write: WriteId| {
                let structure = threads[write.thread].structure();
                let events = kept[write.thread].iter().flat_map(|step| step.events.clone());
                events.filter(|&event| matches!(structure.label(event), Label::Fulfill(_))).count() > write.nth
            };
            let first_orphan = |thread: usize| {
                let steps = (0..kept[thread].len()).filter(|&step| kept[thread][step].source.is_some());
                let mut loads = steps.zip(&self.threads[thread].loads);
                loads.find(|(_, load)| load.source.is_some_and(|it| !is_made(it))).map(|(step, _)| (thread, step))
            };
            let Some((thread, step)) = (0..kept.len()).find_map(first_orphan) else { break };
            kept[thread] = &kept[thread][..step];
        }
        let mut shortened = self.clone();
        for (run, steps) in shortened.threads.iter_mut().zip(kept) {
            run.steps = Some(steps.len());
        }
        Ok(shortened)
    }

    /// Takes each thread's derivation as far as the execution goes, or gives `None` if a rule fails. `read` says how to justify a load,
    /// given its thread's index and its own.
    pub fn retrace<'p>(
        &self,
        starts: Vec<Derivation<'p>>,
        read: &mut dyn FnMut(usize, usize, &Derivation<'p>) -> ReadRule,
    ) -> Result<Option<Vec<Derivation<'p>>>, Limit> {
        let (mut threads, mut events) = (Vec::new(), 0);
        for (index, (mut whole, run)) in starts.into_iter().zip(&self.threads).enumerate() {
            match run.retrace(&mut whole, &mut |load, derivation| read(index, load, derivation)) {
                Ok(()) => {}
                Err(RuleError::TooManyEvents) => return Err(Limit::Events),
                Err(_) => return Ok(None),
            }
            // Parallel would refuse these anyway, and nothing here looks at the clock.
            events += counted_events(&whole);
            if events > limits::EVENTS {
                return Err(Limit::Events);
            }
            threads.push(whole);
        }
        Ok(Some(threads))
    }
}

impl ThreadRun {
    fn retrace<'p>(
        &self,
        derivation: &mut Derivation<'p>,
        read: &mut dyn FnMut(usize, &Derivation<'p>) -> ReadRule,
    ) -> Result<(), RuleError> {
        let mut decisions = self.decisions.iter().copied();
        let mut loads = derivation.steps().iter().filter(|step| step.source.is_some()).count();
        loop {
            let (mut taken, steps) = (Move::default(), derivation.steps().len());
            match derivation.upcoming() {
                _ if self.steps == Some(steps) => return Ok(()),
                Next::End => return Ok(()),
                Next::Choice(_) => taken.alternative = decisions.next().ok_or(RuleError::NoSuchRule)?,
                Next::Do(op) => {
                    let variants = Variant::all_of(op, derivation.program().model);
                    if variants.len() > 1 {
                        taken.variant =
                            decisions.next().and_then(|way| variants.get(way).copied()).ok_or(RuleError::NoSuchRule)?;
                    }
                    if op.loads() && loads < self.loads.len() {
                        taken.read = read(loads, derivation);
                        loads += 1;
                    }
                }
                Next::Cut => {
                    derivation.exceed_bound();
                    continue;
                }
                Next::Branch { .. } | Next::Failed => {}
            }
            derivation.apply(taken)?;
        }
    }
}
