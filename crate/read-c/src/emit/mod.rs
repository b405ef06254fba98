//! From the typed program to the abstract machine. Each address is taken explicitly, as `clang -O0` does it.

mod control;
mod primitives;
mod shapes;
mod values;

use index_vec::IndexVec;
use machine::{Block, BlockId, Computation, Instruction, LocalId, Module, Operand, Statement, Temporary, Terminator};
use program::diagnostic::Span;
use rustc_hash::FxHashMap;

use crate::errors::{Parsed, too_many};
use crate::typed::types::Type;
use crate::typed::{self, Label, Program, Slot};
use control::{Cleanup, CleanupId, Jump, Target};
use shapes::Shapes;

const MOST_STEPS: usize = 1_000_000;

pub fn emit(program: &Program) -> Parsed<Module> {
    let mut shapes = Shapes::new(&program.records);
    let mut globals = IndexVec::new();
    for typed::Global { variable, storage, initial } in &program.globals {
        globals.push(machine::Global {
            variable: shapes.variable(variable),
            storage: *storage,
            initial: initial.clone(),
        });
    }
    let mut functions = IndexVec::new();
    let mut steps = 0;
    for function in &program.functions {
        let mut emitter = Emitter::new(program, function, &mut shapes, steps);
        emitter.body()?;
        steps = emitter.steps;
        functions.push(emitter.code);
    }
    Ok(Module {
        shapes: shapes.all,
        globals,
        functions,
        set_up: program.set_up,
        entries: program.entries.clone(),
        addresses_fit_any_width: program.has_header,
    })
}

/// Emits one function.
struct Emitter<'e, 'p> {
    program: &'p Program,
    function: &'p typed::Function,
    shapes: &'e mut Shapes<'p>,
    code: machine::Function,
    block: BlockId,
    slots: FxHashMap<Slot, Operand>,
    /// Each points to the one before it, so that a jump can keep those that were pending where it stands.
    cleanups: IndexVec<CleanupId, Cleanup<'p>>,
    pending: Option<CleanupId>,
    labels: FxHashMap<Label, Target>,
    jumps: Vec<Jump>,
    /// Within a full expression: the last block before the first test that may skip the code in hand.
    before_branches: Option<BlockId>,
    /// The variable that shows what a thread returns.
    result: Option<LocalId>,
    steps: usize,
}

impl<'e, 'p> Emitter<'e, 'p> {
    fn new(program: &'p Program, function: &'p typed::Function, shapes: &'e mut Shapes<'p>, steps: usize) -> Self {
        let local = |local: &typed::Local| machine::Local {
            variable: shapes.variable(&local.variable),
            initial: local.initial,
        };
        let parameters = function.parameters.len() as u32;
        let code = machine::Function {
            name: function.name.to_string(),
            span: function.span,
            parameters,
            pointees: function.pointees.clone(),
            temporaries: parameters,
            locals: function.locals.iter().map(local).collect(),
            blocks: IndexVec::new(),
            is_implied: function.is_implied,
        };
        let arguments = (0..).map(|index| Operand::Temporary(Temporary::new(index)));
        Self {
            program,
            function,
            shapes,
            code,
            block: BlockId::new(0),
            slots: function.parameters.iter().copied().zip(arguments).collect(),
            cleanups: IndexVec::new(),
            pending: None,
            labels: FxHashMap::default(),
            jumps: Vec::new(),
            before_branches: None,
            result: None,
            steps,
        }
    }

    fn body(&mut self) -> Parsed<()> {
        let function = self.function;
        self.new_block("start");
        if let Some(ty) = &function.shown_result {
            self.result = Some(self.new_local("result", ty, function.span));
        }
        if let Some(body) = &function.body {
            self.word(body);
        }
        self.complete_jumps()?;
        if self.steps > MOST_STEPS {
            return Err(too_many(function.span, "steps of compiling", MOST_STEPS));
        }
        Ok(())
    }

    /// It is observable if it has a name.
    fn new_local(&mut self, name: &str, ty: &Type, span: Span) -> LocalId {
        let is_observable = !name.is_empty();
        let variable = typed::Variable { name: name.into(), span, ty: ty.clone(), alignment: 1, is_observable };
        self.code.locals.push(machine::Local { variable: self.shapes.variable(&variable), initial: None })
    }

    fn new_temporary(&mut self) -> Temporary {
        self.code.temporaries += 1;
        Temporary::from_raw(self.code.temporaries - 1)
    }

    fn new_block(&mut self, label: &str) -> BlockId {
        let (label, span) = (label.into(), self.function.span);
        self.code.blocks.push(Block { label, statements: Vec::new(), terminator: Terminator::Unreachable, span })
    }

    fn add(&mut self, instruction: Instruction, span: Span) {
        self.steps += 1;
        self.code.blocks[self.block].statements.push(Statement { instruction, span });
    }

    fn set(&mut self, target: Temporary, value: Operand, span: Span) {
        self.add(Instruction::Set { target, value: Computation::Copy(value) }, span);
    }

    fn compute(&mut self, value: Computation, span: Span) -> Operand {
        let target = self.new_temporary();
        self.add(Instruction::Set { target, value }, span);
        Operand::Temporary(target)
    }

    /// Ends the block in hand, and goes on in `next`.
    fn end_block(&mut self, terminator: Terminator, span: Span, next: BlockId) {
        let block = &mut self.code.blocks[self.block];
        (block.terminator, block.span) = (terminator, span);
        self.block = next;
    }

    /// What follows is reached only through a label.
    fn leave(&mut self, terminator: Terminator, span: Span) {
        let next = self.new_block("unreached");
        self.end_block(terminator, span, next);
    }
}
