//! The syntax tree of a C text.

use std::rc::Rc;

use program::diagnostic::Span;
use program::language::{BinaryOp, UnaryOp};
use rustc_hash::{FxHashMap, FxHashSet};

use super::types::Type;

pub type Name = Rc<str>;

#[derive(Default)]
pub struct Unit {
    /// The initial state of a test with a header.
    pub init: Vec<Entry>,
    pub globals: Vec<Declaration>,
    /// In the order of the text.
    pub functions: Vec<Rc<Function>>,
    pub records: Vec<Record>,
    /// The operands of `typeof` and `sizeof`.
    pub measured: Vec<Expr>,
    pub is_cpp: bool,
    /// Whether the text has a handle for a thread.
    pub starts_threads: bool,
}

/// `x = 1`, `int *p = &x` or `0:r1 = 2`
pub struct Entry {
    pub thread: Option<u32>,
    pub declaration: Declaration,
}

pub struct Declaration {
    /// No two declarations have the same.
    pub id: usize,
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub value: Option<Expr>,
    pub is_static: bool,
    pub is_constant: bool,
}

pub struct Function {
    pub id: usize,
    pub name: Name,
    /// Of its name.
    pub span: Span,
    pub result: Type,
    pub parameters: Vec<Declaration>,
    /// What a constructor gives to members before its body runs.
    pub initialisers: Vec<Element>,
    pub body: Block,
    /// Every word of its text, apart from its own name.
    pub words: FxHashSet<Name>,
    pub has_labels: bool,
}

#[derive(Default)]
pub struct Record {
    pub name: String,
    /// Each with its offset in bytes.
    pub fields: Vec<(Declaration, u32)>,
    pub methods: FxHashMap<Name, Rc<Function>>,
    pub constructors: Vec<Rc<Function>>,
    /// Its size and alignment, once it is defined.
    pub layout: Option<(u32, u32)>,
    /// How deep records and arrays nest in it.
    pub depth: usize,
}

pub struct Block {
    pub statements: Vec<Statement>,
    /// The `}`, unless a macro wrote it or there is none.
    pub close: Option<Span>,
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    /// The keyword and the test of an `if` or a loop, and otherwise all of it but the `;`.
    pub head: Span,
}

pub enum StatementKind {
    Empty,
    Expr(Expr),
    Declare(Vec<Declaration>),
    Block(Block),
    If {
        test: Expr,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Loop(Box<Loop>),
    /// `for (auto &item : range)`
    Each {
        item: Box<Declaration>,
        range: Expr,
        body: Box<Statement>,
    },
    Switch {
        subject: Expr,
        body: Block,
    },
    /// `None` is `default`.
    Case(Option<i64>),
    Break,
    Continue,
    Return(Option<Expr>),
    Goto(Name),
    Label(Name),
}

pub struct Loop {
    pub start: Option<Statement>,
    pub test: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Statement,
    /// False for `do`.
    pub tests_first: bool,
    /// Whether a `break` or a `continue` stands anywhere in it.
    pub has_exit: bool,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Int(i64, Type),
    /// A string, which only output may use.
    Text,
    Name(Name),
    Unary(UnaryOp, Box<Expr>),
    Dereference(Box<Expr>),
    AddressOf(Box<Expr>),
    Binary(BinaryOp, Box<[Expr; 2]>),
    /// `=`, `+=` and `++`. After the variable, `++` gives the old value.
    Assign {
        op: Option<BinaryOp>,
        sides: Box<[Expr; 2]>,
        gives_old: bool,
    },
    Conditional(Box<[Expr; 3]>),
    Comma(Box<[Expr; 2]>),
    Cast(Type, Box<Expr>),
    SizeOf(Type),
    Call(Box<Expr>, Vec<Expr>),
    /// The span is the member's name.
    Member(Box<Expr>, Name, Span),
    /// `({ … })`
    Block(Block),
    Lambda(Rc<Function>, Captures),
    /// `{1, .b = 2}`, or a constructor's arguments.
    List(Vec<Element>),
    New(Type, Option<Box<Expr>>),
}

pub struct Element {
    pub field: Option<Name>,
    pub value: Expr,
}

#[derive(Default)]
pub struct Captures {
    /// `[=]`
    pub copies: bool,
    /// Those that are named, and whether each is copied.
    pub named: Vec<(Name, bool)>,
}

impl Unit {
    /// The size and the alignment in bytes. `None` for a type that has none, or that is far too large.
    pub fn layout(&self, ty: &Type) -> Option<(u32, u32)> {
        match ty {
            Type::Array(element, length) => {
                let (size, alignment) = self.layout(element)?;
                Some((size.checked_mul(*length).filter(|&size| size > 0)?, alignment))
            }
            Type::Record(index) => self.records[*index].layout,
            Type::Thread { .. } => Some((8, 8)),
            _ => ty.width().map(|width| (width.bytes(), width.bytes())),
        }
    }
}

impl Expr {
    pub fn name(&self) -> Option<&str> {
        if let ExprKind::Name(name) = &self.kind { Some(name) } else { None }
    }
}
