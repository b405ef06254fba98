//! What bad input is told.

use crate::support::{check, first_problem, problems, prove, reasons, said};

const LITMUS: &str = "AArch64 T\n{ 0:X1=x; 1:X1=x; }\nP0 | P1 ;\nMOV W0,#1 | LDR W2,[X1] ;\nSTR W0,[X1] | ;\n";

#[test]
fn a_near_miss_is_told_what_to_write() {
    let inside = |body: &str| first_problem(&format!("thread 1 {{\n  {body}\n}}\nthread 2 {{ flag := load x }}"));
    assert_eq!(inside("a = load x"), "2:5: `=` compares; an assignment or a load uses `:=` (write `:=`)");
    assert_eq!(inside("store x, 1"), "2:10: there is no `,` between the location and the value (write `store x 1`)");
    assert!(inside("fence").starts_with("2:3: `fence` alone is not a statement: the full fence is `dmb`"));
    assert!(inside("stroe x 1").ends_with("(write `store`)") && inside("a := laod x").ends_with("(write `load`)"));
    assert!(inside("a := x + 1").contains("used both as a location and as a register"));
    assert!(inside("[ ini -> fnc_1 ]").ends_with("(write `->>`)"));
    assert!(inside("a := load.acq x").contains("the model `paper` has no meaning for an acquire"));
    assert!(first_problem("thread 1 { flag := 1 } exists (falg = 1)").ends_with("(did you mean `flag`?)"));
    assert!(first_problem("thread 1 { a := 1 } thread 2 { a := 2 } exists (a = 1)").contains("`1:a` or `2:a`"));
    assert!(first_problem("thread 1 { skip } thread 1 { skip }").contains("already a thread 1"));
    assert!(first_problem("thread 1 { skip").starts_with("1:10: this `{` is never closed"));
    assert!(first_problem("").contains("expected a thread"));
}

#[test]
fn one_file_can_have_several_errors() {
    let text =
        "thread 1 {\n a = 1\n store x 1\n if a { store y, 2 }\n [ ini ->>\n ]\n}\nthread 2 { b := $ }\nexists (a = )";
    assert_eq!(problems(text).iter().map(|problem| problem.place.line).collect::<Vec<_>>(), [2, 4, 6, 8, 9]);
}

#[test]
fn a_habit_from_elsewhere_gets_one_error_with_its_advice() {
    let statements = [
        ("store y, 7", "write `store y 7`"),
        ("a := cas x, 0, 1", "write `cas x 0, …`"),
        ("a := fetch_sub x 1", "add the negative"),
        ("a := load_acq x", "write `load.acq`"),
        ("store_rel x 1", "write `store.rel`"),
        ("a <- load x", "write `:=`"),
        ("a++", "`a := a + 1`"),
        ("int a = 0", "no declaration"),
        ("write x 1", "write `store x 1`"),
        ("store 1 x", "`store x 1`"),
        ("store x", "2:9: expected an expression after this"),
        ("if (a == 0) store x 1", "in braces"),
        ("if a {} elif b {}", "write `else if`"),
        ("asm a = 0 and b = 0", "write `/\\`"),
        ("asm not a", "write `!`"),
        ("store x 1 /* don't\n  stop */", "a comment starts with `//`"),
        ("(* it's here *)", "a comment starts with `//`"),
        ("% note", "a comment starts with `//`"),
        ("a := load [z]", "leave them out"),
        ("```litflow", "Markdown"),
        ("store x 1 ＋ 1", "it is full-width; write `+`"),
        ("store x １", "write `1`"),
        ("[ Ini ]", "write `ini`"),
        ("[ ini ->> fnc1 ]", "write `fnc_1`"),
        ("[ rd2(x, 1) ]", "write `rd_2`"),
        ("[ rd_{2}(x,1) ]", "`rd_2(y,1)`"),
        ("[ ini -{x}-> fnc_1 ]", "the arrows are"),
        ("[ ini ↠{x} fnc_1 ]", "the arrows are"),
        ("a := load x [ ini -{a}- ini ]", "`a` is a register"),
    ];
    let in_thread = |(body, advice)| (format!("thread 1 {{\n  {body}\n}}\nthread 2 {{ flag := load x }}"), advice);
    let program = "thread 1 { a := load x; b := a }";
    let files = [
        (format!("{program} exists a=1, b=0"), "joined by"),
        (format!("{program} exists (a=1; b=0)"), "joined by"),
        (format!("{program} exists (a=1 \\land b=0)"), "unexpected character `\\` (write `/\\`)"),
        (format!("{program} exists ([a]=1)"), "`a` is a register"),
        (format!("{program} exists (1:x=1)"), "`x` is a location"),
        ("thread 1 { store x 1; || a := load x }".into(), "between whole threads"),
        (format!("(* MP *)\n{program}"), "a comment starts with `//`"),
        (format!("init {{ b = 1 }} {program}"), "as in `1:b`"),
        (format!("init {{ x = 0, x = 2 }} {program}"), "another initial value"),
        ("thread1 { skip }".into(), "write `thread 1`"),
        ("model sc; name MP\nthread 1 {}".into(), "`name` must start its line"),
        ("\x1b[1;32m// MP\x1b[0m\nname MP\nthread 1 {}".into(), "a terminal's colour code"),
        ("thread 1 { LDR W0,[X1] }".into(), "instructions go in a `.litmus` test"),
        ("MOV W0,#1\nSTR W0,[X1]\n".into(), "`AArch64 MP`"),
        ("{ 0:a0=x; }\nP0 | P1 ;\nli t0,1 | lw t1,0(a0) ;\nexists (x=1)".into(), "`RISCV MP`"),
        ("\t.text\nP0:\n\tmovl\t$1, x(%rip)\n\tret\n".into(), "`X86_64 MP`"),
        (format!("{LITMUS}exists (1:X2=1, x=1)"), "joined by"),
        ("X86_64 T {} P0; idivl %ebx;".into(), "does not model division"),
        (LITMUS.replace("0:X1=x", "X1=x"), "as in `0:X1=x`"),
        (LITMUS.replace("0:X1=x", "0:X1=x; x=true"), "expected a number"),
    ];
    for (text, advice) in statements.map(in_thread).into_iter().chain(files) {
        let all: Vec<String> = problems(&text).iter().map(said).collect();
        assert!(all.len() == 1 && all[0].contains(advice), "{text}\n{all:#?}");
    }
}

#[test]
fn a_slip_in_an_outline_is_named() {
    let hints = |text: &str| check(text).problems.iter().map(said).collect::<String>();
    let writer = "thread 1 { store x 1 }";
    assert!(hints(&format!("{writer} thread 2 {{ a := load x [ rd_2(x,1) ->> bar(a,x) ] }}")).contains("that wrote"));
    assert!(hints(&format!("{writer} [ ff_1(x,1) ->> rd_1(x,1) ]")).contains("merged into its `ff`"));
    assert!(hints("thread 1 { store x 1; store x 1 [ ff_1(x,1) ] }").contains("needs a name"));
}

#[test]
fn a_goal_that_only_the_filter_rules_out_says_so() {
    let text = "thread 1 { store x 1 } thread 2 { a := load x } filter a = 1 exists a = 0";
    assert!(prove(text).verdict.contains("a=0 within the filter") && reasons(&prove(text)).contains("filter"));
    assert!(check(text).problems[0].message.contains("within the filter"));
}

#[test]
fn a_reason_tells_the_passes_of_a_loop_apart() {
    let reader = "thread 2 { a := load y\n while i < 2 { b := load x; i := i + 1 } }";
    let reasons = reasons(&prove(&format!("thread 1 {{ store x 1; dmb; store y 1 }} {reader} exists a = 1 /\\ b = 0")));
    assert!(reasons.contains("`b := load x` (line 2, pass 2) reads the initial value"), "{reasons}");
}

#[test]
fn an_assertion_that_forgets_its_dots_or_its_thread_is_told_so() {
    let hint = |last: &str| {
        let text = format!("thread 1 {{ store x 1; [ ini ->> ff_1(x,1) ] store y 1; [ {last} ] }} thread 2 {{ skip }}");
        check(&text)
            .problems
            .into_iter()
            .filter_map(|problem| problem.hint.map(String::from))
            .collect::<Vec<_>>()
            .join("; ")
    };
    assert!(hint("ini ->> ff_1(y,1)").contains("start the assertion with `..,`"));
    assert!(!hint("..").contains("`..,`") && !hint("ff_1(x,1)").contains("`..,`"));
    for foreign in [".., ini ->> ff_2(y,1)", ".., ini ->> ff_1(y,1) ->> fnc_2"] {
        assert!(hint(foreign).contains("the number of the thread that it stands in"), "{foreign}");
    }
}
