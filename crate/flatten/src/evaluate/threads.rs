//! How threads start and end. A thread is run to its end at the place where it is started.

use std::rc::Rc;

use machine::{Family, FunctionId, Instruction, Kind as CellKind, Mode, Order, Shape};
use program::language::{BinaryOp, Width};
use program::{Milestone, limits};

use crate::code::{Cell, Expr, Reg, is_constant};
use crate::draft::{self, Flags, Kind, Role};
use crate::errors::{too_many, unsupported};
use crate::expression::{binary, opposite};
use crate::facts::{Point, Site};
use crate::objects::{Content, Object, Slot, constant_operand};

use super::accesses::Access;
use super::paths::State;
use super::{Builder, Evaluator};

/// What `P1_started` is set to.
const STARTED: i64 = 1;
const NEVER_STARTED: i64 = 2;

/// A thread that another starts. Its handle is 1 more than its number.
#[derive(Default)]
pub struct Spawned {
    pub draft: draft::Thread,
    /// If it is a constant.
    result: Option<Expr>,
    /// Every run of the thread at hand has joined it.
    is_joined: bool,
}

/// A thread that only some runs start. The others tell it so when they end.
pub struct Unsure {
    started: Access,
    has_started: Reg,
}

/// The cells of `Site::Outcome`.
#[derive(Clone, Copy)]
enum Outcome {
    Result,
    HasExited,
}

impl Evaluator<'_, '_> {
    pub(super) fn run_entries(&mut self) -> Vec<draft::Thread> {
        let module = self.task.module;
        let mut statements = module.functions.iter().flat_map(|it| &it.blocks).flat_map(|block| &block.statements);
        let has_spawn = statements.any(|statement| matches!(statement.instruction, Instruction::Spawn { .. }));
        let is_single = module.entries.len() == 1;
        let mut drafts = Vec::new();
        for (index, entry) in module.entries.iter().enumerate() {
            self.span = module.functions[entry.function].span;
            self.thread = self.new_builder();
            self.thread.is_starter = is_single && has_spawn;
            self.thread.draft.is_main = entry.is_main || self.thread.is_starter;
            if index == 0 {
                self.run_set_up();
            }
            if !self.thread.is_starter {
                self.end_set_up();
            }
            let arguments = entry.arguments.iter().map(|&it| constant_operand(it).unwrap_or(Expr::Int(0)));
            self.run_to_end(None, entry.function, &arguments.collect::<Vec<_>>());
            drafts.push(std::mem::take(&mut self.thread.draft));
        }
        drafts
    }

    /// It runs as the start of the first entry. That may be left with steps only if there is no other.
    fn run_set_up(&mut self) {
        let module = self.task.module;
        let Some(function) = module.set_up else { return };
        self.thread.variables = Some(Default::default());
        self.inline(None, function, &[], None);
        self.thread.variables = None;
        if let Some(step) = self.thread.draft.steps.first().filter(|_| module.entries.len() > 1) {
            self.give_up(unsupported(step.span, "an initial value that is no constant"));
        }
    }

    fn new_builder(&mut self) -> Builder {
        // `main` may turn out to need no number.
        if self.thread_count > limits::THREADS {
            self.give_up(too_many(self.span, "threads", limits::THREADS));
        } else {
            self.thread_count += 1;
        }
        let itself = 1 << self.thread_count;
        let draft = draft::Thread { span: self.span, ..Default::default() };
        Builder { draft, itself, lineage: itself, is_reached: !self.is_exhausted, ..Builder::default() }
    }

    fn outcome(&mut self, outcome: Outcome) -> Slot {
        Slot { object: self.words(Site::Outcome, "", 2), index: outcome as usize }
    }

    /// Gives the result, if it is a constant.
    fn run_to_end(&mut self, from: Option<Point>, function: FunctionId, arguments: &[Expr]) -> Option<Expr> {
        let span = self.span;
        let result = self.outcome(Outcome::Result);
        if self.thread.is_reached {
            self.inline(from, function, arguments, Some(result));
        }
        let exit = self.thread.exit.take();
        self.span = span;
        let result = self.resume(exit).then(|| self.read(result));
        if let Some(result) = &result {
            self.finish(result.clone());
        }
        self.end_set_up();
        self.list_variables();
        result.filter(is_constant)
    }

    fn finish(&mut self, result: Expr) {
        self.write_constants();
        self.publish();
        for Unsure { started, has_started } in std::mem::take(&mut self.thread.unsure_starts) {
            self.only_if(opposite(Expr::Register(has_started)), |this| this.store(&started, Expr::Int(NEVER_STARTED)));
        }
        if self.thread.draft.flags.is_some() {
            let has_exited = self.outcome(Outcome::HasExited);
            let mut operands = vec![binary(BinaryOp::Eq, self.read(has_exited), Expr::Int(0))];
            operands.extend(self.facts.passes_results().then_some(result));
            self.emit(Kind::End, Vec::new(), operands);
        }
    }

    /// Nothing loads a private cell, and so one whose final value is a constant can have that from the start.
    fn publish(&mut self) {
        let wanted = self.task.wanted;
        for slot in std::mem::take(&mut self.thread.kept_cells) {
            let object = &self.objects[slot.object];
            let part = &object.parts[slot.index];
            let is_data = !matches!(part.kind, CellKind::Handle | CellKind::Synchroniser);
            let is_named = wanted.has_location(&object.name) || wanted.has_variable_of_any_thread(&object.name);
            if self.is_own_variable(slot.object) || !(is_named || wanted.shows_all && object.is_shown && is_data) {
                continue;
            }
            let (address, width) = (Cell { object: slot.object, offset: part.offset }.address(), part.width);
            if let Content::Known(value) = self.content(slot) {
                self.objects.finals.insert(slot, value);
            } else {
                let (value, span) = (self.read(slot), self.objects[slot.object].span);
                self.push_step(Kind::Publish(width), Vec::new(), vec![address, value], span);
            }
        }
    }

    fn list_variables(&mut self) {
        for (object, setting) in self.thread.variables.take().unwrap_or_default() {
            let slot = Slot { object, index: 0 };
            let is_register = self.objects.is_scalar(object)
                && self.lay_out(object)
                && !self.facts.is_in_memory(self.objects[object].site, 0)
                && self.users.get(&slot).is_none_or(|users| users.writers & !self.thread.itself == 0);
            let register = is_register.then(|| self.register_of(slot));
            let mut is_shown = setting.may_be_shown && setting.is_set;
            if let Some(register) = register {
                let part = &self.objects[object].parts[0];
                is_shown &= !matches!(part.kind, CellKind::Handle | CellKind::Synchroniser);
                self.thread.draft.registers[register].role = Role::Observable(part.width);
                self.objects[object].is_shown = false;
            }
            self.thread.draft.variables.push(draft::Variable { object, register, is_shown });
        }
    }

    pub(super) fn exit_thread(&mut self, result: Expr) {
        let slot = self.outcome(Outcome::Result);
        self.write(slot, result);
        let mut exit = self.thread.exit.take();
        self.go_to(&mut exit, "end");
        self.thread.exit = exit;
    }

    /// The other threads may go on, as they might all have been quicker. But none of them waits any longer.
    pub(super) fn exit_program(&mut self) {
        let is_last = self.task.module.entries.len() == 1 && self.spawned.iter().all(|it| it.is_joined);
        if !is_last {
            let exited = self.objects.exit_flag.unwrap_or_else(|| self.flag("exited".into()));
            self.objects.exit_flag = Some(exited);
            let address = Cell { object: exited, offset: 0 }.address();
            self.emit(Kind::Store(Width::I64, Mode::Plain), Vec::new(), vec![address, Expr::Int(1)]);
            let has_exited = self.outcome(Outcome::HasExited);
            self.write(has_exited, Expr::Int(1));
        }
        self.exit_thread(Expr::Int(0));
    }

    fn flag(&mut self, name: String) -> usize {
        let shape = self.objects.shapes.push(Shape::Scalar { width: Width::I64, kind: CellKind::Integer });
        let object = self.new_object(Object::new(Site::Flag, &name, self.span, Some(shape), 8));
        self.lay_out(object);
        object
    }

    fn flag_access(&mut self, name: String, mode: Mode) -> Access {
        Access { address: Cell { object: self.flag(name), offset: 0 }.address(), width: Width::I64, mode }
    }

    /// Gives the handle.
    #[inline(never)]
    pub(super) fn spawn(&mut self, function: FunctionId, arguments: &[Expr]) -> Expr {
        if self.thread.real_loops > 0 {
            self.refuse(unsupported(self.span, "starting a thread in a loop that does not count to a small constant"));
            return Expr::Int(0);
        }
        self.end_set_up();
        let (number, point, span) = (self.spawned.len(), self.point(), self.span);
        self.spawned.push(Spawned::default());
        let mut passed = Vec::new();
        for (index, argument) in arguments.iter().enumerate().filter(|(_, argument)| !is_constant(argument)) {
            let cell = self.flag_access(format!("P{number}_argument"), Mode::Plain);
            self.store(&cell, argument.clone());
            passed.push((index, cell));
        }
        let is_sure = self.is_certain();
        let started = (self.thread.effects > 0).then(|| self.announce_start(number, is_sure));

        let flags =
            Flags { ended: self.flag(format!("P{number}_ended")), result: self.flag(format!("P{number}_result")) };
        self.objects.milestones.push((flags.ended, Milestone::End(number as u32)));
        let mut child = self.new_builder();
        child.lineage |= self.thread.lineage;
        child.inherited = self.legacy();
        child.draft.flags = Some(flags);
        let parent = Box::new(std::mem::replace(&mut self.thread, child));
        if let Some(address) = started {
            self.await_start(address, is_sure);
        }
        let mut arguments = arguments.to_vec();
        for (index, cell) in passed {
            arguments[index] = self.load(&cell);
        }
        let result = self.run_to_end(Some(point), function, &arguments);
        let child = std::mem::replace(&mut self.thread, *parent);
        self.spawned[number] = Spawned { draft: child.draft, result, is_joined: false };
        self.thread.is_reached &= !self.is_exhausted;
        self.span = span;
        Expr::Int(number as i64 + 1)
    }

    /// Gives the address of the flag that the new thread has to wait for.
    fn announce_start(&mut self, number: usize, is_sure: bool) -> Expr {
        let started = self.flag_access(format!("P{number}_started"), Mode::Atomic(Family::Standard, Order::Release));
        self.objects.milestones.push((self.objects.all.len() - 1, Milestone::Start(number as u32)));
        self.store(&started, Expr::Int(STARTED));
        if !is_sure {
            let has_started = self.new_temporary("has_started");
            self.emit(Kind::Assign, vec![has_started], vec![Expr::Int(1)]);
            self.thread
                .unsure_starts
                .push(Unsure { started: Access { mode: Mode::Plain, ..started.clone() }, has_started });
        }
        started.address
    }

    fn await_start(&mut self, address: Expr, is_sure: bool) {
        let found = self.register_for(&address);
        self.emit(Kind::AwaitStart, vec![found], vec![address]);
        if !is_sure {
            let never = binary(BinaryOp::Eq, Expr::Register(found), Expr::Int(NEVER_STARTED));
            self.only_if(never, |this| this.exit_thread(Expr::Int(0)));
        }
    }

    /// What a thread that starts here knows.
    fn legacy(&mut self) -> State {
        let mut legacy = self.thread.inherited.clone();
        let mut work = legacy.len();
        for (&object, contents) in self.thread.state.iter().filter(|it| self.objects[*it.0].shape.is_some()) {
            let handed_on =
                |&content: &Content| if content == Content::InRegister { Content::Foreign } else { content };
            legacy.insert(object, Rc::new(contents.iter().map(handed_on).collect()));
            work += 1 + contents.len() / 16;
        }
        self.spend(work);
        legacy
    }

    /// Gives the thread's result.
    pub(super) fn join(&mut self, handle: Expr) -> Expr {
        let is_certain = self.is_certain() && self.thread.draft.flags.is_none();
        let mut result = None;
        if let Expr::Int(number) = handle {
            let index = usize::try_from(number).ok().and_then(|number| number.checked_sub(1));
            if let Some(spawned) = index.and_then(|index| self.spawned.get_mut(index)) {
                spawned.is_joined |= is_certain;
                result = spawned.result.clone();
            }
        }
        let target = result.is_none().then(|| self.new_temporary("result"));
        self.emit(Kind::Join, target.into_iter().collect(), vec![handle]);
        result.or(target.map(Expr::Register)).unwrap_or(Expr::Int(0))
    }
}
