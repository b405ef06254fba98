//! Which statements may have no result. The checker of arguments trusts this to know when no fault can come any more.

use crate::bitset::BitSet;
use crate::language::{Address, Fault};
use crate::{Expr, Node, Op, Program, Thread};

use super::pointers::{ThreadPointers, computes_in_memory};

/// The last node that may fault. `address_holders` are the locations that may hold an address.
pub(super) fn last_that_may_fault(
    thread: &Thread,
    pointers: &ThreadPointers,
    address_holders: &BitSet,
) -> Option<usize> {
    thread.code.iter().rposition(|node| match node {
        Node::Branch { test, .. } => may_fault(test, thread, pointers),
        Node::Do(op) => operand_may_fault(op, thread, pointers) || access_may_fault(op, address_holders),
        _ => false,
    })
}

/// `false` only if the expression has a value in every run.
fn may_fault(expr: &Expr, thread: &Thread, pointers: &ThreadPointers) -> bool {
    expr.may_fault_on_numbers() || pointers.computes_with_address(expr, thread)
}

/// The same, for all the statement's expressions.
pub(super) fn operand_may_fault(op: &Op, thread: &Thread, pointers: &ThreadPointers) -> bool {
    let mut may = false;
    op.for_each_expr(&mut |expr| may |= may_fault(expr, thread, pointers));
    may
}

fn access_may_fault(op: &Op, address_holders: &BitSet) -> bool {
    let Some(access) = op.access() else { return false };
    match access.address {
        Address::Computed(_) => true,
        // An operand that is an address makes its location a holder too.
        Address::Direct(location) => computes_in_memory(op) && address_holders.contains(location.index()),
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
            Fault::DivisionByZero | Fault::NotAnAddress | Fault::OutsideArray | Fault::Unreachable => true,
            // A machine's offsets count bytes, so this may be a mixed-size access.
            Fault::InsideLocation => !self.is_machine_code,
            Fault::AddressArithmetic | Fault::OrderOfAddresses | Fault::MixedSizes => false,
        }
    }
}
