//! The local proof rules. [`paper`] has those of the paper's Fig. 7, and [`machine`] those for the statements that real
//! machines add.
//!
//! Each rule checks its premises and works out its values, and only then calls [`Derivation::extend`], the paper's ⊕.
//! What the new events are after is for [`super::flows`] to say. PR-Sequencing is the list of a derivation's steps.

mod machine;
mod paper;

use program::language::Value;
use program::limits;
use program::{Expr, Next, Op, Variant};

use super::extension::Extension;
use super::flows::Instance;
use super::{Derivation, EventId, Label, Move, Origin, ReadRule, Rule, RuleError, Step};

/// A choice adds no event, so steps need a limit of their own.
const MOST_STEPS: usize = 4 * limits::EVENTS;

/// The rule that was used, and the event that gave a load its value.
struct Applied {
    rule: Rule,
    source: Option<EventId>,
}

/// What a rule has worked out about its statement.
#[derive(Default)]
struct Effect<'r> {
    /// How it gets its source, if it loads.
    read: Option<&'r ReadRule>,
    /// What its register gets.
    result: Option<Value>,
    /// The expression for that, unless it is what was loaded.
    computed: Option<Expr>,
    /// What it stores, if it does.
    stored: Option<Value>,
}

impl<'p> Derivation<'p> {
    /// Applies the rule for the next statement. After an error the derivation is as it was.
    pub fn apply(&mut self, taken: Move) -> Result<(), RuleError> {
        let next = self.upcoming();
        let at = self.cursor.at;
        let bulk = self.bulk + self.thread.bulk[at];
        let first_event = self.structure.events().end;
        let first_restriction = self.structure.restrictions().len();
        let has_too_many_events = self.structure.size() + bulk > limits::EVENTS;
        let has_too_many_restrictions = self.structure.restrictions().len() > limits::LINKS;
        if has_too_many_events || has_too_many_restrictions || self.steps.len() > MOST_STEPS {
            return Err(RuleError::TooManyEvents);
        }

        let (applied, successor) = match next {
            Next::Do(op) => (self.statement(op, &taken)?, at + 1),
            // `if` and `while` abbreviate a choice between two `asm`, of which just one can hold.
            Next::Branch { test, if_true, if_false } => {
                let holds = self.evaluate(test)?.is_true();
                let successor = if holds { if_true } else { if_false };
                (self.assume(test, holds)?, successor)
            }
            Next::Choice(alternatives) => {
                let successor = *alternatives.get(taken.alternative).ok_or(RuleError::NoSuchRule)?;
                (self.choose(alternatives, taken.alternative), successor)
            }
            Next::Cut | Next::End | Next::Failed => return Err(RuleError::NoSuchRule),
        };

        self.cursor.at = successor;
        self.bulk = bulk;
        self.steps.push(Step {
            at,
            successor,
            rule: applied.rule,
            taken,
            events: first_event.until(self.structure.events().end),
            restrictions: first_restriction..self.structure.restrictions().len(),
            source: applied.source,
        });
        Ok(())
    }

    fn statement(&mut self, op: &'p Op, taken: &Move) -> Result<Applied, RuleError> {
        let variant = taken.variant;
        // A `store.ex` that fails is no access, so its address cannot fault.
        let may_access = op.loads() || variant.succeeds();
        let location = if may_access { self.location_of(op)? } else { None };
        if !Variant::all_of(op, self.program.model).contains(&variant) {
            return Err(RuleError::NoSuchRule);
        }
        let instance = Instance { variant, ..Instance::plain(op, location) };
        match op {
            Op::Store { access, value } => self.write(instance, access, value),
            Op::Fence(_) => Ok(self.fence(instance)),
            Op::Load { access, .. } => self.read(instance, access, &taken.read),
            Op::Assign { value, .. } => self.assign(instance, value.clone()),
            Op::Assume(test) => self.assume(test, true),
            Op::Pick { condition, sides, .. } => self.pick(instance, condition, sides),
            Op::StoreExclusive { access, value, .. } => self.write_exclusive(instance, access, value),
            Op::Update { access, update, operand, .. } => self.update(instance, access, *update, operand, &taken.read),
            Op::CompareAndSwap { access, expected, new, .. } => {
                self.compare_and_swap(instance, access, expected, new, &taken.read)
            }
        }
    }

    /// `⊕`: adds the statement's events and sets its register. The rule's premises hold, so nothing here can fail.
    fn extend(&mut self, rule: Rule, instance: Instance, effect: Effect) -> Applied {
        let mut source = None;
        if let Some(read) = effect.read {
            source = Some(self.add_reads(instance.accessed(), read));
        }

        let target = instance.op.target().copied();
        let origin = match effect.computed {
            Some(expr) => Some(Origin::Expr(expr.normalised())),
            None => instance.location.map(Origin::Load),
        };
        let mut extension = Extension {
            structure: &mut self.structure,
            thread: self.thread.number,
            label: origin.map(|origin| Label::Bar(target, origin)),
            location: instance.location,
            stored: effect.stored,
            restricts: !matches!(effect.read, Some(ReadRule::New(_))),
        };
        self.flows.statement(instance, &mut extension);

        if let Some(target) = target {
            self.registers[self.thread.slot(target)] = effect.result.expect("a rule says what its register gets");
        }
        Applied { rule, source }
    }
}
