//! The search for executions. It gives a load its source only when something needs the value, in this order:
//!
//! 1. what holds a thread up, until all threads have ended;
//! 2. what the final state shows, so that a state that is known or unwanted ends the branch;
//! 3. all other loads, for which one consistent choice is enough.

mod decisions;

use crate::language::Value;
use crate::limits::{Limit, Meter};
use crate::program::{Goal, Holder, Program, RunFault};

use super::graph::{self, Expectation, Graph};
use super::runner::{Runner, Status};
use super::symmetry::earlier_twins;
use super::task::{Space, Stop, Then, Visitor};
use super::terms::{Evaluation, Term};
use super::witness::Witness;

use decisions::{Decision, Reached};

/// Returns whether the loop bound cut a path.
pub fn explore(
    Space { program, wanted, scripts, unroll, reductions }: Space,
    visitor: &mut dyn Visitor,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let mut search = Search {
        program,
        wanted,
        visitor,
        meter,
        graph: Graph::new(program.names.locations.len()),
        runners: (0..program.threads.len())
            .map(|index| Runner::new(program, index, scripts.get(index), unroll))
            .collect(),
        saved_runners: Vec::new(),
        twins: if reductions.symmetry && scripts.is_empty() { earlier_twins(program) } else { Vec::new() },
        distinguished: 0,
        last_writes: vec![None; program.observed.len()],
        known: vec![None; program.observed.len()],
        values: Vec::new(),
        has_loops: program.threads.iter().any(|thread| thread.loops > 0),
        was_cut: false,
    };
    search.explore()?;
    Ok(search.was_cut)
}

struct Search<'p, 'a, 'w> {
    program: &'p Program,
    wanted: Option<&'p Goal>,
    visitor: &'a mut dyn Visitor,
    meter: &'a mut Meter<'w>,
    graph: Graph,
    runners: Vec<Runner<'p>>,
    saved_runners: Vec<(usize, Runner<'p>)>,
    twins: Vec<u64>,
    /// The threads, as bits, that some decision has told apart from their twins.
    distinguished: u64,
    /// For each observed location, the value of the write that was chosen to be its last.
    last_writes: Vec<Option<Term>>,
    known: Vec<Option<Value>>,
    values: Vec<Value>,
    has_loops: bool,
    was_cut: bool,
}

/// How the graph's checks stand.
#[derive(Default)]
struct Checks {
    fault: Option<RunFault>,
    /// A read that an undecided check needs, and that has sources to try.
    open_read: Option<usize>,
    are_open: bool,
    has_open_guess: bool,
    has_open_script: bool,
}

/// What to do once a decision is made.
#[derive(Clone, Copy)]
enum Phase {
    Advance,
    /// From this observed name on.
    Observe(usize),
    /// From this node on.
    Complete(usize),
}

type Searched = Result<Reached, Stop>;

const GO_ON: Searched = Ok(Reached::End(Then::NextExecution));

fn choose_source(read: usize, next: Phase) -> Searched {
    Ok(Reached::Decision(Decision::Source { read, next }))
}

impl Search<'_, '_, '_> {
    #[inline]
    fn enter(&mut self, phase: Phase) -> Searched {
        match phase {
            Phase::Advance => self.advance(),
            Phase::Observe(first) => self.observe(first),
            Phase::Complete(first) => self.complete(first),
        }
    }

    fn run_threads(&mut self) -> Result<bool, Limit> {
        let accesses = self.graph.accesses.len();
        for (index, runner) in self.runners.iter_mut().enumerate() {
            match runner.status {
                Status::Ready => {}
                Status::Waiting(term) if !matches!(self.graph.terms.evaluate(term), Evaluation::Needs(_)) => {
                    self.saved_runners.push((index, runner.clone()));
                }
                _ => continue,
            }
            self.meter.spend(runner.run(&mut self.graph))?;
        }
        Ok(accesses == self.graph.accesses.len() || self.graph.order.propagate())
    }

    fn advance(&mut self) -> Searched {
        if !self.run_threads()? {
            return GO_ON;
        }
        let Some(Checks { mut fault, open_read, are_open, has_open_guess, has_open_script }) = self.checks() else {
            return GO_ON;
        };
        let (mut is_cut, mut is_stuck, mut fork) = (false, false, None);
        for (index, runner) in self.runners.iter().enumerate() {
            match runner.status {
                Status::TooLong => return Err(Limit::Events.into()),
                Status::Faulty(it) => fault = fault.or(Some(it)),
                Status::Cut => is_cut = true,
                Status::Stuck => is_stuck = true,
                Status::Fork(ways) => fork = fork.or(Some((index, ways))),
                Status::Ready | Status::Waiting(_) | Status::Ended => {}
            }
        }
        let is_halting = fault.is_some() || (is_cut && !self.was_cut);
        // A guess can hold up the news of a cut, so then the other threads run on even past a false test.
        let may_hide_cut = !self.was_cut && self.has_loops && !self.graph.checks.is_empty();
        if !is_halting && open_read.is_none() && (is_cut || (is_stuck && !may_hide_cut)) {
            return GO_ON;
        }
        if let Some(read) = open_read {
            return choose_source(read, Phase::Advance);
        }
        // What a script reads may be written only past the bound, so a cut does not wait for that.
        if is_halting && !has_open_guess && (fault.is_none() || !has_open_script) {
            return self.halt(fault);
        }
        if let Some((thread, ways)) = fork {
            return Ok(Reached::Decision(Decision::Fork { thread, ways }));
        }
        let mut is_unfinished = is_halting || is_stuck || are_open;
        for index in 0..self.runners.len() {
            let Status::Waiting(term) = self.runners[index].status else { continue };
            is_unfinished = true;
            if let Evaluation::Needs(read) = self.graph.terms.evaluate(term)
                && self.has_untried_sources(read)
            {
                return choose_source(read, Phase::Advance);
            }
        }
        if is_unfinished { GO_ON } else { self.observe(0) }
    }

    /// `None` if one has failed.
    fn checks(&mut self) -> Option<Checks> {
        let mut checks = Checks::default();
        for index in 0..self.graph.checks.len() {
            let graph::Check { term, expectation, span } = self.graph.checks[index];
            match self.graph.terms.evaluate(term) {
                Evaluation::Known(value) if expectation.is_refuted_by(value) => return None,
                Evaluation::Known(_) => {}
                Evaluation::Faulty(fault) => checks.fault = checks.fault.or(Some(RunFault { fault, span })),
                Evaluation::Needs(read) => {
                    checks.open_read = checks.open_read.or_else(|| self.has_untried_sources(read).then_some(read));
                    checks.has_open_guess |= matches!(expectation, Expectation::Guess(_));
                    checks.has_open_script |= expectation == Expectation::AsScripted;
                    checks.are_open = true;
                }
            }
        }
        Some(checks)
    }

    /// A thread has met a fault or the loop bound. That counts if what led there can happen.
    fn halt(&mut self, fault: Option<RunFault>) -> Searched {
        if self.graph.order.decide(self.meter)? {
            self.was_cut = true;
            fault.map_or(Ok(()), Err)?;
        }
        GO_ON
    }

    fn has_untried_sources(&self, read: usize) -> bool {
        let graph::Access { thread, location, read: state, .. } = self.graph.accesses[read];
        let tried = state.map_or(0, |state| state.tried);
        let is_foreign = |node| self.graph.is_write_to(node, location) && self.graph.accesses[node].thread != thread;
        tried == 0 || (tried..self.graph.accesses.len()).any(is_foreign)
    }

    fn observe(&mut self, first: usize) -> Searched {
        self.meter.spend(self.known.len() / 64 + self.wanted.map_or(0, |it| it.cost))?;
        self.known[first..].fill(None);
        for (index, observed) in self.program.observed.iter().enumerate().skip(first) {
            let term = match observed.holder {
                Holder::Location(_) => self.last_writes[index],
                Holder::Register(register) => {
                    let mut threads = self.program.threads.iter().zip(&self.runners);
                    let owner = threads.find(|(thread, _)| thread.registers.contains(&register.index()));
                    owner.map(|(thread, runner)| runner.registers[thread.slot(register)])
                }
            };
            match (term.map(|term| self.graph.terms.evaluate(term)), observed.holder) {
                (Some(Evaluation::Known(value)), _) => self.known[index] = Some(observed.width.cast(value)),
                _ if index > first && self.wanted.is_some_and(|it| !it.may_hold(&self.known)) => return GO_ON,
                (Some(Evaluation::Needs(read)), _) => return choose_source(read, Phase::Observe(index)),
                (None, Holder::Location(location)) => {
                    return Ok(Reached::Decision(Decision::LastWrite { index, location }));
                }
                // A term that may fault has passed its check by now.
                _ => return GO_ON,
            }
        }
        self.values.clear();
        self.values.extend(self.known.iter().flatten());
        if !self.visitor.knows(&self.values) && self.wanted.is_none_or(|it| it.holds(&self.values) != Ok(false)) {
            return self.complete(1);
        }
        GO_ON
    }

    fn complete(&mut self, first: usize) -> Searched {
        let lacks_source = |&node: &usize| self.graph.accesses[node].read.is_some_and(|state| state.source.is_none());
        if let Some(read) = (first..self.graph.accesses.len()).find(lacks_source) {
            return choose_source(read, Phase::Complete(read));
        }
        if !self.graph.order.decide(self.meter)? {
            return GO_ON;
        }
        // A condition with no value is a fault only now that the state is known to be reachable.
        self.wanted.map(|it| it.holds(&self.values)).transpose()?;
        let (program, graph) = (self.program, &mut self.graph);
        self.visitor.found(&self.values, &mut || Witness::of(program, graph), self.meter).map(Reached::End)
    }
}
