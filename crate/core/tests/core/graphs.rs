//! Execution graphs: those of runs, and those of the cases of a reason.

use litflow_core::reading::with_model;
use litflow_core::report::types::{Figure, Format, Options, Origin, Overview, Picture, Subject};
use litflow_core::report::{cases, overview, render, states};
use program::language::Model;
use program::limits::Unwatched;

use crate::export::{assert_compiles, rendered_by_graphviz};
use crate::pictures::{assert_readable, count, random_program};
use crate::support::files_in;

const MP: &str = "thread 1 {\nstore x 5\nstore y 1 }\nthread 2 {\na := load y\nb := load x }\nexists (a = 1 /\\ b = 0)";
const TTAS: &str = include_str!("../../../../examples/08-real-locks/01-ttas.litflow");

fn viewed(text: &str) -> Overview {
    overview(text, &Options::default(), &mut Unwatched).unwrap()
}

fn graph(text: &str) -> Picture {
    viewed(text).shown.unwrap().execution.unwrap().graph.unwrap()
}

fn drawn_cases(text: &str) -> Vec<Option<Picture>> {
    cases(text, &Options::default(), &mut Unwatched).unwrap()
}

/// Each edge as `from name to`, with the accesses numbered thread by thread.
fn edges(text: &str) -> Vec<String> {
    let figure = Figure { format: Some(Format::Dot), subject: Some(Subject::Execution), ..Figure::default() };
    let dot = render(text, &Options::default(), &figure, &mut Unwatched).unwrap().content;
    let edge = |line: &str| {
        let (from, rest) = line.strip_prefix("ce")?.split_once(" -> ce")?;
        Some(format!("{from} {} {}", rest.split_once("label=< ")?.1.split_once('>')?.0, rest.split_once(' ')?.0))
    };
    let mut edges: Vec<String> = dot.lines().filter_map(edge).collect();
    edges.sort();
    edges
}

#[test]
fn message_passing_has_the_fields_four_edges_with_the_reordered_pair_marked() {
    assert_eq!(edges(MP), ["0 reordered 1", "1 rf 2", "2 po 3", "3 fr 0"]);
    let picture = graph(MP);
    assert_eq!((count(&picture, "lf-event lf-faulty"), count(&picture, "lf-event")), (2, 2));
    assert!(picture.alt.contains("R x=0 (initial) (thread 2, line 6: b := load x)"), "{}", picture.alt);
}

#[test]
fn fences_dependencies_and_coherence_are_named() {
    let text = "model armv8
        thread 1 { store x 1; dmb.st; store y 1 }
        thread 2 { a := load y; p := &z + (a ^ a); b := load [p]; if b = 0 { store w b }; c := swap x 2; store y 3 }
        exists (a = 1 /\\ c = 1 /\\ y = 3)";
    let expected = ["0 fence w,w 1", "0 rf 5", "1 co 6", "1 rf 2", "2 addr 3", "3 data, ctrl 4", "4 po 5", "5 po 6"];
    assert_eq!(edges(text), expected);
    assert!(graph(text).svg.contains(">RW x=1→2<"));
}

#[test]
fn the_reordered_pair_is_the_one_that_the_proofs_memory_has_the_wrong_way_round() {
    let shown = viewed(include_str!("../../../../examples/01-paper/01-lb.litflow")).shown.unwrap();
    let first_store = shown.composition.unwrap().memory.remove(1).keys;
    let steps = shown.execution.unwrap().threads.into_iter().flat_map(|thread| thread.steps);
    assert!(steps.filter(|step| step.out_of_order).any(|step| step.keys.contains(&first_store[0])));
}

#[test]
fn an_access_has_the_keys_of_its_event_and_its_statement() {
    let shown = viewed(MP).shown.unwrap();
    let keys = &shown.threads[0].steps[1].keys;
    assert!(shown.execution.unwrap().graph.unwrap().svg.contains(&format!("\"{} {}\"", keys[1], keys[0])));
}

#[test]
fn a_case_marks_its_cycle() {
    let [Some(picture)] = &drawn_cases(&MP.replace("store y", "dmb; store y"))[..] else { panic!() };
    assert_eq!(count(picture, "lf-event lf-faulty"), 4);
    let marked = ["po", "rf", "fr"].map(|name| count(picture, &format!("lf-edge lf-{name} lf-faulty")));
    assert_eq!(marked, [2, 1, 1]);
}

#[test]
fn render_draws_the_case_that_is_asked_for_and_refuses_one_that_is_not_there() {
    let text = include_str!("../../../../examples/08-real-locks/03-ticket.litflow");
    let drawn =
        |way| render(text, &Options { way: Some(way), ..Options::default() }, &Figure::default(), &mut Unwatched);
    let pictures = drawn_cases(text);
    assert!(pictures.len() > 1);
    for (way, picture) in pictures.iter().enumerate() {
        let alt = picture.as_ref().unwrap().alt.replace('&', "&amp;");
        assert!(drawn(way as u32).unwrap().content.contains(&alt), "{way}");
    }
    assert!(drawn(u32::MAX).unwrap_err().problems[0].message.contains("there is no case"));
}

#[test]
fn each_case_has_a_picture_and_every_graph_is_readable() {
    let folders = ["08-real-locks", "09-waiting-for-others", "10-lock-free-structures"];
    let gallery = folders.into_iter().flat_map(|it| files_in(&format!("examples/{it}"), "litflow")).map(|it| it.1);
    let random = (0..300).map(|seed| {
        let model = Model::ALL[seed as usize % 5].name();
        format!("model {model}\n{}", random_program(&mut fastrand::Rng::with_seed(seed)))
    });
    let (mut runs, mut drawn) = (0, 0);
    for text in gallery.chain(random) {
        let (Overview { proving, verifying, shown, .. }, pictures) = (viewed(&text), drawn_cases(&text));
        let reasons = proving.as_ref().unwrap().why_not.iter().chain(&verifying.why_no_failure);
        assert_eq!(pictures.len(), reasons.map(|it| it.groups.len()).sum::<usize>(), "{text}");
        let run = shown.and_then(|shown| shown.execution?.graph);
        (runs, drawn) = (runs + run.iter().count(), drawn + pictures.iter().flatten().count());
        pictures.iter().flatten().chain(&run).for_each(|picture| assert_readable(picture, &text));
    }
    assert!(runs > 80 && drawn > 80, "{runs}, {drawn}");
}

#[test]
fn a_graph_exports_with_its_text_as_text() {
    let hostile =
        "model sc\nthread 1 { a := swap x_1 (1 << 2) & ~0 % 7; if a < 1 && a >= 0 { store y a ^ 1 } } exists (y = 1)";
    for text in [MP, TTAS, hostile] {
        let exported = |format| {
            let figure = Figure { format: Some(format), subject: Some(Subject::Execution), ..Figure::default() };
            render(text, &Options::default(), &figure, &mut Unwatched).unwrap().content
        };
        assert!(roxmltree::Document::parse(&exported(Format::Svg)).is_ok());
        assert_compiles(&exported(Format::Tikz));
        assert!(rendered_by_graphviz(&exported(Format::Dot)).is_none_or(|image| image.contains("thread 1")));
    }
}

#[test]
fn a_failing_assert_is_shown_before_the_state_that_breaks_the_claim() {
    let viewed = viewed(include_str!("../../../../examples/08-real-locks/04-ticket-no-release.litflow"));
    assert_eq!(viewed.shown.unwrap().origin, Origin::Defect);
}

#[test]
fn threads_stand_in_their_order() {
    let shown = viewed(include_str!("../../../../examples/01-paper/06-rrc.litflow")).shown.unwrap();
    let svg = shown.composition.unwrap().configuration.svg;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let headings =
        document.descendants().filter(|it| it.is_element() && it.text().is_some_and(|it| it.starts_with("thread")));
    let lefts: Vec<f32> = headings.map(|it| it.attribute("x").unwrap().parse().unwrap()).collect();
    assert!(lefts.len() == 4 && lefts.is_sorted(), "{lefts:?}");
}

#[test]
fn registers_have_the_names_that_the_text_gives_them() {
    let text = include_str!("../../../../examples/07-litmus-files/02-riscv.litmus");
    assert_eq!(states(text, &Options::default(), &mut Unwatched).unwrap().names, ["0:t1", "1:t1"]);
    for outcome in ["0:x6=1; 1:x6=0;", "0:t1=1; 1:t1=0;"] {
        let viewed = overview(text, &Options { outcome: Some(outcome.into()), ..Options::default() }, &mut Unwatched);
        let viewed = viewed.unwrap();
        assert_eq!(viewed.proving.as_ref().unwrap().state.as_deref(), Some("0:t1=1; 1:t1=0;"));
        assert!(!format!("{viewed:?}").contains("x6"));
    }
}

#[test]
fn a_load_that_overtakes_two_stores_names_both() {
    let verdict = viewed(include_str!("../../../../examples/05-loops-and-locks/02-peterson.litflow")).verifying.verdict;
    let both =
        "`d := load want1` (line 19) takes effect before `store want2 1` (line 17) and `store turn 1` (line 18).";
    assert!(verdict.ends_with(both), "{verdict:?}");
}

#[test]
fn only_a_busy_graph_fades_the_edges_beside_its_cycle() {
    let pale = |picture: &Picture| ["rf", "co", "fr"].map(|it| count(picture, &format!("lf-edge lf-{it} lf-dimmed")));
    assert_eq!(pale(&graph(MP)), [0; 3]);
    let busy = MP.replace("store y 1 }", "store y 1; store z 1; c := load z; store w 1; d := load w; store v 1; e := load v; store u 1; f := load u; store t 1; g := load t }");
    let picture = graph(&busy);
    assert_eq!((pale(&picture), count(&picture, "lf-edge lf-rf"), count(&picture, "lf-edge lf-fr")), ([5, 0, 0], 1, 1));
}

#[test]
fn a_graph_has_the_assert_that_fails_and_tells_the_passes_of_a_loop_apart() {
    let alt = graph("model sc thread 1 { while i < 2 { a := fetch_add x 1; i := i + 1 }\nassert a = 0 }").alt;
    for part in ["line 1, pass 1: a :=", "line 1, pass 2: a :=", "fails (thread 1, line 2: assert a = 0) (at fault)"] {
        assert!(alt.contains(part), "{alt}");
    }
}

#[test]
fn a_long_call_in_c_keeps_its_memory_order() {
    let text = include_str!("../../../../examples/11-c-and-the-kernel/02-store-buffering.litmus");
    let by_language = viewed(text).verifying.by_language.unwrap().graph.unwrap();
    for Picture { alt, .. } in [by_language, graph(&with_model(text, Model::Armv8.into()))] {
        assert!(alt.contains("y.store(1, release)") && !alt.contains('…'), "{alt}");
    }
}

#[test]
fn a_case_draws_the_earlier_loads_and_the_later_stores_that_it_rests_on() {
    let [Some(rrc)] = &drawn_cases(include_str!("../../../../examples/01-paper/06-rrc.litflow"))[..] else { panic!() };
    assert_eq!([count(rrc, "lf-event"), count(rrc, "lf-edge lf-rf"), count(rrc, "lf-edge lf-po")], [4, 4, 2]);
    let [Some(lb)] = &drawn_cases(include_str!("../../../../examples/04-dependencies/03-lb-ctrls.litflow"))[..] else {
        panic!()
    };
    assert_eq!((lb.svg.matches(">a later store<").count(), lb.svg.matches(">ctrl<").count()), (2, 2));
    assert_eq!(count(lb, "lf-edge lf-rf lf-faulty"), 2);
}

#[test]
fn an_outline_names_the_events_that_share_a_label() {
    let shown = viewed("thread 1 { a := load x; a := load x; store y 1 } exists (y = 1)").shown.unwrap();
    let added: Vec<String> = shown.threads[0].steps.iter().map(|it| it.added.join(", ")).collect();
    assert_eq!(added[2..], ["e1: bar(a,x) ->> e2: bar(a,x)", "ini ->> ff_1(y,1)"]);
}

#[test]
fn the_linearisation_reorders_only_the_stores_that_it_must() {
    let text = "thread 1 { store x 1; store y 2 } thread 2 { store y 1; store x 2 } exists (x = 1 /\\ y = 1)";
    let memory = viewed(text).shown.unwrap().composition.unwrap().memory;
    let labels: Vec<&str> = memory.iter().map(|cell| cell.label.as_str()).collect();
    assert_eq!(labels, ["ini", "ff_2(x,2)", "ff_1(x,1)", "ff_1(y,2)", "ff_2(y,1)"]);
}

#[test]
fn an_access_names_its_cell_as_the_source_does() {
    let text = "struct cell { int data; atomic_int turn; } cells[3];
        void put() { cells[2].data = 7; atomic_store_explicit(&cells[2].turn, 1, memory_order_relaxed); }
        void get() { if (atomic_load_explicit(&cells[2].turn, memory_order_relaxed)) assert(cells[2].data == 7); }
        int main() { std::thread a(put), b(get); a.join(); b.join(); }";
    let figure = Figure { subject: Some(Subject::Execution), ..Figure::default() };
    let svg = render(text, &Options::default(), &figure, &mut Unwatched).unwrap().content;
    assert!(svg.contains("W cells[2].data=7") && svg.contains("R cells[2].turn=1"), "{svg}");
}
