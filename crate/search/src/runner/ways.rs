//! Settles all that may stop a thread or send it several ways, before a statement changes anything.

use kernel::flows::{Flows, Instance};
use program::language::{Address, Loc, Model, Strength};
use program::{Access, Expr, Op, Reg, Variant};
use smallvec::SmallVec;

use crate::graph::{Expectation, Graph};
use crate::terms::Term;

use super::state::{Runner, Status};

impl<'p> Runner<'p> {
    pub(super) fn instance(&mut self, op: &'p Op, graph: &mut Graph) -> Result<Instance<'p>, Status> {
        let mut instance = Instance::plain(op, None);
        let variants = Variant::all_of(op, self.program.model);
        match op {
            Op::Assume(test) if !self.known(self.term(test, graph), graph)?.is_true() => return Err(Status::Stuck),
            Op::Pick { condition, .. } if Flows::picks_one_side(self.program.model) => {
                let condition = self.term(condition, graph);
                instance.side = match self.known(condition, graph) {
                    Ok(value) if self.way.is_none() => usize::from(!value.is_true()),
                    _ => self.way.ok_or(Status::Fork(0, 2))?,
                };
                self.check(condition, Expectation::Guess(instance.side == 0), graph);
            }
            Op::StoreExclusive { access, .. } => {
                instance.variant = self.variant(variants)?;
                // One that fails is no access.
                if instance.variant.succeeds() {
                    instance.location = Some(self.location(access, graph)?);
                    self.flows.has_reserved(instance.accessed()).then_some(()).ok_or(Status::Stuck)?;
                }
            }
            Op::CompareAndSwap { access, expected, .. } => {
                instance.location = Some(self.location(access, graph)?);
                let useful = self.useful_variants(instance, access, expected, graph)?;
                instance.variant = self.variant(&useful)?;
            }
            _ => instance.location = op.access().map(|access| self.location(access, graph)).transpose()?,
        }
        if variants.len() > 1 && self.scripted().is_none() {
            graph.decisions.extend(variants.iter().position(|&it| it == instance.variant).map(|way| (self.index, way)));
        }
        Ok(instance)
    }

    fn location(&self, access: &Access, graph: &mut Graph) -> Result<Loc, Status> {
        match &access.address {
            Address::Direct(location) => Ok(*location),
            Address::Computed(address) => {
                let address = self.known(self.term(address, graph), graph)?;
                self.program.names.cell(address).map_err(|fault| self.faulty(fault))
            }
        }
    }

    fn variant(&self, variants: &[Variant]) -> Result<Variant, Status> {
        match (self.scripted(), variants) {
            (Some(step), _) => Ok(step.taken.variant),
            (None, &[only]) => Ok(only),
            (None, _) => self.way.map(|way| variants[way]).ok_or(Status::Fork(0, variants.len())),
        }
    }

    /// Those of a `cas` that can make a difference here. Where it hides nothing to wait for the comparison, they are
    /// only those that fit it.
    fn useful_variants(
        &mut self,
        instance: Instance<'p>,
        access: &Access,
        expected: &Expr,
        graph: &mut Graph,
    ) -> Result<SmallVec<[Variant; 4]>, Status> {
        let (model, at) = (self.program.model, self.cursor.at);
        let mut variants = SmallVec::from_slice(Variant::all_of(instance.op, model));
        if self.script.is_some() || !self.reductions.variants {
            return Ok(variants);
        }
        variants.retain(|variant| !self.thread.can_do_without(at, *variant, instance.accessed(), model));
        if self.comparing.is_none() && self.way.is_none() && self.stores_wait_for(instance.op, access, expected, graph)
        {
            // The read is after the same events whichever way the statement goes.
            let mut recorder = self.recorder(instance.location, graph);
            self.flows.clone().statement(Instance { variant: Variant::Fails, ..instance }, &mut recorder);
            self.comparing = recorder.read.map(|read| {
                let found = self.value_read(read, graph);
                (read, self.comparison(found, expected, access.width, graph))
            });
        }
        if let Some((_, comparison)) = self.comparing {
            let succeeds = self.known(comparison, graph)?.is_true();
            variants.retain(|variant| variant.succeeds() == succeeds);
        }
        Ok(variants)
    }

    /// Whether every later store is after all that the comparison of this `cas` needs.
    fn stores_wait_for(&self, op: &Op, access: &Access, expected: &Expr, graph: &mut Graph) -> bool {
        if self.program.model != Model::Armv8 {
            return self.program.model != Model::Riscv;
        }
        let is_tested = |register: Reg| self.thread.is_tested_next(self.cursor.at + 1, register);
        let Some(&target) = op.target().filter(|&&it| access.acquire != Strength::None || is_tested(it)) else {
            return false;
        };
        let expected = self.term(expected, graph);
        let (mut unordered, is_whole) = graph.terms.needs(expected);
        for (index, &term) in self.thread.registers.clone().zip(&self.registers) {
            let register = Reg(index as u32);
            if !unordered.is_empty() && matches!(term, Term::Open(_)) && register != target && is_tested(register) {
                let tested = graph.terms.needs(term).0;
                unordered.retain(|read| !tested.contains(read));
            }
        }
        is_whole && unordered.is_empty()
    }
}
