//! Scopes, temporaries and jumps, and the destructors that run on each way out.

use machine::{
    Access, Arithmetic, BlockId, Comparison, Computation, Instruction, LocalId, Mode, Operand, Temporary, Terminator,
};
use program::diagnostic::Span;
use program::language::Width;

use super::values::NOTHING;
use super::{Emitter, MOST_STEPS};
use crate::errors::{Parsed, invalid};
use crate::typed::{self, Expr, ExprKind, Label};

index_vec::define_index_type! { pub struct CleanupId = u32; }

#[derive(Clone, Copy)]
pub struct Cleanup<'p> {
    action: Action<'p>,
    /// It outlives the full expression that it stands in.
    is_extended: bool,
    previous: Option<CleanupId>,
    span: Span,
}

#[derive(Clone, Copy)]
enum Action<'p> {
    End(LocalId),
    /// With a flag that says whether it is needed, if a test may have skipped the object.
    Run(&'p Expr, Option<Temporary>),
}

#[derive(Clone, Copy)]
pub struct Target {
    block: BlockId,
    pending: Option<CleanupId>,
}

/// Its block is filled once the cleanups at the label are known.
pub struct Jump {
    from: Target,
    label: Label,
    span: Span,
}

impl<'p> Emitter<'_, 'p> {
    pub fn control(&mut self, expr: &'p Expr, destination: Option<Operand>) -> Operand {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Temporary(temporary) => return self.temporary(temporary, expr),
            ExprKind::Full(inner) => return self.scope(inner, destination, true),
            ExprKind::Scope(inner) => return self.scope(inner, destination, false),
            ExprKind::Repeat { index, count, body } => self.repeat(*index, count, body, span),
            ExprKind::Begin { local, ends } => {
                self.add(Instruction::Begin(*local), span);
                if *ends {
                    self.push_cleanup(Action::End(*local), true, span);
                }
            }
            ExprKind::Defer(code) => self.push_cleanup(Action::Run(code, None), true, span),
            ExprKind::Goto(label) => {
                let block = self.jump_to(*label, span);
                self.leave(Terminator::Jump(block), span);
            }
            ExprKind::GotoIf { test, when, label } => {
                let (away, on) = (self.jump_to(*label, span), self.new_block("on"));
                let outer = self.before_branches;
                if *when {
                    self.branch(test, away, on, span)
                } else {
                    self.branch(test, on, away, span)
                }
                (self.block, self.before_branches) = (on, outer);
            }
            ExprKind::Label(label, word) => {
                let block = self.new_block(word);
                self.labels.insert(*label, Target { block, pending: self.pending });
                self.end_block(Terminator::Jump(block), span, block);
            }
            ExprKind::Return(value) => self.leave_function(value.as_deref(), span),
            _ => {}
        }
        NOTHING
    }

    fn push_cleanup(&mut self, action: Action<'p>, is_extended: bool, span: Span) {
        self.pending = Some(self.cleanups.push(Cleanup { action, is_extended, previous: self.pending, span }));
    }

    /// The cleanups from `from` back to `kept`, or to the first one before it if `kept` is not among them.
    fn cleanups_between(&mut self, from: Option<CleanupId>, kept: Option<CleanupId>) -> Vec<Cleanup<'p>> {
        let mut between = Vec::new();
        let mut at = from;
        while let Some(cleanup) = at.filter(|_| at > kept && self.steps <= MOST_STEPS) {
            self.steps += 1;
            between.push(self.cleanups[cleanup]);
            at = self.cleanups[cleanup].previous;
        }
        between
    }

    fn run_cleanup(&mut self, Cleanup { action, span, .. }: Cleanup<'p>) {
        match action {
            Action::End(local) => self.add(Instruction::End(local), span),
            Action::Run(code, None) => drop(self.word(code)),
            Action::Run(code, Some(flag)) => {
                let [if_true, end] = ["then", "end"].map(|label| self.new_block(label));
                let test = Operand::Temporary(flag);
                self.end_block(Terminator::Branch { test, if_true, if_false: end }, span, if_true);
                self.word(code);
                self.end_block(Terminator::Jump(end), span, end);
            }
        }
    }

    /// A block, or with `is_expression` a full expression.
    fn scope(&mut self, inner: &'p Expr, destination: Option<Operand>, is_expression: bool) -> Operand {
        let outer = self.pending;
        let before_branches = self.before_branches.take();
        let value = self.evaluate(inner, destination);
        self.before_branches = before_branches;
        let own = self.cleanups_between(self.pending, outer);
        self.pending = outer;
        let (kept, due): (Vec<_>, Vec<_>) = own.into_iter().partition(|cleanup| is_expression && cleanup.is_extended);
        for cleanup in due {
            self.run_cleanup(cleanup);
        }
        for cleanup in kept.into_iter().rev() {
            self.push_cleanup(cleanup.action, true, cleanup.span);
        }
        value
    }

    fn temporary(&mut self, temporary: &'p typed::Temporary, whole: &Expr) -> Operand {
        let span = whole.span;
        let local = self.new_local("", &whole.ty, span);
        let address = Operand::Local(local);
        self.add(Instruction::Begin(local), span);
        self.slots.insert(temporary.slot, address);
        if whole.ty.is_aggregate() {
            self.evaluate(&temporary.value, Some(address));
        } else {
            let value = self.word(&temporary.value);
            self.add(
                Instruction::Store { access: Access { address, width: whole.width(), mode: Mode::Plain }, value },
                span,
            );
        }
        if self.before_branches.is_none() {
            self.push_cleanup(Action::End(local), temporary.is_extended, span);
        }
        if let Some(destruction) = &temporary.destruction {
            let flag = self.before_branches.map(|before| self.flag(before, span));
            self.push_cleanup(Action::Run(destruction, flag), temporary.is_extended, span);
        }
        address
    }

    /// It is 0 at the end of `before`, and 1 from here on.
    fn flag(&mut self, before: BlockId, span: Span) -> Temporary {
        let flag = self.new_temporary();
        let here = std::mem::replace(&mut self.block, before);
        self.set(flag, Operand::Int(0), span);
        self.block = here;
        self.set(flag, Operand::Int(1), span);
        flag
    }

    fn repeat(&mut self, index: typed::Slot, count: &'p Expr, body: &'p Expr, span: Span) {
        let count = self.word(count);
        let counter = self.new_temporary();
        let passes = Operand::Temporary(counter);
        let [again, pass, out] = ["again", "pass", "out"].map(|label| self.new_block(label));
        self.set(counter, Operand::Int(0), span);
        self.end_block(Terminator::Jump(again), span, again);
        let test = self.compute(Computation::Compare(Comparison::Lt, Width::I64, passes, count), span);
        self.end_block(Terminator::Branch { test, if_true: pass, if_false: out }, span, pass);
        self.slots.insert(index, passes);
        self.scope(body, None, true);
        let next = self.compute(Computation::Arithmetic(Arithmetic::Add, Width::I64, passes, Operand::Int(1)), span);
        self.set(counter, next, span);
        self.end_block(Terminator::Jump(again), span, out);
    }

    fn jump_to(&mut self, label: Label, span: Span) -> BlockId {
        let block = self.new_block("leave");
        self.jumps.push(Jump { from: Target { block, pending: self.pending }, label, span });
        block
    }

    fn leave_function(&mut self, value: Option<&'p Expr>, span: Span) {
        let result = value.map(|value| self.word(value));
        if let (Some(local), Some(value), Some(written)) = (self.result, result, value) {
            let access = Access { address: Operand::Local(local), width: written.width(), mode: Mode::Plain };
            self.add(Instruction::Store { access, value }, span);
        }
        for cleanup in self.cleanups_between(self.pending, None) {
            // The call's own end is that of all its objects.
            if matches!(cleanup.action, Action::Run(..)) {
                self.run_cleanup(cleanup);
            }
        }
        self.leave(Terminator::Return(result), span);
    }

    /// A cleanup has a later id than all that are pending where it is made. So the one that two places have in common
    /// is found by stepping back from the later.
    pub fn complete_jumps(&mut self) -> Parsed<()> {
        let mut replaced = rustc_hash::FxHashMap::default();
        while let Some(Jump { from, label, span }) = self.jumps.pop() {
            let Some(&target) = self.labels.get(&label) else { continue };
            let (mut left, mut entered) = (from.pending, target.pending);
            self.block = from.block;
            while let Some(later) = left.max(entered).filter(|_| left != entered && self.steps <= MOST_STEPS) {
                let cleanup = self.cleanups[later];
                self.steps += 1;
                if left > entered {
                    self.run_cleanup(cleanup);
                    left = cleanup.previous;
                } else if matches!(cleanup.action, Action::Run(..)) {
                    return Err(invalid(span, "this jumps past the start of an object that has a destructor"));
                } else {
                    entered = cleanup.previous;
                }
            }
            if self.code.blocks[from.block].statements.is_empty() && self.block == from.block {
                replaced.insert(from.block, target.block);
            } else {
                self.end_block(Terminator::Jump(target.block), span, target.block);
            }
        }
        for block in &mut self.code.blocks {
            let successors = match &mut block.terminator {
                Terminator::Jump(next) => vec![next],
                Terminator::Branch { if_true, if_false, .. } => vec![if_true, if_false],
                _ => Vec::new(),
            };
            for next in successors {
                *next = replaced.get(next).copied().unwrap_or(*next);
            }
        }
        Ok(())
    }
}
