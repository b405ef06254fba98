//! The limits: what is refused, what is cut short, and that no phase escapes the meter. `npm run bench:limits` has the
//! times and the memory.

use litflow_core::report;
use litflow_core::report::types::{Engine, Options, Reachability};
use program::limits::{self, Limit, Unwatched, Watcher};

use crate::support::{check, on_large_stack, problems, prove, run_with};

fn thread(body: String) -> String {
    format!("thread 1 {{ {body} }}")
}

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

/// Store buffering round a ring, which has 2ⁿ states.
fn ring(size: usize, stem: &str) -> String {
    each(size, |n| format!("thread {n} {{ store x{n} 1; {stem}{n} := load x{} }}", (n + 1) % size))
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let refused = [
        (thread(format!("a := {}1", "(".repeat(100_000))), "nested"),
        (thread(format!("a := {}1", "-".repeat(100_000))), "nested"),
        (thread("{".repeat(100_000)), "nested"),
        (thread(format!("{}{{}}", "if a {} else ".repeat(10_000))), "nested"),
        (thread(format!("a := 1{}", " + 1".repeat(100_000))), "too long"),
        (format!("{} exists (a{})", thread("a := 1".into()), " + 1".repeat(50_000)), "too long"),
        (thread("dmb;".repeat(limits::STATEMENTS + 1)), "statements"),
        (thread(format!("{}{{}}", "{}+".repeat(limits::STATEMENTS))), "statements"),
        (thread("[?]".repeat(limits::ASSERTIONS + 1)), "assertions"),
        (thread(";".repeat(limits::TOKENS)), "words and symbols"),
        (thread(format!("[ {}: ini ]", "e".repeat(256))), "longer than"),
        (thread(format!("[ {} ]", "ini,".repeat(limits::LINKS + 1))), "flows"),
        (
            format!(
                "model sc {}",
                thread(format!("L: {} r1500 := &x; goto L", each(1500, |n| format!("r{n} := r{};", n + 1))))
            ),
            "addresses",
        ),
        (thread((0..5_000).map(|n| format!("r{n} := 1;")).collect()), "names"),
        ((0..100).map(|n| format!("thread {n} {{}}")).collect(), "threads"),
        (thread(format!("store {} 1", "x".repeat(256))), "longer than"),
        (" ".repeat(limits::FILE_BYTES + 1), "larger than"),
        (thread("a := 18446744073709551616".into()), "64 bits"),
    ];
    for (text, words) in refused {
        let all = on_large_stack(move || problems(&text));
        assert!(all.len() == 1 && all[0].message.contains(words), "{words}: {all:?}");
    }
    let options = Options { unroll: Some(u32::MAX), ..Options::default() };
    for body in ["while 1 { store x 1 }", "{ a := a + 1 }*", "again: store x 1; goto again"] {
        let (text, options) = (thread(body.into()), options.clone());
        let run = on_large_stack(move || report::run(&text, &options, &mut Unwatched).unwrap());
        assert!(run.limit.is_some(), "{body}");
    }
}

struct Impatient;

impl Watcher for Impatient {
    fn keep_going(&mut self, _steps: u64) -> bool {
        false
    }
}

#[test]
fn an_answer_cut_short_never_looks_complete() {
    let thread = |n| format!("thread {n} {{ {} }}", "a := load x; store x a + 1;".repeat(6));
    let text = format!("{}{}{} exists (x = 1)", thread(1), thread(2), thread(3));
    for engine in [Engine::Calculus, Engine::Operational] {
        let run = report::run(&text, &Options { engine: Some(engine), ..Options::default() }, &mut Impatient).unwrap();
        assert_eq!((run.limit, run.claim_holds), (Some(Limit::Time), None));
        assert!(
            run.log().contains("Incomplete") && !run.log().contains("Observation") && !run.log().contains("\nNo\n")
        );
    }
    assert_eq!(report::prove(&text, &Options::default(), &mut Impatient).unwrap().reachability, Reachability::Unknown);
    assert_eq!(report::check(&text, &Options::default(), &mut Impatient).unwrap().valid, None);
}

#[test]
fn an_outline_with_too_many_flows_to_check_is_not_printed() {
    let stores: String = (0..200).map(|n| format!("store x{n} 1;")).collect();
    let proving = prove(&format!("thread 1 {{ {} {stores} }}", "asm 1;".repeat(200)));
    assert_eq!((proving.outline, proving.limit), (None, Some(Limit::Events)));
}

#[test]
fn an_outline_that_is_only_too_long_is_not_called_invalid() {
    let (events, steps) = ("b := 1;".repeat(limits::EVENTS + 1), "{}+{};".repeat(3_000));
    let racing = |body: String| format!("{} thread 2 {{ store x 1 }} exists a = 1", thread(body));
    let long_test = format!("asm 1{};", " + 1".repeat(900));
    let texts = [
        thread(events.clone()),
        thread(format!("[ini] {events} [?] skip")),
        racing(format!("a := load x; {events}")),
        racing(format!("a := load x; if a = 1 {{ {events} }}")),
        racing(format!("a := load x [ rd_2(x,1) ->> bar(a,x) ] {steps} {events}")),
        each(3, |n| format!("thread {n} {{ {} }}", long_test.repeat(12))),
    ];
    for text in texts {
        let (checking, proving) = on_large_stack(move || (check(&text), prove(&text)));
        assert_eq!((checking.valid, checking.limit), (None, Some(Limit::Events)), "{}", checking.verdict.as_str());
        assert_eq!((proving.reachability, proving.limit), (Reachability::Unknown, Some(Limit::Events)));
    }
}

#[test]
fn input_at_a_limit_is_read() {
    let comments = "// a\n;".repeat(3);
    for text in
        [thread("skip;".repeat(limits::STATEMENTS) + &comments), each(limits::THREADS, |n| format!("thread {n} {{}}"))]
    {
        assert_eq!(run_with(&text, Engine::Calculus).states.len(), 1);
    }
}

/// Stops at this many steps.
struct Budget(u64);

impl Watcher for Budget {
    fn keep_going(&mut self, steps: u64) -> bool {
        steps < self.0
    }
}

#[test]
fn judging_a_huge_claim_counts_as_work() {
    let small = format!("{} locations [{}]", ring(9, "a"), each(9, |n| format!("a{n};")));
    let huge = format!("{small} exists {} false", each(10_000, |n| format!("a0 = {} \\/", n + 2)));
    let options = Options::default();
    let limit = |text: &str| report::run(text, &options, &mut Budget(100_000)).unwrap().limit;
    assert_eq!((limit(&small), limit(&huge)), (None, Some(Limit::Time)));
    let comparison = report::compare(&huge, &options, &mut Budget(100_000)).unwrap();
    assert!(comparison.goal.unwrap().cells.iter().all(|&cell| cell == Some(Reachability::Unknown)));
}

#[test]
fn matching_a_postcondition_counts_as_work() {
    let chain = each(40, |n| format!(" ->> e{n}: ff_2(x,1)"));
    let text = format!(
        "thread 1 {{ {} }} thread 2 {{ {} }} [ ini{chain} ]",
        "a := load x;".repeat(40),
        "store x 1;".repeat(40)
    );
    assert_eq!(report::check(&text, &Options::default(), &mut Budget(20_000)).unwrap().limit, Some(Limit::Time));
}

#[test]
fn long_names_leave_room_for_fewer_states() {
    let most = |stem: &str| report::load(&ring(4, stem), &Options::default()).unwrap().program.most_states();
    assert_eq!(most("a"), limits::STATE_VALUES / (6 + 8));
    assert!(most(&"a".repeat(250)) * 4 * 250 < 16 * limits::STATE_VALUES);
}

#[test]
fn a_long_label_is_written_once_and_counts_as_several_events() {
    let test = format!("asm 1{}", " + 1".repeat(900));
    let outline = prove(&thread(format!("{test}; {}", each(30, |n| format!("store x{n} 1;"))))).outline.unwrap();
    assert_eq!((outline.matches("tst_1(").count(), check(&outline).valid), (2, Some(true)));
    assert_eq!(on_large_stack(move || prove(&thread(format!("{test};").repeat(40)))).limit, Some(Limit::Events));
}
