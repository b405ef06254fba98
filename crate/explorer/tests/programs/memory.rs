//! Objects, their lives and their bytes.

use litflow_explorer::Reductions;

use crate::{expect, explored, program};

#[test]
fn each_fault_is_found_in_private_and_in_shared_memory() {
    let cases = [
        ("NullPointer", "int* p = nullptr; KEEP(p); *p = 1;"),
        ("WildPointer", "int* p = (int*)0x12345678; KEEP(p); *p = 1;"),
        ("Dangling", "int* p = new int(1); KEEP(p); delete p; assert(*p);"),
        ("Dangling", "int* p; { int x = 1; p = &x; KEEP(p); } assert(*p);"),
        ("OutOfBounds", "int* p = new int[2]; KEEP(p); p[2] = 1;"),
        ("OutOfBounds", "int* p = new int[2]; int* q = new int[2]; KEEP(p); KEEP(q); p[1024] = 1;"),
        ("OutOfBounds", "struct { int a[2]; int b; } s; int i = 2; KEEP(&s.b); s.a[i] = 1;"),
        ("DoubleFree", "int* p = new int; KEEP(p); delete p; delete p;"),
        ("BadFree", "int x; KEEP(&x); free(&x);"),
        ("BadFree", "int* p = (int*)malloc(8); KEEP(p); free(p + 1);"),
        ("Unwritten", "int* p = new int; KEEP(p); if (*p) sink = nullptr;"),
        ("Unwritten", "int x; int y = x; KEEP(&y); assert(y + 1);"),
        ("right", "int x; int y = x; KEEP(&y);"),
        (
            "right",
            "struct S { char c; long l; } a, b; a.c = 1; a.l = 2; KEEP(&a); KEEP(&b); b = a; assert(b.c + b.l == 3);",
        ),
        ("DivisionByZero", "int z = 0; KEEP(&z); z = 1 / z;"),
        ("BadUnlock", "mutex m; m.unlock();"),
    ];
    for (verdict, body) in cases {
        for keep in ["", "sink = p"] {
            expect(verdict, &program(&format!("#define KEEP(p) {keep}\nint* sink; void f() {{ {body} }}"), &["f"], ""));
        }
    }
}

#[test]
fn a_race_needs_a_shared_byte() {
    let code = "union { char c[8]; int i[2]; long l; } u; long r;
        void low() { u.i[0] = 1; } void high() { u.i[1] = 2; } void byte() { u.c[5] = 1; } void all() { r = u.l; }";
    expect("right", &program(code, &["low", "high"], "assert(u.l == (2L << 32 | 1));"));
    expect("right", &program(code, &["low", "byte"], "assert(u.i[1] == 256);"));
    expect("race", &program(code, &["high", "byte"], ""));
    expect("race", &program(code, &["all", "byte"], ""));
    expect(
        "right",
        &program(code, &["all", "all2"], "").replace("int main", "void all2() { assert(!u.c[3]); } int main"),
    );
}

#[test]
fn an_object_is_handed_over_with_its_allocation_and_before_its_end() {
    let code = |store, load| {
        format!(
            "struct N {{ atomic<int> v; }}; atomic<N*> p;
            void put() {{ p.store((N*)calloc(1, sizeof(N)), {store}); }} void get() {{ if (N* n = p.load({load})) n->v++; }}"
        )
    };
    expect("race", &program(&code("RLX", "ACQ"), &["put", "get"], ""));
    expect("right", &program(&code("REL", "ACQ"), &["put", "get"], "free(p);"));
    let counted = |order| {
        format!(
            "struct B {{ atomic<int> n; }} *b = new B{{2}}; void drop() {{ if (b->n.fetch_sub(1, {order}) == 1) delete b; }}"
        )
    };
    expect("race", &program(&counted("REL"), &["drop", "drop"], ""));
    expect("right", &program(&counted("memory_order_acq_rel"), &["drop", "drop"], ""));
}

/// One access is in a pass that is retried, and the other comes after the whole loop.
#[test]
fn an_access_in_a_failed_pass_races_too() {
    let code = "int a, b; atomic<int*> p{&a}; atomic<int> done;
        void reader() { int* q; do { q = p.load(RLX); assert(*q == 0); } while (q != p.load(RLX) || q != &b); done.store(1, RLX); }
        void writer() { p.store(&b, RLX); while (!done.load(RLX)); a = 1; }";
    expect("race", &program(code, &["writer", "reader"], ""));
    let rewrites = "int a; atomic<int> go, done; void spins() { while (!go.load(RLX)) a = 0; done.store(1, RLX); }
        void reads() { go.store(1, RLX); while (!done.load(RLX)); assert(!a); }";
    expect("race", &program(rewrites, &["reads", "spins"], ""));
}

#[test]
fn pointers_pass_through_numbers_and_copies() {
    let code = "struct N { int v; }; atomic<unsigned long> slot;
        void put() { slot = (unsigned long)new N{7} | 1; }
        void get() { unsigned long u = slot; if (u & 1) assert(((N*)((u >> 1) << 1))->v == 7); }
        void own() {
            int x = 1, y = 2, *p = &x, *q; memcpy(&q, &p, sizeof p); assert(q == &x && q != &y && *q == 1);
            char s[6] = \"abcde\"; memmove(s + 1, s, 4); assert(s[1] == 'a' && s[4] == 'd');
        }";
    expect("right", &program(code, &["put", "get", "own"], ""));
}

#[test]
fn atomics_of_two_sizes_are_refused() {
    let code = "union { int i; long l; } u; void f() { __atomic_store_n(&u.i, 1, 0); __atomic_store_n(&u.l, 1, 0); }";
    let refusal = explored(&program(code, &["f"], ""), Reductions::ALL).unwrap_err();
    assert!(refusal.message.as_str().contains("two sizes"));
    let bytewise =
        "union { char c[4]; int i; } u; void f() { u.c[0] = 1; u.c[1] = 1; assert(!__atomic_load_n(&u.i, 0)); }";
    expect("assertion", &program(bytewise, &["f"], ""));
}

#[test]
fn each_thread_has_its_own_variables_and_one_does_the_work_once() {
    let code = "thread_local int own = 3; once_flag flag; int data;
        void f() { own++; assert(own == 4); call_once(flag, [] { data++; }); static int next = data + 1; assert(next == 2); }";
    expect("right", &program(code, &["f", "f", "f"], ""));
    let result = "void* f(void* p) { pthread_exit((char*)p + 1); }
        int main() { pthread_t t; void* r; pthread_create(&t, 0, f, (void*)4); pthread_join(t, &r); assert(r == (void*)5); AGAIN }";
    expect("right", &format!("#define AGAIN\n{result}"));
    expect("BadJoin", &format!("#define AGAIN pthread_join(t, 0);\n{result}"));
}

#[test]
fn a_thread_that_exits_ends_the_variables_of_all_its_calls() {
    let code = "int* p; void leave() { pthread_exit(0); } void* f(void*) { int x = 1; p = &x; leave(); abort(); }
        int main() { pthread_t t; pthread_create(&t, 0, f, 0); pthread_join(t, 0); assert(*p); }";
    expect("Dangling", code);
}

#[test]
fn dependencies_pass_through_calls_and_private_memory() {
    let code = |value| {
        format!(
            "atomic<int> x, y; int a, b; int same(int* p) {{ return p[1] - p[1] + 1; }}
            void f() {{ int own[2]; own[1] = a = x.load(RLX); y.store({value}, RLX); }}
            void g() {{ b = y.load(RLX); x.store(b, RLX); }}"
        )
    };
    expect("assertion", &program(&code("1"), &["f", "g"], "assert(!(a && b));"));
    expect("right", &program(&code("same(own)"), &["f", "g"], "assert(!(a && b));"));
}

/// The update that the first thread reads from writes nothing in any execution without load buffering.
#[test]
fn an_update_can_overtake_another_by_load_buffering() {
    let code = "atomic<int> x, y; int a;
        void f() { a = x.fetch_add(1, RLX); y.store(1, RLX); }
        void g() { int zero = 0; if (y.load(RLX)) x.compare_exchange_strong(zero, 5, RLX); }";
    expect("assertion", &program(code, &["f", "g"], "assert(a != 5);"));
}

/// With no load buffering, the second thread never finds `y` set, and so never stores 2.
#[test]
fn a_promise_can_have_a_value_that_only_load_buffering_gives() {
    let code = "atomic<int> x, y; bool won;
        void f() { int two = 2; won = x.compare_exchange_strong(two, 1, RLX); while (!x.load(RLX)); y.store(1, RLX); }
        void g() { x.store(y.load(RLX) + 1, RLX); }";
    expect("assertion", &program(code, &["f", "g"], "assert(!won);"));
}

#[test]
fn a_plain_read_passes_over_a_store_that_its_own_thread_has_yet_to_make() {
    let code = "atomic<int> x, y; int a;
        void f() { a = x.load(RLX); a += *(int*)&y; y.store(1, RLX); } void g() { x.store(y.load(RLX) + 1, RLX); }";
    expect("assertion", &program(code, &["f", "g"], "assert(a != 2);"));
}

#[test]
fn fences_synchronise_both_ways_round_load_buffering() {
    let code = "atomic<int> x, y; int a, b, d, e;
        void f() { d = 1; atomic_thread_fence(REL); a = x.load(RLX); atomic_thread_fence(ACQ); y.store(1, RLX); if (a) assert(e); }
        void g() { e = 1; atomic_thread_fence(REL); b = y.load(RLX); atomic_thread_fence(ACQ); x.store(1, RLX); if (b) assert(d); }";
    expect("right", &program(code, &["f", "g"], ""));
    expect("assertion", &program(code, &["f", "g"], "assert(!(a && b));"));
}
