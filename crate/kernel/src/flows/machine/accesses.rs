//! What a load's bar and an `ff` are after, and what they order in turn.

use program::language::{Loc, Strength};

use crate::flows::cause::{Cause, EventSet};
use crate::flows::recorder::Recorder;

use super::state::{Dependency, Forward, MachineFlows};
use super::strengths::{Strengths, cause_of_strength};

/// A load or a store that is about to be made.
pub struct PendingAccess<Set> {
    pub location: Loc,
    pub address: Dependency<Set>,
    pub strengths: Strengths,
}

pub struct Loaded<Set: EventSet> {
    pub bar: Set::Event,
    pub value: Dependency<Set>,
}

/// The load that a store is paired with.
#[derive(Clone, Copy)]
pub struct Pair<Event> {
    pub load: Event,
    /// No other thread may write between the load's source and the store.
    pub is_atomic: bool,
}

impl<Set: EventSet> MachineFlows<Set> {
    /// A load `is_silent` if it belongs to an ARMv8 atomic that returns nothing.
    pub(super) fn load(
        &mut self,
        pending: &PendingAccess<Set>,
        is_silent: bool,
        recorder: &mut dyn Recorder<Set>,
    ) -> Loaded<Set> {
        let mut after = self.before_acquire_or_release(pending.strengths);
        after.add_all(&self.before_loads);
        after.add_because(&pending.address.data, Cause::Address, self.here);
        let mut value = self.take_over_from_last_store(pending, &mut after);
        let bar = recorder.load(after);

        let event = Set::single(bar);
        if is_silent {
            self.silent_loads.add_all(&event);
        } else {
            self.loads.add_all(&event);
            self.inherited.add_all(&value.all());
        }
        self.order_later_accesses(bar, pending);
        value.data.add_all(&event);
        Loaded { bar, value }
    }

    /// Puts a load after what its thread's last store to the location passes on. Returns what its register inherits.
    fn take_over_from_last_store(&mut self, pending: &PendingAccess<Set>, after: &mut Set) -> Dependency<Set> {
        let mut inherited = Dependency::<Set>::default();
        let Some(forward) = self.forwards.iter().find(|forward| forward.location == pending.location) else {
            return inherited;
        };
        after.add_because(&forward.awaited, Cause::Forwarding, self.here);
        inherited.data.add_because(&forward.inherited.data, Cause::Forwarding, self.here);
        inherited.pick.add_because(&forward.inherited.pick, Cause::Forwarding, self.here);
        if pending.strengths.is_acquire() {
            if let Some(load) = forward.paired_load {
                after.add_because(&Set::single(load), Cause::AcquireAfterAtomic, self.here);
            }
            self.before_stores.add_because(&inherited.pick, pending.strengths.acquire_cause, self.here);
        }
        inherited
    }

    /// What every store is after.
    pub(super) fn before_store(&self, pending: &PendingAccess<Set>, value: &Dependency<Set>) -> Set {
        let mut after = self.before_acquire_or_release(pending.strengths);
        after.add_all(&self.before_stores);
        after.add_because(&pending.address.all(), Cause::Address, self.here);
        after.add_because(&value.all(), Cause::Data, self.here);
        after.add_all(&self.control);
        after
    }

    pub(super) fn store(
        &mut self,
        pending: &PendingAccess<Set>,
        value: Dependency<Set>,
        pair: Option<Pair<Set::Event>>,
        recorder: &mut dyn Recorder<Set>,
    ) -> Set::Event {
        let after = self.before_store(pending, &value);
        self.store_after(after, pending, value, pair, recorder)
    }

    /// `after` has at least [`Self::before_store`].
    pub(super) fn store_after(
        &mut self,
        mut after: Set,
        pending: &PendingAccess<Set>,
        value: Dependency<Set>,
        pair: Option<Pair<Set::Event>>,
        recorder: &mut dyn Recorder<Set>,
    ) -> Set::Event {
        let location = pending.location;
        let paired_load = pair.map(|pair| pair.load);
        if let Some(load) = paired_load {
            after.add_because(&Set::single(load), Cause::Location, self.here);
        }
        let atomic_since = pair.filter(|pair| pair.is_atomic).map(|pair| pair.load);
        let fulfill = recorder.store(after, atomic_since);

        self.stores.add_all(&Set::single(fulfill));
        self.order_later_accesses(fulfill, pending);
        if let Some(reservation) = &mut self.reservation
            && reservation.location == location
        {
            reservation.is_overwritten = true;
        }

        let mut awaited = Set::default();
        if pair.is_some() && self.model.forbids_forwarding_from_atomics() {
            awaited.add_because(&Set::single(fulfill), Cause::NoForwarding, self.here);
        } else {
            awaited.add_because(&pending.address.data, Cause::Address, self.here);
            awaited.add_because(&value.data, Cause::Data, self.here);
        }
        let inherited = Dependency { data: Set::default(), pick: value.pick };
        self.forwards.retain(|forward| forward.location != location);
        self.forwards.push(Forward { location, awaited, paired_load, inherited });
        fulfill
    }

    /// A release is after every earlier access, and a strong acquire after the strong releases.
    fn before_acquire_or_release(&self, strengths: Strengths) -> Set {
        let mut after = Set::default();
        if strengths.is_release() {
            after.add_because(&self.accesses(), strengths.release_cause, self.here);
        }
        if strengths.acquire == Strength::Strong {
            after.add_because(&self.strong_releases, cause_of_strength(self.model, Cause::Acquire), self.here);
        }
        after
    }

    /// Notes what the access means for those that follow it.
    pub(super) fn order_later_accesses(&mut self, access: Set::Event, pending: &PendingAccess<Set>) {
        let strengths = pending.strengths;
        let event = Set::single(access);
        self.control.add_because(&pending.address.all(), Cause::Address, self.here);
        if strengths.is_acquire() {
            self.before_loads.add_because(&event, strengths.acquire_cause, self.here);
            self.before_stores.add_because(&event, strengths.acquire_cause, self.here);
        }
        if strengths.release == Strength::Strong {
            self.strong_releases.add_because(&event, cause_of_strength(self.model, Cause::Release), self.here);
        }
        if let Some(history) = &mut self.history {
            history.push((pending.location, access));
        }
    }
}
