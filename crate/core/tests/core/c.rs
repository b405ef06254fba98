//! Tests in C and C++: what they compile to, and what each machine does with them.

use litflow_core::report;
use litflow_core::report::types::{Defect, Engine, Options, Run};
use program::language::Model;
use program::limits::Unwatched;

use crate::support::{check, complaints, files_in, lines, prove, reasons, states, verify};

const MACHINES: [Model; 3] = [Model::Armv8, Model::Riscv, Model::Tso];

fn on(model: Model) -> Options {
    Options { model: Some(model.into()), ..Options::default() }
}

fn run_on(text: &str, options: &Options) -> Run {
    report::run(text, options, &mut Unwatched).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

/// The statements of the first thread, without their comments.
fn compiled(body: &str, model: Model) -> String {
    let run = run_on(&format!("C t {{}} P0(int *x, int *y, spinlock_t *s) {{ {body} }}"), &on(model));
    let code = run.compilation.unwrap().code;
    let lines = code.lines().filter(|line| line.starts_with("  "));
    lines.map(|line| line.split("//").next().unwrap().trim()).collect::<Vec<_>>().join(" ")
}

/// Whether ARMv8 and RISC-V let `body` store to `y` before it has loaded `r` from `x`.
fn lets_store_overtake(body: &str) -> [bool; 2] {
    let text = format!(
        "C t {{}}
         P0(int *x, int *y, atomic_int *z) {{ int other = 0; int r = READ_ONCE(*x); {body} }}
         P1(int *x, int *y) {{ int r = smp_load_acquire(y); WRITE_ONCE(*x, 1); }}
         exists (0:r=1 /\\ 1:r=1)"
    );
    [Model::Armv8, Model::Riscv].map(|model| run_on(&text, &on(model)).claim_holds.unwrap())
}

#[test]
fn both_engines_give_the_recorded_states_on_each_machine() {
    for (path, text) in files_in("tests/cases/c", "litmus") {
        for model in MACHINES {
            let recorded = std::fs::read_to_string(path.with_extension(format!("{model}.states"))).unwrap();
            let mut recorded: Vec<&str> = recorded.lines().collect();
            recorded.sort_unstable();
            for engine in [Engine::Calculus, Engine::Operational] {
                let mut found = lines(&run_on(&text, &Options { engine: Some(engine), ..on(model) }));
                found.sort_unstable();
                assert_eq!(found, recorded, "{path:?} on {model}");
            }
        }
    }
}

/// The first line of each file in `tests/c` has its verdicts on ARMv8, RISC-V and x86.
#[test]
fn pasted_programs_have_their_verdicts_and_so_has_their_compiled_code() {
    for (path, text) in [files_in("tests/c", "c"), files_in("tests/c", "cpp")].concat() {
        let words: Vec<&str> = text.lines().next().unwrap().split(' ').skip(1).collect();
        for (model, word) in MACHINES.into_iter().zip(words) {
            let defect = [("assertion", Defect::Assertion), ("hang", Defect::Hang)].into_iter().find(|it| it.0 == word);
            let verifying =
                report::verify(&text, &on(model), &mut Unwatched).unwrap_or_else(|it| panic!("{path:?}: {it:?}"));
            let expected = (Some(word == "right"), defect.map(|it| it.1));
            assert_eq!(
                (verifying.verified, verifying.defect),
                expected,
                "{path:?} on {model}: {}",
                verifying.verdict.as_str()
            );
            let again = verify(&verifying.compilation.unwrap().code);
            assert_eq!((again.model, (again.verified, again.defect)), (model.into(), expected), "{path:?}");
        }
    }
}

#[test]
fn the_kernels_operations_are_compiled_as_its_headers_have_them() {
    let cases = [
        ("r = xchg(x, 1);", "r := swap.acq.rel x 1;", "r := swap.acq.rel x 1;"),
        ("r = xchg_acquire(x, 1);", "r := swap.acq x 1;", "r := swap x 1; fence r,rw;"),
        ("xchg_release(x, 1);", "x' := swap.rel x 1;", "fence rw,w; x' := swap x 1;"),
        ("atomic_sub(2, x); smp_mb__after_atomic();", "_ := fetch_add.i32 x -2; dmb;", "_ := fetch_add.i32 x -2; dmb;"),
        (
            "cmpxchg(x, 0, 1);",
            "{ x' := cas.acq.rel x 0, 1; asm x' = 0; } + { x' := load x; asm x' != 0; }",
            "retry: x' := load.ex x; if x' != 0 goto differs; failed' := store.ex.rel x 1; if failed' goto retry; dmb; differs:",
        ),
        (
            "rcu_read_lock(); spin_lock(s); spin_unlock(s); rcu_read_unlock();",
            "wait: s' := swap.acq s 1; if s' goto wait; store.rel s 0;",
            "wait: s' := swap s 1; fence r,rw; if s' goto wait; fence rw,w; store s 0;",
        ),
    ];
    for (body, armv8, riscv) in cases {
        assert_eq!([compiled(body, Model::Armv8), compiled(body, Model::Riscv)], [armv8, riscv], "{body}");
    }
    let fences = "smp_rmb(); smp_wmb(); smp_mb__before_atomic(); atomic_thread_fence(memory_order_acq_rel); smp_mb();";
    assert_eq!([compiled(fences, Model::Tso), compiled(fences, Model::Sc)], ["dmb;", ""]);
}

#[test]
fn every_dependency_of_the_text_is_kept() {
    for body in [
        "WRITE_ONCE(*y, r - r + 1);",
        "WRITE_ONCE(*y, r * 0 + 1);",
        "WRITE_ONCE(y[r ^ r], 1);",
        "if (r) {} WRITE_ONCE(*y, 1);",
        "if (r) WRITE_ONCE(*y, 1); else WRITE_ONCE(*y, 1);",
        "if (!other && r) {} WRITE_ONCE(*y, 1);",
        "WRITE_ONCE(*y, r ? 1 : 1);",
        "switch (r) { case 7: break; } WRITE_ONCE(*y, 1);",
    ] {
        assert_eq!(lets_store_overtake(body), [false; 2], "{body}");
    }
}

#[test]
fn no_dependency_is_added() {
    for body in [
        "WRITE_ONCE(*y, 1);",
        "if (other && r) {} WRITE_ONCE(*y, 1);",
        "other = r == 1 || r == 2; WRITE_ONCE(*y, 1);",
        "READ_ONCE(*x); other = (r, 1); WRITE_ONCE(*y, other);",
    ] {
        assert_eq!(lets_store_overtake(body), [true; 2], "{body}");
    }
    // RISC-V has no select, and its compare-exchange is a loop.
    for body in [
        "other = r ? 2 : 3; WRITE_ONCE(*y, 1);",
        "other = r; atomic_compare_exchange_strong_explicit(z, &other, 1, 0, 0); WRITE_ONCE(*y, 1);",
    ] {
        assert_eq!(lets_store_overtake(body), [true, false], "{body}");
    }
}

#[test]
fn an_update_whose_result_is_unused_is_still_an_acquire() {
    let text = "atomic_int flag; int data, seen;
        void writer(void) { data = 1; atomic_store_explicit(&flag, 1, memory_order_release); }
        void reader(void) { atomic_fetch_add_explicit(&flag, 2, memory_order_acquire); seen = data; }
        exists (flag=3 /\\ seen=0)";
    assert_eq!(run_on(text, &Options::default()).observation, "Never");
}

#[test]
fn a_test_may_do_what_herd7_allows() {
    let text = "C odd (* a comment *) \"A title\"
        { p=a; int *q = &b; [a] = 3; atomic_t n = ATOMIC_INIT(4); 0:r9=b; unsigned u = -1; int v[2] = {5, 6}; }
        (* between *) { #include \"api.h\"\n }
        P0(int *p, intptr_t *q, atomic_t *n, unsigned *u, int *v) {
            r1 = (int)rcu_dereference(*(char **)p); // an int holds a pointer
            (* a remark *)
            if (r1) { int r10 = READ_ONCE(*r1); }
            (*r9) = r10 + atomic_read(n);
            int r2 = *(int *)READ_ONCE(*q) + v[1];
        }
        locations [0:r1; 0:r2; 0:r10; p] exists (u=-1 /\\ b=7)";
    let text = text.replace("{ #include", "{\n#include");
    assert_eq!(states(&text), ["0:r1=a; 0:r10=3; 0:r2=13; [b]=7; [p]=a; [u]=4294967295;"]);
    assert_eq!(run_on(&text, &Options::default()).observation, "Always");
}

#[test]
fn code_with_no_claim_shows_its_globals_and_its_threads_variables_and_no_temporary() {
    let text = "Try this:\n```cpp\nstd::atomic<int> x; struct { int a, b; } pair = {1, 2}; int unused;
        int helper() { int own = x.load(); return own; }
        void first() { x = pair.b; }
        int second() { int a = helper(); for (int i = 0; i < 2; i++) pair.a += x; return a + 1; }\n```\nThanks.";
    assert_eq!(run_on(text, &Options::default()).names, ["1:a", "1:result", "[pair.a]", "[pair.b]", "[x]"]);
}

#[test]
fn answers_speak_of_the_c_and_say_whose_verdict_they_are() {
    let text = "std::atomic<int> ready; int data;
        void producer() { data = 1; ready.store(1, std::memory_order_release); }
        void consumer() { int a = ready.load(std::memory_order_acquire); int b = data; }
        exists (1:a=1 /\\ 1:b=0)";
    let proving = prove(text);
    let told = reasons(&proving);
    assert!(told.contains("P0 (producer)'s `ready.store(1, std::memory_order_release)` (line 2)"), "{told}");
    assert!(proving.compilation.unwrap().note.contains("the machine's verdict (ARMv8) on the standard compilation"));
    assert_eq!(prove("thread 1 { skip }").compilation, None);

    let outline = prove(&text.replace("_acquire", "_relaxed")).outline.unwrap();
    assert!(outline.contains("store.rel.i32 ready 1;  // ready.store(1, std::memory_order_release)"), "{outline}");
    let checking = check(&outline);
    assert_eq!(checking.valid, Some(true), "{}", complaints(&checking));
}

#[test]
fn each_access_is_shown_as_its_own_text() {
    let text = "struct node { std::atomic<int> v[2]; } n; std::atomic<node *> p{&n}; std::atomic<int> x;
        void P0() { x = p.load()->v[!x.load()] + 1; } void P1() { p = &n; }";
    let code = run_on(text, &Options::default()).compilation.unwrap().code;
    let accesses = code.lines().filter(|line| line.contains(":= load") || line.contains("  store"));
    let shown: Vec<&str> = accesses.filter_map(|line| Some(line.split_once("// ")?.1)).collect();
    assert_eq!(shown, ["p.load()", "x.load()", "p.load()->v[!x.load()]", "x = p.load()->v[!x.load()] + 1", "p = &n"]);
}

#[test]
fn each_model_gets_the_code_for_its_own_machine() {
    let text = "atomic_int x, y; void P0(void) { x = 1; int a = y; } void P1(void) { y = 1; int b = x; }
        exists (0:a=0 /\\ 1:b=0)";
    let comparison = report::compare(text, &on(Model::Paper), &mut Unwatched).unwrap();
    let code: Vec<_> =
        comparison.models.iter().map(|it| it.compilation.as_ref().map(|it| it.code.contains("dmb"))).collect();
    assert_eq!(code, [None, Some(false), Some(true), Some(false), Some(true), None]);
    assert!(comparison.models[0].refusal.as_ref().unwrap().contains("no meaning for C") && comparison.note.is_some());
    assert_eq!(comparison.states.len(), 3);

    // ARMv8's code for these stores would let x86 reach a fourth state.
    let program = report::load(text, &on(Model::Tso)).unwrap().program;
    let outcomes = search::outcomes(&program, &mut program::limits::Meter::new(&mut Unwatched));
    assert_eq!(outcomes.unwrap().states.len(), 3);
}
