//! What a statement does in a trace: the local rules of `rules`, on terms.

use program::language::{Address, Function, Loc, Operation, Update, Width};
use program::{Access, Executed, Expr, Node, Op, Variant};

use crate::ThreadId;
use crate::flows::Instance;
use crate::index::TermId;
use crate::refutation::case::Case;
use crate::refutation::pre_execution::PreExecution;
use crate::refutation::terms::{Terms, ZERO};

use super::{Trace, TraceStatus};

impl<'p> Trace<'p> {
    pub(super) fn statement(
        &mut self,
        op: &'p Op,
        pre_execution: &mut PreExecution,
    ) -> Result<Executed<TermId>, TraceStatus> {
        let instance = self.instance(op, pre_execution)?;

        let first_event = pre_execution.events.next_id();
        let mut recorder = self.recorder(instance.location, pre_execution);
        self.flows.statement(instance, &mut recorder);

        let mut found = ZERO;
        if op.loads() {
            let read = &pre_execution.events[first_event];
            debug_assert!(!read.is_write, "a statement loads before it stores");
            found = read.value;
        }
        let stored = self.stored(instance, found, &mut pre_execution.terms);
        for event in first_event.until(pre_execution.events.next_id()) {
            let event = &mut pre_execution.events[event];
            if event.is_write {
                event.value = stored;
            }
        }

        let result = self.result(instance, found, pre_execution);
        let mut overwritten = ZERO;
        if let Some(&target) = op.target() {
            overwritten = self.register(target);
            self.registers[self.thread.slot(target)] = result;
        }
        Ok(Executed { variant: instance.variant, location: instance.location, overwritten, found, stored })
    }

    /// Settles all that may pause or stop the thread, before the statement changes anything.
    fn instance(&mut self, op: &'p Op, pre_execution: &mut PreExecution) -> Result<Instance<'p>, TraceStatus> {
        let mut instance = Instance::plain(op, None);
        match op {
            Op::Assign { .. } | Op::Fence(_) => {}
            Op::Assume(test) => {
                if !self.decide(test, pre_execution)? {
                    return Err(TraceStatus::Stuck);
                }
            }
            Op::Pick { condition, .. } => {
                if self.program.model.has_pick_dependencies() {
                    instance.side = if self.decide(condition, pre_execution)? { 0 } else { 1 };
                }
            }
            Op::Load { access, .. } | Op::Store { access, .. } | Op::Update { access, .. } => {
                instance.location = Some(self.location(access, &mut pre_execution.terms)?);
            }
            Op::StoreExclusive { access, .. } => {
                instance.variant = self.variant(Variant::all_of(op, self.program.model))?;
                // One that fails is no access.
                if instance.variant.succeeds() {
                    let location = self.location(access, &mut pre_execution.terms)?;
                    if !self.flows.has_reserved(location) {
                        return Err(TraceStatus::Stuck);
                    }
                    instance.location = Some(location);
                }
            }
            Op::CompareAndSwap { access, .. } => {
                let location = self.location(access, &mut pre_execution.terms)?;
                instance.variant = self.variant(&self.useful_variants(op, location))?;
                instance.location = Some(location);
            }
        }
        Ok(instance)
    }

    fn location(&self, access: &Access, terms: &mut Terms) -> Result<Loc, TraceStatus> {
        match &access.address {
            Address::Direct(location) => Ok(*location),
            Address::Computed(address) => {
                let term = self.term(address, terms);
                let address = terms.value(term).ok_or(TraceStatus::Address(term))?;
                self.program.names.accessed(address, access.width).map_err(|_| TraceStatus::BadAddress)
            }
        }
    }

    fn variant(&mut self, variants: &[Variant]) -> Result<Variant, TraceStatus> {
        Ok(variants[self.free_way(variants.len())?])
    }

    /// Those of a `cas`, without any that reaches only what another one reaches too.
    fn useful_variants(&self, op: &Op, location: Loc) -> Vec<Variant> {
        let model = self.program.model;
        let mut variants = Variant::all_of(op, model).to_vec();
        variants.retain(|&variant| !self.thread.can_do_without(self.cursor.at, variant, location, model));
        variants
    }

    /// What the statement stores, if it does. Memory holds a narrow value with its sign extended.
    fn stored(&self, instance: Instance, found: TermId, terms: &mut Terms) -> TermId {
        let width = width_of(instance.op);
        let data = match instance.op.data() {
            Some(data) if instance.variant.succeeds() => self.term(data, terms),
            // A `cas` that fails may write back what it found.
            _ => found,
        };
        match *instance.op {
            Op::Update { update, .. } if update != Update::Swap => {
                terms.apply(Operation::Update(update, width), &[found, data])
            }
            _ => terms.cast(width.signed(), data),
        }
    }

    /// What the statement's register gets, if it has one.
    fn result(&self, instance: Instance, found: TermId, pre_execution: &mut PreExecution) -> TermId {
        let terms = &mut pre_execution.terms;
        match instance.op {
            Op::Assign { value, .. } => self.term(value, terms),
            Op::Pick { sides, .. } if self.program.model.has_pick_dependencies() => {
                self.term(&sides[instance.side], terms)
            }
            Op::Pick { condition, sides: [if_true, if_false], .. } => {
                let operands = [condition, if_true, if_false].map(|operand| self.term(operand, terms));
                terms.apply(Operation::Call(Function::Select), &operands)
            }
            Op::StoreExclusive { .. } => {
                let fails = !instance.variant.succeeds();
                terms.constant(fails.into())
            }
            Op::CompareAndSwap { expected, .. } => self.compare(instance, found, expected, pre_execution),
            Op::Load { .. } | Op::Update { .. } => terms.cast(width_of(instance.op), found),
            Op::Store { .. } | Op::Fence(_) | Op::Assume(_) => ZERO,
        }
    }

    /// Assumes that a `cas` finds what its variant needs, and gives its result. After a success that is the expected
    /// value, which may be known before the load's is.
    fn compare(&self, instance: Instance, found: TermId, expected: &Expr, pre_execution: &mut PreExecution) -> TermId {
        let width = width_of(instance.op);
        let succeeds = instance.variant.succeeds();
        let terms = &mut pre_execution.terms;
        let expected = self.term(expected, terms);
        let narrow_found = terms.cast(width.signed(), found);
        let narrow_expected = terms.cast(width.signed(), expected);
        let is_equal = terms.equal(narrow_found, narrow_expected);
        self.assume(is_equal, succeeds, pre_execution);
        pre_execution.terms.cast(width, if succeeds { expected } else { found })
    }
}

fn width_of(op: &Op) -> Width {
    op.access().map(|access| access.width).unwrap_or_default()
}

impl Case<'_> {
    /// What each way means, for a thread that is at the fork of a `cas`.
    pub fn variants_at_fork(&self, thread: ThreadId) -> Vec<Variant> {
        let trace = &self.traces[thread];
        let Node::Do(op @ Op::CompareAndSwap { access, .. }) = &trace.thread.code[trace.cursor.at] else {
            return Vec::new();
        };
        match trace.location(access, &mut self.terms().clone()) {
            Ok(location) => trace.useful_variants(op, location),
            Err(_) => Vec::new(),
        }
    }
}
