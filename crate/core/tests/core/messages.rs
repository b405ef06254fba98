//! What bad input is told, and what is warned of.

use litflow_core::report::types::Engine;

use crate::support::{case, check, first_problem, problems, prove, reasons, run_with, said};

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
        (format!("{program} || thread 2 {{}}"), "follow one another"),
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
        (LITMUS.replace("MOV W0,#1", "UDIV W0,W0,W2"), "does not model division"),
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

fn warnings(text: &str) -> Vec<String> {
    run_with(text, Engine::Calculus).warnings.iter().map(said).collect()
}

#[test]
fn a_slip_that_is_well_formed_gets_a_warning() {
    let slips = [
        (format!("{LITMUS}exists (1:X22=1)"), "P1 never sets `1:X22`, so it is always 0 (did you mean `1:X2`?)"),
        (format!("{LITMUS}exists (0:X2=1)"), "did you mean `1:X2`?"),
        (format!("{LITMUS}exists (1:X2=1 /\\ xx=1)"), "no thread uses a location `xx` (did you mean `x`?)"),
        (format!("{LITMUS}exists (1:X2=l)"), "no thread uses a location `l`"),
        ("thread 1 { r1 := load x; store y rl + rl }".into(), "1:26: thread 1 never sets `rl`, so it is always 0 (did"),
        ("thread 1 { x := 1 } thread 2 { b := x }".into(), "only through `store` and `load`"),
        ("thread 1 { asm !TRUE }".into(), "did you mean `true`?"),
        ("thread 1 { store x 1 } thread 2 { a := load X }".into(), "nothing stores to `X`"),
        ("thread 1 { store \u{445} 1 } thread 2 { a := load x }".into(), "a Cyrillic or Greek letter"),
        ("thread 1 { store y0 1 } thread 2 { a := load \u{3a5}0 }".into(), "a Cyrillic or Greek letter"),
        ("thread 1 { a := 0; b := 0 } exists a = b = 0".into(), "for a chain"),
        ("thread 1 { a := 2; asm !a = 0 }".into(), "the left operand alone"),
        ("thread 1 { a := 2; asm ~(a = 1) }".into(), "flips every bit"),
        ("thread 1 { a := 1 } exists a = 0 /\\ a = 1 => a = 2".into(), "binds tighter"),
        ("thread 1 { a := 1 } exists a = 0 => a = 1 && a = 2".into(), "binds tighter"),
        (format!("{LITMUS}forall (x=1 /\\ 1:X2=1 => 0:X0=1)"), "6:23: `=>` binds tighter"),
        (format!("{LITMUS}forall (x=1 \\/ 1:X2=1 => 0:X0=1)"), "binds tighter"),
        (format!("{LITMUS}exists (x=0x100000001)"), "compared at 32 bits, where 4294967297 is 1"),
        (format!("{LITMUS}exists (1:X2=0)").replace("MOV W0,#1", "MOV X0,#0x100000000").replace('W', "X"), "no type"),
        ("RISCV T {0:a0=x} P0; li t0,1; slli t0,t0,32; sd t0,(a0); exists x=0".into(), "only the low 32 bits"),
        ("RISCV T {0:t0=0xffffffff} P0; addi t0,t0,1; exists 0:t0=0".into(), "`uint64_t 0:X0;`"),
        ("AArch64 T {0:XZR=1} P0; MOV X0,XZR; exists 0:X0=0".into(), "always 0, whatever it is given"),
        ("AArch64 T {0:W0=0x100000001} P0; MOV X1,X0; exists 0:X1=1".into(), "32 bits, so it gets 1"),
        ("AArch64 T {} P0; MOV %w0,#1; exists true".into(), "did you mean `w0`?"),
        ("AArch64 T {} P0; MOV X0,%one; exists true".into(), "give it a value in the initial state"),
        ("X86 T {} P0; movl $1,%exa; exists true".into(), "did you mean `%eax`?"),
        ("X86 T {} P0; MOV EAX,[EXB]; exists true".into(), "so it is a location"),
        ("X86_64 T {} P0; mov [x],%eax; exists true".into(), "the header decides: the destination is last"),
        ("AArch64 T {} P0; WFE; WFE; exists true".into(), "a missing `SEV` is not looked for"),
    ];
    for (text, warning) in slips {
        let all = warnings(&text);
        assert!(all.len() == 1 && all[0].contains(warning), "{text}\n{all:#?}");
        assert_eq!((prove(&text).warnings.len(), check(&text).warnings.len()), (1, 1));
    }
    let meant = [
        case("paper/MP"),
        format!("{LITMUS}forall ((x=1 /\\ 1:X2=1) => 0:X0=1) /\\ (x=1 => 0:X0=1 \\/ x=2)"),
        "RISCV T {0:a0=x; int64_t x} P0; li t0,1; slli t0,t0,32; sd t0,(a0); exists x=0x100000000".into(),
        "RISCV T {0:a0=x} P0; li t0,-1; sd t0,(a0); ld t1,(a0); addi t1,t1,1; exists x=-1 /\\ 0:t1=0".into(),
        "X86 T {%p=x} P0; MOV %one,$1; MOV [%p],%one; exists x=1".into(),
        "thread 1 { store флаг 1 } thread 2 { а := load флаг; б := load данные }".into(),
        format!("{LITMUS}locations [0:X9; z;] exists (1:X2=1 /\\ x=1 /\\ 0:X1=x)"),
        "init { 1:b = 0 } thread 1 { while a = b { a := load x; asm (a = 1) = (b = 1) } } exists ~a = 1".into(),
    ];
    assert_eq!(meant.iter().flat_map(|text| warnings(text)).collect::<Vec<_>>(), [""; 0]);
    let several = warnings("thread 1 { store X 1\na := load x\nstore y b }");
    assert_eq!(several.iter().map(|warning| &warning[..3]).collect::<Vec<_>>(), ["2:1", "3:1"]);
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
        check(&text).problems.into_iter().filter_map(|problem| problem.hint).collect::<Vec<_>>().join("; ")
    };
    assert!(hint("ini ->> ff_1(y,1)").contains("start the assertion with `..,`"));
    assert!(!hint("..").contains("`..,`") && !hint("ff_1(x,1)").contains("`..,`"));
    for foreign in [".., ini ->> ff_2(y,1)", ".., ini ->> ff_1(y,1) ->> fnc_2"] {
        assert!(hint(foreign).contains("the number of the thread that it stands in"), "{foreign}");
    }
}
