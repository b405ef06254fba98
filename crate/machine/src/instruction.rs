//! What a thread can do.

use program::diagnostic::Span;
use program::language::{Update, Width};

use super::module::{LocalId, Pointees};
use super::order::{Fence, Mode, Order};
use super::shape::ShapeId;
use super::value::{Computation, Operand, Temporary};

index_vec::define_index_type! { pub struct BlockId = u32; }

#[derive(Clone, Debug)]
pub struct Block {
    /// A word for it, for a label in compiled code: `loop`, `wait`, or the source's own label.
    pub label: String,
    pub statements: Vec<Statement>,
    pub terminator: Terminator,
    /// The source of the terminator.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub instruction: Instruction,
    /// The text that a reader is shown for it.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Access {
    pub address: Operand,
    pub width: Width,
    pub mode: Mode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LockKind {
    /// A mutex of C, C++ or POSIX.
    Mutex,
    KernelSpinlock,
}

#[derive(Clone, Debug)]
pub enum Instruction {
    Set {
        target: Temporary,
        value: Computation,
    },
    /// A fault unless `0 <= index < length`. It guards an array that lies within a larger object.
    CheckIndex {
        index: Operand,
        length: u32,
    },

    Load {
        target: Temporary,
        access: Access,
    },
    Store {
        access: Access,
        value: Operand,
    },
    /// `target` gets the old value. Only the kernel's updates that give no value have none.
    Update {
        target: Option<Temporary>,
        access: Access,
        update: Update,
        operand: Operand,
    },
    /// The access has the order for success. A weak one may fail though it finds what it expects.
    CompareExchange {
        found: Temporary,
        succeeded: Temporary,
        access: Access,
        failure: Order,
        is_weak: bool,
        expected: Operand,
        new: Operand,
        /// The address of a plain variable of the access's width, which gets what was found if the exchange fails.
        write_back: Option<Operand>,
    },
    Fence(Fence),
    /// Plain accesses of `size` bytes. The two ranges may overlap. `shape` is that of their elements, if it is known.
    Copy {
        to: Operand,
        from: Operand,
        size: Operand,
        shape: Option<ShapeId>,
    },
    Fill {
        to: Operand,
        byte: Operand,
        size: Operand,
        shape: Option<ShapeId>,
    },

    /// The local is a new object from here on, which nothing has written. A jump past this leaves it as it was.
    Begin(LocalId),
    End(LocalId),
    /// `shape` is that of its elements, if the source says or implies what it is for. `name` is a word for the object.
    Allocate {
        target: Temporary,
        size: Operand,
        shape: Option<ShapeId>,
        is_zeroed: bool,
        name: String,
    },
    /// A null pointer is left alone.
    Free(Operand),

    /// Arguments and results are words. A structure is passed as the address of a copy, and a function that returns one
    /// takes the address for it first.
    Call {
        target: Option<Temporary>,
        callee: Operand,
        arguments: Vec<Operand>,
        /// Those of the type that the callee is called as. A function that does not fit them is a fault to call.
        pointees: Pointees,
    },

    /// `target` gets the thread's handle, which is never 0.
    Spawn {
        target: Temporary,
        callee: Operand,
        arguments: Vec<Operand>,
    },
    /// `target` gets what the thread's function returned.
    Join {
        target: Option<Temporary>,
        handle: Operand,
    },
    Detach(Operand),

    /// The operand of each of these is the address of a `Kind::Synchroniser` of four bytes.
    Lock(Operand, LockKind),
    /// `target` gets 1 if it has the lock, and else 0. A try that fails orders nothing.
    TryLock {
        target: Temporary,
        lock: Operand,
        kind: LockKind,
    },
    Unlock(Operand, LockKind),
    /// Unlocks the mutex, sleeps until the condition variable is notified or for no reason, and locks the mutex again.
    WaitOnCondition {
        condition: Operand,
        mutex: Operand,
    },
    NotifyCondition {
        condition: Operand,
        is_for_all: bool,
    },
    /// Loads until it finds another value than `old`, and sleeps in between until the address is notified.
    WaitForChange {
        access: Access,
        old: Operand,
    },
    NotifyChange {
        address: Operand,
        is_for_all: bool,
    },
    /// For `call_once` and a local `static`. `target` gets 1 in the one thread that is to do the work, which then
    /// comes to `EndOnce`. Every other waits for that, and gets 0.
    BeginOnce {
        target: Temporary,
        flag: Operand,
    },
    EndOnce {
        flag: Operand,
    },

    /// The assertion fails if the operand is 0. So does `abort`.
    Assert(Operand),
    /// An execution in which the operand is 0 does not count.
    Assume(Operand),
}

impl Instruction {
    /// What it works on. The address that it touches, or what it calls, comes first.
    pub fn operands(&self) -> Vec<Operand> {
        use Instruction::*;
        match *self {
            Set { value, .. } => value.operands(),
            Load { access, .. } => vec![access.address],
            Store { access, value: other }
            | Update { access, operand: other, .. }
            | WaitForChange { access, old: other } => {
                vec![access.address, other]
            }
            CompareExchange { access, expected, new, write_back, .. } => {
                [access.address, expected, new].into_iter().chain(write_back).collect()
            }
            Copy { to, from: other, size, .. } | Fill { to, byte: other, size, .. } => vec![to, other, size],
            Call { callee, ref arguments, .. } | Spawn { callee, ref arguments, .. } => {
                [&[callee], &arguments[..]].concat()
            }
            WaitOnCondition { condition, mutex } => vec![condition, mutex],
            CheckIndex { index: only, .. } | Allocate { size: only, .. } | Join { handle: only, .. } => vec![only],
            TryLock { lock: only, .. } | BeginOnce { flag: only, .. } | EndOnce { flag: only } => vec![only],
            NotifyCondition { condition: only, .. } | NotifyChange { address: only, .. } => vec![only],
            Free(only) | Detach(only) | Lock(only, _) | Unlock(only, _) | Assert(only) | Assume(only) => vec![only],
            Fence(_) | Begin(_) | End(_) => Vec::new(),
        }
    }

    /// Whether only code that is meant to run beside other threads has it.
    pub fn synchronises(&self) -> bool {
        use Instruction::*;
        match self {
            Load { access, .. } | Store { access, .. } => access.mode != Mode::Plain,
            Update { .. } | CompareExchange { .. } | Fence(_) | Lock(..) | TryLock { .. } | Unlock(..) => true,
            WaitOnCondition { .. } | NotifyCondition { .. } | WaitForChange { .. } | NotifyChange { .. } => true,
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Terminator {
    Jump(BlockId),
    Branch {
        test: Operand,
        if_true: BlockId,
        if_false: BlockId,
    },
    Return(Option<Operand>),
    /// `exit`: the whole program ends, with no defect.
    ExitProgram,
    /// `pthread_exit`, with the thread's result.
    ExitThread(Operand),
    /// To come here is a fault, as after the end of a function that must return a value.
    Unreachable,
}

impl Terminator {
    pub fn operand(&self) -> Option<Operand> {
        match *self {
            Terminator::Branch { test: operand, .. } | Terminator::ExitThread(operand) => Some(operand),
            Terminator::Return(result) => result,
            Terminator::Jump(_) | Terminator::ExitProgram | Terminator::Unreachable => None,
        }
    }
}
