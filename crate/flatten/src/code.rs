//! What a module is flattened to, before its locations and labels get their names.

use std::rc::Rc;

use index_vec::IndexVec;
use machine::{Kind, Shape, ShapeId};
use program::Milestone;
use program::diagnostic::Span;
use program::language::{self, BinaryOp, Width};
use rustc_hash::FxHashMap;

/// An index into a thread's registers.
pub type Reg = usize;
/// An index into a thread's labels.
pub type Label = usize;
pub type Expr = language::Expr<Reg, Cell>;
pub type Op = language::Op<Reg, Cell>;
pub type Access = language::Access<Reg, Cell>;

/// A place in an object. `Expr::AddressOf` has only the start of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub object: usize,
    /// In bytes.
    pub offset: u32,
}

#[derive(Default)]
pub struct Code {
    /// The module's, and then those of the objects that flattening has made.
    pub shapes: IndexVec<ShapeId, Shape>,
    /// Only those that are left in memory.
    pub objects: Vec<Object>,
    /// The objects that a claim may name.
    pub objects_by_name: FxHashMap<String, usize>,
    pub threads: Vec<Thread>,
    /// The objects by which threads start and join each other.
    pub milestones: Vec<(usize, Milestone)>,
    /// As in the module. It is so in a test with a header, where a claim may also name what the code never mentions.
    pub addresses_fit_any_width: bool,
}

/// A variable in memory.
pub struct Object {
    /// No other object and no register has it.
    pub name: String,
    pub span: Span,
    pub shape: ShapeId,
    /// In order, and with no overlap. Those of a union are the ones that the code uses.
    pub parts: Vec<Part>,
    /// Constants, by the offsets of their parts.
    pub initial: FxHashMap<u32, Expr>,
    /// A final state shows it, if the text does not say what to show and some code uses it.
    pub is_shown: bool,
    /// Some code used it before flattening settled that use.
    pub was_used: bool,
}

/// A number or a pointer within an object.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub offset: u32,
    /// What follows the object's name, such as `[2].turn`.
    pub path: String,
    pub width: Width,
    pub kind: Kind,
}

pub struct Register {
    /// No other register of its thread has it, and no object.
    pub name: String,
    pub initial: Option<Expr>,
    /// `None` for a value that has no name in the text.
    pub width: Option<Width>,
    /// A final state shows it, if the text does not say what to show.
    pub is_shown: bool,
}

#[derive(Default)]
pub struct Thread {
    /// The name of its function.
    pub span: Span,
    pub steps: Vec<Step>,
    pub registers: Vec<Register>,
    /// A word for each, which need not be unique.
    pub labels: Vec<String>,
    /// The variables of its own function, which a claim may name.
    pub variables: FxHashMap<String, Variable>,
}

#[derive(Clone, Copy)]
pub enum Variable {
    Register(Reg),
    Object(usize),
}

#[derive(Clone)]
pub struct Step {
    pub action: Action,
    pub span: Span,
    /// The calls that led to it, outermost first.
    pub calls: Rc<[Span]>,
}

#[derive(Clone)]
pub enum Action {
    Do(Op),
    If {
        test: Expr,
        then: Vec<Step>,
        otherwise: Vec<Step>,
    },
    While {
        test: Expr,
        body: Vec<Step>,
    },
    /// A run may take either.
    Choice([Vec<Step>; 2]),
    Assert(Expr),
    Label(Label),
    Goto(Option<Expr>, Label),
}

impl Cell {
    pub fn address(self) -> Expr {
        let start = Expr::AddressOf(Cell { offset: 0, ..self });
        if self.offset == 0 { start } else { Expr::binary(BinaryOp::Add, start, Expr::Int(self.offset.into())) }
    }
}

/// The object and the offset of a constant address.
pub fn split_address(expr: &Expr) -> Option<(usize, i64)> {
    match expr {
        Expr::AddressOf(cell) => Some((cell.object, 0)),
        Expr::Binary(BinaryOp::Add, start, offset) => match (&**start, &**offset) {
            (Expr::AddressOf(cell), &Expr::Int(offset)) => Some((cell.object, offset)),
            _ => None,
        },
        _ => None,
    }
}

pub fn is_constant(expr: &Expr) -> bool {
    matches!(expr, Expr::Int(_)) || split_address(expr).is_some()
}

/// Calls `visit` on every step, those inside others too.
pub fn walk<'s>(steps: &'s [Step], visit: &mut dyn FnMut(&'s Action)) {
    for Step { action, .. } in steps {
        visit(action);
        match action {
            Action::If { then, otherwise, .. } => [then, otherwise].into_iter().for_each(|block| walk(block, visit)),
            Action::While { body, .. } => walk(body, visit),
            Action::Choice(blocks) => blocks.iter().for_each(|block| walk(block, visit)),
            _ => {}
        }
    }
}

/// Calls `change` on every list of steps, the inner ones first.
pub fn change_blocks(steps: &mut Vec<Step>, change: &mut dyn FnMut(&mut Vec<Step>)) {
    for step in steps.iter_mut() {
        match &mut step.action {
            Action::If { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(|it| change_blocks(it, change))
            }
            Action::While { body, .. } => change_blocks(body, change),
            Action::Choice(blocks) => blocks.iter_mut().for_each(|block| change_blocks(block, change)),
            _ => {}
        }
    }
    change(steps);
}

impl Action {
    /// Calls `visit` on every part of its own expressions.
    pub fn walk_exprs<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Action::Do(op) => op.for_each_expr(&mut |expr| expr.walk(visit)),
            Action::If { test, .. }
            | Action::While { test, .. }
            | Action::Assert(test)
            | Action::Goto(Some(test), _) => test.walk(visit),
            _ => {}
        }
    }
}
