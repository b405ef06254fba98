//! A program whose expressions all have a type and a value category. Nothing in it is implied: each conversion, load,
//! temporary object, constructor and destructor is written out, and operands are evaluated from left to right.

pub mod constants;
mod making;
pub mod types;

use index_vec::IndexVec;
use machine::{
    Arithmetic, Comparison, Entry, Fence, FunctionId, GlobalId, LocalId, LockKind, Mode, Operand, Order, Storage,
};
use program::diagnostic::Span;
use program::language::Update;

use crate::names::Name;
use types::{Records, Type};

index_vec::define_index_type! {
    /// Holds a value or an address, so that it is worked out once and used several times.
    pub struct Slot = u32;
}
index_vec::define_index_type! { pub struct Label = u32; }

#[derive(Default)]
pub struct Program {
    pub records: Records,
    pub globals: IndexVec<GlobalId, Global>,
    pub functions: IndexVec<FunctionId, Function>,
    pub set_up: Option<FunctionId>,
    pub entries: Vec<Entry>,
    pub has_header: bool,
}

pub struct Variable {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    /// What `alignas` asks for, or 1.
    pub alignment: u32,
    pub is_observable: bool,
}

pub struct Global {
    pub variable: Variable,
    pub storage: Storage,
    pub initial: Vec<(u32, Operand)>,
}

pub struct Local {
    pub variable: Variable,
    pub initial: Option<Operand>,
    /// The uses of its name that neither load it nor store to it. With none, nothing has its address.
    pub other_uses: i32,
}

#[derive(Default)]
pub struct Function {
    pub name: Name,
    pub span: Span,
    /// The address for a result that is a structure, then `this`, then those of the text.
    pub parameters: Vec<Slot>,
    /// It is known once the function has been used.
    pub pointees: machine::Pointees,
    pub locals: IndexVec<LocalId, Local>,
    /// `None` if no thread can come to it.
    pub body: Option<Expr>,
    pub is_implied: bool,
    /// It is a thread's function, and a final state shows what it returns, which has this type.
    pub shown_result: Option<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Category {
    /// It comes to an address.
    Lvalue,
    /// The same, of an object that may be moved from.
    Xvalue,
    /// It comes to a word. If its type is a structure or an array, it builds an object wherever that is wanted.
    Prvalue,
}

#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub category: Category,
    pub span: Span,
}

#[derive(Clone)]
pub enum ExprKind {
    Int(i64),
    Function(FunctionId),
    Global(GlobalId),
    Local(LocalId),
    Bound(Slot),
    Bind(Slot, Box<Expr>),
    /// The same word, with another type or category: `*p`, `&x`, or a cast between pointers.
    Same(Box<Expr>),
    /// An lvalue whose value is known, and need not be loaded.
    Known {
        place: Box<Expr>,
        value: Box<Expr>,
    },
    Member {
        object: Box<Expr>,
        offset: u32,
        is_last: bool,
    },
    /// The index has to be under `bound`, if there is one.
    Element {
        base: Box<Expr>,
        index: Box<Expr>,
        stride: i64,
        bound: Option<u32>,
    },
    Arithmetic(Arithmetic, Box<[Expr; 2]>),
    Compare(Comparison, Box<[Expr; 2]>),
    Convert(Box<Expr>),
    /// Whether it is 0 or, for `false`, whether it is not.
    IsZero(bool, Box<Expr>),
    /// `||` for `true`, and else `&&`.
    Junction(bool, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    /// It has the value of the last.
    Sequence(Vec<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    Primitive(Primitive, Vec<Expr>),

    /// Builds a structure or an array by running the code, for which the slot holds its address.
    Build(Slot, Box<Expr>),
    /// Builds the second in the first.
    Initialise(Box<[Expr; 2]>),
    Temporary(Box<Temporary>),
    /// The temporaries that it makes end with it, but for those that are extended.
    Full(Box<Expr>),
    /// Runs the code with each index from 0 up to the count.
    Repeat {
        index: Slot,
        count: Box<Expr>,
        body: Box<Expr>,
    },

    /// What `Begin` and `Defer` have left inside it is done when it is left.
    Scope(Box<Expr>),
    Begin {
        local: LocalId,
        ends: bool,
    },
    Defer(Box<Expr>),
    /// A way out of a scope, to a label.
    Goto(Label),
    /// With a word for it.
    Label(Label, Name),
    /// Jumps to the label if the test's truth is `when`.
    GotoIf {
        test: Box<Expr>,
        when: bool,
        label: Label,
    },
    Return(Option<Box<Expr>>),

    /// These two wait for a type from their context, and are in no finished program.
    List {
        elements: Vec<(Option<Designator>, Expr)>,
        is_braced: bool,
    },
    Overloads(Vec<FunctionId>),
}

#[derive(Clone)]
pub enum Designator {
    Member(Name),
    Index(i64),
}

#[derive(Clone)]
pub struct Temporary {
    pub value: Expr,
    /// It holds the object's address.
    pub slot: Slot,
    pub destruction: Option<Expr>,
    /// A reference keeps it until the end of that one's scope.
    pub is_extended: bool,
}

/// One instruction of the machine, which takes the operands in the same order.
#[derive(Clone)]
pub enum Primitive {
    Load(Mode),
    Store(Mode),
    Update(Mode, Update),
    /// It gives what it found, or else whether it succeeded. If it writes back, its second operand is an address.
    CompareExchange {
        mode: Mode,
        failure: Order,
        is_weak: bool,
        writes_back: bool,
        gives_found: bool,
    },
    Fence(Fence),
    /// These three have the type of the elements, if it is known.
    Copy(Option<Type>),
    Fill(Option<Type>),
    Allocate {
        element: Option<Type>,
        is_zeroed: bool,
    },
    Free,
    Spawn,
    Join,
    Detach,
    Lock(LockKind),
    TryLock(LockKind),
    Unlock(LockKind),
    WaitOnCondition,
    NotifyCondition {
        is_for_all: bool,
    },
    WaitForChange(Mode),
    NotifyChange {
        is_for_all: bool,
    },
    BeginOnce,
    EndOnce,
    Assert,
    Assume,
    ExitProgram,
    ExitThread,
    Unreachable,
}
