//! Every way in which one thread can run alone, if each read may find any value that its location could have.

use axioms::{Bytes, EventId, Kind, ThreadId};
use samples::c::{CompareExchange, Expression, LOCATIONS, Location, Order, Place, Register, Statement, Wait};

/// For each location, a set of values, as bits.
pub type Values = [u128; LOCATIONS.len()];
/// A set of the run's reads, as bits.
type Reads = u64;

#[derive(Clone, Copy, Default)]
pub struct Word {
    pub value: i64,
    depends_on: Reads,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Stop {
    #[default]
    None,
    FailedAssertion,
    /// It cannot go on while the location has the value, or with `until` while it has any other.
    Waits {
        location: Location,
        value: i64,
        until: bool,
    },
    Joins(usize),
}

/// Its events have no sources or ranks yet, and `depends_on` counts from the thread's first event.
#[derive(Clone, Default)]
pub struct Run {
    pub events: Vec<Kind>,
    pub registers: [Word; 16],
    pub stop: Stop,
    pub reads: Values,
    pub writes: Values,
    tests: Reads,
}

pub fn bytes_of(location: Location) -> Bytes {
    Bytes { address: 8 * location as u64, size: 4 }
}

pub fn runs(body: &[Statement], values: &Values) -> Vec<Run> {
    Run::default().block(body, values)
}

impl Run {
    fn block(self, body: &[Statement], values: &Values) -> Vec<Run> {
        let mut runs = vec![self];
        for statement in body {
            let step = |run: Run| if run.stop == Stop::None { run.statement(statement, values) } else { vec![run] };
            runs = runs.into_iter().flat_map(step).collect();
        }
        runs
    }

    fn statement(mut self, statement: &Statement, values: &Values) -> Vec<Run> {
        match *statement {
            Statement::Load { target, place, order } => {
                return self.read(place, order, values).map(|(run, found)| run.with(target, found)).collect();
            }
            Statement::Store { place, value, order } => self.write(place, self.evaluate(value), order, false),
            Statement::Update { target, place, adds, operand, order } => {
                let operand = self.evaluate(operand);
                let update = |(mut run, found): (Run, Word)| {
                    let sum =
                        Word { value: found.value + operand.value, depends_on: found.depends_on | operand.depends_on };
                    run.write(place, if adds { sum } else { operand }, Some(order), true);
                    run.with(target, found)
                };
                return self.read(place, Some(order), values).map(update).collect();
            }
            Statement::CompareExchange { found, succeeded, exchange } => {
                let outcomes = self.compare_exchange(exchange, values).into_iter();
                return outcomes.map(|(run, value, flag)| run.with(found, value).with(succeeded, flag)).collect();
            }
            Statement::Fence(order) => self.events.push(Kind::Fence(order)),
            Statement::If { tested, equals, ref then, ref otherwise } => {
                let side = if self.test(self.registers[tested]) == equals { then } else { otherwise };
                return self.block(side, values);
            }
            Statement::Locked { mutex, only_tries, ref body } => return self.locked(mutex, only_tries, body, values),
            Statement::Twice(ref body) => return self.block(&[&body[..], body].concat(), values),
            Statement::Wait(wait) => return self.wait(wait, values),
            Statement::Assert { tested, is_not } => {
                if self.test(self.registers[tested]) == is_not {
                    self.stop = Stop::FailedAssertion;
                }
            }
            Statement::Spawn(thread) => self.events.push(Kind::Spawn(ThreadId::new(thread))),
            Statement::Join(thread) => {
                let stopped = Run { stop: Stop::Joins(thread), ..self.clone() };
                self.events.push(Kind::Join(ThreadId::new(thread)));
                return vec![self, stopped];
            }
        }
        vec![self]
    }

    /// Each run comes with what was found, and whether the exchange succeeded. What was found does not depend on what
    /// was expected, as ARMv8 may take it from the read alone.
    fn compare_exchange(&self, exchange: CompareExchange, values: &Values) -> Vec<(Run, Word, Word)> {
        let (expected, mut new) = (self.evaluate(exchange.expected), self.evaluate(exchange.new));
        new.depends_on |= expected.depends_on;
        let mut outcomes = Vec::new();
        for (succeeds, order) in [(true, exchange.success), (false, exchange.failure)] {
            for (mut run, found) in self.read(exchange.place, Some(order), values) {
                let is_expected = found.value == expected.value;
                let is_possible = if succeeds { is_expected } else { !is_expected || exchange.is_weak };
                if !is_possible {
                    continue;
                }
                if succeeds {
                    run.write(exchange.place, new, Some(order), true);
                }
                let depends_on = found.depends_on | expected.depends_on;
                outcomes.push((run, found, Word { value: succeeds.into(), depends_on }));
            }
        }
        outcomes
    }

    fn locked(mut self, mutex: Location, only_tries: bool, body: &[Statement], values: &Values) -> Vec<Run> {
        let mut without = self.clone();
        if only_tries {
            let found = without.read_value(Place::At(mutex), Some(Order::Relaxed), 1);
            without.test(found);
        } else {
            without.stop = Stop::Waits { location: mutex, value: 1, until: false };
        }
        let found = self.turn(mutex, 0, 1, Order::Acquire);
        if only_tries {
            self.test(found);
        }
        let mut runs = self.block(body, values);
        for run in runs.iter_mut().filter(|run| run.stop == Stop::None) {
            run.turn(mutex, 1, 0, Order::Release);
        }
        runs.push(without);
        runs
    }

    fn turn(&mut self, mutex: Location, from: i64, to: i64, order: Order) -> Word {
        let found = self.read_value(Place::At(mutex), Some(order), from);
        self.write(Place::At(mutex), Word { value: to, depends_on: 0 }, Some(order), true);
        found
    }

    /// At most one pass fails. After it the thread stops, or makes a pass that succeeds.
    fn wait(&self, wait: Wait, values: &Values) -> Vec<Run> {
        let stop = match wait {
            Wait::Increment { target, location, .. } => {
                let loaded = self.read(Place::At(location), Some(Order::Relaxed), values);
                return loaded.flat_map(|(run, found)| run.with(target, found).passes(wait, None, values)).collect();
            }
            Wait::Load { location, value, until, .. } => Stop::Waits { location, value, until },
            Wait::Exchange { location, .. } => Stop::Waits { location, value: 1, until: false },
            Wait::CompareExchange { location, .. } => Stop::Waits { location, value: 0, until: true },
        };
        self.passes(wait, Some(stop), values)
    }

    fn passes(&self, wait: Wait, stop: Option<Stop>, values: &Values) -> Vec<Run> {
        let mut runs = Vec::new();
        for (run, leaves) in self.pass(wait, values) {
            if leaves {
                runs.push(run);
            } else {
                runs.extend(run.pass(wait, values).into_iter().filter_map(|(run, leaves)| leaves.then_some(run)));
                if let Some(stop) = stop {
                    runs.push(Run { stop, ..run });
                }
            }
        }
        runs
    }

    /// Each run comes with whether it leaves the loop.
    fn pass(&self, wait: Wait, values: &Values) -> Vec<(Run, bool)> {
        let mut passes = Vec::new();
        match wait {
            Wait::Load { target, location, value, until, order } => {
                for (mut run, found) in self.read(Place::At(location), Some(order), values) {
                    let leaves = (run.test(found) == value) == until;
                    passes.push((run.with(target, found), leaves));
                }
            }
            Wait::Increment { target, location, success, failure, is_weak } => {
                let (expected, new) = (Expression::Plus(target, 0), Expression::Plus(target, 1));
                let exchange = CompareExchange { place: Place::At(location), expected, new, success, failure, is_weak };
                for (mut run, found, succeeded) in self.compare_exchange(exchange, values) {
                    let leaves = run.test(succeeded) == 1;
                    passes.push((run.with(target, found), leaves));
                }
            }
            Wait::Exchange { location, order } => {
                for (mut run, found) in self.read(Place::At(location), Some(order), values) {
                    run.write(Place::At(location), Word { value: 1, depends_on: 0 }, Some(order), true);
                    let leaves = run.test(found) != 1;
                    passes.push((run, leaves));
                }
            }
            Wait::CompareExchange { location, success, failure, is_weak } => {
                let (expected, new) = (Expression::Constant(0), Expression::Constant(1));
                let exchange = CompareExchange { place: Place::At(location), expected, new, success, failure, is_weak };
                for (mut run, _, succeeded) in self.compare_exchange(exchange, values) {
                    let leaves = run.test(succeeded) == 1;
                    passes.push((run, leaves));
                }
            }
        }
        passes
    }

    fn read(&self, place: Place, order: Option<Order>, values: &Values) -> impl Iterator<Item = (Run, Word)> {
        let possible = values[self.locate(place).0];
        (0..128).filter(move |value| possible >> value & 1 == 1).map(move |value| {
            let mut run = self.clone();
            let found = run.read_value(place, order, value);
            (run, found)
        })
    }

    fn read_value(&mut self, place: Place, order: Option<Order>, value: i64) -> Word {
        let (location, address) = self.locate(place);
        let depends_on = address | 1 << self.events.len();
        self.events.push(Kind::Read { bytes: bytes_of(location), order, value: value as u64, source: None });
        self.reads[location] |= 1 << value;
        Word { value, depends_on }
    }

    fn write(&mut self, place: Place, word: Word, order: Option<Order>, is_update: bool) {
        let (location, address) = self.locate(place);
        let reads = self.tests | address | word.depends_on;
        let depends_on = (0..self.events.len()).filter(|read| reads >> read & 1 == 1).map(EventId::new).collect();
        let (bytes, value) = (bytes_of(location), word.value as u64);
        self.events.push(Kind::Write { bytes, order, value, rank: 0, is_update, depends_on });
        // A value that no set has room for counts as the highest, which makes the program too large.
        self.writes[location] |= 1 << word.value.min(127);
    }

    /// Every later write depends on it.
    fn test(&mut self, word: Word) -> i64 {
        self.tests |= word.depends_on;
        word.value
    }

    fn with(mut self, target: Register, word: Word) -> Run {
        self.registers[target] = word;
        self
    }

    fn word(&self, register: Option<Register>) -> Word {
        register.map(|register| self.registers[register]).unwrap_or_default()
    }

    fn locate(&self, place: Place) -> (Location, Reads) {
        let word = self.word(place.register());
        match place {
            Place::Either(_, location, _) if word.value == 0 => (location, word.depends_on),
            Place::At(location) | Place::After(_, location) | Place::Either(_, _, location) => {
                (location, word.depends_on)
            }
        }
    }

    fn evaluate(&self, expression: Expression) -> Word {
        let word = self.word(expression.register());
        let value = match expression {
            Expression::Plus(_, constant) => word.value + constant,
            Expression::Either(_, constant, _) if word.value == 0 => constant,
            Expression::Constant(constant) | Expression::After(_, constant) | Expression::Either(_, _, constant) => {
                constant
            }
        };
        Word { value, ..word }
    }
}
