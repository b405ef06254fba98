//! The local proof rules. [`paper`] has those of the paper's Fig. 7, and [`machine`] those for the statements that real
//! machines add. What a rule's new events are after is for [`super::flows`] to say.

mod machine;
mod paper;

use program::language::Loc;
use program::limits;
use program::{Next, Op, Variant};

use super::flows::Instance;
use super::{Derivation, Move, RuleError, Step};
use paper::Applied;

impl<'p> Derivation<'p> {
    /// Applies the rule for the next statement. After an error the derivation is as it was.
    pub fn apply(&mut self, taken: Move) -> Result<(), RuleError> {
        let next = self.upcoming();
        let (at, events, restrictions) = (self.cursor.at, self.structure.size(), self.structure.restrictions().len());
        let bulk = self.bulk + self.thread.bulk[at];
        if events + bulk > limits::EVENTS || restrictions > limits::LINKS || self.steps.len() > 4 * limits::EVENTS {
            return Err(RuleError::TooManyEvents);
        }
        let (Applied { rule, source }, successor) = match next {
            Next::Do(op) => (self.statement(op, &taken)?, at + 1),
            Next::Branch { test, if_true, if_false } => {
                let holds = self.evaluate(test)?.is_true();
                (self.assume(test, holds)?, if holds { if_true } else { if_false })
            }
            Next::Choice(alternatives) => self.choose(alternatives, taken.alternative)?,
            Next::Cut | Next::End | Next::Failed => return Err(RuleError::NoSuchRule),
        };
        (self.cursor.at, self.bulk) = (successor, bulk);
        let (events, restrictions) = (events..self.structure.size(), restrictions..self.structure.restrictions().len());
        self.steps.push(Step { at, successor, rule, taken, events, restrictions, source });
        Ok(())
    }

    fn statement(&mut self, op: &'p Op, Move { variant, read, .. }: &Move) -> Result<Applied, RuleError> {
        // A `store.ex` that fails is no access.
        let accesses = op.loads() || variant.succeeds();
        let location = if accesses { self.location_of(op)? } else { None }.unwrap_or(Loc(0));
        if !Variant::all_of(op, self.program.model).contains(variant) {
            return Err(RuleError::NoSuchRule);
        }
        let instance = Instance { op, variant: *variant, location, side: 0 };
        match op {
            Op::Store { access, value } => self.write(instance, access, value),
            Op::Fence(_) => Ok(self.fence(instance)),
            Op::Load { access, .. } => self.read(instance, access, read),
            Op::Assign { value, .. } => self.assign(instance, value.clone()),
            Op::Assume(test) => self.assume(test, true),
            Op::Pick { condition, sides, .. } => self.pick(instance, condition, sides),
            Op::StoreExclusive { access, value, .. } => self.write_exclusive(instance, access, value),
            Op::Update { access, update, operand, .. } => self.update(instance, access, *update, operand, read),
            Op::CompareAndSwap { access, expected, new, .. } => {
                self.compare_and_swap(instance, access, expected, new, read)
            }
        }
    }
}
