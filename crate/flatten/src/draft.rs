//! A thread as evaluation leaves it: one list of steps with labels and jumps, and as many registers as it likes. An
//! access still has the order that the source gave it.

use std::rc::Rc;

use machine::{Family, Fence, Mode};
use program::bitset::BitSet;
use program::diagnostic::Span;
use program::language::{Update, Width};

use super::code::{Expr, Label, Reg};

#[derive(Clone, Debug)]
pub struct Step {
    pub kind: Kind,
    /// It sets these once it has read all of its operands.
    pub targets: Vec<Reg>,
    /// An address comes first.
    pub operands: Vec<Expr>,
    pub span: Span,
    pub calls: Rc<[Span]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Assign,
    /// A test and two sides.
    Select,
    Load(Width, Mode),
    Store(Width, Mode),
    Update(Width, Mode, Update),
    /// It gives what it found. One that may fail for no reason also gives 0 if it has stored, and else 1. If it
    /// may do so only once, a last register says whether it has.
    CompareExchange(Width, Mode),
    /// It loads until it finds another value than its second operand.
    WaitForChange(Width, Mode),
    Fence(Fence),
    Lock(Family),
    /// It gives 0 to the thread that is to do the work.
    BeginOnce,
    /// Stores the final value of a private cell, for a final state to show.
    Publish(Width),

    /// It loads a flag until that is not 0, and gives its value.
    AwaitStart,
    /// It waits for the thread of a handle, and may give that thread's result.
    Join,
    /// Tells whoever joins the thread whether it has returned, and may pass on its result.
    End,

    Assert,
    Assume,
    Label(Label),
    /// It may have a test.
    Goto {
        label: Label,
        leaves_loop: bool,
    },
}

impl Step {
    pub fn for_each_read(&self, mut visit: impl FnMut(Reg)) {
        for operand in &self.operands {
            operand.for_each_register(|&register| visit(register));
        }
    }

    /// All that it does is to set its target.
    pub fn is_pure(&self) -> bool {
        self.kind == Kind::Assign && !self.operands[0].may_fault_on_numbers()
    }

    pub fn address(&self) -> Option<&Expr> {
        use Kind::*;
        let has_address = matches!(
            self.kind,
            Load(..)
                | Store(..)
                | Update(..)
                | CompareExchange(..)
                | WaitForChange(..)
                | Lock(_)
                | BeginOnce
                | Publish(_)
                | AwaitStart
        );
        self.operands.first().filter(|_| has_address)
    }

    pub fn jump_target(&self) -> Option<Label> {
        if let Kind::Goto { label, .. } = self.kind { Some(label) } else { None }
    }
}

#[derive(Clone, Debug)]
pub struct Register {
    /// Others may have it too.
    pub name: String,
    pub role: Role,
    pub initial: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A value that has no name in the text.
    Temporary,
    Variable(Width),
    /// A variable that a final state may show.
    Observable(Width),
}

/// A variable of the thread's own function.
pub struct Variable {
    pub object: usize,
    /// Where it is, if it is a single number or pointer that no other thread sets.
    pub register: Option<Reg>,
    /// A final state shows its register, if the text does not say what to show.
    pub is_shown: bool,
}

/// The flags of a thread that another starts, as objects.
#[derive(Clone, Copy)]
pub struct Flags {
    pub ended: usize,
    pub result: usize,
}

#[derive(Default)]
pub struct Thread {
    /// The name of its function.
    pub span: Span,
    pub steps: Vec<Step>,
    pub registers: Vec<Register>,
    pub labels: Vec<Rc<str>>,
    pub variables: Vec<Variable>,
    /// `None` for an entry.
    pub flags: Option<Flags>,
    pub is_main: bool,
}

impl Thread {
    pub fn new_label(&mut self, word: Rc<str>) -> Label {
        self.labels.push(word);
        self.labels.len() - 1
    }

    pub fn new_register(&mut self, register: Register) -> Reg {
        self.registers.push(register);
        self.registers.len() - 1
    }

    /// For each label, the index of its step.
    pub fn label_places(&self) -> Vec<usize> {
        let mut places = vec![0; self.labels.len()];
        for (index, step) in self.steps.iter().enumerate() {
            if let Kind::Label(label) = step.kind {
                places[label] = index;
            }
        }
        places
    }

    pub fn has_loop(&self) -> bool {
        let places = self.label_places();
        self.steps.iter().enumerate().any(|(index, step)| step.jump_target().is_some_and(|label| places[label] < index))
    }

    /// The registers that a final state may show.
    pub fn shown_registers(&self) -> BitSet {
        self.variables.iter().filter_map(|variable| variable.register).collect()
    }

    /// For each label, how many jumps lead to it.
    pub fn jump_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.labels.len()];
        for label in self.steps.iter().filter_map(Step::jump_target) {
            counts[label] += 1;
        }
        counts
    }
}
