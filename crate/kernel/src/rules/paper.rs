//! The rules of the paper's Fig. 7, with PR-ReadAny. `docs/calculus.md` has them as a table.

use program::language::{Loc, Value};
use program::{Access, Expr};

use crate::extension::Extension;
use crate::flows::Instance;
use crate::index::IdSet;
use crate::{Derivation, EventId, INI, Label, ReadRule, Rule, RuleError, Write};

use super::{Applied, Effect};

impl Derivation<'_> {
    /// PR-Write and PR-WriteR: `[E] store x e [E ⊕ ff_t(x,⟦e⟧)]`
    pub(super) fn write(&mut self, instance: Instance, access: &Access, value: &Expr) -> Result<Applied, RuleError> {
        let mut has_register = false;
        value.for_each_register(|_| has_register = true);
        let rule = if has_register { Rule::WriteR } else { Rule::Write };
        let stored = access.width.stored(self.evaluate(value)?);
        Ok(self.extend(rule, instance, Effect { stored: Some(stored), ..Effect::default() }))
    }

    /// PR-Fence: `[E] dmb [E ⊕ fnc_t]`
    pub(super) fn fence(&mut self, instance: Instance) -> Applied {
        self.extend(Rule::Fence, instance, Effect::default())
    }

    /// PR-ReadEx: `[E] a := load x [rstr(E ⊕ bar(a,x))]`
    ///
    /// PR-ReadNew: `[E] a := load x [(E ⊕ E′) ⊕ bar(a,x)]`, for a chain of reads E′ that ends on x
    ///
    /// PR-ReadAny: as PR-ReadEx, after adding one `rd` of x
    pub(super) fn read(&mut self, instance: Instance, access: &Access, read: &ReadRule) -> Result<Applied, RuleError> {
        let rule = match read {
            ReadRule::Existing => Rule::ReadEx,
            ReadRule::New(_) => Rule::ReadNew,
            ReadRule::Any(_) => Rule::ReadAny,
        };
        let found = self.value_read(instance.accessed(), read)?;
        let effect = Effect { read: Some(read), result: Some(access.width.cast(found)), ..Effect::default() };
        Ok(self.extend(rule, instance, effect))
    }

    /// Checks the premises of the read rules, and gives the source's value.
    pub(super) fn value_read(&self, location: Loc, read: &ReadRule) -> Result<Value, RuleError> {
        match read {
            ReadRule::Existing => Ok(self.value_from(self.last_on(location), location)),
            ReadRule::New(chain) if self.program.model.has_read_chains() => self.value_of_chain(location, chain),
            ReadRule::New(_) => Err(RuleError::NoSuchRule),
            ReadRule::Any(write) => self.value_of_chain(location, &[*write]),
        }
    }

    /// New reads are of other threads' writes, and the last is of the load's location.
    fn value_of_chain(&self, location: Loc, chain: &[Write]) -> Result<Value, RuleError> {
        let has_own_write = chain.iter().any(|write| write.thread == self.thread.number);
        match chain.last() {
            Some(source) if source.location == location && !has_own_write => Ok(source.value),
            _ => Err(RuleError::NoSuchRule),
        }
    }

    /// Adds the `rd` events, and gives the source.
    pub(super) fn add_reads(&mut self, location: Loc, read: &ReadRule) -> EventId {
        let source = match read {
            ReadRule::Existing => self.last_on(location),
            ReadRule::New(chain) => self.add_chain(chain),
            ReadRule::Any(write) => {
                let after = IdSet::single(self.last_on(location));
                self.structure.add(Label::Read(*write), &after)
            }
        };
        debug_assert_eq!(source, self.last_on(location));
        source
    }

    /// `E ⊕ E′`. Gives the last event of E′.
    fn add_chain(&mut self, chain: &[Write]) -> EventId {
        let mut previous = INI;
        for write in chain {
            let mut after = self.flows.before_chained_read(write.location).expect("the model allows chains");
            after.insert(previous);
            previous = self.structure.add(Label::Read(*write), &after);
        }
        previous
    }

    /// PR-Registers: `[E] a := e [E ⊕ bar(a,e)]`
    pub(super) fn assign(&mut self, instance: Instance, value: Expr) -> Result<Applied, RuleError> {
        let result = self.evaluate(&value)?;
        let effect = Effect { result: Some(result), computed: Some(value), ..Effect::default() };
        Ok(self.extend(Rule::Registers, instance, effect))
    }

    /// PR-Assume: `[E] asm b [E ⊕ tst_t(b)]` if `⟦b⟧` is true, where b is the test or, unless it `holds`, its negation.
    pub(super) fn assume(&mut self, test: &Expr, holds: bool) -> Result<Applied, RuleError> {
        if self.evaluate(test)?.is_true() != holds {
            return Err(RuleError::TestIsFalse);
        }
        let normalised = test.clone().normalised_test();
        let assumed = if holds { normalised } else { normalised.negated() };
        let mut extension = Extension {
            structure: &mut self.structure,
            thread: self.thread.number,
            label: Some(Label::Test(self.thread.number, assumed)),
            location: None,
            stored: None,
            restricts: false,
        };
        self.flows.test(test, &mut extension);
        Ok(Applied { rule: Rule::Assume, source: None })
    }

    /// PR-Choice, PR-IterateZero and PR-IterateNonZero, which leave the assertion as it is.
    pub(super) fn choose(&self, alternatives: &[usize], chosen: usize) -> Applied {
        // The first alternative of `S₁ + S₂` is the next node. That of `{ S }*` is the node after the loop.
        let is_loop = alternatives[0] != self.cursor.at + 1;
        let rule = match (is_loop, chosen) {
            (false, _) => Rule::Choice,
            (true, 0) => Rule::IterateZero,
            (true, _) => Rule::IterateNonZero,
        };
        Applied { rule, source: None }
    }
}
