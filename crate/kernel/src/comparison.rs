//! When two assertions are the same: up to event names, transitive closure, and restrictions that say nothing new.

use program::bitset::BitSet;

use super::{EventId, Restriction, Structure};

/// What is *missing* goes by the events of the derived structure, and what is *extra* by those of the written one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    MissingEvent(EventId),
    ExtraEvent(EventId),
    MissingFlow(EventId, EventId),
    ExtraFlow(EventId, EventId),
    MissingRestriction(Restriction),
    ExtraRestriction(Restriction),
}

/// How `written` differs from `derived` when each derived event stands for the written one that `renaming` gives.
/// If there is no difference the two are the same, whatever `renaming` is.
pub fn differences(derived: &Structure, written: &Structure, renaming: &[Option<EventId>]) -> Vec<Difference> {
    let (mut forward, mut backward) = (vec![None; derived.size()], vec![None; written.size()]);
    for (event, &image) in derived.events().zip(renaming) {
        let is_partner =
            |&image: &EventId| backward.get(image) == Some(&None) && derived.label(event) == written.label(image);
        if let Some(image) = image.filter(is_partner) {
            (forward[event], backward[image]) = (Some(image), Some(event));
        }
    }
    let (missing, extra) = (Surplus::of(derived, written, &forward), Surplus::of(written, derived, &backward));
    let mut all = Vec::new();
    all.extend(missing.events.into_iter().map(Difference::MissingEvent));
    all.extend(extra.events.into_iter().map(Difference::ExtraEvent));
    all.extend(missing.flows.into_iter().map(|(from, to)| Difference::MissingFlow(from, to)));
    all.extend(extra.flows.into_iter().map(|(from, to)| Difference::ExtraFlow(from, to)));
    all.extend(missing.restrictions.into_iter().map(Difference::MissingRestriction));
    all.extend(extra.restrictions.into_iter().map(Difference::ExtraRestriction));
    all
}

/// What one structure has and the other lacks. Flows and restrictions count only between events that both have.
struct Surplus {
    events: Vec<EventId>,
    flows: Vec<(EventId, EventId)>,
    restrictions: Vec<Restriction>,
}

impl Surplus {
    fn of(ours: &Structure, theirs: &Structure, partner: &[Option<EventId>]) -> Self {
        let events = ours.events().filter(|&event| partner[event].is_none()).collect();
        let shared: BitSet = ours.events().filter(|&event| partner[event].is_some()).collect();
        let (mut flows, mut direct) = (Vec::new(), Vec::new());
        for (to, their_to) in ours.events().filter_map(|event| Some((event, partner[event]?))) {
            let is_lacking = |&from: &EventId| partner[from].is_some_and(|from| !theirs.flows(from, their_to));
            let mut rest: BitSet = ours.before(to).iter().filter(is_lacking).collect();
            if rest.is_empty() {
                continue;
            }
            flows.extend(rest.iter().map(|from| (from, to)));
            // One missing flow takes many with it by transitivity. Name only the direct ones, if there are any.
            let vias = ours.before(to).iter().filter(|&via| via != to && shared.contains(via));
            for via in vias {
                let is_kept = rest.contains(via);
                rest = rest.without(ours.before(via));
                // On a cycle an event flows to itself, which does not make its own flow indirect.
                if is_kept {
                    rest.insert(via);
                }
            }
            direct.extend(rest.iter().map(|from| (from, to)));
        }
        let flows = if direct.is_empty() { flows } else { direct };

        let is_lacking = |it: &Restriction| match (partner[it.from], partner[it.to]) {
            (Some(from), Some(to)) => !theirs.implies(Restriction { from, to, ..*it }),
            _ => false,
        };
        Self { events, flows, restrictions: ours.essential_restrictions().into_iter().filter(is_lacking).collect() }
    }
}
