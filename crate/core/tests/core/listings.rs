//! Compilers' listings: what their directives and addresses mean, and what is refused with which flag.

use litflow_core::report::types::Engine;

use crate::support::{first_problem, run_with, states};

/// `|` stands for a line end.
pub fn listing(architecture: &str, init: &str, code: &str, claim: &str) -> String {
    format!("{architecture} T\n{{{init}}}\n{}\n{claim}\n", code.replace('|', "\n"))
}

#[test]
fn variables_have_their_sizes_and_initial_values() {
    let anchored = "P0:|adrp x0,.LANCHOR0|add x0,x0,:lo12:.LANCHOR0|ldp w1,w2,[x0,4]|add x3,x0,8|str x3,[x0,16]|\
        stp w2,w1,[x0,4]|ret|.data|.set .LANCHOR0,. + 0|.size a,1|a:|.byte -1|.zero 3|.size b,4|b:|.word 010|\
        .size c,4|c:|.word -7|.align 3|.size p,8|p:|.xword a";
    let cases = [
        (listing("AArch64", "", anchored, "locations [a;b;c;p]"), "[a]=255; [b]=-7; [c]=8; [p]=c;"),
        (listing("AArch64", "b=5; int8_t a", anchored, "locations [a;c]"), "[a]=-1; [c]=5;"),
        (
            listing(
                "AArch64",
                "",
                "P0:|adrp x8,.L_MergedGlobals+4|mov w9,#3|str w9,[x8,:lo12:.L_MergedGlobals+4]|ret|\
                 .comm .L_MergedGlobals,8,4|.set x, .L_MergedGlobals|.size x,4|y = .L_MergedGlobals+4|.size y,4",
                "locations [x;y]",
            ),
            "[x]=0; [y]=3;",
        ),
        (listing("X86_64", "", "P0:|incw x(%rip)|ret|x:|.word 9|y:|.word 1", "locations [x]"), "[x]=10;"),
        (listing("X86_64", "", "P0:|movabsq $4294967296,%rax|movq %rax,x(%rip)|ret", "exists x=0"), "[x]=4294967296;"),
        (listing("X86_64", "", "\"P0()\":|mov DWORD PTR \"x\"[rip], 1|ret", "exists x=0"), "[x]=1;"),
        (listing("X86", "0:eax=x", "P0:|movl $y, (%eax)|movl x, %ecx|movl $2, (%ecx)|ret", "exists y=0"), "[y]=2;"),
        (listing("RISCV", "", "P0:|li a0,3|sw a0,t1,a5|lw a0,t1|jr ra", "exists 0:a0=3 /\\ t1=3"), "0:x10=3; [t1]=3;"),
    ];
    for (text, state) in cases {
        assert_eq!(states(&text), [state], "{text}");
    }
}

#[test]
fn arrays_and_structs_are_split_into_the_cells_that_the_code_uses() {
    let cases = [
        ("", "P0:|incl s+8(%rip)|movq $s+8,s(%rip)|ret|s:|.quad 0|.long 6|.zero 4", "s[0];s[2]", "s[0]=s+8; s[2]=7;"),
        ("", "P0:|movq p(%rip),%rax|negw 2(%rax)|ret|p:|.quad u+2|u:|.short 1,2,3", "u", "u={1,2,65533};"),
        ("int16_t u[2]", "P0:|negw u+2(%rip)|ret|u:|.long 0x20001", "u", "u={1,-2};"),
        ("int e[2]={4}", "P0:|incl e+4(%rip)|ret", "e", "e={4,1};"),
    ];
    for (init, code, shown, state) in cases {
        assert_eq!(states(&listing("X86_64", init, code, &format!("locations [{shown}]"))), [state], "{code}");
    }
    for code in ["movq $0,s(%rip)|incl s+4(%rip)", "incl s(%rip)|incq s+12(%rip)"] {
        let text = listing("X86_64", "", &format!("P0:|{code}|ret|s:|.zero 16"), "");
        assert!(first_problem(&text).contains("mixed-size"), "{code}");
    }
}

#[test]
fn a_loop_may_add_its_counter_to_an_anchor_before_the_distance_to_its_array() {
    let code = "P0:|li a0,0|li a1,8|lla a2,.LANCHOR0|.L1:|add a3,a2,a0|addi a0,a0,4|.L2:|lw a4,0(a2)|bnez a4,.L2|\
        sw a0,4(a3)|bne a0,a1,.L1|ret|.bss|.set .LANCHOR0,. + 0|.size x,4|x:|.zero 4|.size u,8|u:|.zero 8";
    assert_eq!(states(&listing("RISCV", "", code, "locations [u]")), ["u={4,8};"]);
}

#[test]
fn a_thread_is_what_its_function_can_reach() {
    let add = "lock|incl x(%rip)";
    let codes = [
        format!("P0:|{add}|ret|P1:|jmp P0@PLT"),
        format!("P0:|{add}|P1:|{add}"),
        format!("P1:|{add}|ret|.set P0,P1"),
        format!("main:|call puts|ret|P0:|jmp .L5|.section .text.unlikely|P0.cold:|.L5:|{add}|ret|.text|P1:|jmp .L5"),
        format!(
            "P0:|1: jmp 2f|.subsection 1|2: {add}; jmp 3f|.previous|3: nop|.subsection 1|ud2|.previous|ret|P1:|jmp 1b"
        ),
        format!(
            "_Z2P0v:|; incl x(%rip)|jmp f(int, long)|f(int, long):|{add} # ; ret|ret|P1(void*):|{add} /* a|b */|rep ret"
        ),
    ];
    for code in codes {
        assert_eq!(states(&listing("X86_64", "", &code, "exists x=2")), ["[x]=2;"], "{code}");
    }
}

#[test]
fn a_compilers_acquires_and_releases_on_riscv_are_strong() {
    let code = "P0:|li t0,1|sw.rl t0,(a0)|lw.aq t1,(a1)|ret|P1:|li t0,1|sw.rl t0,(a1)|lw.aq t1,(a0)|ret";
    let text = listing("RISCV", "0:a0=x; 0:a1=y; 1:a0=x; 1:a1=y", code, "exists 0:t1=0 /\\ 1:t1=0");
    assert_eq!(run_with(&text, Engine::Calculus).observation, "Never");
}

#[test]
fn what_cannot_be_read_is_refused_with_the_flag_that_avoids_it() {
    let cases = [
        ("AArch64", "P0:|stp x29,x30,[sp,-16]!|bl __aarch64_swp4_acq|ldp x29,x30,[sp],16|ret", "-mno-outline-atomics"),
        ("AArch64", "P0:|b __aarch64_ldadd4_relax", "-mno-outline-atomics"),
        ("AArch64", "P0:|bl OUTLINED_FUNCTION_0|ret", "-mno-outline`"),
        ("AArch64", "P0:|adrp x0,.LANCHOR0|ldr w0,[x0,#:lo12:.LANCHOR0]|ret", "-fno-section-anchors"),
        ("AArch64", "P0:|adrp x0,x|str xzr,[x0,:lo12:x]|ret|.size x,4|x:|.zero 4|y:|.zero 4", "-fno-section-anchors"),
        ("AArch64", "P0:|adrp x0,s|add x0,x0,:lo12:s|stp w1,w2,[x0]|ret", "if that is an array, declare it"),
        ("AArch64", "P0:|mrs x0, tpidr_el0|ret", "thread-local"),
        ("AArch64", "P0:|movz x8,#:abs_g0_nc:x|ret", "code model"),
        ("AArch64", "P0:|movi v0.2s,1|ret", "-mgeneral-regs-only"),
        ("AArch64", "P0:|br x0", "-fno-jump-tables"),
        ("AArch64", "P0:|.inst 0xd5033bbf|ret", "given as numbers"),
        ("AArch64", "P0:|.rept 2|nop|.endr|ret", "macros"),
        ("RISCV", "P0:|call __atomic_exchange_1@plt|ret", "-minline-atomics"),
        ("RISCV", "P0:|tail lock", "the call of `lock`"),
        ("RISCV", ".attribute 5, \"rv32i2p0\"|P0:|ret", "32-bit RISC-V"),
        ("RISCV", "P0:|lui a0,%hi(s)|sw zero,%lo(s+4)(a0)|ret", "if that is an array, declare it"),
        ("X86_64", "P0:|movq %fs:40,%rax|ret", "-fno-stack-protector"),
        ("X86_64", "P0:|call pthread_mutex_lock@PLT|ret", "the call of `pthread_mutex_lock`"),
        ("X86_64", "P0:|movq $P0,x(%rip)|ret", "code addresses"),
        ("X86_64", ".equ N,4|P0:|movl $N,x(%rip)|ret", "constants"),
        ("X86_64", "P0:|movb s(%rip),%al|ret|s:|.float 1.5", "cannot read the initial value of `s`"),
        ("X86_64", "P1:|ret", "no function `P0`"),
        ("X86_64", ".text|f:|ret", "no function `P0`"),
        ("X86_64", "0000000000000000 <P0>:|0: c3 ret", "a disassembly"),
        ("X86_64", "P0 PROC|ret 0|P0 ENDP", "MSVC"),
    ];
    for (architecture, code, advice) in cases {
        let problem = first_problem(&listing(architecture, "", code, ""));
        assert!(problem.contains(advice), "{code}\n{problem}");
    }
}

#[test]
fn strings_and_fills_are_data() {
    let cases = [
        (r#".ascii "\001a\x7f\\""#, "1,97,127,92"),
        (r#".asciz "\n;#""#, "10,59,35,0"),
        (r#".string "\"", "\377""#, "34,0,255,0"),
        (r#".ascii "a,"|.byte 3|.zero 1"#, "97,44,3,0"),
        (r#".base64 "AQL/BA==""#, "1,2,255,4"),
        (".zero 3,7|.byte 1", "7,7,7,1"),
        (".fill 2,2,0x102", "2,1,2,1"),
    ];
    for (data, bytes) in cases {
        let code = format!("P0:|movb s+1(%rip),%al|ret|s:|{data}|.size s,4");
        assert_eq!(states(&listing("X86_64", "", &code, "locations [s]")), [format!("s={{{bytes}}};")], "{data}");
    }
    let behind = "P0:|lw a0,.LANCHOR0+4|ret|.set .LANCHOR0,. + 0|s:|.string \"ab\"|.align 2|.size x,4|x:|.word 9";
    assert_eq!(states(&listing("RISCV", "", behind, "locations [0:a0]")), ["0:x10=9;"]);
}

#[test]
fn code_for_ztso_has_the_order_that_ztso_gives() {
    let observe = |directive: &str, code: &str, claim: &str| {
        let run = run_with(&listing("RISCV", "", &format!("{directive}|{code}"), claim), Engine::Calculus);
        assert_eq!(run.warnings, []);
        run.observation
    };
    let message = "P0:|li a1,1|sw a1,x,a0|sw a1,y,a0|ret|P1:|lw a0,y|lw a1,x|ret";
    let buffers = "P0:|li a1,1|sw a1,x,a0|lw a0,y|ret|P1:|li a1,1|sw a1,y,a0|lw a0,x|ret";
    let swaps = buffers.replace("sw a1,", "la a0,").replace(",a0|", "|amoswap.w zero,a1,(a0)|");
    let (stale, both_zero) = ("exists 1:a0=1 /\\ 1:a1=0", "exists 0:a0=0 /\\ 1:a0=0");
    for ztso in [".attribute arch, \"rv64i2p1_ztso1p0\"", ".option arch, +ztso"] {
        assert_eq!(observe(ztso, message, stale), "Never");
        assert_eq!(observe(ztso, buffers, both_zero), "Sometimes");
        assert_eq!(observe(ztso, &swaps, both_zero), "Never");
    }
    assert_eq!([observe("", message, stale), observe("", &swaps, both_zero)], ["Sometimes"; 2]);
}
