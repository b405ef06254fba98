//! Values that wait for loads. A thread runs on past a load whose source is not chosen yet, which is how a store can be
//! read before the loads above it have their values.
//!
//! A value that is not known at once is a thunk: it is worked out when something asks for it, and then remembered until
//! the search takes a source back.
//!
//! The kernel's `Terms` stand for unknown values too, but they keep every formula, share equal ones, and work out all
//! values afresh in each case. That is easy to trust, and too slow for a search, so the two stay apart.

use program::language::{BinaryOp, Fault, Function, Operation, Value, Width};
use program::{Expr, Reg};
use smallvec::{SmallVec, smallvec};

use crate::order_solver::Vertex;

/// An index into [`Thunks`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ThunkId(u32);

/// A value, or the thunk that will give it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lazy {
    Known(Value),
    Pending(ThunkId),
}

impl Lazy {
    pub const ZERO: Self = Lazy::Known(Value::ZERO);
}

/// What is known of a value under the sources chosen so far.
pub enum Evaluation {
    Known(Value),
    Faulty(Fault),
    /// It cannot be known until this read has a source.
    Needs(Vertex),
}

/// The reads without a source that a value depends on.
pub struct Dependencies {
    pub reads: SmallVec<[Vertex; 4]>,
    /// `false` if the value's expression is too large to find them all.
    pub is_complete: bool,
}

#[derive(Clone, Copy)]
enum Definition {
    /// What this read finds.
    Read(Vertex),
    /// What a read finds, once its source is chosen.
    Copy(Lazy),
    Faulty(Fault),
    Apply(Operation, [Lazy; 3]),
}

type Computed = Result<Value, Fault>;

/// A thunk that has to be worked out before the one in hand.
struct WaitsFor(ThunkId);

#[derive(Clone, Copy)]
struct Thunk {
    definition: Definition,
    computed: Option<Computed>,
    may_be_address: bool,
}

/// What [`Thunks::undo`] has to take back.
#[derive(Clone, Copy)]
enum Change {
    Computed(ThunkId),
    /// The thunk stood for this read, and has become a copy of its source.
    Resolved(ThunkId, Vertex),
}

/// A point to which [`Thunks::undo`] can go back.
#[derive(Clone, Copy)]
pub struct Mark {
    thunks: usize,
    changes: usize,
}

#[derive(Clone, Default)]
pub struct Thunks {
    thunks: Vec<Thunk>,
    changes: Vec<Change>,
    /// The stack of [`Self::force`], kept to save allocating it.
    waiting: Vec<ThunkId>,
    /// Whether a thunk that may fault has been made since the caller cleared this.
    pub may_fault: bool,
}

impl Thunks {
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { thunks: self.thunks.len(), changes: self.changes.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for &change in &self.changes[mark.changes..] {
            match change {
                Change::Computed(id) => self.thunks[id.0 as usize].computed = None,
                Change::Resolved(id, read) => self.thunks[id.0 as usize].definition = Definition::Read(read),
            }
        }
        self.changes.truncate(mark.changes);
        self.thunks.truncate(mark.thunks);
    }

    pub fn count(&self) -> usize {
        self.thunks.len()
    }

    #[inline(always)]
    fn thunk(&self, id: ThunkId) -> &Thunk {
        &self.thunks[id.0 as usize]
    }

    fn add(&mut self, definition: Definition, may_be_address: bool) -> Lazy {
        let id = ThunkId(self.thunks.len() as u32);
        self.thunks.push(Thunk { definition, computed: None, may_be_address });
        Lazy::Pending(id)
    }

    /// What this read will find.
    pub fn read(&mut self, read: Vertex, may_be_address: bool) -> Lazy {
        self.add(Definition::Read(read), may_be_address)
    }

    /// Gives what [`Self::read`] made the value of the read's source.
    pub fn resolve(&mut self, found: Lazy, written: Lazy) {
        if let Lazy::Pending(id) = found
            && let Definition::Read(read) = self.thunk(id).definition
        {
            self.thunks[id.0 as usize].definition = Definition::Copy(written);
            self.changes.push(Change::Resolved(id, read));
        }
    }

    pub fn cast(&mut self, width: Width, value: Lazy) -> Lazy {
        if width.bytes() == 8 { value } else { self.apply(Operation::Call(Function::Cast(width)), &[value]) }
    }

    pub fn equal(&mut self, a: Lazy, b: Lazy) -> Lazy {
        self.apply(Operation::Binary(BinaryOp::Eq), &[a, b])
    }

    pub fn build(&mut self, expr: &Expr, register: &dyn Fn(Reg) -> Lazy) -> Lazy {
        match expr {
            Expr::Int(n) => Lazy::Known(Value::Int(*n)),
            Expr::AddressOf(location) => Lazy::Known(Value::address_of(*location)),
            Expr::Register(name) => register(*name),
            Expr::Unary(op, operand) => {
                let operand = self.build(operand, register);
                self.apply(Operation::Unary(*op), &[operand])
            }
            Expr::Binary(op, left, right) => {
                let left = self.build(left, register);
                let right = self.build(right, register);
                if is_always_zero(*op, left, right) && !self.may_fault {
                    return Lazy::ZERO;
                }
                self.apply(Operation::Binary(*op), &[left, right])
            }
            Expr::Call(function, arguments) => {
                let mut operands = [Lazy::ZERO; 3];
                for (operand, argument) in operands.iter_mut().zip(arguments) {
                    *operand = self.build(argument, register);
                }
                self.apply(Operation::Call(*function), &operands)
            }
        }
    }

    pub fn apply(&mut self, operation: Operation, given: &[Lazy]) -> Lazy {
        let mut operands = [Lazy::ZERO; 3];
        operands[..given.len()].copy_from_slice(given);
        if let [Some(a), Some(b), Some(c)] = operands.map(|operand| self.known(operand)) {
            return match operation.apply([a, b, c]) {
                Ok(value) => Lazy::Known(value),
                Err(fault) => {
                    self.may_fault = true;
                    self.add(Definition::Faulty(fault), false)
                }
            };
        }
        let addresses = operands.iter().filter(|&&operand| self.may_be_address(operand)).count();
        let (may_fault, may_be_address) = operation.hazards(addresses);
        self.may_fault |= may_fault;
        self.add(Definition::Apply(operation, operands), may_be_address)
    }

    fn may_be_address(&self, value: Lazy) -> bool {
        match value {
            Lazy::Known(value) => value.int().is_err(),
            Lazy::Pending(id) => self.thunk(id).may_be_address,
        }
    }

    #[inline]
    pub fn evaluate(&mut self, value: Lazy) -> Evaluation {
        match self.look_up(&value) {
            Ok(computed) => computed.into(),
            Err(WaitsFor(id)) => self.force(id),
        }
    }

    pub fn dependencies(&self, value: Lazy) -> Dependencies {
        const MOST_VISITS: usize = 48;
        let mut reads = SmallVec::new();
        let mut unvisited: SmallVec<[Lazy; 16]> = smallvec![value];
        for _ in 0..MOST_VISITS {
            let Some(value) = unvisited.pop() else { break };
            let Err(WaitsFor(id)) = self.look_up(&value) else { continue };
            match self.thunk(id).definition {
                Definition::Read(read) => reads.push(read),
                Definition::Copy(written) => unvisited.push(written),
                Definition::Apply(_, operands) => {
                    unvisited.extend(operands.into_iter().filter(|operand| matches!(operand, Lazy::Pending(_))));
                }
                Definition::Faulty(_) => {}
            }
        }
        Dependencies { reads, is_complete: unvisited.is_empty() }
    }

    /// Works out the thunk, and those that it waits for. They never form a cycle, for one would be a cycle of flows too.
    /// They can be deep, so this does not recurse.
    fn force(&mut self, mut id: ThunkId) -> Evaluation {
        self.waiting.clear();
        loop {
            let attempt = match &self.thunk(id).definition {
                &Definition::Read(read) => return Evaluation::Needs(read),
                &Definition::Faulty(fault) => Ok(Err(fault)),
                Definition::Copy(written) => self.look_up(written),
                Definition::Apply(operation, operands) => self.try_to_apply(*operation, operands),
            };
            match attempt {
                Ok(computed) => {
                    self.thunks[id.0 as usize].computed = Some(computed);
                    self.changes.push(Change::Computed(id));
                    let Some(waiting) = self.waiting.pop() else { return computed.into() };
                    id = waiting;
                }
                Err(WaitsFor(operand)) => {
                    self.waiting.push(id);
                    id = operand;
                }
            }
        }
    }

    /// The value, if it has been worked out and has not faulted.
    #[inline(always)]
    fn known(&self, value: Lazy) -> Option<Value> {
        self.look_up(&value).ok()?.ok()
    }

    #[inline(always)]
    fn look_up(&self, value: &Lazy) -> Result<Computed, WaitsFor> {
        match *value {
            Lazy::Known(value) => Ok(Ok(value)),
            Lazy::Pending(id) => self.thunk(id).computed.ok_or(WaitsFor(id)),
        }
    }

    #[inline(always)]
    fn try_to_apply(&self, operation: Operation, operands: &[Lazy; 3]) -> Result<Computed, WaitsFor> {
        let a = self.look_up(&operands[0])?;
        if let (Operation::Binary(op), Ok(left)) = (operation, a)
            && let Some(value) = op.short_circuit(left)
        {
            return Ok(Ok(value));
        }
        let b = self.look_up(&operands[1])?;
        let c = self.look_up(&operands[2])?;
        Ok(match (a, b, c) {
            (Ok(a), Ok(b), Ok(c)) => operation.apply([a, b, c]),
            (Err(fault), _, _) | (_, Err(fault), _) | (_, _, Err(fault)) => Err(fault),
        })
    }
}

impl From<Computed> for Evaluation {
    #[inline(always)]
    fn from(computed: Computed) -> Self {
        match computed {
            Ok(value) => Evaluation::Known(value),
            Err(fault) => Evaluation::Faulty(fault),
        }
    }
}

/// The idioms for a false dependency, such as `r ^ r` and `r & 0`, which need not hold the thread up.
fn is_always_zero(op: BinaryOp, left: Lazy, right: Lazy) -> bool {
    match op {
        BinaryOp::BitXor | BinaryOp::Sub => left == right,
        BinaryOp::BitAnd | BinaryOp::Mul => right == Lazy::ZERO,
        _ => false,
    }
}
