//! What the machines' table remembers of a thread's past.

use program::language::{Address, Loc, Model};
use program::{Access, Expr, Node, Op, Reg, Thread};

use crate::flows::cause::{EventSet, Position};

/// The events that a value came from.
#[derive(Clone, Debug, Default)]
pub struct Dependency<Set> {
    /// Whatever uses the value waits for these.
    pub data: Set,
    /// These only picked the value, by ARMv8's `CSEL` or `CAS`. Stores wait for them, and loads do not.
    pub pick: Set,
}

impl<Set: EventSet> Dependency<Set> {
    pub fn on(data: Set) -> Self {
        Self { data, pick: Set::default() }
    }

    pub fn all(&self) -> Set {
        let mut all = self.data.clone();
        all.add_all(&self.pick);
        all
    }

    pub fn add_all(&mut self, other: &Self) {
        self.data.add_all(&other.data);
        self.pick.add_all(&other.pick);
    }
}

/// What the thread's last store to a location means for a later load of it. If the load reads another thread's write
/// instead, all of this flows to its source anyway.
#[derive(Clone, Debug)]
pub struct Forward<Set: EventSet> {
    pub location: Loc,
    /// What the load is after, in place of the store itself.
    pub awaited: Set,
    /// The load that the store is paired with, for which an acquire waits.
    pub paired_load: Option<Set::Event>,
    /// What the loaded register depends on, though the load does not.
    pub inherited: Dependency<Set>,
}

/// What `load.ex` leaves for `store.ex`.
#[derive(Clone, Copy, Debug)]
pub struct Reservation<Event> {
    pub location: Loc,
    pub load: Event,
    /// The thread has stored to the location since.
    pub is_overwritten: bool,
}

#[derive(Clone, Debug)]
pub struct MachineFlows<Set: EventSet> {
    /// The statement in hand.
    pub here: Position,
    pub(super) model: Model,
    first_register: usize,
    registers: Vec<Dependency<Set>>,
    /// The bars of the loads so far.
    pub(super) loads: Set,
    /// The loads of ARMv8's atomics that return nothing, which `DMB LD` does not order.
    pub(super) silent_loads: Set,
    /// What the registers of forwarded loads inherited. A fence from loads to stores orders these too.
    pub(super) inherited: Set,
    /// The `ff` so far, and those accesses that are strong releases.
    pub(super) stores: Set,
    pub(super) strong_releases: Set,
    /// Tests, and what the addresses of earlier accesses came from. Stores and `isb` wait for these.
    pub(super) control: Set,
    /// The fences and acquires that every later load is after, and those that every later store is after.
    pub(super) before_loads: Set,
    pub(super) before_stores: Set,
    pub(super) forwards: Vec<Forward<Set>>,
    pub(super) reservation: Option<Reservation<Set::Event>>,
    /// Each access so far. Only a RISC-V `cas` that fails needs them, so they are kept only in a thread that has one.
    pub(super) history: Option<Vec<(Loc, Set::Event)>>,
}

impl<Set: EventSet> MachineFlows<Set> {
    pub fn new(model: Model, thread: &Thread) -> Self {
        let is_cas = |node: &Node| matches!(node, Node::Do(Op::CompareAndSwap { .. }));
        let needs_history = model.amo_is_one_access() && thread.code.iter().any(is_cas);
        Self {
            here: 0,
            model,
            first_register: thread.registers.start,
            registers: vec![Dependency::default(); thread.registers.len()],
            loads: Set::default(),
            silent_loads: Set::default(),
            inherited: Set::default(),
            stores: Set::default(),
            strong_releases: Set::default(),
            control: Set::default(),
            before_loads: Set::default(),
            before_stores: Set::default(),
            forwards: Vec::new(),
            reservation: None,
            history: needs_history.then(Vec::new),
        }
    }

    pub fn has_reserved(&self, location: Loc) -> bool {
        self.reservation.is_some_and(|reservation| reservation.location == location)
    }

    /// Every earlier load's bar, and every earlier `ff`.
    pub(super) fn accesses(&self) -> Set {
        let mut accesses = self.loads.clone();
        accesses.add_all(&self.silent_loads);
        accesses.add_all(&self.stores);
        accesses
    }

    pub(super) fn set(&mut self, target: Option<Reg>, value: Dependency<Set>) {
        if let Some(target) = target {
            self.registers[target.index() - self.first_register] = value;
        }
    }

    pub(super) fn dependency(&self, expr: &Expr) -> Dependency<Set> {
        let mut all = Dependency::default();
        expr.for_each_register(|register| all.add_all(&self.registers[register.index() - self.first_register]));
        all
    }

    pub(super) fn address(&self, access: &Access) -> Dependency<Set> {
        match &access.address {
            Address::Direct(_) => Dependency::default(),
            Address::Computed(address) => self.dependency(address),
        }
    }
}
