//! What a statement loads, stores and puts into its register.

use kernel::flows::Instance;
use kernel::{Label, ThreadId};
use program::language::{Function, Operation, Update, Width};
use program::{Expr, Op, Variant};

use crate::order_solver::Vertex;
use crate::sets::ThreadSet;
use crate::stateless::graph::{Expectation, Graph};
use crate::stateless::thunks::Lazy;

use super::state::Interpreter;

/// Each means nothing for a statement that has no such output.
pub struct Outputs {
    /// What goes to the statement's register.
    pub result: Lazy,
    /// What goes to memory.
    pub stored: Lazy,
}

impl Interpreter<'_> {
    /// For a read that has just been added.
    pub(super) fn value_found(&self, read: Vertex, graph: &mut Graph) -> Lazy {
        let found = graph.thunks.read(read, self.program.memory_holds_addresses);
        graph.new_event_mut(read).value = found;
        match self.prescribed_source() {
            Some(source) => self.follow_prefix(read, source, graph),
            None => found,
        }
    }

    /// The event that this load reads from in the prefix.
    fn prescribed_source(&self) -> Option<&Label> {
        let source = self.prescribed_step()?.source?;
        Some(self.prefix?.structure().label(source))
    }

    /// Holds the read to the writer and the value that `source` names, and returns that value.
    fn follow_prefix(&self, read: Vertex, source: &Label, graph: &mut Graph) -> Lazy {
        let writer = match source {
            Label::Read(write) => self.program.thread_index(write.thread).map(ThreadId),
            _ => Some(self.id),
        };
        graph.read_state_mut(read).writers = writer.map_or(ThreadSet::EMPTY, ThreadSet::single);
        let event = *graph.event(read);
        let initial = self.program.names.location(event.location).initial;
        let prescribed = Lazy::Known(source.write().map_or(initial, |write| write.value));
        let agrees = graph.thunks.equal(event.value, prescribed);
        self.add_check(agrees, Expectation::AsInPrefix, graph);
        prescribed
    }

    /// The comparison of a `cas`.
    pub(super) fn finds_expected(&self, found: Lazy, expected: &Expr, width: Width, graph: &mut Graph) -> Lazy {
        let expected = self.value_of(expected, graph);
        let found = graph.thunks.cast(width.signed(), found);
        let expected = graph.thunks.cast(width.signed(), expected);
        graph.thunks.equal(found, expected)
    }

    /// `found` is what the statement has loaded, if it loads.
    pub(super) fn outputs(&self, instance: Instance, found: Lazy, graph: &mut Graph) -> Outputs {
        let Instance { op, variant, .. } = instance;
        let width = op.access().map(|access| access.width).unwrap_or_default();
        let mut stored = if variant.succeeds() { self.value_stored(op, width, found, graph) } else { found };
        // A `cas` that has not waited for its comparison has guessed it, by its variant.
        if let Op::CompareAndSwap { expected, .. } = op
            && self.early_read.is_none()
        {
            let finds_expected = self.finds_expected(found, expected, width, graph);
            self.add_check(finds_expected, Expectation::Guess(variant.succeeds()), graph);
        }
        let result = self.result(instance, width, found, graph);
        if variant == Variant::FailsAndRewrites {
            stored = graph.thunks.cast(width.signed(), found);
        }
        Outputs { result, stored }
    }

    fn value_stored(&self, op: &Op, width: Width, found: Lazy, graph: &mut Graph) -> Lazy {
        let Some(data) = op.data() else { return found };
        let data = self.value_of(data, graph);
        match *op {
            Op::Update { update, .. } if update != Update::Swap => {
                graph.thunks.apply(Operation::Update(update, width), &[found, data])
            }
            _ => graph.thunks.cast(width.signed(), data),
        }
    }

    fn result(&self, instance: Instance, width: Width, found: Lazy, graph: &mut Graph) -> Lazy {
        match instance.op {
            Op::Assign { value, .. } => self.value_of(value, graph),
            Op::Pick { sides, .. } if self.program.model.has_pick_dependencies() => {
                self.value_of(&sides[instance.side], graph)
            }
            Op::Pick { condition, sides: [if_true, if_false], .. } => {
                let operands = [condition, if_true, if_false].map(|operand| self.value_of(operand, graph));
                graph.thunks.apply(Operation::Call(Function::Select), &operands)
            }
            Op::StoreExclusive { .. } => {
                let has_failed = !instance.variant.succeeds();
                Lazy::Known(has_failed.into())
            }
            op if op.target().is_some() => graph.thunks.cast(width, found),
            _ => found,
        }
    }
}
