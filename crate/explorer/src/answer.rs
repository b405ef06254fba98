//! What the explorer finds.

use std::collections::BTreeSet;

use axioms::{EventId, Graph, ThreadId};
use index_vec::IndexVec;
use machine::FunctionId;
use program::diagnostic::Span;
use program::limits::Limit;

#[derive(Clone, Debug, Default)]
pub struct Exploration {
    /// At most one of each kind.
    pub defects: Vec<Defect>,
    /// In the order of `Task::observed`. It is empty if no execution ends.
    pub states: BTreeSet<Vec<Value>>,
    /// One for each pair of places in the text, at least, between which a plain object changes hands.
    pub handovers: Vec<Handover>,
    /// If present, there may be more states and defects.
    pub limit: Option<Limit>,
    /// With a limit: what makes the search large, the worst first.
    pub counts: Vec<Count>,
    /// How many different states the last search came to.
    pub visited: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// Extended as its width says.
    Int(i64),
    /// The object's name and the path to the part, as in `x`, `nodes[1].next` or `Node#2`.
    Address(String),
    Unwritten,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Count {
    /// `Limit::Loop`: each pass through this access changes something, though it finds nothing new.
    Unbounded {
        span: Span,
    },
    Threads {
        count: u32,
    },
    /// One thread comes to this access so often.
    Passes {
        span: Span,
        count: u32,
    },
}

#[derive(Clone, Debug)]
pub struct Defect {
    pub kind: DefectKind,
    /// For a race, a fault or an assertion, it has only what leads there.
    pub execution: Execution,
}

#[derive(Clone, Debug, PartialEq)]
pub enum DefectKind {
    Race(EventId, EventId),
    /// `at` is the thread's last event. `cause` is the `Free` that has left a pointer dangling.
    Fault {
        fault: Fault,
        at: EventId,
        cause: Option<EventId>,
    },
    Assertion {
        at: EventId,
    },
    Goal {
        state: Vec<Value>,
    },
    /// `ExecutedThread::ending` says who waits for what.
    Hang,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    NullPointer,
    /// A number that is no object's address.
    WildPointer,
    Dangling,
    OutOfBounds,
    DoubleFree,
    /// Of what no allocation has given.
    BadFree,
    DivisionByZero,
    /// The use of memory that was never written.
    Unwritten,
    WriteToConstant,
    /// By a thread that does not hold the mutex.
    BadUnlock,
    /// Of no thread, or of one that is joined or detached already.
    BadJoin,
    /// Through a pointer to no function, or to one of another type.
    BadCall,
    Unreachable,
}

#[derive(Clone, Debug, Default)]
pub struct Execution {
    pub graph: Graph,
    /// What each event of the graph is in the source. Memory that a thread has to itself has no events.
    pub steps: IndexVec<EventId, Step>,
    pub threads: IndexVec<ThreadId, ExecutedThread>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub operation: Operation,
    /// That of the machine's statement.
    pub span: Span,
    /// The calls that led there, the outermost first.
    pub calls: Vec<Span>,
    /// The part that it touches, named as in `Value::Address`. It is empty if there is none.
    pub object: String,
    /// What it reads or writes.
    pub value: Option<Value>,
}

/// An update is two events, which have the same operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Load,
    Store,
    /// An exchange, or a `fetch_add` and its like.
    Update,
    CompareExchange,
    FailedCompareExchange,
    /// A weak one that fails though it finds what it expects.
    SpuriousFailure,
    Fence,
    Lock,
    FailedTryLock,
    Unlock,
    /// An access to the flag of `call_once`, or of a local `static`.
    Once,
    Sleep,
    SpuriousWakeUp,
    Notify,
    Spawn,
    Join,
    Allocate,
    Free,
    /// The life of a local variable starts or ends.
    BeginLocal,
    EndLocal,
    /// The fault or the failed assertion.
    Defect,
}

#[derive(Clone, Debug)]
pub struct ExecutedThread {
    /// The `1` of `P1`: threads count in the order of their starts, each before those that it starts, and the one that
    /// starts them all comes last.
    pub number: u32,
    /// What it runs. `None` for the thread that only builds the globals and starts a test's threads.
    pub function: Option<FunctionId>,
    pub ending: Ending,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    Ended,
    /// The execution is shown no further.
    Running,
    /// It repeats its events from this one on for ever, and they read the last stores.
    Spins {
        from: EventId,
    },
    /// For a mutex that it cannot have, or a once-flag.
    Locks {
        span: Span,
        object: String,
    },
    Sleeps {
        span: Span,
        object: String,
    },
    Joins {
        span: Span,
        thread: ThreadId,
    },
    /// It loops for ever, and touches nothing that is shared.
    Loops {
        span: Span,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Handover {
    pub object: String,
    /// Two accesses by different threads, of which one is plain and one writes.
    pub from: Span,
    pub to: Span,
    /// The last link of the chain that orders them: a store, update, fence, unlock, spawn or a thread's last step, and the
    /// load, update, fence, lock, spawn or join that synchronises with it.
    pub release: (Operation, Span),
    pub acquire: (Operation, Span),
}
