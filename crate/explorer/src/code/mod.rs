//! The module as one list of simple operations on registers. None of them does more than one thing that another thread
//! can see, so a thread can stop before any.

mod forks;
mod instructions;
mod liveness;
mod lower;
mod promotion;
mod starters;
mod synchronisation;

use index_vec::IndexVec;
use machine::{Arithmetic, Comparison, FunctionId, Order, Pointees};
use program::diagnostic::Span;
use program::language::{Update, Width};

use crate::objects::ClassId;
use crate::word::Word;
use crate::{Fault, Operation};

pub use liveness::Liveness;
pub use lower::lower;

/// An index into `Code::ops`.
pub type Pc = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Register {
    OfCall(u32),
    /// The thread's result, the addresses of its thread-local variables, and what a final state shows of it.
    OfThread(u32),
}

/// Where a thread's result is once its function has returned.
pub const RESULT: Register = Register::OfThread(0);
/// It is 1 once the thread has called `pthread_exit`. Each of its calls then returns at once.
const IS_EXITING: Register = Register::OfThread(1);
const FIRST_THREAD_LOCAL: u32 = 2;

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Register(Register),
    Constant(Word),
}

impl From<Register> for Source {
    fn from(register: Register) -> Self {
        Source::Register(register)
    }
}

impl From<i64> for Source {
    fn from(bits: i64) -> Self {
        Source::Constant(Word::int(bits))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Size {
    Of(Width),
    /// 1, 2, 4 or 8 bytes.
    In(Register),
}

/// What a read-modify-write is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Atomic,
    /// The exchange cannot fail: it waits.
    Lock,
    TryLock,
    Unlock,
    Once,
}

#[derive(Clone, Copy, Debug)]
pub struct Exchange {
    pub order: Order,
    pub failure: Order,
    pub is_weak: bool,
    pub purpose: Purpose,
}

/// What a thread sleeps on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Queue {
    Condition,
    Atomic,
}

#[derive(Clone, Debug)]
pub enum Op {
    Copy(Register, Source),
    Convert(Register, Width, Source),
    Arithmetic(Register, Arithmetic, Width, Source, Source),
    Compare(Register, Comparison, Width, Source, Source),
    Select {
        target: Register,
        test: Source,
        if_true: Source,
        if_false: Source,
    },
    Offset {
        target: Register,
        base: Source,
        index: Source,
        stride: i64,
    },
    CheckIndex {
        index: Source,
        length: u32,
    },
    /// The next piece of a copy or a fill, of which `done` bytes are done. Its size is 0 after the last.
    Piece {
        offset: Register,
        size: Register,
        done: Source,
        whole: Source,
        to: Source,
        from: Source,
    },

    Jump(Pc),
    /// Later stores depend on it only if it is a test of the text.
    JumpUnless {
        test: Source,
        to: Pc,
        is_written: bool,
    },
    Call {
        target: Option<Register>,
        callee: Source,
        arguments: Vec<Source>,
        pointees: Pointees,
    },
    /// From the thread's first call, it goes on at `Code::epilogue`.
    Return(Source),
    Assert(Source),
    Assume(Source),
    Fault(Fault),

    End,
    ExitProgram,

    /// With `is_lazy`, it does nothing if the target has an object already.
    Allocate {
        target: Register,
        class: ClassId,
        size: Source,
        is_lazy: bool,
    },
    /// It ends the variable whose address is in the register, if there is one, and clears that.
    EndVariable(Register),
    Free(Source),
    Load {
        target: Register,
        address: Source,
        size: Size,
        order: Option<Order>,
        operation: Operation,
    },
    Store {
        address: Source,
        size: Size,
        order: Option<Order>,
        value: Source,
    },
    Update {
        target: Register,
        address: Source,
        width: Width,
        order: Order,
        update: Update,
        operand: Source,
        purpose: Purpose,
    },
    CompareExchange {
        found: Register,
        succeeded: Register,
        address: Source,
        width: Width,
        expected: Source,
        new: Source,
        exchange: Exchange,
    },
    Fence(Order),
    Spawn {
        target: Register,
        callee: Source,
        arguments: Vec<Source>,
    },
    Join {
        target: Option<Register>,
        handle: Source,
    },
    Detach(Source),
    /// From here on, a notification reaches the thread.
    Enqueue(Source, Queue),
    Sleep,
    Notify {
        address: Source,
        queue: Queue,
        is_for_all: bool,
    },
}

pub struct Routine {
    pub start: Pc,
    pub end: Pc,
    pub registers: u32,
    pub parameters: u32,
}

pub struct Code {
    pub ops: Vec<Op>,
    pub spans: Vec<Span>,
    /// The module's functions, and then the first thread's start and the epilogue.
    pub routines: IndexVec<FunctionId, Routine>,
    pub root: FunctionId,
    /// What every thread does last.
    pub epilogue: FunctionId,
    pub thread_registers: u32,
    /// For each observable that is a local: the thread's register that follows it.
    pub observers: Vec<Option<u32>>,
}

impl Code {
    pub fn routine_at(&self, pc: Pc) -> FunctionId {
        FunctionId::new(self.routines.raw.partition_point(|routine| routine.end <= pc))
    }

    pub fn has_fence(&self, is_wanted: fn(Order) -> bool) -> bool {
        self.ops.iter().any(|op| matches!(*op, Op::Fence(order) if is_wanted(order)))
    }

    pub fn has_seq_cst(&self) -> bool {
        self.ops.iter().any(|op| match *op {
            Op::Load { order, .. } | Op::Store { order, .. } => order == Some(Order::SeqCst),
            Op::Update { order, .. } | Op::Fence(order) => order == Order::SeqCst,
            Op::CompareExchange { exchange, .. } => exchange.order.with(exchange.failure) == Order::SeqCst,
            _ => false,
        })
    }
}
