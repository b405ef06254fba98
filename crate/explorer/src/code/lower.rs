//! From the module to `Code`: its routines, their variables and their jumps.

use index_vec::IndexVec;
use machine::{BlockId, Function, FunctionId, GlobalId, Instruction, LocalId};
use machine::{Module, Operand, Order, Pointees, Storage, Temporary, Terminator};
use program::diagnostic::{Diagnostic, Span};
use program::language::Width;

use super::promotion::widths_in_registers;
use super::starters::first_alike;
use super::{Code, FIRST_THREAD_LOCAL, IS_EXITING, Op, Pc, RESULT, Register, Routine, Size, Source};
use crate::objects::{Class, ClassId, ClassKind, Contents, Objects};
use crate::word::Word;
use crate::{Fault, Observable, Operation};

/// It adds the classes of the locals and the allocations to `objects`.
pub fn lower(objects: &mut Objects, observed: &[Observable]) -> Result<Code, Diagnostic> {
    let module = objects.module;
    let mut lowering = Lowering {
        module,
        objects,
        ops: Vec::new(),
        spans: Vec::new(),
        span: Span::default(),
        registers: 0,
        variables: IndexVec::new(),
        thread_locals: Vec::new(),
        starters: first_alike(module),
        may_exit: module
            .functions
            .iter()
            .flat_map(|it| &it.blocks)
            .any(|block| matches!(block.terminator, Terminator::ExitThread(_))),
        observers: Vec::new(),
    };
    for (id, global) in module.globals.iter_enumerated() {
        if global.storage == Storage::PerThread {
            lowering.thread_locals.push(id);
        }
    }
    let mut observers = Vec::new();
    for observable in observed {
        let next = lowering.thread_registers();
        observers.push(match *observable {
            Observable::Local { function, local, offset, width, .. } => {
                let is_same =
                    |it: &&Observer| (it.function, it.local, it.offset, it.width) == (function, local, offset, width);
                let known = lowering.observers.iter().find(is_same).map(|it| it.index);
                if known.is_none() {
                    lowering.observers.push(Observer { function, local, offset, width, index: next });
                }
                known.or(Some(next))
            }
            Observable::Global { .. } => None,
        });
    }
    let mut routines = IndexVec::new();
    for (id, function) in module.functions.iter_enumerated() {
        routines.push(lowering.routine(function.parameters, |it| it.function(id, function))?);
    }
    let root = routines.push(lowering.routine(0, Lowering::root)?);
    let epilogue = routines.push(lowering.routine(0, Lowering::epilogue)?);
    let thread_registers = lowering.thread_registers();
    Ok(Code { ops: lowering.ops, spans: lowering.spans, routines, root, epilogue, thread_registers, observers })
}

pub(super) type Lowered<T = ()> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
struct Variable {
    /// It holds the value, or else the address.
    register: Register,
    home: Home,
    function: FunctionId,
}

/// The register of the thread that follows a part of a local.
#[derive(Clone, Copy)]
struct Observer {
    function: FunctionId,
    local: LocalId,
    offset: u32,
    width: Width,
    index: u32,
}

#[derive(Clone, Copy)]
enum Home {
    Register { initial: Word },
    Memory { class: ClassId, size: i64 },
}

pub(super) struct Lowering<'l, 'm> {
    module: &'m Module,
    pub(super) objects: &'l mut Objects<'m>,
    ops: Vec<Op>,
    spans: Vec<Span>,
    pub(super) span: Span,
    /// These two are of the routine at hand.
    registers: u32,
    variables: IndexVec<LocalId, Variable>,
    thread_locals: Vec<GlobalId>,
    starters: IndexVec<FunctionId, FunctionId>,
    /// Some function calls `pthread_exit`.
    may_exit: bool,
    observers: Vec<Observer>,
}

pub(super) fn register_of(temporary: Temporary) -> Register {
    Register::OfCall(temporary.raw())
}

impl Lowering<'_, '_> {
    fn thread_registers(&self) -> u32 {
        FIRST_THREAD_LOCAL + (self.thread_locals.len() + self.observers.len()) as u32
    }

    pub(super) fn here(&self) -> Pc {
        self.ops.len() as Pc
    }

    pub(super) fn add(&mut self, op: Op) -> Pc {
        self.ops.push(op);
        self.spans.push(self.span);
        self.here() - 1
    }

    pub(super) fn new_register(&mut self) -> Register {
        self.registers += 1;
        Register::OfCall(self.registers - 1)
    }

    fn aim(&mut self, jump: Pc, target: Pc) {
        if let Op::Jump(to) | Op::JumpUnless { to, .. } = &mut self.ops[jump as usize] {
            *to = target;
        }
    }

    /// `then` runs only if the test is not 0. Nothing depends on that.
    pub(super) fn only_if(&mut self, test: impl Into<Source>, then: impl FnOnce(&mut Self)) {
        let jump = self.add(Op::JumpUnless { test: test.into(), to: 0, is_written: false });
        then(self);
        self.aim(jump, self.here());
    }

    fn routine(&mut self, parameters: u32, body: impl FnOnce(&mut Self) -> Lowered) -> Lowered<Routine> {
        let start = self.here();
        self.registers = 0;
        self.variables.clear();
        body(self)?;
        Ok(Routine { start, end: self.here(), registers: self.registers, parameters })
    }

    /// The first thread builds the globals. Then it runs the only entry, or starts all and joins them.
    fn root(&mut self) -> Lowered {
        let module = self.module;
        let call = |this: &mut Self, function, arguments: &[Operand]| {
            let (callee, arguments) = (this.source(Operand::Function(function)), this.sources(arguments));
            this.add(Op::Call { target: None, callee, arguments, pointees: Pointees::default() });
        };
        self.span = Span::default();
        if let Some(set_up) = module.set_up {
            call(self, set_up, &[]);
        }
        if let [entry] = &module.entries[..] {
            call(self, entry.function, &entry.arguments);
        } else {
            let mut handles = Vec::new();
            for entry in &module.entries {
                let (target, callee) = (self.new_register(), self.source(Operand::Function(entry.function)));
                let arguments = self.sources(&entry.arguments);
                self.add(Op::Spawn { target, callee, arguments });
                handles.push(target);
            }
            for handle in handles {
                self.add(Op::Join { target: None, handle: handle.into() });
            }
        }
        self.add(Op::Return(0.into()));
        Ok(())
    }

    fn epilogue(&mut self) -> Lowered {
        for index in 0..self.thread_locals.len() {
            self.span = self.module.globals[self.thread_locals[index]].variable.span;
            self.add(Op::EndVariable(Register::OfThread(FIRST_THREAD_LOCAL + index as u32)));
        }
        self.add(Op::End);
        Ok(())
    }

    fn function(&mut self, id: FunctionId, function: &Function) -> Lowered {
        self.span = function.span;
        self.registers = function.temporaries;
        self.declare_locals(id, function);
        let mut starts: IndexVec<BlockId, Pc> = IndexVec::new();
        let (mut jumps, mut exits) = (Vec::new(), Vec::new());
        for block in &function.blocks {
            starts.push(self.here());
            for statement in &block.statements {
                self.span = statement.span;
                self.instruction(&statement.instruction)?;
                if self.may_exit && matches!(statement.instruction, Instruction::Call { .. }) {
                    self.only_if(IS_EXITING, |this| exits.push(this.add(Op::Jump(0))));
                }
            }
            self.span = block.span;
            self.terminator(&block.terminator, &mut jumps);
        }
        self.add(Op::Fault(Fault::Unreachable));
        if !exits.is_empty() {
            let exit = self.here();
            self.span = function.span;
            self.leave(RESULT.into());
            for jump in exits {
                self.aim(jump, exit);
            }
        }
        for (jump, block) in jumps {
            self.aim(jump, starts[block]);
        }
        Ok(())
    }

    fn declare_locals(&mut self, id: FunctionId, function: &Function) {
        let is_herd_test = self.module.addresses_fit_any_width;
        let widths = widths_in_registers(self.module, function);
        for (local, declared) in function.locals.iter_enumerated() {
            let variable = &declared.variable;
            let home = if widths[local].is_some() {
                Home::Register { initial: if is_herd_test { Word::ZERO } else { Word::UNWRITTEN } }
            } else {
                let contents = if is_herd_test { Contents::Zero } else { Contents::Unwritten };
                let class = self.objects.classes.push(Class::of_variable(variable, ClassKind::Local, contents));
                let size = self.module.size_of(variable.shape).cast_signed();
                Home::Memory { class, size }
            };
            let register = self.new_register();
            self.variables.push(Variable { register, home, function: id });
            self.begin(local);
            if let Some((value, width)) = declared.initial.zip(self.module.width_at(variable.shape, 0)) {
                let value = self.source(value);
                self.store(Operand::Local(local), width, None, value);
            }
        }
    }

    /// A variable in memory gets its object when it is first used.
    pub(super) fn begin(&mut self, local: LocalId) {
        if let Variable { register, home: Home::Register { initial }, .. } = self.variables[local] {
            self.add(Op::Copy(register, Source::Constant(initial)));
        }
    }

    fn observers_of(&self, local: LocalId) -> Vec<Observer> {
        let function = self.variables[local].function;
        self.observers.iter().copied().filter(|it| it.function == function && it.local == local).collect()
    }

    pub(super) fn end(&mut self, local: LocalId) {
        let Variable { register, home: Home::Memory { .. }, .. } = self.variables[local] else { return };
        for Observer { offset, width, index, .. } in self.observers_of(local) {
            let (target, size) = (Register::OfThread(index), Size::Of(width));
            self.only_if(register, |it| {
                let offset = it.source(Operand::Int(offset.into()));
                let address = it.offset(register.into(), offset);
                _ = it.add(Op::Load { target, address, size, order: None, operation: Operation::Load })
            });
        }
        self.add(Op::EndVariable(register));
    }

    fn leave(&mut self, value: Source) {
        // The value may be the address of a variable that ends here.
        let result = self.new_register();
        self.add(Op::Copy(result, value));
        for local in self.variables.indices().rev() {
            self.end(local);
        }
        self.add(Op::Return(result.into()));
    }

    fn terminator(&mut self, terminator: &Terminator, jumps: &mut Vec<(Pc, BlockId)>) {
        let value = terminator.operand().map_or(Source::Constant(Word::ZERO), |operand| self.source(operand));
        match *terminator {
            Terminator::Jump(next) => jumps.push((self.add(Op::Jump(0)), next)),
            Terminator::Branch { if_true, if_false, .. } => {
                jumps.push((self.add(Op::JumpUnless { test: value, to: 0, is_written: true }), if_false));
                jumps.push((self.add(Op::Jump(0)), if_true));
            }
            Terminator::Return(_) => self.leave(value),
            Terminator::ExitThread(_) => {
                self.add(Op::Copy(RESULT, value));
                self.add(Op::Copy(IS_EXITING, 1.into()));
                self.leave(RESULT.into());
            }
            Terminator::ExitProgram => {
                self.add(Op::Copy(RESULT, 0.into()));
                self.add(Op::ExitProgram);
            }
            Terminator::Unreachable => _ = self.add(Op::Fault(Fault::Unreachable)),
        }
    }

    pub(super) fn source(&mut self, operand: Operand) -> Source {
        match operand {
            Operand::Temporary(temporary) => register_of(temporary).into(),
            Operand::Local(local) => {
                let Variable { register, home, .. } = self.variables[local];
                if let Home::Memory { class, size } = home {
                    self.add(Op::Allocate { target: register, class, size: size.into(), is_lazy: true });
                }
                register.into()
            }
            Operand::Global(global, offset) if self.module.globals[global].storage == Storage::PerThread => {
                let index = self.thread_locals.partition_point(|&other| other < global);
                let own = Register::OfThread(FIRST_THREAD_LOCAL + index as u32);
                let size = self.module.size_of(self.module.globals[global].variable.shape).cast_signed();
                let class = ClassId::new(global.index());
                self.add(Op::Allocate { target: own, class, size: size.into(), is_lazy: true });
                self.offset(own.into(), offset.into())
            }
            _ => Source::Constant(self.objects.constant(operand).unwrap_or_default()),
        }
    }

    pub(super) fn starter(&mut self, callee: Operand) -> Source {
        self.source(if let Operand::Function(function) = callee {
            Operand::Function(self.starters[function])
        } else {
            callee
        })
    }

    pub(super) fn sources(&mut self, operands: &[Operand]) -> Vec<Source> {
        operands.iter().map(|&operand| self.source(operand)).collect()
    }

    pub(super) fn offset(&mut self, base: Source, index: Source) -> Source {
        let target = self.new_register();
        self.add(Op::Offset { target, base, index, stride: 1 });
        target.into()
    }

    /// The register that holds the variable at this address, if one does.
    pub(super) fn held_in(&self, address: Operand) -> Option<Register> {
        let Operand::Local(local) = address else { return None };
        matches!(self.variables[local].home, Home::Register { .. }).then_some(self.variables[local].register)
    }

    pub(super) fn store(&mut self, address: Operand, width: Width, order: Option<Order>, value: Source) {
        let (Some(register), Operand::Local(local)) = (self.held_in(address), address) else {
            let address = self.source(address);
            self.add(Op::Store { address, size: Size::Of(width), order, value });
            return;
        };
        let observers = self.observers_of(local).into_iter().map(|it| Register::OfThread(it.index));
        for target in [register].into_iter().chain(observers) {
            self.add(Op::Copy(target, value));
        }
    }
}
