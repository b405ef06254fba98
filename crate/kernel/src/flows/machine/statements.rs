//! The rows of the machines' table, statement by statement.

use program::language::{Fence, Kinds};
use program::{Expr, Op, Reg};

use crate::flows::cause::{Cause, EventSet};
use crate::flows::recorder::{Instance, Local, Recorder};

use super::accesses::PendingAccess;
use super::state::{Dependency, MachineFlows, Reservation};
use super::strengths::Strengths;

impl<Set: EventSet> MachineFlows<Set> {
    pub fn statement(&mut self, instance: Instance, recorder: &mut dyn Recorder<Set>) {
        match instance.op {
            Op::Assign { target, value } => self.assign(*target, self.dependency(value), recorder),
            Op::Pick { target, condition, sides } => {
                let value = self.pick(condition, sides, instance.side);
                self.assign(*target, value, recorder);
            }
            Op::Assume(test) => self.test(test, recorder),
            Op::Fence(fence) => self.fence(*fence, recorder),
            Op::Load { target, access } => {
                let location = instance.accessed();
                let strengths =
                    Strengths::annotated(access.acquire, access.release).of_load(self.model, access.exclusive);
                let pending = PendingAccess { location, address: self.address(access), strengths };
                let loaded = self.load(&pending, false, recorder);
                self.set(*target, loaded.value);
                if access.exclusive {
                    self.reservation = Some(Reservation { location, load: loaded.bar, is_overwritten: false });
                }
            }
            Op::Store { access, value } => {
                let strengths = Strengths::annotated(access.acquire, access.release).of_store(self.model, false);
                let pending = PendingAccess { location: instance.accessed(), address: self.address(access), strengths };
                self.store(&pending, self.dependency(value), None, recorder);
            }
            Op::StoreExclusive { status, access, value } => {
                let result = self.store_exclusive(instance, access, value, recorder);
                if let Some(status) = status {
                    self.assign(*status, result, recorder);
                }
            }
            Op::Update { target, access, operand: data, .. } | Op::CompareAndSwap { target, access, new: data, .. } => {
                let result = if self.model.amo_is_one_access() {
                    self.amo(instance, access, data, recorder)
                } else {
                    self.load_then_store(instance, access, data, recorder)
                };
                self.set(*target, result);
            }
        }
    }

    /// A test is after the bars of its registers.
    pub fn test(&mut self, test: &Expr, recorder: &mut dyn Recorder<Set>) {
        let event = recorder.local(Local::Test, self.dependency(test).all());
        self.control.add_because(&event, Cause::Control, self.here);
    }

    /// An assignment's bar is after the bars of its operands. What only picked them stays with the register.
    fn assign(&mut self, target: Reg, value: Dependency<Set>, recorder: &mut dyn Recorder<Set>) {
        let bar = recorder.local(Local::Result, value.data);
        self.set(Some(target), Dependency { data: bar, pick: value.pick });
    }

    fn pick(&self, condition: &Expr, sides: &[Expr; 2], taken: usize) -> Dependency<Set> {
        let condition = self.dependency(condition);
        let mut value = self.dependency(&sides[taken]);
        if self.model.has_pick_dependencies() {
            value.pick.add_because(&condition.all(), Cause::Pick, self.here);
        } else {
            value.add_all(&condition);
            value.add_all(&self.dependency(&sides[1 - taken]));
        }
        value
    }

    fn fence(&mut self, fence: Fence, recorder: &mut dyn Recorder<Set>) {
        match fence {
            Fence::Order { before, after } => self.ordering_fence(before, after, recorder),
            Fence::Tso => {
                self.ordering_fence(Kinds::Loads, Kinds::Both, recorder);
                self.ordering_fence(Kinds::Stores, Kinds::Stores, recorder);
            }
            Fence::Isb => {
                let event = recorder.local(Local::Fence(fence), self.control.clone());
                self.before_loads.add_because(&event, Cause::Fence, self.here);
            }
            // `fence.i` is an event, but orders nothing.
            Fence::Fetch => {
                recorder.local(Local::Fence(fence), Set::default());
            }
        }
    }

    /// `fence before,after`
    fn ordering_fence(&mut self, before: Kinds, after: Kinds, recorder: &mut dyn Recorder<Set>) {
        let earlier = match before {
            Kinds::Loads => self.loads.clone(),
            Kinds::Stores => self.stores.clone(),
            Kinds::Both => self.accesses(),
        };
        let event = recorder.local(Local::Fence(Fence::Order { before, after }), earlier);
        if after.has_loads() {
            self.before_loads.add_because(&event, Cause::Fence, self.here);
        }
        if after.has_stores() {
            self.before_stores.add_because(&event, Cause::Fence, self.here);
        }
        if before.has_loads() && after.has_stores() {
            self.before_stores.add_because(&self.inherited, Cause::Fence, self.here);
        }
    }
}
