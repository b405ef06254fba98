//! A thread by itself. Between two things that others can see, it is a function of its own state and of what it has last
//! read. So each state is kept once, as a node of an automaton, and each step from it is run once.

mod automaton;
mod interpreter;
mod own;
mod requests;

use machine::Order;
use program::diagnostic::Diagnostic;
use program::language::{Update, Width};
use program::limits::Limit;

use crate::code::{Exchange, Purpose, Queue};
use crate::objects::{ClassId, ObjectId, Place};
use crate::word::{Taint, Word, updated};
use crate::{Fault, Operation};

pub use automaton::{Automaton, NodeId, SiteId};

/// What a thread does next.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Load {
        access: Access,
        order: Option<Order>,
        operation: Operation,
    },
    Store {
        access: Access,
        order: Option<Order>,
        value: Word,
    },
    Update {
        access: Access,
        width: Width,
        order: Order,
        update: Update,
        operand: Word,
        purpose: Purpose,
        is_result_used: bool,
    },
    CompareExchange {
        access: Access,
        expected: Word,
        new: Word,
        exchange: Exchange,
    },
    Fence(Order),
    Allocate {
        class: ClassId,
        size: u32,
    },
    Free(ObjectId),
    Spawn(NodeId),
    Join {
        handle: i64,
        wants_result: bool,
    },
    Detach(i64),
    Enqueue(Place, Queue),
    Sleep,
    Notify {
        place: Place,
        queue: Queue,
        is_for_all: bool,
    },
    End(Word),
    ExitProgram,
    /// With no fault, an assertion fails.
    Fail {
        fault: Option<Fault>,
        object: Option<ObjectId>,
    },
    /// An assumption is false.
    Discard,
    /// It runs for ever without another action.
    Loop,
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub place: Place,
    /// That of the address.
    pub taint: Taint,
}

impl Action {
    /// What an update or a compare-exchange writes if it finds this, with the taint that it has for its own thread.
    pub fn written_over(self, found: Word) -> Option<Word> {
        match self {
            Action::Update { update: Update::Swap, operand, .. } => Some(operand),
            Action::Update { width, update, operand, .. } => {
                Some(updated(update, width, found, operand).tainted(found.taint))
            }
            Action::CompareExchange { expected, new, .. } => {
                (found.bits == expected.bits).then(|| new.tainted(expected.taint))
            }
            _ => None,
        }
    }

    pub fn is_lock(self) -> bool {
        matches!(self, Action::CompareExchange { exchange, .. } if exchange.purpose == Purpose::Lock)
    }

    pub fn access(&self) -> Option<Access> {
        match *self {
            Action::Load { access, .. } | Action::Store { access, .. } => Some(access),
            Action::Update { access, .. } | Action::CompareExchange { access, .. } => Some(access),
            _ => None,
        }
    }
}

/// What an action gives the thread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reply {
    pub word: Word,
    pub succeeded: bool,
}

impl From<Word> for Reply {
    fn from(word: Word) -> Self {
        Self { word, succeeded: false }
    }
}

/// Why a search ends early.
pub enum Interruption {
    /// Objects of this class were taken to be private, and one is not.
    Escape(ClassId),
    /// This round of the search has no more to give.
    Enough,
    Limit(Limit),
    Refusal(Diagnostic),
}

impl From<Limit> for Interruption {
    fn from(limit: Limit) -> Self {
        Interruption::Limit(limit)
    }
}

pub type Interruptible<T = ()> = Result<T, Interruption>;
