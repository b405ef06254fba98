//! Reading `.litmus` files: their grammar, what they turn into, what is refused, and arbitrary damage.

use litflow_core::reading::parse;
use litflow_core::report::types::Engine;
use program::Program;
use program::diagnostic::Diagnostic;
use program::limits;
use program::syntax::print;
use read_litmus::looks_like_litmus;

use crate::support::{files_in, run_with, tries};

const MESSAGE_PASSING: &str = r#"AArch64 MP+rel+addr
"The flag, then the data"
Cycle=Rfe {odd} DpAddrdR
{ 0:X1=x; 0:X3=y; uint64_t 1:X2; 1:X1=x; 1:X3=y; 1:X9=7; }
 P0           | P1                  ;
 MOV W0,#-1   | LDR W0,[X3]         ;
 STR W0,[X1]  | CBZ W0,out          ;
 STLR W0,[X3] | EOR W4,W0,W0        ;
              | LDR W2,[X1,W4,SXTW] ;
              | out:                ;
exists (1:X0=4294967295 /\ ~1:X2=1)
"#;

fn printed(text: &str) -> String {
    print(&parse(text).unwrap_or_else(|errors| panic!("{errors:?}\n{text}")))
}

fn errors(text: &str) -> Vec<Diagnostic> {
    parse(text).and_then(|file| Program::new(&file, None, None)).err().unwrap_or_else(|| panic!("accepted:\n{text}"))
}

fn one_thread(architecture: &str, init: &str, code: &str, ending: &str) -> String {
    format!("{architecture} T\n{{ {init} }}\nP0;\n{code};\n{ending}")
}

#[test]
fn a_test_becomes_the_equivalent_litflow_file() {
    insta::assert_snapshot!(printed(MESSAGE_PASSING));
}

#[test]
fn x86_keeps_only_the_flags_that_are_read() {
    let code = "ADD EAX,$1; LOCK; DEC [x]; JNE out; XCHG EBX,[y]; CMP EBX,$0; out:";
    insta::assert_snapshot!(printed(&one_thread("X86", "", code, "")));
}

#[test]
fn files_as_people_save_them_read_like_the_clean_one() {
    let statements = |text: &str| -> Vec<String> {
        printed(text).lines().map(|line| line.split("//").next().unwrap().trim_end().to_owned()).collect()
    };
    let edits = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", "\n\n"),
        ("AArch64", "\u{feff}\n(* é { *)\naarch64"),
        (" | ", "\t|\u{a0}"),
        ("#-1", "#−0x1"),
        ("/\\ ~", "∧ ¬"),
        ("LDR W", "ldr w"),
        ("SXTW", "sxtw"),
        (",", " (* a (* nested *) comment | ; \" } *) , "),
        ("1:X0=", "P1:W0 == "),
        ("out:                ;", "out:"),
        ("1:X2=1)", "1:X2=1);\n<<\nshow 0\n>>"),
    ];
    for (from, to) in edits {
        assert!(MESSAGE_PASSING.contains(from));
        assert_eq!(statements(&MESSAGE_PASSING.replace(from, to)), statements(MESSAGE_PASSING), "{to:?}");
    }
}

#[test]
fn an_instruction_stands_on_one_line_beside_its_statement() {
    let text = one_thread("RISCV", "0:x6=x", "lw  x5, (* a\nb *)\r\n0(x6)", "");
    assert!(printed(&text).contains("// lw x5, 0(x6)\n"), "{}", printed(&text));
}

#[test]
fn the_two_languages_are_told_apart() {
    for text in ["PPC SB\n{}", "C SB\n{}", "LISA a", " RISC-V a", "(* x *) X86 a", "RISV a\n{ }\n P0 ;"] {
        assert!(looks_like_litmus(text), "{text}");
    }
    for text in ["", "name X86", "// RISCV a", "thread 1 { skip } P0", "model riscv", "init { x = 1 }", "c := 1"] {
        assert!(!looks_like_litmus(text), "{text}");
    }
}

#[test]
fn every_form_of_claim_is_read() {
    let claim =
        |ending| printed(&one_thread("X86", "", "MOV [x],$1", ending)).trim_end().lines().last().unwrap().to_owned();
    let same = [
        ("", "forall true"),
        ("final (x=1); with tso: ~exists;", "exists [x]=1"),
        ("locations [] (x=1)", "exists x=1"),
        ("not exists x<>1", "~exists x!=1"),
        ("observed x=1; y=0; and x=0;", "exists x=1 /\\ y=0 \\/ x=0"),
        ("forall x=1 /\\ y=1 => z=1", "forall x=1 /\\ (~y=1 \\/ z=1)"),
        ("exists x=*y", "exists [x]=[y]"),
    ];
    for (form, plain) in same {
        assert_eq!(claim(form), claim(plain));
    }
    assert_ne!(claim("exists x=y"), claim("exists x=[y]"));
}

#[test]
fn what_is_not_modelled_is_refused_by_name() {
    let arm = |init, code, ending| one_thread("AArch64", init, code, ending);
    let cases = [
        ("PPC SB\n{}\nP0;\nsync;".into(), "`PPC` is not supported"),
        ("AArch64 T\nVariant=mixed,vmsa\n{}\nP0;\nNOP;".into(), "page tables"),
        ("AArch64 T\nVariant=LrScDiffOk\n{}\nP0;\nNOP;".into(), "`Variant=LrScDiffOk`"),
        ("AArch64 T\n{}\nP0|P0.F;\nNOP|ERET;".into(), "faults"),
        (arm("[PTE(x)]=(valid:0)", "NOP", ""), "page tables"),
        (arm("0:X1=pte_x", "NOP", ""), "page tables"),
        (arm("0:X1=x:green", "NOP", ""), "memory tags"),
        (arm("0:X1=instr:\"NOP\"", "NOP", ""), "instruction fetch"),
        (arm("0:X1=P0:L", "L: NOP", ""), "code addresses"),
        (arm("0:X1=x", "LDR W0,[X1,#4]", ""), "mixed-size"),
        (arm("0:X1=x", "STR X0,[X1]; LDR W0,[X1]", ""), "mixed-size"),
        (arm("int64_t x=-1; 0:X1=x", "STR W0,[X1]", "exists x=0"), "mixed-size"),
        (arm("", "LDXP W0,W1,[X2]", ""), "pair accesses"),
        (arm("", "LDR Q0,[X2]", ""), "vector"),
        (arm("", "MRS X0,CTR_EL0", ""), "system"),
        (arm("", "DC CVAU,X0", ""), "cache maintenance"),
        (arm("", "NOP", "exists Fault(P0,x)"), "faults"),
        (arm("0:X1=x", "LDR X1,[X1],#8", ""), "unpredictable"),
        (one_thread("RISCV", "0:x6=x", "lh x5,0(x6); lb x5,0(x6)", ""), "mixed-size"),
        (one_thread("RISCV", "0:x6=x", "sb x5,1(x6)", ""), "mixed-size"),
        (one_thread("RISCV", "0:x6=x", "amocas.q x8,x10,(x6)", ""), "pair accesses"),
        (arm("", "BL f", ""), "the call of `f`"),
        (arm("", "RET X5", ""), "code addresses"),
        ("AArch64 T\n{}\nP0|P1;\nADR X0,L|L:;".into(), "code addresses"),
        (arm("", "ADRP X0,x; LDR W1,[X0]", ""), "one part of an address"),
        (arm("", "ADRP X0,x; LDR W1,[X0,:lo12:y]", ""), "one part of an address"),
        (arm("", "STR X0,[SP,#-8]; LDR W0,[SP,#-4]", ""), "overlaps"),
        (one_thread("X86", "0:EBX=x", "MOV EAX,[EBX-4]", ""), "mixed-size"),
        (one_thread("X86", "", "MOV EAX,[x-4]", ""), "mixed-size"),
        (one_thread("X86", "", "movl %fs:0,%eax", ""), "thread-local"),
        (one_thread("X86", "", "movq %rax,(x)", ""), "`rax` is not a register"),
        (one_thread("X86_64", "", "rep movsb", ""), "string instructions"),
        (one_thread("X86_64", "", "imull %ebx,%eax; seto %cl", "exists 0:rcx=1"), "flags of this instruction"),
        (one_thread("RISCV", "", "jalr x0,x1,0", ""), "code addresses"),
        (one_thread("RISCV", "", "L: la x5,L", ""), "code addresses"),
        (one_thread("X86_64", "", "movnti %eax,(x)", ""), "non-temporal"),
        (one_thread("X86_64", "", "movl $1,4(x)", ""), "mixed-size"),
    ];
    for (text, feature) in cases {
        let message = &errors(&text)[0].message;
        assert!(message.contains(feature), "{message:?}\n{text}");
    }
}

#[test]
fn a_near_miss_has_its_place_and_says_what_to_write() {
    let cases = [
        ("EOR", "XOR", "XOR", "`EOR`"),
        ("CBZ W0,out", "CBZ W0,ou", "ou", "`out`"),
        ("exists", "exist", "exist", "`exists`"),
        ("AArch64", "ARch64", "ARch64", "`AArch64`"),
        ("uint64_t", "unit64_t", "unit64_t", "`uint64_t`"),
        ("~1:X2", "~X2", "X2", "`0:X2`"),
        ("~1:X2", "~1:R2", "R2", "`X0` to `X30`"),
        ("~1:X2", "~2:X2", "2:X2", "numbered from 0"),
        ("MOV W0,#-1   |", "", "LDR W0,[X3]", "`|` parts the cells"),
        ("MOV W0,#-1", "MOV W0,#-1 / minus one", "/", "`// …`"),
        ("exists", "(* exists", "(*", "`*)`"),
    ];
    for (from, to, place, hint) in cases {
        let text = MESSAGE_PASSING.replacen(from, to, 1);
        let error = &errors(&text)[0];
        assert_eq!(&text[error.span.start..error.span.end], place, "{error:?}");
        assert!(error.hint.as_ref().is_some_and(|it| it.contains(hint)), "{error:?}");
    }
}

#[test]
fn several_errors_are_reported_up_to_the_limit() {
    assert_eq!(errors(&one_thread("RISCV", "0:q=1", "lw x5,x6; nop; frob", "exists 0:y=1")).len(), 4);
    assert_eq!(errors(&one_thread("RISCV", "", &"frob;".repeat(100), "")).len(), limits::ERRORS);
}

#[test]
fn the_limits_hold() {
    let threads: Vec<String> = (0..=limits::THREADS).map(|number| format!("P{number}")).collect();
    let names: String = (0..=limits::NAMES).map(|number| format!("MOV [v{number}],$1;")).collect();
    let cases = [
        (format!("X86 T\n{{}}\n{};", threads.join("|")), "threads"),
        (one_thread("X86", "", &"NOP;".repeat(limits::STATEMENTS + 1), ""), "statements"),
        (one_thread("X86", "", &names, ""), "registers and locations"),
        (one_thread("X86", "", "", &format!("exists {}x=1", "(".repeat(100_000))), "nesting"),
        (one_thread("X86", "", "", &format!("exists {}x=1", "~".repeat(100_000))), "nesting"),
        (one_thread("X86", "", "", &format!("exists {}x=1", "x=1 => ".repeat(10_000))), "nesting"),
        (one_thread("X86", "", "", &format!("exists {}x=1", "x=1 /\\ ".repeat(limits::CLAIM_SIZE))), "terms"),
    ];
    for (text, what) in cases {
        let message = &errors(&text)[0].message;
        assert!(message.starts_with("too many") && message.contains(what), "{message:?}");
    }
    assert!(parse(&one_thread("X86", "", "", &format!("exists {}x=1", "x=1 \\/ ".repeat(20_000)))).is_ok());
}

/// Swaps, drops and copies pieces of the cases.
#[test]
fn a_damaged_test_is_refused_in_place_or_reads_back_the_same() {
    let folders = ["litmus/aarch64", "litmus/riscv", "litmus/x86", "pasted", "listings"];
    let cases = folders.map(|folder| files_in(&format!("tests/{folder}"), "litmus"));
    let pieces = |text: &str| -> Vec<String> {
        let words = text.split_inclusive(|c: char| !c.is_alphanumeric());
        words.flat_map(|word| [&word[..word.len() - 1], &word[word.len() - 1..]]).map(str::to_owned).collect()
    };
    let files: Vec<Vec<String>> = cases.iter().flatten().map(|(_, text)| pieces(text)).collect();
    let odd: Vec<&str> = "é − ∧ \r (* *) % 63 64 -9223372036854775808 18446744073709551616 0x load thread _ pick a.b \
         UBFX EXTR ROR MOVK REV16 sraiw sltu shlq sarb xadd cmovc setnb lea neg ah NZCV x5 rax # // /* > + @@ ``` 1b 1f ret sp rsp \
         .LANCHOR0 .zero .set .size :lo12: %hi ptr push bts \""
        .split(' ')
        .collect();

    let rounds = tries(20_000);
    let mut random = fastrand::Rng::with_seed(5);
    let mut accepted = 0;
    for _ in 0..rounds {
        let mut file: Vec<&str> = files[random.usize(..files.len())].iter().map(String::as_str).collect();
        for _ in 0..random.usize(1..4) {
            let (at, donor) = (random.usize(..file.len()), &files[random.usize(..files.len())]);
            file[at] = match random.u8(..4) {
                0 => "",
                1 => odd[random.usize(..odd.len())],
                2 => file[random.usize(..file.len())],
                _ => &donor[random.usize(..donor.len())],
            };
        }
        let text = file.concat();
        match parse(&text).and_then(|tree| Program::new(&tree, None, None).map(|program| (tree, program))) {
            Err(errors) => {
                let in_place = |error: &Diagnostic| text.get(error.span.start..error.span.end).is_some();
                assert!(!errors.is_empty() && errors.iter().all(in_place), "{errors:?}\n{text}");
            }
            Ok((tree, program)) => {
                accepted += 1;
                let litflow = print(&tree);
                let again = parse(&litflow).and_then(|tree| Program::new(&tree, None, None));
                let again = again.unwrap_or_else(|errors| panic!("{errors:?}\n{text}\n{litflow}"));
                let same = program.threads.iter().zip(&again.threads).all(|(first, second)| first.code == second.code);
                assert!(same && program.shown == again.shown, "{text}\n{litflow}");
            }
        }
    }
    assert!(accepted > rounds / 10, "only {accepted} damaged files were accepted");
}

#[test]
fn the_hash_is_herd7s_however_a_test_is_spelled() {
    let riscv = "RISCV A\n{ 0:a0=x; 0:t0=1; }\nP0;\namoadd.w.aq t1,t0,(a0);\nfence rw,w;\nexists (0:t1=0)";
    let x86 = "X86_64 A\n{ }\nP0;\nmovl $1,(x);\nmfence;\nmovl (y),%eax;\nexists (0:rax=0)";
    let hash = |text: &str| run_with(text, Engine::Calculus).hash;
    for (text, [old, new], expected) in [
        (MESSAGE_PASSING, ["MOV W0,#-1", "mov w0, #-1"], "08a4b174e3b5c2fc4c0b87c75297f97a"),
        (riscv, ["t1,t0,(a0)", "t1, t0, (a0)"], "92d72153c45275cf8be8614b86b1132c"),
        (x86, ["X86_64 A", "X86_64 B\n\"A title\""], "bf0b84208b5a982491dd268abc902f5c"),
    ] {
        assert_eq!([hash(text), hash(&text.replace(old, new))], [Some(expected.into()), Some(expected.into())]);
    }
    assert_ne!(hash(&riscv.replace("rw,w", "rw,rw")), hash(riscv));
}
