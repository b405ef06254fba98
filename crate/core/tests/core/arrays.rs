//! Arrays and ranges of threads, and that the words they add stay ordinary names in files without them.

use litflow_core::syntax;

use crate::support::{check, complaints, first_problem, prove, states};

const RING: &str = "
model armv8
init { buf[3] = {7, 8}; i32 wide[2] step 4; wide[1] = -1; p = &buf[1] }
thread 1 { store buf[2] 9; store.rel at 2 }
thread 2 { i := load.acq at; a := load buf[i]; q := load p; b := load [q - 1]; c := load.i32 wide[i / 2] }
exists (a = 9 /\\ b = 7 /\\ c = -1 /\\ q = &buf[1] /\\ buf[2] = 9)";

#[test]
fn cells_are_reached_by_index_and_by_pointer() {
    let text = RING.replace("q = &buf[1] /\\", "");
    assert_eq!(states(&text), ["a=7; b=7; c=0; [buf[2]]=9;", "a=9; b=7; c=-1; [buf[2]]=9;"]);
}

#[test]
fn a_proof_with_arrays_reads_back() {
    let outline = prove(RING).outline.unwrap();
    assert!(outline.contains("rd_1(buf[2],9)"), "{outline}");
    let checking = check(&outline);
    assert_eq!(checking.valid, Some(true), "{}\n{outline}", complaints(&checking));
}

#[test]
fn a_constant_index_needs_no_computed_address() {
    let text = "init { flag[11] } thread 9..10 { store flag[me] me; a := load flag[19 - me] } \
                locations [flag[10]; flag[9]] filter (9:a = 0 /\\ 10:a = 0)";
    assert_eq!(states(text), ["[flag[9]]=9; [flag[10]]=10;"]);
}

#[test]
fn an_access_outside_its_array_is_an_error_only_in_a_run_that_can_happen() {
    let text = "model sc init { buf[2] } thread 1 { i := load n; store buf[i] 1 } thread 2 { store n 1 } locations [i]";
    assert_eq!(states(text), ["i=0;", "i=1;"]);
    for index in ["2", "-1"] {
        let problem = first_problem(&text.replace("n 1", &format!("n {index}")));
        assert!(problem.contains("1:50: an access outside its array"), "{problem}");
    }
    assert!(first_problem("model sc init { buf[2] } thread 1 { store buf[2] 1 }").contains("outside its array"));
    assert!(first_problem("model sc init { b[2] step 4 } thread 1 { store [&b + 2] 1 }").contains("between two cells"));
}

#[test]
fn slips_with_arrays_and_ranges_are_named() {
    for (text, said) in [
        ("thread 1 { a := load buf[i] }", "not declared as an array"),
        ("thread 1 { store buf[i + 1] 1 }", "not declared as an array"),
        ("init { buf[2] = {1, 2, 3} } thread 1 { skip }", "has only 2 cells"),
        ("init { buf[2]; buf[2] = 1 } thread 1 { skip }", "has only 2 cells"),
        ("init { buf[2]; buf[3] } thread 1 { skip }", "declared already"),
        ("init { buf[0] } thread 1 { skip }", "at least 1"),
        ("init { buf[4000000000] } thread 1 { skip }", "more than 4000 names"),
        ("init { buf[2] } thread 1 { a := buf[1] }", "load it first"),
        ("thread 3..1 { skip }", "thread 1..3"),
        ("thread 1..4000000000 { skip }", "more than 64 threads"),
        ("thread 1..3 { skip } thread 2 { skip }", "already a thread 2"),
    ] {
        let problem = first_problem(text);
        assert!(problem.contains(said), "{text}: {problem}");
    }
}

#[test]
fn the_new_words_are_names_where_they_were_before() {
    let text = "thread 1 { assert := me + 1; step := assert; a := load x[ini ->> bar(a,x)] }";
    assert_eq!(states(text), ["a=0; assert=1; me=0; step=1; [x]=0;"]);
    assert_eq!(states("thread 1..2 { me := 5; a := me } thread 3 { b := me } locations [1:a; b]"), ["1:a=5; b=3;"]);
    let quoted = "init { `a[1]` } thread 1 { store `a[1]` 2; `r[0]` := 1 }";
    assert_eq!(states(&syntax::print(&syntax::parse(quoted).unwrap())), states(quoted));
}
