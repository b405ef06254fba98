//! The rules of Promising-ARM/RISC-V, with the atomics and pick dependencies of herd7's models. `tso` and `sc` are the
//! same rules with every access annotated.

use program::language::{Fence, Kinds, Loc, Model, Strength, Update, Value};
use program::{Access, Expr, Op, Reg, Variant};

use super::memory::Timestamp;
use super::paper;
use super::state::{Bound, Cause, Forward, Reservation, ThreadState, View, Viewed};
use super::step::{Context, Refusal, Write};

pub(super) fn take(ts: &mut ThreadState, op: &Op, context: Context) -> Result<Option<Write>, Refusal> {
    let model = context.program.model;
    match op {
        Op::Assign { target, value } => ts[*target] = ts.evaluate(value),
        Op::Pick { target, condition, sides } if model == Model::Armv8 => {
            let condition = ts.evaluate(condition);
            let chosen = ts.evaluate(&sides[usize::from(!condition.value.is_true())]);
            ts[*target] = Viewed { pick: chosen.pick.max(condition.latest_view()), ..chosen };
        }
        Op::Pick { target, condition, sides } => ts[*target] = ts.select(condition, sides),
        Op::Assume(condition) => paper::assume(ts, condition)?,
        Op::Fence(Fence::Order { before, after }) => fence(ts, *before, *after),
        Op::Fence(Fence::Tso) => {
            fence(ts, Kinds::Loads, Kinds::Both);
            fence(ts, Kinds::Stores, Kinds::Stores);
        }
        Op::Fence(Fence::Isb) => ts.raise(View::Read, ts[View::Control]),
        Op::Fence(Fence::Fetch) => {}
        Op::StoreExclusive { status, .. } if context.step.variant == Variant::Fails => {
            ts.reservation = None;
            ts.set(*status, Viewed::constant(Value::Int(1)));
        }
        Op::Load { target, access } => Accessing::new(ts, op, access, context)?.load(*target)?,
        Op::Store { access, value } => return Accessing::new(ts, op, access, context)?.store(value).map(Some),
        Op::StoreExclusive { status, access, value } => {
            return Accessing::new(ts, op, access, context)?.store_exclusive(*status, value).map(Some);
        }
        Op::Update { target, access, update, operand } => {
            return Accessing::new(ts, op, access, context)?.update(*target, *update, operand).map(Some);
        }
        Op::CompareAndSwap { target, access, expected, new } => {
            return Accessing::new(ts, op, access, context)?.compare_and_swap(*target, expected, new);
        }
    }
    Ok(None)
}

fn fence(ts: &mut ThreadState, before: Kinds, after: Kinds) {
    let (view, pick) = match before {
        Kinds::Loads => (ts[View::Returned], ts[View::ReturnedPick]),
        Kinds::Stores => (ts[View::WriteOld], 0),
        Kinds::Both => (ts[View::ReadOld].max(ts[View::WriteOld]), 0),
    };
    if after.has_loads() {
        ts.raise(View::Read, view);
    }
    if after.has_stores() {
        ts.raise(View::WriteNew, view.max(pick));
    }
}

/// The annotations of a statement's load, or of its store.
#[derive(Clone, Copy)]
struct Order {
    acquire: Strength,
    release: Strength,
}

impl Order {
    /// For the load and for the store.
    fn of(op: &Op, access: &Access, model: Model) -> [Order; 2] {
        use Strength::{None, Strong, Weak};
        let written = Order { acquire: access.acquire, release: access.release };
        let [mut load, mut store] = [written; 2];
        if is_read_modify_write(op) && model != Model::Riscv {
            load = Order { acquire: if returns(op, model) { written.acquire } else { None }, release: None };
            let is_both = model == Model::Armv8 && written.release != None;
            store.acquire = if is_both { load.acquire } else { None };
        }
        let (least, other_way) = match model {
            Model::Tso if is_read_modify_write(op) || access.exclusive => (Weak, Weak),
            Model::Tso => (Weak, None),
            Model::Sc => (Strong, None),
            _ => (None, None),
        };
        [load.at_least(least, other_way), store.at_least(other_way, least)]
    }

    fn at_least(self, acquire: Strength, release: Strength) -> Order {
        Order { acquire: self.acquire.max(acquire), release: self.release.max(release) }
    }

    /// `bound`, and what the annotations make the access wait for.
    fn wait(self, ts: &ThreadState, mut bound: Bound) -> Bound {
        if self.release != Strength::None {
            bound = bound.join(ts.bound(View::ReadOld)).join(ts.bound(View::WriteOld));
        }
        if self.acquire == Strength::Strong {
            bound = bound.join(ts.bound(View::Release));
        }
        bound
    }

    /// Makes later accesses wait for one that took effect at `view`.
    fn impose(self, ts: &mut ThreadState, view: Timestamp, pick: Timestamp) {
        if self.acquire != Strength::None {
            ts.raise(View::Read, view);
            ts.raise(View::WriteNew, view.max(pick));
        }
        if self.release == Strength::Strong {
            ts.raise(View::Release, view);
        }
    }
}

fn is_read_modify_write(op: &Op) -> bool {
    op.loads() && op.data().is_some()
}

/// On ARMv8 an atomic that throws its result away does not count as a load for acquires and load fences.
fn returns(op: &Op, model: Model) -> bool {
    !(model == Model::Armv8 && is_read_modify_write(op) && op.target().is_none())
}

struct Loaded {
    source: Timestamp,
    /// When the load takes effect.
    view: Timestamp,
    /// What its register gets.
    result: Viewed,
}

/// A statement that accesses memory, with its address worked out.
struct Accessing<'a> {
    ts: &'a mut ThreadState,
    context: Context<'a>,
    model: Model,
    access: &'a Access,
    location: Loc,
    address: Viewed,
    load_order: Order,
    store_order: Order,
    returns: bool,
}

impl<'a> Accessing<'a> {
    fn new(ts: &'a mut ThreadState, op: &Op, access: &'a Access, context: Context<'a>) -> Result<Self, Refusal> {
        let model = context.program.model;
        let (location, address) = ts.address(access)?;
        let [load_order, store_order] = Order::of(op, access, model);
        let returns = returns(op, model);
        Ok(Self { ts, context, model, access, location, address, load_order, store_order, returns })
    }

    fn load(mut self, target: Option<Reg>) -> Result<(), Refusal> {
        let Loaded { source, view, result } = self.read()?;
        if self.access.exclusive {
            self.ts.reservation = Some(Reservation { location: self.location, source, view, overwritten: false });
        }
        self.ts.set(target, result);
        Ok(())
    }

    fn store(mut self, value: &Expr) -> Result<Write, Refusal> {
        let data = self.ts.evaluate(value);
        self.write(data, 0)
    }

    fn store_exclusive(mut self, status: Option<Reg>, value: &Expr) -> Result<Write, Refusal> {
        let reservation = self.ts.reservation.take().filter(|reservation| reservation.location == self.location);
        let Reservation { source, view, overwritten, .. } = reservation.ok_or(Refusal::NoReservation)?;
        let data = self.ts.evaluate(value);
        let write = self.write(data, 0)?;
        // On ARMv8, herd7 asks for no atomicity once the thread's own store has come between the two.
        let is_exempt = overwritten && self.model == Model::Armv8;
        self.pair(if is_exempt { write.timestamp } else { source }, view, write)?;
        let view = if self.model == Model::Riscv { write.timestamp } else { 0 };
        self.ts.set(status, Viewed { value: Value::ZERO, view, pick: 0 });
        Ok(write)
    }

    fn update(mut self, target: Option<Reg>, update: Update, operand: &Expr) -> Result<Write, Refusal> {
        let operand = self.ts.evaluate(operand);
        let Loaded { source, view, mut result } = self.read()?;
        let value = self.ts.or_zero(update.apply(result.value, operand.value, self.access.width));
        let write = self.write(Viewed { value, ..operand }, 0)?;
        self.pair(source, view, write)?;
        if self.model == Model::Riscv {
            self.as_one_event(&mut result, write);
        } else if update != Update::Swap {
            let forward = self.forward();
            forward.register = result.view;
            forward.pick = forward.pick.max(result.pick);
        }
        self.ts.set(target, result);
        Ok(write)
    }

    /// A RISC-V AMO is one event, so its load takes effect with its store.
    fn as_one_event(&mut self, result: &mut Viewed, write: Write) {
        result.view = write.timestamp;
        self.ts.raise(View::ReadOld, write.timestamp);
        self.ts.raise(View::Returned, write.timestamp);
    }

    /// The load of a RISC-V `cas` that fails. It is no release, but otherwise waits, and is waited for, like a store.
    fn read_as_amo(&mut self, operands: Viewed) -> Result<Loaded, Refusal> {
        self.load_order.release = Strength::None;
        let loaded = self.read_after(self.store_bound(operands))?;
        self.ts.raise(View::WriteOld, loaded.view);
        Ok(loaded)
    }

    fn compare_and_swap(mut self, target: Option<Reg>, expected: &Expr, new: &Expr) -> Result<Option<Write>, Refusal> {
        let expected = self.ts.evaluate(expected);
        let (variant, width) = (self.context.step.variant, self.access.width);
        let Loaded { source, view, mut result } = if self.model == Model::Riscv && variant == Variant::Fails {
            let new = self.ts.evaluate(new);
            self.read_as_amo(expected.after(new))?
        } else {
            self.read()?
        };
        if variant.succeeds() != (width.stored(result.value) == width.stored(expected.value)) {
            // On ARMv8 a write still to come may make it fail, and nothing then orders later stores after that write.
            // Were certification bound to succeed here, a store fence would keep them from being promised.
            // On RISC-V its release would.
            if variant != Variant::Fails || !matches!(self.model, Model::Armv8 | Model::Riscv) {
                return Err(Refusal::Finds(result.value));
            }
            self.ts.guess = Some(result.value);
        }
        let comparison = result.latest_view().max(expected.latest_view());
        let write = match variant {
            Variant::Fails => None,
            Variant::FailsAndRewrites => Some(self.write(Viewed::constant(result.value), comparison)?),
            Variant::Plain | Variant::SucceedsAsExpected => {
                let new = self.ts.evaluate(new);
                Some(self.write(new, comparison)?)
            }
        };
        if let Some(write) = write {
            self.pair(source, view, write)?;
            if self.model == Model::Riscv {
                self.as_one_event(&mut result, write);
            }
        }
        if variant == Variant::SucceedsAsExpected {
            result = Viewed { value: result.value, view: expected.view, pick: comparison };
        }
        self.ts.set(target, result);
        Ok(write)
    }

    /// The load of any statement.
    fn read(&mut self) -> Result<Loaded, Refusal> {
        self.read_after(Bound { cause: Cause::Address, at: self.address.view })
    }

    fn read_after(&mut self, bound: Bound) -> Result<Loaded, Refusal> {
        let (ts, order) = (&mut *self.ts, self.load_order);
        let before = order.wait(ts, ts.bound(View::Read).join(bound));
        let (source, value) = self.context.source(self.location, before.join(ts.coherence_bound(self.location)))?;
        let forward = ts.forwards.get(self.location.index()).copied().filter(|forward| forward.timestamp == source);
        let forward = forward.unwrap_or(Forward { view: source, ..Forward::default() });
        let paired_load = if order.acquire == Strength::None { 0 } else { forward.paired_load };
        let view = before.at.max(forward.view).max(paired_load);
        let result =
            Viewed { value: self.access.width.cast(value), view: view.max(forward.register), pick: forward.pick };
        ts.raise_coherence(self.location, view);
        ts.raise(View::ReadOld, view);
        ts.raise(View::Control, self.address.latest_view());
        if self.returns {
            ts.raise(View::Returned, view);
            ts.raise(View::ReturnedPick, result.latest_view());
        }
        order.impose(ts, view, result.latest_view());
        Ok(Loaded { source, view, result })
    }

    /// What a store of `data` waits for, whatever its annotations.
    fn store_bound(&self, data: Viewed) -> Bound {
        Bound { cause: Cause::Address, at: self.address.latest_view() }
            .join(Bound { cause: Cause::Data, at: data.latest_view() })
            .join(self.ts.bound(View::WriteNew))
            .join(self.ts.bound(View::Control))
            .join(self.ts.coherence_bound(self.location))
    }

    /// The store of any statement. `comparison` is the view of what decided that there is one.
    fn write(&mut self, data: Viewed, comparison: Timestamp) -> Result<Write, Refusal> {
        let bound = self.store_bound(data).join(Bound { cause: Cause::Comparison, at: comparison });
        let (ts, location) = (&mut *self.ts, self.location);
        let bound = self.store_order.wait(ts, bound);
        let write = self.context.fulfil(ts, ts.message(location, self.access.width.stored(data.value)), bound)?;
        let timestamp = write.timestamp;
        ts.raise_coherence(location, timestamp);
        ts.raise(View::WriteOld, timestamp);
        ts.raise(View::Control, self.address.latest_view());
        self.store_order.impose(ts, timestamp, 0);
        if let Some(reservation) = &mut ts.reservation {
            reservation.overwritten |= reservation.location == location;
        }
        let (view, pick) = (self.address.view.max(data.view), data.pick.max(comparison));
        *self.forward() = Forward { timestamp, view, pick, ..Forward::default() };
        Ok(write)
    }

    /// Makes a store atomic with the load that read `source` at `view`.
    fn pair(&mut self, source: Timestamp, view: Timestamp, write: Write) -> Result<(), Refusal> {
        let mut between = self.context.memory.writes_within(self.location, source, write.timestamp);
        if let Some((by, _)) = between.find(|(_, message)| message.thread != self.ts.thread) {
            return Err(Refusal::NotAtomic { by });
        }
        match self.model {
            Model::Riscv => self.forward().view = write.timestamp,
            _ => self.forward().paired_load = view,
        }
        Ok(())
    }

    fn forward(&mut self) -> &mut Forward {
        let (forwards, index) = (&mut self.ts.forwards, self.location.index());
        forwards.resize(forwards.len().max(index + 1), Forward::default());
        &mut forwards[index]
    }
}
