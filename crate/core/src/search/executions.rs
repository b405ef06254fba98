//! The search for executions. It gives a load its source only when something needs the value, in this order:
//!
//! 1. what holds a thread up, until all threads have ended;
//! 2. what the final state shows, so that a state that is known or unwanted ends the branch;
//! 3. all other loads, for which one consistent choice is enough.

use crate::language::{Loc, Value};
use crate::limits::{self, Limit, Meter};
use crate::program::{Goal, Holder, Program, RunFault};

use super::graph::{self, Expectation, Graph, INI};
use super::runner::{Runner, Status};
use super::symmetry::earlier_twins;
use super::task::{Space, Stop, Then, Visitor};
use super::terms::{Evaluation, Term};
use super::witness::Witness;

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
        depth: 0,
        has_loops: program.threads.iter().any(|thread| thread.loops > 0),
        was_cut: false,
    };
    search.advance()?;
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
    depth: usize,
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

struct Mark {
    graph: graph::Mark,
    runners: usize,
    distinguished: u64,
}

/// What to do once a decision is made. `Then::NextState` unwinds to where the final state became known.
#[derive(Clone, Copy)]
enum Phase {
    Advance,
    /// From this observed name on.
    Observe(usize),
    /// From this node on.
    Complete(usize),
}

type Searched = Result<Then, Stop>;

const GO_ON: Searched = Ok(Then::NextExecution);

impl Search<'_, '_, '_> {
    #[inline]
    fn mark(&self) -> Mark {
        Mark { graph: self.graph.mark(), runners: self.saved_runners.len(), distinguished: self.distinguished }
    }

    #[inline]
    fn undo(&mut self, mark: &Mark) {
        self.graph.undo(mark.graph);
        self.distinguished = mark.distinguished;
        while self.saved_runners.len() > mark.runners
            && let Some((index, runner)) = self.saved_runners.pop()
        {
            self.runners[index] = runner;
        }
    }

    fn descend(&mut self, phase: Phase) -> Searched {
        self.meter.spend(1 + self.graph.accesses.len() / 16)?;
        if self.depth > limits::EVENTS {
            return Err(Limit::Events.into());
        }
        if self.visitor.has_enough(self.meter.steps()) {
            return Err(Stop::Satisfied);
        }
        self.depth += 1;
        let result = match phase {
            Phase::Advance => self.advance(),
            Phase::Observe(first) => self.observe(first),
            Phase::Complete(first) => self.complete(first),
        };
        self.depth -= 1;
        result
    }

    #[cfg_attr(feature = "hot-paths", optimize(speed))]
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

    #[cfg_attr(feature = "hot-paths", optimize(speed))]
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
            return self.choose_source(read, Phase::Advance);
        }
        // What a script reads may be written only past the bound, so a cut does not wait for that.
        if is_halting && !has_open_guess && (fault.is_none() || !has_open_script) {
            return self.halt(fault);
        }
        if let Some((thread, ways)) = fork {
            return self.fork(thread, ways);
        }
        let mut is_unfinished = is_halting || is_stuck || are_open;
        for index in 0..self.runners.len() {
            let Status::Waiting(term) = self.runners[index].status else { continue };
            is_unfinished = true;
            if let Evaluation::Needs(read) = self.graph.terms.evaluate(term)
                && self.has_untried_sources(read)
            {
                return self.choose_source(read, Phase::Advance);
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

    fn fork(&mut self, thread: usize, ways: usize) -> Searched {
        let mark = self.mark();
        for way in 0..ways {
            self.saved_runners.push((thread, self.runners[thread].clone()));
            self.runners[thread].choose(way);
            self.distinguished |= 1 << thread;
            self.descend(Phase::Advance)?;
            self.undo(&mark);
        }
        GO_ON
    }

    #[cfg_attr(feature = "hot-paths", optimize(speed))]
    fn has_untried_sources(&self, read: usize) -> bool {
        let graph::Access { thread, location, read: state, .. } = self.graph.accesses[read];
        let tried = state.map_or(0, |state| state.tried);
        let is_foreign = |node| self.graph.is_write_to(node, location) && self.graph.accesses[node].thread != thread;
        tried == 0 || (tried..self.graph.accesses.len()).any(is_foreign)
    }

    /// Whether an earlier twin of this thread stands for it.
    #[inline]
    fn is_redundant(&self, thread: usize) -> bool {
        let twins = self.twins.get(thread).map_or(0, |twins| twins & !self.distinguished);
        twins != 0 && self.distinguished & 1 << thread == 0
    }

    /// Tries each write that is there as the read's source, and then a write that is still to come.
    #[cfg_attr(feature = "hot-paths", optimize(speed))]
    fn choose_source(&mut self, read: usize, next: Phase) -> Searched {
        let graph::Access { thread, location, read: Some(state), .. } = self.graph.accesses[read] else { return GO_ON };
        let (initial, nodes) = (self.program.names.location(location).initial, self.graph.accesses.len());
        self.distinguished |= 1 << thread;
        let mark = self.mark();
        let own = (state.tried == 0).then_some(state.own);
        for (turn, source) in own.into_iter().chain(state.tried.max(1)..nodes).enumerate() {
            let is_own = own.is_some() && turn == 0;
            let writer = if is_own { thread } else { self.graph.accesses[source].thread };
            let is_candidate = (is_own || (writer != thread && self.graph.is_write_to(source, location)))
                && state.writer.is_none_or(|only| only == writer)
                && !self.is_redundant(writer)
                && (is_own || !self.graph.order.is_no_later(read, source))
                && !self.graph.order.is_overwritten(source, Some(read), location);
            if !is_candidate {
                continue;
            }
            self.distinguished |= 1 << writer;
            let then =
                if self.graph.connect(read, source, initial) { self.descend(next)? } else { Then::NextExecution };
            self.undo(&mark);
            if then == Then::NextState {
                return Ok(then);
            }
        }
        if self.may_be_written_later(thread, location) {
            self.graph.change_read(read, |state| state.tried = nodes);
            self.descend(next)?;
            self.undo(&mark);
        }
        GO_ON
    }

    #[inline]
    fn may_be_written_later(&self, reader: usize, location: Loc) -> bool {
        let mut others = self.runners.iter().zip(&self.program.threads).enumerate().filter(|other| other.0 != reader);
        others
            .any(|(_, (runner, thread))| runner.status != Status::Ended && thread.may_store(runner.cursor.at, location))
    }

    #[cfg_attr(feature = "hot-paths", optimize(speed))]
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
                (Some(Evaluation::Needs(read)), _) => return self.choose_source(read, Phase::Observe(index)),
                (None, Holder::Location(location)) => return self.choose_last_write(index, location),
                // A term that may fault has passed its check by now.
                _ => return GO_ON,
            }
        }
        self.values.clear();
        self.values.extend(self.known.iter().flatten());
        if !self.visitor.knows(&self.values) && self.wanted.is_none_or(|it| it.holds(&self.values) != Ok(false)) {
            self.complete(1)?;
        }
        GO_ON
    }

    fn choose_last_write(&mut self, index: usize, location: Loc) -> Searched {
        let (mark, nodes) = (self.mark(), self.graph.accesses.len());
        for last in INI..nodes {
            let is_candidate = (last == INI || self.graph.is_write_to(last, location))
                && !self.graph.order.is_overwritten(last, None, location)
                && (last == INI || !self.is_redundant(self.graph.accesses[last].thread));
            if !is_candidate {
                continue;
            }
            let graph = &mut self.graph;
            let is_last = (1..nodes)
                .all(|node| node == last || !graph.is_write_to(node, location) || graph.order.require(node, last));
            if is_last && graph.order.propagate() {
                let initial = Term::Known(self.program.names.location(location).initial);
                self.last_writes[index] = Some(if last == INI { initial } else { graph.accesses[last].value });
                self.distinguished |= if last == INI { 0 } else { 1 << graph.accesses[last].thread };
                self.descend(Phase::Observe(index))?;
                self.last_writes[index] = None;
            }
            self.undo(&mark);
        }
        GO_ON
    }

    fn complete(&mut self, first: usize) -> Searched {
        let lacks_source = |&node: &usize| self.graph.accesses[node].read.is_some_and(|state| state.source.is_none());
        if let Some(read) = (first..self.graph.accesses.len()).find(lacks_source) {
            return self.choose_source(read, Phase::Complete(read));
        }
        if !self.graph.order.decide(self.meter)? {
            return GO_ON;
        }
        // A condition with no value is a fault only now that the state is known to be reachable.
        self.wanted.map(|it| it.holds(&self.values)).transpose()?;
        let (program, graph) = (self.program, &mut self.graph);
        self.visitor.found(&self.values, &mut || Witness::of(program, graph), self.meter)
    }
}
