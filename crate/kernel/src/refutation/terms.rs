//! Values in terms of what the loads read.

use program::language::{BinaryOp, Function, Operation, UnaryOp, Value, Width};
use program::{Expr, Reg};

/// An index into [`Terms::formulas`].
pub type Term = usize;

pub const ZERO: Term = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Value(Value),
    /// What this event reads.
    Read(usize),
    Apply(Operation, [Term; 3]),
}

#[derive(Clone, Debug)]
pub struct Terms {
    /// Each comes after its operands.
    pub formulas: Vec<Formula>,
    /// What is known so far. A term that has no result stays unknown.
    pub values: Vec<Option<Value>>,
}

impl Default for Terms {
    fn default() -> Self {
        Self { formulas: vec![Formula::Value(Value::ZERO)], values: vec![Some(Value::ZERO)] }
    }
}

impl Terms {
    /// A formula that was made just before is the same term, so that what a test says of the one holds of the other.
    pub fn add(&mut self, formula: Formula) -> Term {
        const RECENT: usize = 48;
        let mut recent = (0..self.formulas.len()).rev().take(RECENT).chain([ZERO]);
        recent.find(|&term| self.formulas[term] == formula).unwrap_or_else(|| {
            self.values.push(self.compute(formula));
            self.formulas.push(formula);
            self.formulas.len() - 1
        })
    }

    pub fn constant(&mut self, value: Value) -> Term {
        self.add(Formula::Value(value))
    }

    pub fn build(&mut self, expr: &Expr, register: &dyn Fn(Reg) -> Term) -> Term {
        let (operation, operands): (_, Vec<&Expr>) = match expr {
            &Expr::Int(n) => return self.constant(Value::Int(n)),
            &Expr::AddressOf(location) => return self.constant(Value::address_of(location)),
            &Expr::Register(name) => return register(name),
            Expr::Unary(op, operand) => (Operation::Unary(*op), vec![operand]),
            Expr::Binary(op, left, right) => (Operation::Binary(*op), vec![left, right]),
            Expr::Call(function, arguments) => (Operation::Call(*function), arguments.iter().collect()),
        };
        let operands: Vec<Term> = operands.into_iter().map(|operand| self.build(operand, register)).collect();
        self.apply(operation, &operands)
    }

    pub fn cast(&mut self, width: Width, term: Term) -> Term {
        let operation = Operation::Call(Function::Cast(width));
        match self.formulas[term] {
            _ if width.bytes() == 8 => term,
            Formula::Apply(Operation::Call(Function::Cast(inner)), [operand, ..]) if inner.bytes() >= width.bytes() => {
                self.cast(width, operand)
            }
            _ => self.fold(operation, [term, ZERO, ZERO]),
        }
    }

    pub fn apply(&mut self, operation: Operation, given: &[Term]) -> Term {
        use {BinaryOp::*, Function::*};
        let [a, b, c] = [0, 1, 2].map(|index| given.get(index).copied().unwrap_or(ZERO));
        match operation {
            Operation::Call(Cast(width)) => self.cast(width, a),
            // These have the same result for any two equal operands.
            Operation::Binary(Sub | BitXor | Eq | Ne) | Operation::Call(SubFlags32 | SubFlags64) if a == b => {
                self.fold(operation, [ZERO; 3])
            }
            Operation::Binary(BitAnd | Mul) if a == ZERO || b == ZERO => ZERO,
            Operation::Binary(Eq) => self.fold(operation, [a.min(b), a.max(b), ZERO]),
            Operation::Binary(Ne) => {
                let is_equal = self.apply(Operation::Binary(Eq), given);
                self.fold(Operation::Unary(UnaryOp::Not), [is_equal, ZERO, ZERO])
            }
            _ => self.fold(operation, [a, b, c]),
        }
    }

    fn fold(&mut self, operation: Operation, operands: [Term; 3]) -> Term {
        let formula = Formula::Apply(operation, operands);
        let is_constant = operands.iter().all(|&operand| matches!(self.formulas[operand], Formula::Value(_)));
        self.add(self.compute(formula).filter(|_| is_constant).map_or(formula, Formula::Value))
    }

    fn compute(&self, formula: Formula) -> Option<Value> {
        let (operation, [a, b, c]) = match formula {
            Formula::Value(value) => return Some(value),
            Formula::Read(_) => return None,
            Formula::Apply(operation, operands) => (operation, operands.map(|operand| self.values[operand])),
        };
        if let Operation::Binary(op) = operation
            && let Some(settled) = [a, b].into_iter().flatten().find_map(|operand| op.short_circuit(operand))
        {
            return Some(settled);
        }
        operation.apply([a?, b?, c?]).ok()
    }

    /// Takes the term to have this truth, where that gives a comparison its value.
    pub fn suppose(&mut self, term: Term, holds: bool) {
        match self.formulas[term] {
            Formula::Apply(Operation::Unary(UnaryOp::Not), [operand, ..]) => self.suppose(operand, !holds),
            Formula::Apply(Operation::Binary(BinaryOp::Eq), _) => _ = self.values[term].get_or_insert(holds.into()),
            _ => {}
        }
    }

    /// Works out all that follows from what is known. What is computed takes the place of what was supposed.
    pub fn refresh(&mut self) {
        for term in 0..self.formulas.len() {
            self.values[term] = self.compute(self.formulas[term]).or(self.values[term]);
        }
    }

    /// The terms that may turn out to have no result, if only these reads can find an address.
    pub fn partial(&self, may_find_address: &dyn Fn(usize) -> bool) -> Vec<Term> {
        let mut may_be_address: Vec<bool> = Vec::new();
        let mut partial = Vec::new();
        for (term, &formula) in self.formulas.iter().enumerate() {
            let (may_fault, is_address) = match (self.values[term], formula) {
                (Some(value), _) | (None, Formula::Value(value)) => (false, value.int().is_err()),
                (None, Formula::Read(read)) => (false, may_find_address(read)),
                (None, Formula::Apply(operation, operands)) => {
                    let addresses = operands.iter().filter(|&&operand| may_be_address[operand]).count();
                    let has_safe_divisor = addresses == 0 && self.values[operands[1]].is_some_and(Value::is_true);
                    match operation {
                        Operation::Binary(BinaryOp::Div | BinaryOp::Rem) if has_safe_divisor => (false, false),
                        _ => operation.hazards(addresses),
                    }
                }
            };
            may_be_address.push(is_address);
            if may_fault {
                partial.push(term);
            }
        }
        partial
    }

    /// The reads that the term depends on and that have no value yet, earliest first.
    pub fn needs(&self, term: Term) -> Vec<usize> {
        let (mut is_needed, mut reads) = (vec![false; term + 1], Vec::new());
        is_needed[term] = true;
        for term in (0..=term).rev() {
            match self.formulas[term] {
                Formula::Read(read) if is_needed[term] && self.values[term].is_none() => reads.insert(0, read),
                Formula::Apply(_, operands) if is_needed[term] => operands.iter().for_each(|&it| is_needed[it] = true),
                _ => {}
            }
        }
        reads
    }
}
