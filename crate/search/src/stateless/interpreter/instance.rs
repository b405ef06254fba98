//! Settles all that may stop a thread or send it several ways, before a statement changes anything.

use kernel::flows::Instance;
use program::language::{Address, CasOrder, Loc, Strength};
use program::{Access, Expr, Op, Reg, Variant};
use smallvec::SmallVec;

use crate::stateless::graph::{Expectation, Graph};
use crate::stateless::thunks::Lazy;

use super::state::{EarlyRead, Interpreter, Status};

/// The parts of a `cas`.
#[derive(Clone, Copy)]
struct Cas<'p> {
    instance: Instance<'p>,
    access: &'p Access,
    expected: &'p Expr,
}

impl<'p> Interpreter<'p> {
    pub(super) fn instance(&mut self, op: &'p Op, graph: &mut Graph) -> Result<Instance<'p>, Status> {
        let mut instance = Instance::plain(op, None);
        match op {
            Op::Assume(test) => {
                let test = self.value_of(test, graph);
                if !self.wait_for(test, graph)?.is_true() {
                    return Err(Status::Stuck);
                }
            }
            Op::Pick { condition, .. } if self.program.model.has_pick_dependencies() => {
                instance.side = self.side(condition, graph)?;
            }
            Op::StoreExclusive { access, .. } => {
                instance.variant = self.variant(Variant::all_of(op, self.program.model))?;
                // One that fails is no access.
                if instance.variant.succeeds() {
                    instance.location = Some(self.location(access, graph)?);
                    if !self.flows.has_reserved(instance.accessed()) {
                        return Err(Status::Stuck);
                    }
                }
                self.note_variant(instance, graph);
            }
            Op::CompareAndSwap { access, expected, .. } => {
                instance.location = Some(self.location(access, graph)?);
                let useful = self.useful_variants(Cas { instance, access, expected }, graph)?;
                instance.variant = self.variant(&useful)?;
                self.note_variant(instance, graph);
            }
            _ => {
                if let Some(access) = op.access() {
                    instance.location = Some(self.location(access, graph)?);
                }
            }
        }
        Ok(instance)
    }

    fn location(&self, access: &Access, graph: &mut Graph) -> Result<Loc, Status> {
        match &access.address {
            Address::Direct(location) => Ok(*location),
            Address::Computed(address) => {
                let address = self.value_of(address, graph);
                let address = self.wait_for(address, graph)?;
                self.program.names.accessed(address, access.width).map_err(|fault| self.faulty(fault))
            }
        }
    }

    /// That of a `pick`: 0 if its condition is true. Later stores do not wait for it, so it is guessed if need be.
    fn side(&self, condition: &Expr, graph: &mut Graph) -> Result<usize, Status> {
        let condition = self.value_of(condition, graph);
        let side = match (self.wait_for(condition, graph), self.way) {
            (_, Some(guess)) => guess,
            (Ok(value), None) => usize::from(!value.is_true()),
            (Err(_), None) => return Err(Status::fork(2)),
        };
        self.add_check(condition, Expectation::Guess(side == 0), graph);
        Ok(side)
    }

    fn variant(&self, variants: &[Variant]) -> Result<Variant, Status> {
        if let Some(step) = self.prescribed_step() {
            return Ok(step.taken.variant);
        }
        match (variants, self.way) {
            (&[only], _) => Ok(only),
            (_, Some(way)) => Ok(variants[way]),
            (_, None) => Err(Status::fork(variants.len())),
        }
    }

    /// Keeps the variant for the witness, by its index among all that the statement has.
    fn note_variant(&self, instance: Instance, graph: &mut Graph) {
        if self.prescribed_step().is_none()
            && let Some(way) = instance.variant.index_among_several(instance.op, self.program.model)
        {
            graph.ways.push((self.id, way));
        }
    }

    /// Those that can make a difference here. Where it hides nothing to wait for the comparison, they are only those that
    /// fit it.
    fn useful_variants(&mut self, cas: Cas<'p>, graph: &mut Graph) -> Result<SmallVec<[Variant; 4]>, Status> {
        let model = self.program.model;
        let mut variants = SmallVec::from_slice(Variant::all_of(cas.instance.op, model));
        if self.prefix.is_some() || !self.reductions.variants {
            return Ok(variants);
        }
        variants
            .retain(|variant| !self.thread.can_do_without(self.cursor.at, *variant, cas.instance.accessed(), model));
        let is_first_visit = self.early_read.is_none() && self.way.is_none();
        if is_first_visit && self.stores_wait_for(cas, graph) {
            self.early_read = Some(self.read_early(cas, graph));
        }
        if let Some(early) = self.early_read {
            let succeeds = self.wait_for(early.finds_expected, graph)?.is_true();
            variants.retain(|variant| variant.succeeds() == succeeds);
        }
        Ok(variants)
    }

    /// The read is after the same events whichever way the statement goes, so a copy of the flow table can place it.
    fn read_early(&self, cas: Cas, graph: &mut Graph) -> EarlyRead {
        let only_reads = Instance { variant: Variant::Fails, ..cas.instance };
        let mut recorder = self.recorder(only_reads.location, graph);
        self.flows.clone().statement(only_reads, &mut recorder);
        let read = recorder.read.expect("a cas reads");
        let found = self.value_found(read, graph);
        EarlyRead { read, finds_expected: self.finds_expected(found, cas.expected, cas.access.width, graph) }
    }

    /// Whether every later store is after all that the comparison needs.
    fn stores_wait_for(&self, cas: Cas, graph: &mut Graph) -> bool {
        match self.program.model.cas_order() {
            CasOrder::Always => true,
            CasOrder::Never => false,
            CasOrder::IfAcquiredOrTested => {
                let Some(&target) = cas.instance.op.target() else { return false };
                let wait_for_read = cas.access.acquire != Strength::None || self.is_tested_next(target);
                wait_for_read && self.stores_wait_for_expected(cas.expected, target, graph)
            }
        }
    }

    /// Whether each read that the expected value needs goes into a register that is tested next, other than the target.
    fn stores_wait_for_expected(&self, expected: &Expr, target: Reg, graph: &mut Graph) -> bool {
        let expected = self.value_of(expected, graph);
        let dependencies = graph.thunks.dependencies(expected);
        let mut untested = dependencies.reads;
        for (index, &value) in self.thread.registers.clone().zip(&self.registers) {
            if untested.is_empty() {
                break;
            }
            let register = Reg(index as u32);
            if matches!(value, Lazy::Pending(_)) && register != target && self.is_tested_next(register) {
                let tested = graph.thunks.dependencies(value).reads;
                untested.retain(|read| !tested.contains(read));
            }
        }
        dependencies.is_complete && untested.is_empty()
    }

    fn is_tested_next(&self, register: Reg) -> bool {
        self.thread.is_tested_next(self.cursor.at + 1, register)
    }
}
