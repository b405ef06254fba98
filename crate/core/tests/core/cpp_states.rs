//! Final states under the model `c++`: which there are, and that they are spelled as on the machines.

use litflow_core::report;
use litflow_core::report::types::{AnyModel, Comparison, Options, Reachability, Run};
use program::language::Model;
use program::limits::Unwatched;

use crate::support::{files_in, lines, said};

fn under(model: impl Into<AnyModel>) -> Options {
    Options { model: Some(model.into()), ..Options::default() }
}

fn run(text: &str, model: impl Into<AnyModel>) -> Run {
    report::run(text, &under(model), &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

fn compare(text: &str) -> Comparison {
    report::compare(text, &Options::default(), &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

const SB: &str = "atomic_int x, y;
    void P0(void) { atomic_store_explicit(&x, 1, memory_order_release); int a = atomic_load_explicit(&y, memory_order_acquire); }
    void P1(void) { atomic_store_explicit(&y, 1, memory_order_release); int b = atomic_load_explicit(&x, memory_order_acquire); }\n";

const WITH_CONDITION: &str = "std::mutex m; std::condition_variable cv; bool ready; int data;
    void consumer() { std::unique_lock<std::mutex> l(m); while (!ready) cv.wait(l); int seen = data; }
    int main() { std::thread t(consumer); data = 7; m.lock(); ready = true; m.unlock(); cv.notify_one(); t.join(); }\n";

/// herd7 has worked these out from the axioms.
#[test]
fn each_test_has_its_recorded_states_or_its_race() {
    for (path, text) in files_in("tests/cases/language", "litmus") {
        let recorded = std::fs::read_to_string(path.with_extension("states")).unwrap();
        let found = run(&text, AnyModel::CPP);
        let races = recorded.trim() == "data race";
        assert_eq!((found.data_race, found.limit), (Some(races), None), "{path:?}");
        assert_eq!(found.log().contains("Flag data-race\n"), races, "{path:?}");
        if !races {
            assert_eq!(lines(&found), Vec::from_iter(recorded.lines()), "{path:?}");
        }
        let verifying = report::verify(&text, &Options { quick: Some(true), ..Options::default() }, &mut Unwatched);
        let defect = verifying.unwrap().defect;
        assert_eq!(defect == Some(report::types::Defect::Race), races, "{path:?}");
        assert!(races || defect.is_some() == (found.positive > 0), "{path:?}");
    }
}

#[test]
fn a_program_with_one_outcome_has_the_same_log_as_on_a_machine() {
    let texts = [
        "struct S { int a; int b[2]; } s; S* p; int* q; unsigned u; char c; int unused;
         void f() { p = &s; q = &s.b[1]; s.a = -1; u = -1; c = 200; int r = 5; r++; }
         int main() { std::thread t(f); t.join(); }",
        "int main() { std::atomic<int> x{0}; int r = 0; std::thread t([&] { x = 1; r = x; }); t.join(); }",
        "int main() { std::atomic<int> x{0}; int r = 0; std::thread t([&] { x = 1; r = x; }); t.join(); }
         exists (r=1 /\\ x=1)",
        "int main() { int r[2] = {0, 0}; std::thread t([&] { r[1] = 5; }); t.join(); } exists (r[1]=5 /\\ r[0]=0)",
        "struct P { int a; long b; }; int main() { P p{1, 2}; std::thread t([&] { p.b = 5; }); t.join(); }",
        "struct N { N* z; int a; } pool[2], apart; N* top; N* made;
         void P0() { apart.a = 1; pool[1].z = &pool[0]; top = &pool[1]; new N{}; } void P1() {}",
        "struct N { int a; }; N *one, *two; void P0() { one = new N{1}; two = new N{2}; } void P1() {}",
        "struct N { N* z; int a; } pool[2]; std::atomic<N*> top; void P0() { top = &pool[1]; } void P1() {} exists (top=0)",
        "int a[3], *p; unsigned long big; void P0(void) { a[2] = 1; p = &a[2]; big = -1; }
         int P1(void) { int own = 4; own++; return own; }",
        "union { long whole; int halves[2]; } u; void P0(void) { u.halves[1] = 3; } void P1(void) {}
         locations [u.halves[1]] forall (u.halves[0]=0)",
        "C t { int *p = &a; a = 3; } P0(int **p, int *b) { int *r1 = *p; int r2 = *r1; *p = b; }
         locations [0:r2; p] filter (a=3) exists (0:r1=a /\\ ~p=a)",
    ];
    for text in texts {
        assert_eq!(run(text, AnyModel::CPP).log(), run(text, Model::Sc).log(), "{text}");
    }
}

#[test]
fn a_program_that_no_machine_takes_has_states_and_a_claim() {
    assert_eq!(lines(&run(WITH_CONDITION, AnyModel::CPP)), ["0:seen=7; [data]=7; [ready]=1;"]);
    assert_eq!(run(&format!("{WITH_CONDITION}forall (0:seen=7)"), AnyModel::CPP).observation, "Always");
    let misspelt = report::run(&format!("{WITH_CONDITION}forall (0:sene=7)"), &under(AnyModel::CPP), &mut Unwatched);
    assert!(said(&misspelt.unwrap_err().problems[0]).contains("P0 has no variable `sene`"));
}

#[test]
fn a_fault_is_bad_input_unless_there_is_a_race() {
    let faulty = "int* p; void P0() { *p = 1; } void P1() {}";
    let refusal = report::run(faulty, &under(AnyModel::CPP), &mut Unwatched).unwrap_err();
    assert!(said(&refusal.problems[0]).contains("null pointer"));
    assert_eq!(run(&faulty.replace("P1() {}", "P1() { p = new int; }"), AnyModel::CPP).data_race, Some(true));
}

#[test]
fn run_keeps_a_machine_unless_the_language_is_named() {
    let model = |text: &str| report::run(text, &Options::default(), &mut Unwatched).unwrap().model;
    assert_eq!(model(SB), Model::Armv8);
    assert_eq!(model(&format!("/* litflow: model c++ */\n{SB}")), AnyModel::CPP);
}

#[test]
fn the_page_is_told_which_states_an_interleaving_has() {
    let states = report::states(SB, &Options::default(), &mut Unwatched).unwrap().states;
    let sequential = Vec::from_iter(states.iter().map(|state| state.sequential));
    assert_eq!(sequential, [Some(false), Some(true), Some(true), Some(true)]);

    let options = Options { outcome: Some(states[0].line.clone()), ..Options::default() };
    let witness = report::overview(SB, &options, &mut Unwatched).unwrap().witness.unwrap();
    assert_eq!(witness.threads[0].steps[1].effect, "reads y = 0, the initial value");
    assert!(witness.graph.unwrap().signs.contains(&"fr"));
}

#[test]
fn compare_has_the_language_last() {
    use Reachability::{Reachable, Unreachable};
    let iriw = &files_in("tests/cases/language", "litmus").into_iter().find(|it| it.0.ends_with("iriw-acquire.litmus"));
    let table = compare(&iriw.as_ref().unwrap().1);
    assert_eq!(table.models[5].model, AnyModel::CPP);
    let only_in_language =
        [None, Some(Unreachable), Some(Unreachable), Some(Unreachable), Some(Unreachable), Some(Reachable)];
    assert_eq!(table.goal.unwrap().cells, only_in_language);
    assert_eq!((table.states.len(), &table.states[15].cells[..]), (16, &only_in_language[..]));
    assert!(table.states.iter().all(|state| state.cells[5] == Some(Reachable)));

    assert_eq!(compare("C t {} P0(int *x) { WRITE_ONCE(*x, 1); } exists (x=1)").models.len(), 5);
}

#[test]
fn compare_has_the_language_where_no_machine_takes_the_program() {
    let table = compare(WITH_CONDITION);
    assert!(table.models[..5].iter().all(|column| column.refusal.is_some()));
    assert_eq!(table.models[5].data_race, Some(false));
    assert_eq!(table.states[0].cells, [None, None, None, None, None, Some(Reachability::Reachable)]);
}

#[test]
fn compare_matches_states_that_point_to_the_heap() {
    let table = compare(
        "struct Node { int v; }; std::atomic<Node*> top;
         void P0() { top = new Node{1}; } void P1() { top = new Node{2}; }",
    );
    assert!(table.states.iter().all(|state| state.cells[1..].iter().all(|&it| it == Some(Reachability::Reachable))));
}

#[test]
fn the_model_is_refused_where_it_has_no_meaning() {
    let refusal =
        |text: &str| said(&report::verify(text, &under(AnyModel::CPP), &mut Unwatched).unwrap_err().problems[0]);
    assert!(refusal("thread 1 { store x 1 }").contains("judges C and C++, and this text is neither"));
    assert!(refusal("C t {} P0(int *x) { WRITE_ONCE(*x, 1); }").contains("the Linux kernel's primitives"));
    let comparing = report::compare("C t {} P0(int *x) { smp_mb(); }", &under(AnyModel::CPP), &mut Unwatched);
    assert!(said(&comparing.unwrap_err().problems[0]).contains("the Linux kernel's primitives"));
    let proving = report::prove(SB, &under(AnyModel::CPP), &mut Unwatched);
    assert!(said(&proving.unwrap_err().problems[0]).contains("has no proofs"));
}
