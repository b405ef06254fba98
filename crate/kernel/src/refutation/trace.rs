//! One thread's run, for as far as it is the same in all the executions of a case.

use program::bitset::BitSet;
use program::language::{Address, BinaryOp, Function, Loc, Operation, Update, Value};
use program::limits;
use program::{
    Access, Arrival, Cursor, Deed, Expr, Next, Node, Op, Pass, Program, Reg, Thread, Trail, Values, Variant,
};

use crate::flows::{Flows, Instance};

use super::sketch::{Events, Sketch, Test};
use super::terms::{Term, Terms, ZERO};

/// Why a trace goes no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rest {
    /// It can go on in so many ways. The value of the term, if there is one, would say in which.
    Fork(usize, Option<Term>),
    /// It has completed a pass that is idle if the term is true.
    MayIdle(Term),
    /// This is the address of its next access.
    Address(Term),
    /// It is at the loop bound, or too long to follow.
    Cut,
    Ended,
    Failed,
    /// An `asm` is false, or an exclusive store has no reservation.
    Stuck,
    /// The address of its next access is that of no location.
    BadAddress,
    /// It has completed an idle pass, which started after so many steps.
    Idle(usize),
}

/// One step: its node, and the location that it accesses.
#[derive(Clone, Copy, Debug)]
pub struct Taken {
    pub at: usize,
    pub location: Loc,
    /// The alternative of a choice, or the index of the variant of a statement that has several.
    pub decision: Option<usize>,
    /// Its entry in [`Trace::ways`], if it has one. For a `pick` that is the side.
    pub way: Option<usize>,
}

#[derive(Clone)]
pub struct Trace<'p> {
    program: &'p Program,
    pub thread: &'p Thread,
    index: usize,
    pub cursor: Cursor,
    flows: Flows,
    pub registers: Vec<Term>,
    trail: Trail<Term>,
    pub steps: Vec<Taken>,
    /// The way that it went at each statement that has several. The last may be for the statement that it is at.
    pub ways: Vec<usize>,
    used_ways: usize,
    /// Whether the pass that it has just completed is idle, once that is settled.
    pub is_idle: Option<bool>,
    pub rest: Rest,
}

impl<'p> Trace<'p> {
    pub fn new(program: &'p Program, index: usize, sketch: &mut Sketch) -> Self {
        let thread = &program.threads[index];
        let registers = program.names.registers[thread.registers.clone()].iter();
        let registers = registers.map(|register| sketch.terms.constant(register.initial)).collect();
        let (cursor, flows) = (thread.start(), Flows::new(program.model, thread));
        let (trail, steps, ways) = Default::default();
        Self {
            program,
            thread,
            index,
            cursor,
            flows,
            registers,
            trail,
            steps,
            ways,
            used_ways: 0,
            is_idle: None,
            rest: Rest::Cut,
        }
    }

    pub fn advance(&mut self, sketch: &mut Sketch, bound: u32) {
        self.rest = loop {
            if self.steps.len() > limits::EVENTS
                || sketch.events.len() + sketch.terms.formulas.len() / 8 > limits::EVENTS
            {
                break Rest::Cut;
            }
            if let Err(rest) = self.step(sketch, bound) {
                break rest;
            }
        };
    }

    pub fn has_stopped(&self) -> bool {
        matches!(self.rest, Rest::Ended | Rest::Failed | Rest::Stuck | Rest::BadAddress | Rest::Idle(_))
    }

    pub fn arrival(&self) -> Arrival<'_, Term> {
        Arrival { thread: self.thread, model: self.program.model, cursor: &self.cursor, trail: &self.trail }
    }

    /// The events that every write of the thread from here on is after.
    pub fn before_later_writes(&self, sketch: &Sketch, location: Loc) -> BitSet {
        let (mut flows, mut sketch) = (self.flows.clone(), sketch.clone());
        let mut events = Events { sketch: &mut sketch, thread: self.index, step: 0, location };
        match (&self.thread.code[self.cursor.at], self.rest) {
            (Node::Branch { test, .. } | Node::Do(Op::Assume(test)), _) => flows.test(test, &mut events),
            // Stores wait for an earlier address just as they do for a test.
            (Node::Do(op), Rest::Address(_)) => op.access().iter().for_each(|access| {
                if let Address::Computed(address) = &access.address {
                    flows.test(address, &mut events);
                }
            }),
            _ => {}
        }
        let op = &Op::Store { access: Access::plain(Address::Direct(location)), value: Expr::Int(0) };
        flows.statement(Instance { op, variant: Variant::Plain, location, side: 0 }, &mut events);
        sketch.events.pop().map(|write| write.after).unwrap_or_default()
    }

    fn step(&mut self, sketch: &mut Sketch, bound: u32) -> Result<(), Rest> {
        let next = self.thread.next(&mut self.cursor, bound);
        self.stop_if_idle(sketch)?;
        let at = self.cursor.at;
        let mut deed = Deed { variant: Variant::Plain, location: Loc(0), overwritten: ZERO, found: ZERO, stored: ZERO };
        let successor = match next {
            Next::End => return Err(Rest::Ended),
            Next::Failed => return Err(Rest::Failed),
            Next::Cut => return Err(Rest::Cut),
            Next::Choice(alternatives) => {
                let way = self.way(alternatives.len(), None, &sketch.terms)?;
                deed.found = self.term(self.thread.way_out(at, way), sketch);
                alternatives[way]
            }
            Next::Branch { test, if_true, if_false } => {
                let rejoins = self.thread.forward_landing(if_true) == self.thread.forward_landing(if_false);
                let way = if rejoins { 0 } else { self.test(test, sketch)? };
                if rejoins && self.thread.may_fault(at) {
                    // The test decides nothing, but it still has to have a result.
                    self.term(test, sketch);
                }
                self.flows.test(test, &mut Events { sketch, thread: self.index, step: 0, location: Loc(0) });
                [if_true, if_false][way]
            }
            Next::Do(op) => self.statement(op, &mut deed, sketch).map(|()| at + 1)?,
        };
        self.trail.record(self.thread, &self.cursor, deed);
        let decision = match next {
            Next::Choice(_) => Some(self.ways[self.used_ways]),
            Next::Do(op) => deed.variant.index_among_several(op, self.program.model),
            _ => None,
        };
        let way = self.ways.get(self.used_ways).copied();
        self.steps.push(Taken { at, location: deed.location, decision, way });
        (self.cursor.at, self.used_ways, self.is_idle) = (successor, self.ways.len(), None);
        Ok(())
    }

    fn stop_if_idle(&mut self, sketch: &mut Sketch) -> Result<(), Rest> {
        // Once the statement's way is chosen, the thread is past this point.
        let pass =
            (self.ways.len() == self.used_ways).then(|| self.arrival().idle_pass(&mut Known(self, &sketch.terms)));
        let Some(Pass { start, pairs }) = pass.flatten() else { return Ok(()) };
        let equalities: Vec<Term> =
            pairs.into_iter().map(|(a, b)| sketch.terms.apply(Operation::Binary(BinaryOp::Eq), &[a, b])).collect();
        let both = |a, b| sketch.terms.apply(Operation::Binary(BinaryOp::And), &[a, b]);
        let term = equalities.into_iter().reduce(both).ok_or(Rest::Idle(start))?;
        let holds = self.is_idle.or(sketch.terms.values[term].map(Value::is_true)).ok_or(Rest::MayIdle(term))?;
        sketch.assume(Test { term, holds, thread: self.index, at: self.cursor.at, is_of_pass: true });
        if holds { Err(Rest::Idle(start)) } else { Ok(()) }
    }

    fn way(&mut self, ways: usize, term: Option<Term>, terms: &Terms) -> Result<usize, Rest> {
        if self.ways.len() == self.used_ways {
            let known = term.and_then(|term| terms.values[term]).map(|value| usize::from(!value.is_true()));
            self.ways.push(known.or((ways == 1).then_some(0)).ok_or(Rest::Fork(ways, term))?);
        }
        Ok(self.ways[self.used_ways])
    }

    fn test(&mut self, test: &Expr, sketch: &mut Sketch) -> Result<usize, Rest> {
        let term = self.term(test, sketch);
        let way = self.way(2, Some(term), &sketch.terms)?;
        self.assume(term, way == 0, sketch);
        Ok(way)
    }

    fn assume(&self, term: Term, holds: bool, sketch: &mut Sketch) {
        sketch.assume(Test { term, holds, thread: self.index, at: self.cursor.at, is_of_pass: false });
    }

    fn term(&self, expr: &Expr, sketch: &mut Sketch) -> Term {
        sketch.terms.build(expr, &|register| self.registers[self.thread.slot(register)])
    }

    fn location(&self, access: &Access, sketch: &mut Sketch) -> Result<Loc, Rest> {
        let term = match &access.address {
            Address::Direct(location) => return Ok(*location),
            Address::Computed(address) => self.term(address, sketch),
        };
        self.program.names.cell(sketch.terms.values[term].ok_or(Rest::Address(term))?).map_err(|_| Rest::BadAddress)
    }

    /// Those of the `cas` that the trace rests at.
    pub fn variants_here(&self, sketch: &Sketch) -> Vec<Variant> {
        let Node::Do(op) = &self.thread.code[self.cursor.at] else { return Vec::new() };
        let location = op.access().and_then(|access| self.location(access, &mut sketch.clone()).ok());
        self.variants(op, location.unwrap_or(Loc(0)))
    }

    fn variants(&self, op: &Op, location: Loc) -> Vec<Variant> {
        let (model, at) = (self.program.model, self.cursor.at);
        Variant::all_of(op, model)
            .iter()
            .copied()
            .filter(|&it| !self.thread.can_do_without(at, it, location, model))
            .collect()
    }

    /// Settles all that may stop the thread, before the statement changes anything.
    fn instance(&mut self, op: &'p Op, sketch: &mut Sketch) -> Result<Instance<'p>, Rest> {
        let mut instance = Instance { op, variant: Variant::Plain, location: Loc(0), side: 0 };
        match op {
            Op::Assume(test) if self.test(test, sketch)? == 1 => return Err(Rest::Stuck),
            Op::Pick { condition, .. } if Flows::picks(self.program.model) => {
                instance.side = self.test(condition, sketch)?
            }
            Op::StoreExclusive { .. } if self.way(2, None, &sketch.terms)? == 1 => instance.variant = Variant::Fails,
            _ => instance.location = op.access().map_or(Ok(Loc(0)), |access| self.location(access, sketch))?,
        }
        if let Op::CompareAndSwap { .. } = op {
            let variants = self.variants(op, instance.location);
            instance.variant = variants[self.way(variants.len(), None, &sketch.terms)?];
        }
        let needs_reservation = matches!(op, Op::StoreExclusive { .. }) && instance.variant.succeeds();
        if needs_reservation && !self.flows.has_reserved(instance.location) { Err(Rest::Stuck) } else { Ok(instance) }
    }

    fn statement(&mut self, op: &'p Op, deed: &mut Deed<Term>, sketch: &mut Sketch) -> Result<(), Rest> {
        let instance @ Instance { variant, location, side, .. } = self.instance(op, sketch)?;
        let (first, width) = (sketch.events.len(), op.access().map(|access| access.width).unwrap_or_default());
        self.flows.statement(instance, &mut Events { sketch, thread: self.index, step: self.steps.len(), location });
        let found = if op.loads() { sketch.events[first].value } else { ZERO };
        let data = op.data().filter(|_| variant.succeeds()).map_or(found, |data| self.term(data, sketch));
        let stored = match *op {
            Op::Update { update, .. } if update != Update::Swap => {
                sketch.terms.apply(Operation::Update(update, width), &[found, data])
            }
            _ => sketch.terms.cast(width.signed(), data),
        };
        sketch.events[first..].iter_mut().filter(|event| event.is_write).for_each(|write| write.value = stored);
        let result = match op {
            Op::Assign { value, .. } => self.term(value, sketch),
            Op::Pick { sides, .. } if Flows::picks(self.program.model) => self.term(&sides[side], sketch),
            Op::Pick { condition, sides: [if_true, if_false], .. } => {
                let operands = [condition, if_true, if_false].map(|operand| self.term(operand, sketch));
                sketch.terms.apply(Operation::Call(Function::Select), &operands)
            }
            Op::StoreExclusive { .. } => sketch.terms.constant((!variant.succeeds()).into()),
            Op::CompareAndSwap { expected, .. } => {
                let expected = self.term(expected, sketch);
                let operands = [found, expected].map(|operand| sketch.terms.cast(width.signed(), operand));
                let is_equal = sketch.terms.apply(Operation::Binary(BinaryOp::Eq), &operands);
                self.assume(is_equal, variant.succeeds(), sketch);
                sketch.terms.cast(width, if variant.succeeds() { expected } else { found })
            }
            _ => sketch.terms.cast(width, found),
        };
        let set = |&target: &Reg| std::mem::replace(&mut self.registers[self.thread.slot(target)], result);
        *deed = Deed { variant, location, overwritten: op.target().map_or(ZERO, set), found, stored };
        Ok(())
    }
}

pub struct Known<'a>(pub &'a Trace<'a>, pub &'a Terms);

impl Values<Term> for Known<'_> {
    fn register(&self, register: Reg) -> Term {
        self.0.registers[self.0.thread.slot(register)]
    }

    fn are_equal(&mut self, a: Term, b: Term) -> Option<bool> {
        self.1.values[a].zip(self.1.values[b]).map(|(a, b)| a == b).or((a == b).then_some(true))
    }
}
