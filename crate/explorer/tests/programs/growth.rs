//! Programs whose executions are far too many to visit, with a ceiling on the states that the reductions leave.

use litflow_explorer::Reductions;

use crate::{explored, program, verdict_of};

#[track_caller]
fn settles_within(most_states: usize, code: &str) {
    let exploration = explored(code, Reductions::ALL).unwrap();
    assert_eq!(verdict_of(&exploration), "right", "{code}");
    assert!(exploration.visited <= most_states, "{} states for {code}", exploration.visited);
}

#[test]
fn counters_merge() {
    let code =
        "atomic<int> a, b; void once() { a++; } void often() { for (int i = 0; i < 30; i++) a.fetch_add(1, RLX); }
        void both() { for (int i = 0; i < 10; i++) { a.fetch_add(1, RLX); b.fetch_add(1, RLX); } }";
    settles_within(20, &program(code, &["once"; 12], "assert(a == 12);"));
    settles_within(2_500, &program(code, &["often"; 2], "assert(a == 60);"));
    settles_within(2_000, &program(code, &["both"; 2], "assert(a + b == 40);"));
}

#[test]
fn a_lock_forgets_who_has_held_it_in_which_order() {
    let threads = ["f, 1", "f, 2", "f, 3", "f, 4", "f, 5", "f, 6", "f, 7"];
    let ticket = "atomic<int> next, owner; int sum;
        void f(int k) { int own = next.fetch_add(1, RLX); while (owner.load(ACQ) != own); sum += k; owner.store(own + 1, REL); }";
    settles_within(800, &program(ticket, &threads, "assert(sum == 28);"));
    let clh = "atomic<int> nodes[8]; atomic<atomic<int>*> tail{nodes}; int sum;
        void f(int k) { nodes[k].store(1, RLX); auto* before = tail.exchange(nodes + k); while (before->load(ACQ)); sum += k; nodes[k].store(0, REL); }";
    settles_within(2_500, &program(clh, &threads, "assert(sum == 28);"));
}

#[test]
fn retries_add_few_states() {
    let code = "struct N { int v; N* next; }; atomic<N*> top;
        void push(int v) { N* n = new N{v, top}; while (!top.compare_exchange_weak(n->next, n)); }";
    let threads = ["push, 1", "push, 2", "push, 3", "push, 4", "push, 5"];
    settles_within(
        2_000,
        &program(code, &threads, "int sum = 0; for (N* n = top; n; n = n->next) sum += n->v; assert(sum == 15);"),
    );
}

#[test]
fn threads_that_share_nothing_do_not_interleave() {
    let code = "int a[2000]; void f(int first) { for (int i = first; i < 2000; i += 4) a[i] = i; }";
    settles_within(1, &program(code, &["f, 0", "f, 1", "f, 2", "f, 3"], "assert(a[1999] == 1999);"));
}
