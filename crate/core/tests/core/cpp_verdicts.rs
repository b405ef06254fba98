//! What `verify` says of source code under the model `c++`.

use litflow_core::reading::{judging_model, with_model};
use litflow_core::report;
use litflow_core::report::types::{
    AnyModel, Defect, Figure, Format, LanguageVerdict, Options, Showing, Subject, Verdict, Verifying,
};
use program::language::Model;
use program::limits::{Limit, Unwatched, Watcher};

use crate::support::{repository, verify};

/// The payload is written on line 3 and read on line 8, and the flag stored on line 4 and loaded on line 7.
fn message_passing(store: &str, load: &str) -> String {
    format!(
        "std::atomic<int> ready; int data;
        void producer() {{
            data = 42;
            ready.store(1, std::memory_order_{store});
        }}
        void consumer() {{
            while (!ready.load(std::memory_order_{load})) {{}}
            assert(data == 42);
        }}
        int main() {{ std::thread a(producer), b(consumer); a.join(); b.join(); }}"
    )
}

fn code(name: &str) -> String {
    std::fs::read_to_string(repository().join("tests/cases/code").join(name)).unwrap()
}

fn by_language(verifying: &Verifying) -> &LanguageVerdict {
    verifying.by_language.as_ref().unwrap()
}

#[track_caller]
fn assert_says(text: &str, defect: Defect, words: &str) {
    let verifying = verify(text);
    assert!(verifying.verdict.contains(words), "{}", verifying.verdict.as_str());
    assert_eq!((verifying.defect, verifying.checked), (Some(defect), true), "{}", verifying.verdict.as_str());
}

#[test]
fn a_text_is_judged_by_its_language_unless_a_model_is_named() {
    let source = message_passing("release", "acquire");
    let kernel = "C t {} P0(int *x) { WRITE_ONCE(*x, 1); } exists (x=2)";
    let named = with_model(&source, Model::Armv8.into());
    let cases = [(&*source, AnyModel::CPP), (kernel, Model::Armv8.into()), (&named, Model::Armv8.into())];
    for (text, model) in cases.into_iter().chain([("thread 1 { skip }", Model::Paper.into())]) {
        assert_eq!((judging_model(text, &[]), verify(text).model), (Some(model), model), "{text}");
    }
    assert_eq!(with_model(&source, AnyModel::CPP), source);
    assert_eq!(verify(&with_model(&named, AnyModel::CPP)).model, AnyModel::CPP);
}

#[test]
fn a_race_names_its_accesses_and_the_order_that_is_missing() {
    let race = "`data` is written on line 3 by P0 (producer) and read on line 8 by P1 (consumer), and nothing orders \
                them: line 7 reads the store to `ready` on line 4, but";
    let cases = [
        ("relaxed", "relaxed", "neither is a release or an acquire.", &[4, 7][..]),
        ("release", "relaxed", "that read is no acquire.", &[7]),
        ("relaxed", "acquire", "that store is no release.", &[4]),
    ];
    for (store, load, lack, causes) in cases {
        let text = message_passing(store, load);
        assert_says(&text, Defect::Race, &format!("{race} {lack}"));
        let verifying = verify(&text);
        let marks = Vec::from_iter(by_language(&verifying).marks.iter().map(|it| (it.place.line, it.is_cause)));
        let expected = [(3, false), (8, false)].into_iter().chain(causes.iter().map(|&line| (line, true)));
        assert_eq!(marks, Vec::from_iter(expected));
        let steps = verifying.execution.unwrap().threads.into_iter().flat_map(|thread| thread.steps);
        assert_eq!(Vec::from_iter(steps.filter(|step| step.at_fault).map(|step| step.line)), [3, 8]);
    }
}

#[test]
fn a_fence_counts_only_on_the_right_side_of_its_access() {
    let fence = "std::atomic_thread_fence(std::memory_order_release);";
    let relaxed = message_passing("relaxed", "relaxed");
    assert_says(&relaxed.replace("42;\n", &format!("42; {fence}\n")), Defect::Race, "that read is no acquire");
    assert_says(&relaxed.replace("data = 42;", &format!("{fence} data = 42;")), Defect::Race, "neither is");
}

#[test]
fn a_race_beside_a_mutex_says_who_holds_it() {
    let text = "std::mutex m; int n;
        void P0() { std::lock_guard<std::mutex> guard(m); n++; }
        void P1() { n++; }";
    assert_says(text, Defect::Race, "P0 holds `m` there, but P1 holds no mutex");
    assert_says(&code("race.cpp"), Defect::Race, "no atomic, lock or join leads from one to the other");
}

#[test]
fn volatile_is_no_atomic_and_a_copy_shows_no_number() {
    let spin = "volatile bool stop; void P0() { while (!stop) {} } void P1() { stop = true; }";
    assert_says(spin, Defect::Race, "`volatile` does not make an access atomic");
    let copy = "struct P { int x, y, z; } p, q = {1, 2, 3}; void P0() { p = q; } void P1() { P own = p; }";
    let steps = verify(copy).execution.unwrap().threads.remove(0).steps;
    assert!(steps.iter().any(|step| step.at_fault) && steps.iter().all(|step| !step.effect.contains('=')), "{steps:?}");
}

#[test]
fn a_stale_value_is_put_down_to_its_missing_order() {
    let text = message_passing("relaxed", "acquire").replace("int data", "std::atomic<int> data");
    let text = text.replace("data = 42", "data.store(42, std::memory_order_relaxed)");
    let text = text.replace("data ==", "data.load(std::memory_order_relaxed) ==");
    let stale = "Line 8 reads `data = 0` and misses the store on line 3: line 7 reads the store to `ready` on line 4, \
                 but that store is no release.";
    assert_says(&text, Defect::Assertion, stale);

    let test =
        |name| std::fs::read_to_string(repository().join(format!("tests/cases/language/{name}.litmus"))).unwrap();
    assert_says(&test("sb-acq-rel-fences"), Defect::Claim, "Only seq_cst accesses or fences rule that out");
    let half_fenced = test("sb-acq-rel-fences").replacen("acq_rel)", "seq_cst)", 1);
    let marks = by_language(&verify(&half_fenced)).marks.clone();
    assert_eq!(marks.iter().filter(|mark| mark.is_cause).count(), 2, "{marks:?}");
    let lost_update = "std::atomic<int> n; void P0() { n = n + 1; } void P1() { n = n + 1; } forall (n=2)";
    assert_says(lost_update, Defect::Claim, "no memory order rules it out");
    assert_says(&test("lb"), Defect::Claim, "which comes only after it");
    assert_says(&code("weak-cas.cpp"), Defect::Assertion, "compare-exchange on line 6 fails for no reason");
}

#[test]
fn a_fault_is_named() {
    let cases = [
        ("int* p = new int(1); delete p; return *p;", "which line 1 has freed"),
        ("int* p = new int(1); delete p; delete p;", "which line 1 has freed already"),
        ("int* p = nullptr; return *p;", "it goes through a null pointer"),
        ("int* p = new int[2]; p[2] = 1;", "it reaches outside"),
        ("int zero = 0; return 1 / zero;", "it divides by zero"),
        ("int* p = new int; if (*p) return 1;", "a value that was never written"),
        ("static std::mutex m; m.unlock();", "which the thread does not hold"),
    ];
    for (body, words) in cases {
        assert_says(&format!("int main() {{ {body} }}"), Defect::Fault, words);
    }
    assert_says("void f() {} int main() { std::thread t(f); }", Defect::Assertion, "while it can still be joined");
    let twice = "std::mutex m; int main() { std::unique_lock<std::mutex> l(m); l.lock(); }";
    assert_says(twice, Defect::Assertion, "locked or unlocked twice");
    assert_says(&code("uninitialised.cpp"), Defect::Fault, "such as `Link#1.next` on line 8");
}

#[test]
fn a_hang_says_what_each_thread_waits_for() {
    assert_says(&code("lost-wake-up.cpp"), Defect::Hang, "nothing notifies `gate` after line 7 has stored to it");
    let spin = "std::atomic<int> flag; void P0() { while (flag != 2) {} }\nvoid P1() { flag = 1; }";
    assert_says(spin, Defect::Hang, "P0 spins on line 1: it reads `flag = 1` from line 2 of P1");
    let deadlock = "std::mutex a, b;
        void P0() { a.lock(); b.lock(); b.unlock(); a.unlock(); }
        void P1() { b.lock(); a.lock(); a.unlock(); b.unlock(); }";
    assert_says(
        deadlock,
        Defect::Hang,
        "P0 and P1 can deadlock. P0 waits on line 2 for `b`, which P1 has locked on line 3.",
    );
}

#[test]
fn a_long_execution_keeps_the_steps_that_matter() {
    let busy = "for (int i = 0; i < 300; i++) work.fetch_add(1, std::memory_order_relaxed);";
    let text = message_passing("relaxed", "acquire").replace("int data;", "int data; std::atomic<int> work;");
    let text = text.replace("data = 42;", &format!("{busy} data = 42; {busy}"));
    let quick = Options { quick: Some(true), ..Options::default() };
    let verifying = report::overview(&text, &quick, &mut Unwatched).unwrap().verifying;
    assert!(by_language(&verifying).graph.as_ref().unwrap().alt.contains("races with"));
    let steps = &verifying.execution.unwrap().threads[0].steps;
    assert!(steps.len() < 100 && steps.iter().any(|step| step.at_fault));
    assert_eq!(steps.iter().filter(|step| step.effect.contains("left out")).count(), 2);
}

#[test]
fn a_defect_is_tried_on_each_machine() {
    use Showing::{Hides, Refuses, Shows};
    let showings = |text: &str| Vec::from_iter(by_language(&verify(text)).machines.iter().map(|trial| trial.showing));
    assert_eq!(showings(&message_passing("relaxed", "relaxed")), [Hides, Hides, Shows, Shows]);
    assert_eq!(showings(&code("race.cpp")), [Hides; 4]);
    assert!(by_language(&verify(&code("race.cpp"))).on_machines.as_ref().unwrap().contains("A race is a bug"));
    let with_condition = "std::mutex m; std::condition_variable cv;
        void P0() { std::unique_lock<std::mutex> l(m); cv.wait(l); } void P1() { cv.notify_one(); }";
    assert_eq!(showings(with_condition), [Refuses; 4]);
}

#[test]
fn a_quick_overview_draws_the_defect_and_puts_off_the_machines() {
    let quick = Options { quick: Some(true), ..Options::default() };
    let overview = report::overview(&message_passing("relaxed", "acquire"), &quick, &mut Unwatched).unwrap();
    let verdict = by_language(&overview.verifying);
    assert!(overview.provisional && verdict.machines.is_empty() && overview.proving.is_none());
    let graph = verdict.graph.as_ref().unwrap();
    assert!(graph.alt.contains("races with") && graph.signs.contains(&"rf"), "{}", graph.alt);
    for key in overview.anchors.iter().filter(|anchor| anchor.place.line < 10).flat_map(|anchor| &anchor.keys) {
        assert!(graph.svg.contains(key), "{key}");
    }
    assert!(!report::overview(&message_passing("release", "acquire"), &quick, &mut Unwatched).unwrap().provisional);
}

#[test]
fn a_right_program_says_how_its_memory_changes_hands() {
    let verifying = verify(&message_passing("release", "acquire"));
    assert_eq!((verifying.status, verifying.checked), (Verdict::Right, false));
    assert!(verifying.verdict.contains("there is no data race") && verifying.verdict.contains("was searched"));
    let sentences = Vec::from_iter(by_language(&verifying).handovers.iter().map(|it| it.sentence.as_str()));
    assert_eq!(sentences, ["`data`: line 4 releases, line 7 acquires"]);
}

#[test]
fn what_is_not_called_right_on_a_machine_is_not_called_right_here() {
    let cases = [
        ("atomic_int x; void P0(void) { x = 1; } void P1(void) { x = 2; }", Verdict::NoClaim),
        ("void f() {} int main() { std::thread t(f); t.join(); }", Verdict::NoClaim),
        ("int x; void only(void) { x = 1; assert(x == 1); }", Verdict::OneThread),
        ("atomic_int x; void only(void) { x++; assert(x == 1); }", Verdict::Undecided),
        (
            "atomic_int x; void P0(void) { __VERIFIER_assume(x == 2); assert(0); } void P1(void) { x = 1; }",
            Verdict::Undecided,
        ),
        ("atomic_int x; void P0(void) { x = 1; } void P1(void) {} filter (x=2) exists (x=3)", Verdict::Undecided),
        ("C t {} P0(atomic_int *x) { int r0 = atomic_load(x); } exists (0:r1=1)", Verdict::Undecided),
    ];
    for (text, status) in cases {
        let on_machine = Options { model: Some(Model::Sc.into()), ..Options::default() };
        let (own, other) = (verify(text), report::verify(text, &on_machine, &mut Unwatched).unwrap());
        assert_eq!((own.model, own.status, other.status), (AnyModel::CPP, status, status), "{text}");
        assert_eq!(own.warnings.len(), other.warnings.len(), "{text}");
    }
}

#[test]
fn with_no_claim_it_lists_the_states_that_no_interleaving_has() {
    let text = "std::atomic<int> x, y;
        void P0() { x.store(1, std::memory_order_release); int a = y; }
        void P1() { y.store(1, std::memory_order_release); int b = x; }";
    let weak = verify(text).weak_states.unwrap();
    assert_eq!((weak.states, weak.complete), (vec!["0:a=0; 1:b=0; [x]=1; [y]=1;".to_owned()], true));
}

#[test]
fn an_answer_that_is_cut_short_says_which_count_to_lower() {
    struct Impatient;
    impl Watcher for Impatient {
        fn keep_going(&mut self, steps: u64) -> bool {
            steps < 20_000
        }
    }
    let text = "std::atomic<unsigned> x;
        void work(int own) { for (int i = 0; i < 20; i++) x = x * 3 + own; }
        int main() { std::thread a(work, 1), b(work, 2); a.join(); b.join(); assert(x != 0xdeadbeef); }";
    let verifying = report::verify(text, &Options::default(), &mut Impatient).unwrap();
    assert_eq!((verifying.status, verifying.limit), (Verdict::Undecided, Some(Limit::Time)));
    assert!(verifying.verdict.contains("Lower the"), "{}", verifying.verdict.as_str());
}

#[test]
fn render_draws_the_execution_in_each_format_and_nothing_of_the_calculus() {
    let options = Options { model: Some(AnyModel::CPP), ..Options::default() };
    let render =
        |figure: Figure| report::render(&message_passing("relaxed", "acquire"), &options, &figure, &mut Unwatched);
    for format in [Format::Svg, Format::Tikz, Format::Dot] {
        let content = render(Figure { format: Some(format), ..Figure::default() }).unwrap().content;
        assert!(content.contains("race") && content.contains("P0 (producer)"), "{content}");
        if format == Format::Svg {
            roxmltree::Document::parse(&content).unwrap();
        }
    }
    assert!(render(Figure { subject: Some(Subject::Outline), ..Figure::default() }).is_err());
}
