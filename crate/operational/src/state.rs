//! A thread's timestamped state: its promises, its registers and its views.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use program::language::{Fault, Loc, Value};
use program::{Cells, Cursor, Expr, Program, Reg};
use smallvec::SmallVec;

use super::memory::{Message, Timestamp};

/// The views that are one timestamp each. The paper has the first four.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// The paper's `v_read`, and a machine's `v_rNew`: what later loads wait for.
    Read,
    /// The latest store so far.
    WriteOld,
    /// What later stores wait for.
    WriteNew,
    /// `v_C`: what the tests so far depend on, and on a machine the addresses too.
    Control,
    /// The latest load so far.
    ReadOld,
    /// The latest strong release.
    Release,
    /// The latest load that a load fence waits for. On ARMv8 that leaves out atomics which return nothing.
    Returned,
    /// The latest pick view of those loads.
    ReturnedPick,
}

/// Where a bound on a timestamp comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    View(View),
    Coherence(Loc),
    Address,
    Data,
    Comparison,
}

/// The latest of the views that an access waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    pub cause: Cause,
    pub at: Timestamp,
}

impl Bound {
    /// `⊔`, which remembers the side that decides.
    #[must_use]
    pub fn join(self, other: Bound) -> Bound {
        if other.at > self.at { other } else { self }
    }
}

/// `value@view`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Viewed {
    pub value: Value,
    pub view: Timestamp,
    /// On ARMv8, what decided between values without flowing into them. Only stores wait for it.
    pub pick: Timestamp,
}

impl Viewed {
    pub fn constant(value: Value) -> Self {
        Self { value, view: 0, pick: 0 }
    }

    pub fn latest_view(self) -> Timestamp {
        self.view.max(self.pick)
    }

    /// The same value, depending on `other` too.
    #[must_use]
    pub fn after(self, other: Viewed) -> Self {
        Self { value: self.value, view: self.view.max(other.view), pick: self.pick.max(other.pick) }
    }
}

/// An entry of the forward bank: the views that a load gets from its thread's own last store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Forward {
    pub timestamp: Timestamp,
    pub view: Timestamp,
    /// The view of the load that the store was paired with, which an acquire waits for too.
    pub paired_load: Timestamp,
    /// What the loaded register depends on, beyond the load itself.
    pub register: Timestamp,
    pub pick: Timestamp,
}

/// The exclusives bank: what the last `load.ex` read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Reservation {
    pub location: Loc,
    pub source: Timestamp,
    pub view: Timestamp,
    /// The thread has stored to the location since.
    pub overwritten: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ThreadState {
    /// An index into `Program::threads`.
    pub thread: usize,
    pub cursor: Cursor,
    /// In ascending order.
    pub promises: SmallVec<[Timestamp; 4]>,
    /// For each location.
    pub coherence: Vec<Timestamp>,
    /// The first statement that had no result, by its node. The run goes on with 0 in its place.
    pub fault: Option<(Fault, usize)>,
    /// A `cas` has failed although it found this value, which it expected. Only a certifying run may do so.
    pub(super) guess: Option<Value>,
    registers: Vec<Viewed>,
    first_register: usize,
    pub(super) arrays: Arc<[Cells]>,
    views: [Timestamp; 8],
    /// For each location, up to the last one stored to.
    pub(super) forwards: Vec<Forward>,
    pub(super) reservation: Option<Reservation>,
}

impl ThreadState {
    /// `ts_ini`
    pub fn initial(program: &Program, thread: usize) -> Self {
        let code = &program.threads[thread];
        let registers = &program.names.registers[code.registers.clone()];
        Self {
            thread,
            cursor: code.start(),
            promises: SmallVec::new(),
            coherence: vec![0; program.names.locations.len()],
            fault: None,
            guess: None,
            registers: registers.iter().map(|register| Viewed::constant(register.initial)).collect(),
            first_register: code.registers.start,
            arrays: program.names.arrays.as_slice().into(),
            views: [0; 8],
            forwards: Vec::new(),
            reservation: None,
        }
    }

    pub fn bound(&self, view: View) -> Bound {
        Bound { cause: Cause::View(view), at: self[view] }
    }

    pub fn coherence_bound(&self, location: Loc) -> Bound {
        Bound { cause: Cause::Coherence(location), at: self.coherence[location.index()] }
    }

    /// The location and the source of the last `load.ex`, while a `store.ex` may still pair with it.
    pub fn reserved(&self) -> Option<(Loc, Timestamp)> {
        self.reservation.map(|reservation| (reservation.location, reservation.source))
    }

    /// Roughly, in bytes.
    pub(super) fn size(&self) -> usize {
        size_of::<Self>() + size_of::<Viewed>() * (self.registers.len() + self.coherence.len()) + self.cursor.size()
    }

    pub(super) fn raise(&mut self, view: View, to: Timestamp) {
        self[view] = self[view].max(to);
    }

    pub(super) fn raise_coherence(&mut self, location: Loc, to: Timestamp) {
        let view = &mut self.coherence[location.index()];
        *view = to.max(*view);
    }

    pub(super) fn set(&mut self, target: Option<Reg>, result: Viewed) {
        if let Some(register) = target {
            self[register] = result;
        }
    }

    pub(super) fn message(&self, location: Loc, value: Value) -> Message {
        Message { location, value, thread: self.thread }
    }

    /// `value`, with the views of all the registers that `expr` mentions.
    fn depending_on(&self, expr: &Expr, value: Value) -> Viewed {
        let mut result = Viewed::constant(value);
        expr.for_each_register(|&register| result = result.after(self[register]));
        result
    }

    /// `⟦expr⟧regs`
    pub(super) fn try_evaluate(&self, expr: &Expr) -> Result<Viewed, Fault> {
        Ok(self.depending_on(expr, expr.evaluate(&|&register| self[register].value)?))
    }

    /// As [`Self::try_evaluate`], but a fault is noted and gives 0: later promises may not depend on the value at all.
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Viewed {
        let result = expr.evaluate(&|&register| self[register].value);
        let value = self.or_zero(result);
        self.depending_on(expr, value)
    }

    pub(super) fn or_zero(&mut self, result: Result<Value, Fault>) -> Value {
        result.unwrap_or_else(|fault| {
            self.fault.get_or_insert((fault, self.cursor.at));
            Value::ZERO
        })
    }
}

impl Index<View> for ThreadState {
    type Output = Timestamp;

    fn index(&self, view: View) -> &Timestamp {
        &self.views[view as usize]
    }
}

impl IndexMut<View> for ThreadState {
    fn index_mut(&mut self, view: View) -> &mut Timestamp {
        &mut self.views[view as usize]
    }
}

impl Index<Reg> for ThreadState {
    type Output = Viewed;

    fn index(&self, register: Reg) -> &Viewed {
        &self.registers[register.index() - self.first_register]
    }
}

impl IndexMut<Reg> for ThreadState {
    fn index_mut(&mut self, register: Reg) -> &mut Viewed {
        &mut self.registers[register.index() - self.first_register]
    }
}
