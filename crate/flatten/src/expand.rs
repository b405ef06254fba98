//! Writes each step of a draft as the processor's instructions, by the table in `mapping`.

use std::rc::Rc;

use machine::{Family, Mode, Operation, Order};
use program::diagnostic::Span;
use program::language::{Address, BinaryOp, Model, Strength, Update, Width};
use rustc_hash::FxHashMap;

use super::code::{Access, Action, Cell, Expr, Label, Op, Reg, Register, Step};
use super::draft::{self, Flags, Kind};
use super::expression::{binary, opposite, updated};
use super::mapping::{self, Piece, once};
use super::objects::Objects;

/// What the threads of one program have in common.
pub struct Context<'c> {
    pub model: Model,
    pub objects: &'c Objects,
    /// Those of the threads that others start, by their numbers.
    pub flags: &'c [Flags],
}

pub struct Expander<'e> {
    context: &'e Context<'e>,
    number: usize,
    pub registers: Vec<Register>,
    pub labels: Vec<String>,
    /// Registers whose values are needed only within one step, by their names.
    scratch: FxHashMap<String, Reg>,
    /// Where it stops once the program has exited.
    pub stop: Option<Label>,
    /// What the step at hand has come to so far.
    actions: Vec<Action>,
    span: Span,
    calls: Rc<[Span]>,
}

/// An access, before its order is given.
#[derive(Clone)]
struct Place {
    address: Address<Reg, Cell>,
    width: Width,
}

impl Place {
    fn flag(object: usize) -> Self {
        Self { address: Address::Direct(Cell { object, offset: 0 }), width: Width::I64 }
    }

    fn access(&self, acquire: Strength, release: Strength, exclusive: bool) -> Access {
        let width = if self.width.bytes() < 8 { self.width } else { Width::I64 };
        Access { address: self.address.clone(), width, acquire, release, exclusive }
    }

    fn plain(&self) -> Access {
        self.access(Strength::None, Strength::None, false)
    }
}

const ACQUIRE: Mode = Mode::Atomic(Family::Standard, Order::Acquire);
const RELEASE: Mode = Mode::Atomic(Family::Standard, Order::Release);

fn test(op: BinaryOp, register: Reg, value: Expr) -> Expr {
    binary(op, Expr::Register(register), value)
}

impl<'e> Expander<'e> {
    pub fn new(context: &'e Context, number: usize, registers: Vec<Register>, labels: Vec<String>) -> Self {
        Self {
            context,
            number,
            registers,
            labels,
            scratch: FxHashMap::default(),
            stop: None,
            actions: Vec::new(),
            span: Span::default(),
            calls: Rc::default(),
        }
    }

    /// Whether each jump back has to look if the program has exited.
    pub fn may_exit(&self) -> bool {
        self.context.objects.exit_flag.is_some()
    }

    /// `goes_back` is for a jump.
    pub fn expand(&mut self, step: &draft::Step, goes_back: bool, steps: &mut Vec<Step>) {
        self.span = step.span;
        self.calls = step.calls.clone();
        self.write(step, goes_back);
        steps.extend(self.take_steps(0));
    }

    /// The actions from this index on.
    fn take_steps(&mut self, start: usize) -> Vec<Step> {
        self.actions.drain(start..).map(|action| Step { action, span: self.span, calls: self.calls.clone() }).collect()
    }

    fn write(&mut self, step: &draft::Step, goes_back: bool) {
        let operand = |index: usize| step.operands[index].clone();
        let target = step.targets.first().copied();
        let context = self.context;
        let place = |width| {
            let slot = context.objects.slot_at(&step.operands[0]);
            let cell = slot
                .map(|slot| Cell { object: slot.object, offset: context.objects[slot.object].offset_of(slot.index) });
            Place { address: cell.map_or_else(|| Address::Computed(operand(0)), Address::Direct), width }
        };
        match step.kind {
            Kind::Assign => self.run(Op::Assign { target: step.targets[0], value: operand(0) }),
            Kind::Select => self.select(step, [operand(1), operand(2)]),
            Kind::Load(width, mode) => self.load(step.targets[0], &place(width), mode),
            Kind::Store(width, mode) => self.store(&place(width), mode, operand(1)),
            Kind::Publish(width) => self.store(&place(width), Mode::Plain, operand(1)),
            Kind::Update(width, mode, update) => self.update(target, &place(width), mode, update, operand(1)),
            Kind::CompareExchange(width, mode) => {
                self.compare_exchange(&step.targets, &place(width), mode, operand(1), operand(2))
            }
            Kind::WaitForChange(width, mode) => {
                let again = self.place_label("wait");
                self.load(step.targets[0], &place(width), mode);
                self.jump_back(Some(test(BinaryOp::Eq, step.targets[0], operand(1))), again);
            }
            Kind::Fence(fence) => {
                for piece in mapping::fences(fence, context.model) {
                    self.fence(piece);
                }
            }
            Kind::Lock(family) => {
                let again = self.place_label("wait");
                self.update(
                    target,
                    &place(Width::I32),
                    Mode::Atomic(family, Order::Acquire),
                    Update::Swap,
                    Expr::Int(1),
                );
                self.jump_back(target.map(Expr::Register), again);
            }
            Kind::BeginOnce => self.begin_once(step.targets[0], &place(Width::I32)),
            Kind::AwaitStart => self.wait_for_flag("start", step.targets[0], &place(Width::I64)),
            Kind::Join => self.join(target, operand(0)),
            Kind::End => {
                let flags = context.flags[self.number];
                if let Some(result) = step.operands.get(1) {
                    self.store(&Place::flag(flags.result), Mode::Plain, result.clone());
                }
                self.store(&Place::flag(flags.ended), RELEASE, operand(0));
            }
            Kind::Assert => self.actions.push(Action::Assert(operand(0))),
            Kind::Assume => self.run(Op::Assume(operand(0))),
            Kind::Label(label) => self.actions.push(Action::Label(label)),
            Kind::Goto { label, .. } if goes_back => self.jump_back(step.operands.first().cloned(), label),
            Kind::Goto { label, .. } => self.actions.push(Action::Goto(step.operands.first().cloned(), label)),
        }
    }

    fn run(&mut self, op: Op) {
        self.actions.push(Action::Do(op));
    }

    fn new_label(&mut self, word: &str) -> Label {
        self.labels.push(word.into());
        self.labels.len() - 1
    }

    fn place_label(&mut self, word: &str) -> Label {
        let label = self.new_label(word);
        self.actions.push(Action::Label(label));
        label
    }

    fn jump_if(&mut self, test: Expr, label: Label) {
        self.actions.push(Action::Goto(Some(test), label));
    }

    /// A thread stops waiting once the program has exited.
    fn jump_back(&mut self, test: Option<Expr>, label: Label) {
        let Some(flag) = self.context.objects.exit_flag else { return self.actions.push(Action::Goto(test, label)) };
        let (past, exited) = (self.new_label("past"), self.scratch("exited"));
        let stop = self.stop.unwrap_or_else(|| self.new_label("stop"));
        self.stop = Some(stop);
        if let Some(test) = test {
            self.jump_if(opposite(test), past);
        }
        self.load(exited, &Place::flag(flag), Mode::Plain);
        self.jump_if(Expr::Register(exited), stop);
        self.actions.extend([Action::Goto(None, label), Action::Label(past)]);
    }

    fn scratch(&mut self, stem: &str) -> Reg {
        *self.scratch.entry(stem.into()).or_insert_with(|| {
            self.registers.push(Register { name: format!("{stem}'"), initial: None, width: None, is_shown: false });
            self.registers.len() - 1
        })
    }

    /// ARMv8 selects, which orders less than the branch of the others.
    fn select(&mut self, step: &draft::Step, sides: [Expr; 2]) {
        let (target, condition) = (step.targets[0], step.operands[0].clone());
        if self.context.model == Model::Armv8 {
            return self.run(Op::Pick { target, condition, sides });
        }
        let [then, otherwise] = sides.map(|value| {
            self.run(Op::Assign { target, value });
            self.take_steps(0)
        });
        self.actions.push(Action::If { test: condition, then, otherwise });
    }

    fn fence(&mut self, piece: Piece) {
        if let Piece::Fence(fence) = piece {
            self.run(Op::Fence(fence));
        }
    }

    /// For an operation that is one access, with or without fences.
    fn perform(&mut self, operation: Operation, place: &Place, mode: Mode, op: impl Fn(Access) -> Op) {
        for piece in mapping::pieces(operation, place.width, mode, self.context.model) {
            match piece {
                Piece::Access { acquire, release } => self.run(op(place.access(acquire, release, false))),
                _ => self.fence(piece),
            }
        }
    }

    fn load(&mut self, target: Reg, place: &Place, mode: Mode) {
        self.perform(Operation::Load, place, mode, |access| Op::Load { target: Some(target), access });
    }

    fn store(&mut self, place: &Place, mode: Mode, value: Expr) {
        self.perform(Operation::Store, place, mode, |access| Op::Store { access, value: value.clone() });
    }

    fn update(&mut self, target: Option<Reg>, place: &Place, mode: Mode, update: Update, operand: Expr) {
        let mut reserved = None;
        for piece in mapping::pieces(Operation::Update, place.width, mode, self.context.model) {
            match (piece, reserved) {
                (Piece::Access { acquire, release }, _) => {
                    let access = place.access(acquire, release, false);
                    self.run(Op::Update { target, access, update, operand: operand.clone() });
                }
                (Piece::LoadExclusive { acquire, release }, _) => {
                    let old = target.unwrap_or_else(|| self.scratch("old"));
                    reserved = Some((old, self.place_label("retry")));
                    self.run(Op::Load { target: Some(old), access: place.access(acquire, release, true) });
                }
                (Piece::StoreExclusive { release }, Some((old, retry))) => {
                    let value = updated(update, place.width, Expr::Register(old), operand.clone());
                    self.store_or_retry(place.access(Strength::None, release, true), value, retry);
                }
                _ => self.fence(piece),
            }
        }
    }

    fn store_or_retry(&mut self, access: Access, value: Expr, retry: Label) {
        let failed = self.scratch("failed");
        self.run(Op::StoreExclusive { status: Some(failed), access, value });
        self.jump_if(Expr::Register(failed), retry);
    }

    /// One that has a second target tries only once.
    fn compare_exchange(&mut self, targets: &[Reg], place: &Place, mode: Mode, expected: Expr, new: Expr) {
        let (found, failed) = (targets[0], targets.get(1).copied());
        let (retry, differs) = (self.new_label("retry"), self.new_label("differs"));
        let is_unexpected = test(BinaryOp::Ne, found, expected.clone());
        let start = self.actions.len();
        let mut fails_as_load = false;
        if let Some(target) = failed {
            self.run(Op::Assign { target, value: Expr::Int(1) });
        }
        for piece in mapping::pieces(Operation::CompareExchange, place.width, mode, self.context.model) {
            match piece {
                Piece::Fence(_) => self.fence(piece),
                Piece::Access { acquire, release } => {
                    let access = place.access(acquire, release, false);
                    self.run(Op::CompareAndSwap {
                        target: Some(found),
                        access,
                        expected: expected.clone(),
                        new: new.clone(),
                    });
                }
                Piece::OrLoad => fails_as_load = true,
                Piece::LoadExclusive { acquire, release } => {
                    self.actions.push(Action::Label(retry));
                    self.run(Op::Load { target: Some(found), access: place.access(acquire, release, true) });
                    self.jump_if(is_unexpected.clone(), differs);
                }
                Piece::StoreExclusive { release } => {
                    let access = place.access(Strength::None, release, true);
                    match failed {
                        Some(_) => self.run(Op::StoreExclusive { status: failed, access, value: new.clone() }),
                        None => self.store_or_retry(access, new.clone(), retry),
                    }
                    if let &[_, failed, has_failed] = targets {
                        self.jump_if(test(BinaryOp::And, failed, Expr::Register(has_failed)), retry);
                        let value = test(BinaryOp::Or, failed, Expr::Register(has_failed));
                        self.run(Op::Assign { target: has_failed, value });
                    }
                }
            }
        }
        self.actions.push(Action::Label(differs));
        if fails_as_load {
            self.run(Op::Assume(opposite(is_unexpected.clone())));
            let success = self.take_steps(start);
            self.run(Op::Load { target: Some(found), access: place.plain() });
            self.run(Op::Assume(is_unexpected));
            let failure = self.take_steps(start);
            self.actions.push(Action::Choice([success, failure]));
        }
    }

    /// Those that come later only load, and so are not ordered among themselves.
    fn begin_once(&mut self, found: Reg, flag: &Place) {
        let again = self.place_label("wait");
        let done = self.new_label("done");
        self.load(found, flag, ACQUIRE);
        self.jump_back(Some(test(BinaryOp::Eq, found, Expr::Int(once::RUNNING))), again);
        self.jump_if(test(BinaryOp::Eq, found, Expr::Int(once::DONE)), done);
        self.compare_exchange(&[found], flag, Mode::Plain, Expr::Int(once::UNDONE), Expr::Int(once::RUNNING));
        self.jump_if(test(BinaryOp::Ne, found, Expr::Int(once::UNDONE)), again);
        self.actions.push(Action::Label(done));
    }

    fn wait_for_flag(&mut self, word: &str, found: Reg, flag: &Place) {
        let again = self.place_label(word);
        self.load(found, flag, ACQUIRE);
        self.jump_back(Some(opposite(Expr::Register(found))), again);
    }

    /// A handle that is not known is tested against that of each thread.
    fn join(&mut self, result: Option<Reg>, handle: Expr) {
        let joined = self.new_label("joined");
        for (number, flags) in self.context.flags.iter().enumerate() {
            let is_other = binary(BinaryOp::Ne, handle.clone(), Expr::Int(number as i64 + 1));
            if is_other == Expr::Int(1) {
                continue;
            }
            let other = self.new_label("other");
            if is_other != Expr::Int(0) {
                self.jump_if(is_other, other);
            }
            let ended = self.scratch(&self.context.objects[flags.ended].name);
            self.wait_for_flag("join", ended, &Place::flag(flags.ended));
            if let Some(result) = result {
                self.load(result, &Place::flag(flags.result), Mode::Plain);
            }
            self.actions.extend([Action::Goto(None, joined), Action::Label(other)]);
        }
        self.actions.push(Action::Label(joined));
    }
}
