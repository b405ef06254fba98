//! Why a goal is unreachable, in words.

use crate::support::{case, prove, reasons};

#[test]
fn a_final_value_can_be_what_no_order_gives() {
    let said = reasons(&prove(&case("errata/unordered-source")));
    assert!(
        said.contains("restriction ff_1(x,1) -{x}- ff_2(y,1) (from line 6)") && said.contains("ff_2(x,2) (line 10)"),
        "{said}"
    );
    let said = reasons(&prove(
        "thread 1 { store x 1; dmb; store y 2 } thread 2 { store y 1; dmb; store x 2 } exists (x = 1 /\\ y = 1)",
    ));
    assert!(said.contains("cycle") && !said.contains("restriction"), "{said}");
}

#[test]
fn ways_that_fail_alike_are_one_group() {
    let text = "thread 1 { store x 5; dmb; store y 1 }\nthread 2 { c := load z; a := load y; b := load x }\n\
                thread 3 { store z 1; store z 2 }\nthread 4 { store y 3; dmb; store x 7 }\nexists (a = 1 /\\ b = 0)";
    let why_not = prove(text).why_not.unwrap();
    assert_eq!(why_not.summary, "There are 3 ways for the loads to get these values, and each fails.");
    assert_eq!(why_not.groups.iter().map(|group| group.ways).collect::<Vec<_>>(), [3]);
}

#[test]
fn a_value_that_nothing_writes_is_said_to_be_that() {
    let program = "thread 1 { a := load x; store x 1 } thread 2 { store x 2 }";
    assert!(reasons(&prove(&format!("{program} exists (a = 7)"))).contains("rd_2(x,7) (line 1) has no partner"));
    assert!(
        reasons(&prove(&format!("{program} exists (a = 1)"))).contains("own ff_1(x,1) (line 1) cannot be the source")
    );
    assert!(
        reasons(&prove(&format!("{program} exists (x = 7)"))).starts_with("No run of the threads stores these values")
    );
}

#[test]
fn a_thread_that_cannot_go_back_to_an_older_write_is_named() {
    let said =
        reasons(&prove("thread 1 { store x 1 }\nthread 2 {\n a := load x\n b := load x\n}\nexists (a = 1 /\\ b = 0)"));
    assert!(
        said.starts_with("Thread 2 cannot end with these values, whatever its loads (line 3 and line 4) read."),
        "{said}"
    );
}

#[test]
fn a_store_that_needs_itself_to_pass_a_test_is_a_cycle() {
    let said = reasons(&prove(
        "thread 1 { a := load y; if a = 1 { store x 1 } } thread 2 { b := load x; if b = 1 { store y 1 } } exists (a = 1)",
    ));
    assert!(said.contains("cycle of 6 events") && said.contains("tst_1(a = 1)"), "{said}");
}

#[test]
fn the_reason_for_a_litmus_test_names_its_instructions() {
    let test = "X86 SB\n{}\n P0 | P1 ;\n MOV [x],$1 | MOV [y],$1 ;\n MFENCE | MFENCE ;\n MOV EAX,[y] | MOV EAX,[x] ;\nexists (0:EAX=0 /\\ 1:EAX=0)";
    let said = reasons(&prove(test));
    assert!(
        said.contains("P0's `MOV EAX,[y]` (line 6) reads ini") && said.contains("(`MOV [x],$1`, line 4)"),
        "{said}"
    );
}
