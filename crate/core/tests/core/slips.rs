//! Text that is well formed but may not mean what it says: what is refused, what is a doubt, and what each fix gives.

use litflow_core::reading::parse;
use litflow_core::report::types::{Engine, Fix, Problem};
use program::syntax::print;

use crate::listings::listing;
use crate::support::{case, check, problems, prove, run_with, said, states};

const MP: &str = "AArch64 MP
{ 0:X1=data; 0:X3=flag; 1:X1=flag; 1:X3=data; }
P0          | P1          ;
MOV W0,#1   | LDR W0,[X1] ;
STR W0,[X1] | LDR W2,[X3] ;
STR W0,[X3] |             ;
";
const STALE: &str = "exists (1:X0=1 /\\ 1:X2=0)\n";

fn warnings(text: &str) -> Vec<Problem> {
    run_with(text, Engine::Calculus).warnings
}

fn applied(text: &str, Fix { place, replacement, .. }: &Fix) -> String {
    format!("{}{replacement}{}", &text[..place.span.start], &text[place.span.end..])
}

/// The observation that each of the problem's fixes leads to. None may leave a doubt.
fn readings(text: &str, problem: &Problem) -> String {
    let observe = |fix| {
        let mended = applied(text, fix);
        let run = run_with(&mended, Engine::Calculus);
        assert!(run.warnings.iter().all(|warning| !warning.doubt), "{:?}\n{mended}", run.warnings);
        run.observation
    };
    problem.fixes.iter().map(observe).collect::<Vec<_>>().join(" ")
}

fn assert_refused(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let problems = problems(text);
        assert_eq!((problems.len(), &*readings(text, &problems[0])), (1, *expected), "{problems:#?}\n{text}");
    }
}

fn assert_doubted(cases: &[(&str, &str, &str)]) {
    for (text, message, expected) in cases {
        let all = warnings(text);
        assert!(all.len() == 1 && all[0].doubt && said(&all[0]).contains(message), "{all:#?}\n{text}");
        assert_eq!(readings(text, &all[0]), *expected, "{all:#?}\n{text}");
        assert_eq!((&prove(text).warnings, &check(text).warnings), (&all, &all));
    }
}

fn quoted(text: &str) -> String {
    text.lines().map(|line| format!("> {line}\n")).collect()
}

#[test]
fn what_c_and_mathematics_read_apart_is_refused_with_both_readings() {
    let thin_air = "thread 1 { r1 := load x; store y r1 } thread 2 { r2 := load y; store x r2 } exists (r1 == r2 == 1)";
    assert_refused(&[
        (thin_air, "Never Always"),
        ("thread 1 { a := 2 } exists ~a = a = a = 2", "Never Always"),
        ("thread 1 { a := 5; b := 0 < a < 3 } exists b = 1", "Never Always"),
        ("thread 1 { a := 2; b := a = 2 < 3 } exists b = 1", "Always Never"),
        ("thread 1..2 { b := 0 < me // so\n + 4 < 3 } exists 1:b = 1", "Never Always"),
        ("thread 1 { a := 2; b := !a = 1 } exists b = 1", "Always Never"),
        ("thread 1 { a := 1; b := ~(a = 1) } exists b = 0", "Always Never"),
        ("thread 1 { a := 1; b := ~(a = 1 && a) } exists b = -2", "Never Always"),
        ("thread 1 { a := 0; c := 1 } exists (a = 1 /\\ a = 1 => c = 0)", "Always Never"),
        ("thread 1 { a := 1 } exists a = 0 => a = 1 // so\n && a = 2", "Always Never"),
        ("thread 1 { a := 1 } exists a = 1 /\\ (a = 1 \\/ a = 2 => a = 3)", "Never Always"),
    ]);
}

#[test]
fn what_is_printed_needs_no_second_reading() {
    let text = "thread 1 { a := 2; b := (a = 1) = 0; c := (!a) = 1; d := ~+(a < 3); e := 1 = (a < 3) } \
        locations [b; c; d; e] exists (a < 3) = 1";
    assert_eq!(states(text), ["a=2; b=1; c=0; d=-2; e=1;"]);
    assert_eq!(states(&print(&parse(text).unwrap())), states(text));
    assert_eq!(check(&prove(text).outline.unwrap()).valid, Some(true));
    let zero = "AArch64 T {1:X1=x} P0|P1; MOV W0,#1|STR W0,[X1]; exists x=0";
    assert_eq!(warnings(&print(&parse(zero).unwrap())), []);
}

#[test]
fn a_textbooks_shared_variables_are_refused_with_loads_and_stores_on_offer() {
    let peterson = "model sc
        thread 1 { f1 := 1; turn := 2; while f2 = 1 && turn = 2 { }; n := n + 1; f1 := 0 }
        thread 2 { f2 := 1; turn := 1; while f1 = 1 && turn = 1 { skip }; n := n + 1; f2 := 0 }
        exists n = 2";
    assert_eq!(states(&applied(peterson, &problems(peterson)[0].fixes[0])), ["[n]=2;"]);
    assert_refused(&[
        ("thread 1 { a := y; x := 1 }\nthread 2 { b := x; y := 1 }\nexists (a = 1 /\\ b = 1)", "Sometimes Never"),
        ("thread 1 { x := -1 } thread 2 { a := x + x; x := 2 } exists a = -2", "Sometimes Never"),
        ("thread 1 { store y 1; x := (1) } thread 2..3 { store z x; a := load z } exists 3:a = 1", "Sometimes Never"),
        (
            "thread 1 { x := 2 } thread 2 { if x = 1 { a := 1 } else if x = 2 { a := x } } exists a = 2",
            "Sometimes Never",
        ),
        (
            "model sc init { b[2] = {3, 4} } thread 1 { i := 1 } thread 2 { a := load b[i] } exists a = 4",
            "Sometimes Never",
        ),
    ]);
}

#[test]
fn a_line_is_never_dropped_unasked() {
    let mail = quoted(&format!("{MP}{STALE}"));
    assert_refused(&[
        (&mail.replace("> STR W0,[X3]", "STR W0,[X3]"), "Sometimes Never"),
        (&mail.replace("> STR", "STR").replace("/\\ 1:X2=0", ""), "Sometimes Never"),
        (&quoted(&format!("{MP}exists (1:X0=1\n/\\ 1:X2=7\n)")).replace("> /", "/"), "Never Sometimes"),
        (&mail.replace("> exists", "exists"), "Sometimes Always"),
        (&format!("{}/\\ 1:X2=7\n", quoted(&format!("{MP}exists 1:X0=1"))), "Never Sometimes"),
        (&format!("```\n{MP}```\n{STALE}"), "Sometimes Always"),
        (&format!("{MP}// NOP | MOV W2,#7 ;\nexists 1:X2=7"), "Always Never"),
        (&format!("{MP}# NOP | MOV W2,#7 ; // so\nexists 1:X2=7"), "Always Never"),
    ]);
}

#[test]
fn x86_operands_in_two_syntaxes_are_refused_with_both_directions() {
    let test = |header: &str, code: &str| {
        format!("{header} T {{int x[2]={{1,1}}; 0:eax=2; 0:esi=x; 0:edi=1}} P0; {code}; exists x[0]=2 \\/ x[1]=2")
    };
    assert_refused(&[
        (&test("X86_64", "mov [x],%eax"), "Never Always"),
        (&test("X86_64", "movl [rsi+rdi*4],eax"), "Never Always"),
        (&test("X86_64", "mov eax,0(%rsi,%rdi,4)"), "Always Never"),
        (&test("X86_64", "add dword ptr [rip+x+4],%edi"), "Never Always"),
        (&test("X86", "MOV EAX,(x)"), "Always Never"),
        (&test("X86", "MOV [ESI+4*EDI-4],%eax"), "Never Always"),
    ]);
}

#[test]
fn a_name_that_gets_no_value_is_a_doubt() {
    let message = "model armv8\nthread 1 { store data 1; store flag 1 }\nthread 2 { a := load flag; b := load data }\n\
        exists (a = 1 /\\ b = 0)";
    let lock = "model sc thread 1 { store lock 1; store lokc 0; a := load lock } exists a = 0";
    let in_c = "C T {} P0(int *x) { *x = 1; } P1(int *x) { int r0 = *x; int r1; }";
    assert_doubted(&[
        (&format!("{MP}~exists (1:X4=1 /\\ 1:X2=0)"), "never sets `1:X4`, so it is always 0", "Sometimes Never"),
        (&format!("{MP}filter 1:X22=0 exists 1:X0=1"), "did you mean `1:X2`?", "Sometimes Sometimes"),
        (&format!("{MP}exists flga=1"), "no thread uses a location `flga`", "Always Never"),
        (&format!("{MP}exists 1:X1=flga"), "no thread uses a location `flga`", "Always Never"),
        (&format!("{MP}{STALE}").replace("1:X1=flag", "1:X1=flga"), "nothing stores to `flga`", "Sometimes Never"),
        (&format!("{in_c} exists 1:r1=1"), "never sets `1:r1`", "Sometimes Never"),
        (&format!("{in_c} exists xx=1"), "no thread uses", "Always Never"),
        (&message.replace("load flag", "load flga"), "3:12: `flga` and `flag`", "Sometimes Never"),
        (&message.replace("load flag", "load ready"), "nothing stores to `ready`", "Sometimes Never"),
        (&message.replace("load flag", "load z"), "nothing stores to `z`", "Sometimes Never"),
        (lock, "nothing reads `lokc`", "Always Never"),
        ("thread 1 { store x 1 } thread 2 { a := load X } exists a = 1", "nothing stores to `X`", "Sometimes Never"),
        ("thread 1 { store \u{445} 1 } thread 2 { a := load x } exists a = 1", "Cyrillic or Greek", "Sometimes Never"),
        ("thread 1 { r1 := 1; store y rl + rl } exists y = 2", "1:21: thread 1 never sets `rl`", "Always Never"),
        ("thread 1 { a := !TRUE } exists a = 0", "did you mean `true`?", "Always Never"),
        ("thread 1 { a := load x } thread 2 { store x a } exists x = 0", "only through `store` and `load`", "Always"),
        ("AArch64 T {} P0; MOV %w0,#1; MOV W1,W0; exists 0:X1=1", "did you mean `w0`?", "Always Never"),
        ("AArch64 T {} P0; MOV X0,%one; exists 0:X0=1", "give it a value in the initial state", "Never"),
        ("X86 T {} P0; movl $1,%exa; exists true", "did you mean `%eax`?", "Always Always"),
        ("X86 T {0:EBX=x; x=1} P0; MOV EAX,[EXB]; exists 0:EAX=1", "so it is a location", "Always Never"),
    ]);
}

#[test]
fn a_value_that_is_not_compared_as_it_seems_is_a_doubt() {
    let wide = "AArch64 T {0:X1=x} P0; MOV X0,#0x100000000; STR X0,[X1];";
    let cells = "AArch64 T {int x[8]; 0:X1=x} P0; LDR W0,[X1];";
    let implication = quoted(&format!("{MP}exists (data=0 /\\ flag=1\n => data=2)"));
    let copied = listing("X86_64", "", "P0:|movl $0,x(%rip)|movl $0,y(%rip)|ret", "exists x=y");
    assert_doubted(&[
        (&format!("{wide} forall x=0"), "only the low 32 bits", "Never Always"),
        (&format!("{wide} forall 0:X0=0"), "only the low 32 bits", "Never Always"),
        (&format!("{wide} forall [x]=0x200000000"), "compared at 32 bits, where 8589934592 is 0", "Never"),
        ("AArch64 T {0:W0=0x100000001} P0; MOV X1,X0; exists 0:X1=1", "32 bits, so it gets 1", "Always"),
        (&format!("{cells} exists 0:X0=x[4]"), "4 byte(s) into `x`", "Always Never"),
        (&implication, "8:4: `=>` binds tighter", "Always Never"),
        (&copied, "for its value, write `[y]`", "Always"),
    ]);
}

#[test]
fn what_a_machine_may_do_otherwise_is_a_doubt() {
    let waiting =
        "AArch64 T {0:X1=x; 1:X1=x} P0|P1; MOV W0,#1|L: WFE; STR W0,[X1]|LDR W0,[X1]; |CBZ W0,L; exists 1:X0=1";
    let pair = |code: &str| format!("AArch64 T {{0:X1=x; 0:X2=y}} P0; LDXR W0,[X1]; {code}; exists 0:X3=0");
    let anchored = listing("RISCV", "", "P0:|lw a0,.LANCHOR0|ret|.set .LANCHOR0,. + 0|x:|.zero 4", "exists x=0");
    let patch = format!("@@ -1,7 +1,7 @@\n{}", quoted(&format!("{MP}{STALE}")).replace("> ", " "));
    let unrun = "int x; void P0() { x = 1; } int main() { assert(x == 0); }";
    assert_doubted(&[
        (waiting, "no other thread has a `SEV`", "Always"),
        (&waiting.replace("|CBZ", "SEVL|CBZ"), "no other thread has a `SEV`", "Always"),
        (&pair("STXR W3,W0,[X2]"), "another address", ""),
        (&pair("MOV X1,X2; STXR W3,W0,[X1]"), "another address", ""),
        (&pair("STXR W3,W3,[X1]"), "unpredictable", ""),
        ("model riscv thread 1 { a := load.ex x; s := store.ex y 1 } exists s = 0", "another address", "Sometimes"),
        (&anchored, "a filter may have hidden", "Always"),
        (&patch, "only part of the test", "Sometimes"),
        (unrun, "`main` does not run", "Always"),
    ]);
    let sent = waiting.replace("|CBZ", "SEV|CBZ");
    let reserved = waiting.replace("MOV W0,#1|L: WFE", "|SEVL; MOV W0,#1|L: WFE").replace("LDR", "LDXR");
    for text in [&sent, &reserved, "AArch64 T {0:XZR=1} P0; MOV X0,XZR; exists 0:X0=0"] {
        assert_eq!(warnings(text).iter().map(|warning| warning.doubt).collect::<Vec<_>>(), [false], "{text}");
    }
}

#[test]
fn what_is_surely_meant_gets_no_warning() {
    let meant = [
        &case("paper/MP"),
        &format!("{MP}forall ((data=1 /\\ 1:X2=1) => 0:X0=1) /\\ (data=1 => 0:X0=1 \\/ data=2)"),
        &format!("{MP}locations [0:X9; z;] exists (1:X2=1 /\\ data=1 /\\ 0:X1=data)"),
        &format!("// data | flag ;\n{MP}// both are done | so far\n{STALE}// NOP | NOP ;"),
        "RISCV T {0:a0=x; int64_t x} P0; li t0,1; slli t0,t0,32; sd t0,(a0); exists x=0x100000000",
        "RISCV T {0:a0=x} P0; li t0,-1; sd t0,(a0); ld t1,(a0); addi t1,t1,1; exists x=-1 /\\ 0:t1=0",
        "RISCV T {0:a0=x} P0; lr.w t0,(a0); xor t1,t0,t0; add a1,a0,t1; sc.w t2,t0,(a1); exists 0:t2=0",
        "AArch64 T {0:X1=x} P0; LDXR W0,[X1]; CLREX; STXR W2,W0,[X1]; exists 0:X2=0",
        "X86 T {%p=x} P0; MOV %one,$1; MOV [%p],%one; exists x=1",
        "thread 1 { store флаг 1 } thread 2 { а := load флаг; б := load данные }",
        "thread 1 { a := load input; store output a }",
        "thread 1 { store flag0 1; a := load flag1; b := load flag0; store result_a a; c := load result_b }",
        "thread 1 { store x 1 } thread 2 { a := load y } exists a = 0",
        "thread 1..2 { i := i + 1 } exists 1:i = 1",
        "init { 1:b = 0 } thread 1 { while a = b { a := load x; asm (a = 1) = (b = 1); asm !a = 0 } } exists ~a = 1",
    ];
    for text in meant {
        assert_eq!(warnings(text), [], "{text}");
    }
}

#[test]
fn harmless_warnings_never_crowd_out_a_doubt() {
    let flawed = "ADD W0,WZR,#1; ".repeat(100);
    let all = warnings(&format!("AArch64 T {{0:X1=x}} P0; {flawed} STXR W0,W0,[X1]; exists 0:X9=1"));
    assert_eq!(all.iter().filter(|warning| warning.doubt).count(), 2);
    assert!(all.len() < 100 && all.is_sorted_by_key(|warning| warning.place.from));
}
