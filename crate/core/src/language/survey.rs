//! What a module's code has in it, which says what could go wrong.

use machine::{Instruction, Mode, Module, Order, Terminator};
use program::diagnostic::Span;

#[derive(Clone, Copy, Debug, Default)]
pub struct Survey {
    /// It has a loop, a lock, a join or a wait.
    pub may_wait: bool,
    pub has_loop: bool,
    pub starts_threads: bool,
    /// It has a fence, or an access that is more than relaxed.
    pub has_ordering: bool,
    /// It has an atomic access that is less than seq_cst.
    pub has_weak_access: bool,
    pub first_assumption: Option<Span>,
}

impl Survey {
    pub fn of(module: &Module) -> Self {
        let mut survey = Self::default();
        for function in &module.functions {
            for (id, block) in function.blocks.iter_enumerated() {
                // Blocks in any order have a jump backwards on each cycle.
                survey.has_loop |= match block.terminator {
                    Terminator::Jump(to) => to <= id,
                    Terminator::Branch { if_true, if_false, .. } => if_true.min(if_false) <= id,
                    _ => false,
                };
                for statement in &block.statements {
                    survey.note(&statement.instruction, statement.span);
                }
            }
        }
        survey.may_wait |= survey.has_loop;
        survey
    }

    fn note(&mut self, instruction: &Instruction, span: Span) {
        use Instruction::*;
        match *instruction {
            Load { access, .. } | Store { access, .. } | Update { access, .. } => self.note_mode(access.mode),
            CompareExchange { access, failure, .. } => {
                self.note_mode(access.mode);
                self.has_weak_access |= failure != Order::SeqCst;
            }
            WaitForChange { access, .. } => {
                self.note_mode(access.mode);
                self.may_wait = true;
            }
            Fence(fence) => self.has_ordering |= fence != machine::Fence::Compiler,
            Lock(..) | Join { .. } | WaitOnCondition { .. } | BeginOnce { .. } => self.may_wait = true,
            Spawn { .. } => self.starts_threads = true,
            Assume(_) => _ = self.first_assumption.get_or_insert(span),
            _ => {}
        }
    }

    fn note_mode(&mut self, mode: Mode) {
        if let Mode::Atomic(_, order) = mode {
            self.has_ordering |= order != Order::Relaxed;
            self.has_weak_access |= order != Order::SeqCst;
        }
    }
}
