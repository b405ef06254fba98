//! What instructions compute where herd7 is no guide, because it lacks them or departs from the architecture.

use litflow_core::limits::{Limit, Meter, Unwatched};
use litflow_core::program::Program;
use litflow_core::{operational, syntax};

const EDGES: [i64; 14] =
    [0, 1, -1, 2, 31, 33, 0x7f, 0x80, 0x7fff_ffff, 0x8000_0000, 0xffff_ffff, -0x1234_5678_9abc, i64::MAX, i64::MIN];

/// The architecture, two registers that hold the operands, one that holds `&x`, and the register that is read.
type Machine = (&'static str, [&'static str; 4]);
type Meaning = fn(i64, i64) -> i64;

const RISCV: Machine = ("RISCV", ["a1", "a2", "a3", "a0"]);
const ARM: Machine = ("AArch64", ["X1", "X2", "X3", "X0"]);
const X86_64: Machine = ("X86_64", ["rax", "rbx", "rsi", "rax"]);

fn states(text: &str) -> (Vec<String>, Option<Limit>) {
    let program = syntax::parse(text).and_then(|file| Program::new(&file, None, None));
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
            ("sd a1,(a3); amominu.d x0,a2,(a3); ld a0,(a3)", |a, b| (a as u64).min(b as u64) as i64),
        ],
    );
}

#[test]
fn aarch64_keeps_the_top_of_a_w_register_clear() {
    compare(
        ARM,
        &[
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
    let endless = "AArch64 T\n{0:X0=1}\nP0;\nA: CBNZ W0,A;\nlocations [0:X1]";
    assert_eq!(states(endless), (vec![], Some(Limit::Loop)));
}
