//! Values in terms of what the loads read.
//!
//! If a term has a value here, it has that value in each execution of the case in which it has a result at all. A term
//! may lack a value for any reason, so each simplification has only to be true, and none is needed.

use program::language::{BinaryOp, Function, Operation, UnaryOp, Value, Width};
use program::{Expr, Reg};

use crate::EventId;
use crate::index::{IdRange, IdVec, TermId};

/// The constant 0, which also stands for the operands that an operation does not take.
pub(super) const ZERO: TermId = TermId(0);

/// How far back a new term is looked for among those that are there.
const RECENT: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Value(Value),
    /// What this event reads.
    Read(EventId),
    Apply(Operation, [TermId; 3]),
}

#[derive(Clone, Debug)]
pub struct Terms {
    /// Each comes after its operands.
    terms: IdVec<TermId, Term>,
    /// What is known so far. A term that has no result stays unknown.
    values: IdVec<TermId, Option<Value>>,
}

impl Terms {
    pub(super) fn new() -> Self {
        Self { terms: vec![Term::Value(Value::ZERO)].into(), values: vec![Some(Value::ZERO)].into() }
    }

    pub fn count(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    pub fn ids(&self) -> IdRange<TermId> {
        self.terms.ids()
    }

    pub fn all(&self) -> &IdVec<TermId, Term> {
        &self.terms
    }

    #[inline]
    pub fn value(&self, id: TermId) -> Option<Value> {
        self.values[id]
    }

    #[inline]
    pub fn truth(&self, id: TermId) -> Option<bool> {
        self.values[id].map(Value::is_true)
    }

    /// A term that was made just before is used again, so that what a test says of the one holds of the other.
    fn add(&mut self, term: Term) -> TermId {
        if let Some(known) = self.ids().rev().take(RECENT).find(|&id| self.terms[id] == term) {
            return known;
        }
        if term == self.terms[ZERO] {
            return ZERO;
        }
        self.values.push(self.compute(term));
        self.terms.push(term)
    }

    pub(super) fn constant(&mut self, value: Value) -> TermId {
        self.add(Term::Value(value))
    }

    /// The term of a new read.
    pub(super) fn read(&mut self, read: EventId) -> TermId {
        debug_assert!(!self.terms.contains(&Term::Read(read)));
        self.values.push(None);
        self.terms.push(Term::Read(read))
    }

    /// The term of an expression, given those of its registers.
    pub(super) fn build(&mut self, expr: &Expr, register: &dyn Fn(Reg) -> TermId) -> TermId {
        match expr {
            Expr::Int(n) => self.constant(Value::Int(*n)),
            Expr::AddressOf(location) => self.constant(Value::address_of(*location)),
            Expr::Register(name) => register(*name),
            Expr::Unary(op, operand) => {
                let operand = self.build(operand, register);
                self.apply(Operation::Unary(*op), &[operand])
            }
            Expr::Binary(op, left, right) => {
                let left = self.build(left, register);
                let right = self.build(right, register);
                self.apply(Operation::Binary(*op), &[left, right])
            }
            Expr::Call(function, arguments) => {
                let mut operands = Vec::new();
                for argument in arguments {
                    operands.push(self.build(argument, register));
                }
                self.apply(Operation::Call(*function), &operands)
            }
        }
    }

    pub(super) fn cast(&mut self, width: Width, id: TermId) -> TermId {
        // A value has eight bytes.
        if width.bytes() == 8 {
            return id;
        }
        // A cast keeps only low bytes, which a wider cast has left as they were.
        if let Term::Apply(Operation::Call(Function::Cast(inner)), [operand, ..]) = self.terms[id]
            && inner.bytes() >= width.bytes()
        {
            return self.cast(width, operand);
        }
        self.fold(Operation::Call(Function::Cast(width)), [id, ZERO, ZERO])
    }

    pub(super) fn equal(&mut self, a: TermId, b: TermId) -> TermId {
        self.apply(Operation::Binary(BinaryOp::Eq), &[a, b])
    }

    pub(super) fn apply(&mut self, operation: Operation, given: &[TermId]) -> TermId {
        use BinaryOp::{BitAnd, BitXor, Eq, Mul, Ne, Sub};
        use Function::{Cast, SubFlags32, SubFlags64};
        let mut operands = [ZERO; 3];
        operands[..given.len()].copy_from_slice(given);
        let [a, b, _] = operands;
        match operation {
            Operation::Call(Cast(width)) => self.cast(width, a),
            // These have the same result for any two equal operands, so two zeros will do.
            Operation::Binary(Sub | BitXor | Eq | Ne) | Operation::Call(SubFlags32 | SubFlags64) if a == b => {
                self.fold(operation, [ZERO; 3])
            }
            Operation::Binary(BitAnd | Mul) if a == ZERO || b == ZERO => ZERO,
            // `a = b`, `b = a` and `a != b` all rest on one term.
            Operation::Binary(Eq) => self.fold(operation, [a.min(b), a.max(b), ZERO]),
            Operation::Binary(Ne) => {
                let is_equal = self.equal(a, b);
                self.fold(Operation::Unary(UnaryOp::Not), [is_equal, ZERO, ZERO])
            }
            _ => self.fold(operation, operands),
        }
    }

    /// An operation on constants is a constant, unless it has no result.
    fn fold(&mut self, operation: Operation, operands: [TermId; 3]) -> TermId {
        let term = Term::Apply(operation, operands);
        let are_constants = operands.iter().all(|&operand| matches!(self.terms[operand], Term::Value(_)));
        if are_constants && let Some(value) = self.compute(term) {
            return self.constant(value);
        }
        self.add(term)
    }

    /// The value that follows from those of its operands.
    fn compute(&self, term: Term) -> Option<Value> {
        match term {
            Term::Value(value) => Some(value),
            Term::Read(_) => None,
            Term::Apply(operation, operands) => {
                let [a, b, c] = operands.map(|operand| self.values[operand]);
                // One operand may be enough, as in `0 && a`. It may be the right one: `a && 0` is 0 if it has a result.
                if let Operation::Binary(op) = operation
                    && let Some(settled) = [a, b].into_iter().flatten().find_map(|operand| op.short_circuit(operand))
                {
                    return Some(settled);
                }
                operation.apply([a?, b?, c?]).ok()
            }
        }
    }

    /// Gives a value to a term that has none, and works out what follows.
    pub fn learn(&mut self, id: TermId, value: Value) {
        debug_assert!(self.values[id].is_none());
        self.values[id] = Some(value);
        self.recompute();
    }

    /// The same terms, with nothing known or supposed of them.
    pub fn without_values(self) -> Self {
        Self { values: vec![None; self.count()].into(), terms: self.terms }
    }

    /// Takes the term to have this truth. That gives a value only to an equality, which is 0 or 1.
    pub(super) fn suppose(&mut self, id: TermId, holds: bool) {
        match self.terms[id] {
            Term::Apply(Operation::Unary(UnaryOp::Not), [operand, ..]) => self.suppose(operand, !holds),
            Term::Apply(Operation::Binary(BinaryOp::Eq), _) if self.values[id].is_none() => {
                self.learn(id, holds.into());
            }
            _ => {}
        }
    }

    /// What is computed takes the place of what was supposed, which is how a wrong assumption comes to light.
    fn recompute(&mut self) {
        for id in self.ids() {
            if let Some(value) = self.compute(self.terms[id]) {
                self.values[id] = Some(value);
            }
        }
    }

    /// The terms that may turn out to have no result, if only these reads can find an address.
    pub fn partial(&self, may_find_address: &dyn Fn(EventId) -> bool) -> Vec<TermId> {
        let mut may_be_address: IdVec<TermId, bool> = IdVec::new();
        let mut partial = Vec::new();
        for id in self.ids() {
            let (may_fault, may_give_address) = match (self.values[id], self.terms[id]) {
                (Some(value), _) | (None, Term::Value(value)) => (false, value.int().is_err()),
                (None, Term::Read(read)) => (false, may_find_address(read)),
                (None, Term::Apply(operation, operands)) => {
                    let addresses = operands.iter().filter(|&&operand| may_be_address[operand]).count();
                    let divides = matches!(operation, Operation::Binary(BinaryOp::Div | BinaryOp::Rem));
                    let is_safe_division = divides && addresses == 0 && self.truth(operands[1]) == Some(true);
                    if is_safe_division { (false, false) } else { operation.hazards(addresses) }
                }
            };
            may_be_address.push(may_give_address);
            if may_fault {
                partial.push(id);
            }
        }
        partial
    }

    /// The reads that the term depends on and that have no value yet, earliest first.
    pub fn needs(&self, term: TermId) -> Vec<EventId> {
        let mut is_needed: IdVec<TermId, bool> = vec![false; term.next().index()].into();
        is_needed[term] = true;
        let mut reads = Vec::new();
        for id in is_needed.ids().rev() {
            if !is_needed[id] {
                continue;
            }
            match self.terms[id] {
                Term::Read(read) if self.values[id].is_none() => reads.push(read),
                Term::Apply(_, operands) => {
                    for operand in operands {
                        is_needed[operand] = true;
                    }
                }
                Term::Read(_) | Term::Value(_) => {}
            }
        }
        reads.reverse();
        reads
    }
}
