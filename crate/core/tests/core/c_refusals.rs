//! What the reader of C refuses, and how it says so.

use litflow_core::report::{self, types::Options};
use program::limits::{self, Unwatched};

use crate::support::{files_in, first_problem, on_large_stack, problems, states};

fn in_thread(body: &str) -> String {
    format!("#include <stdatomic.h>\natomic_int x; int y; struct s {{ int a; }} s;\nvoid f(void) {{\n{body}\n}}")
}

#[test]
fn what_is_not_read_is_refused_by_name_at_its_place() {
    let cases = [
        ("synchronize_rcu();", "4:1: `synchronize_rcu` is not supported: a grace period"),
        ("int r = srcu_read_lock(&y);", "4:9: `srcu_read_lock` is not supported"),
        ("frobnicate();", "4:1: `frobnicate` is not supported: it is not built in"),
        ("atomic_load_explicit(&x, memory_order_aquire);", "4:26: `memory_order_aquire` is not declared (did you mean"),
        ("atomic_load_explicit(&x, memory_order_release);", "4:1: a load cannot have this order"),
        ("atomic_store_explicit(&x, 1, y);", "4:30: a memory order that is no constant"),
        ("atomic_store_explicit(&x, 1);", "4:1: `atomic_store_explicit` takes 3 arguments"),
        ("atomic_load(y);", "4:13: expected a pointer"),
        ("double d;", "4:1: floating point (`double`)"),
        ("y = 1.5;", "4:5: a floating-point number"),
        ("struct t { int a : 3; };", "4:18: a bit-field"),
        ("std::string s;", "4:1: the type `std::string`"),
        ("std::shared_ptr<int> p;", "4:1: the type `std::shared_ptr`"),
        ("foo_t *p = 0;", "4:1: the type `foo_t`"),
        ("asm volatile(\"dmb ish\" ::: \"memory\");", "4:1: inline assembly"),
        ("x.frob();", "4:3: the member `frob`"),
        ("s.b = 1;", "4:3: `s` has no member `b`"),
        ("x *= 2;", "4:1: `*=` on an atomic"),
        ("goto nowhere;", "4:1: this function has no label `nowhere`"),
        ("break;", "4:1: this is in no loop"),
        ("y = 1", "5:1: expected `;`, found `}`"),
        ("try {} catch (...) {}", "4:1: `try`"),
        ("template <class T> struct box {};", "4:1: a template"),
        ("struct t : s {};", "4:10: a base class"),
        ("struct t { int m; } z; z.t::m = 1;", "4:27: a member that is named with its class"),
        ("struct t { virtual void g(); };", "4:12: a virtual function"),
        ("struct t { bool operator<(t); };", "4:17: the operator function `operator <`"),
        ("auto g = [](auto a) {};", "4:13: a parameter of the type `auto`"),
        ("auto [a, b] = s;", "4:6: a structured binding"),
        ("int s::*member;", "4:8: a pointer to a member"),
        ("int a[y];", "4:7: an array whose length is no constant"),
        ("_Atomic(struct s) whole;", "4:1: an atomic that is no integer and no pointer"),
        ("struct __attribute__((packed)) t { int a; };", "4:23: the attribute `packed`"),
        ("struct t { ~t() {} }; thread_local t own;", "4:38: a thread-local object that has a destructor"),
        ("struct t { ~t() {} }; static t a, b;", "4:35: a second local static object"),
        ("struct t { ~t() {} }; goto end; t a; end:;", "4:23: this jumps past the start of an object"),
        ("int own; [] { own = 1; }();", "4:15: `own` is not captured"),
        ("using T = long; void g(T); void g(char); g(y);", "4:42: a call that fits several overloads of `g`"),
        ("#ifdef __aarch64__\n#endif", "4:8: a test of the machine's macro"),
        ("#define GLUE(a) a##+\nGLUE(y);", "5:1: `##` makes `y+` here, which is not one token"),
        ("int *p = 0; y = *p;", "4:17: an access through a value that is not the address"),
    ];
    for (body, expected) in cases {
        let said = first_problem(&in_thread(body));
        assert!(said.starts_with(expected), "{body}: {said}");
    }
}

#[test]
fn all_refusals_come_in_one_run_and_none_follows_from_another() {
    let text = "struct pair { int a; float b; int c : 2; } p;
        template <class T> T twice(T v) { return 2 * v; }
        double ratio;
        void helper(int n) { frobnicate(n); }
        void unused() { synchronize_rcu(); }
        void P0() {
          p.b = ratio + twice(p.c);
          if (std::rand()) { helper(1) }
          try { p.a = 1; } catch (...) {}
          helper(2);
          p.d = 1;
        }";
    let said: Vec<_> = problems(text).iter().map(|it| format!("{}: {}", it.place.line, it.message.as_str())).collect();
    let expected = [
        "1: floating point (`float`)",
        "1: a bit-field",
        "2: a template",
        "3: floating point (`double`)",
        "4: `frobnicate` is not supported",
        "8: `rand` is not supported",
        "8: expected `;`",
        "9: `try`",
        "11: `pair` has no member `d`",
    ];
    assert!(said.len() == expected.len() && said.iter().zip(expected).all(|(a, b)| a.starts_with(b)), "{said:#?}");
}

#[test]
fn a_test_with_a_header_says_what_it_lacks() {
    let cases = [
        ("P0(int *x) { *x = 1; } P1() { WRITE_ONCE(*x, 1); }", "has each location that it uses as a parameter"),
        ("P0(int *x) { *x = 1; } P1() { x = 1; }", "`x` is not declared"),
        ("P0(int *x) {} P2(int *x) {}", "there is no `P1`"),
        ("P0(int *x) {} exists (1:r=0)", "there is no thread `P1`"),
        ("P0(int *x) {} exists (0:x=0)", "P0 has no variable `x` of its own"),
        ("P0(int n) {}", "`n` has no value"),
        ("", "the code has no thread"),
    ];
    for (rest, expected) in cases {
        let said = first_problem(&format!("C t\n{{}}\n{rest}"));
        assert!(said.contains(expected), "{rest}: {said}");
    }
}

#[test]
fn statements_with_no_function_get_a_fix_that_wraps_them() {
    let mut text = String::from(
        "// Thread 1:\nr1 = y.load(std::memory_order_relaxed);\nx.store(r1, std::memory_order_relaxed);\n\n\
         // Thread 2:\nint r2 = x.load(std::memory_order_relaxed);\ny.store(42, std::memory_order_relaxed);\n",
    );
    let [problem] = &problems(&text)[..] else { panic!("there should be one problem") };
    assert_eq!((problem.place.line, problem.message.as_str()), (2, "this statement stands outside any function"));
    let fix = &problem.fixes[0];
    text.replace_range(fix.place.span.start..fix.place.span.end, &fix.replacement);
    assert!(states(&text).contains(&"1:r2=42; [r1]=42; [x]=42; [y]=42;".into()), "{text}");
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let chain = |count: usize, first: &str, next: fn(usize) -> String| {
        first.to_owned() + &(1..count).map(next).collect::<String>()
    };
    let refused = [
        (in_thread(&format!("y = {}1;", "(".repeat(100_000))), "levels of nesting"),
        (in_thread(&format!("y = {}1;", "!".repeat(100_000))), "levels of nesting"),
        (in_thread(&format!("y = 1{};", " + y".repeat(100_000))), "levels of nesting"),
        (in_thread(&format!("y{};", "[0]".repeat(100_000))), "levels of nesting"),
        (in_thread(&"{".repeat(100_000)), "levels of nesting"),
        (in_thread(&"if (y) {} else ".repeat(10_000)), "levels of nesting"),
        (in_thread(&"struct {".repeat(10_000)), "levels of nesting"),
        (in_thread(&"[]{".repeat(10_000)), "levels of nesting"),
        (in_thread(&format!("int {}p;", "*".repeat(100_000))), "levels of nesting"),
        (in_thread(&";".repeat(limits::TOKENS)), "words and symbols"),
        (in_thread(&"smp_mb();".repeat(limits::STATEMENTS + 1)), "statements"),
        (in_thread("int big[2000000]; big[1] = 1;"), "locations"),
        (in_thread("int big[2000000000][2000000000];"), "far too large"),
        (chain(40, "void f0() {}", |n| format!("void f{n}() {{ f{0}(); f{0}(); }}", n - 1)), "steps of compiling"),
        (chain(999, "void f0() {}", |n| format!("void f{n}() {{ f{}(); }}", n - 1)), "levels of nesting"),
        (chain(40, "#define M0\n", |n| format!("#define M{n} M{0} M{0}\n", n - 1)) + "M39", "once macros are expanded"),
        (
            chain(999, "struct s0 { int a; };", |n| format!("struct s{n} {{ s{} a; }};", n - 1)) + "void f() {}",
            "in a type",
        ),
        (chain(99, "", |n| format!("void f{n}() {{}}")), "threads"),
    ];
    on_large_stack(move || {
        for (text, expected) in refused {
            let said = first_problem(&text);
            assert!(said.contains(expected), "{}: {said}", &text[..text.len().min(120)]);
        }
    });
}

#[test]
fn no_part_of_a_program_makes_the_reader_panic() {
    for (_, text) in [files_in("tests/c", "c"), files_in("tests/c", "cpp")].concat() {
        let words: Vec<&str> = text.split_inclusive([' ', '\n', '(', ';']).collect();
        for at in (0..words.len()).step_by(1 + words.len() / 200) {
            for damaged in [words[..at].concat(), words[..at].concat() + &words[at + 1..].concat()] {
                let Err(refusal) = report::inspect(&damaged, &Options::default(), &mut Unwatched) else { continue };
                assert!(
                    refusal.problems.iter().all(|it| damaged.get(it.place.span.start..it.place.span.end).is_some())
                );
            }
        }
    }
}
