//! Location-coloured flow event structures (Definition 1).
//!
//! One thread's assertion has no conflicts, and neither has a configuration, so `#` is left out. Only the transitive
//! closure of the flows matters, so that is what is kept.

use program::language::Loc;

use super::closure::Closure;
use super::index::{IdRange, IdSet, IdVec};
use super::{EventId, INI, Label};

/// `from -{location}- to`: no write to the location lies strictly between the two.
///
/// The paper's Λ colours a flow. Here a restriction needs no flow and adds none; `docs/calculus.md` says why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Restriction {
    pub from: EventId,
    pub location: Loc,
    pub to: EventId,
}

/// `(E, ↠, Λ, ℓ)`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    labels: IdVec<EventId, Label>,
    flows: Closure,
    restrictions: Vec<Restriction>,
}

impl Structure {
    /// The structure `Ini`.
    pub fn ini() -> Self {
        Self { labels: vec![Label::Ini].into(), flows: Closure::ini(), restrictions: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.labels.len()
    }

    pub fn events(&self) -> IdRange<EventId> {
        self.labels.ids()
    }

    /// The one that was added last.
    pub fn newest(&self) -> EventId {
        EventId(self.size() - 1)
    }

    #[inline]
    pub fn label(&self, event: EventId) -> &Label {
        &self.labels[event]
    }

    /// All that flow to the event.
    #[inline]
    pub fn before(&self, event: EventId) -> &IdSet<EventId> {
        self.flows.before(event)
    }

    /// `from ↠⁺ to`
    #[inline]
    pub fn flows(&self, from: EventId, to: EventId) -> bool {
        self.flows.is_before(from, to)
    }

    /// `from ↠* to`
    fn is_or_flows(&self, from: EventId, to: EventId) -> bool {
        from == to || self.flows(from, to)
    }

    pub fn restrictions(&self) -> &[Restriction] {
        &self.restrictions
    }

    /// Adds a fresh event, after `ini` and after each of `after`.
    pub fn add(&mut self, label: Label, after: &IdSet<EventId>) -> EventId {
        self.flows.add_event(after);
        self.labels.push(label)
    }

    /// Adds a flow between events that are already there. It may close a cycle.
    pub fn add_flow(&mut self, from: EventId, to: EventId) {
        if !self.flows(from, to) {
            self.flows.add_edge(from, to);
        }
    }

    pub fn restrict(&mut self, restriction: Restriction) {
        self.restrictions.push(restriction);
    }

    /// The paper's `last_{Act^x}` in one thread's assertion, where the events on a location flow in the order in which
    /// they were added. It is `ini` if there is no other.
    pub(crate) fn last_on(&self, location: Loc) -> EventId {
        self.last_on_before(location, self.events().end)
    }

    /// The same, among the events that were added before `end`.
    pub(crate) fn last_on_before(&self, location: Loc, end: EventId) -> EventId {
        INI.until(end).rfind(|&event| self.label(event).is_on(location)).unwrap_or(INI)
    }

    /// The events that flow to this one with nothing in between.
    pub fn direct_causes(&self, event: EventId) -> IdSet<EventId> {
        let mut direct = self.before(event).clone();
        for cause in self.before(event).iter() {
            direct = direct.without(self.before(cause));
        }
        direct
    }

    /// The fewest flows with the same closure, if there is no cycle.
    pub fn direct_flows(&self) -> Vec<(EventId, EventId)> {
        let mut flows = Vec::new();
        for to in self.events() {
            for from in self.direct_causes(to).iter() {
                flows.push((from, to));
            }
        }
        flows
    }

    /// Whether the restriction says nothing new here.
    pub fn implies(&self, restriction: Restriction) -> bool {
        self.is_vacuous(restriction) || self.restrictions.iter().any(|&wide| self.covers(wide, restriction))
    }

    /// Whether it ends no later than it starts, so that nothing can lie in between.
    fn is_vacuous(&self, restriction: Restriction) -> bool {
        self.is_or_flows(restriction.to, restriction.from)
    }

    /// Whether the two differ only in their ends, and `narrow` ends no later.
    fn covers(&self, wide: Restriction, narrow: Restriction) -> bool {
        wide.from == narrow.from && wide.location == narrow.location && self.is_or_flows(narrow.to, wide.to)
    }

    /// The restrictions without those that say nothing new.
    pub fn essential_restrictions(&self) -> Vec<Restriction> {
        let mut essential: Vec<Restriction> = Vec::new();
        for &new in &self.restrictions {
            if self.is_vacuous(new) || essential.iter().any(|&old| self.covers(old, new)) {
                continue;
            }
            essential.retain(|&old| !self.covers(new, old));
            essential.push(new);
        }
        essential
    }

    /// What a derivation's structure was before it got the event `end`, when it had this many restrictions.
    pub fn prefix(&self, end: EventId, restrictions: usize) -> Structure {
        Self {
            labels: INI.until(end).map(|event| self.label(event).clone()).collect(),
            flows: self.flows.prefix(end),
            restrictions: self.restrictions[..restrictions].to_vec(),
        }
    }
}
