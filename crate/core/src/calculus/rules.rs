//! The local proof rules (the paper's Fig. 7): one thread's outline, built a statement at a time.

use crate::bitset::BitSet;
use crate::language::{Address, Fault, Function, Loc, Value};
use crate::limits;
use crate::program::{Cursor, Expr, Next, Op, Program, Reg, Thread, Variant};

use super::events::{Events, last_on};
use super::flows::{Flows, Instance};
use super::{EventId, INI, Label, Move, Origin, Read, Rule, RuleError, Step, Structure};

/// `[Ini] S [E]`, for the part S of a thread that has been executed so far.
#[derive(Clone, Debug)]
pub struct Derivation<'p> {
    program: &'p Program,
    thread: &'p Thread,
    cursor: Cursor,
    structure: Structure,
    flows: Flows,
    /// The value that each register's last bar remembers.
    registers: Vec<Value>,
    steps: Vec<Step>,
    bulk: usize,
}

impl<'p> Derivation<'p> {
    /// `[Ini] skip [Ini]`, for the thread with this index.
    pub fn new(program: &'p Program, thread: usize) -> Self {
        let thread = &program.threads[thread];
        Self {
            program,
            thread,
            cursor: thread.start(),
            structure: Structure::ini(),
            flows: Flows::new(program.model, thread),
            registers: program.names.registers[thread.registers.clone()].iter().map(|it| it.initial).collect(),
            steps: Vec::new(),
            bulk: 0,
        }
    }

    /// The start of each thread.
    pub fn starts(program: &'p Program) -> Vec<Self> {
        (0..program.threads.len()).map(|thread| Self::new(program, thread)).collect()
    }

    pub fn structures(threads: &[Self]) -> Vec<&Structure> {
        threads.iter().map(Self::structure).collect()
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    pub fn thread(&self) -> &'p Thread {
        self.thread
    }

    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// How many more events its long expressions count for.
    pub fn bulk(&self) -> usize {
        self.bulk
    }

    pub fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    pub fn registers(&self) -> &[Value] {
        &self.registers
    }

    /// `⟦a⟧`
    pub fn register(&self, register: Reg) -> Value {
        self.registers[self.thread.slot(register)]
    }

    /// What the next rule has to be about. At a `Cut`, [`Self::exceed_bound`] goes on.
    pub fn upcoming(&mut self) -> Next<'p> {
        self.thread.next(&mut self.cursor, self.program.unroll)
    }

    /// As [`Self::upcoming`], but it also gives each gap that it passes, as `Err`.
    pub fn upcoming_or_gap(&mut self) -> Result<Next<'p>, usize> {
        self.thread.next_or_gap(&mut self.cursor, self.program.unroll).inspect_err(|_| self.cursor.at += 1)
    }

    /// The bound is the search's: the iteration rules hold for any number of passes.
    pub fn exceed_bound(&mut self) {
        self.thread.exceed_bound(&mut self.cursor);
    }

    pub fn evaluate(&self, expr: &Expr) -> Result<Value, Fault> {
        expr.evaluate(&|&register| self.register(register))
    }

    pub fn location_of(&self, op: &Op) -> Result<Option<Loc>, Fault> {
        let location = op.access().map(|access| match &access.address {
            Address::Direct(location) => Ok(*location),
            Address::Computed(address) => self.program.names.cell(self.evaluate(address)?),
        });
        location.transpose()
    }

    /// The last event on the location, which is `ini` if there is no other.
    pub fn last_on(&self, location: Loc) -> EventId {
        last_on(&self.structure, location)
    }

    /// Applies the rule for the next statement. After an error the derivation is as it was.
    pub fn apply(&mut self, taken: Move) -> Result<(), RuleError> {
        let next = self.upcoming();
        let (at, events, restrictions) = (self.cursor.at, self.structure.size(), self.structure.restrictions().len());
        let bulk = self.bulk + self.thread.bulk[at];
        if events + bulk > limits::EVENTS || restrictions > limits::LINKS || self.steps.len() > 4 * limits::EVENTS {
            return Err(RuleError::TooManyEvents);
        }
        let (rule, source, successor) = match next {
            Next::Do(op) => self.statement(op, &taken).map(|(rule, source)| (rule, source, at + 1))?,
            Next::Branch { test, if_true, if_false } => {
                let holds = self.evaluate(test)?.is_true();
                self.add_test(test, holds);
                (Rule::Assume, None, if holds { if_true } else { if_false })
            }
            Next::Choice(alternatives) => {
                let successor = *alternatives.get(taken.alternative).ok_or(RuleError::NoSuchRule)?;
                let is_loop = alternatives[0] != at + 1;
                let iteration = if taken.alternative == 0 { Rule::IterateZero } else { Rule::IterateNonZero };
                (if is_loop { iteration } else { Rule::Choice }, None, successor)
            }
            Next::Cut | Next::End | Next::Failed => return Err(RuleError::NoSuchRule),
        };
        (self.cursor.at, self.bulk) = (successor, bulk);
        let (events, restrictions) = (events..self.structure.size(), restrictions..self.structure.restrictions().len());
        self.steps.push(Step { at, successor, rule, taken, events, restrictions, source });
        Ok(())
    }

    fn add_test(&mut self, test: &Expr, holds: bool) {
        let assumed = test.clone().normalised_test();
        let label = Label::Test(self.thread.number, if holds { assumed } else { assumed.negated() });
        self.flows.test(test, &mut Events::new(&mut self.structure, self.thread.number, label));
    }

    fn statement(&mut self, op: &'p Op, taken: &Move) -> Result<(Rule, Option<EventId>), RuleError> {
        // A `store.ex` that fails is no access.
        let accesses = op.loads() || taken.variant.succeeds();
        let location = if accesses { self.location_of(op)? } else { None }.unwrap_or(Loc(0));
        let mut instance = Instance { op, variant: taken.variant, location, side: 0 };
        if !Variant::all_of(op, self.program.model).contains(&taken.variant) {
            return Err(RuleError::NoSuchRule);
        }
        if let Op::Assume(test) = op {
            if !self.evaluate(test)?.is_true() {
                return Err(RuleError::TestIsFalse);
            }
            self.add_test(test, true);
            return Ok((Rule::Assume, None));
        }
        let found = if op.loads() { self.value_read(location, &taken.read)? } else { Value::ZERO };
        let Effect { rule, result, origin, stored } = self.effect(&mut instance, found, &taken.read)?;

        let source = op.loads().then(|| self.add_reads(location, &taken.read));
        let bar = Label::Bar(op.target().copied(), origin);
        let mut events = Events::new(&mut self.structure, self.thread.number, bar);
        (events.location, events.stored) = (location, stored);
        events.restricts = !matches!(taken.read, Read::New(_));
        self.flows.statement(instance, &mut events);
        op.target().iter().for_each(|&&target| self.registers[self.thread.slot(target)] = result);
        Ok((rule, source))
    }

    /// Checks the premises of the read rules, and gives the source's value.
    fn value_read(&self, location: Loc, read: &Read) -> Result<Value, RuleError> {
        let new = match read {
            Read::Existing => {
                let written = self.structure.label(self.last_on(location)).write();
                return Ok(written.map_or(self.program.names.location(location).initial, |write| write.value));
            }
            Read::New(chain) if Flows::allows_chains(self.program.model) => chain.as_slice(),
            Read::New(_) => return Err(RuleError::NoSuchRule),
            Read::Any(write) => std::slice::from_ref(write),
        };
        let are_foreign = new.iter().all(|write| write.thread != self.thread.number);
        let source = new.last().filter(|source| source.location == location && are_foreign);
        source.map(|source| source.value).ok_or(RuleError::NoSuchRule)
    }

    /// Adds the `rd` events, and gives the source.
    fn add_reads(&mut self, location: Loc, read: &Read) -> EventId {
        match read {
            Read::Existing => self.last_on(location),
            Read::Any(write) => self.structure.add(Label::Read(*write), &BitSet::single(self.last_on(location))),
            Read::New(chain) => chain.iter().fold(INI, |previous, write| {
                let mut after = self.flows.before_chained_read(write.location).unwrap_or_default();
                after.insert(previous);
                self.structure.add(Label::Read(*write), &after)
            }),
        }
    }

    /// The values that the statement gives, when what it loads is `found`.
    fn effect(&self, instance: &mut Instance<'p>, found: Value, read: &Read) -> Result<Effect, RuleError> {
        let Instance { op, variant, location, .. } = *instance;
        let width = op.access().map(|access| access.width).unwrap_or_default();
        let loading = |rule, stored| Effect { rule, result: width.cast(found), origin: Origin::Load(location), stored };
        let computing = |rule, expr: Expr, stored| {
            let result = self.evaluate(&expr)?;
            Ok(Effect { rule, result, origin: Origin::Expr(expr.normalised()), stored })
        };
        match op {
            Op::Assign { value, .. } => computing(Rule::Registers, value.clone(), Value::ZERO),
            Op::Pick { condition, sides, .. } if Flows::picks(self.program.model) => {
                instance.side = usize::from(!self.evaluate(condition)?.is_true());
                computing(Rule::Registers, sides[instance.side].clone(), Value::ZERO)
            }
            Op::Pick { condition, sides: [if_true, if_false], .. } => {
                let operands = vec![condition.clone(), if_true.clone(), if_false.clone()];
                computing(Rule::Registers, Expr::Call(Function::Select, operands), Value::ZERO)
            }
            Op::Assume(_) | Op::Fence(_) => Ok(loading(Rule::Fence, Value::ZERO)),
            Op::Load { .. } => Ok(match read {
                Read::Existing => loading(Rule::ReadEx, Value::ZERO),
                Read::New(_) => loading(Rule::ReadNew, Value::ZERO),
                Read::Any(_) => loading(Rule::ReadAny, Value::ZERO),
            }),
            Op::Store { value, .. } => {
                let mut rule = Rule::Write;
                value.for_each_register(|_| rule = Rule::WriteR);
                Ok(loading(rule, width.stored(self.evaluate(value)?)))
            }
            Op::StoreExclusive { .. } if !variant.succeeds() => computing(Rule::WriteX, Expr::Int(1), Value::ZERO),
            Op::StoreExclusive { .. } if !self.flows.has_reserved(location) => Err(RuleError::NoSuchRule),
            Op::StoreExclusive { value, .. } => {
                computing(Rule::WriteX, Expr::Int(0), width.stored(self.evaluate(value)?))
            }
            Op::Update { update, operand, .. } => {
                Ok(loading(Rule::Update, update.apply(found, self.evaluate(operand)?, width)?))
            }
            Op::CompareAndSwap { expected, new, .. } => {
                if (width.stored(found) == width.stored(self.evaluate(expected)?)) != variant.succeeds() {
                    return Err(RuleError::NoSuchRule);
                }
                Ok(loading(Rule::Update, width.stored(if variant.succeeds() { self.evaluate(new)? } else { found })))
            }
        }
    }
}

struct Effect {
    rule: Rule,
    /// The value and the origin of the target register, if there is one.
    result: Value,
    origin: Origin,
    /// The value of the `ff`, if there is one.
    stored: Value,
}
