//! `fix` on orders that a macro, a constant or a parameter gives.

use litflow_core::report::types::{AnyModel, FixStatus, Fixing, Options};
use program::language::Model;

use crate::fixes::fix_with;
use crate::fixes_c::sides;

const MODELS: [AnyModel; 2] = [AnyModel::Calculus(Model::Armv8), AnyModel::CPP];

const READER: &str = "\nvoid reader() { if (atomic_load_explicit(&flag, memory_order_acquire)) assert(data); }";

/// As `sides` has it, in the language and on a machine. Gives the last answer.
#[track_caller]
fn assert_becomes(marked: &str, trims: bool, price: u32) -> Fixing {
    let [before, after] = sides(marked);
    let fixings = MODELS.map(|model| fix_with(&before, &Options { model: Some(model), ..Options::default() }, trims));
    for fixing in &fixings {
        assert_eq!((&fixing.text, fixing.cost, fixing.status), (&after, Some(price), FixStatus::Fixed));
    }
    fixings.into_iter().next_back().unwrap()
}

#[track_caller]
fn assert_publishes(head: &str, publication: &str, price: u32) -> Fixing {
    let text =
        format!("{head}\natomic_int flag, other; int data;\nvoid writer() {{ data = 1; {publication}; }}{READER}");
    assert_becomes(&text, false, price)
}

#[test]
fn an_order_in_a_definition_is_changed_there_and_paid_for_each_use() {
    let head = "#define SET(p) \\\n  atomic_store_explicit(p, 1, memory_order_«relaxed|release»)";
    let once = assert_publishes(head, "SET(&flag)", 1);
    assert_eq!(once.changes[0].line, 2);
    assert_eq!(
        once.changes[0].description.as_str(),
        "Make `atomic_store_explicit(p, 1, memory_order_relaxed)` a release: `atomic_store_explicit(p, 1, memory_order_release)`"
    );
    let twice = assert_publishes(head, "SET(&flag); SET(&other)", 2);
    assert!(twice.changes[0].description.contains("for all 2 calls"), "{}", twice.changes[0].description.as_str());
}

#[test]
fn a_macro_with_many_uses_costs_more_than_a_fence() {
    let text = format!(
        "#define SET(p) atomic_store_explicit(p, 1, memory_order_relaxed)\natomic_int flag, x, y, z, w; int data;
        void writer() {{ SET(&x); SET(&y); SET(&z); SET(&w); data = 1; «|atomic_thread_fence(memory_order_release); »SET(&flag); }}{READER}"
    );
    assert_becomes(&text, false, 2);
}

#[test]
fn an_order_that_is_an_argument_of_a_macro_is_changed_at_that_use_alone() {
    for (definition, argument) in [
        ("atomic_store_explicit(p, 1, o)", "memory_order_«relaxed|release»"),
        ("atomic_store_explicit(p, 1, memory_order_##o)", "«relaxed|release»"),
        ("atomic_store_explicit(p, 1, (o))", "memory_order_«relaxed|release»"),
        ("__atomic_store_n(p, 1, __ATOMIC_##o)", "«RELAXED|RELEASE»"),
        ("std::atomic_store_explicit(p, 1, std::memory_order::o)", "«relaxed|release»"),
    ] {
        let uses = format!("SET(&other, {}); SET(&flag, {argument})", sides(argument)[0]);
        assert_publishes(&format!("#define SET(p, o) {definition}"), &uses, 1);
    }
}

#[test]
fn each_access_of_a_macro_that_uses_others_has_its_own_order() {
    let head = "#define LOAD(p, o) atomic_load_explicit(p, memory_order_##o)
        #define STORE(p, v, o) atomic_store_explicit(p, v, memory_order_##o)
        #define BUMP STORE(&flag, LOAD(&flag, relaxed) + 1, «relaxed|release»)";
    let fixing = assert_publishes(head, "BUMP", 1);
    assert!(fixing.changes[0].description.starts_with("Make `#define BUMP STORE("));
}

#[test]
fn a_name_for_an_order_keeps_its_meaning() {
    for (head, order) in [
        ("#define RLX memory_order_relaxed", "«RLX|memory_order_release»"),
        ("enum { RLX = memory_order_relaxed };", "«RLX|memory_order_release»"),
        ("namespace mo { constexpr auto rlx = std::memory_order_relaxed; }", "«mo::rlx|std::memory_order_release»"),
    ] {
        assert_publishes(head, &format!("atomic_store_explicit(&flag, 1, {order})"), 1);
    }
    let head =
        "#define RLX memory_order_relaxed\n#define SET(p) atomic_store_explicit(p, 1, «RLX|memory_order_release»)";
    assert_publishes(head, "SET(&flag)", 1);
}

#[test]
fn an_order_that_is_a_parameter_is_changed_where_it_is_given() {
    let head = "void set(atomic_int *p, memory_order order) { atomic_store_explicit(p, 1, order); }
        void pass(memory_order order, atomic_int *p) { set(p, order); }";
    assert_publishes(head, "pass(memory_order_relaxed, &other); set(&flag, memory_order_«relaxed|release»)", 1);
    assert_publishes(head, "pass(memory_order_relaxed, &other); pass(memory_order_«relaxed|release», &flag)", 1);
    assert_becomes(
        "struct Flag {
          std::atomic<int> value;
          void set(std::memory_order order) { value.store(1, order); }
          bool get(std::memory_order order) { return value.load(order); }
        };
        Flag flag; int data;
        void writer() { data = 1; flag.set(std::memory_order_«seq_cst|release»); }
        void reader() { if (flag.get(std::memory_order_«seq_cst|acquire»)) assert(data); }",
        true,
        2,
    );
}

#[test]
fn an_argument_that_also_makes_a_name_is_left_alone() {
    let head = "#define SET(p, o) (count_##o++, atomic_store_explicit(p, 1, memory_order_##o))\nint count_relaxed;";
    assert_publishes(head, "«|atomic_thread_fence(memory_order_release); »SET(&flag, relaxed)", 2);
}

#[test]
fn a_fence_in_a_macro_is_made_stronger_there() {
    let head = "#define SET(p) atomic_store_explicit(p, 1, memory_order_relaxed)
        #define PUBLISH(p) do { SET(&other); atomic_thread_fence(memory_order_«acquire|acq_rel»); SET(p); } while (0)";
    assert_publishes(head, "PUBLISH(&flag)", 1);
}

#[test]
fn a_compare_exchange_may_have_one_order_in_its_macro_and_one_at_its_use() {
    let text = |on_failure: &str, reader: &str| {
        format!(
            "#define CAS(p, e, o) atomic_compare_exchange_strong_explicit(p, e, 2, memory_order_##o, memory_order_{on_failure})
            atomic_int flag, other; int data;
            void writer() {{ data = 1; atomic_store(&flag, 1); }}
            void reader() {{ int zero = 0, one = 1; {reader} assert(data); }}"
        )
    };
    let others = "CAS(&other, &zero, relaxed); ".repeat(3);
    assert_becomes(&text("relaxed", &format!("{others}if (CAS(&flag, &one, «relaxed|acquire»))")), false, 1);

    // On ARMv8 the instruction has one order for both cases.
    let [before, after] = sides(&text("«relaxed|acquire»", "if (!CAS(&flag, &zero, «relaxed|acquire»))"));
    let fixing = fix_with(&before, &Options::default(), false);
    assert_eq!((fixing.text, fixing.cost), (after, Some(1)));
    assert!(fixing.changes[0].description.contains("together with the order on line 4"));
}

#[test]
fn trimming_writes_out_an_order_in_a_definition() {
    assert_becomes(
        "#define SET(p) atomic_store«|_explicit»(p, 1«|, memory_order_release»)
        #define GET(a) a.load(«|std::memory_order_acquire»)
        #define BARRIER() std::atomic_thread_fence(std::memory_order_seq_cst)
        std::atomic<int> flag; int data;
        void writer() { data = 1; «BARRIER(); |»SET(&flag); }
        void reader() { if (GET(flag)) assert(data); }",
        true,
        2,
    );
}
