//! Exclusive stores, updates and `cas`, on which ARMv8 and RISC-V differ most.

use program::language::{Strength, Update};
use program::{Access, Expr, Op, Variant};

use crate::flows::cause::{Cause, EventSet};
use crate::flows::recorder::{Instance, Local, Recorder};

use super::accesses::{Pair, PendingAccess};
use super::state::{Dependency, MachineFlows};
use super::strengths::Strengths;

impl<Set: EventSet> MachineFlows<Set> {
    /// Returns what the status depends on.
    pub(super) fn store_exclusive(
        &mut self,
        instance: Instance,
        access: &Access,
        value: &Expr,
        recorder: &mut dyn Recorder<Set>,
    ) -> Dependency<Set> {
        let Some(reservation) = self.reservation.take() else { return Dependency::default() };
        if !instance.variant.succeeds() {
            return Dependency::default();
        }
        let is_exempt = reservation.is_overwritten && self.model.own_store_ends_atomicity();
        let pair = Pair { load: reservation.load, is_atomic: !is_exempt };
        let strengths = Strengths::annotated(access.acquire, access.release).of_store(self.model, true);
        let pending = PendingAccess { location: instance.accessed(), address: self.address(access), strengths };
        let fulfill = self.store(&pending, self.dependency(value), Some(pair), recorder);
        if self.model.status_depends_on_store() { Dependency::on(Set::single(fulfill)) } else { Dependency::default() }
    }

    /// A RISC-V AMO is one event that counts as a load and as a store. Returns what its result depends on.
    pub(super) fn amo(
        &mut self,
        instance: Instance,
        access: &Access,
        data: &Expr,
        recorder: &mut dyn Recorder<Set>,
    ) -> Dependency<Set> {
        let succeeds = instance.variant.succeeds();
        // An `amocas` that fails writes nothing and is no release, but Zacas still orders it as an AMO.
        let release = if succeeds { access.release } else { Strength::None };
        let strengths = Strengths::annotated(access.acquire, release);
        let pending = PendingAccess { location: instance.accessed(), address: self.address(access), strengths };
        let mut operands = self.dependency(data);
        if let Op::CompareAndSwap { expected, .. } = instance.op {
            operands.add_all(&self.dependency(expected));
        }
        let mut after = self.before_store(&pending, &operands);
        after.add_all(&self.before_loads);

        let result = if succeeds {
            let pair = Pair { load: recorder.source(), is_atomic: true };
            let fulfill = self.store_after(after, &pending, operands, Some(pair), recorder);
            recorder.local(Local::Result, Set::single(fulfill))
        } else {
            self.load_as_store(after, &pending, recorder)
        };
        self.loads.add_all(&result);
        Dependency::on(result)
    }

    /// A bar that is ordered as a store would be, and so after the thread's accesses to its location.
    fn load_as_store(&mut self, mut after: Set, pending: &PendingAccess<Set>, recorder: &mut dyn Recorder<Set>) -> Set {
        for &(location, earlier) in self.history.iter().flatten() {
            if location == pending.location {
                after.add_because(&Set::single(earlier), Cause::Location, self.here);
            }
        }
        let bar = recorder.load(after);
        self.stores.add_all(&Set::single(bar));
        self.order_later_accesses(bar, pending);
        Set::single(bar)
    }

    /// An update or a `cas`, as a load and a store that is atomic with it. Returns what its result depends on.
    pub(super) fn load_then_store(
        &mut self,
        instance: Instance,
        access: &Access,
        data: &Expr,
        recorder: &mut dyn Recorder<Set>,
    ) -> Dependency<Set> {
        let Instance { op, variant, .. } = instance;
        let is_silent = op.target().is_none() && self.model.has_silent_atomics();
        let acquire = if is_silent { Strength::None } else { access.acquire };
        let strengths = Strengths::annotated(acquire, Strength::None).of_load(self.model, true);
        let mut pending = PendingAccess { location: instance.accessed(), address: self.address(access), strengths };
        let loaded = self.load(&pending, is_silent, recorder);

        let mut result = loaded.value.clone();
        let mut stored = if variant.succeeds() { self.dependency(data) } else { Dependency::default() };
        if let Op::CompareAndSwap { expected, .. } = op {
            let expected = self.dependency(expected);
            let mut comparison = Set::default();
            comparison.add_because(&loaded.value.all(), Cause::Pick, self.here);
            comparison.add_because(&expected.all(), Cause::Pick, self.here);
            stored.pick.add_all(&comparison);
            if variant == Variant::SucceedsAsExpected {
                result = Dependency { data: expected.data, pick: comparison };
            }
        }
        if variant == Variant::Fails {
            return result;
        }

        let mut strengths = Strengths::annotated(Strength::None, access.release);
        if strengths.is_release() {
            strengths = strengths.acquiring(acquire, Cause::AcquireAndRelease);
        }
        pending.strengths = strengths.of_store(self.model, true);
        self.store(&pending, stored, Some(Pair { load: loaded.bar, is_atomic: true }), recorder);

        // What it stores is computed from what it loaded, and a later load of the location inherits that.
        let uses_old_value = matches!(op, Op::Update { update, .. } if *update != Update::Swap);
        if uses_old_value && let Some(forward) = self.forwards.last_mut() {
            forward.inherited.add_all(&loaded.value);
        }
        result
    }
}
