//! Instructions as statements over numbered registers.

use std::hash::{Hash, Hasher};

use program::diagnostic::Span;
use program::language::{self, Address, BinaryOp};

/// An architecture's registers are numbered in the order in which herd7 prints them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(pub u16);

impl Reg {
    pub const FLAGS: Reg = Reg(33);
    /// Holds what an x86 instruction read from memory.
    pub const SCRATCH: Reg = Reg(34);
    /// Holds a carry or a status from one step of an x86 instruction to the next.
    pub const AUXILIARY: Reg = Reg(35);
    /// The `%names` are numbered from here, until they are given real registers.
    pub const COUNT: usize = 36;

    pub fn index(self) -> usize {
        self.0.into()
    }
}

pub type Expr<'t> = language::Expr<Reg, &'t str>;
pub type Op<'t> = language::Op<Reg, &'t str>;
pub type Access<'t> = language::Access<Reg, &'t str>;

pub struct Thread<'t> {
    pub span: Span,
    pub steps: Vec<Step<'t>>,
}

#[derive(Clone)]
pub struct Step<'t> {
    pub action: Action<'t>,
    pub note: Option<Note<'t>>,
    pub span: Span,
    /// On the first step of an instruction.
    pub instruction: Option<String>,
}

impl<'t> Step<'t> {
    pub fn new(action: Action<'t>, span: Span) -> Self {
        Self { action, note: None, span, instruction: None }
    }

    pub fn is_whole_word(&self) -> bool {
        matches!(self.note, Some(Note::WholeWord(_)))
    }
}

/// What only a later pass can settle about a step.
#[derive(Clone, Copy, PartialEq)]
pub enum Note<'t> {
    /// It gives a register the high part of an address. The step has the whole address.
    High { through_got: bool },
    /// It adds the low part of `symbol` to `base`, which must hold the high part. The step has the whole address.
    Low { base: Reg, symbol: &'t str },
    /// RISC-V's `%pcrel_lo`, which names no symbol. The step takes `base` for the whole address.
    LowOfBase(Reg),
    /// An access to the word around a byte or a half-word, which starts at this byte of the word.
    WholeWord(u32),
    /// It leaves these flags with values that litflow does not work out.
    UnknownFlags(i64),
    /// `CLREX`
    ClearsReservation,
}

/// The instructions that put a thread to sleep and wake it. They order nothing.
#[derive(Clone, Copy, PartialEq)]
pub enum Signal {
    /// `WFE`
    Wait,
    /// RISC-V's `wrs`, which sleeps only while it has a reservation.
    WaitOnReservation,
    /// `SEV`
    Send,
    /// `SEVL`
    SendLocally,
}

/// `x+4`
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Symbol<'t> {
    pub name: &'t str,
    pub offset: i64,
}

impl<'t> Symbol<'t> {
    pub fn plus(self, offset: i64) -> Self {
        Self { offset: self.offset.wrapping_add(offset), ..self }
    }

    pub fn address<R>(self) -> language::Expr<R, &'t str> {
        use language::Expr;
        let start = Expr::AddressOf(self.name);
        if self.offset == 0 { start } else { Expr::binary(BinaryOp::Add, start, Expr::Int(self.offset)) }
    }
}

#[derive(Clone, Copy, Eq)]
pub struct Label<'t> {
    pub text: &'t str,
    /// 0 as written. Numbered labels, and the passes of a loop that is written out, have copies.
    pub copy: u32,
    pub span: Span,
}

impl Label<'_> {
    /// Where `RET` goes. No `.litmus` name holds a prime.
    pub const END: &'static str = "end'";

    pub fn end(span: Span) -> Self {
        Self { text: Self::END, copy: 0, span }
    }

    pub fn is_numbered(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }
}

impl Hash for Label<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.text, self.copy).hash(state);
    }
}

impl PartialEq for Label<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.text, self.copy) == (other.text, other.copy)
    }
}

#[derive(Clone)]
pub enum Action<'t> {
    Skip,
    Op(Op<'t>),
    /// A store whose instruction gives no size, so that it takes the size of the location's other accesses.
    UnsizedStore(Op<'t>),
    Label(Label<'t>),
    Goto(Option<Expr<'t>>, Label<'t>),
}

impl<'t> Action<'t> {
    pub fn op(&self) -> Option<&Op<'t>> {
        match self {
            Action::Op(op) | Action::UnsizedStore(op) => Some(op),
            _ => None,
        }
    }

    pub fn access_mut(&mut self) -> Option<&mut Access<'t>> {
        let (Action::Op(op) | Action::UnsizedStore(op)) = self else { return None };
        op.access_mut()
    }

    /// Calls `visit` on each expression that the action evaluates.
    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr<'t>)) {
        match self {
            Action::Goto(Some(test), _) => visit(test),
            Action::Op(op) | Action::UnsizedStore(op) => op.for_each_expr(visit),
            _ => {}
        }
    }

    /// The same expressions, to be changed.
    pub fn exprs_mut(&mut self) -> Vec<&mut Expr<'t>> {
        let (access, mut exprs) = match self {
            Action::Goto(test, _) => (None, test.iter_mut().collect()),
            Action::Skip | Action::Label(_) => (None, Vec::new()),
            Action::Op(op) | Action::UnsizedStore(op) => match op {
                Op::Assign { value, .. } | Op::Assume(value) => (None, vec![value]),
                Op::Pick { condition, sides: [first, second], .. } => (None, vec![condition, first, second]),
                Op::Load { access, .. } => (Some(access), Vec::new()),
                Op::Store { access, value }
                | Op::StoreExclusive { access, value, .. }
                | Op::Update { access, operand: value, .. } => (Some(access), vec![value]),
                Op::CompareAndSwap { access, expected, new, .. } => (Some(access), vec![expected, new]),
                Op::Fence(_) => (None, Vec::new()),
            },
        };
        if let Some(Access { address: Address::Computed(address), .. }) = access {
            exprs.push(address);
        }
        exprs
    }

    /// Calls `visit` on each location that the action accesses by name, or takes the address of.
    pub fn for_each_location(&self, visit: &mut dyn FnMut(&'t str)) {
        if let Some(&Access { address: Address::Direct(location), .. }) = self.op().and_then(Op::access) {
            visit(location);
        }
        self.for_each_address(visit);
    }

    /// Calls `visit` on each location that the action takes the address of.
    pub fn for_each_address(&self, visit: &mut dyn FnMut(&'t str)) {
        self.for_each_expr(&mut |expr| {
            expr.walk(&mut |part| {
                if let Expr::AddressOf(location) = part {
                    visit(location);
                }
            });
        });
    }

    pub fn for_each_source(&self, visit: &mut dyn FnMut(Reg)) {
        self.for_each_expr(&mut |expr| expr.for_each_register(|&register| visit(register)));
    }

    pub fn target(&self) -> Option<Reg> {
        self.op()?.target().copied()
    }
}

/// The actions of the instruction being read.
#[derive(Default)]
pub struct Code<'t>(pub Vec<(Action<'t>, Option<Note<'t>>)>);

impl<'t> Code<'t> {
    pub fn push(&mut self, action: Action<'t>) {
        self.0.push((action, None));
    }

    pub fn op(&mut self, op: Op<'t>) {
        self.push(Action::Op(op));
    }

    /// Puts a note on the latest action, if there is one.
    pub fn note(&mut self, note: Option<Note<'t>>) {
        self.0.last_mut().into_iter().for_each(|last| last.1 = note);
    }

    /// `None` is a zero register.
    pub fn assign(&mut self, target: Option<Reg>, value: Expr<'t>) {
        if let Some(target) = target {
            self.op(Op::Assign { target, value });
        }
    }

    pub fn goto(&mut self, test: Option<Expr<'t>>, label: Label<'t>) {
        self.push(Action::Goto(test, label));
    }
}
