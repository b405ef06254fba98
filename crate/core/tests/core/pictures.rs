//! The pictures of real programs: readable, true to the paper's figures, and accepted by LaTeX and Graphviz.

use draw::{Point, Rect};
use litflow_core::report::types::{CompositionView, Figure, Format, Options, Origin, Overview, Picture, Subject};
use litflow_core::report::{overview, pick, render, states};
use program::language::Model;
use program::limits::Unwatched;

use crate::export::{assert_compiles, rendered_by_graphviz};

const LB: &str = include_str!("../../../../examples/01-paper/01-lb.litflow");
const LB_DMBS: &str = include_str!("../../../../examples/01-paper/02-lb-dmbs.litflow");
const MP_DMB: &str = include_str!("../../../../examples/01-paper/04-mp-dmb.litflow");
const IRIW: &str = include_str!("../../../../examples/01-paper/08-iriw.litflow");

fn analysed(text: &str) -> Overview {
    overview(text, &Options::default(), &mut Unwatched).unwrap()
}

fn composition(text: &str) -> CompositionView {
    analysed(text).shown.unwrap().composition.unwrap()
}

/// How many groups of the picture have exactly these classes.
pub fn count(picture: &Picture, classes: &str) -> usize {
    picture.svg.matches(&format!("class=\"{classes}\"")).count()
}

/// Reads the labels and the edges back from the SVG itself, so that this also tests the writing of it.
pub fn assert_readable(picture: &Picture, context: &str) {
    let document = roxmltree::Document::parse(&picture.svg).unwrap();
    let number = |node: roxmltree::Node, name: &str| node.attribute(name).unwrap().parse::<f32>().unwrap();
    let (mut labels, mut edges) = (Vec::new(), Vec::new());
    for group in document.root_element().children().filter(|node| node.has_tag_name("g")) {
        for part in group.children() {
            match (group.has_attribute("data-id"), part.tag_name().name()) {
                (true, "rect") => {
                    let [left, top, width, height] = ["x", "y", "width", "height"].map(|name| number(part, name));
                    labels.push(Rect { left, top, right: left + width, bottom: top + height });
                }
                (false, "text") => {
                    let (font, letters) = (number(part, "font-size"), part.text().unwrap().len() as f32);
                    let is_centred = !group.has_attribute("text-anchor");
                    let x = number(part, "x") + if is_centred { 0.0 } else { 0.3 * font * letters };
                    let centre = Point { x, y: number(part, "y") - font / 3.0 };
                    labels.push(Rect::around(centre, 0.6 * font * letters, font));
                }
                (false, "path") if !part.has_attribute("stroke-linecap") => {
                    let numbers = part.attribute("d").unwrap()[1..].split(['L', 'Q', ' ']);
                    let numbers: Vec<f32> = numbers.map(|text| text.parse().unwrap()).collect();
                    edges.push(numbers.chunks(2).map(|pair| Point { x: pair[0], y: pair[1] }).collect::<Vec<_>>());
                }
                _ => {}
            }
        }
    }
    assert!(!labels.is_empty());
    for (index, label) in labels.iter().enumerate() {
        assert!(!labels[..index].iter().any(|other| other.overlaps(*label)), "labels overlap in\n{context}");
        assert!(!edges.iter().any(|edge| label.is_crossed_by(edge)), "an edge crosses a label in\n{context}");
    }
}

/// A racy program, and a claim that may or may not be reachable.
pub fn random_program(rng: &mut fastrand::Rng) -> String {
    let (mut text, mut claim, mut stores) = (String::new(), vec!["true".to_owned()], [0; 2]);
    for thread in 1..=rng.usize(2..5) {
        text += &format!("thread {thread} {{\n");
        let mut register = format!("r{thread}");
        for index in 0..rng.usize(1..5) {
            let at = rng.usize(..2);
            let location = ["x", "flag"][at];
            text += &match rng.u8(..10) {
                0..3 => {
                    stores[at] += 1;
                    format!("store {location} {}\n", stores[at])
                }
                3..7 => {
                    register = format!("r{thread}{index}");
                    claim.push(format!("{register} = {}", rng.usize(..2)));
                    format!("{register} := load {location}\n")
                }
                7 => "dmb\n".into(),
                8 => format!("{register} := {register} * 1\n"),
                _ => format!("if {register} < 2 {{ store {location} {register} }}\n"),
            };
        }
        text += "}\n";
    }
    format!("{text}exists ({})", claim.join(" /\\ "))
}

#[test]
fn no_label_overlaps_another_or_an_edge_on_500_random_programs() {
    let (mut proofs, mut attempts, mut compositions) = (0, 0, 0);
    for seed in 0.. {
        if proofs + attempts == 500 {
            break;
        }
        let mut rng = fastrand::Rng::with_seed(seed);
        let text = random_program(&mut rng);
        let options =
            Options { model: Some(Model::ALL[rng.usize(..10).saturating_sub(5)].into()), ..Options::default() };
        let Some(shown) = overview(&text, &options, &mut Unwatched).unwrap().shown else { continue };
        *if shown.origin == Origin::Found { &mut proofs } else { &mut attempts } += 1;
        let composition = shown.composition.unwrap();
        compositions += usize::from(composition.full.is_some());
        let assertions =
            shown.threads.iter().flat_map(|thread| &thread.steps).map(|step| step.picture.as_ref().unwrap());
        for picture in assertions.chain(&composition.full).chain([&composition.configuration]) {
            assert_readable(picture, &text);
        }
    }
    assert!(proofs > 100 && attempts > 100 && compositions > 400, "{proofs}, {attempts}, {compositions}");
}

#[test]
fn lb_with_fences_shows_eleven_events_four_conflicts_and_a_cycle_of_six() {
    let view = composition(LB_DMBS);
    let full = view.full.unwrap();
    assert_eq!((view.events.len(), view.conflicts, count(&full, "lf-edge lf-conflict")), (11, 4, 4));
    for picture in [&full, &view.configuration] {
        assert_eq!((count(picture, "lf-event lf-faulty"), count(picture, "lf-edge lf-flow lf-faulty")), (6, 6));
    }
    assert!(view.memory.is_empty() && view.failure[0].contains("cycle"));
}

#[test]
fn mp_with_a_fence_shows_example_1_with_its_broken_restriction() {
    let view = composition(MP_DMB);
    assert_eq!((view.events.len(), view.conflicts), (8, 2));
    assert_eq!(count(&view.configuration, "lf-edge lf-restriction lf-faulty"), 1);
    assert_eq!(count(&view.configuration, "lf-edge lf-flow lf-faulty"), 3);
    assert!(view.configuration.alt.contains("ini flows to ff_1(y,1) with no write to x between (at fault)"));
}

#[test]
fn a_step_shows_its_rule_and_marks_what_it_added() {
    let text = "thread 1 { store y 1 }\nthread 2 { a := load y\nb := load x }\nexists (a = 1)";
    let analysis = analysed(text);
    let shown = analysis.shown.unwrap();
    let step = &shown.threads[1].steps[2];
    assert_eq!((step.rule.as_deref(), step.line), (Some("PR-ReadEx"), Some(3)));
    assert_eq!(step.added, ["bar(a,y) ->> bar(b,x)", "ini -{x}->> rd_1(y,1)"]);
    let picture = step.picture.as_ref().unwrap();
    assert_eq!((count(picture, "lf-event lf-added"), count(picture, "lf-edge lf-restriction lf-added")), (1, 1));
    assert!(!shown.threads[1].steps[1].picture.as_ref().unwrap().svg.contains("lf-edge lf-restriction"));
    let anchor = analysis.anchors.iter().find(|anchor| anchor.place.line == 3).unwrap();
    assert!(anchor.keys[0] == step.keys[0] && picture.svg.contains(&format!("{} {}", step.keys[1], step.keys[0])));
    let memory: Vec<_> = shown.composition.unwrap().memory.into_iter().map(|cell| cell.message).collect();
    assert_eq!(memory, ["ini", "⟨y := 1⟩₁"]);
}

#[test]
fn a_wrong_assertion_shows_what_the_rule_gives() {
    let shown = analysed("thread 1 { store x 1; [ ini ]; store y 1 }").shown.unwrap();
    let last = shown.threads[0].steps.last().unwrap();
    assert!(shown.origin == Origin::Written && shown.state.is_none() && shown.composition.is_none());
    assert!(last.problem.as_ref().unwrap().contains("ff_1(x,1)") && last.added == ["ini ->> ff_1(x,1)"]);
}

#[test]
fn states_that_sc_lacks_are_marked() {
    let marks: Vec<_> =
        states(LB, &Options::default(), &mut Unwatched).unwrap().states.iter().map(|row| row.sequential).collect();
    assert_eq!(marks, [Some(true), Some(true), Some(true), Some(false)]);
}

#[test]
fn a_large_proof_draws_some_assertions_and_only_its_configuration() {
    let shown = analysed(&format!("thread 1 {{ {} }}", "store x 1; a := load x;".repeat(100))).shown.unwrap();
    let (steps, view) = (&shown.threads[0].steps, shown.composition.unwrap());
    let drawn = steps.iter().filter(|step| step.picture.is_some()).count();
    assert!(steps[200].picture.is_some() && (5..20).contains(&drawn), "{drawn}");
    assert!(view.full.is_none() && view.note.unwrap().contains("60 events"));
}

#[test]
fn each_condition_on_a_picked_set_can_fail() {
    let failing = |text: &str, change: &dyn Fn(&str, bool) -> bool| {
        let events = composition(text).events;
        let ids: Vec<u32> = events.iter().filter(|it| change(&it.tuple, it.chosen)).map(|it| it.id).collect();
        let picking = pick(text, &Options::default(), &ids, &mut Unwatched).unwrap();
        assert_eq!(picking.memory.is_empty(), picking.conditions.iter().any(|condition| !condition.holds));
        picking.conditions.into_iter().find(|condition| !condition.holds).map(|condition| condition.name)
    };
    assert_eq!(failing(LB, &|_, chosen| chosen), None);
    assert_eq!(failing(LB_DMBS, &|_, chosen| chosen).unwrap(), "cycle-free");
    assert_eq!(failing(LB, &|_, _| true).unwrap(), "conflict-free");
    assert_eq!(failing(LB, &|tuple, chosen| chosen && tuple != "(e0, f0)").unwrap(), "left-closed");
    assert_eq!(failing(LB, &|tuple, _| tuple == "(e0, f0)").unwrap(), "thread-covering");
    assert_eq!(failing(LB, &|tuple, _| tuple == "(e0, f0)" || tuple.contains('*')).unwrap(), "no unsynchronised reads");
    assert_eq!(failing(IRIW, &|_, chosen| chosen).unwrap(), "linearisable");
    assert!(pick(LB, &Options::default(), &[99], &mut Unwatched).is_err());
}

#[test]
fn render_marks_the_picked_events_as_pick_does() {
    let events = composition(LB).events;
    let picked: Vec<u32> = events.iter().filter(|it| it.chosen && it.tuple != "(e0, f0)").map(|it| it.id).collect();
    let picture = pick(LB, &Options::default(), &picked, &mut Unwatched).unwrap().picture;
    assert!(picture.alt.contains("(e0, f0) ini (missing)"), "{}", picture.alt);
    assert_eq!(count(&picture, "lf-event lf-picked") + count(&picture, "lf-event lf-faulty"), picked.len());
    let drawn = |format| {
        let figure = Figure { format: Some(format), picked: Some(picked.clone()), ..Figure::default() };
        render(LB, &Options::default(), &figure, &mut Unwatched).unwrap().content
    };
    assert!(drawn(Format::Svg).contains(&picture.alt));
    assert_compiles(&drawn(Format::Tikz));
    assert!(rendered_by_graphviz(&drawn(Format::Dot)).is_none_or(|image| image.contains("<text")));
}

fn exported(text: &str, format: Format, subject: Subject) -> String {
    let figure = Figure { format: Some(format), subject: Some(subject), ..Figure::default() };
    render(text, &Options::default(), &figure, &mut Unwatched).unwrap().content
}

#[test]
fn exported_tikz_compiles() {
    for (text, subject) in [(LB, Subject::Assertion), (MP_DMB, Subject::Proof), (LB_DMBS, Subject::Composition)] {
        assert_compiles(&exported(text, Format::Tikz, subject));
    }
}

#[test]
fn exported_dot_renders() {
    let random = (0..8).map(|seed| random_program(&mut fastrand::Rng::with_seed(seed)));
    for text in [LB, LB_DMBS, MP_DMB, IRIW].map(String::from).into_iter().chain(random) {
        for subject in [Subject::Proof, Subject::Composition] {
            let Some(image) = rendered_by_graphviz(&exported(&text, Format::Dot, subject)) else { return };
            assert!(image.contains("<text"));
        }
    }
}

/// Every test flows to every store.
fn tangled(tests_and_stores: usize) -> String {
    let stores: String = (0..tests_and_stores).map(|index| format!("store x{index} 1\n")).collect();
    format!("thread 1 {{\n{}{stores}}}\nexists (x0 = 1)", "asm 1\n".repeat(tests_and_stores))
}

#[test]
fn an_outline_with_too_many_edges_says_so_in_place_of_its_pictures() {
    let text = tangled(101);
    let shown = analysed(&text).shown.unwrap();
    assert_eq!(shown.threads[0].steps.len(), 203);
    assert!(shown.threads[0].steps.iter().all(|step| step.picture.is_none()));
    let composition = shown.composition.unwrap();
    assert!(composition.configuration.alt.contains("too many to draw") && composition.memory.len() == 102);
    let refusal = render(&text, &Options::default(), &Figure::default(), &mut Unwatched).unwrap_err();
    assert!(refusal.problems[0].message.contains("too many to draw"));
}

#[test]
fn an_outline_with_many_edges_draws_fewer_assertions() {
    let steps = analysed(&tangled(40)).shown.unwrap().threads.remove(0).steps;
    let edges = |picture: &Picture| picture.svg.matches("class=\"lf-edge").count();
    assert_eq!(edges(steps[80].picture.as_ref().unwrap()), 40 + 40 * 40);
    assert!(steps.iter().filter_map(|step| step.picture.as_ref()).map(edges).sum::<usize>() < 4_000);
}
