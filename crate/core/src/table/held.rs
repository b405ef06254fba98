//! Which of a written outline's assumptions the other threads can meet, whatever they read.

use std::ops::ControlFlow;

use kernel::{Derivation, EventId, Label, LocalEvent, Restriction, ThreadId};
use program::Goal;
use program::limits::{Limit, Meter};
use search::{Constraint, prove_parallel, structures, visit_pairings};

use crate::explain::{Attempt, Failure, Faults};
use crate::outline::Assumption;

use super::Table;
use super::cell::{Candidates, furthest_attempt, visit_synchronisable};

/// How a whole outline of one thread fares with its partners.
pub struct Held<'p> {
    /// For each assumption, whether it is met. That is open for one which speaks of a store that nobody makes.
    pub met: Vec<Option<bool>>,
    /// If no outlines of the partners fit it, those that get furthest.
    pub attempt: Option<Attempt<'p>>,
}

impl<'p> Table<'p> {
    /// `None` if a partner never comes to its end.
    pub fn hold(
        &self,
        thread: ThreadId,
        outline: &Derivation<'p>,
        assumptions: &[Assumption],
        meter: &mut Meter,
    ) -> Result<Option<Held<'p>>, Limit> {
        let mut candidates: Vec<Vec<&Derivation>> = Vec::new();
        for partner in &self.threads {
            candidates.push(partner.readings.iter().flat_map(|reading| &reading.outlines).collect());
        }
        candidates[thread] = vec![outline];
        if candidates.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        if self.composes(&candidates, meter)? {
            return Ok(Some(Held { met: vec![Some(true); assumptions.len()], attempt: None }));
        }
        let attempt = furthest_attempt(self.program, &candidates, meter)?;
        let judge = Judge { attempt: &attempt, faults: Faults::of(&attempt), thread, candidates: &candidates };
        let met = assumptions.iter().map(|&assumption| judge.is_met(assumption)).collect();
        Ok(Some(Held { met, attempt: Some(attempt) }))
    }

    fn composes(&self, candidates: &Candidates<'_, 'p>, meter: &mut Meter) -> Result<bool, Limit> {
        let (program, anything) = (self.program, Goal::always());
        let mut composes = false;
        visit_synchronisable(candidates, meter, &mut |threads, meter| {
            composes = visit_pairings(program, &structures(threads)?, meter, &mut |pairing, meter| {
                Ok(prove_parallel(program, threads, pairing, &anything, meter)?.is_some())
            })?;
            Ok(if composes { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok(composes)
    }
}

struct Judge<'a, 'p> {
    attempt: &'a Attempt<'p>,
    faults: Faults,
    thread: ThreadId,
    candidates: &'a Candidates<'a, 'p>,
}

impl Judge<'_, '_> {
    fn is_met(&self, assumption: Assumption) -> Option<bool> {
        match assumption {
            Assumption::Store(read) => Some(self.is_stored(read)),
            Assumption::Order(first, second) => {
                let are_at_fault = self.is_at_fault(first)? && self.is_at_fault(second)?;
                let is_cycle = matches!(self.attempt.failure, Failure::Cycle(_));
                Some(!(is_cycle && are_at_fault))
            }
            Assumption::Restriction(restriction) => {
                // With a cycle there is no order of the stores to hold it against.
                let Failure::NoOrder { constraints, .. } = &self.attempt.failure else { return None };
                let merged = Restriction {
                    from: self.merged(restriction.from)?,
                    to: self.merged(restriction.to)?,
                    ..restriction
                };
                Some(!constraints.contains(&Constraint::Restriction(merged)))
            }
        }
    }

    fn is_stored(&self, event: EventId) -> bool {
        let read = LocalEvent { thread: self.thread, event };
        if matches!(self.attempt.failure, Failure::NoPartner(it) | Failure::SharedPartner(_, it) if it == read) {
            return false;
        }
        let write = self.attempt.threads[self.thread].structure().label(event).write();
        let fulfill = write.map(Label::Fulfill);
        let mut structures = self.candidates.iter().flatten().map(|outline| outline.structure());
        structures.any(|structure| structure.events().any(|other| Some(structure.label(other)) == fulfill.as_ref()))
    }

    fn merged(&self, event: EventId) -> Option<EventId> {
        Some(self.attempt.configuration.as_ref()?.merged(LocalEvent { thread: self.thread, event }))
    }

    fn is_at_fault(&self, event: EventId) -> Option<bool> {
        let (configuration, merged) = (self.attempt.configuration.as_ref()?, self.merged(event)?);
        Some(self.faults.events.iter().any(|&faulty| configuration.merged(faulty) == merged))
    }
}
