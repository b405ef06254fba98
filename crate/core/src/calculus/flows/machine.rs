//! The flows of `armv8`, `riscv`, `tso` and `sc`, after Promising-ARM/RISC-V (Pulte et al., PLDI 2019) and the
//! axiomatic models that come with herd7 7.58. `docs/models.md` has them as a table.

use crate::bitset::BitSet;
use crate::language::{Address, Fence, Kinds, Loc, Model, Strength, Update};
use crate::program::{Access, Expr, Node, Op, Reg, Thread, Variant};

use super::{Flows, Instance, Local, Recorder};

/// What a value came from.
#[derive(Clone, Debug, Default)]
struct Dependency {
    /// Whatever uses the value waits for these.
    data: BitSet,
    /// These only picked the value, by ARMv8's `CSEL` or `CAS`. Stores wait for them, and loads do not.
    pick: BitSet,
}

impl Dependency {
    fn all(&self) -> BitSet {
        self.data.clone().with(&self.pick)
    }

    fn add_all(&mut self, other: &Dependency) {
        self.data.add_all(&other.data);
        self.pick.add_all(&other.pick);
    }
}

/// What the thread's last store to a location means for a later load of it. If the load reads another thread's write
/// instead, all of this flows to its source anyway.
#[derive(Clone, Debug)]
struct Forward {
    location: Loc,
    load_waits: BitSet,
    acquire_waits: BitSet,
    /// What the loaded register depends on, though the load does not.
    inherited: Dependency,
}

#[derive(Clone, Copy, Debug)]
struct Reservation {
    location: Loc,
    load: usize,
    /// The thread has stored to the location since.
    overwritten: bool,
}

/// How one load or store is ordered with the thread's other accesses.
#[derive(Clone, Copy)]
struct Order {
    acquire: Strength,
    release: Strength,
}

/// The load that a store is paired with.
#[derive(Clone, Copy)]
struct Pair {
    load: usize,
    is_atomic: bool,
}

#[derive(Clone, Debug)]
pub struct MachineFlows {
    model: Model,
    first_register: usize,
    registers: Vec<Dependency>,
    loads: BitSet,
    /// The loads of ARMv8's atomics that return nothing, which `DMB LD` does not order.
    silent_loads: BitSet,
    /// What the registers of forwarded loads inherited.
    inherited: BitSet,
    stores: BitSet,
    strong_releases: BitSet,
    /// Tests, and what the addresses of earlier accesses came from.
    control: BitSet,
    before_loads: BitSet,
    before_stores: BitSet,
    forwards: Vec<Forward>,
    reservation: Option<Reservation>,
    /// Each access so far. Only a RISC-V `cas` that fails needs them, so they are kept only in a thread that has one.
    history: Option<Vec<(Loc, usize)>>,
}

impl MachineFlows {
    pub fn new(model: Model, thread: &Thread) -> Self {
        let is_cas = |node: &Node| matches!(node, Node::Do(Op::CompareAndSwap { .. }));
        Self {
            model,
            first_register: thread.registers.start,
            registers: vec![Dependency::default(); thread.registers.len()],
            loads: BitSet::new(),
            silent_loads: BitSet::new(),
            inherited: BitSet::new(),
            stores: BitSet::new(),
            strong_releases: BitSet::new(),
            control: BitSet::new(),
            before_loads: BitSet::new(),
            before_stores: BitSet::new(),
            forwards: Vec::new(),
            reservation: None,
            history: (model == Model::Riscv && thread.code.iter().any(is_cas)).then(Vec::new),
        }
    }

    pub fn has_reserved(&self, location: Loc) -> bool {
        self.reservation.is_some_and(|reservation| reservation.location == location)
    }

    pub fn statement(&mut self, instance: Instance, recorder: &mut dyn Recorder) {
        let Instance { op, location, side, .. } = instance;
        match op {
            Op::Assign { target, value } => self.set_by_bar(Some(*target), self.dependency(value), recorder),
            Op::Pick { target, condition, sides } => {
                let mut value = self.dependency(&sides[side]);
                if Flows::picks(self.model) {
                    value.pick.add_all(&self.dependency(condition).all());
                } else {
                    [condition, &sides[1 - side]].into_iter().for_each(|expr| value.add_all(&self.dependency(expr)));
                }
                self.set_by_bar(Some(*target), value, recorder);
            }
            Op::Assume(test) => self.test(test, recorder),
            Op::Fence(fence) => self.fence(*fence, recorder),
            Op::Load { target, access } => {
                let order = self.order(access.acquire, access.release, true, access.exclusive);
                let (load, value) = self.load(access, location, order, false, recorder);
                self.set(*target, value);
                if access.exclusive {
                    self.reservation = Some(Reservation { location, load, overwritten: false });
                }
            }
            Op::Store { access, value } => {
                let order = self.order(access.acquire, access.release, false, false);
                self.store(access, location, order, self.dependency(value), None, recorder);
            }
            Op::StoreExclusive { status, access, value } => {
                self.store_exclusive(instance, *status, access, value, recorder)
            }
            Op::Update { target, access, .. } | Op::CompareAndSwap { target, access, .. }
                if self.model == Model::Riscv =>
            {
                let mut operands = Dependency::default();
                op.for_each_expr(&mut |expr| operands.add_all(&self.dependency(expr)));
                operands.data.add_all(&self.before_loads);
                let amo = if instance.variant.succeeds() { Self::single_update } else { Self::failed_update };
                let data = amo(self, access, location, operands, recorder);
                self.loads.add_all(&data);
                self.set(*target, Dependency { data, pick: BitSet::new() });
            }
            Op::Update { target, access, operand: data, .. } | Op::CompareAndSwap { target, access, new: data, .. } => {
                self.load_then_store(instance, *target, access, data, recorder);
            }
        }
    }

    pub fn test(&mut self, test: &Expr, recorder: &mut dyn Recorder) {
        let event = recorder.local(Local::Test, self.dependency(test).all());
        self.control.add_all(&event);
    }

    fn fence(&mut self, fence: Fence, recorder: &mut dyn Recorder) {
        match fence {
            Fence::Tso => {
                self.fence(Fence::Order { before: Kinds::Loads, after: Kinds::Both }, recorder);
                self.fence(Fence::Order { before: Kinds::Stores, after: Kinds::Stores }, recorder);
            }
            Fence::Fetch => drop(recorder.local(Local::Fence(fence), BitSet::new())),
            Fence::Isb => self.before_loads.add_all(&recorder.local(Local::Fence(fence), self.control.clone())),
            Fence::Order { before, after } => {
                let earlier = match before {
                    Kinds::Loads => self.loads.clone(),
                    Kinds::Stores => self.stores.clone(),
                    Kinds::Both => self.accesses(),
                };
                let event = recorder.local(Local::Fence(fence), earlier);
                if after.has_loads() {
                    self.before_loads.add_all(&event);
                }
                if after.has_stores() {
                    self.before_stores.add_all(&event);
                }
                if before.has_loads() && after.has_stores() {
                    self.before_stores.add_all(&self.inherited);
                }
            }
        }
    }

    /// `tso` and `sc` are the same machine with stronger accesses.
    fn order(&self, acquire: Strength, release: Strength, is_load: bool, is_atomic: bool) -> Order {
        let least = |applies: bool| match self.model {
            Model::Sc if applies => Strength::Strong,
            Model::Tso if applies || is_atomic => Strength::Weak,
            _ => Strength::None,
        };
        Order { acquire: acquire.max(least(is_load)), release: release.max(least(!is_load)) }
    }

    fn load(
        &mut self,
        access: &Access,
        location: Loc,
        order: Order,
        is_silent: bool,
        recorder: &mut dyn Recorder,
    ) -> (usize, Dependency) {
        let address = self.address(access);
        let mut after = self.ordered_before(order).with(&address.data).with(&self.before_loads);
        let mut value = Dependency::default();
        if let Some(forward) = self.forwards.iter().find(|forward| forward.location == location) {
            after.add_all(&forward.load_waits);
            if order.acquire != Strength::None {
                after.add_all(&forward.acquire_waits);
                self.before_stores.add_all(&forward.inherited.pick);
            }
            value = forward.inherited.clone();
        }
        let bar = recorder.load(after);
        if is_silent {
            self.silent_loads.insert(bar);
        } else {
            self.loads.insert(bar);
            self.inherited.add_all(&value.all());
        }
        self.finish_access(bar, location, order, &address);
        value.data.insert(bar);
        (bar, value)
    }

    fn store(
        &mut self,
        access: &Access,
        location: Loc,
        order: Order,
        value: Dependency,
        pair: Option<Pair>,
        recorder: &mut dyn Recorder,
    ) -> usize {
        let address = self.address(access);
        let paired_load: BitSet = pair.iter().map(|pair| pair.load).collect();
        let mut after = self.ordered_before(order).with(&address.all()).with(&value.all());
        [&self.control, &self.before_stores, &paired_load].into_iter().for_each(|more| after.add_all(more));
        let fulfill = recorder.store(after, pair.filter(|pair| pair.is_atomic).map(|pair| pair.load));
        self.stores.insert(fulfill);
        self.finish_access(fulfill, location, order, &address);

        let is_forwarded = pair.is_none() || self.model != Model::Riscv;
        let load_waits = if is_forwarded { value.data.with(&address.data) } else { BitSet::single(fulfill) };
        let inherited = Dependency { data: BitSet::new(), pick: value.pick };
        self.forwards.retain(|forward| forward.location != location);
        self.forwards.push(Forward { location, load_waits, acquire_waits: paired_load, inherited });
        if let Some(reservation) = self.reservation.as_mut().filter(|reservation| reservation.location == location) {
            reservation.overwritten = true;
        }
        fulfill
    }

    fn store_exclusive(
        &mut self,
        instance: Instance,
        status: Option<Reg>,
        access: &Access,
        value: &Expr,
        recorder: &mut dyn Recorder,
    ) {
        let mut result = Dependency::default();
        if let Some(Reservation { load, overwritten, .. }) =
            self.reservation.take().filter(|_| instance.variant.succeeds())
        {
            // Arm's model exempts a pair from atomicity once the thread itself has stored in between.
            let pair = Pair { load, is_atomic: !(overwritten && self.model == Model::Armv8) };
            let order = self.order(access.acquire, access.release, false, true);
            let fulfill = self.store(access, instance.location, order, self.dependency(value), Some(pair), recorder);
            if self.model == Model::Riscv {
                result.data.insert(fulfill);
            }
        }
        self.set_by_bar(status, result, recorder);
    }

    /// A RISC-V AMO is one `ff` that counts as a load and as a store. Returns the bar of its result.
    fn single_update(
        &mut self,
        access: &Access,
        location: Loc,
        operands: Dependency,
        recorder: &mut dyn Recorder,
    ) -> BitSet {
        let pair = Pair { load: recorder.source(), is_atomic: true };
        let order = Order { acquire: access.acquire, release: access.release };
        let fulfill = self.store(access, location, order, operands, Some(pair), recorder);
        recorder.local(Local::Result, BitSet::single(fulfill))
    }

    /// An `amocas` that fails writes nothing and is no release, but Zacas still orders it as an AMO.
    fn failed_update(
        &mut self,
        access: &Access,
        location: Loc,
        operands: Dependency,
        recorder: &mut dyn Recorder,
    ) -> BitSet {
        let order = Order { acquire: access.acquire, release: Strength::None };
        let mut after = self.ordered_before(order).with(&operands.data).with(&self.control).with(&self.before_stores);
        self.history.iter().flatten().filter(|access| access.0 == location).for_each(|access| after.insert(access.1));
        let bar = recorder.load(after);
        self.stores.insert(bar);
        self.finish_access(bar, location, order, &self.address(access));
        BitSet::single(bar)
    }

    /// An update or a `cas`, as a load and a store that is atomic with it.
    fn load_then_store(
        &mut self,
        instance: Instance,
        target: Option<Reg>,
        access: &Access,
        data: &Expr,
        recorder: &mut dyn Recorder,
    ) {
        let Instance { op, variant, location, .. } = instance;
        let is_silent = target.is_none() && self.model == Model::Armv8;
        let acquire = if is_silent { Strength::None } else { access.acquire };
        let (load, loaded) =
            self.load(access, location, self.order(acquire, Strength::None, true, true), is_silent, recorder);

        let mut result = loaded.clone();
        let mut stored = if variant.succeeds() { self.dependency(data) } else { Dependency::default() };
        if let Op::CompareAndSwap { expected, .. } = op {
            let expected = self.dependency(expected);
            let comparison = loaded.all().with(&expected.all());
            stored.pick.add_all(&comparison);
            if variant == Variant::SucceedsAsExpected {
                result = Dependency { data: expected.data, pick: comparison };
            }
        }
        if variant != Variant::Fails {
            let acquire = if access.release == Strength::None { Strength::None } else { acquire };
            let order = self.order(acquire, access.release, false, true);
            self.store(access, location, order, stored, Some(Pair { load, is_atomic: true }), recorder);
        }
        if matches!(op, Op::Update { update, .. } if *update != Update::Swap)
            && let Some(forward) = self.forwards.last_mut()
        {
            forward.inherited.add_all(&loaded);
        }
        self.set(target, result);
    }

    /// What an access waits for because it is an acquire or a release.
    fn ordered_before(&self, order: Order) -> BitSet {
        match (order.release, order.acquire) {
            (Strength::Weak | Strength::Strong, _) => self.accesses(),
            (_, Strength::Strong) => self.strong_releases.clone(),
            _ => BitSet::new(),
        }
    }

    fn finish_access(&mut self, event: usize, location: Loc, order: Order, address: &Dependency) {
        self.history.iter_mut().for_each(|history| history.push((location, event)));
        self.control.add_all(&address.all());
        if order.acquire != Strength::None {
            self.before_loads.insert(event);
            self.before_stores.insert(event);
        }
        if order.release == Strength::Strong {
            self.strong_releases.insert(event);
        }
    }

    fn accesses(&self) -> BitSet {
        self.loads.clone().with(&self.silent_loads).with(&self.stores)
    }

    fn set_by_bar(&mut self, target: Option<Reg>, Dependency { data, pick }: Dependency, recorder: &mut dyn Recorder) {
        if target.is_some() {
            self.set(target, Dependency { data: recorder.local(Local::Result, data), pick });
        }
    }

    fn set(&mut self, target: Option<Reg>, value: Dependency) {
        if let Some(target) = target {
            self.registers[target.index() - self.first_register] = value;
        }
    }

    fn address(&self, access: &Access) -> Dependency {
        match &access.address {
            Address::Direct(_) => Dependency::default(),
            Address::Computed(address) => self.dependency(address),
        }
    }

    fn dependency(&self, expr: &Expr) -> Dependency {
        let mut all = Dependency::default();
        expr.for_each_register(|register| all.add_all(&self.registers[register.index() - self.first_register]));
        all
    }
}
