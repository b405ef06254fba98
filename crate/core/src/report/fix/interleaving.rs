//! A bad execution of `sc`, as one list of steps.

use kernel::Proof;

use crate::explain::{Access, Accesses};
use crate::fix::Violation;
use crate::report::load::Loaded;
use crate::report::types::InterleavedStep;

pub struct ScExecution {
    pub violation: Violation,
    pub steps: Vec<InterleavedStep>,
}

impl ScExecution {
    /// `proof` is of the program of `sc`.
    pub fn new(sc: &Loaded, proof: &Proof) -> Self {
        let narrator = sc.narrator();
        let accesses = Accesses::of(proof);
        let mut steps = Vec::new();
        for &Access { event, step, .. } in interleaved(&accesses.0) {
            let derivation = &proof.threads()[event.thread];
            let span = derivation.thread().spans[derivation.steps()[step].at];
            steps.push(InterleavedStep {
                thread: narrator.thread_name(derivation.thread()),
                line: sc.source.line(span) as u32,
                statement: narrator.written(span),
                effect: narrator.effect(proof, &accesses, event.thread, step).unwrap_or_default(),
            });
        }
        Self { violation: Violation::of(proof), steps }
    }
}

/// The first access of each step, in an order in which every load reads the latest store. A thread runs while it can.
fn interleaved(accesses: &[Access]) -> Vec<&Access> {
    let mut left: Vec<&[Access]> = accesses.chunk_by(|a, b| a.event.thread == b.event.thread).collect();
    let mut order = Vec::new();
    let mut running = 0;
    loop {
        let mut in_turn = (running..left.len()).chain(0..running);
        let Some(thread) = in_turn.find(|&thread| can_step(&left, thread)) else { return order };
        let (step, rest) = left[thread].split_at(next_step(left[thread]).len());
        order.push(&step[0]);
        left[thread] = rest;
        running = thread;
    }
}

fn next_step(accesses: &[Access]) -> &[Access] {
    accesses.chunk_by(|a, b| a.step == b.step).next().unwrap_or_default()
}

/// Whether the thread has a next step, and no other thread has an access left that comes before it.
fn can_step(left: &[&[Access]], thread: usize) -> bool {
    // On one location, a store comes before the loads that read it, and they come before the next store.
    let turn = |access: &Access| (access.timestamp, !access.is_store);
    let step = next_step(left[thread]);
    let holds_up = |other: &Access| step.iter().any(|own| other.location == own.location && turn(other) < turn(own));
    let mut of_other_threads = left[..thread].iter().chain(&left[thread + 1..]).copied().flatten();
    !step.is_empty() && !of_other_threads.any(holds_up)
}
