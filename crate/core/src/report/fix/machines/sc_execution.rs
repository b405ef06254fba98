//! A bad execution of `sc`, as one list of steps.

use kernel::Proof;

use crate::explain::{Access, Accesses};
use crate::fix::Violation;
use crate::report::fix::interleaving::interleaved;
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
        for &Access { event, step, .. } in in_order(&accesses.0) {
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

/// The first access of each step, in an order in which every load reads the latest store.
fn in_order(accesses: &[Access]) -> Vec<&Access> {
    let threads = accesses.chunk_by(|a, b| a.event.thread == b.event.thread);
    let threads = Vec::from_iter(threads.map(|thread| Vec::from_iter(thread.chunk_by(|a, b| a.step == b.step))));
    // On one location, a store comes before the loads that read it, and they come before the next store.
    let turn = |access: &Access| (access.timestamp, !access.is_store);
    let holds_up = |other: &Access, own: &Access| other.location == own.location && turn(other) < turn(own);
    let precedes =
        |first: &&[Access], second: &&[Access]| first.iter().any(|other| second.iter().any(|own| holds_up(other, own)));
    interleaved(&threads, &precedes).into_iter().flatten().map(|step| &step[0]).collect()
}
