//! Which statements may have no result. The checker of arguments trusts this to know when no fault can come any more.

use crate::bitset::BitSet;
use crate::language::{Address, Fault, Update};

use super::liveness::{Pointers, may_fault};
use super::{Expr, Node, Op, Program, Thread};

/// The last node that may fault. `address_holders` are the locations that may hold an address.
pub(super) fn last_that_may_fault(thread: &Thread, pointers: &Pointers, address_holders: &BitSet) -> Option<usize> {
    thread.code.iter().rposition(|node| match node {
        Node::Branch { test, .. } => may_fault(test, thread, pointers),
        Node::Do(op) => statement_may_fault(op, thread, pointers, address_holders),
        _ => false,
    })
}

fn statement_may_fault(op: &Op, thread: &Thread, pointers: &Pointers, address_holders: &BitSet) -> bool {
    let mut may = false;
    op.for_each_expr(&mut |expr: &Expr| may |= may_fault(expr, thread, pointers));
    match op.access().map(|access| &access.address) {
        None => may,
        Some(Address::Computed(_)) => true,
        Some(Address::Direct(location)) => {
            // An operand that is an address makes its location a holder too.
            let computes = matches!(op, Op::Update { update, .. } if *update != Update::Swap);
            may || (computes && address_holders.contains(location.index()))
        }
    }
}

impl Thread {
    /// `false` only if no run from node `at` on has a fault.
    pub fn may_fault(&self, at: usize) -> bool {
        self.last_fault.is_some_and(|last| last >= self.earliest[at])
    }
}

impl Program {
    /// `false` only if every statement has a result in every run.
    pub fn may_fault(&self) -> bool {
        self.threads.iter().any(|thread| thread.last_fault.is_some())
    }

    /// Whether the fault is the program's. The others are at the edge of what litflow models, and are refused.
    pub fn is_defect(&self, fault: Fault) -> bool {
        match fault {
            Fault::DivisionByZero | Fault::NotAnAddress | Fault::OutsideArray => true,
            // A machine's offsets count bytes, so this may be a mixed-size access.
            Fault::InsideLocation => !self.is_machine_code,
            Fault::AddressArithmetic | Fault::OrderOfAddresses => false,
        }
    }
}
