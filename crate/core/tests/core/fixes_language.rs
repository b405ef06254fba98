//! `fix` under the model `c++`.

use fastrand::Rng;
use litflow_core::report;
use litflow_core::report::types::{AnyModel, FixRequest, FixStatus, Fixing, Options, Property, ViolationKind};
use program::language::Model;
use program::limits::{Limit, Unwatched, Watcher};

use crate::fixes::{fix, fix_with, trim};
use crate::fixes_c::{EXCHANGES, gap, sides};
use crate::fixes_cheapest::{Sketch, is_fixable};
use crate::support::{files_in, repository, tries};

fn code(name: &str) -> String {
    std::fs::read_to_string(repository().join("tests/cases/code").join(name)).unwrap()
}

fn is_right(text: &str) -> bool {
    let options = Options { model: Some(AnyModel::CPP), quick: Some(true), ..Options::default() };
    report::verify(text, &options, &mut Unwatched).unwrap().verified == Some(true)
}

#[track_caller]
fn assert_fixed(fixing: &Fixing, price: u32, parts: &[&str]) {
    let Fixing { text, verdict, .. } = fixing;
    assert_eq!((fixing.status, fixing.cost, fixing.cheapest), (FixStatus::Fixed, Some(price), true), "{verdict:?}");
    assert_eq!(fixing.models, [AnyModel::CPP]);
    assert!(is_right(text) && parts.iter().all(|part| text.contains(part)), "{text}");
}

/// `«weak|strong»` is how a place stands before the fix and after it.
#[track_caller]
fn assert_becomes(marked: &str, price: u32) -> Fixing {
    let [before, after] = sides(marked);
    let fixing = fix(&before);
    assert_eq!(fixing.text, after, "{}", fixing.verdict.as_str());
    assert_fixed(&fixing, price, &[]);
    fixing
}

#[track_caller]
fn assert_impossible(text: &str, property: Property, words: &str) -> Fixing {
    for trims in [true, false] {
        let fixing = fix_with(text, &Options::default(), trims);
        assert_eq!((fixing.status, fixing.cost, &fixing.text[..]), (FixStatus::Impossible, None, text));
        assert_eq!(fixing.obligations[0].property, property);
        assert!(fixing.verdict.contains(words), "{}", fixing.verdict.as_str());
    }
    fix(text)
}

#[test]
fn a_dependency_is_no_acquire() {
    let fixing = fix(&code("fix-relies-on-dependency.cpp"));
    assert_fixed(&fixing, 2, &["inbox.store(&job, memory_order_release)", "inbox.load(memory_order_acquire)"]);
    for change in &fixing.changes {
        let prevents = change.prevents.as_ref().unwrap();
        assert_eq!(prevents.kind, ViolationKind::Race);
        assert_eq!(prevents.description.as_str(), "there is a data race on `job.cost`, between line 8 and line 11");
    }
}

#[test]
fn an_exchange_is_no_full_fence() {
    let fixing = fix(&code("fix-dekker-exchange.cpp"));
    assert_fixed(&fixing, 8, &[]);
    assert_eq!(fixing.text.matches("atomic_thread_fence(std::memory_order_seq_cst)").count(), 2);
}

#[test]
fn a_compare_exchange_costs_its_two_orders_joined() {
    let text = code("fix-cas-failure-order.cpp");
    let both = "(want, 2, memory_order_acquire, memory_order_acquire))";
    let fixing = fix(&text);
    assert_fixed(&fixing, 1, &[both]);
    assert!(fixing.changes[0].description.contains("an acquire, also when it fails"));
    assert_fixed(&fix(&text.replace("2, memory_order_relaxed", "2, memory_order_acquire")), 0, &[both]);
    assert_fixed(&fix(&text.replace("2, memory_order_relaxed,", "2,")), 1, &["(want, 2, memory_order_acquire))"]);
    assert_fixed(&trim(&text.replace("relaxed", "seq_cst")), 2, &[both]);
}

#[test]
fn trimming_keeps_what_the_language_needs() {
    let counted = trim(&code("trim-refcount.cpp"));
    assert_fixed(&counted, 2, &["fetch_sub(1, memory_order_acq_rel)"]);
    assert!(!counted.text.contains("fence"));
    let ring = trim(&code("trim-ring.cpp"));
    assert_eq!((ring.status, ring.cost), (FixStatus::Unchanged, Some(4)));
}

#[test]
fn a_plain_flag_must_become_atomic() {
    let fixing = assert_impossible(&code("fix-plain-flag.cpp"), Property::NoRace, "exists: `done` must become atomic");
    assert_eq!(fixing.interleaving.unwrap().outcome.kind, ViolationKind::Race);
    let mixed = "int x;\nvoid a() { __atomic_store_n(&x, 1, __ATOMIC_RELAXED); }\nvoid b() { assert(x < 2); }";
    assert_impossible(mixed, Property::NoRace, "the access to `x` on line 3 must become atomic");
}

#[test]
fn what_no_order_mends_is_told_with_its_interleaving() {
    let lost_update = "std::atomic<int> n;
        void bump() { int seen = n.load(std::memory_order_relaxed); n.store(seen + 1, std::memory_order_relaxed); }
        int main() { std::thread a(bump), b(bump); a.join(); b.join(); assert(n == 2); }";
    let fixing = assert_impossible(lost_update, Property::Assertions, "no order or fence can help");
    let steps = fixing.interleaving.unwrap().steps;
    let accesses =
        steps.iter().filter_map(|step| ["n.load", "n.store"].into_iter().find(|it| step.statement.contains(it)));
    assert_eq!(Vec::from_iter(accesses), ["n.load", "n.load", "n.store", "n.store"]);

    let unwoken = "std::atomic<int> gate;
        int main() { std::thread a([] { gate.wait(0); }); gate.store(1); a.join(); }";
    assert_impossible(unwoken, Property::NoHang, "nothing notifies `gate`");

    let freed = "std::atomic<int*> slot;
        void reader() { int *p = slot.load(); if (p) assert(*p == 5); }
        int main() { slot = new int(5); std::thread a(reader); delete slot.exchange(nullptr); a.join(); }";
    let fixing = fix(freed);
    assert_eq!(fixing.status, FixStatus::Impossible);
    assert!(fixing.verdict.starts_with("No fix exists: no order or fence can help."), "{}", fixing.verdict.as_str());
}

#[test]
fn a_macro_that_keeps_its_order_out_of_reach_is_named() {
    let text = "#define MO_rlx memory_order_relaxed
        #define PUBLISH(o) do { data = 1; atomic_store_explicit(&flag, 1, MO_##o); } while (0)
        atomic_int flag; int data;
        void writer() { PUBLISH(rlx); }
        void reader() { if (atomic_load(&flag)) assert(data); }";
    let fixing = assert_impossible(text, Property::NoRace, "The macro is why: `PUBLISH(rlx)`");
    assert!(fixing.interleaving.is_none());
}

#[test]
fn a_fence_goes_where_no_order_is_written() {
    assert_becomes(
        "std::atomic<int> flag; int data;
        void raise(std::memory_order order = std::memory_order_relaxed) { «|std::atomic_thread_fence(std::memory_order_release); »flag.store(1, order); }
        void a() { data = 1; raise(); }
        void b() { if (flag.load(std::memory_order_acquire)) assert(data); }",
        2,
    );
}

#[test]
fn long_private_work_is_no_obstacle() {
    assert_becomes(
        "atomic_int flag; int data;
        int next(int n) { return n ^ 3; }
        void a() {
          int sum = 0;
          for (int i = 0; i < 200000; i++) { sum += i & 1; sum &= 7; }
          for (int i = 0; i < 500; i++) sum = next(sum);
          data = sum | 1;
          atomic_store_explicit(&flag, 1, memory_order_«relaxed|release»);
        }
        void b() { if (atomic_load(&flag)) assert(data); }",
        1,
    );
}

#[test]
fn a_notify_must_come_after_the_store_that_it_tells_of() {
    assert_becomes(
        "std::atomic<int> x, told;
        void a() { x.store(1, std::memory_order_relaxed); told.store(1, std::memory_order_«relaxed|release»); }
        void b() { while (!told.load(std::memory_order_«relaxed|acquire»)) {} x.notify_all(); }
        void c() { x.wait(0, std::memory_order_relaxed); assert(x == 1); }",
        2,
    );
}

#[test]
fn a_fence_is_made_stronger_or_taken_out() {
    let text = |writer: &str, reader: &str| {
        format!(
            "atomic_int x, y, a, b;
            void one() {{ atomic_fetch_add_explicit(&x, 1, memory_order_relaxed); {writer}a = atomic_load_explicit(&y, memory_order_relaxed); }}
            void two() {{ atomic_fetch_add_explicit(&y, 1, memory_order_relaxed); __sync_synchronize(); b = atomic_load_explicit(&x, memory_order_relaxed); {reader}}}
            ~exists (a=0 /\\ b=0)"
        )
    };
    let [weak, full] = ["acq_rel", "seq_cst"].map(|order| format!("atomic_thread_fence(memory_order_{order}); "));
    assert_fixed(&fix(&text(&weak, "")), 1, &[&text(&full, "")]);
    assert_fixed(&trim(&text(&full, &weak)), 8, &[&text(&full, "")]);
}

#[test]
fn load_buffering_and_an_outcome_are_forbidden() {
    let text = "atomic_int x, y;
        void P0() { int a = atomic_load_explicit(&x, memory_order_relaxed); atomic_store_explicit(&y, 1, memory_order_relaxed); }
        void P1() { int b = atomic_load_explicit(&y, memory_order_relaxed); atomic_store_explicit(&x, 1, memory_order_relaxed); }
        ~exists (0:a=2 /\\ 1:b=2)";
    assert_eq!(fix(text).status, FixStatus::Unchanged);
    let forbidding =
        |outcome: &str| fix_with(text, &Options { outcome: Some(outcome.into()), ..Options::default() }, false);
    let fixing = forbidding("0:a=1; 1:b=1;");
    assert_fixed(&fixing, 2, &["acquire", "release"]);
    assert_eq!(fixing.changes[0].prevents.as_ref().unwrap().state.as_deref(), Some("0:a=1; 1:b=1;"));
    assert_eq!(forbidding("0:a=0; 1:b=0;").status, FixStatus::Impossible);
}

#[test]
fn a_program_that_asserts_something_may_keep_its_weak_states() {
    let text = "atomic_int x, y; int a, b;
        void one() { atomic_store_explicit(&x, 1, memory_order_relaxed); a = atomic_load_explicit(&y, memory_order_relaxed); }
        void two() { atomic_store_explicit(&y, 1, memory_order_relaxed); b = atomic_load_explicit(&x, memory_order_relaxed); assert(b < 2); }";
    assert_eq!(fix(text).status, FixStatus::Unchanged);
    let fixing = fix(&text.replace("assert(b < 2);", ""));
    assert_eq!((fixing.cost, fixing.verdict.contains("only the final states of SC")), (Some(8), true));
}

#[test]
fn a_fix_for_one_machine_warns_if_the_language_asks_for_more() {
    let warnings = |name: &str, model: Model| {
        let fixing = fix_with(&code(name), &Options { model: Some(model.into()), ..Options::default() }, false);
        Vec::from_iter(fixing.warnings.iter().map(|it| format!("{}: {}", it.place.line, it.message.as_str())))
    };
    let race = "is not right in the language: under the C++ model, there is a data race on `job.cost`, between line 8 and line 11";
    assert_eq!(warnings("fix-relies-on-dependency.cpp", Model::Tso), [format!("8: the program {race}")]);
    assert_eq!(warnings("trim-ring.cpp", Model::Armv8), [""; 0]);
}

#[test]
fn a_fix_that_is_cut_short_is_not_called_fixed() {
    struct After(u64);
    impl Watcher for After {
        fn keep_going(&mut self, steps: u64) -> bool {
            steps < self.0
        }
    }
    let text = code("trim-ring.cpp").replace("acquire", "relaxed");
    let cut_after = |steps| report::fix(&text, &Options::default(), &FixRequest::default(), &mut After(steps)).unwrap();
    let mut fixings = (0..30).map(|power| cut_after(1 << power));
    let first = fixings.next().unwrap();
    assert_eq!((first.status, first.limit), (FixStatus::Undecided, Some(Limit::Time)));
    let settled = fixings.find(|fixing| fixing.status != FixStatus::Undecided).unwrap();
    assert_fixed(&settled, 2, &[]);
}

#[test]
fn each_algorithm_of_the_gallery_is_right_after_trimming_or_has_no_fix() {
    let folder = "examples/12-algorithms-in-c-and-c++";
    let mut beyond_orders = Vec::new();
    for (path, text) in [files_in(folder, "c"), files_in(folder, "cpp")].concat() {
        let request = FixRequest { trim: Some(true), others: Some(0) };
        let fixing = report::fix(&text, &Options::default(), &request, &mut Unwatched).unwrap();
        match fixing.status {
            FixStatus::Impossible => beyond_orders.push(path.file_stem().unwrap().to_str().unwrap().to_owned()),
            _ => assert!(fixing.cheapest && is_right(&fixing.text), "{path:?}: {}", fixing.verdict.as_str()),
        }
    }
    beyond_orders.sort();
    assert_eq!(beyond_orders, ["08-clh-keeps-its-node", "14-barrier-late-reset"]);
}

/// One access, which leaves what it reads in `r`, with each stronger way to write it.
fn access(call: String, orders: &[(u32, &str)], weakest: &str) -> (String, Vec<(u32, String)>) {
    let with = |order: &str| call.replace('#', &format!("memory_order_{order}"));
    (with(weakest), orders.iter().map(|&(price, order)| (price, with(order))).collect())
}

/// A chain of threads hands plain data on. Each goes on only if it has seen the one before it.
fn relay(rng: &mut Rng) -> Sketch {
    const UPDATES: [(u32, &str); 4] = [(1, "acquire"), (1, "release"), (2, "acq_rel"), (3, "seq_cst")];
    let plain = |line: &str| (line.to_owned(), Vec::new());
    let threads = rng.usize(2..=3);
    let mut sketch = vec![plain("atomic_int x, y; int data;")];
    let mut location = "x";
    for thread in 0..threads {
        sketch.push(plain(&format!("void P{thread}() {{ int r = {};", rng.choice([thread, 9]).unwrap())));
        if thread > 0 {
            sketch.push(match rng.u8(..3) {
                0 => access(format!("r = atomic_load_explicit(&{location}, #);"), &[(1, "acquire")], "relaxed"),
                1 => access(format!("r = atomic_fetch_or_explicit(&{location}, 0, #);"), &UPDATES, "relaxed"),
                _ => access(
                    format!("atomic_compare_exchange_strong_explicit(&{location}, &r, {thread}, #);"),
                    &EXCHANGES,
                    "relaxed, memory_order_relaxed",
                ),
            });
            sketch.extend([plain(&format!("if (r == {thread}) {{")), gap()]);
        }
        let is_last = thread + 1 == threads;
        if thread == 0 || is_last || rng.bool() {
            sketch.push(plain(if is_last { "assert(data);" } else { "data = 1;" }));
            sketch.extend((!is_last).then(gap));
        }
        if !is_last {
            location = rng.choice(["x", "y"]).unwrap();
            let value = thread + 1;
            sketch.push(match rng.bool() {
                true => {
                    access(format!("atomic_store_explicit(&{location}, {value}, #);"), &[(1, "release")], "relaxed")
                }
                false => access(format!("atomic_exchange_explicit(&{location}, {value}, #);"), &UPDATES, "relaxed"),
            });
        }
        sketch.push(plain(if thread > 0 { "} }" } else { "}" }));
    }
    sketch
}

#[test]
fn no_cheaper_set_of_changes_rids_a_random_program_of_its_races() {
    let mut prices = Vec::new();
    for seed in 0..tries(40) {
        let rng = &mut Rng::with_seed(seed);
        let sketch = relay(rng);
        let weakest: String = sketch.iter().map(|line| format!("{}\n", line.0)).collect();
        let fixing = fix(&weakest);
        let cost = fixing.cost.unwrap_or_else(|| panic!("{}\n{weakest}", fixing.verdict.as_str()));
        assert!(cost > 0 && fixing.cheapest && is_right(&fixing.text), "{}", fixing.text);
        assert!(!is_fixable(&sketch, "", cost - 1, &is_right), "{cost} is too much for\n{weakest}");
        prices.push(cost);

        let any_way =
            |(weak, others): &(String, Vec<(u32, String)>)| rng.choice(others).map_or(weak, |it| &it.1).clone();
        let overdone = Vec::from_iter(sketch.iter().map(any_way)).join("\n");
        let trimmed = trim(&overdone);
        assert!(trimmed.cost == Some(cost) && is_right(&trimmed.text), "{overdone}\n{}", trimmed.text);
    }
    assert!(prices.contains(&2) && prices.contains(&4), "{prices:?}");
}
