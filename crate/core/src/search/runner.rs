//! Runs one thread as far as it can go on what is known.
//!
//! It waits only for a test or an address. Every later store is after those, so waiting hides no source from anyone.
//! Where a store need not wait (`pick`, `cas`), it guesses, and leaves a check.

use crate::calculus::flows::{Flows, Instance};
use crate::calculus::{Derivation, Label, Step};
use crate::language::{Address, BinaryOp, Fault, Function, Loc, Update, Value};
use crate::limits;
use crate::program::{Cursor, Expr, Next, Node, Op, Program, RunFault, Thread, Variant};

use super::graph::{Accesses, Check, Expectation, Graph};
use super::terms::{Evaluation, Operation, Term};

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Ready,
    /// It can go on in this many ways.
    Fork(usize),
    Waiting(Term),
    Ended,
    /// A test is false, or an exclusive store has no reservation.
    Stuck,
    Cut,
    Faulty(RunFault),
    TooLong,
}

#[derive(Clone)]
pub struct Runner<'p> {
    program: &'p Program,
    thread: &'p Thread,
    index: usize,
    /// The start of an outline, which the run must follow.
    script: Option<&'p Derivation<'p>>,
    unroll: u32,
    steps: usize,
    /// That of the statements since it last stopped.
    bulk: usize,
    /// The way to go at the fork that the cursor is at.
    way: Option<usize>,
    pub cursor: Cursor,
    flows: Flows,
    pub registers: Vec<Term>,
    pub status: Status,
}

impl<'p> Runner<'p> {
    pub fn new(program: &'p Program, index: usize, script: Option<&'p Derivation<'p>>, unroll: u32) -> Self {
        let thread = &program.threads[index];
        let registers =
            program.names.registers[thread.registers.clone()].iter().map(|it| Term::Known(it.initial)).collect();
        let (cursor, flows) = (thread.start(), Flows::new(program.model, thread));
        Self {
            program,
            thread,
            index,
            script,
            unroll,
            steps: 0,
            bulk: 0,
            way: None,
            cursor,
            flows,
            registers,
            status: Status::Ready,
        }
    }

    pub fn choose(&mut self, way: usize) {
        (self.way, self.status) = (Some(way), Status::Ready);
    }

    /// Returns what that cost, in steps of a meter.
    pub fn run(&mut self, graph: &mut Graph) -> usize {
        let steps = self.steps;
        self.bulk = 0;
        self.status = loop {
            if graph.accesses.len() > limits::EVENTS
                || self.steps > 4 * limits::EVENTS
                || graph.terms.size() > 500 * limits::EVENTS
            {
                break Status::TooLong;
            }
            if let Err(status) = self.step(graph) {
                break status;
            }
        };
        (self.steps - steps + self.registers.len()) / 16 + self.bulk
    }

    fn scripted(&self) -> Option<&'p Step> {
        self.script?.steps().get(self.steps)
    }

    fn step(&mut self, graph: &mut Graph) -> Result<(), Status> {
        graph.terms.risky = false;
        let next = self.thread.next(&mut self.cursor, self.unroll);
        self.bulk += self.thread.bulk[self.cursor.at];
        self.cursor.at = match next {
            Next::End => return Err(Status::Ended),
            Next::Failed => return Err(Status::Stuck),
            Next::Cut if self.script.is_some_and(|script| self.is_within(script)) => {
                self.thread.exceed_bound(&mut self.cursor);
                return Ok(());
            }
            Next::Cut => return Err(Status::Cut),
            Next::Choice(alternatives) => {
                let way = self.scripted().map(|step| step.taken.alternative);
                alternatives[self.decide(way, alternatives.len(), graph)?]
            }
            Next::Branch { test, if_true, if_false } => {
                let term = self.term(test, graph);
                let rejoins = self.landing(if_true) == self.landing(if_false);
                let holds = rejoins || self.known(term, graph)?.is_true();
                self.check_if_risky(term, graph);
                self.flows.test(test, &mut self.recorder(Loc(0), graph));
                if holds { if_true } else { if_false }
            }
            Next::Do(op) => {
                self.statement(op, graph)?;
                self.cursor.at + 1
            }
        };
        (self.steps, self.way) = (self.steps + 1, None);
        Ok(())
    }

    /// Whether the script got past the point where this run is.
    fn is_within(&self, script: &Derivation) -> bool {
        self.steps < script.steps().len()
            || (self.steps == script.steps().len() && script.cursor().at != self.cursor.at)
    }

    /// The first node from `at` on that does anything.
    fn landing(&self, mut at: usize) -> usize {
        loop {
            match self.thread.code[at] {
                Node::Gap(_) => at += 1,
                Node::Jump(target) if target > at => at = target,
                _ => return at,
            }
        }
    }

    fn decide(&self, scripted: Option<usize>, ways: usize, graph: &mut Graph) -> Result<usize, Status> {
        let way = scripted.or(self.way).ok_or(Status::Fork(ways))?;
        if scripted.is_none() {
            graph.decisions.push((self.index, way));
        }
        Ok(way)
    }

    fn term(&self, expr: &Expr, graph: &mut Graph) -> Term {
        graph.terms.build(expr, &|register| self.registers[self.thread.slot(register)])
    }

    fn known(&self, term: Term, graph: &mut Graph) -> Result<Value, Status> {
        match graph.terms.evaluate(term) {
            Evaluation::Known(value) => Ok(value),
            Evaluation::Faulty(fault) => Err(self.faulty(fault)),
            Evaluation::Needs(_) => Err(Status::Waiting(term)),
        }
    }

    fn faulty(&self, fault: Fault) -> Status {
        Status::Faulty(RunFault { fault, span: self.thread.spans[self.cursor.at] })
    }

    fn check(&self, term: Term, expectation: Expectation, graph: &mut Graph) {
        graph.checks.push(Check { term, expectation, span: self.thread.spans[self.cursor.at] });
    }

    fn check_if_risky(&self, term: Term, graph: &mut Graph) {
        if graph.terms.risky {
            self.check(term, Expectation::NoFault, graph);
        }
    }

    fn recorder<'g>(&self, location: Loc, graph: &'g mut Graph) -> Accesses<'g> {
        Accesses { graph, thread: self.index, location, read: None, write: None }
    }

    /// Settles all that may stop the thread, before the statement changes anything.
    fn instance(&self, op: &'p Op, graph: &mut Graph) -> Result<Instance<'p>, Status> {
        let mut instance = Instance { op, variant: Variant::Plain, location: Loc(0), side: 0 };
        let variants = Variant::all_of(op, self.program.model);
        if variants.len() > 1 {
            let scripted = self.scripted().map(|step| step.taken.variant);
            instance.variant = scripted.or(self.way.map(|way| variants[way])).ok_or(Status::Fork(variants.len()))?;
        }
        match op.access().filter(|_| op.loads() || instance.variant.succeeds()).map(|access| &access.address) {
            Some(Address::Direct(location)) => instance.location = *location,
            Some(Address::Computed(address)) => {
                let address = self.known(self.term(address, graph), graph)?;
                instance.location = self.program.names.cell(address).map_err(|fault| self.faulty(fault))?;
            }
            None => {}
        }
        match op {
            Op::Assume(test) if !self.known(self.term(test, graph), graph)?.is_true() => return Err(Status::Stuck),
            Op::StoreExclusive { .. } if instance.variant.succeeds() && !self.flows.has_reserved(instance.location) => {
                return Err(Status::Stuck);
            }
            Op::Pick { condition, .. } if Flows::picks(self.program.model) => {
                let condition = self.term(condition, graph);
                instance.side = match self.known(condition, graph) {
                    Ok(value) if self.way.is_none() => usize::from(!value.is_true()),
                    _ => self.way.ok_or(Status::Fork(2))?,
                };
                self.check(condition, Expectation::Guess(instance.side == 0), graph);
            }
            _ if variants.len() > 1 && self.scripted().is_none() => {
                graph.decisions.extend(self.way.map(|way| (self.index, way)))
            }
            _ => {}
        }
        Ok(instance)
    }

    fn statement(&mut self, op: &'p Op, graph: &mut Graph) -> Result<(), Status> {
        let instance = self.instance(op, graph)?;
        let mut recorder = self.recorder(instance.location, graph);
        self.flows.statement(instance, &mut recorder);
        let Accesses { read, write, .. } = recorder;

        let found = read.map_or(Term::Known(Value::ZERO), |node| self.value_read(node, graph));
        let (result, stored) = self.values(instance, found, graph);
        if let Some(node) = write {
            graph.accesses[node].value = stored;
            self.check_if_risky(stored, graph);
        }
        if let Some(&target) = op.target() {
            self.registers[self.thread.slot(target)] = result;
            self.check_if_risky(result, graph);
        }
        Ok(())
    }

    fn value_read(&self, node: usize, graph: &mut Graph) -> Term {
        let found = graph.terms.read(node, self.program.memory_holds_addresses);
        graph.accesses[node].value = found;
        let Some((script, source)) = self.script.zip(self.scripted().and_then(|step| step.source)) else {
            return found;
        };
        let label = script.structure().label(source);
        let writer =
            if let Label::Read(write) = label { self.program.thread_index(write.thread) } else { Some(self.index) };
        graph.change_read(node, |state| state.writer = writer.or(Some(usize::MAX)));
        let initial = self.program.names.location(graph.accesses[node].location).initial;
        let written = Term::Known(label.write().map_or(initial, |write| write.value));
        let agrees = graph.terms.apply(Operation::Binary(BinaryOp::Eq), &[found, written]);
        self.check(agrees, Expectation::AsScripted, graph);
        written
    }

    /// What goes to the statement's register and what goes to memory.
    fn values(&self, Instance { op, variant, side, .. }: Instance, found: Term, graph: &mut Graph) -> (Term, Term) {
        let width = op.access().map(|access| access.width).unwrap_or_default();
        let stored = match op {
            _ if !variant.succeeds() => found,
            Op::Update { update, operand, .. } if *update != Update::Swap => {
                let operand = self.term(operand, graph);
                graph.terms.apply(Operation::Update(*update, width), &[found, operand])
            }
            _ => op.data().map_or(found, |data| {
                let data = self.term(data, graph);
                graph.terms.cast(width.signed(), data)
            }),
        };
        if let Op::CompareAndSwap { expected, .. } = op {
            let operands = [found, self.term(expected, graph)].map(|term| graph.terms.cast(width.signed(), term));
            let is_equal = graph.terms.apply(Operation::Binary(BinaryOp::Eq), &operands);
            self.check(is_equal, Expectation::Guess(variant.succeeds()), graph);
        }
        let result = match op {
            Op::Assign { value, .. } => self.term(value, graph),
            Op::Pick { sides, .. } if Flows::picks(self.program.model) => self.term(&sides[side], graph),
            Op::Pick { condition, sides: [if_true, if_false], .. } => {
                let operands = [condition, if_true, if_false].map(|operand| self.term(operand, graph));
                graph.terms.apply(Operation::Call(Function::Select), &operands)
            }
            Op::StoreExclusive { .. } => Term::Known((!variant.succeeds()).into()),
            _ if op.target().is_some() => graph.terms.cast(width, found),
            _ => found,
        };
        let rewritten = variant == Variant::FailsAndRewrites;
        (result, if rewritten { graph.terms.cast(width.signed(), found) } else { stored })
    }
}
