//! The gaps between statements that an execution passes, which is where its assertions belong.

use kernel::{Derivation, EventId, INI};
use program::Node;
use program::syntax::ast;

/// One passing of a gap.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub gap: usize,
    /// How many times the execution has been here before.
    pub turn: usize,
    /// How many steps, events and restrictions the derivation has at this point.
    pub steps: usize,
    pub events: EventId,
    pub restrictions: usize,
}

impl Visit {
    /// The assertion or the hole that is written for this visit.
    pub fn assertion<'p>(&self, derivation: &Derivation<'p>) -> Option<&'p ast::Assertion> {
        derivation.thread().gaps[self.gap].get(self.turn)
    }

    fn is_written(&self, derivation: &Derivation) -> bool {
        self.assertion(derivation).is_some_and(|assertion| assertion.parts.is_some())
    }
}

/// In order, up to the next statement after the derivation's last step.
pub fn visits(derivation: &Derivation) -> Vec<Visit> {
    let thread = derivation.thread();
    let (mut all, mut turns) = (Vec::new(), vec![0; thread.gaps.len()]);
    let starts = derivation.steps().iter().map(|step| (step.successor, step.events.end, step.restrictions.end));
    for (steps, (mut at, events, restrictions)) in [(0, INI.next(), 0)].into_iter().chain(starts).enumerate() {
        // Jumps alone can form a loop that never gets to a statement.
        for _ in 0..2 * thread.code.len() {
            match thread.code[at] {
                Node::Gap(gap) => {
                    all.push(Visit { gap, turn: turns[gap], steps, events, restrictions });
                    turns[gap] += 1;
                    at += 1;
                }
                Node::Jump(target) => at = target,
                Node::EnterLoop(_) | Node::Pass(_) => at += 1,
                Node::Do(_) | Node::Branch { .. } | Node::Choice(_) | Node::End | Node::Fail => break,
            }
        }
    }
    all
}

/// The first assertion or hole in the text that the execution does not reach.
pub fn unreached<'p>(derivation: &Derivation<'p>) -> Option<&'p ast::Assertion> {
    let gaps = &derivation.thread().gaps;
    let mut turns = vec![0; gaps.len()];
    visits(derivation).iter().for_each(|visit| turns[visit.gap] += 1);
    gaps.iter().zip(turns).find_map(|(assertions, turns)| assertions.get(turns))
}

/// For a derivation that ends where the outline goes wrong: how many of its steps an earlier assertion vouches for.
pub fn steps_before_failure(derivation: &Derivation) -> usize {
    let visits = visits(derivation);
    visits
        .iter()
        .filter(|visit| visit.is_written(derivation))
        .map(|visit| visit.steps)
        .rfind(|&steps| steps < derivation.steps().len())
        .unwrap_or(0)
}

/// Whether a load comes after the last written assertion, so that other fillings may assume other stores.
pub fn leaves_loads_open(derivation: &Derivation) -> bool {
    let last = visits(derivation).into_iter().rfind(|visit| visit.is_written(derivation));
    derivation.steps()[last.map_or(0, |visit| visit.steps)..].iter().any(|step| step.source.is_some())
}
