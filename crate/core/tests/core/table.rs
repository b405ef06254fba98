//! The table of combinations.

use std::collections::BTreeSet;

use kernel::refutation::Premises;
use kernel::{Aim, ThreadId};
use litflow_core::report::types::{Composing, Figure, Format, Obstacle, Options, ReadingPick, Subject, TableView};
use litflow_core::report::{self};
use litflow_core::table::{Cell, Table};
use program::Goal;
use program::limits::{Limit, Meter, Unwatched};
use samples::random_loops::MODELS;
use search::{Refutation, find_argument};

use crate::support::{check, files_in, lines, repository, run_with, tries};

fn example(path: &str) -> String {
    std::fs::read_to_string(repository().join(format!("examples/{path}.litflow"))).unwrap()
}

fn picks(pairs: &[(u32, u32)]) -> Vec<ReadingPick> {
    pairs.iter().map(|&(thread, reading)| ReadingPick { thread, reading }).collect()
}

fn compose_with(text: &str, pairs: &[(u32, u32)]) -> Composing {
    report::compose(text, &Options::default(), &picks(pairs), &mut Unwatched)
        .unwrap_or_else(|e| panic!("{e:?}\n{text}"))
}

fn compose(text: &str) -> Composing {
    compose_with(text, &[])
}

fn view(text: &str, pairs: &[(u32, u32)]) -> TableView {
    report::table(text, &Options::default(), &picks(pairs), &mut Unwatched).unwrap()
}

/// `y=1, x=0: broken restriction …`
fn rows(table: &Composing) -> Vec<String> {
    let mut rows = Vec::new();
    for combination in &table.combinations {
        let readings = table.threads.iter().zip(&combination.readings).map(|(it, &nth)| &it.readings[nth as usize]);
        let readings: Vec<_> = readings.filter(|it| !it.loads.is_empty()).map(|it| it.text.as_str()).collect();
        let result = match &combination.why_not {
            Some(why_not) => format!("{} {}", why_not.heading, why_not.detail),
            None => combination.states.iter().map(|it| it.line.as_str()).collect::<Vec<_>>().join(" | "),
        };
        rows.push(format!("{}: {}", readings.join(" / "), result.trim_end()));
    }
    rows
}

fn states(table: &Composing) -> BTreeSet<String> {
    table.combinations.iter().flat_map(|it| &it.states).map(|state| state.line.clone()).collect()
}

fn run_states(text: &str) -> BTreeSet<String> {
    lines(&run_with(text, Default::default())).into_iter().collect()
}

/// So many threads that each load twice, from stores of one more.
fn readers(count: u32) -> String {
    format!("thread 0 {{ store x 1; dmb; store y 1 }} thread 1..{count} {{ a := load y; b := load x }}")
}

#[test]
fn message_passing_with_a_fence_has_one_cell_that_breaks_a_restriction() {
    let table = compose(&example("01-paper/04-mp-dmb"));
    let broken = "y=1, x=0: broken restriction ff_1(x,5) inside ini -{x}- rd_1(y,1)";
    assert_eq!(rows(&table), ["y=0, x=0: a=0; b=0;", "y=0, x=5: a=0; b=5;", broken, "y=1, x=5: a=1; b=5;"]);
    assert_eq!(table.summary.as_str(), "Of 4 combinations, 3 reach 3 final states.");
    assert_eq!(Vec::from_iter(table.combinations.iter().map(|it| it.meets_goal)), [false, false, true, false]);
}

#[test]
fn a_cycle_is_shown_even_where_no_run_makes_its_stores() {
    for (path, cell) in [
        ("01-paper/02-lb-dmbs", "y=1 / x=1: cycle"),
        ("04-dependencies/03-lb-ctrls", "y=1 / x=1: cycle"),
        ("04-dependencies/02-thin-air", "y=42 / x=42: cycle ff_1(x,42) ->> ff_2(y,42) ->> ff_1(x,42)"),
    ] {
        let rows = rows(&compose(&example(path)));
        assert!(rows.len() == 4 && rows[3].starts_with(cell), "{path}: {rows:?}");
    }
}

#[test]
fn a_value_that_coherence_hides_is_a_rd_with_no_ff() {
    let table = compose("thread 1 { store x 1 } thread 2 { a := load x; b := load x }");
    assert_eq!(rows(&table)[2], "x=1, x=0: rd with no ff rd_1(x,0)");
    let why = table.combinations[2].why_not.as_ref().unwrap().sentences.last().unwrap();
    assert_eq!(why.as_str(), "The initial value cannot be the source: the thread's rd_1(x,1) hides it.");
}

#[test]
fn one_cell_has_a_state_for_each_last_write() {
    let table = compose("thread 1 { store x 1; store y 3 } thread 2 { store x 2 }");
    assert_eq!(rows(&table), [": [x]=1; [y]=3; | [x]=2; [y]=3;"]);
    assert_eq!(table.combinations[0].brief, ["[y]=3", "[x]=1 or 2"]);
}

#[test]
fn counters_are_offered_no_more_than_they_can_reach() {
    let table = compose("thread 1..2 { a := load x; store x a + 1; b := load x; store x b + 1 } locations [x]");
    let first_loads = table.threads[0].readings.iter().map(|reading| reading.loads[0].value.as_str());
    assert_eq!(BTreeSet::from_iter(first_loads), ["0", "1", "2", "3", "4"].into());
    assert_eq!(Vec::from_iter(states(&table)), ["[x]=2;", "[x]=3;", "[x]=4;"]);
}

#[test]
fn a_filter_empties_a_cell_and_says_so() {
    let table = compose("thread 1 { store x 1 } thread 2 { a := load x } locations [a] filter (a = 1)");
    assert_eq!(rows(&table), ["x=0: filtered out", "x=1: a=1;"]);
}

#[test]
fn a_loop_is_a_limit_unless_its_passes_are_counted() {
    let spin = compose("thread 1 { store x 1 } thread 2 { while a = 0 { a := load x } } locations [a]");
    assert_eq!((spin.limit, rows(&spin)), (Some(Limit::Loop), vec!["x=0, x=1: a=1;".into(), "x=1: a=1;".into()]));
    let counted = compose("thread 1 { while i < 5 { i := i + 1; store x i } } thread 2 { a := load x } locations [a]");
    assert_eq!(states(&counted).len(), 6, "{:?}", counted.summary);
}

#[test]
fn past_4096_combinations_only_the_picked_ones_are_listed() {
    let whole = compose(&readers(7));
    assert_eq!((whole.limit, whole.combinations.len()), (Some(Limit::Combinations), 0));
    assert!(whole.summary.starts_with("None of the 16384 combinations is listed."), "{:?}", whole.summary);
    let picked = compose_with(&readers(7), &[(1, 3), (2, 3), (3, 0), (4, 0), (5, 1)]);
    assert_eq!((picked.limit, picked.combinations.len(), states(&picked).len()), (None, 16, 9));

    let grid = view(&readers(7), &[(1, 2), (2, 99), (8, 0)]);
    assert_eq!((grid.rows, grid.columns, grid.table.limit), (Some(2), Some(3), Some(Limit::Combinations)));
    assert_eq!(grid.picks[0], picks(&[(1, 2)])[0]);
    assert_eq!(Vec::from_iter(grid.picks.iter().map(|pick| pick.thread)), [1, 4, 5, 6, 7]);

    let refusal = report::compose(&readers(2), &Options::default(), &picks(&[(1, 4)]), &mut Unwatched).unwrap_err();
    assert_eq!(refusal.problems[0].message.as_str(), "thread 1 has no reading 5: it has 4");
}

#[test]
fn a_wide_grid_leaves_out_the_registers_that_repeat_its_headings() {
    let table = view(&example("01-paper/06-rrc"), &[]).table;
    assert_eq!([0, 5].map(|cell| table.combinations[cell].brief.join("|")), ["[x]=1 or 2", "[x]=2"]);
    assert!(table.summary.ends_with("what is only read: a, b, c, d."), "{:?}", table.summary);
    assert_eq!(view(&example("01-paper/08-iriw"), &[]).table.combinations[1].brief, ["a=0; b=0; c=0; d=1"]);
}

#[test]
fn a_grid_starts_with_readings_that_reach_the_goal() {
    let grid = view(&example("05-loops-and-locks/02-peterson"), &[]);
    let framed = Vec::from_iter(grid.table.combinations.iter().filter(|combination| combination.meets_goal));
    assert!(grid.picks.len() == 1 && !framed.is_empty() && framed.iter().all(|it| it.why_not.is_none()));
}

#[test]
fn a_thread_with_too_many_readings_is_a_limit() {
    let loads: String = (0..13).map(|nth| format!("a := load x{nth};")).collect();
    let stores: String = (0..13).map(|nth| format!("store x{nth} 1;")).collect();
    let table = compose(&format!("thread 1 {{ {loads} }} thread 2 {{ {stores} }}"));
    assert_eq!((table.limit, table.combinations.len()), (Some(Limit::Combinations), 0));
}

#[test]
fn the_table_has_the_states_of_run_and_the_kernel_accepts_each_cell() {
    for model in MODELS {
        let (mut whole, mut refuted) = (0, 0);
        for seed in 0..tries(60) {
            let text = samples::racy(seed, model);
            let program = &report::load(&text, &Options::default()).unwrap().program;
            let mut watcher = Unwatched;
            let meter = &mut Meter::new(&mut watcher);
            let table = Table::new(program, meter);
            if table.count(&[]) > 600 {
                continue;
            }
            let mut reached = BTreeSet::new();
            for combination in table.combinations(&[]) {
                let readings: Vec<_> = table.readings(&combination).into_iter().map(|it| &it.reading).collect();
                match table.cell(&combination, meter).unwrap() {
                    Cell::Reaches(proofs) => {
                        for proof in &proofs {
                            assert!(proof.shows(program, proof.aim()) && matches!(proof.aim(), Aim::State(_)));
                            let loads = proof.threads().iter().map(litflow_core::table::loads);
                            assert!(loads.eq(readings.iter().map(|it| it.loads.clone())), "{text}");
                            reached.insert(program.show_state(proof.values()));
                        }
                        let premises = Premises::of_readings(program, readings.into_iter().cloned().collect());
                        let argument = meter.within(5_000, |meter| find_argument(&premises, false, meter));
                        assert!(!matches!(argument, Refutation::Checked(_)), "{combination:?} is refuted too\n{text}");
                    }
                    Cell::Fails(misfit) if misfit.refuted.is_none() => {
                        assert!(program.has_loop(), "{combination:?}\n{text}")
                    }
                    Cell::Fails(misfit) => {
                        let argument = misfit.refuted.unwrap();
                        assert!(argument.rules_out_readings(program, &readings));
                        assert!(!argument.rules_out(program, &Aim::State(Goal::always())));
                        refuted += 1;
                    }
                }
            }
            if !program.has_loop() {
                assert_eq!((table.limit, reached), (None, run_states(&text)), "{text}");
                whole += 1;
            }
        }
        assert!(whole >= 20 && refuted >= 200, "{model}: {whole} whole tables, {refuted} refuted cells");
    }
}

#[test]
fn an_argument_about_readings_keeps_idle_passes() {
    let text = "thread 1 { store x 1 } thread 2 { while a = 0 { a := load x } }";
    let options = Options { unroll: Some(4), ..Options::default() };
    let program = &report::load(text, &options).unwrap().program;
    let mut watcher = Unwatched;
    let meter = &mut Meter::new(&mut watcher);
    let longest = Table::new(program, meter).threads[ThreadId(1)].readings[0].reading.clone();
    assert_eq!(longest.loads.len(), 4);
    let argument = find_argument(&Premises::of_readings(program, vec![longest]), false, meter);
    assert!(!matches!(argument, Refutation::Checked(_)));
}

#[test]
fn each_example_with_no_loop_has_a_whole_table() {
    for folder in ["01-paper", "02-errata", "03-classic-shapes", "04-dependencies", "06-machines", "07-litmus-files"] {
        let extension = if folder.contains("litmus") { "litmus" } else { "litflow" };
        for (path, text) in files_in(&format!("examples/{folder}"), extension) {
            if !report::load(&text, &Options::default()).unwrap().program.has_loop() {
                let table = compose(&text);
                assert_eq!((table.limit, states(&table)), (None, run_states(&text)), "{path:?}");
                assert!(table.combinations.iter().flat_map(|it| &it.why_not).all(|it| it.checked), "{path:?}");
            }
        }
    }
}

#[test]
fn a_held_outline_says_which_assumptions_its_partner_meets() {
    let held =
        report::hold(&example("01-paper/03-mp"), &Options::default(), &picks(&[(2, 2)]), 2, &mut Unwatched).unwrap();
    assert_eq!((check(&held).valid, check(&held).assertions), (Some(true), 3));
    let met = |text: &str| {
        let outline = view(text, &[]).held.remove(0);
        (outline.fits, Vec::from_iter(outline.contract.unwrap().assumptions.iter().map(|it| it.met)))
    };
    assert_eq!(view(&held, &[]).held[0].reading, Some(2));
    assert_eq!(met(&held), (Some(true), vec![Some(true), Some(true)]));
    assert_eq!(met(&held.replace("store y 1", "dmb; store y 1")), (Some(false), vec![Some(true), Some(false)]));
    assert_eq!(met(&held.replace("store y 1", "store y 2")), (Some(false), vec![Some(false), None]));

    let ordered = "thread 1 { a := load y; dmb; store x 1; [ rd_2(y,1) ->> bar(a,y) ->> fnc ->> ff(x,1) ] }";
    assert_eq!(met(&format!("{ordered} thread 2 {{ b := load x; store y 1 }}")).1, [Some(true), Some(true)]);
    assert_eq!(met(&format!("{ordered} thread 2 {{ b := load x; store y b }}")).1, [Some(true), Some(false)]);
}

#[test]
fn an_opened_cell_shows_its_outlines_and_their_composition() {
    let text = example("01-paper/02-lb-dmbs");
    let open = |pairs| report::combination(&text, &Options::default(), &picks(pairs), &mut Unwatched);
    let cycle = open(&[(1, 1), (2, 1)]).unwrap();
    assert_eq!(cycle.combination.why_not.unwrap().kind, Obstacle::Cycle);
    let composition = cycle.proof.composition.unwrap();
    assert_eq!((composition.events.len(), composition.conflicts), (11, 4));
    assert!(composition.configuration.has_marked);
    assert_eq!(open(&[(1, 0), (2, 1)]).unwrap().proof.state.unwrap(), "a=0; b=1;");
    assert!(open(&[(1, 0)]).is_err());
}

#[test]
fn the_table_is_drawn_with_its_text_as_text() {
    let text = example("01-paper/04-mp-dmb").replace("name MP+dmb", "name <b>&$%");
    let draw = |format| {
        let figure = Figure { subject: Some(Subject::Table), format: Some(format), ..Figure::default() };
        report::render(&text, &Options::default(), &figure, &mut Unwatched)
    };
    let svg = draw(Format::Svg).unwrap().content;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<_> =
        document.descendants().filter(|it| it.has_tag_name("text")).filter_map(|it| it.text()).collect();
    for expected in ["<b>&$%", "y=1, x=0", "a=1; b=5", "broken restriction"] {
        assert!(texts.contains(&expected), "{expected} in {texts:?}");
    }
    assert_eq!(svg.matches("lf-cell").count(), 4);
    let tikz = draw(Format::Tikz).unwrap().content;
    assert!(tikz.contains("broken restriction") && tikz.contains("\\%") && !tikz.contains("[U+"), "{tikz}");
    assert!(draw(Format::Dot).is_err());
}
