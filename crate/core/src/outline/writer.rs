//! Writes a proof into a file as its full outline, or as the fillings of its holes.

use kernel::{Derivation, EventId, INI, Proof, ReadRule};
use program::bitset::BitSet;
use program::diagnostic::Span;
use program::limits;
use program::syntax::ast::{self, Item, Name, Observable, Part, Quantifier, StatementKind};
use program::syntax::{show_assertion, show_condition};
use program::{Holder, Program};
use search::count_links;

use super::notation::Notation;
use super::visits::visits;

/// Under a machine's model, and under the paper's.
const READ_ANY_MARKS: [&str; 2] = [" PR-ReadAny", " PR-ReadAny, a rule that litflow adds to the paper's"];

/// The file with the proof's assertions in place of its own. If the proof is of a state that misses the claim's goal,
/// that state becomes the claim, and the old one a comment.
pub fn with_outline(file: &ast::File, program: &Program, proof: &Proof) -> ast::File {
    let mut file = with_model(file, program);
    for (thread, derivation) in file.threads.iter_mut().zip(proof.threads()) {
        replace_assertions(&mut thread.body, &mut gap_items(derivation).into_iter());
    }
    if proof.halt().is_none() && program.goal().holds(proof.values()) != Ok(true) {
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
        if let Some(ast::Claim { quantifier, condition, .. }) = &file.claim {
            file.footing.push(format!(
                "The claim was: {} ({})",
                quantifier.keyword(),
                show_condition(condition, false)
            ));
        }
        file.claim = Some(ast::Claim { quantifier: Quantifier::Exists, condition, span: Span::default() });
    }
    file.postcondition = Some(Notation::new(proof.configuration().structure(), &program.names, true).assertion());
    file
}

/// The file with this outline of one thread in place of all its assertions.
pub fn with_one_outline(file: &ast::File, outline: &Derivation) -> ast::File {
    let mut file = with_model(file, outline.program());
    for thread in &mut file.threads {
        let gaps = if thread.number == outline.thread().number { gap_items(outline) } else { Vec::new() };
        replace_assertions(&mut thread.body, &mut gaps.into_iter());
    }
    file.postcondition = None;
    file
}

fn with_model(file: &ast::File, program: &Program) -> ast::File {
    let mut file = file.clone();
    if file.model.is_some() || program.model != Default::default() {
        file.model = Some(program.model);
    }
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
    let (mut steps, mut events, mut restrictions) = (0, INI.next(), 0);
    for visit in visits.iter().filter(|visit| is_written.contains(visit.gap)) {
        let new_events: Vec<EventId> = events.until(visit.events).collect();
        let mut parts = notation.parts(&new_events, &structure.restrictions()[restrictions..visit.restrictions]);
        if events > INI.next() {
            parts.insert(0, Part::Previous(Span::default()));
        } else if parts.is_empty() {
            parts.push(Part::Chain { first: notation.mention(INI), links: Vec::new() });
        }
        let is_papers_model = derivation.program().model.follows_paper();
        if derivation.steps()[steps..visit.steps].iter().any(|step| matches!(step.taken.read, ReadRule::Any(_))) {
            gaps[visit.gap].push(Item::Comments(vec![READ_ANY_MARKS[usize::from(is_papers_model)].into()]));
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
            Item::Comments(mut lines) => {
                lines.retain(|line| !READ_ANY_MARKS.contains(&line.as_str()));
                block.extend((!lines.is_empty()).then_some(Item::Comments(lines)));
            }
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

/// Those of [`hole_fillings`] for all the threads, and with a proof that of the postcondition too.
pub fn fillings(program: &Program, threads: &[Derivation], proof: Option<&Proof>) -> Vec<(Span, String)> {
    let mut fillings: Vec<_> = threads.iter().flat_map(hole_fillings).collect();
    if let Some(proof) = proof
        && let Some(ast::Assertion { parts: None, span, .. }) = program.postcondition
    {
        let configuration = Notation::new(proof.configuration().structure(), &program.names, true);
        fillings.push((span, show_assertion(&configuration.assertion(), 0)));
    }
    fillings
}

/// Each `[?]` that the derivation passes, and the assertion that fills it, for as long as those are short enough to offer.
pub fn hole_fillings(derivation: &Derivation) -> Vec<(Span, String)> {
    const MOST: usize = 50;
    let (mut fillings, all, mut room) =
        (Vec::new(), visits(derivation), limits::LINKS / derivation.program().threads.len());
    for (index, visit) in all.iter().enumerate() {
        let Some(hole) = visit.assertion(derivation).filter(|it| it.parts.is_none() && fillings.len() < MOST) else {
            continue;
        };
        let structure = derivation.structure().prefix(visit.events, visit.restrictions);
        let Some(links) = count_links(&[&structure], room) else { break };
        room -= links;
        let notation = Notation::new(&structure, &derivation.program().names, false);
        // A later `..` would come to mean this assertion, whose names the writer of that one never saw.
        let next = all[index + 1..].iter().filter_map(|later| later.assertion(derivation)?.parts.as_ref()).next();
        let is_built_on = next.is_some_and(|parts| parts.iter().any(|part| matches!(part, Part::Previous(_))));
        let has_names = |parts: &Vec<Part>| parts.iter().flat_map(Part::mentions).any(|it| it.name.is_some());
        let is_safe = !is_built_on || (!notation.has_names() && !next.is_some_and(has_names));
        fillings.extend(is_safe.then(|| (hole.span, show_assertion(&notation.assertion(), 2))));
    }
    fillings
}
