//! Writes derivations out as assertions, and a proof as a file with its full outline.

use crate::bitset::BitSet;
use crate::calculus::{Derivation, EventId, INI, Proof, Read, Restriction, Structure};
use crate::diagnostic::Span;
use crate::program::{Holder, Names, Program};
use crate::syntax::ast::{self, Item, Link, Mention, Name, Observable, Part, Quantifier, StatementKind};
use crate::syntax::show_assertion;

use super::renaming::in_flow_order;
use super::visits::visits;

const READ_ANY_MARK: &str = " PR-ReadAny, a rule that litflow adds to the paper's";

/// How the events of one structure are written. An event gets a name if another has the same label.
pub struct Notation<'a> {
    structure: &'a Structure,
    names: &'a Names,
    is_global: bool,
    shares_label: BitSet,
    /// The named events that have been written with their labels.
    defined: BitSet,
}

impl<'a> Notation<'a> {
    /// `is_global` is for a postcondition.
    pub fn new(structure: &'a Structure, names: &'a Names, is_global: bool) -> Self {
        let has_twin = |&event: &EventId| {
            structure.events().any(|other| other != event && structure.label(other) == structure.label(event))
        };
        Self {
            structure,
            names,
            is_global,
            shares_label: structure.events().filter(has_twin).collect(),
            defined: BitSet::new(),
        }
    }

    fn mention(&mut self, event: EventId) -> Mention {
        let name = self.shares_label.contains(event).then(|| Name::new(format!("e{event}"), Span::default()));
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
        const LONGEST_CHAIN: usize = 5;
        let mut parts = Vec::new();
        while !links.is_empty() {
            let (mut chain, mut index) = (Vec::new(), Some(0));
            let first = self.mention(links[0].0);
            while let Some((_, to, link)) =
                index.filter(|_| chain.len() < LONGEST_CHAIN).map(|index| links.remove(index))
            {
                index = links.iter().position(|next| next.0 == to && next.2.flows && link.flows);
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

/// The file with the proof's assertions in place of its own. If the proof is of a state that misses the claim's goal,
/// that state becomes the claim.
pub fn with_outline(file: &ast::File, program: &Program, proof: &Proof) -> ast::File {
    let mut file = file.clone();
    if file.model.is_some() || program.model != Default::default() {
        file.model = Some(program.model);
    }
    for (thread, derivation) in file.threads.iter_mut().zip(proof.threads()) {
        replace_assertions(&mut thread.body, &mut gap_items(derivation).into_iter());
    }
    if program.goal().holds(proof.values()) != Ok(true) {
        let name = |text: &str| Name::new(text, Span::default());
        let observable = &mut |&index: &usize| match program.observed[index].holder {
            Holder::Location(location) => {
                Observable { name: name(&program.names.location(location).name), bracketed: true }
            }
            Holder::Register(register) => {
                let is_qualified = program.observed[index].name == program.names.qualified(register);
                let register = program.names.register(register);
                Observable {
                    name: Name { thread: is_qualified.then_some(register.thread), ..name(&register.name) },
                    bracketed: false,
                }
            }
        };
        let state = program.goal_state(&proof.values()[..program.shown]).expr;
        let condition = state.map(observable, &mut |&location| name(&program.names.location(location).name));
        file.claim = Some(ast::Claim { quantifier: Quantifier::Exists, condition, span: Span::default() });
    }
    file.postcondition = Some(Notation::new(proof.configuration().structure(), &program.names, true).assertion());
    file
}

/// For each gap, what to write there. A gap stays empty if no visit to it has anything new to say.
fn gap_items(derivation: &Derivation) -> Vec<Vec<Item>> {
    let (structure, visits) = (derivation.structure(), visits(derivation));
    let mut is_written = BitSet::single(0);
    for pair in visits.windows(2).filter(|pair| pair[1].steps > pair[0].steps) {
        // After a choice there is no new event, but an assertion in the branch says which it was.
        is_written.insert(pair[1].gap);
    }
    let mut notation = Notation::new(structure, &derivation.program().names, false);
    let mut gaps = vec![Vec::new(); derivation.thread().gaps.len()];
    let (mut steps, mut events, mut restrictions) = (0, 1, 0);
    for visit in visits.iter().filter(|visit| is_written.contains(visit.gap)) {
        let new_events: Vec<EventId> = (events..visit.events).collect();
        let mut parts = notation.parts(&new_events, &structure.restrictions()[restrictions..visit.restrictions]);
        if events > 1 {
            parts.insert(0, Part::Previous(Span::default()));
        } else if parts.is_empty() {
            parts.push(Part::Chain { first: notation.mention(INI), links: Vec::new() });
        }
        let is_papers_model = crate::calculus::flows::Flows::allows_chains(derivation.program().model);
        if derivation.steps()[steps..visit.steps].iter().any(|step| matches!(step.taken.read, Read::Any(_))) {
            gaps[visit.gap].push(Item::Comment(if is_papers_model { READ_ANY_MARK } else { " PR-ReadAny" }.into()));
        }
        gaps[visit.gap].push(Item::Assertion(ast::Assertion { span: Span::default(), parts: Some(parts) }));
        (steps, events, restrictions) = (visit.steps, visit.events, visit.restrictions);
    }
    gaps
}

/// Takes the gaps in the order in which the compiler numbers them.
fn replace_assertions(block: &mut ast::Block, gaps: &mut dyn Iterator<Item = Vec<Item>>) {
    for item in std::mem::replace(block, gaps.next().unwrap_or_default()) {
        match item {
            Item::Assertion(_) => {}
            Item::Comment(text) if text == READ_ANY_MARK || text == " PR-ReadAny" => {}
            Item::Comment(_) => block.push(item),
            Item::Statement(mut statement) => {
                let blocks: Vec<&mut ast::Block> = match &mut statement.kind {
                    StatementKind::Choice(alternatives) => alternatives.iter_mut().map(|it| &mut it.body).collect(),
                    StatementKind::If { then, otherwise, .. } => [then].into_iter().chain(otherwise).collect(),
                    StatementKind::While { body, .. } => vec![body],
                    _ => Vec::new(),
                };
                blocks.into_iter().for_each(|inner| replace_assertions(inner, gaps));
                block.push(Item::Statement(statement));
                block.extend(gaps.next().unwrap_or_default());
            }
        }
    }
}

/// Each `[?]` that the derivation passes, and the assertion that fills it.
pub fn hole_fillings(derivation: &Derivation) -> Vec<(Span, String)> {
    const MOST: usize = 50;
    let (mut fillings, all) = (Vec::new(), visits(derivation));
    for (index, visit) in all.iter().enumerate() {
        let Some(hole) = visit.assertion(derivation).filter(|it| it.parts.is_none() && fillings.len() < MOST) else {
            continue;
        };
        let structure = derivation.structure().prefix(visit.events, visit.restrictions);
        let notation = Notation::new(&structure, &derivation.program().names, false);
        // A later `..` would come to mean this assertion, whose names the writer of that one never saw.
        let next = all[index + 1..].iter().filter_map(|later| later.assertion(derivation)?.parts.as_ref()).next();
        let is_built_on = next.is_some_and(|parts| parts.iter().any(|part| matches!(part, Part::Previous(_))));
        let has_names = |parts: &Vec<Part>| {
            parts.iter().any(|part| matches!(part, Part::Chain { first, links } if first.name.is_some() || links.iter().any(|it| it.1.name.is_some())))
        };
        let is_safe = !is_built_on || (notation.shares_label.is_empty() && !next.is_some_and(has_names));
        fillings.extend(is_safe.then(|| (hole.span, show_assertion(&notation.assertion(), 2))));
    }
    fillings
}
