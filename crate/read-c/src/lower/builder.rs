//! One thread while it is being compiled, and what its names stand for.

use std::rc::Rc;

use program::diagnostic::Span;
use rustc_hash::FxHashMap;

use crate::arithmetic::Value;
use crate::code::{Expr, Label, Reg, Thread};
use crate::tree::{Function, Name};
use crate::types::Type;

/// What an expression comes to.
#[derive(Clone)]
pub enum Term {
    Value(Value),
    /// It has not been read yet.
    Place(Place),
    /// `&r`, which needs no memory as long as it is only passed on.
    AddressOf(Local),
    Function(Rc<Closure>),
    /// The index of a thread.
    Thread(usize),
    Text,
    Stream,
    Nothing,
}

#[derive(Clone)]
pub enum Place {
    /// A variable that never changes, with the id of its declaration.
    Constant(Value, usize),
    Register(Local),
    /// By its address.
    Memory(Expr, Type),
}

#[derive(Clone)]
pub struct Local {
    pub register: Reg,
    /// The `Builder::id` of its thread.
    pub thread: usize,
    pub declaration: usize,
    pub ty: Type,
    /// It belongs to the thread's own function, outside any loop.
    pub may_be_shown: bool,
}

pub struct Closure {
    pub function: Rc<Function>,
    pub captured: Vec<(Name, Term)>,
    pub this: Option<Place>,
}

/// What has to happen where a scope ends.
#[derive(Clone)]
pub enum Cleanup {
    Unlock(Expr, Span),
    /// The threads whose handles an object holds.
    Join(usize, Span),
}

/// A call that is being inlined.
pub struct Frame {
    pub closure: Rc<Closure>,
    /// How many names and cleanups belong to its callers.
    pub outer_names: usize,
    pub outer_cleanups: usize,
    pub exit: Label,
    pub result: Local,
    pub has_returned: bool,
    /// Each label, the first `goto` to it, and whether it has been placed.
    pub labels: FxHashMap<Name, (Label, Span, bool)>,
    pub exits: Vec<Exits>,
    /// After a jump or a label, what follows may run any number of times.
    pub has_jumped: bool,
}

/// Where `break` and `continue` lead.
#[derive(Clone, Copy)]
pub struct Exits {
    pub out: Label,
    /// A `switch` has none.
    pub next: Option<Label>,
    pub outer_cleanups: usize,
}

#[derive(Default)]
pub struct Builder {
    pub id: usize,
    pub code: Thread,
    pub registers_by_name: FxHashMap<String, Reg>,
    /// The registers whose values may still be needed, as a stack and as a flag for each.
    pub taken: Vec<Reg>,
    pub is_taken: Vec<bool>,
    pub names: Vec<(Name, Term)>,
    /// As in herd7, a test's variables outlive their blocks.
    pub lasting: FxHashMap<Name, Local>,
    pub frames: Vec<Frame>,
    pub cleanups: Vec<Cleanup>,
    /// How many branches and loops are open, how many loops, and how many of those are not written out pass by pass.
    pub branches: usize,
    pub loops: usize,
    pub real_loops: usize,
    /// It runs before the other threads, and starts them.
    pub is_main: bool,
    /// For `main`: the registers that are known to hold a constant.
    pub known: FxHashMap<Reg, Expr>,
    /// For `main`: nothing has happened yet but stores of constants, which make up the initial state.
    pub is_setting_up: bool,
    /// It has code that does more than to set registers.
    pub has_acted: bool,
}

impl Builder {
    /// Whether what comes next runs exactly once.
    pub fn is_straight(&self) -> bool {
        self.branches == 0 && !self.frames.iter().any(|frame| frame.has_jumped)
    }

    /// Whether it is in the thread's own function.
    pub fn is_outermost(&self) -> bool {
        self.frames.len() == 1
    }

    pub fn label(&mut self, name: &str) -> Label {
        self.code.labels.push(name.into());
        self.code.labels.len() - 1
    }

    /// Frees the registers that were taken after the first so many.
    pub fn release(&mut self, kept: usize) {
        for register in self.taken.drain(kept.min(self.taken.len())..) {
            self.is_taken[register] = false;
        }
    }

    pub fn lose_track(&mut self) {
        self.known.clear();
        self.is_setting_up = false;
    }
}

impl Place {
    pub fn ty(&self) -> &Type {
        match self {
            Place::Constant(Value { ty, .. }, _) | Place::Register(Local { ty, .. }) | Place::Memory(_, ty) => ty,
        }
    }
}

impl Term {
    pub fn function(function: &Rc<Function>, this: Option<Place>) -> Self {
        Term::Function(Rc::new(Closure { function: function.clone(), captured: Vec::new(), this }))
    }
}
