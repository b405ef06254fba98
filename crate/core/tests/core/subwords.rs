//! Variables that share a word: a store to one is neither lost nor lands in another.

use crate::listings::listing;
use crate::support::{first_problem, states};

const BYTES: &str = ".data|.p2align 2|.L_MergedGlobals:|.ascii \"\\001\\002\\003\\004\"|\
    a = .L_MergedGlobals|.size a,1|b = .L_MergedGlobals+1|.size b,1|\
    c = .L_MergedGlobals+2|.size c,1|d = .L_MergedGlobals+3|.size d,1";

/// The code finds the word of the byte at `offset` in `a3`, and the byte's own address in `a0`.
fn on_byte(offset: u32, code: &str) -> String {
    let code = format!("P0:|lla a0,.L_MergedGlobals+{offset}|andi a3,a0,-4|{code}|ret|{BYTES}");
    listing("RISCV", "", &code, "locations [0:a4;a;b;c;d]")
}

#[test]
fn each_byte_of_a_word_is_updated_alone_whether_or_not_the_compiler_knows_its_place() {
    type Update = fn(u8) -> u8;
    let merge = "xor a5,a5,a4|and a5,a5,a1|xor a5,a5,a4|sc.w a5,a5,(a3)|bnez a5,.L1";
    let updates: [(String, Update); 6] = [
        (format!(".L1:|lr.w a4,(a3)|mv a5,a2|{merge}"), |_| 0xfe),
        (format!(".L1:|lr.w a4,(a3)|add a5,a4,a2|{merge}"), |old| old.wrapping_add(0xfe)),
        (format!(".L1:|lr.w a4,(a3)|sub a5,a4,a2|{merge}"), |old| old.wrapping_sub(0xfe)),
        ("not a1,a1|.L1:|lr.w a4,(a3)|and a5,a4,a1|or a5,a5,a2|sc.w a5,a5,(a3)|bnez a5,.L1".into(), |_| 0xfe),
        ("amoxor.w a4,a2,(a3)".into(), |old| old ^ 0xfe),
        ("not a1,a1|or a2,a2,a1|amoand.w a4,a2,(a3)".into(), |old| old & 0xfe),
    ];
    for (offset, (code, update)) in (0..4).flat_map(|offset| updates.iter().map(move |it| (offset, it))) {
        for place in [format!("li a6,{}", 8 * offset), "slli a6,a0,3".into()] {
            let code =
                format!("{place}|li a1,255|sllw a1,a1,a6|li a2,254|sllw a2,a2,a6|{code}|srlw a4,a4,a6|zext.b a4,a4");
            let (mut bytes, old) = ([1, 2, 3, 4], offset as u8 + 1);
            bytes[offset as usize] = update(old);
            let [a, b, c, d] = bytes;
            let expected = format!("0:x14={old}; [a]={a}; [b]={b}; [c]={c}; [d]={d};");
            assert_eq!(states(&on_byte(offset, &code)), [expected], "{offset}: {code}");
        }
    }
}

#[test]
fn code_that_changes_or_uses_the_other_bytes_is_refused() {
    let cases = [
        (0, "li a2,256|amoor.w zero,a2,(a3)"),
        (1, "li a2,1|amoor.w zero,a2,(a3)"),
        (0, "li a2,255|amoadd.w zero,a2,(a3)"),
        (0, "amoswap.w zero,zero,(a3)"),
        (0, "amoand.w zero,zero,(a3)"),
        (0, "sw zero,(a3)"),
        (0, "lr.w a5,(a3)|addi a5,a5,255|sc.w a5,a5,(a3)"),
        (0, "lw a5,(a3)|lr.w a6,(a3)|sc.w a5,a5,(a3)"),
        (0, "lw a4,(a3)"),
        (0, "lw a5,(a3)|srli a5,a5,8|sb a5,(a0)"),
        (1, "lw a5,(a3)|beqz a5,.L1|li a4,1|.L1:"),
    ];
    for (offset, code) in cases {
        assert!(first_problem(&on_byte(offset, code)).contains("mixed-size"), "{code}");
    }
}

#[test]
fn one_store_to_two_variables_is_refused_on_each_architecture() {
    let stores = [
        ("RISCV", "lla a0,a|sh zero,(a0)"),
        ("AArch64", "adrp x0,a|strh wzr,[x0,:lo12:a]"),
        ("AArch64", "adrp x0,b|add x0,x0,:lo12:b|and x0,x0,-4|mov w1,1|stset w1,[x0]"),
        ("X86_64", "movw $0,a(%rip)"),
        ("X86_64", "movq p(%rip),%rax|movw $0,(%rax)"),
        ("X86_64", "leaq b(%rip),%rax|andq $-4,%rax|lock orl $1,(%rax)"),
    ];
    let without_sizes = BYTES.split('|').filter(|line| !line.starts_with(".size")).collect::<Vec<_>>().join("|");
    let merged = without_sizes.replace(".ascii \"\\001\\002\\003\\004\"", ".zero 4");
    for ((architecture, code), data) in stores.iter().flat_map(|store| [BYTES, &merged].map(|data| (store, data))) {
        let text = listing(architecture, "", &format!("P0:|{code}|ret|{data}|p:|.quad a"), "locations [a;b]");
        assert!(first_problem(&text).contains("mixed-size"), "{}\n{text}", first_problem(&text));
    }
}
