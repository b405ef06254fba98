//! For each point of a thread, which registers can still matter, and for what: a backward analysis of strong liveness.
//! A register that only feeds itself, like a count that nothing reads, is not live.

use crate::bitset::BitSet;
use crate::language::{Address, Loc, Strength};
use crate::limits;
use crate::{Expr, Node, Op, Thread};

use super::faults::operand_may_fault;
use super::pointers::ThreadPointers;

/// What a value has to reach in order to count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose<'a> {
    /// A test, an address, a store, a fault, or one of these slots at the thread's end.
    Anything(&'a BitSet),
    /// A test or an address.
    Control,
    /// The address of a load, or an acquire. It may go by way of the thread's own stores.
    LoadOrder,
}

/// What later code does with a location. Only [`Purpose::LoadOrder`] tracks these.
#[derive(Clone, Copy)]
pub(super) enum Later {
    Loads,
    Acquires,
    /// The value that it loads serves the purpose.
    Uses,
}

/// Numbers the things that can be live: the registers by their slots, then the reservation, then each [`Later`] of each
/// location.
#[derive(Clone, Copy, Debug, Default)]
struct Bits {
    registers: usize,
}

impl Bits {
    fn reservation(self) -> usize {
        self.registers
    }

    fn later(self, what: Later, location: usize) -> usize {
        self.reservation() + 1 + 3 * location + what as usize
    }
}

/// The default knows nothing, and takes everything to be live.
#[derive(Clone, Debug, Default)]
pub(super) struct Liveness {
    /// On arrival at each node.
    live: Vec<BitSet>,
    bits: Bits,
}

impl Liveness {
    /// It is the default if the work would pass a limit.
    pub fn new(thread: &Thread, pointers: &ThreadPointers, purpose: Purpose) -> Self {
        let bits = Bits { registers: thread.registers.len() };
        let mut live = vec![BitSet::new(); thread.code.len()];
        let mut steps = 0;
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            for at in (0..thread.code.len()).rev() {
                let mut after = BitSet::new();
                for successor in thread.successors(at) {
                    after.add_all(&live[successor]);
                }
                let before = Transfer { thread, pointers, purpose, bits, live: after }.across(at);
                steps += 1 + before.len() / 64 + pointers.touched[at].len() + thread.bulk[at];
                if steps > limits::LIVENESS_STEPS {
                    return Self::default();
                }
                has_grown |= before != live[at];
                live[at] = before;
            }
        }
        Self { live, bits }
    }

    fn has(&self, at: usize, bit: usize) -> bool {
        self.live.get(at).is_none_or(|live| live.contains(bit))
    }

    pub fn has_register(&self, at: usize, slot: usize) -> bool {
        self.has(at, slot)
    }

    /// Whether a `store.ex` may come before the next `load.ex`.
    pub fn has_reservation(&self, at: usize) -> bool {
        self.has(at, self.bits.reservation())
    }

    pub fn later(&self, at: usize, what: Later, location: Loc) -> bool {
        self.has(at, self.bits.later(what, location.index()))
    }
}

/// Takes what is live after a node to what is live before it.
struct Transfer<'a> {
    thread: &'a Thread,
    pointers: &'a ThreadPointers,
    purpose: Purpose<'a>,
    bits: Bits,
    live: BitSet,
}

impl Transfer<'_> {
    fn across(mut self, at: usize) -> BitSet {
        match (&self.thread.code[at], self.purpose) {
            (Node::End, Purpose::Anything(observed)) => self.live.add_all(observed),
            // A test orders no load.
            (Node::Branch { .. } | Node::Do(Op::Assume(_)), Purpose::LoadOrder) => {}
            (Node::Branch { test, .. } | Node::Do(Op::Assume(test)), _) => self.need(test),
            (Node::Do(op), _) => self.statement(op, &self.pointers.touched[at]),
            _ => {}
        }
        self.live
    }

    fn need(&mut self, expr: &Expr) {
        expr.for_each_register(|&register| self.live.insert(self.thread.slot(register)));
    }

    fn statement(&mut self, op: &Op, touched: &BitSet) {
        let mut is_result_used = false;
        if let Some(&target) = op.target() {
            let slot = self.thread.slot(target);
            is_result_used = self.live.contains(slot);
            self.live.remove(slot);
        }
        let has_other_effect = match self.purpose {
            Purpose::Anything(_) => op.data().is_some() || operand_may_fault(op, self.thread, self.pointers),
            Purpose::Control => false,
            Purpose::LoadOrder => self.through_memory(op, touched, is_result_used),
        };
        if is_result_used || has_other_effect {
            op.for_each_expr(&mut |expr| self.need(expr));
        }

        let Some(access) = op.access() else { return };
        let address_counts = op.loads() || self.purpose != Purpose::LoadOrder;
        if address_counts && let Address::Computed(address) = &access.address {
            self.need(address);
        }
        match op {
            Op::StoreExclusive { .. } => self.live.insert(self.bits.reservation()),
            Op::Load { .. } if access.exclusive => self.live.remove(self.bits.reservation()),
            _ => {}
        }
    }

    /// Notes what the statement does with its location, and says whether what it stores may be forwarded to a load that
    /// serves the purpose.
    fn through_memory(&mut self, op: &Op, touched: &BitSet, is_result_used: bool) -> bool {
        let counts_as_load = op.loads() && !is_silent_atomic(op);
        let mut is_forwarded = false;
        for location in touched.iter() {
            let loads = self.bits.later(Later::Loads, location);
            let acquires = self.bits.later(Later::Acquires, location);
            let uses = self.bits.later(Later::Uses, location);
            if op.data().is_some() && (self.live.contains(uses) || self.live.contains(acquires)) {
                is_forwarded = true;
            }
            if counts_as_load {
                self.live.insert(loads);
            }
            if counts_as_load && is_acquire(op) {
                self.live.insert(acquires);
            }
            if op.loads() && is_result_used {
                self.live.insert(uses);
            }
        }
        is_forwarded
    }
}

/// For a statement that loads: whether it is an atomic that returns nothing, which ARMv8 does not count as a load.
pub(super) fn is_silent_atomic(load: &Op) -> bool {
    load.target().is_none() && load.data().is_some()
}

pub(super) fn is_acquire(op: &Op) -> bool {
    op.access().is_some_and(|access| access.acquire != Strength::None)
}
