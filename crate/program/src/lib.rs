//! A program as both engines run it: names resolved to indices, and each thread compiled to a flat list of nodes.

pub mod bitset;
pub mod diagnostic;
pub mod edition;
pub mod language;
pub mod limits;
pub mod prose;
pub mod source;
pub mod syntax;

mod analysis;
mod bound;
mod cells;
mod claim;
mod code;
mod columns;
mod compile;
mod lookahead;
mod milestones;
mod mixed_sizes;
mod names;
mod observed;
mod refusals;
mod scope;
mod state;
mod variant;
mod warnings;

pub use analysis::constants::Constants;
pub use analysis::idle::{Arrival, NotIdle, Pass, Values, Wait, WaitingLoad};
pub use analysis::taint::Taint;
pub use analysis::trail::{Executed, Trail};
pub use bound::Cut;
pub use bound::{Bounded, most_visits, rising};
pub use cells::{Cells, Layout, accessed};
pub use claim::{Claim, Condition, Goal};
pub use code::{Cursor, Next, Node, Thread};
pub use milestones::Milestone;
pub use names::{Location, Names, Reg, Register};
pub use state::{FinalState, Holder, Observed};
pub use variant::Variant;
pub use warnings::warnings;

use crate::analysis::pointers::Pointers;
use crate::bitset::BitSet;
use crate::diagnostic::{Diagnostic, ProblemCode, Span};
use crate::language::{Fault, Loc, Model};
use crate::limits::Limit;
use crate::syntax::ast;

pub type Expr = language::Expr<Reg, Loc>;
pub type Op = language::Op<Reg, Loc>;
pub type Access = language::Access<Reg, Loc>;

#[derive(Clone, Debug)]
pub struct Program {
    pub name: String,
    pub model: Model,
    pub unroll: u32,
    /// Nobody has asked for that bound, so a search may raise it.
    pub bound_rises: bool,
    pub names: Names,
    pub threads: Vec<Thread>,
    /// The first `shown` make up a final state; only the filter reads the rest.
    pub observed: Vec<Observed>,
    pub shown: usize,
    /// How a state spells them, if it shows a whole array.
    pub columns: Vec<columns::Column>,
    /// It is a `.litmus` test: an array's step is in bytes, and states are spelled as herd7 spells them.
    pub is_machine_code: bool,
    pub filter: Option<Condition>,
    pub claim: Option<Claim>,
    pub postcondition: Option<ast::Assertion>,
    pub milestones: Vec<(Loc, Milestone)>,
    /// Whether a load can give an address.
    pub memory_holds_addresses: bool,
    /// The locations from which it can.
    pub address_holders: BitSet,
    /// Whether a statement may get from one address to another while the program runs.
    pub computes_with_addresses: bool,
}

impl Program {
    /// `model` overrides the file's own.
    pub fn new(file: &ast::File, model: Option<Model>, unroll: Option<u32>) -> Result<Program, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let model = model.or(file.chosen_model).or(file.model).unwrap_or_default();
        assert!(file.source.is_none() || file.model == Some(model), "C is compiled for one model");
        let (names, threads) = compile::threads(file, &mut errors);
        let mut program = Program {
            name: file.name.clone().unwrap_or_else(|| "unnamed".into()),
            model,
            unroll: unroll.unwrap_or(limits::DEFAULT_UNROLL).min(limits::UNROLL),
            bound_rises: unroll.is_none(),
            milestones: milestones::resolve(file, &names),
            names,
            threads,
            observed: Vec::new(),
            shown: 0,
            columns: Vec::new(),
            is_machine_code: file.language == ast::Language::Litmus,
            filter: None,
            claim: None,
            postcondition: file.postcondition.clone(),
            memory_holds_addresses: false,
            address_holders: BitSet::new(),
            computes_with_addresses: false,
        };
        observed::resolve(file, &mut program, &mut errors);
        refusals::check(&program, &mut errors);
        if errors.is_empty() {
            program.analyse(file, &mut errors);
        }
        errors.truncate(limits::ERRORS);
        if errors.is_empty() { Ok(program) } else { Err(errors) }
    }

    fn analyse(&mut self, file: &ast::File, errors: &mut Vec<Diagnostic>) {
        let Some(pointers) = Pointers::of(self) else {
            let message = format!("to follow this program's addresses takes more than {} steps", limits::POINTER_STEPS);
            return errors.push(Diagnostic::new(ProblemCode::TooLarge, Span::default(), message));
        };
        analysis::analyse(self, &pointers);
        mixed_sizes::check(file, self, &pointers, errors);
    }

    /// The loop bound, if somebody has asked for it.
    pub fn fixed_bound(&self) -> Option<u32> {
        (!self.bound_rises).then_some(self.unroll)
    }

    /// The index in `threads` of the thread with this number.
    pub fn thread_index(&self, number: u32) -> Option<usize> {
        self.threads.iter().position(|thread| thread.number == number)
    }

    fn nodes(&self) -> impl Iterator<Item = (&Node, &Span)> {
        self.threads.iter().flat_map(|thread| thread.code.iter().zip(&thread.spans))
    }

    fn for_each_expr(&self, visit: &mut dyn FnMut(&Expr, Span)) {
        for (node, &span) in self.nodes() {
            match node {
                Node::Do(op) => op.for_each_expr(&mut |expr| visit(expr, span)),
                Node::Branch { test, .. } => visit(test, span),
                _ => {}
            }
        }
    }

    /// Whether a statement, the claim or the filter may have no result whatever addresses there are, as when a
    /// divisor could be zero.
    pub fn may_fault_on_numbers(&self) -> bool {
        let mut may = self.condition_may_fault_on_numbers();
        self.for_each_expr(&mut |expr, _| may |= expr.may_fault_on_numbers());
        may
    }

    pub fn condition_may_fault_on_numbers(&self) -> bool {
        let mut conditions = self.claim.iter().map(|claim| &claim.condition).chain(&self.filter);
        conditions.any(|condition| condition.expr.may_fault_on_numbers())
    }

    /// Where the first `asm` is.
    pub fn first_assumption(&self) -> Option<Span> {
        self.nodes().find(|(node, _)| matches!(node, Node::Do(Op::Assume(_)))).map(|(_, &span)| span)
    }

    pub fn has_loop(&self) -> bool {
        self.threads.iter().any(Thread::has_loop)
    }

    pub fn has_assert(&self) -> bool {
        self.nodes().any(|(node, _)| matches!(node, Node::Fail))
    }

    /// Whether it has a fence, an acquire or a release.
    pub fn has_ordering(&self) -> bool {
        let is_annotated = |op: &Op| op.access().is_some_and(|it| (it.acquire, it.release) != Default::default());
        self.nodes().any(|(node, _)| matches!(node, Node::Do(op) if matches!(op, Op::Fence(_)) || is_annotated(op)))
    }

    /// Those of its threads and its postcondition, holes too.
    pub fn assertions(&self) -> impl Iterator<Item = &ast::Assertion> {
        self.threads.iter().flat_map(|thread| thread.gaps.iter().flatten()).chain(&self.postcondition)
    }

    /// Whether the file has an assertion or a hole anywhere.
    pub fn has_outline(&self) -> bool {
        self.assertions().next().is_some()
    }
}

/// What an engine found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcomes {
    /// Sorted, and without those that the filter drops.
    pub states: Vec<FinalState>,
    /// If present, there may be more states.
    pub limit: Option<Limit>,
    /// Where the loop bound cut a path, if it did.
    pub cut: Option<Cut>,
    /// Whether an execution was found in which a thread waits for ever, and one in which an `assert` fails.
    pub hangs: bool,
    pub fails: bool,
}

/// A statement or a condition that has no result in some reachable run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunFault {
    pub fault: Fault,
    pub span: Span,
}

impl From<RunFault> for Diagnostic {
    fn from(RunFault { fault, span }: RunFault) -> Self {
        Diagnostic::new(ProblemCode::Fault, span, format!("{fault}, in a run that can happen"))
    }
}
