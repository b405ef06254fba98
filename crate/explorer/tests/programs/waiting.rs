//! Loops, locks and sleep.

use litflow_explorer::Reductions;

use crate::{expect, explored, program, verdict_of};

#[test]
fn a_condition_variable_needs_its_loop_its_mutex_and_enough_notifications() {
    let code = "mutex m; condition_variable cv; atomic<int> ready;
        void one() { { lock_guard<mutex> g(m); ready = 1; } cv.notify_one(); }
        void all() { { lock_guard<mutex> g(m); ready = 1; } cv.notify_all(); }
        void unlocked() { ready = 1; cv.notify_all(); }
        void loops() { unique_lock<mutex> l(m); while (!ready) cv.wait(l); }
        void trusts() { unique_lock<mutex> l(m); if (!ready) cv.wait(l); assert(ready); }";
    expect("right", &program(code, &["one", "loops"], ""));
    expect("right", &program(code, &["all", "loops", "loops"], ""));
    expect("hang", &program(code, &["one", "loops", "loops"], ""));
    expect("hang", &program(code, &["unlocked", "loops"], ""));
    expect("assertion", &program(code, &["one", "trusts"], ""));
}

#[test]
fn a_wait_on_an_atomic_needs_a_notification_after_the_store() {
    let code = "atomic<int> gate; void sleeps() { gate.wait(0, RLX); }
        void one() { gate.store(1, RLX); gate.notify_one(); } void all() { gate.store(1, RLX); gate.notify_all(); }
        void early() { gate.notify_all(); gate.store(1, RLX); }
        atomic<int> told; void tells() { gate.store(1, RLX); told.store(1, ORDER); }
        void relays() { while (!told.load(ACQ)); gate.notify_all(); }";
    let with = |order, threads: &[&str]| program(&format!("#define ORDER {order}\n{code}"), threads, "");
    expect("right", &with("REL", &["one", "sleeps"]));
    expect("right", &with("REL", &["all", "sleeps", "sleeps"]));
    expect("hang", &with("REL", &["one", "sleeps", "sleeps"]));
    expect("hang", &with("REL", &["early", "sleeps"]));
    expect("right", &with("REL", &["tells", "relays", "sleeps"]));
    expect("hang", &with("RLX", &["tells", "relays", "sleeps"]));
}

#[test]
fn mutexes_deadlock_unless_a_thread_backs_off() {
    let code = "mutex a, b; int count; void both(mutex* p, mutex* q) { p->lock(); q->lock(); count++; q->unlock(); p->unlock(); }
        void tries(mutex* p, mutex* q) { while (p->lock(), !q->try_lock()) p->unlock(); count++; q->unlock(); p->unlock(); }";
    expect("right", &program(code, &["both, &a, &b", "both, &a, &b"], "assert(count == 2);"));
    expect("hang", &program(code, &["both, &a, &b", "both, &b, &a"], ""));
    expect("hang", &program(code, &["both, &a, &a"], ""));
    expect("right", &program(code, &["tries, &a, &b", "tries, &b, &a"], "assert(count == 2);"));
}

#[test]
fn polling_under_a_mutex_is_waiting() {
    let code = "mutex m; bool flag; void set(bool to) { lock_guard<mutex> g(m); flag = to; }
        void poll() { for (;;) { lock_guard<mutex> g(m); if (flag) break; } }";
    expect("right", &program(code, &["poll", "set, true", "poll"], ""));
    expect("hang", &program(code, &["poll", "set, false", "poll"], ""));
}

#[test]
fn a_wait_needs_no_bound_unless_its_count_matters() {
    let loops = [
        ("int n = 0; while (!flag) n++;", "right"),
        ("int n = 0; while (!flag) if (++n > 100) this_thread::yield();", "right"),
        ("int n = 0; while (!flag) if (++n > 100) { n = 0; this_thread::yield(); }", "right"),
        ("int n = 1; while (!flag) { for (int i = 0; i < n; i++); if (n < 64) n *= 2; }", "right"),
        ("while (!plain) plain = flag;", "right"),
        ("while (!flag) plain ^= 1;", "right"),
        ("int n = 0; while (!flag) n++; plain = n;", "Loop"),
        ("while (!flag) shared++;", "Loop"),
    ];
    for (body, verdict) in loops {
        let code = format!("atomic<int> flag, shared; int plain; void set() {{ flag = 1; }} void wait() {{ {body} }}");
        expect(verdict, &program(&code, &["wait", "set"], ""));
        if verdict == "right" {
            expect("hang", &program(&code, &["wait"], ""));
        }
    }
}

#[test]
fn a_bound_hides_no_defect_that_a_few_hundred_passes_show() {
    let code =
        "atomic<int> flag; void set() { flag = 1; } void wait() { int n = 0; while (!flag) n++; assert(n < 300); }";
    expect("assertion", &program(code, &["wait", "set"], ""));
    let counted =
        "atomic<int> flag; void f() { int sum = 0; for (int i = 0; i < 500; i++) sum += flag; assert(!sum); }";
    expect("right", &program(counted, &["f"], ""));
}

#[test]
fn a_long_idle_pass_is_a_hang_too() {
    let code = "atomic<int> x, flags[5000]; void set() { x = 1; }
        void scans() { if (!x) for (;;) for (int i = 0; i < 5000; i++) if (flags[i].load(RLX)) return; }";
    assert_eq!(verdict_of(&explored(&program(code, &["set", "scans"], ""), Reductions::ALL).unwrap()), "hang");
}

#[test]
fn a_stale_load_can_lead_into_a_hang() {
    let code = "atomic<int> x, y; mutex m; void set() { x = 1; } void keep() { m.lock(); x = 1; }
        void spins() { if (!x) while (!y); } void locks() { if (!x) { while (!x); m.lock(); } }";
    expect("hang", &program(code, &["set", "spins"], ""));
    expect("hang", &program(code, &["keep", "locks"], ""));
}

#[test]
fn a_thread_that_never_ends_starves_no_other() {
    let code = "int a, b; void spins() { for (;;); } void flips() { for (;;) a ^= 1; } void fails() { assert(b); }";
    expect("hang", &program(code, &["spins"], ""));
    expect("assertion", &program(code, &["spins", "fails"], ""));
    expect("assertion", &program(code, &["flips", "fails"], ""));
}

#[test]
fn what_grows_without_end_stops_at_a_limit() {
    for code in
        ["int f() { return f() + 1; }", "void f() { thread t(f); t.join(); }", "void f() { for (;;) new char[60000]; }"]
    {
        expect("Events", &program(code, &["f"], ""));
    }
}

#[test]
fn waiting_is_no_defect_once_the_program_has_ended() {
    expect("right", "atomic<int> flag; void f() { while (!flag); } int main() { thread(f).detach(); }");
    expect("right", &program("atomic<int> flag; void f() { while (!flag); } void g() { exit(0); }", &["f", "g"], ""));
}

#[test]
fn a_weak_exchange_fails_for_no_reason_but_not_for_ever() {
    let code = "atomic<int> x, tries; bool attempt() { int zero = 0; return x.compare_exchange_weak(zero, 1); }
        void thrice() { assert(attempt() || attempt() || attempt()); } void always() { while (!attempt()) tries++; }";
    expect("assertion", &program(code, &["thrice"], ""));
    expect("right", &program(code, &["always"], ""));
    expect("assertion", &program(code, &["always"], "assert(!tries);"));
    let counts =
        format!("{code} void counts(int most) {{ int n = 0; while (!attempt()) n++; assert(n >= 0 && n != most); }}");
    expect("right", &program(&counts, &["counts, -1"], ""));
    expect("assertion", &program(&counts, &["counts, 100"], ""));
}
