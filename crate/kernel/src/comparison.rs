//! When two assertions are the same: up to event names, transitive closure, and restrictions that say nothing new.

use super::index::{IdSet, IdVec};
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
    let mut missing = Surplus::new(derived, written);
    let mut extra = Surplus::new(written, derived);
    // The renaming is not trusted. It counts only as far as it is one to one and keeps labels.
    for (event, &image) in derived.events().zip(renaming) {
        let Some(image) = image else { continue };
        let is_unused = written.events().contains(&image) && extra.partners[image].is_none();
        if is_unused && derived.label(event) == written.label(image) {
            missing.partners[event] = Some(image);
            extra.partners[image] = Some(event);
        }
    }

    let mut all = Vec::new();
    all.extend(missing.events().map(Difference::MissingEvent));
    all.extend(extra.events().map(Difference::ExtraEvent));
    all.extend(missing.flows().into_iter().map(|(from, to)| Difference::MissingFlow(from, to)));
    all.extend(extra.flows().into_iter().map(|(from, to)| Difference::ExtraFlow(from, to)));
    all.extend(missing.restrictions().map(Difference::MissingRestriction));
    all.extend(extra.restrictions().map(Difference::ExtraRestriction));
    all
}

/// What one structure has and the other lacks. Flows and restrictions count only between events that both have.
struct Surplus<'s> {
    ours: &'s Structure,
    theirs: &'s Structure,
    /// For each of our events, the one of theirs that it stands for.
    partners: IdVec<EventId, Option<EventId>>,
}

impl<'s> Surplus<'s> {
    fn new(ours: &'s Structure, theirs: &'s Structure) -> Self {
        Self { ours, theirs, partners: vec![None; ours.size()].into() }
    }

    fn events(&self) -> impl Iterator<Item = EventId> {
        self.ours.events().filter(|&event| self.partners[event].is_none())
    }

    /// One flow takes many with it by transitivity, so these are only the direct ones. On a cycle none may be direct,
    /// and then they are all.
    fn flows(&self) -> Vec<(EventId, EventId)> {
        let mut all = Vec::new();
        let mut direct = Vec::new();
        for to in self.ours.events() {
            let causes = self.causes_of(to);
            if causes.is_empty() {
                continue;
            }
            all.extend(causes.iter().map(|from| (from, to)));
            direct.extend(self.direct_among(causes, to).iter().map(|from| (from, to)));
        }
        if direct.is_empty() { all } else { direct }
    }

    /// The events that flow to this one only in our structure.
    fn causes_of(&self, to: EventId) -> IdSet<EventId> {
        let Some(their_to) = self.partners[to] else { return IdSet::new() };
        let they_lack = |from: &EventId| match self.partners[*from] {
            Some(their_from) => !self.theirs.flows(their_from, their_to),
            None => false,
        };
        self.ours.before(to).iter().filter(they_lack).collect()
    }

    /// Those of the causes that do not get to `to` by way of an event that both structures have.
    fn direct_among(&self, mut causes: IdSet<EventId>, to: EventId) -> IdSet<EventId> {
        for via in self.ours.before(to).iter() {
            if via == to || self.partners[via].is_none() {
                continue;
            }
            // On a cycle an event flows to itself, which does not make its own flow indirect.
            let was_cause = causes.contains(via);
            causes = causes.without(self.ours.before(via));
            if was_cause {
                causes.insert(via);
            }
        }
        causes
    }

    fn restrictions(&self) -> impl Iterator<Item = Restriction> {
        let they_lack = |ours: &Restriction| match (self.partners[ours.from], self.partners[ours.to]) {
            (Some(from), Some(to)) => !self.theirs.implies(Restriction { from, location: ours.location, to }),
            _ => false,
        };
        self.ours.essential_restrictions().into_iter().filter(they_lack)
    }
}
