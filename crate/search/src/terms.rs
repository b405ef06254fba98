//! Values that wait for loads. A thread runs on past a load whose source is not chosen yet, which is how a store can be
//! read before the loads above it have their values.

use program::language::{BinaryOp, Fault, Function, Operation, Value, Width};
use program::{Expr, Reg};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Known(Value),
    /// An index into [`Terms`].
    Open(u32),
}

#[derive(Clone, Copy)]
enum Definition {
    /// What the read with this node index finds.
    Read(usize),
    /// The same, once its source is chosen.
    Copy(Term),
    Faulty(Fault),
    Apply(Operation, [Term; 3]),
}

#[derive(Clone, Copy)]
struct Entry {
    definition: Definition,
    value: Option<Result<Value, Fault>>,
    may_be_address: bool,
}

pub enum Evaluation {
    Known(Value),
    Faulty(Fault),
    /// It cannot be known until the read with this node index has a source.
    Needs(usize),
}

#[derive(Clone, Copy)]
pub struct Mark {
    entries: usize,
    changes: usize,
}

#[derive(Clone, Default)]
pub struct Terms {
    entries: Vec<Entry>,
    /// Each entry that has got a value, or has stopped being the read with this node index.
    changes: Vec<(u32, Option<usize>)>,
    stack: Vec<u32>,
    /// Set when a term is made that might fault.
    pub risky: bool,
}

const ZERO: Term = Term::Known(Value::ZERO);

impl Terms {
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { entries: self.entries.len(), changes: self.changes.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        while self.changes.len() > mark.changes
            && let Some((index, read)) = self.changes.pop()
        {
            let entry = &mut self.entries[index as usize];
            entry.value = None;
            if let Some(node) = read {
                entry.definition = Definition::Read(node);
            }
        }
        self.entries.truncate(mark.entries);
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    fn open(&mut self, definition: Definition, may_be_address: bool) -> Term {
        self.entries.push(Entry { definition, value: None, may_be_address });
        Term::Open(self.entries.len() as u32 - 1)
    }

    pub fn read(&mut self, node: usize, may_be_address: bool) -> Term {
        self.open(Definition::Read(node), may_be_address)
    }

    /// Gives a term that [`Self::read`] made the value of its source.
    pub fn resolve(&mut self, read: Term, source: Term) {
        if let Term::Open(index) = read
            && let Definition::Read(node) = self.entries[index as usize].definition
        {
            self.entries[index as usize].definition = Definition::Copy(source);
            self.changes.push((index, Some(node)));
        }
    }

    pub fn cast(&mut self, width: Width, term: Term) -> Term {
        if width.bytes() == 8 { term } else { self.apply(Operation::Call(Function::Cast(width)), &[term]) }
    }

    pub fn build(&mut self, expr: &Expr, register: &dyn Fn(Reg) -> Term) -> Term {
        match expr {
            Expr::Int(n) => Term::Known(Value::Int(*n)),
            Expr::AddressOf(location) => Term::Known(Value::address_of(*location)),
            Expr::Register(name) => register(*name),
            Expr::Unary(op, operand) => {
                let operand = self.build(operand, register);
                self.apply(Operation::Unary(*op), &[operand])
            }
            Expr::Binary(op, left, right) => match (op, self.build(left, register), self.build(right, register)) {
                // The idioms for a false dependency, which need not hold the thread up.
                (BinaryOp::BitXor | BinaryOp::Sub, left, right) if left == right && !self.risky => ZERO,
                (BinaryOp::BitAnd | BinaryOp::Mul, _, ZERO) if !self.risky => ZERO,
                (_, left, right) => self.apply(Operation::Binary(*op), &[left, right]),
            },
            Expr::Call(function, arguments) => {
                let mut operands = [ZERO; 3];
                operands.iter_mut().zip(arguments).for_each(|(operand, it)| *operand = self.build(it, register));
                self.apply(Operation::Call(*function), &operands)
            }
        }
    }

    pub fn apply(&mut self, operation: Operation, given: &[Term]) -> Term {
        let mut operands = [ZERO; 3];
        operands[..given.len()].copy_from_slice(given);
        if let [Ok(Ok(a)), Ok(Ok(b)), Ok(Ok(c))] = operands.map(|operand| self.value_or_index(&operand)) {
            return operation.apply([a, b, c]).map(Term::Known).unwrap_or_else(|fault| {
                self.risky = true;
                self.open(Definition::Faulty(fault), false)
            });
        }
        let may_be_address = |operand: &&Term| match **operand {
            Term::Known(value) => value.int().is_err(),
            Term::Open(index) => self.entries[index as usize].may_be_address,
        };
        let (may_fault, may_be_address) = operation.hazards(operands.iter().filter(may_be_address).count());
        self.risky |= may_fault;
        self.open(Definition::Apply(operation, operands), may_be_address)
    }

    #[inline]
    pub fn evaluate(&mut self, term: Term) -> Evaluation {
        match self.value_or_index(&term).or_else(|index| self.work_out(index)) {
            Ok(Ok(value)) => Evaluation::Known(value),
            Ok(Err(fault)) => Evaluation::Faulty(fault),
            Err(read) => Evaluation::Needs(read),
        }
    }

    /// The reads without a source that the term depends on, and whether those are all of them.
    pub fn needs(&self, term: Term) -> (SmallVec<[usize; 4]>, bool) {
        const MOST_VISITS: usize = 48;
        let (mut reads, mut open) = (SmallVec::new(), SmallVec::<[Term; 16]>::from_elem(term, 1));
        for _ in 0..MOST_VISITS {
            let Some(term) = open.pop() else { break };
            let Err(index) = self.value_or_index(&term) else { continue };
            match self.entries[index as usize].definition {
                Definition::Read(node) => reads.push(node),
                Definition::Copy(source) => open.push(source),
                Definition::Apply(_, operands) => {
                    open.extend(operands.into_iter().filter(|it| matches!(it, Term::Open(_))))
                }
                Definition::Faulty(_) => {}
            }
        }
        (reads, open.is_empty())
    }

    /// Terms never form a cycle, for one would be a cycle of flows too. They can be deep, hence the stack.
    fn work_out(&mut self, root: u32) -> Result<Result<Value, Fault>, usize> {
        self.stack.clear();
        let mut index = root;
        loop {
            let value = match &self.entries[index as usize].definition {
                &Definition::Read(node) => return Err(node),
                &Definition::Faulty(fault) => Ok(Err(fault)),
                Definition::Copy(source) => self.value_or_index(source),
                Definition::Apply(operation, operands) => self.try_apply(*operation, operands),
            };
            match value {
                Ok(value) => {
                    self.changes.push((index, None));
                    self.entries[index as usize].value = Some(value);
                    let Some(waiting) = self.stack.pop() else { return Ok(value) };
                    index = waiting;
                }
                Err(operand) => self.stack.push(std::mem::replace(&mut index, operand)),
            }
        }
    }

    #[inline(always)]
    fn value_or_index(&self, term: &Term) -> Result<Result<Value, Fault>, u32> {
        match *term {
            Term::Known(value) => Ok(Ok(value)),
            Term::Open(index) => self.entries[index as usize].value.ok_or(index),
        }
    }

    /// The result, or the entry to work out first.
    #[inline(always)]
    fn try_apply(&self, operation: Operation, [a, b, c]: &[Term; 3]) -> Result<Result<Value, Fault>, u32> {
        let a = self.value_or_index(a)?;
        if let (Operation::Binary(op), Ok(left)) = (operation, a)
            && let Some(value) = op.short_circuit(left)
        {
            return Ok(Ok(value));
        }
        Ok(match (a, self.value_or_index(b)?, self.value_or_index(c)?) {
            (Ok(a), Ok(b), Ok(c)) => operation.apply([a, b, c]),
            (a, b, c) => a.and(b).and(c),
        })
    }
}
