//! The steps that a thread's next statement has, and the model's rule that takes each.

use program::language::Model;
use program::{Next, Op, Program, Variant};
use smallvec::SmallVec;

use super::memory::{Memory, Timestamp};
use super::state::{ThreadState, View};
use super::step::{Context, Refusal, Slot, Step, Steps, Write};
use super::{machine, paper};

impl ThreadState {
    /// Takes a step of `next`, the node at which the cursor rests. After a refusal the state is of no further use.
    /// It also lets through what only a certifying run may do, which [`super::System`] then blocks.
    pub fn take(
        &mut self,
        next: Next,
        step: Step,
        memory: &Memory,
        program: &Program,
    ) -> Result<Option<Write>, Refusal> {
        let mut write = None;
        let is_local = step == Step::default();
        self.cursor.at = match next {
            Next::Choice(alternatives) if Step { alternative: None, ..step } == Step::default() => {
                *step.alternative.and_then(|side| alternatives.get(side)).ok_or(Refusal::Inapplicable)?
            }
            Next::Branch { test, if_true, if_false } if is_local => match paper::test(self, test)? {
                true => if_true,
                false => if_false,
            },
            Next::Do(op) if fits(op, step, program.model) => {
                let context = Context { program, memory, step };
                write = match program.model {
                    Model::Paper => paper::take(self, op, context)?,
                    _ => machine::take(self, op, context)?,
                };
                self.cursor.at + 1
            }
            _ => return Err(Refusal::Inapplicable),
        };
        Ok(write)
    }

    /// Every step of `next` that has the right form, enabled or not.
    pub(super) fn all_steps(&self, next: Next, memory: &Memory, program: &Program) -> Steps {
        self.steps(next, memory, program, true)
    }

    /// Without `hopeless`, it leaves out steps that are sure to be refused or to strand a promise.
    pub(super) fn steps(&self, next: Next, memory: &Memory, program: &Program, hopeless: bool) -> Steps {
        let op = match next {
            Next::Cut | Next::End | Next::Failed => return SmallVec::new(),
            Next::Choice(sides) => {
                return (0..sides.len()).map(|side| Step { alternative: Some(side), ..Step::default() }).collect();
            }
            Next::Do(op) if op.access().is_some() => op,
            _ => return SmallVec::from_elem(Step::default(), 1),
        };
        let mut sources: SmallVec<[Option<Timestamp>; 8]> = SmallVec::new();
        let mut slots: SmallVec<[Option<Slot>; 8]> = SmallVec::new();
        // An address with no value still gets a step, which is then refused with the fault.
        if let Some(Ok((location, _))) = op.access().map(|access| self.address(access)) {
            let seen = if hopeless { 0 } else { self[View::Read].max(self.coherence[location.index()]) };
            let is_here = |timestamp: &Timestamp| memory.get(*timestamp).is_none_or(|it| it.location == location);
            let oldest = (0..=seen).rev().find(is_here).unwrap_or(0);
            sources.extend((oldest..=memory.end()).filter(is_here).map(Some));
            slots.extend(self.promises.iter().copied().filter(is_here).map(|promise| Some(Slot::Promised(promise))));
        } else {
            sources.push(Some(0));
        }
        slots.push(Some(Slot::New));
        // By coherence, a thread fulfils its promises to one location in their order.
        slots.truncate(if hopeless { usize::MAX } else { 1 });
        let mut steps = SmallVec::new();
        for &variant in Variant::all_of(op, program.model) {
            for &source in if op.loads() { &sources[..] } else { &[None] } {
                for &slot in if stores(op, variant) { &slots[..] } else { &[None] } {
                    steps.push(Step { alternative: None, source, slot, variant });
                }
            }
        }
        steps
    }
}

fn stores(op: &Op, variant: Variant) -> bool {
    op.data().is_some() && variant != Variant::Fails
}

fn fits(op: &Op, step: Step, model: Model) -> bool {
    step.alternative.is_none()
        && Variant::all_of(op, model).contains(&step.variant)
        && step.source.is_some() == op.loads()
        && step.slot.is_some() == stores(op, step.variant)
}
