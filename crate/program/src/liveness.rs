//! For each point of a thread, which registers can still matter, and for what. A register that only feeds itself, like
//! a count that nothing reads, does not.

use crate::bitset::BitSet;
use crate::language::{Address, BinaryOp, Function, Loc, Strength, UnaryOp};
use crate::limits;

use super::{Expr, Node, Op, Thread};

/// What a value has to reach in order to count.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose<'a> {
    /// A test, an address, a store, a fault, or one of these slots at the thread's end.
    Anything(&'a BitSet),
    /// A test or an address.
    Control,
    /// The address of a load, or an acquire. It may go by way of the thread's own stores.
    LoadOrder,
}

/// What later code does with a location. Only [`Purpose::LoadOrder`] tracks these.
#[derive(Clone, Copy)]
pub enum Later {
    Loads,
    Acquires,
    /// The value that it loads serves the purpose.
    Uses,
}

/// What the analysis of addresses has found out about one thread.
#[derive(Default)]
pub struct Pointers {
    /// For each node, the locations that it may touch.
    pub touched: Vec<BitSet>,
    /// The slots of the registers that may hold an address.
    pub registers: BitSet,
}

/// If the work to find it out would pass a limit, everything counts as live.
#[derive(Clone, Debug, Default)]
pub struct Liveness {
    /// On arrival at each node: the registers' slots, then the reservation, then three bits for each location.
    live: Vec<BitSet>,
    registers: usize,
}

impl Liveness {
    pub fn new(thread: &Thread, pointers: &Pointers, purpose: Purpose) -> Self {
        let mut all = Self { live: vec![BitSet::new(); thread.code.len()], registers: thread.registers.len() };
        let (mut room, mut has_grown) = (limits::LIVENESS_STEPS, true);
        while std::mem::take(&mut has_grown) {
            for at in (0..thread.code.len()).rev() {
                let after = thread.successors(at).iter().fold(BitSet::new(), |live, &it| live.with(&all.live[it]));
                let before = Transfer { all: &all, thread, pointers, purpose, live: after }.across(at);
                let cost = 1 + before.len() / 64 + pointers.touched[at].len() + thread.bulk[at];
                let Some(left) = room.checked_sub(cost) else { return Self::default() };
                (room, has_grown) = (left, has_grown || before != all.live[at]);
                all.live[at] = before;
            }
        }
        all
    }

    fn has(&self, at: usize, bit: usize) -> bool {
        self.live.get(at).is_none_or(|live| live.contains(bit))
    }

    pub fn has_register(&self, at: usize, slot: usize) -> bool {
        self.has(at, slot)
    }

    pub fn has_reservation(&self, at: usize) -> bool {
        self.has(at, self.registers)
    }

    pub fn later(&self, at: usize, what: Later, location: Loc) -> bool {
        self.has(at, self.bit(what, location.index()))
    }

    fn bit(&self, what: Later, location: usize) -> usize {
        self.registers + 1 + 3 * location + what as usize
    }
}

/// Takes what is live after a node to what is live before it.
struct Transfer<'a> {
    all: &'a Liveness,
    thread: &'a Thread,
    pointers: &'a Pointers,
    purpose: Purpose<'a>,
    live: BitSet,
}

impl Transfer<'_> {
    fn across(mut self, at: usize) -> BitSet {
        match (&self.thread.code[at], self.purpose) {
            (Node::End, Purpose::Anything(shown)) => self.live.add_all(shown),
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
        let target = op.target().map(|&target| self.thread.slot(target));
        let is_used = target.is_some_and(|slot| self.live.contains(slot));
        target.into_iter().for_each(|slot| self.live.remove(slot));
        let mut needs_operands = is_used;
        match self.purpose {
            Purpose::Anything(_) => {
                needs_operands |= op.data().is_some();
                op.for_each_expr(&mut |expr| needs_operands |= may_fault(expr, self.thread, self.pointers));
            }
            Purpose::Control => {}
            Purpose::LoadOrder => needs_operands |= self.through_memory(op, touched, is_used),
        }
        if needs_operands {
            op.for_each_expr(&mut |expr| self.need(expr));
        }
        let Some(access) = op.access() else { return };
        match &access.address {
            Address::Computed(address) if op.loads() || self.purpose != Purpose::LoadOrder => self.need(address),
            _ => {}
        }
        match op {
            Op::StoreExclusive { .. } => self.live.insert(self.all.registers),
            Op::Load { .. } if access.exclusive => self.live.remove(self.all.registers),
            _ => {}
        }
    }

    /// Notes what the statement does with its location, and says whether what it stores serves the purpose.
    fn through_memory(&mut self, op: &Op, touched: &BitSet, is_used: bool) -> bool {
        let mut is_forwarded = false;
        for location in touched.iter() {
            let [loads, acquires, uses] =
                [Later::Loads, Later::Acquires, Later::Uses].map(|what| self.all.bit(what, location));
            is_forwarded |= op.data().is_some() && (self.live.contains(uses) || self.live.contains(acquires));
            // ARMv8 does not count an atomic that returns nothing as a load.
            if op.loads() && (op.target().is_some() || op.data().is_none()) {
                self.live.insert(loads);
                if op.access().is_some_and(|access| access.acquire != Strength::None) {
                    self.live.insert(acquires);
                }
            }
            if op.loads() && is_used {
                self.live.insert(uses);
            }
        }
        is_forwarded
    }
}

/// `false` only if the expression has a value in every run.
pub fn may_fault(expr: &Expr, thread: &Thread, pointers: &Pointers) -> bool {
    expr.may_divide_by_zero() || computes_with_address(expr, thread, pointers)
}

/// `false` only if the expression does nothing with an address but to pass it on and compare it for equality.
pub fn computes_with_address(expr: &Expr, thread: &Thread, pointers: &Pointers) -> bool {
    use BinaryOp::{And, Eq, Ne, Or};
    let (mut has_address, mut computes) = (false, false);
    expr.walk(&mut |part| match part {
        Expr::Register(register) => has_address |= pointers.registers.contains(thread.slot(*register)),
        Expr::AddressOf(_) => has_address = true,
        Expr::Int(_) | Expr::Unary(UnaryOp::Not, _) | Expr::Binary(Eq | Ne | And | Or, ..) => {}
        Expr::Call(Function::Cast(_) | Function::Select, _) => {}
        _ => computes = true,
    });
    has_address && computes
}
