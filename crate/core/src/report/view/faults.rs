//! What to mark in the picture of a failed attempt.

use crate::calculus::{Configuration, EventId, INI, LocalEvent};
use crate::explain::{Attempt, Failure, Inference, Position, path};
use crate::search::Demand;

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
            (Failure::NoOrder { demands, steps }, Some(configuration)) => {
                let mut faults = Self::default();
                for demand in demands {
                    match *demand {
                        Demand::Restriction(it) => faults.along(configuration, &[it.from, it.to]),
                        Demand::Last(last) => faults.along(configuration, &[last]),
                    }
                }
                steps.iter().for_each(|step| faults.inference(configuration, step));
                faults
            }
            (_, None) => Self::default(),
        }
    }

    /// The write, and the flows that force it where it may not be.
    fn inference(&mut self, configuration: &Configuration, &Inference { demand, write, position }: &Inference) {
        self.along(configuration, &[write]);
        let stretches = match demand {
            _ if position != Position::Forbidden => return,
            Demand::Restriction(it) => vec![(it.from, write), (write, it.to)],
            Demand::Last(last) => vec![(last, write)],
        };
        // That the write is after `ini` goes without saying, unless one flow shows it.
        for (from, to) in stretches {
            let way = path(configuration, from, to).filter(|way| from != INI || way.len() == 2);
            self.along(configuration, &way.unwrap_or_default());
        }
    }

    fn along(&mut self, configuration: &Configuration, events: &[EventId]) {
        let way: Vec<LocalEvent> = events.iter().filter_map(|&event| configuration.components(event).next()).collect();
        self.edges.extend(way.windows(2).map(|ends| (ends[0], ends[1])));
        self.events.extend(way);
    }
}
