//! The run of the operational rules that a proof describes, on any model. Its memory is the proof's linearisation, and it
//! makes a promise only where the thread cannot yet come to the store.

use kernel::{Derivation, Label, LocalEvent, Proof, ThreadId};
use operational::{Action, Message, Slot, Step, Timestamp};
use program::Node;

/// ψ: a timestamp for each event of an assertion. Those of bars, fences and tests are ignored.
pub type Psi = Vec<Timestamp>;

/// One step of the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub action: Action,
    /// The index of the step of the thread's derivation that it stands for. A promise stands for none.
    pub derived: Option<usize>,
}

/// ψ of the final assertion of the thread with this index.
pub fn psi_of(proof: &Proof, thread: usize) -> Psi {
    let events = proof.threads()[thread].structure().events();
    events
        .map(|event| proof.timestamp(LocalEvent { thread: ThreadId(thread), event }).unwrap_or(0) as Timestamp)
        .collect()
}

pub fn run_of(proof: &Proof) -> Vec<Moment> {
    let plan = |(thread, derivation): (usize, &Derivation)| {
        let psi = psi_of(proof, thread);
        let steps = derivation.steps().iter().map(|step| operational_step(step, derivation, &psi));
        Plan { thread, steps: steps.collect(), taken: 0 }
    };
    let mut plans: Vec<Plan> = proof.threads().iter().enumerate().map(plan).collect();
    let mut run = Vec::new();
    let writes = proof.order().iter().filter_map(|&event| proof.configuration().structure().label(event).write());
    for (write, timestamp) in writes.zip(1..) {
        let Some(thread) = proof.threads().iter().position(|it| it.thread().number == write.thread) else { continue };
        let plan = &mut plans[thread];
        plan.take_steps_before(timestamp, &mut run);
        match plan.steps.get(plan.taken) {
            Some(&step) if step.slot == Some(Slot::Promised(timestamp)) => {
                plan.take(Step { slot: Some(Slot::New), ..step }, &mut run);
            }
            _ => {
                let action = Action::Promise(Message { location: write.location, value: write.value, thread });
                run.push(Moment { action, derived: None });
            }
        }
    }
    plans.iter_mut().for_each(|plan| plan.take_steps_before(Timestamp::MAX, &mut run));
    run
}

fn operational_step(step: &kernel::Step, derivation: &Derivation, psi: &Psi) -> Step {
    let node = &derivation.thread().code[step.at];
    let fulfill = step.events.clone().find(|&event| matches!(derivation.structure().label(event), Label::Fulfill(_)));
    Step {
        alternative: matches!(node, Node::Choice(_)).then_some(step.taken.alternative),
        source: step.source.map(|source| psi[source]),
        slot: fulfill.map(|fulfill| Slot::Promised(psi[fulfill])),
        variant: if matches!(node, Node::Do(_)) { step.taken.variant } else { Default::default() },
    }
}

/// A thread's steps as they would be if all promises came first.
struct Plan {
    thread: usize,
    steps: Vec<Step>,
    taken: usize,
}

impl Plan {
    fn take(&mut self, step: Step, run: &mut Vec<Moment>) {
        run.push(Moment { action: Action::Step(self.thread, step), derived: Some(self.taken) });
        self.taken += 1;
    }

    /// Goes on for as long as the steps need no message from `end` on.
    fn take_steps_before(&mut self, end: Timestamp, run: &mut Vec<Moment>) {
        while let Some(&step) = self.steps.get(self.taken) {
            let written = if let Some(Slot::Promised(promise)) = step.slot { promise } else { 0 };
            if written.max(step.source.unwrap_or(0)) >= end {
                return;
            }
            self.take(step, run);
        }
    }
}
