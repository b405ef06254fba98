//! The rules of the paper's Fig. 7, with PR-ReadAny. PR-Sequencing is the derivation itself.

use program::bitset::BitSet;
use program::language::{Loc, Value};
use program::{Access, Expr};

use crate::events::Events;
use crate::flows::{Flows, Instance};
use crate::{Derivation, EventId, INI, Label, Origin, Read, Rule, RuleError};

/// The rule that was used, and the event that gave a load its value.
pub struct Applied {
    pub rule: Rule,
    pub source: Option<EventId>,
}

/// The values in a statement's new events.
#[derive(Default)]
pub struct Effect<'r> {
    /// How it gets its source, if it loads.
    pub read: Option<&'r Read>,
    /// What its register gets, and the expression for that unless it is what was loaded.
    pub result: Option<Value>,
    pub computed: Option<Expr>,
    pub stored: Option<Value>,
}

impl<'p> Derivation<'p> {
    /// PR-Write and PR-WriteR
    pub(super) fn write(&mut self, instance: Instance, access: &Access, value: &Expr) -> Result<Applied, RuleError> {
        let mut rule = Rule::Write;
        value.for_each_register(|_| rule = Rule::WriteR);
        let stored = Some(access.width.stored(self.evaluate(value)?));
        Ok(self.extend(rule, instance, Effect { stored, ..Effect::default() }))
    }

    /// PR-Fence
    pub(super) fn fence(&mut self, instance: Instance) -> Applied {
        self.extend(Rule::Fence, instance, Effect::default())
    }

    /// PR-ReadEx, PR-ReadNew and PR-ReadAny
    pub(super) fn read(&mut self, instance: Instance, access: &Access, read: &Read) -> Result<Applied, RuleError> {
        let rule = match read {
            Read::Existing => Rule::ReadEx,
            Read::New(_) => Rule::ReadNew,
            Read::Any(_) => Rule::ReadAny,
        };
        let result = Some(access.width.cast(self.value_read(instance.location, read)?));
        Ok(self.extend(rule, instance, Effect { read: Some(read), result, ..Effect::default() }))
    }

    /// Checks the premises of the read rules, and gives the source's value.
    pub(super) fn value_read(&self, location: Loc, read: &Read) -> Result<Value, RuleError> {
        let new = match read {
            Read::Existing => {
                let written = self.structure.label(self.last_on(location)).write();
                return Ok(written.map_or(self.program.names.location(location).initial, |write| write.value));
            }
            Read::New(chain) if Flows::allows_chains(self.program.model) => chain.as_slice(),
            Read::New(_) => return Err(RuleError::NoSuchRule),
            Read::Any(write) => std::slice::from_ref(write),
        };
        let are_foreign = new.iter().all(|write| write.thread != self.thread.number);
        let source = new.last().filter(|source| source.location == location && are_foreign);
        source.map(|source| source.value).ok_or(RuleError::NoSuchRule)
    }

    /// Adds the `rd` events, and gives the source.
    fn add_reads(&mut self, location: Loc, read: &Read) -> EventId {
        match read {
            Read::Existing => self.last_on(location),
            Read::Any(write) => self.structure.add(Label::Read(*write), &BitSet::single(self.last_on(location))),
            Read::New(chain) => chain.iter().fold(INI, |previous, write| {
                let mut after = self.flows.before_chained_read(write.location).unwrap_or_default();
                after.insert(previous);
                self.structure.add(Label::Read(*write), &after)
            }),
        }
    }

    /// PR-Registers
    pub(super) fn assign(&mut self, instance: Instance, value: Expr) -> Result<Applied, RuleError> {
        let effect = Effect { result: Some(self.evaluate(&value)?), computed: Some(value), ..Effect::default() };
        Ok(self.extend(Rule::Registers, instance, effect))
    }

    /// PR-Assume, of the test or of its negation.
    pub(super) fn assume(&mut self, test: &Expr, holds: bool) -> Result<Applied, RuleError> {
        if self.evaluate(test)?.is_true() != holds {
            return Err(RuleError::TestIsFalse);
        }
        let assumed = test.clone().normalised_test();
        let label = Label::Test(self.thread.number, if holds { assumed } else { assumed.negated() });
        self.flows.test(test, &mut Events::new(&mut self.structure, self.thread.number, label));
        Ok(Applied { rule: Rule::Assume, source: None })
    }

    /// PR-Choice, PR-IterateZero and PR-IterateNonZero. Gives the node at which the thread goes on too.
    pub(super) fn choose(&self, alternatives: &[usize], chosen: usize) -> Result<(Applied, usize), RuleError> {
        let successor = *alternatives.get(chosen).ok_or(RuleError::NoSuchRule)?;
        let is_loop = alternatives[0] != self.cursor.at + 1;
        let iteration = if chosen == 0 { Rule::IterateZero } else { Rule::IterateNonZero };
        Ok((Applied { rule: if is_loop { iteration } else { Rule::Choice }, source: None }, successor))
    }

    /// `⊕`: adds the statement's events, once its rule's premises hold.
    pub(super) fn extend(&mut self, rule: Rule, instance: Instance, effect: Effect) -> Applied {
        let (target, location) = (instance.op.target().copied(), instance.location);
        let source = effect.read.map(|read| self.add_reads(location, read));
        let origin = effect.computed.map_or(Origin::Load(location), |expr| Origin::Expr(expr.normalised()));
        let mut events = Events::new(&mut self.structure, self.thread.number, Label::Bar(target, origin));
        (events.location, events.stored) = (location, effect.stored.unwrap_or(Value::ZERO));
        events.restricts = !matches!(effect.read, Some(Read::New(_)));
        self.flows.statement(instance, &mut events);
        if let Some((target, result)) = target.zip(effect.result) {
            self.registers[self.thread.slot(target)] = result;
        }
        Applied { rule, source }
    }
}
