//! The rules for the statements that real machines add: selects, exclusives and atomics.

use program::language::{Function, Update};
use program::{Access, Expr};

use crate::flows::{Flows, Instance};
use crate::{Derivation, Read, Rule, RuleError};

use super::paper::{Applied, Effect};

impl Derivation<'_> {
    /// PR-Registers, for the side that is taken or else for all three operands.
    pub(super) fn pick(
        &mut self,
        instance: Instance,
        condition: &Expr,
        sides: &[Expr; 2],
    ) -> Result<Applied, RuleError> {
        if Flows::picks(self.program.model) {
            let side = usize::from(!self.evaluate(condition)?.is_true());
            return self.assign(Instance { side, ..instance }, sides[side].clone());
        }
        let operands = [condition].into_iter().chain(sides).cloned().collect();
        self.assign(instance, Expr::Call(Function::Select, operands))
    }

    /// PR-WriteX
    pub(super) fn write_exclusive(
        &mut self,
        instance: Instance,
        access: &Access,
        value: &Expr,
    ) -> Result<Applied, RuleError> {
        let fails = !instance.variant.succeeds();
        if !fails && !self.flows.has_reserved(instance.location) {
            return Err(RuleError::NoSuchRule);
        }
        let stored = if fails { None } else { Some(access.width.stored(self.evaluate(value)?)) };
        let effect = Effect { read: None, result: Some(fails.into()), computed: Some(Expr::Int(fails.into())), stored };
        Ok(self.extend(Rule::WriteX, instance, effect))
    }

    /// PR-Update
    pub(super) fn update(
        &mut self,
        instance: Instance,
        access: &Access,
        update: Update,
        operand: &Expr,
        read: &Read,
    ) -> Result<Applied, RuleError> {
        let found = self.value_read(instance.location, read)?;
        let stored = Some(update.apply(found, self.evaluate(operand)?, access.width)?);
        let effect = Effect { read: Some(read), result: Some(access.width.cast(found)), computed: None, stored };
        Ok(self.extend(Rule::Update, instance, effect))
    }

    /// PR-Update, where the variant has to fit what is found.
    pub(super) fn compare_and_swap(
        &mut self,
        instance: Instance,
        access: &Access,
        expected: &Expr,
        new: &Expr,
        read: &Read,
    ) -> Result<Applied, RuleError> {
        let (found, width, succeeds) =
            (self.value_read(instance.location, read)?, access.width, instance.variant.succeeds());
        if (width.stored(found) == width.stored(self.evaluate(expected)?)) != succeeds {
            return Err(RuleError::NoSuchRule);
        }
        let stored = Some(width.stored(if succeeds { self.evaluate(new)? } else { found }));
        let effect = Effect { read: Some(read), result: Some(width.cast(found)), computed: None, stored };
        Ok(self.extend(Rule::Update, instance, effect))
    }
}
