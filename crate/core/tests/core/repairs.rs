//! The calculus taken literally (every outline, every pairing) against the operational rules, and the same with each
//! repair of `docs/calculus.md` undone, which shows that the comparison can fail.

use std::collections::BTreeSet;

use itertools::Itertools;
use kernel::{Configuration, Derivation, EventId, Label, LocalEvent, Pairing, ReadRule, Structure, ThreadId, Write};
use litflow_core::composition::Composition;
use litflow_core::explain::{branch_out, moves};
use litflow_core::report::load;
use litflow_core::report::types::{Engine, Options};
use program::language::{BinaryOp, Expr, Loc};
use program::limits::{Meter, Unwatched};
use program::{Goal, Holder, Next, Program};
use samples::random::racy_program;
use search::{linearise, partners, register_values, visit_constraints};

use crate::support::{case, lines, run_with, tries};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Reading {
    Repaired,
    WithoutReadAny,
    RestrictionOnlyColoursFlows,
    RestrictionAddsFlow,
    EqualTestsHaveNoLast,
}

/// The chains of PR-ReadNew that end on the location.
fn chains(pool: &[Write], location: Loc, longest: usize) -> Vec<Vec<Write>> {
    let mut all: Vec<Vec<Write>> =
        pool.iter().filter(|write| write.location == location).map(|&write| vec![write]).collect();
    let mut next = 0;
    while let Some(chain) = all.get(next).cloned() {
        let fronts = pool.iter().filter(|_| chain.len() < longest);
        all.extend(fronts.map(|&front| [&[front], &chain[..]].concat()));
        next += 1;
    }
    all
}

fn outlines<'p>(
    program: &'p Program,
    thread: usize,
    pool: &[Write],
    reading: Reading,
    written: &mut Vec<Write>,
) -> Vec<Derivation<'p>> {
    let own = program.threads[thread].number;
    let pool: Vec<Write> = pool.iter().copied().filter(|write| write.thread != own).collect();
    let (mut finished, mut stack) = (Vec::new(), vec![Derivation::new(program, ThreadId(thread))]);
    while let Some(mut derivation) = stack.pop() {
        let structure = derivation.structure();
        let writes: Vec<Write> = structure.events().filter_map(|event| structure.label(event).write()).collect();
        written
            .extend(writes.iter().filter(|write| write.thread == own && !written.contains(write)).collect::<Vec<_>>());
        // A thread has at most three loads, so a chain that brings in more reads has some that no load can use.
        let room = 3usize.saturating_sub(writes.iter().filter(|write| write.thread != own).count());
        let next = derivation.upcoming();
        let options = moves(&derivation, next, &mut |location| {
            let any = pool.iter().filter(|write| write.location == location && reading != Reading::WithoutReadAny);
            let longest = if reading == Reading::WithoutReadAny { room } else { 1 };
            chains(&pool, location, longest)
                .into_iter()
                .map(ReadRule::New)
                .chain(any.map(|&write| ReadRule::Any(write)))
                .collect()
        });
        if next == Next::End {
            finished.push(derivation)
        } else {
            stack.extend(branch_out(derivation, options).unwrap())
        }
    }
    finished
}

fn misread(structure: &Structure, reading: Reading) -> Structure {
    let has_no_last = |test, store| {
        let is_rival = |other| other != test && other < store && structure.label(other) == structure.label(test);
        matches!(structure.label(test), Label::Test(..)) && structure.events().any(is_rival)
    };
    let mut result = Structure::ini();
    for event in structure.events().skip(1) {
        let causes = structure.direct_causes(event);
        let is_kept = |&cause: &EventId| reading != Reading::EqualTestsHaveNoLast || !has_no_last(cause, event);
        result.add(structure.label(event).clone(), &causes.iter().filter(is_kept).collect());
    }
    for &restriction in structure.restrictions() {
        if reading == Reading::RestrictionAddsFlow {
            result.add_flow(restriction.from, restriction.to);
        }
        if reading != Reading::RestrictionOnlyColoursFlows || structure.flows(restriction.from, restriction.to) {
            result.restrict(restriction);
        }
    }
    result
}

fn pairings(structures: &[&Structure]) -> Vec<Pairing> {
    let options = |(read, partners): (LocalEvent, Vec<LocalEvent>)| partners.into_iter().map(move |it| (read, it));
    partners(structures).into_iter().map(options).multi_cartesian_product().collect()
}

/// `None` if there are too many outlines to go through.
fn all_outlines(program: &Program, reading: Reading) -> Option<Vec<Vec<(Derivation<'_>, Structure)>>> {
    let mut pool = Vec::new();
    loop {
        let mut written = pool.clone();
        let threads: Vec<_> =
            (0..program.threads.len()).map(|thread| outlines(program, thread, &pool, reading, &mut written)).collect();
        if written.len() > 7 || threads.iter().map(Vec::len).product::<usize>() > 20_000 {
            return None;
        }
        if written.len() == pool.len() {
            let with_structure = |derivation: Derivation<'_>| misread(derivation.structure(), reading);
            return Some(
                threads
                    .into_iter()
                    .map(|all| all.into_iter().map(|it| (it.clone(), with_structure(it))).collect())
                    .collect(),
            );
        }
        pool = written;
    }
}

fn literal_states(text: &str, reading: Reading) -> Option<BTreeSet<String>> {
    let loaded = load(text, &Options::default()).unwrap();
    let (program, mut watcher, mut states) = (&loaded.program, Unwatched, BTreeSet::new());
    let itself = |index| Expr::binary(BinaryOp::Eq, Expr::Register(index), Expr::Register(index));
    let names_all =
        Goal::new(Expr::balanced(BinaryOp::And, (0..program.shown).map(itself).collect()), Default::default());
    let threads = all_outlines(program, reading)?;
    for chosen in threads.iter().multi_cartesian_product() {
        let structures: Vec<&Structure> = chosen.iter().map(|outline| &outline.1).collect();
        for configuration in
            pairings(&structures).iter().filter_map(|pairing| Configuration::new(&structures, pairing).ok())
        {
            let (structure, registers) =
                (configuration.structure(), register_values(program, chosen.iter().map(|outline| &outline.0)));
            visit_constraints(
                program,
                structure,
                registers.clone(),
                &names_all,
                &mut Meter::new(&mut watcher),
                &mut |constraints, meter| {
                    if let Some(order) = linearise(program, &configuration, constraints, meter)? {
                        assert_eq!(configuration.check_order(&order), Ok(()));
                        let last = |holder| {
                            order
                                .iter()
                                .filter_map(|&event| structure.label(event).write())
                                .rfind(|it| Holder::Location(it.location) == holder)
                        };
                        let value = |(register, observed): (&Option<_>, &program::Observed)| {
                            register
                                .or(last(observed.holder).map(|write| write.value))
                                .unwrap_or(program::language::Value::ZERO)
                        };
                        states.insert(
                            program.show_state(&registers.iter().zip(&program.observed).map(value).collect::<Vec<_>>()),
                        );
                    }
                    Ok(false)
                },
            )
            .unwrap();
        }
    }
    Some(states)
}

#[derive(Debug, PartialEq)]
enum Finding {
    Agrees,
    ProvesTooMuch,
    ProvesTooLittle,
}

fn compare(text: &str, reading: Reading) -> Option<Finding> {
    let proved = literal_states(text, reading)?;
    let reachable: BTreeSet<String> = lines(&run_with(text, Engine::Operational)).into_iter().collect();
    Some(match (proved.is_subset(&reachable), reachable.is_subset(&proved)) {
        (true, true) => Finding::Agrees,
        (false, _) => Finding::ProvesTooMuch,
        (true, false) => Finding::ProvesTooLittle,
    })
}

#[test]
fn the_repaired_rules_are_sound_and_complete() {
    let mut compared = 0;
    for text in (0..tries(200)).map(racy_program) {
        let Some(finding) = compare(&text, Reading::Repaired) else { continue };
        assert_eq!(finding, Finding::Agrees, "{text}");
        compared += 1;
    }
    assert!(compared > 150, "{compared}");
}

/// The reading fails on its erratum and on a random program, where the repaired rules do not.
fn undoing_breaks(reading: Reading, errata: &[&str], expected: Finding) {
    let is_straight = |text: &String| !text.contains("while") && !text.contains('*');
    let random = (0..20_000)
        .map(racy_program)
        .filter(is_straight)
        .find(|text| compare(text, reading).as_ref() == Some(&expected));
    let random = random.unwrap_or_else(|| panic!("no random program shows up {reading:?}"));
    for text in errata.iter().map(|name| case(&format!("errata/{name}"))).chain([random]) {
        assert_eq!(compare(&text, reading).as_ref(), Some(&expected), "{text}");
        assert_eq!(compare(&text, Reading::Repaired), Some(Finding::Agrees), "{text}");
    }
}

#[test]
fn without_read_any_the_rules_prove_too_little() {
    undoing_breaks(Reading::WithoutReadAny, &["SB+dmbs", "older-source"], Finding::ProvesTooLittle);
}

#[test]
fn a_restriction_that_only_colours_flows_proves_too_much() {
    undoing_breaks(Reading::RestrictionOnlyColoursFlows, &["unordered-source"], Finding::ProvesTooMuch);
}

#[test]
fn a_restriction_that_adds_a_flow_proves_too_little() {
    undoing_breaks(Reading::RestrictionAddsFlow, &["restriction-is-no-flow"], Finding::ProvesTooLittle);
}

#[test]
fn equal_tests_without_a_last_prove_too_much() {
    undoing_breaks(Reading::EqualTestsHaveNoLast, &["equal-tests"], Finding::ProvesTooMuch);
}

/// The kernel builds configurations from pairings. Those must be exactly the sets that the paper's definitions admit.
#[test]
fn pairings_give_the_configurations_of_the_full_composition() {
    let mut subsets_seen = 0;
    for text in (0..40).map(racy_program) {
        let loaded = load(&text, &Options::default()).unwrap();
        let Some(threads) = all_outlines(&loaded.program, Reading::Repaired) else { continue };
        for chosen in threads.iter().multi_cartesian_product().step_by(7).take(6) {
            let structures: Vec<&Structure> = chosen.iter().map(|outline| &outline.1).collect();
            let composition = Composition::new(&structures, 200).unwrap();
            let (contested, settled): (Vec<usize>, Vec<usize>) = (0..composition.tuples().len())
                .partition(|&event| composition.conflicts().any(|(a, b)| a == event || b == event));
            if contested.len() > 9 {
                continue;
            }
            let mut admitted = Vec::new();
            for picked in contested.iter().copied().powerset() {
                let set: Vec<usize> = settled.iter().copied().chain(picked).collect();
                subsets_seen += 1;
                if composition.uncovered(&set).is_none()
                    && composition.unsynchronised_read(&set).is_none()
                    && composition.chosen_conflict(&set).is_none()
                {
                    assert_eq!(composition.missing_cause(&set), None);
                    let configuration = Configuration::new(&structures, &composition.pairing(&set)).unwrap();
                    let has_cycle =
                        configuration.memory_events().any(|event| configuration.structure().flows(event, event));
                    assert_eq!(has_cycle, !composition.on_cycles(&set).is_empty());
                    admitted.push(set);
                }
            }
            let built =
                pairings(&structures).iter().filter(|pairing| Configuration::new(&structures, pairing).is_ok()).count();
            assert_eq!(admitted.len(), built, "{text}");
            assert_eq!(composition.read_without_partner().is_some(), pairings(&structures).is_empty());
        }
    }
    assert!(subsets_seen > 1_000, "{subsets_seen}");
}
