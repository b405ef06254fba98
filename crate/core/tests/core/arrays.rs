//! Arrays and ranges of threads, and that the words they add stay ordinary names in files without them.

use litflow_core::reading;
use litflow_core::report::types::Engine;
use program::syntax;

use crate::support::{check, complaints, first_problem, lines, prove, prove_state, run_with, states};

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
    assert_eq!(states(&syntax::print(&reading::parse(quoted).unwrap())), states(quoted));
}

#[test]
fn an_address_in_a_state_names_its_cell_and_reads_back() {
    let text = "init { buf[3] } thread 1 { p := &buf[0]; q := p + 2; r := q + 1 } locations [p; q; r]";
    assert_eq!(states(text), ["p=buf[0]; q=buf[2]; r=buf+3;"]);
    for (state, is_reached) in [("p=buf q=buf[2] r=buf[2]+1", true), ("p=buf q=buf[1] r=buf+3", false)] {
        assert_eq!(prove_state(text, state).outline.is_some(), is_reached, "{state}");
    }
}

/// If the search missed a cell that a store can reach, no load would get its value.
#[test]
fn a_store_is_seen_wherever_its_pointer_has_gone() {
    let walks = [
        "p := &buf[0]; while i < 11 { p := p + 1; i := i + 1 }",
        "p := &buf[11] + 5; p := p - 5",
        "store at &buf[1]; a := fetch_add at 10; p := load at",
        "p := &buf[11]; goto over; p := &buf[0]; over: skip",
        "goto on; back: p := q + 1; goto out; on: q := &buf[10]; goto back; out: skip",
    ];
    for walk in walks {
        let text = format!(
            "model armv8 init {{ buf[12] }} thread 1 {{ r := load buf[11] }} \
             thread 2 {{ z := load y; asm z = 0; {walk}; store [p] 1 }} locations [r]"
        );
        let found = run_with(&text, Engine::Calculus);
        assert_eq!(lines(&found), ["r=0;", "r=1;"], "{walk}");
    }
}

fn machine(architecture: &str, init: &str, code: &str, claim: &str) -> String {
    format!("{architecture} T\n{{ {init} }}\nP0;\n{code};\n{claim}")
}

#[test]
fn a_litmus_test_has_herd7s_arrays_in_herd7s_spelling() {
    let cases = [
        (
            machine(
                "AArch64",
                "int x[4]={1,2,3,-4}; int64_t y[2]; 0:X1=x; 0:X5=y; int z=3; int a=1",
                "LDR W0,[X1,#4]; ADD X2,X1,#8; STR W0,[X2]; STR X2,[X5,#8]",
                "locations [x; y[1]; 0:X1; z; a] exists x[2]=2 /\\ 0:X2=x+8",
            ),
            "0:X1=x; 0:X2=x+8; [a]=1; x={1,2,2,-4}; [z]=3; x[2]=2; y[1]=x+8;",
        ),
        (
            machine(
                "AArch64",
                "int x[4]={-1,2}; 0:X1=x",
                "LDPSW X2,X3,[X1],#8; STP W3,W2,[X1]",
                "exists x={-1,2,2,-1}",
            ),
            "x={-1,2,2,-1};",
        ),
        (
            machine("AArch64", "int64_t x[3]={1,2,3}; 0:X1=x", "LDP X1,X2,[X1,#8]", "exists 0:X1=2 /\\ 0:X2=3"),
            "0:X1=2; 0:X2=3;",
        ),
        (
            machine(
                "RISCV",
                "uint8_t x[2]={255,2}; int *p[2]={y,x}; 0:a0=p",
                "ld a1,8(a0); lb a2,0(a1); sb a2,1(a1)",
                "exists x!={255,2}",
            ),
            "x={255,255};",
        ),
        (
            machine(
                "X86_64",
                "int64_t x[2]={1,2}; 0:rbx=x; 0:rcx=1",
                "movq 8(%rbx),%rax; addq %rax,(%rbx,%rcx,8)",
                "exists x[1]=4",
            ),
            "x[1]=4;",
        ),
    ];
    for (text, state) in cases {
        let found = run_with(&text, Engine::Calculus);
        assert_eq!((states(&text), found.observation.as_str(), found.warnings), (vec![state.into()], "Always", vec![]));
        assert_eq!(check(&prove_state(&text, state).outline.unwrap()).valid, Some(true), "{text}");
    }
}

#[test]
fn the_halves_of_a_pair_are_not_ordered() {
    let text = "AArch64 T\n{ int x[2]; 0:X1=x; 1:X1=x; 0:X0=1 }\nP0 | P1;\nSTP W0,W0,[X1] | LDP W2,W3,[X1];\nlocations [1:X2; 1:X3]";
    assert_eq!(states(text).len(), 4);
}

#[test]
fn an_access_that_is_not_one_whole_cell_is_refused() {
    let cases = [
        ("LDR W0,[X1,#8]", "", "outside its array"),
        ("LDR W0,[X1,#-4]", "", "outside its array"),
        ("LDP W0,W2,[X1,#4]", "", "outside its array"),
        ("LDR W0,[X1,#2]", "", "between two cells"),
        ("LDR X0,[X1]", "", "mixed-size"),
        ("LDRB W0,[X1,#4]", "", "mixed-size"),
        ("LDP W0,W2,[X3]", "", "if that is an array, declare it"),
        ("NOP", "exists x=1", "`x[0]=1`"),
        ("NOP", "exists x={1}", "has 2 cell(s)"),
        ("NOP", "exists x[2]=1", "has only 2 cell(s)"),
        ("NOP", "exists y[0]=1", "not declared as an array"),
    ];
    let test = |code, claim| machine("AArch64", "int x[2]; 0:X1=x; 0:X3=y", code, claim);
    for (code, claim, words) in cases {
        assert!(first_problem(&test(code, claim)).contains(words), "{code} {claim}");
    }
    assert_eq!(states(&test("CBZ W0,L; LDR W0,[X1,#8]; L:", "locations [x]")), ["x={0,0};"]);
}
