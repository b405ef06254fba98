//! The rule for idle passes. A pass runs from a point of a loop back to that point. It is idle if taking it out of any
//! execution leaves an execution with the same final state, so a search may drop a path that completes one.
//! `docs/waiting.md` gives the reason for each condition.

use smallvec::SmallVec;

use crate::bitset::BitSet;
use crate::language::{Address, Loc, Model, Strength, Update};

use super::trail::{Entry, Trail};
use super::usage::Taint;
use super::{Cursor, Expr, Node, Op, Reg, Thread, Variant};

/// A loop's registers may come back to their values only after several rounds.
const MOST_ROUNDS: usize = 4;

/// What an engine knows about a thread's values.
pub trait Values<V> {
    fn register(&self, register: Reg) -> V;

    /// `None` if that is not known yet.
    fn are_equal(&mut self, a: V, b: V) -> Option<bool>;
}

/// The last steps of a trail, which are idle if each of the pairs is equal.
#[derive(Clone, Debug)]
pub struct Pass<V> {
    /// How many steps come before it.
    pub start: usize,
    pub pairs: SmallVec<[(V, V); 2]>,
}

/// What keeps a pass from being idle. A statement goes by its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NotIdle {
    /// The thread has not been at this point before.
    FirstPass,
    Store(usize),
    Register(Reg),
    Reservation,
    /// It writes back what it read, and a later load may be forwarded from that.
    WriteBack(usize),
}

/// What has to hold for a thread to repeat an idle pass for ever.
pub struct Wait<V> {
    /// Each of these must find its location's final value.
    pub loads: Vec<WaitingLoad<V>>,
    /// Each of these must be 0, or else the thread is free to leave.
    pub ways_out: Vec<V>,
}

pub struct WaitingLoad<V> {
    /// Its node.
    pub at: usize,
    pub location: Loc,
    pub found: V,
}

/// A thread that has come to rest at a statement, or at the loop bound.
pub struct Arrival<'a, V> {
    pub thread: &'a Thread,
    pub model: Model,
    pub cursor: &'a Cursor,
    pub trail: &'a Trail<V>,
}

/// The entries of a pass, latest first.
type Entries<'a, V> = SmallVec<[&'a Entry<V>; 16]>;

impl<'a, V: Copy> Arrival<'a, V> {
    /// The idle pass that ends here. Only at a loop's head may it depend on values that are not known yet.
    pub fn idle_pass(&self, values: &mut dyn Values<V>) -> Option<Pass<V>> {
        if !self.thread.is_in_loop(self.cursor.at) {
            return None;
        }
        let Some(at) = self.thread.landing(self.cursor.at) else {
            return Some(Pass { start: self.trail.length(), pairs: SmallVec::new() });
        };
        let is_head = self.thread.usage.heads.contains(at);
        let (mut pass, mut rounds, mut conditional) = (Entries::new(), 0, None);
        for entry in self.trail.entries().take_while(|_| self.trail.has_visited(at)) {
            let is_live = |&register: &Reg| self.thread.usage.live.has_register(at, self.thread.slot(register));
            let op = entry.op(self.thread);
            if matches!(op, Some(Op::Store { .. })) || (!is_head && op.and_then(Op::target).is_some_and(is_live)) {
                break;
            }
            pass.push(entry);
            if entry.cursor.at != at {
                continue;
            }
            // Taking the pass out must not leave an inner loop with more passes than it had.
            match self.judge(at, &pass, values) {
                Ok(_) if !self.cursor.has_counted_as_many_as(&entry.cursor) => {}
                Ok(idle) if idle.pairs.is_empty() => return Some(idle),
                Ok(idle) if is_head && rounds == 0 => conditional = Some(idle),
                _ => {}
            }
            rounds += 1;
            if !is_head || rounds == MOST_ROUNDS {
                break;
            }
        }
        conditional
    }

    /// For a thread that the loop bound has stopped: why its last pass is not idle, and whether the pass looks as if it
    /// could be repeated any number of times.
    pub fn why_not_idle(&self, values: &mut dyn Values<V>) -> (NotIdle, bool) {
        let (thread, at) = (self.thread, self.thread.landing(self.cursor.at).unwrap_or(self.cursor.at));
        let Some(length) = self.trail.entries().position(|entry| entry.cursor.at == at) else {
            return (NotIdle::FirstPass, false);
        };
        let pass: Entries<V> = self.trail.entries().take(length + 1).collect();
        let changed = self.changed(at, &pass);
        let ops = || pass.iter().rev().filter_map(|entry| entry.op(thread));
        let feeds_itself = |&(register, _): &(Reg, V)| {
            let mut tainted = Taint::of(thread, register);
            ops().for_each(|op| tainted.pass(op));
            tainted.reaches(&Expr::Register(register))
        };
        let piles_up = pass.iter().any(|entry| entry.stores(thread)) || changed.iter().any(feeds_itself);
        // A retry needs another thread's store, unless it is for no reason.
        let retries =
            ops().any(|op| matches!(op, Op::CompareAndSwap { .. }) || op.access().is_some_and(|it| it.exclusive));
        let makes_headway = changed.iter().any(|it| thread.usage.control.has_register(at, thread.slot(it.0)))
            || (retries && self.wait(pass[length].index).is_some());
        let first_store = || pass.iter().rfind(|it| it.stores(thread)).map(|it| NotIdle::Store(it.cursor.at));
        let why_not_idle = self.judge(at, &pass, values).err().or_else(first_store);
        let carried = || changed.first().map(|it| NotIdle::Register(it.0));
        (why_not_idle.or_else(carried).unwrap_or(NotIdle::FirstPass), piles_up && !makes_headway)
    }

    /// `None` if a `store.ex` of the pass fails for no reason, as that does not go on for ever.
    pub fn wait(&self, start: usize) -> Option<Wait<V>> {
        let mut wait = Wait { loads: Vec::new(), ways_out: Vec::new() };
        for entry in self.trail.entries().take_while(|entry| entry.index >= start) {
            match &self.thread.code[entry.cursor.at] {
                Node::Choice(_) => wait.ways_out.push(entry.executed.found),
                Node::Do(op) if op.loads() => wait.loads.push(WaitingLoad {
                    at: entry.cursor.at,
                    location: entry.accessed(),
                    found: entry.executed.found,
                }),
                Node::Do(Op::StoreExclusive { access, .. }) if entry.executed.variant == Variant::Fails => {
                    let is_here = |reserved| !matches!(access.address, Address::Direct(other) if other != reserved);
                    if entry.reserved.is_some_and(is_here) {
                        return None;
                    }
                }
                _ => {}
            }
        }
        wait.loads.reverse();
        Some(wait)
    }

    fn judge(&self, at: usize, pass: &[&'a Entry<V>], values: &mut dyn Values<V>) -> Result<Pass<V>, NotIdle> {
        let (thread, usage, first) = (self.thread, &self.thread.usage, pass[pass.len() - 1]);
        let mut idle = Pass { start: first.index, pairs: SmallVec::new() };
        let mut require_equal = |a: V, b: V, values: &mut dyn Values<V>, why_not_idle| match values.are_equal(a, b) {
            Some(are_equal) => are_equal.then_some(()).ok_or(why_not_idle),
            None => {
                idle.pairs.push((a, b));
                Ok(())
            }
        };
        for &store in pass.iter().filter(|entry| entry.stores(thread)) {
            let why_not_idle = NotIdle::Store(store.cursor.at);
            let load = self.paired_load(store).filter(|load| load.index >= first.index).ok_or(why_not_idle)?;
            require_equal(load.executed.found, store.executed.stored, values, why_not_idle)?;
        }
        for (register, before) in self.changed(at, pass) {
            let why_not_idle = NotIdle::Register(register);
            require_equal(before, values.register(register), values, why_not_idle)?;
            if usage.ordering.has_register(at, thread.slot(register)) && !self.keeps_dependency(register, pass) {
                return Err(why_not_idle);
            }
        }
        let touches_reservation = |entry: &&Entry<V>| {
            let is_exclusive = entry.op(thread).and_then(Op::access).is_some_and(|access| access.exclusive);
            (is_exclusive && entry.loads(thread))
                || (first.reserved.is_some() && (is_exclusive || entry.stores(thread)))
        };
        if usage.ordering.has_reservation(at) && pass.iter().any(touches_reservation) {
            return Err(NotIdle::Reservation);
        }
        match pass.iter().find(|entry| self.may_be_forwarded(at, entry, pass)) {
            Some(store) if !self.repeats_or_moves_on(pass) && !self.supersedes_previous(at, pass, values) => {
                Err(NotIdle::WriteBack(store.cursor.at))
            }
            _ => Ok(idle),
        }
    }

    /// The load that a store is atomic with.
    fn paired_load(&self, store: &'a Entry<V>) -> Option<&'a Entry<V>> {
        match store.op(self.thread)? {
            Op::Update { .. } | Op::CompareAndSwap { .. } => Some(store),
            Op::StoreExclusive { .. } => {
                let reserves = |entry: &Entry<V>| matches!(entry.op(self.thread), Some(Op::Load { access, .. }) if access.exclusive);
                let overwrites =
                    |entry: &Entry<V>| entry.stores(self.thread) && entry.executed.location == store.executed.location;
                store.earlier().find(|entry| reserves(entry) || overwrites(entry)).filter(|entry| reserves(entry))
            }
            _ => None,
        }
    }

    /// The live registers that the pass sets, with what they held before it.
    fn changed(&self, at: usize, pass: &[&Entry<V>]) -> SmallVec<[(Reg, V); 2]> {
        let (mut changed, mut seen) = (SmallVec::new(), BitSet::new());
        for entry in pass.iter().rev() {
            let Some(&target) = entry.op(self.thread).and_then(Op::target) else { continue };
            let slot = self.thread.slot(target);
            if self.thread.usage.live.has_register(at, slot) && !seen.contains(slot) {
                seen.insert(slot);
                changed.push((target, entry.executed.overwritten));
            }
        }
        changed
    }

    /// Whether the register waits for no more before the pass than after it. Of two loads of one location with no
    /// store to it between them, the first need never be the later.
    fn keeps_dependency(&self, register: Reg, pass: &[&'a Entry<V>]) -> bool {
        let origins =
            |entries: &mut dyn Iterator<Item = &'a Entry<V>>| self.origins(&Expr::Register(register), entries);
        let Some(before) = origins(&mut pass[pass.len() - 1].earlier()) else { return false };
        let after = if before.is_empty() { None } else { origins(&mut self.trail.entries()) }.unwrap_or_default();
        before.iter().all(|first| after.iter().any(|second| self.is_no_later(first, second)))
    }

    fn is_no_later(&self, first: &'a Entry<V>, second: &'a Entry<V>) -> bool {
        let access = |load: &Entry<V>| load.op(self.thread).and_then(Op::access);
        let address_origins = |load: &'a Entry<V>| match &access(load)?.address {
            Address::Direct(_) => Some(Vec::new()),
            Address::Computed(address) => {
                Some(self.origins(address, &mut load.earlier())?.iter().map(|it| it.index).collect())
            }
        };
        let location = first.executed.location;
        let mut between = second.earlier().take_while(|entry| entry.index > first.index);
        first.index == second.index
            || (first.index < second.index
                && second.executed.location == location
                && access(first).is_some_and(|access| access.release == Strength::None)
                && !between.any(|entry| entry.stores(self.thread) && entry.executed.location == location)
                && address_origins(first).is_some_and(|origins| Some(origins) == address_origins(second)))
    }

    /// The loads that the expression depends on after these entries. `None` if anything but plain loads is among them,
    /// or if a `pick` lies on the way from one.
    fn origins(&self, expr: &Expr, entries: &mut dyn Iterator<Item = &'a Entry<V>>) -> Option<Vec<&'a Entry<V>>> {
        let (thread, mut wanted, mut loads, mut has_pick) = (self.thread, BitSet::new(), Vec::new(), false);
        expr.for_each_register(|&register| wanted.insert(thread.slot(register)));
        while let Some(entry) = entries.next().filter(|_| !wanted.is_empty()) {
            let Some((op, &target)) = entry.op(thread).and_then(|op| Some((op, op.target()?))) else { continue };
            if !wanted.contains(thread.slot(target)) {
                continue;
            }
            wanted.remove(thread.slot(target));
            match op {
                Op::Load { .. } => loads.push(entry),
                Op::StoreExclusive { .. } if entry.executed.variant == Variant::Fails => {}
                Op::Assign { .. } | Op::Pick { .. } => {
                    has_pick |= matches!(op, Op::Pick { .. });
                    op.for_each_expr(&mut |expr| expr.for_each_register(|&it| wanted.insert(thread.slot(it))));
                }
                _ => return None,
            }
        }
        (!has_pick || loads.is_empty()).then_some(loads)
    }

    /// Whether the entry is a write-back that a later load could gain by.
    fn may_be_forwarded(&self, at: usize, store: &'a Entry<V>, pass: &[&'a Entry<V>]) -> bool {
        if self.model != Model::Armv8 || !store.stores(self.thread) {
            return false;
        }
        let Some((load, op)) = self.paired_load(store).and_then(|load| Some((load, load.op(self.thread)?))) else {
            return true;
        };
        // What is forwarded from the other atomics depends on their load.
        let waits =
            !matches!(op, Op::Load { .. } | Op::Update { update: Update::Swap, .. }) || self.is_tested(load, pass);
        self.thread.usage.gains_by_forwarding(at, store.accessed(), op, waits)
    }

    fn is_tested(&self, load: &Entry<V>, pass: &[&Entry<V>]) -> bool {
        let Some(&target) = load.op(self.thread).and_then(Op::target) else { return false };
        let mut tainted = Taint::of(self.thread, target);
        pass.iter().rev().filter(|entry| entry.index > load.index).any(|entry| {
            match &self.thread.code[entry.cursor.at] {
                Node::Branch { test, .. } | Node::Do(Op::Assume(test)) => tainted.reaches(test),
                Node::Do(op) => {
                    tainted.pass(op);
                    false
                }
                _ => false,
            }
        })
    }

    /// Whether the pass depends on nothing but its one atomic. The next pass then either finds the same value and is
    /// the same, or finds another, which cannot have been forwarded.
    fn repeats_or_moves_on(&self, pass: &[&Entry<V>]) -> bool {
        let is_free = |entry: &&&Entry<V>| match &self.thread.code[entry.cursor.at] {
            Node::Do(op) => op.loads() || op.data().is_some(),
            node => matches!(node, Node::Choice(_)),
        };
        pass.iter().filter(is_free).count() == 1
    }

    /// Whether the pass before went the same way, and wrote back another value than this one first finds there. Then
    /// nothing was forwarded from it, and it is the one to take out.
    fn supersedes_previous(&self, at: usize, pass: &[&'a Entry<V>], values: &mut dyn Values<V>) -> bool {
        let (thread, first) = (self.thread, pass[pass.len() - 1]);
        let previous: Entries<V> = first.earlier().take(pass.len()).collect();
        let is_alike = previous.len() == pass.len()
            && previous
                .iter()
                .zip(pass)
                .all(|(a, b)| a.cursor.at == b.cursor.at && a.stores(thread) == b.stores(thread))
            && first.cursor.has_counted_as_many_as(&previous[pass.len() - 1].cursor);
        let is_unread = |store: &&'a Entry<V>| {
            let is_here =
                |entry: &&&Entry<V>| entry.loads(thread) && entry.executed.location == store.executed.location;
            let (Some(load), Some(next)) = (self.paired_load(store), pass.iter().rev().find(is_here)) else {
                return false;
            };
            values.are_equal(load.executed.found, store.executed.stored) == Some(true)
                && values.are_equal(next.executed.found, store.executed.stored) == Some(false)
        };
        is_alike
            && self.changed(at, pass).is_empty()
            && !thread.usage.ordering.has_reservation(at)
            && previous.iter().filter(|entry| entry.stores(thread)).all(is_unread)
    }
}
