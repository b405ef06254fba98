//! One step of one thread, on any model: the choices that it makes, and the premises that can refuse it.

use program::language::{Address, Fault, Loc, Value};
use program::{Access, Expr, Program, Reg, Variant, accessed};
use smallvec::SmallVec;

use super::memory::{Memory, Message, Timestamp};
use super::state::{Bound, ThreadState, Viewed};

/// All that a thread's next statement leaves open. The default is the one step of a statement that leaves nothing open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step {
    /// The side of a choice.
    pub alternative: Option<usize>,
    /// The message that it reads.
    pub source: Option<Timestamp>,
    /// The message that it writes.
    pub slot: Option<Slot>,
    pub variant: Variant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// Fulfill, of an open promise.
    Promised(Timestamp),
    /// Promise and Fulfill at once. The caller appends the message to the memory.
    New,
}

/// What a step wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Write {
    pub message: Message,
    pub timestamp: Timestamp,
    /// Any timestamp after this one would have met the views.
    pub after: Timestamp,
}

pub(super) type Steps = SmallVec<[Step; 8]>;

/// The premise that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The step is not one of this statement.
    Inapplicable,
    /// The write at `by` lies between the source and the bound.
    Overwritten {
        by: Timestamp,
        bound: Bound,
    },
    /// The promise is not after the bound.
    TooEarly {
        promise: Timestamp,
        bound: Bound,
    },
    /// The statement writes this, which is not what was promised.
    WritesOther(Message),
    /// Another thread's write at `by` lies between the load and the store of an atomic pair.
    NotAtomic {
        by: Timestamp,
    },
    NoReservation,
    /// The `cas` finds this value, and so goes the other way.
    Finds(Value),
    FalseTest,
    /// An address or a test has no value.
    Fault(Fault),
}

/// What the rules read, beside the thread's state.
#[derive(Clone, Copy)]
pub(super) struct Context<'c> {
    pub program: &'c Program,
    pub memory: &'c Memory,
    pub step: Step,
}

impl ThreadState {
    /// The location of an access, and its address with the views.
    pub fn address(&self, access: &Access) -> Result<(Loc, Viewed), Refusal> {
        let address = match &access.address {
            Address::Direct(location) => Viewed::constant(Value::address_of(*location)),
            Address::Computed(expr) => self.try_evaluate(expr).map_err(Refusal::Fault)?,
        };
        let location =
            accessed(address.value, access.width, |first| self.arrays.iter().find(|cells| cells.first == first));
        Ok((location.map_err(Refusal::Fault)?, address))
    }

    /// `pick` as `select`, which evaluates all three operands and has the views of all.
    pub(super) fn select(&mut self, condition: &Expr, [if_true, if_false]: &[Expr; 2]) -> Viewed {
        let (condition, if_true, if_false) =
            (self.evaluate(condition), self.evaluate(if_true), self.evaluate(if_false));
        if condition.value.is_true() { if_true.after(if_false) } else { if_false.after(if_true) }.after(condition)
    }

    /// The registers of this thread.
    pub fn own_registers(&self, program: &Program) -> impl Iterator<Item = Reg> + use<> {
        program.threads[self.thread].registers.clone().map(|index| Reg(index as u32))
    }
}

impl Context<'_> {
    /// The premises of Read: the source writes the location, and no other write to it lies up to the bound.
    pub fn source(&self, location: Loc, bound: Bound) -> Result<(Timestamp, Value), Refusal> {
        let source = self.step.source.ok_or(Refusal::Inapplicable)?;
        let value = self.memory.value_at(source, location, self.program).ok_or(Refusal::Inapplicable)?;
        match self.memory.writes_within(location, source, bound.at).next() {
            Some((by, _)) => Err(Refusal::Overwritten { by, bound }),
            None => Ok((source, value)),
        }
    }

    /// The premises of Fulfill: the message is an open promise, and lies after the bound. It is then no longer open.
    pub fn fulfil(&self, state: &mut ThreadState, message: Message, bound: Bound) -> Result<Write, Refusal> {
        let timestamp = match self.step.slot {
            Some(Slot::New) => self.memory.end() + 1,
            Some(Slot::Promised(promise)) if state.promises.contains(&promise) => {
                if self.memory.get(promise) != Some(&message) {
                    return Err(Refusal::WritesOther(message));
                }
                if promise <= bound.at {
                    return Err(Refusal::TooEarly { promise, bound });
                }
                state.promises.retain(|open| *open != promise);
                promise
            }
            _ => return Err(Refusal::Inapplicable),
        };
        Ok(Write { message, timestamp, after: bound.at })
    }
}
