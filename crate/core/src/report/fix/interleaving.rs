//! A bad outcome in words, and an execution of `sc` as one list of steps.

use kernel::Proof;
use program::language::Model;

use crate::explain::{Access, Accesses};
use crate::fix::Harm;
use crate::report::load::Loaded;
use crate::report::types::{BadOutcome, HarmKind, InterleavedStep, Interleaving};
use crate::report::wording;

impl Loaded<'_> {
    pub(super) fn bad_outcome(&self, model: Model, harm: &Harm) -> BadOutcome {
        let name = |thread: usize| self.narrator().thread_name(&self.program.threads[thread]);
        let line = |span| self.source.line(span);
        let (kind, description) = match *harm {
            Harm::State(ref state) if state.is_empty() => (HarmKind::State, "the program can end".into()),
            Harm::State(ref state) => {
                (HarmKind::State, format!("the program can end with {}", wording::state(state).as_str()))
            }
            Harm::Failure(thread, span) => {
                (HarmKind::Assertion, format!("the assertion on line {} can fail in {}", line(span), name(thread)))
            }
            Harm::Hang(thread, span) => {
                (HarmKind::Hang, format!("{} can wait for ever on line {}", name(thread), line(span)))
            }
            Harm::Fault(fault) => (HarmKind::Fault, format!("line {} can fault, by {}", line(fault.span), fault.fault)),
        };
        let state = if let Harm::State(state) = harm { Some(state.clone()) } else { None };
        BadOutcome { kind, model, state, description }
    }

    pub(super) fn interleaving(&self, proof: &Proof) -> Interleaving {
        let (narrator, accesses) = (self.narrator(), Accesses::of(proof));
        let step = |&Access { event, step, .. }: &Access| {
            let derivation = &proof.threads()[event.thread];
            let span = derivation.thread().spans[derivation.steps()[step].at];
            InterleavedStep {
                thread: narrator.thread_name(derivation.thread()),
                line: self.source.line(span) as u32,
                statement: narrator.written(span),
                effect: narrator.effect(proof, &accesses, event.thread, step).unwrap_or_default().into(),
            }
        };
        let steps = in_order(&accesses.0).into_iter().map(step).collect();
        Interleaving { steps, outcome: self.bad_outcome(Model::Sc, &Harm::of(proof)) }
    }
}

/// The first access of each step, in an order in which every load reads the latest store. A thread runs while it can.
fn in_order(accesses: &[Access]) -> Vec<&Access> {
    let threads = accesses.chunk_by(|a, b| a.event.thread == b.event.thread);
    let mut waiting: Vec<&[Access]> = threads.collect();
    let (mut order, mut current) = (Vec::new(), 0);
    let turn = |access: &Access| (access.timestamp, !access.is_store);
    loop {
        let is_ready = |&index: &usize| {
            let Some(step) = waiting[index].chunk_by(|a, b| a.step == b.step).next() else { return false };
            let others = || waiting.iter().enumerate().filter(|other| other.0 != index).flat_map(|other| *other.1);
            step.iter().all(|own| others().all(|other| other.location != own.location || turn(other) >= turn(own)))
        };
        let Some(index) = (current..waiting.len()).chain(0..current).find(is_ready) else { return order };
        let first = &waiting[index][0];
        order.push(first);
        (waiting[index], current) =
            (&waiting[index][waiting[index].partition_point(|it| it.step == first.step)..], index);
    }
}
