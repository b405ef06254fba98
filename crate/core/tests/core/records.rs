//! Structures whose members differ in size, tags in addresses, and executions of C in the source's words.

use litflow_core::report::{self, types::Options, types::Verdict};
use program::diagnostic::ProblemCode;
use program::limits::Unwatched;

use crate::support::{check, first_problem, problems, prove, states, verify};

const NODE: &str = "model armv8 init { node { 0: i32 key, 8: i64 next }; p = &node }";

#[test]
fn an_address_reaches_each_member_at_its_own_size() {
    let text = format!(
        "{NODE} thread 1 {{ a := load p; store.i32 [a] 7; store [a + 8] &next }} thread 2 {{ b := load.i32 key }} \
         locations [b; next; p]"
    );
    assert_eq!(states(&text), ["b=0; [next]=next; [p]=node;", "b=7; [next]=next; [p]=node;"]);
    assert_eq!(check(&prove(&text).outline.unwrap()).valid, Some(true));
}

#[test]
fn an_access_that_is_not_to_one_member_is_refused_and_one_outside_is_a_defect() {
    let with = |access: &str| format!("{NODE} thread 1 {{ a := load p; {access} }}");
    for access in ["store [a] 1", "store.i32 [a + 4] 1", "store.i32 [a + 8] 1", "store.i8 [a + 9] 1", "store key 1"] {
        assert!(first_problem(&with(access)).contains("mixed-size"), "{access}");
        assert!(report::verify(&with(access), &Options::default(), &mut Unwatched).is_err(), "{access}");
    }
    for access in ["store [a + 16] 1", "store [a - 8] 1"] {
        assert_eq!(verify(&with(access)).status, Verdict::Broken, "{access}");
    }
}

#[test]
fn a_member_keeps_its_size_whatever_type_it_is_given_later() {
    let text = "model armv8 init { r { 0: i32 a, 4: i32 b }; i64 a = 0 } thread 1 { store a 1 }";
    assert!(first_problem(text).contains("`a` has 4 bytes, and this access has 8"));
}

#[test]
fn a_record_that_makes_no_sense_is_refused() {
    let rows = [
        ("r { 4: i32 a }", ProblemCode::Invalid),
        ("r { }", ProblemCode::Invalid),
        ("r { 0: i64 a, 4: i32 b }", ProblemCode::Invalid),
        ("r { 0: i32 a, 4: i32 a }", ProblemCode::Duplicate),
        ("r { 0: i32 r }", ProblemCode::Duplicate),
        ("a[2]; r { 0: i32 a }", ProblemCode::Duplicate),
        ("r { 0: a }", ProblemCode::Syntax),
        ("r { 1, 2 }", ProblemCode::Syntax),
    ];
    for (init, code) in rows {
        assert_eq!(problems(&format!("init {{ {init} }} thread 1 {{ skip }}"))[0].code, code, "{init}");
    }
}

#[test]
fn an_address_can_carry_a_tag() {
    let text = "model armv8 init { x = 5; p = &x } thread 1 { _ := fetch_or p 1 } \
                thread 2 { a := load p; t := a & 1; v := load [a & ~1] } locations [t; v]";
    assert_eq!(states(text), ["t=0; v=5;", "t=1; v=5;"]);
    assert_eq!(problems("model armv8 thread 1 { a := &x & 16; store x 1 }")[0].code, ProblemCode::Fault);
}

const RING: &str = "#include <stdatomic.h>
struct Cell { atomic_long turn; char tag; int data; } cells[3];
atomic_int next;
static void fill(struct Cell *cell) {
  cell->data = 7;
  atomic_store_explicit(&cell->turn, 1, memory_order_relaxed);
}
void P0(void) { fill(&cells[atomic_fetch_add(&next, 2)]); }
void P1(void) { atomic_fetch_add(&next, 2); }
void P2(void) {
  int unused = 3;
  if (atomic_load_explicit(&cells[2].turn, memory_order_acquire))
    assert(cells[2].data == 7);
}
";

#[test]
fn an_execution_of_c_has_the_words_of_the_source() {
    let execution = verify(&format!("/* litflow: model armv8 */ {RING}")).execution.unwrap();
    let rows = |thread: usize| Vec::from_iter(execution.threads[thread].steps.iter().map(|step| step.effect.as_str()));
    assert_eq!(rows(0)[1..], ["writes `cells[2].data` = 7", "writes `cells[2].turn` = 1"]);
    assert_eq!(
        rows(2),
        ["reads `cells[2].turn` = 1 from line 6 of P0", "reads `cells[2].data` = 0, the initial value", "fails"]
    );
    let calls = Vec::from_iter(
        execution.threads[0].steps.iter().map(|step| step.calls.iter().map(|it| it.line).collect::<Vec<_>>()),
    );
    assert_eq!(calls, [vec![], vec![8], vec![8]]);
}

#[test]
fn compiled_records_read_back() {
    let text = RING.replace("assert(cells[2].data == 7);", "cells[0].tag = cells[2].data;");
    let run = report::run(&text, &Options::default(), &mut Unwatched).unwrap();
    assert!(run.names.contains(&"[cells[0].tag]".into()), "{:?}", run.names);
    assert_eq!(states(&run.compilation.unwrap().code).len(), run.states.len());
}
