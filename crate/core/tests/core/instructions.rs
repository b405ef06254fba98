//! What instructions compute where herd7 is no guide, because it lacks them or departs from the architecture.

use litflow_core::reading;
use litflow_core::report::types::Engine;
use program::Program;
use program::limits::{Limit, Meter, Unwatched};

use crate::support::{first_problem, prove_state, run_with};

const EDGES: [i64; 14] =
    [0, 1, -1, 2, 31, 33, 0x7f, 0x80, 0x7fff_ffff, 0x8000_0000, 0xffff_ffff, -0x1234_5678_9abc, i64::MAX, i64::MIN];

/// The architecture, two registers that hold the operands, one that holds `&x`, and the register that is read.
type Machine = (&'static str, [&'static str; 4]);
type Meaning = fn(i64, i64) -> i64;

const RISCV: Machine = ("RISCV", ["a1", "a2", "a3", "a0"]);
const ARM: Machine = ("AArch64", ["X1", "X2", "X3", "X0"]);
const X86_64: Machine = ("X86_64", ["rax", "rbx", "rsi", "rax"]);

fn states(text: &str) -> (Vec<String>, Option<Limit>) {
    let program = reading::parse(text).and_then(|file| Program::new(&file, None, None));
    let program = program.unwrap_or_else(|errors| panic!("{errors:?}\n{text}"));
    let outcomes = operational::outcomes(&program, &mut Meter::new(&mut Unwatched)).unwrap();
    (outcomes.states.iter().map(|state| program.show_state(state)).collect(), outcomes.limit)
}

fn compare((architecture, [first, second, pointer, result]): Machine, cases: &[(&str, Meaning)]) {
    for (code, meaning) in cases {
        for (a, b) in EDGES.iter().flat_map(|&a| EDGES.map(|b| (a, b))) {
            let init = format!("int64_t 0:{result}; 0:{first}={a}; 0:{second}={b}; 0:{pointer}=x");
            let (found, _) = states(&format!("{architecture} T\n{{{init}}}\nP0;\n{code};\nlocations [0:{result}]"));
            let values: Vec<&str> = found.iter().map(|state| state.split(['=', ';']).nth(1).unwrap()).collect();
            assert_eq!(values, [meaning(a, b).to_string()], "`{code}` on {a} and {b}");
        }
    }
}

#[test]
fn riscv_wraps_and_extends() {
    compare(
        RISCV,
        &[
            ("addw a0,a1,a2", |a, b| (a as i32).wrapping_add(b as i32).into()),
            ("subw a0,a1,a2", |a, b| (a as i32).wrapping_sub(b as i32).into()),
            ("mul a0,a1,a2", i64::wrapping_mul),
            ("mulh a0,a1,a2", |a, b| ((i128::from(a) * i128::from(b)) >> 64) as i64),
            ("mulhsu a0,a1,a2", |a, b| ((i128::from(a) * i128::from(b as u64)) >> 64) as i64),
            ("mulhu a0,a1,a2", |a, b| ((u128::from(a as u64) * u128::from(b as u64)) >> 64) as i64),
            ("div a0,a1,a2", |a, b| if b == 0 { -1 } else { a.wrapping_div(b) }),
            ("rem a0,a1,a2", |a, b| if b == 0 { a } else { a.wrapping_rem(b) }),
            ("divu a0,a1,a2", |a, b| (a as u64).checked_div(b as u64).map_or(-1, |it| it as i64)),
            ("remu a0,a1,a2", |a, b| (a as u64).checked_rem(b as u64).map_or(a, |it| it as i64)),
            ("divw a0,a1,a2", |a, b| if b as i32 == 0 { -1 } else { (a as i32).wrapping_div(b as i32).into() }),
            ("remw a0,a1,a2", |a, b| if b as i32 == 0 { a as i32 } else { (a as i32).wrapping_rem(b as i32) }.into()),
            ("divuw a0,a1,a2", |a, b| (a as u32).checked_div(b as u32).map_or(-1, |it| it as i32).into()),
            ("remuw a0,a1,a2", |a, b| ((a as u32).checked_rem(b as u32).unwrap_or(a as u32) as i32).into()),
            ("add.uw a0,a1,a2", |a, b| b.wrapping_add((a as u32).into())),
            ("sh3add.uw a0,a1,a2", |a, b| b.wrapping_add(i64::from(a as u32) << 3)),
            ("slli.uw a0,a1,35", |a, _| i64::from(a as u32) << 35),
            ("bset a0,a1,a2", |a, b| a | 1 << (b & 63)),
            ("bclr a0,a1,a2", |a, b| a & !(1 << (b & 63))),
            ("binv a0,a1,a2", |a, b| a ^ 1 << (b & 63)),
            ("bext a0,a1,a2", |a, b| a >> (b & 63) & 1),
            ("bseti a0,a1,63; bclri a0,a0,0; binvi a0,a0,40", |a, _| (a | i64::MIN) & !1 ^ 1 << 40),
            ("bexti a0,a1,31", |a, _| a >> 31 & 1),
            ("rol a0,a1,a2", |a, b| a.rotate_left(b as u32)),
            ("ror a0,a1,a2", |a, b| a.rotate_right(b as u32)),
            ("rolw a0,a1,a2", |a, b| (a as i32).rotate_left(b as u32).into()),
            ("rorw a0,a1,a2", |a, b| (a as i32).rotate_right(b as u32).into()),
            ("rori a0,a1,5; roriw a0,a0,7", |a, _| (a.rotate_right(5) as i32).rotate_right(7).into()),
            ("clz a0,a1", |a, _| a.leading_zeros().into()),
            ("clzw a0,a1", |a, _| (a as i32).leading_zeros().into()),
            ("ctz a0,a1", |a, _| a.trailing_zeros().into()),
            ("ctzw a0,a1", |a, _| (a as i32).trailing_zeros().into()),
            ("cpop a0,a1", |a, _| a.count_ones().into()),
            ("cpopw a0,a1", |a, _| (a as i32).count_ones().into()),
            ("rev8 a0,a1", |a, _| a.swap_bytes()),
            ("orc.b a0,a1", |a, _| i64::from_le_bytes(a.to_le_bytes().map(|it| if it == 0 { 0 } else { 255 }))),
            ("sllw a0,a1,a2", |a, b| (a as i32).wrapping_shl(b as u32).into()),
            ("srlw a0,a1,a2", |a, b| ((a as u32).wrapping_shr(b as u32) as i32).into()),
            ("sraw a0,a1,a2", |a, b| (a as i32).wrapping_shr(b as u32).into()),
            ("srl a0,a1,a2", |a, b| (a as u64).wrapping_shr(b as u32) as i64),
            ("sra a0,a1,a2", |a, b| a.wrapping_shr(b as u32)),
            ("sraiw a0,a1,3", |a, _| (a as i32 >> 3).into()),
            ("sltu a0,a1,a2", |a, b| ((a as u64) < b as u64).into()),
            ("sltiu a0,a1,-1", |a, _| (a != -1).into()),
            ("lui a0,0x80000", |_, _| i32::MIN.into()),
            ("not a0,a1; neg a0,a0", |a, _| a.wrapping_add(1)),
            ("seqz a0,a1; snez a4,a2; add a0,a0,a4", |a, b| i64::from(a == 0) + i64::from(b != 0)),
            ("bgeu a1,a2,L; li a0,1; L:", |a, b| ((a as u64) < b as u64).into()),
            ("bleu a1,a2,L; li a0,1; L:", |a, b| (a as u64 > b as u64).into()),
            ("bgtz a1,L; li a0,1; L:", |a, _| (a <= 0).into()),
            ("sw a1,(a3); lw a0,(a3)", |a, _| (a as i32).into()),
            ("sw a1,(a3); lwu a0,(a3)", |a, _| (a as u32).into()),
            ("sw a1,(a3); amoadd.w x0,a2,(a3); lw a0,(a3)", |a, b| (a as i32).wrapping_add(b as i32).into()),
            ("sw a1,(a3); amomaxu.w x0,a2,(a3); lw a0,(a3)", |a, b| ((a as u32).max(b as u32) as i32).into()),
            ("sb a1,(a3); lb a0,(a3)", |a, _| (a as i8).into()),
            ("sh a1,(a3); lhu a0,(a3)", |a, _| (a as u16).into()),
            ("sb a1,(a3); amoadd.b x0,a2,(a3); lbu a0,(a3)", |a, b| (a as u8).wrapping_add(b as u8).into()),
            ("sw a1,(a3); mv a0,a2; amocas.w a0,x0,(a3)", |a, _| (a as i32).into()),
            (
                "sw a1,(a3); amocas.w a2,x0,(a3); lw a0,(a3)",
                |a, b| if a as i32 == b as i32 { 0 } else { (a as i32).into() },
            ),
            ("add a0,a1,5; sll a0,a0,1; sgtu a4,a1,a2; or a0,a0,a4", |a, b| {
                a.wrapping_add(5) << 1 | i64::from(a as u64 > b as u64)
            }),
            ("maxu a0,a1,a2; min a4,a1,a2; andn a0,a0,a4", |a, b| (a as u64).max(b as u64) as i64 & !a.min(b)),
            ("czero.eqz a0,a1,a2; zext.h a4,a2; sh2add a0,a4,a0", |a, b| {
                ((b & 0xffff) << 2).wrapping_add(if b == 0 { 0 } else { a })
            }),
            ("mv a0,a1; j 1f; 2: neg a0,a0; ret; 1: j 2b; 1: li a0,7", |a, _| a.wrapping_neg()),
            ("sd a1,(a3); amominu.d x0,a2,(a3); ld a0,(a3)", |a, b| (a as u64).min(b as u64) as i64),
        ],
    );
}

#[test]
fn aarch64_keeps_the_top_of_a_w_register_clear() {
    compare(
        ARM,
        &[
            ("SMULH X0,X1,X2", |a, b| ((i128::from(a) * i128::from(b)) >> 64) as i64),
            ("UMULH X0,X1,X2", |a, b| ((u128::from(a as u64) * u128::from(b as u64)) >> 64) as i64),
            ("UDIV X0,X1,X2", |a, b| (a as u64).checked_div(b as u64).unwrap_or(0) as i64),
            ("SDIV W0,W1,W2", |a, b| if b as i32 == 0 { 0 } else { ((a as i32).wrapping_div(b as i32) as u32).into() }),
            ("CLZ W0,W1", |a, _| (a as u32).leading_zeros().into()),
            ("ASR W0,W1,#3", |a, _| ((a as i32 >> 3) as u32).into()),
            ("LSL W0,W1,W2", |a, b| (a as u32).wrapping_shl(b as u32).into()),
            ("ROR W0,W1,W2", |a, b| (a as u32).rotate_right(b as u32).into()),
            ("ROR X0,X1,X2", |a, b| a.rotate_right(b as u32)),
            ("MOVN W0,#5", |_, _| (!5_u32).into()),
            ("EON X0,X1,X2,LSL #1", |a, b| a ^ !(b << 1)),
            ("ADD X0,X1,W2,UXTW #2", |a, b| a.wrapping_add(i64::from(b as u32) << 2)),
            ("EXTR W0,W1,W2,#4", |a, b| ((a as u32) << 28 | b as u32 >> 4).into()),
            ("EXTR X0,X1,X2,#0", |_, b| b),
            ("SBFX W0,W1,#4,#4", |a, _| ((a as i8 >> 4) as u32).into()),
            ("UBFIZ X0,X1,#4,#8", |a, _| (a & 0xff) << 4),
            ("REV32 X0,X1", |a, _| a.swap_bytes().rotate_left(32)),
            ("CMP W1,W2; CSET X0,GE", |a, b| (a as i32 >= b as i32).into()),
            ("CMP X1,X2; CNEG X0,X1,LO", |a, b| if (a as u64) < b as u64 { a.wrapping_neg() } else { a }),
            ("CMN W1,W2; CSET X0,HS", |a, b| (a as u32).checked_add(b as u32).is_none().into()),
            ("MOV X0,X1; BFI W0,W2,#4,#8", |a, b| a & 0xffff_f00f | (b & 0xff) << 4),
            ("MOV X0,X1; BFXIL X0,X2,#4,#8", |a, b| a & !0xff | b >> 4 & 0xff),
            ("CMP X1,X2; SBC X0,X1,X2", |a, b| a.wrapping_sub(b).wrapping_sub(((a as u64) < b as u64).into())),
            ("CMP X1,#0; CCMP X2,#2,#8,GT; CSET X0,GE", |a, b| (a > 0 && b >= 2).into()),
            ("STR X1,[SP,#-16]!; STR X2,[SP,#8]; LDR X0,[SP],#16", |a, _| a),
            ("ADRP X4,y; STR X1,[X4,:lo12:y]; LDR X5,=y; PRFM PLDL1KEEP,[X5]; LDR X0,[X5]", |a, _| a),
            ("STR W1,[X3]; MOV X0,X2; CAS W0,W2,[X3]", |a, _| (a as u32).into()),
        ],
    );
}

#[test]
fn x86_sets_its_flags() {
    compare(
        X86_64,
        &[
            ("cmpq %rbx,%rax; setl %al; andq $1,%rax", |a, b| (a < b).into()),
            ("cmpl %ebx,%eax; setg %al; andq $1,%rax", |a, b| (a as i32 > b as i32).into()),
            ("cmpb %bl,%al; setle %al; andq $1,%rax", |a, b| (a as i8 <= b as i8).into()),
            ("cmpw %bx,%ax; setnb %al; andq $1,%rax", |a, b| (a as u16 >= b as u16).into()),
            ("cmpq %rbx,%rax; cmova %rbx,%rax", |a, b| (a as u64).min(b as u64) as i64),
            ("addl %ebx,%eax; incq %rcx; setc %al; andq $1,%rax", |a, b| (a as u32).overflowing_add(b as u32).1.into()),
            ("subq %rbx,%rax; seto %al; andq $1,%rax", |a, b| a.overflowing_sub(b).1.into()),
            ("testl %ebx,%eax; js L; movq $0,%rax; L:", |a, b| if ((a & b) as i32) < 0 { a } else { 0 }),
            ("shrl $1,%eax; setc %al; andq $1,%rax", |a, _| a & 1),
            ("shlq $1,%rax; seto %al; andq $1,%rax", |a, _| a.overflowing_mul(2).1.into()),
            ("movq %rbx,%rcx; sarl %cl,%eax", |a, b| ((a as i32).wrapping_shr(b as u32) as u32).into()),
            ("negl %eax", |a, _| (a as u32).wrapping_neg().into()),
            ("movb %bl,%ah", |a, b| a & !0xff00 | (b & 0xff) << 8),
            ("leaq 3(%rax,%rbx,2),%rax", |a, b| a.wrapping_add(b.wrapping_mul(2)).wrapping_add(3)),
            ("xchgq %rax,%rbx; subq %rbx,%rax", |a, b| b.wrapping_sub(a)),
            ("xaddq %rax,%rbx; xorq %rbx,%rax", |a, b| b ^ a.wrapping_add(b)),
            ("movq %rbx,(x); lock xaddq %rax,(x); xorq (x),%rax", |a, b| b ^ a.wrapping_add(b)),
            ("movq %rax,(x); lock subq %rbx,(x); lock notq (x); movq (x),%rax", |a, b| !a.wrapping_sub(b)),
            ("movl %ebx,(x); lock cmpxchgl %ecx,(x)", |a, b| if a as u32 == b as u32 { a } else { (b as u32).into() }),
            ("movq %rbx,(x); cmpxchgq %rcx,(x); movq (x),%rax", |a, b| if a == b { 0 } else { b }),
            ("mov $-1,(x); movq (x),%rax", |_, _| -1),
            ("movsbl %bl,%eax", |_, b| (b as i8 as u32).into()),
            ("movw %bx,x(%rip); movswq x(%rip),%rax", |_, b| (b as i16).into()),
            ("mov byte ptr [x],bl; movzx ax,BYTE PTR x[rip]", |a, b| a & !0xffff | b & 0xff),
            ("cltq", |a, _| (a as i32).into()),
            ("cqto; xchg rax,rdx", |a, _| a >> 63),
            ("imul rax,rbx,3", |_, b| b.wrapping_mul(3)),
            ("roll $5,%eax; rorb %al", |a, _| {
                let n = (a as u32).rotate_left(5);
                (n & !0xff | u32::from((n as u8).rotate_right(1))).into()
            }),
            ("lea rax,[rax+2*rbx-4]", |a, b| a.wrapping_add(b.wrapping_mul(2)).wrapping_sub(4)),
            ("leaq -1(%eax,%ebx),%rax", |a, b| (a.wrapping_add(b).wrapping_sub(1) as u32).into()),
            ("cmpq %rbx,%rax; adcq %rbx,%rax", |a, b| a.wrapping_add(b).wrapping_add(((a as u64) < b as u64).into())),
            ("cmpq $1,%rcx; sbbq %rbx,%rax; setl %al; andq $1,%rax", |a, b| (a <= b).into()),
            ("cmpq $1,%rcx; sbbq %rbx,%rax; setb %al; andq $1,%rax", |a, b| (a as u64 <= b as u64).into()),
            ("movq %rbx,(x); lock negq (x); setc %cl; movq (x),%rax; addq %rcx,%rax", |_, b| {
                b.wrapping_neg().wrapping_add((b != 0).into())
            }),
            ("movq %rax,(x); lock btrq $31,(x); sbbq %rax,%rax; xorq (x),%rax", |a, _| -(a >> 31 & 1) ^ a & !(1 << 31)),
            ("btcq %rbx,%rax", |a, b| a ^ 1 << (b & 63)),
            ("push %rax; push %rbx; pop %rax; rep; nop; pop %rcx; subq %rcx,%rax", |a, b| b.wrapping_sub(a)),
        ],
    );
}

#[test]
fn an_x86_atomic_never_reads_from_a_later_store() {
    let (found, _) = states("X86 T\n{0:EAX=1}\nP0|P1;\nXCHG [x],EAX|MOV [x],$2;\nlocations [0:EAX;x]");
    assert_eq!(found, ["0:EAX=0; [x]=2;", "0:EAX=2; [x]=1;"]);
}

#[test]
fn a_counted_aarch64_loop_is_not_held_to_the_bound() {
    let inner = "MOV W2,#3; B: CBZ W9,C; NOP; C: ADD W1,W1,#1; SUBS W2,W2,#1; B.NE B";
    let nested = format!("AArch64 T\n{{0:X0=4}}\nP0;\nA: {inner}; SUB W0,W0,#1; CBNZ W0,A;\nlocations [0:X1]");
    assert_eq!(states(&nested), (vec!["0:X1=12;".into()], None));
    let endless = "AArch64 T\n{0:X0=1}\nP0;\nA: ADD W1,W1,#1; CBNZ W0,A;\nlocations [0:X1]";
    assert_eq!(states(endless), (vec![], Some(Limit::Loop)));
}

fn only_state(text: &str) -> String {
    crate::support::states(text).join(" | ")
}

#[test]
fn addresses_compare_as_far_as_their_offsets_decide() {
    let arm = |code: &str| format!("AArch64 T {{0:X1=x; 0:X2=y}} P0; {code}; locations [0:X0]");
    let decided = [
        ("ADD X3,X1,#8; CMP X3,X1; CSET X0,HI", 1),
        ("SUB X3,X1,#8; CMP X3,X1; CSET X0,GE", 0),
        ("CMP X1,X2; CSET X0,NE", 1),
        ("CMP X1,#0; CSET X0,HI", 1),
        ("TST X1,X1; CSET X0,EQ", 0),
        ("CMN X1,#1; CSET X0,EQ", 0),
    ];
    for (code, value) in decided {
        assert_eq!(only_state(&arm(code)), format!("0:X0={value};"), "{code}");
    }
    let open = [
        arm("CMP X1,X2; CSET X0,LO"),
        arm("CMP X1,X2; B.EQ L; B.GT L; L:"),
        arm("MOV X3,#0x10000; CMP X1,X3; CSET X0,HI"),
        "RISCV T {0:a0=x; 0:a1=y} P0; bltu a0,a1,L; nop; li a2,1; L:;".into(),
        "X86_64 T {0:rax=x; 0:rbx=y} P0; cmpq %rax,%rbx; seta %cl; locations [0:rcx]".into(),
    ];
    for text in open {
        assert!(first_problem(&text).contains("a comparison that depends on an address's number"), "{text}");
    }
}

#[test]
fn a_narrow_name_is_the_low_part_of_its_register() {
    let holds = |text: &str| run_with(text, Engine::Calculus).observation == "Always";
    assert!(holds("AArch64 T {uint64_t 0:X0=0x500000001} P0; NOP; forall 0:W0=1 /\\ ~0:X0=1"));
    assert!(holds("X86_64 T {0:eax=-1; int64_t 0:rbx} P0; movq %rax,%rbx; forall 0:rbx=0xffffffff /\\ 0:ebx=-1"));
    assert!(holds("X86 T {0:EAX=0x1234} P0; MOV AL,$255; forall 0:AL=-1 /\\ 0:AX=0x12ff"));
}

#[test]
fn the_operands_tell_att_from_intel_under_either_header() {
    let stores = [
        "movl %ebx,(x)",
        "movl %ebx,x",
        "movl $1,(x)",
        "mov [x],ebx",
        "MOV [x],$1",
        "mov dword ptr [x],1",
        "mov DWORD PTR x,ebx",
        "mov %ebx,%ecx; mov %ecx,(x)",
        "mov ecx,ebx; mov [x],ecx",
        "lock add dword ptr [x],ebx",
    ];
    for (header, code) in ["X86", "X86_64"].into_iter().flat_map(|header| stores.map(|code| (header, code))) {
        let run = run_with(&format!("{header} T {{0:ebx=1}} P0; {code}; forall x=1"), Engine::Calculus);
        assert!(run.observation == "Always" && run.warnings.is_empty(), "{header}: {code}");
    }
}

#[test]
fn an_instruction_with_no_encoding_runs_with_a_warning() {
    let cases = [
        ("AArch64", "ADD W0,WZR,#1", "ADD W0,WSP,#1"),
        ("AArch64", "STXR W0,W0,[X1]", "STXR W2,W0,[X1]"),
        ("AArch64", "ADD X0,X0,#4097", "ADD X0,X0,#-4096"),
        ("AArch64", "ADD X0,X0,W2", "ADD X0,X0,W2,SXTW #4"),
        ("AArch64", "AND W0,W0,#5", "AND W0,W0,#0x55555555"),
        ("AArch64", "MOV W0,#0x12345", "MOV W0,#0xffff1234"),
        ("AArch64", "LDR W0,[W1]", "LDR W0,[X1,#0]"),
        ("AArch64", "LDR W0,[X1,W2]", "LDR W0,[X1,W2,UXTW #2]"),
        ("AArch64", "LDAR W0,[X1,X2]", "LDAR W0,[X1]"),
        ("AArch64", "LDRB X0,[X1]", "LDRSB X0,[X1]"),
        ("AArch64", "CSEL W0,X2,X2,EQ", "SMULL X0,W2,W2"),
        ("RISCV", "addi x5,x5,2048", "addi x5,x5,-2048"),
        ("RISCV", "lui x5,0x100000", "lui x5,0xfffff"),
        ("X86_64", "addq $0x80000000,%rax", "movq $0x80000000,%rax"),
        ("X86_64", "movl (x),%rax", "movl (x),%eax"),
        ("X86_64", "shll %ebx,%eax", "shll %cl,%eax"),
        ("X86_64", "movl 1,%eax", "mov eax,1"),
        ("X86", "MOV [x],[y]", "MOV [x],EAX"),
    ];
    for (header, flawed, sound) in cases {
        let init = if header == "AArch64" { "0:X1=x" } else { "" };
        let warnings = |code| run_with(&format!("{header} T {{{init}}} P0; {code};"), Engine::Calculus).warnings;
        let said: Vec<String> = warnings(flawed).into_iter().map(|warning| warning.message.into()).collect();
        assert!(said.len() == 1 && said[0].starts_with(&format!("`{flawed}` has no encoding")), "{flawed}: {said:?}");
        assert!(warnings(sound).is_empty(), "{sound}");
    }
}

#[test]
fn an_outcome_may_be_hexadecimal_and_use_any_name_of_a_register() {
    let cases = [
        (
            "RISCV T {} P0; li a0,-1; li s0,255; locations [0:a0; 0:s0]",
            "0:a0=0xffffffff; P0:fp=0XFF",
            "0:a0=0xff; 0:s0=255",
        ),
        ("AArch64 T {uint64_t 0:X0} P0; MOV W0,#-1; locations [0:X0]", "0:w0=-0x1", "0:X0=-1"),
        (
            "X86_64 T {} P0; movl $16,%eax; movl %eax,(x); locations [0:rax; x]",
            "0:eax=0x10, x=0x10",
            "0:eax=0x100000010, x=16",
        ),
    ];
    for (text, reached, other) in cases {
        assert!(prove_state(text, reached).outline.is_some() && prove_state(text, other).outline.is_none(), "{text}");
    }
}

#[test]
fn the_condition_al_depends_on_no_flag() {
    let load_buffering = |condition| {
        let rows = format!("LDR W0,[X1]|LDAR W0,[X2]; CMP W0,#1|STR W3,[X1]; B.{condition} L|; L: STR W3,[X2]|;");
        let init = "0:X1=x; 0:X2=y; 0:X3=1; 1:X1=x; 1:X2=y; 1:X3=1";
        run_with(&format!("AArch64 T {{{init}}} P0|P1; {rows} exists 0:X0=1 /\\ 1:X0=1"), Engine::Calculus).observation
    };
    assert_eq!([load_buffering("AL"), load_buffering("EQ")], ["Sometimes", "Never"]);
}
