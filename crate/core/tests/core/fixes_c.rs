//! `fix` on C and C++: it answers in the file's dialect, and what it gives is right on all three machines.

use fastrand::Rng;
use litflow_core::report;
use litflow_core::report::types::{AnyModel, Engine, FixStatus, Fixing, Options};
use program::language::Model;
use program::limits::Unwatched;

use crate::fixes::{assert_writes, fix, fix_with, trim};
use crate::fixes_cheapest::{Sketch, is_fixable};
use crate::support::{lines, tries};

const MACHINES: [Model; 3] = [Model::Armv8, Model::Riscv, Model::Tso];

fn under(model: Model) -> Options {
    Options { model: Some(model.into()), ..Options::default() }
}

/// `«weak|strong»` is how a place stands before the fix and after it.
pub fn sides(marked: &str) -> [String; 2] {
    [0, 1].map(|side| {
        let parts = marked.split(['«', '»']).enumerate();
        parts.map(|(index, part)| if index % 2 == 0 { part } else { part.split('|').nth(side).unwrap() }).collect()
    })
}

/// Trimming the fixed text changes nothing.
#[track_caller]
fn assert_rewrites(marked: &str, price: u32) {
    let [before, after] = sides(marked);
    let fixing = fix(&before);
    assert_eq!((&fixing.text, fixing.cost), (&after, Some(price)));
    assert_eq!(fixing.verdict.contains("may ask for more"), fixing.models != [AnyModel::CPP]);
    assert_eq!(trim(&fixing.text).status, FixStatus::Unchanged);
    for model in MACHINES {
        assert_eq!(report::verify(&fixing.text, &under(model), &mut Unwatched).unwrap().verified, Some(true));
    }
}

#[test]
fn an_order_is_raised_in_the_spelling_of_its_call() {
    assert_rewrites(
        "atomic_int flag; int data;
        void a() { data = 1; atomic_store_explicit(&flag, 1, memory_order_«relaxed|release»); }
        void b() { while (!atomic_load_explicit(&flag, memory_order_«relaxed|acquire»)) {} assert(data); }",
        2,
    );
    assert_rewrites(
        "std::atomic<int> flag; int data;
        void a() { data = 1; flag.store(1, std::memory_order::«relaxed|release»); }
        void b() { if (flag.load(std::memory_order_«relaxed|acquire»)) assert(data); }",
        2,
    );
    assert_rewrites(
        "int lock, n;
        void work() {
          int free = 0;
          while (!__atomic_compare_exchange_n(&lock, &free, 1, 0, __ATOMIC_«RELAXED|ACQUIRE», __ATOMIC_RELAXED)) free = 0;
          n = n + 1;
          __atomic_store_n(&lock, 0, __ATOMIC_«RELAXED|RELEASE»);
        }
        void a() { work(); }
        void b() { work(); }
        forall (n=2)",
        2,
    );
}

#[test]
fn the_kernels_accesses_get_their_own_names() {
    assert_rewrites(
        "C MP\n{}
        P0(int *x, int *y) { WRITE_ONCE(*x, 1); «WRITE_ONCE(*y|smp_store_release(y», 1); }
        P1(int *x, int *y) { int a = «READ_ONCE(*y|smp_load_acquire(y»); int b = READ_ONCE(*x); }
        ~exists (1:a=1 /\\ 1:b=0)",
        2,
    );
    assert_rewrites(
        "int data; atomic_t flag;
        void a() { data = 1; atomic_xchg_«relaxed|release»(&flag, 1); }
        void b() { if (atomic_read«|_acquire»(&flag)) assert(data); }",
        2,
    );
}

#[test]
fn plain_accesses_get_a_fence_that_the_file_has_the_means_for() {
    for (head, fence) in [
        ("", "__atomic_thread_fence(__ATOMIC_SEQ_CST)"),
        ("#include <stdatomic.h>\n", "atomic_thread_fence(memory_order_seq_cst)"),
        ("#include <atomic>\nstd::atomic<int> unused;\n", "std::atomic_thread_fence(std::memory_order_seq_cst)"),
    ] {
        assert_writes(&format!(
            "/* litflow: model tso */\n{head}int x, y, a, b;\nvoid one() {{\n\tx = 1;\n«\t{fence};\n»\t// Why\n\ta = y;\n}}\n\
            void two() {{ y = 1; «{fence}; »b = x; }}\n~exists (a=0 /\\ b=0)"
        ));
    }
}

#[test]
fn a_fence_is_made_stronger_in_place_and_trimming_takes_it_out() {
    let text = |first: &str, second: &str| {
        format!(
            "C SB\n{{}}\nP0(int *x, int *y) {{\n  WRITE_ONCE(*x, 1);\n  {first};\n  int a = READ_ONCE(*y);\n{second}}}\n\
            P1(int *x, int *y) {{ WRITE_ONCE(*y, 1); smp_mb(); int b = READ_ONCE(*x); }}\n~exists (0:a=0 /\\ 1:b=0)"
        )
    };
    let fixing = fix(&text("smp_wmb()", ""));
    assert_eq!((fixing.text, fixing.cost), (text("smp_mb()", ""), Some(2)));
    assert_eq!(trim(&text("smp_mb()", "  smp_rmb();\n")).text, text("smp_mb()", ""));
}

#[test]
fn trimming_writes_out_an_order_that_was_left_out() {
    let text = |store: &str, load: &str| {
        format!("std::atomic<int> f; int d;\nvoid a() {{ d = 1; {store}; }}\nvoid b() {{ if ({load}) assert(d); }}")
    };
    assert_eq!(
        trim(&text("atomic_store(&f, 1)", "f.load()")).text,
        text("atomic_store_explicit(&f, 1, memory_order_release)", "f.load(std::memory_order_acquire)")
    );
}

#[test]
fn a_named_model_is_the_only_one_that_is_fixed_for() {
    let text = "int f, d;\nvoid a() { d = 1; WRITE_ONCE(f, 1); }\nvoid b() { if (READ_ONCE(f)) assert(d); }";
    assert_eq!(fix_with(text, &under(Model::Tso), false).status, FixStatus::Unchanged);
    let Fixing { text: fixed, models, .. } = fix(text);
    assert_eq!(models, MACHINES);
    assert!(fixed.contains("smp_store_release(&f, 1)") && fixed.contains("smp_load_acquire(&f)"), "{fixed}");
}

/// The orders of a compare-exchange, with their prices.
pub const EXCHANGES: [(u32, &str); 6] = [
    (1, "acquire, memory_order_relaxed"),
    (1, "acquire, memory_order_acquire"),
    (1, "release, memory_order_relaxed"),
    (2, "acq_rel, memory_order_acquire"),
    (3, "seq_cst, memory_order_relaxed"),
    (3, "seq_cst, memory_order_seq_cst"),
];

pub fn gap() -> (String, Vec<(u32, String)>) {
    let fences = [(2, "acquire"), (2, "release"), (3, "acq_rel"), (4, "seq_cst")];
    (String::new(), fences.map(|it| (it.0, format!("atomic_thread_fence(memory_order_{});", it.1))).to_vec())
}

fn sketch(rng: &mut Rng) -> Sketch {
    let plain = |line: String| (line, Vec::new());
    let mut sketch = vec![plain("atomic_int x, y;".into())];
    for thread in 0..2 {
        sketch.push(plain(format!("void P{thread}() {{ int r0 = 0, r1 = 0;")));
        for index in 0..2 {
            let (location, value) = (["x", "y"][(thread + index) % 2], 1 + 2 * thread + index);
            let update = &[(1, "acquire"), (1, "release"), (2, "acq_rel"), (3, "seq_cst")][..];
            let (call, orders) = match rng.u8(..8) {
                0..3 => {
                    (format!("r{index} = atomic_load_explicit(&{location}, #);"), &[(1, "acquire"), (2, "seq_cst")][..])
                }
                3..6 => {
                    (format!("atomic_store_explicit(&{location}, {value}, #);"), &[(1, "release"), (2, "seq_cst")][..])
                }
                6 => (format!("r{index} = atomic_exchange_explicit(&{location}, {value}, #);"), update),
                _ => {
                    let arguments = format!("&{location}, &r{index}, {value}, #");
                    (format!("atomic_compare_exchange_strong_explicit({arguments});"), &EXCHANGES[..])
                }
            };
            let with = |order: &str| call.replace('#', &format!("memory_order_{order}"));
            let weakest = if call.contains("compare") { "relaxed, memory_order_relaxed" } else { "relaxed" };
            let access = (with(weakest), orders.iter().map(|&(price, order)| (price, with(order))).collect());
            sketch.extend((index == 1).then(gap));
            match index == 1 && rng.u8(..4) == 0 {
                true => sketch.extend([plain("if (r0) {".into()), gap(), access, plain("}".into())]),
                false => sketch.push(access),
            }
        }
        sketch.push(plain("}".into()));
    }
    sketch
}

/// Each program is fixed for the language and for one machine.
#[test]
fn no_cheaper_set_of_changes_leaves_a_random_program_with_the_states_of_sc() {
    let states = |text: &str, model: AnyModel| {
        let engine = model.of_calculus().map(|_| Engine::Operational);
        let options = Options { engine, model: Some(model), ..Options::default() };
        lines(&report::run(text, &options, &mut Unwatched).unwrap())
    };
    let mut fixed = 0;
    for seed in 0..tries(40) {
        let sketch = sketch(&mut Rng::with_seed(seed));
        let text: String = sketch.iter().map(|line| format!("{}\n", line.0)).collect();
        let sc = states(&text, Model::Sc.into());
        for model in [AnyModel::CPP, MACHINES[seed as usize % 3].into()] {
            let is_good = |text: &str| states(text, model).iter().all(|it| sc.contains(it));
            let fixing = fix_with(&text, &Options { model: Some(model), ..Options::default() }, false);
            let cost = fixing.cost.unwrap_or_else(|| panic!("{}\n{text}", fixing.verdict.as_str()));
            assert!(fixing.cheapest && is_good(&fixing.text), "{}", fixing.text);
            assert!(cost == 0 || !is_fixable(&sketch, "", cost - 1, &is_good), "{cost} is too much for\n{text}");
            fixed += u64::from(cost > 0);
        }
    }
    assert!(fixed >= tries(25), "{fixed} programs needed a fix");
}
