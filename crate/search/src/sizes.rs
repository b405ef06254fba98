//! Holds derivations against the limits on the size of a configuration.

use kernel::{Derivation, Structure};
use program::limits::{self, Limit};

/// What a thread counts for against the limit on a configuration's events.
pub fn counted_events(thread: &Derivation) -> usize {
    own_events(thread.structure()) + thread.bulk()
}

/// Without `ini`, which all threads share.
fn own_events(structure: &Structure) -> usize {
    structure.size() - 1
}

/// The threads' assertions, unless together they are larger than one configuration may be.
pub fn structures<'a>(threads: &'a [Derivation]) -> Result<Vec<&'a Structure>, Limit> {
    if threads.iter().map(counted_events).sum::<usize>() > limits::EVENTS {
        return Err(Limit::Events);
    }
    let structures = Derivation::structures(threads);
    let events: usize = structures.iter().map(|structure| own_events(structure)).sum();
    let is_worth_counting = events * events > limits::LINKS;
    if is_worth_counting && count_links(&structures, limits::LINKS).is_none() {
        return Err(Limit::Events);
    }
    Ok(structures)
}

/// How many direct flows and restrictions they have, unless that is more than `most`.
pub fn count_links(structures: &[&Structure], most: usize) -> Option<usize> {
    let mut links: usize = structures.iter().map(|structure| structure.restrictions().len()).sum();
    for structure in structures {
        for event in structure.events() {
            links += structure.direct_causes(event).len();
            if links > most {
                return None;
            }
        }
    }
    Some(links)
}
