//! The syntax tree. Each name in it is the symbol that its scope gave it, and nothing in it has a type yet.

use std::cell::OnceCell;
use std::rc::Rc;

use program::diagnostic::Span;
use program::language::{BinaryOp, UnaryOp, Width};

use crate::names::{Name, ScopeId, SymbolId};

/// What stands in a class is read once the class is complete, as it may name any member.
pub type Later<T> = Rc<OnceCell<T>>;

#[derive(Default)]
pub struct Unit {
    pub initial_state: Vec<Entry>,
    pub declarations: Vec<Declaration>,
    pub is_cpp: bool,
}

/// Of a test's initial state.
pub struct Entry {
    pub thread: Option<u32>,
    pub variable: Variable,
}

#[derive(Clone)]
pub struct Type {
    pub kind: Rc<TypeKind>,
    pub span: Span,
}

/// What tells apart integer types of one width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integer {
    Usual,
    PlainChar,
    LongLong,
}

pub enum TypeKind {
    Void,
    Auto,
    Integer(Width, Integer),
    Named(SymbolId),
    /// The text does not declare it.
    Library(Name, Vec<TypeOrExpr>),
    TypeOf(Expr),
    Decltype(Expr),
    Record(Record),
    Enumeration(Enumeration),
    Const(Type),
    Volatile(Type),
    Atomic(Type),
    Pointer(Type),
    Reference {
        to: Type,
        is_rvalue: bool,
    },
    Array(Type, Option<Expr>),
    Function(Signature),
}

pub enum TypeOrExpr {
    Type(Type),
    Expr(Expr),
}

pub struct Signature {
    pub result: Type,
    pub parameters: Vec<Variable>,
    pub is_const: bool,
    /// It holds the parameters.
    pub scope: ScopeId,
}

pub struct Record {
    pub symbol: SymbolId,
    pub is_union: bool,
    pub members: Vec<Declaration>,
    pub attributes: Attributes,
}

pub struct Enumeration {
    pub symbol: SymbolId,
    pub is_scoped: bool,
    pub underlying: Option<Type>,
    pub enumerators: Vec<(SymbolId, Option<Expr>)>,
}

pub enum Declaration {
    /// A type and nothing more, as in `struct S { … };`.
    Type(Type),
    Alias(SymbolId, Type),
    Variable(Variable),
    Function(Function),
    StaticAssertion(Expr),
}

/// What a declaration says besides its type.
#[derive(Clone, Default)]
pub struct Attributes {
    pub is_typedef: bool,
    pub is_static: bool,
    pub is_extern: bool,
    pub is_inline: bool,
    pub is_thread_local: bool,
    pub is_constexpr: bool,
    pub is_explicit: bool,
    pub is_mutable: bool,
    pub alignments: Vec<Rc<Expr>>,
}

pub struct Variable {
    pub symbol: SymbolId,
    /// From its name to the end of its value.
    pub span: Span,
    pub ty: Type,
    pub value: Option<Later<Expr>>,
    pub attributes: Attributes,
}

pub struct Function {
    pub symbol: SymbolId,
    /// Of its name.
    pub span: Span,
    pub ty: Type,
    pub attributes: Attributes,
    pub body: Body,
}

pub enum Body {
    Elsewhere,
    Defaulted,
    Deleted,
    Written(Later<Definition>),
}

pub struct Definition {
    /// A constructor's, each for a member or for the class itself.
    pub initialisers: Vec<(SymbolId, Expr)>,
    pub block: Block,
    pub survey: Survey,
}

/// What has to be known of a whole body before any of it is typed.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    pub has_labels: bool,
    pub returns: Returns,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Returns {
    #[default]
    Nothing,
    /// Every `return` names this variable.
    Variable(SymbolId),
    Other,
}

pub struct Block {
    pub statements: Vec<Statement>,
    /// The `}`, unless a macro has written it.
    pub close: Option<Span>,
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    /// The same without its `;`, or without the statements inside it.
    pub head: Span,
}

pub enum StatementKind {
    Expr(Expr),
    Declare(Vec<Declaration>),
    Block(Block),
    If {
        header: Header,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Switch {
        header: Header,
        body: Box<Statement>,
    },
    Loop {
        header: Header,
        step: Option<Expr>,
        body: Box<Statement>,
        tests_first: bool,
    },
    Each {
        item: Variable,
        range: Expr,
        body: Box<Statement>,
    },
    /// `None` for `default`.
    Case(Option<Expr>),
    Break,
    Continue,
    Return(Option<Expr>),
    Goto(Name),
    Label(Name),
    CompilerBarrier,
}

/// `(start; test)`, where the test may declare a variable.
#[derive(Default)]
pub struct Header {
    pub start: Option<Box<Statement>>,
    pub variable: Option<Box<Variable>>,
    pub test: Option<Expr>,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Int(i64, Width, Integer),
    Character(u8),
    Text(Vec<u8>),
    /// `10ms`
    Duration,
    This,
    Name {
        symbol: SymbolId,
        is_qualified: bool,
    },
    /// No declaration before it has this name. It is the library's, or a later function's.
    Undeclared(Name, ScopeId),
    Parenthesised(Box<Expr>),
    Plus(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Dereference(Box<Expr>),
    AddressOf(Box<Expr>),
    Binary(BinaryOp, Box<[Expr; 2]>),
    Index(Box<[Expr; 2]>),
    /// Also `++` and `--`.
    Assign {
        op: Option<BinaryOp>,
        sides: Box<[Expr; 2]>,
        gives_old: bool,
    },
    Conditional(Box<[Expr; 3]>),
    Comma(Box<[Expr; 2]>),
    /// `(T)a`, `static_cast<T>(a)`, or with a list the compound literal `(T){a}`.
    Cast(Type, Box<Expr>),
    /// `T(a, b)` or `T{a, b}`
    Construct(Type, Box<Expr>),
    SizeOf(Type),
    AlignOf(Type),
    /// Stands for the structure in `offsetof`, as if it lay at address 0.
    AtZero(Type),
    Call(Box<Expr>, Arguments),
    Member(Box<Expr>, Name, Span),
    /// `({ … })`
    Block(Block),
    Lambda(Box<Lambda>),
    /// `{a, b}`, or the `(a, b)` of an initialiser.
    List {
        elements: Vec<(Option<Designator>, Expr)>,
        is_braced: bool,
    },
    New {
        ty: Type,
        place: Option<Box<Expr>>,
        count: Option<Box<Expr>>,
        value: Option<Box<Expr>>,
    },
    Delete {
        pointer: Box<Expr>,
        is_array: bool,
    },
    /// The test of `smp_cond_load_acquire`, with the symbol of its `VAL`.
    OfLoadedValue(SymbolId, Box<Expr>),
}

pub enum Designator {
    Member(Name),
    Index(Expr),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Capturing {
    ByCopy,
    ByReference,
}

pub struct Lambda {
    pub default: Option<Capturing>,
    pub captures: Vec<Capture>,
    pub is_mutable: bool,
    pub function: Function,
}

pub struct Capture {
    /// `None` for `this`.
    pub symbol: Option<SymbolId>,
    pub how: Capturing,
    pub value: Option<Expr>,
    pub span: Span,
}

impl Type {
    pub fn new(kind: TypeKind, span: Span) -> Self {
        Self { kind: Rc::new(kind), span }
    }

    pub fn signature(&self) -> Option<&Signature> {
        if let TypeKind::Function(signature) = &*self.kind { Some(signature) } else { None }
    }
}

impl Variable {
    pub fn value(&self) -> Option<&Expr> {
        self.value.as_ref()?.get()
    }
}

impl Function {
    pub fn parameters(&self) -> &[Variable] {
        self.ty.signature().map_or(&[], |signature| &signature.parameters)
    }

    pub fn definition(&self) -> Option<&Definition> {
        if let Body::Written(definition) = &self.body { definition.get() } else { None }
    }
}

impl Expr {
    pub fn without_parentheses(&self) -> &Expr {
        if let ExprKind::Parenthesised(inner) = &self.kind { inner.without_parentheses() } else { self }
    }
}

pub fn now<T>(value: T) -> Later<T> {
    Rc::new(OnceCell::from(value))
}

pub struct Arguments {
    pub list: Vec<Expr>,
    pub parentheses: Parentheses,
}

/// Their places among the tokens.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Parentheses {
    pub open: u32,
    pub close: u32,
}
