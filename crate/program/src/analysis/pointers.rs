//! Which locations each access may touch, and where addresses may be: a points-to analysis.
//!
//! Each location has one set of the addresses that it may ever hold, whichever thread stores them and when. The threads
//! are traced in turn until no set grows.

use crate::bitset::BitSet;
use crate::language::{BinaryOp, Function, UnaryOp, Update};
use crate::limits;
use crate::{Expr, Node, Op, Program, Thread};

use super::tracer::{Tracer, pointee};

pub struct Pointers {
    /// The locations that may hold an address.
    pub address_holders: BitSet,
    pub threads: Vec<ThreadPointers>,
}

pub struct ThreadPointers {
    /// For each node, the locations that it may touch.
    pub touched: Vec<BitSet>,
    /// The slots of the registers that may hold an address at some point.
    pub registers: BitSet,
}

impl Pointers {
    /// `None` if it takes more than [`limits::POINTER_STEPS`].
    pub fn of(program: &Program) -> Option<Self> {
        let names = &program.names;
        let mut memory: Vec<BitSet> = names.locations.iter().map(|location| pointee(names, location.initial)).collect();
        let mut tracers: Vec<Tracer> = program.threads.iter().map(|thread| Tracer::new(thread, names)).collect();
        let mut steps_left = limits::POINTER_STEPS;
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            for tracer in &mut tracers {
                has_grown |= tracer.round(&mut memory, &mut steps_left);
            }
            if steps_left == 0 {
                return None;
            }
        }
        Some(Self {
            address_holders: (0..memory.len()).filter(|&location| !memory[location].is_empty()).collect(),
            threads: tracers.into_iter().map(Tracer::finish).collect(),
        })
    }
}

impl ThreadPointers {
    /// `false` only if the expression does nothing with an address but to pass it on and compare it for equality.
    pub(super) fn computes_with_address(&self, expr: &Expr, thread: &Thread) -> bool {
        use BinaryOp::{And, Eq, Ne, Or};
        let mut has_address = false;
        let mut computes = false;
        expr.walk(&mut |part| match part {
            Expr::Register(register) => has_address |= self.registers.contains(thread.slot(*register)),
            Expr::AddressOf(_) => has_address = true,
            Expr::Int(_) | Expr::Unary(UnaryOp::Not, _) | Expr::Binary(Eq | Ne | And | Or, ..) => {}
            Expr::Call(Function::Cast(_) | Function::Select, _) => {}
            _ => computes = true,
        });
        has_address && computes
    }

    /// Whether a statement may get from one address to another while the thread runs.
    pub(super) fn moves_addresses(&self, thread: &Thread, memory_holds_addresses: bool) -> bool {
        let mut moves = false;
        let mut visit = |expr: &Expr| moves |= !is_fixed_cell(expr) && self.computes_with_address(expr, thread);
        for node in &thread.code {
            match node {
                Node::Do(op) if memory_holds_addresses && computes_in_memory(op) => return true,
                Node::Do(op) => op.for_each_expr(&mut visit),
                Node::Branch { test, .. } => visit(test),
                _ => {}
            }
        }
        moves
    }
}

/// `&a + 2`
fn is_fixed_cell(expr: &Expr) -> bool {
    let Expr::Binary(BinaryOp::Add, base, offset) = expr else { return false };
    matches!(**base, Expr::AddressOf(_)) && matches!(**offset, Expr::Int(_))
}

/// Whether it is an atomic update that computes with the value which it finds.
pub(super) fn computes_in_memory(op: &Op) -> bool {
    matches!(op, Op::Update { update, .. } if *update != Update::Swap)
}
