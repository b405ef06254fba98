//! What to mark in the picture of a failed attempt.

use kernel::{Configuration, EventId, INI, LocalEvent};
use search::Constraint;

use super::failure::{Attempt, Failure, path};

const MOST_STOPS: usize = 32;

/// A local event stands for the event of the configuration that it is part of.
#[derive(Default)]
pub struct Faults {
    pub events: Vec<LocalEvent>,
    pub edges: Vec<(LocalEvent, LocalEvent)>,
}

impl Faults {
    pub fn of(attempt: &Attempt) -> Self {
        match (&attempt.failure, &attempt.configuration) {
            (&Failure::NoPartner(read), _) => Self { events: vec![read], edges: Vec::new() },
            (&Failure::SharedPartner(first, second), _) => Self { events: vec![first, second], edges: Vec::new() },
            (Failure::Cycle(events), Some(configuration)) => {
                let mut faults = Self::default();
                faults.along(configuration, &[events, &events[..1]].concat());
                faults
            }
            (Failure::NoOrder { constraints, steps }, Some(configuration)) => {
                let mut faults = Self::default();
                let mut stops: Vec<EventId> = steps.iter().map(|step| step.write).collect();
                for constraint in constraints {
                    let ends = match *constraint {
                        Constraint::Restriction(it) => vec![it.from, it.to],
                        Constraint::Last(last) => vec![last],
                    };
                    faults.along(configuration, &ends);
                    stops.extend(ends);
                }
                faults.between(configuration, &stops);
                faults
            }
            (_, None) => Self::default(),
        }
    }

    /// The events, and the flows that order them.
    fn between(&mut self, configuration: &Configuration, stops: &[EventId]) {
        let structure = configuration.structure();
        let stops: Vec<EventId> = structure.events().filter(|event| stops.contains(event)).take(MOST_STOPS).collect();
        for &to in &stops {
            self.along(configuration, &[to]);
            for &from in stops.iter().filter(|&&from| structure.flows(from, to)) {
                if !stops.iter().any(|&other| structure.flows(from, other) && structure.flows(other, to)) {
                    // That an event is after `ini` goes without saying, unless one flow shows it.
                    let way = path(configuration, from, to).filter(|way| from != INI || way.len() == 2);
                    self.along(configuration, &way.unwrap_or_default());
                }
            }
        }
    }

    fn along(&mut self, configuration: &Configuration, events: &[EventId]) {
        let way: Vec<LocalEvent> = events.iter().filter_map(|&event| configuration.components(event).next()).collect();
        self.edges.extend(way.windows(2).map(|ends| (ends[0], ends[1])));
        self.events.extend(way);
    }
}
