//! Writes an event structure out as the parts of an assertion.

use kernel::index::IdSet;
use kernel::{EventId, INI, Label, Origin, Restriction, Structure};
use program::Names;
use program::diagnostic::Span;
use program::syntax::ast::{self, Link, Mention, Name, Part};

use super::renaming::in_flow_order;

/// A longer label is written once, with a name.
const LONGEST_REPEATED: usize = 100;
const LONGEST_CHAIN: usize = 5;

/// How the events of one structure are written. An event gets a name if another has the same label, or if its own is very long.
pub struct Notation<'a> {
    structure: &'a Structure,
    names: &'a Names,
    is_global: bool,
    named: IdSet<EventId>,
    /// The named events that have been written with their labels.
    defined: IdSet<EventId>,
}

impl<'a> Notation<'a> {
    /// `is_global` is for a postcondition.
    pub fn new(structure: &'a Structure, names: &'a Names, is_global: bool) -> Self {
        let needs_name = |&event: &EventId| {
            let label = structure.label(event);
            let has_expression = matches!(label, Label::Test(..) | Label::Bar(_, Origin::Expr(_)));
            structure.events().any(|other| other != event && structure.label(other) == label)
                || (has_expression && label.show(names).len() > LONGEST_REPEATED)
        };
        Self {
            structure,
            names,
            is_global,
            named: structure.events().filter(needs_name).collect(),
            defined: IdSet::new(),
        }
    }

    pub fn has_names(&self) -> bool {
        !self.named.is_empty()
    }

    pub fn mention(&mut self, event: EventId) -> Mention {
        let name = self.named.contains(event).then(|| Name::new(format!("e{event}"), Span::default()));
        let needs_label = name.is_none() || !self.defined.contains(event);
        self.defined.insert(event);
        Mention {
            name,
            label: needs_label.then(|| self.structure.label(event).to_syntax(self.names, self.is_global)),
            span: Span::default(),
        }
    }

    /// The direct flows to these events, and these restrictions, joined into chains where they meet.
    pub fn parts(&mut self, events: &[EventId], restrictions: &[Restriction]) -> Vec<Part> {
        let mut links: Vec<(EventId, EventId, Link)> = Vec::new();
        for &to in events {
            links.extend(
                self.structure
                    .direct_causes(to)
                    .iter()
                    .map(|from| (from, to, Link { flows: true, restricted: Vec::new() })),
            );
        }
        for &Restriction { from, location, to } in restrictions {
            let index = links.iter().position(|link| (link.0, link.1) == (from, to)).unwrap_or_else(|| {
                links.push((from, to, Link { flows: self.structure.flows(from, to), restricted: Vec::new() }));
                links.len() - 1
            });
            links[index].2.restricted.push(Name::new(&self.names.location(location).name, Span::default()));
        }
        // For each event, the flows out of it, with the first one last.
        let mut outgoing = vec![Vec::new(); self.structure.size()];
        for (index, (from, ..)) in links.iter().enumerate().rev().filter(|(_, link)| link.2.flows) {
            outgoing[*from].push(index);
        }
        let mut unwritten: Vec<_> = links.into_iter().map(Some).collect();
        let mut parts = Vec::new();
        for start in 0..unwritten.len() {
            let Some((from, to, link)) = unwritten[start].take() else { continue };
            let (first, mut chain, mut next) = (self.mention(from), Vec::new(), Some((from, to, link)));
            while let Some((_, to, link)) = next {
                let goes_on = link.flows && chain.len() + 1 < LONGEST_CHAIN;
                let mut flows = std::iter::from_fn(|| outgoing[to].pop_if(|_| goes_on));
                next = flows.find_map(|index| unwritten[index].take());
                chain.push((link, self.mention(to)));
            }
            parts.push(Part::Chain { first, links: chain });
        }
        parts
    }

    /// The whole structure.
    pub fn assertion(mut self) -> ast::Assertion {
        let mut parts = self.parts(&in_flow_order(self.structure), &self.structure.essential_restrictions());
        if parts.is_empty() {
            parts.push(Part::Chain { first: self.mention(INI), links: Vec::new() });
        }
        ast::Assertion { span: Span::default(), parts: Some(parts) }
    }
}
