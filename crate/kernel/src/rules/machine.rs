//! The rules for the statements that real machines add: selects, exclusives and atomics. The paper has none of them.

use program::language::{Function, Update};
use program::{Access, Expr};

use crate::flows::Instance;
use crate::{Derivation, ReadRule, Rule, RuleError};

use super::{Applied, Effect};

impl Derivation<'_> {
    /// PR-Registers, for the side that is taken or else for all three operands.
    pub(super) fn pick(
        &mut self,
        instance: Instance,
        condition: &Expr,
        sides: &[Expr; 2],
    ) -> Result<Applied, RuleError> {
        if self.program.model.has_pick_dependencies() {
            let side = if self.evaluate(condition)?.is_true() { 0 } else { 1 };
            return self.assign(Instance { side, ..instance }, sides[side].clone());
        }
        let operands = [condition].into_iter().chain(sides).cloned().collect();
        self.assign(instance, Expr::Call(Function::Select, operands))
    }

    /// PR-WriteX. A `store.ex` may always fail, and may succeed if its location is reserved. Its status is 1 if it fails.
    pub(super) fn write_exclusive(
        &mut self,
        instance: Instance,
        access: &Access,
        value: &Expr,
    ) -> Result<Applied, RuleError> {
        let fails = !instance.variant.succeeds();
        let mut stored = None;
        if !fails {
            if !self.flows.has_reserved(instance.accessed()) {
                return Err(RuleError::NoSuchRule);
            }
            stored = Some(access.width.stored(self.evaluate(value)?));
        }
        let effect = Effect { read: None, result: Some(fails.into()), computed: Some(Expr::Int(fails.into())), stored };
        Ok(self.extend(Rule::WriteX, instance, effect))
    }

    /// PR-Update: a read rule, and a store of what the update makes of the value found.
    pub(super) fn update(
        &mut self,
        instance: Instance,
        access: &Access,
        update: Update,
        operand: &Expr,
        read: &ReadRule,
    ) -> Result<Applied, RuleError> {
        let found = self.value_read(instance.accessed(), read)?;
        let stored = update.apply(found, self.evaluate(operand)?, access.width)?;
        let result = access.width.cast(found);
        let effect = Effect { read: Some(read), result: Some(result), computed: None, stored: Some(stored) };
        Ok(self.extend(Rule::Update, instance, effect))
    }

    /// PR-Update for a `cas`, whose variant has to fit the value found.
    pub(super) fn compare_and_swap(
        &mut self,
        instance: Instance,
        access: &Access,
        expected: &Expr,
        new: &Expr,
        read: &ReadRule,
    ) -> Result<Applied, RuleError> {
        let width = access.width;
        let found = self.value_read(instance.accessed(), read)?;
        let is_as_expected = width.stored(found) == width.stored(self.evaluate(expected)?);
        if is_as_expected != instance.variant.succeeds() {
            return Err(RuleError::NoSuchRule);
        }
        // One that fails writes back what it found, if its variant stores at all.
        let stored = width.stored(if is_as_expected { self.evaluate(new)? } else { found });
        let effect = Effect { read: Some(read), result: Some(width.cast(found)), computed: None, stored: Some(stored) };
        Ok(self.extend(Rule::Update, instance, effect))
    }
}
