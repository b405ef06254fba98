//! What is known about a thread's loops and atomics before it runs.

use crate::bitset::BitSet;
use crate::language::{Loc, Model, Strength};

use super::liveness::{Later, Liveness, Pointers, Purpose};
use super::{Expr, Node, Op, Reg, Thread, Variant};

/// It is empty for a thread with no loop and no `cas`.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// Whether a register can still change what the thread does, or what a final state shows.
    pub live: Liveness,
    /// The same without the final state, which sees a register's value but not what that came from.
    pub ordering: Liveness,
    pub control: Liveness,
    load_order: Liveness,
    /// Every node that lies on a cycle, and maybe some more.
    pub looping: BitSet,
    /// The first statement after each count of a pass.
    pub heads: BitSet,
}

impl Usage {
    /// `shown` has the slots of the thread's observed registers.
    pub fn new(thread: &Thread, model: Model, pointers: &Pointers, shown: &BitSet) -> Self {
        let mut usage = Self::default();
        let mut earliest = usize::MAX;
        for (at, node) in thread.code.iter().enumerate().rev() {
            match *node {
                Node::Jump(target) if target <= at => earliest = earliest.min(target),
                Node::Pass(_) => thread.landing(at).into_iter().for_each(|head| usage.heads.insert(head)),
                _ => {}
            }
            if earliest <= at {
                usage.looping.insert(at);
            }
        }
        let nothing = BitSet::new();
        let of = |purpose| Liveness::new(thread, pointers, purpose);
        usage.ordering = of(Purpose::Anything(&nothing));
        if !usage.looping.is_empty() {
            (usage.live, usage.control) = (of(Purpose::Anything(shown)), of(Purpose::Control));
        }
        if model == Model::Armv8 {
            usage.load_order = of(Purpose::LoadOrder);
        }
        usage
    }

    pub fn is_needed(thread: &Thread) -> bool {
        thread.code.iter().any(|node| matches!(node, Node::Pass(_) | Node::Do(Op::CompareAndSwap { .. })))
    }

    /// On ARMv8 a load can be forwarded from an atomic store, and so take effect before that store's own load has.
    /// This is `false` only if nothing from node `at` on can gain by that, where `load` is the atomic's load and every
    /// store that depends on a forwarded value `waits` for it.
    pub fn gains_by_forwarding(&self, at: usize, location: Loc, load: &Op, waits: bool) -> bool {
        let later = |what| self.load_order.later(at, what, location);
        let is_silent = load.target().is_none() && load.data().is_some();
        let acquires = load.access().is_some_and(|access| access.acquire != Strength::None);
        later(Later::Loads) && (is_silent || !waits || later(Later::Uses) || (later(Later::Acquires) && !acquires))
    }
}

impl Thread {
    /// Whether the thread has a loop. [`Self::loops`] counts its other labels too.
    pub fn has_loop(&self) -> bool {
        !self.usage.looping.is_empty()
    }

    pub fn is_in_loop(&self, at: usize) -> bool {
        self.usage.looping.contains(at)
    }

    /// Each of these may be reached only by an idle pass.
    pub fn holes_in_loops(&self) -> usize {
        let gaps = self.usage.looping.iter().filter_map(|at| match self.code[at] {
            Node::Gap(gap) => Some(&self.gaps[gap]),
            _ => None,
        });
        gaps.flatten().filter(|assertion| assertion.parts.is_none()).count()
    }

    /// Whether the `cas` at this node reaches a state by this variant only if it does by another one too.
    pub fn can_do_without(&self, at: usize, variant: Variant, location: Loc, model: Model) -> bool {
        let (Node::Do(op), usage) = (&self.code[at], &self.usage) else { return false };
        match variant {
            Variant::FailsAndRewrites if model == Model::Armv8 => {
                !usage.ordering.has_reservation(at) && !usage.gains_by_forwarding(at + 1, location, op, true)
            }
            Variant::SucceedsAsExpected => {
                op.target().is_none_or(|&it| !usage.load_order.has_register(at + 1, self.slot(it)))
            }
            _ => false,
        }
    }

    /// Whether a test that depends on the register comes before any store, on every path from this node.
    pub fn is_tested_next(&self, mut at: usize, register: Reg) -> bool {
        const MOST_NODES: usize = 64;
        let mut tainted = Taint::of(self, register);
        for _ in 0..MOST_NODES {
            match &self.code[at] {
                Node::Branch { test, .. } | Node::Do(Op::Assume(test)) if tainted.reaches(test) => return true,
                Node::End | Node::Fail => return true,
                Node::Branch { .. } | Node::Choice(_) => return false,
                Node::Do(op) if op.data().is_some() => return false,
                Node::Do(op) => tainted.pass(op),
                _ => {}
            }
            at = self.successors(at)[0];
        }
        false
    }
}

/// The registers that are sure to depend on one value.
pub struct Taint<'t> {
    thread: &'t Thread,
    slots: BitSet,
}

impl<'t> Taint<'t> {
    pub fn of(thread: &'t Thread, register: Reg) -> Self {
        Self { thread, slots: BitSet::single(thread.slot(register)) }
    }

    pub fn reaches(&self, expr: &Expr) -> bool {
        let mut reaches = false;
        expr.for_each_register(|&register| reaches |= self.slots.contains(self.thread.slot(register)));
        reaches
    }

    /// As [`Self::pass`], but the sides of a `pick` count too, whichever is taken.
    pub fn pass_any(&mut self, op: &Op) {
        match op {
            Op::Pick { target, sides, .. } if sides.iter().any(|side| self.reaches(side)) => {
                self.slots.insert(self.thread.slot(*target))
            }
            _ => self.pass(op),
        }
    }

    pub fn pass(&mut self, op: &Op) {
        let Some(slot) = op.target().map(|&target| self.thread.slot(target)) else { return };
        match op {
            Op::Assign { value, .. } | Op::Pick { condition: value, .. } if self.reaches(value) => {
                self.slots.insert(slot)
            }
            _ => self.slots.remove(slot),
        }
    }
}
