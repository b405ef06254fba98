//! litflow lets `WFE` wake at any time. This finds the ones that a machine might never wake.

use program::diagnostic::{Diagnostic, ProblemCode};
use rustc_hash::FxHashSet;

use super::code::{Signal, Step, Thread};
use super::passes::successors;
use super::reader::Reader;

impl Reader<'_> {
    pub(super) fn check_wakeups(&mut self, threads: &[Thread]) {
        if self.signals.is_empty() {
            return;
        }
        let senders: Vec<bool> =
            threads.iter().map(|it| it.steps.iter().any(|step| self.is(step, Signal::Send))).collect();
        let mut unchecked = None;
        for (own, Thread { steps, .. }) in threads.iter().enumerate() {
            let is_sent_to = senders.iter().enumerate().any(|(other, &sends)| sends && other != own);
            let unarmed = self.unarmed(steps);
            for (at, step) in steps.iter().enumerate() {
                if self.is(step, Signal::Wait) && !is_sent_to && unarmed.contains(&at) {
                    let doubt = Diagnostic::new(
                        ProblemCode::LikelySlip,
                        step.span,
                        "this may sleep for ever, as no other thread has a `SEV`",
                    )
                    .with_hint("add a `SEV` after the store that it waits for, or wait with `LDXR`")
                    .with_fix("Spin with `yield`", step.span, "yield");
                    self.warn(doubt.doubt());
                } else if self.is(step, Signal::Wait) || self.is(step, Signal::WaitOnReservation) {
                    unchecked.get_or_insert(step.span);
                }
            }
        }
        if let Some(span) = unchecked {
            self.warn(Diagnostic::new(
                ProblemCode::Approximation,
                span,
                "this may wake at any time here, so a lost wake-up is not looked for",
            ));
        }
    }

    fn is(&self, step: &Step, signal: Signal) -> bool {
        step.instruction.is_some() && self.signals.get(&step.span.start) == Some(&signal)
    }

    /// The steps that a path reaches with no event pending, and with no exclusive load as its latest load: a store to
    /// a reserved location is an event too.
    fn unarmed(&self, steps: &[Step]) -> FxHashSet<usize> {
        let successors = successors(steps);
        let mut reached = FxHashSet::default();
        let mut waiting = vec![(0, false, false)];
        while let Some(state @ (at, mut is_pending, mut is_reserved)) = waiting.pop() {
            let Some(step) = steps.get(at).filter(|_| reached.insert(state)) else { continue };
            if let Some((op, access)) = step.action.op().and_then(|op| Some((op, op.access()?))) {
                is_reserved = if op.loads() { access.exclusive } else { is_reserved && !access.exclusive };
            } else if self.is(step, Signal::Send) || self.is(step, Signal::SendLocally) {
                is_pending = true;
            } else if self.is(step, Signal::Wait) {
                is_reserved &= is_pending;
                is_pending = false;
            }
            waiting.extend(successors[at].into_iter().flatten().map(|next| (next, is_pending, is_reserved)));
        }
        reached.into_iter().filter(|&(_, is_pending, is_reserved)| !is_pending && !is_reserved).map(|it| it.0).collect()
    }
}
