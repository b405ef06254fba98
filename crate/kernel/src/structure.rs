//! Conflict-free location-coloured flow event structures (Definition 1). Only the transitive closure of the flows
//! matters, so that is what is kept.

use program::bitset::BitSet;
use program::language::Loc;

use super::Label;

/// An index into a structure's events, which stand in the order in which they were added.
pub type EventId = usize;

pub const INI: EventId = 0;

/// `from -{location}- to`: no write to the location lies strictly between the two. It orders nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Restriction {
    pub from: EventId,
    pub location: Loc,
    pub to: EventId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    labels: Vec<Label>,
    /// For each event, all that flow to it.
    before: Vec<BitSet>,
    restrictions: Vec<Restriction>,
}

impl Structure {
    /// The structure `Ini`.
    pub fn ini() -> Self {
        Self { labels: vec![Label::Ini], before: vec![BitSet::new()], restrictions: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.labels.len()
    }

    pub fn events(&self) -> std::ops::Range<EventId> {
        0..self.size()
    }

    pub fn label(&self, event: EventId) -> &Label {
        &self.labels[event]
    }

    pub fn before(&self, event: EventId) -> &BitSet {
        &self.before[event]
    }

    /// `from ↠⁺ to`
    pub fn flows(&self, from: EventId, to: EventId) -> bool {
        self.before[to].contains(from)
    }

    pub fn restrictions(&self) -> &[Restriction] {
        &self.restrictions
    }

    /// The events, and all that flow to them.
    pub fn downward_closure(&self, events: &BitSet) -> BitSet {
        events.iter().fold(events.clone(), |closure, event| closure.with(&self.before[event]))
    }

    /// `⊕`: a fresh event, after `ini` and after each of `after`.
    pub fn add(&mut self, label: Label, after: &BitSet) -> EventId {
        let mut before = self.downward_closure(after);
        before.insert(INI);
        self.labels.push(label);
        self.before.push(before);
        self.size() - 1
    }

    /// A flow between events that are already there. It may close a cycle.
    pub fn add_flow(&mut self, from: EventId, to: EventId) {
        if self.flows(from, to) {
            return;
        }
        let earlier = self.downward_closure(&BitSet::single(from));
        for (event, before) in self.before.iter_mut().enumerate() {
            if event == to || before.contains(to) {
                before.add_all(&earlier);
            }
        }
    }

    pub fn restrict(&mut self, restriction: Restriction) {
        self.restrictions.push(restriction);
    }

    /// The events that flow to this one with nothing in between.
    pub fn direct_causes(&self, event: EventId) -> BitSet {
        let before = &self.before[event];
        before.iter().fold(before.clone(), |direct, cause| direct.without(&self.before[cause]))
    }

    /// The fewest flows with the same closure, if there is no cycle.
    pub fn direct_flows(&self) -> Vec<(EventId, EventId)> {
        self.events().flat_map(|to| self.direct_causes(to).iter().map(|from| (from, to)).collect::<Vec<_>>()).collect()
    }

    /// Whether the restriction says nothing new here: `to` is no later than `from`, or than the end of another
    /// restriction from the same event.
    pub fn implies(&self, Restriction { from, location, to }: Restriction) -> bool {
        let is_no_later_than = |event| to == event || self.flows(to, event);
        is_no_later_than(from)
            || self.restrictions.iter().any(|it| it.from == from && it.location == location && is_no_later_than(it.to))
    }

    /// The restrictions without those that say nothing new.
    pub fn essential_restrictions(&self) -> Vec<Restriction> {
        let mut essential: Vec<Restriction> = Vec::new();
        for &new in self.restrictions.iter().filter(|it| it.to != it.from && !self.flows(it.to, it.from)) {
            let covers = |wide: &Restriction, narrow: &Restriction| {
                (wide.from, wide.location) == (narrow.from, narrow.location)
                    && (narrow.to == wide.to || self.flows(narrow.to, wide.to))
            };
            if !essential.iter().any(|old| covers(old, &new)) {
                essential.retain(|old| !covers(&new, old));
                essential.push(new);
            }
        }
        essential
    }

    /// What a derivation's structure was when it had this many events and restrictions.
    pub fn prefix(&self, events: usize, restrictions: usize) -> Structure {
        Self {
            labels: self.labels[..events].to_vec(),
            before: self.before[..events].to_vec(),
            restrictions: self.restrictions[..restrictions].to_vec(),
        }
    }
}
