//! Whether the events that a student has picked forbid a combination. Any cycle or restriction that does is right, and not
//! only the one that litflow would tell.

use kernel::{Configuration, EventId, INI, Label};
use program::Program;
use program::limits::{Limit, Meter};
use search::can_order;

use crate::composition::Components;
use crate::explain::{Attempt, Failure, shortest_path};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judgement {
    Right,
    Unanswered,
    UnknownEvent,
    /// The picked events do not forbid it.
    TooFew,
    /// Some of them do, and the others have no part in that.
    TooMany,
}

/// Events go by their index among the paired events.
pub(super) enum Obstacle {
    /// There is no configuration, for any one of these: a `rd` with no `ff`, or an `ff` that a thread assumes twice.
    Unpaired(Vec<usize>),
    Cycle(Merged),
    Restrictions(Merged),
}

pub(super) struct Merged {
    configuration: Configuration,
    /// What each of the paired events is there.
    ids: Vec<EventId>,
}

impl Obstacle {
    pub fn of(attempt: &Attempt, paired: &[Components]) -> Self {
        let Some(configuration) = attempt.configuration.clone() else {
            let is_at_fault = |components: &Components| {
                let principal = attempt.threads[components[0].thread].structure().label(components[0].event);
                let is_read_twice = components.windows(2).any(|pair| pair[0].thread == pair[1].thread);
                matches!(principal, Label::Read(_)) || is_read_twice
            };
            return Obstacle::Unpaired((0..paired.len()).filter(|&event| is_at_fault(&paired[event])).collect());
        };
        let ids = paired.iter().map(|components| configuration.merged(components[0])).collect();
        let merged = Merged { configuration, ids };
        if let Failure::Cycle(_) = attempt.failure { Obstacle::Cycle(merged) } else { Obstacle::Restrictions(merged) }
    }

    pub fn judge(&self, program: &Program, picked: &[usize], meter: &mut Meter) -> Result<Judgement, Limit> {
        let has_a_part = match self {
            Obstacle::Unpaired(at_fault) => picked.iter().map(|event| at_fault.contains(event)).collect(),
            Obstacle::Cycle(merged) => merged.on_a_cycle(picked),
            Obstacle::Restrictions(merged) => merged.in_a_breach(program, picked, meter)?,
        };
        Ok(match (has_a_part.contains(&true), has_a_part.contains(&false)) {
            (false, _) => Judgement::TooFew,
            (true, true) => Judgement::TooMany,
            (true, false) => Judgement::Right,
        })
    }
}

impl Merged {
    /// For each picked event, whether direct flows between picked events lead back to it.
    fn on_a_cycle(&self, picked: &[usize]) -> Vec<bool> {
        let place = |event: EventId| picked.iter().position(|&it| self.ids[it] == event);
        let mut edges = vec![Vec::new(); picked.len()];
        for &(from, to) in self.configuration.flows() {
            if let (Some(from), Some(to)) = (place(from), place(to)) {
                edges[from].push(to);
            }
        }
        (0..picked.len()).map(|event| shortest_path(&edges, event, event).is_some()).collect()
    }

    /// For each picked event, whether it is among the few that have no order, or on a way between two of those.
    fn in_a_breach(&self, program: &Program, picked: &[usize], meter: &mut Meter) -> Result<Vec<bool>, Limit> {
        let picked: Vec<EventId> = picked.iter().map(|&event| self.ids[event]).collect();
        if can_order(program, &self.configuration, &picked, meter)? {
            return Ok(vec![false; picked.len()]);
        }
        let mut needed = picked.clone();
        needed.sort_unstable();
        for index in (0..needed.len()).rev() {
            let dropped = needed.remove(index);
            if can_order(program, &self.configuration, &needed, meter)? {
                needed.insert(index, dropped);
            }
        }
        let structure = self.configuration.structure();
        let starts_at_ini = structure.restrictions().iter().any(|it| it.from == INI && needed.contains(&it.to));
        if starts_at_ini {
            needed.push(INI);
        }
        let has_a_part = |&event: &EventId| {
            let is_after_one = needed.iter().any(|&other| structure.flows(other, event));
            let is_before_one = needed.iter().any(|&other| structure.flows(event, other));
            needed.contains(&event) || is_after_one && is_before_one
        };
        Ok(picked.iter().map(has_a_part).collect())
    }
}
