//! What is known about a thread's loops and atomics before it runs.

use crate::bitset::BitSet;
use crate::language::{FailingCas, Loc, Model};
use crate::{Node, Op, Thread, Variant};

use super::liveness::{Later, Liveness, Purpose, is_acquire, is_silent_atomic};
use super::pointers::ThreadPointers;

/// It is empty for a thread with no loop and no `cas`.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// Whether a register can still change what the thread does, or what a final state shows.
    pub(super) live: Liveness,
    /// The same without the final state, which sees a register's value but not what that came from.
    pub(super) ordering: Liveness,
    /// Whether it can still reach a test or an address.
    pub(super) control: Liveness,
    /// On ARMv8, whether it can still hold up a load.
    load_order: Liveness,
    /// Every node that lies on a cycle, and maybe some more.
    looping: BitSet,
    /// The first statement after each count of a pass.
    pub(super) heads: BitSet,
}

impl Usage {
    pub(super) fn is_needed(thread: &Thread) -> bool {
        thread.code.iter().any(|node| matches!(node, Node::Pass(_) | Node::Do(Op::CompareAndSwap { .. })))
    }

    /// `observed` has the slots of the thread's observed registers.
    pub(super) fn new(thread: &Thread, model: Model, pointers: &ThreadPointers, observed: &BitSet) -> Self {
        let liveness = |purpose| Liveness::new(thread, pointers, purpose);
        let nothing = BitSet::new();
        let mut usage = Self {
            looping: looping_nodes(thread),
            heads: loop_heads(thread),
            ordering: liveness(Purpose::Anything(&nothing)),
            ..Self::default()
        };
        if !usage.looping.is_empty() {
            usage.live = liveness(Purpose::Anything(observed));
            usage.control = liveness(Purpose::Control);
        }
        if model.forwarding_overtakes_atomics() || model.has_pick_dependencies() {
            usage.load_order = liveness(Purpose::LoadOrder);
        }
        usage
    }

    /// On ARMv8 a load can be forwarded from an atomic store, and so take effect before that store's own load has.
    /// This is `false` only if nothing from node `at` on can gain by that. `load` is the atomic's load, and `stores_wait`
    /// says that every store which depends on a forwarded value waits for that load anyway.
    pub(super) fn gains_by_forwarding(&self, at: usize, location: Loc, load: &Op, stores_wait: bool) -> bool {
        let later = |what| self.load_order.later(at, what, location);
        if !later(Later::Loads) {
            return false;
        }
        let may_hasten_store = !stores_wait;
        let may_hasten_load = later(Later::Uses);
        let may_hasten_acquire = later(Later::Acquires) && !is_acquire(load);
        is_silent_atomic(load) || may_hasten_store || may_hasten_load || may_hasten_acquire
    }
}

/// The nodes that lie between a backward jump and its target.
fn looping_nodes(thread: &Thread) -> BitSet {
    let mut looping = BitSet::new();
    let mut lowest_target = thread.code.len();
    for (at, node) in thread.code.iter().enumerate().rev() {
        if let Node::Jump(target) = *node
            && target <= at
        {
            lowest_target = lowest_target.min(target);
        }
        if lowest_target <= at {
            looping.insert(at);
        }
    }
    looping
}

fn loop_heads(thread: &Thread) -> BitSet {
    let counts = (0..thread.code.len()).filter(|&at| matches!(thread.code[at], Node::Pass(_)));
    counts.filter_map(|at| thread.landing(at)).collect()
}

impl Thread {
    /// Whether the thread has a loop. [`Self::loops`] counts its other labels too.
    pub fn has_loop(&self) -> bool {
        !self.usage.looping.is_empty()
    }

    pub fn is_in_loop(&self, at: usize) -> bool {
        self.usage.looping.contains(at)
    }

    /// Whether the `cas` at this node reaches a state by this variant only if it does by another one too.
    pub fn can_do_without(&self, at: usize, variant: Variant, location: Loc, model: Model) -> bool {
        let Node::Do(op) = &self.code[at] else { return false };
        match variant {
            // To store nothing is as good, unless the write-back frees an exclusive pair of its atomicity or is forwarded.
            Variant::FailsAndRewrites if model.failing_cas() == FailingCas::MayWriteBack => {
                !self.usage.ordering.has_reservation(at) && !self.usage.gains_by_forwarding(at + 1, location, op, true)
            }
            // A store waits for the comparison either way, so only a load can gain by it.
            Variant::SucceedsAsExpected => match op.target() {
                Some(&result) => !self.usage.load_order.has_register(at + 1, self.slot(result)),
                None => true,
            },
            _ => false,
        }
    }
}
