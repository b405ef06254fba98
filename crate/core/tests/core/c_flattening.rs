//! From the abstract machine to a processor: what is left for the search, threads, and the mappings.

use litflow_core::report;
use litflow_core::report::types::{Defect, Engine, Options, Run, Verifying};
use program::language::Model;
use program::limits::Unwatched;

use crate::support::{first_problem, lines, on_large_stack};

const MACHINES: [Model; 3] = [Model::Armv8, Model::Riscv, Model::Tso];

fn on(model: Model) -> Options {
    Options { model: Some(model.into()), ..Options::default() }
}

fn run_on(text: &str, model: Model) -> Run {
    report::run(text, &on(model), &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

fn verify_on(text: &str, model: Model) -> Verifying {
    report::verify(text, &on(model), &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

/// The same on every machine.
fn defect(text: &str) -> Option<Defect> {
    let verdicts = MACHINES.map(|model| verify_on(text, model));
    for verifying in &verdicts {
        let expected = (Some(verdicts[0].defect.is_none()), verdicts[0].defect);
        assert_eq!((verifying.verified, verifying.defect), expected, "{}\n{text}", verifying.verdict.as_str());
    }
    verdicts[0].defect
}

/// Whether each machine can meet the claim's condition.
fn reached(text: &str) -> [bool; 3] {
    MACHINES.map(|model| run_on(text, model).positive > 0)
}

/// Those of the compiled code for ARMv8, without their comments.
fn statements(text: &str) -> Vec<String> {
    let code = run_on(text, Model::Armv8).compilation.unwrap().code;
    let threads = &code[code.find("thread 0").unwrap()..];
    let indented = threads.lines().filter(|line| line.starts_with("  ") && !line.starts_with("    "));
    indented.map(|line| line.split("//").next().unwrap().trim().into()).collect()
}

/// `P0` runs the body with `n` at each of 0, 1 and 2, which it cannot know beforehand.
fn with_unknown(declarations: &str, body: &str) -> String {
    format!(
        "atomic_int input; {declarations}
         void P0(void) {{ int n = input; {body} }}
         void P1(void) {{ input = 1; input = 2; }}"
    )
}

fn values_of_r(declarations: &str, body: &str) -> Vec<String> {
    let text = with_unknown(declarations, body) + "\nlocations [0:n] exists (0:r=0)";
    let mut states = lines(&run_on(&text, Model::Armv8));
    states.sort();
    states.iter().map(|state| state.rsplit('=').next().unwrap().trim_end_matches(';').into()).collect()
}

#[test]
fn counted_loops_over_private_memory_leave_no_code_and_keep_their_final_values() {
    let text = "int d[32], sum;
        void P0(void) { for (int i = 0; i < 32; i++) d[i] = i; for (int i = 0; i < 32; i++) sum += d[i]; }
        void P1(void) {}
        exists (sum=496 /\\ d[31]=31)";
    assert_eq!(statements(text), [""; 0]);
    assert_eq!(lines(&run_on(text, Model::Armv8)), ["[d[31]]=31; [sum]=496;"]);
}

#[test]
fn a_private_global_shows_a_final_value_that_is_no_constant() {
    let text = with_unknown("int d[20];", "for (int i = 0; i < 20; i++) d[i] = n + i;") + "\nexists (d[19]=21)";
    assert_eq!(lines(&run_on(&text, Model::Armv8)), ["[d[19]]=19;", "[d[19]]=20;", "[d[19]]=21;"]);
    assert_eq!(statements(&text).iter().filter(|it| it.contains("d[19]") && it.starts_with("store")).count(), 1);
}

#[test]
fn values_that_are_not_known_go_through_every_kind_of_code() {
    let cases = [
        ("", "int a[3] = {5, 6, 7}; a[n] += 10; int r = a[0] + a[n];", ["30", "21", "22"]),
        ("", "int r = 0; for (int i = 0; i < n; i++) r += i + 3;", ["0", "3", "7"]),
        (
            "",
            "int a = 1, b = 2; for (int i = 0; i < n; i++) { int t = a; a = b; b = t; } int r = 10 * a + b;",
            ["12", "21", "12"],
        ),
        ("", "int a = 1, b = 2, *p = &a; if (n) p = &b; *p = 9; int r = 10 * a + b;", ["92", "19", "19"]),
        ("", "int r = 0; if (n == 1) goto in; while (r < 4) { r += 3; in: r += 2; }", ["5", "7", "5"]),
        (
            "int f(int k) { return k + 1; } int g(int k) { return 2 * k; }",
            "int (*h)(int) = n ? f : g; int r = h(n + 3);",
            ["6", "5", "6"],
        ),
        (
            "int power(int b, int e) { return e ? b * power(b, e - 1) : 1; }",
            "int r = power(n + 1, 3);",
            ["1", "8", "27"],
        ),
        (
            "union u { int i; unsigned char c[4]; };",
            "union u u; u.i = 0x01020300 + n; u.c[3] = n; int r = u.i >> 24 | u.c[0] << 4;",
            ["0", "17", "34"],
        ),
        ("", "int a[3] = {1, 2, 3}; memmove(a + 1, a, n * sizeof(int)); int r = 10 * a[1] + a[2];", ["23", "13", "12"]),
        ("", "short a[2] = {7, 7}; memset(a, n, 2); int r = a[0] + a[1];", ["7", "264", "521"]),
        ("", "unsigned long all = -1; int r = all / (n + 1ul) % 10;", ["5", "7", "5"]),
        ("long v = 4;", "uintptr_t t = (uintptr_t)&v | 1; int r = *(long *)(t & ~1ul) + (t & 1) + n;", ["5", "6", "7"]),
    ];
    for (declarations, body, expected) in cases {
        assert_eq!(values_of_r(declarations, body), expected, "{body}");
    }
}

#[test]
fn a_dependency_passes_through_calls_and_private_memory() {
    let text = |value: &str| {
        format!(
            "int x, y; struct box {{ int v[2]; }}; int pass(struct box b) {{ return b.v[1] ^ b.v[1]; }}
             void P0(void) {{ int r = READ_ONCE(x); struct box b = {{{{r, {value}}}}}; WRITE_ONCE(y, pass(b) + 1); }}
             void P1(void) {{ int r = smp_load_acquire(&y); WRITE_ONCE(x, 1); }}
             exists (0:r=1 /\\ 1:r=1)"
        )
    };
    assert_eq!(reached(&text("r")), [false; 3]);
    assert_eq!(reached(&text("3")), [true, true, false]);
}

#[test]
fn an_index_outside_a_member_and_a_missing_return_are_faults() {
    let inner = "struct { int a[2], b; } s;";
    assert_eq!(defect(&with_unknown(inner, "s.a[n] = 1;")), Some(Defect::Fault));
    assert_eq!(defect(&with_unknown(inner, "if (n < 2) s.a[n] = 1; assert(!s.b);")), None);
    assert_eq!(defect(&with_unknown("", "if (n == 2) __builtin_unreachable();")), Some(Defect::Fault));
    assert_eq!(defect(&with_unknown("void f(void) {}", "void (*g)(void) = n ? f : 0; g();")), Some(Defect::Fault));
}

#[test]
fn each_pass_of_a_counted_loop_allocates_an_object_of_its_own() {
    let text = "struct node { struct node *next; long v; }; _Atomic(struct node *) head;
        void P0(void) {
          for (int i = 1; i <= 3; i++) { struct node *n = malloc(sizeof *n); n->v = i; n->next = head; head = n; }
        }
        void P1(void) { struct node *n = head; if (n && n->next) assert(n->v == n->next->v + 1); }";
    assert_eq!(defect(text), None);
}

fn with_main(declarations: &str, body: &str) -> String {
    format!("#include <pthread.h>\n{declarations}\nint main(void) {{ pthread_t t, u; {body} }}")
}

#[test]
fn any_thread_may_start_and_join_others() {
    let workers = "atomic_int flag; int data;
        void *raise(void *p) { flag = 1; return 0; }
        void *add(void *p) { data += (long)p; return (void *)(long)data; }
        void *nest(void *p) { pthread_t t; data = 3; pthread_create(&t, 0, add, p); pthread_join(t, 0); return 0; }
        void *leave(void *p) { if (flag) pthread_exit((void *)7); return (void *)8; }";
    let right = [
        "pthread_create(&t, 0, nest, (void *)4); pthread_join(t, 0); assert(data == 7);",
        "pthread_create(&t, 0, raise, 0); long n = flag;
         if (n) pthread_create(&u, 0, add, (void *)5); if (n) pthread_join(u, 0); assert(data == 5 * n);",
        "pthread_create(&t, 0, raise, 0); long n = flag; void *r;
         pthread_create(&u, 0, add, (void *)(n + 1)); pthread_join(u, &r); assert((long)r == n + 1);",
        "pthread_create(&t, 0, raise, 0); pthread_join(t, 0); void *r;
         pthread_create(&u, 0, leave, 0); pthread_join(u, &r); assert((long)r == 7);",
    ];
    for body in right {
        assert_eq!(defect(&with_main(workers, body)), None, "{body}");
        let contrary = body.replace(" == ", " != ");
        assert_eq!(defect(&with_main(workers, &contrary)), Some(Defect::Assertion), "{contrary}");
    }
}

#[test]
fn a_loop_counts_though_the_threads_that_it_starts_read_its_counter() {
    let text = |work: &str, rest: &str| {
        let worker = format!("int seen[3]; void *work(void *p) {{ {work}; return 0; }}");
        with_main(&worker, &format!("pthread_t all[2]; int i; {rest}"))
    };
    let counted = "for (i = 0; i < 2; i++) pthread_create(&all[i], 0, work, &i);
        for (int k = 0; k < 2; k++) pthread_join(all[k], 0);";
    assert_eq!(defect(&text("seen[*(int *)p] = 1", &format!("{counted} assert(seen[0]);"))), Some(Defect::Assertion));
    assert_eq!(defect(&text("assert(*(int *)p < 3)", counted)), None);
    for work in ["*(int *)p = 2", "__sync_fetch_and_add((int *)p, 1)"] {
        let once = "i = 1; pthread_create(&t, 0, work, &i); pthread_join(t, 0); assert(i == 2);";
        assert_eq!(defect(&text(work, once)), None, "{work}");
    }
}

#[test]
fn after_exit_nothing_waits_and_no_join_returns() {
    let workers =
        "atomic_int never; void *quit(void *p) { exit(0); } void *spin(void *p) { while (!never); return 0; }";
    let body = "pthread_create(&t, 0, quit, 0); pthread_create(&u, 0, spin, 0); pthread_join(t, 0); assert(0);";
    assert_eq!(defect(&with_main(workers, body)), None);
}

#[test]
fn a_join_is_not_told_as_a_loop() {
    let worker = "atomic_int never; void *spin(void *p) { while (!never); return 0; }";
    let text = with_main(worker, "pthread_create(&t, 0, spin, 0); pthread_join(t, 0); assert(never);");
    let verdict = verify_on(&text, Model::Armv8).verdict;
    assert!(verdict.contains("waits at `pthread_join(t, 0)` (line 3) for P0 (spin), which never ends"), "{verdict:?}");
    assert!(!verdict.contains("P0_ended"), "{verdict:?}");
}

/// Without the claim that stands for the end of `main`, twelve threads would take hours.
#[test]
fn checks_after_the_last_join_are_judged_on_final_states() {
    let text = |threads: usize, step: &str, check: &str| {
        let worker = format!("atomic_int count; unsigned char small = 255; void *add(void *p) {{ {step}; return 0; }}");
        let body = format!(
            "pthread_t all[{threads}];
             for (int i = 0; i < {threads}; i++) pthread_create(&all[i], 0, add, 0);
             for (int i = 0; i < {threads}; i++) pthread_join(all[i], 0);
             {check}"
        );
        with_main(&worker, &body)
    };
    assert_eq!(verify_on(&text(12, "count++", "assert(count == 12);"), Model::Armv8).verified, Some(true));
    let checks = [
        ("assert(count == 2);", false),
        ("assert(count == 1 || count == 2);", true),
        ("assert(count > 0 && count > 1);", false),
        ("if (count == 1) assert(small == 255); else assert(count == 2);", true),
        ("if (count == 2) return 0; assert(small == 0);", false),
        ("int n = 5; if (count == 1) n = 6; assert(n == 5);", false),
        ("int n = count == 1 ? 7 : 8; assert(n == count + 6);", true),
    ];
    for (check, holds) in checks {
        assert_eq!(defect(&text(2, "count = count + 1", check)), (!holds).then_some(Defect::Assertion), "{check}");
    }
}

#[test]
fn a_once_flag_hands_its_work_to_every_caller() {
    let text = "#include <mutex>
        std::once_flag once; int data;
        void use() { std::call_once(once, [] { data++; }); assert(data == 1); }
        void P0() { use(); } void P1() { use(); } void P2() { use(); }";
    assert_eq!(defect(text), None);
}

#[test]
fn each_thread_has_its_own_thread_local() {
    let text = "_Thread_local int own = 4; _Atomic(int *) shown;
        void P0(void) { own++; shown = &own; }
        void P1(void) { int *other = shown; assert(own == 4 && other != &own && (!other || *other == 5)); }";
    assert_eq!(defect(text), None);
}

#[test]
fn no_mapping_is_stronger_than_real_code() {
    let buffering = |between: &str| {
        format!(
            "spinlock_t l; int x, y, z = 1; atomic_bool b;
             void P0(void) {{ WRITE_ONCE(x, 1); int failed = {between}; int r = READ_ONCE(y); }}
             void P1(void) {{ WRITE_ONCE(y, 1); smp_mb(); int r = READ_ONCE(x); }}
             void P2(void) {{ spin_lock(&l); }}
             exists (0:failed=1 /\\ 0:r=0 /\\ 1:r=0)"
        )
    };
    assert_eq!(reached(&buffering("!spin_trylock(&l)")), [true; 3]);
    assert_eq!(reached(&buffering("cmpxchg(&z, 0, 2) != 0")), [true; 3]);
    assert_eq!(reached(&buffering("cmpxchg(&z, 1, 2) == 1")), [false; 3]);

    let bytes = "atomic_bool x, y;
        void P0(void) { atomic_exchange(&x, 1); int r = atomic_load_explicit(&y, memory_order_relaxed); }
        void P1(void) { atomic_exchange(&y, 1); int r = atomic_load_explicit(&x, memory_order_relaxed); }
        exists (0:r=0 /\\ 1:r=0)";
    assert_eq!(reached(bytes), [false, true, false]);
    assert_eq!(reached(&bytes.replace("atomic_bool", "atomic_int")), [false; 3]);

    let waiting = "int x, y, f;
        void P0(void) { int r = READ_ONCE(x); smp_cond_load_acquire(&f, VAL == 0); WRITE_ONCE(y, 1); }
        void P1(void) { int r = READ_ONCE(y); smp_mb(); WRITE_ONCE(x, 1); }
        exists (0:r=1 /\\ 1:r=1)";
    assert!(reached(waiting)[1]);

    let weak =
        "atomic_int x; void P0(void) { int e = 0; int r = atomic_compare_exchange_weak(&x, &e, 1); } exists (0:r=0)";
    assert_eq!(reached(weak), [false, true, false]);
    assert_eq!(reached(&weak.replace("_weak", "_strong")), [false; 3]);
}

#[test]
fn a_loop_round_a_conditional_operation_of_the_kernel_is_settled() {
    let text = |lock: &str, unlock: &str| {
        format!(
            "int l, inside; spinlock_t s;
             void work(void) {{ while ({lock}); assert(!inside++); inside--; {unlock}; }}
             void P0(void) {{ work(); }} void P1(void) {{ work(); }} void P2(void) {{ work(); }}"
        )
    };
    assert_eq!(defect(&text("cmpxchg_acquire(&l, 0, 1)", "smp_store_release(&l, 0)")), None);
    assert_eq!(defect(&text("!spin_trylock(&s)", "spin_unlock(&s)")), None);
    assert_eq!(defect(&text("cmpxchg(&l, 0, 1)", "")), Some(Defect::Hang));
}

#[test]
fn a_weak_compare_exchange_does_not_fail_for_ever() {
    let text = |step: &str, check: &str| {
        format!(
            "atomic_int top, next;
             void push(int v) {{
               int old = top, tries = 0;
               do {{ {step}; }} while (!atomic_compare_exchange_weak(&top, &old, v));
               assert({check});
             }}
             void P0(void) {{ push(1); }} void P1(void) {{ push(2); }}"
        )
    };
    assert_eq!(defect(&text("next = old", "top")), None);
    let counted = text("next = old; tries++", "tries < 4");
    assert_eq!(MACHINES.map(|model| verify_on(&counted, model).verified), [Some(true), Some(false), Some(true)]);
}

#[test]
fn what_cannot_be_flattened_is_refused_by_name() {
    let cases = [
        ("int f(int k) { return k ? f(k - 1) + f(k - 1) : 0; }", "f(n);", "recursion, here of `f`,"),
        ("", "while (input) malloc(4);", "allocation in a loop that does not count"),
        ("", "malloc(n);", "allocation of a size that depends"),
        ("", "*(volatile char *)&input = 1;", "mixed-size accesses: `input` has 4 bytes, and this access has 1"),
        ("pthread_cond_t c; pthread_mutex_t m;", "pthread_cond_wait(&c, &m);", "a condition variable is not supported"),
        (
            "void *f(void *p) { return 0; }",
            "pthread_t t; while (input) pthread_create(&t, 0, f, 0);",
            "starting a thread in a loop",
        ),
    ];
    on_large_stack(move || {
        for (declarations, body, expected) in cases {
            let said = first_problem(&with_unknown(declarations, body));
            assert!(said.contains(expected), "{body}: {said}");
        }
    });
}

#[test]
fn a_pointer_that_is_not_known_leads_only_to_functions_that_fit_its_type() {
    let text = |call: &str| {
        format!(
            "int narrow; long wide; void (*run)(int *); void (*other)(long *);
             void one(int *p) {{ *p = 1; }} void two(int *p) {{ *p = 2; }} void three(long *p) {{ *p = 3; }}
             void any(void *p) {{ *(int *)p = 4; }}
             void P0(void) {{ other = three; run = one; run = two; run = (void (*)(int *))any; }}
             void P1(void) {{ void (*f)(int *) = run; if (f) {{ f(&narrow); {call} }} }}
             void P2(void) {{ wide = narrow; }}"
        )
    };
    assert_eq!(defect(&text("assert(narrow != 0);")), None);
    assert_eq!(defect(&text("assert(narrow != 4);")), Some(Defect::Assertion));
}

#[test]
fn the_states_are_the_same_when_the_last_joins_are_left_out() {
    let checks = ["assert(x + y > 0);", "assert(x == 2);", "int sum = x + y; assert(sum > 0);", "y = 7;", "assert(p);"];
    for (check, pointer) in checks.into_iter().flat_map(|check| [(check, "0"), (check, "&y")]) {
        let text = format!(
            "int x, y, *p; void f() {{ int seen = y; x++; p = {pointer}; }} void g() {{ y = x + 1; x++; }}
             int main() {{ std::thread a(f), b(g); a.join(); b.join(); {check} }}"
        );
        let [by_calculus, by_steps] = [Engine::Calculus, Engine::Operational].map(|engine| {
            let run = crate::support::run_with(&text, engine);
            (run.states, run.assertion_fails, run.may_hang)
        });
        assert_eq!(by_calculus, by_steps, "{text}");
    }
}
