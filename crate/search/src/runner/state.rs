//! Where a thread is in its run, and why it has stopped there.

use kernel::flows::Flows;
use kernel::{Derivation, Step};
use program::language::{Fault, Loc, Value};
use program::{Cursor, Expr, Program, RunFault, Thread, Trail};

use crate::graph::{Accesses, Check, Expectation, Graph};
use crate::task::{Reductions, Space};
use crate::terms::{Evaluation, Term};

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Ready,
    /// It can go on in the ways from the first number up to the second.
    Fork(usize, usize),
    Waiting(Term),
    Ended,
    /// A test is false, or an exclusive store has no reservation.
    Stuck,
    /// It has completed an idle pass, which started after so many steps.
    Idle(usize),
    /// An `assert` is false.
    Failed,
    Cut,
    Faulty(RunFault),
    TooLong,
}

/// How far it is settled whether the thread has just completed an idle pass.
#[derive(Clone, Copy, PartialEq)]
pub enum Idleness {
    Unasked,
    /// It has if the term is true. The pass started after so many steps.
    Open(Term, usize),
    RuledOut,
}

#[derive(Clone)]
pub struct Runner<'p> {
    pub(super) program: &'p Program,
    pub(super) thread: &'p Thread,
    pub(super) index: usize,
    /// The start of an outline, which the run must follow.
    pub(super) script: Option<&'p Derivation<'p>>,
    pub(super) unroll: u32,
    pub(super) reductions: Reductions,
    pub steps: usize,
    /// That of the statements since it last stopped.
    pub(super) bulk: usize,
    /// The way to go at the fork that the cursor is at.
    pub(super) way: Option<usize>,
    /// The read of a `cas` that is in the graph ahead of the statement, and whether it finds what it expects.
    pub(super) comparing: Option<(usize, Term)>,
    pub(super) trail: Trail<Term>,
    pub(super) idleness: Idleness,
    /// A pass that starts before this step has to stay, because an outline speaks of it.
    pub(super) kept_steps: usize,
    /// How many more idle passes the outline's holes may need.
    pub(super) spare_passes: usize,
    pub cursor: Cursor,
    pub(super) flows: Flows,
    pub registers: Vec<Term>,
    pub status: Status,
}

impl<'p> Runner<'p> {
    pub fn new(Space { program, prefixes, unroll, reductions, .. }: Space<'p>, index: usize) -> Self {
        let (thread, script) = (&program.threads[index], prefixes.get(index));
        let registers = program.names.registers[thread.registers.clone()].iter();
        Self {
            program,
            thread,
            index,
            script,
            unroll,
            reductions,
            steps: 0,
            bulk: 0,
            way: None,
            comparing: None,
            trail: Trail::default(),
            idleness: Idleness::Unasked,
            kept_steps: script.map_or(0, |script| script.steps().len()),
            spare_passes: script.map_or(0, |_| thread.holes_in_loops()),
            cursor: thread.start(),
            flows: Flows::new(program.model, thread),
            registers: registers.map(|it| Term::Known(it.initial)).collect(),
            status: Status::Ready,
        }
    }

    pub fn choose(&mut self, way: usize) {
        (self.way, self.status) = (Some(way), Status::Ready);
    }

    /// Roughly, in bytes.
    pub fn size(&self) -> usize {
        size_of::<Self>() + 100 * self.registers.len()
    }

    pub(super) fn scripted(&self) -> Option<&'p Step> {
        self.script?.steps().get(self.steps)
    }

    pub(super) fn term(&self, expr: &Expr, graph: &mut Graph) -> Term {
        graph.terms.build(expr, &|register| self.registers[self.thread.slot(register)])
    }

    pub(super) fn known(&self, term: Term, graph: &mut Graph) -> Result<Value, Status> {
        match graph.terms.evaluate(term) {
            Evaluation::Known(value) => Ok(value),
            Evaluation::Faulty(fault) => Err(self.faulty(fault)),
            Evaluation::Needs(_) => Err(Status::Waiting(term)),
        }
    }

    pub(super) fn faulty(&self, fault: Fault) -> Status {
        Status::Faulty(RunFault { fault, span: self.thread.spans[self.cursor.at] })
    }

    pub(super) fn check(&self, term: Term, expectation: Expectation, graph: &mut Graph) {
        graph.checks.push(Check { term, expectation, span: self.thread.spans[self.cursor.at] });
    }

    pub(super) fn recorder<'g>(&self, location: Option<Loc>, graph: &'g mut Graph) -> Accesses<'g> {
        // A statement that is no access asks for no node.
        let location = location.unwrap_or(Loc(0));
        Accesses { graph, thread: self.index, location, read: self.comparing.map(|it| it.0), write: None }
    }
}
