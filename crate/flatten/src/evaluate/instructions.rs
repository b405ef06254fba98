//! What each instruction comes to.

use machine::{Arithmetic, Computation, Family, Instruction, Mode, Operand, Order, Temporary};
use program::language::{BinaryOp, Function};

use crate::code::{Cell, Expr, is_constant, split_address};
use crate::draft::Kind;
use crate::errors::unsupported;
use crate::expression::{self, binary, function_pointer, truth_of};
use crate::facts::Site;
use crate::mapping;
use crate::objects::Slot;

use super::Evaluator;
use super::accesses::Access;

impl Evaluator<'_, '_> {
    pub(super) fn temporary(&self, temporary: Temporary) -> Slot {
        Slot { object: self.frame().temporaries, index: temporary.index() }
    }

    fn set(&mut self, target: Temporary, value: Expr) {
        self.write(self.temporary(target), value);
    }

    pub(super) fn operand(&mut self, operand: Operand) -> Expr {
        match operand {
            Operand::Int(n) => Expr::Int(n),
            Operand::Temporary(temporary) => self.read(self.temporary(temporary)),
            Operand::Global(global, offset) => {
                let start = Cell { object: self.global(global), offset: 0 }.address();
                binary(BinaryOp::Add, start, Expr::Int(offset))
            }
            Operand::Local(local) => {
                Cell { object: self.local(self.thread.frames.len() - 1, local), offset: 0 }.address()
            }
            Operand::Function(function) => function_pointer(function),
        }
    }

    fn operands(&mut self, operands: &[Operand]) -> Vec<Expr> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    fn access(&mut self, access: machine::Access) -> Access {
        Access { address: self.operand(access.address), width: access.width, mode: access.mode }
    }

    /// Those that run other code are kept apart from the rest, whose large frame would be on the stack for each call.
    pub(super) fn run_instruction(&mut self, instruction: &Instruction) {
        match instruction {
            Instruction::Call { target, callee, arguments, pointees } => {
                let (callee, arguments) = (self.operand(*callee), self.operands(arguments));
                let (point, target) = (self.point(), target.map(|target| self.temporary(target)));
                self.for_each_callee(callee, arguments.len(), pointees, &mut |this, function| {
                    this.inline(Some(point), function, &arguments, target)
                });
                self.thread.has_computed = true;
            }
            Instruction::Spawn { target, callee, arguments } => {
                let (callee, arguments) = (self.operand(*callee), self.operands(arguments));
                self.for_each_callee(callee, arguments.len(), &machine::Pointees::default(), &mut |this, function| {
                    let handle = this.spawn(function, &arguments);
                    this.set(*target, handle);
                });
            }
            _ => self.run_simple_instruction(instruction),
        }
    }

    #[inline(never)]
    fn run_simple_instruction(&mut self, instruction: &Instruction) {
        match *instruction {
            Instruction::Set { target, value } => {
                let value = self.compute(value);
                self.set(target, value);
            }
            Instruction::CheckIndex { index, length } => {
                let index = self.operand(index);
                self.check_index(index, length.into());
            }
            Instruction::Load { target, access } => {
                let access = self.access(access);
                self.check_order(machine::Operation::Load, access.mode);
                let value = self.load(&access);
                self.set(target, value);
            }
            Instruction::Store { access, value } => {
                let (access, value) = (self.access(access), self.operand(value));
                self.check_order(machine::Operation::Store, access.mode);
                self.store(&access, value);
            }
            Instruction::Update { target, access, update, operand } => {
                let (access, operand) = (self.access(access), self.operand(operand));
                let old = self.update(&access, update, operand, target.is_some());
                if let Some(target) = target {
                    self.set(target, old);
                }
            }
            Instruction::CompareExchange { found, succeeded, access, failure, is_weak, expected, new, write_back } => {
                let access = Access { mode: with_failure_order(access.mode, failure), ..self.access(access) };
                let (expected, new) = (self.operand(expected), self.operand(new));
                let variable = write_back.map(|address| self.operand(address));
                let exchange = self.compare_exchange(&access, expected.clone(), new, is_weak);
                self.set(succeeded, exchange.succeeded);
                if let Some(address) = variable {
                    let variable = Access { address, mode: Mode::Plain, ..access };
                    self.write_back(&variable, exchange.found.clone(), expected);
                }
                self.set(found, exchange.found);
            }
            Instruction::Fence(fence) => {
                if !self.is_setting_up && !mapping::fences(fence, self.task.model).is_empty() {
                    self.emit(Kind::Fence(fence), Vec::new(), Vec::new());
                }
            }
            Instruction::Copy { to, from, size, shape } => {
                let [to, from, size] = [to, from, size].map(|operand| self.operand(operand));
                self.copy(&to, &from, &size, shape);
            }
            Instruction::Fill { to, byte, size, shape } => {
                let [to, byte, size] = [to, byte, size].map(|operand| self.operand(operand));
                self.fill(&to, byte, &size, shape);
            }
            Instruction::Begin(_) => self.thread.has_computed = false,
            Instruction::End(local) => {
                if let Some(&object) = self.thread.own_objects.get(&Site::Local(self.frame().call, local)) {
                    self.end_object(object);
                }
            }
            Instruction::Allocate { target, size, shape, ref name, .. } => {
                let size = self.operand(size);
                let address = self.allocate(size, shape, name);
                self.set(target, address);
            }
            Instruction::Join { target, handle } => {
                let handle = self.operand(handle);
                let result = self.join(handle);
                if let Some(target) = target {
                    self.set(target, result);
                }
            }
            Instruction::Lock(lock, kind) => {
                let lock = self.operand(lock);
                self.lock(lock, kind);
            }
            Instruction::TryLock { target, lock, .. } => {
                let lock = self.operand(lock);
                let has_lock = self.try_lock(lock);
                self.set(target, has_lock);
            }
            Instruction::Unlock(lock, kind) => {
                let lock = self.operand(lock);
                self.unlock(lock, kind);
            }
            Instruction::WaitOnCondition { .. } => {
                let error = unsupported(self.span, "on a processor's model, a condition variable");
                self.refuse(error.with_hint("wait in a loop that unlocks the mutex and locks it again"));
            }
            Instruction::WaitForChange { access, old } => {
                let (access, old) = (self.access(access), self.operand(old));
                self.check_order(machine::Operation::Load, access.mode);
                self.wait_for_change(access, old);
            }
            Instruction::BeginOnce { target, flag } => {
                let flag = self.operand(flag);
                let is_first = self.begin_once(flag);
                self.set(target, is_first);
            }
            Instruction::EndOnce { flag } => {
                let flag = self.operand(flag);
                self.end_once(flag);
            }
            Instruction::Assert(test) => self.require(Kind::Assert, test),
            Instruction::Assume(test) => self.require(Kind::Assume, test),
            // No memory is used twice, and a thread that waits keeps on loading.
            Instruction::Free(_)
            | Instruction::Detach(_)
            | Instruction::NotifyChange { .. }
            | Instruction::NotifyCondition { .. } => {}
            Instruction::Call { .. } | Instruction::Spawn { .. } => self.run_instruction(instruction),
        }
    }

    fn compute(&mut self, computation: Computation) -> Expr {
        match computation {
            Computation::Copy(value) => self.operand(value),
            Computation::Arithmetic(op, width, a, b) => {
                let (a, b) = (self.operand(a), self.operand(b));
                self.low_bits(op, &a, &b).unwrap_or_else(|| expression::arithmetic(op, width, a, b))
            }
            Computation::Compare(op, width, a, b) => expression::compare(op, width, self.operand(a), self.operand(b)),
            Computation::Convert { from, to, value } => expression::convert(from, to, self.operand(value)),
            Computation::Select { test, if_true, if_false } => {
                let operands = self.operands(&[test, if_true, if_false]);
                if let Some(holds) = truth_of(&operands[0]) {
                    return operands[if holds { 1 } else { 2 }].clone();
                }
                let chosen = self.new_temporary("chosen");
                self.emit(Kind::Select, vec![chosen], operands);
                Expr::Register(chosen)
            }
            Computation::Offset { base, index, stride } => {
                let distance = binary(BinaryOp::Mul, self.operand(index), Expr::Int(stride));
                binary(BinaryOp::Add, self.operand(base), distance)
            }
        }
    }

    /// Those of a known address are known as far as its object is aligned, which may be further than any location is.
    fn low_bits(&self, op: Arithmetic, address: &Expr, number: &Expr) -> Option<Expr> {
        let ((object, offset), &Expr::Int(number)) = (split_address(address)?, number) else { return None };
        let alignment = i64::from(self.objects[object].alignment);
        match op {
            Arithmetic::And if (0..alignment).contains(&number) => Some(Expr::Int(offset & number)),
            Arithmetic::Rem if number > 0 && alignment % number == 0 => Some(Expr::Int(offset.rem_euclid(number))),
            _ => None,
        }
    }

    /// The check is a computation and no branch, so that nothing comes to depend on the index.
    pub(super) fn check_index(&mut self, index: Expr, length: i64) {
        let is_known = is_constant(&index);
        let checked = expression::call(Function::Index, vec![index, Expr::Int(length)]);
        if !is_known {
            let register = self.new_temporary("index");
            self.emit(Kind::Assign, vec![register], vec![checked]);
        } else if !is_constant(&checked) {
            self.fault(checked);
        }
    }

    fn check_order(&mut self, operation: machine::Operation, mode: Mode) {
        if let Err(error) = mapping::check_order(operation, mode, self.span) {
            self.refuse(error);
        }
    }

    fn require(&mut self, kind: Kind, test: Operand) {
        let test = self.operand(test);
        let truth = truth_of(&test);
        if truth != Some(true) {
            self.emit(kind, Vec::new(), vec![test]);
        }
        self.thread.is_reached &= truth != Some(false);
    }
}

/// One instruction has both orders of a standard compare-exchange. The kernel's has none if it fails.
fn with_failure_order(mode: Mode, failure: Order) -> Mode {
    match mode {
        Mode::Atomic(Family::Standard, order) => Mode::Atomic(Family::Standard, order.with(failure)),
        _ => mode,
    }
}
